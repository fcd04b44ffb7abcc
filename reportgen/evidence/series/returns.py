"""Returns at a chosen frequency, from prices or from more frequent returns."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reportgen.data.table import Quantity, Series
from reportgen.engine.formula.functions.function import as_rate
from reportgen.evidence.series.coverage import ADJECTIVES, spacing
from reportgen.evidence.series.series_options import Members
from reportgen.faults import InputError
from reportgen.finance import calendar
from reportgen.finance.arrays import Dates, Floats
from reportgen.finance.calendar import DAYS_IN, FRIDAY, Spacing
from reportgen.finance.returns import compounded, simple_returns

Frequency = Literal["daily", "weekly", "monthly"]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]

SPACINGS = {adjective: spacing for spacing, adjective in ADJECTIVES.items()}


def prices_or_returns(prices: Members | None, returns: Members | None) -> Members:
    if (members := prices or returns) is None or (prices and returns):
        raise InputError("it needs either prices or returns", "Give one of the two, as in prices: [duke, southern].")
    return members


def finest_frequency(series: Iterable[Series]) -> str:
    """The most frequent returns that all the series give."""
    spacings = set(map(spacing, series))
    return "daily" if spacings == {"day"} else "weekly" if spacings <= {"day", "week"} else "monthly"


def require_prices(series: Series) -> None:
    if series.unit.kind == "percent":
        raise InputError(f"{series.name} is in percent, so it is not a price", "If these are returns, use returns:.")
    if (wrong := series.values <= 0).any():
        cause = f"{series.name} has a price of {series.values[wrong][0]:g} on {series.dates[wrong][0]}"
        raise InputError(cause, "Correct it. If it stands for no price, list it under missing: in the data entry.")


def require_returns(series: Series) -> None:
    as_rate(Quantity(series.values, series.unit, series.name), series.name)
    if (wrong := series.values <= -1).any():
        cause = f"{series.name} has a return of {series.values[wrong][0]:.0%} on {series.dates[wrong][0]}"
        raise InputError(cause, "Check unit: in its data entry, and list any code for no data under missing:.")


@dataclass(frozen=True)
class Sampling:
    """How observations become returns."""

    from_prices: bool
    every: Spacing
    end: datetime.date
    weekday: int = FRIDAY

    def require(self, series: Series) -> None:
        (require_prices if self.from_prices else require_returns)(series)
        if DAYS_IN[own := spacing(series)] > DAYS_IN[self.every]:
            cause = f"{series.name} is {ADJECTIVES[own]}, so it gives no {ADJECTIVES[self.every]} returns"
            raise InputError(cause, "Choose a lower frequency, or supply more frequent data.")

    def aligned(self, one: Series, other: Series) -> tuple[Series, Series]:
        """Both series on the dates that they share. If either is monthly they are matched by month, whatever day
        each is dated."""
        keys = one.dates, other.dates
        if "month" in (spacing(one), spacing(other)):
            lead = one if spacing(one) == "month" else other
            one, other = self.by_period(one), self.by_period(other)
            keys = one.dates.astype("datetime64[M]"), other.dates.astype("datetime64[M]")
            one = replace(one, period=lead.period, dates=calendar.period_starts(one.dates, lead.period))
        if np.array_equal(*keys):
            return one, replace(other, dates=one.dates, period=one.period)
        _, ours, theirs = np.intersect1d(*keys, assume_unique=True, return_indices=True)
        if len(ours) < 2:
            raise InputError(f"{one.name} and {other.name} have no run of dates in common", "Check both files' dates.")
        one = replace(one, dates=one.dates[ours], values=one.values[ours])
        return one, replace(other, dates=one.dates, values=other.values[theirs], period=one.period)

    def by_period(self, series: Series) -> Series:
        """Each whole period's closing price or compound return, dated by its last observation."""
        if self.every == "day" or spacing(series) == self.every:
            return series
        lasts = calendar.last_in_period(series.dates, self.every, self.weekday)
        values = series.values[lasts] if self.from_prices else compounded(series.values, lasts)
        opens = calendar.period_starts(series.dates[:1], self.every, self.weekday)[0]
        closes = calendar.period_ends(series.dates[-1:], self.every, self.weekday)[0]
        late = not self.from_prices and np.busday_count(opens, series.dates[0]) > 1
        unfinished = np.busday_offset(closes, 0, roll="backward") > max(series.dates[-1], np.datetime64(self.end))
        whole = slice(int(late), len(lasts) - int(unfinished))
        return replace(series, dates=series.dates[lasts][whole], values=values[whole])

    def returns(self, series: Series) -> tuple[Dates, Floats]:
        sampled = self.by_period(series)
        if len(sampled.dates) < 2:
            raise InputError(f"{series.name} is too short for {ADJECTIVES[self.every]} returns", "Supply more data.")
        if self.from_prices:
            return sampled.dates[1:], simple_returns(sampled.values)
        return sampled.dates, sampled.values
