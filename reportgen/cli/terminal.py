"""Results go to standard output; progress, warnings and faults go to standard error."""

from __future__ import annotations

import json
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
    """A spinner that names the stage on a terminal, and nothing at all in a pipe."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(stage) as status:
        yield lambda stage: status.update(Text(stage))
