"""The command that varies assumptions: sensitivity."""

from __future__ import annotations

import re
import textwrap
from typing import Annotated

import typer

import reportgen
from reportgen.cli.calculate import print_grid
from reportgen.cli.options import Allowed, AsJson, Plugins, Scenario, Settings, reading
from reportgen.cli.terminal import print_json, progress, report

_VARY = (
    "An assumption, alone or with its values: gearing, gearing=50%,60%, 'gearing=50% to 70% step 5%' or gearing=+-5%. "
    "One gives a table and two a grid; none or more give a tornado."
)


def sensitivity(
    scenario: Scenario,
    result: Annotated[
        str | None, typer.Argument(metavar="[RESULT]", help="A value, a cell or a formula; by default the headline.")
    ] = None,
    vary: Annotated[list[str] | None, typer.Option(metavar="NAME[=VALUES]", help=_VARY)] = None,
    target: Annotated[str | None, typer.Option(help="Find the values at which the result is this.")] = None,
    tornado: Annotated[bool, typer.Option("--tornado", help="Give a tornado, however many are varied.")] = False,
    spread: Annotated[
        str | None, typer.Option(help="In a tornado, move what is the same in every case by this share, such as 10%.")
    ] = None,
    case: Annotated[str | None, typer.Option(help="The case; by default the preferred one.")] = None,
    as_json: AsJson = False,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Print how a result moves with its assumptions."""
    if target is not None and (tornado or spread):
        raise typer.BadParameter("a tornado has no target. Ask for the one or the other.", param_hint="--target")
    varied, shared = _varied(vary or []), reading(settings, allow, plugin)
    with progress("Calculating"):
        found = reportgen.sensitivity(
            scenario, result, vary=varied, target=target, tornado=tornado, spread=spread, case=case, **shared
        )
    report(found.warnings)
    if as_json:
        print_json(found.to_json())
        return
    print(f"{found.exhibit.caption}, in the case {found.case}\n")
    print_grid(found.exhibit)
    print("\n" + textwrap.fill(found.description, 100))


def _varied(given: list[str]) -> dict[str, list[str] | None]:
    varied: dict[str, list[str] | None] = {}
    for option in given:
        name, equals, values = (part.strip() for part in option.partition("="))
        if not name or name in varied or (equals and not values):
            raise typer.BadParameter("name each assumption once, as in gearing or gearing=50%,60%", param_hint="--vary")
        varied[name] = _split(values) if values else None
    return varied


def _split(values: str) -> list[str]:
    """The values between commas, other than those within a function's brackets."""
    parts: list[str] = []
    for piece in values.split(","):
        if parts and len(re.findall(r"[(\[]", parts[-1])) > len(re.findall(r"[)\]]", parts[-1])):
            parts[-1] += f",{piece}"
        else:
            parts.append(piece)
    return parts
