"""Gives a table or a chart the data for the values that a template names: across the cases, or through the years."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.document.template.exhibit_arguments import content_with_decimals, formulas_in, resolve_formulas
from reportgen.document.template.exhibit_blocks import as_list
from reportgen.document.template.expressions import TemplateFormula
from reportgen.document.template.named_rows import columns_by_name
from reportgen.document.template.picks import has_every_year
from reportgen.document.template.series_labels import told_apart
from reportgen.engine.formula.by_year import spread_over
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.syntax import Index
from reportgen.engine.results import Results
from reportgen.exhibits.build_up import build_up_table
from reportgen.exhibits.exhibit import Note
from reportgen.exhibits.formula_text import formula_in_words, is_of_values
from reportgen.exhibits.value_series import ChartedValue, case_range_table, case_values, year_keys, year_series
from reportgen.exhibits.values import case_name, case_note, require_year, require_years
from reportgen.faults import InputError, suggest
from reportgen.units import NUMBER

_KINDS_ACROSS_CASES = ("build-up", "range", "bar", "line")
"""The charts that can draw every case when they are given only the names of values."""
SERIES_OPTIONS = ("low", "high", "right")
"""The options that give a chart further series, beside which its values are drawn in one case."""


class ChartData(NamedTuple):
    contents: Sequence[Quantity | Table]
    notes: tuple[Note, ...] = ()


def values_across_cases(
    results: Results, kind: object, data: Sequence[object], options: dict[str, Any]
) -> list[ChartedValue]:
    """Return a chart's values if it is to choose their cases itself, as it does when each is a name that picks none."""
    if not isinstance(kind, str) or kind not in _KINDS_ACROSS_CASES:
        return []
    values = []
    for formula in formulas_in(data):
        if formula.name not in results.value_names or formula.case:
            return []
        values.append(ChartedValue(str(formula.name), formula.year))
    has_further_series = kind in ("bar", "line") and any(option in options for option in SERIES_OPTIONS)
    if has_further_series and _is_through_years(results, values, options.get("by")):
        return []
    return values


def chart_data(results: Results, kind: str, data: Sequence[object], options: dict[str, Any]) -> ChartData:
    """Return what a built-in chart is to draw, and take out of ``options`` those that only decide that."""
    values = values_across_cases(results, kind, data, options)
    if kind == "build-up" and not data:
        values = [ChartedValue("wacc_vanilla")]
    by = options.pop("by", None) if kind in ("bar", "line", "build-up") else None
    if by not in (None, "year"):
        raise InputError(f"the chart cannot be drawn by {by}", 'Write by="year", or leave it out.')
    if by:
        require_years(results)
    if not values:
        return _data_as_given(results, kind, data, through_years=bool(by))

    chosen = resolve_formulas(options.pop("cases", ()), str)
    cases = [chosen] if isinstance(chosen, str) else chosen
    for case in cases:
        if case not in results.cases:
            raise InputError(f"the scenario has no case called {case}", suggest(case, results.cases))
    if "year" in options:
        year = require_year(results, resolve_formulas(options.pop("year"), TemplateFormula.scalar))
        values = [ChartedValue(value.name, value.year or year) for value in values]
        data = [formula if formula.year else formula.in_year(year) for formula in formulas_in(data)]

    is_one_rate = kind == "build-up" and len(values) == 1
    if kind == "range":
        return ChartData([case_range_table(results, values, cases or results.cases)])
    if _is_through_years(results, values, by):
        return _data_through_years(results, kind, [value.name for value in values], cases, options)
    if is_one_rate:
        [(name, picked_year)] = values
        return ChartData([build_up_table(results, name, cases, [picked_year] if picked_year else [])])
    if kind != "build-up" and len(results.cases) > 1:
        return ChartData(
            [case_values(results, _with_one_year(results, value), cases or results.cases) for value in values]
        )
    return _data_as_given(results, kind, data, through_years=False)


def _with_one_year(results: Results, value: ChartedValue) -> ChartedValue:
    """Return a value that stands beside one year of another. It is refused if it needs a year too."""
    if value.year is None and results.is_by_year(value.name):
        remedy = f'Name a year of each, as in {value.name}["{results.years[0]}"], or of none.'
        raise InputError(f"{value.name} is by year, and the chart has one year of another value", remedy)
    return value


def _is_through_years(results: Results, values: Sequence[ChartedValue], by: object) -> bool:
    if any(value.year for value in values):
        return False
    return by == "year" or any(results.is_by_year(value.name) for value in values)


def _data_through_years(
    results: Results, kind: str, names: Sequence[str], cases: Sequence[str], options: dict[str, Any]
) -> ChartData:
    """Draw values over the years. Unless cases are chosen, a lone line or row of bars has all, and the rest one."""
    is_stacked = kind == "build-up" or bool(options.get("stacked"))
    if not cases:
        cases = [results.scenario.default_case] if is_stacked or len(names) > 1 else results.cases
    notes: tuple[Note, ...] = ()
    if len(cases) == 1 and any(map(results.differs, names)):
        notes = (case_note(results, cases[0]),)

    if kind == "build-up" and len(names) == 1:
        return ChartData([build_up_table(results, names[0], cases, results.years)], notes)
    if is_stacked and len(cases) > 1:
        raise InputError("a stack of values by year would add one case to another", "Name one case in cases=.")
    return ChartData(year_series(results, names, cases), notes)


def _data_as_given(results: Results, kind: str, data: Sequence[object], *, through_years: bool) -> ChartData:
    """Evaluate a chart's data. Beside a value by year, one figure stands for every year."""
    members = [member for argument in data for member in as_list(argument)]
    contents = resolve_formulas(members, content_with_decimals)
    formulas = list(formulas_in(members))
    if not results.years or len(formulas) < len(members):
        return ChartData(contents)

    if kind == "build-up" and len(formulas) == 1 and formulas[0].name in results.value_names:
        [rate] = formulas
        years = [rate.year] if rate.year else []
        if rate.year or through_years or results.is_by_year(str(rate.name)):
            case = rate.case or results.scenario.default_case
            return ChartData([build_up_table(results, str(rate.name), [case], years or results.years)])

    through_years = through_years or any(has_every_year(results, content) for content in contents)
    for position, label in enumerate(_labels(formulas)):
        content = contents[position]
        if not isinstance(content, Quantity):
            continue
        if through_years and not content.is_column:
            content = spread_over(content, year_keys(results))
        if content.is_by_year or formulas[position].year:
            contents[position] = replace(content, label=label)
    return ChartData(contents)


def is_table_by_year(formulas: Sequence[TemplateFormula]) -> bool:
    """Whether ``table()`` was given values, or several columns, to set out by year."""
    first = formulas[0]
    results = first.host.results
    if len(formulas) > 1:
        return True
    if not results.years or not is_of_values(results, first.expression):
        return False
    if first.is_withheld():
        return True
    content = first.content()
    return isinstance(content, Quantity) and (has_every_year(results, content) or not content.is_column)


def table_of_several(formulas: Sequence[TemplateFormula]) -> Table:
    """Tabulate columns with a row for each name, such as an annex's, or else values with a row for each year."""
    named_rows = columns_by_name(formulas)
    if named_rows is None:
        return _table_by_year(formulas)
    keys, columns = named_rows
    table = _table_of_columns(keys.label or "name", keys, formulas, columns)
    return replace(table, omitted=keys.omitted)


def _table_by_year(formulas: Sequence[TemplateFormula]) -> Table:
    """Tabulate values with a row for each year. One that is withheld is redacted in every year."""
    results = formulas[0].host.results
    if not results.years:
        remedy = "Use wacc_table(rows=[...]), or give the scenario years:."
        raise InputError("table() takes several values only to set them out by year", remedy)
    keys = year_keys(results)
    return _table_of_columns("year", keys, formulas, [_column_by_year(formula, keys) for formula in formulas])


def _table_of_columns(
    key_name: str, keys: Quantity, formulas: Sequence[TemplateFormula], contents: Sequence[Quantity]
) -> Table:
    """Set each formula's column beside the keys, under a label that no other has."""
    results = formulas[0].host.results
    columns: dict[str, Quantity] = {}
    for formula, column, label in zip(formulas, contents, _labels(formulas), strict=True):
        heading = formula.name or unparse(formula.expression)
        while heading in (key_name, *columns):
            heading += " "
        is_from_table = isinstance(formula.expression, Index) and not is_of_values(results, formula.expression)
        if not (is_from_table and column.label):
            column = replace(column, label=label)
        columns[heading] = replace(column, keys=None)
    labelled = told_apart(formulas, list(columns.values()))
    return Table({key_name: keys, **dict(zip(columns, labelled, strict=True))})


def _column_by_year(formula: TemplateFormula, keys: Quantity) -> Quantity:
    results = formula.host.results
    try:
        content = formula.content()
    except WithheldError:
        unit = results.unit(formula.name) if formula.name and formula.name in results.value_names else NUMBER
        blanks = Quantity(np.full(len(keys.data), np.nan), unit if unit.numeric else NUMBER)
        content = blanks.redact(np.ones(len(keys.data), dtype=bool))
        return replace(content, unit=formula.display.unit or content.unit)
    if isinstance(content, Table):
        content = content.only_column()
    column = spread_over(content, keys)
    return replace(column, unit=formula.display.unit or column.unit, decimals=formula.decimals_for(content))


def _labels(formulas: Sequence[TemplateFormula]) -> list[str]:
    """Label each value, with the year that it picks. Where different cases are picked, each names its own."""
    picked_cases = {formula.case for formula in formulas}
    labels = []
    for formula in formulas:
        results = formula.host.results
        if formula.name is None:
            words = formula_in_words(results, formula.expression)
            labels.append(words[:1].upper() + words[1:])
            continue
        label = ChartedValue(formula.name, formula.year).label(results)
        case = formula.case or results.scenario.default_case
        if len(picked_cases) > 1 and results.differs(formula.name):
            label += f" ({case_name(results, case)})"
        labels.append(label)
    return labels
