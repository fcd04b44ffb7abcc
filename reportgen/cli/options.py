"""The arguments and options that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, TypedDict

import typer

from reportgen.faults import InputError
from reportgen.publish.pdf.engines import ENGINES, parse_engine


def _check_engine(name: str | None) -> str | None:
    """A wrong engine is a wrong call, and not a fault in the input."""
    try:
        return parse_engine(name)
    except InputError as error:
        fault = error.faults[0]
        raise typer.BadParameter(f"{fault.cause}. {fault.remedy}") from None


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
OutFile = Annotated[
    Path | None, typer.Option("--out", metavar="FILE", help="Write a new file, in UTF-8, in place of printing.")
]
Public = Annotated[
    bool, typer.Option("--public", help="Withhold whatever is confidential, and all that derives from it.")
]
Against = Annotated[Path | None, typer.Option(metavar="OLD", help="Mark what changed since this scenario or build.")]
PdfEngine = Annotated[
    str | None,
    typer.Option(
        metavar="|".join(ENGINES),
        callback=_check_engine,
        help="What lays out the PDF; by default as the scenario says.",
    ),
]
Case = Annotated[str | None, typer.Option(help="The case; by default the preferred one.")]
Strict = Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")]


class ScenarioOptions(TypedDict):
    """The keyword arguments that every function of the API which reads a scenario takes."""

    set: dict[str, str]
    allow: list[Path]
    plugins: list[Path]


def scenario_options(
    settings: list[str] | None, allow: list[Path] | None, plugins: list[Path] | None
) -> ScenarioOptions:
    """Turn ``--set``, ``--allow`` and ``--plugin`` into the API's keyword arguments."""
    return {
        "set": parse_pairs(settings or [], flag="--set", example="gearing=60%"),
        "allow": allow or [],
        "plugins": plugins or [],
    }


def parse_pairs(pairs: list[str], *, flag: str, example: str) -> dict[str, str]:
    """Read each ``NAME=VALUE`` that was given to a flag. Refuse anything else, showing the example."""
    values = {}
    for pair in pairs:
        name, _, value = map(str.strip, pair.partition("="))
        if not name or not value:
            raise typer.BadParameter(f"{pair} is not NAME=VALUE. Write, for example, {flag} {example}", param_hint=flag)
        values[name] = value
    return values
