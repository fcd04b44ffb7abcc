"""``if`` as a spreadsheet formula, whose branches must be put on the same rows."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.formula.syntax import Call, Expression, Index, names_in, walk
from reportgen.faults import InputError
from reportgen.publish.workbook import terms
from reportgen.publish.workbook.live_values import LiveValue
from reportgen.publish.workbook.scope import CellScope
from reportgen.publish.workbook.translator import Translator


def translate_if(translator: Translator, call: Call) -> LiveValue:
    test = translator.operand(call.arguments[0])
    branches = [_branch(translator, branch) for branch in call.arguments[1:]]
    if test.is_column or _on_the_same_rows(*branches):
        return translator.by_row(call, terms.choice, [test, *branches])

    # One condition chooses between different sets of rows, and a range cannot change its shape.
    if keys := _rows_for_either_branch(translator, call):
        return translator.by_row(call, terms.choice, [test, *(branch.spread_over(keys) for branch in branches)])
    reason = "It chooses between different sets of rows, and chose when the workbook was built."
    translator.note_fixed_step(call.arguments[0], reason)
    then, otherwise = branches
    return then if test.quantity.holds else otherwise


def _rows_for_either_branch(translator: Translator, choice: Call) -> Quantity | None:
    """The rows on which both branches of an ``if`` can be put without changing the result, if there are any."""
    scope = translator.scope
    taken_whole = [part for part in _whole_column_parts(translator.formula, scope) if choice in walk(part)]
    if not taken_whole:
        return translator.target.quantity.keys
    # Among values alone, one figure means the same as that figure in every year.
    names = [name for part in taken_whole for name in names_in(part)]
    if scope.row_table is None and all(name in scope.model.results.value_names for name in names):
        return scope.years
    return None


def _on_the_same_rows(one: LiveValue, other: LiveValue) -> bool:
    if not (one.is_column and other.is_column):
        return one.is_column == other.is_column
    keys = one.quantity.keys
    other_keys = other.quantity.keys
    if keys is other_keys:
        return True
    return keys is not None and other_keys is not None and keys.items() == other_keys.items()


def _branch(translator: Translator, expression: Expression) -> LiveValue:
    """A branch that is not taken may have no value. Were it taken the engine would stop, and the cell shows #N/A."""
    try:
        translator.quantity(expression)
    except InputError:
        return LiveValue.single(terms.UNDEFINED, lambda: Quantity.of(np.nan))
    return translator.operand(expression)


def _whole_column_parts(formula: Expression, scope: CellScope) -> Iterator[Expression]:
    """The parts of a formula that take a column as a whole, and not row by row."""
    for part in walk(formula):
        if isinstance(part, Index):
            yield part.owner
        elif isinstance(part, Call):
            function = scope.functions.get(part.function)
            if function and not function.by_row:
                yield part
