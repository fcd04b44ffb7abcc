"""Betas from series of returns whose dates differ."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm


@pytest.fixture
def estimate(calc):
    def results(share, index, options="window: all", method="beta"):
        text = f"""
            data:
              share: {{file: share.csv, unit: fraction}}
              index: {{file: index.csv, unit: fraction}}
            evidence:
              b: {{method: {method}, returns: share, market: index, {options}}}
            """
        return calc(text, {"share.csv": share.to_csv(), "index.csv": index.to_csv()})

    return results


@pytest.fixture
def prices(synthetic):
    """A share and an index, each of which is shut on a twentieth of the days when the other is open."""
    pair = synthetic[["north", "index"]].copy()
    shut = np.random.default_rng(3).random(pair.shape) < 0.05
    shut[:5] = shut[-5:] = False
    return pair.mask(shut)


def returns_of(prices):
    return prices.dropna().pct_change().dropna()


def assert_fits(results, returns):
    fit = sm.OLS(returns.north, sm.add_constant(returns["index"])).fit()
    [row] = results.table("b").itertuples()
    assert (row.beta, row.standard_error) == pytest.approx((fit.params["index"], fit.bse["index"]), rel=1e-9)
    assert row.observations == fit.nobs


@pytest.mark.parametrize("empty_cells", [False, True])
@pytest.mark.parametrize(("frequency", "rule"), [("daily", "D"), ("weekly", "W-FRI"), ("monthly", "M")])
def test_returns_are_compounded_over_each_others_holidays(estimate, prices, frequency, rule, empty_cells):
    share = returns_of(prices.north)
    if empty_cells:
        share = share.reindex(prices.index)
    results = estimate(share, returns_of(prices["index"]), f"window: 5y, end: 2023-06-30, frequency: {frequency}")
    common = prices.dropna()
    closes = common.groupby(common.index.to_period(rule)).tail(1)
    assert_fits(results, returns_of(closes)["2018-07-01":"2023-06-30"])
    assert not results.warnings


def test_a_share_that_is_the_index_has_a_rolling_beta_of_one(estimate, prices, synthetic):
    share = returns_of(synthetic["index"][prices.north.notna()])
    results = estimate(share, returns_of(prices["index"]), "window: 1y, every: quarter", "rolling-beta")
    np.testing.assert_allclose(results.table("b").share, 1)


@pytest.mark.parametrize("late", ["north", "index"])
def test_the_history_before_the_later_series_starts_is_not_compounded_into_its_first_return(estimate, synthetic, late):
    pair = synthetic[["north", "index"]].copy()
    pair.loc[:"2022-03-07", late] = np.nan
    assert_fits(estimate(returns_of(pair.north), returns_of(pair["index"])), returns_of(pair))


def test_weekly_returns_meet_a_daily_index_week_by_week_and_a_lost_week_is_left_out(estimate, synthetic):
    weekly = returns_of(synthetic[["north", "index"]].asfreq("W-FRI")).drop(pd.Timestamp("2021-05-14"))
    daily = returns_of(synthetic["index"])["2019-01-10":]  # a Thursday, so that week is not whole
    assert_fits(estimate(weekly.north, daily), weekly["2019-01-18":])


def test_the_return_after_a_long_silence_is_left_out(estimate, synthetic):
    daily = returns_of(synthetic[["north", "index"]])
    share = daily.north.drop(daily["2020-03-02":"2020-04-30"].index)
    results = estimate(share, daily["index"], "window: all, longest_gap: 3m")
    assert_fits(results, daily.drop(daily["2020-03-02":"2020-05-01"].index))


def test_returns_that_lack_the_day_after_each_holiday_too_are_warned_of(estimate, prices, synthetic):
    row_by_row = prices.north / prices.north.shift() - 1
    [warning] = estimate(row_by_row, returns_of(synthetic["index"])).warnings
    assert "share lacks returns for two or more days of index at a time" in str(warning)
