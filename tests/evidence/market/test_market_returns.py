import numpy as np
import pandas as pd
import pytest

YEARS = """
data:
  history:
    rows:
      - [year, shares, bonds, cpi, inflation]
      - [2000, null, null, 100, null]
      - [2001, 20%, 5%, 102, 2%]
      - [2002, -10%, 7%, 107.1, 5%]
      - [2003, 30%, 1%, 107.1, 0%]
      - [2004, 4%, 3%, 110.313, 3%]
evidence:
  h: {method: historical-returns, returns: history.shares, horizon: 2, OPTIONS}
"""
SHARES, BONDS, INFLATION = np.array([[20, -10, 30, 4], [5, 7, 1, 3], [2, 5, 0, 3]]) / 100


def geometric(returns):
    return np.prod(1 + returns) ** (1 / len(returns)) - 1


def test_premia_are_differences_of_like_estimators(calc):
    table = calc(YEARS.replace("OPTIONS", "bonds: history.bonds, windows: [all, 2002 to 2003, 3y]")).table("h")
    assert table.years.tolist() == [4, 2, 3]
    assert table.arithmetic.tolist() == pytest.approx([0.11, 0.10, 0.08])
    assert table.premium_geometric[0] == pytest.approx(geometric(SHARES) - geometric(BONDS))
    assert table.premium_standard_error[0] == pytest.approx(pd.Series(SHARES - BONDS).sem())


@pytest.mark.parametrize(
    ("inflation", "rates"), [("history.cpi", INFLATION), ("history.inflation", INFLATION), ("2%", 0.02)]
)
def test_returns_are_made_real_year_by_year(calc, inflation, rates):
    results = calc(YEARS.replace("OPTIONS", f"inflation: {inflation}"))
    mean = results.evaluate('h.arithmetic["all"]')
    assert (mean.item(), mean.unit.basis) == (pytest.approx(((1 + SHARES) / (1 + rates) - 1).mean()), "real")


def test_daily_prices_give_whole_years_counted_back_from_the_end(calc, on_synthetic, synthetic):
    results = calc(*on_synthetic("h: {method: historical-returns, prices: index, end: 2023-06-30}"))
    expected = synthetic["index"][:"2023-06-30"].resample("YE-JUN").last().pct_change().dropna()
    np.testing.assert_allclose(results.table("h.annual").shares, expected)


def test_monthly_returns_compound_and_a_part_year_is_left_out(calc):
    months = pd.Series(1.0, pd.date_range("2000-04-01", "2003-12-01", freq="MS", name="date"), name="r")
    scenario = "data: {r: {file: r.csv, unit: percent}}\nevidence: {h: {method: historical-returns, returns: r}}"
    table = calc(scenario, {"r.csv": months.to_csv()}).table("h")
    assert (table.years[0], table.geometric[0]) == (3, pytest.approx(1.01**12 - 1))


def test_the_functions_for_printed_figures_agree_with_the_estimator(calc):
    results = calc(YEARS.replace("OPTIONS", "windows: all"))
    row, volatility = results.table("h").iloc[0], np.log1p(SHARES).std(ddof=1)
    formulas = {
        "geometric": "geometric_mean(history.shares)",
        "blume": f"blume_mean(11%, {row.geometric}, 4, 2)",
        "jkm_unbiased": f"jkm_unbiased({row.geometric}, {volatility}, 4, 2)",
        "jkm_efficient": f"jkm_efficient({row.geometric}, {volatility}, 4, 2)",
    }
    for name, formula in formulas.items():
        assert results.evaluate(formula).item() == pytest.approx(row[name])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("windows: 10y", "shares starts on"),
        ("windows: since 1990", "shares starts on"),
        ("end: 2006-12-31", "shares ends on"),
        ("end: 2004-06-30", "not the last day of a period"),
        ("windows: 18m", "not a whole number of years"),
        ("windows: 1y", "fewer than two whole years"),
        ("inflation: 2", "Did you mean 2%?"),
    ],
)
def test_mistakes_are_refused(refusal, options, words):
    assert words in refusal(YEARS.replace("OPTIONS", options))


def test_rates_are_not_mistaken_for_an_index_nor_annual_rates_for_monthly_ones(calc, refusal):
    dates = pd.date_range("2000-01-01", periods=36, freq="MS", name="date")
    files = {"r.csv": pd.DataFrame({"shares": 1.0, "rpi": np.linspace(2, 3, 36)}, dates).to_csv()}
    entry = "evidence: {h: {method: historical-returns, returns: r.shares, inflation: r.rpi}}"
    assert "may be rates or an index" in refusal("data: {r: {file: r.csv, units: {shares: percent}}}\n" + entry, files)
    (warning,) = calc("data: {r: {file: r.csv, unit: percent}}\n" + entry, files).warnings
    assert "compounds to more than 15% a year" in warning.cause


@pytest.mark.parametrize(("frequency", "rule", "periods"), [("weekly", "W-FRI", 52), ("monthly", "ME", 12)])
def test_volatility_is_annualised_by_the_returns_in_a_year(calc, on_synthetic, synthetic, frequency, rule, periods):
    entry = f"v: {{method: volatility, prices: index, window: 2y, frequency: {frequency}, end: 2023-06-30}}"
    path = calc(*on_synthetic(entry)).table("v")
    closes = synthetic["index"].resample(rule).last()
    returns = closes.pct_change()["2021-07":"2023-06"]
    assert path.volatility.iloc[-1] == pytest.approx(returns.std() * periods**0.5)


MARKETS = """
data:
  markets: {rows: [[index, P/E], [FTSE All-Share, 17.5], [DJ Industrials, 22.1], [Europe, 13.6]]}
evidence:
  p: {method: implied-premium, markets: markets, pe_ratio: P/E, growth: [2%, 3%], risk_free_rate: 2.53%}
"""


def test_implied_premia_are_those_of_nera_2003_table_4_4(calc):
    table = calc(MARKETS).table("p")
    assert (100 * table[["premium_1", "premium_2"]]).round(1).to_numpy().tolist() == [[5.2, 6.2], [4, 5], [6.8, 7.8]]


def test_a_loss_or_a_nominal_rate_implies_no_premium(refusal):
    assert "zero or negative for Europe" in refusal(MARKETS.replace("13.6", "-4"))
    assert "already nominal" in refusal(MARKETS.replace("2.53%", '"nominal(2%, 2%)"'))
