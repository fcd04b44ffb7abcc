"""Fitted curves on synthetic bonds, against SciPy's search over all the parameters at once."""

import numpy as np
import pytest
from scipy.optimize import least_squares


def curve(terms, level, slope, hump, tau, second_hump=0, second_tau=1):
    decay = (1 - np.exp(-terms / tau)) / (terms / tau)
    second = (1 - np.exp(-terms / second_tau)) / (terms / second_tau) - np.exp(-terms / second_tau)
    return level + slope * decay + hump * (decay - np.exp(-terms / tau)) + second_hump * second


def bonds(seed, count=40):
    chance = np.random.default_rng(seed)
    terms = np.append(chance.uniform(0.5, 30, count - 4), [0.4, 1, 2, 31]).round(2)
    return terms, (curve(terms, 5, -2, 4, 1.5, -3, 9) + chance.normal(0, 0.03, count)).round(4)


def scenario(terms, yields, options="tenors: [2, 5y, 120m]"):
    rows = "\n".join(f"B{term}-{rate},{term},{rate}%" for term, rate in zip(terms, yields, strict=True))
    text = f"data: {{bonds: bonds.csv}}\nevidence:\n  curve: {{method: yield-curve, bonds: bonds, {options}}}"
    return text, {"bonds.csv": "bond,maturity,yield\n" + rows}


@pytest.mark.parametrize(("model", "seed"), [("nelson-siegel", 1), ("nelson-siegel", 2), ("svensson", 3)])
def test_the_curve_agrees_with_an_independent_fit(calc, model, seed):
    terms, yields = bonds(seed)
    size = 4 if model == "nelson-siegel" else 6
    bounds = [-99, -99, -99, 0.1, -99, 0.1][:size], [99, 99, 99, 30, 99, 30][:size]
    starts = [[5, -1, 1, tau, -1, second][:size] for tau, second in [(0.5, 5), (2, 12), (8, 1), (20, 3)]]
    fits = [least_squares(lambda p: curve(terms, *p) - yields, start, bounds=bounds, ftol=1e-13) for start in starts]
    best = min(fits, key=lambda fit: fit.cost)

    results = calc(*scenario(terms, yields, f"tenors: [2, 5y, 120m], model: {model}"))
    assert results.table("curve")["yield"].tolist() == pytest.approx(
        curve(np.array([2, 5, 10]), *best.x) / 100, abs=1e-7
    )
    assert results.evaluate("curve.rmse").item() == pytest.approx(np.sqrt(2 * best.cost / 40) / 100, rel=1e-7)
    assert not results.warnings


def test_the_order_of_the_bonds_changes_no_digit_and_the_chart_has_the_curve(calc):
    terms, yields = bonds(4)
    results = calc(*scenario(terms, yields))
    assert results.table("curve").equals(calc(*scenario(terms[::-1], yields[::-1])).table("curve"))
    node = results.node("curve")
    line = node.estimator.figure(node.content, results.notation).chart.curve
    assert np.interp(10, line.x, line.y) == pytest.approx(results.evaluate("curve.yield[10]").item(), abs=1e-6)


def test_few_bonds_and_extrapolation_are_warned_of_and_too_few_refused(calc, refusal):
    terms, yields = bonds(5, count=6)
    few, beyond = calc(*scenario(terms, yields, "tenors: [10, 40]")).warnings
    assert "6 bonds are too few" in few.cause and "extrapolated to 40 years" in beyond.cause
    assert "needs bonds of 4 different maturities" in refusal(*scenario(terms[:3], yields[:3]))


@pytest.mark.parametrize("seed", range(4))
def test_a_gap_after_one_short_bond_is_bridged_smoothly(calc, seed):
    terms = np.append(0.3, np.linspace(2.5, 17, 15)).round(2)
    yields = (curve(terms, 6, -1.5, 0, 2) + np.random.default_rng(seed).normal(0, 0.06, 16)).round(4)
    results = calc(*scenario(terms, yields, "tenors: [0.5, 1, 2], model: svensson"))
    expected = curve(np.array([0.5, 1, 2]), 6, -1.5, 0, 2) / 100
    assert results.table("curve")["yield"].tolist() == pytest.approx(expected, abs=0.005)
    shorter, longer = sorted(results.evaluate(f"curve.tau{number}").item() for number in (1, 2))
    assert longer / shorter > 1.499 and not results.warnings


def test_a_curve_that_strays_from_the_bonds_is_warned_of_or_refused(calc, refusal):
    terms = np.arange(8.0, 16)
    yields = curve(terms, 5, -60, 60, 2).round(4)
    assert "the curve strays to" in calc(*scenario(terms, yields, "tenors: [5]")).warnings[-1].cause
    assert "the curve strays to" in refusal(*scenario(terms, yields, "tenors: [0.5]"))
