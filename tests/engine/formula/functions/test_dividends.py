import numpy as np
import pytest

from reportgen.data.table import Quantity
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.units import PERCENT


@pytest.fixture
def shown(calc):
    def text(formula, decimals):
        return calc(f"calculations:\n  x: {{formula: '{formula}', decimals: {decimals}}}").text("x")

    return text


@pytest.mark.parametrize(
    ("formula", "decimals", "printed"),
    [
        ("share_issue_growth(20%, 18%, 1%, 16)", 2, "5.58%"),
        ("equivalent_retention(share_issue_growth(20%, 18%, 1%, 16), 18%)", 2, "31.03%"),
        ("two_stage_value(12%, 6%, 1.10, 1.10 * 1.08)", 2, "18.66"),
        ("one_stage_value(12%, 6.303%, 1.06303)", 2, "18.66"),
        ("imputation_factor(30%, 0.25)", 4, "0.9032"),
        ("gross_up(11.0%, 30%, 0.25)", 1, "12.2%"),
        ("gross_up(10.7%, 30%, 0.25)", 1, "11.8%"),
        ("13% * imputation_factor(30%, 0.25)", 1, "11.7%"),
    ],
)
def test_sfg_2013_worked_figures(shown, formula, decimals, printed):
    assert shown(formula, decimals) == printed


@pytest.mark.parametrize(
    ("ratio", "low", "high"), [(17.5, "5.2%", "6.2%"), (22.1, "4.0%", "5.0%"), (13.6, "6.8%", "7.8%")]
)
def test_nera_2003_premia_from_price_earnings_ratios(shown, ratio, low, high):
    assert [shown(f"earnings_yield_return({ratio}, {growth}) - 2.53%", 1) for growth in ("2%", "3%")] == [low, high]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("dividend_yield(2, 40)", 0.05),
        ("prospective_yield(5%, 4%)", 0.052),
        ("half_year_yield(5%, 4%)", 0.051),
        ("retention_growth(20%, 18%)", 0.036),
        ("share_issue_growth(20%, 18%, 0%, 16)", 0.036),
        ("br_sv_growth(20%, 18%, 1%, 2.88)", 0.036 + (0.01 * 2.88) * (1 - 1 / 2.88)),
        ("two_stage_return(40, 3%, 2, 2.06, 2.1218)", 0.08),
        ("two_stage_return(two_stage_value(9%, 2%, 1, 0, 3), 2%, 1, 0, 3)", 0.09),
        (
            "relevered_return(7%, 40%, 60%, 2.5%) - relever(implied_asset_beta(7%, 40%, 2.5%, 5%), 60%, 0%) * 5%",
            0.025,
        ),
        ("implied_gearing(7%, relevered_return(7%, 40%, 60%, 2.5%), 60%, 2.5%)", 0.4),
    ],
)
def test_identities(calc, formula, expected):
    assert calc(f"calculations:\n  x: {formula}").value("x") == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("one_stage_value(6%, 6%, 1)", "growth is at or above the discount rate"),
        ("two_stage_value(6%, 7%, 1, 2)", "growth is at or above the discount rate"),
        ("one_stage_return(0%, 2%)", "growth at or above the discount rate"),
        ("one_stage_return(5.3, 2%)", "Did you mean 5.3%?"),
        ("dividend_yield(1, 0)", "the price is not above zero"),
        ("two_stage_return(-4, 2%, 1)", "the price is not above zero"),
        ("two_stage_return(4, 2%, 100, 110)", "no discount rate"),
        ("two_stage_return(4, 2%, 1, -1)", "a dividend is negative"),
        ("share_issue_growth(20%, 30%, 20%, 40)", "growth has no finite value"),
        ("earnings_yield_return(-5, 2%)", "not above zero"),
        ("relevered_return(7%, 100%, 60%, 2%)", "gearing is not from 0% to below 100%"),
        ("gross_up(10%, 30%, 25)", "gamma is not from 0 to 1"),
    ],
)
def test_bad_arguments_are_refused(refusal, formula, words):
    assert words in refusal(f"calculations:\n  x: {formula}")


def test_a_fault_in_a_column_names_the_company(refusal):
    assert "for Beta" in refusal("""
        data:
          firms:
            rows: [[name, price, dps], [Alpha, 40, 2], [Beta, 1, 200]]
            derive: {rate: "two_stage_return(price, 3%, dps)"}
    """)


def test_the_solver_takes_draws(calc):
    results = calc("assumptions: {growth: 3%}\ncalculations:\n  rate: two_stage_return(40, growth, 2)")
    draws = np.array([[0.01], [0.02], [0.04]])
    rates = EvaluationScope(results.graph, "base").varied("rate", {"growth": Quantity(draws, PERCENT)})
    assert rates.data == pytest.approx(draws + 0.05)
