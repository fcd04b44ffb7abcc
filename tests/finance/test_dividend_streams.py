import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.finance.dividends import ANNUAL, DividendStream, Payments, deflate_forecasts, extend_forecasts

QUARTERLY = Payments(np.full(4, 0.25), np.array([0.25, 0.5, 0.75, 1]))
INTERIM = Payments(np.array([0.35, 0.65]), np.array([150 / 365, 1]))
forecasts = st.lists(st.floats(1, 2), min_size=2, max_size=8)
growths = st.floats(-0.02, 0.05)
fades = st.integers(0, 12)
patterns = st.sampled_from([ANNUAL, INTERIM, QUARTERLY])


def summed(dividends, growth, fade, payments, rate):
    """Every payment of 3,000 years, discounted one by one."""
    path, latest = list(dividends), dividends[-1] / dividends[-2] - 1
    for year in range(1, 3000):
        path.append(path[-1] * (1 + (latest + (growth - latest) * year / (fade + 1) if year <= fade else growth)))
    parts = list(zip(payments.shares, payments.times, strict=True))
    return sum(paid * share / (1 + rate) ** (year + time) for year, paid in enumerate(path) for share, time in parts)


@given(forecasts, growths, fades, patterns, st.floats(0.07, 0.2))
def test_a_solved_rate_prices_the_share_back(dividends, growth, fade, payments, rate):
    stream = DividendStream(np.array([dividends]), growth, fade=fade, payments=payments, terminal_payments=payments)
    price = np.array([summed(dividends, growth, fade, payments, rate)])
    solved = stream.implied_rate(price)
    assert solved == pytest.approx(rate, abs=1e-10)
    assert stream.value(solved) == pytest.approx(price)


@given(st.floats(0.01, 0.12), growths, st.integers(2, 10), fades)
def test_constant_growth_collapses_to_one_stage(paid, growth, years, fade):
    stream = DividendStream(paid * (1 + growth) ** np.arange(years)[None], growth, fade=fade)
    assert stream.implied_rate(np.ones(1)) == pytest.approx(paid + growth, abs=1e-10)


@given(st.floats(0.04, 0.2), st.floats(0.1, 1), fades)
def test_a_firm_that_earns_its_cost_of_equity_is_priced_at_its_earnings_yield(rate, payout, fade):
    dividends = payout * (1 + (1 - payout) * rate) ** np.arange(3)[None]
    stream = DividendStream(dividends, retention=1 - payout, fade=fade)
    assert stream.implied_rate(np.array([1 / rate])) == pytest.approx(rate, abs=1e-10)


@given(forecasts, growths, st.floats(0, 0.08))
def test_deflated_forecasts_give_the_fisher_real_rate(dividends, growth, inflation):
    nominal, price = np.array([dividends]), np.array([30.0])
    real = DividendStream(deflate_forecasts(nominal, np.array([[inflation]])), growth).implied_rate(price)
    inflated = DividendStream(nominal, (1 + growth) * (1 + inflation) - 1).implied_rate(price)
    assert (1 + real) * (1 + inflation) == pytest.approx(1 + inflated)


def test_the_last_rate_of_inflation_serves_every_later_year():
    nominal = np.array([[1.1, 1.1 * 1.02, 1.1 * 1.02**2, 1.1 * 1.02**3]])
    real = deflate_forecasts(nominal, inflation=np.array([[0.1, 0.02]]))
    np.testing.assert_allclose(real, [[1, 1, 1, 1]])


def test_shares_with_fewer_forecasts_are_valued_as_they_would_be_alone():
    rate = np.full(2, 0.08)
    together = DividendStream(np.array([[1, 1.1, 1.3], [2, 2.3, np.nan]]), 0.02, fade=3).value(rate)
    assert together == pytest.approx([summed(path, 0.02, 3, ANNUAL, 0.08) for path in ([1, 1.1, 1.3], [2, 2.3])])


def test_growth_rates_follow_each_share_from_its_own_last_forecast():
    path = extend_forecasts(np.array([[1, 2], [1, np.nan]]), np.array([[0.1, 0.1], [0.5, np.nan]]))
    np.testing.assert_allclose(path, [[1, 2, 2.2, 2.42], [1, 1.5, np.nan, np.nan]])


def test_there_is_no_rate_for_dividends_far_above_the_price_or_for_none():
    assert np.isnan(DividendStream(np.array([[50.0], [0.0]]), 0.02).implied_rate(np.ones(2))).all()
