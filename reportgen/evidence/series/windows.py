"""Windows on a dated series: the days that each one spans, and its name in headings and sentences."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass
from typing import Literal, assert_never

import numpy as np

from reportgen.data.table import Period
from reportgen.faults import plural
from reportgen.finance.arrays import Dates
from reportgen.finance.calendar import DAY, add_months
from reportgen.notation import Notation

LengthUnit = Literal["td", "d", "w", "m", "y"]

_UNIT_NOUNS: dict[LengthUnit, str] = {"td": "trading day", "d": "day", "w": "week", "m": "month", "y": "year"}
_MOST_DAYS_IN: dict[LengthUnit, float] = {"td": 1.4, "d": 1, "w": 7, "m": 31, "y": 366}
_MORE_THAN_A_YEAR = 400 * DAY


@dataclass(frozen=True)
class Length:
    """A length of time, such as 18 months or 20 trading days."""

    count: int
    unit: LengthUnit

    @property
    def days(self) -> float:
        """The most calendar days that it usually spans."""
        return self.count * _MOST_DAYS_IN[self.unit]

    def first_days(self, ends: Dates, dates: Dates) -> Dates:
        """The first day of the window that closes on each end. Trading days are counted in ``dates``.

        Both ends are in the window, so 3 months to 30 June start on 1 April, and 1 week on 24 June.
        """
        match self.unit:
            case "td":
                rows = np.searchsorted(dates, ends, side="right") - self.count
                # Too few observations put the start before the series, where no window is covered.
                before_series = dates[0] - _MORE_THAN_A_YEAR
                return np.where(rows >= 0, dates[np.maximum(rows, 0)], before_series)
            case "d" | "w":
                return ends - (int(self.days) - 1) * DAY
            case "m":
                return add_months(ends, -self.count) + DAY
            case "y":
                return add_months(ends, -self.count * 12) + DAY
            case _:
                assert_never(self.unit)

    def in_words(self, notation: Notation) -> str:
        noun = plural(self.count, _UNIT_NOUNS[self.unit])
        return notation.say("{1} " + noun, self.count)


@dataclass(frozen=True)
class Window:
    """The span of a series from which an estimate is made.

    With a length it trails its end date; with a first day it lengthens; with both it lengthens until it is that long.
    With a last day it is fixed, and with none of the three it is the whole series.
    """

    text: str
    """The window as the scenario wrote it, in lower case and with single spaces."""
    length: Length | None = None
    first: datetime.date | None = None
    last: datetime.date | None = None

    @property
    def is_spot(self) -> bool:
        return self.text == "spot"

    @property
    def is_whole_series(self) -> bool:
        return self.length is None and self.first is None

    @property
    def trailing_length(self) -> Length | None:
        """The length of a window that always trails its end date, and ``None`` for any other window."""
        return None if self.first else self.length

    @property
    def counts_trading_days(self) -> bool:
        return self.length is not None and self.length.unit == "td"

    @property
    def slug(self) -> str:
        """The window as the end of a column's name."""
        return re.sub(r"\W+", "_", self.text)

    def bounds(self, ends: Dates, dates: Dates) -> tuple[Dates, Dates]:
        """The first and last days of the window for each end date, on a series observed on ``dates``."""
        lasts = np.full_like(ends, self.last) if self.last else ends
        earliest = np.full_like(ends, self.first or dates[0])
        if self.length is None:
            return earliest, lasts
        firsts = self.length.first_days(lasts, dates)
        if self.first:
            firsts = np.maximum(earliest, firsts)
        return firsts, lasts

    def title(self, notation: Notation, period: Period = "day") -> str:
        """The window as the heading of a row or a column, such as "2 years" or "Since 2004"."""
        if self.is_spot:
            return notation.say("Spot")
        if self.first is None:
            if self.length:
                return self.length.in_words(notation)
            return notation.say("Whole series")

        if "-" not in self.text:  # the scenario wrote years alone
            period = "year"
        first = notation.date(self.first, period, short=True)
        if self.last:
            last = notation.date(self.last, period, short=True)
            return notation.say("{1} to {2}", first, last)
        if self.length:
            return notation.say("Since {1}, up to {2}", first, self.length.in_words(notation))
        return notation.say("Since {1}", first)

    def phrase(self, end: datetime.date, notation: Notation, period: Period = "day") -> str:
        """The window as a sentence names it after "over", such as "2 years to 30 June 2023"."""
        last = notation.date(self.last or end, period)
        if self.first:
            first = notation.date(self.first, period)
            span = notation.say("the period from {1} to {2}", first, last)
            if self.length:
                return notation.say("{1} (or its last {2})", span, self.length.in_words(notation))
            return span
        if self.length:
            return notation.say("{1} to {2}", self.length.in_words(notation), last)
        return notation.say("the whole series to {1}", last)


def date_array(day: datetime.date) -> Dates:
    """One date as an array, for the functions that take many."""
    return np.array([day], dtype="datetime64[D]")
