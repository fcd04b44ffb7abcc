"""The search of a grid in the mean-reverting dividend model of SFG Consulting (2013).

A *combination* is a cost of equity with a *pair*: long-run growth and a long-run return on equity. For one forecast,

- a combination's *miss* is how far its valuation is from the price target, in proportion; and
- a pair's *gap* is how far earnings growth in the last year is from long-run growth, in proportion.

Of the combinations whose miss is within tolerance, the one chosen has the least gap, and of equal gaps the least miss.

A gap takes a few operations and does not depend on the cost of equity, whereas a miss needs every year projected. So
the search sorts the pairs by gap, values them in that order, and stops at the first that fits. Take a book value of 10,
earnings of 1.50 and 1.60, dividends of 0.90 and 1.00, a price target of 14, whole percents and a tolerance of 1%:

======  ================  ====  =================  ====
Growth  Return on equity  Gap   Nearest valuation  Miss
======  ================  ====  =================  ====
6%      15%               1.0%  14.98, at 12%      7.0%
5%      15%               1.2%  14.46, at 12%      3.3%
7%      15%               2.7%  13.19, at 13%      5.8%
…
4%      15%               4.7%  14.06, at 12%      0.4%
======  ================  ====  =================  ====

The last of these is the first to fit, so the cost of equity is 12%, and most of the 252 pairs are never valued.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reportgen.finance.arrays import Flags, Floats, Integers
from reportgen.finance.reversion_model import Forecasts, ReversionModel

_SLACK = 1e-9
"""Keeps floating point's error from deciding a comparison between two rates on the grid."""
_GRID_DECIMALS = 12
_BLOCK_CELLS = 1_000_000
"""The most numbers in one array, which bounds the memory that a search takes."""
_CACHED_CELLS = 15_000
"""Arrays this small stay in the processor's cache."""
_FIRST_ROUND = 4
"""How many pairs are valued for each forecast in the first round."""
_RANKS_PER_UNIT_GAP = 1e9
_WIDEST_GAP = 1000
"""Wider gaps share this one's rank, so that a rank and a position fit in 64 bits together."""
_UNRANKED = 2**62
"""The best rank of a forecast that no pair has fitted yet. It is worse than any pair's."""
_DOES_NOT_FIT = _UNRANKED + 1
_NO_PAIR = -1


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
        """Combine the three axes, and drop the pairs that can go with no cost of equity.

        Growth must be below the cost of equity, which the return on equity may trail by ``shortfall`` at most.
        """
        growth_mesh, return_mesh = np.meshgrid(growth, return_on_equity, indexing="ij")
        pair_growth = growth_mesh.reshape(-1, 1)
        pair_return = return_mesh.reshape(-1, 1)
        allowed = pair_growth < cost_of_equity - _SLACK
        allowed &= pair_return >= cost_of_equity - shortfall - _SLACK
        allowed &= pair_growth <= pair_return + _SLACK  # faster growth would need a negative dividend
        usable = allowed.any(axis=1)
        return cls(
            cost_of_equity=cost_of_equity,
            growth=pair_growth[usable, 0],
            return_on_equity=pair_return[usable, 0],
            allowed=allowed[usable],
        )

    def __len__(self) -> int:
        """The number of combinations."""
        return int(self.allowed.sum())


def grid_axis(low: float, high: float, step: float) -> Floats:
    """One axis of the grid, from ``low`` up to ``high``, as the decimals that a user would type."""
    count = int((high - low) / step + _SLACK) + 1
    return np.round(low + step * np.arange(count, dtype=np.float64), _GRID_DECIMALS)


class BestCombinations(NamedTuple):
    """The combination chosen for each forecast; NaN where none is within tolerance."""

    cost_of_equity: Floats
    growth: Floats
    return_on_equity: Floats
    valuation: Floats


class Valuer:
    """Values forecasts under a grid's pairs, at all its costs of equity at once.

    In every method ``pairs`` holds positions among the grid's pairs, and is broadcast against the forecasts.
    """

    def __init__(self, model: ReversionModel, candidates: Candidates) -> None:
        self.model = model
        self.candidates = candidates
        rates = candidates.cost_of_equity[:, None]
        growth = candidates.growth
        self._discount = (1 + rates) ** -np.arange(1.0, model.horizon + 1)
        """One row a cost of equity, one column a year."""
        spreads = np.where(candidates.allowed.T, rates - growth, np.nan)
        self._terminal_multiple = self._discount[:, -1:] * (1 + growth) / spreads
        """The present value of all later dividends, over the last one projected. It has one column a pair."""

    def values(self, forecasts: Forecasts, pairs: Integers) -> Floats:
        """The valuation at each cost of equity, along a new first axis; NaN where the grid rules it out."""
        growth = self.candidates.growth[pairs]
        long_run = self.candidates.return_on_equity[pairs]
        dividends = self.model.dividends(forecasts, growth, long_run)
        # These are the largest arrays in the search, so they are worked on in place.
        values: Floats = self._terminal_multiple.take(pairs, axis=1)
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
        growth = self.candidates.growth[pairs]
        long_run = self.candidates.return_on_equity[pairs]
        gaps = self.model.gap(forecasts, growth, long_run)
        return np.asarray(gaps.clip(max=_WIDEST_GAP) * _RANKS_PER_UNIT_GAP + 0.5, dtype=np.int64)


def find_best_combinations(
    forecasts: Forecasts, candidates: Candidates, model: ReversionModel, tolerance: float
) -> BestCombinations:
    """Find the best combination for each forecast: of those within tolerance, the least gap and then the least miss."""
    valuer = Valuer(model, candidates)
    choice = BestCombinations(*np.full((len(BestCombinations._fields), len(forecasts)), np.nan))
    longest_axis = max(len(candidates.growth), len(candidates.cost_of_equity), model.horizon)
    block_size = max(1, _BLOCK_CELLS // longest_axis)
    for start in range(0, len(forecasts), block_size):
        block = np.arange(start, min(start + block_size, len(forecasts)))
        best_pairs = _best_pairs(forecasts[block], valuer, tolerance)
        has_fit = best_pairs != _NO_PAIR
        rows = block[has_fit]
        pairs = best_pairs[has_fit]

        # With the pair settled, the cost of equity is the one that misses least.
        fitted = forecasts[rows]
        best_rates = np.nanargmin(valuer.misses(fitted, pairs), axis=0)
        choice.cost_of_equity[rows] = candidates.cost_of_equity[best_rates]
        choice.growth[rows] = candidates.growth[pairs]
        choice.return_on_equity[rows] = candidates.return_on_equity[pairs]
        choice.valuation[rows] = valuer.values(fitted, pairs)[best_rates, np.arange(len(rows))]
    return choice


def _best_pairs(forecasts: Forecasts, valuer: Valuer, tolerance: float) -> Integers:
    """The position of each forecast's best pair, or ``_NO_PAIR`` where none fits.

    Each round values the next few pairs in the queue of every forecast that is still open. The rounds widen as
    forecasts drop out, so that an easy forecast costs little and a hard one does not take many rounds.
    """
    queues = _queues_by_gap(forecasts, valuer)
    pair_count = queues.shape[1]
    cells_per_pair = max(len(valuer.candidates.cost_of_equity), valuer.model.horizon)
    best_pair = np.full(len(forecasts), _NO_PAIR)
    best_miss = np.full(len(forecasts), np.inf)
    best_rank = np.full(len(forecasts), _UNRANKED)

    open_rows = np.arange(len(forecasts))
    start = 0
    while len(open_rows) and start < pair_count:
        affordable = _BLOCK_CELLS // (len(open_rows) * cells_per_pair)
        stop = start + max(1, min(start // 2 + _FIRST_ROUND, affordable))

        # Value the round's pairs. These arrays have one row a pair and one column an open forecast.
        ranks, pairs = np.divmod(queues[open_rows, start:stop].T.copy(), pair_count)
        misses = np.fmin.reduce(valuer.misses(forecasts[open_rows], pairs), axis=0)
        fitting_ranks = np.where(misses <= tolerance, ranks, _DOES_NOT_FIT)

        # Each forecast's winner of the round has the least rank that fits, and of those the least miss.
        has_least_rank = fitting_ranks == fitting_ranks.min(axis=0)
        winning_row = np.where(has_least_rank, misses, np.inf).argmin(axis=0)
        winner = (winning_row, np.arange(len(open_rows)))

        # Ranks only rise, so a winner can displace an earlier one only by tying with it and missing by less.
        is_better = fitting_ranks[winner] <= best_rank[open_rows]
        is_better &= misses[winner] < best_miss[open_rows]
        improved_rows = open_rows[is_better]
        best_pair[improved_rows] = pairs[winner][is_better]
        best_miss[improved_rows] = misses[winner][is_better]
        best_rank[improved_rows] = fitting_ranks[winner][is_better]

        # A forecast stays open until its queue has passed its best rank, since the next pair might be a tie.
        open_rows = open_rows[best_rank[open_rows] >= ranks[-1]]
        start = stop
    return best_pair


def _queues_by_gap(forecasts: Forecasts, valuer: Valuer) -> NDArray[np.int64]:
    """A row for each forecast, which holds every pair in order of gap.

    A pair is held as its rank times the number of pairs, plus its position: sorting these is far quicker than argsort.
    """
    pair_count = len(valuer.candidates.growth)
    pairs = np.arange(pair_count)
    queues = np.empty((len(forecasts), pair_count), dtype=np.int64)
    chunk_count = min(len(forecasts), queues.size // _CACHED_CELLS + 1)
    for rows in np.array_split(np.arange(len(forecasts)), chunk_count):
        ranks = valuer.ranks(forecasts[rows, None], pairs)
        queues[rows] = np.sort(ranks * pair_count + pairs, axis=1)
    return queues
