"""Reads what a template passes to the functions that make tables, charts and equations."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

from jinja2 import Undefined

from reportgen.data.table import Quantity, Table
from reportgen.document.template.expressions import TemplateFormula, TemplateRow
from reportgen.document.template.render import TemplateRenderer
from reportgen.engine.formula.printer import unparse
from reportgen.engine.results import Results
from reportgen.evidence.common.base import Evidence
from reportgen.faults import InputError, suggest


def require_formula(value: object, needed: str) -> TemplateFormula:
    if not isinstance(value, TemplateFormula):
        raise InputError(f"{value} stands where {needed} is needed", "Write a scenario's name without quotes.")
    return value


def name_or_text(formula: TemplateFormula) -> str:
    return formula.name or unparse(formula.expression)


def table_of(formula: TemplateFormula) -> Table:
    """Evaluate a formula to a table. A column is set beside its rows' names, and one value is refused."""
    content = formula.content()
    if isinstance(content, Quantity) and content.keys is not None:
        columns = {content.keys.label or "name": content.keys, content.label or "value": content}
        return Table(columns, omitted=content.omitted)
    if not isinstance(content, Table):
        raise InputError(f"{unparse(formula.expression)} is not a table", "For values, use wacc_table(rows=[...]).")
    return content


def estimator_of(formula: TemplateFormula, results: Results) -> Evidence | None:
    if not formula.name:
        return None
    estimator = results.node(formula.name, formula.case).estimator
    return estimator if isinstance(estimator, Evidence) else None


def require_estimator(formula: TemplateFormula, results: Results) -> Evidence:
    estimator = estimator_of(formula, results)
    if estimator is None:
        name = unparse(formula.expression)
        raise InputError(f"{name} is not an entry of evidence", suggest(name, results.scenario.keys.evidence))
    return estimator


def formulas_in(values: Iterable[object]) -> Iterator[TemplateFormula]:
    """Yield the formulas among some values, with those inside lists."""
    for value in values:
        if isinstance(value, TemplateFormula):
            yield value
        elif isinstance(value, list | tuple):
            yield from formulas_in(value)


def content_with_decimals(formula: TemplateFormula) -> Quantity | Table:
    """Evaluate a formula, keeping any decimals that a filter has asked for, and naming any year that it picks."""
    content = formula.content()
    if isinstance(content, Quantity) and formula.year:
        content = replace(content, label=f"{content.label}, {formula.year}")
    decimals = formula.display.decimals
    if isinstance(content, Quantity) and decimals is not None:
        return replace(content, decimals=decimals)
    return content


def warn_of_unused_filters(
    renderer: TemplateRenderer, formulas: Iterable[TemplateFormula], remedy: str, used: Collection[str] = ()
) -> None:
    """Warn of each filter that asks an exhibit for something other than what is ``used``: decimals, or a unit."""
    for formula in formulas:
        display = formula.display
        asked = {
            "decimals": display.decimals is not None,
            "unit": display.unit is not None,
            "signed": display.signed,
            "bare": display.bare,
        }
        for request, is_asked in asked.items():
            if is_asked and request not in used:
                what = "a filter of units, such as bp," if request == "unit" else f"the filter {request}"
                renderer.warn(f"{what} has no effect on {name_or_text(formula)} in this exhibit", remedy)


def resolve_formulas(value: Any, resolve: Callable[[TemplateFormula], object]) -> Any:
    """Return an option as the exhibits take it, with ``resolve`` applied to each formula in it."""
    match value:
        case TemplateFormula():
            return resolve(value)
        case dict():
            return {str(key): resolve_formulas(member, resolve) for key, member in value.items()}
        case list() | tuple():
            return [resolve_formulas(member, resolve) for member in value]
        case TemplateRow() | Undefined():
            return str(value)
    return value
