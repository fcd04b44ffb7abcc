"""Adjustments to a regression beta, de-levering, and a screen for returns that would distort a beta."""

from __future__ import annotations

import numpy as np

from reportgen.finance.arrays import Flags, Floats
from reportgen.finance.regression import RegressionFit, regress
from reportgen.finance.windows import WindowRows

_SURELY_A_SPLIT = 1.8
"""A price that rises or falls by this multiple in one period is taken for a split, whatever the frequency."""
_THREE_FOR_TWO = 1.5
_SPLIT_TOLERANCE = 0.04
"""How near, in proportion, a day's jump must be to three for two."""


def dimson_regression(returns: Floats, market: Floats, rows: WindowRows, lags: int, leads: int) -> RegressionFit:
    """Regress on earlier, current and later market returns, whose slopes add up to Dimson's (1979) beta.

    Only returns inside a window are used, so it loses ``lags`` observations at its start and ``leads`` at its end.
    """
    length = max(len(returns) - lags - leads, 0)
    shifted_market = np.column_stack([market[shift : shift + length] for shift in range(lags + leads + 1)])
    stops = np.clip(rows.stops - lags - leads, 0, length)
    starts = np.minimum(rows.starts, stops)
    return regress(returns[lags : lags + length], shifted_market, WindowRows(starts, stops))


def vasicek_weight(standard_error: Floats, prior_deviation: Floats | float) -> Floats:
    """The weight that an estimate keeps against the prior: the less, the noisier it is (Vasicek, 1973)."""
    total_variance = prior_deviation**2 + standard_error**2
    divisor = np.where(total_variance == 0, 1, total_variance)
    return np.asarray(1 - standard_error**2 / divisor)


def shrink_beta(beta: Floats, weight: Floats | float, prior: Floats | float) -> Floats:
    """Draw each beta towards the prior. ``weight`` is the share that the beta itself keeps."""
    return weight * beta + (1 - weight) * prior


def unlever_beta(equity_beta: Floats, gearing: Floats, tax_rate: Floats, debt_beta: Floats) -> Floats:
    """The asset beta (Conine, 1980). With no debt beta it is Hamada's; with no tax, the Harris-Pringle average."""
    leverage = (1 - tax_rate) * gearing / (1 - gearing)
    return (equity_beta + debt_beta * leverage) / (1 + leverage)


def looks_like_split(returns: Floats, market: Floats, *, daily: bool) -> Flags:
    """Flag the returns that, net of the market's, look like a share split or a change of currency unit.

    Over a week or a month a share may well lose a third, so a three-for-two split is sought only in daily returns.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        net_log_return = np.log1p(returns) - np.log1p(market)
        jump = np.exp(np.abs(net_log_return))  # 2 for a price that has doubled, and for one that has halved
    suspect = jump >= _SURELY_A_SPLIT
    if daily:
        suspect |= np.abs(jump / _THREE_FOR_TWO - 1) < _SPLIT_TOLERANCE
    return np.asarray(suspect)
