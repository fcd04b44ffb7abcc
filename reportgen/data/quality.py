"""Screens a dated series for rows that read without fault but would bias an average or a beta."""

from __future__ import annotations

import numpy as np

from reportgen.data.options import ReadOptions
from reportgen.data.reading_log import ReadingLog, count_with_noun
from reportgen.data.table import find_column
from reportgen.data.typed_columns import TypedColumns
from reportgen.faults import listed
from reportgen.finance.arrays import Flags, Floats
from reportgen.units import DATE, unit_named

_MATERIAL_SHARE = 0.002
"""Fewer stale days than one in two years move no estimate, and may be chance."""
_ENOUGH_PRICES = 4
"""So many prices, such as an open, a high, a low and a close, do not stand still together by chance."""
_FIXED_HOLIDAYS = ((12, 25), (1, 1))  # month and day


def screen_rows(typed: TypedColumns, options: ReadOptions, log: ReadingLog) -> TypedColumns:
    """Warn of weekend rows, repeated closes and closing zeros, or drop the rows that the options say to."""
    if typed.keys.unit != DATE:
        return typed
    if options.weekends == "drop":
        typed = _drop_rows(typed, ~np.is_busday(typed.keys.data), "weekend row", log)

    steps = np.diff(typed.keys.data).astype(np.int64)
    is_one_series = steps.size > 0 and steps.min() > 0
    if not is_one_series or not _wanted_values(typed, options):
        return typed
    is_daily = np.median(steps) == 1
    if is_daily and options.weekends is None:
        _warn_of_weekends(typed, options, log)
    if is_daily and options.repeats != "keep":
        typed = _screen_repeated_closes(typed, options, log)
    _warn_of_closing_zeros(typed, options, log)
    return typed


def _wanted_values(typed: TypedColumns, options: ReadOptions) -> dict[str, Floats]:
    """Return the numeric columns that matter: the one that the entry names, or else all."""
    columns = typed.measured_values()
    if options.column:
        name = find_column(options.column, typed.columns)
        if name and name in columns:
            return {name: columns[name]}
    return columns


def _drop_rows(typed: TypedColumns, is_dropped: Flags, noun: str, log: ReadingLog) -> TypedColumns:
    log.note(f"Left out, as set: {count_with_noun(int(is_dropped.sum()), noun)}.")
    return typed.take(~is_dropped)


def _warn_of_weekends(typed: TypedColumns, options: ReadOptions, log: ReadingLog) -> None:
    weekend_rows = np.flatnonzero(~np.is_busday(typed.keys.data))
    present = [~np.isnan(values[weekend_rows]) for values in _wanted_values(typed, options).values()]
    rows = weekend_rows[np.any(present, axis=0)]
    if rows.size:
        days = count_with_noun(rows.size, "weekend day")
        log.warn(
            f"there are values for {days}, the first on {typed.keys.data[rows[0]]}; "
            "they count in an average or a beta as trading days do",
            "Set weekends: drop to leave them out, or weekends: keep if they belong.",
            typed.place(rows[0]),
        )


def _screen_repeated_closes(typed: TypedColumns, options: ReadOptions, log: ReadingLog) -> TypedColumns:
    is_stale = _find_stale_rows(typed)
    if options.repeats == "drop":
        return _drop_rows(typed, is_stale, "repeated close", log)
    # A yield is quoted so coarsely that it often stands still, and it is no price to take a return from.
    is_yield = unit_named(options.unit or "number").kind == "percent"
    if is_stale.mean() >= _MATERIAL_SHARE and not is_yield:
        days = count_with_noun(int(is_stale.sum()), "day")
        first = int(np.argmax(is_stale))
        log.warn(
            f"the last close is repeated, as on a holiday, on {days}, the first on {typed.keys.data[first]}; "
            "each adds a return of zero to a beta",
            "Set repeats: drop to leave them out, or repeats: keep if they belong.",
            typed.place(first),
        )
    return typed


def _find_stale_rows(typed: TypedColumns) -> Flags:
    """Flag the weekdays on which nothing moved, in a table where that is unlikely to be chance.

    After a day with a close, open, high and low of 10.7, 10.4, 10.8 and 10.3, a holiday may repeat all four, or show
    10.7 four times, or show 10.7 and three zeros. Each of those is stale.
    """
    is_stale = np.zeros(len(typed.origins), bool)

    # 1. Only columns that change on most days are evidence.
    prices = [values for values in typed.measured_values().values() if _changes_on_most_days(values)]
    if not prices:
        return is_stale

    # 2. The suspects are the weekdays on which one of them repeats the day before.
    any_repeats = np.any([values[1:] == values[:-1] for values in prices], axis=0)
    suspects = 1 + np.flatnonzero(any_repeats)
    suspects = suspects[np.is_busday(typed.keys.data[suspects])]

    # 3. Take the first repeated price as the close. Every other must be repeated too, or be the close, zero or missing.
    today = np.array([values[suspects] for values in prices])
    day_before = np.array([values[suspects - 1] for values in prices])
    is_repeated = today == day_before
    close = today[is_repeated.argmax(axis=0), np.arange(len(suspects))]
    is_still = is_repeated | (today == close) | (today == 0) | np.isnan(today)
    still_rows = suspects[is_still.all(axis=0) & (close != 0)]

    # 4. A lone price is often unchanged by chance, so it counts only if it stands still on Christmas or New Year's Day.
    still_days = typed.keys.data[still_rows].tolist()
    if len(prices) >= _ENOUGH_PRICES or any((day.month, day.day) in _FIXED_HOLIDAYS for day in still_days):
        is_stale[still_rows] = True
    return is_stale


def _changes_on_most_days(values: Floats) -> bool:
    changes = np.abs(np.diff(values)) > 0  # a step to or from a missing value is no change
    return bool(2 * changes.sum() >= len(values))


def _warn_of_closing_zeros(typed: TypedColumns, options: ReadOptions, log: ReadingLog) -> None:
    starts = {}
    for name, values in _wanted_values(typed, options).items():
        start = _start_of_closing_zeros(values)
        if start is not None:
            starts[name] = start
    if starts:
        first = min(starts.values())
        log.warn(
            f"a run of zeros ends {listed(starts)}, from {typed.keys.data[first]}, though no earlier value is zero",
            "If 0 stands for a missing value, set missing: 0.",
            typed.place(first),
        )


def _start_of_closing_zeros(values: Floats) -> int | None:
    """Return where a run of zeros at the end of an otherwise positive series starts, or ``None`` if there is none."""
    if values[-1] != 0 or values[-2] != 0:
        return None
    nonzero_rows = np.flatnonzero(np.abs(values) > 0)
    if nonzero_rows.size < 2:
        return None
    start = int(nonzero_rows[-1]) + 1
    if (values[nonzero_rows[0] : start] <= 0).any():
        return None
    return start
