"""Four recent decisions, each on the built-in methods. The British inputs are from a third party's transcription."""

import pytest


@pytest.mark.parametrize(("case", "beta", "cost"), [("gearing_55", "0.74", "5.70%"), ("gearing_60", "0.83", "6.12%")])
def test_ofgem_riio_3(calc, case, beta, cost):
    """At 60% gearing the equity beta is a tie, 0.825."""
    results = calc("""
        extends: [wacc-real, total-market-return]
        cases: [gearing_55, gearing_60]
        assumptions:
          risk_free_rate: 2.3%
          total_market_return: 6.9%
          asset_beta: 0.375
          debt_beta: 0.075
          gearing: {gearing_55: 55%, gearing_60: 60%}
        calculations:
          equity_beta: {round: 2}
    """)
    assert [results.text("equity_beta", case), results.text("cost_of_equity", case)] == [beta, cost]


def test_ofwat_pr24(calc):
    results = calc("""
        extends: [wacc-real, embedded-debt]
        assumptions:
          cost_of_equity: 5.10%
          embedded_debt_cost: 2.77%
          new_debt_cost: 3.74%
          new_debt_share: 24%
          debt_issuance_cost: 0.15%
          gearing: 55%
          retail_margin: 0.06%
        calculations:
          wholesale_return: wacc_vanilla - retail_margin
    """)
    names = "cost_of_debt", "wacc_vanilla", "wholesale_return"
    assert [results.text(name) for name in names] == ["3.15%", "4.03%", "3.97%"]


def test_norway_nve_2022(calc):
    """NVE adds inflation to the real rate without compounding, and builds the cost of debt on another rate."""
    results = calc("""
        extends: [wacc-nominal]
        assumptions:
          neutral_rate: 1.5%
          inflation: 3.83%
          risk_free_rate: neutral_rate + inflation
          equity_beta: 0.875
          equity_risk_premium: 5%
          swap_rate: 3.04%
          debt_premium: 1.11%
          gearing: 60%
          tax_rate: 22%
        calculations:
          cost_of_debt: swap_rate + debt_premium
    """)
    assert results.text("wacc_pre_tax") == "7.47%"


def test_ontario_oeb_2023(calc):
    results = calc("""
        extends: [wacc-nominal]
        data:
          debt:
            rows:
              - [term, share, cost]
              - [Long, 56%, 4.88%]
              - [Short, 4%, 4.79%]
        assumptions:
          cost_of_equity: 9.36%
        calculations:
          gearing: sum(debt.share)
          cost_of_debt: weighted_mean(debt.cost, debt.share)
    """)
    assert results.text("wacc_vanilla") == "6.67%"
