"""Allowed revenue from building blocks, with smoothing, bills and financial ratios on request."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

import numpy as np

from reportgen import limits
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run
from reportgen.engine.formula.evaluator import whereabouts
from reportgen.engine.schedule import Schedule, ScheduleEvaluator, Search
from reportgen.evidence.revenue import checks as _revenue_guards
from reportgen.evidence.revenue import exhibits as _revenue_exhibits
from reportgen.evidence.revenue import text as _revenue_method
from reportgen.evidence.revenue.formulas import LineItem
from reportgen.evidence.revenue.options import RevenueOptions
from reportgen.evidence.revenue.plan import in_ones
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.notation import Notation
from reportgen.units import FLAG, NUMBER, PERCENT, Unit

_ROUNDING_ERROR = 1e-9


class Revenue(RevenueOptions):
    """Allowed revenue: a return on the asset base, depreciation, operating expenditure and, on request, tax.

    One row a year: `opening_rab`, `closing_rab`, `revenue` and the blocks between them. The extras include
    `present_value` and, with smoothing, `x` and `first_year_change`.
    """

    chapter: ClassVar[str] = "revenue"
    takes_draws: ClassVar[bool] = True

    def formulas(self) -> Schedule:
        blocks = list(self.model.blocks())
        written = [(block, block.formula) for block in blocks if isinstance(block.formula, str)]
        return Schedule(
            self.plan.years,
            self.given,
            columns={block.name: formula for block, formula in written if block.yearly},
            totals={block.name: formula for block, formula in written if not block.yearly},
            searches={block.name: block.formula for block in blocks if isinstance(block.formula, Search)},
            main_column="revenue",
        )

    def estimate(self, run: Run) -> Table:
        _revenue_guards.check(self, run)
        draws = max((len(one.quantity.data) for one in self.given.values() if one.quantity.data.ndim == 2), default=1)
        limits.at_most(
            draws * len(self.plan.table), limits.GRID_POINTS, "years of revenue over all draws", "Use fewer."
        )
        working, blocks = ScheduleEvaluator(self.formulas()), list(self.model.blocks())
        self._check_asset_base(working)
        columns = {block.name: self._dressed(block, working.column(block.name)) for block in blocks if block.yearly}
        extras = {block.name: self._dressed(block, working.total(block.name)) for block in blocks if not block.yearly}
        if "bill" in columns and (abs(columns["bill"].data) < 0.005).all():
            run.warn("the bill per customer rounds to nothing", "Give the plan a unit with its multiple, such as £m.")
        return Table({"year": self.plan.years} | columns, extras=extras)

    def _check_asset_base(self, working: ScheduleEvaluator) -> None:
        closing, opening = working.column("closing_rab").data, working.column("opening_rab").data
        size = np.maximum(opening, closing).max(axis=-1, keepdims=True)
        if (negative := closing < -_ROUNDING_ERROR * size).any():
            cause = f"the closing asset base is negative{whereabouts(negative, self.plan.years)}"
            raise InputError(
                cause, "Check depreciation and disposals, and that the plan is in the unit of opening_rab."
            )

    def _dressed(self, block: LineItem, plain: Quantity) -> Quantity:
        """A block's numbers with their label, unit and decimals."""
        currency = in_ones(self.money)[0]
        formats = {
            "money": (self.money.on(self.prices), 1),
            "bill": ((Unit("amount", currency) if currency else NUMBER).on(self.prices), 2),
            "rate": (PERCENT.on(self.prices), 2),
            "share": (PERCENT, 1 if block.yearly else 2),
            "index": (NUMBER, 0 if block.name == "period" else 4),
            "ratio": (NUMBER, 2),
            "flag": (FLAG, None),
        }
        unit, decimals = formats[block.measure]
        return replace(plain, unit=unit, label=block.label, decimals=decimals)

    def describe(self, result: Table, notation: Notation) -> str:
        return _revenue_method.paragraphs(self, result, notation)

    def table(self, result: Table, notation: Notation) -> Grid:
        return _revenue_exhibits.building_blocks(self, result, notation)

    def figure(self, result: Table, notation: Notation) -> Figure:
        return _revenue_exhibits.stacked_blocks(self, result, notation)

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        return dict(_revenue_exhibits.views(self, result, notation))
