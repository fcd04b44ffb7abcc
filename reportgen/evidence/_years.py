"""Annual returns, from a series of any frequency."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reportgen.data.table import Series
from reportgen.evidence._coverage import Coverage, spacing
from reportgen.evidence._returns import require_prices, require_returns
from reportgen.evidence._windows import Length, Window
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates, Flags, Floats
from reportgen.finance.calendar import DAY, add_months, period_ends
from reportgen.finance.windows import Rows, sums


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
        series = self.series
        Coverage.of(series)
        return Coverage(series.name, period_ends(series.dates, series.period), spacing(series), self.longest_gap)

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
