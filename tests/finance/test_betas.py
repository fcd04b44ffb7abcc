import pytest

from reportgen.finance.betas import unlever_beta


def test_the_asset_beta_weighs_equity_against_debt_net_of_its_tax_shield():
    """Conine (1980): the unlevered firm is worth E + (1 - t) × D, and its beta is the mean with those weights."""
    equity = 40
    debt_after_tax = 60 * (1 - 0.3)
    expected = (0.9 * equity + 0.2 * debt_after_tax) / (equity + debt_after_tax)
    assert unlever_beta(equity_beta=0.9, gearing=0.6, tax_rate=0.3, debt_beta=0.2) == pytest.approx(expected)
