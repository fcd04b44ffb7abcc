"""Cells as a file holds them, before anything is known of their meaning."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, TypeAlias

from numpy.typing import NDArray

from reportgen import limits
from reportgen.faults import Fault, InputError, Place

Row: TypeAlias = list[str]
_UNSEEN = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff")) | dict.fromkeys(map(ord, "\u00a0\u2009\u202f"), " ")


class Stored(str):
    """A number that a workbook holds as a number, so that its decimal mark is never in doubt."""


class StoredPercent(Stored):
    """A fraction that a workbook shows as a percentage."""


@dataclass(frozen=True)
class RawSheet:
    """The rows of a text file or a worksheet, each cell trimmed."""

    rows: list[Row]
    lines: Sequence[int]
    """The line or worksheet row on which each row starts."""
    locate: Callable[[int], Place]
    """The place of a line."""
    delimiter: str = ""

    def place(self, row: int) -> Place:
        return self.locate(self.lines[row])

    def within(self, column_range: str | None) -> RawSheet:
        """Only the columns of a range such as ``D:F``."""
        if column_range is None:
            return self
        ends = re.fullmatch(r"([A-Z]{1,3}) *[:-] *([A-Z]{1,3})", column_range.strip().upper())
        if not ends or column_number(ends[1]) > column_number(ends[2]):
            raise InputError(f"column_range is {column_range}", "Write the first and last columns' letters, as in D:F.")
        wanted = slice(column_number(ends[1]), column_number(ends[2]) + 1)
        return replace(self, rows=[row[wanted] for row in self.rows])


@dataclass(frozen=True)
class Parsed:
    """A column of plain numbers or ISO dates that was read in bulk, and its first cells as they were written."""

    values: NDArray[Any]
    sample: Sequence[str]


@dataclass(frozen=True)
class Cells:
    """One table's cells, by column."""

    columns: dict[str, Sequence[str] | Parsed]
    place: Callable[[int, str], Place]
    """The place of the cell in a row, counted from 0, and a column."""
    remarks: str = ""
    """The text above and below the table."""
    typed_in: bool = False
    """Whether these are a scenario's own rows, which are taken as they stand."""


@dataclass
class Account:
    """What the reader decided, in sentences, and what it warns of."""

    notes: list[str] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)

    def say(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def warn(self, cause: str, remedy: str, place: Place | None = None) -> None:
        self.warnings.append(Fault(cause, remedy, place, "warning"))


def plain_text(text: str) -> str:
    """Text with its accents composed, and the invisible characters of a web page taken out."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_UNSEEN)


def column_number(letters: str) -> int:
    """The position, from 0, of a spreadsheet's column: ``AA`` is 26."""
    return reduce(lambda number, letter: 26 * number + ord(letter) - ord("@"), letters, 0) - 1


def check_size(rows: int, columns: int) -> None:
    remedy = "Cut the file down to the data that you need, and clear any stray cell far from the table."
    limits.at_most(rows, limits.TABLE_ROWS, "rows in a table", remedy)
    limits.at_most(rows * columns, limits.TABLE_CELLS, "cells in a table", remedy)


def counted(count: int, noun: str) -> str:
    """``1 row`` or ``1,200 rows``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
