"""Where everything stands on a sheet, how wide its columns are, and so the text of each formula."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, assert_never

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from reportgen.data.table import Quantity
from reportgen.publish.workbook.cells import Address, CellRange, Term
from reportgen.publish.workbook.formats import as_cell_shows
from reportgen.publish.workbook.sheets import Sheet, SheetItem, SheetLink, SheetTable, StyledText

# Widths are in characters.
_NARROWEST_COLUMN = 9
_WIDEST_COLUMN = 52
_COLUMN_MARGIN = 2
_NARROWEST_NOTE = 80
_WIDEST_NOTE = 130
_WIDEST_REMARK = 32  # what is said above a column does not widen it past this
_WIDEST_UNWRAPPED_HEADING = 14
_WIDEST_SYMBOL = 9
_DATE_WIDTH = 11


class Anchor(NamedTuple):
    """Where a range starts."""

    tab: str
    row: int
    column: int


@dataclass(frozen=True)
class SheetLayout:
    """A sheet from the top: its title, its marks if any, its notes, and then each table."""

    sheet: Sheet
    marks: str
    tabs: Mapping[Sheet, str]

    @cached_property
    def widths(self) -> list[int]:
        widths: dict[int, int] = {}
        for table in self.sheet.tables:
            for column, wanted in self._wanted_widths(table):
                width = min(wanted + _COLUMN_MARGIN, _WIDEST_COLUMN)
                widths[column] = max(widths.get(column, _NARROWEST_COLUMN), width)
        return [widths[column] for column in sorted(widths)]

    @cached_property
    def notes(self) -> list[str]:
        """The notes, a line a cell: a note cannot wrap across columns unless they are merged."""
        width = int(np.clip(sum(self.widths), _NARROWEST_NOTE, _WIDEST_NOTE))
        return [line for note in self.sheet.notes for line in textwrap.wrap(note, width)]

    @property
    def first_note_row(self) -> int:
        return 2 if self.marks else 1

    @cached_property
    def header_rows(self) -> list[int]:
        """The row of each table's header."""
        headings_part_tables = all(table.heading for table in self.sheet.tables)
        header_rows = []
        row = self.first_note_row + len(self.notes)
        for table in self.sheet.tables:
            if table.heading:
                row += 1
            if any(table.above):
                row += 1
            header_rows.append(row)
            row += 1 + table.height
            if not headings_part_tables:
                row += 1  # a blank row does
        return header_rows

    def lines_by_row(self) -> dict[int, int]:
        """The lines that each row of wrapped text needs. Not every spreadsheet program works them out."""
        lines: dict[int, int] = {}
        for row, column, text in self._texts():
            room = self.widths[column] - _COLUMN_MARGIN
            if len(text) > room or "\n" in text:
                needed = sum(len(textwrap.wrap(line, room)) or 1 for line in text.split("\n"))
                lines[row] = max(lines.get(row, 1), needed)
        return lines

    def anchors(self) -> dict[CellRange, Anchor]:
        anchors = {}
        for table, header_row in zip(self.sheet.tables, self.header_rows, strict=True):
            for placed in table.placed_items():
                if isinstance(placed.item, CellRange):
                    anchors[placed.item] = Anchor(self.tabs[self.sheet], header_row + 1 + placed.row, placed.column)
        return anchors

    def _texts(self) -> Iterator[tuple[int, int, str]]:
        """The row, column and text of each cell that may wrap."""
        for table, header_row in zip(self.sheet.tables, self.header_rows, strict=True):
            for column, text in enumerate(table.above):
                yield header_row - 1, column, text
            for column, text in enumerate(table.header):
                yield header_row, column, text
            for placed in table.placed_items():
                item = placed.item
                top = header_row + 1 + placed.row
                if isinstance(item, str):
                    yield top, placed.column, item
                elif isinstance(item, CellRange) and item.quantity.unit.kind == "text" and not item.across:
                    for row, text in enumerate(item.quantity.data.ravel().tolist(), top):
                        yield row, placed.column, text

    def _wanted_widths(self, table: SheetTable) -> Iterator[tuple[int, int]]:
        """A column, and the width that it needs, for each thing in a table."""
        for column, text in enumerate(table.header):
            yield column, _heading_width(text, lines=2) + 1
        for column, text in enumerate(table.above):
            yield column, min(_heading_width(text, lines=3), _WIDEST_REMARK)
        for placed in table.placed_items():
            width = self._item_width(placed.item, table)
            for column in placed.columns:
                yield column, width

    def _item_width(self, item: SheetItem, table: SheetTable) -> int:
        match item:
            case str():
                return len(item)
            case StyledText():
                return len(item.text)
            case SheetLink():
                return len(self.tabs[item.sheet])
            case CellRange():
                return _quantity_width(as_cell_shows(item.quantity), with_unit=table.units_in_cells)
            case _:
                assert_never(item)


def formula_text(term: Term, target: CellRange, anchors: Mapping[CellRange, Anchor]) -> str:
    """A term as the formula of one of ``target``'s cells."""
    text = "="
    for piece in term.pieces:
        if isinstance(piece, Address):
            text += _address_text(piece, target, anchors)
        else:
            text += piece
    return text


def absolute_address(address: Address, anchors: Mapping[CellRange, Anchor]) -> str:
    """An address as a defined name has it, such as ``'Assumptions'!$C$5``."""
    anchor = anchors[address.cells]
    return f"'{anchor.tab}'!{_corners(address, anchor, is_absolute=True)}"


def row_and_column(cells: CellRange, anchor: Anchor, position: int) -> tuple[int, int]:
    """Where on its sheet the cell at ``position`` in a range stands."""
    if cells.across:
        return anchor.row, anchor.column + position
    return anchor.row + position, anchor.column


def _address_text(address: Address, target: CellRange, anchors: Mapping[CellRange, Anchor]) -> str:
    """An address is absolute where a user who copies the formula along its row or column would need it to be."""
    cells = address.cells
    anchor = anchors[cells]
    is_single_cell = cells.quantity.data.ndim == 0
    is_absolute = address.position is None or address.pinned
    if is_single_cell and (target.quantity.data.ndim > 0 or cells.shared):
        is_absolute = True
    text = _corners(address, anchor, is_absolute=is_absolute)
    if anchor.tab == anchors[target].tab:
        return text
    return f"'{anchor.tab}'!{text}"


def _corners(address: Address, anchor: Anchor, *, is_absolute: bool) -> str:
    """One cell's address, or those of the first and last of a run of cells."""
    cells = address.cells
    last = max(len(cells) - 1, 0) if address.position is None else address.position
    text: str = xl_rowcol_to_cell(*row_and_column(cells, anchor, last), is_absolute, is_absolute)
    is_whole_column = address.position is None and cells.quantity.data.ndim > 0
    if is_whole_column or address.from_start:
        return f"{xl_rowcol_to_cell(anchor.row, anchor.column, row_abs=True, col_abs=True)}:{text}"
    return text


def _quantity_width(quantity: Quantity, *, with_unit: bool) -> int:
    unit = quantity.unit
    if unit.kind == "text":
        return max(map(len, quantity.data.ravel().tolist()), default=0)
    if not unit.numeric:
        return _DATE_WIDTH
    finite = quantity.data[np.isfinite(quantity.data)]
    largest = np.abs(finite).max(initial=0) * 10**unit.scale
    places = max(quantity.decimals or 0, 2)
    symbol = min(len(unit.symbol), _WIDEST_SYMBOL) if with_unit else 1
    return len(f"-{largest:,.{places}f}") + symbol + 1


def _heading_width(text: str, lines: int) -> int:
    """Wide enough for its longest word, and to fit on a few lines."""
    if len(text) <= _WIDEST_UNWRAPPED_HEADING:
        return len(text)
    longest_word = max(map(len, text.split()), default=0)
    return max(longest_word, len(text) // lines + 3)
