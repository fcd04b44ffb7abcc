"""A secret is warned of just when a reader could solve for it, whether it is a value or a cell of a table."""

import os
import random

import numpy as np
import pytest

from reportgen.engine.disclosure.audience import disclose
from reportgen.faults import Faults

SEEDS = range(int(os.environ.get("REPORTGEN_FUZZ_SEEDS", "40")))
YEARS = (2027, 2028, 2029)
COSTS = """
years: [2027, 2028]
data:
  costs:
    rows: [[Year, Staff, Lease, Fuel], [2027, 50, 7.31, 2.19], [2028, 55, 8.47, 3.53]]
"""


@pytest.fixture
def disclosed(calc):
    def results_and_warnings(scenario):
        faults = Faults()
        shown, _ = disclose(calc(scenario), faults)
        return shown, [warning.cause for warning in faults.warnings]

    return results_and_warnings


def linear_scenario(chance):
    """A synthetic scenario, each release's coefficients on its seven figures, and which of those are secret.

    The figures are the three years of `a`, those of `b`, and `fee`.
    """
    figures = np.eye(7)
    a, b, fee = figures[:3], figures[3:6], figures[[6, 6, 6]]
    marking, secret = chance.choice(
        [
            ("confidential: [a]", [0, 1, 2]),
            ("confidential: [a, b]", [0, 1, 2, 3, 4, 5]),
            ("confidential_rows: year = 2028", [1, 4]),
            ("confidential: [b], confidential_rows: year > 2027", [1, 2, 3, 4, 5]),
        ]
    )
    terms = {"t.a": a, "t.b": b, "t.mixed": 2 * a - b, "copy.a": a, "copy.both": a + b, "fee": fee}
    shapes = {"{}": np.eye(3), "sum({})": np.ones((1, 3)), "running_sum({})": np.tri(3)}
    rows = [[year, round(chance.uniform(5, 90), 2), round(chance.uniform(5, 90), 2)] for year in YEARS]
    data = [
        f"t: {{rows: {[['year', 'a', 'b'], *rows]}, derive: {{mixed: 2 * a - b}}, {marking}}}",
        "copy: {from: t, derive: {both: a + b}}",
    ]
    calculations = ["unused: 1"]
    releases = {}
    for number in range(chance.randint(1, 3)):
        names = [chance.choice(list(terms)[:-1]), *chance.sample(list(terms), chance.randint(0, 2))]
        weights = [chance.randint(1, 5) for _ in names]
        formula = " + ".join(f"{weight} * {name}" for weight, name in zip(weights, names, strict=True))
        equations = sum(weight * terms[name] for weight, name in zip(weights, names, strict=True))
        if "fee" in names and chance.random() < 0.5:
            own_rows = [["year", "base"], *([year, 10] for year in YEARS)]
            data.append(f"x{number}: {{rows: {own_rows}, derive: {{y: base + {formula}}}, confidential: false}}")
        else:
            shape = chance.choice(list(shapes))
            calculations.append(f"x{number}: {{formula: {shape.format(formula)}, confidential: false}}")
            equations = shapes[shape] @ equations
        releases[f"x{number}"] = equations
    cases = chance.choice(["", "cases: [low, high]"])
    scenario = f"""{cases}
years: {list(YEARS)}
assumptions: {{fee: {{value: 3.7, confidential: true}}}}
data: {{{", ".join(data)}}}
calculations: {{{", ".join(calculations)}}}
"""
    return scenario, releases, [*secret, 6]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_secret_is_warned_of_just_when_the_releases_can_be_solved_for_it(disclosed, seed):
    scenario, releases, secret = linear_scenario(random.Random(seed))
    shown, causes = disclosed(scenario)
    assert shown.withheld.isdisjoint(releases)

    known = np.vstack([*releases.values(), np.delete(np.eye(7), secret, axis=0)])
    rank = np.linalg.matrix_rank(known)
    solved = [figure for figure in secret if np.linalg.matrix_rank(np.vstack([known, np.eye(7)[figure]])) == rank]
    names = ["t.a"] * 3 + ["t.b"] * 3 + ["fee"]
    warned = {name for name in names if any(f"{name} " in cause for cause in causes)}
    assert warned == {names[figure] for figure in solved}, scenario


@pytest.mark.parametrize(
    ("keys", "formula", "subject"),
    [
        ("confidential: [Lease]", "costs.staff + costs.lease", "costs.Lease"),
        ("confidential: [Lease]\n    accept_working_back: [opex]", "costs.staff + costs.lease", None),
        ("confidential: [Lease, Staff]", "costs.staff + costs.lease", None),
        ("confidential: [Lease]", "sum(costs.staff) * max(costs.lease)", None),
        ("confidential: [Lease]", "costs.lease * by_year(1, 0)", "a figure of costs.Lease"),
        ("confidential: true", "costs.lease * 2", "costs.Lease"),
        (
            "confidential: [Lease]\n    derive: {all: {formula: staff + lease, round: 0}}",
            "costs.all",
            "costs.Lease",
        ),
        ("confidential: [Lease, Fuel]\n    derive: {all: fuel + lease}", "costs.all", None),
        ("confidential: [all]\n    derive: {all: staff + 1.37}", "costs.all + costs.fuel", "costs.all"),
    ],
)
def test_a_value_by_year_that_gives_secret_cells_away_is_warned_of(disclosed, keys, formula, subject):
    _, causes = disclosed(f"{COSTS}    {keys}\ncalculations: {{opex: {{formula: '{formula}', confidential: false}}}}")
    assert causes == ([f"{subject} can be worked back from opex, which is released"] if subject else [])


@pytest.mark.parametrize(
    ("keys", "causes"),
    [
        ("where: year = 2027", []),
        ("where: year = 2027, derive: {all: staff + lease}", []),
        (
            "where: year = 2027, derive: {share: lease / sum(lease)}",
            ["a figure of costs.Lease can be worked back from open, which is released"],
        ),
    ],
)
def test_rows_that_are_released_on_purpose_are_not_warned_of_but_what_they_tell_of_others_is(disclosed, keys, causes):
    scenario = f"{COSTS}    confidential: true\n  open: {{from: costs, {keys}, confidential: false}}"
    assert disclosed(scenario)[1] == causes


@pytest.mark.parametrize("formula", ["mean(t.a)", "last(t.a)"])
def test_a_statistic_of_a_long_secret_series_is_not_warned_of(disclosed, formula):
    rows = [["date", "a"], *([str(np.datetime64("2020-01-01") + day), 1 + day % 17] for day in range(400))]
    scenario = f"data: {{t: {{rows: {rows}, confidential: true}}}}"
    assert disclosed(f"{scenario}\ncalculations: {{x: {{value: {formula}, confidential: false}}}}")[1] == []
