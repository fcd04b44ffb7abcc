"""How a formula treats a scenario's years. A value by year is only a column whose keys are those years.

One figure stands for every year, so a formula keeps its meaning when one of its inputs is made to vary by year, or to
stop varying. With three years, and ``x`` at 2 or at 1, 2 and 3:

==================  ======  ==========
``x * 10``          20      10, 20, 30
``x[2028]``         2       2
``sum(x)``          6       6
``max(x, 2.5)``     2.5     2.5, 2.5, 3
``running_sum(x)``  2, 4, 6 1, 3, 6
==================  ======  ==========
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.formula.alignment import align_to_keys
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.functions import BUILT_IN, Function
from reportgen.engine.formula.scopes import Scope
from reportgen.engine.formula.syntax import Call, Expression, Negation, Operation, children, walk
from reportgen.faults import InputError
from reportgen.units import FLAG


def spread_over(quantity: Quantity, keys: Quantity) -> Quantity:
    """Return a column on the rows of ``keys``, or one value repeated on each of them."""
    if quantity.is_column:
        return replace(align_to_keys(quantity, keys), keys=keys)
    shape = (*quantity.data.shape[:-1], len(keys.data))
    return replace(quantity, data=np.broadcast_to(quantity.data, shape), keys=keys)


def subscript_over_years(column: Quantity, subscript: Quantity) -> Quantity:
    """Return a subscript as it is, but repeat one condition on a value by year: ``x[x > 0]`` needs no varying ``x``."""
    if column.keys is not None and column.is_by_year and subscript.unit == FLAG and not subscript.is_column:
        return spread_over(subscript, column.keys)
    return subscript


def function_over_years(function: Function, arguments: Sequence[Quantity]) -> Function:
    """Return ``row_max`` for ``max(a, b)`` of values by year, and so on: several values are compared year by year."""
    columns = [argument for argument in arguments if argument.is_column]
    is_by_year = len(arguments) > 1 and columns and all(column.is_by_year for column in columns)
    if is_by_year and function is BUILT_IN.get(function.name):
        return BUILT_IN.get(f"row_{function.name}", function)
    return function


def rows_to_fill(function: Function, arguments: Sequence[Quantity], scope: Scope) -> Quantity | None:
    """Return the keys over which to repeat a function's first argument, if it is one value and a column is needed."""
    if not arguments or arguments[0].is_column:
        return None
    if function.runs_down:
        return scope.years if scope.row_table is None else scope.row_table.keys
    if function is not BUILT_IN.get(function.name):
        return None
    if function.name == "sumproduct" and not arguments[1].is_column:
        return scope.years
    if function.name in ("sum", "count", "stdev") and len(arguments) == 1:
        return scope.years
    return None


def may_choose_by_year(formula: Expression, scope: Scope, evaluate: Callable[[Expression], Quantity]) -> bool:
    """Whether a formula that gave one figure would give one for each year, had an ``if`` taken its other branch.

    Such a value is by year either way, so that its shape, and a workbook's row, does not depend on a switch.
    """
    if not any(isinstance(part, Call) and part.function == "if" for part in walk(formula)):
        return False
    if not works_year_by_year(formula, scope.functions):
        return False
    is_choice = isinstance(formula, Call) and formula.function == "if"
    if is_choice and any(_has_every_year(branch, scope, evaluate) for branch in children(formula)):
        return True
    return any(may_choose_by_year(part, scope, evaluate) for part in children(formula))


def works_year_by_year(part: Expression, functions: Mapping[str, Function]) -> bool:
    """Whether each year of an operation's or a call's result rests on that year alone of its arguments."""
    if not isinstance(part, Call):
        return isinstance(part, Operation | Negation)
    function = functions.get(part.function)
    if function is None or function.runs_down:
        return False
    return function.by_row or (function.pools and len(part.arguments) > 1)


def _has_every_year(part: Expression, scope: Scope, evaluate: Callable[[Expression], Quantity]) -> bool:
    assert scope.years is not None
    try:
        quantity = evaluate(part)
        align_to_keys(quantity, scope.years)
    except (InputError, WithheldError):  # a branch that is not taken need have no value
        return False
    return quantity.is_column
