"""Calendar arithmetic on arrays of dates: stepping, periods, and the holes in a series."""

from __future__ import annotations

from typing import Literal

import numpy as np

from reportgen.finance.arrays import Dates, Integers

Spacing = Literal["day", "week", "month", "quarter", "half", "year"]

DAYS_IN: dict[Spacing, float] = {"day": 1, "week": 7, "month": 30.4, "quarter": 91.3, "half": 182.6, "year": 365.25}
MONTHS_IN: dict[Spacing, int] = {"month": 1, "quarter": 3, "half": 6, "year": 12}
DAY = np.timedelta64(1, "D")
FRIDAY = 4

_HOLIDAY_WEEKDAYS = 2
"""Good Friday and Easter Monday: a daily series may stop this many weekdays short of a window."""
_LONGEST_CLOSURE = 14
_FOREVER = np.array(["0001-01-01", "9999-12-31"], dtype="datetime64[D]")


def add_months(dates: Dates, months: int | Integers) -> Dates:
    """The same day of another month. A month's last day steps to a month's last day."""
    month = dates.astype("datetime64[M]")
    start, following = ((month + months + step).astype("datetime64[D]") for step in (0, 1))
    same_day = np.minimum(start + (dates - month.astype("datetime64[D]")), following - DAY)
    is_month_end = (dates + DAY).astype("datetime64[M]") != month
    stepped: Dates = np.where(is_month_end, following - DAY, same_day)
    return stepped


def spacing_of(dates: Dates) -> Spacing:
    """The usual time from one observation to the next."""
    usual = float(np.median(np.diff(dates) / DAY)) if len(dates) > 1 else 1
    return "day" if usual < 5 else min(DAYS_IN, key=lambda spacing: abs(np.log(DAYS_IN[spacing] / usual)))


def period_ends(dates: Dates, spacing: Spacing, weekday: int = FRIDAY) -> Dates:
    """The last calendar day of the period that holds each date. Weeks end on ``weekday``, Monday being 0."""
    if spacing == "day":
        return dates
    if spacing == "week":
        return np.asarray(dates + (weekday - 3 - dates.astype(np.int64)) % 7 * DAY)  # day 0 was a Thursday
    following = period_starts(dates, spacing).astype("datetime64[M]") + MONTHS_IN[spacing]
    return np.asarray(following.astype("datetime64[D]") - DAY)


def period_starts(dates: Dates, spacing: Spacing, weekday: int = FRIDAY) -> Dates:
    if spacing not in MONTHS_IN:
        return period_ends(dates, spacing, weekday) - (int(DAYS_IN[spacing]) - 1) * DAY
    months = dates.astype("datetime64[M]").astype(np.int64)
    return (months - months % MONTHS_IN[spacing]).astype("datetime64[M]").astype("datetime64[D]")


def last_in_period(dates: Dates, spacing: Spacing, weekday: int = FRIDAY) -> Integers:
    """The position of the last date of each period."""
    ends = period_ends(dates, spacing, weekday)
    return np.flatnonzero(np.append(ends[1:] != ends[:-1], True)[: len(dates)])


def holes(dates: Dates, spacing: Spacing, longest_gap: float = 0) -> tuple[Dates, Dates]:
    """The first and last days of each stretch in which observations were due and none came, in order.

    All time before and after the series counts. Within it, gaps of up to ``longest_gap`` days do not, nor do holidays.
    """
    usual = 1.5 * DAYS_IN[spacing] if spacing in MONTHS_IN else _LONGEST_CLOSURE + DAYS_IN[spacing] - 1
    breaks = np.flatnonzero(np.diff(dates) / DAY > max(usual, longest_gap))
    firsts = _due(dates[np.append(breaks, -1)], spacing, 1)
    lasts = _due(dates[np.append(0, breaks + 1)], spacing, -1)
    return np.append(_FOREVER[0], firsts), np.append(lasts, _FOREVER[1])


def first_hole(gaps: tuple[Dates, Dates], firsts: Dates, lasts: Dates) -> Integers:
    """For each window, the position of the earliest hole that it meets, or -1."""
    candidate = np.searchsorted(gaps[1], firsts)
    return np.where(gaps[0][candidate] <= lasts, candidate, -1)


def _due(dates: Dates, spacing: Spacing, direction: int) -> Dates:
    """The day by which the next observation, or the one before, must have come."""
    if spacing == "day":
        roll: Literal["backward", "forward"] = "backward" if direction > 0 else "forward"
        return np.busday_offset(dates, direction * (_HOLIDAY_WEEKDAYS + 1), roll=roll)
    if spacing == "week":
        return dates + direction * 7 * DAY
    return add_months(dates, direction * MONTHS_IN[spacing])


def steps_back(end: np.datetime64, every: Spacing, dates: Dates) -> Dates:
    """The days on which a path is drawn, oldest first: each of ``dates`` up to ``end``, or whole periods before it."""
    if every == "day":
        return dates[dates <= end]
    counts = np.arange(max(int((end - dates[0]) / DAY / DAYS_IN[every]), 0), -1, -1)
    return (
        end - 7 * counts * DAY if every == "week" else add_months(np.full(len(counts), end), -MONTHS_IN[every] * counts)
    )
