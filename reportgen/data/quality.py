"""Rows that read without fault but would bias an average or a beta."""

from __future__ import annotations

import numpy as np

from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import Account, counted
from reportgen.data.typed_columns import TypedColumns, find_column
from reportgen.faults import listed
from reportgen.finance.arrays import Flags, Floats
from reportgen.units import DATE, unit_named

_MATERIAL_SHARE = 0.002
"""Fewer stale days than one in two years move no estimate, and may be chance."""


def screened(frame: TypedColumns, options: ReadOptions, account: Account) -> TypedColumns:
    """Warn of weekend rows, repeated closes and closing zeros, or drop the rows that the options say to."""
    if frame.keys.unit != DATE:
        return frame
    if options.weekends == "drop":
        frame = _without(frame, ~np.is_busday(frame.keys.data), "weekend row", account)
    steps = np.diff(frame.keys.data).astype(np.int64)
    if not steps.size or steps.min() <= 0 or not _series(frame, options):
        return frame
    if np.median(steps) == 1:
        if options.weekends is None:
            _warn_of_weekends(frame, options, account)
        if options.repeats != "keep":
            frame = _screen_repeats(frame, options, account)
    _warn_of_zeros(frame, options, account)
    return frame


def _series(frame: TypedColumns, options: ReadOptions) -> dict[str, Floats]:
    """The numeric columns that matter: the one that the entry names, or else all."""
    wanted = options.column and find_column(options.column, frame.columns)
    columns = {name: column.quantity.data for name, column in frame.columns.items() if column.is_measured}
    return {wanted: columns[wanted]} if wanted and wanted in columns else columns


def _without(frame: TypedColumns, rows: Flags, noun: str, account: Account) -> TypedColumns:
    account.say(f"Left out, as set: {counted(int(rows.sum()), noun)}.")
    return frame.take(~rows)


def _warn_of_weekends(frame: TypedColumns, options: ReadOptions, account: Account) -> None:
    weekend = np.flatnonzero(~np.is_busday(frame.keys.data))
    rows = weekend[np.any([~np.isnan(data[weekend]) for data in _series(frame, options).values()], axis=0)]
    if rows.size:
        account.warn(
            f"there are values for {counted(rows.size, 'weekend day')}, the first on {frame.keys.data[rows[0]]}; "
            "they count in an average or a beta as trading days do",
            "Set weekends: drop to leave them out, or weekends: keep if they belong.",
            frame.place(rows[0]),
        )


def _screen_repeats(frame: TypedColumns, options: ReadOptions, account: Account) -> TypedColumns:
    stale = _stale_rows(frame)
    if options.repeats == "drop":
        return _without(frame, stale, "repeated close", account)
    # A yield is quoted so coarsely that it often stands still, and it is no price to take a return from.
    if stale.mean() >= _MATERIAL_SHARE and unit_named(options.unit or "number").kind != "percent":
        first = int(np.argmax(stale))
        account.warn(
            f"the last close is repeated, as on a holiday, on {counted(int(stale.sum()), 'day')}, the first on "
            f"{frame.keys.data[first]}; each adds a return of zero to a beta",
            "Set repeats: drop to leave them out, or repeats: keep if they belong.",
            frame.place(first),
        )
    return frame


def _stale_rows(frame: TypedColumns) -> Flags:
    """Weekdays on which nothing moved, in a table where that is unlikely to be chance.

    A lone price is often unchanged by chance, so it counts only if it stands still on Christmas or New Year's Day.
    """
    moving = [column.quantity.data for column in frame.columns.values() if column.is_measured]
    moving = [data for data in moving if 2 * (np.abs(np.diff(data)) > 0).sum() >= len(data)]
    stale = np.zeros(len(frame.origins), bool)
    if not moving:
        return stale
    rows = 1 + np.flatnonzero(np.any([data[1:] == data[:-1] for data in moving], axis=0))
    rows = rows[np.is_busday(frame.keys.data[rows])]
    today, before = np.array([data[rows] for data in moving]), np.array([data[rows - 1] for data in moving])
    same = today == before
    close = today[same.argmax(axis=0), np.arange(len(rows))]
    still = (same | (today == close) | (today == 0) | np.isnan(today)).all(axis=0) & (close != 0)
    days = frame.keys.data[rows[still]].tolist()
    if len(moving) >= 4 or any((day.month, day.day) in ((12, 25), (1, 1)) for day in days):
        stale[rows[still]] = True
    return stale


def _warn_of_zeros(frame: TypedColumns, options: ReadOptions, account: Account) -> None:
    starts = {name: start for name, data in _series(frame, options).items() if (start := _closing_zeros(data))}
    if starts:
        first = min(starts.values())
        account.warn(
            f"a run of zeros ends {listed(starts)}, from {frame.keys.data[first]}, though no earlier value is zero",
            "If 0 stands for a missing value, set missing: 0.",
            frame.place(first),
        )


def _closing_zeros(data: Floats) -> int | None:
    """Where a run of zeros at the end of an otherwise positive series starts."""
    if data[-1] != 0 or data[-2] != 0:
        return None
    valued = np.flatnonzero(np.abs(data) > 0)
    if valued.size < 2 or (data[valued[0] : valued[-1] + 1] <= 0).any():
        return None
    return int(valued[-1]) + 1
