"""The building blocks of allowed revenue, as the formulas of a schedule. They are written nowhere else."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from reportgen.engine.schedule import Search

Measure = Literal["money", "rate", "share", "index", "ratio", "bill", "flag"]
RATIOS = {
    "gearing": "Gearing",
    "interest_cover": "Interest cover",
    "adjusted_interest_cover": "Adjusted interest cover",
    "ffo_to_net_debt": "Funds from operations to net debt",
}
_SEARCH_FOR_X = Search(
    "smoothed_present_value",
    "present_value",
    -0.9,
    0.9,
    "no X from -90% to 90% gives smoothed revenue the present value of the building blocks",
    "Check current_revenue and first_year_change, or give x and let the first year's change follow.",
)


class LineItem(NamedTuple):
    name: str
    label: str
    formula: str | Search
    measure: Measure = "money"
    yearly: bool = True
    """A column; otherwise a single value."""


@dataclass(frozen=True)
class RevenueModel:
    """The choices that decide which blocks there are, and their formulas."""

    given: Collection[str]
    """The names of the inputs."""
    indexed: bool
    deducts: bool
    inflates_plan: bool
    inflates_debt_cost: bool
    mid_year: bool
    smoothed: bool
    additive_x: bool
    financed: bool

    def blocks(self) -> Iterator[LineItem]:
        yield from self._asset_base()
        yield from self._revenue()
        yield from self._present_values()
        if self.smoothed:
            yield from self._smoothing()
        if "customers" in self.given:
            yield from self._bills()
        if self.financed:
            yield from self._financing()
            yield from self._ratios()

    @property
    def collected(self) -> str:
        """The column of what customers pay."""
        return "smoothed_revenue" if self.smoothed else "revenue"

    def _if_given(self, name: str, text: str) -> str:
        return text if name in self.given else ""

    def _planned(self, name: str) -> str:
        return f"given.{name}" + " * price_index" * self.inflates_plan

    @property
    def _net_capex(self) -> str:
        return "(capex - disposals)" if "disposals" in self.given else "capex"

    @property
    def _tax(self) -> str:
        return self._if_given("tax_rate", " + tax_allowance")

    @property
    def _debt_cost(self) -> str:
        return "nominal(given.cost_of_debt, given.inflation)" if self.inflates_debt_cost else "given.cost_of_debt"

    def _asset_base(self) -> Iterator[LineItem]:
        yield LineItem("opening_rab", "Opening asset base", "previous(closing_rab, given.opening_rab)")
        if self.indexed:
            yield LineItem("indexation", "Indexation", "opening_rab * given.inflation")
        yield LineItem("capex", "Capital expenditure", self._planned("capex"))
        if "disposals" in self.given:
            yield LineItem("disposals", "Disposals", self._planned("disposals"))
        yield LineItem("depreciation", "Depreciation", self._depreciation())
        additions = " + indexation" * self.indexed + f" + {self._net_capex}"
        yield LineItem("closing_rab", "Closing asset base", f"opening_rab{additions} - depreciation")

    def _depreciation(self) -> str:
        if "asset_life" not in self.given:
            return self._planned("depreciation")
        life = "remaining_life" if "remaining_life" in self.given else "asset_life"
        cost = self._net_capex + " / price_index" * self.indexed
        existing = f"straight_line(given.opening_rab, given.{life}, period)"
        added = f"earlier(straight_line({cost}, given.asset_life, elapsed))"
        return f"({existing} + {added})" + " * price_index" * self.indexed

    def _revenue(self) -> Iterator[LineItem]:
        yield LineItem("return_on_capital", "Return on capital", self._return())
        yield LineItem("opex", "Operating expenditure", self._planned("opex"))
        capital = "return_on_capital + depreciation" + " - indexation" * self.deducts
        if "tax_rate" in self.given:
            yield from self._taxation(capital)
        yield LineItem("revenue", "Allowed revenue", f"{capital} + opex{self._tax}")

    def _return(self) -> str:
        rate_excludes_indexation = self.indexed and not self.deducts
        if not self.mid_year:
            return "given.rate * " + ("(opening_rab + indexation)" if rate_excludes_indexation else "opening_rab")
        # The mid-year cash flow that, with the closing base, repays the opening base and a year's return on it.
        cash_flow = "(opening_rab * (1 + discount_rate) - closing_rab) / sqrt(1 + discount_rate)"
        return f"{cash_flow} + closing_rab - opening_rab" + " - indexation" * rate_excludes_indexation

    def _taxation(self, capital: str) -> Iterator[LineItem]:
        """Australia's post-tax revenue model: the allowance is itself taxed, and is net of imputation credits."""
        usual = "depreciation" + " - indexation" * self.indexed
        relief = self._planned("tax_depreciation") if "tax_depreciation" in self.given else usual
        borne = self._if_given("gamma", " * (1 - given.gamma)")
        income = f"{capital} - tax_depreciation - interest - previous(tax_loss, 0)"
        yield LineItem("interest", "Notional interest", f"given.gearing * opening_rab * {self._debt_cost}")
        yield LineItem("tax_depreciation", "Tax depreciation", relief)
        yield LineItem("income_before_allowance", "Income before the tax allowance", income)
        yield LineItem("tax_loss", "Tax loss carried forward", "at_least(-income_before_allowance, 0)")
        grossed_up = f"at_least(income_before_allowance, 0) / (1 - given.tax_rate{borne})"
        yield LineItem("taxable_income", "Taxable income", grossed_up)
        yield LineItem("tax_payable", "Tax payable", "taxable_income * given.tax_rate")
        yield LineItem("tax_allowance", "Tax allowance", f"tax_payable{borne}")

    def _present_values(self) -> Iterator[LineItem]:
        if "asset_life" in self.given:
            yield LineItem("period", "Year of the control", "previous(period, 0) + 1", "index")
        if "inflation" in self.given:
            yield LineItem("price_index", "Price index", "previous(price_index, 1) * (1 + given.inflation)", "index")
        rate = "nominal(given.rate, given.inflation)" if self.indexed and not self.deducts else "given.rate"
        yield LineItem("discount_rate", "Discount rate", rate, "rate")
        if self.mid_year:
            year_end = "discount_factor / sqrt(1 + discount_rate)"
            factor = f"previous({year_end}, 1) / sqrt(1 + discount_rate)"
        else:
            year_end, factor = "discount_factor", "previous(discount_factor, 1) / (1 + discount_rate)"
        yield LineItem("discount_factor", "Discount factor", factor, "index")
        spending = f"total((opex + {self._net_capex}{self._tax}) * discount_factor)"
        yield LineItem("present_value", "Present value of revenue", "total(revenue * discount_factor)", yearly=False)
        yield LineItem("present_value_of_spending", "Present value of spending", spending, yearly=False)
        closing = f"final(closing_rab * {year_end})"
        yield LineItem("present_value_of_closing_rab", "Present value of the closing asset base", closing, yearly=False)

    def _smoothing(self) -> Iterator[LineItem]:
        """CPI-X: the first year's revenue and X together must give the building blocks' present value."""
        prices = "(1 + given.inflation)" if "inflation" in self.given else "1"
        growth = f"({prices} - x)" if self.additive_x or prices == "1" else f"{prices} * (1 - x)"
        unchanged = "given.current_revenue" + self._if_given("inflation", f" * initial({prices})")
        if "x" in self.given:
            first = "present_value / total(revenue_path * discount_factor)"
        elif "first_year_change" in self.given:
            first = f"{unchanged} * (1 + given.first_year_change)"
        else:
            first = f"given.current_revenue * initial({growth})"
        yield LineItem("revenue_path", "Path of revenue", f"if_first(1, previous(revenue_path) * {growth})", "index")
        yield LineItem("smoothed_revenue", "Smoothed revenue", "first_year_revenue * revenue_path")
        yield LineItem("first_year_revenue", "Revenue in the first year", first, yearly=False)
        yield LineItem("x", "X factor", "given.x" if "x" in self.given else _SEARCH_FOR_X, "share", yearly=False)
        if "current_revenue" in self.given:
            change = f"first_year_revenue / ({unchanged}) - 1"
            yield LineItem("first_year_change", "Real change in the first year", change, "share", yearly=False)
        smoothed = "total(smoothed_revenue * discount_factor)"
        yield LineItem("smoothed_present_value", "Present value of smoothed revenue", smoothed, yearly=False)

    def _bills(self) -> Iterator[LineItem]:
        shares = self._if_given("bill_share", " * given.bill_share") + self._if_given("multiple", " * given.multiple")
        before = "previous(bill" + self._if_given("current_bill", ", given.current_bill") + ")"
        yield LineItem("bill", "Bill per customer", f"{self.collected}{shares} / given.customers", "bill")
        yield LineItem("bill_change", "Change in the bill", f"bill - {before}", "bill")

    def _financing(self) -> Iterator[LineItem]:
        """The notional company. Unless its dividends are fixed, its equity keeps it at the notional gearing."""
        accretion = "opening_net_debt * given.index_linked_share * given.inflation"
        linked = "index_linked_share" in self.given
        funds = f"{self.collected} - opex - cash_interest" + self._if_given("tax_rate", " - tax_payable")
        yield LineItem("opening_net_debt", "Opening net debt", "previous(net_debt, given.gearing * opening_rab)")
        if linked:
            yield LineItem("accretion", "Accretion of index-linked debt", accretion)
        yield LineItem(
            "cash_interest", "Cash interest", f"opening_net_debt * {self._debt_cost}" + " - accretion" * linked
        )
        yield LineItem("ffo", "Funds from operations", funds)
        debt = "given.gearing * closing_rab"
        if "dividend_yield" in self.given:
            yield LineItem(
                "dividends", "Dividends", "given.dividend_yield * at_least(opening_rab - opening_net_debt, 0)"
            )
            debt = "opening_net_debt" + " + accretion" * linked + f" + {self._net_capex} + dividends - ffo"
        yield LineItem("net_debt", "Closing net debt", debt)

    def _ratios(self) -> Iterator[LineItem]:
        ratios: dict[str, tuple[str, str, Measure]] = {
            "gearing": ("net_debt", "closing_rab", "share"),
            "interest_cover": ("(ffo + cash_interest)", "cash_interest", "ratio"),
            "adjusted_interest_cover": ("(ffo + cash_interest - depreciation)", "cash_interest", "ratio"),
            "ffo_to_net_debt": ("ffo", "net_debt", "share"),
        }
        for name, (top, bottom, measure) in ratios.items():
            yield LineItem(name, RATIOS[name], f"{top} / {bottom}", measure)
        tested = [name for name in ratios if f"{name}_threshold" in self.given]
        for name in tested:
            # With net cash the ratios turn negative, though the company could hardly be sounder.
            floor = f"{name} >= given.{name}_threshold or {ratios[name][1]} < 0"
            test = "gearing <= given.gearing_threshold" if name == "gearing" else floor
            yield LineItem(f"{name}_met", f"{RATIOS[name]}: threshold met", test, "flag")
        if tested:
            misses = " + ".join(f"if({name}_met, 0, 1)" for name in tested)
            yield LineItem("financeable", "Every threshold met", f"total({misses}) = 0", "flag", yearly=False)
