"""Averages a panel of estimates: from analysts to firms, and from firms to the market in each period."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from reportgen.data.dates import first_of_january
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, TableOption
from reportgen.engine.formula.functions.function import numeric_data
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.extras import extra_table, extra_value
from reportgen.evidence.common.groups import group_rows, single_group
from reportgen.evidence.common.phrases import format_count, row_name
from reportgen.evidence.common.row_options import LabelColumn, NumberColumn, formula_field
from reportgen.evidence.dividends.distribution_table import distribution_table
from reportgen.evidence.dividends.reasons import unsolved_sentence
from reportgen.exhibits.charts.histogram import Histogram
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.faults import InputError
from reportgen.finance.arrays import Flags, Floats, Integers
from reportgen.finance.calendar import period_starts
from reportgen.finance.groups import Groups
from reportgen.notation import Notation
from reportgen.scenario.keys import OneOrMany
from reportgen.units import DATE, NUMBER, TEXT, YEAR

_DEFAULT_MEASURES = ("cost_of_equity", "growth", "return_on_equity", "dividend_yield")
_PERIODS_SHORTEST_FIRST = ("day", "month", "quarter", "half", "year")
_PERIOD_WORDS = {"month": "month", "quarter": "quarter", "half": "half-year", "year": "year"}
_ALL_FIRMS = "All firms"


class Panel(Evidence):
    """Averages estimates over the analysts of each firm, then over the firms in each period."""

    default_label = "Estimates over time"

    chapter: ClassVar[str] = "cross-checks"

    estimates: TableOption = Field(description="The table of estimates, such as a `mean-reversion` result.")
    firm: LabelColumn = formula_field("firm", "The column that names the firm.")
    date: LabelColumn = formula_field("date", "The column of dates or years.")
    period: Literal["month", "quarter", "half", "year"] = Field("half", description="The calendar period.")
    values: OneOrMany[str] = Field(
        [],
        description="The columns to average; a row counts if it has the first. By default those that the table has of "
        "`cost_of_equity`, `growth`, `return_on_equity` and `dividend_yield`.",
    )
    weights: NumberColumn | None = Field(None, description="Each firm's market capitalisation; without it, equal.")
    industry: LabelColumn | None = Field(None, description="The column of industries, for a table of their means.")
    group: LabelColumn | None = Field(None, description="A column that divides the table of the distribution.")

    def estimate(self, run: Run) -> Table:
        measures = self._measures()
        names = list(measures)
        used = measures[names[0]].present
        if not used.any():
            raise InputError(f"{self.estimates.name} has no estimate to average", "See why in its reason column.")
        self._check_rows(used)
        by_firm = self._average_by_firm(measures, np.flatnonzero(used))
        columns = self._average_by_period(by_firm, names)

        extras: dict[str, Quantity | Table] = {
            "by_firm": by_firm,
            "distribution": self._distribution(by_firm, names),
            "estimates": Quantity.of(used.sum(), NUMBER, "Estimates used", decimals=0),
            "left_out": Quantity.of((~used).sum(), NUMBER, "Rows without an estimate", decimals=0),
            "observations": Quantity.of(len(by_firm), NUMBER, "Observations of a firm in a period", decimals=0),
            "distinct_firms": Quantity.of(len(group_rows(by_firm.keys)), NUMBER, "Firms", decimals=0),
        }
        if self.industry:
            extras["industries"] = _average_by_industry(by_firm, names)
        label = "Estimates weighted by market capitalisation" if self.weights else "Estimates with equal weights"
        return Table(columns, extras=extras, label=label)

    def _measures(self) -> dict[str, Quantity]:
        """The columns to average, under the table's own names for them. The first is the main one."""
        table = self.estimates
        names = self.values or [name for name in _DEFAULT_MEASURES if table.find(name)]
        if not names:
            # Asking for it gives the message for a missing column.
            names = [_DEFAULT_MEASURES[0]]
        columns = {table.column_name(name): table.column(name) for name in names}
        return {name: replace(column, data=numeric_data(column), keys=None) for name, column in columns.items()}

    @property
    def _main_measure(self) -> str:
        return next(iter(self._measures()))

    def _check_rows(self, used: Flags) -> None:
        """Refuse an estimate that lacks something by which it is grouped or weighted."""
        columns = {
            "firm": self.firm,
            "date": self.date,
            "weights": self.weights,
            "industry": self.industry,
            "group": self.group,
        }
        for name, column in columns.items():
            if column is not None:
                self._refuse_rows(used & ~column.present, f"has no {name}")
        if self.weights:
            self._refuse_rows(used & (self.weights.data <= 0), "has a weight that is not above zero")

    def _refuse_rows(self, faulty: Flags, complaint: str) -> None:
        """If any row is flagged, raise an error that names the first and counts the others."""
        rows = np.flatnonzero(faulty)
        if not rows.size:
            return
        cause = f"the estimate for {row_name(self.estimates, int(rows[0]), Notation())} {complaint}"
        if len(rows) > 1:
            cause += f", as do {len(rows) - 1:,} more"
        raise InputError(cause, "Correct it, or leave it out with where.")

    def _period_of_each_row(self) -> Quantity:
        """The period in which each estimate falls. Dates coarser than the default period set the period themselves."""
        if self.date.unit == YEAR:
            return Quantity(first_of_january(self.date.data), DATE, "Year", period="year")
        if self.date.unit != DATE:
            raise InputError(f"date is {self.date.unit}, not dates or years", "Name the column of dates.")
        period = max(self.period, self.date.period, key=_PERIODS_SHORTEST_FIRST.index)
        if period != self.period and "period" in self.model_fields_set:
            raise InputError(f"the dates are by {period}, too coarse for a {self.period}", f"Set period: {period}.")
        return Quantity(period_starts(self.date.data, period), DATE, "Period", period=period)

    def _average_by_firm(self, measures: Mapping[str, Quantity], rows: Integers) -> Table:
        """Average the given rows over the analysts, which leaves one row for each firm in each period."""
        firm = replace(self.firm.take(rows), label="Firm")
        period = self._period_of_each_row().take(rows)
        groups = group_rows(period, firm)
        columns = {"firm": firm.take(groups.first), "period": period.take(groups.first)}
        if self.industry:
            columns["industry"] = _label_of_each_firm(self.industry.take(rows), "industry", firm, groups)
        if self.group:
            columns["group"] = _label_of_each_firm(self.group.take(rows), "group", firm, groups)

        averaged = dict(measures)
        if self.weights:
            averaged["weight"] = replace(self.weights, label="Weight")
        columns.update(_counts_and_means(Table(averaged).take(rows), list(averaged), groups, count_name="estimates"))
        return Table(columns)

    def _average_by_period(self, by_firm: Table, names: Sequence[str]) -> dict[str, Quantity]:
        """Average over the firms in each period. If they are weighted, the main measure is also given unweighted."""
        periods = group_rows(by_firm.columns["period"])
        weights = by_firm.columns["weight"].data if self.weights else 1.0
        columns = {"period": by_firm.columns["period"].take(periods.first)}
        columns.update(_counts_and_means(by_firm, names, periods, count_name="firms", weights=weights))
        if self.weights:
            main = names[0]
            unweighted = periods.mean(by_firm.columns[main].data)
            columns["equal_weighted"] = replace(columns[main], data=unweighted, label="With equal weights")
        return columns

    def _distribution(self, by_firm: Table, names: Sequence[str]) -> Table:
        """The distribution of each measure over all the firms, and then over those of each group."""
        samples = {_ALL_FIRMS: by_firm}
        if self.group:
            titles = [Notation().scalar(cell, self.group.unit) for cell in by_firm.columns["group"].items()]
            for rows in group_rows(Quantity.of(titles, TEXT)).rows():
                samples[titles[rows[0]]] = by_firm.take(rows)

        tables = []
        for sample in samples.values():
            tables.append(distribution_table({name: sample.columns[name] for name in names}))
        columns = _stack_columns([table.columns for table in tables])
        columns["group"] = Quantity.of(np.repeat(list(samples), len(tables[0])), TEXT, "Group")
        return Table(columns, label="Distribution of the estimates for each firm in each period")

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        firms = say(
            "Averaging the {2} estimates within each firm and {1} leaves {3} observations of {4} firms.",
            say(_PERIOD_WORDS[result.keys.period]),
            notation.show(extra_value(result, "estimates")),
            notation.show(extra_value(result, "observations")),
            notation.show(extra_value(result, "distinct_firms")),
        )
        weighting = "each weighted by its market capitalisation" if self.weights else "with equal weights"
        market = say("The figure for a period is the mean over its firms, {1}.", say(weighting))
        return f"{firms} {market} {self._left_out_sentence(result, notation)}".strip()

    def _left_out_sentence(self, result: Table, notation: Notation) -> str:
        """Say how many rows had no estimate, and why if their own estimator recorded it. It is empty if none."""
        if "reasons" in self.estimates.extras:
            return unsolved_sentence(self.estimates, notation)
        count = int(extra_value(result, "left_out").data)
        if not count:
            return ""
        return notation.say("Rows left out for want of an estimate: {1}.", format_count(count, notation))

    def table(self, result: Table, notation: Notation) -> Grid:
        grid = data_table(result, notation, summary=["mean"])
        if note := self._left_out_sentence(result, notation):
            return replace(grid, notes=(*grid.notes, Note(note)))
        return grid

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        if len(result) < 2:
            return None
        lines = [self._main_measure]
        if self.weights:
            lines.append("equal_weighted")
        return Figure(LineChart.of(result, y=lines), caption=result.label)

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        views: dict[str, Grid | Figure] = {}
        distribution = extra_table(result, "distribution")
        if len(distribution):
            names = [name for name in distribution.columns if name != "group"]
            group = "group" if self.group else None
            views["distribution"] = data_table(distribution, notation, columns=names, group=group)
        if self.industry:
            views["industries"] = _industries_grid(extra_table(result, "industries"), notation)

        by_firm = extra_table(result, "by_firm")
        measure = by_firm.column(self._main_measure)
        firms = group_rows(by_firm.keys)
        if len(firms) > 1:
            chart = Histogram.of(replace(measure, data=firms.mean(measure.data), keys=None))
            views["dispersion"] = Figure(chart, caption=notation.say("Dispersion of each firm's average estimate"))
        return views


def _label_of_each_firm(labels: Quantity, option: str, firm: Quantity, groups: Groups) -> Quantity:
    """The one industry, or group, of each firm in each period. Estimates that disagree on it are refused."""
    label_of_row = group_rows(labels).member
    first_row_of_same_firm = groups.first[groups.member]
    disagrees = label_of_row != label_of_row[first_row_of_same_firm]
    if disagrees.any():
        firm_name = firm.take(int(disagrees.argmax())).item()
        raise InputError(f"{firm_name} has more than one {option} in one period", "Give it only one.")
    return replace(labels.take(groups.first), label=option.title())


def _counts_and_means(
    table: Table, names: Sequence[str], groups: Groups, *, count_name: str, weights: Floats | float = 1.0
) -> dict[str, Quantity]:
    """How many rows of each group have the first of the named columns, and the group's mean of each of them."""
    counts = groups.count(table.columns[names[0]].data)
    columns = {count_name: Quantity(counts, NUMBER, count_name.title(), decimals=0)}
    for name in names:
        column = table.columns[name]
        columns[name] = replace(column, data=groups.mean(column.data, weights))
    return columns


def _stack_columns(parts: Sequence[Mapping[str, Quantity]]) -> dict[str, Quantity]:
    """Join sets of like columns one below another, with the units and labels of the first."""
    columns = {}
    for name, column in parts[0].items():
        columns[name] = replace(column, data=np.concatenate([part[name].data for part in parts]))
    return columns


def _average_by_industry(by_firm: Table, names: Sequence[str]) -> Table:
    """The equal-weighted means of each industry, and then of all firms."""
    industry = by_firm.columns["industry"]
    industries = group_rows(industry)
    titles = [Notation().scalar(cell, industry.unit, 0) for cell in industry.take(industries.first).items()]
    each_industry = _counts_and_means(by_firm, names, industries, count_name="observations")
    all_firms = _counts_and_means(by_firm, names, single_group(len(by_firm)), count_name="observations")
    columns = {
        "industry": Quantity.of([*titles, _ALL_FIRMS], TEXT, "Industry"),
        **_stack_columns([each_industry, all_firms]),
    }
    return Table(columns, label="Mean estimates by industry")


def _industries_grid(industries: Table, notation: Notation) -> Grid:
    """Print the means by industry, with rates to one decimal and the row for all firms set apart."""
    decimals = {name: 1 for name, column in industries.columns.items() if column.unit.kind == "percent"}
    grid = data_table(industries, notation, decimals=decimals)
    *industry_rows, all_firms = grid.body
    return replace(grid, body=(*industry_rows, replace(all_firms, kind="summary")))
