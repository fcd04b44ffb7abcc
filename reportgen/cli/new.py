"""The ``new`` command: starts a project."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import reportgen
from reportgen.cli.terminal import print_notice
from reportgen.faults import shown_path


def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    example: Annotated[str | None, typer.Option("--from", metavar="EXAMPLE", help="Start from an example.")] = None,
) -> None:
    """Start a commented project that builds as it stands."""
    for path in reportgen.new(folder, example=example):
        print(shown_path(path))
    argument = str(folder)
    if " " in argument:
        argument = f'"{argument}"'
    print_notice(f"Edit {folder / 'scenario.yaml'}, then run: reportgen build {argument}")
