"""One-way tables, grids, the tornado and break-even values. The reference is the WACC worked by hand, or ``--set``."""

import pytest

from reportgen.exhibits.charts.tornado import TornadoChart

WACC = """
extends: wacc-real
cases: [low, high, best]
preferred: best
data:
  plan:
    rows: [[year, capex, opex, depreciation], [2027, 100, 50, 60], [2028, 120, 55, 65]]
assumptions:
  risk_free_rate: {low: 1%, high: 3%, best: 2%}
  equity_risk_premium: {low: 5%, high: 7%, best: 6%}
  asset_beta: 0.4
  gearing: {low: 65%, high: 55%, best: 60%}
  debt_premium: 1.5%
  tax_rate: 25%
evidence:
  allowed: {method: revenue, plan: plan, opening_rab: 1000, rate: wacc_vanilla}
"""


def wacc(risk_free=0.02, premium=0.06, beta=0.4, gearing=0.6):
    return risk_free + beta * premium + gearing * 0.015


def scenario(method, options, result="wacc_vanilla"):
    return f"{WACC}  found:\n    method: {method}\n    result: {result}\n    " + options.replace("\n", "\n    ") + "\n"


@pytest.fixture
def found(calc):
    return lambda *parts, **options: calc(scenario(*parts), **options).table("found")


def exhibits(results):
    node = results.node("found")
    return [getattr(node.estimator, part)(node.content, results.notation) for part in ("table", "figure", "describe")]


def texts(rows):
    return [[cell.text for cell in row.cells] for row in rows]


@pytest.mark.parametrize(
    "values",
    [
        "[50%, 60%, 70%]",
        "50% to 70% step 10%",
        "±10%",
        "+-10%",
        "[gearing - 10%, gearing, 0.7]",
        "[50%, 60%, 60%, 70%]",
    ],
)
def test_every_spelling_of_the_values_gives_the_same_table(calc, values):
    table = calc(scenario("sensitivity", f"vary:\n  gearing: {values}")).table("found")
    assert table.gearing.tolist() == [0.5, 0.6, 0.7]
    assert table.value.tolist() == pytest.approx([wacc(gearing=g) for g in (0.5, 0.6, 0.7)])
    assert table.change.tolist() == pytest.approx([-0.0015, 0, 0.0015])


def test_values_default_to_the_span_of_the_cases_or_a_fifth_either_side(found):
    assert found("sensitivity", "vary: equity_risk_premium").iloc[:, 0].tolist() == [0.05, 0.055, 0.06, 0.065, 0.07]
    assert found("sensitivity", "vary: asset_beta").asset_beta.tolist() == [0.32, 0.36, 0.4, 0.44, 0.48]


def test_default_values_stay_within_the_valid_range(found):
    assert found("sensitivity", "vary: gearing", set={"gearing": "90%"}).gearing.tolist() == [0.72, 0.81, 0.9, 0.99]


def test_a_years_revenue_agrees_with_setting_each_value(calc, found):
    table = found(
        "sensitivity", "vary: {asset_beta: [0.3, 0.5]}\nalso: [wacc_vanilla, cost_of_debt]", "allowed.revenue[2028]"
    )
    for row in table.itertuples():
        other = calc(WACC, set={"asset_beta": row.asset_beta})
        expected = other.table("allowed").revenue[1], other.value("wacc_vanilla"), 0.035
        assert (row.value, row.wacc_vanilla, row.cost_of_debt) == pytest.approx(expected)


def test_each_case_has_its_own_table(calc):
    results = calc(scenario("sensitivity", "vary: {asset_beta: [0.5]}"))
    assert results.table("found", "low").value[0] == pytest.approx(wacc(0.01, 0.05, 0.5, 0.65))


def test_rounding_before_use_applies_to_each_trial(calc):
    text = (
        scenario("sensitivity", "vary: {asset_beta: [0.333]}", "cost_of_equity")
        + "calculations: {equity_beta: {round: 2}}"
    )
    assert calc(text).table("found").value[0] == pytest.approx(0.02 + 0.83 * 0.06)


def test_the_one_way_table_picks_out_the_stated_value(calc):
    grid, figure, method = exhibits(calc(scenario("sensitivity", "vary: {gearing: ±10%}")))
    assert grid.caption == figure.caption == "Sensitivity of the vanilla WACC to gearing"
    assert texts(grid.header) == [["Gearing (%)", "Vanilla WACC (%)", "Change (pp)"]]
    assert texts(row for row in grid.body if row.kind == "result") == [["60", "5.30", "0.00"]]
    assert "from 50% to 70%" in method


def test_a_grid_holds_every_pair_and_its_cells_can_be_named(calc):
    results = calc(scenario("sensitivity-grid", "vary: {asset_beta: [0.3, 0.4, 0.5], gearing: [52.5%, 60%]}"))
    table = results.table("found")
    assert table["52.5%"].tolist() == pytest.approx([wacc(beta=beta, gearing=0.525) for beta in (0.3, 0.4, 0.5)])
    assert results.evaluate('found["60%"][0.5]').item() == pytest.approx(wacc(beta=0.5))
    grid = exhibits(results)[0]
    assert texts(grid.header) == [["", "Gearing (%)"], ["Asset beta", "52.5", "60.0"]]
    assert [cell.text for row in grid.body for cell in row.cells if cell.mark] == ["5.30"]


def test_a_grid_reproduces_sfg_table_14(calc):
    table = calc("""
        assumptions: {market_return: 11%, gamma: 0.25, tax_rate: 30%}
        calculations: {regulated: market_return * (1 - tax_rate * (1 - gamma)) / (1 - tax_rate)}
        evidence:
          found: {method: sensitivity-grid, result: regulated,
                  vary: {gamma: 0 to 0.5 step 0.05, market_return: 9% to 13%}}
        """).table("found")
    assert table.shape == (11, 6)
    assert (table.iloc[5, 1:] * 100).round(2).tolist() == [9.96, 11.07, 12.18, 13.29, 14.39]
    assert (table.iloc[10, 1:] * 100).round(2).tolist() == [10.93, 12.14, 13.36, 14.57, 15.79]


def test_the_tornado_takes_each_assumption_from_its_lowest_to_its_highest_case(found):
    table = found("tornado", "")
    assert table.assumption.tolist() == ["risk_free_rate", "equity_risk_premium", "gearing"]
    assert table.low.tolist() == pytest.approx([wacc(risk_free=0.01), wacc(premium=0.05), wacc(gearing=0.55)])
    assert table.swing.tolist() == pytest.approx([0.02, 0.008, 0.0015])


def test_spread_brings_in_the_assumptions_that_the_cases_share(found):
    table = found("tornado", "spread: 25%").set_index("assumption")
    assert table.high["asset_beta"] == pytest.approx(wacc(beta=0.5))
    assert "tax_rate" not in table.index and "debt_beta" not in table.index


def test_with_one_case_the_tornado_moves_everything_by_a_tenth(calc):
    text = "assumptions: {a: 2, b: 5, c: 0}\nevidence: {found: {method: tornado, result: a * b + b + c}}"
    assert calc(text).table("found")[["assumption", "low"]].values.tolist() == [["b", 13.5], ["a", 14.0]]


def test_a_swing_reaches_the_stated_result_when_both_ends_lie_to_one_side(calc):
    text = "assumptions: {a: 1}\nevidence: {found: {method: tornado, result: a * a, vary: {a: [-2, 3]}}}"
    row = calc(text).table("found").iloc[0]
    assert (row.low, row.high) == (4, 9)
    assert row.swing == 9 - 1


def test_a_range_that_is_only_passed_on_is_counted_once(calc):
    text = scenario("tornado", "").replace("debt_premium: 1.5%", "debt_premium: equity_risk_premium / 4")
    assert "debt_premium" not in calc(text).table("found").assumption.tolist()


def test_an_assumption_still_acts_through_another_that_is_worked_from_it(calc):
    text = "assumptions: {a: 10, b: 2 * a}\nevidence: {found: {method: tornado, result: a + b}}"
    assert calc(text).table("found")[["assumption", "high"]].values.tolist() == [["a", 33], ["b", 32]]


def test_the_tornado_prints_each_assumption_in_its_own_unit(calc):
    results = calc(scenario("tornado", "vary: [gearing, {asset_beta: ±0.05}]", "allowed.revenue[2027]"))
    grid, figure, method = exhibits(results)
    assert texts(grid.body)[0] == ["Asset beta", "0.35", "0.40", "0.45", "160.0", "166.0", "6.0"]
    assert isinstance(figure.chart, TornadoChart) and "162.3 (55%)" in figure.chart.describe(results.notation)
    assert "allowed revenue for 2027" in grid.caption and "Moving the asset beta matters most" in method


def test_break_even_solves_a_linear_and_a_curved_relation(calc, found):
    assert found("break-even", "target: 5.9%\nvary: asset_beta").value[0] == pytest.approx(0.5, abs=1e-13)
    results = calc(scenario("break-even", "target: 14%\nvary: gearing", "cost_of_equity"))
    assert results.notation.show(results.evaluate("found.gearing")) == "80.00%"
    assert "The gearing would have to be 80.00% in place of 60.00%." in exhibits(results)[2]


def test_break_even_tries_every_assumption_and_names_those_that_fall_short(calc):
    results = calc(scenario("break-even", "target: 185", "allowed.revenue[2027]"))
    table = results.table("found")
    for row in table.itertuples():
        assert calc(WACC, set={row.assumption: f"{row.value!r}"}).table("allowed").revenue[0] == pytest.approx(185)
    assert (
        len(table) == 4 and "no valid value of the gearing" in exhibits(calc(scenario("break-even", "target: 7.5%")))[2]
    )


def test_the_ends_of_the_search_choose_between_solutions(calc):
    text = "assumptions: {a: 1}\nevidence: {found: {method: break-even, result: a * a, target: 9, vary: {a: [-5, 0]}}}"
    assert calc(text).table("found").value[0] == pytest.approx(-3)


def test_a_pole_is_not_taken_for_a_solution(refusal):
    text = "assumptions: {a: 1.3}\nevidence: {found: {method: break-even, result: 1 / (a - 0.3), target: 0, vary: a}}"
    assert "the target cannot be reached" in refusal(text)


def test_a_target_that_rounding_steps_over_is_warned_of(calc):
    text = "assumptions: {a: 1}\ncalculations: {b: {formula: 2 * a, round: 0}}\n"
    results = calc(text + "evidence: {found: {method: break-even, result: b, target: 4.4, vary: a}}")
    assert results.table("found").value[0] == pytest.approx(2.25)
    assert results.warnings[0].cause.endswith("comes no nearer than 4")


@pytest.mark.parametrize(("scale", "endings"), [("2", ["than 4"]), ("{low: 2, high: 3}", ["case low", "case high"])])
def test_that_warning_names_its_case_if_the_cases_differ(calc, scale, endings):
    text = f"cases: [low, high]\nassumptions: {{a: 1, k: {scale}}}\ncalculations: {{b: {{formula: k * a, round: 0}}}}\n"
    results = calc(text + "evidence: {found: {method: break-even, result: b, target: 4.4, vary: a}}")
    assert [" ".join(warning.cause.split()[-2:]) for warning in results.warnings] == endings


def test_a_result_that_reads_only_another_case_of_a_value_by_case_is_warned_of(calc):
    text = "cases: [low, high]\nassumptions: {beta: {low: 0.3, high: 0.5}}\n"
    results = calc(text + """evidence: {e: {method: sensitivity, vary: beta, result: 'beta["low"] * 2'}}""")
    assert "is not moved by beta" in str(results.warnings[0])


@pytest.mark.parametrize(
    ("method", "options", "result", "words"),
    [
        ("sensitivity", "vary: gering", "wacc_vanilla", "Did you mean gearing?"),
        ("sensitivity", "vary: tax_rate", "wacc_vanilla", "wacc_vanilla does not depend on tax_rate"),
        ("sensitivity", "vary: plan", "allowed.present_value", "plan is a table"),
        ("sensitivity", "vary: {gearing: [50, 60]}", "wacc_vanilla", "Did you mean 50%?"),
        ("sensitivity", "vary: {asset_beta: ±10%}", "wacc_vanilla", "should be a plain number"),
        ("sensitivity", "vary: {gearing: [90%, 110%]}", "wacc_vanilla", "gearing is 110%, but must be below 100%"),
        ("sensitivity", "vary: {gearing: 50% to 60% step 3%}", "wacc_vanilla", "do not end at 60%"),
        ("sensitivity", "vary: {gearing: 50% to 60% step 0%}", "wacc_vanilla", "which is the limit"),
        ("sensitivity", "vary: {gearing: {low: 1, top: 2}}", "wacc_vanilla", "each with the values to try"),
        ("sensitivity", "vary: debt_beta", "wacc_vanilla", "debt_beta has no range of its own"),
        ("sensitivity", "vary: [gearing, asset_beta]", "wacc_vanilla", "sensitivity-grid"),
        ("sensitivity", "vary: gearing", "allowed.revenue", 'as in allowed.revenue["2027"]'),
        (
            "sensitivity",
            "vary: {equity_beta: [1, -75]}",
            "allowed.revenue[2027]",
            "with equity_beta at −75",
        ),
        ("sensitivity-grid", "vary: gearing", "wacc_vanilla", "a two-way table takes two assumptions"),
        ("tornado", "vary: {gearing: 50%}", "wacc_vanilla", "only one value to try"),
        ("tornado", "", "sum(plan.capex)", "no stated assumption that has a range"),
        (
            "break-even",
            "target: 9%\nvary: gearing",
            "wacc_vanilla",
            "no gearing from 0% to 100% takes wacc_vanilla to 9%",
        ),
        ("break-even", "target: 6\nvary: gearing", "wacc_vanilla", "Did you mean 6%?"),
        ("break-even", "target: nominal(5%, 2%)\nvary: gearing", "wacc_vanilla", "is nominal"),
    ],
)
def test_bad_input_is_refused(refusal, method, options, result, words):
    assert words in refusal(scenario(method, options, result))


@pytest.mark.parametrize(("preferred", "count"), [("low", 0), ("high", 1)])
def test_a_result_need_only_be_moved_in_the_preferred_case(calc, preferred, count):
    text = f"cases: [low, high]\npreferred: {preferred}\nassumptions: {{beta: {{low: 0.3, high: 0.5}}}}\n"
    results = calc(text + """evidence: {e: {method: sensitivity, vary: beta, result: 'beta["low"] * 2'}}""")
    assert sum("is not moved by beta" in warning.cause for warning in results.warnings) == count
