"""Returns from prices, and estimators of the expected return from a history of annual ones."""

from __future__ import annotations

import numpy as np

from reportgen.finance.arrays import Floats, Integers


def simple_returns(prices: Floats) -> Floats:
    """The return from each price to the next."""
    return prices[1:] / prices[:-1] - 1


def compound_returns(returns: Floats, lasts: Integers) -> Floats:
    """Compound the returns over each run of rows, given the position of each run's last row."""
    if len(lasts) == len(returns):
        return returns
    firsts = np.append(0, lasts[:-1] + 1)
    return np.asarray(np.multiply.reduceat(1 + returns, firsts) - 1)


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
