"""Frontier Economics (2005), the report to DTe on the cost of capital of the Dutch regional networks."""

from pathlib import Path

import pytest

import reportgen

EXAMPLE = Path(__file__).parents[2] / "scenarios" / "dte-2005"

# Low and high.
TABLES_11_AND_12 = {
    "risk_free_rate": "3.8% 4.3%",
    "real_risk_free_rate": "2.5% 3.0%",
    "debt_premium": "0.8% 0.8%",
    "cost_of_debt": "4.6% 5.1%",
    "equity_risk_premium": "4.0% 6.0%",
    "asset_beta": "0.23 0.36",
    "equity_beta": "0.47 0.74",
    "cost_of_equity": "5.7% 8.7%",
    "gearing": "60% 60%",
    "tax_rate": "30% 30%",
    "wacc_pre_tax": "6.0% 8.1%",
    "inflation": "1.25% 1.25%",
    "real_wacc_pre_tax": "4.7% 6.7%",
}


@pytest.fixture(scope="module")
def results():
    return reportgen.calc(EXAMPLE)


@pytest.mark.parametrize(("name", "row"), TABLES_11_AND_12.items())
def test_tables_11_and_12(results, name, row):
    assert [results.text(name, case) for case in results.cases] == row.split()


@pytest.mark.parametrize(("frequency", "row"), [("daily", "0.26 0.36 0.47"), ("weekly", "0.15 0.23 0.32")])
def test_table_10(results, frequency, row):
    figures = (results.evaluate(f'betas.{statistic}["{frequency}"]') for statistic in ("p25", "mean", "p75"))
    assert [results.notation.show(figure) for figure in figures] == row.split()


@pytest.mark.parametrize(
    ("unrounded", "name", "case", "text"),
    [
        ("calculations: {equity_beta: {round: null}}", "wacc_pre_tax", "high", "8.0%"),
        ("assumptions: {asset_beta: {round: null}}", "equity_beta", "low", "0.48"),
    ],
)
def test_table_12_needs_both_betas_rounded(calc, unrounded, name, case, text):
    reportgen.new("dte", example="dte-2005")
    assert calc(f"extends: [dte/scenario.yaml]\n{unrounded}").text(name, case) == text


def test_real_return_on_the_market(results):
    assert [results.text("market_return", case) for case in results.cases] == ["6.5%", "9.0%"]


def test_the_sample_is_that_of_the_tables_and_not_the_annexes_count(results):
    comparators = results.table("comparators")
    assert (len(comparators), comparators["country"].nunique()) == (14, 5)
