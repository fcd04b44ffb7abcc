"""The ``calc`` command: prints a scenario's values and tables."""

from __future__ import annotations

from typing import TYPE_CHECKING

import reportgen
from reportgen.cli.options import Allowed, AsJson, Plugins, Scenario, Settings, scenario_options
from reportgen.cli.terminal import print_columns, print_faults, print_grid, print_json, progress_bar
from reportgen.faults import plural

if TYPE_CHECKING:
    from reportgen.engine.results import Results

_MOST_ROWS = 30


def calc(
    scenario: Scenario,
    as_json: AsJson = False,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Print a scenario's results."""
    with progress_bar("Calculating"):
        results = reportgen.calc(scenario, **scenario_options(settings, allow, plugin))
    print_faults(results.warnings)
    if as_json:
        print_json(results.to_json())
        return
    _print_values(results)
    _print_values_by_year(results)
    for name in results.table_names:
        _print_table(results, name)


def _print_values(results: Results) -> None:
    """Print a row for each value and a column for each case, leaving out the zeros that a method supplies."""
    rows = [["", *results.cases]]
    for name in results.value_names:
        if name not in results.default_zeros and not results.is_by_year(name):
            texts = [results.text(name, case) for case in results.cases]
            rows.append([name, *texts])
    print_columns(rows, flush_right=range(1, len(results.cases) + 1))


def _print_values_by_year(results: Results) -> None:
    """Print a column for each year, and a row for each value by year or, where its cases differ, for each of those."""
    rows = [["", *results.years]]
    for name in filter(results.is_by_year, results.value_names):
        titles = {results.scenario.default_case: name}
        if results.differs(name):
            titles = {case: f"{name}.{case}" for case in results.cases}
        for case, title in titles.items():
            rows.append([title, *(results.text(name, case, year) for year in results.years)])
    if len(rows) > 1:
        print()
        print_columns(rows, flush_right=range(1, len(results.years) + 1))


def _print_table(results: Results, name: str) -> None:
    """Print a table in the default case, or only its size if it is long."""
    from reportgen.exhibits.data_table import data_table

    table = results.table_content(name)
    row_count = len(table)
    heading = f"\n{name}: {row_count:,} {plural(row_count, 'row')}"
    if results.differs(name):
        heading += f", in the case {results.scenario.default_case}"
    if row_count > _MOST_ROWS:
        print(f"{heading} (--json prints them)")
        return
    print(heading)
    titles = {column: column for column in table.columns}  # the names that a formula would use, and not the labels
    print_grid(data_table(table, results.notation, columns=titles))
