"""Estimates from real downloads, against figures worked out independently or printed by their publisher."""

import pytest


@pytest.fixture
def estimated(calc, market_data):
    def table(data, evidence):
        entries = "".join(
            f"  {name}: {{file: '{market_data / file}', {rest}}}\n" for name, (file, rest) in data.items()
        )
        return calc(f"data:\n{entries}evidence:\n  e: {{{evidence}}}", allow=[market_data]).table("e")

    return table


@pytest.mark.parametrize(
    ("company", "frequency", "window", "count", "figures"),
    [
        ("DUK", "daily", "2y", 503, [0.392320, 0.040098, 0.043966, 0.051099]),
        ("DUK", "weekly", "5y", 261, [0.706266, 0.060763, 0.121106, 0.192525]),
        ("SO", "monthly", "5y", 60, [0.507870, 0.129312, 0.126578, 0.122518]),
    ],
)
def test_betas_on_spy_are_those_of_statsmodels(estimated, company, frequency, window, count, figures):
    data = {
        "firm": (f"prices/yahoo_{company}.csv", "column: Adj Close"),
        "spy": ("prices/yfinance_SPY_adjusted.csv", ""),
    }
    options = f"prices: [firm], market: spy, end: 2023-06-30, window: {window}, frequency: {frequency}"
    row = estimated(data, f"method: beta, {options}").iloc[0]
    assert row.observations == count
    assert [round(row[name], 6) for name in ("beta", "ols_error", "white_error", "newey_west_error")] == figures


def test_the_ten_year_treasury_average_and_its_path(estimated):
    data = {"y": ("yields/fred_DGS10.csv", "unit: percent")}
    for entry in ("method: average, windows: 10y", "method: trailing-average, window: 10y"):
        row = estimated(data, f"{entry}, series: y, end: 2023-06-30").iloc[-1]
        assert (round(100 * row["mean"], 6), row.observations) == (2.234444, 2502)


def test_bund_yields_to_april_2003(estimated):
    data = {"y": ("yields/bundesbank_10y_WT1010_en.csv", "unit: percent")}
    table = estimated(data, "method: average, series: y, end: 2003-04-30, windows: [1y, 3m]")
    assert ((100 * table["mean"]).round(6).tolist(), table.observations[0]) == ([4.485178, 4.048852], 253)


def test_dutch_yields_to_november_2005(estimated):
    data = {"y": ("yields/oecd_long_rates_monthly_NL_DE.csv", "column: Netherlands, unit: percent")}
    table = estimated(data, "method: average, series: y, end: 2005-11-30, windows: [6m, 1y, 2y, 3y, 5y]")
    assert (100 * table["mean"]).round(4).tolist() == [3.26, 3.3975, 3.7754, 3.8922, 4.3162]


def test_long_run_returns_are_those_that_damodaran_prints(estimated):
    file = "long-run/damodaran_histretSP.xls"
    data = {
        name: (file, f"sheet: Returns by year, unit: fraction, column: '{column}'")
        for name, column in {"shares": "S&P 500 (includes dividends)", "bonds": "US T. Bond (10-year)"}.items()
    }
    row = estimated(data, "method: historical-returns, returns: shares, bonds: bonds, windows: 1928 to 2024").iloc[0]
    names = ("arithmetic", "geometric", "bond_arithmetic", "bond_geometric")
    assert [round(100 * row[name], 4) for name in names] == [11.7941, 9.9410, 4.7917, 4.5015]
