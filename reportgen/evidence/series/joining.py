"""Joins a dated forecast to the end of a series."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reportgen.data.table import Series
from reportgen.evidence.series.coverage import FREQUENCY_NAMES, last_day, series_spacing
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates, Floats
from reportgen.finance.calendar import DAY, DAYS_IN, MONTHS_IN, Spacing, add_months, period_ends, period_starts


def join_forecast(history: Series, forecast: Series) -> Series:
    """The history, and then the forecast at the history's own frequency, so that a mean weighs their days alike.

    After daily yields to Friday 12 June, a monthly forecast gives its June figure to each weekday from the 15th.
    """
    last_day(forecast)  # refuses one with no observations
    spacing = series_spacing(history)
    own_spacing = series_spacing(forecast)
    if own_spacing == spacing and spacing not in MONTHS_IN:
        is_later = forecast.dates > history.dates[-1]
        return _extended(history, forecast.dates[is_later], forecast.values[is_later])

    # A date alone does not say which twelve, or six, months its figure is for.
    has_known_periods = forecast.period != "day" or own_spacing in ("month", "quarter")
    if DAYS_IN[own_spacing] < DAYS_IN[spacing] or not has_known_periods:
        frequencies = f"{forecast.name} is {FREQUENCY_NAMES[own_spacing]} and {history.name} {FREQUENCY_NAMES[spacing]}"
        remedy = "Give the forecast at the history's frequency, or a lower one by month, quarter or year label."
        raise InputError(f"the forecast cannot be joined by date: {frequencies}", remedy)

    periods = period_starts(forecast.dates, own_spacing)
    dates = _later_dates(history.dates[-1], period_ends(periods, own_spacing)[-1], spacing)
    wanted_periods = period_starts(dates, own_spacing)
    has_forecast = np.isin(wanted_periods, periods)
    rows = np.searchsorted(periods, wanted_periods[has_forecast])
    return _extended(history, dates[has_forecast], forecast.values[rows])


def _later_dates(last: np.datetime64, end: np.datetime64, spacing: Spacing) -> Dates:
    """The dates on which a series would be observed after its last, up to an end."""
    if spacing in MONTHS_IN:
        steps = np.arange(1, max((end - last) / DAY, 0) / DAYS_IN[spacing] + 2).astype(np.int64)
        dates = add_months(np.full(len(steps), last), steps * MONTHS_IN[spacing])
        return np.asarray(dates[dates <= end])
    step = int(DAYS_IN[spacing]) * DAY
    dates = np.arange(last + step, end + DAY, step)
    if spacing == "day":
        return np.asarray(dates[np.is_busday(dates)])
    return dates


def _extended(history: Series, dates: Dates, values: Floats) -> Series:
    return replace(history, dates=np.append(history.dates, dates), values=np.append(history.values, values))
