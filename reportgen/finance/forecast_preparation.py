"""How SFG Consulting (2013, sections 3.2 and 3.3) tames analysts' forecasts before a dividend model is fitted."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reportgen.finance.arrays import Flags, Floats
from reportgen.finance.reversion_model import Forecasts


def winsorise_values(values: Floats, share: float) -> Floats:
    """Bring the values that lie beyond the inclusive percentiles, at ``share`` from each end, back to them."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        return values
    lowest, highest = np.quantile(finite, [share, 1 - share])
    return np.asarray(np.clip(values, lowest, highest))


def price_earnings(forecasts: Forecasts) -> Floats:
    """The price target over the mean of the two years' earnings."""
    with np.errstate(divide="ignore", invalid="ignore"):
        mean_earnings = (forecasts.eps_1 + forecasts.eps_2) / 2
        return forecasts.price_target / mean_earnings


def dividend_yield(forecasts: Forecasts) -> Floats:
    """The mean of the two years' dividends over the price target."""
    return (forecasts.dps_1 + forecasts.dps_2) / 2 / forecasts.price_target


def winsorise_forecasts(forecasts: Forecasts, share: float) -> Forecasts:
    """Restate earnings and dividends to the winsorised P/E and yield, then winsorise the starting ratios too."""
    price = forecasts.price_target

    multiples = price_earnings(forecasts)
    bounded_multiples = winsorise_values(multiples, share)
    eps_1, eps_2 = _restate_years(
        forecasts.eps_1, forecasts.eps_2, mean=price / bounded_multiples, where=bounded_multiples != multiples
    )

    yields = dividend_yield(forecasts)
    bounded_yields = winsorise_values(yields, share)
    dps_1, dps_2 = _restate_years(
        forecasts.dps_1, forecasts.dps_2, mean=price * bounded_yields, where=bounded_yields != yields
    )

    restated = Forecasts.of(price, forecasts.book_value, eps_1=eps_1, eps_2=eps_2, dps_1=dps_1, dps_2=dps_2)
    return replace(
        restated,
        return_on_equity=winsorise_values(restated.return_on_equity, share),
        payout=winsorise_values(restated.payout, share),
    )


def _restate_years(first: Floats, second: Floats, mean: Floats, where: Flags) -> tuple[Floats, Floats]:
    """Give two years a new mean, in some rows: in their old proportion if both are positive, and otherwise level."""
    both_positive = (first > 0) & (second > 0)
    first_share = np.divide(first, first + second, out=np.full_like(first, 0.5), where=both_positive)
    total = 2 * mean
    new_first = np.where(where, total * first_share, first)
    new_second = np.where(where, total * (1 - first_share), second)
    return new_first, new_second


def with_issues_as_retention(forecasts: Forecasts, share_growth: Floats) -> Forecasts:
    """Lower each payout until retention alone gives the growth that new shares would have added.

    Buy-backs count as no issue, and growth is at most what retaining everything would give. At a P/E of 16 and a
    return on equity of 18%, issuing 1% more shares a year turns retention of 20% into 31%.
    """
    issued = np.maximum(share_growth, 0)
    return_on_equity = forecasts.return_on_equity
    with np.errstate(divide="ignore", invalid="ignore"):
        dilution = 1 + issued - issued * price_earnings(forecasts) * return_on_equity
        retention_growth = (1 - forecasts.payout) * return_on_equity
        growth = np.where(dilution <= 0, np.inf, (1 + retention_growth) / dilution - 1)
        retention = np.minimum(growth / return_on_equity, 1)
        return replace(forecasts, payout=1 - retention)
