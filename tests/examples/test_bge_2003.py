"""NERA (2003), BGÉ's Cost of Capital."""

from pathlib import Path

import pytest

import reportgen
from reportgen.exhibits.data_table import data_table

EXAMPLE = Path(__file__).parents[2] / "scenarios" / "bge-2003"

# Low, high and best estimate.
TABLE_7_1 = {
    "nominal_risk_free_rate": "4.48% 4.48% 4.48%",
    "inflation": "1.90% 1.90% 1.90%",
    "risk_free_rate": "2.53% 2.53% 2.53%",
    "total_debt_premium": "1.38% 1.38% 1.38%",
    "cost_of_debt": "3.91% 3.91% 3.91%",
    "equity_risk_premium": "5.0% 7.0% 6.0%",
    "tax_rate": "12.5% 12.5% 12.5%",
    "asset_beta": "0.45 0.55 0.45",
    "equity_beta": "1.00 1.22 1.00",
    "cost_of_equity": "7.53% 11.09% 8.53%",
    "gearing": "55% 55% 55%",
    "leverage": "1.22 1.22 1.22",
    "wacc_vanilla": "5.54% 7.14% 5.99%",
    "wacc_post_tax": "5.27% 6.87% 5.72%",
    "wacc_pre_tax": "6.02% 7.85% 6.54%",
}


@pytest.fixture(scope="module")
def results():
    return reportgen.calc(EXAMPLE)


def printed(results, formula):
    column = results.evaluate(formula)
    return [results.notation.show(column.take(row)) for row in range(len(column.data))]


def group_means(results, name, group, **options):
    """The figures in each group's row of means, as the document prints them."""
    grid = data_table(results.evaluate(name), results.notation, group=group, summary=["mean"], **options)
    rows = [row.cells[1:] for row in grid.body if row.cells[0].text == "Mean"]
    return [" ".join(cell.text for cell in cells if cell.text) for cells in rows]


@pytest.mark.parametrize(("name", "row"), TABLE_7_1.items())
def test_table_7_1(results, name, row):
    assert [results.text(name, case) for case in results.cases] == row.split()


def test_the_debt_premium_is_carried_unrounded(results):
    assert results.value("total_debt_premium") == pytest.approx(0.01375)


def test_nominal_cost_of_debt(results):
    assert results.text("nominal_cost_of_debt") == "5.86%"


def test_table_4_4_premia_implied_by_price_earnings_ratios(results):
    assert printed(results, "implied.premium_1") == ["6.8%", "5.2%", "4.0%"]
    assert printed(results, "implied.premium_2") == ["7.8%", "6.2%", "5.0%"]


def test_table_4_9_group_averages(results):
    assert group_means(results, "comparators", "sector", decimals=2) == [
        "0.23 0.70 0.52 0.65 0.48 0.50 0.41",
        "1.02 0.68 0.49 0.61 0.41 0.61 0.34",
        "1.09 0.64 0.35 0.56 0.35 0.62 0.34",
        "3.73 0.68 0.36 0.76 0.32 1.00 0.36",
    ]


def test_the_prose_quotes_the_same_averages(results):
    assert printed(results, "sectors.mean_asset_5y")[:4] == ["0.48", "0.41", "0.35", "0.32"]
    assert printed(results, "euro_premia.mean")[:2] == ["105bp", "101bp"]


def test_table_5_1_group_averages(results):
    long, medium = group_means(results, "euro_bonds", "term")
    assert medium == "55 107 110 101"
    # The report has 58 and 72 for the first two, which its printed rows do not give: 176 / 3 and 218 / 3.
    assert long == "59 73 106 105"
