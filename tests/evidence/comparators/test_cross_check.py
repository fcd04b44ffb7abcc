import pytest

OFGEM_2004 = """
    cases: [low, high]
    assumptions:
      risk_free_rate: {value: {low: 2.25%, high: 3%}, basis: real}
      equity_risk_premium: {low: 2.5%, high: 4.5%}
      network_yield: {low: 5.3%, high: 5.6%}
      load_growth: {low: 1%, high: 2%}
      market_yield: {low: 2.59%, high: 2.84%}
      latest_yield: 3.5%
      gdp_growth: {low: 2.25%, high: 2.5%}
    calculations:
      networks: one_stage_return(network_yield, load_growth)
      market: one_stage_return(market_yield, gdp_growth)
      latest: one_stage_return(latest_yield, gdp_growth)
    evidence:
      checks:
        method: cross-check
        proposal: [6%, 7.25%]
        estimates:
          Opposite pairing:
            low: risk_free_rate["high"] + equity_risk_premium["low"]
            high: risk_free_rate["low"] + equity_risk_premium["high"]
            note: A high risk-free rate with a low premium, and the reverse.
          Aggregate return: [6.5%, 7.5%]
          Networks: [networks.low, networks.high]
          Market: [market.low, market.high]
          Market, 2003: [latest.low, latest.high]
          Earnings yield: earnings_yield_return(13.6, 2%)
"""


def check(estimates):
    return f"evidence:\n  checks:\n    method: cross-check\n    estimates: {estimates}\n"


@pytest.mark.parametrize(
    ("approach", "low", "high"),
    [("Opposite pairing", 5.5, 6.75), ("Networks", 6.3, 7.6), ("Market", 4.84, 5.34), ("Market, 2003", 5.75, 6)],
)
def test_ofgem_2004_cross_checks(calc, approach, low, high):
    row = calc(OFGEM_2004).table("checks").set_index("approach").loc[approach]
    assert (row.low, row.high) == pytest.approx((low / 100, high / 100), abs=1e-12)


def test_each_estimate_is_placed_against_the_proposal_and_touching_it_is_consistent(calc):
    positions = calc(OFGEM_2004).table("checks").position.tolist()
    assert positions == ["Consistent", "Consistent", "Consistent", "Below", "Consistent", "Above"]


def test_exhibits_state_the_proposal_and_each_note(calc):
    results = calc(OFGEM_2004)
    node, notation = results.node("checks"), results.notation
    grid = node.estimator.table(node.content, notation)
    assert grid.body[0].cells[0].mark == grid.notes[0].mark == "a"
    assert grid.notes[1].text == "The proposal is 6.00% to 7.25%."
    assert "Wholly below it: Market." in node.estimator.describe(node.content, notation)
    assert "Networks: 6.30% to 7.60%" in node.estimator.figure(node.content, notation).chart.describe(notation)


def test_a_column_gives_its_least_mean_and_greatest(calc):
    data = "data:\n  firms: {rows: [[name, rate], [A, 5%], [B, 6%], [C, 10%], [D, null]]}\n"
    row = calc(data + check("{Dividend model: firms.rate}")).table("checks").iloc[0]
    assert (row.low, row.central, row.high) == pytest.approx((0.05, 0.07, 0.10))


@pytest.mark.parametrize(
    ("estimates", "words"),
    [
        ("{CAPM: [7%, 5%]}", "CAPM: low, central and high are not in rising order"),
        ("{CAPM: {low: 5%}}", "CAPM: the range has only one end"),
        ("{CAPM: {note: To come}}", "CAPM: there is no estimate"),
        ("{CAPM: 7}", "Did you mean 7%?"),
        ("{CAPM: [1%, 2%, 3%, 4%]}", "should be [low, high]"),
        ("{CAPM: {centre: 7%}}", "Did you mean central?"),
        ("{A: 'real(7%, 2%)', B: 'nominal(5%, 2%)'}", "A is real and B is nominal"),
    ],
)
def test_bad_estimates_are_refused(refusal, estimates, words):
    assert words in refusal(check(estimates))
