"""SFG Consulting (2013), Dividend discount model estimates of the cost of equity."""

from pathlib import Path

import pytest

import reportgen

EXAMPLE = Path(__file__).parents[2] / "scenarios" / "sfg-2013"
TABLE_14 = """
    0.00   9.00  10.00  11.00  12.00  13.00
    0.05   9.19  10.21  11.24  12.26  13.28
    0.10   9.39  10.43  11.47  12.51  13.56
    0.15   9.58  10.64  11.71  12.77  13.84
    0.20   9.77  10.86  11.94  13.03  14.11
    0.25   9.96  11.07  12.18  13.29  14.39
    0.30  10.16  11.29  12.41  13.54  14.67
    0.35  10.35  11.50  12.65  13.80  14.95
    0.40  10.54  11.71  12.89  14.06  15.23
    0.45  10.74  11.93  13.12  14.31  15.51
    0.50  10.93  12.14  13.36  14.57  15.79
"""


@pytest.fixture(scope="module")
def results():
    return reportgen.calc(EXAMPLE)


def rows(results, name):
    node = results.node(name)
    return [[cell.text for cell in row.cells] for row in node.estimator.table(node.content, results.notation).body]


@pytest.mark.parametrize(
    ("formula", "decimals", "printed"),
    [
        ("growth_with_issues", 2, "5.58%"),
        ("equivalent_retention_rate", 2, "31.03%"),
        ("rejected.valuation", 4, "$3.7547"),
        ("chosen.valuation", 4, "$4.0375"),
        ("chosen.within_tolerance", 0, "24"),
        ("first(market.averages.cost_of_equity)", 1, "10.6%"),
        ("first(market.averages.risk_free_rate)", 1, "5.3%"),
        ("first(market.averages.premium)", 1, "5.3%"),
        ("market_risk_premium", 1, "7.9%"),
        ("network.observations", 0, "85"),
        ("network.ratio", 2, "0.96"),
        ("first(network.averages.period_ratio)", 2, "0.99"),
        ("network_return", 1, "10.7%"),
        ("proof.return_excluding_credits", 2, "10.84%"),
        ("proof.factor", 4, "0.9032"),
        ("regulated_market_return", 1, "12.2%"),
        ("regulated_network_return", 1, "11.8%"),
    ],
)
def test_printed_figures(results, formula, decimals, printed):
    assert results.notation.show(results.evaluate(formula), decimals) == printed


def test_table_4_sub_periods_to_within_the_rounding_of_its_rows(results):
    spans = results.table("market.averages").iloc[1:]
    assert spans.span.tolist() == ["2002 H2 to 2008 H1", "2008 H2 to 2012 H2"]
    assert spans.cost_of_equity.tolist() == pytest.approx([0.103, 0.109], abs=0.001)
    assert spans.premium.tolist() == pytest.approx([0.047, 0.062], abs=0.001)


def test_table_13_with_its_first_line_corrected_from_9_67(results):
    assert [row[-1] for row in rows(results, "proof")][:7] == ["9.60", "1.39", "10.99", "4.80", "6.19", "1.86", "4.34"]


def test_table_14(results):
    assert rows(results, "gamma_grid") == [line.split() for line in TABLE_14.strip().splitlines()]


def test_no_result_rests_on_synthetic_data_and_all_that_does_says_so(results):
    synthetic = [name for name in results.names if "synthetic_forecasts" in results.upstream(results.inputs(name))]
    assert synthetic and not set(synthetic) & set(results.value_names)
    assert all("synthetic" in results.node(name).content.label.casefold() for name in synthetic)
