"""Dividend discount models of two and three stages. Every array holds one row a share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reportgen.finance.arrays import Floats, Integers
from reportgen.finance.roots import crossing

HIGHEST_RATE = 1.0
"""No discount rate above 100% is looked for: one would mean that price and dividends are in different units."""
_JUST_ABOVE = 1e-12


@dataclass(frozen=True)
class Payments:
    """How a year's dividend is paid: each part's share of it, and its time in years since that year began."""

    shares: Floats
    times: Floats

    def worth(self, rate: Floats) -> Floats:
        """What a dividend of one, paid so, is worth at the end of its year."""
        return np.asarray((self.shares * (1 + rate[:, None]) ** (1 - self.times)).sum(axis=-1))


ANNUAL = Payments(np.ones(1), np.ones(1))


@dataclass(frozen=True)
class Stream:
    """Forecast dividends, then ``fade`` years of transition, then constant growth for ever."""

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
        return np.asarray(np.add(*self.parts(rate)))

    def parts(self, rate: Floats) -> tuple[Floats, Floats]:
        """The present values of the dividends before constant growth begins, and of those after."""
        years = forecast_years(self.forecasts)
        discount = 1 / (1 + rate[:, None])
        near = np.nansum(self.forecasts * discount ** np.arange(1, self.forecasts.shape[1] + 1), axis=1)
        later = self._after_forecasts(rate) * discount ** (years[:, None] + np.arange(1, self.fade + 2))
        terminal = later[:, -1] * (1 + rate) / (rate - self.long_run_growth(rate))
        explicit = near + later[:, :-1].sum(axis=1)
        return explicit * self.payments.worth(rate), terminal * self.terminal_payments.worth(rate)

    def _after_forecasts(self, rate: Floats) -> Floats:
        """The dividends of the transition and the first year after it, by when growth and payout have arrived."""
        rows, years = np.arange(len(self.forecasts)), forecast_years(self.forecasts)
        last, long_run = self.forecasts[rows, years - 1], self.long_run_growth(rate)
        latest = last / self.forecasts[rows, years - 2] - 1 if self.fade else long_run
        progress = np.arange(1, self.fade + 2) / (self.fade + 1)
        growth = latest[:, None] + (long_run - latest)[:, None] * progress
        payout = 1 + (np.reshape(self.payout_change, (-1, 1)) - 1) * progress
        return np.asarray(last[:, None] * np.cumprod(1 + growth, axis=1) * payout)

    def implied_rate(self, price: Floats) -> Floats:
        """The discount rate at which the value is the price; NaN where there is none above long-run growth.

        Value falls as the rate rises, so there is one root at most.
        """
        low, high = self.growth / (1 - self.retention) + _JUST_ABOVE, np.full(price.shape, HIGHEST_RATE)
        return crossing(lambda rate: self.value(rate) - price, np.where(low < high, low, np.nan), high)


def forecast_years(forecasts: Floats) -> Integers:
    """How many years each share has before its first empty one."""
    return np.asarray(np.cumprod(~np.isnan(forecasts), axis=1).sum(axis=1))


def extended(forecasts: Floats, growth: Floats) -> Floats:
    """The forecasts followed, from wherever each share's end, by a year for each column of growth rates."""
    rows, years = np.arange(len(forecasts))[:, None], forecast_years(forecasts)[:, None]
    path = np.hstack([forecasts, np.full(growth.shape, np.nan)])
    path[rows, years + np.arange(growth.shape[1])] = forecasts[rows, years - 1] * np.cumprod(1 + growth, axis=1)
    return path


def deflated(forecasts: Floats, inflation: Floats) -> Floats:
    """Nominal forecasts in the prices of the ex-dividend date. The last rate of inflation serves any later year."""
    yearly = inflation[:, np.minimum(np.arange(forecasts.shape[1]), inflation.shape[1] - 1)]
    return np.asarray(forecasts / np.cumprod(1 + yearly, axis=1))
