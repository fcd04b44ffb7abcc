"""The command that compares two versions: diff."""

from __future__ import annotations

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import reportgen
from reportgen.cli.options import Allowed, AsJson, Plugins, Settings, reading
from reportgen.cli.terminal import print_columns, print_json, progress, report
from reportgen.faults import listed

if TYPE_CHECKING:
    from reportgen.engine.compare.comparison import Comparison
    from reportgen.exhibits.exhibit import Grid

_WIDTH = 100


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A scenario, or the folder of an earlier build.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="A scenario or a build. --set applies to this one.")],
    as_json: AsJson = False,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Print what moved, and why."""
    with progress("Comparing"):
        comparison = reportgen.diff(old, new, **reading(settings, allow, plugin))
    report(comparison.warnings)
    if as_json:
        print_json(comparison.to_json())
    else:
        _print_comparison(comparison)


def _print_comparison(comparison: Comparison) -> None:
    from reportgen.exhibits.bridges import bridge_table, bridged_results
    from reportgen.exhibits.changes import Naming, inputs_table, results_table

    naming, names = Naming(comparison, labels=False), bridged_results(comparison)
    inputs, results = inputs_table(comparison, naming), results_table(comparison, naming)
    if inputs:
        _print_inputs(inputs)
    for grid in filter(None, [results, bridge_table(comparison, names, naming) if names else None]):
        _print_figures(grid)
    if comparison.tables:
        print(textwrap.fill(f"Tables that moved (--json has the cells): {listed(comparison.tables)}.", _WIDTH))
    if withheld := sorted(comparison.old.withheld | comparison.new.withheld):
        print(textwrap.fill(f"Not compared, since a public build withholds them: {listed(withheld)}.", _WIDTH))
    if not (inputs or results or comparison.tables):
        print("No assumption, data, formula or result has changed.")


def _print_inputs(grid: Grid) -> None:
    """One line a change, since a formula or a note is too long for a column."""
    print(grid.caption)
    for row in grid.body:
        first, *rest = (cell.text for cell in row.cells)
        told = f"{rest[0]}: {rest[1]} → {rest[2]}" if len(rest) > 1 else "".join(rest)
        print(f"    {first}  {told}" if rest else f"  {first}")
    print()


def _print_figures(grid: Grid) -> None:
    rows = [
        [cell.text for cell in row.cells] + [""] * (grid.width - len(row.cells)) for row in (*grid.header, *grid.body)
    ]
    grouped = any(row.kind == "group" for row in grid.body)
    for row, cells in zip((*grid.header, *grid.body), rows, strict=True):
        cells[0] = "  " * (1 + (grouped and row.kind != "group")) + cells[0]
    print(grid.caption)
    print_columns(rows, right=range(grid.stub, grid.width))
    print(
        *(textwrap.fill(note.text, _WIDTH, initial_indent="  ", subsequent_indent="  ") for note in grid.notes),
        "",
        sep="\n",
    )
