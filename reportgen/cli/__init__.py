"""The command line: thin commands over the Python API. Each imports what it needs only when it runs."""

from __future__ import annotations

import io
import os
import sys
from typing import Annotated

import typer

from reportgen import __version__
from reportgen.cli import calculate, data, diff, publish, sensitivity
from reportgen.cli.terminal import report
from reportgen.faults import InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    publish.new,
    publish.build,
    calculate.calc,
    calculate.explain,
    diff.diff,
    sensitivity.sensitivity,
    publish.check,
    data.data,
    publish.serve,
    publish.verify,
    publish.words,
    calculate.schema,
):
    takes_any_key = command is data.data
    app.command(context_settings={"allow_extra_args": takes_any_key, "ignore_unknown_options": takes_any_key})(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"reportgen {__version__}")
        raise typer.Exit


@app.callback()
def _reportgen(
    version: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_print_version)] = False,
) -> None:
    """Cost-of-capital determinations from a scenario. Start with: reportgen new FOLDER"""


def main() -> None:
    """Exit 0 is success, 1 a fault in the input, and 2 a wrong call."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the arrays are small, and starting a thread pool is not
    try:
        app(prog_name="reportgen")
    except InputError as error:
        report(error.faults)
        sys.exit(1)
