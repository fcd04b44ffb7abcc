"""The ``sensitivity`` command: prints how a result moves with its assumptions."""

from __future__ import annotations

from typing import Annotated

import typer

import reportgen
from reportgen.cli.options import Allowed, AsJson, Case, Plugins, Scenario, Settings, scenario_options
from reportgen.cli.terminal import print_faults, print_grid, print_json, print_paragraph, progress_bar

_VARY_HELP = (
    "An assumption, alone or with its values: gearing, gearing=50%,60%, 'gearing=50% to 70% step 5%' or gearing=+-5%. "
    "gearing.2028/29 is one year of it. One gives a table and two a two-way table; none or more give a tornado."
)


def sensitivity(
    scenario: Scenario,
    result: Annotated[
        str | None, typer.Argument(metavar="[RESULT]", help="A value, a cell or a formula; by default the headline.")
    ] = None,
    vary: Annotated[list[str] | None, typer.Option(metavar="NAME[=VALUES]", help=_VARY_HELP)] = None,
    target: Annotated[str | None, typer.Option(help="Find the values at which the result is this.")] = None,
    tornado: Annotated[bool, typer.Option("--tornado", help="Give a tornado, however many are varied.")] = False,
    spread: Annotated[
        str | None, typer.Option(help="In a tornado, move what is the same in every case by this share, such as 10%.")
    ] = None,
    case: Case = None,
    as_json: AsJson = False,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Print how a result moves with its assumptions."""
    if target is not None and (tornado or spread):
        raise typer.BadParameter("a tornado has no target. Ask for the one or the other.", param_hint="--target")
    varied = _parse_vary_options(vary or [])
    options = scenario_options(settings, allow, plugin)
    with progress_bar("Calculating"):
        analysis = reportgen.sensitivity(
            scenario,
            result,
            vary=varied,
            target=target,
            tornado=tornado,
            spread=spread,
            case=case,
            **options,
        )
    print_faults(analysis.warnings)
    if as_json:
        print_json(analysis.to_json())
        return
    print(f"{analysis.exhibit.caption}, in the case {analysis.case}")
    print()
    print_grid(analysis.exhibit)
    print()
    print_paragraph(analysis.description)


def _parse_vary_options(options: list[str]) -> dict[str, list[str] | None]:
    """Return the values that each ``--vary`` gives its assumption, or ``None`` where it gives only the name."""
    varied: dict[str, list[str] | None] = {}
    for option in options:
        name, equals, values = map(str.strip, option.partition("="))
        if not name or name in varied or (equals and not values):
            raise typer.BadParameter("name each assumption once, as in gearing or gearing=50%,60%", param_hint="--vary")
        varied[name] = _split_values(values) if values else None
    return varied


def _split_values(text: str) -> list[str]:
    """Split at the commas that are outside brackets: ``1%,max(a,b)`` gives ``1%`` and ``max(a,b)``."""
    values: list[str] = []
    for piece in text.split(","):
        if values and _has_open_bracket(values[-1]):
            values[-1] += f",{piece}"
        else:
            values.append(piece)
    return values


def _has_open_bracket(text: str) -> bool:
    opened = text.count("(") + text.count("[")
    closed = text.count(")") + text.count("]")
    return opened > closed
