"""Summaries of columns and values. As in a spreadsheet, they pool their arguments and pass over empty cells."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reportgen.data.table import Quantity
from reportgen.engine.formula.alignment import aligned
from reportgen.engine.formula.functions.function import computed, numbers
from reportgen.engine.formula.unit_rules import product_unit
from reportgen.faults import InputError
from reportgen.units import FLAG, NUMBER, Unit

Array = NDArray[Any]


def _pool(values: Sequence[Quantity], least: int = 1) -> Array:
    """Every value along the last axis, with one row a draw if there are draws."""
    parts = [np.atleast_1d(numbers(value)) for value in values]
    draws = np.broadcast_shapes(*(part.shape[:-1] for part in parts))
    pool = np.concatenate([np.broadcast_to(part, (*draws, part.shape[-1])) for part in parts], axis=-1)
    if (found := int((~np.isnan(pool)).sum(axis=-1).min())) < least:
        raise InputError(f"there are {found} values, and it needs at least {least}", "Check the column and any filter.")
    return pool


def _summary(summarise: Callable[..., Array], pool: Array, unit: Unit, **options: object) -> Quantity:
    unit = NUMBER if unit == FLAG else unit  # the mean of a condition is the share of rows that meet it
    return Quantity(np.asarray(summarise(pool, axis=-1, keepdims=pool.ndim == 2, **options), dtype=float), unit)


def _extreme(summarise: Callable[..., Array], values: Sequence[Quantity]) -> Quantity:
    if values[0].unit.kind == "date" and (dates := np.hstack([value.data[value.present] for value in values])).size:
        return replace(values[0], data=np.asarray(summarise(dates)), keys=None)
    return _summary(summarise, _pool(values), values[0].unit)


def mean(*value: Quantity) -> Quantity:
    """The arithmetic mean."""
    return _summary(np.nanmean, _pool(value), value[0].unit)


def median(*value: Quantity) -> Quantity:
    """The middle value."""
    return _summary(np.nanmedian, _pool(value), value[0].unit)


def min_(*value: Quantity) -> Quantity:
    """The least value of all. To put a ceiling on each row, use `at_most`."""
    return _extreme(np.nanmin, value)


def max_(*value: Quantity) -> Quantity:
    """The greatest value of all. To put a floor under each row, use `at_least`."""
    return _extreme(np.nanmax, value)


def sum_(*value: Quantity) -> Quantity:
    """The total. Of a condition, the number of rows that meet it."""
    if value[0].unit.kind == "flag":
        return replace(_summary(np.nansum, _pool(value, 0), NUMBER), decimals=0)
    return _summary(np.nansum, _pool(value), value[0].unit)


def stdev(*value: Quantity) -> Quantity:
    """The sample standard deviation."""
    return _summary(np.nanstd, _pool(value, 2), value[0].unit.on(None), ddof=1)


def count(column: Quantity) -> Quantity:
    """How many cells are not empty."""
    return replace(_summary(np.sum, np.atleast_1d(column.present), NUMBER), decimals=0)


def percentile(column: Quantity, share: Quantity) -> Quantity:
    """The inclusive percentile, as Excel's PERCENTILE.INC: `percentile(betas.beta, 75%)`."""
    if numbers(share).ndim or not 0 <= share.data <= 1:
        raise InputError("the percentile must be one value from 0% to 100%", "Write it with its sign, such as 75%.")
    return _summary(np.nanquantile, _pool([column]), column.unit, q=float(share.data))


def weighted_mean(column: Quantity, weights: Quantity) -> Quantity:
    """The mean with weights, which need not add up to one, over the rows that have both."""
    column, weights = aligned([column, weights])
    products = np.atleast_1d(numbers(column) * numbers(weights))
    used = np.where(np.isnan(products), 0.0, weights.data)
    if (used < 0).any() or not used.sum(axis=-1).all():
        raise InputError("the weights are negative, or add up to zero", "Check the second argument.")
    return _summary(np.nansum, products / used.sum(axis=-1, keepdims=True), column.unit)


def sumproduct(column: Quantity, other: Quantity) -> Quantity:
    """The total of two columns multiplied row by row."""
    column, other = aligned([column, other])
    products = Quantity(numbers(column) * numbers(other))
    return _summary(np.nansum, _pool([products]), product_unit(column.unit, other.unit))


def _end(column: Quantity, position: int) -> Quantity:
    rows = np.flatnonzero(np.atleast_2d(column.present).all(axis=0))
    if not len(rows):
        raise InputError("the column is empty", "Check the column and any filter.")
    return column.take(int(rows[position])) if column.is_column else column


def first(column: Quantity) -> Quantity:
    """The first cell that is not empty: in a series, the oldest."""
    return _end(column, 0)


def last(column: Quantity) -> Quantity:
    """The last cell that is not empty: in a series, the latest."""
    return _end(column, -1)


def at_least(value: Quantity, floor: Quantity) -> Quantity:
    """Each value, raised to the floor where it is below it."""
    return Quantity(np.asarray(np.maximum(numbers(value), numbers(floor))), value.unit)


def at_most(value: Quantity, ceiling: Quantity) -> Quantity:
    """Each value, lowered to the ceiling where it is above it."""
    return Quantity(np.asarray(np.minimum(numbers(value), numbers(ceiling))), value.unit)


def normal_quantile(share: Quantity) -> Quantity:
    """The standard normal value below which this share lies: `normal_quantile(67%)` is 0.44."""
    if not ((numbers(share) > 0) & (share.data < 1)).all():
        raise InputError("the share must lie between 0% and 100%", "Write it with its sign, such as 67%.")
    return Quantity(np.asarray(np.vectorize(NormalDist().inv_cdf, otypes=[float])(share.data)), NUMBER)


FUNCTIONS = (
    computed(mean, aliases=("average",), pools=True),
    *(computed(code, pools=True) for code in (median, min_, max_, sum_, stdev)),
    *(computed(code, by_row=False) for code in (count, percentile, weighted_mean, sumproduct, first, last)),
    *map(computed, (at_least, at_most)),
    computed(normal_quantile, aliases=("normsinv",)),
)
