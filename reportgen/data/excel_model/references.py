"""What one formula refers to, from its text alone. In doubt, more cells are taken and never fewer."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from reportgen.data.excel_model.addresses import Cell, CellRange, copied_formula, parse_range
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.excel_model.sheet_objects import ExcelTable, read_tables
from reportgen.data.raw_sheet import column_letters

_TEXT = r'"[^"]*+"'
_BRACKETS = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*+\])*+\]"
_WORD = r"""[^\s"'\[\]{}()!:,;+\-*/^&=<>%@#$]"""
_CELL = r"\$?[A-Za-z]{1,3}\$?[0-9]+"
_TOKEN = re.compile(
    rf"""{_TEXT}|\#(?:N/A|DIV/0!|[A-Z_]++[!?])
    |(?:(?P<sheets>'(?:[^']|'')++'|(?:\[[^\[\]]++\])?{_WORD}*+(?::{_WORD}++)?)!)?
     (?:(?P<cells>{_CELL}(?::{_CELL})?|\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}|\$?[0-9]+:\$?[0-9]+)(?!{_WORD}|[(\[!])
       |(?P<word>{_WORD}++)(?:(?P<call>\()|(?P<brackets>{_BRACKETS}))?
       |(?P<lost>\#REF!))
    |(?P<colon>:)""",
    re.VERBOSE,
)
_PUNCTUATION = re.compile(rf"{_TEXT}|'[^']*+'|{_BRACKETS}|[(){{}},]")
_FUNCTION_PREFIX = re.compile(r"^(?:_XLFN\.|_XLWS\.)+")
_RESIZING_FUNCTIONS = frozenset({"SUMIF", "AVERAGEIF", "LOOKUP"})
"""These read as many cells at their third argument as there are in another, however few are written there."""

_parse_range = lru_cache(maxsize=65_536)(parse_range)


class Call(NamedTuple):
    """A use of a function, such as ``OFFSET(A1,B1,0)``."""

    function: str
    formula: str
    start: int
    """Where its arguments begin in the formula."""

    @property
    def arguments(self) -> list[str]:
        arguments = []
        start = self.start
        depth = 0
        for mark in _PUNCTUATION.finditer(self.formula, start):
            if depth == 0 and mark[0] in ",)":
                arguments.append(self.formula[start : mark.start()])
                start = mark.end()
            if mark[0] in "({":
                depth += 1
            elif mark[0] in ")}":
                depth -= 1
            if depth < 0:
                break
        return arguments


@dataclass
class References:
    """What a formula reads, in its own text and in that of the defined names that it uses."""

    ranges: list[CellRange] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    links: list[str] = field(default_factory=list)
    """The file names of other workbooks."""
    joins_ranges: bool = False
    """Whether a colon joins things that are not plain cells, as in ``A1:INDEX(A1:A9,n)``."""
    has_short_range: bool = False
    """Whether a range is written smaller than it is read, as the last is in ``SUMIF(A1:A9,"x",B1)``."""
    relative_name: str = ""
    """A defined name that it uses, and whose cells depend on where it is used."""


class ReferenceReader:
    """Reads the references of one workbook's formulas."""

    def __init__(self, workbook: SavedWorkbook) -> None:
        self._workbook = workbook
        self._sheet_numbers = {name.casefold(): number for number, name in enumerate(workbook.sheet_names)}

    def read(self, cell: Cell) -> References:
        """Return what the formula of a cell refers to."""
        found = self._read_text(self._workbook.formula(cell) or "", cell)
        for call in found.calls:
            if call.function in _RESIZING_FUNCTIONS:
                self._add_resized_ranges(call, cell, found)
            elif call.function == "TABLE":
                found.ranges += self._data_table_edges(cell)
        return found

    def without_tables(self, formula: str, row: int) -> str:
        """Return a formula in a row with plain ranges for those of tables: ``Costs[Opex]`` is ``'Plan'!$C$3:$C$9``."""

        def plain(token: re.Match[str]) -> str:
            table = self.tables.get((token["word"] or "").casefold())
            if table is None or token["call"] or token["sheets"]:
                return token[0]
            cells = table.select(token["brackets"] or "", row)
            corners = [(cells.left, cells.top), (cells.right, cells.bottom)]
            written = [f"${column_letters(column)}${line + 1}" for column, line in dict.fromkeys(corners)]
            sheet = cells.sheet.replace("'", "''")
            return f"'{sheet}'!{':'.join(written)}"

        return _TOKEN.sub(plain, formula)

    def _read_text(self, formula: str, cell: Cell) -> References:
        found = References()
        waiting = [formula]
        seen = {formula}
        while waiting:
            for definition in self._scan(waiting.pop(), cell, found):
                if definition not in seen:
                    seen.add(definition)
                    waiting.append(definition)
        if found.joins_ranges:
            found.ranges = enclosing_ranges(found.ranges)
        return found

    def _scan(self, formula: str, cell: Cell, found: References) -> Iterator[str]:
        """Add a formula's own references to ``found``, and yield the further formulas that it stands on."""
        for token in _TOKEN.finditer(formula):
            prefix, cells, word, call, brackets, _, colon = token.groups()
            if colon:
                found.joins_ranges = True
            if not cells and not word:
                continue
            sheets = [cell.sheet]
            if prefix:
                sheets = self._sheets_named(prefix, cell, found)
            if prefix and not sheets and ":" in prefix and "'" not in prefix:
                yield token[0].replace(":", " : ", 1)  # Start:Costs!B9 is not a run of sheets

            for sheet in sheets:
                if cells and (area := _parse_range(sheet, cells)):
                    found.ranges.append(area)
                elif cells and ":" in cells:
                    yield cells.replace(":", " : ")  # two short names, which looked like columns
                elif definition := self._workbook.definition(word or cells, sheet):
                    # A name's relative references are stored as they would be in A1.
                    here = copied_formula(definition, cell.row, cell.column)
                    if here != definition or "#this row" in definition.casefold():
                        found.relative_name = word or cells
                    yield here
                elif call:
                    found.calls.append(Call(_FUNCTION_PREFIX.sub("", word.upper()), formula, token.end()))
                elif table := self.tables.get((word or cells).casefold()):
                    found.ranges.append(table.select(brackets or "", cell.row))

    def _sheets_named(self, prefix: str, cell: Cell, found: References) -> list[str]:
        """Return the sheets of ``Costs``, ``'My sheet'`` or ``Jan:Dec``. A link, as ``[1]Costs``, is noted instead."""
        if prefix.startswith("'"):
            prefix = prefix[1:-1].replace("''", "'")
        prefix = prefix.removeprefix("[0]")  # this workbook
        if not prefix:
            return [cell.sheet]
        if link := re.search(r"\[(.*)\]", prefix):
            names = {str(number): name for number, name in enumerate(self._workbook.external_links, 1)}
            found.links.append(names.get(link[1]) or link[0])
            return []
        ends = prefix.casefold().split(":")
        if not all(end in self._sheet_numbers for end in ends):
            return []
        numbers = [self._sheet_numbers[end] for end in ends]
        return self._workbook.sheet_names[min(numbers) : max(numbers) + 1]

    def _add_resized_ranges(self, call: Call, cell: Cell, found: References) -> None:
        """Add what is really read: ``SUMIF(A1:A9,"x",B1)`` adds up ``B1:B9``."""
        arguments = call.arguments
        if len(arguments) != 3:
            return
        is_lookup = call.function == "LOOKUP"
        searched = self._read_text(arguments[1 if is_lookup else 0], cell)
        taken = self._read_text(arguments[2], cell)
        height = max((cells.height for cells in searched.ranges), default=1)
        width = max((cells.width for cells in searched.ranges), default=1)
        for cells in taken.ranges:
            if is_lookup and cells.size < height * width:  # it may run down or across
                found.ranges.append(cells._replace(bottom=cells.top + height * width - 1))
                found.ranges.append(cells._replace(right=cells.left + height * width - 1))
            elif not is_lookup and (cells.height < height or cells.width < width):
                found.ranges.append(cells._replace(bottom=cells.top + height - 1, right=cells.left + width - 1))
            else:
                continue
            if not searched.calls and not taken.calls and len(taken.ranges) == 1:
                found.has_short_range = True

    def _data_table_edges(self, cell: Cell) -> list[CellRange]:
        """Return the row above a data table and the column to its left, which hold its formulas and trial values."""
        table = self._workbook.sheet(cell.sheet).arrays.get((cell.row, cell.column), CellRange.of(cell))
        above = max(table.top - 1, 0)
        beside = max(table.left - 1, 0)
        return [table._replace(top=above, bottom=above, left=beside), table._replace(left=beside, right=beside)]

    @cached_property
    def tables(self) -> dict[str, ExcelTable]:
        return read_tables(self._workbook)


def enclosing_ranges(ranges: list[CellRange]) -> list[CellRange]:
    """Return, for each sheet, the smallest range that holds all those given."""
    enclosing: dict[str, CellRange] = {}
    for cells in ranges:
        other = enclosing.get(cells.sheet, cells)
        enclosing[cells.sheet] = CellRange(
            cells.sheet,
            min(cells.top, other.top),
            min(cells.left, other.left),
            max(cells.bottom, other.bottom),
            max(cells.right, other.right),
        )
    return list(enclosing.values())
