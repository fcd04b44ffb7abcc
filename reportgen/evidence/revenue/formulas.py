"""The specification of the revenue model: every line item, and its formula under each of the model's choices.

The formulas are written nowhere else. The engine evaluates them, and the workbook holds them as live cells. They are
in the language of ``reportgen.engine.schedule``, with one row a year:

- a bare name is another line item, in the same year;
- ``given.name`` is an input, which is an option or a column of the plan;
- ``previous(x, first)`` is last year's ``x``, or ``first`` in the first year;
- ``initial(x)`` and ``final(x)`` are ``x`` in the first and the last year, and ``total(x)`` is its sum over all years.

The model rests on one identity. Whatever the choices, investors get back the opening asset base::

    opening asset base = present value of revenue - present value of spending + present value of the closing base
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from reportgen.engine.schedule import ScheduleSearch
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


@dataclass(frozen=True)
class RevenueModel:
    """The choices that decide which line items there are, and what their formulas are."""

    given: Collection[str]
    """The names of the inputs."""
    indexed: bool
    """The asset base rises with inflation."""
    deducts_indexation: bool
    """The indexation comes off revenue, because a nominal rate has already paid for inflation."""
    inflates_plan: bool
    """The plan is in opening prices, and the results are in those of each year."""
    inflates_debt_cost: bool
    """The cost of debt is real, and the results are in the prices of each year."""
    mid_year: bool
    """Cash flows fall in the middle of each year, and not at its end."""
    smoothed: bool
    """Customers pay a CPI-X path of revenue in place of each year's building blocks."""
    additive_x: bool
    """Smoothed revenue grows by 1 + CPI - X, and not by (1 + CPI)(1 - X)."""
    tests_financeability: bool
    """The notional company's debt and financial ratios are worked out."""

    def line_items(self) -> Iterator[LineItem]:
        """Every line item, in the order of the result's columns."""
        yield from self._asset_base()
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

    # Terms that several parts of the model use

    @property
    def collected_revenue(self) -> str:
        """The line item that customers pay."""
        return "smoothed_revenue" if self.smoothed else "revenue"

    @property
    def real_rate_on_indexed_base(self) -> bool:
        """Whether investors are paid for inflation through the growth of the asset base, and not through the rate."""
        return self.indexed and not self.deducts_indexation

    @property
    def _net_capex(self) -> str:
        if "disposals" in self.given:
            return "(capex - disposals)"
        return "capex"

    @property
    def _cost_of_debt(self) -> str:
        if self.inflates_debt_cost:
            return "nominal(given.cost_of_debt, given.inflation)"
        return "given.cost_of_debt"

    @property
    def _capital_charge(self) -> str:
        """The return on capital and the return of capital."""
        if self.deducts_indexation:
            return "return_on_capital + depreciation - indexation"
        return "return_on_capital + depreciation"

    def _from_plan(self, column: str) -> str:
        """A column of the plan, in the prices of the results."""
        if self.inflates_plan:
            return f"given.{column} * price_index"
        return f"given.{column}"

    # 1. The regulatory asset base

    def _asset_base(self) -> Iterator[LineItem]:
        """Roll the asset base forward: each year opens where the last one closed."""
        yield LineItem("opening_rab", "Opening asset base", "previous(closing_rab, given.opening_rab)")
        if self.indexed:
            yield LineItem("indexation", "Indexation", "opening_rab * given.inflation")
        yield LineItem("capex", "Capital expenditure", self._from_plan("capex"))
        if "disposals" in self.given:
            yield LineItem("disposals", "Disposals", self._from_plan("disposals"))
        yield LineItem("depreciation", "Depreciation", self._depreciation())

        if self.indexed:
            closing_rab = f"opening_rab + indexation + {self._net_capex} - depreciation"
        else:
            closing_rab = f"opening_rab + {self._net_capex} - depreciation"
        yield LineItem("closing_rab", "Closing asset base", closing_rab)

    def _depreciation(self) -> str:
        """The plan's own figures or, given an asset life, a straight line on the opening base and on new assets.

        ``earlier`` sums over the spending of past years, each ``elapsed`` years old, so an asset is first depreciated
        in the year after it is bought. Over a life of 2.5 years, 50 spent in year 1 gives 20, 20 and 10 from year 2.
        """
        if "asset_life" not in self.given:
            return self._from_plan("depreciation")

        if "remaining_life" in self.given:
            opening_assets = "straight_line(given.opening_rab, given.remaining_life, period)"
        else:
            opening_assets = "straight_line(given.opening_rab, given.asset_life, period)"

        if self.indexed:
            # Each asset is written off in opening prices, and the charge is then raised to this year's prices.
            new_assets = f"earlier(straight_line({self._net_capex} / price_index, given.asset_life, elapsed))"
            return f"({opening_assets} + {new_assets}) * price_index"
        new_assets = f"earlier(straight_line({self._net_capex}, given.asset_life, elapsed))"
        return f"({opening_assets} + {new_assets})"

    # 2. The building blocks

    def _allowed_revenue(self) -> Iterator[LineItem]:
        """Add up the capital charge, operating expenditure and any allowance for tax."""
        yield LineItem("return_on_capital", "Return on capital", self._return_on_capital())
        yield LineItem("opex", "Operating expenditure", self._from_plan("opex"))
        if "tax_rate" in self.given:
            yield from self._tax_allowance()
            revenue = f"{self._capital_charge} + opex + tax_allowance"
        else:
            revenue = f"{self._capital_charge} + opex"
        yield LineItem("revenue", "Allowed revenue", revenue)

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
        yield LineItem("interest", "Notional interest", f"given.gearing * opening_rab * {self._cost_of_debt}")

        if "tax_depreciation" in self.given:
            tax_depreciation = self._from_plan("tax_depreciation")
        elif self.indexed:
            tax_depreciation = "depreciation - indexation"
        else:
            tax_depreciation = "depreciation"
        yield LineItem("tax_depreciation", "Tax depreciation", tax_depreciation)

        # Operating expenditure is both in revenue and deductible, so it drops out.
        income = f"{self._capital_charge} - tax_depreciation - interest - previous(tax_loss, 0)"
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

    # 3. Time, prices and present values

    def _indices(self) -> Iterator[LineItem]:
        """Count the years from 1, and compound inflation from the start of the first, where the model needs them."""
        if "asset_life" in self.given:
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
        if "tax_rate" in self.given:
            spending = f"total((opex + {self._net_capex} + tax_allowance) * discount_factor)"
        else:
            spending = f"total((opex + {self._net_capex}) * discount_factor)"
        closing = f"final(closing_rab * {year_end_factor})"
        yield LineItem("present_value", "Present value of revenue", revenue, yearly=False)
        yield LineItem("present_value_of_spending", "Present value of spending", spending, yearly=False)
        yield LineItem("present_value_of_closing_rab", "Present value of the closing asset base", closing, yearly=False)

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
        yield LineItem("x", "X factor", x, "share", yearly=False)

        if "current_revenue" in self.given:
            change = f"first_year_revenue / ({unchanged_in_real_terms}) - 1"
            yield LineItem("first_year_change", "Real change in the first year", change, "share", yearly=False)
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
            cash_interest = f"opening_net_debt * {self._cost_of_debt} - accretion"
            debt_brought_forward = "opening_net_debt + accretion"
        else:
            cash_interest = f"opening_net_debt * {self._cost_of_debt}"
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
            net_debt = f"{debt_brought_forward} + {self._net_capex} + dividends - ffo"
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
