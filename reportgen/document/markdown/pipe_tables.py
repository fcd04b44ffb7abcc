"""Reads a pipe table by markdown-it's rule, but leaves a bar within maths or code in its cell, as Pandoc does."""

from __future__ import annotations

import re

from markdown_it.rules_block import StateBlock
from markdown_it.rules_block.table import table

from reportgen.document.markdown.lines import line_text
from reportgen.document.markdown.signs import maths_at

TYPED_CELLS = "typed_cells"
"""The key in a row's ``meta`` for how many cells it has, if that is more than the header."""

_RULE = re.compile(r"[-:| \t]+")
_DIVIDER = re.compile(r"(?<!\\)\|")
_CODE_OR_DOLLAR = re.compile(r"\\.|(?P<ticks>`+).+?(?P=ticks)|(?P<dollar>\$)")
_HIDDEN_BAR = "\0"  # which no source holds


def pipe_table_rule(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Read a pipe table, and mark each row that has too many cells, since markdown-it drops the rest."""
    rule = line_text(state, start + 1)
    if not _RULE.fullmatch(rule):
        return False
    columns = _count_cells(rule)
    source = state.src
    first_token = len(state.tokens)
    cell_counts = {}
    for line in range(start, end):
        typed = line_text(state, line)
        if "|" not in typed and line != start + 1:
            break
        row = _hide_inner_bars(typed, columns)
        cell_counts[line] = _count_cells(row)
        if row != typed:
            state.src = state.src[: state.eMarks[line] - len(row)] + row + state.src[state.eMarks[line] :]
    is_table = table(state, start, end, silent)
    state.src = source

    for token in state.tokens[first_token:]:
        token.content = token.content.replace(_HIDDEN_BAR, "|")
        if token.type == "tr_open" and token.map and cell_counts.get(token.map[0], 0) > columns:
            token.meta[TYPED_CELLS] = cell_counts[token.map[0]]
    return is_table


def _count_cells(row: str) -> int:
    """Count a row's cells, without the empty ones at its end."""
    return len(_DIVIDER.split(row.strip().removeprefix("|").rstrip("| \t")))


def _hide_inner_bars(row: str, columns: int) -> str:
    """Hide the bars in maths and code until the row fits. One that fits already, as ``|$x|y$|`` may, is left."""
    position = 0
    while _count_cells(row) > columns and (part := _CODE_OR_DOLLAR.search(row, position)):
        position = part.end()
        if part["dollar"] and (maths := maths_at(row, part.start(), len(row))):
            position = maths.end()
        hidden = _DIVIDER.sub(_HIDDEN_BAR, row[part.start() : position])
        row = row[: part.start()] + hidden + row[position:]
    return row
