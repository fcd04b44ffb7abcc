"""Makes named values into the columns and tables that charts draw: across the cases, or through the years."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.formula.by_year import spread_over
from reportgen.engine.formula.unit_rules import Operand, common_unit
from reportgen.engine.results import Results
from reportgen.exhibits.values import case_name, label_of, most_decimals


class ChartedValue(NamedTuple):
    """A value that is to be drawn in all its cases, and the year of it, if only one is wanted."""

    name: str
    year: str | None = None

    def label(self, results: Results) -> str:
        label = label_of(results, self.name)
        if self.year:
            return f"{label}, {self.year}"
        return label


def year_keys(results: Results) -> Quantity:
    """Return the years as a column, headed in the document's language."""
    keys = results.scenario.year_keys
    assert keys is not None
    return replace(keys, label=results.notation.say("Year"))


def case_values(results: Results, value: ChartedValue, cases: Sequence[str]) -> Quantity:
    """Make a value into a column with one row a case."""
    figures = [results.in_year(value.name, case, value.year) for case in cases]
    case_names = [case_name(results, case) for case in cases]
    keys = Quantity.of(case_names, label=results.notation.say("Case"))
    column = Quantity.of([figure.data.item() for figure in figures], figures[0].unit)
    decimals = most_decimals(results, value.name, cases)
    return Quantity(column.data, column.unit, label=value.label(results), decimals=decimals, keys=keys)


def year_series(results: Results, names: Sequence[str], cases: Sequence[str]) -> list[Quantity]:
    """Make a column with one row a year for each value or, where a value's cases differ, for each of those."""
    series = []
    for name in names:
        label = label_of(results, name)
        labels = {cases[0]: label}
        if results.differs(name):
            labels = {case: f"{label} ({case_name(results, case)})" for case in cases}
        for case, series_label in labels.items():
            column = spread_over(results.quantity(name, case), year_keys(results))
            series.append(replace(column, label=series_label))
    return series


def case_range_table(results: Results, values: Sequence[ChartedValue], cases: Sequence[str]) -> Table:
    """Tabulate each value's lowest, highest and preferred case, one row a value. The values must share a unit.

    A value by year has a row for each year, unless one is picked.
    """
    rows = []
    for value in values:
        if value.year is None and results.is_by_year(value.name):
            rows += [ChartedValue(value.name, year) for year in results.years]
        else:
            rows.append(value)

    say = results.notation.say
    first_name = rows[0].name
    unit = results.unit(first_name).on(None)
    by_case = np.array([case_values(results, row, cases).data for row in rows])  # a column for each case

    labels = {"low": say("Low"), "high": say("High")}
    figures = {"low": by_case.min(axis=1), "high": by_case.max(axis=1)}
    preferred = results.scenario.preferred
    if preferred in cases:
        labels["point"] = case_name(results, str(preferred))
        figures["point"] = by_case[:, list(cases).index(str(preferred))]

    for name, _ in values:
        common_unit(Operand(unit, first_name), Operand(results.unit(name), name), "charted together")
    columns = {column: Quantity.of(figures[column], unit, label) for column, label in labels.items()}
    keys = Quantity.of([row.label(results) for row in rows])
    return Table({"name": keys, **columns})
