"""Reads a file, or a scenario's own rows, as a table.

A file passes through these stages, which ``_read_file`` runs in order:

1. Its bytes become a ``RawSheet`` of cells (``workbooks``, or ``encoding`` and ``delimited``).
2. One table is found in the sheet, and taken out as ``RawColumns`` (``layout``). A large, regular text file takes a
   short cut through these two stages (``bulk``).
3. Each column is given a type, which makes ``TypedColumns`` (``column_types``, then ``split_dates``).
4. The rows are put in shape (``calendars``, ``year_grid``, ``date_keys``, ``pivot``, then ``date_order``).
5. Rows that would bias an estimate are reported or dropped (``quality``).
6. The numbers are given their units, which makes the ``Table`` (``scales``).

Each stage writes its decisions and warnings in one ``ReadingLog``.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from reportgen.data.bulk import read_in_bulk
from reportgen.data.calendars import join_calendars
from reportgen.data.column_summary import summarise_column
from reportgen.data.column_types import type_columns
from reportgen.data.csv_writer import csv_text
from reportgen.data.date_keys import clean_date_key
from reportgen.data.date_order import sort_by_date
from reportgen.data.delimited import choose_delimiter, line_place, split_text
from reportgen.data.encoding import decode_text
from reportgen.data.layout.account import CellAccount
from reportgen.data.layout.choice import choose_region
from reportgen.data.layout.detection import find_regions
from reportgen.data.layout.extraction import extract_columns
from reportgen.data.layout_faults import explain_cell_faults
from reportgen.data.options import ReadOptions
from reportgen.data.period_labels import is_financial_year
from reportgen.data.pivot import pivot_series
from reportgen.data.quality import screen_rows
from reportgen.data.raw_sheet import BulkColumn, RawColumns, RawSheet, check_size, normalise_text
from reportgen.data.reading_log import ReadingLog, count_with_noun
from reportgen.data.scales import apply_units, explicit_key
from reportgen.data.split_dates import join_split_dates
from reportgen.data.table import SUMMARIES, Table
from reportgen.data.typed_columns import TypedColumn, TypedColumns, UnreadableCellsError
from reportgen.data.year_grid import read_year_grid
from reportgen.faults import Fault, Faults, InputError, Place
from reportgen.units import TEXT

if TYPE_CHECKING:
    from reportgen.data.excel_model.addresses import Cell, CellRange
    from reportgen.data.excel_model.sheet_cells import CellValue

_INLINE_OPTIONS = ("column", "key", "unit", "units", "missing", "dates", "pivot", "pivot_values")
"""The options that apply to a scenario's own rows as well as to a file."""


@dataclass(frozen=True)
class FileReading:
    """How a file was read."""

    table: Table
    """The table on the file's own scale: ``4.48%`` is the plain number 4.48."""
    notes: tuple[str, ...]
    """What the reader decided, a sentence each, with the option that would decide otherwise."""
    columns: dict[str, str]
    """For each column: its type, how many values it has and lacks, and their range."""


class _ReadResult(NamedTuple):
    """A file's finished table, its columns before they were given units, and the notes on how it was read."""

    table: Table
    typed: TypedColumns
    notes: list[str]
    raw: RawColumns
    sheet_name: str


def read_table(
    content: bytes, path: Path, options: ReadOptions, faults: Faults, changed: Mapping[Cell, CellValue] | None = None
) -> Table:
    """Read the table in a CSV file or workbook, with percentages as fractions. Warnings are added to ``faults``.

    ``changed`` gives other values to some cells of a workbook's ``range``.
    """
    return _read_file(content, path, options, faults, shows_hints=False, changed=changed).table


def read_origins(
    content: bytes, path: Path, options: ReadOptions, area: CellRange | None, changed: Mapping[Cell, CellValue] | None
) -> dict[str, list[CellRange]]:
    """Read a workbook's table, which lies in ``area``, and say where each cell of each column came from."""
    from reportgen.data.excel_model.addresses import CellRange
    from reportgen.data.excel_model.ranges import cell_origins

    result = _read_file(content, path, options, Faults(), shows_hints=False, changed=changed)
    return cell_origins(result.typed, result.raw, options, area or CellRange.whole_sheet(result.sheet_name))


def describe_file(content: bytes, path: Path, options: ReadOptions, faults: Faults) -> FileReading:
    """Read a file just as :func:`read_table` does, and say how."""
    _, typed, notes, *_ = _read_file(content, path, options, faults, shows_hints=True)
    quantities = {name: column.quantity for name, column in typed.columns.items()}
    table = Table(quantities, explicit_key(typed, options))
    last_note = f"The table has {count_with_noun(len(table), 'row')}, keyed by {typed.key}."
    summaries = {name: summarise_column(column) for name, column in typed.columns.items()}
    return FileReading(table, (*notes, last_note), summaries)


def clean_csv(reading: FileReading) -> str:
    """Write the file out clean: ISO dates first, numbers on the file's own scale, and missing values empty."""
    table = reading.table
    if TypedColumn(table.keys).is_dated:
        table = replace(table, columns={table.key_name: table.keys, **table.columns})
    return csv_text(table)


def _read_file(
    content: bytes,
    path: Path,
    options: ReadOptions,
    faults: Faults,
    *,
    shows_hints: bool,
    changed: Mapping[Cell, CellValue] | None = None,
) -> _ReadResult:
    """Run the reader's stages. The warnings are added to ``faults`` even if a later stage fails."""
    log = ReadingLog()
    try:
        # 1 and 2. Find the table's cells.
        sheet, raw = _read_raw_columns(content, path, options, log, changed)

        # 3. Give each column a type.
        try:
            typed = type_columns(raw, options, log)
        except UnreadableCellsError as error:
            explained = explain_cell_faults(error, sheet, raw, reads_with=partial(_reads_with, sheet, options))
            log = ReadingLog(sheet=log.sheet)  # the warnings would be of a table that is not the user's
            raise InputError.of(explained) from error

        # 4 and 5. Put the rows in shape, and screen them.
        typed = _shape_rows(typed, options, log)

        # 6. Give the numbers their units.
        table = _with_summaries(apply_units(typed, options, log), raw, options)
        table = _with_years_labelled(table)
        if options.range is not None:
            from reportgen.data.excel_model.ranges import apply_cell_formats

            table = apply_cell_formats(table, raw, options)
    except InputError as error:
        raise InputError.of(_placed_errors(error.faults, path, log)) from error
    finally:
        faults.extend(_placed_warnings(log.warnings, path, log))
    if shows_hints:
        faults.extend(_placed_warnings(log.hints, path, log))
    return _ReadResult(table, typed, log.notes, raw, log.sheet.name if log.sheet else "")


def _read_raw_columns(
    content: bytes, path: Path, options: ReadOptions, log: ReadingLog, changed: Mapping[Cell, CellValue] | None
) -> tuple[RawSheet | None, RawColumns]:
    """Return the whole sheet, unless the file was read in bulk, and the table's cells."""
    # Imported late, because their zip and XML modules are no use to inline rows.
    from reportgen.data.workbooks.worksheet import is_workbook, read_worksheet

    if is_workbook(content):
        if options.range is None:
            sheet = read_worksheet(content, path, options, log)
        else:
            from reportgen.data.excel_model.ranges import read_workbook_range

            sheet = read_workbook_range(content, path, options, log, changed)
        return sheet, _columns_of_sheet(sheet, options, log)

    if options.sheet is not None:
        raise InputError("sheet is set, but this is a text file, which has no sheets", "Remove sheet:.")
    text = decode_text(content, path, options, log)
    delimiter = choose_delimiter(text, options, log)
    locate = partial(line_place, text, path)
    if options.range is None and (raw := read_in_bulk(text, delimiter, locate, options, log)):
        return None, raw
    sheet = split_text(text, delimiter, locate)
    if options.range is not None:
        from reportgen.data.excel_model.ranges import read_text_range

        sheet = read_text_range(sheet, options, log)
    return sheet, _columns_of_sheet(sheet, options, log)


def _columns_of_sheet(sheet: RawSheet, options: ReadOptions, log: ReadingLog) -> RawColumns:
    if options.column_range:
        log.note(f"Only the columns {options.column_range} are read, as set.")
    sheet = sheet.select_columns(options.column_range)
    account = CellAccount(sheet, log)
    regions = find_regions(sheet, options)
    region = choose_region(sheet, regions, options, account, log)
    return extract_columns(sheet, region, options, account, log)


def _reads_with(sheet: RawSheet | None, options: ReadOptions, changes: dict[str, object]) -> bool:
    """Whether a sheet's cells could all be typed, if some options were changed."""
    assert sheet is not None
    changed = options.model_copy(update=changes)
    try:
        type_columns(_columns_of_sheet(sheet, changed, ReadingLog()), changed, ReadingLog())
    except InputError:
        return False
    return True


def _shape_rows(typed: TypedColumns, options: ReadOptions, log: ReadingLog) -> TypedColumns:
    typed = join_calendars(typed, options, log)
    typed = join_split_dates(typed, options, log)
    typed = read_year_grid(typed, options, log)
    typed = clean_date_key(typed, options, log)
    if options.pivot:
        typed = pivot_series(typed, options, log)
    typed = sort_by_date(typed, options, log)
    typed = screen_rows(typed, options, log)
    if not len(typed.origins):
        raise InputError("no rows of data are left", "Check the file, and the options that leave rows out.")
    return typed


def _with_years_labelled(table: Table) -> Table:
    """Print "Year" over financial years that had no heading, whose column is named ``date``."""
    column = table.columns.get("date")
    if column is None or column.unit != TEXT or not all(map(is_financial_year, column.data)):
        return table
    return replace(table, columns={**table.columns, "date": replace(column, label="Year")})


def _with_summaries(table: Table, raw: RawColumns, options: ReadOptions) -> Table:
    """Give a table its summary rows as an extra, if they can be read as its own rows were."""
    if raw.summary_rows:
        with suppress(InputError):
            typed = type_columns(raw.summary_rows, options, ReadingLog())
            return replace(table, extras={SUMMARIES: apply_units(typed, options, ReadingLog())})
    return table


def _placed_warnings(warnings: Iterable[Fault], path: Path, log: ReadingLog) -> list[Fault]:
    """Give the whole file as the place of each warning that has none, and name the sheet if there are several."""
    placed = []
    for warning in warnings:
        if warning.place and log.sheet and log.sheet.is_one_of_several:
            warning = replace(warning, cause=f'in the sheet "{log.sheet.name}", {warning.cause}')
        placed.append(replace(warning, place=warning.place or Place(path)))
    return placed


def _placed_errors(errors: Iterable[Fault], path: Path, log: ReadingLog) -> list[Fault]:
    """Give each error its file and its sheet. The last says that there are other sheets, if none was chosen."""
    placed = [replace(error, place=error.place or Place(path)) for error in errors]
    if log.sheet:
        placed = [replace(error, cause=f'in the sheet "{log.sheet.name}", {error.cause}') for error in placed]
        last = placed.pop()
        placed.append(replace(last, remedy=f"{last.remedy}\n{log.sheet.remedy}".strip()))
    return placed


def read_inline_table(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    places: Sequence[Place],
    options: ReadOptions,
    faults: Faults | None = None,
) -> Table:
    """Read a scenario's own rows, each at one of ``places``. They are typed as a file's are, and keep their order."""
    for option, field in ReadOptions.model_fields.items():
        if option not in _INLINE_OPTIONS and getattr(options, option) != field.default:
            raise InputError(f"{option} applies only to a file", f"Remove {option}: from an entry that has rows.")
    _check_inline_rows(header, rows, places)

    columns: dict[str, Sequence[str] | BulkColumn] = {}
    for position, name in enumerate(header):
        columns[name] = [normalise_text(row[position]).strip() for row in rows]
    raw = RawColumns(columns, place=lambda row, _: places[row], is_inline=True)

    log = ReadingLog()
    typed = type_columns(raw, options, log)
    if options.pivot:
        typed = pivot_series(typed, options, log)
    table = apply_units(typed, options, log)
    if faults is not None:
        faults.extend(replace(fault, place=fault.place or places[0]) for fault in log.warnings)
    return table


def _check_inline_rows(header: Sequence[str], rows: Sequence[Sequence[str]], places: Sequence[Place]) -> None:
    if not header or not rows:
        raise InputError("there are no rows", "Add a row, or remove the entry.")
    check_size(len(rows), len(header))
    commonest_name, count = Counter(header).most_common(1)[0]
    if count > 1:
        raise InputError(f"two columns are named {commonest_name}", "Give each column a name of its own.")
    for row, place in zip(rows, places, strict=True):
        if len(row) != len(header):
            raise InputError(f"this row does not have the header's {len(header)} cells", "Add or remove one.", place)
