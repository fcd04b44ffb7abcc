"""The revenue model's tables and charts. Years run across the page, unless there are too many to fit."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reportgen.data.table import Table, label_for
from reportgen.evidence.revenue.formulas import RATIOS
from reportgen.evidence.revenue.line_items import FinancialRatio
from reportgen.evidence.revenue.options import RevenueOptions
from reportgen.evidence.uncertainty.exact_values import with_exact_decimals
from reportgen.exhibits.charts import BarChart, LineChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid, GridRow, Note
from reportgen.exhibits.values import in_sentence
from reportgen.notation import Notation

_MOST_YEARS_ACROSS = 8
_MISSED_MARK = "a"
_DEDUCTION_LABELS = {
    "indexation": "Less indexation of the asset base",
    "disposals": "Less disposals",
    "depreciation": "Less depreciation",
    "tax_depreciation": "Less tax depreciation",
    "interest": "Less notional interest",
    "opex": "Less operating expenditure",
}


@dataclass(frozen=True)
class RevenueExhibits:
    """Makes the exhibits of one result of the revenue model."""

    options: RevenueOptions
    result: Table
    notation: Notation

    def building_blocks_table(self) -> Grid:
        """The blocks that add up to revenue, followed by any columns that the scenario derives from them."""
        result = self.result
        deducted = []
        if self.options.model.deducts_indexation:
            deducted.append("indexation")
        lines = ["return_on_capital", "depreciation", *deducted, "opex", "tax_allowance", "revenue", "smoothed_revenue"]
        model_columns = {"year", *(item.name for item in self.options.model.line_items())}
        lines += [name for name in result.columns if name not in model_columns]

        caption = result.label
        if caption == label_for(result.name):
            caption = self.notation.say("Allowed revenue")
        grid = self._statement(lines, total="revenue", deducted=deducted)
        notes = list(grid.notes)
        if result.note:
            notes.append(Note(result.note))
        return replace(grid, caption=caption, notes=tuple(notes))

    def building_blocks_chart(self) -> Figure:
        """The blocks as stacked bars, whose height is each year's revenue."""
        say = self.notation.say
        names = ("opex", "depreciation", "return_on_capital", "tax_allowance")
        blocks = [self.result.column(name) for name in names if self.result.find(name)]
        if self.options.model.deducts_indexation:
            # A deduction cannot be stacked, so it is netted off depreciation.
            position = names.index("depreciation")
            net = blocks[position].data - self.result.column("indexation").data
            blocks[position] = replace(blocks[position], data=net, label="Depreciation less indexation")
        labels = [say(block.label) for block in blocks]
        chart = BarChart.of(*blocks, labels=labels, stacked=True, horizontal=False, axis_label=say("Allowed revenue"))
        return Figure(chart, caption=say("The building blocks of allowed revenue"), notes=self._price_notes())

    def views(self) -> dict[str, Grid | Figure]:
        """An exhibit for the asset base, and one for each further part of the model that is in use."""
        views: dict[str, Grid | Figure] = {"asset_base": self._asset_base_table()}
        if self.options.tax_rate:
            views["tax"] = self._tax_table()
        if self.options.smoothed and len(self.result) > 1:
            views["smoothing"] = self._smoothing_chart()
        if "customers" in self.options.given:
            views["bills"] = self._bills_table()
        if self.options.tests_financeability:
            views["financeability"] = self._ratios_table()
        return views

    def _asset_base_table(self) -> Grid:
        lines = ["opening_rab", "indexation", "capex", "disposals", "depreciation", "closing_rab"]
        grid = self._statement(lines, total="closing_rab", deducted=["disposals", "depreciation"])
        return replace(grid, caption=self.notation.say("Roll-forward of the asset base"))

    def _tax_table(self) -> Grid:
        deducted = ["opex", "tax_depreciation", "interest"]
        lines = ["revenue", *deducted, "taxable_income"]
        if self.result.columns["tax_loss"].data.any():
            lines.append("tax_loss")
        # Without imputation credits, the tax payable is the allowance.
        if self.options.gamma:
            lines.append("tax_payable")
        lines.append("tax_allowance")
        grid = self._statement(lines, total="tax_allowance", deducted=deducted)
        return replace(grid, caption=self.notation.say("The tax allowance"))

    def _smoothing_chart(self) -> Figure:
        say = self.notation.say
        lines = [self.result.column("revenue"), self.result.column("smoothed_revenue")]
        labels = [say(line.label) for line in lines]
        chart = LineChart.of(*lines, labels=labels, y_label=say("Revenue"))
        return Figure(chart, caption=say("Revenue before and after smoothing"), notes=self._price_notes())

    def _bills_table(self) -> Grid:
        grid = self._statement([self.options.model.collected_revenue, "bill", "bill_change"], total="bill")
        return replace(grid, caption=self.notation.say("Effect on bills"))

    def _ratios_table(self) -> Grid:
        """The financial ratios, with a mark on each that misses its threshold, and the thresholds in a note."""
        say = self.notation.say
        grid = self._statement(["ffo", "cash_interest", "net_debt", *(ratio.name for ratio in RATIOS)])
        caption = say("Financial ratios")
        thresholds = [self._threshold_in_words(ratio) for ratio in self.options.model.tested_ratios]
        body = self._mark_missed_thresholds(grid)

        notes = list(grid.notes)
        if thresholds:
            notes.append(Note(say("Thresholds: {1}.", "; ".join(thresholds))))
        # This is said in any case, so that the list of phrases to translate does not depend on the figures.
        missed_note = Note(say("Does not meet the threshold."), _MISSED_MARK)
        if any(cell.mark for row in body for cell in row.cells):
            notes.append(missed_note)
        return replace(grid, caption=caption, body=body, notes=tuple(notes))

    def _mark_missed_thresholds(self, grid: Grid) -> tuple[GridRow, ...]:
        """The body of the table of ratios, with a mark on each cell that misses its threshold."""
        assert grid.data is not None
        names = list(grid.data.columns)
        body = [list(row.cells) for row in grid.body]
        for ratio in self.options.model.tested_ratios:
            missed = ~self.result.columns[f"{ratio.name}_met"].data
            for year in np.flatnonzero(missed).tolist():
                if self._years_run_across:
                    # The years have become the header, and the labels the first column.
                    row = names.index(ratio.name) - 1
                    column = year + 1
                else:
                    row = year
                    column = names.index(ratio.name)
                body[row][column] = replace(body[row][column], mark=_MISSED_MARK)
        return tuple(GridRow(tuple(cells)) for cells in body)

    def _threshold_in_words(self, ratio: FinancialRatio) -> str:
        """Word a threshold as "gearing at most 65%" or, if it changes, as "gearing at most 65%, then 60%"."""
        say = self.notation.say
        threshold = self.options.given[f"{ratio.name}_threshold"].quantity
        levels = dict.fromkeys(np.ravel(threshold.data).tolist())
        column = self.result.columns[ratio.name]
        texts = [self.notation.show(with_exact_decimals(column, level)) for level in levels]
        phrase = "{1} at most {2}" if ratio.lower_is_better else "{1} at least {2}"
        return say(phrase, in_sentence(say(ratio.label)), say(", then ").join(texts))

    @property
    def _years_run_across(self) -> bool:
        return len(self.result) <= _MOST_YEARS_ACROSS

    def _statement(self, lines: Sequence[str], *, total: str | None = None, deducted: Collection[str] = ()) -> Grid:
        """A table of those ``lines`` that the result has. The ``total`` is picked out, and deductions say "Less"."""
        labels = {}
        for name in lines:
            if name not in self.result.columns:
                continue
            if name in deducted:
                labels[name] = _DEDUCTION_LABELS[name]
            else:
                labels[name] = self.result.column(name).label
        across = self._years_run_across
        highlight = []
        if across and total:
            highlight.append(total)
        grid = data_table(self.result, self.notation, columns=labels, transpose=across, highlight=highlight)
        return replace(grid, notes=self._price_notes())

    def _price_notes(self) -> tuple[Note, ...]:
        """A note on which prices the amounts are in, if that is known."""
        basis = self.options.result_basis
        if basis == "real":
            return (Note(self.notation.say("Amounts are in constant prices.")),)
        if basis == "nominal":
            return (Note(self.notation.say("Amounts are in the prices of each year.")),)
        return ()
