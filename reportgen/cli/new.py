"""The ``new`` command: starts a project."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import reportgen
from reportgen.cli.terminal import print_faults, print_notice
from reportgen.faults import Fault, InputError, listed, plural, shown_path

_MOST_NOTES_SHOWN = 20


def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    origins: Annotated[
        list[str] | None,
        typer.Option(
            "--from",
            metavar="EXAMPLE|FILE",
            help="Start from an example, a Word document or an Excel model. Give it twice to join the last two.",
        ),
    ] = None,
) -> None:
    """Start a commented project that builds as it stands."""
    notes: list[Fault] = []
    summary: list[str] = []
    files = [origin for origin in origins or () if Path(origin).suffix]
    examples = [origin for origin in origins or () if origin not in files]
    if len(examples) > 1:
        raise InputError(f"a project cannot start from {listed(examples)} together", "Name one example.")
    example = next(iter(examples), None)
    paths = reportgen.new(folder, example=example, source=files, notify=notes.append, progress=summary.append)
    for path in paths:
        print(shown_path(path))
    if notes:
        print_faults(notes[:_MOST_NOTES_SHOWN])
    if summary:
        print_notice("\n".join(summary))
    notes_file = folder / "import-notes.txt"
    if notes and notes_file in paths:
        count = f"{len(notes):,} {plural(len(notes), 'note')}"
        print_notice(f"{notes_file} has {count} on what was not carried as it stood.")
    argument = str(folder)
    if " " in argument:
        argument = f'"{argument}"'
    if notes_file in paths:
        print_notice(
            f"Run: reportgen build {argument}\nThen, for the figures that are typed: reportgen check {argument}"
        )
    else:
        print_notice(f"Edit {folder / 'scenario.yaml'}, then run: reportgen build {argument}")
