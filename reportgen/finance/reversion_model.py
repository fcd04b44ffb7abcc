"""The projection in the mean-reverting dividend model of SFG Consulting (2013).

After two forecast years, return on equity and payout move in equal steps to their long-run values, which they reach at
the horizon. The long-run payout is the one that funds long-run growth: one less growth over the return on equity.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from reportgen.finance.arrays import Flags, Floats, Integers

FORECAST_YEARS = 2
_SMALLEST_DIVISOR = 1e-9


class ProjectedYear(NamedTuple):
    """One year of a projection. The amounts are for one share."""

    opening_book_value: Floats
    return_on_equity: Floats
    payout: Floats
    earnings: Floats
    dividend: Floats


@dataclass(frozen=True)
class Forecasts:
    """Analysts' forecasts, each with the return on equity and payout ratio from which its reversion starts."""

    price_target: Floats
    book_value: Floats
    eps_1: Floats
    eps_2: Floats
    dps_1: Floats
    dps_2: Floats
    return_on_equity: Floats
    payout: Floats

    @classmethod
    def of(
        cls, price_target: Floats, book_value: Floats, eps_1: Floats, eps_2: Floats, dps_1: Floats, dps_2: Floats
    ) -> Forecasts:
        """Forecasts that start from their two-year averages. Earnings are a return on opening book value."""
        with np.errstate(divide="ignore", invalid="ignore"):
            second_book_value = book_value + eps_1 - dps_1
            return_on_equity = (eps_1 / book_value + eps_2 / second_book_value) / 2
            payout = (dps_1 / eps_1 + dps_2 / eps_2) / 2
        return cls(
            price_target=price_target,
            book_value=book_value,
            eps_1=eps_1,
            eps_2=eps_2,
            dps_1=dps_1,
            dps_2=dps_2,
            return_on_equity=return_on_equity,
            payout=payout,
        )

    def __len__(self) -> int:
        return len(self.price_target)

    def __getitem__(self, rows: Integers | Flags | tuple[Integers, None]) -> Forecasts:
        """Some of the forecasts. ``forecasts[rows, None]`` adds an axis, along which to try long-run values."""
        return Forecasts(*(getattr(self, field.name)[rows] for field in fields(self)))

    def years(self) -> Iterator[ProjectedYear]:
        """The two forecast years."""
        book_value = self.book_value
        for earnings, dividend in ((self.eps_1, self.dps_1), (self.eps_2, self.dps_2)):
            yield ProjectedYear(
                opening_book_value=book_value,
                return_on_equity=earnings / book_value,
                payout=dividend / earnings,
                earnings=earnings,
                dividend=dividend,
            )
            book_value = book_value + earnings - dividend

    @property
    def closing_book_value(self) -> Floats:
        """The book value at the end of the second forecast year."""
        return self.book_value + self.eps_1 - self.dps_1 + self.eps_2 - self.dps_2


@dataclass(frozen=True)
class ReversionModel:
    """Projects forecasts to the horizon.

    In every method ``growth`` is long-run growth and ``long_run`` is the long-run return on equity. The forecasts are
    broadcast against the two.
    """

    horizon: int = 10
    capped: bool = False
    """Whether the initial return on equity is held low enough that earnings do not end the horizon falling."""

    def initial_return(self, forecasts: Forecasts, growth: Floats, long_run: Floats) -> Floats:
        """The return on equity from which reversion starts: the forecasts' own, unless the cap is lower."""
        if not self.capped:
            return forecasts.return_on_equity
        # Earnings are level in the last year when the return a year before is long_run / divisor: see final_growth.
        divisor = 1 - long_run * self._penultimate_retention(forecasts, growth, long_run)
        largest_step = np.maximum(long_run / np.maximum(divisor, _SMALLEST_DIVISOR) - long_run, 0)
        ceiling: Floats = long_run + largest_step * self._reversion_years
        return np.minimum(forecasts.return_on_equity, ceiling)

    def years(self, forecasts: Forecasts, growth: Floats, long_run: Floats) -> Iterator[ProjectedYear]:
        """Project each year after the forecasts. Once dividends have used up the book value, the rest is NaN."""
        return_on_equity = self.initial_return(forecasts, growth, long_run)
        return_step = (long_run - return_on_equity) / self._reversion_years
        payout = forecasts.payout
        payout_step = (1 - growth / long_run - payout) / self._reversion_years
        book_value = forecasts.closing_book_value
        for _ in range(self._reversion_years):
            if (book_value <= 0).any():
                book_value = np.where(book_value > 0, book_value, np.nan)
            return_on_equity = return_on_equity + return_step
            payout = payout + payout_step
            earnings = book_value * return_on_equity
            dividend = earnings * payout
            yield ProjectedYear(book_value, return_on_equity, payout, earnings, dividend)
            book_value = book_value + earnings - dividend

    def final_growth(self, forecasts: Forecasts, growth: Floats, long_run: Floats) -> Floats:
        """Growth in earnings in the last year, worked out without projecting the years before it.

        If the year before has a return r and retention b, book value grows by r × b. Earnings therefore change by a
        factor of long_run / r × (1 + r × b), which is long_run / r + long_run × b.
        """
        if self._reversion_years == 1:  # the year before is the second forecast, which lies off the straight line
            return long_run * forecasts.closing_book_value / forecasts.eps_2 - 1
        return_before = self._penultimate(self.initial_return(forecasts, growth, long_run), long_run)
        return long_run / return_before + long_run * self._penultimate_retention(forecasts, growth, long_run) - 1

    def gap(self, forecasts: Forecasts, growth: Floats, long_run: Floats) -> Floats:
        """How far final growth is from long-run growth, in proportion: 4.4% against 4% is a gap of 0.1."""
        return np.abs(self.final_growth(forecasts, growth, long_run) / growth - 1)

    def dividends(self, forecasts: Forecasts, growth: Floats, long_run: Floats) -> Floats:
        """Each year's dividend, along a new first axis. They are the same whatever the cost of equity."""
        projected = (year.dividend for year in self.years(forecasts, growth, long_run))
        return np.stack(np.broadcast_arrays(forecasts.dps_1, forecasts.dps_2, *projected))

    @property
    def _reversion_years(self) -> int:
        return self.horizon - FORECAST_YEARS

    def _penultimate(self, initial: Floats, long_run: Floats) -> Floats:
        """Where a ratio stands a year before the horizon, one step short of its long-run value."""
        return initial / self._reversion_years + long_run * (1 - 1 / self._reversion_years)

    def _penultimate_retention(self, forecasts: Forecasts, growth: Floats, long_run: Floats) -> Floats:
        return self._penultimate(1 - forecasts.payout, growth / long_run)
