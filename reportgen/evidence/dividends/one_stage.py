"""The one-stage dividend growth model, for a table of companies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar, Literal, NamedTuple

from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, TableOption
from reportgen.engine.formula.functions.dividends import common_currency
from reportgen.evidence.common.phrases import format_range
from reportgen.evidence.common.row_options import NumberColumn, RateColumn, append_results, formula_field
from reportgen.evidence.dividends.base import ImpliedReturns
from reportgen.evidence.dividends.reasons import (
    GROWTH_TOO_HIGH,
    GROWTH_TOO_LOW,
    NEGATIVE_DIVIDEND,
    PRICE_NOT_POSITIVE,
    RowReasons,
    unsolved_sentence,
)
from reportgen.faults import InputError
from reportgen.notation import Notation
from reportgen.units import PERCENT


class YieldConvention(NamedTuple):
    """How the yield in the model follows from the one that is given."""

    formula: str
    """In terms of the ``given`` yield and ``growth``."""
    tex: str
    sentence: str


_CONVENTIONS_BY_TIMING = {
    "prospective": YieldConvention(
        formula="given",
        tex=r"\frac{D_1}{P}",
        sentence="The yield is prospective: next year's dividend over the price.",
    ),
    "historical": YieldConvention(
        formula="given",
        tex=r"\frac{D_0}{P}",
        sentence="The yield is historical: last year's dividend over the price.",
    ),
    "full-year-growth": YieldConvention(
        formula="prospective_yield(given, growth)",
        tex=r"\frac{D_0 (1 + g)}{P}",
        sentence="The yield is made prospective by adding a year's growth to last year's dividend.",
    ),
    "half-year-growth": YieldConvention(
        formula="half_year_yield(given, growth)",
        tex=r"\frac{D_0 (1 + g / 2)}{P}",
        sentence="Half a year's growth is added to last year's dividend, to allow for payments through the year.",
    ),
}


class OneStage(ImpliedReturns):
    """The cost of equity of each company as its dividend yield plus one rate of growth."""

    default_label = "One-stage dividend model"

    measures: ClassVar[Sequence[str]] = ("dividend_yield", "growth", "cost_of_equity")

    companies: TableOption = Field(description="The table, with one row a company or observation.")
    growth: RateColumn = formula_field("growth", "Dividend growth for ever: a rate, a column or a formula.")
    dividend_yield: RateColumn | None = Field(None, description="The dividend yield, unless `dividend` is given.")
    dividend: NumberColumn | None = Field(None, description="The dividend a share, to be divided by `price`.")
    price: NumberColumn | None = Field(None, description="The share price, ex dividend.")
    timing: Literal["prospective", "historical", "full-year-growth", "half-year-growth"] = Field(
        "prospective",
        description="Which dividend is given. `prospective`: next year's. `historical`: last year's, used as it is. "
        "`full-year-growth` and `half-year-growth`: last year's, to be grown.",
    )

    @property
    def _convention(self) -> YieldConvention:
        return _CONVENTIONS_BY_TIMING[self.timing]

    def estimate(self, run: Run) -> Table:
        options = (self.growth, self.dividend_yield, self.dividend, self.price)
        inputs = [column for column in options if column is not None]
        reasons = RowReasons(len(self.companies))
        reasons.require_present(*inputs)
        given_yield = self._given_yield(reasons)
        reasons.add(given_yield.data < 0, NEGATIVE_DIVIDEND)
        # With no yield, the cost of equity would be the growth rate itself.
        reasons.add(given_yield.data == 0, GROWTH_TOO_HIGH)
        reasons.add(self.growth.data <= -1, GROWTH_TOO_LOW)

        terms = {
            "row": self.companies.keys,
            "given": reasons.mask_column(given_yield),
            "growth": reasons.mask_column(self.growth),
        }
        formula = self._convention.formula
        dividend_yield = run.quantity(formula, Table(terms))
        cost_of_equity = run.quantity(f"one_stage_return({formula}, growth)", Table(terms))
        results = {
            "dividend_yield": Quantity(dividend_yield.data, PERCENT, "Dividend yield"),
            "growth": Quantity(self.growth.data, self.growth.unit, "Growth"),
            "cost_of_equity": replace(cost_of_equity, label="Cost of equity", keys=None),
        }
        table = append_results(self.companies, inputs, results)
        return self.account_for_rows(table, reasons, run, label="Cost of equity from the one-stage dividend model")

    def _given_yield(self, reasons: RowReasons) -> Quantity:
        """The option ``dividend_yield``, or else ``dividend`` over ``price``. Any other combination is refused."""
        if self.dividend_yield and not self.dividend and not self.price:
            return self.dividend_yield
        if self.dividend and self.price and not self.dividend_yield:
            common_currency([self.dividend, self.price])
            reasons.add(self.price.data <= 0, PRICE_NOT_POSITIVE)
            return Quantity(self.dividend.data / reasons.mask(self.price.data), PERCENT)
        cause = "it needs a dividend yield, or else a dividend and a price"
        raise InputError(cause, "Name the columns: either dividend_yield: alone, or both dividend: and price:.")

    def describe(self, result: Table, notation: Notation) -> str:
        sentences = (
            notation.say(
                "If dividends grow at one rate for ever, the cost of equity, r, is the yield of the dividend, D, on "
                "the share price, P, plus that growth, g."
            ),
            notation.say(self._convention.sentence),
            notation.say("Growth is {1} a year.", format_range(self.growth, notation)),
            unsolved_sentence(result, notation),
        )
        return " ".join(filter(None, sentences))

    def equations(self) -> list[str]:
        return [f"r = {self._convention.tex} + g"]
