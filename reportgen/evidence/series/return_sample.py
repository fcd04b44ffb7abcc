"""One company's returns beside its market's, and the windows that they cover."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.data.table import Series
from reportgen.engine.estimator import Run
from reportgen.evidence.series.coverage import Coverage, series_spacing
from reportgen.evidence.series.returns import Sampling
from reportgen.evidence.series.series_options import MemberSeries
from reportgen.evidence.series.windows import Length, Window, date_array
from reportgen.finance.arrays import Dates, Flags, Floats
from reportgen.finance.betas import looks_like_split
from reportgen.finance.calendar import DAY
from reportgen.finance.returns import simple_returns
from reportgen.finance.windows import WindowRows

_ANY_GAP = Length(1000, "y")
_MOST_DATES_NAMED = 3
_FEWEST_ABSENCES_TO_JUDGE = 5
_LEAST_SHARE_OF_SINGLE_DAYS = 0.1
"""Most holidays last one day. If fewer of a series' absences than this do, they are probably not holidays."""


@dataclass(frozen=True, eq=False)
class ReturnSample:
    """A company's returns and a market index's, measured between the same dates."""

    company: MemberSeries
    index: Series
    sampling: Sampling
    aligned_company: Series
    """The company's observations on the dates that the index has too."""
    aligned_index: Series
    """The index's observations on those dates."""
    dates: Dates
    """The date of each return."""
    returns: Floats
    market_returns: Floats
    coverages: tuple[Coverage, Coverage, Coverage]
    """Those of the company, of the index and of the dates that they share. A window must be covered by all three."""

    @classmethod
    def of(cls, company: MemberSeries, index: Series, sampling: Sampling, longest_gap: Length | None) -> ReturnSample:
        company_coverage = Coverage.of(company.series, longest_gap)
        index_coverage = Coverage.of(index, longest_gap)
        sampling.require_usable(company.series)
        sampling.require_usable(index)

        aligned_company, aligned_index = sampling.align(company.series, index)
        shared_coverage = Coverage(
            name=f"{aligned_company.name}, on the dates it shares with {index.name},",
            dates=aligned_company.dates,
            spacing=series_spacing(aligned_company),
            longest_gap=longest_gap,
        )
        dates, returns = sampling.returns(aligned_company)
        _, market_returns = sampling.returns(aligned_index)
        return cls(
            company=company,
            index=index,
            sampling=sampling,
            aligned_company=aligned_company,
            aligned_index=aligned_index,
            dates=dates,
            returns=returns,
            market_returns=market_returns,
            coverages=(company_coverage, index_coverage, shared_coverage),
        )

    @cached_property
    def _return_coverage(self) -> Coverage:
        """The coverage of the returns, which start after the prices because the first needs a price before it.

        It checks only the start of a window. Gaps and the end are left to the other coverages.
        """
        return Coverage(
            name=f"the run of returns on {self.company.series.name}",
            dates=self.dates,
            spacing=self.sampling.every,
            longest_gap=_ANY_GAP,
        )

    def bounds(self, window: Window, ends: Dates) -> tuple[Dates, Dates]:
        """The first and last days of the window for each end date."""
        if window.counts_trading_days and self.sampling.every != "day":
            # Counted among weekly returns, 250 trading days would be 250 weeks.
            return window.bounds(ends, self.aligned_company.dates)
        return window.bounds(ends, self.dates)

    def covers(self, firsts: Dates, lasts: Dates, *, may_start_late: bool) -> Flags:
        """Which windows are covered. On a path that may start late, none may open before the first return."""
        covered = self._return_coverage.covers(firsts, np.minimum(lasts, self.dates[-1]))
        if may_start_late:
            covered = covered & self._return_coverage.starts_within_data(firsts)
        for coverage in self.coverages:
            covered = covered & coverage.covers(firsts, lasts)
        return covered

    def require(self, window: Window, firsts: Dates, lasts: Dates) -> None:
        """Refuse these windows unless all of them are covered."""
        for coverage in self.coverages:
            coverage.require(window, firsts, lasts)
        self._return_coverage.require(window, firsts, np.minimum(lasts, self.dates[-1]))

    def warn_if_short(self, window: Window, first: np.datetime64, last: np.datetime64, run: Run) -> None:
        """Warn if daily returns start a weekday or two after ``first``, or either series stops before ``last``."""
        self._return_coverage.warn_if_short(window, first, self.dates[0], run)
        company_coverage, index_coverage, _ = self.coverages
        for coverage in (company_coverage, index_coverage):
            coverage.warn_if_short(window, coverage.dates[0], last, run)

    def warn_of_splits(self, first: np.datetime64, last: np.datetime64, run: Run) -> None:
        """Warn of any move between two dates that looks like an unadjusted share split."""
        company = self.aligned_company
        index = self.aligned_index
        dates = company.dates
        company_moves = company.values
        index_moves = index.values
        if self.sampling.from_prices:
            dates = dates[1:]
            company_moves = simple_returns(company.values)
            index_moves = simple_returns(index.values)

        is_jump = looks_like_split(company_moves, index_moves, daily=series_spacing(company) == "day")
        rows = np.flatnonzero(is_jump & (dates >= first) & (dates <= last))
        if not rows.size:
            return
        jumps = [f"by {company_moves[row]:+.0%} on {dates[row]}" for row in rows[:_MOST_DATES_NAMED]]
        if len(rows) > _MOST_DATES_NAMED:
            jumps.append("…")
        run.warn(
            f"{company.name} jumps against {index.name}, moving {', '.join(jumps)}, "
            "which looks like an unadjusted split",
            "Check that both are adjusted for splits (Adj Close, not Close) and stay in one currency unit.",
        )

    def warn_of_lost_returns(self, first: np.datetime64, last: np.datetime64, run: Run) -> None:
        """Warn if daily returns seem to lack the day after each holiday too, as they do when worked out row by row."""
        pair = (self.company.series, self.index)
        if self.sampling.from_prices or any(series_spacing(series) != "day" for series in pair):
            return
        for series, other in (pair, pair[::-1]):
            dates = series.dates[(series.dates >= first) & (series.dates <= last)]
            days_missed = WindowRows.between(other.dates, dates[:-1] + DAY, dates[1:] - DAY).counts
            absences = days_missed[days_missed > 0]
            if len(absences) >= _FEWEST_ABSENCES_TO_JUDGE and (absences == 1).mean() < _LEAST_SHARE_OF_SINGLE_DAYS:
                run.warn(
                    f"{series.name} lacks returns for two or more days of {other.name} at a time, "
                    "and the next return is taken to span those days, as after a holiday",
                    "If those returns are lost, give prices: instead, or keep only the dates that both have.",
                )

    def share_of_days_traded(self, window: Window, end: datetime.date) -> float:
        """The share of the market's days in a window on which the company traded; NaN unless both are daily."""
        if series_spacing(self.company.series) != "day" or series_spacing(self.index) != "day":
            return np.nan
        firsts, lasts = self.bounds(window, date_array(end))
        start, stop = np.searchsorted(self.index.dates, [firsts[0], lasts[0] + DAY])
        market_days = self.index.dates[start:stop]
        return float(np.isin(market_days, self._days_traded()).mean())

    def _days_traded(self) -> Dates:
        """The company's days with some volume or, where there are no volumes, with a change of price."""
        series = self.company.series
        volume = self.company.volume
        if volume:
            return np.intersect1d(series.dates, volume.dates[volume.values > 0])
        moves = series.values
        if self.sampling.from_prices:
            moves = np.diff(series.values, prepend=np.nan)
        days: Dates = series.dates[moves != 0]
        return days
