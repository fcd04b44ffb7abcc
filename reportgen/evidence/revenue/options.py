"""The options of the revenue model, and the inputs and choices that follow from them."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Literal

from pydantic import Field, TypeAdapter, ValidationError, ValidationInfo, model_validator

from reportgen.data.table import Quantity
from reportgen.engine.estimator import EvaluatedFormula, FormulaOption
from reportgen.engine.schedule import ScheduleInput
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.revenue.formulas import RevenueModel
from reportgen.evidence.revenue.money import common_money_unit, split_multiple
from reportgen.evidence.revenue.plan import PlanOption
from reportgen.faults import InputError
from reportgen.scenario.keys import Keys
from reportgen.units import PERCENT, Basis, Unit

OptionalFormula = FormulaOption | None
_IMPLY_FINANCEABILITY = ("thresholds", "dividend_yield", "index_linked_share")
_IMPLY_SMOOTHING = ("x", "first_year_change", "current_revenue")
_FLAG = TypeAdapter(bool)


def _is_switched_on(options: dict[str, Any], name: str) -> bool:
    """Whether a flag, still as typed, is present and true."""
    if name not in options:
        return False
    try:
        return _FLAG.validate_python(options[name])
    except ValidationError:
        return True  # its own field will report the mistake


class Thresholds(Keys):
    """The levels that the financial ratios should meet in every year."""

    gearing: OptionalFormula = Field(None, description="The highest net debt to asset base.")
    interest_cover: OptionalFormula = Field(None, description="The lowest interest cover.")
    adjusted_interest_cover: OptionalFormula = Field(None, description="The lowest interest cover after depreciation.")
    ffo_to_net_debt: OptionalFormula = Field(None, description="The lowest funds from operations to net debt.")


class RevenueOptions(Evidence):
    """The options of the ``revenue`` estimator, and the inputs and the model that follow from them."""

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
    inflation: OptionalFormula = Field(
        None, description="One rate, or one a year. With `indexation`, it is by default the scenario's `inflation`."
    )

    asset_life: OptionalFormula = Field(None, description="Depreciates in a straight line over this many years.")
    remaining_life: OptionalFormula = Field(
        None, description="The years left to the opening base; by default `asset_life`."
    )

    tax_rate: OptionalFormula = Field(None, description="Adds a tax allowance at this rate.")
    gamma: OptionalFormula = Field(
        None, description="The value of imputation credits; by default the scenario's, or else 0."
    )
    gearing: OptionalFormula = Field(
        None, description="Notional gearing, for tax and ratios; by default the scenario's."
    )
    cost_of_debt: OptionalFormula = Field(None, description="The rate of notional interest; by default the scenario's.")

    smoothing: bool | None = Field(
        None, description="Adds CPI-X revenue of the same present value. Any of the next three options implies it."
    )
    current_revenue: OptionalFormula = Field(None, description="Revenue in the year before the first.")
    x: OptionalFormula = Field(
        None, description="The yearly real fall after the first year, whose revenue then follows."
    )
    first_year_change: OptionalFormula = Field(
        None, description="The real change from `current_revenue`; X is then solved for."
    )
    cpi_x: Literal["compound", "additive"] = Field(
        "compound", description="Whether revenue grows by (1 + CPI)(1 − X) or by 1 + CPI − X."
    )

    customers: OptionalFormula = Field(
        None, description="Adds the bill per customer; by default the plan's column, if any."
    )
    bill_share: OptionalFormula = Field(
        None, description="The share of revenue that these customers pay; by default all."
    )
    current_bill: OptionalFormula = Field(None, description="The bill in the year before the first.")

    financeability: bool | None = Field(
        None, description="Adds gearing and the cover ratios. Any of the next three options implies it."
    )
    thresholds: Thresholds | None = Field(None, description="The levels that the ratios should meet.")
    dividend_yield: OptionalFormula = Field(
        None,
        description="Dividends over opening equity; debt then takes the strain. Without it, gearing stays notional.",
    )
    index_linked_share: OptionalFormula = Field(
        None, description="The share of debt whose inflation accrues and is not paid."
    )

    @model_validator(mode="before")
    @classmethod
    def _add_scenario_defaults(cls, options: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        """Fill in each option that another one needs with the scenario's value of the same name, if it has one."""
        assert info.context is not None
        taxed = "tax_rate" in options
        implies_ratios = any(name in options for name in _IMPLY_FINANCEABILITY)
        has_ratios = implies_ratios or _is_switched_on(options, "financeability")
        needed = []
        if _is_switched_on(options, "indexation"):
            needed.append("inflation")
        if taxed:
            needed.append("gamma")
        if taxed or has_ratios:
            needed += ["gearing", "cost_of_debt"]
        defaults = {name: name for name in needed if name in info.context.scenario.entries}
        return defaults | options

    @property
    def smoothed(self) -> bool:
        """Whether smoothing is switched on or, where that is not stated, implied by another option."""
        if self.smoothing is not None:
            return self.smoothing
        return any(getattr(self, name) for name in _IMPLY_SMOOTHING)

    @property
    def tests_financeability(self) -> bool:
        """Whether the financial ratios are switched on or, where that is not stated, implied by another option."""
        if self.financeability is not None:
            return self.financeability
        return any(getattr(self, name) for name in _IMPLY_FINANCEABILITY)

    @cached_property
    def plan_amounts(self) -> dict[str, EvaluatedFormula]:
        """The plan's columns of money that the model uses."""
        table = self.plan.table
        names = ["capex", "opex"]
        if self.asset_life is None:
            if table.find("capex") and table.find("opex") and not table.find("depreciation"):
                remedy = "Add the column, or give asset_life: to depreciate in a straight line."
                raise InputError(f"{table.name} has no column depreciation", remedy)
            names.append("depreciation")
        if table.find("disposals"):
            names.append("disposals")
        if self.tax_rate and table.find("tax_depreciation"):
            names.append("tax_depreciation")
        return {name: self.plan.column(name) for name in names}

    @cached_property
    def given(self) -> dict[str, ScheduleInput]:
        """Every numeric input, under the name by which the formulas read it. Columns are in the order of the years."""
        inputs = {name: value for name, value in self if isinstance(value, EvaluatedFormula)}
        inputs.update(self.plan_amounts)
        if self.thresholds is not None:
            for ratio, level in self.thresholds:
                if level is not None:
                    inputs[f"{ratio}_threshold"] = level
        if self.customers is None and self.plan.table.find("customers"):
            inputs["customers"] = self.plan.column("customers")
        if self.smoothed and inputs.keys().isdisjoint(_IMPLY_SMOOTHING):
            inputs["x"] = EvaluatedFormula("0%", Quantity.of(0, PERCENT))
        if "customers" in inputs:
            # Revenue in £m over customers in thousands gives a bill in pounds once it is multiplied by 1,000.
            money = split_multiple(self.money_unit)
            customers = split_multiple(inputs["customers"].quantity.unit)
            multiple = money.multiple / customers.multiple
            if multiple != 1:
                inputs["multiple"] = EvaluatedFormula(f"{multiple:.15g}", Quantity.of(multiple))
        return {name: self.plan.schedule_input(name, formula) for name, formula in inputs.items()}

    @cached_property
    def money_unit(self) -> Unit:
        """The unit that the asset base, revenue and the plan share."""
        amounts = {"opening_rab": self.opening_rab}
        if self.current_revenue is not None:
            amounts["current_revenue"] = self.current_revenue
        return common_money_unit(amounts | self.plan_amounts)

    @property
    def plan_basis(self) -> Basis | None:
        """Whether the plan is in constant prices or in those of each year, if it says."""
        return self.plan.basis(self.plan_amounts)

    @property
    def rate_basis(self) -> Basis | None:
        """The basis that the rate carries or, failing that, the one that the other options take it to be on."""
        stated_basis = self.rate.quantity.unit.basis
        if stated_basis in ("real", "nominal"):
            return stated_basis
        if self.indexation:
            return "nominal" if self.deduct_indexation else "real"
        if self.inflation:
            return "nominal"
        return self.plan_basis

    @property
    def result_basis(self) -> Basis | None:
        """Whether the results are in constant prices or in those of each year."""
        if self.indexation:
            return "nominal"
        return self.rate_basis

    @property
    def debt_basis(self) -> Basis | None:
        """The basis that the cost of debt carries or, failing that, the rate's."""
        if self.cost_of_debt is None:
            return None
        return self.cost_of_debt.quantity.unit.basis or self.rate_basis

    @cached_property
    def model(self) -> RevenueModel:
        return RevenueModel(
            given=self.given.keys(),
            indexed=self.indexation,
            deducts_indexation=bool(self.deduct_indexation),
            inflates_plan=self.result_basis == "nominal" and self.plan_basis == "real",
            inflates_debt_cost=self.result_basis == "nominal" and self.debt_basis == "real",
            mid_year=self.timing == "mid-year",
            smoothed=self.smoothed,
            additive_x=self.cpi_x == "additive",
            tests_financeability=self.tests_financeability,
        )
