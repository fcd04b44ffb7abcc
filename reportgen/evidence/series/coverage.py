"""Checks that a series covers a window. One that it does not cover is a fault, never a shorter sample."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.data.table import Series
from reportgen.engine.estimator import Run
from reportgen.evidence.series.windows import Length, Window, date_array
from reportgen.faults import InputError
from reportgen.finance import calendar
from reportgen.finance.arrays import Dates, Flags
from reportgen.finance.calendar import DAY, Spacing
from reportgen.finance.windows import WindowRows

FREQUENCY_NAMES: dict[Spacing, str] = {
    "day": "daily",
    "week": "weekly",
    "month": "monthly",
    "quarter": "quarterly",
    "half": "half-yearly",
    "year": "annual",
}
_FIXED_HOLIDAYS = ("-01-01", "-12-24", "-12-25", "-12-26", "-12-31")


def series_spacing(series: Series) -> Spacing:
    """The usual time between observations: the period that each date stands for, or else what the dates show."""
    if series.period == "day":
        return calendar.spacing_of(series.dates)
    return series.period


def last_day(series: Series) -> datetime.date:
    """The last day of the period of a series' last observation. A series with no observations is a fault."""
    _require_observations(series)
    period_ends = calendar.period_ends(series.dates[-1:], series.period)
    day: datetime.date = period_ends[0].item()
    return day


def _require_observations(series: Series) -> None:
    if not len(series.dates):
        raise InputError(f"{series.name} has no observations", "Check its column, and any filter on it.")


@dataclass(frozen=True, eq=False)
class Coverage:
    """The dates on which a series was observed, against which windows are checked.

    Windows are passed as two arrays, of their first days and of their last days.
    """

    name: str
    """What messages call the series."""
    dates: Dates
    spacing: Spacing
    longest_gap: Length | None = None
    """The longest break to accept inside a window. Holidays are always accepted."""

    @classmethod
    def of(cls, series: Series, longest_gap: Length | None = None) -> Coverage:
        _require_observations(series)
        return cls(series.name, series.dates, series_spacing(series), longest_gap)

    @cached_property
    def _holes(self) -> tuple[Dates, Dates]:
        """The first and last days of each stretch with no data, from the one before the series to the one after it."""
        accepted_days = self.longest_gap.days if self.longest_gap else 0
        return calendar.find_holes(self.dates, self.spacing, accepted_days)

    def covers(self, firsts: Dates, lasts: Dates) -> Flags:
        """Which windows hold an observation and meet no hole."""
        has_observations = WindowRows.between(self.dates, firsts, lasts).counts > 0
        meets_no_hole = calendar.first_hole(self._holes, firsts, lasts) < 0
        return np.asarray(has_observations & meets_no_hole)

    def starts_within_data(self, firsts: Dates) -> Flags:
        """Which windows open late enough to need no allowance for holidays. A path starts with the first of them.

        The last window always counts, so that a path is never left empty on this ground.
        """
        if self.spacing != "day":
            return np.ones(len(firsts), dtype=bool)
        first_date = self.dates[0]
        new_year = self.dates[:1].astype("datetime64[Y]").astype("datetime64[D]")
        weekdays_missed = np.busday_count(np.minimum(firsts, first_date), first_date, holidays=new_year)
        return np.append(weekdays_missed[:-1] == 0, True)

    def require(self, window: Window, firsts: Dates, lasts: Dates) -> None:
        """Refuse the first of these windows that is not covered."""
        covered = self.covers(firsts, lasts)
        if covered.all():
            return
        row = int(covered.argmin())
        first = firsts[row]
        last = lasts[row]
        if first > last:
            raise InputError(f"the window {window.text} starts after its end, {last}", "Move its start, or end:.")

        hole = int(calendar.first_hole(self._holes, firsts, lasts)[row])
        shortfall, remedy = self._explain_hole(hole)
        if window.counts_trading_days:  # it has no true first day where the data runs out
            raise InputError(f"the window {window.text} to {last} is not covered: {self.name} {shortfall}", remedy)
        raise InputError(f"the window {window.text} runs from {first} to {last}, but {self.name} {shortfall}", remedy)

    def _explain_hole(self, hole: int) -> tuple[str, str]:
        """What the series lacks, and the remedy. ``hole`` is the position of the one that a window meets, or -1."""
        hole_starts, _ = self._holes
        if hole < 0:
            return "has no observation in it", "Lengthen the window."
        if hole == 0:
            return f"starts on {self.dates[0]}", "Shorten the window, move end: later, or supply earlier data."
        if hole == len(hole_starts) - 1:
            return f"ends on {self.dates[-1]}", "Move end: earlier, or supply later data."

        next_row = int(np.searchsorted(self.dates, hole_starts[hole]))
        date_before = self.dates[next_row - 1]
        date_after = self.dates[next_row]
        gap_days = int((date_after - date_before) / DAY)
        remedy = f"Fill the gap, or accept it with longest_gap: {gap_days}d."
        return f"has nothing between {date_before} and {date_after}", remedy

    def rows_in(self, window: Window, end: datetime.date, run: Run) -> slice:
        """The rows of the observations in one window. It is a fault if the window is not covered."""
        firsts, lasts = window.bounds(date_array(end), self.dates)
        self.require(window, firsts, lasts)
        self.warn_if_short(window, firsts[0], lasts[0], run)
        rows = WindowRows.between(self.dates, firsts, lasts)
        return slice(int(rows.starts[0]), int(rows.stops[0]))

    def warn_if_short(self, window: Window, first: np.datetime64, last: np.datetime64, run: Run) -> None:
        """Warn if a daily series lacks a weekday or two at either end: only the user knows if they were holidays."""
        if self.spacing != "day":
            return
        days_before = np.arange(first, self.dates[0])
        days_after = np.arange(self.dates[-1] + DAY, last + DAY)
        days_outside = np.append(days_before, days_after)
        weekdays = map(str, days_outside[np.is_busday(days_outside)])
        missing = [day for day in weekdays if not day.endswith(_FIXED_HOLIDAYS)]
        if missing:
            cause = f"{self.name} does not reach {' or '.join(missing)}, in the window {window.text}"
            run.warn(cause, "If the market was open then, supply the data; if not, move the window to trading days.")
