"""Results go to standard output; progress, warnings and faults go to standard error."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from reportgen.faults import Fault


def report(faults: Iterable[Fault]) -> None:
    for fault in faults:
        print(fault, file=sys.stderr)


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def print_json(content: object) -> None:
    print(json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False))


def print_columns(rows: Sequence[Sequence[str]], right: Iterable[int] = ()) -> None:
    """Rows lined up, with the columns numbered in ``right`` set flush right."""
    widths, flush = [max(map(len, column)) for column in zip(*rows, strict=True)], set(right)
    for row in rows:
        cells = (cell.rjust(widths[at]) if at in flush else cell.ljust(widths[at]) for at, cell in enumerate(row))
        print("  ".join(cells).rstrip())


@contextmanager
def progress(stage: str = "Working") -> Iterator[Callable[[str], None]]:
    """On a terminal, the stage with a bar, which fills if the stage says "3 of 14". In a pipe, nothing at all."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(stage, total=None)

        def update(stage: str) -> None:
            done, total = map(int, counted.groups()) if (counted := re.search(r"(\d+) of (\d+)", stage)) else (0, None)
            bar.update(task, description=stage, completed=done, total=total)

        yield update
