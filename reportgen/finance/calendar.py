"""Calendar arithmetic on arrays of dates: stepping, periods, and the holes in a series."""

from __future__ import annotations

from typing import Literal

import numpy as np

from reportgen.finance.arrays import Dates, Flags, Integers

Spacing = Literal["day", "week", "month", "quarter", "half", "year"]

DAYS_IN: dict[Spacing, float] = {"day": 1, "week": 7, "month": 30.4, "quarter": 91.3, "half": 182.6, "year": 365.25}
MONTHS_IN: dict[Spacing, int] = {"month": 1, "quarter": 3, "half": 6, "year": 12}
DAY = np.timedelta64(1, "D")
FRIDAY = 4

_EPOCH_WEEKDAY = 3
"""NumPy's day 0, 1 January 1970, was a Thursday."""
_SHORTEST_WEEK = 5
"""A series whose usual step is fewer days than this is daily."""
_HOLIDAY_WEEKDAYS = 2
"""Good Friday and Easter Monday: a daily series may stop this many weekdays short of a window."""
_LONGEST_CLOSURE = 14
"""The most days for which a market may shut without leaving a hole in a daily or weekly series."""
_LONGEST_STEP_IN_PERIODS = 1.5
"""In a monthly or slower series, a step of more periods than this has skipped one."""
_FIRST_DAY = np.datetime64("0001-01-01")
_LAST_DAY = np.datetime64("9999-12-31")


def add_months(dates: Dates, months: int | Integers) -> Dates:
    """Step each date to the same day of another month. A month's last day steps to a month's last day.

    A month after 30 January 2023 is 28 February, and a month after 28 February 2023 is 31 March.
    """
    month = dates.astype("datetime64[M]")
    days_into_month = dates - month.astype("datetime64[D]")
    is_month_end = (dates + DAY).astype("datetime64[M]") != month

    new_month = month + months
    first_day = new_month.astype("datetime64[D]")
    last_day = (new_month + 1).astype("datetime64[D]") - DAY
    same_day = np.minimum(first_day + days_into_month, last_day)
    stepped: Dates = np.where(is_month_end, last_day, same_day)
    return stepped


def spacing_of(dates: Dates) -> Spacing:
    """The usual time from one observation to the next: the spacing nearest, in proportion, to the median step."""
    if len(dates) < 2:
        return "day"
    usual_days = float(np.median(np.diff(dates) / DAY))
    if usual_days < _SHORTEST_WEEK:
        return "day"
    return min(DAYS_IN, key=lambda spacing: abs(np.log(DAYS_IN[spacing] / usual_days)))


def period_ends(dates: Dates, spacing: Spacing, weekday: int = FRIDAY) -> Dates:
    """The last calendar day of the period that holds each date. Weeks end on ``weekday``, Monday being 0."""
    if spacing == "day":
        return dates
    if spacing == "week":
        days_to_go = (weekday - _EPOCH_WEEKDAY - dates.astype(np.int64)) % 7
        return np.asarray(dates + days_to_go * DAY)
    next_period = period_starts(dates, spacing).astype("datetime64[M]") + MONTHS_IN[spacing]
    return np.asarray(next_period.astype("datetime64[D]") - DAY)


def period_starts(dates: Dates, spacing: Spacing, weekday: int = FRIDAY) -> Dates:
    """The first calendar day of the period that holds each date. Weeks end on ``weekday``, Monday being 0."""
    if spacing not in MONTHS_IN:
        days_before_end = int(DAYS_IN[spacing]) - 1
        return period_ends(dates, spacing, weekday) - days_before_end * DAY
    months = dates.astype("datetime64[M]").astype(np.int64)
    first_months = months - months % MONTHS_IN[spacing]
    return first_months.astype("datetime64[M]").astype("datetime64[D]")


def last_in_period(dates: Dates, spacing: Spacing, weekday: int = FRIDAY) -> Integers:
    """The position of the last date of each period."""
    ends = period_ends(dates, spacing, weekday)
    is_last = np.append(ends[1:] != ends[:-1], True)
    return np.flatnonzero(is_last[: len(dates)])  # with no dates, the appended flag stands for none


def find_holes(dates: Dates, spacing: Spacing, longest_gap: float = 0) -> tuple[Dates, Dates]:
    """The first days and the last days of the stretches in which observations were due and none came, in order.

    All time before and after the series counts. Within it, gaps of up to ``longest_gap`` days do not, nor do holidays.
    A monthly series of 31 January, 28 February and 30 June has three holes: all time up to 31 December, 31 March to
    31 May, and all time from 31 July.
    """
    if spacing in MONTHS_IN:
        longest_usual_step = _LONGEST_STEP_IN_PERIODS * DAYS_IN[spacing]
    else:
        longest_usual_step = _LONGEST_CLOSURE + DAYS_IN[spacing] - 1
    step_days = np.diff(dates) / DAY
    breaks = np.flatnonzero(step_days > max(longest_usual_step, longest_gap))

    # The breaks cut the series into unbroken runs. A hole opens after each run, and closes before each.
    run_ends = dates[np.append(breaks, -1)]
    run_starts = dates[np.append(0, breaks + 1)]
    firsts = np.append(_FIRST_DAY, _due_dates(run_ends, spacing, direction=1))
    lasts = np.append(_due_dates(run_starts, spacing, direction=-1), _LAST_DAY)
    return firsts, lasts


def follows_a_break(dates: Dates, spacing: Spacing) -> Flags:
    """Which dates follow a skipped period or, in a daily series, a silence too long for a holiday. The first does."""
    longest_step = _LONGEST_STEP_IN_PERIODS * DAYS_IN[spacing]
    if spacing == "day":
        longest_step = _LONGEST_CLOSURE
    return np.append(True, np.diff(dates) / DAY > longest_step)


def first_hole(gaps: tuple[Dates, Dates], firsts: Dates, lasts: Dates) -> Integers:
    """For each window from a first day to a last, the position of the earliest hole that it meets, or -1."""
    hole_firsts, hole_lasts = gaps
    next_hole = np.searchsorted(hole_lasts, firsts)
    return np.where(hole_firsts[next_hole] <= lasts, next_hole, -1)


def _due_dates(dates: Dates, spacing: Spacing, direction: Literal[1, -1]) -> Dates:
    """The day by which the next observation must have come or, with a direction of -1, the one before."""
    if spacing == "day":
        roll: Literal["backward", "forward"] = "backward" if direction > 0 else "forward"
        return np.busday_offset(dates, direction * (_HOLIDAY_WEEKDAYS + 1), roll=roll)
    if spacing == "week":
        return dates + direction * 7 * DAY
    return add_months(dates, direction * MONTHS_IN[spacing])


def rolling_end_dates(end: np.datetime64, every: Spacing, dates: Dates) -> Dates:
    """The days on which a path is drawn, oldest first: each of ``dates`` up to ``end``, or whole periods before it.

    Periods go back as far as the first of ``dates``, which is included. From 31 March 2016 to 31 March 2019 there are
    four yearly dates, though that is less than three times 365.25 days.
    """
    if every == "day":
        return dates[dates <= end]
    if every == "week":
        weeks_back = np.arange((end - dates[0]) // (7 * DAY), -1, -1)
        return np.asarray(end - 7 * weeks_back * DAY)
    months = int((end.astype("datetime64[M]") - dates[0].astype("datetime64[M]")).astype(np.int64))
    periods_back = np.arange(months // MONTHS_IN[every], -1, -1)
    ends = add_months(np.full(len(periods_back), end), -MONTHS_IN[every] * periods_back)
    return np.asarray(ends[ends >= dates[0]])
