"""Functions that run down a column or through the years, and those that make a value by year."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.formula.alignment import align_to_keys
from reportgen.engine.formula.functions.function import Caller, Function, function_from_code, numeric_data
from reportgen.engine.formula.functions.row_order import Spacing, warn_of_row_order
from reportgen.faults import InputError, plural
from reportgen.units import FLAG, NUMBER, Unit


def _require_column(column: Quantity) -> None:
    if not column.is_column:
        raise InputError("it needs a column or a value by year", "Name a column, or give the scenario years:.")


def previous(column: Quantity, first: Quantity | None = None) -> Quantity:
    """The value of the year, or the row, before. The first has `first`, or else is empty."""
    _require_column(column)
    if first is None:
        opening = column.take(slice(1)).redact(np.ones(column.data[..., :1].shape, bool)).data
    elif first.is_column:
        raise InputError("the first value is a column", "Give one value, for the first year or row.")
    else:
        opening = np.atleast_1d(first.data)
    draws = np.broadcast_shapes(opening.shape[:-1], column.data.shape[:-1])
    parts = [np.broadcast_to(part, (*draws, part.shape[-1])) for part in (opening, column.data[..., :-1])]
    return replace(column, data=np.concatenate(parts, axis=-1), label="", redacted=None)


def _accumulate(accumulate: Callable[..., Any], column: Quantity, unit: Unit) -> Quantity:
    _require_column(column)
    values = numeric_data(column)
    return Quantity(np.where(np.isnan(values), np.nan, accumulate(values, axis=-1)), unit, keys=column.keys)


def running_sum(column: Quantity) -> Quantity:
    """The total up to and including each year or row. An empty cell is passed over, and stays empty."""
    return _accumulate(np.nancumsum, column, NUMBER if column.unit == FLAG else column.unit)


def running_product(column: Quantity) -> Quantity:
    """The product up to and including each year or row: `running_product(1 + inflation)` is a price index."""
    unit = Unit("factor", basis=column.unit.basis) if column.unit.kind == "factor" else NUMBER
    return replace(_accumulate(np.nancumprod, column, unit), decimals=4)


def join_years(values: Sequence[Quantity], years: Quantity) -> Quantity:
    """Make a value by year from one value for each year, which all have one unit."""
    data = np.concatenate(np.broadcast_arrays(*(np.atleast_1d(value.data) for value in values)), axis=-1)
    decimals = [value.decimals for value in values if value.decimals is not None]
    most_decimals = max(decimals) if len(decimals) == len(values) else None
    return replace(values[0], data=data, decimals=most_decimals, keys=years)


def in_year(value: Quantity, years: Quantity, position: int) -> Quantity:
    """Return one year's figure of a column, or one value as it is."""
    if not value.is_column:
        return value
    return align_to_keys(value, years.take(slice(position, position + 1))).take(0)


def _scenario_years(caller: Caller) -> Quantity:
    if caller.years is None:
        raise InputError("the scenario has no years", "List them at the top, as in years: [2027, 2028].")
    return caller.years


def _by_year(values: Sequence[Quantity], caller: Caller) -> Quantity:
    years = _scenario_years(caller)
    if len(values) != len(years.data):
        cause = f"it has {len(values)} {plural(len(values), 'value')}, and the scenario has {len(years.data)} years"
        raise InputError(cause, "Give one for each year.")
    return join_years([in_year(value, years, position) for position, value in enumerate(values)], years)


def _years(_: Sequence[Quantity], caller: Caller) -> Quantity:
    years = _scenario_years(caller)
    return replace(years, period="day", keys=years)


def _running_down(function: Function, spacing: Spacing) -> Function:
    """Mark a function as running down its first argument, whose rows must so be in order."""

    def apply(arguments: Sequence[Quantity], caller: Caller) -> Quantity:
        warn_of_row_order(function.name, arguments[0].keys, spacing, caller)
        return function.apply(arguments, caller)

    return replace(function, apply=apply, runs_down=True)


FUNCTIONS = (
    _running_down(function_from_code(previous, pools=True), "even periods"),
    _running_down(function_from_code(running_sum, by_row=False), "any"),
    _running_down(function_from_code(running_product, by_row=False), "even periods"),
    Function(
        "by_year",
        ("value", "…"),
        "One value for each of the years, in order. The key `by_year` is the usual way to write it.",
        _by_year,
        by_row=False,
        pools=True,
        variadic=True,
    ),
    Function("years", (), "The years themselves: `if(years() >= 2029, a, b)`.", _years, by_row=False),
)
