import pandas as pd
import pytest

ESTIMATORS = [
    "method: trailing-average, series: gilt",
    "method: volatility, prices: north",
    "method: rolling-beta, prices: north, market: index",
]


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(
    ("start", "end", "every", "rule"),
    [
        ("2020-06-30", "2023-06-30", "year", "YE-JUN"),
        ("2020-02-29", "2023-02-28", "year", "YE-FEB"),
        ("2022-01-31", "2022-04-30", "month", "ME"),
        ("2022-12-31", "2023-06-30", "quarter", "QE"),
        ("2022-12-31", "2023-06-30", "half", "6ME"),
        ("2023-05-03", "2023-06-28", "week", "W-WED"),
    ],
)
def test_a_path_begins_on_its_start(calc, on_synthetic, estimator, start, end, every, rule):
    results = calc(*on_synthetic(f"p: {{{estimator}, window: 1y, start: {start}, end: {end}, every: {every}}}"))
    assert list(results.table("p").date) == list(pd.date_range(start, end, freq=rule))
    assert not results.warnings


def test_a_step_that_just_misses_the_start_is_warned_of(calc, on_synthetic):
    path = "p: {method: trailing-average, series: gilt, window: 1y, every: year, start: %s}"
    [warning] = calc(*on_synthetic(path % "2020-12-31")).warnings  # the data ends on Friday 29 December
    assert "write start: 2020-12-29" in str(warning)
    assert not calc(*on_synthetic(path % "2021-01-01")).warnings
