"""Prepares the data of a line chart: its bands, its events, the window that it shows, and where its lines break."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reportgen.data.table import Quantity
from reportgen.exhibits.charts.checks import check_units
from reportgen.exhibits.charts.keys import check_distinct_keys, key_numbers, keys_of, written_key
from reportgen.exhibits.charts.marks import ReferenceMark, read_mark
from reportgen.exhibits.charts.options import find_positions, plain_value, read_axis_value, read_labelled, read_list
from reportgen.exhibits.charts.series import flatten_data, read_series
from reportgen.faults import InputError
from reportgen.finance.arrays import Flags, Floats, Integers
from reportgen.units import TEXT

_YEAR_OR_MONTH = re.compile(r"\d{4}(-\d\d)?")
_LONGEST_HOLIDAY_IN_DAYS = 12
_FEWEST_STEPS_IN_A_REGULAR_SERIES = 30
_FEWEST_ROWS_IN_A_LONGER_PERIOD = 3
"""The months in a quarter. Values that are never nearer than this many rows are of a less frequent series."""

# These are multiples of the usual step from one key to the next.
_LONGEST_STEP_OVER_MISSING_ROWS = 1.5
_LONGEST_REGULAR_STEP = 4
_LONGEST_SILENCE = 15


def read_band_edges(
    data: Sequence[object], lines: Sequence[Quantity], *, x: object, group: object, low: object, high: object
) -> list[Quantity]:
    """Return the low edge of every line's band, then the high edge of every one. Without bands, the list is empty."""
    if low is None and high is None:
        return []
    edges = _read_edges(data, low, x, group) + _read_edges(data, high, x, group)
    if len(edges) != 2 * len(lines) or low is None or high is None:
        raise InputError("a band needs a low and a high column for each line", 'Write y="…", low="…", high="…".')
    for edge in edges:
        check_units(lines[0], edge, "Give the band in the unit of its line.")
    if len(lines) == 1:
        return edges

    labels = [f"{line.label}, low" for line in lines]
    labels += [f"{line.label}, high" for line in lines]
    return [replace(edge, label=label) for edge, label in zip(edges, labels, strict=True)]


def _read_edges(data: Sequence[object], option: object, x: object, group: object) -> list[Quantity]:
    """Read ``low=`` or ``high=``, which either gives columns with their own keys or picks columns of the data."""
    members = [option] if isinstance(option, Quantity) else read_list(option)
    if not members:
        return []
    are_columns = all(isinstance(member, Quantity) for member in members)
    if are_columns and x is None and group is None:
        return read_series(members)
    return read_series(flatten_data(data), x=x, y=option, group=group)


def read_events(events: object, keys: Quantity) -> tuple[ReferenceMark, ...]:
    """Read ``events=``, each of which is one key or the two ends of a period."""
    if keys.unit == TEXT and events is not None:
        raise InputError("events= needs dates or numbers along the chart", "Plot against them, with x=.")
    marks = []
    for label, when in read_labelled(events):
        ends = read_list(when) or [when]
        marks.append(read_mark(label, ends, "events", keys))
    return tuple(marks)


def cut_to_window(columns: Sequence[Quantity], *, line_count: int, start: object, end: object) -> list[Quantity]:
    """Keep the rows from ``start`` to ``end``, in order, less any at either end that have no value in any column.

    The first ``line_count`` columns are lines, and one that has no value in the window is refused.
    """
    keys = keys_of(columns[0])
    check_distinct_keys(columns[0])
    numbers = key_numbers(keys)
    in_window = np.ones(len(numbers), dtype=bool)
    if start is not None:
        in_window &= numbers >= _read_bound(start, "start", keys)
    if end is not None:
        in_window &= numbers <= _read_end(end, keys)

    for line in columns[:line_count]:
        if not (line.present & in_window).any():
            cause = f"{line.label or 'the series'} has no values"
            if start is not None or end is not None:
                cause += " between the chart's start and end"
            raise InputError(cause, "Leave it out, or check its data.")

    has_value = np.any([column.present for column in columns], axis=0)
    filled = numbers[in_window & has_value]
    rows = np.flatnonzero((numbers >= filled.min()) & (numbers <= filled.max()))
    rows = rows[np.argsort(numbers[rows])]
    return [column.take(rows) for column in columns]


def _read_bound(value: object, option: str, keys: Quantity) -> float:
    """Return where along the keys ``start=`` or ``end=`` lies."""
    if keys.unit != TEXT:
        return read_axis_value(value, option, keys)
    name = written_key(plain_value(value))
    return find_positions(name, list(keys.data), purpose="start or end at")[0]


def _read_end(value: object, keys: Quantity) -> float:
    """Return where ``end=`` lies. A year or a month runs to its last day, so that 2020 takes in December."""
    bound = _read_bound(value, "end", keys)
    text = written_key(plain_value(value))
    if keys.unit.kind != "date" or not _YEAR_OR_MONTH.fullmatch(text):
        return bound
    next_period = np.datetime64(text) + 1
    return float(next_period.astype("datetime64[D]").astype(int) - 1)


def keys_of_blanks(line: Quantity) -> NDArray[Any]:
    """Return the keys at which a line lacks a value.

    A series that is less frequent than its table, as a monthly one is in a table of days, lacks none.
    """
    keys = keys_of(line)
    if keys.unit.kind == "date":
        rows = np.flatnonzero(line.present[np.argsort(keys.data)])
        if len(rows) > 1 and np.diff(rows).min() >= _FEWEST_ROWS_IN_A_LONGER_PERIOD:
            return keys.data[:0]
    return np.asarray(keys.data[~line.present])


def find_breaks(keys: Floats, rows: Integers, *, dated: bool, blanks: Flags | None = None) -> list[int]:
    """Return the positions, among the ``rows`` that have values, at which a line starts afresh.

    A line stops at missing values, and at a long silence in a regular series, but not at a holiday. So years 1 to 6
    with no value for year 4 break at position 3, whereas a daily series that lacks a week carries on. ``blanks``
    marks the keys at which the line's own data has an empty cell.
    """
    if len(rows) < 2:
        return []
    steps = np.diff(keys[rows])
    usual_step = np.quantile(steps, 0.5, method="lower")

    # Rows may be empty only because another series is more frequent, so the step over them must be long as well.
    skips_rows = np.diff(rows) > 1
    is_gap = skips_rows & (steps > _LONGEST_STEP_OVER_MISSING_ROWS * usual_step)
    if blanks is not None:
        is_gap |= np.diff(np.cumsum(blanks)[rows]) > 0

    # Where nine steps in ten are short, a very long one is a gap even if the table has no empty rows there.
    is_long_series = len(steps) >= _FEWEST_STEPS_IN_A_REGULAR_SERIES
    if is_long_series and np.quantile(steps, 0.9) <= _LONGEST_REGULAR_STEP * usual_step:
        is_gap |= steps > _LONGEST_SILENCE * usual_step

    longest_holiday = _LONGEST_HOLIDAY_IN_DAYS if dated else 0
    is_gap &= steps > longest_holiday
    return [int(step) + 1 for step in np.flatnonzero(is_gap)]
