"""Returns from prices, and estimators of the expected return from a history of annual ones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reportgen.finance.arrays import Dates, Floats, Integers
from reportgen.finance.calendar import DAY, Spacing, follows_a_break
from reportgen.finance.windows import WindowRows, sums_by_window

_WEEK = 7 * DAY
_SHORTEST_TRADING_WEEK = 4 * DAY


class DatedReturns(NamedTuple):
    """Daily or weekly returns, each measured from the close of the date before it."""

    dates: Dates
    values: Floats
    spacing: Spacing


def simple_returns(prices: Floats) -> Floats:
    """The return from each price to the next."""
    return prices[1:] / prices[:-1] - 1


def compound_returns(returns: Floats, lasts: Integers) -> Floats:
    """Compound the returns over each run of rows, given the position of each run's last row."""
    if len(lasts) == len(returns):
        return returns
    firsts = np.append(0, lasts[:-1] + 1)
    return np.asarray(np.multiply.reduceat(1 + returns, firsts) - 1)


def match_returns(first: DatedReturns, second: DatedReturns) -> tuple[Dates, Floats, Floats]:
    """Compound two series of returns between the dates that they share, so that each pair spans the same days.

    A share whose market is shut on Tuesday has that day's move in Wednesday's return, so the index's must too::

                 Mon   Tue   Wed            Mon   Wed
        share     1%           5%     →      1%    5%
        index     1%    2%     3%            1%    5.06%

    No return is taken to reach back over a break in its series, or to before its start. There, both series are
    compounded from the later of the days from which each is unbroken, and a pair with no such span is left out.
    """
    closes = np.intersect1d(first.dates, second.dates, assume_unique=True)
    if not len(closes):
        return closes, np.array([]), np.array([])
    before_both = min(first.dates[0], second.dates[0]) - 2 * _WEEK
    previous_closes: Dates = np.append(before_both, closes[:-1])
    unbroken_since = np.maximum(_unbroken_since(first, closes), _unbroken_since(second, closes))

    # A break that both series have, from one shared date to the next, leaves their returns matched.
    is_one_step = np.arange(len(closes)) > 0
    for series in (first, second):
        is_one_step &= WindowRows.between(series.dates, previous_closes + DAY, closes).counts == 1
    is_cut_short = (unbroken_since > previous_closes) & ~is_one_step
    opens: Dates = np.where(is_cut_short, unbroken_since, previous_closes)

    is_whole = opens < closes
    compounded = []
    for series in (first, second):
        rows = WindowRows.between(series.dates, opens + DAY, closes)
        compounded.append(np.expm1(sums_by_window(np.log1p(series.values), rows)))
        if series.spacing == "week":  # a week's return cannot be cut down to the days that the other series has
            first_closes = series.dates[np.searchsorted(series.dates, np.minimum(opens + DAY, closes))]
            is_whole &= ~is_cut_short | (first_closes - opens >= _SHORTEST_TRADING_WEEK)
    return closes[is_whole], compounded[0][is_whole], compounded[1][is_whole]


def _unbroken_since(series: DatedReturns, closes: Dates) -> Dates:
    """For each of some of a series' dates, the day from whose close its returns run up to that date without a break."""
    run_starts = series.dates[follows_a_break(series.dates, series.spacing)]
    if series.spacing == "week":
        run_opens = run_starts - _WEEK
    else:  # the first return after a long silence may be one day's or the whole silence's, so it is not used
        run_opens = np.append(run_starts[0] - DAY, run_starts[1:])
    return run_opens[np.searchsorted(run_starts, closes, side="right") - 1]


def deflate_returns(returns: Floats, inflation: Floats) -> Floats:
    """Make nominal returns real, by Fisher's equation."""
    return (1 + returns) / (1 + inflation) - 1


def geometric_mean(returns: Floats) -> float:
    """The constant return that compounds to the same total."""
    return float(np.expm1(np.log1p(returns).mean()))


def standard_error(returns: Floats) -> float:
    """The standard error of the arithmetic mean, if returns are independent."""
    return float(returns.std(ddof=1) / np.sqrt(len(returns)))


def blume_mean(returns: Floats, horizon: float) -> float:
    """The arithmetic mean for a horizon of one year, moving to the geometric for the whole sample (Blume, 1974)."""
    weight = (horizon - 1) / (len(returns) - 1)
    return (1 - weight) * float(returns.mean()) + weight * geometric_mean(returns)


def jkm_mean(returns: Floats, horizon: float, *, efficient: bool = False) -> float:
    """The unbiased estimator of Jacquier, Kane and Marcus (2005), or theirs with the least mean squared error."""
    log_returns = np.log1p(returns)
    horizon_multiple = 3 if efficient else 1
    weight = 1 - horizon_multiple * horizon / len(returns)
    return float(np.expm1(log_returns.mean() + weight * log_returns.var(ddof=1) / 2))
