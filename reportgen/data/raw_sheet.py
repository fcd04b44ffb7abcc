"""Cells as a file holds them, before anything is known of their meaning.

Throughout the reader a *row* is a position in a list of rows, counted from 0. A *line* is the number that the user sees
in an editor or a spreadsheet, counted from 1. The two drift apart where a quoted cell spans lines.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from numpy.typing import NDArray

from reportgen import limits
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


class StoredPercent(StoredNumber):
    """A fraction that a workbook shows as a percentage."""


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

    def place(self, row: int) -> Place:
        return self.locate(self.lines[row])

    def select_columns(self, column_range: str | None) -> RawSheet:
        """Keep only the columns of a range such as ``D:F``, or all of them if there is no range."""
        if column_range is None:
            return self
        ends = re.fullmatch(r"([A-Z]{1,3}) *[:-] *([A-Z]{1,3})", column_range.strip().upper())
        if not ends or column_number(ends[1]) > column_number(ends[2]):
            raise InputError(f"column_range is {column_range}", "Write the first and last columns' letters, as in D:F.")
        selection = slice(column_number(ends[1]), column_number(ends[2]) + 1)
        return replace(self, rows=[row[selection] for row in self.rows])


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


def check_size(rows: int, columns: int) -> None:
    """Refuse a table with more rows or cells than the limits allow."""
    remedy = "Cut the file down to the data that you need, and clear any stray cell far from the table."
    limits.at_most(rows, limits.TABLE_ROWS, "rows in a table", remedy)
    limits.at_most(rows * columns, limits.TABLE_CELLS, "cells in a table", remedy)
