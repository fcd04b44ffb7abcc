"""The ``explain`` command: prints how one value was worked out."""

from __future__ import annotations

from typing import Annotated

import typer

import reportgen
from reportgen.cli.options import Allowed, Case, Plugins, Scenario, Settings, scenario_options
from reportgen.cli.terminal import progress_bar


def explain(
    scenario: Scenario,
    name: Annotated[str, typer.Argument(metavar="NAME[.CASE][.YEAR]", help="A value or a table.")],
    case: Case = None,
    year: Annotated[str | None, typer.Option(help="Show this year alone of a value by year.")] = None,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Print one value's derivation, down to sources, files and lines."""
    with progress_bar("Calculating"):
        derivation = reportgen.explain(
            scenario, name, case=case, year=year, **scenario_options(settings, allow, plugin)
        )
    print(derivation)
