"""The inputs of the revenue model and the choices among its formulas, both of which follow from its options."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from reportgen.data.shown_units import unit_in_heading
from reportgen.data.table import Quantity, fold_name, label_for
from reportgen.engine.estimator import EvaluatedFormula, UnreadColumn
from reportgen.engine.schedule import ScheduleInput
from reportgen.evidence.revenue.classes import (
    FLOW_COLUMNS,
    REGULATORY_COLUMNS,
    TAX_COLUMNS,
    class_plan_input,
    class_plan_rows,
)
from reportgen.evidence.revenue.formulas import RevenueModel
from reportgen.evidence.revenue.input_table import InputTable
from reportgen.evidence.revenue.money import (
    check_shown_units,
    common_money_unit,
    multiple_of_count,
    split_multiple,
    unit_from_headings,
)
from reportgen.evidence.revenue.options import IMPLY_SMOOTHING, RATES, RevenueOptions
from reportgen.evidence.revenue.price_base import to_opening_prices
from reportgen.faults import InputError, suggest
from reportgen.units import NUMBER, PERCENT, Basis, Unit

PLAN_COLUMNS = (*FLOW_COLUMNS, "opex", "depreciation", "tax_depreciation", "customers")
_KEYWORDS = ("and", "or", "not", "true", "false", "given", "empty")
_IF_UNUSED = "If it adds to revenue, list it under adjustments:. If not, remove it, or read it in a formula."


class RevenueInputs(RevenueOptions):
    """The inputs and the model that follow from the options."""

    @cached_property
    def adjustment_headings(self) -> dict[str, str]:
        """The heading of each adjustment, under its name in formulas: ``True-up (£m)`` is ``true_up``."""
        headings: dict[str, str] = {}
        for heading in map(self.plan.table.column_name, self.adjustments):
            name = re.sub(r"\W+", "_", fold_name(_without_unit(heading))).strip("_")
            if not name.isidentifier() or name in _KEYWORDS:
                name = f"adjustment_{name}"
            if name in headings:
                raise InputError(f"adjustments lists {name} twice", "List each column once, under a name of its own.")
            if name in PLAN_COLUMNS or name in type(self).model_fields or name == "year":
                raise refusal_of_adjustment(heading)
            headings[name] = heading
        return headings

    @property
    def has_tax_base(self) -> bool:
        """Whether tax depreciation is worked out from a tax asset base."""
        if self.asset_classes:
            return self.tax_rate is not None and any(map(self.asset_classes.source.has, TAX_COLUMNS))
        return self.opening_tax_base is not None

    @cached_property
    def amount_columns(self) -> dict[str, tuple[InputTable, str]]:
        """The table and the heading of each column of money by year that the model uses."""
        plan = self.plan
        spending = self.class_plan or plan
        tables = {"capex": spending, "opex": plan}
        if self.asset_life is None and self.asset_classes is None:
            if plan.has("capex") and plan.has("opex") and not plan.has("depreciation"):
                remedy = "Add the column, or give asset_life: to depreciate in a straight line."
                raise InputError(f"{plan.table.name} has no column depreciation", remedy)
            tables["depreciation"] = plan
        for name in filter(spending.has, FLOW_COLUMNS):
            tables[name] = spending
        if self.tax_rate and not self.has_tax_base and plan.has("tax_depreciation"):
            tables["tax_depreciation"] = plan
        columns = {name: (source, source.table.column_name(name)) for name, source in tables.items()}
        return columns | {name: (plan, heading) for name, heading in self.adjustment_headings.items()}

    @cached_property
    def plan_amounts(self) -> dict[str, EvaluatedFormula]:
        """Those columns themselves."""
        return {name: source.column(heading) for name, (source, heading) in self.amount_columns.items()}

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
        if self.smoothed and inputs.keys().isdisjoint(IMPLY_SMOOTHING):
            inputs["x"] = EvaluatedFormula("0%", Quantity.of(0, PERCENT))
        if "customers" in inputs:
            # Revenue in £m over customers in thousands gives a bill in pounds once it is multiplied by 1,000.
            money = split_multiple(self.money_unit)
            multiple = money.multiple / multiple_of_count(inputs["customers"].quantity, self._customers_heading)
            if multiple != 1:
                inputs["multiple"] = EvaluatedFormula(f"{multiple:.15g}", Quantity.of(multiple))
        if self.price_base and self.inflation and self.inflated_columns:
            factor = to_opening_prices(self.price_base, self.plan, self.inflation)
            if factor:
                inputs["to_opening_prices"] = factor

        by_class = self._inputs_by_class()
        by_year = {name: self.plan.schedule_input(name, own) for name, own in inputs.items() if name not in by_class}
        return by_year | by_class

    @property
    def customer_count(self) -> Quantity:
        """The number of customers in full, though it may be given in thousands."""
        given = self.given["customers"].quantity
        return Quantity(given.data * multiple_of_count(given, self._customers_heading), NUMBER, decimals=0)

    @property
    def _customers_heading(self) -> str:
        """The heading over the number of customers, unless the scenario has worked that out afresh."""
        if self.customers:
            own = self.plan.table.columns
            headings = [name for name in own if own[name].data is self.customers.quantity.data]
            heading = next(iter(headings), self.customers.quantity.label)
        else:
            heading = self.plan.table.column_name("customers")
        return "" if heading in self.plan.derived else heading

    def _inputs_by_class(self) -> dict[str, ScheduleInput]:
        classes = self.asset_classes
        if classes is None or self.class_plan is None:
            return {}
        inputs = classes.inputs(REGULATORY_COLUMNS, self.undepreciated)
        if self.has_tax_base:
            inputs |= classes.inputs(TAX_COLUMNS, self.undepreciated)
        rows = class_plan_rows(self.class_plan, classes, self.plan)
        for name in filter(self.class_plan.has, FLOW_COLUMNS):
            inputs[name] = class_plan_input(name, self.plan_amounts[name], rows, classes, self.plan)
        return inputs

    @cached_property
    def money_unit(self) -> Unit:
        """The unit that the asset base, revenue and the plan share."""
        options = {name: getattr(self, name) for name in ("opening_rab", "opening_tax_base", "current_revenue")}
        amounts = {name: option for name, option in options.items() if option is not None}
        columns = dict(self.amount_columns)
        if self.asset_classes:
            columns["opening_rab"] = (self.asset_classes.source, "opening_rab")
            if self.has_tax_base:
                columns["opening_tax_base"] = (self.asset_classes.source, "opening_tax_base")
        shown_units = {}
        for name, (source, heading) in columns.items():
            amounts[name] = source.column(heading)
            if shown := source.shown_unit(heading):
                shown_units[source.table.column_name(heading)] = shown
        unit = common_money_unit(amounts)
        check_shown_units(shown_units, unit)
        if unit.kind != "amount":
            return unit_from_headings(shown_units.values())
        return unit

    @cached_property
    def column_bases(self) -> dict[str, Basis | None]:
        """Whether each column of money is in constant prices or in those of each year, if anything says."""
        columns = self.amount_columns
        if self.real_columns is not None:
            real_names = [self._amount_named(written) for written in self.real_columns]
            return {name: "real" if name in real_names else "nominal" for name in columns}
        bases: dict[str, Basis | None] = {}
        for source in filter(None, (self.plan, self.class_plan)):
            headings = {name: heading for name, (table, heading) in columns.items() if table is source}
            bases.update(dict.fromkeys(headings, source.basis(headings.values())))
        return bases

    def _amount_named(self, written: str) -> str:
        """The column of money that one of ``real_columns`` means."""
        for name, (source, heading) in self.amount_columns.items():
            if written == name or source.table.find(written) == heading:
                return name
        cause = f"real_columns lists {written}, which is not among the amounts that the model reads"
        raise InputError(cause, suggest(written, self.amount_columns))

    @property
    def plan_basis(self) -> Basis | None:
        """Whether the plans are in constant prices or, in any part, in those of each year, if they say."""
        if "nominal" in self.column_bases.values():
            return "nominal"
        return next(filter(None, self.column_bases.values()), None)

    @property
    def inflated_columns(self) -> list[str]:
        """The columns of money that must be raised to the prices of each year."""
        if self.result_basis != "nominal":
            return []
        return [name for name, basis in self.column_bases.items() if basis == "real"]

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
            inflated_columns=self.inflated_columns,
            adjustments={name: self._adjustment_label(heading) for name, heading in self.adjustment_headings.items()},
            by_class=self.asset_classes is not None,
            net_depreciation=self.net_depreciation,
            mid_year_capex=self.capex_timing == "mid-year",
            nominal_rate=self.rate_basis == "nominal",
            x_by_year=self.x is not None and self.x.quantity.is_column,
            inflates_debt_cost=self.result_basis == "nominal" and self.debt_basis == "real",
            mid_year=self.timing == "mid-year",
            smoothed=self.smoothed,
            additive_x=self.cpi_x == "additive",
            tests_financeability=self.tests_financeability,
        )

    def _adjustment_label(self, heading: str) -> str:
        """The column's own label, less any unit or prices in brackets, since it may be shown in others."""
        return label_for(_without_unit(self.plan.table.column(heading).label))

    def unread_columns(self) -> list[UnreadColumn]:
        return list(self._unread_columns())

    def _unread_columns(self) -> Iterator[UnreadColumn]:
        read = ["year", *(heading for source, heading in self.amount_columns.values() if source is self.plan)]
        if self.customers is None:
            read.append("customers")
        reasons = self._reasons_for_unread()
        for column in self.plan.unread_columns("plan", read, PLAN_COLUMNS, _IF_UNUSED):
            yield replace(column, remedy=reasons.get(column.heading, column.remedy))

        remedy = "Remove it, or read it in a formula."
        if self.class_plan:
            yield from self.class_plan.unread_columns(
                "class_plan", ["year", "class", *FLOW_COLUMNS], FLOW_COLUMNS, remedy
            )
        if self.asset_classes:
            known = (*REGULATORY_COLUMNS, *TAX_COLUMNS)
            if self.tax_rate:
                read = ["class", *known]
            else:
                read = ["class", *REGULATORY_COLUMNS]
                remedy = f"{remedy} A tax base needs tax_rate:."
            yield from self.asset_classes.source.unread_columns("asset_classes", read, known, remedy)

    def _reasons_for_unread(self) -> dict[str | None, str]:
        """What to say of a column of the plan that the model knows, if it is not used, by its heading."""
        reasons = dict.fromkeys(FLOW_COLUMNS, "With asset classes, it is read from class_plan. Move it there.")
        reasons["depreciation"] = (
            "Asset lives are given, so the plan's depreciation is not used. Remove one of the two."
        )
        reasons["tax_depreciation"] = "It is used with tax_rate:, where there is no tax asset base."
        reasons["customers"] = "The option customers: takes its place. Remove one of the two."
        for name in RATES:
            reasons[name] = f"To use it, write {name}: {self.plan.table.name}.{name}."
        return {self.plan.table.find(name): reason for name, reason in reasons.items()}


def refusal_of_adjustment(heading: str) -> InputError:
    """The fault of an adjustment that has the name of one of the model's own inputs or results."""
    remedy = "If it is a further building block, give the column another name."
    return InputError(f"adjustments lists {heading}, which has a meaning of its own in the model", remedy)


def _without_unit(heading: str) -> str:
    """A heading without the unit that it shows in brackets."""
    if unit_in_heading(heading):
        return re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", heading) or heading
    return heading
