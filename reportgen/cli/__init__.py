"""The command line: thin commands over the Python API, one module a command.

``--help`` loads every one of them, so each imports what is slow to load only when it runs. A command's docstring is
its help.
"""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated

import typer

from reportgen import __version__, garbage_collection
from reportgen.cli.terminal import print_faults
from reportgen.faults import InputError

_COMMANDS = (
    "new",
    "build",
    "calc",
    "explain",
    "diff",
    "sensitivity",
    "check",
    "merge",
    "data",
    "serve",
    "verify",
    "words",
    "schema",
)
"""In the order in which ``--help`` lists them. Each is the function of its name, in the module of its name."""


def make_application(names: Iterable[str] = _COMMANDS) -> typer.Typer:
    """Return the program with these commands. Setting up the others too would add a tenth to a ``calc``."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_reportgen)
    for name in names:
        module = import_module(f"{__name__}.{name}")
        takes_any_option = name == "data"  # it takes each key of a data entry, and reads those itself
        settings = {"allow_extra_args": takes_any_option, "ignore_unknown_options": takes_any_option}
        app.command(context_settings=settings)(getattr(module, name))
    return app


def main() -> None:
    """Run the command line. It exits with 0 on success, 1 on a fault in the input, and 2 on a wrong call."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the arrays are small, and starting a thread pool is not
    os.environ.setdefault("RAYON_NUM_THREADS", "1")  # in Typst, one thread cannot reuse the memory that another frees
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # looking for them reads every installed package's metadata
    first_argument = sys.argv[1] if len(sys.argv) > 1 else ""
    if first_argument == "serve":  # it runs for hours, and pauses the collector for each build
        _run_command(first_argument)
    else:
        with garbage_collection.paused(keep_for_ever=True):  # there is no point in collecting on the way out
            _run_command(first_argument)


def _run_command(first_argument: str) -> None:
    """Run the command that the first argument names. If it names none, all are set up, for the help to list."""
    names = [first_argument] if first_argument in _COMMANDS else _COMMANDS
    try:
        app = make_application(names)
        app(prog_name="reportgen")
    except InputError as error:
        print_faults(error.faults)
        sys.exit(1)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"reportgen {__version__}")
        raise typer.Exit


def _reportgen(
    version: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_print_version)] = False,
) -> None:
    """Cost-of-capital determinations from a scenario. Start with: reportgen new FOLDER"""
