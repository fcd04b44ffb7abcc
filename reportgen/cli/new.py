"""The ``new`` command: starts a project."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import reportgen
from reportgen.cli.terminal import print_faults, print_notice
from reportgen.faults import Fault, plural, shown_path

_MOST_NOTES_SHOWN = 20


def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    origin: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="EXAMPLE|FILE", help="Start from an example, a Word document or an Excel model."
        ),
    ] = None,
) -> None:
    """Start a commented project that builds as it stands."""
    notes: list[Fault] = []
    summary: list[str] = []
    is_file = origin is not None and bool(Path(origin).suffix)
    if is_file:
        paths = reportgen.new(folder, source=origin, notify=notes.append, progress=summary.append)
    else:
        paths = reportgen.new(folder, example=origin)
    for path in paths:
        print(shown_path(path))
    if notes:
        print_faults(notes[:_MOST_NOTES_SHOWN])
    if summary:
        print_notice("\n".join(summary))
    elif notes:
        count = f"{len(notes):,} {plural(len(notes), 'note')}"
        print_notice(f"{folder / 'import-notes.txt'} has {count} on what was not carried as it stood.")
    argument = str(folder)
    if " " in argument:
        argument = f'"{argument}"'
    if is_file and not summary:
        print_notice(
            f"Run: reportgen build {argument}\nThen, for the figures that are typed: reportgen check {argument}"
        )
    else:
        print_notice(f"Edit {folder / 'scenario.yaml'}, then run: reportgen build {argument}")
