"""The keys that a chart's values are plotted against: dates, numbers or names."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.table import Period, Quantity
from reportgen.data.years import find_year, read_year
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation, default_decimals, exact_decimals
from reportgen.units import TEXT, YEAR, Unit

_EARLIEST_YEAR = 1600
_LATEST_YEAR = 2200


def keys_of(series: Quantity) -> Quantity:
    """Return the keys of a series that is known to have them."""
    assert series.keys is not None
    return series.keys


def key_names(keys: Quantity, notation: Notation) -> list[str]:
    """Print keys as a reader sees them, giving numbers no more decimals than they need."""
    if keys.unit.kind == "date":
        names = []
        for day in keys.data.tolist():
            name = notation.date(day, keys.period, short=True) if day else ""
            names.append(name)
        return names
    if not keys.unit.numeric:
        return [notation.scalar(key, keys.unit) for key in keys.items()]

    decimals = keys.decimals
    if decimals is None:
        most = default_decimals(keys.unit) + 1
        needed = [exact_decimals(key, keys.unit, most) for key in keys.data[keys.present]]
        decimals = max(needed, default=0)
    unit = printed_unit(keys)
    return [notation.scalar(key, unit, decimals) for key in keys.items()]


def key_numbers(keys: Quantity) -> Floats:
    """Return where keys lie along an axis: a number as it is, a date as its count of days, and a name by its row."""
    if keys.unit == TEXT:
        return np.arange(len(keys.data), dtype=float)
    return keys.data.astype(float)


def written_key(key: object) -> str:
    """Give a key as a template would write it: the year 2020.0 is ``2020``."""
    if key is None:
        return ""
    if isinstance(key, float):
        return f"{key:.15g}"
    return str(key)


def printed_unit(keys: Quantity) -> Unit:
    """Return the unit in which to print keys. Calendar years take no thousands separator."""
    return YEAR if are_years(keys) else keys.unit


def are_years(keys: Quantity) -> bool:
    """Whether numbers are calendar years, even if nobody has said so."""
    if keys.unit.kind != "number":
        return False
    return keys.unit.symbol == YEAR.symbol or look_like_years(keys.data[keys.present])


def look_like_years(values: Floats) -> bool:
    are_whole = values % 1 == 0
    are_in_range = (values >= _EARLIEST_YEAR) & (values <= _LATEST_YEAR)
    return bool((are_whole & are_in_range).all())


def align_series(series: Sequence[Quantity]) -> list[Quantity]:
    """Put series on one set of keys, with a missing value wherever a series lacks one of them."""
    years = next((keys_of(column) for column in series if column.is_by_year), None)
    if years is not None and years.unit == TEXT:
        series = [_with_years_spelt_as(years, column) for column in series]
    own_keys = [keys_of(column) for column in series]
    if all(np.array_equal(keys.data, own_keys[0].data) for keys in own_keys):
        return list(series)

    shared_keys = _union_of_keys(own_keys)
    row_of_key = {key: row for row, key in enumerate(shared_keys.data.tolist())}
    aligned = []
    for column in series:
        check_distinct_keys(column)
        rows = [row_of_key[key] for key in keys_of(column).data.tolist()]
        values = np.full(len(shared_keys.data), np.nan)
        values[rows] = column.data
        aligned.append(replace(column, data=values, keys=shared_keys))
    return aligned


def _with_years_spelt_as(years: Quantity, series: Quantity) -> Quantity:
    """Make a table's 2027-28 the same key as a scenario's 2027/28."""
    keys = keys_of(series)
    spelt = [find_year(key, years.data) or key for key in keys.data]
    return replace(series, keys=replace(keys, data=np.array(spelt, dtype=object)))


def _union_of_keys(own_keys: Sequence[Quantity]) -> Quantity:
    """Gather each key once: names in order of first appearance, and dates, numbers or a scenario's years sorted."""
    first = own_keys[0]
    every_key = np.concatenate([keys.data for keys in own_keys])
    if first.unit == TEXT:
        names = list(dict.fromkeys(every_key))
        if any(keys.period == "year" for keys in own_keys) and all(map(read_year, names)):
            names.sort(key=lambda name: str(read_year(name)))
        union = np.array(names, dtype=object)
    else:
        union = np.unique(every_key)

    period: Period = first.period
    if any(keys.period != period for keys in own_keys):
        period = "day"
    return replace(first, data=union, period=period)


def check_distinct_keys(series: Quantity) -> None:
    """Refuse a series that has two values for one key, naming the key that is repeated most."""
    keys = keys_of(series)
    _, first_rows, counts = np.unique(keys.data, return_index=True, return_counts=True)
    if (counts > 1).any():
        row = int(first_rows[counts.argmax()])
        repeated = written_key(keys.take(row).item())
        raise InputError(
            f"{series.label or 'the data'} has more than one value for {repeated}",
            'Name the column to plot against with x="…", or the one that tells series apart with group="…".',
        )
