"""The options of the mean-reversion model: its inputs, their preparation, and the grid."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from reportgen import limits
from reportgen.data.table import Quantity
from reportgen.engine.estimator import Estimator, IntegerOption, RateOption, TableOption
from reportgen.engine.formula.functions.dividends import one_currency
from reportgen.evidence.common.phrases import counted, in_full
from reportgen.evidence.common.row_options import NumberColumn, RateColumn, by_default
from reportgen.evidence.dividends.base import NEGATIVE_DIVIDEND, UNPRICED, Reason, Reasons
from reportgen.faults import InputError
from reportgen.finance.forecast_preparation import winsorised, winsorised_forecasts, with_issues_as_retention
from reportgen.finance.mean_reversion import FORECAST_YEARS, Candidates, Forecasts, ReversionModel, steps
from reportgen.notation import Notation

_LONGEST_HORIZON = 100
_STEPS = ("winsorise", "share-issues", "cap-return")
NO_FIT = Reason(
    "no combination values the share within tolerance of its price target",
    "Check that the amounts are in one unit; else widen tolerance or the ranges, or take a finer step.",
)
_NO_BOOK = Reason("book value is not above zero", "Correct the book value, or the dividends that would use it up.")
_LOSS = Reason("an earnings forecast is not above zero", "The model needs profits. In a panel, see prepare: winsorise.")


def _steps(given: Any) -> Any:
    return given if isinstance(given, list) else {"true": _STEPS, "false": ()}.get(str(given).casefold(), [given])


class Reversion(Estimator):
    """The options that fix the model and the combinations it tries."""

    forecasts: TableOption = Field(description="The table, with one row an analyst's forecast for a company.")
    price_target: NumberColumn = by_default("price_target", "The price that the valuation should match.")
    book_value: NumberColumn = by_default("book_value", "Book value a share at the start of year 1.")
    eps_1: NumberColumn = by_default("eps_1", "Earnings a share in year 1.")
    eps_2: NumberColumn = by_default("eps_2", "Earnings a share in year 2.")
    dps_1: NumberColumn = by_default("dps_1", "The dividend a share in year 1.")
    dps_2: NumberColumn = by_default("dps_2", "The dividend a share in year 2.")
    last_payout: RateColumn | None = Field(None, description="The last actual payout ratio, to fill empty dividends.")
    horizon: IntegerOption = Field(10, description="The year in which the long-run values are reached.")
    step: RateOption = Field(0.01, description="The spacing of the grid.")
    tolerance: RateOption = Field(0.01, description="How far from the price target a valuation may be.")
    cost_of_equity_range: tuple[RateOption, RateOption] = Field((0.04, 0.2), description="The costs of equity to try.")
    growth_range: tuple[RateOption, RateOption] = Field((0.01, 0.1), description="The long-run growth rates to try.")
    return_on_equity_range: tuple[RateOption, RateOption] = Field(
        (0.03, 0.3), description="The long-run returns to try."
    )
    shortfall: RateOption = Field(0.01, description="How far the long-run return may be below the cost of equity.")
    prepare: Annotated[list[Literal["winsorise", "share-issues", "cap-return"]], BeforeValidator(_steps)] = Field(
        [], description="Any of `winsorise`, `share-issues` and `cap-return`, or `true` for all three."
    )
    share_growth: RateColumn | None = Field(
        None, description="For `share-issues`: the yearly growth in the number of shares."
    )
    winsorise_at: RateOption = Field(0.02, description="The tail winsorised of P/E, yield, payout and return.")
    winsorise_issues_at: RateOption = Field(0.1, description="The tail winsorised of the growth in shares.")

    @property
    def amounts(self) -> list[Quantity]:
        return [self.price_target, self.book_value, self.eps_1, self.eps_2, self.dps_1, self.dps_2]

    @property
    def projection(self) -> ReversionModel:
        if not FORECAST_YEARS < self.horizon <= _LONGEST_HORIZON:
            remedy = f"Give a year from 3 to {_LONGEST_HORIZON}: reversion starts after the two forecast years."
            raise InputError(f"the horizon is {self.horizon}", remedy)
        return ReversionModel(self.horizon, capped="cap-return" in self.prepare)

    @property
    def candidates(self) -> Candidates:
        for name in ("step", "tolerance"):
            if not 0 < getattr(self, name) < 1:
                raise InputError(f"{name} is not between 0% and 100%", f"Write a value such as {name}: 1%.")
        ranges = {name: getattr(self, name) for name in type(self).model_fields if name.endswith("_range")}
        for name, (low, high) in ranges.items():
            if not 0 < low <= high:
                raise InputError(f"{name} does not rise from above 0%", "Write it as [low, high], such as [1%, 10%].")
        points = float(np.prod([(high - low) / self.step + 1 for low, high in ranges.values()]))
        limits.at_most(points, limits.GRID_POINTS, "points in the grid", "Widen the step, or narrow the ranges.")
        rates, growths, returns = (steps(low, high, self.step) for low, high in ranges.values())
        candidates = Candidates.of(rates, growths, returns, self.shortfall)
        if not len(candidates):
            cause = "in every combination, growth is at or above the discount rate, or the return on equity too low"
            raise InputError(cause, "Check the three ranges.")
        return candidates

    def prepared(self, reasons: Reasons) -> Forecasts:
        """The forecasts as the model takes them, with NaN on each row that it cannot take."""
        self._check_preparation()
        one_currency(self.amounts)
        price, book, *earnings = self.amounts[:4]
        dividends = [self._filled(*year) for year in zip((self.dps_1, self.dps_2), earnings, strict=True)]
        reasons.require(price, book, *earnings, *dividends, self.share_growth)
        reasons.add(price.data <= 0, UNPRICED)
        reasons.add(book.data <= 0, _NO_BOOK)
        reasons.add((dividends[0].data < 0) | (dividends[1].data < 0), NEGATIVE_DIVIDEND)
        forecasts = Forecasts.of(*(reasons.masked(column.data) for column in (price, book, *earnings, *dividends)))
        if "winsorise" in self.prepare:
            forecasts = winsorised_forecasts(forecasts, self.winsorise_at)
        reasons.add((forecasts.eps_1 <= 0) | (forecasts.eps_2 <= 0), _LOSS)
        second_book = forecasts.book_value + forecasts.eps_1 - forecasts.dps_1
        reasons.add((second_book <= 0) | (forecasts.closing_book_value <= 0), _NO_BOOK)
        reasons.add(~(forecasts.return_on_equity > 0), _LOSS)
        if self.share_growth:
            tail = self.winsorise_issues_at if "winsorise" in self.prepare else 0
            forecasts = with_issues_as_retention(forecasts, winsorised(self.share_growth.data, tail))
        return Forecasts(*map(reasons.masked, vars(forecasts).values()))

    def _check_preparation(self) -> None:
        if "share-issues" in self.prepare and not self.share_growth:
            remedy = "Name the column, as in share_growth: share_growth, or list the other steps under prepare."
            raise InputError("preparing share-issues needs share_growth", remedy)
        if self.share_growth and "share-issues" not in self.prepare:
            raise InputError("share_growth is given but not used", "Add share-issues to prepare, or remove it.")
        for name in ("winsorise_at", "winsorise_issues_at"):
            if not 0 <= getattr(self, name) < 0.5:
                raise InputError(f"{name} is not from 0% to below 50%", "Give the share in each tail, such as 2%.")
            if name in self.model_fields_set and "winsorise" not in self.prepare:
                raise InputError(f"{name} is given but not used", "Add winsorise to prepare, or remove it.")

    def _filled(self, dividend: Quantity, earnings: Quantity) -> Quantity:
        if not self.last_payout:
            return dividend
        usual = self.last_payout.data * np.maximum(earnings.data, 0)
        return replace(dividend, data=np.where(dividend.present, dividend.data, usual))

    def model_in_words(self, notation: Notation) -> str:
        def rate(value: float) -> str:
            return in_full(value, notation)

        ranges = (self.cost_of_equity_range, self.growth_range, self.return_on_equity_range)
        return notation.say(
            "Two years of earnings, E, and dividends, D, are forecast. From their two-year averages, the return on "
            "opening book value, B, and the payout ratio, p, then move in equal steps to long-run values, which they "
            "reach in year T = {1}. We try {2} combinations, in steps of {3}, of a cost of equity, r, of {4}, long-run "
            "growth, g, of {5} and a long-run return on equity, ROE, of {6}. Of those whose valuation, V, is within "
            "{7} of the price target, we take the one whose earnings growth in year {1} is nearest, in proportion, to "
            "its long-run growth.",
            self.horizon,
            counted(len(self.candidates), notation),
            rate(self.step),
            *(notation.say("{1} to {2}", rate(low), rate(high)) for low, high in ranges),
            rate(self.tolerance),
        )

    def preparation_in_words(self, notation: Notation) -> Iterator[str]:
        tails = (in_full(tail, notation) for tail in (self.winsorise_at, self.winsorise_issues_at))
        if self.last_payout:
            yield notation.say("Where no dividend is forecast, the last actual payout ratio is applied to earnings.")
        if "winsorise" in self.prepare:
            yield notation.say(
                "The price/earnings ratio, dividend yield, payout ratio and return on equity are winsorised at {1} in "
                "each tail.",
                next(tails),
            )
            if self.share_growth:
                yield notation.say("Growth in the number of shares is winsorised at {1}.", next(tails))
        if self.share_growth:
            yield notation.say("Share issues count as the extra retention that would give the same growth.")
        if "cap-return" in self.prepare:
            yield notation.say(
                "The initial return on equity is capped so that earnings do not end the horizon falling."
            )
