"""The ``build`` command: writes a scenario's documents."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import reportgen
from reportgen.api.pipeline.formats import FORMATS, parse_formats
from reportgen.api.pipeline.request import DEFAULT_FORMATS
from reportgen.cli.options import Against, Allowed, PdfEngine, Plugins, Public, Settings, scenario_options
from reportgen.cli.terminal import print_faults, print_notice, progress_bar
from reportgen.faults import InputError, listed, shown_path

if TYPE_CHECKING:
    from reportgen.api.build import Build

_FORMAT_CHOICES = ",".join(FORMATS)
_FORMAT_HELP = f"Or all. By default {','.join(DEFAULT_FORMATS)}."


def build(
    scenarios: Annotated[list[Path], typer.Argument(metavar="SCENARIO...", help="YAML files, or their folders.")],
    formats: Annotated[list[str] | None, typer.Option("--format", metavar=_FORMAT_CHOICES, help=_FORMAT_HELP)] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write; by default output/NAME.")] = None,
    only: Annotated[
        str | None, typer.Option(metavar="SECTION", help="One chapter or appendix: its id or number.")
    ] = None,
    against: Against = None,
    public: Public = False,
    company: Annotated[
        str | None,
        typer.Option("--for", metavar="NAME", help="One company's annex: the public version, with its own figures."),
    ] = None,
    engine: PdfEngine = None,
    no_annexes: Annotated[bool, typer.Option("--no-annexes", help="Build the main document alone.")] = False,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Reuse nothing from earlier builds.")] = False,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Write a scenario's documents, with a manifest."""
    chosen_formats = _parse_format_options(formats)
    try:
        with progress_bar() as show_stage:
            built = reportgen.build(
                scenarios,
                formats=chosen_formats,
                out=out,
                only=only,
                against=against,
                public=public,
                company=company,
                engine=engine,
                annexes=not no_annexes,
                cache=not no_cache,
                progress=show_stage,
                **scenario_options(settings, allow, plugin),
            )
    except reportgen.IncompleteBuildError as error:
        _print_build(error.built)
        raise
    print_faults(built.warnings)
    _print_build(built)


def _parse_format_options(formats: list[str] | None) -> tuple[str, ...]:
    """Return the formats that each ``--format`` names. A wrong one is a wrong call, and not a fault in the input."""
    try:
        return parse_formats(",".join(formats or DEFAULT_FORMATS))
    except InputError as error:
        fault = error.faults[0]
        raise typer.BadParameter(f"{fault.cause}. {fault.remedy}", param_hint="--format") from None


def _print_unprinted(tables: tuple[str, ...]) -> None:
    """List what goes out on no page: in a sentence if it is little, and otherwise with a line for each table."""
    opening = "In the workbook or the manifest, though on no page:"
    if len(listed(tables)) <= len(opening):
        print_notice(f"{opening} {listed(tables)}.")
        return
    print_notice(opening)
    for table in tables:
        print_notice(f"  {table}")


def _print_build(built: Build) -> None:
    for notice in built.notices:
        print_notice(notice)
    if built.kept_back:
        print_notice(f"Withheld: {listed(built.kept_back)}.")
    for reason in built.reasons_withheld:
        print_notice(f"  {reason}")
    if built.released:
        print_notice(f"Released, though derived from what is withheld: {listed(built.released)}.")
    if built.accepted_risks:
        print_notice(f"Can be worked back, as you have accepted: {'; '.join(built.accepted_risks)}.")
    if built.unprinted:
        _print_unprinted(built.unprinted)
    for path in built.files:
        print(shown_path(path))
