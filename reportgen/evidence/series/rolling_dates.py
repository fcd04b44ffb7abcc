"""The dates of a path: an estimate that is made again and again, as its window moves through time."""

from __future__ import annotations

import datetime

import numpy as np

from reportgen.data.table import Period
from reportgen.engine.estimator import Run
from reportgen.evidence.series.coverage import FREQUENCY_NAMES
from reportgen.evidence.series.windows import Window, date_array
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates, Flags
from reportgen.finance.calendar import DAYS_IN, MONTHS_IN, Spacing, period_starts, rolling_end_dates

START_DESCRIPTION = "The first date of the path; by default the first on which the data covers a window."
EVERY_DESCRIPTION = (
    "The step from one date of the path to the next, counted back from `end`; by default that of the data."
)
_LONG_WEEKEND = np.timedelta64(4, "D")


def path_step(every: Spacing | None, data_spacing: Spacing) -> Spacing:
    """The step between a path's dates, by default that of the data. A step shorter than the data's is a fault."""
    if every is None:
        return data_spacing
    if DAYS_IN[every] < DAYS_IN[data_spacing]:
        cause = f"the observations are {FREQUENCY_NAMES[data_spacing]}, so the result cannot change every {every}"
        raise InputError(cause, f"Write every: {data_spacing}, or a longer step.")
    return every


def path_dates(
    window: Window, run: Run, *, start: datetime.date | None, end: datetime.date, every: Spacing, observed: Dates
) -> Dates:
    """The end date of each window of a path, oldest first.

    A daily path has the ``observed`` dates from ``start`` to ``end``. Any other counts whole steps back from ``end``.
    """
    if window.last:
        raise InputError(f"the window {window.text} is fixed, so it has no path", "Give a length, such as 10y.")
    first = date_array(start or window.first or observed[0].item())
    if every == "day":
        # Dates beyond the data stay in the path, so that they are refused and not passed over.
        earliest = observed[0] - _LONG_WEEKEND
        latest = observed[-1] + _LONG_WEEKEND
        beyond_data = [day for day in (start, end) if day and not earliest <= day <= latest]
        candidates = np.union1d(observed, np.array(beyond_data, dtype="datetime64[D]"))
    else:
        candidates = first

    ends = rolling_end_dates(np.datetime64(end), every, candidates)
    ends = ends[ends >= first[0]]
    if not len(ends):
        raise InputError(f"the path has no dates up to {end}", "Check start: and end: against the dates of the data.")
    if start and every in MONTHS_IN:
        _warn_if_start_is_just_missed(start, end, every, run)
    return np.asarray(ends)


def _warn_if_start_is_just_missed(start: datetime.date, end: datetime.date, every: Spacing, run: Run) -> None:
    """Warn if a step falls days before ``start``, in its month, as one does when ``end`` is a last trading day."""
    first = date_array(start)
    earliest = np.maximum(first - _LONG_WEEKEND, period_starts(first, "month"))
    step = rolling_end_dates(np.datetime64(end), every, earliest)[0]
    if step < first[0]:
        cause = f"counted back from {end}, a step falls on {step}, just before start, and is left out of the path"
        run.warn(cause, f"To keep it, write start: {step}, or set end: to the same day of the month as start.")


def required_rows(covered: Flags, *, may_start_late: bool) -> slice:
    """The rows of a path whose windows must be covered: all or, if it may start late, from the first that is.

    If none is covered the last is still required, so that the fault is reported for the end date.
    """
    if not may_start_late:
        return slice(0, None)
    if covered.any():
        return slice(int(covered.argmax()), None)
    return slice(-1, None)


def path_period(data_period: Period, every: Spacing) -> Period:
    """What each date of a path stands for. A path on monthly data is dated by month, unless its step is shorter."""
    if data_period != "day" and MONTHS_IN.get(every, 0) >= MONTHS_IN[data_period]:
        return data_period
    return "day"
