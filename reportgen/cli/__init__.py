"""The command line: thin commands over the Python API. Each imports what it needs only when it runs."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated

import typer

from reportgen import __version__, garbage_collection
from reportgen.cli.terminal import report
from reportgen.faults import InputError

_COMMANDS = {
    "new": "publish",
    "build": "publish",
    "calc": "calculate",
    "explain": "calculate",
    "diff": "diff",
    "sensitivity": "sensitivity",
    "check": "publish",
    "data": "data",
    "serve": "publish",
    "verify": "publish",
    "words": "publish",
    "schema": "calculate",
}


def application(names: Iterable[str] = _COMMANDS) -> typer.Typer:
    """The program with these commands. Setting up the others too would add a tenth to a ``calc``."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_reportgen)
    for name in names:
        takes_any_key = {"allow_extra_args": name == "data", "ignore_unknown_options": name == "data"}
        app.command(context_settings=takes_any_key)(getattr(import_module(f"{__name__}.{_COMMANDS[name]}"), name))
    return app


def main() -> None:
    """Exit 0 is success, 1 a fault in the input, and 2 a wrong call."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the arrays are small, and starting a thread pool is not
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # looking for them reads every installed package's metadata
    if sys.argv[1:2] == ["serve"]:  # it runs for hours, and pauses the collector for each build
        _run_command()
    else:
        with garbage_collection.paused(keep_for_ever=True):  # there is no point in collecting on the way out
            _run_command()


def _run_command() -> None:
    named = [name for name in sys.argv[1:2] if name in _COMMANDS]
    try:
        application(named or _COMMANDS)(prog_name="reportgen")
    except InputError as error:
        report(error.faults)
        sys.exit(1)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"reportgen {__version__}")
        raise typer.Exit


def _reportgen(
    version: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_print_version)] = False,
) -> None:
    """Cost-of-capital determinations from a scenario. Start with: reportgen new FOLDER"""
