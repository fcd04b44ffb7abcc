"""A result is real or nominal as Fisher's equation has it."""

import pytest


@pytest.mark.parametrize("formula", ["rate + inflation", "inflation + rate", "(1 + rate) * (1 + inflation) - 1"])
def test_a_real_rate_with_inflation_added_is_nominal(calc, formula):
    results = calc("""
        assumptions:
          rate: {value: 2%, basis: real}
          inflation: 3%
    """)
    assert results.evaluate(formula).unit.basis == "nominal"


def test_real_revenue_less_real_costs_is_real_money(calc):
    results = calc("""
        assumptions:
          revenue: {value: 100, unit: £m, basis: real}
          costs: {value: 60, unit: £m, basis: real}
    """)
    assert results.evaluate("revenue - costs").unit.basis == "real"
