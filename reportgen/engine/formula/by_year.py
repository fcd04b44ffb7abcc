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

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.formula.alignment import align_to_keys
from reportgen.engine.formula.functions import BUILT_IN, Function
from reportgen.engine.formula.scopes import Scope


def spread_over(quantity: Quantity, keys: Quantity) -> Quantity:
    """Return a column on the rows of ``keys``, or one value repeated on each of them."""
    if quantity.is_column:
        return replace(align_to_keys(quantity, keys), keys=keys)
    shape = (*quantity.data.shape[:-1], len(keys.data))
    return replace(quantity, data=np.broadcast_to(quantity.data, shape), keys=keys)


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
    counts_its_rows = function.name in ("sum", "count", "stdev") and len(arguments) == 1
    return scope.years if counts_its_rows and scope.row_table is None else None
