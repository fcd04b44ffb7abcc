"""A worksheet of an xlsx, xls or ods workbook to a grid of cells."""

from __future__ import annotations

import datetime
import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.data.cell_formats import Formats, WorkbookArchive
from reportgen.data.layout import find_blocks
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import Account, RawSheet, Row, Stored, StoredPercent, check_size, plain_text
from reportgen.data.rows import has_number
from reportgen.data.table import fold_name
from reportgen.faults import InputError, Place, listed, suggest

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """By content, not by name: many an ``.xls`` download is text."""
    return content.startswith((_ZIP, _COMPOUND_FILE))


def worksheet(content: bytes, path: Path, options: ReadOptions, account: Account) -> RawSheet:
    """The sheet named, or else the first that holds a table of numbers."""
    with _refusing_damage():
        book = _Workbook(content, path)
    if options.sheet is not None:
        name = _sheet_named(options.sheet, book.names)
        grid = book.grid(name)
    else:
        name, grid = _first_with_data(book)
    others = [other for other in book.visible if other != name]
    choice = f"Set sheet: to choose; the workbook also has {listed(others[:25])}." if others else ""
    account.say(f'The sheet is "{name}". {choice}'.strip())
    if options.sheet is None and any(_data_rows(book.grid(other)) > 1 for other in others):
        account.warn(f'more than one sheet holds data, and only "{name}" is read', choice)
    return grid


class _Workbook:
    def __init__(self, content: bytes, path: Path) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._path = path
        self._package = WorkbookArchive(content) if content.startswith(_ZIP) else None
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or self.names
        if not self.names:
            raise InputError("the workbook has no worksheet", "Save the data on a sheet of its own.")

    def grid(self, name: str) -> RawSheet:
        with _refusing_damage():
            formats = self._package.formats(name) if self._package else Formats()
            rows = _rows(self._book.get_sheet_by_name(name), formats)
        return RawSheet(
            rows, range(1, len(rows) + 1), lambda line: Place(self._path, line, " | ".join(rows[line - 1][:20]))
        )


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library's Rust is not an Exception
        raise InputError(
            "this cannot be opened as a workbook: it is damaged, has a password, or is another kind of file",
            "Unzip it if it is an archive; otherwise open it in a spreadsheet and save it as xlsx or CSV.",
        ) from error


def _sheet_named(wanted: str, names: list[str]) -> str:
    matches = [name for name in names if name == wanted] or [
        name for name in names if fold_name(name) == fold_name(wanted)
    ]
    if not matches:
        raise InputError(f'the workbook has no sheet "{wanted}"', suggest(wanted, names))
    return matches[0]


def _first_with_data(book: _Workbook) -> tuple[str, RawSheet]:
    sheets = []
    for name in book.visible:
        grid = book.grid(name)
        if (count := _data_rows(grid)) > 1:
            return name, grid
        sheets.append(((count, bool(grid.rows)), name, grid))
    return max(sheets, key=lambda sheet: sheet[0])[1:]


def _data_rows(grid: RawSheet) -> int:
    """How many rows of numbers the sheet's first table has, if they are most of it."""
    for block in find_blocks(grid, ReadOptions())[:1]:
        body = block.body[:200]
        count = sum(has_number(grid.rows[row]) for row in body)
        return count if block.date_column is not None or 2 * count > len(body) else 0
    return 0


def _rows(sheet: CalamineSheet, formats: Formats) -> list[Row]:
    if sheet.end is None:
        return []
    check_size(sheet.end[0] + 1, sheet.end[1] + 1)
    rows = [[_written(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    for row, column in formats.percentages:
        if row < len(rows) and column < len(rows[row]) and isinstance(rows[row][column], Stored):
            rows[row][column] = StoredPercent(rows[row][column])
    for (row, column), error in formats.errors.items():
        if row < len(rows):
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = error
    # A label merged down several rows belongs to each of them; a number does not.
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or []:
        if top < len(rows) and column < len(rows[top]) and not isinstance(rows[top][column], Stored):
            for cells in rows[top + 1 : bottom + 1]:
                if any(cells):
                    cells[column] = rows[top][column]
    return rows


def _written(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Stored(repr(value).removesuffix(".0")) if math.isfinite(value) else "#NUM!"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds")
    return plain_text(str(value)).strip()
