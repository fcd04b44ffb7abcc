"""Reads one worksheet of an xlsx, xls or ods workbook as a sheet of cells."""

from __future__ import annotations

import datetime
import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.data.layout.detection import find_regions
from reportgen.data.layout.rows import has_number
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import (
    RawRow,
    RawSheet,
    StoredDate,
    StoredNumber,
    StoredPercent,
    check_size,
    normalise_text,
    quoted_cell,
)
from reportgen.data.reading_log import ReadingLog, SheetChoice
from reportgen.data.table import fold_name
from reportgen.data.workbooks.archive import WorkbookArchive
from reportgen.data.workbooks.details import SheetDetails
from reportgen.faults import InputError, Place, listed, suggest

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

_ZIP_SIGNATURE = b"PK\x03\x04"  # xlsx and ods
_COMPOUND_FILE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # xls
_XLS_1904_RECORD = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"
"""An xls workbook's Date1904 record, set, and the start of the CalcPrecision record that follows it ([MS-XLS] 2.4)."""
_MOST_SHEETS_NAMED = 25
_EXCERPT_CELLS = 20
_SAMPLE_ROWS = 200


def is_workbook(content: bytes) -> bool:
    """Whether a file is a workbook, judged by content and not by name: many an ``.xls`` download is text."""
    return content.startswith((_ZIP_SIGNATURE, _COMPOUND_FILE_SIGNATURE))


def read_worksheet(content: bytes, path: Path, options: ReadOptions, log: ReadingLog) -> RawSheet:
    """Read the sheet that the options name, or else the first that holds a table of numbers."""
    with refuse_damage():
        book = OpenWorkbook(content, path)
    if options.sheet is not None:
        name = find_sheet_name(options.sheet, book.names)
        sheet = book.read_sheet(name)
    else:
        name, sheet = _default_sheet(book)

    if book.may_be_stale(name):
        log.warn(
            "the workbook is on manual calculation, so the saved results of its formulas may be out of date",
            "In Excel, choose Formulas, Calculation Options, Automatic, and save it.",
        )

    other_names = [other for other in book.visible_names if other != name]
    if not other_names:
        log.note(f'The sheet is "{name}".')
        log.sheet = SheetChoice(name)
        return sheet
    remedy = f"Set sheet: to choose; the workbook also has {listed(other_names[:_MOST_SHEETS_NAMED])}."
    log.note(f'The sheet is "{name}". {remedy}')
    if options.sheet is None and any(_count_data_rows(book.read_sheet(other)) > 1 for other in other_names):
        log.warn(f'more than one sheet holds data, and only "{name}" is read', remedy)
    log.sheet = SheetChoice(name, is_one_of_several=True, remedy="" if options.sheet else remedy)
    return sheet


class OpenWorkbook:
    """An open workbook: its values come from the library, and its formats from the archive."""

    def __init__(self, content: bytes, path: Path) -> None:
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        self._path = path
        self._archive: WorkbookArchive | None = None
        if content.startswith(_ZIP_SIGNATURE):
            self._archive = WorkbookArchive(content)
            self.counts_from_1904 = self._archive.counts_from_1904
        else:
            self.counts_from_1904 = _XLS_1904_RECORD in content
        self._book = self._open(content)

        worksheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if not worksheets:
            raise InputError("the workbook has no worksheet", "Save the data on a sheet of its own.")
        self.names = [sheet.name for sheet in worksheets]
        visible_names = [sheet.name for sheet in worksheets if sheet.visible == SheetVisibleEnum.Visible]
        self.visible_names = visible_names or self.names

    def _open(self, content: bytes) -> CalamineWorkbook:
        from python_calamine import CalamineError, CalamineWorkbook

        try:
            return CalamineWorkbook.from_filelike(io.BytesIO(content))
        except CalamineError:
            if self._archive is None:
                raise
            return CalamineWorkbook.from_filelike(io.BytesIO(self._archive.repacked()))

    def _details(self, name: str) -> SheetDetails:
        if self._archive is None:
            return SheetDetails()
        return self._archive.sheet_details(name)

    def may_be_stale(self, name: str) -> bool:
        """Whether a sheet has formulas that the spreadsheet was told not to keep up to date."""
        return bool(self._archive and self._archive.is_calculated_manually and self._details(name).formulas)

    def stored_values(self, name: str) -> tuple[Sequence[Sequence[object]], SheetDetails]:
        """Return a sheet's values as the library gives them, row by row from A1, and its details."""
        details = self._details(name)
        worksheet = self._book.get_sheet_by_name(name)
        if worksheet.end is None:
            return [], details
        check_size(worksheet.end[0] + 1, worksheet.end[1] + 1)
        return worksheet.to_python(skip_empty_area=False), details

    def read_sheet(self, name: str) -> RawSheet:
        with refuse_damage():
            details = self._details(name)
            rows = _read_rows(self._book.get_sheet_by_name(name), details)

        def locate(line: int) -> Place:
            excerpt = " | ".join(map(quoted_cell, rows[line - 1][:_EXCERPT_CELLS]))
            return Place(self._path, line, excerpt)

        return RawSheet(
            rows,
            lines=range(1, len(rows) + 1),
            locate=locate,
            hidden_rows=_positions_below(len(rows), details.hidden_rows),
            hidden_columns=_positions_below(max(map(len, rows), default=0), details.hidden_columns),
            counts_from_1904=self.counts_from_1904,
        )


def _positions_below(end: int, spans: list[range]) -> frozenset[int]:
    """Return the positions in some spans, which may run far past the last cell."""
    return frozenset(position for span in spans for position in range(span.start, min(span.stop, end)))


@contextmanager
def refuse_damage() -> Iterator[None]:
    """Turn any failure to read a workbook into a fault that the user can act on."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library's Rust is not an Exception
        raise InputError(
            "this cannot be opened as a workbook: it is damaged, has a password, or is another kind of file",
            "Unzip it if it is an archive; otherwise open it in a spreadsheet and save it as xlsx or CSV.",
        ) from error


def find_sheet_name(wanted: str, names: list[str]) -> str:
    """Return the sheet of exactly this name, or else the first that differs only in letter case and spacing."""
    if wanted in names:
        return wanted
    for name in names:
        if fold_name(name) == fold_name(wanted):
            return name
    raise InputError(f'the workbook has no sheet "{wanted}"', suggest(wanted, names))


def _default_sheet(book: OpenWorkbook) -> tuple[str, RawSheet]:
    """Return the name and cells of the first visible sheet that has several rows of numbers.

    Failing that, it is the first with one such row, or the first that is not empty, or simply the first.
    """
    sheets = {}
    ranks = {}
    for name in book.visible_names:
        sheet = book.read_sheet(name)
        data_rows = _count_data_rows(sheet)
        if data_rows > 1:
            return name, sheet
        sheets[name] = sheet
        ranks[name] = (data_rows, bool(sheet.rows))
    best = max(ranks, key=ranks.__getitem__)
    return best, sheets[best]


def _count_data_rows(sheet: RawSheet) -> int:
    """Count the rows with numbers at the top of a sheet's first table; 0 if it is undated and mostly text."""
    regions = find_regions(sheet, ReadOptions())
    if not regions:
        return 0
    sample = regions[0].body[:_SAMPLE_ROWS]
    count = sum(has_number(sheet.rows[row]) for row in sample)
    if regions[0].date_column is None and 2 * count <= len(sample):
        return 0
    return count


def _read_rows(worksheet: CalamineSheet, details: SheetDetails) -> list[RawRow]:
    """Return a worksheet's cells as text, with its percentages, errors and merged labels marked or filled in."""
    if worksheet.end is None:
        return []
    last_row, last_column = worksheet.end
    check_size(last_row + 1, last_column + 1)
    rows = [list(map(value_as_cell, values)) for values in worksheet.to_python(skip_empty_area=False)]

    for row, column in details.percentages:
        if row < len(rows) and column < len(rows[row]) and isinstance(rows[row][column], StoredNumber):
            rows[row][column] = StoredPercent(rows[row][column])

    for (row, column), error in details.errors.items():
        if row < len(rows):
            cells = rows[row]
            cells += [""] * (column + 1 - len(cells))
            cells[column] = error

    for (top, column), (bottom, _) in worksheet.merged_cell_ranges or []:
        _fill_merged_label(rows, column, top, bottom)
    return rows


def _fill_merged_label(rows: list[RawRow], column: int, top: int, bottom: int) -> None:
    """Copy a label that is merged down several rows into each that is not blank. A number is not copied."""
    if top >= len(rows) or column >= len(rows[top]):
        return
    label = rows[top][column]
    if isinstance(label, StoredNumber):
        return
    for cells in rows[top + 1 : bottom + 1]:
        if any(cells):
            cells[column] = label


def value_as_cell(value: object) -> str:
    """Write a worksheet's value as a text file would hold it."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        if not math.isfinite(value):
            return "#NUM!"
        return StoredNumber(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        return StoredDate(value.isoformat(" ", "seconds"))
    if isinstance(value, datetime.date):
        return StoredDate(value.isoformat())
    return normalise_text(str(value)).strip()
