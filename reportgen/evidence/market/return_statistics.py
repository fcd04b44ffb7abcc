"""The means and dispersion of annual returns on shares and on bonds, and of the premium between them."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from reportgen.finance.arrays import Floats
from reportgen.finance.returns import blume_mean, geometric_mean, jkm_mean, standard_error

MEAN_LABELS = {
    "arithmetic": "Arithmetic mean",
    "geometric": "Geometric mean",
    "blume": "Blume",
    "jkm_unbiased": "JKM unbiased",
    "jkm_efficient": "JKM efficient",
}
DISPERSION_LABELS = {"standard_deviation": "Standard deviation", "standard_error": "Standard error"}
STATISTIC_LABELS = MEAN_LABELS | DISPERSION_LABELS

SHARES_PREFIX = ""
BONDS_PREFIX = "bond_"
PREMIUM_PREFIX = "premium_"
PREFIX_TITLES = {SHARES_PREFIX: "Shares", BONDS_PREFIX: "Bonds", PREMIUM_PREFIX: "Premium"}
"""A column's name is one of these prefixes and the name of a statistic, as in ``bond_geometric``."""


def return_statistics(annual_returns: Mapping[str, Floats], horizon: int) -> dict[str, float]:
    """Each statistic of the returns on ``shares`` and, given those on ``bonds``, of them and of the premium."""
    shares = annual_returns["shares"]
    share_statistics = _means(shares, horizon) | _dispersion(shares)
    if "bonds" not in annual_returns:
        return share_statistics

    bonds = annual_returns["bonds"]
    bond_statistics = _means(bonds, horizon) | _dispersion(bonds)
    # A mean premium is the difference of two like means; its dispersion is that of the yearly differences.
    premium_statistics = {name: share_statistics[name] - bond_statistics[name] for name in MEAN_LABELS}
    premium_statistics.update(_dispersion(shares - bonds))

    statistics = dict(share_statistics)
    for name in STATISTIC_LABELS:
        statistics[BONDS_PREFIX + name] = bond_statistics[name]
        statistics[PREMIUM_PREFIX + name] = premium_statistics[name]
    return statistics


def _means(returns: Floats, horizon: int) -> dict[str, float]:
    """The five means. Those that depend on the horizon are NaN if it is longer than the sample."""
    means = dict.fromkeys(MEAN_LABELS, np.nan)
    means["arithmetic"] = float(returns.mean())
    means["geometric"] = geometric_mean(returns)
    if horizon <= len(returns):
        means["blume"] = blume_mean(returns, horizon)
        means["jkm_unbiased"] = jkm_mean(returns, horizon)
        means["jkm_efficient"] = jkm_mean(returns, horizon, efficient=True)
    return means


def _dispersion(returns: Floats) -> dict[str, float]:
    return {"standard_deviation": float(returns.std(ddof=1)), "standard_error": standard_error(returns)}
