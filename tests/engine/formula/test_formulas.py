import datetime
import statistics
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.syntax import parse
from reportgen.finance.rounding import excel_round

TABLES = """
cases: [low, high]
preferred: high
data:
  t:
    rows: [[name, x, w], [A, 1, 10%], [B, 4, 30%], [C, 7, 60%], [D, null, 0%]]
  other:
    rows: [[name, y], [D, 0], [C, 700], [B, 400], [A, 100]]
assumptions:
  a: {low: 1%, high: 3%}
"""


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("1 + 2 * 3", 7),
        ("=(1 + 2) * 3", 9),
        ("2 ^ 3 ^ 2", 64),  # Excel works from the left
        ("-2 ^ 2", 4),  # and negates first
        ("10 - 2 - 3", 5),
        ("5% + 25bp", 0.0525),
        ('a["high"] - a["low"]', 0.02),
        ("MEAN(t.x)", 4),
        ("stdev(t.x)", statistics.stdev([1, 4, 7])),
        ("percentile(t.x, 75%)", statistics.quantiles([1, 4, 7], method="inclusive")[2]),
        ("weighted_mean(t.x, t.w)", 5.5),
        ("weighted_mean(t.x > 1, t.w)", 0.9),
        ("count(t.x) + sum(t.x > 1)", 5),
        ('t.x["b"]', 4),
        ("max(other.y / t.x) - min(other.y / t.x)", 0),  # rows are matched by key, not by position
        ("mean(t.x[t.w > 20%])", 5.5),
        ("if(a > 2%, 1, 1 / 0)", 1),
        ("sum(if(t.w = 0, 0, 1 / t.w))", 15),
        ("round(5.125%, 2)", 0.0513),
        ("mround(5.13%, 0.25%)", 0.0525),
        ("real(4.48%, 1.9%)", 1.0448 / 1.019 - 1),
        ("real(nominal(3%, 2%), 2%)", 0.03),
        ("relever(unlever(0.9, 60%, 30%), 60%, 30%)", 0.9),
        ("0.1 + 0.2 = 0.3", True),
        ("1% <= a <= 2%", False),
    ],
)
def test_a_formula_reads_as_in_a_spreadsheet(calc, formula, expected):
    assert calc(TABLES).evaluate(formula).item() == pytest.approx(expected)


@pytest.mark.parametrize(
    "formula", ["a - (b - c)", "a / (b * c)", "(a + b) * -c", "-(a ^ b)", 't["Adj Close"]["x y"] ^ 2']
)
def test_a_formula_written_out_parses_to_itself(formula):
    assert parse(unparse(parse(formula))) == parse(formula)


@pytest.mark.parametrize(
    ("entry", "text"),
    [
        ("0.40", "0.40"),
        ("125bp", "125bp"),
        ("{value: 12.5bp, unit: percent}", "0.125%"),
        ("-0.001% + 0%", "0.00%"),
        ("-1.5%", "−1.5%"),
        ("(1 + 3%) * (1 + 2%) - 1", "5.06%"),
        ("1 - 55%", "45.00%"),
        ("0.8 * 6% + 2%", "6.80%"),
        ("{formula: 3.115% + 0%, decimals: 2}", "3.12%"),
        ("{value: 1234.5, unit: £m}", "£1,234.5m"),
        ("2003-04-30", "30 April 2003"),
        ("{value: 1 + nothing, unit: text}", "1 + nothing"),
    ],
)
def test_a_value_prints_with_its_unit(calc, entry, text):
    assert calc(f"calculations:\n  x: {entry}").text("x") == text


def test_decimals_change_only_the_display_and_round_changes_the_value(calc):
    results = calc("calculations:\n  shown: {value: 5.126%, decimals: 2}\n  used: {value: 5.126%, round: 2}")
    assert (results.value("shown"), results.value("used")) == (0.05126, 0.0513)
    assert results.text("shown") == results.text("used") == "5.13%"


@given(st.integers(-(10**9), 10**9), st.integers(0, 6))
def test_a_tie_rounds_away_from_zero(whole, decimals):
    tie = (Decimal(whole) + Decimal("0.5")).scaleb(-decimals)
    assert excel_round(float(tie), decimals) == float(tie.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP))


def test_a_tie_that_floating_point_holds_just_short_still_rounds_up():
    np.testing.assert_array_equal(excel_round([13.049999999999999, 13.0499999999], 1), [13.1, 13.0])


def test_negative_decimals_round_to_the_nearest_ten_or_hundred():
    """Python's own rounding agrees with Excel's wherever there is no tie."""
    values = [1234.0, 1278.0, -1278.0]
    assert excel_round(values, -1).tolist() == [round(value, -1) for value in values]
    assert excel_round(values, -2).tolist() == [round(value, -2) for value in values]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [("0.1 + 0.2 <= 0.3", True), ("0.3 >= 0.1 + 0.2", True), ("0.1 + 0.2 > 0.3", False), ("0.3 < 0.1 + 0.2", False)],
)
def test_an_inequality_holds_as_it_does_in_decimal_arithmetic(calc, formula, expected):
    assert calc(f"calculations:\n  x: {formula}").value("x") is expected


def test_a_tables_columns_shadow_values_and_a_value_does_not_hide_a_function(calc):
    results = calc("""
        data:
          t: {rows: [[name, x], [A, 2]], derive: {y: x * mean}}
        assumptions: {x: 100, mean: 3}
        calculations: {z: mean(t.y)}
    """)
    assert results.value("z") == 6


def test_dates_are_values(calc):
    assert calc("calculations: {end: 2003-04-30}").value("end") == datetime.date(2003, 4, 30)


def test_a_chain_of_calculations_may_be_long(calc):
    chain = "".join(f"  v{n}: v{n + 1} + 1\n" for n in range(1500))
    assert calc(f"calculations:\n{chain}  v1500: 0").value("v0") == 1500


REAL = "extends: wacc-real\nassumptions:\n  equity_beta: 1\n  equity_risk_premium: 5%\n"


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (REAL + "  risk_free_rate: 2.5", ["scenario.yaml:5", "would be 250%", "Did you mean 2.5%?"]),
        (REAL + "  risk_free_rate: 0.5", ["Did you mean 0.5%?"]),
        (REAL + "  gearing: 100%", ["scenario.yaml:5", "must be below 100%"]),
        (REAL + "  asset_beta: 40%", ["should be a plain number"]),
        (REAL + "  risk_free_rate: {value: 4%, basis: nominal}", ["scenario.yaml:5", "should be real", "nominal"]),
        (REAL + "  risk_free_rate: t.y[2001]\ndata: {t: {rows: [[year, y], [2001, 2.5]]}}", ["unit: percent"]),
        (
            "calculations:\n  r: {value: 1%, basis: real}\n  n: {value: 3%, basis: nominal}\n  x: r + n",
            [":4", "r is real"],
        ),
        ("calculations:\n  r: {value: 1%, basis: real}\n  x: real(r, 2%)", ["already real"]),
        ("calculations:\n  r: 5%\n  b: 0.4\n  x: r + b", ["r is a percentage and b is a plain number"]),
        ("calculations:\n  r: 5%\n  x: r + 2", ["Did you mean 2%?"]),
        ("calculations:\n  a: {value: 1, unit: £m}\n  b: {value: 1, unit: €m}\n  x: a + b", ["in £m", "in €m"]),
        ("calculations:\n  a: b + 1\n  b: a + 1", ["scenario.yaml:2", "a → b → a"]),
        (
            "cases: [low, high]\ncalculations:\n  a: {low: 0, high: 1}\n  x: 1 / a",
            [":4", "division by zero: a is 0 (case low)"],
        ),
        ("data:\n  t:\n    rows: [[name, x], [Acme, 0]]\n    derive: {y: 1 / x}", [":4", "for Acme"]),
        ("calculations:\n  gearing: 5%\n  x: gearng", [":3", "Did you mean gearing?"]),
        ("calculations:\n  x: meen(1, 2)", ["Did you mean mean?"]),
        ("calculations:\n  x: sqrt(-1)", ["no finite value"]),
        ("calculations:\n  x: (1 + 2", ["closing )"]),
        ("calculations:\n  x: __import__('os').system('ls')", ["scenario.yaml:2"]),
        ("calculations:\n  x: " + "(" * 300 + "1" + ")" * 300, ["limit"]),
        ("calculations:\n  x: " + "1 + " * 2000 + "1", ["limit"]),
        ("extends: wacc-real\ncalculations:\n  x: wacc_vanilla", [":3", "wacc_vanilla needs", "gearing"]),
        ("calculations: {a: 5.001%, b: 5.002%}\nclaims: [a > b]", [":2", "a is 5.001% and b is 5.002%"]),
    ],
)
def test_a_bad_formula_is_refused_with_its_line_cause_and_remedy(refusal, scenario, words):
    message = refusal(scenario)
    assert all(word in message for word in words), message
    assert message.count("scenario.yaml:") - message.count("warning:") == 1


def test_a_rate_from_a_table_with_no_unit_is_not_taken_as_a_fraction_in_silence(calc, refusal):
    scenario = REAL + "  risk_free_rate: t.y[2020]\ndata: {t: {rows: [[year, y], [2020, 0.2]]}}"
    assert "unit: percent or unit: fraction" in str(calc(scenario).warnings[0])
    assert "Did you mean 0.45%?" in refusal("calculations:\n  x: real(0.45, 2%)")


def test_a_misspelt_assumption_is_a_warning_and_its_results_are_left_out(calc):
    results = calc("extends: wacc-real\nassumptions: {asset_beat: 0.4, gearing: 50%}")
    assert "Did you mean asset_beta?" in str(results.warnings[0])
    assert "equity_beta" not in results


def test_an_assumption_that_only_prose_uses_is_not_idle(calc):
    scenario = "document: {template: a.md}\nassumptions: {printed: 1%, idle: 2%}"
    results = calc(scenario, {"a.md": '{% include "b.md" %}', "b.md": "{{ printed }}"})
    assert [warning.cause for warning in results.warnings] == ["nothing uses the assumption idle"]


@pytest.mark.parametrize("text", ["north", "north (case 1)"])
def test_a_fault_met_again_in_other_cases_is_reported_once_whatever_its_words(refusal, text):
    scenario = f"""
cases: [low, high]
calculations:
  a: {{low: '1 + "{text}"', high: 1}}
  b: a["low"]
"""
    message = refusal(scenario)
    assert message.count("where a number is needed") == 1
    assert "where a number is needed (case low)" in message
