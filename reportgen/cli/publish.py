"""The commands that make and check documents: new, build, serve, check, verify and words."""

from __future__ import annotations

import json
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import reportgen
from reportgen.api.pipeline.request import DEFAULT_FORMATS, formats_named
from reportgen.cli.options import Allowed, Plugins, Public, Scenario, Settings, reading
from reportgen.cli.terminal import progress, report, tell
from reportgen.faults import Fault, InputError, listed, shown_path

if TYPE_CHECKING:
    from reportgen.api.build import Build

Against = Annotated[Path | None, typer.Option(metavar="OLD", help="Mark what changed since this scenario or build.")]
Strict = Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")]


def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    example: Annotated[str | None, typer.Option("--from", metavar="EXAMPLE", help="Start from an example.")] = None,
) -> None:
    """Start a commented project that builds as it stands."""
    for path in reportgen.new(folder, example=example):
        print(shown_path(path))
    name = f'"{folder}"' if " " in str(folder) else folder
    tell(f"Edit {folder / 'scenario.yaml'}, then run: reportgen build {name}")


def build(
    scenarios: Annotated[list[Path], typer.Argument(metavar="SCENARIO...", help="YAML files, or their folders.")],
    formats: Annotated[
        list[str] | None, typer.Option("--format", metavar="pdf,html,docx,xlsx", help="Or all. By default pdf,html.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write; by default output/NAME.")] = None,
    only: Annotated[
        str | None, typer.Option(metavar="SECTION", help="One chapter or appendix: its id or number.")
    ] = None,
    against: Against = None,
    public: Public = False,
    no_annexes: Annotated[bool, typer.Option("--no-annexes", help="Build the main document alone.")] = False,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Reuse nothing from earlier builds.")] = False,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Write a scenario's documents, with a manifest."""
    try:
        chosen = formats_named(",".join(formats or DEFAULT_FORMATS))
    except InputError as error:
        raise typer.BadParameter(f"{error.faults[0].cause}. {error.faults[0].remedy}", param_hint="--format") from None
    try:
        with progress() as stage:
            built = reportgen.build(
                scenarios,
                formats=chosen,
                out=out,
                only=only,
                against=against,
                public=public,
                annexes=not no_annexes,
                cache=not no_cache,
                progress=stage,
                **reading(settings, allow, plugin),
            )
    except reportgen.IncompleteBuildError as error:
        _announce(error.built)
        raise
    report(built.warnings)
    _announce(built)


def serve(
    scenario: Scenario,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port; by default any free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open the page.")] = False,
    against: Against = None,
    public: Public = False,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Preview the HTML on this machine, rebuilding on every save."""
    import webbrowser

    def rebuilt(faults: tuple[Fault, ...]) -> None:
        report(faults)
        tell("Failed." if any(fault.severity == "error" for fault in faults) else "Built.")

    options = reading(settings, allow, plugin)
    with reportgen.serve(scenario, port=port, public=public, against=against, rebuilt=rebuilt, **options) as preview:
        print(preview.url, flush=True)
        tell("Press Ctrl-C to stop.")
        if sys.stdout.isatty() and not no_browser:
            webbrowser.open(preview.url)
        with suppress(KeyboardInterrupt):
            while True:
                time.sleep(60)


def check(
    scenario: Scenario,
    strict: Strict = False,
    public: Public = False,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Find every fault that a build would, and figures typed into prose. Writes nothing."""
    with progress() as stage:
        faults = reportgen.check(scenario, public=public, progress=stage, **reading(settings, allow, plugin))
    _conclude(faults, "No faults found.", strict=strict)


def verify(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A build's folder.")], strict: Strict = False
) -> None:
    """Check published files against their manifest."""
    _conclude(reportgen.verify(folder), "Every file is as it was built.", strict=strict)


def words(scenario: Scenario, settings: Settings = None, allow: Allowed = None, plugin: Plugins = None) -> None:
    """Print the fixed words that a document uses, as an overlay to translate."""
    from reportgen.api.check import fixed_words

    print("document:\n  words:")
    for phrase, replacement in fixed_words(scenario, **reading(settings, allow, plugin)).items():
        print(f"    {json.dumps(phrase, ensure_ascii=False)}: {json.dumps(replacement, ensure_ascii=False)}")


def _announce(built: Build) -> None:
    if built.withheld:
        tell(f"Withheld: {listed(built.withheld)}.")
    if built.released:
        tell(f"Released, though derived from what is withheld: {listed(built.released)}.")
    for path in built.files:
        print(shown_path(path))


def _conclude(faults: tuple[Fault, ...], all_well: str, *, strict: bool) -> None:
    report(faults)
    errors = sum(fault.severity == "error" for fault in faults)
    counts = {"error": errors, "warning": len(faults) - errors}
    print(
        listed(f"{count} {word}{'s' * (count != 1)}" for word, count in counts.items() if count) + "."
        if faults
        else all_well
    )
    if errors or (strict and faults):
        raise typer.Exit(1)
