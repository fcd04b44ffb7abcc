"""The mean-reverting dividend model of SFG Consulting (2013), and its search of a grid.

After two forecast years, return on equity and payout move in equal steps to long-run values. Of the combinations of
cost of equity, growth and return on equity that value the share near its price target, the one chosen is that whose
earnings growth in the last year is nearest to long-run growth.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reportgen.finance.arrays import Flags, Floats, Integers

FORECAST_YEARS = 2
_SLACK = 1e-9
_BLOCK_CELLS = 1_000_000
"""The most numbers in one array, which bounds the memory that a search takes."""
_CACHED_CELLS = 15_000
"""Arrays this small stay in the processor's cache."""
_FIRST_ROUND = 4
_WIDEST_GAP = 1000
_UNRANKED = 2**62


class Year(NamedTuple):
    opening_book_value: Floats
    return_on_equity: Floats
    payout: Floats
    earnings: Floats
    dividend: Floats


@dataclass(frozen=True)
class Forecasts:
    """Analysts' forecasts, each with the return on equity and payout ratio from which its reversion starts."""

    price_target: Floats
    book_value: Floats
    eps_1: Floats
    eps_2: Floats
    dps_1: Floats
    dps_2: Floats
    return_on_equity: Floats
    payout: Floats

    @classmethod
    def of(
        cls, price_target: Floats, book_value: Floats, eps_1: Floats, eps_2: Floats, dps_1: Floats, dps_2: Floats
    ) -> Forecasts:
        """Forecasts that start from their two-year averages. Earnings are a return on opening book value."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return_on_equity = (eps_1 / book_value + eps_2 / (book_value + eps_1 - dps_1)) / 2
            payout = (dps_1 / eps_1 + dps_2 / eps_2) / 2
        return cls(price_target, book_value, eps_1, eps_2, dps_1, dps_2, return_on_equity, payout)

    def __len__(self) -> int:
        return len(self.price_target)

    def __getitem__(self, rows: Integers | Flags | tuple[Integers, None]) -> Forecasts:
        return Forecasts(*(getattr(self, field.name)[rows] for field in fields(self)))

    def years(self) -> Iterator[Year]:
        book = self.book_value
        for earnings, dividend in ((self.eps_1, self.dps_1), (self.eps_2, self.dps_2)):
            yield Year(book, earnings / book, dividend / earnings, earnings, dividend)
            book = book + earnings - dividend

    @property
    def closing_book_value(self) -> Floats:
        return self.book_value + self.eps_1 - self.dps_1 + self.eps_2 - self.dps_2


@dataclass(frozen=True)
class Candidates:
    """The grid: every pair of long-run growth and return on equity, and the costs of equity that each may go with."""

    cost_of_equity: Floats
    growth: Floats
    return_on_equity: Floats
    allowed: Flags
    """One row a pair, one column a cost of equity."""

    @classmethod
    def of(cls, cost_of_equity: Floats, growth: Floats, return_on_equity: Floats, shortfall: float) -> Candidates:
        """Growth is below the cost of equity, which the return on equity trails by ``shortfall`` at most."""
        growths, returns = (axis.reshape(-1, 1) for axis in np.meshgrid(growth, return_on_equity, indexing="ij"))
        allowed = (growths < cost_of_equity - _SLACK) & (returns >= cost_of_equity - shortfall - _SLACK)
        allowed &= growths <= returns + _SLACK  # faster growth would need a negative dividend
        used = allowed.any(axis=1)
        return cls(cost_of_equity, growths[used, 0], returns[used, 0], allowed[used])

    def __len__(self) -> int:
        return int(self.allowed.sum())


def steps(low: float, high: float, step: float) -> Floats:
    """From ``low`` up to ``high``, as the decimals that a user would type."""
    count = int((high - low) / step + _SLACK) + 1
    return np.round(low + step * np.arange(count, dtype=np.float64), 12)


class Choice(NamedTuple):
    """The combination chosen for each forecast; NaN where none is within tolerance."""

    cost_of_equity: Floats
    growth: Floats
    return_on_equity: Floats
    valuation: Floats


@dataclass(frozen=True)
class ReversionModel:
    """The projection. Its methods broadcast forecasts against long-run growth and return on equity."""

    horizon: int = 10
    capped: bool = False
    """Whether the initial return on equity is held low enough that earnings do not end the horizon falling."""

    def initial_return(self, forecasts: Forecasts, growth: Floats, long_run: Floats) -> Floats:
        if not self.capped:
            return forecasts.return_on_equity
        # Earnings are level in the last year when the return a year before is long_run / room.
        room = 1 - long_run * self._a_year_short(1 - forecasts.payout, growth / long_run)
        ceiling: Floats = long_run + np.maximum(long_run / np.maximum(room, _SLACK) - long_run, 0) * self._steps
        return np.minimum(forecasts.return_on_equity, ceiling)

    def years(self, forecasts: Forecasts, growth: Floats, long_run: Floats) -> Iterator[Year]:
        """Each year after the forecasts. Once dividends have used up the book value, the rest is NaN."""
        earned, payout = self.initial_return(forecasts, growth, long_run), forecasts.payout
        earned_step, payout_step = (long_run - earned) / self._steps, (1 - growth / long_run - payout) / self._steps
        book = forecasts.closing_book_value
        for _ in range(self._steps):
            if (book <= 0).any():
                book = np.where(book > 0, book, np.nan)
            earned, payout = earned + earned_step, payout + payout_step
            earnings = book * earned
            dividend = earnings * payout
            yield Year(book, earned, payout, earnings, dividend)
            book = book + earnings - dividend

    def final_growth(self, forecasts: Forecasts, growth: Floats, long_run: Floats) -> Floats:
        """Growth in earnings in the last year, which needs none of the years before it."""
        if self._steps == 1:
            return long_run * forecasts.closing_book_value / forecasts.eps_2 - 1
        earned = self._a_year_short(self.initial_return(forecasts, growth, long_run), long_run)
        return long_run / earned + long_run * self._a_year_short(1 - forecasts.payout, growth / long_run) - 1

    def gap(self, forecasts: Forecasts, growth: Floats, long_run: Floats) -> Floats:
        """How far final growth is from long-run growth, in proportion."""
        return np.abs(self.final_growth(forecasts, growth, long_run) / growth - 1)

    def dividends(self, forecasts: Forecasts, growth: Floats, long_run: Floats) -> Floats:
        """Each year's dividend, along a new first axis. They are the same whatever the cost of equity."""
        projected = (year.dividend for year in self.years(forecasts, growth, long_run))
        return np.stack(np.broadcast_arrays(forecasts.dps_1, forecasts.dps_2, *projected))

    @property
    def _steps(self) -> int:
        return self.horizon - FORECAST_YEARS

    def _a_year_short(self, initial: Floats, long_run: Floats) -> Floats:
        return initial / self._steps + long_run * (1 - 1 / self._steps)


class Valuer:
    """Values forecasts under a grid's pairs, at all its costs of equity at once."""

    def __init__(self, model: ReversionModel, candidates: Candidates) -> None:
        self.model, self.candidates = model, candidates
        rates, growth = candidates.cost_of_equity[:, None], candidates.growth
        self._discount = (1 + rates) ** -np.arange(1.0, model.horizon + 1)
        self._terminal = self._discount[:, -1:] * (1 + growth) / np.where(candidates.allowed.T, rates - growth, np.nan)

    def values(self, forecasts: Forecasts, pairs: Integers) -> Floats:
        """The valuation at each cost of equity, along a new first axis; NaN where the grid rules it out."""
        dividends = self.model.dividends(
            forecasts, self.candidates.growth[pairs], self.candidates.return_on_equity[pairs]
        )
        values: Floats = self._terminal.take(pairs, axis=1)
        values *= dividends[-1]
        values += np.einsum("rt,t...->r...", self._discount, dividends)  # BLAS threads stall on a busy machine
        return values

    def misses(self, forecasts: Forecasts, pairs: Integers) -> Floats:
        """How far each valuation is from the price target, in proportion."""
        misses = self.values(forecasts, pairs)
        misses /= forecasts.price_target
        misses -= 1
        return np.abs(misses, out=misses)

    def ranks(self, forecasts: Forecasts, pairs: Integers) -> NDArray[np.int64]:
        """Each pair's gap in billionths, so that gaps which differ only by floating point's error are a tie."""
        gaps = self.model.gap(forecasts, self.candidates.growth[pairs], self.candidates.return_on_equity[pairs])
        return np.asarray(gaps.clip(max=_WIDEST_GAP) * 1e9 + 0.5, dtype=np.int64)


def search(forecasts: Forecasts, candidates: Candidates, model: ReversionModel, tolerance: float) -> Choice:
    """The best combination for each forecast: the least gap, and of equal gaps the valuation nearest the price."""
    valuer, chosen = Valuer(model, candidates), np.full((len(Choice._fields), len(forecasts)), np.nan)
    size = max(1, _BLOCK_CELLS // max(len(candidates.growth), len(candidates.cost_of_equity), model.horizon))
    for start in range(0, len(forecasts), size):
        rows = np.arange(start, min(start + size, len(forecasts)))
        pairs = _best_pairs(forecasts[rows], valuer, tolerance)
        rows, pairs = rows[pairs >= 0], pairs[pairs >= 0]
        rate = np.nanargmin(valuer.misses(forecasts[rows], pairs), axis=0)
        valuation = valuer.values(forecasts[rows], pairs)[rate, np.arange(len(rows))]
        combination = candidates.cost_of_equity[rate], candidates.growth[pairs], candidates.return_on_equity[pairs]
        chosen[:, rows] = *combination, valuation
    return Choice(*chosen)


def _best_pairs(forecasts: Forecasts, valuer: Valuer, tolerance: float) -> Integers:
    """Each forecast's pair, or -1.

    The gap is cheap and a valuation dear, so pairs are valued in order of gap, until no better one can follow.
    """
    rows, queue = np.arange(len(forecasts)), _in_order_of_gap(forecasts, valuer)
    best_pair, best_miss = np.full(len(rows), -1), np.full(len(rows), np.inf)
    best_rank, tried = np.full(len(rows), _UNRANKED), 0
    while len(rows) and tried < queue.shape[1]:
        affordable = _BLOCK_CELLS // (len(rows) * max(len(valuer.candidates.cost_of_equity), valuer.model.horizon))
        width = max(1, min(tried // 2 + _FIRST_ROUND, affordable))
        ranks, pairs = np.divmod(queue[rows, tried : tried + width].T.copy(), queue.shape[1])
        miss = np.fmin.reduce(valuer.misses(forecasts[rows], pairs), axis=0)
        fitting = np.where(miss <= tolerance, ranks, _UNRANKED + 1)
        at = np.where(fitting == fitting.min(axis=0), miss, np.inf).argmin(axis=0), np.arange(len(rows))
        better = (fitting[at] <= best_rank[rows]) & (miss[at] < best_miss[rows])
        for best, found in ((best_pair, pairs), (best_miss, miss), (best_rank, fitting)):
            best[rows[better]] = found[at][better]
        rows, tried = rows[best_rank[rows] >= ranks[-1]], tried + width
    return best_pair


def _in_order_of_gap(forecasts: Forecasts, valuer: Valuer) -> NDArray[np.int64]:
    """For each forecast, every pair's rank and position as one number: sorting these is far quicker than argsort."""
    pairs = np.arange(len(valuer.candidates.growth))
    queue = np.empty((len(forecasts), len(pairs)), dtype=np.int64)
    for rows in np.array_split(np.arange(len(forecasts)), min(len(forecasts), queue.size // _CACHED_CELLS + 1)):
        queue[rows] = np.sort(valuer.ranks(forecasts[rows, None], pairs) * len(pairs) + pairs, axis=1)
    return queue
