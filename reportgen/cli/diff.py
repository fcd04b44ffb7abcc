"""The ``diff`` command: prints what changed between two versions."""

from __future__ import annotations

from dataclasses import replace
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
_MOST_RESULTS_HINTED = 3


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
        _print_all(comparison)


def _print_all(comparison: Comparison) -> None:
    """Print what changed in the main document, and then in each annex."""
    annexes = comparison.annexes
    has_other_annexes = annexes.changed or annexes.added or annexes.removed
    _print_comparison(comparison)
    if not comparison.has_changes:
        if has_other_annexes or annexes.not_compared or annexes.may_be_withheld:
            print("No assumption, data, formula or result of the main document has changed.")
        else:
            print("No assumption, data, formula or result has changed.")

    for word, annex in annexes.changed.items():
        print(f"\nAnnex {word}\n")
        _print_comparison(_without_inputs_of(comparison, annex))
    if annexes.added:
        print_paragraph(f"Annexes added: {listed(annexes.added)}.")
    if annexes.removed:
        print_paragraph(f"Annexes removed: {listed(annexes.removed)}.")
    if annexes.not_compared:
        print_paragraph(
            f"Annexes not compared, since a version lacks them or has a fault: {listed(annexes.not_compared)}."
        )
    if annexes.may_be_withheld:
        print_paragraph("A public build leaves out the annex of any confidential row, so none such is compared.")


def _without_inputs_of(main: Comparison, annex: Comparison) -> Comparison:
    """Leave out the changes to an annex's inputs that have been printed for the main document."""
    entries = tuple(change for change in annex.entries if change not in main.entries)
    data = {}
    for name, change in annex.data.items():
        if name not in main.data or main.data[name].to_json() != change.to_json():
            data[name] = change
    return replace(annex, entries=entries, data=data)


def _print_comparison(comparison: Comparison) -> None:
    """Print the tables of a marked document's appendix, under the names that the scenario uses."""
    from reportgen.engine.compare.by_year import each_year
    from reportgen.exhibits.bridges import bridge_tables, bridged_results, why_not_split
    from reportgen.exhibits.changes import DisplayNames, inputs_table
    from reportgen.exhibits.moved_results import results_tables

    naming = DisplayNames(comparison, labels=False)
    bridged_names = bridged_results(comparison)
    inputs = inputs_table(comparison, naming)
    if inputs:
        _print_inputs(inputs)
    for grid in (*results_tables(comparison, naming), *bridge_tables(comparison, bridged_names, naming)):
        _print_figures(grid)
    for name, moves in comparison.headlines.items():
        if name in bridged_names:
            continue
        for year, move in each_year(moves).items():
            subject = f"{name} for {year}" if year else name
            old, new = map(comparison.notation.show, (move.old, move.new))
            print_paragraph(f"In the preferred case, {subject} was {old} and is now {new}.")
    if unsplit := why_not_split(comparison, naming):
        print_paragraph(unsplit)
    if unexplained := _unexplained_results(comparison):
        print_paragraph(f"To see why {listed(unexplained, 'or')} moved, list it under document.headline.")
    if comparison.tables:
        print_paragraph(f"Tables that moved (--json has the cells): {listed(comparison.tables)}.")
    if withheld := sorted([*(comparison.old.withheld | comparison.new.withheld), *comparison.withheld_parts]):
        print_paragraph(f"Not compared, since a public build withholds them: {listed(withheld)}.")


def _unexplained_results(comparison: Comparison) -> list[str]:
    """The first few final results that moved, if the headline is left to its default."""
    new = comparison.new
    if new.scenario.keys.document.headline:
        return []
    read = {source.name for sources in new.inputs.values() for source in sources}
    # A table that nothing reads, such as a sensitivity, does not make a mere step of the result that it reads.
    steps: set[str] = set()
    calculated = set()
    for node_id, sources in new.inputs.items():
        if node_id.name in read or node_id.name in comparison.changed:
            steps.update(source.name for source in sources if source.name != node_id.name)
        if sources:
            calculated.add(node_id.name)
    names = []
    for name in comparison.changed:
        if name in steps or name in new.headline or name not in calculated:
            continue
        if "wacc" not in name:  # its other forms move for the reasons that are given
            names.append(name)
    return names[:_MOST_RESULTS_HINTED]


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
