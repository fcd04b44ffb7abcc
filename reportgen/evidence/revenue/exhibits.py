"""The revenue model's tables and charts. Years run across the page, unless there are too many to fit."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reportgen.data.table import Quantity, Table, label_for
from reportgen.engine.schedule import BY_CLASS
from reportgen.evidence.common.extras import extra_table
from reportgen.evidence.revenue.formulas import RATIOS
from reportgen.evidence.revenue.inputs import RevenueInputs
from reportgen.evidence.revenue.line_items import FinancialRatio
from reportgen.evidence.revenue.statement import Statement, rounding_notes
from reportgen.evidence.uncertainty.exact_values import with_exact_decimals
from reportgen.exhibits.charts.bar import MOST_ROWS, BarChart
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid, GridRow, Note
from reportgen.exhibits.values import in_sentence
from reportgen.notation import Notation

_MOST_YEARS_ACROSS = 8
_MOST_ADJUSTMENTS_DRAWN = 2
_MOST_CLASSES_DRAWN = 6
_MISSED_MARK = "a"
_ALL_CLASSES = "total_of_all_classes"
_LOSS_BROUGHT_FORWARD = "tax_loss_brought_forward"
_CREDITS = "imputation_credits"
_ROLL_FORWARD = (
    "opening_rab",
    "indexation",
    "capex",
    "disposals",
    "contributions",
    "capex_return",
    "depreciation",
    "closing_rab",
)
_ROLL_FORWARD_DEDUCTIONS = ("disposals", "contributions", "depreciation")
_FLOWS = frozenset(
    {"return_on_capital", "depreciation", "net_depreciation", "indexation", "opex", "revenue", "smoothed_revenue"}
    | {"capex", "disposals", "contributions", "capex_return", "ffo", "cash_interest"}
    | {"tax_depreciation", "interest", "taxable_income", "tax_payable", _CREDITS, "tax_allowance"}
)
"""The printed lines that may be added up over the years, besides a model's adjustments."""
_DEDUCTION_LABELS = {
    "indexation": "Less indexation of the asset base",
    "disposals": "Less disposals",
    "contributions": "Less customer contributions",
    "depreciation": "Less depreciation",
    "tax_depreciation": "Less tax depreciation",
    "interest": "Less notional interest",
    "opex": "Less operating expenditure",
    _LOSS_BROUGHT_FORWARD: "Less tax loss brought forward",
    _CREDITS: "Less imputation credits",
}


@dataclass(frozen=True)
class RevenueExhibits:
    """Makes the exhibits of one result of the revenue model."""

    options: RevenueInputs
    result: Table
    notation: Notation

    def building_blocks_table(self) -> Grid:
        """The blocks that add up to revenue, followed by any columns that the scenario derives from them."""
        result = self.result
        model = self.options.model
        depreciation = ["depreciation"]
        if model.deducts_indexation:
            depreciation = ["net_depreciation"] if model.net_depreciation else ["depreciation", "indexation"]
        blocks = ["return_on_capital", *depreciation, "opex", *model.adjustments, "tax_allowance", "revenue"]
        lines = [*blocks, "smoothed_revenue", "x"]
        model_columns = {"year", *(item.name for item in self.options.model.line_items())}
        added = tuple(name for name in result.columns if name not in model_columns)
        lines += added

        caption = result.label
        if caption == label_for(result.name):
            caption = self.notation.say("Allowed revenue")
        grid = self._statement(lines, total="revenue", deducted=["indexation"], sums=[blocks])
        notes = list(grid.notes)
        if result.note:
            notes.append(Note(result.note))
        flows = tuple(name for name in grid.flows if name not in added)
        return replace(grid, caption=caption, notes=tuple(notes), flows=flows, added=added)

    def building_blocks_chart(self) -> Figure:
        """The blocks as stacked bars, whose height is each year's revenue."""
        say = self.notation.say
        names = ("opex", "depreciation", "return_on_capital", "tax_allowance")
        adjustments = list(self.options.model.adjustments)
        blocks = [self.result.column(name) for name in names if name in self.result.columns and name not in adjustments]
        if self.options.model.deducts_indexation:
            # A deduction cannot be stacked, so it is netted off depreciation.
            position = names.index("depreciation")
            net = blocks[position].data - self.result.column("indexation").data
            blocks[position] = replace(blocks[position], data=net, label="Depreciation less indexation")
        further = [self.result.column(name) for name in adjustments]
        if len(further) > _MOST_ADJUSTMENTS_DRAWN:
            total = np.sum([block.data for block in further], axis=0)
            further = [replace(further[0], data=total, label="Adjustments")]
        blocks += further
        labels = [say(block.label) for block in blocks]
        chart = self._stacked_chart(blocks, labels, say("Allowed revenue"))
        return Figure(chart, caption=say("The building blocks of allowed revenue"), notes=self._price_notes())

    def views(self) -> dict[str, Grid | Figure]:
        """An exhibit for the asset base, and one for each further part of the model that is in use."""
        views: dict[str, Grid | Figure] = {"asset_base": self._asset_base_table()}
        if self.options.asset_classes:
            views["classes"] = self._classes_table()
            views["depreciation_by_class"] = self._by_class_table("depreciation")
            views["base_by_class"] = self._classes_chart()
        if self.options.tax_rate:
            views["tax"] = self._tax_table()
        if self.options.has_tax_base:
            views["tax_base"] = self._tax_base_table()
        if self.options.smoothed and len(self.result) > 1:
            views["smoothing"] = self._smoothing_chart()
        if "customers" in self.options.given:
            views["bills"] = self._bills_table()
        if self.options.tests_financeability:
            views["financeability"] = self._ratios_table()
        return views

    def _asset_base_table(self) -> Grid:
        grid = self._statement(
            _ROLL_FORWARD, total="closing_rab", deducted=_ROLL_FORWARD_DEDUCTIONS, sums=[_ROLL_FORWARD]
        )
        return replace(grid, caption=self.notation.say("Roll-forward of the asset base"))

    def _tax_base_table(self) -> Grid:
        lines = ["opening_tax_base", "capex", "disposals", "tax_depreciation", "closing_tax_base"]
        grid = self._statement(
            lines, total="closing_tax_base", deducted=["disposals", "tax_depreciation"], sums=[lines]
        )
        return replace(grid, caption=self.notation.say("Roll-forward of the tax asset base"))

    def _by_class(self, name: str) -> Table:
        """A line item by class, in the years that the scenario has kept."""
        table = extra_table(self.result, name + BY_CLASS)
        return table.take(np.isin(table.keys.data, self.result.keys.data))

    def _classes_table(self) -> Grid:
        """Each class's roll-forward from the start of the first year to the end of the last."""
        assert self.options.asset_classes is not None
        names = self.options.asset_classes.names
        columns = {"class": Quantity.of(names, label="Class")}
        for line in _ROLL_FORWARD:
            if line + BY_CLASS not in self.result.extras:
                continue
            table = self._by_class(line)
            figures = np.array([table.columns[name].data for name in names])
            if line == "opening_rab":
                figures = figures[:, :1]
            elif line == "closing_rab":
                figures = figures[:, -1:]
            column = replace(self.result.columns[line], data=figures.sum(axis=1))
            if line in _ROLL_FORWARD_DEDUCTIONS:
                column = replace(column, label=_DEDUCTION_LABELS[line])
            columns[line] = column
        grid = data_table(Table(columns), self.notation, summary=["sum"])
        caption = self.notation.say("Roll-forward of each class of asset, over all years")
        lines = tuple(columns)[1:]
        statement = self._as_statement(grid, False, lines, [_ROLL_FORWARD], _ROLL_FORWARD_DEDUCTIONS)
        return replace(statement, caption=caption, totalled=lines)

    def _by_class_table(self, name: str) -> Grid:
        table = self._by_class(name)
        total = replace(self.result.column(name), label=self.notation.say("Total"))
        table = replace(table, columns={**table.columns, _ALL_CLASSES: total})
        across = self._years_run_across
        grid = data_table(table, self.notation, transpose=across, highlight=[_ALL_CLASSES] if across else [])
        lines = list(table.columns)[1:]
        statement = self._as_statement(grid, across, lines, [lines])
        return replace(statement, caption=self.notation.say("Depreciation by class"))

    def _classes_chart(self) -> Figure:
        """The closing base as stacked bars. Of many classes, the smaller ones are drawn together."""
        say = self.notation.say
        table = self._by_class("closing_rab")
        classes = [table.column(name) for name in list(table.columns)[1:]]
        classes.sort(key=lambda column: -column.data.sum())
        if len(classes) > _MOST_CLASSES_DRAWN:
            others = np.sum([column.data for column in classes[_MOST_CLASSES_DRAWN - 1 :]], axis=0)
            classes[_MOST_CLASSES_DRAWN - 1 :] = [replace(classes[-1], data=others, label=say("Other classes"))]
        chart = self._stacked_chart(classes, [column.label for column in classes], say("Closing asset base"))
        return Figure(chart, caption=say("The asset base by class"), notes=self._price_notes())

    def _stacked_chart(self, blocks: Sequence[Quantity], labels: Sequence[str], title: str) -> BarChart | LineChart:
        """Stacked bars or, where there are too many years for bars, a line for each block."""
        if len(self.result) > MOST_ROWS:
            return LineChart.of(*blocks, labels=labels, y_label=title)
        return BarChart.of(*blocks, labels=labels, stacked=True, horizontal=False, axis_label=title)

    def _tax_table(self) -> Grid:
        """Revenue down to taxable income, and the tax on that down to the allowance, with every step between."""
        columns = dict(self.result.columns)
        receipts = [name for name in ("revenue", "contributions", "tax_loss") if name in columns]
        expenses = ["opex", "tax_depreciation", "interest"]
        income = ["revenue", "contributions", *expenses]

        # The loss brought forward is found from the other lines, since the scenario may have left out the year before.
        gross = np.sum([columns[name].data for name in receipts], axis=0)
        charged = np.sum([columns[name].data for name in (*expenses, "taxable_income")], axis=0)
        brought_forward = np.where(np.isclose(gross, charged, rtol=1e-12, atol=1e-9), 0.0, gross - charged)
        if brought_forward.any() or columns["tax_loss"].data.any():
            columns[_LOSS_BROUGHT_FORWARD] = replace(columns["tax_loss"], data=brought_forward)
            columns["tax_loss"] = replace(columns["tax_loss"], label="Plus tax loss carried forward")
            income += [_LOSS_BROUGHT_FORWARD, "tax_loss"]
        income.append("taxable_income")

        # Without imputation credits, the tax payable is the allowance.
        allowance = ["tax_allowance"]
        if self.options.gamma:
            credits = columns["tax_payable"].data - columns["tax_allowance"].data
            columns[_CREDITS] = replace(columns["tax_payable"], data=credits)
            allowance = ["tax_payable", _CREDITS, "tax_allowance"]

        deducted = [*expenses, _LOSS_BROUGHT_FORWARD, _CREDITS]
        with_steps = replace(self, result=replace(self.result, columns=columns))
        grid = with_steps._statement(
            [*income, *allowance], total="tax_allowance", deducted=deducted, sums=[income, allowance]
        )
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
        return say(phrase, in_sentence(say(ratio.label)), (say(", then") + " ").join(texts))

    @property
    def _years_run_across(self) -> bool:
        return len(self.result) <= _MOST_YEARS_ACROSS

    def _statement(
        self,
        lines: Sequence[str],
        *,
        total: str | None = None,
        deducted: Collection[str] = (),
        sums: Sequence[Sequence[str]] = (),
    ) -> Statement:
        """A table of those ``lines`` that the result has. The ``total`` is picked out, and deductions say "Less".

        Each of the ``sums`` is a run of lines that add up to its last.
        """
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
        flows = [name for name in labels if name in _FLOWS or name in self.options.model.adjustments]
        return self._as_statement(grid, across, flows, sums, deducted)

    def _as_statement(
        self,
        grid: Grid,
        across: bool,
        flows: Sequence[str],
        sums: Sequence[Sequence[str]],
        deducted: Collection[str] = (),
    ) -> Statement:
        """Give a grid its notes on prices and rounding, and what it needs to be printed again."""
        assert grid.data is not None
        return Statement(
            grid.header,
            grid.body,
            data=grid.data,
            caption=grid.caption,
            source=grid.source,
            notes=(*self._price_notes(), *rounding_notes(grid.data, self.notation, sums, deducted)),
            across=across,
            flows=tuple(flows),
            sums=tuple(map(tuple, sums)),
            deducted=tuple(deducted),
        )

    def _price_notes(self) -> tuple[Note, ...]:
        """A note on which prices the amounts are in, if that is known."""
        basis = self.options.result_basis
        if basis == "real" and self.options.price_base:
            return (Note(self.notation.say("Amounts are in {1} prices.", self.options.price_base)),)
        if basis == "real":
            return (Note(self.notation.say("Amounts are in constant prices.")),)
        if basis == "nominal":
            return (Note(self.notation.say("Amounts are in the prices of each year.")),)
        return ()
