"""Annual returns, from a series of any frequency."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.data.table import Series
from reportgen.engine.estimator import Run
from reportgen.evidence.series.coverage import Coverage, last_day, series_spacing
from reportgen.evidence.series.returns import require_prices, require_returns
from reportgen.evidence.series.windows import Length, Window, date_array
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates, Flags, Floats
from reportgen.finance.calendar import DAY, DAYS_IN, add_months, period_ends, period_starts
from reportgen.finance.windows import WindowRows, sums_by_window

_LEAST_INDEX_PEAK = 50  # an index is usually based at 100, and a rate in per cent stays well below this
_LEAST_RATIO_TO_PREVIOUS = 0.7  # a rate often falls by a third from one row to the next, and an index hardly ever
_IMPLAUSIBLE_ANNUAL_RATE = 0.15  # above what bonds return, or prices rise by, in an average year


def is_index(series: Series) -> bool:
    """Whether a series of bond returns or inflation is given as a level, and not as rates.

    A series with no unit is a fault unless it moves as an index does, since rates that lack their unit must not pass.
    """
    if series.unit.kind != "number":
        return series.unit.kind == "amount"
    values = series.values
    is_positive = (values > 0).all()
    reaches_index_levels = (values >= _LEAST_INDEX_PEAK).any()
    never_plunges = (values[1:] > _LEAST_RATIO_TO_PREVIOUS * values[:-1]).all()
    if is_positive and reaches_index_levels and never_plunges:
        return True
    remedy = "In its data entry, set unit: percent or unit: fraction for rates, or unit: index for a level."
    raise InputError(f"{series.name} has no unit, and may be rates or an index", remedy)


def year_starts(year_ends: Dates) -> Dates:
    """The first day of the year that ends on each date."""
    return add_months(year_ends, -12) + DAY


@dataclass(frozen=True, eq=False)
class AnnualSource:
    """A series from which annual returns are worked out: of returns or, if ``is_index``, of their compound level."""

    series: Series
    is_index: bool
    longest_gap: Length | None = None

    def __post_init__(self) -> None:
        if self.is_index:
            require_prices(self.series)
        else:
            require_returns(self.series)

    @cached_property
    def _coverage(self) -> Coverage:
        """The coverage with each observation dated at its period's close, so that a year to June holds June's."""
        closes = period_ends(self.series.dates, self.series.period)
        return replace(Coverage.of(self.series, self.longest_gap), dates=closes)

    def last_month_end(self) -> Dates:
        """The end of the last month that the series completes."""
        last = date_array(last_day(self.series))
        month_end = period_ends(last, "month")
        may_stop_mid_month = series_spacing(self.series) in ("day", "week")
        if may_stop_mid_month and not self._coverage.covers(last, month_end)[0]:
            return period_starts(last, "month") - DAY
        return month_end

    def warn_if_annualised(self, run: Run) -> None:
        """Warn of rates that compound implausibly: monthly yields and twelve-month inflation look like returns."""
        spacing = series_spacing(self.series)
        if self.is_index or spacing == "year":
            return
        periods_a_year = DAYS_IN["year"] / DAYS_IN[spacing]
        annual_log_return = np.log1p(self.series.values).mean() * periods_a_year
        if annual_log_return > _IMPLAUSIBLE_ANNUAL_RATE:
            cause = f"{self.series.name} compounds to more than {_IMPLAUSIBLE_ANNUAL_RATE:.0%} a year"
            remedy = f"Check that each figure is the change over one {spacing}, and not a yield or an annual rate."
            run.warn(cause, remedy)

    def _first_days_needed(self, year_ends: Dates) -> Dates:
        """The first day whose observation each year needs. An index needs the close of the year before."""
        if self.is_index:
            return year_starts(year_ends) - DAY
        return year_starts(year_ends)

    def covers(self, year_ends: Dates) -> Flags:
        """Which of the years that end on these dates the series gives a return for."""
        firsts = self._first_days_needed(year_ends)
        covered = self._coverage.covers(firsts, year_ends)
        if self.is_index:
            return np.asarray(covered & (self._coverage.dates[0] <= firsts))
        return covered

    def returns(self, window: Window, year_ends: Dates) -> Floats:
        """The return in the year to each date. A year that is not covered is a fault."""
        self._coverage.require(window, self._first_days_needed(year_ends[:1]), year_ends[-1:])
        covered = self.covers(year_ends)
        if not covered.all():
            cause = f"{self.series.name} gives no return for the year to {year_ends[covered.argmin()]}"
            raise InputError(cause, "Shorten the window, or supply the missing data.")

        rows = WindowRows.between(self._coverage.dates, year_starts(year_ends), year_ends)
        values = self.series.values
        if self.is_index:
            closing_levels = values[rows.stops - 1]
            opening_levels = values[rows.starts - 1]
            return closing_levels / opening_levels - 1
        log_returns = sums_by_window(np.log1p(values), rows)
        return np.asarray(np.expm1(log_returns))
