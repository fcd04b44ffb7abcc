"""The choices that shape the revenue model, and the terms that several parts of it use."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class ModelChoices:
    """The choices that decide which line items there are, and what their formulas are."""

    given: Collection[str]
    """The names of the inputs."""
    indexed: bool
    """The asset base rises with inflation."""
    deducts_indexation: bool
    """The indexation comes off revenue, because a nominal rate has already paid for inflation."""
    inflated_columns: Collection[str]
    """The inputs that are in constant prices, where the results are in those of each year."""
    adjustments: Mapping[str, str]
    """The name and label of each further building block."""
    by_class: bool
    """The asset bases are worked out for each class of asset, and their inputs are given by class."""
    net_depreciation: bool
    """The plan's depreciation has had the indexation taken off it."""
    mid_year_capex: bool
    """Capital expenditure enters the asset base with half a year's real return."""
    nominal_rate: bool
    """The allowed rate includes inflation."""
    x_by_year: bool
    """X is given for each year after the first."""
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

    @property
    def collected_revenue(self) -> str:
        """The line item that customers pay."""
        return "smoothed_revenue" if self.smoothed else "revenue"

    @property
    def real_rate_on_indexed_base(self) -> bool:
        """Whether investors are paid for inflation through the growth of the asset base, and not through the rate."""
        return self.indexed and not self.deducts_indexation

    @property
    def net_capex(self) -> str:
        """What the company itself pays for its new assets."""
        deductions = [name for name in ("disposals", "contributions") if name in self.given]
        if not deductions:
            return "capex"
        return f"(capex - {' - '.join(deductions)})"

    @property
    def additions(self) -> str:
        """What new assets add to the asset base."""
        if self.mid_year_capex:
            return f"({self.net_capex} + capex_return)"
        return self.net_capex

    @property
    def has_tax_base(self) -> bool:
        return "opening_tax_base" in self.given and "tax_rate" in self.given

    @property
    def cost_of_debt(self) -> str:
        if self.inflates_debt_cost:
            return "nominal(given.cost_of_debt, given.inflation)"
        return "given.cost_of_debt"

    @property
    def capital_charge(self) -> str:
        """The return on capital and the return of capital."""
        if self.deducts_indexation:
            return "return_on_capital + depreciation - indexation"
        return "return_on_capital + depreciation"

    def from_plan(self, column: str) -> str:
        """A column of the plan, in the prices of the results."""
        if column not in self.inflated_columns:
            return f"given.{column}"
        if "to_opening_prices" in self.given:
            return f"given.{column} * given.to_opening_prices * price_index"
        return f"given.{column} * price_index"
