"""What the estimators of a path through time share: the dates on which it is worked out."""

from __future__ import annotations

import datetime

import numpy as np

from reportgen.data.table import Period
from reportgen.evidence.series.coverage import ADJECTIVES
from reportgen.evidence.series.windows import Window, on_day
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates, Flags
from reportgen.finance.calendar import DAYS_IN, MONTHS_IN, Spacing, steps_back

START = "The first date of the path; by default the first on which the data covers a window."
EVERY = "The step from one date of the path to the next, counted back from `end`; by default that of the data."
_CLOSED = np.timedelta64(4, "D")


def step(every: Spacing | None, observed: Spacing) -> Spacing:
    if every and DAYS_IN[every] < DAYS_IN[observed]:
        cause = f"the observations are {ADJECTIVES[observed]}, so the result cannot change every {every}"
        raise InputError(cause, f"Write every: {observed}, or a longer step.")
    return every or observed


def path_dates(window: Window, start: datetime.date | None, end: datetime.date, every: Spacing, dates: Dates) -> Dates:
    if window.last:
        raise InputError(f"the window {window.text} is fixed, so it has no path", "Give a length, such as 10y.")
    first = on_day(start or window.first or dates[0].item())
    # Dates beyond the data stay in the path, so that they are refused and not passed over.
    outside = [day for day in (start, end) if day and not dates[0] - _CLOSED <= day <= dates[-1] + _CLOSED]
    days = np.union1d(dates, np.array(outside, dtype="datetime64[D]"))
    ends = steps_back(np.datetime64(end), every, days if every == "day" else first)
    ends = ends[ends >= first[0]]
    if not len(ends):
        raise InputError(f"the path has no dates up to {end}", "Check start: and end: against the dates of the data.")
    return np.asarray(ends)


def due(covered: Flags, *, late: bool) -> slice:
    """The dates on which a window must be covered: all of them or, if it may start late, from the first that is."""
    return slice((int(covered.argmax()) if covered.any() else -1) if late else 0, None)


def path_period(period: Period, every: Spacing) -> Period:
    """A path on monthly data is dated by month."""
    return period if period != "day" and MONTHS_IN.get(every, 0) >= MONTHS_IN[period] else "day"
