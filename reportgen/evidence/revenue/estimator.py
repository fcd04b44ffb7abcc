"""Allowed revenue from building blocks, with smoothing, bills and financial ratios on request."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar, assert_never

import numpy as np

from reportgen import limits
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run
from reportgen.engine.formula.errors import describe_rows_or_draws
from reportgen.engine.schedule import Schedule, ScheduleEvaluator, ScheduleSearch
from reportgen.evidence.revenue.checks import check_options
from reportgen.evidence.revenue.exhibits import RevenueExhibits
from reportgen.evidence.revenue.line_items import LineItem
from reportgen.evidence.revenue.money import split_multiple
from reportgen.evidence.revenue.options import RevenueOptions
from reportgen.evidence.revenue.text import RevenueDescription
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.notation import Notation
from reportgen.units import FLAG, NUMBER, PERCENT, Unit

_ROUNDING_ERROR = 1e-9
"""How far below zero a fully depreciated asset base may fall, as a share of its greatest size."""
_HALF_A_PENNY = 0.005


class Revenue(RevenueOptions):
    """Allowed revenue: a return on the asset base, depreciation, operating expenditure and, on request, tax.

    One row a year: `opening_rab`, `closing_rab`, `revenue` and the blocks between them. The extras include
    `present_value` and, with smoothing, `x` and `first_year_change`.
    """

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
        return Schedule(self.plan.years, self.given, columns, totals, searches, main_column="revenue")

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
        extras = {}
        for item in items:
            if not item.yearly:
                extras[item.name] = self._with_label_and_unit(item, evaluator.total(item.name))

        if "bill" in columns and (abs(columns["bill"].data) < _HALF_A_PENNY).all():
            run.warn("the bill per customer rounds to nothing", "Give the plan a unit with its multiple, such as £m.")
        return Table(columns, extras=extras)

    def _check_size(self) -> None:
        """Refuse a simulation whose draws, over all the plan's years, pass the limit."""
        inputs = [given.quantity.data for given in self.given.values()]
        draws = max((len(data) for data in inputs if data.ndim == 2), default=1)
        years = len(self.plan.table)
        limits.at_most(draws * years, limits.GRID_POINTS, "years of revenue over all draws", "Use fewer.")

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
                decimals = 1 if item.yearly else 2
                return PERCENT, decimals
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
