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
