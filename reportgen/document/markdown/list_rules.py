"""Pandoc's lettered lists and definition lists. Bullets, and lists numbered 1. or 1), are CommonMark's own."""

from __future__ import annotations

import re
from typing import NamedTuple

from markdown_it.rules_block import StateBlock

from reportgen.document.markdown.lines import close_block, line_text, open_block, push_text, tokenise_after_marker
from reportgen.document.markdown.slots import OPEN, Slots
from reportgen.document.markdown.table_rules import starts_table
from reportgen.document.tree import ListStyle, Numerals

_MARKER = re.compile(
    r"(?P<before>\(?)(?P<numeral>[0-9]{1,3}|[ivxl]{2,7}|[IVXL]{2,7}|([a-zA-Z])\3?|#)"
    r"(?P<after>[.)])(?P<gap>[ \t]+)(?=\S)"
)
_ROMAN_NUMBERS = {ListStyle("lower-roman").numeral(number): number for number in range(1, 90)}
_LETTERS = 26
_DEFINITION_MARKER = re.compile(rf"(?::[ \t]+|~[ \t]+(?![\d£$€{OPEN}]))(?=\S)")
"""A tilde before a figure means "about"."""


class ListMarker(NamedTuple):
    """What opens an item of an ordered list."""

    style: ListStyle
    number: int | None
    """``None`` for ``#``, which takes the next."""
    typed: str
    """The marker with the spaces after it."""


def read_marker(line: str, within: ListStyle | None = None) -> ListMarker | None:
    """Read the marker that opens a line, as Pandoc does. ``within`` is the style of the list that it must continue.

    So (i) is the ninth letter after (h), and the first Roman numeral anywhere else.
    """
    match = _MARKER.match(line)
    if not match or (match["before"] and match["after"] != ")"):
        return None
    numeral = match["numeral"]
    if match["after"] == ".":
        is_initial = len(numeral) == 1 and numeral.isupper() and match["gap"] == " "  # as in "B. Smith"
        is_page = numeral == "p" and line[match.end()].isdigit()
        if is_initial or is_page:
            return None
    numerals = within.numerals if within else _numerals_of(numeral)
    style = ListStyle(numerals, match["before"], match["after"])
    if within and style != within:
        return None
    if numeral == "#":
        return ListMarker(style, None, match[0])
    number = _number_of(numeral, numerals)
    if number is None or style.numeral(number) != numeral:
        return None
    if number > _LETTERS and "alpha" in numerals and not within:  # as in "pp. 3 to 5"
        return None
    return ListMarker(style, number, match[0])


def _numerals_of(numeral: str) -> Numerals:
    if not numeral.isalpha():
        return "decimal"
    is_roman = numeral.lower() in _ROMAN_NUMBERS and (len(numeral) > 1 or numeral in "iI")
    if numeral.islower():
        return "lower-roman" if is_roman else "lower-alpha"
    return "upper-roman" if is_roman else "upper-alpha"


def _number_of(numeral: str, numerals: Numerals) -> int | None:
    if numeral.isdigit() != (numerals == "decimal"):
        return None
    if numerals == "decimal":
        return int(numeral)
    if "roman" in numerals:
        return _ROMAN_NUMBERS.get(numeral.lower())
    return ord(numeral[0].lower()) - ord("a") + 1 + _LETTERS * (len(numeral) - 1)


def lettered_list_rule(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Read a list marked (a), i), A., (1) or #. Only within another list does it need no blank line before it."""
    if silent:
        return _ends_paragraph(state, start)
    marker = read_marker(line_text(state, start))
    if marker is None:
        return False
    style = marker.style
    whole = open_block(state, "ordered_list", start, start)
    whole.attrs = {"start": 1 if marker.number is None else marker.number}
    whole.meta = {"style": style}
    outer_style = state.env.get("list_style")
    line = start
    while marker is not None:
        item = open_block(state, "list_item", line, line)
        item.info = marker.typed.strip("(). \t")
        state.env["list_style"] = style
        tokenise_after_marker(state, line, end, len(marker.typed))
        close_block(state, "list_item")
        item.map = [line, state.line]
        line = state.skipEmptyLines(state.line)
        if line >= end or state.sCount[line] < state.blkIndent:
            break
        marker = _next_marker(line_text(state, line), style, marker)
    state.env["list_style"] = outer_style
    close_block(state, "ordered_list")
    whole.map = [start, state.line]
    return True


def _next_marker(line: str, style: ListStyle, previous: ListMarker) -> ListMarker | None:
    """Read the next item's marker. After (b), an (i) or (ii) is not a letter: it starts a list of its own."""
    marker = read_marker(line, style)
    alone = read_marker(line)
    if marker and alone and alone.style != style and marker.number and previous.number:
        return marker if marker.number in (previous.number, previous.number + 1) else None
    return marker


def _ends_paragraph(state: StateBlock, line: int) -> bool:
    """Say whether a line within a list is its next item, or the first of a list inside it."""
    if state.listIndent < 0:
        return False
    text = line_text(state, line)
    marker = read_marker(text)
    if state.sCount[line] < state.blkIndent:
        return bool(marker or read_marker(text, state.env.get("list_style")))
    return marker is not None and marker.number in (1, None)


def definition_list_rule(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Read terms of one line, each followed by meanings that start with a colon or a tilde."""
    if silent:  # the next meaning ends the one before
        is_outdented = state.sCount[start] < state.blkIndent
        return is_outdented and bool(_DEFINITION_MARKER.match(line_text(state, start)))
    if not _is_term(state, start, end):
        return False
    whole = open_block(state, "definition_list", start, start)
    line = start
    while _is_term(state, line, end):
        open_block(state, "term", line, line + 1)
        open_block(state, "paragraph", line, line + 1)
        push_text(state, line_text(state, line).rstrip(), line, line + 1)
        close_block(state, "paragraph")
        close_block(state, "term")
        line = state.skipEmptyLines(line + 1)
        open_block(state, "meaning", line, line + 1)
        while marker := _meaning_marker(state, line, end):
            tokenise_after_marker(state, line, end, len(marker))
            line = state.skipEmptyLines(state.line)
        close_block(state, "meaning")
        if line < end and _starts_other_block(state, line, end):
            break
    close_block(state, "definition_list")
    whole.map = [start, state.line]
    return True


def _starts_other_block(state: StateBlock, line: int, end: int) -> bool:
    rules = state.md.block.ruler.getRules("paragraph")
    return bool(read_marker(line_text(state, line))) or any(rule(state, line, end, True) for rule in rules)


def _is_term(state: StateBlock, line: int, end: int) -> bool:
    if line + 1 >= end or state.sCount[line] < state.blkIndent:
        return False
    meaning = line + 2 if state.isEmpty(line + 1) else line + 1
    if not _meaning_marker(state, meaning, end):
        return False
    slots: Slots = state.env["slots"]
    return not slots.blocks_alone_on(line_text(state, line))  # under a printed table, a colon starts its caption


def _meaning_marker(state: StateBlock, line: int, end: int) -> str:
    """Return the marker with which a line opens a meaning, or nothing. A table's caption, typed above it, has none."""
    if line >= end or state.sCount[line] < state.blkIndent:
        return ""
    marker = _DEFINITION_MARKER.match(line_text(state, line))
    if not marker:
        return ""
    if state.isEmpty(line - 1) and _leads_to_table(state, line, end):
        return ""
    return marker[0]


def _leads_to_table(state: StateBlock, line: int, end: int) -> bool:
    """Say whether the paragraph that starts at a line is followed by a table which is not set in under it."""
    following = line + 1
    while following < end and not state.isEmpty(following) and not starts_table(state, following, end):
        following += 1
    following = state.skipEmptyLines(following)
    return following < end and state.sCount[following] < state.sCount[line] + 4 and starts_table(state, following, end)
