"""The rows of a sheet that make one table, and how messages refer to rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from reportgen.data.layout.rows import count_filled, first_filled
from reportgen.data.raw_sheet import RawSheet, column_letters, consecutive_runs
from reportgen.faults import listed, plural

MOST_HEADER_ROWS = 100
"""How many rows are searched for a table's header."""
_MOST_RUNS_NAMED = 6


@dataclass(frozen=True)
class TableRegion:
    """The rows of a sheet that make one table, as positions from 0. Blank rows belong to no table."""

    header: int | None
    body: list[int]
    above: list[int] = field(default_factory=list)
    """Titles, metadata and header rows, from the last table down to this one's body."""
    below: list[int] = field(default_factory=list)
    """Notes and summary rows under the body."""
    date_column: int | None = None
    """The position of the dates that start the rows of the body, if it has such dates."""
    group_row: int | None = None
    """The upper row of a header of two, where each of its names stands over the columns up to the next."""

    @property
    def rows(self) -> list[int]:
        return self.above + self.body + self.below

    def title(self, sheet: RawSheet) -> str:
        """Return the nearest text that stands alone in a row above the header, or ``""`` if there is none."""
        if self.header is None:
            return ""
        for row in reversed(self.above):
            if row < self.header and count_filled(sheet.rows[row]) == 1:
                return first_filled(sheet.rows[row])
        return ""


def describe_rows(sheet: RawSheet, rows: Sequence[int]) -> str:
    """Name some rows by the numbers that the user sees: ``row 3``, or ``rows 1 to 4 and 9``."""
    lines = [sheet.lines[row] for row in rows]
    phrases = [_from_first_to_last(run[0], run[-1]) for run in consecutive_runs(lines)]
    if len(phrases) > _MOST_RUNS_NAMED:
        phrases = [*phrases[: _MOST_RUNS_NAMED - 1], "others"]
    return f"{plural(len(lines), 'row')} {listed(phrases)}"


def describe_columns(sheet: RawSheet, columns: Sequence[int]) -> str:
    """Name some columns by their letters: ``column C``, or ``columns C to E and H``."""
    phrases = []
    for run in consecutive_runs(map(sheet.file_column, columns)):
        phrases.append(" to ".join(dict.fromkeys(map(column_letters, (run[0], run[-1])))))
    return f"{plural(len(columns), 'column')} {listed(phrases)}"


def describe_extent(sheet: RawSheet, rows: Sequence[int]) -> str:
    """Name some rows by their first and last, whatever gaps lie between: ``rows 1 to 9``."""
    first = sheet.lines[rows[0]]
    last = sheet.lines[rows[-1]]
    return f"{plural(len(rows), 'row')} {_from_first_to_last(first, last)}"


def _from_first_to_last(first: int, last: int) -> str:
    if first == last:
        return str(first)
    return f"{first} to {last}"
