"""Averages by year, trailing averages over years and yearly inflation, on synthetic series, against pandas."""

import numpy as np
import pandas as pd
import pytest

DAYS = pd.bdate_range("2009-06-10", "2026-08-14", name="date")
DAILY = pd.Series(4 + np.random.default_rng(3).normal(0, 0.03, len(DAYS)).cumsum(), DAYS, name="yield").round(4)
MONTHS = pd.period_range("2018-02", "2026-07", freq="M", name="month")
PRICES = pd.Series(100 * np.random.default_rng(4).uniform(1, 1.006, len(MONTHS)).cumprod(), MONTHS, name="cpi").round(1)
YEARLY = pd.Series(np.random.default_rng(5).uniform(2, 7, 22).round(2), pd.Index(range(2010, 2032), name="year"))
ISSUED = pd.Series(np.random.default_rng(6).integers(0, 500, 22), YEARLY.index)
FILES = {
    "bonds": DAILY.to_csv(),
    "cpi": PRICES.to_csv(),
    "debt": pd.DataFrame({"rate": YEARLY.map("{}%".format), "issued": ISSUED}).to_csv(),
    "outlook": "month,yield\n"
    + "".join(f"{month},{5 + at / 10}%\n" for at, month in enumerate(pd.period_range("2026-07", "2027-12", freq="M"))),
}


def scenario(entry, rest=""):
    used = [name for name in FILES if name in entry + rest]
    data = ", ".join(f"{name}: {{file: {name}.csv{', unit: percent' * (name == 'bonds')}}}" for name in used)
    text = f"data: {{{data}}}\nevidence:\n  result: {{{entry}}}\n{rest}\n"
    return text, {f"{name}.csv": FILES[name] for name in used}


def test_financial_years_are_spelt_as_the_scenarios_and_incomplete_ones_are_reported(calc):
    results = calc(*scenario("method: yearly-average, series: bonds, year_starts: July", "years: [2027-28, 2028-29]"))
    table = results.table("result")
    expected = DAILY.groupby(DAYS.to_period("Y-JUN")).mean()[1:-1] / 100
    assert table["mean"].tolist() == pytest.approx(expected.tolist())
    assert table.year[0] == "2009-10" and results.evaluate("result.incomplete.year").items() == ["2008-09", "2026-27"]
    node = results.node("result")
    assert "incomplete for 2008-09 and 2026-27" in node.estimator.describe(node.content, results.notation)


@pytest.mark.parametrize(
    ("options", "year", "sample"),
    [
        ("year_starts: 1", 2020, DAILY.loc["2020"]),
        ("year_starts: Jul, named_by: end", 2020, DAILY["2019-07":"2020-06"]),
        ("year_starts: April, window_ends: October", "2020/21", DAILY["2018-11":"2019-10"]),
        ("year_starts: April, window_ends: April", "2020/21", DAILY["2018-05":"2019-04"]),
        ("year_starts: July, window: 20td, window_ends: 15 March", "2020/21", DAILY[:"2020-03-15"][-20:]),
        ("year_starts: 4, window: since 2010-11-01 up to 14y, window_ends: Oct", "2026/27", DAILY["2011-11":"2025-10"]),
    ],
)
def test_each_year_has_its_window(calc, options, year, sample):
    table = calc(*scenario(f"method: yearly-average, series: bonds, {options}")).table("result").set_index("year")
    assert table["mean"][year] == pytest.approx(sample.mean() / 100)
    assert table.observations[year] == len(sample)


def test_a_monthly_forecast_fills_the_weekdays_after_daily_history(calc):
    table = (
        calc(*scenario("method: yearly-average, series: bonds, forecast: outlook")).table("result").set_index("year")
    )
    rest = [5 + (day.month - 7) / 10 for day in pd.bdate_range("2026-08-15", "2026-12-31")]
    assert table["mean"][2026] == pytest.approx(np.mean([*DAILY.loc["2026"], *rest]) / 100)
    assert table.status.tolist()[-3:] == ["Outturn", "Part forecast", "Forecast"]


INDEXED = """
  allowed: {method: yearly-trailing-average, series: result, window: 10y up to 12y}
years: [2025/26, 2026/27, 2027/28, 2028/29]
assumptions:
  future: 6%
  cost: allowed.mean
calculations:
  period_cost: mean(cost)
"""
YIELDS = "method: yearly-average, series: bonds, year_starts: April, forecast: future"


def test_a_trombone_over_history_and_a_forecast_is_a_value_by_year(calc):
    rest = INDEXED.replace(
        "years:", "  trial: {method: sensitivity, result: period_cost, vary: {future: [2%, 9%]}}\nyears:"
    )
    results = calc(*scenario(YIELDS, rest))
    history = DAILY.groupby(DAYS.to_period("Y-MAR")).mean().tolist()[-11:-1]

    def trombone(future):
        years = np.array([*history, future, future, future]) / 100
        return [years[:10].mean(), years[:11].mean(), years[:12].mean(), years[1:].mean()]

    assert results.evaluate("cost").data == pytest.approx(trombone(6))
    assert np.isclose(results.table("trial").select_dtypes("number"), np.mean(trombone(9)), rtol=1e-12).any()
    assert not results.warnings


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("window: 10y", YEARLY.rolling(10).mean()),
        ("window: 5, lag: 1, end: 2031", YEARLY.rolling(5).mean().shift()),
        ("window: since 2015 up to 4y", YEARLY.loc[2015:].rolling(4, min_periods=1).mean()),
        ("window: 10y, weights: debt.issued", (YEARLY * ISSUED).rolling(10).sum() / ISSUED.rolling(10).sum()),
        # Each year, a tenth of the debt moves from the rate of ten years before, or the first year's, to the new one.
        (
            "window: 10y, transition: 2015",
            YEARLY[2015] + (YEARLY - YEARLY.loc[2015:].shift(10, fill_value=YEARLY[2015])).cumsum() / 10,
        ),
    ],
)
def test_trailing_averages_over_years(calc, options, expected):
    table = calc(*scenario(f"method: yearly-trailing-average, series: debt.rate, {options}")).table("result")
    assert dict(zip(table.year, table["mean"] * 100, strict=True)) == pytest.approx(expected.dropna().to_dict())


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("year_starts: April", PRICES["2024-04":"2025-03"].mean() / PRICES["2023-04":"2024-03"].mean()),
        ("year_starts: April, month: February", PRICES["2025-02"] / PRICES["2024-02"]),
        ("year_starts: April, window: 1m, window_ends: November", PRICES["2023-11"] / PRICES["2022-11"]),
    ],
)
def test_inflation_is_the_change_in_the_index_and_then_the_forecast(calc, options, expected):
    rest = "years: [2024/25, 2025/26, 2026/27, 2027/28]\nassumptions: {inflation: result.inflation}"
    rates = calc(*scenario(f"method: yearly-inflation, index: cpi, forecast: 2%, {options}", rest)).evaluate(
        "inflation"
    )
    assert rates.data[[0, -1]] == pytest.approx([expected - 1, 0.02])


TRAILING = "method: yearly-trailing-average, series: debt.rate"


@pytest.mark.parametrize(
    ("entry", "rest", "words"),
    [
        ("method: yearly-average, series: bonds", "years: [2027/28]", "nothing says when they start"),
        ("method: yearly-average, series: bonds, year_starts: Avril", "", "Avril is not a month"),
        ("method: yearly-average, series: bonds, year_starts: 4, forecast: debt.rate", "", "the calendar year 2010"),
        (
            "method: yearly-average, series: bonds, forecast: 'debt.rate[debt.year > 2027]'",
            "",
            "nothing for 2026 and 2027",
        ),
        ("method: yearly-average, series: 'bonds[year(bonds.date) <> 2015]'", "", "has nothing between 2014-12-31"),
        ("method: yearly-average, series: bonds, forecast: 5", "years: [2027]", "Did you mean 5%?"),
        ("method: yearly-inflation, index: bonds", "", "not a price index"),
        (f"{TRAILING}, window: 10y", "years: [2031, 2032]", "the average for 2032 needs 2032"),
        (f"{TRAILING}, window: 10y, start: 2018", "", "the average for 2018 needs 2009"),
        (f"{TRAILING}, window: 10y, start: 2020/21", "", "start has the financial year"),
        (f"{TRAILING}, window: 14y up to 10y", "", "shortens"),
        ("method: yearly-trailing-average, series: bonds, window: 10y", "", "with yearly-average"),
    ],
)
def test_years_that_are_missing_or_of_the_wrong_kind_are_refused(refusal, entry, rest, words):
    assert words in refusal(*scenario(entry, rest))


def test_a_year_before_the_transition_keeps_its_own_rate(calc):
    entry = "method: yearly-trailing-average, series: debt.rate, window: 10y, transition: 2015, start: 2013, end: 2016"
    results = calc(*scenario(entry))
    table = results.table("result")
    assert (table["mean"] * 100).tolist() == pytest.approx(
        [*YEARLY.loc[2013:2015], 0.9 * YEARLY[2015] + 0.1 * YEARLY[2016]]
    )
    assert (table.latest * 100).tolist() == pytest.approx(YEARLY.loc[2013:2016].tolist())
    node = results.node("result")
    assert "Until the transition starts" in node.estimator.describe(node.content, results.notation)


FORECAST_YEARS = """
years: [2025, 2026, 2027, 2028]
data: {bonds: {file: bonds.csv, unit: percent}, copied: {from: annual}}
evidence:
  annual: {method: yearly-average, series: bonds, forecast: 9%}
  past: {method: yearly-average, series: bonds}
  through: {method: yearly-trailing-average, series: copied.mean + 10bp, window: 2y}
  own: {method: yearly-trailing-average, series: past, forecast: 9%, window: 2y, lag: 1}
  moved: {method: yearly-trailing-average, series: annual, window: 3y, transition: 2026}
"""


def test_a_trailing_average_knows_which_of_its_years_are_forecast(calc):
    results = calc(FORECAST_YEARS, {"bonds.csv": FILES["bonds"]})  # whose last whole year is 2025
    assert results.table("through").status.tolist() == ["Outturn", "Part forecast", "Forecast", "Forecast"]
    assert results.table("own").status.tolist() == ["Outturn", "Outturn", "Part forecast", "Forecast"]
    assert results.table("moved").status.tolist() == ["Outturn", "Forecast", "Forecast", "Forecast"]
    node = results.node("through")
    assert "From 2026, the yearly figures" in node.estimator.describe(node.content, results.notation)
    lines = node.estimator.figure(node.content, results.notation).chart.series
    assert [line.label for line in lines] == ["Yearly figure", "Forecast", "Trailing average"]


def test_any_exhibit_of_forecast_years_notes_them(prose):
    calls = ["table(through)", "table(own.mean)", 'chart("bar", annual.mean)', "table(past)"]
    text = prose("\n\n".join(f"{{{{ {call} }}}}" for call in calls), FORECAST_YEARS, {"bonds.csv": FILES["bonds"]})
    assert text.count("From 2026, the yearly figures that are averaged rest on a forecast.") == 2
    assert text.count("From 2026, the figures rest on a forecast.") == 1
