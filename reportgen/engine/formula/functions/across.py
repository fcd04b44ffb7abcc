"""Statistics across each row of several columns, as ``=AVERAGE(B2:D2)`` filled down. They pass over empty cells."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.formula.functions.function import Function, function_from_code, numeric_data
from reportgen.units import FLAG, NUMBER


def _across(statistic: Callable[..., Any], values: Sequence[Quantity]) -> Quantity:
    """Apply one of NumPy's statistics to each row. A row with no value at all gives an empty cell."""
    stack = np.stack(np.broadcast_arrays(*map(numeric_data, values)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # NumPy remarks on each row that has too few values
        summary = statistic(stack, axis=0)
    unit = NUMBER if values[0].unit == FLAG else values[0].unit
    return Quantity(np.where(np.isnan(stack).all(axis=0), np.nan, summary), unit)


def _extreme(pick: np.ufunc, values: Sequence[Quantity]) -> Quantity:
    """The least or the greatest of each row's numbers, or of its dates."""
    if values[0].unit.kind == "date":
        dates = reduce(pick, [value.data for value in values])
        return Quantity(np.asarray(dates), values[0].unit, period=values[0].period)
    return _across(pick.reduce, values)


def row_mean(*value: Quantity) -> Quantity:
    """The mean across each row, passing over empty cells: `row_mean(a, b, c)`."""
    return _across(np.nanmean, value)


def row_median(*value: Quantity) -> Quantity:
    """The middle value across each row."""
    return _across(np.nanmedian, value)


def row_sum(*value: Quantity) -> Quantity:
    """The total across each row. Unlike `a + b`, it is empty only if every cell is."""
    return _across(np.nansum, value)


def row_min(*value: Quantity) -> Quantity:
    """The least value across each row."""
    return _extreme(np.fmin, value)


def row_max(*value: Quantity) -> Quantity:
    """The greatest value across each row: `row_max(a, 5.5%)`."""
    return _extreme(np.fmax, value)


def row_stdev(*value: Quantity) -> Quantity:
    """The sample standard deviation across each row. It is empty for a row with fewer than two values."""
    spread = _across(partial(np.nanstd, ddof=1), value)
    return replace(spread, unit=spread.unit.on(None))


def row_count(*value: Quantity) -> Quantity:
    """How many cells in each row are not empty."""
    counts = sum(cell.present.astype(float) for cell in value)
    return Quantity(np.asarray(counts), NUMBER, decimals=0)


def _of_one_kind(code: Callable[..., Quantity], *aliases: str) -> Function:
    """A function whose arguments must be alike, as those of ``mean`` must, but which gives one result a row."""
    return replace(function_from_code(code, aliases=aliases), pools=True)


FUNCTIONS = (
    _of_one_kind(row_mean, "row_average"),
    _of_one_kind(row_median),
    _of_one_kind(row_sum),
    _of_one_kind(row_min),
    _of_one_kind(row_max),
    _of_one_kind(row_stdev),
    function_from_code(row_count),
)
