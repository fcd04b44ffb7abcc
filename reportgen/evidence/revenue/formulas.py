"""The specification of the revenue model: every line item, and its formula under each of the model's choices.

Those of the asset bases are in ``asset_bases``, and none is written anywhere else. The engine evaluates them, and the
workbook holds them as live cells. They are in the language of ``reportgen.engine.schedule``, with one row a year:

- a bare name is another line item, in the same year;
- ``given.name`` is an input, which is an option or a column of the plan;
- ``previous(x, first)`` is last year's ``x``, or ``first`` in the first year;
- ``initial(x)`` and ``final(x)`` are ``x`` in the first and the last year, and ``total(x)`` is its sum over all years.

The model rests on one identity. Whatever the choices, investors get back the opening asset base::

    opening asset base = present value of revenue - present value of spending + present value of the closing base

Spending includes any adjustments, since they are no return on the base, and any half-year's return on capex.
"""

from __future__ import annotations

from collections.abc import Iterator

from reportgen.engine.schedule import ScheduleSearch
from reportgen.evidence.revenue.asset_bases import asset_base, tax_base
from reportgen.evidence.revenue.choices import ModelChoices
from reportgen.evidence.revenue.line_items import FinancialRatio, LineItem

RATIOS = (
    FinancialRatio(
        name="gearing",
        label="Gearing",
        numerator="net_debt",
        denominator="closing_rab",
        measure="share",
        lower_is_better=True,
    ),
    FinancialRatio(
        name="interest_cover",
        label="Interest cover",
        numerator="(ffo + cash_interest)",
        denominator="cash_interest",
        measure="ratio",
    ),
    FinancialRatio(
        name="adjusted_interest_cover",
        label="Adjusted interest cover",
        numerator="(ffo + cash_interest - depreciation)",
        denominator="cash_interest",
        measure="ratio",
    ),
    FinancialRatio(
        name="ffo_to_net_debt",
        label="Funds from operations to net debt",
        numerator="ffo",
        denominator="net_debt",
        measure="share",
    ),
)

_SEARCH_FOR_X = ScheduleSearch(
    moving="smoothed_present_value",
    target="present_value",
    low=-0.9,
    high=0.9,
    cause="no X from -90% to 90% gives smoothed revenue the present value of the building blocks",
    remedy="Check current_revenue and first_year_change, or give x and let the first year's change follow.",
)


class RevenueModel(ModelChoices):
    """The line items that follow from the model's choices."""

    def line_items(self) -> Iterator[LineItem]:
        """Every line item, in the order of the result's columns."""
        yield from self._all_assets(asset_base(self))
        yield from self._allowed_revenue()
        yield from self._indices()
        yield from self._present_values()
        if self.smoothed:
            yield from self._smoothing()
        if "customers" in self.given:
            yield from self._bills()
        if self.tests_financeability:
            yield from self._notional_company()
            yield from self._financial_ratios()

    def class_line_items(self) -> Iterator[LineItem]:
        """The line items that are worked out for each class of asset, if there are classes."""
        if not self.by_class:
            return
        yield from asset_base(self)
        if self.has_tax_base:
            yield from tax_base(self)

    # 1. The asset bases, whose formulas are in ``asset_bases``

    def _all_assets(self, items: Iterator[LineItem]) -> Iterator[LineItem]:
        """An asset base's line items for the whole company: the sums over its classes, if it has any."""
        for item in items:
            if self.by_class:
                item = item._replace(formula=f"all_classes({item.name})")
            yield item

    # 2. The building blocks

    def _allowed_revenue(self) -> Iterator[LineItem]:
        """Add up the capital charge, operating expenditure, and any adjustments and allowance for tax."""
        yield LineItem("return_on_capital", "Return on capital", self._return_on_capital())
        yield LineItem("opex", "Operating expenditure", self.from_plan("opex"))
        for name, label in self.adjustments.items():
            yield LineItem(name, label, self.from_plan(name))
        blocks = [self.capital_charge, "opex", *self.adjustments]
        if "tax_rate" in self.given:
            yield from self._tax_allowance()
            blocks.append("tax_allowance")
        yield LineItem("revenue", "Allowed revenue", " + ".join(blocks))

    def _return_on_capital(self) -> str:
        """The return that earns investors the allowed rate, given when in the year the cash flows fall.

        At 10% on a base that opens and closes at 1,000, it is 100 at the year's end, or 100 / sqrt(1.1) = 95.35 if it
        comes in the middle of the year.
        """
        if not self.mid_year:
            if self.real_rate_on_indexed_base:
                return "given.rate * (opening_rab + indexation)"
            return "given.rate * opening_rab"

        # The mid-year cash flow that, with the closing base, repays the opening base and a year's return on it.
        cash_flow = "(opening_rab * (1 + discount_rate) - closing_rab) / sqrt(1 + discount_rate)"
        whole_return = f"{cash_flow} + closing_rab - opening_rab"
        if self.real_rate_on_indexed_base:
            return f"{whole_return} - indexation"
        return whole_return

    def _tax_allowance(self) -> Iterator[LineItem]:
        """Follow Australia's post-tax revenue model: the allowance is itself taxed, and is net of imputation credits.

        An income of 70 before the allowance, taxed at 30% with no credits, needs a taxable income of 70 / 0.7 = 100,
        and so an allowance of 30.
        """
        yield LineItem("interest", "Notional interest", f"given.gearing * opening_rab * {self.cost_of_debt}")

        if self.has_tax_base:
            yield from self._all_assets(tax_base(self))
        else:
            yield LineItem("tax_depreciation", "Tax depreciation", self._tax_depreciation_without_base())

        # Operating expenditure is both in revenue and deductible, so it drops out.
        receipts = [self.capital_charge, *self.adjustments]
        if "contributions" in self.given:
            receipts.append("contributions")
        income = f"{' + '.join(receipts)} - tax_depreciation - interest - previous(tax_loss, 0)"
        yield LineItem("income_before_allowance", "Income before the tax allowance", income)
        yield LineItem("tax_loss", "Tax loss carried forward", "at_least(-income_before_allowance, 0)")

        if "gamma" in self.given:
            taxable_income = "at_least(income_before_allowance, 0) / (1 - given.tax_rate * (1 - given.gamma))"
            allowance = "tax_payable * (1 - given.gamma)"
        else:
            taxable_income = "at_least(income_before_allowance, 0) / (1 - given.tax_rate)"
            allowance = "tax_payable"
        yield LineItem("taxable_income", "Taxable income", taxable_income)
        yield LineItem("tax_payable", "Tax payable", "taxable_income * given.tax_rate")
        yield LineItem("tax_allowance", "Tax allowance", allowance)

    def _tax_depreciation_without_base(self) -> str:
        """The plan's own figures or, failing those, what adds up over the assets' lives to their cost."""
        if "tax_depreciation" in self.given:
            return self.from_plan("tax_depreciation")
        if self.indexed:
            return "depreciation - indexation"
        return "depreciation"

    # 3. Time, prices and present values

    def _indices(self) -> Iterator[LineItem]:
        """Count the years from 1, and compound inflation from the start of the first, where the model needs them."""
        if "asset_life" in self.given or self.has_tax_base:
            yield LineItem("period", "Year of the control", "previous(period, 0) + 1", "count")
        if "inflation" in self.given:
            yield LineItem("price_index", "Price index", "previous(price_index, 1) * (1 + given.inflation)", "index")

    def _present_values(self) -> Iterator[LineItem]:
        """Discount revenue, spending and the closing base to the start of the first year, at the allowed rate."""
        if self.real_rate_on_indexed_base:
            # The amounts are in the prices of each year, so they are discounted at the nominal equivalent.
            yield LineItem("discount_rate", "Discount rate", "nominal(given.rate, given.inflation)", "rate")
        else:
            yield LineItem("discount_rate", "Discount rate", "given.rate", "rate")

        # The discount factor is that of the cash flows. The closing base always stands at the year's end.
        if self.mid_year:
            year_end_factor = "discount_factor / sqrt(1 + discount_rate)"
            discount_factor = f"previous({year_end_factor}, 1) / sqrt(1 + discount_rate)"
        else:
            year_end_factor = "discount_factor"
            discount_factor = "previous(discount_factor, 1) / (1 + discount_rate)"
        yield LineItem("discount_factor", "Discount factor", discount_factor, "index")

        revenue = "total(revenue * discount_factor)"
        outgoings = ["opex", self.additions, *self.adjustments]
        if "tax_rate" in self.given:
            outgoings.append("tax_allowance")
        spending = f"total(({' + '.join(outgoings)}) * discount_factor)"
        closing = f"final(closing_rab * {year_end_factor})"
        yield LineItem("present_value", "Present value of revenue", revenue, yearly=False)
        yield LineItem("present_value_of_spending", "Present value of spending", spending, yearly=False)
        yield LineItem("present_value_of_closing_rab", "Present value of the closing asset base", closing, yearly=False)
        if self.adjustments:
            adjustments = f"total(({' + '.join(self.adjustments)}) * discount_factor)"
            yield LineItem("present_value_of_adjustments", "Present value of adjustments", adjustments, yearly=False)

    # 4. Smoothing

    def _smoothing(self) -> Iterator[LineItem]:
        """Put revenue on a CPI-X path that has the same present value as the building blocks.

        That one condition ties the first year's revenue to X. Given X, the first year follows from it directly.
        Otherwise X is searched for.
        """
        if "inflation" not in self.given:
            growth = "(1 - x)"
        elif self.additive_x:
            growth = "((1 + given.inflation) - x)"
        else:
            growth = "(1 + given.inflation) * (1 - x)"
        yield LineItem("revenue_path", "Path of revenue", f"if_first(1, previous(revenue_path) * {growth})", "index")
        yield LineItem("smoothed_revenue", "Smoothed revenue", "first_year_revenue * revenue_path")

        if "inflation" in self.given:
            unchanged_in_real_terms = "given.current_revenue * initial((1 + given.inflation))"
        else:
            unchanged_in_real_terms = "given.current_revenue"

        x: str | ScheduleSearch
        if "x" in self.given:
            x = "given.x"
            first_year = "present_value / total(revenue_path * discount_factor)"
        elif "first_year_change" in self.given:
            x = _SEARCH_FOR_X
            first_year = f"{unchanged_in_real_terms} * (1 + given.first_year_change)"
        else:
            # The first year then changes by CPI-X like every other.
            x = _SEARCH_FOR_X
            first_year = f"given.current_revenue * initial({growth})"
        yield LineItem("first_year_revenue", "Revenue in the first year", first_year, yearly=False)
        if self.x_by_year:
            yield LineItem("x", "X factor", "if_first(empty, given.x)", "change")
        else:
            yield LineItem("x", "X factor", x, "change", yearly=False)

        if "current_revenue" in self.given:
            change = f"first_year_revenue / ({unchanged_in_real_terms}) - 1"
            yield LineItem("first_year_change", "Real change in the first year", change, "change", yearly=False)
        present_value = "total(smoothed_revenue * discount_factor)"
        yield LineItem("smoothed_present_value", "Present value of smoothed revenue", present_value, yearly=False)

    # 5. Bills

    def _bills(self) -> Iterator[LineItem]:
        """Share revenue among the customers. The ``multiple`` turns a unit such as £m into pounds."""
        billed = self.collected_revenue
        if "bill_share" in self.given:
            billed += " * given.bill_share"
        if "multiple" in self.given:
            billed += " * given.multiple"
        yield LineItem("bill", "Bill per customer", f"{billed} / given.customers", "bill")

        if "current_bill" in self.given:
            change = "bill - previous(bill, given.current_bill)"
        else:
            change = "bill - previous(bill)"
        yield LineItem("bill_change", "Change in the bill", change, "bill")

    # 6. Financeability

    def _notional_company(self) -> Iterator[LineItem]:
        """Work out the interest, funds from operations and debt of a company that starts at the notional gearing.

        If its dividends are fixed, it borrows whatever else it needs. Otherwise its equity keeps it at that gearing.
        """
        yield LineItem("opening_net_debt", "Opening net debt", "previous(net_debt, given.gearing * opening_rab)")

        # The inflation on index-linked debt is added to the principal, and not paid in cash.
        if "index_linked_share" in self.given:
            accretion = "opening_net_debt * given.index_linked_share * given.inflation"
            yield LineItem("accretion", "Accretion of index-linked debt", accretion)
            cash_interest = f"opening_net_debt * {self.cost_of_debt} - accretion"
            debt_brought_forward = "opening_net_debt + accretion"
        else:
            cash_interest = f"opening_net_debt * {self.cost_of_debt}"
            debt_brought_forward = "opening_net_debt"
        yield LineItem("cash_interest", "Cash interest", cash_interest)

        if "tax_rate" in self.given:
            ffo = f"{self.collected_revenue} - opex - cash_interest - tax_payable"
        else:
            ffo = f"{self.collected_revenue} - opex - cash_interest"
        yield LineItem("ffo", "Funds from operations", ffo)

        if "dividend_yield" in self.given:
            dividends = "given.dividend_yield * at_least(opening_rab - opening_net_debt, 0)"
            yield LineItem("dividends", "Dividends", dividends)
            net_debt = f"{debt_brought_forward} + {self.net_capex} + dividends - ffo"
        else:
            net_debt = "given.gearing * closing_rab"
        yield LineItem("net_debt", "Closing net debt", net_debt)

    def _financial_ratios(self) -> Iterator[LineItem]:
        """Work out each ratio, and test those that have a threshold. The company is financeable if it misses none."""
        for ratio in RATIOS:
            yield LineItem(ratio.name, ratio.label, f"{ratio.numerator} / {ratio.denominator}", ratio.measure)

        for ratio in self.tested_ratios:
            if ratio.lower_is_better:
                is_met = f"{ratio.name} <= given.{ratio.name}_threshold"
            else:
                # With net cash the ratios turn negative, though the company could hardly be sounder.
                is_met = f"{ratio.name} >= given.{ratio.name}_threshold or {ratio.denominator} < 0"
            yield LineItem(f"{ratio.name}_met", f"{ratio.label}: threshold met", is_met, "flag")

        if self.tested_ratios:
            misses = " + ".join(f"if({ratio.name}_met, 0, 1)" for ratio in self.tested_ratios)
            yield LineItem("financeable", "Every threshold met", f"total({misses}) = 0", "flag", yearly=False)

    @property
    def tested_ratios(self) -> list[FinancialRatio]:
        """The ratios that have a threshold."""
        return [ratio for ratio in RATIOS if f"{ratio.name}_threshold" in self.given]
