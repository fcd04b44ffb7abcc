"""The data command: how a file is read."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from reportgen.cli.options import pairs
from reportgen.cli.terminal import print_columns, progress, report
from reportgen.faults import Faults

_ENDS = 3


def data(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV, xlsx, xls or ods file.")],
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The worksheet.")] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the file clean: ISO dates first, oldest first.")] = False,
) -> None:
    """Show how a data file is read.

    Any key of a data entry may be given as an option too, such as --missing 0, --dates day-first, --decimal comma,
    --table 2, --frequency annual or --header-row 5.
    """
    from reportgen.api.read_data import reading
    from reportgen.data.csv_writer import cell_text
    from reportgen.data.reader import clean_csv

    options, faults = _entry_keys(context.args) | ({"sheet": sheet} if sheet else {}), Faults()
    with progress("Reading"):
        found = reading(file, options, faults)
    report(faults.warnings)
    if as_csv:
        sys.stdout.buffer.write(clean_csv(found).encode())
        return
    print(*found.notes, "", sep="\n")
    print_columns(list(found.columns.items()))
    table, count = found.table, len(found.table)
    rows = [list(table.columns)]
    for row in range(count) if count <= 2 * _ENDS else (*range(_ENDS), None, *range(count - _ENDS, count)):
        rows.append(
            ["…" if row is None else cell_text(column.take(row).item(), column) for column in table.columns.values()]
        )
    print()
    print_columns([[cell[:24] for cell in row[:8]] for row in rows])


def _entry_keys(arguments: list[str]) -> dict[str, object]:
    from reportgen.data.options import ReadOptions

    given: dict[str, list[str]] = {}
    words = [part for word in arguments for part in (word.split("=", 1) if word.startswith("--") else [word])]
    for position in range(0, len(words), 2):
        flag, key = words[position], words[position].removeprefix("--").replace("-", "_")
        if not flag.startswith("--") or key not in ReadOptions.model_fields or position + 1 == len(words):
            flags = ", ".join(f"--{name.replace('_', '-')}" for name in ReadOptions.model_fields)
            raise typer.BadParameter(f"{flag} is not an option with its value. The options are {flags}")
        given.setdefault(key, []).append(words[position + 1])
    return {
        key: pairs(values, "--units", "Yield=percent") if key == "units" else values[0] if len(values) == 1 else values
        for key, values in given.items()
    }
