"""Input with two fair readings earns a warning, and its ordinary neighbour none."""

import pytest

PLAN = "data: {t: {rows: [[year, co, x], [2010-11, '', 4], [2011-12, '', 9], [2012-13, A, 50]]%s}}\n"
SIMULATED = """
assumptions:
  rate: {value: 2%, distribution: "normal(CENTRE, 0.5%)"}
  other: {value: 1%, distribution: "normal(1%, 1bp)"}
calculations: {total: rate + other, middle: "draws.value[50]"}
evidence: {draws: {method: simulation, result: total, percentiles: [50]}}
"""


def causes(results):
    return " ".join(warning.cause for warning in results.warnings)


@pytest.mark.parametrize(("label", "total", "warns"), [("2011-12", 54, False), ("2011/12", 63, True)])
def test_two_spellings_of_a_financial_year_are_reported(calc, label, total, warns):
    results = calc(PLAN % "" + f"calculations: {{total: 'sum(t.x[t.year <> {label}])'}}")
    assert (results.value("total"), "different years" in causes(results)) == (total, warns)
    assert warns or not results.warnings


def test_rows_with_no_name_are_a_group_under_arithmetic_too(calc):
    results = calc(PLAN % ", derive: {twice: 'sum(2 * t.x[t.co = co])'}")
    assert list(results.table("t").twice) == [26, 26, 100]


@pytest.mark.parametrize(("base", "warns"), [("1000", True), ("{value: 1000, unit: £m}", False), ("0.8", False)])
def test_money_that_would_print_as_a_percentage_is_reported(calc, base, warns):
    results = calc(f"assumptions: {{base: {base}}}\ncalculations: {{result: base * 5%}}")
    assert ("5,000%" in causes(results)) == warns


def test_a_setting_moves_a_distribution_that_is_centred_on_its_value(calc):
    results = calc(SIMULATED.replace("CENTRE", "rate"), set={"rate": "3%"})
    assert results.table("draws").value[0] == pytest.approx(0.04, abs=2e-4)
    assert "distribution" in results.scenario.entries["rate"].item.members
    assert not results.warnings


def test_a_setting_that_drops_a_distribution_says_so(calc):
    assert "drops its distribution" in causes(calc(SIMULATED.replace("CENTRE", "2%"), set={"rate": "3%"}))
