"""The revenue model's method in words, from the options that were used."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from reportgen.data.table import Quantity, Table
from reportgen.data.years import year_before
from reportgen.evidence.common.extras import extra_value
from reportgen.evidence.common.phrases import sentence_list
from reportgen.evidence.revenue.inputs import RevenueInputs
from reportgen.evidence.uncertainty.exact_values import with_exact_decimals
from reportgen.exhibits.values import in_sentence
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT, Unit


@dataclass(frozen=True)
class RevenueDescription:
    """Writes the method paragraphs for one result of the revenue model."""

    options: RevenueInputs
    result: Table
    notation: Notation

    def paragraphs(self) -> str:
        """A paragraph on the return and the asset base, and one each on tax, smoothing and financeability if used."""
        paragraphs = [" ".join([*self._return_sentences(), *self._asset_base_sentences()])]
        if self.options.tax_rate:
            paragraphs.append(" ".join(self._tax_sentences()))
        if self.options.smoothed:
            paragraphs.append(" ".join(self._smoothing_sentences()))
        if "customers" in self.options.given:  # a paragraph of its own would renumber published documents
            paragraphs[-1] = f"{paragraphs[-1]} {self._bills_sentence()}".rstrip()
        if self.options.tests_financeability:
            paragraphs.append(" ".join(self._financeability_sentences()))
        return "\n\n".join(filter(None, paragraphs))

    def _return_sentences(self) -> Iterator[str]:
        say = self.notation.say
        options = self.options
        blocks = ["a return on the asset base", "depreciation", "operating expenditure"]
        if options.tax_rate:
            blocks.append("an allowance for tax")
        yield say("Allowed revenue is the sum of {1}.", sentence_list(map(say, blocks), self.notation))
        if options.model.adjustments:
            yield say(Spoken("To these we add {1}."), self._list_of_items(options.model.adjustments))

        rate = self._show_input("rate")
        if options.rate_basis:
            rate += f" ({say(options.rate_basis)})"
        if options.model.mid_year:
            yield say("Cash flows fall in the middle of each year, and the return is set so that they earn {1}.", rate)
        elif options.model.real_rate_on_indexed_base:
            yield say("Cash flows fall at the end of each year, and the opening base, once indexed, earns {1}.", rate)
        else:
            yield say("Cash flows fall at the end of each year, and the opening base earns {1}.", rate)
        yield say("The present value of revenue is {1}.", self._show_total("present_value"))

    def _asset_base_sentences(self) -> Iterator[str]:
        say = self.notation.say
        options = self.options
        if options.indexation:
            yield say("The asset base is indexed by inflation of {1} a year.", self._show_input("inflation"))
        if options.deduct_indexation:
            yield say("The nominal rate already pays for inflation, so the indexation is deducted from revenue.")
        if options.inflated_columns:
            yield self._prices_sentence()
        if "contributions" in options.given:
            yield say("What customers contribute is taken off the spending that enters the base.")
        if options.model.mid_year_capex:
            yield say("Net capital expenditure falls in mid-year, and enters the base with half a year's real return.")
        if options.net_depreciation:
            yield say("The plan states depreciation net of indexation.")
        if options.asset_classes:
            yield say(
                "Each class of asset is depreciated in a straight line: its opening value over its remaining life, and "
                "new spending over its standard life, from the year after it is made."
            )
        if options.undepreciated:
            yield say(Spoken("We do not depreciate {1}."), sentence_list(options.undepreciated, self.notation))
        if options.asset_life:
            life_of_opening_base = "remaining_life" if options.remaining_life else "asset_life"
            yield say(
                "Depreciation is in a straight line: over {1} years for the opening base, and over {2} years for new "
                "spending, from the year after it is made.",
                self._show_input(life_of_opening_base, NUMBER),
                self._show_input("asset_life", NUMBER),
            )

    def _prices_sentence(self) -> str:
        say = self.notation.say
        options = self.options
        inflation = self._show_input("inflation")
        is_all_real = len(options.inflated_columns) == len(options.plan_amounts)
        plain = Spoken("The plan is in opening prices, which we raise by {1} a year.")
        price_base = options.price_base
        if not price_base and self.notation.can_say_instead("{1} prices", plain if is_all_real else "opening prices"):
            price_base = year_before(options.plan.labels[0])
        if is_all_real and not price_base:
            return say(plain, inflation)
        prices = say("{1} prices", price_base) if price_base else say("opening prices")
        if is_all_real:
            return say(Spoken("The plan is in {1}, which we raise by {2} a year."), prices, inflation)
        columns = self._list_of_items(options.inflated_columns)
        phrase = Spoken(
            "The plan gives {1} in {2}, which we raise by {3} a year, and the rest in the prices of each year."
        )
        return say(phrase, columns, prices, inflation)

    def _list_of_items(self, names: Iterable[str]) -> str:
        labels = [in_sentence(self.notation.say(self.result.column(name).label)) for name in names]
        return sentence_list(labels, self.notation)

    def _tax_sentences(self) -> Iterator[str]:
        say = self.notation.say
        options = self.options
        yield say(
            "Tax is charged at {1} on revenue less operating expenditure, tax depreciation and interest, and any loss "
            "is carried forward.",
            self._show_input("tax_rate"),
        )
        yield self._debt_sentence()
        if "contributions" in options.given:
            yield say("Customers' contributions are taxed as income.")
        if options.has_tax_base:
            yield say(
                "The tax asset base is at historic cost. It takes capital expenditure less disposals, and is "
                "depreciated in a straight line from the following year."
            )
        elif "tax_depreciation" not in options.given:
            if options.indexation:
                stand_in = say("depreciation less indexation")
            else:
                stand_in = say("the depreciation of the asset base")
            yield say("Tax depreciation is taken to equal {1}.", stand_in)
        if options.gamma:
            gamma = self._show_input("gamma", NUMBER)
            yield say("The allowance is net of imputation credits, valued at {1} of the tax.", gamma)

    def _debt_sentence(self) -> str:
        if self.options.model.inflates_debt_cost:
            phrase = "Notional debt is {1} of the opening base, and costs {2} plus inflation."
        else:
            phrase = "Notional debt is {1} of the opening base, and costs {2}."
        return self.notation.say(phrase, self._show_input("gearing"), self._show_input("cost_of_debt"))

    def _smoothing_sentences(self) -> Iterator[str]:
        say = self.notation.say
        x = self._show_input("x") if self.options.model.x_by_year else self._show_total("x")
        yield say(
            "Smoothed revenue has the same present value. It starts at {1}, and then follows CPI−X with an X of {2}.",
            self._show_total("first_year_revenue"),
            x,
        )
        if self.options.current_revenue:
            yield self._first_year_sentence()

    def _first_year_sentence(self) -> str:
        notation = self.notation
        change = extra_value(self.result, "first_year_change")
        size = notation.show(replace(change, data=abs(change.data)))
        plain = "In the first year it changes by {1} in real terms."
        directed = "In the first year it rises by {1} in real terms."
        if change.data < 0:
            directed = "In the first year it falls by {1} in real terms."
        if re.search("[1-9]", size) and notation.can_say_instead(directed, plain):
            return notation.say(directed, size)
        return notation.say(plain, notation.show(change))

    def _bills_sentence(self) -> str:
        fillers = [self._show_range(self.options.customer_count)]
        phrase = "The bill per customer is revenue divided by the number of customers, which is {1}."
        if "bill_share" in self.options.given:
            fillers.append(self._show_input("bill_share"))
            phrase = "The bill per customer is {2} of revenue, divided by the number of customers, which is {1}."
        if not self.notation.can_say(phrase):
            return ""
        return self.notation.say(phrase, *fillers)

    def _financeability_sentences(self) -> Iterator[str]:
        say = self.notation.say
        options = self.options
        # Where there is a paragraph on tax, it has described the debt already.
        if not options.tax_rate:
            yield self._debt_sentence()
        if options.dividend_yield:
            yield say(
                "The financial ratios are those of a notional company that pays out {1} of its equity each year, and "
                "borrows what else it needs.",
                self._show_input("dividend_yield"),
            )
        else:
            yield say("The financial ratios are those of a notional company whose equity keeps it at that gearing.")
        if options.index_linked_share:
            yield say("Of its debt, {1} is index-linked.", self._show_input("index_linked_share"))

        missed = []
        for ratio in options.model.tested_ratios:
            if not self.result.columns[f"{ratio.name}_met"].data.all():
                missed.append(in_sentence(say(ratio.label)))
        if missed:
            yield say("In at least one year it misses the threshold for {1}.", sentence_list(missed, self.notation))
        elif options.model.tested_ratios:
            yield say("It meets every threshold in every year.")

    def _show_input(self, name: str, unit: Unit = PERCENT) -> str:
        """Print an input as a reader sees it elsewhere: as one value, or as the range of its years."""
        quantity = self.options.given[name].quantity
        # Decimals count on the unit's own scale, so those of 0.25 do not suit 25%.
        decimals = quantity.decimals if quantity.unit.scale == unit.scale else None
        quantity = replace(quantity, unit=unit, decimals=decimals)
        if not quantity.label:
            # It was typed into the option, and so is printed nowhere else.
            quantity = with_exact_decimals(quantity, quantity.data)
        return self._show_range(quantity)

    def _show_range(self, quantity: Quantity) -> str:
        lowest = self.notation.number(quantity.data.min(), quantity.unit, quantity.decimals)
        highest = self.notation.number(quantity.data.max(), quantity.unit, quantity.decimals)
        if lowest == highest:
            return lowest
        return self.notation.say("between {1} and {2}", lowest, highest)

    def _show_total(self, name: str) -> str:
        return self.notation.show(extra_value(self.result, name))
