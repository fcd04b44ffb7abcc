import datetime

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from reportgen.finance import calendar

days = st.dates(datetime.date(1900, 1, 1), datetime.date(2100, 1, 1))


@given(days | days.map(lambda day: (pd.Timestamp(day) + pd.offsets.MonthEnd(0)).date()), st.integers(-300, 300))
def test_months_step_as_in_pandas_and_a_last_day_stays_one(day, months):
    stamp = pd.Timestamp(day)
    expected = (
        stamp + pd.DateOffset(months=months) + (pd.offsets.MonthEnd(0) if stamp.is_month_end else pd.Timedelta(0))
    )
    assert calendar.add_months(np.array([day], "datetime64[D]"), months).item() == expected.date()


@given(days, st.sampled_from([("week", 2, "W-WED"), ("week", 6, "W-SUN"), ("month", 4, "M"), ("quarter", 4, "Q")]))
def test_periods_open_and_close_as_in_pandas(day, kind):
    dates, period = np.array([day], "datetime64[D]"), pd.Period(day, kind[2])
    assert calendar.period_starts(dates, *kind[:2]).item() == period.start_time.date()
    assert calendar.period_ends(dates, *kind[:2]).item() == period.end_time.date()


month_ends = days.map(lambda day: (pd.Timestamp(day) + pd.offsets.MonthEnd(0)).date())
leap_days = st.sampled_from([datetime.date(year, 2, 29) for year in (1904, 2000, 2016, 2024)])


@given(days | month_ends | leap_days, st.sampled_from(["week", "month", "quarter", "half", "year"]), st.integers(0, 40))
def test_a_path_keeps_a_first_date_that_is_whole_steps_before_its_end(end, every, steps):
    stamp = pd.Timestamp(end)
    if every == "week":
        expected = list(pd.date_range(end=stamp, periods=steps + 1, freq="7D"))
    else:
        months = {"month": 1, "quarter": 3, "half": 6, "year": 12}[every]
        expected = [stamp - pd.DateOffset(months=months * step) for step in range(steps, -1, -1)]
        if stamp.is_month_end:
            expected = [day + pd.offsets.MonthEnd(0) for day in expected]
    expected = [day.date() for day in expected]
    start = np.array(expected[:1], "datetime64[D]")
    assert calendar.rolling_end_dates(np.datetime64(end), every, start).tolist() == expected
    assert calendar.rolling_end_dates(np.datetime64(end), every, start + 1).tolist() == expected[1:]
