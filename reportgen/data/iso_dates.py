"""ISO 8601 dates: reads a whole column of them at one stroke, and writes one."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from typing import assert_never

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reportgen.data.dates import EPOCH_YEAR
from reportgen.data.table import Period
from reportgen.finance.arrays import Dates

_ISO_DAY_LINES = re.compile(r"(?:\d{4}-\d\d-\d\d(?:[ T]\d\d:[\d:.+Z-]++)?+\n)++", re.ASCII)
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"000000000")
_DAYS_IN_EVERY_MONTH = 28


def parse_iso_column(cells: Sequence[str]) -> Dates | None:
    """Return the days of a column wholly of ISO dates, and ``None`` for any other column.

    A timestamp keeps the day that it states, whatever its offset.
    """
    if not cells:
        return None
    first_line = cells[0] + "\n"
    if not _ISO_DAY_LINES.fullmatch(first_line):
        return None
    text = "\n".join(cells) + "\n"
    if text.count("\n") != len(cells):
        return None  # a cell holds a line break
    # Comparing with the first cell is much quicker than the pattern, and nearly always enough.
    all_alike = all_shaped_like(text.encode("utf-8"), first_line.encode("utf-8"))
    if not all_alike and not _ISO_DAY_LINES.fullmatch(text):
        return None
    try:
        return days_from_digits(cells)
    except ValueError:
        return None


def all_shaped_like(cells: bytes, cell: bytes) -> bool:
    """Whether cells, set end to end, differ from one cell only in their digits."""
    count = len(cells) // len(cell)
    return cells.translate(_DIGITS_TO_ZERO) == cell.translate(_DIGITS_TO_ZERO) * count


def days_from_digits(cells: ArrayLike) -> Dates:
    """Return the days of cells that start ``yyyy-mm-dd``, or raise ``ValueError`` if one does not exist.

    It uses arithmetic, because NumPy's own cast from bytes crashes the interpreter on a bad date in a long array.
    """
    characters = np.ascontiguousarray(cells, "S10").view(np.uint8).reshape(-1, 10)
    digits = characters - ord("0")

    def two_digits(position: int) -> NDArray[np.int32]:
        return np.asarray(10 * digits[:, position].astype(np.int32) + digits[:, position + 1])

    year = 100 * two_digits(0) + two_digits(2)
    month = two_digits(5)
    day = two_digits(8)
    months = (12 * (year - EPOCH_YEAR) + month - 1).astype("datetime64[M]")
    days: Dates = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")

    has_zero = min(year.min(), month.min(), day.min()) < 1
    # A day such as 30 February has run on into the next month.
    late = day > _DAYS_IN_EVERY_MONTH
    overruns = (days[late].astype("datetime64[M]") != months[late]).any()
    if has_zero or month.max() > 12 or overruns:
        raise ValueError("a day does not exist")
    return days


def iso_text(day: datetime.date, period: Period) -> str:
    """Write a day, or the period that it begins: ``2024-03-08``, ``2024-03``, ``2024-Q1``, ``2024-H1`` or ``2024``."""
    if period == "day":
        return day.isoformat()[:10]
    if period == "month":
        return day.isoformat()[:7]
    if period == "quarter":
        return f"{day.year}-Q{(day.month + 2) // 3}"
    if period == "half":
        return f"{day.year}-H{(day.month + 5) // 6}"
    if period == "year":
        return day.isoformat()[:4]
    assert_never(period)
