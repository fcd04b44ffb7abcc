"""What the rules for blocks have in common: reading a line, and adding tokens for text or for nested blocks."""

from __future__ import annotations

from markdown_it.rules_block import StateBlock
from markdown_it.token import Token


def line_text(state: StateBlock, line: int) -> str:
    """Return a line without its indentation, or nothing if it is past the end."""
    if line >= state.lineMax:
        return ""
    start = state.bMarks[line] + state.tShift[line]
    return state.src[start : state.eMarks[line]]


def open_block(state: StateBlock, kind: str, start: int, end: int) -> Token:
    token = state.push(f"{kind}_open", "", 1)
    token.map = [start, end]
    return token


def close_block(state: StateBlock, kind: str) -> None:
    state.push(f"{kind}_close", "", -1)


def push_text(state: StateBlock, text: str, start: int, end: int) -> None:
    """Add a token for a run of text, which is parsed later."""
    token = state.push("inline", "", 0)
    token.content = text
    token.map = [start, end]
    token.children = []


def tokenise_after_marker(state: StateBlock, line: int, end: int, marker_length: int) -> None:
    """Add the blocks of an item whose first line opens with a marker and its spaces, such as ``(a) ``.

    The item goes on over each line that is set in by two or more from the marker. Pandoc asks for the marker's whole
    width, which under (iii) is more than the four spaces that most people type.
    """
    least_indent = state.sCount[line] + 2
    text_column = state.sCount[line] + marker_length
    indent = text_column
    for following in range(line + 1, end):
        if state.isEmpty(following):
            continue
        if state.sCount[following] < least_indent:
            break
        indent = min(indent, state.sCount[following])

    outer = (state.blkIndent, state.listIndent, state.tShift[line], state.sCount[line])
    state.listIndent = state.blkIndent
    state.blkIndent = indent
    state.tShift[line] += marker_length
    state.sCount[line] = indent
    state.md.block.tokenize(state, line, end)
    state.blkIndent, state.listIndent, state.tShift[line], state.sCount[line] = outer
