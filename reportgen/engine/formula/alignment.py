"""Matches columns of different tables by their keys, never by the order in which their rows happen to stand."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.table import Quantity, Scalar, fold_name
from reportgen.faults import InputError, suggest
from reportgen.finance.arrays import Integers


def aligned(quantities: Sequence[Quantity]) -> list[Quantity]:
    """The quantities with every column on the rows of the first."""
    keys = next((quantity.keys for quantity in quantities if quantity.keys), None)
    result = [on_rows(quantity, keys) if keys else quantity for quantity in quantities]
    if len({quantity.data.shape[-1] for quantity in result if quantity.is_column}) > 1:
        raise InputError("the columns are of different lengths", "Take them from one table.")
    return result


def on_rows(column: Quantity, keys: Quantity) -> Quantity:
    """A column rearranged to follow ``keys``. A date that it lacks gives a missing value; any other key, a fault."""
    own = column.keys
    if own is None or own is keys or (own.unit.kind == keys.unit.kind and np.array_equal(own.data, keys.data)):
        return column
    if own.unit.kind == keys.unit.kind == "date" and column.unit.numeric and len(own.data):
        rows, found = _date_rows(column, own, keys)
        return replace(column, data=np.where(found, column.data[..., rows], np.nan), keys=keys)
    return replace(column.take(rows_of(column, keys.items())), keys=keys)


def rows_of(column: Quantity, wanted: Sequence[Scalar]) -> Integers:
    """The row of each key. Letter case and spacing do not matter."""
    subject = column.label or "the column"
    if column.keys is None:
        raise InputError(f"{subject} has no keys to look a row up by", "Take the column from a table.")
    rows: dict[str, list[int]] = {}
    for row, key in enumerate(column.keys.items()):
        rows.setdefault(_comparable(key), []).append(row)
    for key in wanted:
        found = rows.get(_comparable(key), [])
        if not found:
            remedy = suggest(_spelled(key), [_spelled(known) for known in column.keys.items()[:5000]])
            raise InputError(f"{subject} has no row {_spelled(key)}", remedy)
        if len(found) > 1:
            remedy = "Set key: to a column whose values are all different."
            raise InputError(f"{subject} has {len(found)} rows for {_spelled(key)}", remedy)
    return np.array([rows[_comparable(key)][0] for key in wanted], dtype=np.intp)


def _date_rows(column: Quantity, own: Quantity, keys: Quantity) -> tuple[Integers, np.typing.NDArray[np.bool_]]:
    order = np.argsort(own.data, kind="stable")
    dates = own.data[order]
    if (dates[1:] == dates[:-1]).any():
        raise InputError(f"{column.label} repeats a date, so it cannot be matched by date", "Keep one row a date.")
    if own.period != keys.period and "day" not in (own.period, keys.period):
        cause = f"{column.label} has one value a {own.period}, and cannot be matched with one a {keys.period}"
        raise InputError(cause, "Use series of one frequency.")
    positions = np.minimum(np.searchsorted(dates, keys.data), len(dates) - 1)
    found = dates[positions] == keys.data
    if len(found) and not found.any():
        raise InputError(f"{column.label} has no date in common with the other column", "Check both series' dates.")
    return order[positions], found


def _spelled(key: Scalar) -> str:
    if isinstance(key, float):
        return f"{key:.15g}"
    return key.isoformat() if isinstance(key, datetime.date) else str(key)


def _comparable(key: Scalar) -> str:
    return fold_name(_spelled(key))
