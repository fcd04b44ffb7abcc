"""Other regulators' decisions beside ours."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, TableOption
from reportgen.engine.formula.functions.function import numbers
from reportgen.engine.formula.unit_rules import Operand
from reportgen.evidence.common import columns as _columns
from reportgen.evidence.common import phrases as _wording
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.extras import table_in
from reportgen.exhibits.charts import RangeChart
from reportgen.exhibits.charts.bar import MOST_ROWS
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation, default_decimals, exact_decimals
from reportgen.scenario.keys import Many, Text
from reportgen.units import TEXT, Unit

_FIGURES = {"low": "Low", "high": "High", "point": "Point"}
_OTHER_NAMES = {"point": ("value", "decision", "estimate")}
_MOST_NAMING_COLUMNS = 3


class Precedents(Evidence):
    """Other decisions on one parameter, beside our own.

    The rows are the decisions', with `low`, `high`, `point` and `midpoint` (the point or, failing that, the middle of
    the range). `ours` is a table of its own, so that an average of the precedents leaves it out.
    """

    decisions: TableOption = Field(description="One row a decision, with `low` and `high`, or `point`, or all three.")
    low: Text | None = Field(None, description="The column of the ranges' bottoms, if it is not called `low`.")
    high: Text | None = Field(None, description="The column of their tops, if it is not called `high`.")
    point: Text | None = Field(None, description="The column of point estimates, if it is not `point` or `value`.")
    ours: Many[Text] = Field(
        [],
        max_length=3,
        description="A name, whose cases give our range and point; or formulas for `[low, high]` and perhaps a point.",
    )
    our_label: Text = Field("Our estimate", description="What our row is called.")

    def _column_name(self, figure: str) -> str | None:
        if named := getattr(self, figure):
            return self.decisions.column_name(named)
        found = (self.decisions.find(name) for name in (figure, *_OTHER_NAMES.get(figure, ())))
        return next((name for name in found if name and self.decisions.columns[name].unit.kind != "text"), None)

    def estimate(self, run: Run) -> Table:
        table, names = self.decisions, {figure: self._column_name(figure) for figure in _FIGURES}
        given = {figure: table.column(name) for figure, name in names.items() if name}
        if not given or ("low" in given) != ("high" in given):
            cause = f"{table.name} needs the columns low and high, or point"
            raise InputError(cause, "Rename its columns, or name them here with low:, high: and point:.")
        ours = self._ours(run)
        unit = _common_unit([*given.values(), *ours.values()])
        places = max(
            (c.decimals for c in given.values() if c.decimals is not None and c.unit.symbol == unit.symbol),
            default=None,
        )
        empty = np.full(len(table), np.nan)
        low, high, point = (numbers(given[figure]) if figure in given else empty for figure in _FIGURES)
        self._check(low, high, point, run)
        figures = {
            "low": low,
            "high": high,
            "point": point,
            "midpoint": np.where(np.isnan(point), (low + high) / 2, point),
        }
        columns = {name: column for name, column in table.columns.items() if name not in names.values()}
        columns |= {name: Quantity(data, unit, name.title(), places) for name, data in figures.items()}
        own = {
            name: Quantity(np.atleast_1d(ours[name].data if name in ours else np.nan), unit, label)
            for name, label in _FIGURES.items()
        }
        extras = {"ours": Table({"name": Quantity.of([self.our_label], TEXT), **own})} if ours else {}
        return Table(columns, table.key, "midpoint", extras, label=table.label, note=table.note)

    def _check(self, low: Floats, high: Floats, point: Floats, run: Run) -> None:
        keys = self.decisions.keys
        for wrong, fault in (
            (np.isnan(low) != np.isnan(high), "has only one end of its range"),
            (np.isnan(low) & np.isnan(point), "has neither a range nor a point"),
            (low > high, "has its low above its high"),
        ):
            if wrong.any():
                cause = f"{keys.take(int(wrong.argmax())).item()} {fault}"
                raise InputError(cause, "Give a low and a high, in that order, or a point, or all three.")
        for row in np.flatnonzero((point < low) | (point > high)).tolist():
            run.warn(f"the point of {keys.take(row).item()} is outside its range", "Check it against the decision.")

    def _ours(self, run: Run) -> dict[str, Quantity]:
        scenario, stated = run.scenario, [run.quantity(formula) for formula in self.ours]
        if any(value.is_column or not value.unit.numeric for value in stated):
            raise InputError("ours is not a single number", "Name an assumption or a calculation.")
        if len(stated) > 1 and stated[0].data > stated[1].data:
            raise InputError("ours has its low above its high", "Write it as [low, high] or [low, high, point].")
        if len(stated) != 1:
            return dict(zip(_FIGURES, stated, strict=False))
        if self.ours[0] not in scenario.entries or len(scenario.cases) == 1 or not self._is_value(run):
            return {"point": stated[0]}
        cases = {case: run.quantity(f'{self.ours[0]}["{case}"]') for case in scenario.cases}
        low, *_, high = sorted(cases.values(), key=lambda value: float(value.data))
        if low.data == high.data:
            return {"point": low}
        return {"low": low, "high": high} | ({"point": cases[scenario.preferred]} if scenario.preferred else {})

    def _is_value(self, run: Run) -> bool:
        return isinstance(run.content(self.ours[0]), Quantity)

    def describe(self, result: Table, notation: Notation) -> str:
        say, middle = notation.say, result.column("midpoint")
        every = np.concatenate([result.column(figure).data for figure in _FIGURES])
        figures = (np.nanmin(every), np.nanmax(every), np.median(middle.data))
        text = say(
            "The precedents, {1} in all, run from {2} to {3}. Taking each one's point estimate or, where it gave none, "
            "the middle of its range, the median is {4}.",
            len(result),
            *(notation.number(figure, middle.unit, middle.decimals) for figure in figures),
        )
        if not self.ours:
            return text
        low, high, point = (table_in(result, "ours").column(figure).take(0) for figure in _FIGURES)
        if not low.present:
            return f"{text} {say('Our figure is {1}.', notation.show(point))}"
        ends = notation.show(low), notation.show(high)
        if point.present:
            return (
                f"{text} {say('Our range is {1} to {2}, with a point estimate of {3}.', *ends, notation.show(point))}"
            )
        return f"{text} {say('Our range is {1} to {2}.', *ends)}"

    def _with_ours(self, result: Table, notation: Notation) -> Table:
        """Our row under the others, named in the first column and empty in those that describe a decision."""
        if not self.ours:
            return result
        ours, columns = table_in(result, "ours"), {}
        figures = np.concatenate([ours.column(name).data for name in _FIGURES])
        for name, column in result.columns.items():
            if name == result.key_name or not (column.unit.numeric and (name in _FIGURES or column.decimals != 0)):
                texts = _wording.texts(column, notation)
                last = notation.say(self.our_label) if name == result.key_name else ""
                columns[name] = Quantity.of([*texts, last], TEXT, result.column(name).label)
            else:
                own = ours.column(name).data if name in _FIGURES else np.array([np.nan])
                columns[name] = replace(column, data=np.append(column.data, own), decimals=_decimals(column, figures))
        return replace(result, columns=columns)

    def table(self, result: Table, notation: Notation) -> Grid:
        whole = self._with_ours(result, notation)
        empty = [figure for figure in _FIGURES if not whole.columns[figure].present.any()]
        grid = _columns.printed(whole, notation, without=["midpoint", *empty])
        return replace(grid, body=(*grid.body[:-1], replace(grid.body[-1], kind="result"))) if self.ours else grid

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        whole = self._with_ours(result, notation)
        if len(whole) > MOST_ROWS:
            return None
        names = _distinct_names(whole, notation)
        table = Table(
            {"name": Quantity.of(names, TEXT, "Decision"), **{name: whole.columns[name] for name in _FIGURES}}
        )
        chart = RangeChart.of(table, low="low", high="high", point="point", highlight=names[-1] if self.ours else None)
        return Figure(chart, caption=result.label)


def _decimals(column: Quantity, own: Floats) -> int | None:
    """Precedents quoted to one decimal must not round our figure to one."""
    if column.decimals is None:
        return None
    shown = (exact_decimals(value, column.unit, default_decimals(column.unit)) for value in own if np.isfinite(value))
    return max([column.decimals, *shown])


def _common_unit(values: list[Quantity]) -> Unit:
    """An empty column has no unit to disagree with."""
    filled = [value for value in values if value.present.any()] or values
    return _columns.common_unit((Operand(value.unit, value.label or "ours") for value in filled), "compared")


def _distinct_names(table: Table, notation: Notation) -> list[str]:
    """One regulator may have several decisions, which the next columns, such as the case and year, tell apart."""
    naming = [table.key_name, *(name for name in table.columns if name not in (table.key_name, *_FIGURES, "midpoint"))]
    names = [""] * len(table)
    for column in naming[:_MOST_NAMING_COLUMNS]:
        texts = _wording.texts(table.columns[column], notation)
        names = [", ".join(filter(None, pair)) for pair in zip(names, texts, strict=True)]
        if len(set(names)) == len(names):
            return names
    return [
        f"{name} ({names[: row + 1].count(name)})" if names.count(name) > 1 else name for row, name in enumerate(names)
    ]
