"""Cells as a file holds them, before anything is known of their meaning.

Throughout the reader a *row* is a position in a list of rows, counted from 0. A *line* is the number that the user sees
in an editor or a spreadsheet, counted from 1. The two drift apart where a quoted cell spans lines.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, TypeAlias

from numpy.typing import NDArray

from reportgen import limits
from reportgen.data.number_formats import NumberFormat
from reportgen.faults import InputError, Place

RawRow: TypeAlias = list[str]

_INVISIBLE_CHARACTERS = str.maketrans(
    {
        "\u200b": None,  # zero-width space
        "\u200e": None,  # left-to-right mark
        "\u200f": None,  # right-to-left mark
        "\ufeff": None,  # byte-order mark
        "\u00a0": " ",  # no-break space
        "\u2009": " ",  # thin space
        "\u202f": " ",  # narrow no-break space
    }
)


class StoredNumber(str):
    """A number that a workbook holds as a number, so that its decimal mark is never in doubt."""

    number_format: NumberFormat | None = None
    """It is known only of the cells of a ``range``."""


class StoredPercent(StoredNumber):
    """A fraction that a workbook shows as a percentage."""


class StoredDate(str):
    """A date that a workbook holds as a date, and not as text."""


@dataclass(frozen=True)
class RawSheet:
    """The rows of a text file or a worksheet, each cell trimmed."""

    rows: list[RawRow]
    lines: Sequence[int]
    """The line or worksheet row on which each row starts."""
    locate: Callable[[int], Place]
    """Gives the place of a line."""
    delimiter: str = ""
    """What separates the cells of a text file; empty for a worksheet."""
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    counts_from_1904: bool = False
    """Whether the workbook's serial dates count from 1904, and not from 1900."""
    file_columns: Sequence[int] | None = None
    """Where only some columns are kept, the position that each has in the file."""

    def place(self, row: int) -> Place:
        return self.locate(self.lines[row])

    def file_column(self, column: int) -> int:
        """Return the position that a column has in the file."""
        if self.file_columns is None:
            return column
        return self.file_columns[column]

    def column_range(self, columns: Iterable[int]) -> str:
        """Write some columns as the option ``column_range`` names them."""
        return column_range_of(map(self.file_column, columns))

    def select_columns(self, column_range: str | None) -> RawSheet:
        """Keep only the columns of a range such as ``D:F`` or ``A,D:F``, or all of them if there is no range."""
        if column_range is None:
            return self
        width = max(map(len, self.rows), default=0)
        columns = [column for column in _columns_in_range(column_range) if column < width]
        rows = [[cells[column] for column in columns if column < len(cells)] for cells in self.rows]
        hidden = frozenset(index for index, column in enumerate(columns) if column in self.hidden_columns)
        return replace(self, rows=rows, hidden_columns=hidden, file_columns=columns)


def _columns_in_range(column_range: str) -> list[int]:
    columns: set[int] = set()
    for part in column_range.upper().split(","):
        ends = re.fullmatch(r"([A-Z]{1,3})(?: *[:-] *([A-Z]{1,3}))?", part.strip())
        if not ends or column_number(ends[1]) > column_number(ends[2] or ends[1]):
            raise InputError(
                f"column_range is {column_range}",
                "Write the first and last columns' letters, as in D:F, or several such ranges, as in A,D:F.",
            )
        columns.update(range(column_number(ends[1]), column_number(ends[2] or ends[1]) + 1))
    return sorted(columns)


@dataclass(frozen=True)
class BulkColumn:
    """A column of plain numbers or ISO dates that was parsed in bulk."""

    values: NDArray[Any]
    sample: Sequence[str]
    """Its first and last cells, as they were written."""


@dataclass(frozen=True)
class RawColumns:
    """One table's cells under their column names, not yet typed."""

    columns: dict[str, Sequence[str] | BulkColumn]
    place: Callable[[int, str], Place]
    """Gives the place of a cell from its row, counted from 0, and its column's name."""
    remarks: str = ""
    """The text above and below the table."""
    delimiter: str = ""
    """What separated the cells in a text file, which is a clue to the decimal mark."""
    is_inline: bool = False
    """Whether these are a scenario's own rows, which are taken as they stand."""
    counts_from_1904: bool = False
    file_columns: Mapping[str, int] = field(default_factory=dict)
    """The position of each column in the file, unless the table was turned."""
    unit_remarks: Mapping[str, str] = field(default_factory=dict)
    """What a row of units, or a column of them, says of each column."""
    titles: Sequence[str] = ()
    """The corner of the header, and the titles above it, nearest first. One may give the unit of the whole table."""
    summary_rows: RawColumns | None = None
    """The totals and averages that were taken out of the table."""


def normalise_text(text: str) -> str:
    """Compose the accents of a text, and take out the invisible characters that come with a web page."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text).translate(_INVISIBLE_CHARACTERS)


def column_number(letters: str) -> int:
    """Return the position, from 0, of a spreadsheet's column: ``AA`` is 26."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def column_letters(position: int) -> str:
    """Return the letters of a spreadsheet's column: 26 is ``AA``."""
    higher, last = divmod(position, 26)
    letter = chr(ord("A") + last)
    if not higher:
        return letter
    return column_letters(higher - 1) + letter


def column_range_of(positions: Iterable[int]) -> str:
    """Write the columns at some positions in a file as ``A:C``, or ``A,D:F``."""
    parts = []
    for run in consecutive_runs(sorted(positions)):
        ends = dict.fromkeys((run[0], run[-1]))
        parts.append(":".join(map(column_letters, ends)))
    return ",".join(parts)


def consecutive_runs(numbers: Iterable[int]) -> list[list[int]]:
    """Group rising numbers into runs: 1, 2, 3 and 7 give ``[[1, 2, 3], [7]]``."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return runs


def quoted_cell(cell: str) -> str:
    """Write a cell for a message as its owner sees it: on one line, and 0.6 as ``60%`` if it is formatted so."""
    if isinstance(cell, StoredPercent):
        return f"{Decimal(f'{float(cell):.12g}').scaleb(2):f}%"
    if isinstance(cell, StoredNumber):
        return f"{float(cell):.15g}"
    return " ".join(cell.split())


def check_size(rows: int, columns: int) -> None:
    """Refuse a table with more rows or cells than the limits allow."""
    remedy = "Cut the file down to the data that you need, and clear any stray cell far from the table."
    limits.at_most(rows, limits.TABLE_ROWS, "rows in a table", remedy)
    limits.at_most(rows * columns, limits.TABLE_CELLS, "cells in a table", remedy)
