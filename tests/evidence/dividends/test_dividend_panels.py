"""Panels, the market risk premium and the risk-premium ratio, checked against pandas."""

import numpy as np
import pandas as pd
import pytest

SCENARIO = """
data:
  estimates: {file: estimates.csv, units: {cost_of_equity: fraction}}
  bonds: {file: bonds.csv, unit: fraction}
  networks: {from: market.by_firm, where: industry = "Network"}
evidence:
  market: {method: panel, estimates: estimates, weights: cap, industry: industry, group: industry}
  equal: {method: panel, estimates: estimates, period: year}
  premium: {method: market-premium, periods: market, risk_free_rate: bonds, breaks: 2011-07-01}
  benchmark: {method: premium-ratio, benchmark: networks, market: premium}
"""


@pytest.fixture
def estimates():
    random, count = np.random.default_rng(4), 300
    firm = random.integers(0, 25, count)
    return pd.DataFrame(
        {
            "firm": [f"F{number}" for number in firm],
            "date": pd.Timestamp("2010-01-01") + pd.to_timedelta(random.integers(0, 1095, count), "D"),
            "industry": np.array(["Network", "Mining", "Retail"])[firm % 3],
            "cap": random.integers(10, 900, count),
            "cost_of_equity": np.where(np.arange(count) % 30, random.uniform(0.07, 0.14, count).round(4), np.nan),
        }
    )


@pytest.fixture
def bonds():
    days = pd.bdate_range("2009-06-01", "2013-03-01", name="date")
    return pd.Series(np.linspace(0.06, 0.03, len(days)).round(6), days, name="rate")


@pytest.fixture
def files(estimates, bonds):
    return {"estimates.csv": estimates.to_csv(index=False), "bonds.csv": bonds.to_csv()}


def half(dates):
    return dates.year * 2 + (dates.month > 6)


@pytest.fixture
def firms(estimates):
    solved = estimates.dropna().assign(half=lambda frame: half(frame.date.dt))
    return solved.groupby(["half", "firm", "industry"], as_index=False)[["cost_of_equity", "cap"]].mean()


def test_analysts_are_averaged_before_firms_are_weighted(calc, files, firms, estimates):
    results = calc(SCENARIO, files)
    market, halves = results.table("market"), firms.groupby("half")
    weighted = [np.average(half.cost_of_equity, weights=half.cap) for _, half in halves]
    assert market.cost_of_equity.tolist() == pytest.approx(weighted)
    assert market.equal_weighted.tolist() == pytest.approx(halves.cost_of_equity.mean().tolist())
    assert market.firms.tolist() == halves.size().tolist()
    yearly = estimates.groupby([estimates.date.dt.year, "firm"]).cost_of_equity.mean().groupby(level=0).mean()
    assert results.table("equal").cost_of_equity.tolist() == pytest.approx(yearly.tolist())
    node = results.node("market")
    assert "want of an estimate: 10." in node.estimator.describe(node.content, results.notation)


def test_distribution_and_industries(calc, files, firms):
    results, rates = calc(SCENARIO, files), firms.cost_of_equity
    everyone = results.table("market.distribution").iloc[0]
    expected = [len(rates), rates.mean(), rates.std(), rates.quantile(0.05), rates.median()]
    assert everyone[["count", "mean", "stdev", "p5", "median"]].tolist() == pytest.approx(expected)
    by_industry = [*rates.groupby(firms.industry).mean(), rates.mean()]
    assert results.table("market.industries").cost_of_equity.tolist() == pytest.approx(by_industry)


def test_letter_case_and_spacing_do_not_divide_a_firm_or_an_industry(calc):
    results = calc("""
        data:
          analysts:
            rows:
              - [firm, date, industry, cost_of_equity]
              - [Zeta, 2012-07-02, WATER, 6%]
              - [Acme Water, 2012-07-02, Water, 8%]
              - [ACME  water, 2012-12-31, water, 12%]
              - [Bolt, 2012-12-31, Power, 14%]
        evidence:
          market: {method: panel, estimates: analysts, industry: industry, group: industry}
    """)
    assert results.evaluate("market.by_firm.firm").items() == ["Acme Water", "Bolt", "Zeta"]
    assert results.table("market.by_firm").cost_of_equity.tolist() == pytest.approx([0.10, 0.14, 0.06])
    assert results.table("market.industries").cost_of_equity.tolist() == pytest.approx([0.14, 0.08, 0.10])
    assert results.table("market.distribution").group.tolist() == ["All firms", "Power", "Water"]


def test_premium_and_ratio_use_each_period_s_average_yield(calc, files, firms, bonds):
    results = calc(SCENARIO, files)
    free = bonds.groupby(half(bonds.index)).mean()[firms.half.unique()]
    premium = results.table("market").cost_of_equity.to_numpy() - free
    assert results.table("premium").premium.tolist() == pytest.approx(premium.tolist())
    spans = [premium.mean(), premium.iloc[:3].mean(), premium.iloc[3:].mean()]
    assert results.table("premium.averages").premium.tolist() == pytest.approx(spans)
    networks = firms[firms.industry == "Network"]
    ratio = ((networks.cost_of_equity - networks.half.map(free)) / networks.half.map(premium)).mean()
    assert results.evaluate("benchmark.ratio").item() == pytest.approx(ratio)
    assert results.evaluate("benchmark.prevailing").item() == pytest.approx(free.iloc[-1] + ratio * premium.iloc[-1])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("weights: cap", "weights: cap - 500", "has a weight that is not above zero"),
        ("period: year", "date: firm", "not dates or years"),
        ("industry: industry,", "industry: cap,", "more than one industry"),
        ("2011-07-01", "2020-07-01", "a span with no period"),
        ("unit: fraction}", "unit: fraction, where: date > 2010-08-01}", "no risk-free rate for 2010 H1"),
        ("unit: fraction}", "unit: fraction, where: date > 2010-06-01}", "no risk-free rate for 2010 H1"),
        ("risk_free_rate: bonds", "risk_free_rate: 20%", "premium for 2010 H1 is not above zero"),
        ("breaks: 2011-07-01", "where: period > 2010-06-01", "premium has no row for 2010 H1"),
    ],
)
def test_bad_input_is_refused(refusal, files, old, new, words):
    assert words in refusal(SCENARIO.replace(old, new), files)


def test_analysts_inputs_can_be_averaged_before_the_model_is_fitted(calc):
    results = calc("""
        data:
          analysts:
            rows:
              - [firm, date, price_target, book_value, eps_1, eps_2, dps_1, dps_2]
              - [A, 2012-07-02, 3.5, 1.6, 0.24, 0.3, 0.16, 0.18]
              - [A, 2012-12-31, 4.5, 1.6, 0.26, 0.3, 0.16, 0.18]
        evidence:
          inputs: {method: panel, estimates: analysts, values: [price_target, book_value, eps_1, eps_2, dps_1, dps_2]}
          model: {method: mean-reversion, forecasts: inputs.by_firm}
    """)
    assert results.table("model").valuation.tolist() == pytest.approx([4.0375], abs=5e-5)
