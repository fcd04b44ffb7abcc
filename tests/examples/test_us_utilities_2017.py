"""The example's results, worked out again from its files with pandas and statsmodels."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import reportgen

EXAMPLE = Path(__file__).parents[2] / "scenarios" / "us-utilities-2017"


def read(name):
    return pd.read_csv(EXAMPLE / "data" / name, index_col=0)


def asset_beta(months):
    returns = read("returns.csv")[-months:]
    lags = {"maxlags": int(4 * (months / 100) ** (2 / 9)), "use_correction": False}
    fit = sm.OLS(returns.Utilities, sm.add_constant(returns.Market)).fit(cov_type="HAC", cov_kwds=lags)
    equity = np.average([fit.params.Market, 1], weights=[fit.bse.Market**-2, 0.5**-2])
    return equity / (1 + 0.65 * 45 / 55)


def real_market_return():
    growth = (1 + read("returns.csv").Market["1957-04":].to_numpy() / 100).reshape(60, 12).prod(axis=1)
    prices = read("core-cpi.csv")["Core CPI"]["1957-03"::12].to_numpy()
    real = growth * prices[:-1] / prices[1:]
    return (50 * real.mean() + 9 * real.prod() ** (1 / 60)) / 59 - 1


def test_the_central_wacc_follows_from_the_data():
    results = reportgen.calc(EXAMPLE)
    beta = np.mean([asset_beta(months) for months in (60, 120, 240)]) * 1.65
    equity = 0.0248 + beta * ((1 + real_market_return()) * 1.02 - 1 - 0.0248)
    assert results.value("wacc_vanilla") == pytest.approx((equity + read("bond-yields.csv").Baa["2017-03"] / 100) / 2)
    assert not results.warnings
