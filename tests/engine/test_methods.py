"""The built-in methods, held to identities from the textbooks."""

import pytest

import reportgen

INPUTS = """
assumptions:
  risk_free_rate: 3%
  equity_risk_premium: 6%
  asset_beta: 0.4
  gearing: 60%
  debt_premium: 1.5%
  tax_rate: 30%
  inflation: 2%
"""


@pytest.fixture
def value(calc):
    return lambda methods, more="": calc(f"extends: [{methods}]{INPUTS}{more}").value


def test_the_post_tax_wacc_is_the_pre_tax_less_tax(value):
    of = value("wacc-nominal")
    assert of("wacc_post_tax") == pytest.approx(of("wacc_pre_tax") * 0.7)


def test_the_asset_beta_is_the_weighted_mean_of_equity_and_debt(value):
    assert 0.4 * value("wacc-real", "  debt_beta: 0.1")("equity_beta") + 0.6 * 0.1 == pytest.approx(0.4)


def test_each_basis_meets_fishers_equation_and_tax_falls_on_nominal_returns(value):
    real, nominal = value("wacc-real"), value("wacc-nominal")
    assert 1 + real("nominal_wacc_vanilla") == pytest.approx((1 + real("wacc_vanilla")) * 1.02)
    assert real("nominal_wacc_post_tax") == pytest.approx(real("nominal_wacc_pre_tax") * 0.7)
    assert real("nominal_wacc_pre_tax") > (1 + real("wacc_pre_tax")) * 1.02 - 1
    assert (1 + nominal("real_wacc_pre_tax")) * 1.02 == pytest.approx(1 + nominal("wacc_pre_tax"))


def test_conine_with_riskless_debt_is_hamada(value):
    assert value("wacc-real, conine")("equity_beta") == value("wacc-real, hamada")("equity_beta") == pytest.approx(0.82)
    assert value("wacc-real, conine", "  debt_beta: 0.4")("equity_beta") == pytest.approx(0.4)


def test_brennan_lally_taxes_the_risk_free_rate(value):
    assert value("wacc-nominal, brennan-lally", "  investor_tax_rate: 28%")("cost_of_equity") == pytest.approx(
        0.0216 + 0.06
    )


def test_full_imputation_leaves_no_tax_on_equity(value):
    of = value("wacc-nominal, imputation", "  gamma: 1")
    assert of("wacc_pre_tax") == pytest.approx(of("wacc_vanilla"))


def test_explain_goes_down_to_sources_and_lines(report):
    text = reportgen.explain(report("x"), "cost_of_equity.low")
    assert text.startswith('cost_of_equity = 6.50% in the case "low"')
    assert all(part in text for part in ("equity_beta = 0.80", "source: Long-run returns", "base.yaml:7"))
