"""The options of the revenue model, and the inputs and choices that they come to."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Literal

from pydantic import Field, ValidationInfo, model_validator

from reportgen.data.table import Quantity
from reportgen.engine.estimator import EvaluatedFormula, FormulaOption
from reportgen.engine.schedule import ScheduleInput
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.revenue.formulas import RevenueModel
from reportgen.evidence.revenue.plan import PlanOption, in_ones, money_unit
from reportgen.faults import InputError
from reportgen.scenario.keys import Keys
from reportgen.units import PERCENT, Basis, Unit

Given = FormulaOption | None
_FINANCING = ("financeability", "thresholds", "dividend_yield", "index_linked_share")
_SMOOTHING = ("x", "first_year_change", "current_revenue")
_NO = ("false", "no", "off", "n", "f", "0")


class Thresholds(Keys):
    """The levels that the financial ratios should meet in every year."""

    gearing: Given = Field(None, description="The highest net debt to asset base.")
    interest_cover: Given = Field(None, description="The lowest interest cover.")
    adjusted_interest_cover: Given = Field(None, description="The lowest interest cover after depreciation.")
    ffo_to_net_debt: Given = Field(None, description="The lowest funds from operations to net debt.")


class RevenueOptions(Evidence):
    plan: PlanOption = Field(
        description="A table with the columns `year`, `capex`, `opex` and `depreciation`, and perhaps `disposals`, "
        "`tax_depreciation` and `customers`."
    )
    opening_rab: FormulaOption = Field(description="The asset base at the start of the first year.")
    rate: FormulaOption = Field(description="The allowed return: one rate, or a column with one a year.")
    rate_type: Literal["vanilla", "pre-tax", "post-tax"] | None = Field(
        None, description="How the rate treats tax, where the names that it is worked from do not show this."
    )
    timing: Literal["year-end", "mid-year"] = Field("year-end", description="When in each year the cash flows fall.")

    indexation: bool = Field(False, description="Raises the asset base by inflation each year.")
    deduct_indexation: bool | None = Field(
        None, description="Takes the indexation off revenue, as a nominal rate on an indexed base requires."
    )
    inflation: Given = Field(
        None, description="One rate, or one a year. With `indexation`, it is by default the scenario's `inflation`."
    )

    asset_life: Given = Field(None, description="Depreciates in a straight line over this many years.")
    remaining_life: Given = Field(None, description="The years left to the opening base; by default `asset_life`.")

    tax_rate: Given = Field(None, description="Adds a tax allowance at this rate.")
    gamma: Given = Field(None, description="The value of imputation credits; by default the scenario's, or else 0.")
    gearing: Given = Field(None, description="Notional gearing, for tax and ratios; by default the scenario's.")
    cost_of_debt: Given = Field(None, description="The rate of notional interest; by default the scenario's.")

    smoothing: bool | None = Field(
        None, description="Adds CPI-X revenue of the same present value. Any of the next three options implies it."
    )
    current_revenue: Given = Field(None, description="Revenue in the year before the first.")
    x: Given = Field(None, description="The yearly real fall after the first year, whose revenue then follows.")
    first_year_change: Given = Field(None, description="The real change from `current_revenue`; X is then solved for.")
    cpi_x: Literal["compound", "additive"] = Field(
        "compound", description="Whether revenue grows by (1 + CPI)(1 − X) or by 1 + CPI − X."
    )

    customers: Given = Field(None, description="Adds the bill per customer; by default the plan's column, if any.")
    bill_share: Given = Field(None, description="The share of revenue that these customers pay; by default all.")
    current_bill: Given = Field(None, description="The bill in the year before the first.")

    financeability: bool | None = Field(
        None, description="Adds gearing and the cover ratios. Any of the next three options implies it."
    )
    thresholds: Thresholds | None = Field(None, description="The levels that the ratios should meet.")
    dividend_yield: Given = Field(
        None,
        description="Dividends over opening equity; debt then takes the strain. Without it, gearing stays notional.",
    )
    index_linked_share: Given = Field(None, description="The share of debt whose inflation accrues and is not paid.")

    @model_validator(mode="before")
    @classmethod
    def _from_the_scenario(cls, options: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        """What an option needs and the scenario states under the same name is taken from there."""
        assert info.context is not None
        asked = {name for name, value in options.items() if str(value).lower() not in _NO or name == "tax_rate"}
        needed = ["inflation"] * ("indexation" in asked) + ["gamma"] * ("tax_rate" in asked)
        needed += ["gearing", "cost_of_debt"] * (not asked.isdisjoint(["tax_rate", *_FINANCING]))
        return {name: name for name in needed if name in info.context.scenario.entries} | options

    @property
    def smoothed(self) -> bool:
        return any(getattr(self, name) for name in _SMOOTHING) if self.smoothing is None else self.smoothing

    @property
    def financed(self) -> bool:
        return any(getattr(self, name) for name in _FINANCING) if self.financeability is None else self.financeability

    @cached_property
    def planned(self) -> dict[str, EvaluatedFormula]:
        """The plan's amounts that the model uses."""
        table, needed = self.plan.table, ["capex", "opex", *["depreciation"] * (self.asset_life is None)]
        if self.asset_life is None and all(map(table.find, ("capex", "opex"))) and not table.find("depreciation"):
            remedy = "Add the column, or give asset_life: to depreciate in a straight line."
            raise InputError(f"{table.name} has no column depreciation", remedy)
        optional = ["disposals", *["tax_depreciation"] * bool(self.tax_rate)]
        return self.plan.figures([*needed, *filter(table.find, optional)])

    @cached_property
    def given(self) -> dict[str, ScheduleInput]:
        """Every numeric input, with any column in the order of the years."""
        inputs = {name: value for name, value in self if isinstance(value, EvaluatedFormula)} | self.planned
        inputs |= {f"{name}_threshold": level for name, level in self.thresholds or () if level}
        if self.customers is None and self.plan.table.find("customers"):
            inputs |= self.plan.figures(["customers"])
        if self.smoothed and inputs.keys().isdisjoint(_SMOOTHING):
            inputs["x"] = EvaluatedFormula("0%", Quantity.of(0, PERCENT))
        if "customers" in inputs:
            multiple = in_ones(self.money)[1] / in_ones(inputs["customers"].quantity.unit)[1]
            inputs |= {"multiple": EvaluatedFormula(f"{multiple:.15g}", Quantity.of(multiple))} if multiple != 1 else {}
        return {name: self.plan.by_year(name, formula) for name, formula in inputs.items()}

    @cached_property
    def money(self) -> Unit:
        stated = {name: value for name in ("opening_rab", "current_revenue") if (value := getattr(self, name))}
        return money_unit(stated | self.planned)

    @property
    def rate_basis(self) -> Basis | None:
        """The basis that the rate carries or, failing that, the one that the other options take it to be on."""
        if (own := self.rate.quantity.unit.basis) in ("real", "nominal"):
            return own
        if self.indexation:
            return "nominal" if self.deduct_indexation else "real"
        return "nominal" if self.inflation else self.plan.basis(self.planned)

    @property
    def prices(self) -> Basis | None:
        """Whether the results are in constant prices or in those of each year."""
        return "nominal" if self.indexation else self.rate_basis

    @property
    def debt_basis(self) -> Basis | None:
        return (self.cost_of_debt.quantity.unit.basis or self.rate_basis) if self.cost_of_debt else None

    @cached_property
    def model(self) -> RevenueModel:
        return RevenueModel(
            given=self.given.keys(),
            indexed=self.indexation,
            deducts=bool(self.deduct_indexation),
            inflates_plan=self.prices == "nominal" and self.plan.basis(self.planned) == "real",
            inflates_debt_cost=self.prices == "nominal" and self.debt_basis == "real",
            mid_year=self.timing == "mid-year",
            smoothed=self.smoothed,
            additive_x=self.cpi_x == "additive",
            financed=self.financed,
        )
