import pytest

PROOF = """
assumptions: {gearing: 60%, cost_of_equity: 12%, cost_of_debt: 8%, tax_rate: 30%, gamma: GAMMA}
evidence:
  proof: {method: imputation-proof}
"""


@pytest.mark.parametrize("gamma", ["0", "0.25", "65%", "1"])
def test_profit_and_credits_add_up_to_the_regulated_return(calc, gamma):
    results = calc(PROOF.replace("GAMMA", gamma))
    assert results.table("proof").amount.iloc[-1] == pytest.approx(0.12 * 40)
    assert results.evaluate("gross_up(proof.return_excluding_credits, tax_rate, gamma)").item() == pytest.approx(0.12)


def test_gamma_out_of_range_is_refused(refusal):
    assert "gamma is not from 0 to 1" in refusal(PROOF.replace("GAMMA", "25"))
    grid = "evidence:\n  grid: {method: imputation-grid, returns: 10%, tax_rate: 30%, gammas: [0, 1.5]}"
    assert "gamma is not from 0 to 1" in refusal(grid)
