"""Averages a panel of estimates: from analysts to firms, and from firms to the market in each period."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from reportgen.data.dates import first_of_january
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, TableOption
from reportgen.engine.formula.functions.function import numbers
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.extras import table_in, value_in
from reportgen.evidence.common.groups import group_rows, single_group
from reportgen.evidence.common.phrases import counted, row_name
from reportgen.evidence.common.row_options import LabelColumn, NumberColumn, by_default
from reportgen.evidence.dividends.base import unsolved_sentence
from reportgen.evidence.dividends.distribution_table import distribution
from reportgen.exhibits.charts import Histogram, LineChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.faults import InputError
from reportgen.finance.arrays import Flags, Floats
from reportgen.finance.calendar import period_starts
from reportgen.finance.groups import Groups
from reportgen.notation import Notation
from reportgen.scenario.keys import Many
from reportgen.units import DATE, NUMBER, TEXT, YEAR

_USUAL_VALUES = ("cost_of_equity", "growth", "return_on_equity", "dividend_yield")
_PERIODS = {"month": "month", "quarter": "quarter", "half": "half-year", "year": "year"}
_ALL = "All firms"


class Panel(Evidence):
    """Averages estimates over the analysts of each firm, then over the firms in each period."""

    chapter: ClassVar[str] = "cross-checks"

    estimates: TableOption = Field(description="The table of estimates, such as a `mean-reversion` result.")
    firm: LabelColumn = by_default("firm", "The column that names the firm.")
    date: LabelColumn = by_default("date", "The column of dates or years.")
    period: Literal["month", "quarter", "half", "year"] = Field("half", description="The calendar period.")
    values: Many[str] = Field(
        [],
        description="The columns to average; a row counts if it has the first. By default those that the table has of "
        "`cost_of_equity`, `growth`, `return_on_equity` and `dividend_yield`.",
    )
    weights: NumberColumn | None = Field(None, description="Each firm's market capitalisation; without it, equal.")
    industry: LabelColumn | None = Field(None, description="The column of industries, for a table of their means.")
    group: LabelColumn | None = Field(None, description="A column that divides the table of the distribution.")

    def estimate(self, run: Run) -> Table:
        values = self._values()
        used = next(iter(values.values())).present
        if not used.any():
            raise InputError(f"{self.estimates.name} has no estimate to average", "See why in its reason column.")
        self._check(used)
        firms = self._firms(values, np.flatnonzero(used))
        periods, first = group_rows(firms.columns["period"]), next(iter(values))
        columns = {"period": firms.columns["period"].take(periods.first)}
        columns |= _means(firms, list(values), periods, "firms", firms.columns["weight"].data if self.weights else 1.0)
        if self.weights:
            equal = periods.mean(firms.columns[first].data)
            columns["equal_weighted"] = replace(columns[first], data=equal, label="With equal weights")
        extras: dict[str, Quantity | Table] = {
            "by_firm": firms,
            "distribution": self._distribution(firms, list(values)),
            "estimates": Quantity.of(used.sum(), NUMBER, "Estimates used", 0),
            "left_out": Quantity.of((~used).sum(), NUMBER, "Rows without an estimate", 0),
            "observations": Quantity.of(len(firms), NUMBER, "Observations of a firm in a period", 0),
            "distinct_firms": Quantity.of(len(group_rows(firms.keys)), NUMBER, "Firms", 0),
        }
        if self.industry:
            extras["industries"] = _industries(firms, list(values))
        label = "Estimates weighted by market capitalisation" if self.weights else "Estimates with equal weights"
        return Table(columns, extras=extras, label=label)

    def _values(self) -> dict[str, Quantity]:
        table = self.estimates
        names = self.values or [name for name in _USUAL_VALUES if table.find(name)] or _USUAL_VALUES[:1]
        columns = {table.column_name(name): table.column(name) for name in names}
        return {name: replace(column, data=numbers(column), keys=None) for name, column in columns.items()}

    def _check(self, used: Flags) -> None:
        wrong = {
            f"has no {name}": ~column.present
            for name in ("firm", "date", "weights", "industry", "group")
            if (column := getattr(self, name))
        }
        if self.weights:
            wrong["has a weight that is not above zero"] = self.weights.data <= 0
        for cause, rows in wrong.items():
            if (found := np.flatnonzero(rows & used)).size:
                name = row_name(self.estimates, int(found[0]), Notation())
                more = f", as do {len(found) - 1:,} more" if len(found) > 1 else ""
                raise InputError(f"the estimate for {name} {cause}{more}", "Correct it, or leave it out with where.")

    def _periods(self) -> Quantity:
        if self.date.unit == YEAR:
            return Quantity(first_of_january(self.date.data), DATE, "Year", period="year")
        if self.date.unit != DATE:
            raise InputError(f"date is {self.date.unit}, not dates or years", "Name the column of dates.")
        order = ["day", *_PERIODS]
        period = max(self.period, self.date.period, key=order.index)
        if period != self.period and "period" in self.model_fields_set:
            raise InputError(f"the dates are by {period}, too coarse for a {self.period}", f"Set period: {period}.")
        return Quantity(period_starts(self.date.data, period), DATE, "Period", period=period)

    def _firms(self, values: dict[str, Quantity], rows: np.ndarray) -> Table:
        """One row for each firm in each period."""
        firm, period = replace(self.firm.take(rows), label="Firm"), self._periods().take(rows)
        groups = group_rows(period, firm)
        columns = {"firm": firm.take(groups.first), "period": period.take(groups.first)}
        for name in ("industry", "group"):
            if column := getattr(self, name):
                labels = column.take(rows)
                label_of_row = group_rows(labels).member
                differs = label_of_row != label_of_row[groups.first][groups.member]
                if differs.any():
                    name_of = firm.take(int(differs.argmax())).item()
                    raise InputError(f"{name_of} has more than one {name} in one period", "Give it only one.")
                columns[name] = replace(labels.take(groups.first), label=name.title())
        averaged = values | ({"weight": replace(self.weights, label="Weight")} if self.weights else {})
        return Table(columns | _means(Table(averaged).take(rows), list(averaged), groups, "estimates"))

    def _distribution(self, firms: Table, values: list[str]) -> Table:
        parts = {_ALL: firms}
        if self.group:
            names = [Notation().scalar(name, self.group.unit) for name in firms.columns["group"].items()]
            for rows in group_rows(Quantity.of(names, TEXT)).rows():
                parts[names[rows[0]]] = firms.take(rows)
        tables = [distribution({name: part.columns[name] for name in values}) for part in parts.values()]
        columns = {
            name: replace(column, data=np.concatenate([table.columns[name].data for table in tables]))
            for name, column in tables[0].columns.items()
        }
        group = Quantity.of(np.repeat(list(parts), len(tables[0])), TEXT, "Group")
        return Table({**columns, "group": group}, label="Distribution of the estimates for each firm in each period")

    def describe(self, result: Table, notation: Notation) -> str:
        counts = (notation.show(value_in(result, name)) for name in ("estimates", "observations", "distinct_firms"))
        method = notation.say(
            "Averaging the {2} estimates within each firm and {1} leaves {3} observations of {4} firms.",
            notation.say(_PERIODS[result.keys.period]),
            *counts,
        )
        weights = "each weighted by its market capitalisation" if self.weights else "with equal weights"
        market = notation.say("The figure for a period is the mean over its firms, {1}.", notation.say(weights))
        return f"{method} {market} {self._left_out(result, notation)}".strip()

    def _left_out(self, result: Table, notation: Notation) -> str:
        if "reasons" in self.estimates.extras:
            return unsolved_sentence(self.estimates, notation)
        count = int(value_in(result, "left_out").data)
        return notation.say("Rows left out for want of an estimate: {1}.", counted(count, notation)) if count else ""

    def table(self, result: Table, notation: Notation) -> Grid:
        grid = data_table(result, notation, summary=["mean"])
        note = self._left_out(result, notation)
        return replace(grid, notes=(*grid.notes, Note(note))) if note else grid

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        if len(result) < 2:
            return None
        lines = [next(iter(self._values())), *["equal_weighted"] * bool(self.weights)]
        return Figure(LineChart.of(result, y=lines), caption=result.label)

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        views: dict[str, Grid | Figure] = {}
        if len(spread := table_in(result, "distribution")):
            names = [name for name in spread.columns if name != "group"]
            views["distribution"] = data_table(spread, notation, columns=names, group="group" if self.group else None)
        if self.industry:
            industries = table_in(result, "industries")
            rates = {name: 1 for name, column in industries.columns.items() if column.unit.kind == "percent"}
            grid = data_table(industries, notation, decimals=rates)
            views["industries"] = replace(grid, body=(*grid.body[:-1], replace(grid.body[-1], kind="summary")))
        firms = table_in(result, "by_firm")
        measure, groups = firms.column(next(iter(self._values()))), group_rows(firms.keys)
        if len(groups) > 1:
            chart = Histogram.of(replace(measure, data=groups.mean(measure.data), keys=None))
            views["dispersion"] = Figure(chart, caption=notation.say("Dispersion of each firm's average estimate"))
        return views


def _means(
    table: Table, names: list[str], groups: Groups, count: str, weights: Floats | float = 1.0
) -> dict[str, Quantity]:
    """The size of each group, under the name ``count``, and its mean of each column."""
    size = Quantity(groups.count(table.columns[names[0]].data), NUMBER, count.title(), 0)
    columns = {name: table.columns[name] for name in names}
    return {count: size} | {name: replace(each, data=groups.mean(each.data, weights)) for name, each in columns.items()}


def _industries(firms: Table, values: list[str]) -> Table:
    """The equal-weighted means of each industry, and then of all firms."""
    industry = firms.columns["industry"]
    groups, everyone = group_rows(industry), single_group(len(firms))
    names = [Notation().scalar(name, industry.unit, 0) for name in industry.take(groups.first).items()]
    each, overall = (_means(firms, values, grouping, "observations") for grouping in (groups, everyone))
    columns = {name: replace(column, data=np.append(column.data, overall[name].data)) for name, column in each.items()}
    return Table(
        {"industry": Quantity.of([*names, _ALL], TEXT, "Industry"), **columns}, label="Mean estimates by industry"
    )
