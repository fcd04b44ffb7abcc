"""Prints to the terminal. Results go to standard output; progress, warnings and faults go to standard error."""

from __future__ import annotations

import json
import re
import sys
import textwrap
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from reportgen.faults import Fault, InputError, listed, plural

if TYPE_CHECKING:
    from reportgen.exhibits.exhibit import Grid

_LINE_WIDTH = 100


def print_faults(faults: Iterable[Fault]) -> None:
    for fault in faults:
        print(fault, file=sys.stderr)


def print_notice(message: str) -> None:
    print(message, file=sys.stderr)


def print_verdict(faults: Sequence[Fault], all_well: str, *, strict: bool) -> None:
    """Print a check's faults and their count, or else ``all_well``. Exit with 1 on an error, or any fault if strict."""
    if not faults:
        print(all_well)
        return
    print_faults(faults)
    error_count = sum(fault.severity == "error" for fault in faults)
    warning_count = len(faults) - error_count
    counts = []
    if error_count:
        counts.append(f"{error_count} {plural(error_count, 'error')}")
    if warning_count:
        counts.append(f"{warning_count} {plural(warning_count, 'warning')}")
    print(f"{listed(counts)}.")
    if error_count or strict:
        raise typer.Exit(1)


def print_json(content: object, out: Path | None = None) -> None:
    """Print JSON, or write it to a file. What PowerShell may redirect is kept to ASCII, which it cannot garble."""
    may_be_garbled = sys.platform == "win32" and out is None and not sys.stdout.isatty()
    text = json.dumps(content, indent=1, ensure_ascii=may_be_garbled, allow_nan=False)
    print_or_write(f"{text}\n", out)


def print_or_write(text: str, out: Path | None) -> None:
    """Print a file's text, or write it to ``out`` as UTF-8. A file that holds anything else is never replaced."""
    if out is None:
        sys.stdout.write(text)
        return
    content = text.encode()
    try:
        if not (out.is_file() and out.read_bytes() == content):
            out.parent.mkdir(parents=True, exist_ok=True)
            with out.open("xb") as file:
                file.write(content)
    except FileExistsError as error:
        raise InputError(f"{error.filename} is already there", "Delete it, or give --out another name.") from error
    except OSError as error:
        raise InputError(f"cannot write {out}: {error.strerror}", "Give --out another name.") from error
    print(out)


def print_paragraph(text: str, indent: str = "") -> None:
    print(textwrap.fill(text, _LINE_WIDTH, initial_indent=indent, subsequent_indent=indent))


def print_columns(rows: Sequence[Sequence[str]], flush_right: Collection[int] = ()) -> None:
    """Print rows with their columns lined up: flush left, but for the columns numbered in ``flush_right``."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = []
        for column, text in enumerate(row):
            if column in flush_right:
                cells.append(text.rjust(widths[column]))
            else:
                cells.append(text.ljust(widths[column]))
        print("  ".join(cells).rstrip())


def print_grid(grid: Grid) -> None:
    """Print an exhibit's header and body in columns. A cell that spans several is printed in the first of them."""
    rows = []
    for row in (*grid.header, *grid.body):
        texts = []
        for cell in row.cells:
            texts.append(cell.text)
            texts.extend([""] * (cell.span - 1))
        rows.append(texts)
    numeric_columns = [column for column, cell in enumerate(grid.header[-1].cells) if cell.numeric]
    print_columns(rows, flush_right=numeric_columns)


@contextmanager
def progress_bar(first_stage: str = "Working") -> Iterator[Callable[[str], None]]:
    """Show a bar while the block runs, and yield a function that names the next stage. In a pipe, show nothing.

    The bar fills if a stage gives a count, as ``Building 3 of 14`` does.
    """
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

    columns = (SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(first_stage, total=None)

        def show_stage(stage: str) -> None:
            if count := re.search(r"(?P<done>\d+) of (?P<total>\d+)", stage):
                bar.update(task, description=stage, completed=int(count["done"]), total=int(count["total"]))
            else:
                bar.update(task, description=stage, completed=0, total=None)

        yield show_stage
