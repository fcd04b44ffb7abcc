"""Finds the exhibit of an estimate that ``view=`` names. Each option given with it is applied, or warned of."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from reportgen.document.released_parts import PartId
from reportgen.document.template.exhibit_arguments import require_estimator, table_of
from reportgen.document.template.exhibit_blocks import as_list
from reportgen.document.template.expressions import TemplateFormula
from reportgen.document.template.redacted_evidence import released_part
from reportgen.document.template.render import TemplateRenderer
from reportgen.engine.formula.printer import unparse
from reportgen.evidence.revenue.statement import Statement
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError, suggest

_Exhibit = TypeVar("_Exhibit", Grid, Figure)

_MAIN = "main"
"""The view that is an estimator's default table, unless it has a further one of this name."""


def table_view(renderer: TemplateRenderer, formula: TemplateFormula, view: str, options: Mapping[str, Any]) -> Grid:
    """Return one of an estimator's tables. The revenue model's take ``decimals`` and ``summary``."""
    grid = _find_view(renderer, formula, view, Grid)
    applied = ("decimals", "summary") if isinstance(grid, Statement) else ()
    for option in options:
        if option not in applied:
            remedy = f"Remove it, or lay out a table of your own, as in table({formula.name}, columns=[...])."
            renderer.warn(f"{option}= has no effect on the view {view} of {formula.name}", remedy)
    if not isinstance(grid, Statement) or not options.keys() & applied:
        return grid
    decimals = options.get("decimals")
    if not isinstance(decimals, int | Mapping | None):
        raise InputError(f"decimals= cannot be {decimals}", 'Write decimals=2, or decimals={"revenue": 2}.')
    totalled = _lines_to_total(renderer, grid, options.get("summary") or [])
    return grid.reprinted(renderer.results.notation, decimals, totalled)


def chart_view(
    renderer: TemplateRenderer, formula: TemplateFormula, view: str, data: Sequence[object], options: Mapping[str, Any]
) -> Figure:
    """Return one of an estimator's further charts, which take no options."""
    figure = _find_view(renderer, formula, view, Figure)
    unused = [f"{option}=" for option in options]
    if data:
        unused.append("further data")
    for what in unused:
        remedy = 'Remove it, or draw a chart of your own, as in chart("line", ...).'
        renderer.warn(f"{what} has no effect on the view {view} of {formula.name}", remedy)
    return figure


def warn_of_revenue_workings(renderer: TemplateRenderer, formula: TemplateFormula, options: Mapping[str, Any]) -> None:
    """Warn that options meant for the building blocks have brought out every working column of a revenue model."""
    keys = renderer.results.scenario.keys.evidence.get(formula.name or "")
    if keys is None or keys.method != "revenue":
        return
    summary = options.get("summary")
    if summary and not isinstance(summary, Mapping):
        cause = f"summary= prints every working column of {formula.name}, and takes in its balances and rates"
        option = 'summary=["sum"]'
    elif options.keys() == {"decimals"}:
        cause = f"decimals= prints every working column of {formula.name}"
        option = "decimals=2"
    else:
        return
    call = f'table({unparse(formula.expression)}, view="{_MAIN}", {option})'
    renderer.warn(cause, f"For the building blocks, write {call}. Or choose columns with columns=[...].")


def _lines_to_total(renderer: TemplateRenderer, statement: Statement, summary: object) -> list[str]:
    """Read ``summary=``, and warn of whatever it asks for but the totals of flows."""
    assert statement.data is not None
    asked = summary if isinstance(summary, Mapping) else dict.fromkeys(as_list(summary), statement.flows)
    for statistic in asked:
        if statistic != "sum":
            remedy = 'It takes summary=["sum"]. For other statistics, leave out view= and give columns=[...].'
            renderer.warn(f"the summary {statistic} has no effect on a view of the revenue model", remedy)
    lines = []
    for written in as_list(asked.get("sum", [])):
        name = statement.data.column_name(str(written))
        if name in (*statement.flows, *statement.added):
            lines.append(name)
        else:
            renderer.warn(f"{name} is not a flow, so it is given no total", "Leave it out of summary=.")
    return lines


def _find_view(renderer: TemplateRenderer, formula: TemplateFormula, view: str, kind: type[_Exhibit]) -> _Exhibit:
    """Return one of an estimator's tables or charts by name. A name that it lacks is refused."""
    if released := released_part(renderer, formula, PartId("view", view), kind):
        return released
    if view == _MAIN and (released := released_part(renderer, formula, PartId("table"), kind)):
        return released
    estimator = require_estimator(formula, renderer.results)
    table = table_of(formula)
    views = dict(estimator.views(table, renderer.results.notation))
    if view == _MAIN and view not in views:
        views[view] = estimator.table(table, renderer.results.notation)
    exhibits = {name: exhibit for name, exhibit in views.items() if isinstance(exhibit, kind)}
    if view in exhibits:
        return exhibits[view]
    noun, other_noun = ("table", "chart") if kind is Grid else ("chart", "table")
    if view in views:
        remedy = f'Print it with {other_noun}({unparse(formula.expression)}, view="{view}").'
        raise InputError(f"the view {view} of {formula.name} is a {other_noun}, and has no {noun}", remedy)
    raise InputError(f"{formula.name} has no such {noun} as {view}", suggest(view, exhibits))
