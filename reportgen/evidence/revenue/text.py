"""The revenue model's method in words, from the options that were used."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from reportgen.data.table import Table
from reportgen.evidence.common.extras import value_in
from reportgen.evidence.common.phrases import sentence_list
from reportgen.evidence.revenue.formulas import RATIOS
from reportgen.evidence.revenue.options import RevenueOptions
from reportgen.evidence.uncertainty.base import exactly
from reportgen.exhibits.values import in_sentence
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT, Unit


def paragraphs(terms: RevenueOptions, result: Table, notation: Notation) -> str:
    method = _Method(terms, result, notation)
    parts = [[*method.returns(), *method.asset_base()], method.tax(), method.smoothing(), method.financing()]
    return "\n\n".join(filter(None, (" ".join(sentences) for sentences in parts)))


@dataclass(frozen=True)
class _Method:
    terms: RevenueOptions
    result: Table
    notation: Notation

    def _given(self, name: str, unit: Unit = PERCENT) -> str:
        """An input as a reader sees it elsewhere: one value, or the range of its years."""
        quantity = self.terms.given[name].quantity
        quantity = replace(
            quantity, unit=unit, decimals=quantity.decimals if quantity.unit.scale == unit.scale else None
        )
        if not quantity.label:
            quantity = exactly(quantity, quantity.data)
        ends = [
            self.notation.number(end, unit, quantity.decimals) for end in (quantity.data.min(), quantity.data.max())
        ]
        return ends[0] if ends[0] == ends[1] else self.notation.say("between {1} and {2}", *ends)

    def _total(self, name: str) -> str:
        return self.notation.show(value_in(self.result, name))

    def returns(self) -> Iterator[str]:
        say, terms = self.notation.say, self.terms
        blocks = ["a return on the asset base", "depreciation", "operating expenditure"]
        blocks += ["an allowance for tax"] * bool(terms.tax_rate)
        yield say("Allowed revenue is the sum of {1}.", sentence_list(map(say, blocks), self.notation))
        rate = self._given("rate") + (f" ({say(terms.rate_basis)})" if terms.rate_basis else "")
        if terms.model.mid_year:
            yield say("Cash flows fall in the middle of each year, and the return is set so that they earn {1}.", rate)
        elif terms.indexation and not terms.deduct_indexation:
            yield say("Cash flows fall at the end of each year, and the opening base, once indexed, earns {1}.", rate)
        else:
            yield say("Cash flows fall at the end of each year, and the opening base earns {1}.", rate)
        yield say("The present value of revenue is {1}.", self._total("present_value"))

    def asset_base(self) -> Iterator[str]:
        say, terms = self.notation.say, self.terms
        if terms.indexation:
            yield say("The asset base is indexed by inflation of {1} a year.", self._given("inflation"))
        if terms.deduct_indexation:
            yield say("The nominal rate already pays for inflation, so the indexation is deducted from revenue.")
        if terms.model.inflates_plan:
            yield say("The plan is in opening prices, which we raise by {1} a year.", self._given("inflation"))
        if terms.asset_life:
            yield say(
                "Depreciation is in a straight line: over {1} years for the opening base, and over {2} years for new "
                "spending, from the year after it is made.",
                self._given("remaining_life" if terms.remaining_life else "asset_life", NUMBER),
                self._given("asset_life", NUMBER),
            )

    def tax(self) -> Iterator[str]:
        say, terms = self.notation.say, self.terms
        if not terms.tax_rate:
            return
        yield say(
            "Tax is charged at {1} on revenue less operating expenditure, tax depreciation and interest, and any loss "
            "is carried forward.",
            self._given("tax_rate"),
        )
        yield self._interest()
        if "tax_depreciation" not in terms.given:
            usual = "depreciation less indexation" if terms.indexation else "the depreciation of the asset base"
            yield say("Tax depreciation is taken to equal {1}.", say(usual))
        if terms.gamma:
            yield say(
                "The allowance is net of imputation credits, valued at {1} of the tax.", self._given("gamma", NUMBER)
            )

    def _interest(self) -> str:
        real = self.terms.model.inflates_debt_cost
        phrase = "Notional debt is {1} of the opening base, and costs {2}" + (" plus inflation." if real else ".")
        return self.notation.say(phrase, self._given("gearing"), self._given("cost_of_debt"))

    def smoothing(self) -> Iterator[str]:
        say, terms = self.notation.say, self.terms
        if not terms.smoothed:
            return
        yield say(
            "Smoothed revenue has the same present value. It starts at {1}, and then follows CPI−X with an X of {2}.",
            self._total("first_year_revenue"),
            self._total("x"),
        )
        if terms.current_revenue:
            yield say("In the first year it changes by {1} in real terms.", self._total("first_year_change"))

    def financing(self) -> Iterator[str]:
        say, terms = self.notation.say, self.terms
        if not terms.financed:
            return
        if not terms.tax_rate:
            yield self._interest()
        if terms.dividend_yield:
            yield say(
                "The financial ratios are those of a notional company that pays out {1} of its equity each year, and "
                "borrows what else it needs.",
                self._given("dividend_yield"),
            )
        else:
            yield say("The financial ratios are those of a notional company whose equity keeps it at that gearing.")
        if terms.index_linked_share:
            yield say("Of its debt, {1} is index-linked.", self._given("index_linked_share"))
        tested = {
            label: self.result.columns[f"{name}_met"].data
            for name, label in RATIOS.items()
            if f"{name}_threshold" in terms.given
        }
        if missed := [in_sentence(say(label)) for label, met in tested.items() if not met.all()]:
            yield say("In at least one year it misses the threshold for {1}.", sentence_list(missed, self.notation))
        elif tested:
            yield say("It meets every threshold in every year.")
