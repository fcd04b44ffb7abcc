import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from reportgen.finance.betas import dimson_regression
from reportgen.finance.regression import regress
from reportgen.finance.windows import WindowRows


@st.composite
def samples(draw):
    """Fat-tailed returns whose noise grows with the market's, and a few windows on them."""
    random, length = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(30, 700))
    market = draw(st.floats(-0.02, 0.02)) + random.standard_t(4, length) * draw(st.floats(0.001, 0.1))
    returns = draw(st.floats(-2, 3)) * market + random.standard_t(4, length) * (0.005 + np.abs(market))
    starts = random.integers(0, length - 15, 3)
    return returns, market, WindowRows(starts, random.integers(starts + 15, length + 1))


def covariances(model, lags=None):
    lags = int(4 * (len(model.endog) / 100) ** (2 / 9)) if lags is None else lags
    return {
        "ols": model.fit(),
        "white": model.fit(cov_type="HC0"),
        "newey-west": model.fit(cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": False}),
    }


@given(samples(), st.none() | st.integers(0, 10))
def test_every_window_matches_statsmodels(sample, lags):
    returns, market, rows = sample
    fit = regress(returns, market, rows)
    for window, (start, stop) in enumerate(zip(*rows, strict=True)):
        model = sm.OLS(returns[start:stop], sm.add_constant(market[start:stop]))
        for errors, expected in covariances(model, lags).items():
            assert fit.slope[window] == pytest.approx(expected.params[1], rel=1e-8, abs=1e-10)
            assert fit.r_squared[window] == pytest.approx(expected.rsquared, abs=1e-9)
            assert fit.standard_error(errors, lags)[window] == pytest.approx(expected.bse[1], rel=1e-7)


@given(samples(), st.integers(0, 2), st.integers(0, 2))
def test_dimson_is_the_sum_of_statsmodels_slopes_inside_the_window(sample, lags, leads):
    returns, market, rows = sample
    fit = dimson_regression(returns, market, rows, lags, leads)
    days = np.arange(rows.starts[0] + lags, rows.stops[0] - leads)
    design = sm.add_constant(np.column_stack([market[days + shift] for shift in range(-lags, leads + 1)]))
    for errors, expected in covariances(sm.OLS(returns[days], design)).items():
        total = expected.t_test([0] + [1] * (lags + leads + 1))
        assert fit.slope[0] == pytest.approx(total.effect.item(), rel=1e-7, abs=1e-9)
        assert fit.standard_error(errors)[0] == pytest.approx(total.sd.item(), rel=1e-6)


def test_a_window_too_short_or_with_a_still_market_gives_no_slope():
    market = np.array([0.01, -0.02, 0.03, 0.1, 0.1, 0.1, 0.1])
    fit = regress(2 * market, market, WindowRows(np.array([0, 0, 3, 2]), np.array([3, 2, 7, 2])))
    np.testing.assert_allclose(fit.slope, [2, np.nan, np.nan, np.nan])
    assert np.isnan(fit.standard_error("newey-west")[1:]).all()
