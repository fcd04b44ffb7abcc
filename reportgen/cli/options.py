"""The arguments and options that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, TypedDict

import typer

Scenario = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="A YAML file, or a folder that holds scenario.yaml.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME[.CASE]=VALUE", help="Override an assumption. May be repeated."),
]
Allowed = Annotated[
    list[Path] | None, typer.Option("--allow", metavar="DIR", help="Let the scenario read this folder too.")
]
Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="Run a Python file that adds functions, estimators or charts."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Public = Annotated[
    bool, typer.Option("--public", help="Withhold whatever is confidential, and all that derives from it.")
]


class ScenarioOptions(TypedDict):
    set: dict[str, str]
    allow: list[Path]
    plugins: list[Path]


def reading(settings: list[str] | None, allow: list[Path] | None, plugins: list[Path] | None) -> ScenarioOptions:
    """The shared options as the API's keyword arguments."""
    return {"set": pairs(settings, "--set", "gearing=60%"), "allow": allow or [], "plugins": plugins or []}


def pairs(given: list[str] | None, flag: str, example: str) -> dict[str, str]:
    found = {}
    for pair in given or ():
        name, _, value = (part.strip() for part in pair.partition("="))
        if not name or not value:
            raise typer.BadParameter(f"{pair} is not NAME=VALUE. Write, for example, {flag} {example}", param_hint=flag)
        found[name] = value
    return found
