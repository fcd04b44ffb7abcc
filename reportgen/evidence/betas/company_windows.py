"""A company's returns, with the windows over which its beta is estimated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reportgen.engine.estimator import Run
from reportgen.evidence.series.return_sample import ReturnSample
from reportgen.evidence.series.rolling_dates import required_rows
from reportgen.evidence.series.windows import Window
from reportgen.finance.arrays import Dates, Flags
from reportgen.finance.windows import WindowRows

_FEWEST_RETURNS = 24


@dataclass(frozen=True, eq=False)
class CompanyWindows:
    """One company's sample, with the first and last days of the window at each end date."""

    sample: ReturnSample
    window: Window
    firsts: Dates
    lasts: Dates
    covered: Flags
    """Which of the windows the sample covers."""
    may_start_late: bool
    """Whether the company may join a path when it first covers a window."""

    @classmethod
    def of(cls, sample: ReturnSample, window: Window, ends: Dates, *, may_start_late: bool) -> CompanyWindows:
        firsts, lasts = sample.bounds(window, ends)
        covered = sample.covers(firsts, lasts, may_start_late=may_start_late)
        if may_start_late and not window.trailing_length:
            # A lengthening window starts from nothing, so the path waits for enough returns, or for its last date.
            has_enough = WindowRows.between(sample.dates, firsts, lasts).counts >= _FEWEST_RETURNS
            covered = covered & np.append(has_enough[:-1], True)
        return cls(sample, window, firsts, lasts, covered, may_start_late)

    @property
    def name(self) -> str:
        return self.sample.company.series.name

    def require_coverage(self) -> None:
        """Refuse a window that is not covered, unless it comes before a late start."""
        required = required_rows(self.covered, may_start_late=self.may_start_late)
        if not self.covered[required].all():
            self.sample.require(self.window, self.firsts[required], self.lasts[required])

    def warn_of_doubtful_data(self, run: Run) -> None:
        """Warn of weekdays missing at either end of the covered windows, and of splits or lost returns in them."""
        if not self.covered.any():
            return
        first = self.firsts[self.covered][0]
        last = self.lasts[self.covered][-1]
        self.sample.warn_if_short(self.window, first, last, run)
        self.sample.warn_of_splits(first, last, run)
        self.sample.warn_of_lost_returns(first, last, run)
