"""Finds the tables that are drawn in columns, and gives them the tokens of a pipe table, with blocks in their cells."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from markdown_it.rules_block import StateBlock
from markdown_it.token import Token

from reportgen.document.markdown.columns import DrawingError, DrawnCell, DrawnLine, DrawnTable
from reportgen.document.markdown.dashed_tables import cut_dashed
from reportgen.document.markdown.grid_tables import GRID_RULE, cut_grid
from reportgen.document.markdown.lines import close_block, line_text, open_block, push_text
from reportgen.document.markdown.pipe_tables import pipe_table_rule

TABLE_CAPTION = re.compile(r"(?:[Tt]able)?: +(.*)", re.DOTALL)
_COLUMN_RULE = re.compile(r"-{2,}(?: +-{2,})+\s*")
_WHOLE_RULE = re.compile(r"-{4,}\s*")
_PANDOCS_INDENT = 2
"""Pandoc sets in each table of dashes that it writes, so that one after a list looks like part of the last item."""
_ITEM = re.compile(r"^\s*(?:[-*+]|\(?\w{1,4}[.)]) +[^\d\s]", re.MULTILINE)


class _FoundTable(NamedTuple):
    cut: Callable[[], DrawnTable]
    end: int
    """The line after its last."""
    is_grid: bool = False


def starts_table(state: StateBlock, start: int, end: int) -> bool:
    return pipe_table_rule(state, start, end, True) or _find_table(state, start, end) is not None


def end_of_pipe_table_rule(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """End a pipe table at its caption or at a line with no bar, each of which CommonMark would take for a row."""
    if not silent or state.parentType != "table":
        return False
    line = line_text(state, start)
    return "|" not in line or bool(TABLE_CAPTION.match(line))


def drawn_table_rule(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Read a grid, simple or multiline table. One whose cells cannot be told apart is a ``fault``."""
    if silent:  # only a grid is plain enough to need no blank line before it
        return bool(GRID_RULE.fullmatch(line_text(state, start).rstrip())) and "columns" in state.env
    found = _find_table(state, start, end)
    if found is None:
        return False
    try:
        _push_table(state, found.cut(), start, found)
    except DrawingError as error:
        token = state.push("fault", "", 0)
        token.content = error.cause
        token.info = error.remedy
        token.map = [error.line.number, error.line.number + 1]
    state.line = found.end
    return True


def _find_table(state: StateBlock, start: int, end: int) -> _FoundTable | None:
    if "columns" not in state.env:  # this is the text of a cell
        return None
    first = line_text(state, start).rstrip()
    if GRID_RULE.fullmatch(first):
        last = _first_line(state, start, end, lambda text: not text.startswith(("+", "|")))
        return _FoundTable(lambda: cut_grid(_drawn_lines(state, start, last)), last, is_grid=True)
    if start + 2 >= end or state.isEmpty(start + 1):
        return None
    if _COLUMN_RULE.fullmatch(first) or _WHOLE_RULE.fullmatch(first):
        return _find_ruled_table(state, start, end)
    if _is_column_rule(state, start + 1) and not state.isEmpty(start + 2) and not first.startswith(("#", ":::", "```")):
        return _find_simple_table(state, start, end)
    return None


def _find_simple_table(state: StateBlock, start: int, end: int) -> _FoundTable:
    """Find a table that starts with its header. It ends at a blank line, and may have a closing rule."""
    last = _first_line(state, start + 2, end, lambda text: not text or _is_rule(text) or _ends_table(text))
    closing_rules = int(last < end and _is_rule(line_text(state, last)))
    return _dashed_table(state, range(start, start + 1), last, last + closing_rules, multiline=False)


def _find_ruled_table(state: StateBlock, start: int, end: int) -> _FoundTable | None:
    """Find a table that starts with a rule, and so must end with one. Otherwise the rule is a page break."""
    second = _first_line(state, start + 1, end, lambda text: not text or _is_rule(text))
    has_header = _is_column_rule(state, second) and second + 1 < end and not state.isEmpty(second + 1)
    has_header = has_header and not _ends_table(line_text(state, second + 1))
    if not has_header and not _is_column_rule(state, start):
        return None
    header = range(start + 1, second) if has_header else range(start, start)
    last = _first_line(state, header.stop + 1, end, lambda text: _is_rule(text) or text.startswith(":::"))
    if last >= end or not _is_rule(line_text(state, last)) or last == header.stop + 1:
        return None
    has_blank_line = any(map(state.isEmpty, range(start, last)))
    return _dashed_table(state, header, last, last + 1, multiline=has_header or has_blank_line)


def _dashed_table(state: StateBlock, header: range, body_end: int, end: int, *, multiline: bool) -> _FoundTable:
    def cut() -> DrawnTable:
        rule, *body = _drawn_lines(state, header.stop, body_end)
        return cut_dashed(_drawn_lines(state, header.start, header.stop), rule, body, multiline=multiline)

    return _FoundTable(cut, end)


def _is_rule(text: str) -> bool:
    return bool(_COLUMN_RULE.fullmatch(text) or _WHOLE_RULE.fullmatch(text))


def _is_column_rule(state: StateBlock, line: int) -> bool:
    """Say whether a line of dashes marks out columns. A lone column's must be set in, as Pandoc writes it."""
    text = line_text(state, line)
    return bool(_COLUMN_RULE.fullmatch(text) or (_WHOLE_RULE.fullmatch(text) and state.sCount[line] > state.blkIndent))


def _ends_table(text: str) -> bool:
    return text.startswith(":::") or bool(TABLE_CAPTION.match(text))


def _first_line(state: StateBlock, start: int, end: int, is_wanted: Callable[[str], bool]) -> int:
    """Return the first line whose text is wanted, or that is outside the list or quotation being read."""
    for line in range(start, end):
        text = line_text(state, line)
        if is_wanted(text) or (text and state.sCount[line] < state.blkIndent):
            return line
    return end


def _drawn_lines(state: StateBlock, start: int, end: int) -> list[DrawnLine]:
    lines = []
    for number in range(start, end):
        text = line_text(state, number).rstrip()
        offset = state.bMarks[number] + state.tShift[number]
        indent = offset - (state.src.rfind("\n", 0, offset) + 1)
        columns = state.env["columns"](number)[indent : indent + len(text)]
        lines.append(DrawnLine(number, offset, text, columns))
    return lines


def _push_table(state: StateBlock, table: DrawnTable, start: int, found: _FoundTable) -> None:
    at_margin = not found.is_grid and min(state.sCount[start : start + 2]) == _PANDOCS_INDENT
    open_block(state, "table", start, found.end).meta = {"alignments": table.alignments, "at_margin": at_margin}
    for section, rows in (("thead", table.header), ("tbody", table.body), ("tfoot", table.footer)):
        open_block(state, section, start, found.end)
        for row in rows:
            state.push("tr_open", "", 1)
            for cell in row:
                _push_cell(state, cell, is_grid=found.is_grid)
            close_block(state, "tr")
        close_block(state, section)
    close_block(state, "table")


def _push_cell(state: StateBlock, cell: DrawnCell, *, is_grid: bool) -> None:
    state.push("td_open", "", 1).meta = {"cell": cell}
    text = cell.text().rstrip()
    if text:
        first_line = cell.stretches[0].line.number
        if _holds_blocks(text, is_grid=is_grid):
            state.tokens += _tokenise_cell(state, text, first_line)
        else:
            blank_lines = len(text) - len(text.lstrip("\n"))
            push_text(state, text.strip(), first_line + blank_lines, first_line + len(cell.stretches))
    close_block(state, "td")


def _holds_blocks(text: str, *, is_grid: bool) -> bool:
    """Say whether a cell may hold paragraphs and lists. On one line, "-", "> 5%" and "# of firms" are only words."""
    if is_grid:
        return "\n" in text.strip() or bool(_ITEM.match(text))
    return len(_ITEM.findall(text)) > 1


def _tokenise_cell(state: StateBlock, text: str, first_line: int) -> list[Token]:
    tokens: list[Token] = []
    environment = {key: value for key, value in state.env.items() if key in ("slots", "footnotes")}
    state.md.block.parse(text, state.md, environment, tokens)
    for token in tokens:
        if token.map:
            token.map = [line + first_line for line in token.map]
    return tokens
