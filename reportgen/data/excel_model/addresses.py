"""Cells and ranges of a workbook, and how they are written."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from reportgen.data.raw_sheet import column_letters, column_number

SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384

_CELL = r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})"
_CELLS = re.compile(rf"{_CELL}(?: *: *{_CELL})?")
_WHOLE_COLUMNS = re.compile(r"\$?([A-Za-z]{1,3}):\$?([A-Za-z]{1,3})")
_WHOLE_ROWS = re.compile(r"\$?([0-9]{1,7}):\$?([0-9]{1,7})")
_MOVABLE = re.compile(
    r"""("[^"]*+"|'[^']*+'|\[[^\[\]]*+\])"""  # text, a sheet's name or a table's column, which stay as they are
    r"|(?<![\w.$])(?:\$?[A-Z]{1,3}\$?[0-9]+|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?[0-9]+:\$?[0-9]+)(?![\w.(!\[])"
)
_COORDINATE = re.compile(r"(\$?)([A-Z]+|[0-9]+)")


class Cell(NamedTuple):
    """One cell. Rows and columns count from 0, and the sheet is spelt as the workbook spells it."""

    sheet: str
    row: int
    column: int

    @property
    def a1(self) -> str:
        """Its place in its sheet, as ``E8``."""
        return f"{column_letters(self.column)}{self.row + 1}"

    def __str__(self) -> str:
        return f"{self.sheet}!{self.a1}"


class CellRange(NamedTuple):
    """A rectangle of cells, which includes all four edges."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, cell: Cell) -> CellRange:
        return cls(cell.sheet, cell.row, cell.column, cell.row, cell.column)

    @classmethod
    def whole_sheet(cls, sheet: str) -> CellRange:
        return cls(sheet, 0, 0, SHEET_ROWS - 1, SHEET_COLUMNS - 1)

    @property
    def first(self) -> Cell:
        return Cell(self.sheet, self.top, self.left)

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def a1(self) -> str:
        """Its place in its sheet, as ``B13:D27``, or as ``E8`` if it is one cell."""
        if self.size == 1:
            return self.first.a1
        return f"{self.first.a1}:{Cell(self.sheet, self.bottom, self.right).a1}"

    def holds(self, cell: Cell) -> bool:
        return (
            cell.sheet == self.sheet and self.top <= cell.row <= self.bottom and self.left <= cell.column <= self.right
        )

    def overlaps(self, other: CellRange) -> bool:
        shares_rows = self.top <= other.bottom and other.top <= self.bottom
        return self.sheet == other.sheet and shares_rows and self.left <= other.right and other.left <= self.right

    def cells(self) -> Iterator[Cell]:
        """Yield every cell, row by row, whether or not it is blank."""
        for row in range(self.top, self.bottom + 1):
            for column in range(self.left, self.right + 1):
                yield Cell(self.sheet, row, column)

    def __str__(self) -> str:
        return f"{self.sheet}!{self.a1}"


def split_sheet(text: str) -> tuple[str | None, str]:
    """Split ``3k EBIT!E8`` or ``'My sheet'!$E$8`` into the sheet, if one is named, and the rest."""
    sheet, mark, rest = text.strip().removeprefix("=").rpartition("!")
    if not mark:
        return None, rest.strip()
    if len(sheet) > 1 and sheet[0] == sheet[-1] == "'":
        sheet = sheet[1:-1].replace("''", "'")
    return sheet, rest.strip()


def parse_range(sheet: str, text: str) -> CellRange | None:
    """Read ``E8``, ``$B$13:$D$27``, ``B:D`` or ``3:5`` as cells of a sheet; ``None`` for anything else."""
    if match := _CELLS.fullmatch(text):
        letters = [match[1], match[3] or match[1]]
        lines = [int(match[2]), int(match[4] or match[2])]
    elif match := _WHOLE_COLUMNS.fullmatch(text):
        letters = [match[1], match[2]]
        lines = [1, SHEET_ROWS]
    elif match := _WHOLE_ROWS.fullmatch(text):
        letters = ["A", column_letters(SHEET_COLUMNS - 1)]
        lines = [int(match[1]), int(match[2])]
    else:
        return None
    left, right = sorted(column_number(letter.upper()) for letter in letters)
    top, bottom = sorted(line - 1 for line in lines)
    if top < 0 or bottom >= SHEET_ROWS or right >= SHEET_COLUMNS:
        return None
    return CellRange(sheet, top, left, bottom, right)


def copied_formula(formula: str, rows_down: int, columns_right: int) -> str:
    """Return a formula as Excel would copy it: ``A1*$B1``, one row down and one column right, is ``B2*$B2``."""

    def move_coordinate(match: re.Match[str]) -> str:
        anchor, coordinate = match.groups()
        if anchor:
            return match[0]
        if coordinate.isdigit():
            return str((int(coordinate) - 1 + rows_down) % SHEET_ROWS + 1)
        return column_letters((column_number(coordinate) + columns_right) % SHEET_COLUMNS)

    def move_reference(match: re.Match[str]) -> str:
        return match[1] or _COORDINATE.sub(move_coordinate, match[0])

    return _MOVABLE.sub(move_reference, formula)
