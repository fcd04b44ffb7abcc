"""Windows as a scenario writes them: ``spot``, ``2y``, ``20td``, ``since 2004-11-01 up to 20y``, ``1928 to 2024``."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import WithJsonSchema

from reportgen.data.table import Period
from reportgen.engine.estimator import option
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates
from reportgen.finance.calendar import DAY, add_months
from reportgen.notation import Notation

_UNITS = {"td": "trading day", "d": "day", "w": "week", "m": "month", "y": "year"}
_DAYS = {"td": 1.4, "d": 1, "w": 7, "m": 31, "y": 366}
_LONGEST_DAYS = 366_000
_DATE = r"(\d{4}(?:-\d\d){0,2})"
_FORMS = "Write spot, all, a length (30d, 20td, 6w, 3m, 10y), since 2004-11-01, or 2001-01-01 to 2003-12-31."


@dataclass(frozen=True)
class Length:
    count: int
    unit: str

    @property
    def days(self) -> float:
        """The most calendar days that it usually spans."""
        return self.count * _DAYS[self.unit]

    def first_days(self, ends: Dates, dates: Dates) -> Dates:
        """The first day of the window that closes on each end. Trading days are counted in ``dates``."""
        if self.unit == "td":
            rows = np.searchsorted(dates, ends, side="right") - self.count
            # Too few observations put the start before the series, where no window is covered.
            return np.where(rows >= 0, dates[np.maximum(rows, 0)], dates[0] - 400 * DAY)
        if self.unit in "dw":
            return ends - (int(self.days) - 1) * DAY
        return add_months(ends, -self.count * (12 if self.unit == "y" else 1)) + DAY

    def words(self, notation: Notation) -> str:
        return notation.say(f"{{1}} {_UNITS[self.unit]}{'s' * (self.count != 1)}", self.count)


@dataclass(frozen=True)
class Window:
    """With a length it trails; with a first day it lengthens; with both it lengthens until it is that long."""

    text: str
    length: Length | None = None
    first: datetime.date | None = None
    last: datetime.date | None = None

    @property
    def is_spot(self) -> bool:
        return self.text == "spot"

    @property
    def slug(self) -> str:
        """The window as the end of a column's name."""
        return re.sub(r"\W+", "_", self.text)

    def bounds(self, ends: Dates, dates: Dates) -> tuple[Dates, Dates]:
        """The first and last days of the window for each end date, on a series observed on ``dates``."""
        lasts = np.full_like(ends, self.last) if self.last else ends
        firsts = np.full_like(ends, self.first or dates[0])
        if self.length:
            trailing = self.length.first_days(lasts, dates)
            firsts = np.maximum(firsts, trailing) if self.first else trailing
        return firsts, lasts

    def title(self, notation: Notation, period: Period = "day") -> str:
        """As a row or a column is headed."""
        if self.first is None:
            fixed = "Spot" if self.is_spot else "Whole series"
            return self.length.words(notation) if self.length and not self.is_spot else notation.say(fixed)
        period = period if "-" in self.text else "year"
        first = notation.date(self.first, period, short=True)
        if self.last:
            return notation.say("{1} to {2}", first, notation.date(self.last, period, short=True))
        if self.length:
            return notation.say("Since {1}, up to {2}", first, self.length.words(notation))
        return notation.say("Since {1}", first)

    def phrase(self, end: datetime.date, notation: Notation, period: Period = "day") -> str:
        """As a sentence names it, after "over"."""
        last = notation.date(self.last or end, period)
        if self.first:
            span = notation.say("the period from {1} to {2}", notation.date(self.first, period), last)
            return notation.say("{1} (or its last {2})", span, self.length.words(notation)) if self.length else span
        if self.length:
            return notation.say("{1} to {2}", self.length.words(notation), last)
        return notation.say("the whole series to {1}", last)


def parse_length(text: str) -> Length:
    found = re.fullmatch(r"(\d{1,6}) ?(td|d|w|m|y|(?:trading day|day|week|month|year)s?)", text.strip().casefold())
    if not found:
        remedy = "Write a whole number and d, td (trading days), w, m or y, such as 18m."
        raise InputError(f"{text} is not a length of time", remedy)
    length = Length(int(found[1]), "td" if found[2][0] == "t" else found[2][0])
    if not 0 < length.days <= _LONGEST_DAYS:
        raise InputError(f"{text} is no time at all, or more than 1,000 years", "Write a length such as 10y.")
    return length


def parse_window(written: str) -> Window:
    text = " ".join(written.casefold().split())
    if text in ("spot", "all"):
        return Window(text, Length(1, "td") if text == "spot" else None)
    if found := re.fullmatch(rf"(?:since|from) {_DATE}(?:,? up to (.+))?", text):
        return Window(text, parse_length(found[2]) if found[2] else None, _days_of(found[1])[0])
    if found := re.fullmatch(rf"(?:from )?{_DATE} to {_DATE}", text):
        first, last = _days_of(found[1])[0], _days_of(found[2])[1]
        if last < first:
            raise InputError(f"the window {written} ends before it starts", "Put the earlier date first.")
        return Window(text, None, first, last)
    if not re.fullmatch(r"[\d.]+ ?[a-z ]+", text):
        raise InputError(f"{written} is not a window", _FORMS)
    return Window(text, parse_length(text))


def _days_of(text: str) -> tuple[datetime.date, datetime.date]:
    """The first and last days of a year, a month or a day."""
    try:
        period = np.datetime64(text)
        first, last = (str(day) for day in (period.astype("datetime64[D]"), (period + 1).astype("datetime64[D]") - DAY))
        return datetime.date.fromisoformat(first), datetime.date.fromisoformat(last)
    except ValueError:
        raise InputError(f"{text} is not a date", "Write it as year-month-day, such as 2003-04-30.") from None


def require_distinct(names: Iterable[str], what: str) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(f"the {what} {name} is given twice", "Leave one out, or give each a name of its own.")
        seen.add(name)


def on_day(day: datetime.date) -> Dates:
    """One date, as the functions that take many need it."""
    return np.array([day], dtype="datetime64[D]")


TEXT_SCHEMA = WithJsonSchema({"type": "string"})
WindowOption = Annotated[Window, option(lambda text, _run, _name: parse_window(text)), TEXT_SCHEMA]
LengthOption = Annotated[Length, option(lambda text, _run, _name: parse_length(text)), TEXT_SCHEMA]
