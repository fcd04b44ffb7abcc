"""Puts a dated table in order: one frequency, one row a date, oldest first."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from reportgen.data.dates import names_time
from reportgen.data.duplicates import differ, one_row_each
from reportgen.data.options import FREQUENCIES, ReadOptions
from reportgen.data.pivot import pivoted
from reportgen.data.raw_sheet import Account, counted
from reportgen.data.table import Quantity
from reportgen.data.typed_columns import MOST_REPORTED, TypedColumn, TypedColumns
from reportgen.faults import Fault, InputError, listed
from reportgen.finance.arrays import Flags, Integers
from reportgen.units import TEXT, YEAR

_LEAST_PANEL_ROWS = 20
_SAMPLE = 10_000


def shaped(frame: TypedColumns, options: ReadOptions, account: Account) -> TypedColumns:
    if frame.columns[frame.key].is_dated:
        _check_one_calendar(frame, account)
        frame = _one_frequency(frame, options, account)
        frame = _with_dates(frame)
    elif options.frequency:
        raise InputError(f"frequency is set, but {frame.key} holds no dates", "Set key: to the column of dates.")
    if options.pivot:
        frame = pivoted(frame, options, account)
    return _in_order(frame, options, account) if frame.columns[frame.key].is_dated else frame


def _check_one_calendar(frame: TypedColumns, account: Account) -> None:
    """Series that stand side by side, each with dates of its own, would be read against the wrong days."""
    for (_, before), (name, column) in pairwise(list(frame.columns.items())[:-1]):
        if name == frame.key or column.quantity.unit != frame.keys.unit or not before.is_measured:
            continue
        differing = np.flatnonzero(column.quantity.present & (column.quantity.data != frame.keys.data))
        if not differing.size:
            continue
        cause = f"tables seem to stand side by side, and the dates of {name} differ from those of {frame.key}"
        remedy = "Read each table as an entry of its own, with column_range: set as in A:B and D:E."
        if re.fullmatch(rf"{re.escape(frame.key)}(?: \(\d+\)|\.\d+)|column \d+", name):
            raise InputError(cause, remedy, frame.place(differing[0]))
        if name.split()[:1] == frame.key.split()[:1]:
            account.warn(cause, remedy, frame.place(differing[0]))


def _one_frequency(frame: TypedColumns, options: ReadOptions, account: Account) -> TypedColumns:
    ranks, periods, names = frame.columns[frame.key].periods, list(FREQUENCIES), list(FREQUENCIES.values())
    own = periods.index("year" if frame.keys.unit == YEAR else frame.keys.period)
    found = [names[rank] for rank in ([own] if ranks is None else np.unique(ranks))]
    wanted = options.frequency or found[0]
    if wanted not in found:
        raise InputError(
            f"frequency is {wanted}, but the dates of {frame.key} are written as {listed(found)} ones",
            "Remove frequency:. It chooses among the rows of a file, and does not convert them.",
        )
    if ranks is None:
        return frame
    taken = ranks == names.index(wanted)
    others = counted((~taken).sum(), "other row")
    cause = f"{frame.key} mixes {listed(found)} dates: the {wanted} ones are read, and {others} left out"
    remedy = f"Set frequency: to {listed(found, 'or')}."
    account.say(f"{cause}. {remedy}")
    if options.frequency is None:
        account.warn(cause, remedy, frame.place(np.argmin(taken)))
    frame = frame.take(taken)
    keys = replace(frame.keys, period=periods[names.index(wanted)])
    if wanted == "annual":
        keys = Quantity(keys.data.astype("datetime64[Y]").astype(np.float64) + 1970, YEAR, decimals=0)
    return replace(frame, columns=frame.columns | {frame.key: TypedColumn(keys)})


def _with_dates(frame: TypedColumns) -> TypedColumns:
    """A row with no date is an error, unless it holds nothing or has a name of its own."""
    undated = ~frame.keys.present
    if not undated.any() or (_labels(frame) and not names_time(frame.key)):
        return frame
    valued = np.any([column.quantity.present for column in frame.columns.values()], axis=0)
    if (lost := np.flatnonzero(undated & valued)).size:
        remedy = "Give the row its date, or delete it. If the table is not a series, set key: to another column."
        cause = f"this row has values, but {frame.key} is missing"
        raise InputError.of(Fault(cause, remedy, frame.place(row)) for row in lost[:MOST_REPORTED])
    return frame.take(~undated)


def _labels(frame: TypedColumns) -> list[str]:
    """The text columns that could say which series a row belongs to."""
    texts = {name: column.quantity.data for name, column in frame.columns.items() if column.quantity.unit == TEXT}
    return [name for name, data in texts.items() if name != frame.key and (data != data[0]).any() and all(data)]


def _numbered_labels(frame: TypedColumns) -> list[str]:
    """The numeric columns, such as a tenor or a company's number, whose values recur."""
    numeric = {name: column.quantity.data for name, column in frame.columns.items() if column.is_measured}
    samples = {name: np.unique(data[:_SAMPLE], return_counts=True)[1] for name, data in numeric.items()}
    return [name for name, counts in samples.items() if len(numeric) > 1 and np.median(counts) > 1]


def _in_order(frame: TypedColumns, options: ReadOptions, account: Account) -> TypedColumns:
    keys = frame.keys.data
    if (keys[1:] > keys[:-1]).all():
        return frame
    order = np.argsort(keys, kind="stable")
    repeated = np.concatenate([[False], keys[order][1:] == keys[order][:-1]])
    if repeated.any():
        if options.duplicates == "keep" or (options.duplicates is None and _is_panel(frame, order, repeated, account)):
            return frame
        order = one_row_each(frame, order, repeated, options, account)
    if (np.diff(order) < 0).any():
        account.say("The rows are put in order, oldest first.")
    return frame.take(order)


def _is_panel(frame: TypedColumns, order: Integers, repeated: Flags, account: Account) -> bool:
    """Whether dates repeat because the table lists several things for each."""
    later, earlier = order[repeated], order[np.flatnonzero(repeated) - 1]
    often = 3 * len(later) >= len(order)
    for name in _labels(frame) + (_numbered_labels(frame) if often else []):
        labels = frame.columns[name].quantity.data
        tells_apart = (labels[later[:_SAMPLE]] != labels[earlier[:_SAMPLE]]).mean() > 0.5
        # A status flag may differ between two copies of a row, but it neither names rows nor repeats dates often.
        if tells_apart and (often or 2 * len(set(labels)) > len(labels)):
            account.say(f"Dates repeat, so the rows keep their order. For a column for each {name}, set pivot: {name}.")
            return True
    if len(order) >= _LEAST_PANEL_ROWS and 2 * len(later) >= len(order) and differ(frame, later, earlier).mean() > 0.5:
        account.warn(
            f"most dates in {frame.key} have several rows, so the table is not one series and keeps its order",
            "Set pivot: to the column that tells them apart, or duplicates: to first, last or keep.",
            frame.place(later[0]),
        )
        return True
    return False
