"""The one-stage dividend growth model, for a table of companies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar, Literal

from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, TableOption
from reportgen.engine.formula.functions.dividends import one_currency
from reportgen.evidence.common.phrases import spread
from reportgen.evidence.common.row_options import NumberColumn, RateColumn, by_default, with_results
from reportgen.evidence.dividends.base import (
    COLLAPSE,
    NEGATIVE_DIVIDEND,
    UNBOUNDED,
    UNPRICED,
    ImpliedReturns,
    Reasons,
    unsolved_sentence,
)
from reportgen.faults import InputError
from reportgen.notation import Notation
from reportgen.units import PERCENT

_YIELDS = {
    "prospective": ("given", r"\frac{D_1}{P}", "The yield is prospective: next year's dividend over the price."),
    "historical": ("given", r"\frac{D_0}{P}", "The yield is historical: last year's dividend over the price."),
    "full-year-growth": (
        "prospective_yield(given, growth)",
        r"\frac{D_0 (1 + g)}{P}",
        "The yield is made prospective by adding a year's growth to last year's dividend.",
    ),
    "half-year-growth": (
        "half_year_yield(given, growth)",
        r"\frac{D_0 (1 + g / 2)}{P}",
        "Half a year's growth is added to last year's dividend, to allow for payments through the year.",
    ),
}


class OneStage(ImpliedReturns):
    """The cost of equity of each company as its dividend yield plus one rate of growth."""

    measures: ClassVar[Sequence[str]] = ("dividend_yield", "growth", "cost_of_equity")

    companies: TableOption = Field(description="The table, with one row a company or observation.")
    growth: RateColumn = by_default("growth", "Dividend growth for ever: a rate, a column or a formula.")
    dividend_yield: RateColumn | None = Field(None, description="The dividend yield, unless `dividend` is given.")
    dividend: NumberColumn | None = Field(None, description="The dividend a share, to be divided by `price`.")
    price: NumberColumn | None = Field(None, description="The share price, ex dividend.")
    timing: Literal["prospective", "historical", "full-year-growth", "half-year-growth"] = Field(
        "prospective",
        description="Which dividend is given. `prospective`: next year's. `historical`: last year's, used as it is. "
        "`full-year-growth` and `half-year-growth`: last year's, to be grown.",
    )

    def estimate(self, run: Run) -> Table:
        reasons = Reasons(len(self.companies))
        reasons.require(self.growth, self.dividend_yield, self.dividend, self.price)
        given = self._given_yield(reasons)
        reasons.add(given.data < 0, NEGATIVE_DIVIDEND)
        reasons.add(given.data == 0, UNBOUNDED)
        reasons.add(self.growth.data <= -1, COLLAPSE)
        inputs = {"given": reasons.masked_column(given), "growth": reasons.masked_column(self.growth)}
        sound = Table({"row": self.companies.keys, **inputs})
        formula = _YIELDS[self.timing][0]
        results = {
            "dividend_yield": Quantity(run.quantity(formula, sound).data, PERCENT, "Dividend yield"),
            "growth": Quantity(self.growth.data, self.growth.unit, "Growth"),
            "cost_of_equity": replace(
                run.quantity(f"one_stage_return({formula}, growth)", sound), label="Cost of equity", keys=None
            ),
        }
        used = filter(None, (self.growth, self.dividend_yield, self.dividend, self.price))
        table = with_results(self.companies, used, results)
        return self.accounted(table, reasons, run, "Cost of equity from the one-stage dividend model")

    def _given_yield(self, reasons: Reasons) -> Quantity:
        if self.dividend_yield and not self.dividend and not self.price:
            return self.dividend_yield
        if self.dividend_yield or not self.dividend or not self.price:
            cause = "it needs a dividend yield, or else a dividend and a price"
            raise InputError(cause, "Name the columns: either dividend_yield: alone, or both dividend: and price:.")
        one_currency([self.dividend, self.price])
        reasons.add(self.price.data <= 0, UNPRICED)
        return Quantity(self.dividend.data / reasons.masked(self.price.data), PERCENT)

    def describe(self, result: Table, notation: Notation) -> str:
        sentences = (
            notation.say(
                "If dividends grow at one rate for ever, the cost of equity, r, is the yield of the dividend, D, on "
                "the share price, P, plus that growth, g."
            ),
            notation.say(_YIELDS[self.timing][2]),
            notation.say("Growth is {1} a year.", spread(self.growth, notation)),
            unsolved_sentence(result, notation),
        )
        return " ".join(filter(None, sentences))

    def equations(self) -> list[str]:
        return [f"r = {_YIELDS[self.timing][1]} + g"]
