import numpy as np
import pytest

from reportgen.finance.returns import blume_mean, geometric_mean, jkm_mean

YEARS = np.array([0.2, -0.1, 0.05, 0.3, -0.25, 0.12])


def test_blume_runs_from_the_arithmetic_mean_to_the_geometric():
    assert blume_mean(YEARS, 1) == pytest.approx(YEARS.mean())
    assert blume_mean(YEARS, 6) == pytest.approx(np.prod(1 + YEARS) ** (1 / 6) - 1)


def test_jkm_is_geometric_at_the_whole_sample_or_for_the_efficient_one_a_third_of_it():
    assert jkm_mean(YEARS, 6) == pytest.approx(geometric_mean(YEARS))
    assert jkm_mean(YEARS, 2, efficient=True) == pytest.approx(geometric_mean(YEARS))


def test_jkm_forecasts_lognormal_wealth_without_bias():
    histories = np.expm1(np.random.default_rng(1).normal(0.06, 0.2, (4000, 60)))
    wealth = np.mean([(1 + jkm_mean(history, 15)) ** 15 for history in histories])
    assert wealth == pytest.approx(np.exp(15 * (0.06 + 0.2**2 / 2)), rel=0.02)
