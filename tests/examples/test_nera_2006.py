"""NERA (2006), DGM Cost of Equity Estimates for UK Transmission Companies."""

from pathlib import Path

import pytest

import reportgen

EXAMPLE = Path(__file__).parents[2] / "scenarios" / "nera-2006"


@pytest.fixture(scope="module")
def results():
    return reportgen.calc(EXAMPLE)


def printed(results, formula, decimals=1):
    column = results.evaluate(formula)
    return [results.notation.number(value, column.unit, decimals, bare=True) for value in column.items()]


def test_table_4_2_averages(results):
    assert printed(results, "notional.averages.observed") == ["7.0", "7.9", "8.1"]
    assert printed(results, "notional.observed_by_period.mean") == ["7.2", "7.6", "7.9", "8.2", "7.8", "7.2"]


def test_table_4_3_averages_with_the_tie_rounded_up(results):
    assert printed(results, "notional.averages.cost_of_equity") == ["8.2", "13.1", "10.6"]
    assert printed(results, "notional.relevered_by_period.mean") == ["10.3", "10.1", "10.7", "11.3", "10.7", "10.7"]
    assert printed(results, "mean(notional.cost_of_equity)") == ["10.6"]


def test_table_5_1(results):
    assert (results.text("cost_of_equity"), results.text("cost_of_equity_with_issuance")) == ("8.2%", "8.5%")


def test_implied_gearing_of_national_grid_in_2006(results):
    assert printed(results, 'notional.gearing_by_period["National Grid"][2006]') == ["46.1"]


def test_equation_a2_on_the_printed_yields_and_growth(results):
    assert printed(results, "recomputed.cost_of_equity", 2) == ["7.17", "7.66", "7.93", "8.25", "7.86", "7.26"]
    assert results.table("recomputed").difference.abs().max() < 0.001
    assert printed(results, "max(abs(two_stage.difference))") == ["1.2"]
