"""Dividend growth models of two and three stages, solved for the discount rate."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import IntegerOption, Run, TableOption
from reportgen.engine.formula.functions.dividends import NO_ROOT, one_currency
from reportgen.evidence.common.phrases import spread
from reportgen.evidence.common.row_options import NumberColumn, RateColumn, by_default, one_basis, with_results
from reportgen.evidence.dividends import payments as _payments
from reportgen.evidence.dividends.base import (
    COLLAPSE,
    MISSING,
    NEGATIVE_DIVIDEND,
    UNBOUNDED,
    UNPRICED,
    ImpliedReturns,
    Reason,
    Reasons,
    unsolved_sentence,
)
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.finance.dividends import ANNUAL, HIGHEST_RATE, Stream, deflated, extended, forecast_years
from reportgen.notation import Notation
from reportgen.scenario.keys import Many
from reportgen.units import NUMBER, PERCENT, Basis

_MOST_YEARS = 200
_NO_ROOT = Reason(NO_ROOT, "Check that the price and the dividends are in one unit.")
_GAP = Reason("a forecast is missing before the last one", "Fill the empty year.")
_NO_TREND = Reason(
    "there is no forecast growth to fade from", "Give two years of dividends above zero, or give near_growth."
)
_BAD_PAYOUT = Reason("a payout ratio is out of range", "Give payout above 0%, and terminal_payout up to 100% too.")
_NO_TERMINAL_VALUE = Reason("the last forecast dividend is zero", "Forecast to a year in which a dividend is paid.")
_DEFLATION = Reason("inflation is −100% or less", "Correct it.")


class MultiStage(ImpliedReturns):
    """The discount rate at which forecast dividends, an optional fade and long-run growth give each share's price."""

    measures: ClassVar[Sequence[str]] = ("dividend_yield", "growth", "terminal_share", "cost_of_equity")

    companies: TableOption = Field(description="The table, with one row a company or observation.")
    price: NumberColumn = by_default("price", "The share price on the final dividend's ex-dividend date.")
    dividends: Many[NumberColumn] = by_default(
        [], "The dividend a share for each forecast year; by default the columns `dps_1`, `dps_2` and so on."
    )
    near_growth: Many[RateColumn] = Field([], description="Growth for each year after the last dividend given.")
    near_years: IntegerOption | None = Field(None, description="How many years a single `near_growth` lasts.")
    fade: IntegerOption = Field(0, description="Years of transition, in which growth moves evenly to the long run.")
    growth: RateColumn | None = Field(None, description="Long-run growth: a rate, a column or a formula.")
    terminal_payout: RateColumn | None = Field(
        None, description="In place of `growth`: the long-run payout ratio of a firm that earns its cost of equity."
    )
    payout: RateColumn | None = Field(
        None, description="The payout ratio of the last forecast year, if it has yet to move to `terminal_payout`."
    )
    inflation: Many[RateColumn] = Field(
        [], description="Deflates nominal forecasts: one rate, or one a year. Long-run growth is then real."
    )
    payments: str = Field(
        "annual", description="`annual`, `interim-and-final` or `quarterly`, or a column that says which for each row."
    )
    interim_share: RateColumn | None = Field(None, description="The interim dividend's share of the year's.")
    interim_days: NumberColumn = by_default("182.5", "Days from the final's ex-dividend date to the interim's.")
    terminal_payments: Literal["annual", "same"] = Field(
        "annual", description="Whether dividends in the last stage fall at year end, or as the earlier ones do."
    )

    @field_validator("dividends", mode="before")
    @classmethod
    def _numbered_columns(cls, given: Any, info: ValidationInfo) -> Any:
        if given != [] or not (table := info.data.get("companies")):
            return given
        return list(itertools.takewhile(table.find, (f"dps_{year}" for year in itertools.count(1)))) or ["dps_1"]

    def estimate(self, run: Run) -> Table:
        self._check()
        reasons = Reasons(len(self.companies))
        reasons.require(self.price, self.growth, self.terminal_payout, self.payout)
        reasons.add(self.price.data <= 0, UNPRICED)
        stream = self._stream(reasons)
        price = reasons.masked(self.price.data)
        rate = stream.implied_rate(price)
        reasons.add(np.isnan(rate), _NO_ROOT)
        unit = PERCENT.on(self._basis())
        results = {
            "forecast_years": Quantity.of(forecast_years(stream.forecasts), NUMBER, "Forecast years", 0),
            "dividend_yield": Quantity(stream.forecasts[:, 0] / price, PERCENT, "Prospective yield"),
            "growth": Quantity(reasons.masked(stream.long_run_growth(rate)), unit, "Long-run growth"),
            "terminal_share": Quantity(stream.parts(rate)[1] / price, PERCENT, "Value in last stage", 0),
            "cost_of_equity": Quantity(rate, unit, "Cost of equity"),
        }
        table = with_results(self.companies, [self.price, *self.dividends], results)
        label = f"Cost of equity from the {'three' if self.fade else 'two'}-stage dividend model"
        return self.accounted(table, reasons, run, label)

    def _check(self) -> None:
        one_currency([self.price, *self.dividends])
        if (self.growth is None) == (self.terminal_payout is None):
            remedy = "Give growth, or else terminal_payout for a firm that comes to earn just its cost of equity."
            raise InputError("long-run growth is given twice" if self.growth else "there is no long-run growth", remedy)
        if self.payout and not self.terminal_payout:
            raise InputError("payout has no use without terminal_payout", "Add terminal_payout, or remove payout.")
        if "interim_days" in self.model_fields_set and not self.interim_share:
            raise InputError("interim_days is given, but no row has an interim", "Add payments and interim_share.")
        if self.near_years is not None and len(self.near_growth) != 1:
            raise InputError("near_years needs exactly one near_growth", "Give one rate, or remove near_years.")
        for name, years in (("fade", self.fade), ("near_years", self.near_years or 0)):
            if not 0 <= years <= _MOST_YEARS:
                raise InputError(f"{name} is {years} years", f"Give a number of years from 0 to {_MOST_YEARS}.")

    def _basis(self) -> Basis | None:
        forecasts = {f"dividend {year}": column for year, column in enumerate(self.dividends, 1)}
        forecasts |= {f"near_growth {year}": column for year, column in enumerate(self.near_growth, 1)}
        if not self.inflation:
            return one_basis({"growth": self.growth, **forecasts})
        if one_basis(forecasts) == "real":
            raise InputError("the forecasts are real already", "Remove inflation, or correct their basis: key.")
        if self.growth and self.growth.unit.basis == "nominal":
            cause = "the forecasts are deflated, but long-run growth is nominal"
            raise InputError(cause, "Give real growth, as in real(growth, inflation).")
        return "real"

    def _stream(self, reasons: Reasons) -> Stream:
        patterns = _payments.patterns_of(self.payments, self.companies)
        payments = _payments.schedule(patterns, self.interim_share, self.interim_days, reasons)
        stream = Stream(
            self._forecasts(reasons),
            fade=self.fade,
            payments=payments,
            terminal_payments=payments if self.terminal_payments == "same" else ANNUAL,
        )
        if self.growth:
            reasons.add(self.growth.data <= -1, COLLAPSE)
            reasons.add(self.growth.data >= HIGHEST_RATE, UNBOUNDED)
            return replace(stream, growth=reasons.masked(self.growth.data))
        assert self.terminal_payout is not None
        final, initial = self.terminal_payout.data, (self.payout or self.terminal_payout).data
        reasons.add((final <= 0) | (final > 1) | (initial <= 0), _BAD_PAYOUT)
        return replace(stream, retention=1 - reasons.masked(final), payout_change=final / reasons.masked(initial))

    def _forecasts(self, reasons: Reasons) -> Floats:
        reasons.require(self.dividends[0], *self.inflation)
        forecasts = _by_year(self.dividends, reasons)
        reasons.add((forecasts < 0).any(axis=1), NEGATIVE_DIVIDEND)
        if near_growth := self.near_growth * (1 if self.near_years is None else self.near_years):
            reasons.add(~near_growth[0].present, MISSING)
            rates = _by_year(near_growth, reasons)
            reasons.add((rates <= -1).any(axis=1), COLLAPSE)
            forecasts = extended(forecasts, rates)
        if self.inflation:
            rates = _by_year(self.inflation, reasons)
            reasons.add((rates <= -1).any(axis=1), _DEFLATION)
            forecasts = deflated(forecasts, reasons.masked(rates))
        rows, years = np.arange(len(forecasts)), forecast_years(forecasts)
        reasons.add(forecasts[rows, years - 1] == 0, _NO_TERMINAL_VALUE)
        if self.fade:
            reasons.add((years < 2) | (forecasts[rows, years - 2] == 0), _NO_TREND)
        return reasons.masked(forecasts)

    def describe(self, result: Table, notation: Notation) -> str:
        return " ".join(filter(None, self._sentences(result, notation)))

    def _sentences(self, result: Table, notation: Notation) -> Iterator[str]:
        years = result.column("forecast_years")
        yield notation.say(
            "The cost of equity, r, is the discount rate at which expected dividends, D, are worth the ex-dividend "
            "share price, P. The number of forecast years, T, is {1}.",
            spread(years.take(years.data > 0), notation),
        )
        if self.inflation:
            rates = replace(self.inflation[0], data=np.concatenate([column.data for column in self.inflation]))
            yield notation.say("The forecasts are deflated at {1} a year, so r is real.", spread(rates, notation))
        if self.fade:
            phrase = "Over a transition of {1} years, F, growth then moves in equal steps to its long-run rate."
            yield notation.say(phrase, self.fade)
        if self.growth:
            yield notation.say("Long-run growth, g, is {1} a year.", spread(self.growth, notation))
        if self.terminal_payout:
            yield notation.say(
                "In the long run the company earns just its cost of equity and pays out a share, p, of {1}, which "
                "sets its growth, g.",
                spread(self.terminal_payout, notation),
            )
        if self.payout:
            yield notation.say("The payout ratio moves to that share from {1}.", spread(self.payout, notation))
        patterns = _payments.patterns_of(self.payments, self.companies)
        yield _payments.in_words(patterns, self.interim_share, self.interim_days, notation)
        if self.payments != "annual":
            yield notation.say("Each payment is a share, s, of its year's dividend, and falls τ years into that year.")
            if self.terminal_payments == "annual":
                yield notation.say("Dividends in the last stage are taken to fall at each year's end.")
        yield unsolved_sentence(result, notation)

    def equations(self) -> list[str]:
        last = "T+F" if self.fade else "T"
        timing = "" if self.payments == "annual" else r"\sum_k s_k (1+r)^{1-\tau_k}"
        explicit = rf"\sum_{{t=1}}^{{{last}}} \frac{{D_t}}{{(1+r)^t}}"
        following = f"D_{{{last}+1}}" if self.payout else f"D_{{{last}}} (1+g)"
        terminal = rf"\frac{{{following}}}{{(r-g)(1+r)^{{{last}}}}}"
        if timing and self.terminal_payments == "same":
            price = rf"P = \left[{explicit} + {terminal}\right] {timing}"
        else:
            price = f"P = {explicit} {timing} + {terminal}"
        fade = [r"g_{T+j} = g_T + \frac{j}{F+1} (g - g_T)"] * bool(self.fade)
        return [price, *fade, *["g = (1 - p) r"] * bool(self.terminal_payout)]


def _by_year(columns: Sequence[Quantity], reasons: Reasons) -> Floats:
    """One column a year. A row may stop early, but may not skip a year."""
    years = np.stack([column.data for column in columns], axis=1).astype(float)
    reasons.add(forecast_years(years) < (~np.isnan(years)).sum(axis=1), _GAP)
    return years
