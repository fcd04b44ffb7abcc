"""Trials of a result that reads several cases. By hand, ``middle`` is 0.5 * premium + 0.05 * the mean beta."""

from statistics import NormalDist

import pytest

import reportgen

SCENARIO = """
cases: [low, high]
data:
  bonds: {rows: [[name, spread], [A, 1%], [B, 3%]]}
assumptions:
  beta: {low: 0.4, high: 0.8}
  premium: {value: mean(bonds.spread), distribution: "normal(2%, 0.4%)"}
calculations:
  equity: beta * 5%
  rate: 0.5 * premium + equity
  middle: (rate["low"] + rate["high"]) / 2
  mean_beta: (beta["low"] + beta["high"]) / 2
  scaled: mean_beta * beta
  total: scaled["low"] + scaled["high"]
"""


@pytest.mark.parametrize("case", ["low", "high"])
@pytest.mark.parametrize(
    ("options", "formula", "expected"),
    [
        ("method: sensitivity, vary: {premium: [4%]}", "e.value[4%]", 0.05),
        ("method: tornado, vary: {premium: [1%, 4%]}", 'e.swing["premium"]', 0.015),
        ("method: break-even, vary: premium, target: 5%", "e.premium", 0.04),
        ("method: normal-percentiles", "e.standard_error", 0.002),
    ],
)
def test_one_figure_for_all_cases_moves_in_all(calc, case, options, formula, expected):
    results = calc(SCENARIO + f"evidence:\n  e: {{result: middle, {options}}}")
    assert results.evaluate(formula, case).item() == pytest.approx(expected)
    assert not results.warnings


def test_every_case_takes_the_same_draw(calc):
    results = calc(SCENARIO + "evidence:\n  e: {result: middle, method: simulation, draws: 100000}")
    assert results.evaluate("e.value[95]").item() == pytest.approx(NormalDist(0.04, 0.002).inv_cdf(0.95), abs=3e-5)


def test_a_calculation_that_names_its_cases_has_one_figure_for_all(project):
    found = reportgen.sensitivity(project(SCENARIO), "total", vary={"mean_beta": [1]})
    assert list(found.table.value) == pytest.approx([1.2])
    assert not found.warnings


@pytest.mark.parametrize(("name", "value", "expected"), [("beta", "1", 0.045), ("equity", "6%", 0.05)])
def test_a_value_that_depends_on_the_case_moves_in_one_and_says_so(project, name, value, expected):
    path = project(SCENARIO)
    found = reportgen.sensitivity(path, "middle", vary={name: [value]}, case="high")
    assert list(found.table.value) == pytest.approx([expected])
    assert reportgen.calc(path, set={f"{name}.high": value}).value("middle") == pytest.approx(expected)
    assert f"as by --set {name}.CASE" in str(found.warnings[0])
    assert not reportgen.sensitivity(path, "rate", vary={name: [value]}).warnings
