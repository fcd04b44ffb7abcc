"""The ``precedents`` estimator: other regulators' decisions beside ours."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, TableOption
from reportgen.engine.formula.functions.function import numeric_data
from reportgen.engine.formula.unit_rules import Operand
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.columns import unit_of_all
from reportgen.evidence.common.extras import extra_table
from reportgen.evidence.common.grids import result_grid
from reportgen.evidence.common.phrases import cell_texts
from reportgen.exhibits.charts.bar import MOST_ROWS
from reportgen.exhibits.charts.ranges import RangeChart
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.first_person import Spoken
from reportgen.notation import Notation, default_decimals, exact_decimals
from reportgen.scenario.keys import OneOrMany, Text
from reportgen.units import TEXT, Unit

_FIGURES = ("low", "high", "point")
"""The figures that a decision may give, in the order in which ``ours`` lists them."""
_USUAL_HEADERS = {"low": ("low",), "high": ("high",), "point": ("point", "value", "decision", "estimate")}
_MOST_NAMING_COLUMNS = 3


class Precedents(Evidence):
    """Other decisions on one parameter, beside our own.

    The rows are the decisions', with `low`, `high`, `point` and `midpoint` (the point or, failing that, the middle of
    the range). `ours` is a table of its own, so that an average of the precedents leaves it out.
    """

    default_label = "Regulatory precedents"
    repeats_its_data = True

    decisions: TableOption = Field(description="One row a decision, with `low` and `high`, or `point`, or all three.")
    low: Text | None = Field(None, description="The column of the ranges' bottoms, if it is not called `low`.")
    high: Text | None = Field(None, description="The column of their tops, if it is not called `high`.")
    point: Text | None = Field(None, description="The column of point estimates, if it is not `point` or `value`.")
    ours: OneOrMany[Text] = Field(
        [],
        max_length=3,
        description="A name, whose cases give our range and point; or formulas for `[low, high]` and perhaps a point.",
    )
    our_label: Text = Field(Spoken("Our estimate"), description="What our row is called.")

    def estimate(self, run: Run) -> Table:
        decisions = self.decisions
        column_names = self._figure_column_names()
        theirs = {figure: decisions.column(name) for figure, name in column_names.items()}
        ours = self._our_figures(run)
        unit = _unit_of_figures([*theirs.values(), *ours.values()])
        stated_decimals = [
            column.decimals
            for column in theirs.values()
            if column.decimals is not None and column.unit.symbol == unit.symbol
        ]
        decimals = max(stated_decimals, default=None)

        figures = dict.fromkeys(_FIGURES, np.full(len(decisions), np.nan))
        for figure, column in theirs.items():
            figures[figure] = numeric_data(column)
        low, high, point = figures.values()
        self._check_ranges(low, high, point, run)
        figures["midpoint"] = np.where(np.isnan(point), (low + high) / 2, point)

        columns = {name: column for name, column in decisions.columns.items() if name not in column_names.values()}
        for name, values in figures.items():
            columns[name] = Quantity(values, unit, name.title(), decimals)
        extras = {}
        if ours:
            extras["ours"] = self._our_table(ours, unit)
        return Table(
            columns,
            key=decisions.key,
            value_column="midpoint",
            extras=extras,
            label=decisions.label,
            note=decisions.note,
        )

    def _figure_column_names(self) -> dict[str, str]:
        """The name of the column for each figure that the decisions have. Half a range, or nothing, is a fault."""
        options = {"low": self.low, "high": self.high, "point": self.point}
        names = {}
        for figure, chosen_name in options.items():
            if chosen_name:
                names[figure] = self.decisions.column_name(chosen_name)
            elif usual_name := self._find_usual_column(figure):
                names[figure] = usual_name
        if not names or ("low" in names) != ("high" in names):
            cause = f"{self.decisions.name} needs the columns low and high, or point"
            raise InputError(cause, "Rename its columns, or name them here with low:, high: and point:.")
        return names

    def _find_usual_column(self, figure: str) -> str | None:
        """The first column with a usual header for a figure. One of text, such as the names of decisions, is not it."""
        for header in _USUAL_HEADERS[figure]:
            name = self.decisions.find(header)
            if name and self.decisions.columns[name].unit.kind != "text":
                return name
        return None

    def _check_ranges(self, low: Floats, high: Floats, point: Floats, run: Run) -> None:
        """Refuse a decision that is incomplete or upside down, and warn of a point outside its range."""
        keys = self.decisions.keys
        rows_by_fault = {
            "has only one end of its range": np.isnan(low) != np.isnan(high),
            "has neither a range nor a point": np.isnan(low) & np.isnan(point),
            "has its low above its high": low > high,
        }
        for fault, has_fault in rows_by_fault.items():
            if has_fault.any():
                name = keys.take(int(has_fault.argmax())).item()
                raise InputError(f"{name} {fault}", "Give a low and a high, in that order, or a point, or all three.")
        is_outside = (point < low) | (point > high)
        for row in np.flatnonzero(is_outside).tolist():
            run.warn(f"the point of {keys.take(row).item()} is outside its range", "Check it against the decision.")

    def _our_figures(self, run: Run) -> dict[str, Quantity]:
        """Those of our low, high and point that the option ``ours`` gives."""
        values = [run.quantity(formula) for formula in self.ours]
        if any(value.is_column or not value.unit.numeric for value in values):
            raise InputError("ours is not a single number", "Name an assumption or a calculation.")
        if len(values) > 1 and values[0].data > values[1].data:
            raise InputError("ours has its low above its high", "Write it as [low, high] or [low, high, point].")
        if len(values) != 1:
            return dict(zip(_FIGURES, values, strict=False))

        name = self.ours[0]
        may_vary_by_case = name in run.scenario.entries and len(run.scenario.cases) > 1
        if may_vary_by_case and isinstance(run.content(name), Quantity):
            return _figures_from_cases(name, run)
        return {"point": values[0]}

    def _our_table(self, ours: dict[str, Quantity], unit: Unit) -> Table:
        """Our figures as a table of one row, empty where we give none."""
        columns = {"name": Quantity.of([self.our_label], TEXT)}
        for figure in _FIGURES:
            value = ours[figure].data if figure in ours else np.nan
            columns[figure] = Quantity(np.atleast_1d(value), unit, figure.title())
        return Table(columns)

    def describe(self, result: Table, notation: Notation) -> str:
        midpoints = result.column("midpoint")
        figures = _all_figures(result)
        statistics = (np.nanmin(figures), np.nanmax(figures), np.median(midpoints.data))
        lowest, highest, median = (notation.number(value, midpoints.unit, midpoints.decimals) for value in statistics)
        summary = notation.say(
            "The precedents, {1} in all, run from {2} to {3}. Taking each one's point estimate or, where it gave none, "
            "the middle of its range, the median is {4}.",
            len(result),
            lowest,
            highest,
            median,
        )
        if not self.ours:
            return summary
        our_sentence = _describe_ours(extra_table(result, "ours"), notation)
        return f"{summary} {our_sentence}"

    def _append_our_row(self, result: Table, notation: Notation) -> Table:
        """Put our row under the others, named in the first column and empty in those that describe a decision."""
        if not self.ours:
            return result
        ours = extra_table(result, "ours")
        our_figures = _all_figures(ours)
        columns = {}
        for name, column in result.columns.items():
            is_key = name == result.key_name
            # Whole numbers, such as years, describe a decision. As text they leave our cell blank, not missing.
            is_measure = column.unit.numeric and (name in _FIGURES or column.decimals != 0)
            if is_measure and not is_key:
                our_value = ours.column(name).data if name in _FIGURES else np.nan
                values = np.append(column.data, our_value)
                columns[name] = replace(column, data=values, decimals=_decimals_for_both(column, our_figures))
            else:
                their_texts = cell_texts(column, notation)
                our_text = notation.say(self.our_label) if is_key else ""
                columns[name] = Quantity.of([*their_texts, our_text], TEXT, result.column(name).label)
        return replace(result, columns=columns)

    def table(self, result: Table, notation: Notation) -> Grid:
        decisions = self._append_our_row(result, notation)
        empty_figures = [figure for figure in _FIGURES if not decisions.columns[figure].present.any()]
        grid = result_grid(decisions, notation, without=["midpoint", *empty_figures])
        if not self.ours:
            return grid
        *their_rows, our_row = grid.body
        return replace(grid, body=(*their_rows, replace(our_row, kind="result")))

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        decisions = self._append_our_row(result, notation)
        if len(decisions) > MOST_ROWS:
            return None
        names = _distinct_names(decisions, notation)
        columns = {"name": Quantity.of(names, TEXT, "Decision")}
        for figure in _FIGURES:
            columns[figure] = decisions.columns[figure]
        highlight = names[-1] if self.ours else None
        chart = RangeChart.of(Table(columns), low="low", high="high", point="point", highlight=highlight)
        return Figure(chart, caption=result.label)


def _figures_from_cases(name: str, run: Run) -> dict[str, Quantity]:
    """The range of a value over the cases, with the preferred case as its point; only a point, if all agree."""
    scenario = run.scenario
    by_case = {case: run.quantity(f'{name}["{case}"]') for case in scenario.cases}
    low, *_, high = sorted(by_case.values(), key=lambda value: float(value.data))
    if low.data == high.data:
        return {"point": low}
    figures = {"low": low, "high": high}
    if scenario.preferred:
        figures["point"] = by_case[scenario.preferred]
    return figures


def _unit_of_figures(figures: list[Quantity]) -> Unit:
    """The unit that their figures and ours must share. An empty column has no unit to disagree with."""
    filled = [figure for figure in figures if figure.present.any()]
    operands = [Operand(figure.unit, figure.label or "ours") for figure in filled or figures]
    return unit_of_all(operands, "compared")


def _all_figures(table: Table) -> Floats:
    return np.concatenate([table.column(figure).data for figure in _FIGURES])


def _describe_ours(ours: Table, notation: Notation) -> str:
    low, high, point = (ours.column(figure).take(0) for figure in _FIGURES)
    if not low.present:
        return notation.say(Spoken("Our figure is {1}."), notation.show(point))
    if not point.present:
        return notation.say(Spoken("Our range is {1} to {2}."), notation.show(low), notation.show(high))
    return notation.say(
        Spoken("Our range is {1} to {2}, with a point estimate of {3}."),
        notation.show(low),
        notation.show(high),
        notation.show(point),
    )


def _decimals_for_both(column: Quantity, our_figures: Floats) -> int | None:
    """Enough decimals for a column and our figures, so that precedents quoted to one do not round ours to one."""
    if column.decimals is None:
        return None
    most = default_decimals(column.unit)
    our_decimals = [exact_decimals(value, column.unit, most) for value in our_figures if np.isfinite(value)]
    return max([column.decimals, *our_decimals])


def _distinct_names(decisions: Table, notation: Notation) -> list[str]:
    """A different name for each decision, though one regulator may have made several.

    The next columns, such as the case and the year, are added until the names differ: "Ofgem, 2004". Any that still
    repeat are numbered: "Ofgem, 2004 (1)".
    """
    not_descriptive = (decisions.key_name, *_FIGURES, "midpoint")
    descriptive = [name for name in decisions.columns if name not in not_descriptive]
    names = [""] * len(decisions)
    for column_name in [decisions.key_name, *descriptive][:_MOST_NAMING_COLUMNS]:
        additions = cell_texts(decisions.columns[column_name], notation)
        names = [", ".join(filter(None, parts)) for parts in zip(names, additions, strict=True)]
        if len(set(names)) == len(names):
            return names

    totals = Counter(names)
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        if totals[name] > 1:
            numbered.append(f"{name} ({seen[name]})")
        else:
            numbered.append(name)
    return numbered
