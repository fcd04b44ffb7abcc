"""Dividend discount models of two and three stages. Every array holds one row a share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reportgen.finance.arrays import Floats, Integers
from reportgen.finance.roots import find_root

HIGHEST_RATE = 1.0
"""No discount rate above 100% is looked for: one would mean that price and dividends are in different units."""
_JUST_ABOVE = 1e-12
"""Keeps the lowest rate that is tried clear of long-run growth, at which the value is infinite."""


@dataclass(frozen=True)
class Payments:
    """How a year's dividend is paid: each part's share of it, and its time in years since that year began."""

    shares: Floats
    times: Floats

    def year_end_value(self, rate: Floats) -> Floats:
        """What a dividend of one, paid in these parts, is worth at the end of its year."""
        compounding = (1 + rate[:, None]) ** (1 - self.times)
        return np.asarray((self.shares * compounding).sum(axis=-1))


ANNUAL = Payments(shares=np.ones(1), times=np.ones(1))


class StageValues(NamedTuple):
    """The present values of the dividends before constant growth begins, and of those after."""

    explicit: Floats
    terminal: Floats


@dataclass(frozen=True)
class DividendStream:
    """Forecast dividends, then ``fade`` years of transition, then constant growth for ever.

    Forecasts of 1.00 and 1.10, with two years of transition to growth of 4%, go on to grow by 8%, by 6%, and by 4% in
    every year after. At a discount rate of 9% they are worth 22.21.
    """

    forecasts: Floats
    """One column a year. A share with fewer forecasts ends in NaN."""
    growth: Floats | float = 0.0
    retention: Floats | float = 0.0
    """Adds ``retention * rate`` to long-run growth: the growth of a firm that earns just its cost of equity."""
    fade: int = 0
    payout_change: Floats | float = 1.0
    """The long-run payout ratio over that of the last forecast."""
    payments: Payments = ANNUAL
    terminal_payments: Payments = ANNUAL

    def long_run_growth(self, rate: Floats) -> Floats:
        return self.growth + self.retention * rate

    def value(self, rate: Floats) -> Floats:
        """The present value on the ex-dividend date, a year before the first forecast year ends."""
        stages = self.stage_values(rate)
        return np.asarray(stages.explicit + stages.terminal)

    def stage_values(self, rate: Floats) -> StageValues:
        """Split the present value at the year in which constant growth begins."""
        discount = 1 / (1 + rate[:, None])
        years = np.arange(1, self.forecasts.shape[1] + 1)
        forecast_value = np.nansum(self.forecasts * discount**years, axis=1)

        # The last of the later years is the first of constant growth, from which Gordon's formula values the rest.
        later_years = forecast_years(self.forecasts)[:, None] + np.arange(1, self.fade + 2)
        later_values = self._dividends_after_forecasts(rate) * discount**later_years
        explicit = forecast_value + later_values[:, :-1].sum(axis=1)
        terminal = later_values[:, -1] * (1 + rate) / (rate - self.long_run_growth(rate))
        return StageValues(
            explicit=explicit * self.payments.year_end_value(rate),
            terminal=terminal * self.terminal_payments.year_end_value(rate),
        )

    def _dividends_after_forecasts(self, rate: Floats) -> Floats:
        """The dividends of the transition and of the year after it.

        Growth and payout move in equal steps from those of the last forecast, and reach the long run in that year.
        """
        rows = np.arange(len(self.forecasts))
        years = forecast_years(self.forecasts)
        last_forecast = self.forecasts[rows, years - 1]
        long_run_growth = self.long_run_growth(rate)
        last_growth = long_run_growth
        if self.fade:
            # A share that is ruled out has no years, and there may be only one column to read its NaN from.
            last_but_one = self.forecasts[rows, np.maximum(years - 2, 0)]
            last_growth = last_forecast / last_but_one - 1

        progress = np.arange(1, self.fade + 2) / (self.fade + 1)
        growth = last_growth[:, None] + (long_run_growth - last_growth)[:, None] * progress
        payout = 1 + (np.reshape(self.payout_change, (-1, 1)) - 1) * progress
        return np.asarray(last_forecast[:, None] * np.cumprod(1 + growth, axis=1) * payout)

    def implied_rate(self, price: Floats) -> Floats:
        """The discount rate at which the value is the price; NaN where there is none above long-run growth.

        Value falls as the rate rises, so there is one root at most.
        """
        low = self.growth / (1 - self.retention) + _JUST_ABOVE
        high = np.full(price.shape, HIGHEST_RATE)
        return find_root(lambda rate: self.value(rate) - price, np.where(low < high, low, np.nan), high)


def forecast_years(forecasts: Floats) -> Integers:
    """How many years each share has before its first empty one."""
    unbroken = np.cumprod(~np.isnan(forecasts), axis=1)
    return np.asarray(unbroken.sum(axis=1))


def extend_forecasts(forecasts: Floats, growth: Floats) -> Floats:
    """Extend each share's forecasts, from wherever they end, by a year for each column of growth rates."""
    rows = np.arange(len(forecasts))[:, None]
    years = forecast_years(forecasts)[:, None]
    last_forecast = forecasts[rows, years - 1]
    added_years = years + np.arange(growth.shape[1])
    dividends = np.hstack([forecasts, np.full(growth.shape, np.nan)])
    dividends[rows, added_years] = last_forecast * np.cumprod(1 + growth, axis=1)
    return dividends


def deflate_forecasts(forecasts: Floats, inflation: Floats) -> Floats:
    """Put nominal forecasts in the prices of the ex-dividend date. The last rate of inflation serves any later year."""
    inflation_years = np.minimum(np.arange(forecasts.shape[1]), inflation.shape[1] - 1)
    price_index = np.cumprod(1 + inflation[:, inflation_years], axis=1)
    return np.asarray(forecasts / price_index)
