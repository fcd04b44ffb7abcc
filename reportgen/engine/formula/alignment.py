"""Matches columns of different tables by their keys, never by the order in which their rows happen to stand."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.table import Quantity, Scalar, fold_name
from reportgen.data.years import read_year
from reportgen.engine.formula.comparisons import emptied
from reportgen.faults import InputError, suggest
from reportgen.finance.arrays import Flags, Integers
from reportgen.units import YEAR

NO_ROW = -1
_EPOCH_YEAR = 1970
_MOST_KEYS_SEARCHED = 5000
"""A suggestion for a misspelt key is sought among only this many, since comparing spellings is slow."""


def first_keys(quantities: Iterable[Quantity]) -> Quantity | None:
    """The keys of the first quantity that has any."""
    for quantity in quantities:
        if quantity.keys:
            return quantity.keys
    return None


def common_keys(quantities: Sequence[Quantity]) -> Quantity | None:
    """The first keys or, where a longer column meets a value by year, the years: a forecast may run beyond them."""
    keys = first_keys(quantities)
    years = first_keys(quantity for quantity in quantities if quantity.is_by_year)
    if keys is None or years is None or keys is years:
        return keys
    spelt = list(map(_fold_key, as_years(keys).items()))
    has_each_once = all(spelt.count(_fold_key(year)) == 1 for year in years.items())
    return years if has_each_once else keys


def as_years(keys: Quantity) -> Quantity:
    """Keys that are dates and stand for whole years, as numbers. Any others are returned as they are."""
    if keys.unit.kind != "date" or keys.period != "year":
        return keys
    return Quantity(keys.data.astype("datetime64[Y]").astype(float) + _EPOCH_YEAR, YEAR)


def align_quantities(quantities: Sequence[Quantity]) -> list[Quantity]:
    """Put every column on the rows of the first that has keys. Single values are left as they are."""
    keys = common_keys(quantities)
    if keys:
        quantities = [align_to_keys(quantity, keys) for quantity in quantities]
    lengths = {quantity.data.shape[-1] for quantity in quantities if quantity.is_column}
    if len(lengths) > 1:
        raise InputError("the columns are of different lengths", "Take them from one table.")
    return list(quantities)


def align_to_keys(column: Quantity, keys: Quantity) -> Quantity:
    """Rearrange a column to follow ``keys``. A date that it lacks gives a missing value; any other key, a fault."""
    own_keys = column.keys
    if own_keys is None or own_keys is keys:
        return column
    if own_keys.unit.kind == keys.unit.kind and np.array_equal(own_keys.data, keys.data):
        return column if own_keys.period == keys.period or own_keys.unit.kind == "date" else replace(column, keys=keys)
    both_dated = own_keys.unit.kind == keys.unit.kind == "date"
    if both_dated and column.unit.numeric and len(own_keys.data):
        return _on_dates(column, own_keys, keys)
    rows = find_rows(column, keys.items())
    return replace(column.take(rows), keys=keys)


def look_up_keys(column: Quantity, wanted: Quantity, may_lack: Flags) -> Quantity:
    """The column's cell for each of a column of keys. Where ``may_lack`` holds, one with no row is left empty."""
    rows = find_rows(column, wanted.items(), may_lack)
    return emptied(replace(column.take(rows), keys=wanted.keys), rows == NO_ROW)


def find_rows(column: Quantity, wanted: Sequence[Scalar], may_lack: Flags | None = None) -> Integers:
    """Find the row of each key, whatever its letter case and spacing. A key with no row, or several, is a fault.

    Where ``may_lack`` holds, a key with no row gives ``NO_ROW``.
    """
    subject = column.label or "the column"
    if column.keys is None:
        raise InputError(f"{subject} has no keys to look a row up by", "Take the column from a table.")
    own_keys = column.keys.items()
    if wanted and isinstance(wanted[0], float):
        own_keys = as_years(column.keys).items()
    rows_by_key: dict[str, list[int]] = {}
    for row, key in enumerate(own_keys):
        rows_by_key.setdefault(_fold_key(key), []).append(row)

    rows = []
    for position, key in enumerate(wanted):
        matches = rows_by_key.get(_fold_key(key)) or rows_by_key.get(_unmarked_key(key), [])
        if not matches and own_keys and may_lack is not None and may_lack[position]:
            matches = [NO_ROW]
        if not matches:
            raise _no_row_error(subject, key, own_keys, is_by_year=column.is_by_year)
        if len(matches) > 1:
            remedy = "Set key: to a column whose values are all different."
            raise InputError(f"{subject} has {len(matches)} rows for {_spell_key(key)}", remedy)
        rows.append(matches[0])
    return np.array(rows, dtype=np.intp)


def _no_row_error(subject: str, key: Scalar, own_keys: Sequence[Scalar], *, is_by_year: bool) -> InputError:
    choices = [_spell_key(own_key) for own_key in own_keys[:_MOST_KEYS_SEARCHED]]
    wanted = read_year(key)
    first = read_year(own_keys[0]) if own_keys else None
    if wanted and first and wanted.kind != first.kind:
        cause = (
            f"{subject} has {first.kind} years, such as {choices[0]}, and so none for the {wanted.kind} year {wanted}"
        )
        return InputError(cause, "Use one kind of year throughout.")
    if is_by_year and choices:
        return InputError(f"{subject} has no year {_spell_key(key)}", f"Its years are {choices[0]} to {choices[-1]}.")
    return InputError(f"{subject} has no row {_spell_key(key)}", suggest(_spell_key(key), choices))


def _on_dates(column: Quantity, own_dates: Quantity, dates: Quantity) -> Quantity:
    """Rearrange a numeric column to follow other dates, with a missing value on each date that it lacks."""
    order = np.argsort(own_dates.data, kind="stable")
    ordered = own_dates.data[order]
    if (ordered[1:] == ordered[:-1]).any():
        raise InputError(f"{column.label} repeats a date, so it cannot be matched by date", "Keep one row a date.")
    if own_dates.period != dates.period and "day" not in (own_dates.period, dates.period):
        cause = f"{column.label} has one value a {own_dates.period}, and cannot be matched with one a {dates.period}"
        raise InputError(cause, "Use series of one frequency.")

    positions = np.minimum(np.searchsorted(ordered, dates.data), len(ordered) - 1)
    has_date = ordered[positions] == dates.data
    if len(has_date) and not has_date.any():
        raise InputError(f"{column.label} has no date in common with the other column", "Check both series' dates.")
    values = column.data[..., order[positions]]
    return replace(column, data=np.where(has_date, values, np.nan), keys=dates)


def _spell_key(key: Scalar) -> str:
    """A key as a user would type it: 2004, and not 2004.0."""
    if isinstance(key, float):
        return f"{key:.15g}"
    if isinstance(key, datetime.date):
        return key.isoformat()
    return str(key)


def _fold_key(key: Scalar) -> str:
    may_be_year = isinstance(key, str) and (key[4:5] in ("-", "–", "/") or key[1:2] in ("Y", "y"))
    if may_be_year and (year := read_year(str(key).upper())):
        return str(year)
    return fold_name(_spell_key(key))


def _unmarked_key(key: Scalar) -> str:
    """``2024`` for ``2024E``, since the reader passes over such a mark in a file's keys."""
    from reportgen.data.period_labels import without_mark  # late, since most lookups never need its patterns

    return _fold_key(without_mark(_spell_key(key)))
