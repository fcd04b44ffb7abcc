"""Words a list of cross-references as a writer would: "Chapter 2 and Chapter 3" becomes "Chapters 2 and 3"."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

from reportgen.document import tree
from reportgen.document.tree import Inline, Link, Text
from reportgen.notation import NO_BREAK_SPACE, Notation

_PLURALS = {
    "Chapter {1}": "Chapters {1}",
    "Appendix {1}": "Appendices {1}",
    "paragraph {1}": "paragraphs {1}",
    "Question {1}": "Questions {1}",
    "Decision {1}": "Decisions {1}",
    "Equation {1}": "Equations {1}",
    "Table {1}": "Tables {1}",
    "Figure {1}": "Figures {1}",
    "item {1}": "items {1}",
}
_SINGULAR_VERB = re.compile(r" (?:(?:also|then|now) )?(?!(?:as|thus|across|plus|versus|unless)\b)[a-z]+s\b|[’']s\b")
_NOT_A_RANGE = re.compile(r"(?i)\b(?:from|add|compar|appl|relat|link|prefer)\w*\s$")


class NumberedLink(NamedTuple):
    """A cross-reference that prints its block's label, and the number within that label."""

    link: Link
    number: str


def shorten_lists(run: list[Inline], links: Collection[NumberedLink], notation: Notation) -> list[Link]:
    """Name the kind once in each list of ``links`` that a run holds, and return the links that another follows in one.

    Each number remains a link of its own.
    """
    followed: list[Link] = []
    numbers = {id(link): number for link, number in links}
    phrases = [_phrase_of(inline, numbers.get(id(inline)), notation) for inline in run]
    start = 0
    while start < len(run):
        end = _end_of_list(run, phrases, start, notation)
        if end > start and _has_plural(phrases[start], notation):
            first, *others = (inline for inline in run[start : end + 1] if isinstance(inline, Link))
            words = notation.say(_PLURALS[phrases[start]], numbers[id(first)]).replace(" ", NO_BREAK_SPACE)
            if tree.plain_text([first])[:1].isupper():
                words = words[:1].upper() + words[1:]
            first.content = [Text(words)]
            for link in others:
                link.content = [Text(numbers[id(link)])]
            followed += [first, *others[:-1]]
        start = end + 1
    return followed


def _phrase_of(inline: Inline, number: str | None, notation: Notation) -> str:
    """Return the fixed phrase that a link prints, such as ``Table {1}``, or nothing if it is no such link."""
    if not number:
        return ""
    text = tree.plain_text([inline]).replace(NO_BREAK_SPACE, " ").casefold()
    for phrase in _PLURALS:
        if notation.words.get(phrase, phrase).replace("{1}", number).casefold() == text:
            return phrase
    return ""


def _has_plural(phrase: str, notation: Notation) -> bool:
    """Where the author has another word for a chapter, only they can say what two are called."""
    plural = _PLURALS[phrase]
    return notation.can_say(plural) and (plural in notation.words or phrase not in notation.words)


def _end_of_list(run: list[Inline], phrases: list[str], start: int, notation: Notation) -> int:
    """Return the position of the last link of a list that opens at ``start``, or ``start`` if none does.

    Two references that only stand side by side are no list: "in Table 1, Table 2 is", "in Table 1 and Table 2 shows".
    """
    if not phrases[start]:
        return start
    conjunction = notation.say("and")
    for end in range(start + 2, len(run), 2):
        between = run[end - 1]
        if phrases[end] != phrases[start] or not isinstance(between, Text):
            break
        joint = " ".join(between.text.split())
        if joint == ",":
            continue
        is_pair = end == start + 2
        is_range = is_pair and joint in ("to", "–") and not _NOT_A_RANGE.search(tree.plain_text(run[:start]))
        is_list = joint == conjunction or (joint == f", {conjunction}" and not is_pair)
        opens_clause = notation.locale.startswith("en") and _SINGULAR_VERB.match(tree.plain_text(run[end + 1 :]))
        if (is_range or is_list) and not opens_clause:
            return end
        break
    return start
