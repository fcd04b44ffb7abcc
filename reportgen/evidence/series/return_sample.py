"""One company's returns beside its market's, and the windows that they cover."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.data.table import Series
from reportgen.engine.estimator import Run
from reportgen.evidence.series.coverage import Coverage, spacing
from reportgen.evidence.series.returns import Sampling
from reportgen.evidence.series.series_options import NamedSeries
from reportgen.evidence.series.windows import Length, Window, on_day
from reportgen.finance.arrays import Dates, Flags, Floats
from reportgen.finance.betas import like_splits
from reportgen.finance.calendar import DAY
from reportgen.finance.returns import simple_returns

_ANY_GAP = Length(1000, "y")
_MOST_DATES_NAMED = 3


@dataclass(frozen=True, eq=False)
class Sample:
    member: NamedSeries
    index: Series
    sampling: Sampling
    shared: tuple[Series, Series]
    """The company's and the market's observations on the dates that both have."""
    dates: Dates
    returns: Floats
    market: Floats
    sources: tuple[Coverage, ...]

    @classmethod
    def of(cls, member: NamedSeries, index: Series, sampling: Sampling, longest_gap: Length | None) -> Sample:
        sources = [Coverage.of(series, longest_gap) for series in (member.series, index)]
        sampling.require(member.series)
        sampling.require(index)
        own, market = sampling.aligned(member.series, index)
        both = f"{own.name}, on the dates it shares with {index.name},"
        sources.append(Coverage(both, own.dates, spacing(own), longest_gap))
        dates, returns = sampling.returns(own)
        return cls(member, index, sampling, (own, market), dates, returns, sampling.returns(market)[1], tuple(sources))

    @cached_property
    def _opening(self) -> Coverage:
        """The first return needs a price from before the window."""
        return Coverage(f"the run of returns on {self.member.series.name}", self.dates, self.sampling.every, _ANY_GAP)

    def bounds(self, window: Window, ends: Dates) -> tuple[Dates, Dates]:
        counted = window.length and window.length.unit == "td" and self.sampling.every != "day"
        return window.bounds(ends, self.shared[0].dates if counted else self.dates)

    def covers(self, firsts: Dates, lasts: Dates, *, late: bool) -> Flags:
        opened = self._opening.covers(firsts, np.minimum(lasts, self.dates[-1]))
        opened = opened & self._opening.in_full(firsts) if late else opened
        return np.asarray(np.all([opened, *(source.covers(firsts, lasts) for source in self.sources)], axis=0))

    def require(self, window: Window, firsts: Dates, lasts: Dates) -> None:
        for source in self.sources:
            source.require(window, firsts, lasts)
        self._opening.require(window, firsts, np.minimum(lasts, self.dates[-1]))

    def warn_if_short(self, window: Window, first: np.datetime64, last: np.datetime64, run: Run) -> None:
        self._opening.warn_if_short(window, first, self.dates[0], run)
        for source in self.sources[:2]:
            source.warn_if_short(window, source.dates[0], last, run)

    def warn_of_splits(self, first: np.datetime64, last: np.datetime64, run: Run) -> None:
        own, market = self.shared
        dates, moves = own.dates, [own.values, market.values]
        if self.sampling.from_prices:
            dates, moves = dates[1:], [simple_returns(prices) for prices in moves]
        jumps = like_splits(*moves, daily=spacing(own) == "day") & (dates >= first) & (dates <= last)
        found = [f"by {moves[0][row]:+.0%} on {dates[row]}" for row in np.flatnonzero(jumps)]
        if found:
            shown = ", ".join(found[:_MOST_DATES_NAMED]) + (", …" if len(found) > _MOST_DATES_NAMED else "")
            run.warn(
                f"{own.name} jumps against {market.name}, moving {shown}, which looks like an unadjusted split",
                "Check that both are adjusted for splits (Adj Close, not Close) and stay in one currency unit.",
            )

    def days_traded(self, window: Window, end: datetime.date) -> float:
        """The share of the market's days with some volume or, where there are no volumes, a change of price."""
        own, volume = self.member.series, self.member.volume
        if spacing(own) != "day" or spacing(self.index) != "day":
            return np.nan
        if volume:
            traded = np.intersect1d(own.dates, volume.dates[volume.values > 0])
        else:
            traded = own.dates[(np.diff(own.values, prepend=np.nan) if self.sampling.from_prices else own.values) != 0]
        firsts, lasts = self.bounds(window, on_day(end))
        start, stop = np.searchsorted(self.index.dates, [firsts[0], lasts[0] + DAY])
        return float(np.isin(self.index.dates[start:stop], traded).mean())
