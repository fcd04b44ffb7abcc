"""Ofgem (2004), Electricity Distribution Price Control Review: Background information on the cost of capital."""

from pathlib import Path

import pytest

import reportgen
from reportgen.exhibits.wacc_table import wacc_table

EXAMPLE = Path(__file__).parents[2] / "scenarios" / "ofgem-2004"

# Low and high in 1999, then in 2004. 3.12, 2.28, 4.19 and 5.48 are ties, which round away from zero.
CLOSING_TABLE = {
    "risk_free_rate": "2.25 2.75 2.25 3",
    "debt_premium": "1.85 1.7 1 1.8",
    "cost_of_debt": "4.10 4.45 3.25 4.80",
    "post_tax_cost_of_debt": "2.87 3.12 2.28 3.36",
    "gearing": "50 50 50 60",
    "equity_risk_premium": "3.25 3.75 2.5 4.5",
    "equity_beta": "1 1 0.6 1",
    "pre_tax_cost_of_equity": "7.86 9.29 5.36 10.71",
    "cost_of_equity": "5.50 6.50 3.75 7.50",
    "tax_rate": "30 30 30 30",
    "wacc_pre_tax": "5.98 6.87 4.3 7.2",
    "wacc_post_tax": "4.19 4.81 3.0 5.0",
    "wacc_vanilla": "4.80 5.48 3.5 5.9",
}


@pytest.fixture(scope="module")
def results():
    return reportgen.calc(EXAMPLE)


def like(figure, results, formula, case="low"):
    """A formula's result, to as many decimals as a published figure has."""
    return results.notation.show(results.evaluate(formula, case), len(figure.partition(".")[2]), bare=True)


@pytest.mark.parametrize(("name", "row"), CLOSING_TABLE.items())
def test_closing_table(results, name, row):
    figures = row.split()
    assert [like(figure, results, name, case) for figure, case in zip(figures, results.cases, strict=True)] == figures


def test_the_rows_take_the_papers_letters(results):
    rows = {row.cells[0].text: row.cells[-1].text for row in wacc_table(results, rows=list(CLOSING_TABLE)).body}
    assert "".join(rows) == "ABCDEFGHJKLMN"
    assert [rows[letter] for letter in "CDH"] == ["A + B", "C × (1 − K)", "J / (1 − K)"]


@pytest.mark.parametrize(
    ("approach", "low", "high"),
    [
        ("CAPM, opposite pairing", "5.50", "6.75"),  # paragraph 5.5
        ("Dividends, network owners", "6.30", "7.60"),  # 5.12
        ("Dividends, FTSE 100, 1996 to 2003", "4.84", "5.34"),  # 5.13
        ("Dividends, FTSE 100, 2003", "5.75", "6.00"),
    ],
)
def test_cross_checks(results, approach, low, high):
    assert like(low, results, f'checks.low["{approach}"]') == low
    assert like(high, results, f'checks.high["{approach}"]') == high


def test_proposed_range(results):
    assert [results.text(name) for name in ("proposed_floor", "proposed_ceiling")] == ["5.1%", "5.9%"]
    assert results.text("proposed_post_tax_floor") == "4.2%"


def test_the_floor_is_a_judgement_that_no_parameter_moves():
    changed = reportgen.calc(EXAMPLE, set={"equity_beta.high": "1.1"})
    assert [changed.text(name) for name in ("proposed_floor", "proposed_ceiling")] == ["5.1%", "6.1%"]


def test_nominal_cost_of_debt_follows_the_papers_equation_and_not_its_slip(results):
    assert results.text("nominal_cost_of_debt", "low") == "5.83%"  # paragraph 4.39 prints 5.80%
    assert like("7.4", results, "nominal_cost_of_debt", "high") == "7.4"
