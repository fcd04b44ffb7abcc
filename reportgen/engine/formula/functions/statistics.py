"""Summaries of columns and values. As in a spreadsheet, they pool their arguments and pass over empty cells."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reportgen.data.table import Quantity
from reportgen.engine.formula.alignment import align_quantities
from reportgen.engine.formula.errors import TooFewValuesError
from reportgen.engine.formula.functions.function import function_from_code, numeric_data
from reportgen.engine.formula.unit_rules import product_unit
from reportgen.faults import InputError
from reportgen.units import FLAG, NUMBER, Unit

Array = NDArray[Any]


def _pool_values(values: Sequence[Quantity], least: int = 1) -> Array:
    """Put every value along the last axis of one array, with one row a draw if there are draws.

    It is a fault if fewer than ``least`` of them are present.
    """
    parts = [np.atleast_1d(numeric_data(value)) for value in values]
    draws_shape = np.broadcast_shapes(*(part.shape[:-1] for part in parts))
    parts = [np.broadcast_to(part, (*draws_shape, part.shape[-1])) for part in parts]
    pool = np.concatenate(parts, axis=-1)
    present = int((~np.isnan(pool)).sum(axis=-1).min())
    if present < least:
        cause = f"there are {present} values, and it needs at least {least}"
        raise TooFewValuesError(cause, "Check the column and any filter.")
    return pool


def _summarise(statistic: Callable[..., Array], pool: Array, unit: Unit, **options: object) -> Quantity:
    """Apply one of NumPy's statistics along the last axis, to give one value, or one a draw."""
    if unit == FLAG:
        unit = NUMBER  # the mean of a condition is the share of rows that meet it
    has_draws = pool.ndim == 2
    summary = statistic(pool, axis=-1, keepdims=has_draws, **options)
    return Quantity(np.asarray(summary, dtype=float), unit)


def _extreme_value(statistic: Callable[..., Array], values: Sequence[Quantity]) -> Quantity:
    """The least or the greatest of some numbers, or of some dates."""
    if values[0].unit.kind == "date":
        dates = np.hstack([value.data[value.present] for value in values])
        if not dates.size:
            raise TooFewValuesError("there are no dates", "Check the column and any filter.")
        return replace(values[0], data=np.asarray(statistic(dates)), keys=None)
    return _summarise(statistic, _pool_values(values), values[0].unit)


def mean(*value: Quantity) -> Quantity:
    """The arithmetic mean of all. For each row, use `row_mean`."""
    return _summarise(np.nanmean, _pool_values(value), value[0].unit)


def median(*value: Quantity) -> Quantity:
    """The middle value."""
    return _summarise(np.nanmedian, _pool_values(value), value[0].unit)


def min_(*value: Quantity) -> Quantity:
    """The least value of all. For each row, use `row_min` or `at_most`."""
    return _extreme_value(np.nanmin, value)


def max_(*value: Quantity) -> Quantity:
    """The greatest value of all. For each row, use `row_max` or `at_least`."""
    return _extreme_value(np.nanmax, value)


def sum_(*value: Quantity) -> Quantity:
    """The total. Of a condition, the number of rows that meet it."""
    if value[0].unit.kind == "flag":
        total = _summarise(np.nansum, _pool_values(value, least=0), NUMBER)
        return replace(total, decimals=0)
    return _summarise(np.nansum, _pool_values(value), value[0].unit)


def stdev(*value: Quantity) -> Quantity:
    """The sample standard deviation."""
    return _summarise(np.nanstd, _pool_values(value, least=2), value[0].unit.on(None), ddof=1)


def count(column: Quantity) -> Quantity:
    """How many cells are not empty."""
    total = _summarise(np.sum, np.atleast_1d(column.present), NUMBER)
    return replace(total, decimals=0)


def percentile(column: Quantity, share: Quantity) -> Quantity:
    """The inclusive percentile, as Excel's PERCENTILE.INC: `percentile(betas.beta, 75%)`."""
    if numeric_data(share).ndim or not 0 <= share.data <= 1:
        raise InputError("the percentile must be one value from 0% to 100%", "Write it with its sign, such as 75%.")
    return _summarise(np.nanquantile, _pool_values([column]), column.unit, q=float(share.data))


def weighted_mean(column: Quantity, weights: Quantity) -> Quantity:
    """The mean with weights, which need not add up to one, over the rows that have both."""
    column, weights = align_quantities([column, weights])
    products = np.atleast_1d(numeric_data(column) * numeric_data(weights))
    if np.isnan(products).all():
        raise TooFewValuesError("no row has both a value and a weight", "Check the columns and any filter.")
    used_weights = np.where(np.isnan(products), 0.0, weights.data)
    if (used_weights < 0).any() or not used_weights.sum(axis=-1).all():
        raise InputError("the weights are negative, or add up to zero", "Check the second argument.")
    return _summarise(np.nansum, products / used_weights.sum(axis=-1, keepdims=True), column.unit)


def sumproduct(column: Quantity, other: Quantity) -> Quantity:
    """The total of two columns multiplied row by row."""
    column, other = align_quantities([column, other])
    products = Quantity(numeric_data(column) * numeric_data(other))
    return _summarise(np.nansum, _pool_values([products]), product_unit(column.unit, other.unit))


def _filled_cell(column: Quantity, position: int) -> Quantity:
    """The cell at ``position`` among those that are not empty in any draw. A single value stands for itself."""
    is_filled = np.atleast_2d(column.present).all(axis=0)
    rows = np.flatnonzero(is_filled)
    if not len(rows):
        raise TooFewValuesError("the column is empty", "Check the column and any filter.")
    if not column.is_column:
        return column
    return column.take(int(rows[position]))


def first(column: Quantity) -> Quantity:
    """The first cell that is not empty: in a series, the oldest."""
    return _filled_cell(column, 0)


def last(column: Quantity) -> Quantity:
    """The last cell that is not empty: in a series, the latest."""
    return _filled_cell(column, -1)


def at_least(value: Quantity, floor: Quantity) -> Quantity:
    """Each value, raised to the floor where it is below it."""
    return Quantity(np.asarray(np.maximum(numeric_data(value), numeric_data(floor))), value.unit)


def at_most(value: Quantity, ceiling: Quantity) -> Quantity:
    """Each value, lowered to the ceiling where it is above it."""
    return Quantity(np.asarray(np.minimum(numeric_data(value), numeric_data(ceiling))), value.unit)


def normal_quantile(share: Quantity) -> Quantity:
    """The standard normal value below which this share lies: `normal_quantile(67%)` is 0.44."""
    in_range = (numeric_data(share) > 0) & (share.data < 1)
    if not in_range.all():
        raise InputError("the share must lie between 0% and 100%", "Write it with its sign, such as 67%.")
    quantile = np.vectorize(NormalDist().inv_cdf, otypes=[float])
    return Quantity(np.asarray(quantile(share.data)), NUMBER)


FUNCTIONS = (
    function_from_code(mean, aliases=("average",), pools=True),
    function_from_code(median, pools=True),
    function_from_code(min_, pools=True),
    function_from_code(max_, pools=True),
    function_from_code(sum_, pools=True),
    function_from_code(stdev, pools=True),
    function_from_code(count, by_row=False),
    function_from_code(percentile, by_row=False),
    function_from_code(weighted_mean, by_row=False),
    function_from_code(sumproduct, by_row=False),
    function_from_code(first, by_row=False),
    function_from_code(last, by_row=False),
    function_from_code(at_least),
    function_from_code(at_most),
    function_from_code(normal_quantile, aliases=("normsinv",)),
)
