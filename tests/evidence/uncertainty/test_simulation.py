"""Simulated and closed-form percentiles."""

import math

import pytest
from scipy import stats

LINEAR = """
extends: wacc-real
assumptions:
  risk_free_rate:
    value: 2%
    distribution: normal(2%, 0.5%)
  equity_risk_premium:
    value: 6%
    distribution: normal(equity_risk_premium, 1%)
  asset_beta: 0.4
  gearing: 60%
  debt_premium: 1.5%
evidence:
  spread:
    method: simulation
    result: wacc_vanilla
"""
CLOSED = LINEAR.replace("simulation", "normal-percentiles")
OPPOSED = "    correlations: {risk_free_rate: {equity_risk_premium: -0.5}}\n"
FIRST = "normal(2%, 0.5%)"


def wacc(correlation=0.0):
    return stats.norm(0.053, math.sqrt(0.005**2 + 0.004**2 + 2 * correlation * 0.005 * 0.004))


@pytest.mark.parametrize(("options", "correlation"), [("", 0), (OPPOSED, -0.5)])
def test_percentiles_of_a_linear_case_match_the_closed_form(calc, options, correlation):
    results = calc(f"{LINEAR}    draws: 200000\n    chosen: 5.6%\n{options}")
    table, expected = results.table("spread"), wacc(correlation)
    assert table.value.tolist() == pytest.approx(expected.ppf(table.percentile / 100), abs=1e-4)
    assert results.evaluate("spread.standard_deviation").item() == pytest.approx(expected.std(), rel=0.01)
    assert results.evaluate("spread.chosen_percentile").item() == pytest.approx(expected.cdf(0.056), abs=0.004)
    exact = calc(f"{CLOSED}    chosen: 5.6%\n{options}")
    assert exact.table("spread").value.tolist() == pytest.approx(expected.ppf(table.percentile / 100), abs=1e-14)
    assert exact.evaluate("spread.chosen_percentile").item() == pytest.approx(expected.cdf(0.056))


def test_the_standard_error_of_a_beta_times_a_premium_has_its_cross_term(calc):
    text = CLOSED.replace("asset_beta: 0.4", 'asset_beta: {value: 0.4, distribution: "normal(0.4, 0.12)"}')
    variance = 0.005**2 + (0.4 * 0.01) ** 2 + (0.06 * 0.12) ** 2 + (0.12 * 0.01) ** 2
    assert calc(text).evaluate("spread.standard_error").item() == pytest.approx(math.sqrt(variance))


def test_the_standard_error_is_about_the_mean_and_not_the_stated_value(calc):
    results = calc("""
        assumptions: {a: {value: 1, distribution: "triangular(0, 1, 10)"}}
        evidence: {spread: {method: normal-percentiles, result: 2 * a}}
        """)
    expected = 2 * stats.triang(c=0.1, scale=10).std()
    assert results.evaluate("spread.standard_error").item() == pytest.approx(expected)


def test_draws_that_equal_the_chosen_value_count_towards_its_percentile(calc):
    results = calc("""
        assumptions: {a: {value: 0, distribution: "uniform(-3, 1)"}}
        evidence: {spread: {method: simulation, result: "at_least(a, 0)", chosen: 0}}
        """)
    # Three draws in four are negative, and so are raised to exactly the chosen value.
    assert results.evaluate("spread.chosen_percentile").item() == pytest.approx(0.75, abs=0.02)


def test_the_mid_point_plus_z_standard_errors(calc):
    results = calc(
        f"{CLOSED}    standard_error: 1.01%\n    percentiles: 67\n"
        'calculations: {uplifted: "normal_percentile(wacc_vanilla, 1.01%, 67%)"}'
    )
    expected = stats.norm(0.053, 0.0101).ppf(0.67)
    assert (results.value("uplifted"), results.evaluate("spread.value[67]").item()) == pytest.approx((expected,) * 2)
    assert results.quantity("uplifted").unit.basis == "real"


def test_the_seed_fixes_the_draws(calc):
    first, again, other = (calc(f"{LINEAR}    seed: {seed}").table("spread") for seed in (3, 3, 4))
    assert first.equals(again) and not first.equals(other)


@pytest.mark.parametrize(("written", "key"), [("[5, 95]", "95"), ("[5%, 95%]", "95%"), ("[0.05, 0.95]", "0.95")])
def test_a_percentile_is_looked_up_as_it_was_written(calc, written, key):
    results = calc(f"{LINEAR}    percentiles: {written}")
    assert results.evaluate(f"spread.value[{key}]").item() == pytest.approx(wacc().ppf(0.95), abs=3e-4)


def test_correlations_may_be_listed(calc):
    listed = calc(f"{LINEAR}    correlations: [[equity_risk_premium, risk_free_rate, -0.5]]")
    assert listed.table("spread").equals(calc(LINEAR + OPPOSED).table("spread"))


@pytest.mark.parametrize("years", [1, 2])
def test_revenue_takes_all_the_draws_at_once(calc, years):
    rows = ["[2027, 100, 50, 60]", "[2028, 100, 50, 60]"][:years]
    results = calc(
        LINEAR.replace("result: wacc_vanilla", "result: allowed.revenue[2027]\n    draws: 100000")
        + "  allowed: {method: revenue, plan: plan, opening_rab: 1000, rate: wacc_vanilla}\n"
        + f"data: {{plan: {{rows: [[year, capex, opex, depreciation], {', '.join(rows)}]}}}}"
    )
    assert results.evaluate("spread.value[90]").item() == pytest.approx(110 + 1000 * wacc().ppf(0.9), abs=0.1)


def test_a_simulated_percentile_can_itself_be_varied(calc):
    entry = "  moved: {method: sensitivity, result: 'spread.value[50]', vary: {equity_risk_premium: ±1%}}"
    assert calc(LINEAR + entry).table("moved").change.tolist() == pytest.approx([-0.004, 0, 0.004])


def test_a_distribution_may_differ_by_case(calc):
    text = LINEAR.replace(FIRST, '{low: "uniform(0%, 2%)", high: "triangular(2%, 3%, 7%)"}') + "cases: [low, high]"
    means = [calc(text).evaluate("spread.mean", case).item() for case in ("low", "high")]
    assert means == pytest.approx([0.043, 0.073], abs=3e-4)


def test_draws_outside_the_valid_range_are_counted_at_the_distributions_line(refusal):
    message = refusal(LINEAR.replace("gearing: 60%", "gearing:\n    value: 60%\n    distribution: uniform(50%, 150%)"))
    assert message.startswith("scenario.yaml:12: gearing is not below 100% in ")
    count = int(message.split(" in ")[1].split(" of 10,000 draws")[0].replace(",", ""))
    assert count == pytest.approx(5000, abs=200)


def test_a_distribution_that_cannot_reach_the_result_is_warned_of(calc):
    text = LINEAR.replace("result: wacc_vanilla", "result: cost_of_debt")
    [warning] = calc(text).warnings
    assert warning.place.line == 8 and "does not depend on equity_risk_premium" in warning.cause
    assert not calc(f"{text}    assumptions: risk_free_rate").warnings


def test_a_distribution_that_later_draws_replace_is_warned_of(calc):
    later = '\ncalculations: {%s: {distribution: "normal(5%%, 1%%)"}}'
    [warning] = calc(LINEAR + later % "cost_of_equity").warnings
    assert "equity_risk_premium has no effect, since the draws of cost_of_equity replace it" in warning.cause
    assert not calc(LINEAR + later % "cost_of_debt").warnings


def test_the_exhibits_say_what_was_done(calc):
    results = calc(LINEAR.replace(FIRST, "triangular(1%, 2%, 4%)") + OPPOSED)
    node = results.node("spread")
    arguments = node.content, results.notation
    assert "a correlation of −0.5 between the risk-free rate and the equity risk premium" in node.estimator.describe(
        *arguments
    )
    assert "As stated 5.30%" in node.estimator.figure(*arguments).chart.describe(results.notation)
    assert 9990 <= results.table("spread.histogram")["count"].sum() <= 10_000
    row = node.estimator.views(*arguments)["distributions"].body[0]
    assert [cell.text for cell in row.cells] == [
        "Risk-free rate",
        "2.00%",
        "2.33%",
        "0.62%",
        "Triangular, 1% to 4%, peak at 2%",
    ]


@pytest.mark.parametrize(
    ("distribution", "words"),
    [
        ("normal(2%, 0.5)", "its standard deviation is 0.5, which would be 50%"),
        ("normal(2, 0.5%)", "Did you mean 2%?"),
        ("normal(2%, -1%)", "negative standard deviation"),
        ("normal(2%)", "normal needs 2 arguments"),
        ("normall(2%, 1%)", "Did you mean normal?"),
        ("2%", "has no shape"),
        ("uniform(3%, 1%)", "not in rising order"),
        ("triangular(1%, 4%, 3%)", "not in rising order"),
        ("normal(nominal(2%, 2%), 1%)", "is nominal"),
        ("normal(mean_rate, 1%)", "mean_rate is not defined"),
    ],
)
def test_a_bad_distribution_is_refused_at_its_own_line(refusal, distribution, words):
    message = refusal(LINEAR.replace(FIRST, distribution))
    assert message.startswith("scenario.yaml:5: risk_free_rate: ") and words in message


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("correlations: {risk_free_rate: {equity_risk_premium: 1.2}}", "from -1 to 1"),
        (
            "correlations: {risk_free_rate: {gearing: 0.2}}",
            "gearing has a correlation, but is not one of the uncertain",
        ),
        ("correlations: {risk_free_rate: {risk_free_rate: 0.2}}", "with itself is 1"),
        (
            "correlations: [[risk_free_rate, equity_risk_premium, 0.2], [equity_risk_premium, risk_free_rate, 0.3]]",
            "both 0.2 and 0.3",
        ),
        ("correlations: [[1, 0.5], [0.5, 1]]", "two names and a number"),
        ("percentiles: [5, 105]", "from 0 to 100"),
        ("draws: 1", "needs many"),
        ("draws: 1e9", "which is the limit"),
        ("seed: -1", "the seed is negative"),
        ("chosen: 5.5", "Did you mean 5.5%?"),
        ("assumptions: gearing", "gearing has no distribution"),
    ],
)
def test_a_bad_option_is_refused(refusal, option, words):
    assert words in refusal(f"{LINEAR}    {option}")


def test_an_impossible_correlation_matrix_is_refused(refusal):
    values = "".join(f'  {name}: {{value: 0, distribution: "normal(0, 1)"}}\n' for name in "abc")
    entry = "{method: simulation, result: a + b + c, correlations: {a: {b: 0.9, c: 0.9}, b: {c: -0.9}}}"
    assert "a, b and c cannot all hold at once" in refusal(f"assumptions:\n{values}evidence: {{spread: {entry}}}")


def test_a_simulation_with_nothing_to_draw_is_refused(refusal):
    assert "nothing that gearing depends on has a distribution" in refusal(LINEAR.replace("wacc_vanilla", "gearing"))
