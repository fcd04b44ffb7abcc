import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.regression.rolling import RollingOLS


def fitted(prices, company, first, last, rule=None, index="index"):
    pair = prices[[company, index]].dropna()
    returns = (pair.groupby(pair.index.to_period(rule)).tail(1) if rule else pair).pct_change()[first:last]
    return sm.OLS(returns[company], sm.add_constant(returns[index])).fit()


@pytest.fixture
def betas(calc, on_synthetic):
    def estimate(options, method="beta", **scenario):
        results = calc(*on_synthetic(f"b: {{method: {method}, end: 2023-06-30, {options}}}", **scenario))
        assert not results.warnings
        return results.table("b").set_index("name" if method == "beta" else "date")

    return estimate


@pytest.mark.parametrize(
    ("options", "rule"),
    [
        ("", None),
        ("frequency: weekly", "W-FRI"),
        ("frequency: weekly, weekday: tuesday", "W-TUE"),
        ("frequency: monthly", "M"),
    ],
)
def test_a_thinly_traded_share_is_matched_to_the_market_before_returns_are_taken(betas, synthetic, options, rule):
    row = betas(f"prices: [thin], market: index, window: 3y, {options}").loc["thin"]
    expected = fitted(synthetic, "thin", "2020-07-01", "2023-06-30", rule)
    assert (row.raw_beta, row.standard_error) == pytest.approx((expected.params["index"], expected.bse["index"]))
    assert (row.observations, row.beta) == (expected.nobs, row.raw_beta)
    assert row.days_traded == pytest.approx(synthetic.thin["2020-07-01":"2023-06-30"].notna().mean())


@pytest.mark.parametrize("frequency", ["daily", "weekly", "monthly"])
def test_returns_give_the_betas_that_their_prices_give(betas, synthetic, frequency):
    files = {"r.csv": synthetic[["north", "index"]].pct_change().dropna().to_csv()}
    data = "r: {file: r.csv, unit: fraction}"
    from_returns = betas(f"returns: r, market: r.index, frequency: {frequency}", data=data, files=files)
    from_prices = betas(f"prices: north, market: index, frequency: {frequency}")
    assert from_returns.beta.to_dict() == pytest.approx(from_prices.beta.to_dict())


def test_daily_returns_that_start_in_mid_month_give_no_return_for_that_month(betas, synthetic):
    returns = synthetic[["north", "index"]].pct_change()["2020-01-15":]
    options = "returns: r, market: r.index, frequency: monthly, window: all"
    table = betas(options, data="r: {file: r.csv, unit: fraction}", files={"r.csv": returns.to_csv()})
    expected = fitted(synthetic, "north", "2020-02", "2023-06", "M")
    assert table.observations["north"] == expected.nobs
    assert table.beta["north"] == pytest.approx(expected.params["index"])


def test_a_window_of_trading_days_counts_days_though_the_returns_are_weekly(betas, synthetic):
    table = betas("prices: north, market: index, frequency: weekly, window: 250td")
    days = synthetic[:"2023-06-30"].index[-250:]
    expected = fitted(synthetic, "north", days[0], days[-1], "W-FRI")
    assert table.observations["north"] == 50
    assert table.beta["north"] == pytest.approx(expected.params["index"])


def test_the_chart_shows_a_beta_within_its_95_percent_interval(calc, on_synthetic, synthetic):
    results = calc(*on_synthetic("b: {method: beta, prices: north, market: index, window: 2y, end: 2023-06-30}"))
    node = results.node("b")
    chart = node.estimator.figure(node.content, results.notation).chart
    fit = fitted(synthetic, "north", "2021-07", "2023-06")
    low, high = stats.norm.interval(0.95, fit.params["index"], fit.bse["index"])
    assert chart.low.data.item() == pytest.approx(low, abs=1e-5)
    assert chart.high.data.item() == pytest.approx(high, abs=1e-5)


def test_a_wide_table_gives_a_row_a_column_but_none_for_the_index(betas):
    wide, listed = betas("prices: wide, market: wide.index"), betas("prices: [north, south], market: index")
    assert wide.beta.to_dict() == listed.beta.to_dict()


def test_monthly_prices_meet_a_daily_index_at_each_month_end(betas, synthetic):
    files = {"north.csv": synthetic.north.resample("MS").last().to_csv()}
    expected = fitted(synthetic, "north", "2018-07-01", "2023-06-30", "M")
    assert betas("prices: north, market: index", files=files).beta["north"] == pytest.approx(expected.params["index"])


def test_one_download_is_never_taken_for_several_companies(betas, refusal, on_synthetic, synthetic):
    volume = np.arange(len(synthetic)) % 10 * 1000
    quotes = pd.DataFrame({"Open": synthetic.south, "Adj Close": synthetic.north, "Volume": volume})
    scenario = {"data": "acme: acme.csv", "files": {"acme.csv": quotes.to_csv()}}
    assert "set column:" in refusal(*on_synthetic("b: {method: beta, prices: acme, market: index}", **scenario))
    row = betas("prices: [acme.adj_close], market: index", **scenario).loc["acme"]
    assert row.days_traded == pytest.approx((quotes.Volume["2018-07-01":"2023-06-30"] > 0).mean())


def test_windows_frequencies_and_indices_stand_side_by_side(betas, synthetic):
    row = betas("prices: north, market: index, alternative_market: world, window: [2y daily, 5y weekly]").loc["north"]
    other = fitted(synthetic, "north", "2018-07-01", "2023-06-30", "W-FRI", "world")
    assert (
        row.beta == row.beta_2y_daily == pytest.approx(fitted(synthetic, "north", "2021-07", "2023-06").params["index"])
    )
    assert row.beta_5y_weekly_alternative == pytest.approx(other.params["world"])


@pytest.mark.parametrize("market", ["[index, world]", "{south: world, North: index}"])
def test_each_company_may_have_its_own_index(betas, synthetic, market):
    table = betas(f"prices: [north, south], market: {market}")
    assert table.beta["south"] == pytest.approx(
        fitted(synthetic, "south", "2018-07", "2023-06", None, "world").params["world"]
    )
    assert table.beta["north"] == pytest.approx(fitted(synthetic, "north", "2018-07", "2023-06").params["index"])


def test_blume_and_vasicek_follow_their_formulas(betas):
    options = "prices: [north, south, thin], market: index, frequency: monthly, errors: white, adjustment: "
    blume, market, sample = (betas(options + rest) for rest in ("blume", "vasicek", "vasicek, prior: sample"))
    raw, precision = blume.raw_beta, blume.white_error**-2
    np.testing.assert_allclose(blume.beta, (2 * raw + 1) / 3)
    np.testing.assert_allclose(market.beta, (raw * precision + 1 / 0.25) / (precision + 1 / 0.25))
    np.testing.assert_allclose(sample.beta, (raw * precision + raw.mean() / raw.var()) / (precision + 1 / raw.var()))


def test_dimson_recovers_the_beta_of_a_share_that_moves_a_day_late(betas, synthetic):
    late = 100 * (1 + 0.8 * synthetic["index"].pct_change().shift().fillna(0)).cumprod()
    row = betas("prices: north, market: index, adjustment: dimson", files={"north.csv": late.to_csv()}).loc["north"]
    assert row.beta == pytest.approx(0.8)
    assert abs(row.raw_beta) < 0.1


def test_vasicek_weighs_a_dimson_beta_by_its_own_standard_error(betas, synthetic):
    table = betas("prices: north, market: index, window: 1y, adjustment: [dimson, vasicek]")
    returns = synthetic[["north", "index"]].pct_change()["2022-07":"2023-06"]
    market = returns["index"]
    regressors = pd.DataFrame({"lag": market.shift(1), "current": market, "lead": market.shift(-1)})
    fit = sm.OLS(returns.north, sm.add_constant(regressors), missing="drop").fit()
    dimson = fit.t_test("lag + current + lead = 0")
    precision = dimson.sd.item() ** -2
    prior_precision = 0.5**-2
    expected = (dimson.effect.item() * precision + prior_precision) / (precision + prior_precision)
    assert table.beta["north"] == pytest.approx(expected)


GEARING = pd.Series(np.linspace(30, 60, 32), pd.date_range("2016-01-01", periods=32, freq="QE", name="date"), name="g")


def test_each_company_is_delevered_by_its_own_figure_or_its_series_mean(betas):
    data = "g: {file: g.csv, unit: percent}\nfacts: {rows: [{name: South, tax: 30%}, {name: North, tax: 20%}]}"
    options = "prices: [north, south], market: index, window: 2y, gearing: {north: g, south: 40%}, tax_rate: facts.tax"
    table = betas(options, data=data, files={"g.csv": GEARING.to_csv()})
    mean = GEARING["2021-07":"2023-06"].mean() / 100
    np.testing.assert_allclose(table.asset_beta, table.beta / [1 + 0.8 * mean / (1 - mean), 1 + 0.7 * 0.4 / 0.6])


def test_an_asset_beta_is_the_average_of_the_equity_and_debt_betas(betas):
    row = betas("prices: north, market: index, debt_to_equity: 1.5, debt_beta: 0.1").loc["north"]
    assert row.asset_beta == pytest.approx(0.4 * row.beta + 0.6 * 0.1)


def test_a_short_history_may_be_left_empty(betas):
    table = betas("prices: [north, young], market: index, window: [2y, 5y], uncovered: empty")
    assert table[["beta_2y", "beta_5y"]].notna().to_numpy().tolist() == [[True, True], [True, False]]


@pytest.mark.parametrize("ratio", [0.5, 2 / 3, 100])
def test_an_unadjusted_split_earns_a_warning(calc, on_synthetic, synthetic, ratio):
    prices = synthetic.north * np.where(synthetic.index >= "2022-03-02", ratio, 1)
    entry = "b: {method: beta, prices: north, market: index, frequency: monthly}"
    (warning,) = calc(*on_synthetic(entry, files={"north.csv": prices.to_csv()})).warnings
    assert "on 2022-03-02, which looks like an unadjusted split" in warning.cause


def test_an_option_without_effect_earns_a_warning(calc, on_synthetic):
    (warning,) = calc(*on_synthetic("b: {method: beta, prices: north, market: index, tax_rate: 20%}")).warnings
    assert "tax_rate has no effect without gearing" in warning.cause


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("prices: young, market: index", "young starts on 2021-03-02"),
        ("prices: north, market: index, end: 2021-01-31, window: 61m, frequency: monthly", "returns on north starts"),
        ("prices: north, market: index, window: 1m, frequency: monthly, end: 2023-06-30", "give no regression"),
        ("market: index", "either prices or returns"),
        ("returns: north, market: index", "north has no unit"),
        ("prices: gilt, market: index", "gilt is in percent"),
        ("prices: [north, north], market: index", "north is given twice"),
        ("prices: [north, south, thin], market: [index, world]", "market lists 2, where there are 3"),
        ("prices: north, market: 5%", "market is a single value"),
        ("prices: north, market: index, gearing: 55", "Did you mean 55%?"),
        ("prices: north, market: index, gearing: 100%", "100.0%, which is out of range"),
        ("prices: north, market: index, gearing: 120%", "120.0%, which is out of range"),
        ("prices: [north, south], market: index, gearing: {north: 50%}", "gearing has nothing for south"),
        ("prices: north, market: index, gearing: {nroth: 50%}", "Did you mean north?"),
        ("prices: north, market: index, adjustment: [blume, vasicek]", "alternatives"),
        ("prices: north, market: index, adjustment: vasicek, prior: sample", "one company is no sample"),
        ("prices: north, market: index, lags: -1", "greater than or equal to 0"),
    ],
)
def test_mistakes_are_refused(refusal, on_synthetic, options, words):
    assert words in refusal(*on_synthetic(f"b: {{method: beta, {options}}}"))


def test_rolling_betas_and_bands_are_those_of_statsmodels(betas, synthetic):
    path = betas("prices: north, market: index, window: 250td, confidence: 90%", "rolling-beta")
    returns = synthetic[["north", "index"]].pct_change()[1:][:"2023-06-30"]
    expected = RollingOLS(returns.north, sm.add_constant(returns["index"]), 250).fit()
    np.testing.assert_allclose(path.north, expected.params["index"].dropna())
    np.testing.assert_allclose(path.north_lower, expected.conf_int(0.1)["index"]["lower"].dropna())


def test_the_chart_of_a_rolling_beta_shades_its_95_percent_interval(calc, on_synthetic, synthetic):
    entry = "b: {method: rolling-beta, prices: north, market: index, window: 250td, end: 2017-06-30}"
    results = calc(*on_synthetic(entry))
    node = results.node("b")
    (band,) = node.estimator.figure(node.content, results.notation).chart.bands
    returns = synthetic[["north", "index"]].pct_change()[1:][:"2017-06-30"]
    fit = RollingOLS(returns.north, sm.add_constant(returns["index"]), 250).fit()
    expected = fit.conf_int(0.05)["index"].dropna()
    np.testing.assert_allclose(band.low.data, expected["lower"])
    np.testing.assert_allclose(band.high.data, expected["upper"])


def test_blume_moves_the_edges_of_a_band_as_it_moves_the_beta(betas):
    options = "prices: north, market: index, window: 2y, every: year"
    raw = betas(options, "rolling-beta")
    adjusted = betas(f"{options}, adjustment: blume", "rolling-beta")
    edges = ["north_lower", "north_upper"]
    np.testing.assert_allclose(adjusted[edges], (2 * raw[edges] + 1) / 3)


@pytest.mark.parametrize("frequency", ["daily", "weekly", "monthly"])
def test_a_rolling_asset_beta_is_the_beta_that_each_date_would_give(betas, calc, on_synthetic, frequency):
    options = f"prices: [north, thin], market: index, window: 2y, frequency: {frequency}, gearing: g, tax_rate: 25%"
    options += ", errors: newey-west, adjustment: [dimson, vasicek], prior: sample"
    scenario = {"data": "g: {file: g.csv, unit: percent}", "files": {"g.csv": GEARING.to_csv()}}
    path = betas(options, "rolling-beta", **scenario)
    day = path.index[len(path) // 2]
    single = calc(*on_synthetic(f"b: {{method: beta, end: {day.date()}, {options}}}", **scenario)).table("b")
    np.testing.assert_allclose(path.loc[day, ["north_asset", "thin_asset"]], single.asset_beta)
    assert path.mean_asset[day] == pytest.approx(single.asset_beta.mean())


def test_a_company_joins_a_rolling_path_only_with_a_whole_window(betas):
    path = betas("prices: [north, young], market: index, window: 1y, every: month", "rolling-beta")
    assert [str(path[name].first_valid_index().date()) for name in ("north", "young", "mean")] == [
        "2016-12-31",
        "2022-03-31",
        "2022-03-31",
    ]


def test_a_lengthening_path_starts_once_it_has_two_dozen_returns(betas, synthetic):
    path = betas("prices: north, market: index, window: since 2020, frequency: monthly", "rolling-beta")
    assert path.index[0] == pd.Timestamp("2021-12-31")
    assert path.north.iloc[0] == pytest.approx(fitted(synthetic, "north", "2020", "2021", "M").params["index"])


def test_volatility_is_pandas_rolling_deviation_annualised(betas, synthetic):
    path = betas("prices: index, window: 60td", "volatility")
    expected = synthetic["index"].pct_change().rolling(60).std().dropna()[:"2023-06-30"] * 252**0.5
    np.testing.assert_allclose(path.volatility, expected)


def test_a_company_called_equity_does_not_displace_the_view_of_equity_betas(calc, on_synthetic):
    options = "prices: {equity: north, other: south}, market: index, gearing: 50%, every: year"
    results = calc(*on_synthetic(f"b: {{method: rolling-beta, {options}}}"))
    node = results.node("b")
    views = node.estimator.views(node.content, results.notation)
    assert list(views) == ["equity", "equity_band", "other"]
    assert views["equity"].caption.endswith("before de-levering")
