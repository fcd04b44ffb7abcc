"""The ``diff`` command: prints what changed between two versions."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import reportgen
from reportgen.cli.options import Allowed, AsJson, Plugins, Settings, scenario_options
from reportgen.cli.terminal import print_columns, print_faults, print_json, print_paragraph, progress_bar
from reportgen.faults import listed

if TYPE_CHECKING:
    from reportgen.engine.compare.comparison import Comparison
    from reportgen.exhibits.exhibit import Grid

_INDENT = "  "


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A scenario, or the folder of an earlier build.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="A scenario or a build. --set applies to this one.")],
    as_json: AsJson = False,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Print what moved, and why."""
    with progress_bar("Comparing"):
        comparison = reportgen.diff(old, new, **scenario_options(settings, allow, plugin))
    print_faults(comparison.warnings)
    if as_json:
        print_json(comparison.to_json())
    else:
        _print_comparison(comparison)


def _print_comparison(comparison: Comparison) -> None:
    """Print the tables of a marked document's appendix, under the names that the scenario uses."""
    from reportgen.exhibits.bridges import bridge_table, bridged_results
    from reportgen.exhibits.changes import DisplayNames, inputs_table, results_table

    naming = DisplayNames(comparison, labels=False)
    bridged_names = bridged_results(comparison)
    inputs = inputs_table(comparison, naming)
    results = results_table(comparison, naming)
    if inputs:
        _print_inputs(inputs)
    if results:
        _print_figures(results)
    if bridged_names:
        _print_figures(bridge_table(comparison, bridged_names, naming))
    if comparison.tables:
        print_paragraph(f"Tables that moved (--json has the cells): {listed(comparison.tables)}.")
    if withheld := sorted(comparison.old.withheld | comparison.new.withheld):
        print_paragraph(f"Not compared, since a public build withholds them: {listed(withheld)}.")
    if not (inputs or results or comparison.tables):
        print("No assumption, data, formula or result has changed.")


def _print_inputs(grid: Grid) -> None:
    """Print one line a change, since a formula or a note is too long for a column."""
    print(grid.caption)
    for row in grid.body:
        match [cell.text for cell in row.cells]:
            case [group]:
                print(f"  {group}")
            case [name, sentences]:
                print(f"    {name}  {sentences}")
            case texts:
                name, what, before, after = texts
                print(f"    {name}  {what}: {before} → {after}")
    print()


def _print_figures(grid: Grid) -> None:
    """Print a table in columns under its caption, with the rows of each group set in from the group's title."""
    has_groups = any(row.kind == "group" for row in grid.body)
    rows = []
    for row in (*grid.header, *grid.body):
        texts = [cell.text for cell in row.cells]
        texts += [""] * (grid.width - len(texts))
        indent = _INDENT
        if has_groups and row.kind != "group":
            indent += _INDENT
        texts[0] = indent + texts[0]
        rows.append(texts)

    print(grid.caption)
    print_columns(rows, flush_right=range(grid.stub, grid.width))
    for note in grid.notes:
        print_paragraph(note.text, indent=_INDENT)
    print()
