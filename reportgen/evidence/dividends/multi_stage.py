"""Dividend growth models of two and three stages, solved for the discount rate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import IntegerOption, Run, TableOption
from reportgen.engine.formula.functions.dividends import NO_ROOT, common_currency
from reportgen.evidence.common.phrases import format_range
from reportgen.evidence.common.row_options import NumberColumn, RateColumn, append_results, common_basis, formula_field
from reportgen.evidence.dividends.base import ImpliedReturns
from reportgen.evidence.dividends.payments import PaymentTiming, payment_patterns
from reportgen.evidence.dividends.reasons import (
    GROWTH_TOO_HIGH,
    GROWTH_TOO_LOW,
    NEGATIVE_DIVIDEND,
    PRICE_NOT_POSITIVE,
    Reason,
    RowReasons,
    unsolved_sentence,
)
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.finance.dividends import (
    ANNUAL,
    HIGHEST_RATE,
    DividendStream,
    deflate_forecasts,
    extend_forecasts,
    forecast_years,
)
from reportgen.notation import Notation
from reportgen.scenario.keys import OneOrMany
from reportgen.units import NUMBER, PERCENT, Basis

_MOST_YEARS = 200
_NO_ROOT = Reason(NO_ROOT, "Check that the price and the dividends are in one unit.")
_SKIPPED_YEAR = Reason("a forecast is missing before the last one", "Fill the empty year.")
_NO_TREND = Reason(
    "there is no forecast growth to fade from", "Give two years of dividends above zero, or give near_growth."
)
_BAD_PAYOUT = Reason("a payout ratio is out of range", "Give payout above 0%, and terminal_payout up to 100% too.")
_NO_TERMINAL_VALUE = Reason("the last forecast dividend is zero", "Forecast to a year in which a dividend is paid.")
_INFLATION_TOO_LOW = Reason("inflation is −100% or less", "Correct it.")


class MultiStage(ImpliedReturns):
    """The discount rate at which forecast dividends, an optional fade and long-run growth give each share's price."""

    default_label = "Multi-stage dividend model"

    measures: ClassVar[Sequence[str]] = ("dividend_yield", "growth", "terminal_share", "cost_of_equity")

    companies: TableOption = Field(description="The table, with one row a company or observation.")
    price: NumberColumn = formula_field("price", "The share price on the final dividend's ex-dividend date.")
    dividends: OneOrMany[NumberColumn] = formula_field(
        [], "The dividend a share for each forecast year; by default the columns `dps_1`, `dps_2` and so on."
    )
    near_growth: OneOrMany[RateColumn] = Field([], description="Growth for each year after the last dividend given.")
    near_years: IntegerOption | None = Field(None, description="How many years a single `near_growth` lasts.")
    fade: IntegerOption = Field(0, description="Years of transition, in which growth moves evenly to the long run.")
    growth: RateColumn | None = Field(None, description="Long-run growth: a rate, a column or a formula.")
    terminal_payout: RateColumn | None = Field(
        None, description="In place of `growth`: the long-run payout ratio of a firm that earns its cost of equity."
    )
    payout: RateColumn | None = Field(
        None, description="The payout ratio of the last forecast year, if it has yet to move to `terminal_payout`."
    )
    inflation: OneOrMany[RateColumn] = Field(
        [], description="Deflates nominal forecasts: one rate, or one a year. Long-run growth is then real."
    )
    payments: str = Field(
        "annual", description="`annual`, `interim-and-final` or `quarterly`, or a column that says which for each row."
    )
    interim_share: RateColumn | None = Field(None, description="The interim dividend's share of the year's.")
    interim_days: NumberColumn = formula_field("182.5", "Days from the final's ex-dividend date to the interim's.")
    terminal_payments: Literal["annual", "same"] = Field(
        "annual", description="Whether dividends in the last stage fall at year end, or as the earlier ones do."
    )

    @field_validator("dividends", mode="before")
    @classmethod
    def _default_to_numbered_columns(cls, given: Any, info: ValidationInfo) -> Any:
        """Where no dividends are named, take ``dps_1``, ``dps_2`` and so on, for as long as the table has them."""
        table = info.data.get("companies")
        if given != [] or not table:
            return given
        names: list[str] = []
        while table.find(f"dps_{len(names) + 1}"):
            names.append(f"dps_{len(names) + 1}")
        # With none of them, asking for the first gives the message for a missing column.
        return names or ["dps_1"]

    def estimate(self, run: Run) -> Table:
        self._check_options()
        reasons = RowReasons(len(self.companies))
        reasons.require_present(self.price, self.growth, self.terminal_payout, self.payout)
        reasons.add(self.price.data <= 0, PRICE_NOT_POSITIVE)
        stream = self._dividend_stream(reasons)
        price = reasons.mask(self.price.data)
        rate = stream.implied_rate(price)
        reasons.add(np.isnan(rate), _NO_ROOT)

        rate_unit = PERCENT.on(self._result_basis())
        _, terminal_value = stream.stage_values(rate)
        results = {
            "forecast_years": Quantity.of(forecast_years(stream.forecasts), NUMBER, "Forecast years", decimals=0),
            "dividend_yield": Quantity(stream.forecasts[:, 0] / price, PERCENT, "Prospective yield"),
            "growth": Quantity(reasons.mask(stream.long_run_growth(rate)), rate_unit, "Long-run growth"),
            "terminal_share": Quantity(terminal_value / price, PERCENT, "Value in last stage", decimals=0),
            "cost_of_equity": Quantity(rate, rate_unit, "Cost of equity"),
        }
        table = append_results(self.companies, [self.price, *self.dividends], results)
        stages = "three" if self.fade else "two"
        label = f"Cost of equity from the {stages}-stage dividend model"
        return self.account_for_rows(table, reasons, run, label=label)

    def _check_options(self) -> None:
        """Refuse mixed currencies, options that clash or have no use, and a stage of impossible length."""
        common_currency([self.price, *self.dividends])
        remedy = "Give growth, or else terminal_payout for a firm that comes to earn just its cost of equity."
        if self.growth and self.terminal_payout:
            raise InputError("long-run growth is given twice", remedy)
        if not self.growth and not self.terminal_payout:
            raise InputError("there is no long-run growth", remedy)
        if self.payout and not self.terminal_payout:
            raise InputError("payout has no use without terminal_payout", "Add terminal_payout, or remove payout.")
        if "interim_days" in self.model_fields_set and not self.interim_share:
            raise InputError("interim_days is given, but no row has an interim", "Add payments and interim_share.")
        if self.near_years is not None and len(self.near_growth) != 1:
            raise InputError("near_years needs exactly one near_growth", "Give one rate, or remove near_years.")
        for name, years in {"fade": self.fade, "near_years": self.near_years}.items():
            if years is not None and not 0 <= years <= _MOST_YEARS:
                raise InputError(f"{name} is {years} years", f"Give a number of years from 0 to {_MOST_YEARS}.")

    def _result_basis(self) -> Basis | None:
        """Whether the cost of equity is real or nominal. Inputs that mix the two are refused."""
        forecasts = {}
        for year, column in enumerate(self.dividends, 1):
            forecasts[f"dividend {year}"] = column
        for year, column in enumerate(self.near_growth, 1):
            forecasts[f"near_growth {year}"] = column
        if not self.inflation:
            return common_basis({"growth": self.growth, **forecasts})
        if common_basis(forecasts) == "real":
            raise InputError("the forecasts are real already", "Remove inflation, or correct their basis: key.")
        if self.growth and self.growth.unit.basis == "nominal":
            cause = "the forecasts are deflated, but long-run growth is nominal"
            raise InputError(cause, "Give real growth, as in real(growth, inflation).")
        return "real"

    def _payment_timing(self) -> PaymentTiming:
        patterns = payment_patterns(self.payments, self.companies)
        return PaymentTiming(patterns, self.interim_share, self.interim_days)

    def _dividend_stream(self, reasons: RowReasons) -> DividendStream:
        """Every dividend of each row, for ever: the forecasts, any fade, and the long run."""
        payments = self._payment_timing().payments(reasons)
        terminal_payments = payments if self.terminal_payments == "same" else ANNUAL
        forecasts = self._forecast_dividends(reasons)
        stream = DividendStream(forecasts, fade=self.fade, payments=payments, terminal_payments=terminal_payments)
        if self.growth:
            reasons.add(self.growth.data <= -1, GROWTH_TOO_LOW)
            reasons.add(self.growth.data >= HIGHEST_RATE, GROWTH_TOO_HIGH)
            return replace(stream, growth=reasons.mask(self.growth.data))

        # Growth then follows from the share of earnings that is retained.
        assert self.terminal_payout is not None
        final_payout = self.terminal_payout.data
        initial_payout = (self.payout or self.terminal_payout).data
        reasons.add((final_payout <= 0) | (final_payout > 1) | (initial_payout <= 0), _BAD_PAYOUT)
        retention = 1 - reasons.mask(final_payout)
        payout_change = final_payout / reasons.mask(initial_payout)
        return replace(stream, retention=retention, payout_change=payout_change)

    def _forecast_dividends(self, reasons: RowReasons) -> Floats:
        """The first stage, with a column a year: the dividends given, extended by ``near_growth`` and then deflated."""
        reasons.require_present(self.dividends[0], *self.inflation)
        forecasts = _stack_years(self.dividends, reasons)
        reasons.add((forecasts < 0).any(axis=1), NEGATIVE_DIVIDEND)

        near_growth = self.near_growth
        if self.near_years is not None:
            near_growth = [self.near_growth[0] for _ in range(self.near_years)]
        if near_growth:
            reasons.require_present(near_growth[0])
            growth = _stack_years(near_growth, reasons)
            reasons.add((growth <= -1).any(axis=1), GROWTH_TOO_LOW)
            forecasts = extend_forecasts(forecasts, growth)
        if self.inflation:
            inflation = _stack_years(self.inflation, reasons)
            reasons.add((inflation <= -1).any(axis=1), _INFLATION_TOO_LOW)
            forecasts = deflate_forecasts(forecasts, reasons.mask(inflation))

        # Later dividends grow from each row's last forecast, and a fade starts from the growth between its last two.
        rows = np.arange(len(forecasts))
        years = forecast_years(forecasts)
        last = forecasts[rows, years - 1]
        reasons.add(last == 0, _NO_TERMINAL_VALUE)
        if self.fade:
            last_but_one = forecasts[rows, np.maximum(years - 2, 0)]
            reasons.add((years < 2) | (last_but_one == 0), _NO_TREND)
        return reasons.mask(forecasts)

    def describe(self, result: Table, notation: Notation) -> str:
        return " ".join(filter(None, self._sentences(result, notation)))

    def _sentences(self, result: Table, notation: Notation) -> Iterator[str]:
        say = notation.say
        years = result.column("forecast_years")
        yield say(
            "The cost of equity, r, is the discount rate at which expected dividends, D, are worth the ex-dividend "
            "share price, P. The number of forecast years, T, is {1}.",
            format_range(years.take(years.data > 0), notation),
        )
        if self.inflation:
            every_rate = np.concatenate([column.data for column in self.inflation])
            inflation = format_range(replace(self.inflation[0], data=every_rate), notation)
            yield say("The forecasts are deflated at {1} a year, so r is real.", inflation)
        if self.fade:
            phrase = "Over a transition of {1} years, F, growth then moves in equal steps to its long-run rate."
            yield say(phrase, self.fade)
        if self.growth:
            yield say("Long-run growth, g, is {1} a year.", format_range(self.growth, notation))
        if self.terminal_payout:
            yield say(
                "In the long run the company earns just its cost of equity and pays out a share, p, of {1}, which "
                "sets its growth, g.",
                format_range(self.terminal_payout, notation),
            )
        if self.payout:
            yield say("The payout ratio moves to that share from {1}.", format_range(self.payout, notation))
        yield self._payment_timing().sentence(notation)
        if self.payments != "annual":
            yield say("Each payment is a share, s, of its year's dividend, and falls τ years into that year.")
            if self.terminal_payments == "annual":
                yield say("Dividends in the last stage are taken to fall at each year's end.")
        yield unsolved_sentence(result, notation)

    def equations(self) -> list[str]:
        equations = [self._price_equation()]
        if self.fade:
            equations.append(r"g_{T+j} = g_T + \frac{j}{F+1} (g - g_T)")
        if self.terminal_payout:
            equations.append("g = (1 - p) r")
        return equations

    def _price_equation(self) -> str:
        """The price as the present value of the dividends before constant growth, plus a terminal value."""
        last_year = "T+F" if self.fade else "T"
        explicit = rf"\sum_{{t=1}}^{{{last_year}}} \frac{{D_t}}{{(1+r)^t}}"
        # A change of payout means that the next dividend is not simply the last one grown.
        next_dividend = f"D_{{{last_year}+1}}" if self.payout else f"D_{{{last_year}}} (1+g)"
        terminal = rf"\frac{{{next_dividend}}}{{(r-g)(1+r)^{{{last_year}}}}}"

        timing = ""
        if self.payments != "annual":
            timing = r"\sum_k s_k (1+r)^{1-\tau_k}"
        if timing and self.terminal_payments == "same":
            return rf"P = \left[{explicit} + {terminal}\right] {timing}"
        return f"P = {explicit} {timing} + {terminal}"


def _stack_years(columns: Sequence[Quantity], reasons: RowReasons) -> Floats:
    """Set the columns side by side, one a year. A row may stop early, but one that skips a year is ruled out."""
    by_year = np.stack([column.data for column in columns], axis=1).astype(float)
    years_given = (~np.isnan(by_year)).sum(axis=1)
    reasons.add(forecast_years(by_year) < years_given, _SKIPPED_YEAR)
    return by_year
