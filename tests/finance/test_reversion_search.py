import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.finance.forecast_preparation import (
    dividend_yield,
    price_earnings,
    winsorise_forecasts,
    with_issues_as_retention,
)
from reportgen.finance.mean_reversion import Candidates, Valuer, find_best_combinations, grid_axis
from reportgen.finance.reversion_model import Forecasts, ReversionModel


def grid(step=0.01):
    return Candidates.of(grid_axis(0.04, 0.2, step), grid_axis(0.01, 0.1, step), grid_axis(0.03, 0.3, step), 0.01)


def sample(count, seed=1):
    random = np.random.default_rng(seed)
    first = random.uniform(0.04, 0.6, count)
    second = first * random.uniform(0.9, 1.3, count)
    paid = random.uniform(0, 1.1, (2, count))
    return Forecasts.of(first * random.uniform(6, 30, count), np.ones(count), first, second, *paid * [first, second])


def plain_loop(price, book, eps_1, eps_2, dps_1, dps_2, horizon, tolerance):
    """The report's procedure, one combination and one year at a time."""
    first_return = (eps_1 / book + eps_2 / (book + eps_1 - dps_1)) / 2
    first_payout, fits = (dps_1 / eps_1 + dps_2 / eps_2) / 2, []
    for percents in itertools.product(range(4, 21), range(1, 11), range(3, 31)):
        if percents[1] >= percents[0] or percents[2] < percents[0] - 1:
            continue
        rate, growth, long_run = (percent / 100 for percent in percents)
        value, equity = dps_1 / (1 + rate) + dps_2 / (1 + rate) ** 2, book + eps_1 - dps_1 + eps_2 - dps_2
        earnings = eps_2
        for year in range(3, horizon + 1):
            way = (year - 2) / (horizon - 2)
            before, earnings = earnings, equity * (first_return * (1 - way) + long_run * way)
            dividend = earnings * (first_payout * (1 - way) + (1 - growth / long_run) * way)
            equity += earnings - dividend
            value += dividend / (1 + rate) ** year
        value += dividend * (1 + growth) / (rate - growth) / (1 + rate) ** horizon
        if abs(value / price - 1) <= tolerance:
            gap = round(abs((earnings / before - 1) / growth - 1), 9)
            fits.append((gap, abs(value / price - 1), rate, growth, long_run, value))
    return min(fits)[2:] if fits else (np.nan,) * 4


def test_whole_percents_make_the_published_number_of_combinations():
    assert len(grid()) == 2672


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(3, 14), st.sampled_from([0.0002, 0.01, 0.15]))
def test_the_fast_search_picks_what_a_plain_loop_picks(seed, horizon, tolerance):
    forecasts = sample(4, seed)
    expected = [plain_loop(*row[:6], horizon, tolerance) for row in np.array(list(vars(forecasts).values())).T.tolist()]
    np.testing.assert_allclose(
        np.array(find_best_combinations(forecasts, grid(), ReversionModel(horizon), tolerance)[:4]).T, expected
    )


@pytest.mark.parametrize(("step", "capped"), [(0.01, True), (0.0025, False), (0.005, True)])
def test_stopping_early_loses_nothing_on_a_fine_grid_or_among_ties(step, capped):
    forecasts, candidates, model = sample(40), grid(step), ReversionModel(capped=capped)
    chosen = find_best_combinations(forecasts, candidates, model, 0.01)
    for row in range(len(forecasts)):
        one, pairs = forecasts[np.array([row])], (candidates.growth, candidates.return_on_equity)
        miss = Valuer(model, candidates).misses(one, np.arange(len(candidates.growth)))
        rate, pair = np.nonzero(miss <= 0.01)
        best = np.lexsort((miss[rate, pair], model.gap(one, *pairs)[pair].round(9)))[0]
        assert chosen.cost_of_equity[row] == candidates.cost_of_equity[rate[best]]
        assert chosen.growth[row] == candidates.growth[pair[best]]


@given(st.integers(1, 9), st.integers(1, 8), st.integers(0, 10), st.integers(4, 15))
def test_constant_growth_collapses_to_one_stage(growth, paid, excess, horizon):
    growth, paid = growth / 100, max(paid, 4 - growth) / 100
    earned = growth + paid + excess / 100
    dividend = earned - growth
    row = [dividend / paid, 1, earned, earned * (1 + growth), dividend, dividend * (1 + growth)]
    chosen = find_best_combinations(Forecasts.of(*np.array(row)[:, None]), grid(), ReversionModel(horizon), 0.01)
    assert np.ravel(chosen[:3]) == pytest.approx([paid + growth, growth, earned])


def test_a_capped_return_ends_the_horizon_level_and_never_turns_growth_negative():
    forecasts, candidates, model = sample(200)[np.arange(200), None], grid(), ReversionModel(capped=True)
    pairs = candidates.growth, candidates.return_on_equity
    earnings = np.array([year.earnings for year in model.years(forecasts, *pairs)])
    growth = earnings[1:] / earnings[:-1] - 1
    bound = model.initial_return(forecasts, *pairs) < forecasts.return_on_equity
    funded = np.broadcast_to(forecasts.payout <= 1, bound.shape)
    assert bound.any()
    assert growth[-1][bound & funded] == pytest.approx(0, abs=1e-9)
    assert not ((growth[:-1] > 1e-9) & (growth[1:] < -1e-9))[:, funded].any()


def test_winsorising_restates_only_the_tails():
    raw = sample(500)
    tamed = winsorise_forecasts(raw, 0.02)
    for ratio in (price_earnings, dividend_yield):
        assert ratio(tamed) == pytest.approx(np.clip(ratio(raw), *np.percentile(ratio(raw), [2, 98])))
    assert (tamed.eps_1 != raw.eps_1).sum() == 20


@pytest.mark.parametrize(("issued", "retention"), [(0.01, 0.3103), (-0.03, 0.2), (0.2, 1), (0.9, 1)])
def test_share_issues_become_retention_between_none_and_all(issued, retention):
    forecast = Forecasts(*np.array([16, 1 / 0.18, 1, 1, 0.8, 0.8, 0.18, 0.8])[:, None])
    assert 1 - with_issues_as_retention(forecast, np.array([issued])).payout == pytest.approx(retention, abs=5e-5)
