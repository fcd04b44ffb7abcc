"""Entry points: a file or inline rows to a table.

A file becomes a grid of cells (``delimited``, ``workbook``); a table is found in the grid (``layout``, ``extraction``);
its columns are typed (``cell_types``, ``split_dates``), put in order (``shaping``), screened (``quality``) and given
units (``scales``).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from reportgen.data import delimited
from reportgen.data.bulk import bulk_cells
from reportgen.data.cell_types import typed_frame
from reportgen.data.csv_writer import cell_text, csv_text
from reportgen.data.date_order import shaped
from reportgen.data.extraction import block_cells, chosen_block
from reportgen.data.layout import find_blocks
from reportgen.data.options import FREQUENCIES, ReadOptions
from reportgen.data.pivot import pivoted
from reportgen.data.quality import screened
from reportgen.data.raw_sheet import Account, Cells, RawSheet, check_size, counted, plain_text
from reportgen.data.scales import key_of, table_in_units
from reportgen.data.split_dates import with_joined_dates
from reportgen.data.table import Table
from reportgen.data.typed_columns import TypedColumn, TypedColumns
from reportgen.faults import Faults, InputError, Place
from reportgen.units import YEAR, unit_named

_INLINE_OPTIONS = ("column", "key", "unit", "units", "missing", "dates", "pivot", "pivot_values")


@dataclass(frozen=True)
class FileReading:
    """How a file was read."""

    table: Table
    """The table on the file's own scale: ``4.48%`` is the plain number 4.48."""
    notes: tuple[str, ...]
    """What the reader decided, a sentence each, with the option that would decide otherwise."""
    columns: dict[str, str]
    """For each column: its type, how many values it has and lacks, and their range."""


def read_table(content: bytes, path: Path, options: ReadOptions, faults: Faults) -> Table:
    """The table in a CSV file or workbook, with percentages as fractions."""
    return _read(content, path, options, faults)[0]


def describe_file(content: bytes, path: Path, options: ReadOptions, faults: Faults) -> FileReading:
    """Read a file just as :func:`read_table` does, and say how."""
    _, frame, account = _read(content, path, options, faults)
    table = Table({name: column.quantity for name, column in frame.columns.items()}, key_of(frame, options))
    notes = (*account.notes, f"The table has {counted(len(table), 'row')}, keyed by {frame.key}.")
    return FileReading(table, notes, {name: _summary(column) for name, column in frame.columns.items()})


def clean_csv(reading: FileReading) -> str:
    """The file made clean: ISO dates first, numbers on the file's own scale, and missing values empty."""
    table = reading.table
    first = {table.key_name: table.keys} if TypedColumn(table.keys).is_dated else {}
    return csv_text(replace(table, columns=first | dict(table.columns)))


def inline_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], places: Sequence[Place], options: ReadOptions
) -> Table:
    """The table of a scenario's own rows, typed as a file's cells are and kept in their order."""
    for option, field in ReadOptions.model_fields.items():
        if option not in _INLINE_OPTIONS and getattr(options, option) != field.default:
            raise InputError(f"{option} applies only to a file", f"Remove {option}: from an entry that has rows.")
    _check_inline(header, rows, places)
    columns = {name: [plain_text(row[position]).strip() for row in rows] for position, name in enumerate(header)}
    account = Account()
    frame = typed_frame(Cells(dict(columns), lambda row, _: places[row], typed_in=True), options, account)
    return table_in_units(pivoted(frame, options, account) if options.pivot else frame, options, account)


def _check_inline(header: Sequence[str], rows: Sequence[Sequence[str]], places: Sequence[Place]) -> None:
    if not header or not rows:
        raise InputError("there are no rows", "Add a row, or remove the entry.")
    check_size(len(rows), len(header))
    name, count = Counter(header).most_common(1)[0]
    if count > 1:
        raise InputError(f"two columns are named {name}", "Give each column a name of its own.")
    for row, place in zip(rows, places, strict=True):
        if len(row) != len(header):
            raise InputError(f"this row does not have the header's {len(header)} cells", "Add or remove one.", place)


def _read(content: bytes, path: Path, options: ReadOptions, faults: Faults) -> tuple[Table, TypedColumns, Account]:
    account, whole_file = Account(), Place(path)
    try:
        cells, delimiter = _cells(content, path, options, account)
        frame = with_joined_dates(typed_frame(cells, options, account, delimiter), options, account)
        frame = screened(shaped(frame, options, account), options, account)
        if not len(frame.origins):
            raise InputError("no rows of data are left", "Check the file, and the options that leave rows out.")
        return table_in_units(frame, options, account), frame, account
    except InputError as error:
        raise InputError.of(replace(fault, place=fault.place or whole_file) for fault in error.faults) from error
    finally:
        faults.extend(replace(fault, place=fault.place or whole_file) for fault in account.warnings)


def _cells(content: bytes, path: Path, options: ReadOptions, account: Account) -> tuple[Cells, str]:
    from reportgen.data import workbook  # its zip and XML modules are no use to inline rows

    if workbook.is_workbook(content):
        return _grid_cells(workbook.worksheet(content, path, options, account), options, account), ""
    if options.sheet is not None:
        raise InputError("sheet is set, but this is a text file, which has no sheets", "Remove sheet:.")
    text = delimited.text_of(content, path, options, account)
    delimiter, locate = delimited.delimiter_of(text, options, account), partial(delimited.line_place, text, path)
    cells = bulk_cells(text, delimiter, locate, options, account)
    return cells or _grid_cells(delimited.grid_of(text, delimiter, locate), options, account), delimiter


def _grid_cells(grid: RawSheet, options: ReadOptions, account: Account) -> Cells:
    grid = grid.within(options.column_range)
    return block_cells(grid, chosen_block(grid, find_blocks(grid, options), options, account), options, account)


def _summary(column: TypedColumn) -> str:
    quantity = column.quantity
    values = quantity.data[quantity.present]
    if not values.size:
        return "empty"
    summary = f"{_type_name(column)}; {counted(values.size, 'value')}, {quantity.data.size - values.size:,} missing"
    if quantity.unit.kind in ("text", "flag"):
        return summary
    low, high = (end.item() for end in (values.min(), values.max()))
    ends = [f"{end:.10g}" if isinstance(end, float) else cell_text(end, quantity) for end in (low, high)]
    return f"{summary}; {ends[0]} to {ends[1]}"


def _type_name(column: TypedColumn) -> str:
    quantity = column.quantity
    if quantity.unit.kind == "date":
        return "dates" if quantity.period == "day" else f"{FREQUENCIES[quantity.period]} dates"
    if column.unit:
        return (
            "percentages, held as fractions"
            if column.unit == "fraction"
            else f"numbers in {unit_named(column.unit).symbol}"
        )
    return (
        "years" if quantity.unit == YEAR else {"text": "text", "flag": "yes or no"}.get(quantity.unit.kind, "numbers")
    )
