"""Annual returns, from a series of any frequency."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reportgen.data.table import Series
from reportgen.engine.estimator import Run
from reportgen.evidence.series.coverage import Coverage, spacing
from reportgen.evidence.series.returns import require_prices, require_returns
from reportgen.evidence.series.windows import Length, Window
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates, Flags, Floats
from reportgen.finance.calendar import DAY, DAYS_IN, add_months, period_ends
from reportgen.finance.windows import Rows, sums

_LEAST_PEAK = 50
_STEEPEST_FALL = 0.7
_IMPLAUSIBLE_YEAR = 0.15


def is_index(series: Series) -> bool:
    """Whether a series of bond returns or inflation is given as a level. Rates that lack their unit must not pass."""
    if series.unit.kind != "number":
        return series.unit.kind == "amount"
    values = series.values
    if (values > 0).all() and (values >= _LEAST_PEAK).any() and (values[1:] > _STEEPEST_FALL * values[:-1]).all():
        return True
    remedy = "In its data entry, set unit: percent or unit: fraction for rates, or unit: index for a level."
    raise InputError(f"{series.name} has no unit, and may be rates or an index", remedy)


@dataclass(frozen=True, eq=False)
class Annual:
    """A series of returns or, if ``is_index``, of the level that they compound to."""

    series: Series
    is_index: bool
    longest_gap: Length | None = None

    def __post_init__(self) -> None:
        (require_prices if self.is_index else require_returns)(self.series)

    @property
    def coverage(self) -> Coverage:
        """Each observation is dated at its period's close, so that a year ending in June holds June's."""
        closes = period_ends(self.series.dates, self.series.period)
        return replace(Coverage.of(self.series, self.longest_gap), dates=closes)

    def warn_if_annualised(self, run: Run) -> None:
        """Monthly yields and twelve-month inflation rates look like monthly returns, until they are compounded."""
        periods = 365.25 / DAYS_IN[own := spacing(self.series)]
        if not self.is_index and own != "year" and np.log1p(self.series.values).mean() * periods > _IMPLAUSIBLE_YEAR:
            cause = f"{self.series.name} compounds to more than {_IMPLAUSIBLE_YEAR:.0%} a year"
            run.warn(cause, f"Check that each figure is the change over one {own}, and not a yield or an annual rate.")

    def _firsts(self, year_ends: Dates) -> Dates:
        """The first day whose observation each year needs; an index needs the close of the year before."""
        return add_months(year_ends, -12) + (0 if self.is_index else 1) * DAY

    def covers(self, year_ends: Dates) -> Flags:
        coverage = self.coverage
        opened = (coverage.dates[0] <= self._firsts(year_ends)) | (not self.is_index)
        return np.asarray(opened & coverage.covers(self._firsts(year_ends), year_ends))

    def returns(self, window: Window, year_ends: Dates) -> Floats:
        coverage, values = self.coverage, self.series.values
        coverage.require(window, self._firsts(year_ends[:1]), year_ends[-1:])
        if not (covered := self.covers(year_ends)).all():
            cause = f"{self.series.name} gives no return for the year to {year_ends[covered.argmin()]}"
            raise InputError(cause, "Shorten the window, or supply the missing data.")
        rows = Rows.between(coverage.dates, add_months(year_ends, -12) + DAY, year_ends)
        if self.is_index:
            return values[rows.stops - 1] / values[rows.starts - 1] - 1
        return np.asarray(np.expm1(sums(np.log1p(values), rows)))
