"""Whether a series covers a window. One that it does not is a fault, never a shorter sample."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.data.table import Series
from reportgen.engine.estimator import Run
from reportgen.evidence.series.windows import Length, Window, on_day
from reportgen.faults import InputError
from reportgen.finance import calendar
from reportgen.finance.arrays import Dates, Flags
from reportgen.finance.calendar import DAY, Spacing
from reportgen.finance.windows import Rows

ADJECTIVES: dict[Spacing, str] = {
    "day": "daily",
    "week": "weekly",
    "month": "monthly",
    "quarter": "quarterly",
    "half": "half-yearly",
    "year": "annual",
}
END = "The last day of the window; by default the last date of the data."
LONGEST_GAP = "The longest break in the data to accept inside a window, such as `2m`; by default, holidays only."
_FIXED_HOLIDAYS = ("01-01", "12-24", "12-25", "12-26", "12-31")


def spacing(series: Series) -> Spacing:
    return calendar.spacing_of(series.dates) if series.period == "day" else series.period


def last_day(series: Series) -> datetime.date:
    """The last day that a series speaks for."""
    if not len(series.dates):
        raise InputError(f"{series.name} has no observations", "Check its column, and any filter on it.")
    day: datetime.date = calendar.period_ends(series.dates[-1:], series.period)[0].item()
    return day


@dataclass(frozen=True, eq=False)
class Coverage:
    name: str
    dates: Dates
    spacing: Spacing
    longest_gap: Length | None = None

    @classmethod
    def of(cls, series: Series, longest_gap: Length | None = None) -> Coverage:
        last_day(series)
        return cls(series.name, series.dates, spacing(series), longest_gap)

    @cached_property
    def _holes(self) -> tuple[Dates, Dates]:
        return calendar.holes(self.dates, self.spacing, self.longest_gap.days if self.longest_gap else 0)

    def covers(self, firsts: Dates, lasts: Dates) -> Flags:
        filled = Rows.between(self.dates, firsts, lasts).counts > 0
        return np.asarray(filled & (calendar.first_hole(self._holes, firsts, lasts) < 0))

    def in_full(self, firsts: Dates) -> Flags:
        """Which windows open late enough to need no allowance for holidays. A path starts with the first of them."""
        if self.spacing != "day":
            return np.ones(len(firsts), dtype=bool)
        new_year = self.dates[:1].astype("datetime64[Y]").astype("datetime64[D]")
        whole = np.busday_count(np.minimum(firsts, self.dates[0]), self.dates[0], holidays=new_year) == 0
        return np.append(whole[:-1], True)

    def require(self, window: Window, firsts: Dates, lasts: Dates) -> None:
        """Refuse the first of these windows that is not covered."""
        if (covered := self.covers(firsts, lasts)).all():
            return
        row = int(covered.argmin())
        first, last = firsts[row], lasts[row]
        hole = int(calendar.first_hole(self._holes, firsts, lasts)[row])
        counted = window.length is not None and window.length.unit == "td"
        subject = f"the window {window.text} " + (f"to {last}" if counted else f"runs from {first} to {last}")
        subject += " is not covered:" if counted else ", but"
        if first > last:
            raise InputError(f"the window {window.text} starts after its end, {last}", "Move its start, or end:.")
        if hole < 0:
            raise InputError(f"{subject} {self.name} has no observation in it", "Lengthen the window.")
        if hole == 0:
            remedy = "Shorten the window, move end: later, or supply earlier data."
            raise InputError(f"{subject} {self.name} starts on {self.dates[0]}", remedy)
        if hole == len(self._holes[0]) - 1:
            remedy = "Move end: earlier, or supply later data."
            raise InputError(f"{subject} {self.name} ends on {self.dates[-1]}", remedy)
        after = int(np.searchsorted(self.dates, self._holes[0][hole]))
        before, resumed = self.dates[after - 1], self.dates[after]
        remedy = f"Fill the gap, or accept it with longest_gap: {int((resumed - before) / DAY)}d."
        raise InputError(f"{subject} {self.name} has nothing between {before} and {resumed}", remedy)

    def rows(self, window: Window, end: datetime.date, run: Run) -> slice:
        """The observations in one window, which must be covered."""
        firsts, lasts = window.bounds(on_day(end), self.dates)
        self.require(window, firsts, lasts)
        self.warn_if_short(window, firsts[0], lasts[0], run)
        rows = Rows.between(self.dates, firsts, lasts)
        return slice(int(rows.starts[0]), int(rows.stops[0]))

    def warn_if_short(self, window: Window, first: np.datetime64, last: np.datetime64, run: Run) -> None:
        """A daily series may lack a weekday or two at either end. Only the user knows whether they were holidays."""
        if self.spacing != "day":
            return
        outside = np.append(np.arange(first, self.dates[0]), np.arange(self.dates[-1] + DAY, last + DAY))
        if days := [str(day) for day in outside[np.is_busday(outside)] if str(day)[5:] not in _FIXED_HOLIDAYS]:
            cause = f"{self.name} does not reach {' or '.join(days)}, in the window {window.text}"
            run.warn(cause, "If the market was open then, supply the data; if not, move the window to trading days.")
