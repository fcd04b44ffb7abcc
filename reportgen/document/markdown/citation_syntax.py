"""How a key is spelled, and how a bracket of citations is found and parted."""

from __future__ import annotations

import re
from typing import NamedTuple

from reportgen.document.markdown.slots import CLOSE, OPEN

KEY = rf"\{{[^\s{{}}]+\}}|(?:\w|{OPEN}\d+{CLOSE})(?:[\w{OPEN}{CLOSE}]|[-.:/+](?=[\w{OPEN}]))*"
"""What follows an @. It may hold slots, and does not take in the full stop that ends its sentence."""

_INNER_BRACKET = r"(?<!\^)\[(?!\^)(?:[^\[\]]|\[(?!\^)[^\[\]]*\])*\]"
"""Such as a judgment's [45]. It is not a footnote, which could not be called from within a citation's own."""
_BRACKET = re.compile(rf"\[((?:[^\[\]]|{_INNER_BRACKET})*)\](?![({{]|\[(?!\^))")
_CITATION = re.compile(rf"(?P<short>-?)(?<![\w/\\{CLOSE}])@(?P<key>{KEY})")
_INNER_CITATIONS = re.compile(r"\[([^\[\]]*)\](?![({\[])")


class TypedCitation(NamedTuple):
    """One citation of a bracket, with the Markdown on each side of it."""

    before: str
    key: str
    after: str
    is_short: bool
    """Whether a hyphen asks for the year or the number alone."""


def bare_key(typed: str) -> str:
    """Return a key without the braces of ``@{key}``."""
    return typed.removeprefix("{").removesuffix("}")


def citations_at(text: str, position: int, end: int) -> re.Match[str] | None:
    """Match a bracket that has a key of its own, outside any inner bracket. Its content is the first group."""
    bracket = _BRACKET.match(text, position, end)
    if bracket and _CITATION.search(_blank_inner_brackets(bracket[1])):
        return bracket
    return None


def split_citations(text: str) -> list[TypedCitation]:
    """Part a bracket's content at the first semicolon after each key that has another key beyond it.

    So "@a, at [4; 5]; but see @b; and Smith" is two citations, and the words after the second are "; and Smith".
    """
    text = _INNER_CITATIONS.sub(_unwrap_citations, text)
    outer = _blank_inner_brackets(text)
    citations = []
    start = 0
    while cited := _CITATION.search(outer, start):
        end = outer.find(";", cited.end())
        if end < 0 or not _CITATION.search(outer, end):
            end = len(text)
        before = text[start : cited.start()].lstrip()
        after = text[cited.end() : end].rstrip("; \n")
        citations.append(TypedCitation(before, bare_key(cited["key"]), after, bool(cited["short"])))
        start = end + 1
    return citations


def _unwrap_citations(inner: re.Match[str]) -> str:
    """Read ``[@a, quoting [@b]]`` as ``[@a, quoting @b]``."""
    return inner[1] if _CITATION.search(inner[1]) else inner[0]


def _blank_inner_brackets(text: str) -> str:
    return re.sub(_INNER_BRACKET, lambda inner: " " * len(inner[0]), text)
