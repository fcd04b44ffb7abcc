"""Returns at a chosen frequency, from prices or from more frequent returns."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reportgen.data.table import Quantity, Series
from reportgen.engine.formula.functions.function import as_rate
from reportgen.evidence.series.coverage import FREQUENCY_NAMES, series_spacing
from reportgen.evidence.series.series_options import Members
from reportgen.faults import InputError
from reportgen.finance import calendar
from reportgen.finance.arrays import Dates, Floats
from reportgen.finance.calendar import DAYS_IN, FRIDAY, Spacing
from reportgen.finance.returns import DatedReturns, compound_returns, match_returns, simple_returns

Frequency = Literal["daily", "weekly", "monthly"]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]

SPACING_OF_FREQUENCY = {frequency: spacing for spacing, frequency in FREQUENCY_NAMES.items()}


def prices_or_returns(prices: Members | None, returns: Members | None) -> Members:
    """Whichever of the two options was given. Both, or neither, is a fault."""
    members = prices or returns
    if members is None or (prices and returns):
        raise InputError("it needs either prices or returns", "Give one of the two, as in prices: [duke, southern].")
    return members


def finest_frequency(all_series: Iterable[Series]) -> Frequency:
    """The most frequent returns that all the series give."""
    spacings = {series_spacing(series) for series in all_series}
    if spacings == {"day"}:
        return "daily"
    if spacings <= {"day", "week"}:
        return "weekly"
    return "monthly"


def require_prices(series: Series) -> None:
    """Refuse a series that is in percent, or that has a value of zero or less."""
    if series.unit.kind == "percent":
        raise InputError(f"{series.name} is in percent, so it is not a price", "If these are returns, use returns:.")
    impossible = series.values <= 0
    if impossible.any():
        row = impossible.argmax()
        cause = f"{series.name} has a price of {series.values[row]:g} on {series.dates[row]}"
        raise InputError(cause, "Correct it. If it stands for no price, list it under missing: in the data entry.")


def require_returns(series: Series) -> None:
    """Refuse a series that is not of rates, or that has a loss of 100% or more."""
    as_rate(Quantity(series.values, series.unit, series.name), series.name)
    impossible = series.values <= -1
    if impossible.any():
        row = impossible.argmax()
        cause = f"{series.name} has a return of {series.values[row]:.0%} on {series.dates[row]}"
        raise InputError(cause, "Check unit: in its data entry, and list any code for no data under missing:.")


@dataclass(frozen=True)
class Sampling:
    """How observations become returns."""

    from_prices: bool
    """Whether the observations are prices. If not, they are returns already."""
    every: Spacing
    """The period over which each return is measured."""
    end: datetime.date
    weekday: int = FRIDAY
    """The day on which each week ends, Monday being 0."""

    def require_usable(self, series: Series) -> None:
        """Refuse a series that has impossible values, or that is less frequent than the returns wanted."""
        if self.from_prices:
            require_prices(series)
        else:
            require_returns(series)
        spacing = series_spacing(series)
        if DAYS_IN[spacing] > DAYS_IN[self.every]:
            cause = f"{series.name} is {FREQUENCY_NAMES[spacing]}, so it gives no {FREQUENCY_NAMES[self.every]} returns"
            raise InputError(cause, "Choose a lower frequency, or supply more frequent data.")

    def align(self, company: Series, index: Series) -> tuple[Series, Series]:
        """Cut both series down to the dates that they share.

        If either is monthly they are matched by month, whatever day each is dated. Returns are compounded first, so
        that a day on which only one market was open counts in both series or in neither.
        """
        company_keys = company.dates
        index_keys = index.dates
        company_is_monthly = series_spacing(company) == "month"
        if company_is_monthly or series_spacing(index) == "month":
            period = company.period if company_is_monthly else index.period
            company = self._resample(company)
            index = self._resample(index)
            company_keys = company.dates.astype("datetime64[M]")
            index_keys = index.dates.astype("datetime64[M]")
            company = replace(company, period=period, dates=calendar.period_starts(company.dates, period))
        elif not self.from_prices and not np.array_equal(company_keys, index_keys):
            dates, company_returns, index_returns = match_returns(_dated_returns(company), _dated_returns(index))
            _require_common_dates(len(dates), company, index)
            company = replace(company, dates=dates, values=company_returns)
            return company, replace(index, dates=dates, values=index_returns, period=company.period)

        if not np.array_equal(company_keys, index_keys):
            _, company_rows, index_rows = np.intersect1d(
                company_keys, index_keys, assume_unique=True, return_indices=True
            )
            _require_common_dates(len(company_rows), company, index)
            company = replace(company, dates=company.dates[company_rows], values=company.values[company_rows])
            index = replace(index, values=index.values[index_rows])
        return company, replace(index, dates=company.dates, period=company.period)

    def returns(self, series: Series) -> tuple[Dates, Floats]:
        """The return in each whole period, with its date. A series with fewer than two periods is a fault."""
        sampled = self._resample(series)
        if len(sampled.dates) < 2:
            cause = f"{series.name} is too short for {FREQUENCY_NAMES[self.every]} returns"
            raise InputError(cause, "Supply more data.")
        if self.from_prices:
            return sampled.dates[1:], simple_returns(sampled.values)
        return sampled.dates, sampled.values

    def _resample(self, series: Series) -> Series:
        """Each whole period's closing price or compound return, dated by its last observation.

        By month, daily prices from 15 January to 15 March 2024 give the closes of 31 January and 29 February.
        Daily returns over the same days give February's alone, since January's is incomplete.
        """
        if self.every == "day" or series_spacing(series) == self.every:
            return series
        closing_rows = calendar.last_in_period(series.dates, self.every, self.weekday)
        dates = series.dates[closing_rows]
        start = 0
        stop = len(closing_rows)
        if self.from_prices:
            values = series.values[closing_rows]
        else:
            values = compound_returns(series.values, closing_rows)
            if self._misses_start_of_period(series):
                start += 1
        if self._misses_end_of_period(series):
            stop -= 1
        return replace(series, dates=dates[start:stop], values=values[start:stop])

    def _misses_start_of_period(self, series: Series) -> bool:
        """Whether the series joins its first period after more than one weekday, which may have been a holiday."""
        period_start = calendar.period_starts(series.dates[:1], self.every, self.weekday)[0]
        return bool(np.busday_count(period_start, series.dates[0]) > 1)

    def _misses_end_of_period(self, series: Series) -> bool:
        """Whether the series' last period has a weekday after both its last observation and the end date."""
        period_end = calendar.period_ends(series.dates[-1:], self.every, self.weekday)[0]
        last_weekday = np.busday_offset(period_end, 0, roll="backward")
        return bool(last_weekday > max(series.dates[-1], np.datetime64(self.end)))


def _dated_returns(series: Series) -> DatedReturns:
    return DatedReturns(series.dates, series.values, series_spacing(series))


def _require_common_dates(count: int, company: Series, index: Series) -> None:
    if count < 2:
        raise InputError(f"{company.name} and {index.name} have no run of dates in common", "Check both files' dates.")
