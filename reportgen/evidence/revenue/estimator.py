"""Allowed revenue from building blocks, with smoothing, bills and financial ratios on request."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar, assert_never

import numpy as np

from reportgen import limits
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run
from reportgen.engine.formula.alignment import align_to_keys
from reportgen.engine.formula.errors import describe_rows_or_draws
from reportgen.engine.schedule import BY_CLASS, Schedule, ScheduleEvaluator, ScheduleSearch
from reportgen.evidence.revenue.checks import check_options
from reportgen.evidence.revenue.classes import describe_class_years
from reportgen.evidence.revenue.exhibits import RevenueExhibits
from reportgen.evidence.revenue.inputs import RevenueInputs
from reportgen.evidence.revenue.line_items import LineItem
from reportgen.evidence.revenue.money import split_multiple
from reportgen.evidence.revenue.text import RevenueDescription
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.notation import Notation
from reportgen.units import FLAG, NUMBER, PERCENT, Unit

_ROUNDING_ERROR = 1e-9
"""How far below zero a fully depreciated asset base may fall, as a share of its greatest size."""
_HALF_A_PENNY = 0.005
_HALF_A_BASIS_POINT = 0.00005


class Revenue(RevenueInputs):
    """Allowed revenue: a return on the asset base, depreciation, operating expenditure and, on request, tax.

    One row a year: `opening_rab`, `closing_rab`, `revenue` and the blocks between them. The extras include
    `present_value` and, with smoothing, `x` and `first_year_change`. With asset classes, each line of the asset bases
    has a table with a column for each class, such as `depreciation_by_class`.
    """

    default_label = "Allowed revenue"

    chapter: ClassVar[str] = "revenue"
    takes_draws: ClassVar[bool] = True

    def formulas(self) -> Schedule:
        columns = {}
        totals = {}
        searches = {}
        for item in self.model.line_items():
            if isinstance(item.formula, ScheduleSearch):
                searches[item.name] = item.formula
            elif item.yearly:
                columns[item.name] = item.formula
            else:
                totals[item.name] = item.formula
        classes = self.asset_classes.names if self.asset_classes else ()
        class_columns = {item.name: str(item.formula) for item in self.model.class_line_items()}
        return Schedule(self.plan.years, self.given, columns, totals, searches, "revenue", classes, class_columns)

    def estimate(self, run: Run) -> Table:
        check_options(self, run)
        self._check_size()
        evaluator = ScheduleEvaluator(self.formulas())
        self._check_asset_base(evaluator)

        items = list(self.model.line_items())
        columns = {"year": self.plan.years}
        for item in items:
            if item.yearly:
                columns[item.name] = self._with_label_and_unit(item, evaluator.column(item.name))
        extras: dict[str, Quantity | Table] = {}
        for item in items:
            if not item.yearly:
                extras[item.name] = self._with_label_and_unit(item, evaluator.total(item.name))
        for item in self.model.class_line_items():
            extras[item.name + BY_CLASS] = self._table_by_class(item, evaluator)

        self._warn_of_negative_classes(evaluator, run)
        self._warn_of_unused_first_x(evaluator, run)
        self._warn_of_negative_tax_depreciation(columns, run)
        if "bill" in columns and (abs(columns["bill"].data) < _HALF_A_PENNY).all():
            run.warn("the bill per customer rounds to nothing", "Give the plan a unit with its multiple, such as £m.")
        return Table(columns, extras=extras)

    def _check_size(self) -> None:
        """Refuse a simulation whose draws, over all the plan's years, pass the limit."""
        inputs = [given.quantity.data for given in self.given.values()]
        draws = max((len(data) for data in inputs if data.ndim == 2), default=1)
        years = len(self.plan.table)
        limits.at_most(draws * years, limits.GRID_POINTS, "years of revenue over all draws", "Use fewer.")
        if self.asset_classes:
            class_years = draws * years * len(self.asset_classes.names)
            limits.at_most(class_years, limits.CLASS_YEARS, "years of revenue over all classes and draws", "Use fewer.")

    def _table_by_class(self, item: LineItem, evaluator: ScheduleEvaluator) -> Table:
        """One line item with a row for each year and a column for each class."""
        columns = {"year": self.plan.years}
        for name, numbers in zip(evaluator.schedule.classes, evaluator.columns_by_class(item.name), strict=True):
            columns[name] = self._with_label_and_unit(item._replace(label=name), numbers)
        return Table(columns, label=f"{item.label} by class")

    def _warn_of_negative_classes(self, evaluator: ScheduleEvaluator, run: Run) -> None:
        """One class may fall below zero, as when an asset is sold for more than its value, but seldom does."""
        if self.asset_classes is None:
            return
        closing = np.stack([column.data for column in evaluator.columns_by_class("closing_rab")], axis=-1)
        capex = evaluator.column("capex").data
        size = max(abs(closing).max(), abs(evaluator.column("opening_rab").data).max(), abs(capex).max())
        negative = closing < -_ROUNDING_ERROR * size
        if negative.any():
            where = describe_class_years(negative, self.asset_classes, self.plan)
            cause = f"the closing asset base is negative for {where}"
            run.warn(cause, "Check the class's opening value, disposals and contributions.")

    def _warn_of_negative_tax_depreciation(self, columns: dict[str, Quantity], run: Run) -> None:
        """Depreciation less indexation stands in for tax depreciation, and may fall below zero as that never does."""
        if not (self.tax_rate and self.indexation) or self.has_tax_base or "tax_depreciation" in self.given:
            return
        negative = columns["tax_depreciation"].data < -_ROUNDING_ERROR * abs(columns["opening_rab"].data)
        if negative.any():
            where = describe_rows_or_draws(negative, self.plan.years)
            cause = f"tax depreciation is negative{where}, since it is taken to be depreciation less indexation"
            run.warn(cause, "Give a tax asset base, or add the column tax_depreciation to the plan.")

    def _warn_of_unused_first_x(self, evaluator: ScheduleEvaluator, run: Run) -> None:
        """Warn of an X for the first year that is at odds with the change from current revenue that is found."""
        if not (self.x and self.model.x_by_year and self.smoothed and self.current_revenue):
            return
        try:
            stated = align_to_keys(self.x.quantity, self.plan.years.take(slice(1))).data
        except InputError:
            return  # it is left out
        found = -evaluator.total("first_year_change").data
        if ((stated != 0) & (abs(stated - found) > _HALF_A_BASIS_POINT)).any():
            cause = f"the X for {self.plan.labels[0]} is not used: that year's revenue keeps the present value whole"
            run.warn(cause, "Write 0% for it. The change that is found is first_year_change.")

    def _check_asset_base(self, evaluator: ScheduleEvaluator) -> None:
        """Refuse an asset base that falls below zero in any year."""
        closing = evaluator.column("closing_rab").data
        opening = evaluator.column("opening_rab").data
        greatest = np.maximum(opening, closing).max(axis=-1, keepdims=True)
        negative = closing < -_ROUNDING_ERROR * greatest
        if negative.any():
            raise InputError(
                f"the closing asset base is negative{describe_rows_or_draws(negative, self.plan.years)}",
                "Check depreciation and disposals, and that the plan is in the unit of opening_rab.",
            )

    def _with_label_and_unit(self, item: LineItem, numbers: Quantity) -> Quantity:
        """Give a line item's plain numbers their label, unit and decimals."""
        unit, decimals = self._unit_and_decimals(item)
        return replace(numbers, unit=unit, label=item.label, decimals=decimals)

    def _unit_and_decimals(self, item: LineItem) -> tuple[Unit, int | None]:
        money = self.money_unit
        basis = self.result_basis
        match item.measure:
            case "money":
                return money.on(basis), 1
            case "bill":
                currency = split_multiple(money).symbol
                unit = Unit("amount", currency) if currency else NUMBER
                return unit.on(basis), 2
            case "rate":
                return PERCENT.on(basis), 2
            case "share":
                return PERCENT, 1
            case "change":
                return PERCENT, 2
            case "count":
                return NUMBER, 0
            case "index":
                return NUMBER, 4
            case "ratio":
                return NUMBER, 2
            case "flag":
                return FLAG, None
            case _:
                assert_never(item.measure)

    def describe(self, result: Table, notation: Notation) -> str:
        return RevenueDescription(self, result, notation).paragraphs()

    def table(self, result: Table, notation: Notation) -> Grid:
        return RevenueExhibits(self, result, notation).building_blocks_table()

    def figure(self, result: Table, notation: Notation) -> Figure:
        return RevenueExhibits(self, result, notation).building_blocks_chart()

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        return RevenueExhibits(self, result, notation).views()
