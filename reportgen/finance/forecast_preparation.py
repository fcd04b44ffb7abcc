"""How SFG Consulting (2013, sections 3.2 and 3.3) tames analysts' forecasts before a dividend model is fitted."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reportgen.finance.arrays import Floats
from reportgen.finance.mean_reversion import Forecasts


def winsorised(values: Floats, share: float) -> Floats:
    """Values beyond the inclusive percentiles at ``share`` from each end, brought back to them."""
    finite = values[np.isfinite(values)]
    return np.clip(values, *np.quantile(finite, [share, 1 - share])) if finite.size else values


def price_earnings(forecasts: Forecasts) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return forecasts.price_target / ((forecasts.eps_1 + forecasts.eps_2) / 2)


def dividend_yield(forecasts: Forecasts) -> Floats:
    return (forecasts.dps_1 + forecasts.dps_2) / 2 / forecasts.price_target


def winsorised_forecasts(forecasts: Forecasts, share: float) -> Forecasts:
    """Earnings and dividends restated to the winsorised P/E and yield, then the starting ratios winsorised too."""
    price, multiple, paid = forecasts.price_target, price_earnings(forecasts), dividend_yield(forecasts)
    bounded_multiple, bounded_yield = winsorised(multiple, share), winsorised(paid, share)
    earnings = _restated(forecasts.eps_1, forecasts.eps_2, price / bounded_multiple, bounded_multiple != multiple)
    dividends = _restated(forecasts.dps_1, forecasts.dps_2, price * bounded_yield, bounded_yield != paid)
    restated = Forecasts.of(price, forecasts.book_value, *earnings, *dividends)
    return replace(
        restated,
        return_on_equity=winsorised(restated.return_on_equity, share),
        payout=winsorised(restated.payout, share),
    )


def _restated(first: Floats, second: Floats, mean: Floats, moved: np.ndarray) -> tuple[Floats, Floats]:
    """Two years with a new mean: in their old proportion if both were positive, and otherwise level."""
    positive = (first > 0) & (second > 0)
    part = np.divide(first, first + second, out=np.full_like(first, 0.5), where=positive)
    return np.where(moved, 2 * mean * part, first), np.where(moved, 2 * mean * (1 - part), second)


def with_issues_as_retention(forecasts: Forecasts, share_growth: Floats) -> Forecasts:
    """The payout lowered until retention alone gives the growth that new shares would have added.

    Buy-backs count as no issue, and growth is at most what retaining everything would give.
    """
    issued, earned = np.maximum(share_growth, 0), forecasts.return_on_equity
    with np.errstate(divide="ignore", invalid="ignore"):
        dilution = 1 + issued - issued * price_earnings(forecasts) * earned
        growth = np.where(dilution <= 0, np.inf, (1 + (1 - forecasts.payout) * earned) / dilution - 1)
        return replace(forecasts, payout=1 - np.minimum(growth / earned, 1))
