"""The ``data`` command: shows how a data file is read."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reportgen.cli.options import parse_pairs
from reportgen.cli.terminal import print_columns, print_faults, print_or_write, progress_bar
from reportgen.faults import Faults

if TYPE_CHECKING:
    from reportgen.data.table import Table

_ROWS_AT_EACH_END = 3
_MOST_COLUMNS = 8
_WIDEST_CELL = 24
_BYTE_ORDER_MARK = "\ufeff"  # without it, Excel reads UTF-8 as Windows-1252


def data(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV, xlsx, xls or ods file.")],
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The worksheet.")] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the file clean: ISO dates first, oldest first.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write that to a new CSV file, for Excel.")] = None,
) -> None:
    """Show how a data file is read.

    Any key of a data entry may be given as an option too, such as --missing 0, --dates day-first, --decimal comma,
    --table 2, --frequency annual or --header-row 5.
    """
    from reportgen.api.data import read_data_file
    from reportgen.data.reader import clean_csv

    options = _parse_entry_keys(context.args)
    if sheet:
        options["sheet"] = sheet
    faults = Faults()
    with progress_bar("Reading"):
        reading = read_data_file(file, options, faults)
    print_faults(faults.warnings)
    if out:
        print_or_write(_BYTE_ORDER_MARK + clean_csv(reading), out)
        return
    if as_csv:
        sys.stdout.buffer.write(clean_csv(reading).encode())
        return
    for note in reading.notes:
        print(note)
    print()
    print_columns(list(reading.columns.items()))
    print()
    _print_sample(reading.table)


def _print_sample(table: Table) -> None:
    """Print the first and last rows of a table's first few columns."""
    row_count = len(table)
    rows = [list(table.columns)]
    if row_count <= 2 * _ROWS_AT_EACH_END:
        rows += _row_texts(table, range(row_count))
    else:
        rows += _row_texts(table, range(_ROWS_AT_EACH_END))
        rows.append(["…" for _ in table.columns])
        rows += _row_texts(table, range(row_count - _ROWS_AT_EACH_END, row_count))

    clipped_rows = []
    for row in rows:
        clipped_rows.append([cell[:_WIDEST_CELL] for cell in row[:_MOST_COLUMNS]])
    print_columns(clipped_rows)


def _row_texts(table: Table, rows: range) -> list[list[str]]:
    from reportgen.data.csv_writer import spell_value

    columns = table.columns.values()
    texts = []
    for row in rows:
        texts.append([spell_value(column.take(row).item(), column) for column in columns])
    return texts


def _parse_entry_keys(arguments: list[str]) -> dict[str, object]:
    """Turn options into a data entry's keys: ``--header-row 5`` into ``header_row``. One that is repeated is a list."""
    keys: dict[str, object] = {}
    for key, values in _values_by_key(arguments).items():
        if key == "units":
            keys[key] = parse_pairs(values, flag="--units", example="Yield=percent")
        elif len(values) == 1:
            keys[key] = values[0]
        else:
            keys[key] = values
    return keys


def _values_by_key(arguments: list[str]) -> dict[str, list[str]]:
    """Read the arguments as ``--key value`` or ``--key=value``, and refuse a key that a data entry does not have."""
    from reportgen.data.options import ReadOptions

    words = []
    for argument in arguments:
        if argument.startswith("--"):
            words.extend(argument.split("=", 1))
        else:
            words.append(argument)

    values: dict[str, list[str]] = {}
    for position in range(0, len(words), 2):
        flag = words[position]
        key = flag.removeprefix("--").replace("-", "_")
        is_known = flag.startswith("--") and key in ReadOptions.model_fields
        has_value = position + 1 < len(words)
        if not is_known or not has_value:
            known_flags = ", ".join(f"--{name.replace('_', '-')}" for name in ReadOptions.model_fields)
            raise typer.BadParameter(f"{flag} is not an option with its value. The options are {known_flags}")
        values.setdefault(key, []).append(words[position + 1])
    return values
