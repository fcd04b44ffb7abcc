"""The options of the revenue model, as a scenario states them."""

from __future__ import annotations

from typing import Any, Literal

from pydantic import Field, TypeAdapter, ValidationError, ValidationInfo, field_validator, model_validator

from reportgen.engine.estimator import EvaluatedFormula, FormulaOption
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.revenue.classes import (
    REGULATORY_COLUMNS,
    TAX_COLUMNS,
    AssetClassesOption,
    ClassPlanOption,
    class_plan_rows,
)
from reportgen.evidence.revenue.input_table import InputTable
from reportgen.evidence.revenue.plan import PlanOption
from reportgen.evidence.revenue.price_base import years_to_opening
from reportgen.faults import InputError
from reportgen.scenario.keys import Keys, OneOrMany
from reportgen.scenario.validation import CarriedError

OptionalFormula = FormulaOption | None
_IMPLY_FINANCEABILITY = ("thresholds", "dividend_yield", "index_linked_share")
IMPLY_SMOOTHING = ("x", "first_year_change", "current_revenue")
RATES = (
    "rate",
    "inflation",
    "tax_rate",
    "gearing",
    "cost_of_debt",
    "x",
    "first_year_change",
    "bill_share",
    "dividend_yield",
    "index_linked_share",
    "gearing_threshold",
    "ffo_to_net_debt_threshold",
)
_NEVER_COLUMNS = (*REGULATORY_COLUMNS, *TAX_COLUMNS, "current_revenue", "first_year_change", "current_bill")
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
    """The options of the ``revenue`` estimator."""

    plan: PlanOption = Field(
        description="A table with the columns `year`, `capex`, `opex` and `depreciation`, and perhaps `disposals`, "
        "`contributions`, `tax_depreciation` and `customers`. Beside `class_plan` it needs only `year` and `opex`."
    )
    opening_rab: OptionalFormula = Field(
        None, description="The asset base at the start of the first year. It is needed unless there are classes."
    )
    asset_classes: AssetClassesOption | None = Field(
        None,
        description="A table with the columns `class`, `opening_rab`, `remaining_life` and `asset_life` and, for tax, "
        "`opening_tax_base`, `remaining_tax_life` and `tax_life`.",
    )
    class_plan: ClassPlanOption | None = Field(
        None,
        description="A table with a row for each `class` in each `year`: `capex`, and perhaps `disposals` and "
        "`contributions`.",
    )
    undepreciated: OneOrMany[str] = Field([], description="The classes, such as land, whose lives are left empty.")
    adjustments: OneOrMany[str] = Field(
        [], description="Columns of the plan that add to revenue. They may be negative."
    )
    real_columns: OneOrMany[str] | None = Field(
        None, description="The plans' columns that are in constant prices. The others are in the prices of each year."
    )
    price_base: str | None = Field(
        None, description="The year whose prices those are; by default the year before the first."
    )
    rate: FormulaOption = Field(description="The allowed return: one rate, or one a year.")
    rate_type: Literal["vanilla", "pre-tax", "post-tax"] | None = Field(
        None, description="How the rate treats tax, where the names that it is worked from do not show this."
    )
    timing: Literal["year-end", "mid-year"] = Field("year-end", description="When in each year the cash flows fall.")
    capex_timing: Literal["year-end", "mid-year"] = Field(
        "year-end", description="With `mid-year`, net capex enters the base with half a year's real return."
    )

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
    net_depreciation: bool = Field(False, description="The plan's depreciation is stated net of indexation.")

    tax_rate: OptionalFormula = Field(None, description="Adds a tax allowance at this rate.")
    opening_tax_base: OptionalFormula = Field(None, description="Adds a tax asset base, which starts at this value.")
    tax_life: OptionalFormula = Field(None, description="The years over which new assets are depreciated for tax.")
    remaining_tax_life: OptionalFormula = Field(
        None, description="The years left to the opening tax base; by default `tax_life`."
    )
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
        None,
        description="The real fall in each year after the first, whose revenue then follows: one rate, or one a year.",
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
        description="Dividends over opening equity; debt then funds the rest. Without it, gearing stays notional.",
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

    @field_validator("*")
    @classmethod
    def _match_to_plan(cls, value: object, info: ValidationInfo) -> object:
        """Match an option's years, and classes, to the plan's here, so that a fault points at the option's own line."""
        plan = info.data.get("plan")
        classes = info.data.get("asset_classes")
        name = info.field_name or ""
        try:
            if plan and isinstance(value, EvaluatedFormula) and value.quantity.is_column:
                if name in _NEVER_COLUMNS:
                    remedy = f"Take one cell, as in first({value.text})."
                    raise InputError(f"{name} is a column, where one value is needed", remedy)
                plan.schedule_input(name, value)
            elif plan and classes and name == "class_plan" and isinstance(value, InputTable):
                class_plan_rows(value, classes, plan)
            elif plan and name == "price_base" and isinstance(value, str):
                years_to_opening(value, plan)
            elif plan and name == "adjustments" and isinstance(value, list):
                for column in value:
                    plan.column(column)
        except InputError as error:
            raise CarriedError(error) from None
        return value

    @property
    def smoothed(self) -> bool:
        """Whether smoothing is switched on or, where that is not stated, implied by another option."""
        if self.smoothing is not None:
            return self.smoothing
        return any(getattr(self, name) for name in IMPLY_SMOOTHING)

    @property
    def tests_financeability(self) -> bool:
        """Whether the financial ratios are switched on or, where that is not stated, implied by another option."""
        if self.financeability is not None:
            return self.financeability
        return any(getattr(self, name) for name in _IMPLY_FINANCEABILITY)
