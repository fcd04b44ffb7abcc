"""The functions that run down a column or through the years, and those that make a value by year."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from reportgen.engine.formula.by_year import rows_to_fill
from reportgen.engine.formula.syntax import Call
from reportgen.publish.workbook import terms
from reportgen.publish.workbook.cells import Address, Term
from reportgen.publish.workbook.live_values import LiveValue
from reportgen.publish.workbook.translator import Translator


def _as_column(translator: Translator, call: Call, argument: LiveValue) -> LiveValue:
    """A call's first argument, with one figure repeated for each year, or for each row of the table."""
    scope = translator.scope
    return argument.spread_over(rows_to_fill(scope.functions[call.function], [argument.quantity], scope))


def _previous(translator: Translator, call: Call) -> LiveValue:
    column = _as_column(translator, call, translator.operand(call.arguments[0]))
    first = terms.ALWAYS_EMPTY
    if len(call.arguments) > 1:
        first = translator.operand(call.arguments[1]).terms[0]
    moved = [first, *column.terms][:-1]
    return LiveValue.column(moved, partial(translator.quantity, call))


def _running(function: str, translator: Translator, call: Call) -> LiveValue:
    """``SUM($C$5:E5)`` or the like, whose range grows by a cell each time and passes over empty ones."""
    argument = call.arguments[0]
    cells = translator.in_cells(_as_column(translator, call, translator.number(argument)), argument)
    so_far = []
    for position, own_cell in enumerate(cells.terms):
        total = terms.call(function, Term((Address(cells, position, from_start=True),)))
        so_far.append(terms.empty_if(total, own_cell.empty_when))
    return LiveValue.column(so_far, partial(translator.quantity, call))


def _by_year(translator: Translator, call: Call) -> LiveValue:
    years = translator.scope.model.timeline.quantity
    figures: list[Term] = []
    for position, argument in enumerate(call.arguments):
        year = years.take(slice(position, position + 1)).keys
        figures += translator.operand(argument).on_rows(year).terms
    return LiveValue.column(figures, partial(translator.quantity, call))


def _years(translator: Translator, call: Call) -> LiveValue:
    return LiveValue.of(translator.scope.model.timeline)


TRANSLATIONS: dict[str, Callable[[Translator, Call], LiveValue]] = {
    "previous": _previous,
    "running_sum": partial(_running, "SUM"),
    "running_product": partial(_running, "PRODUCT"),
    "by_year": _by_year,
    "years": _years,
}
