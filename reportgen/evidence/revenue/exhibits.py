"""The revenue model's tables and charts. Years run across the page, unless there are too many to fit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.table import Table, label_for
from reportgen.evidence.revenue.formulas import RATIOS
from reportgen.evidence.revenue.options import RevenueOptions
from reportgen.evidence.uncertainty.base import exactly
from reportgen.exhibits.charts import BarChart, LineChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid, Note, Row
from reportgen.exhibits.values import in_sentence
from reportgen.notation import Notation

_MOST_YEARS_ACROSS = 8
_DEDUCTED = {
    "indexation": "Less indexation of the asset base",
    "disposals": "Less disposals",
    "depreciation": "Less depreciation",
    "tax_depreciation": "Less tax depreciation",
    "interest": "Less notional interest",
    "opex": "Less operating expenditure",
}


def building_blocks(terms: RevenueOptions, result: Table, notation: Notation) -> Grid:
    known = {"year", *(block.name for block in terms.model.blocks())}
    blocks = ["return_on_capital", "depreciation", *["-indexation"] * terms.model.deducts, "opex", "tax_allowance"]
    lines = [*blocks, "revenue", "smoothed_revenue", *(name for name in result.columns if name not in known)]
    caption = notation.say("Allowed revenue") if result.label == label_for(result.name) else result.label
    grid = _statement(terms, result, notation, lines, "revenue")
    return replace(grid, caption=caption, notes=(*grid.notes, *([Note(result.note)] if result.note else [])))


def stacked_blocks(terms: RevenueOptions, result: Table, notation: Notation) -> Figure:
    parts = [
        result.column(name)
        for name in ("opex", "depreciation", "return_on_capital", "tax_allowance")
        if result.find(name)
    ]
    if terms.model.deducts:
        net = parts[1].data - result.column("indexation").data
        parts[1] = replace(parts[1], data=net, label="Depreciation less indexation")
    labels, title = [notation.say(part.label) for part in parts], notation.say("Allowed revenue")
    chart = BarChart.of(*parts, labels=labels, stacked=True, horizontal=False, axis_label=title)
    return Figure(chart, caption=notation.say("The building blocks of allowed revenue"), notes=_prices(terms, notation))


def views(terms: RevenueOptions, result: Table, notation: Notation) -> Iterator[tuple[str, Grid | Figure]]:
    def statement(caption: str, lines: Sequence[str], total: str) -> Grid:
        return replace(_statement(terms, result, notation, lines, total), caption=notation.say(caption))

    base = ["opening_rab", "indexation", "capex", "-disposals", "-depreciation", "closing_rab"]
    yield "asset_base", statement("Roll-forward of the asset base", base, "closing_rab")
    if terms.tax_rate:
        losses = ["tax_loss"] * bool(result.columns["tax_loss"].data.any())
        tax = ["revenue", "-opex", "-tax_depreciation", "-interest", "taxable_income", *losses]
        tax += ["tax_payable"] * bool(terms.gamma)
        yield "tax", statement("The tax allowance", [*tax, "tax_allowance"], "tax_allowance")
    if terms.smoothed and len(result) > 1:
        series = [result.column("revenue"), result.column("smoothed_revenue")]
        chart = LineChart.of(
            *series, labels=[notation.say(one.label) for one in series], y_label=notation.say("Revenue")
        )
        caption = notation.say("Revenue before and after smoothing")
        yield "smoothing", Figure(chart, caption=caption, notes=_prices(terms, notation))
    if "customers" in terms.given:
        yield "bills", statement("Effect on bills", [terms.model.collected, "bill", "bill_change"], "bill")
    if terms.financed:
        ratios = statement("Financial ratios", ["ffo", "cash_interest", "net_debt", *RATIOS], "")
        yield "financeability", _against_thresholds(terms, result, notation, ratios)


def _statement(terms: RevenueOptions, result: Table, notation: Notation, lines: Sequence[str], total: str) -> Grid:
    """Those of ``lines`` that the model has. One that starts with a minus sign is taken off the total."""
    labels = {
        name: _DEDUCTED[name] if line != name else result.column(name).label
        for line in lines
        if (name := line.removeprefix("-")) in result.columns
    }
    across = len(result) <= _MOST_YEARS_ACROSS
    picked = [total] if across and total else []
    grid = data_table(result, notation, columns=labels, transpose=across, highlight=picked)
    return replace(grid, notes=_prices(terms, notation))


def _prices(terms: RevenueOptions, notation: Notation) -> tuple[Note, ...]:
    phrases = {"real": "Amounts are in constant prices.", "nominal": "Amounts are in the prices of each year."}
    return (Note(notation.say(phrases[terms.prices])),) if terms.prices in phrases else ()


def _against_thresholds(terms: RevenueOptions, result: Table, notation: Notation, grid: Grid) -> Grid:
    """The ratios with a mark on each that misses its threshold, and the thresholds in a note."""
    assert grid.data is not None
    names, across = list(grid.data.columns), len(result) <= _MOST_YEARS_ACROSS
    body, levels = [list(row.cells) for row in grid.body], _thresholds(terms, result, notation)
    for name in levels:
        for year in np.flatnonzero(~result.columns[f"{name}_met"].data):
            row, column = (names.index(name) - 1, year + 1) if across else (year, names.index(name))
            body[row][column] = replace(body[row][column], mark="a")
    notes = [Note(notation.say("Thresholds: {1}.", "; ".join(levels.values())))] if levels else []
    notes += [Note(notation.say("Does not meet the threshold."), "a")] * any(cell.mark for row in body for cell in row)
    return replace(grid, body=tuple(Row(tuple(cells)) for cells in body), notes=(*grid.notes, *notes))


def _thresholds(terms: RevenueOptions, result: Table, notation: Notation) -> Mapping[str, str]:
    levels = {}
    for name, label in RATIOS.items():
        if level := terms.given.get(f"{name}_threshold"):
            figures = dict.fromkeys(np.ravel(level.quantity.data).tolist())
            shown = [notation.show(exactly(result.columns[name], figure)) for figure in figures]
            phrase = "{1} at most {2}" if name == "gearing" else "{1} at least {2}"
            levels[name] = notation.say(phrase, in_sentence(notation.say(label)), notation.say(", then ").join(shown))
    return levels
