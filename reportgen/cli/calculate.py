"""The commands that print results: calc, explain and schema."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

import reportgen
from reportgen.cli.options import Allowed, AsJson, Plugins, Scenario, Settings, reading
from reportgen.cli.terminal import print_columns, print_json, progress, report

if TYPE_CHECKING:
    from reportgen.engine.results import Results
    from reportgen.exhibits.exhibit import Grid

_MOST_ROWS = 30


def calc(
    scenario: Scenario,
    as_json: AsJson = False,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Print a scenario's results."""
    with progress("Calculating"):
        results = reportgen.calc(scenario, **reading(settings, allow, plugin))
    report(results.warnings)
    if as_json:
        print_json(results.to_json())
        return
    names = [name for name in results.value_names if name not in results.default_zeros]
    rows = [[name, *(results.text(name, case) for case in results.cases)] for name in names]
    print_columns([["", *results.cases], *rows], right=range(1, len(results.cases) + 1))
    for name in results.table_names:
        _print_table(results, name)


def explain(
    scenario: Scenario,
    name: Annotated[str, typer.Argument(metavar="NAME[.CASE]", help="A value or a table.")],
    case: Annotated[str | None, typer.Option(help="The case; by default the preferred one.")] = None,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Print one value's derivation, down to sources, files and lines."""
    with progress("Calculating"):
        derivation = reportgen.explain(scenario, name, case=case, **reading(settings, allow, plugin))
    print(derivation)


def schema() -> None:
    """Print the JSON Schema with which editors complete a scenario's keys."""
    from reportgen.api.schema import scenario_schema

    print_json(scenario_schema())


def print_grid(grid: Grid) -> None:
    rows = [
        [text for cell in row.cells for text in (cell.text, *[""] * (cell.span - 1))]
        for row in (*grid.header, *grid.body)
    ]
    print_columns(rows, right=[at for at, cell in enumerate(grid.header[-1].cells) if cell.numeric])


def _print_table(results: Results, name: str) -> None:
    from reportgen.data.table import Table
    from reportgen.exhibits.data_table import data_table

    table = results.node(name).content
    assert isinstance(table, Table)
    case = f", in the case {results.scenario.default_case}" if results.differs(name) else ""
    print(
        f"\n{name}: {len(table):,} row{'s' * (len(table) != 1)}{case}"
        + " (--json prints them)" * (len(table) > _MOST_ROWS)
    )
    if len(table) <= _MOST_ROWS:
        print_grid(data_table(table, results.notation, columns={column: column for column in table.columns}))
