import numpy as np
import pytest
from scipy import stats

from reportgen.finance.distributions import (
    Normal,
    Triangular,
    Uniform,
    draw_samples,
    is_valid_correlation_matrix,
    percentiles,
    rosenblueth_points,
)

SHAPES = {"a": Normal(6, 2), "b": Uniform(1, 4), "c": Triangular(1, 2, 6)}
SCIPY = {"a": stats.norm(6, 2), "b": stats.uniform(1, 3), "c": stats.triang(0.2, 1, 5)}
LINKED = np.array([[1, -0.6, 0.3], [-0.6, 1, 0], [0.3, 0, 1]])


@pytest.mark.parametrize("correlations", [np.eye(3), LINKED])
def test_each_input_keeps_its_own_distribution(correlations):
    for name, drawn in draw_samples(SHAPES, correlations, 50_000, 1).items():
        assert stats.kstest(drawn, SCIPY[name].cdf).statistic < 0.008


@pytest.mark.parametrize("name", SHAPES)
def test_moments_match_scipy(name):
    assert (SHAPES[name].mean, SHAPES[name].standard_deviation) == pytest.approx(
        (SCIPY[name].mean(), SCIPY[name].std())
    )


def test_rank_correlations_are_those_of_the_gaussian_copula():
    found = stats.spearmanr(np.column_stack(list(draw_samples(SHAPES, LINKED, 50_000, 1).values()))).statistic
    assert found == pytest.approx(6 / np.pi * np.arcsin(LINKED / 2), abs=0.012)


def test_a_perfect_negative_correlation_holds_the_sum_fixed():
    drawn = draw_samples({"a": Normal(2, 1), "b": Normal(5, 1)}, np.array([[1.0, -1], [-1, 1]]), 1000, 1)
    assert drawn["a"] + drawn["b"] == pytest.approx(7, abs=1e-12)


def test_neither_order_nor_a_further_input_disturbs_the_draws():
    pair = draw_samples({name: SHAPES[name] for name in "ba"}, LINKED[:2, :2], 100, 7)
    three = draw_samples(SHAPES, np.array([[1, -0.6, 0], [-0.6, 1, 0], [0, 0, 1]]), 100, 7)
    assert pair["a"] == pytest.approx(three["a"]) and pair["b"] == pytest.approx(three["b"])


def test_two_that_follow_a_third_cannot_oppose_each_other():
    assert is_valid_correlation_matrix(LINKED)
    assert not is_valid_correlation_matrix(np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]))


def test_corners_have_the_covariance_of_the_inputs():
    points, weights = rosenblueth_points(list(SHAPES.values()), LINKED)
    centred, deviations = points - weights @ points, np.array([one.std() for one in SCIPY.values()])
    assert (centred.T * weights) @ centred == pytest.approx(LINKED * np.outer(deviations, deviations))


def test_percentiles_match_numpy():
    ordered, shares = np.sort(np.random.default_rng(0).normal(size=37)), np.array([0, 0.05, 0.5, 0.67, 1])
    assert percentiles(ordered, shares) == pytest.approx(np.quantile(ordered, shares))
