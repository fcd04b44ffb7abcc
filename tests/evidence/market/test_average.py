import pandas as pd
import pytest


@pytest.mark.parametrize(
    ("window", "end", "first", "last"),
    [
        ("3m", "2023-04-30", "2023-02-01", "2023-04-30"),
        ("1y", "2021-02-28", "2020-03-01", "2021-02-28"),
        ("2 years", "2023-06-15", "2021-06-16", "2023-06-15"),
        ("2w", "2023-06-15", "2023-06-02", "2023-06-15"),
        ("20td", "2023-06-30", "2023-06-05", "2023-06-30"),
        ("spot", "2023-07-02", "2023-06-30", "2023-06-30"),
        ("all", "2020-01-01", "2016-01-01", "2020-01-01"),
        ("since 2018-11-01", "2023-06-30", "2018-11-01", "2023-06-30"),
        ("since 2018-11-01 up to 3y", "2020-10-31", "2018-11-01", "2020-10-31"),
        ("since 2018-11-01 up to 3y", "2022-10-31", "2019-11-01", "2022-10-31"),
        ("2017 to 2018-06", "2023-06-30", "2017-01-01", "2018-06-30"),
    ],
)
def test_a_window_holds_the_dates_that_it_says(calc, on_synthetic, synthetic, window, end, first, last):
    results = calc(*on_synthetic(f"y: {{method: average, series: gilt, end: {end}, windows: [{window}]}}"))
    expected = synthetic.gilt[first:last] / 100
    assert results.evaluate(f'y.mean["{window}"]').item() == pytest.approx(expected.mean())
    assert results.table("y").observations[0] == len(expected)
    assert not results.warnings


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("end: 2023-06-30, windows: 10y", "runs from 2013-07-01 to 2023-06-30, but gilt starts on 2016-01-01"),
        ("end: 2024-01-05, windows: 1y", "gilt ends on 2023-12-29"),
        ("end: 2024-01-31, windows: spot", "gilt ends on 2023-12-29"),
        ("end: 2015-01-31, windows: spot", "gilt starts on 2016-01-01"),
        ("end: 2016-01-15, windows: 20td", "gilt starts on 2016-01-01"),
        ("end: 2020-01-15, windows: since 2021", "starts after its end"),
        ("windows: 1.5y", "such as 18m"),
        ("windows: 0y", "no time at all"),
        ("windows: since 2020-02-30", "2020-02-30 is not a date"),
        ("windows: [1y, 1Y]", "1y is given twice"),
        ("windows: lately", "lately is not a window"),
    ],
)
def test_a_window_that_is_wrong_or_not_covered_is_refused(refusal, on_synthetic, options, words):
    assert words in refusal(*on_synthetic(f"y: {{method: average, series: gilt, {options}}}"))


def test_a_hole_inside_a_window_must_be_accepted_in_so_many_words(calc, refusal, on_synthetic, synthetic):
    holed = synthetic.gilt.drop(synthetic.gilt["2023-03-01":"2023-04-14"].index)
    entry = "y: {method: average, series: gilt, windows: 1y%s}"
    files = {"gilt.csv": holed.to_csv()}
    assert "nothing between 2023-02-28 and 2023-04-17" in refusal(*on_synthetic(entry % "", files=files))
    accepted = calc(*on_synthetic(entry % ", longest_gap: 48d", files=files))
    assert accepted.table("y")["mean"][0] == pytest.approx(holed["2022-12-30":].mean() / 100)


def test_a_series_that_stops_a_weekday_short_earns_a_warning(calc, on_synthetic):
    results = calc(*on_synthetic("y: {method: average, series: gilt, end: 2024-01-02, windows: 1y}"))
    assert "does not reach 2024-01-02" in str(results.warnings[0])


@pytest.mark.parametrize("dated", ["MS", "ME", "BME"])
def test_a_monthly_series_must_have_every_month(calc, refusal, dated):
    months = pd.Series(range(24), pd.date_range("2020-01-01", periods=24, freq=dated, name="date"), name="level")
    scenario = "data: {s: s.csv}\nevidence: {y: {method: average, series: s, end: 2021-12-31, windows: %s}}"
    assert calc(scenario % "2y", {"s.csv": months.to_csv()}).table("y")["mean"][0] == 11.5
    assert "s starts on" in refusal(scenario % "25m", {"s.csv": months.to_csv()})
    assert "s ends on" in refusal(scenario % "6m", {"s.csv": months[:-1].to_csv()})
    assert "nothing between" in refusal(scenario % "6m", {"s.csv": months.drop(months.index[-3]).to_csv()})


def test_several_series_give_a_row_each(calc, on_synthetic, synthetic):
    results = calc(*on_synthetic("y: {method: average, series: [gilt, corporate], windows: [spot, 2023 to 2023]}"))
    assert results.evaluate('y.mean_spot["gilt"]').item() == pytest.approx(synthetic.gilt.iloc[-1] / 100)
    assert results.table("y").mean_2023_to_2023[1] == pytest.approx(synthetic.corporate["2023":].mean() / 100)


def test_a_trailing_average_is_pandas_rolling_mean(calc, on_synthetic, synthetic):
    path = calc(*on_synthetic("y: {method: trailing-average, series: gilt, window: 250td}")).table("y")
    assert path["mean"].tolist() == pytest.approx((synthetic.gilt.rolling(250).mean().dropna() / 100).tolist())


def test_a_trombone_lengthens_and_then_trails(calc, on_synthetic, synthetic):
    options = "window: since 2016-11-01 up to 4y, start: 2018-10-31, end: 2022-10-31, every: year"
    path = calc(*on_synthetic(f"y: {{method: trailing-average, series: gilt, {options}}}")).table("y")
    spans = [(max(2016, year - 4), year) for year in range(2018, 2023)]
    assert path["mean"].tolist() == pytest.approx(
        [synthetic.gilt[f"{a}-11" : f"{b}-10"].mean() / 100 for a, b in spans]
    )


@pytest.mark.parametrize("every", ["day", "month"])
def test_a_path_cannot_start_before_its_window_is_covered(refusal, on_synthetic, every):
    entry = f"y: {{method: trailing-average, series: gilt, window: 5y, start: 2019-01-01, every: {every}}}"
    assert "gilt starts on 2016-01-01" in refusal(*on_synthetic(entry))


def test_a_spread_is_taken_on_shared_dates(calc, on_synthetic, synthetic):
    entry = "s: {method: spread, series: corporate, benchmark: gilt, windows: since 2020}"
    results = calc(*on_synthetic(entry, files={"corporate.csv": synthetic.corporate[::2].to_csv()}))
    expected = (synthetic.corporate - synthetic.gilt)[::2] / 100
    assert results.table("s")["mean"][0] == pytest.approx(expected["2020":].mean())
    assert results.table("s.history").spread.tolist() == pytest.approx(expected.tolist())


def test_a_monthly_series_is_set_against_the_monthly_means_of_a_daily_one(calc, on_synthetic, synthetic):
    monthly = synthetic[["corporate", "gilt"]].resample("MS").mean()
    entry = "s: {method: spread, series: corporate, benchmark: gilt, windows: 1y}"
    table = calc(*on_synthetic(entry, files={"corporate.csv": monthly.corporate.to_csv()})).table("s")
    assert table["mean"][0] == pytest.approx((monthly.corporate - monthly.gilt)["2023":].mean() / 100)
    assert table.observations[0] == 12


def test_a_month_that_the_daily_series_only_partly_covers_has_no_spread(calc, on_synthetic, synthetic):
    monthly = synthetic.corporate.resample("MS").mean()
    daily = synthetic.gilt["2023-01-16":"2023-06-15"]
    files = {"corporate.csv": monthly.to_csv(), "gilt.csv": daily.to_csv()}
    entry = "s: {method: spread, series: corporate, benchmark: gilt, windows: all}"
    history = calc(*on_synthetic(entry, files=files)).table("s.history")
    spreads = (monthly - daily.resample("MS").mean()) / 100
    assert history.spread.tolist() == pytest.approx(spreads["2023-02":"2023-05"].tolist())


def test_a_real_yield_is_not_taken_from_a_nominal_one(refusal, on_synthetic):
    data = "a: {from: corporate, basis: nominal}\nb: {from: gilt, basis: real}"
    assert "a is nominal and b is real" in refusal(
        *on_synthetic("s: {method: spread, series: a, benchmark: b, windows: 1y}", data)
    )
