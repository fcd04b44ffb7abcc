"""Puts a dated table in order: one frequency, one row a date, oldest first."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from reportgen.data.column import Column, Frame, named_column
from reportgen.data.dates import iso_text, names_time
from reportgen.data.grid import Account, check_size, counted
from reportgen.data.options import FREQUENCIES, ReadOptions
from reportgen.data.table import Quantity, folded
from reportgen.faults import Fault, InputError, listed
from reportgen.finance.arrays import Flags, Integers
from reportgen.units import TEXT, YEAR

_MOST_REPORTED = 5
_LEAST_PANEL_ROWS = 20


def shaped(frame: Frame, options: ReadOptions, account: Account) -> Frame:
    if frame.columns[frame.key].is_dated:
        _check_one_calendar(frame)
        frame = _one_frequency(frame, options, account)
        frame = _with_dates(frame)
    elif options.frequency:
        raise InputError(f"frequency is set, but {frame.key} holds no dates", "Set key: to the column of dates.")
    if options.pivot:
        frame = pivoted(frame, options, account)
    return _in_order(frame, options, account) if frame.columns[frame.key].is_dated else frame


def _check_one_calendar(frame: Frame) -> None:
    """Series that stand side by side, each with dates of its own, would be read against the wrong days."""
    for name, column in frame.columns.items():
        is_twin = re.fullmatch(rf"{re.escape(frame.key)}(?: \(\d+\)|\.\d+)|column \d+", name)
        if is_twin and column.quantity.unit == frame.keys.unit:
            differing = np.flatnonzero(column.quantity.present & (column.quantity.data != frame.keys.data))
            if differing.size:
                raise InputError(
                    f"tables stand side by side here, and the dates of {name} differ from those of {frame.key}",
                    "Read each table as an entry of its own, with column_range: set as in A:B and D:E.",
                    frame.place(differing[0]),
                )


def _one_frequency(frame: Frame, options: ReadOptions, account: Account) -> Frame:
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
    cause = f"{frame.key} mixes {listed(found)} rows: the {wanted} ones are read, and {counted((~taken).sum(), 'other')} left out"
    remedy = f"Set frequency: to {listed(found, 'or')}."
    account.say(f"{cause}. {remedy}")
    if options.frequency is None:
        account.warn(cause, remedy, frame.place(np.argmin(taken)))
    frame = frame.take(taken)
    keys = replace(frame.keys, period=periods[names.index(wanted)])
    if wanted == "annual":
        keys = Quantity(keys.data.astype("datetime64[Y]").astype(np.float64) + 1970, YEAR, decimals=0)
    return replace(frame, columns=frame.columns | {frame.key: Column(keys)})


def _with_dates(frame: Frame) -> Frame:
    """A row with no date is an error, unless it holds nothing or has a name of its own."""
    undated = ~frame.keys.present
    if not undated.any() or (_labels(frame) and not names_time(frame.key)):
        return frame
    valued = np.any([column.quantity.present for column in frame.columns.values()], axis=0)
    if (lost := np.flatnonzero(undated & valued)).size:
        remedy = "Give the row its date, or delete it. If the table is not a series, set key: to another column."
        cause = f"this row has values, but {frame.key} is missing"
        raise InputError.of(Fault(cause, remedy, frame.place(row)) for row in lost[:_MOST_REPORTED])
    return frame.take(~undated)


def _labels(frame: Frame) -> list[str]:
    """The text columns that could say which series a row belongs to."""
    texts = {name: column.quantity.data for name, column in frame.columns.items() if column.quantity.unit == TEXT}
    return [name for name, data in texts.items() if name != frame.key and (data != data[0]).any() and all(data)]


def _in_order(frame: Frame, options: ReadOptions, account: Account) -> Frame:
    keys = frame.keys.data
    if (keys[1:] > keys[:-1]).all():
        return frame
    order = np.argsort(keys, kind="stable")
    repeated = np.concatenate([[False], keys[order][1:] == keys[order][:-1]])
    if repeated.any():
        if options.duplicates == "keep" or (options.duplicates is None and _is_panel(frame, order, repeated, account)):
            return frame
        order = _one_row_each(frame, order, repeated, options, account)
    if (np.diff(order) < 0).any():
        account.say("The rows are put in order, oldest first.")
    return frame.take(order)


def _is_panel(frame: Frame, order: Integers, repeated: Flags, account: Account) -> bool:
    """Whether dates repeat because the table lists several things for each."""
    later, earlier = order[repeated], order[np.flatnonzero(repeated) - 1]
    # Neighbouring repeats that differ in a label are different things; any that do not are checked when pivoted.
    sample = slice(0, 10_000)
    for name in _labels(frame):
        labels = frame.columns[name].quantity.data
        if 2 * (labels[later[sample]] != labels[earlier[sample]]).sum() > len(later[sample]):
            account.say(f"Dates repeat, so the rows keep their order. For a column for each {name}, set pivot: {name}.")
            return True
    if (
        len(order) >= _LEAST_PANEL_ROWS
        and 2 * len(later) >= len(order)
        and _differing(frame, later, earlier).mean() > 0.5
    ):
        account.warn(
            f"most dates in {frame.key} have several rows, so the table is not one series and keeps its order",
            "Set pivot: to the column that tells them apart, or duplicates: to first, last or keep.",
            frame.place(later[0]),
        )
        return True
    return False


def _one_row_each(frame: Frame, order: Integers, repeated: Flags, options: ReadOptions, account: Account) -> Integers:
    """``order`` without its repeats. Those that disagree are refused, unless an option says which to take."""
    later, earlier = order[repeated], order[np.flatnonzero(repeated) - 1]
    if options.duplicates in ("first", "last"):
        account.say(
            f"Of rows that share a date the {options.duplicates} is taken: {counted(len(later), 'row')} left out."
        )
        return order[~repeated if options.duplicates == "first" else ~np.roll(repeated, -1)]
    if (differing := _differing(frame, later, earlier)).any():
        pairs = list(zip(later[differing][:_MOST_REPORTED], earlier[differing], strict=False))
        remedy = "Delete one, or set duplicates: to first, last or keep. If the file lists several series, set pivot:."
        raise InputError.of(
            Fault(
                f"{_key_text(frame, row)} is also on row {frame.place(first).line}, with other values",
                remedy,
                frame.place(row),
            )
            for row, first in pairs
        )
    account.warn(
        f"{_key_text(frame, later[0])} is repeated with the same values, and is read once ({counted(len(later), 'row')} left out)",
        "Delete the repeats, or set duplicates: first.",
        frame.place(later[0]),
    )
    return order[~repeated]


def _differing(frame: Frame, rows: Integers, others: Integers) -> Flags:
    differing = np.zeros(len(rows), bool)
    for column in frame.columns.values():
        one, other = column.quantity.take(rows), column.quantity.take(others)
        differing |= (one.data != other.data) & (one.present | other.present)
    return differing


def _key_text(frame: Frame, row: int | np.integer) -> str:
    return _label_text(frame.keys.take(int(row)))


def _label_text(cell: Quantity) -> str:
    value = cell.data.item()
    if cell.unit.kind == "date" and value:
        return iso_text(value, cell.period)
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def pivoted(frame: Frame, options: ReadOptions, account: Account) -> Frame:
    """A long layout as a wide one: a row for each key, and a column for each series."""
    by = [named_column(name, frame.columns, "pivot") for name in options.pivot]
    if frame.key in by:
        raise InputError(f"{frame.key} cannot name both the rows and the series", "Set key: to the column of dates.")
    values = _pivot_values(frame, by, options)
    series, firsts = _groups([frame.columns[name].quantity for name in by])
    keys, key_rows = _groups([frame.keys])
    check_size(len(key_rows), len(firsts))
    slots = series * len(key_rows) + keys
    order = np.argsort(slots, kind="stable")
    repeated = np.concatenate([[False], np.diff(slots[order]) == 0])
    if repeated.any():
        narrow = replace(frame, columns={name: frame.columns[name] for name in (frame.key, values)})
        order = _one_row_each(narrow, order, repeated, options, account)
    source = frame.columns[values]
    data = np.full((len(firsts), len(key_rows)), np.nan)
    data.flat[slots[order]] = source.quantity.data[order]
    columns = {frame.key: Column(frame.keys.take(key_rows))}
    for row, numbers in zip(firsts, data, strict=True):
        name = " ".join(_label_text(frame.columns[name].quantity.take(int(row))) for name in by).strip()
        if not name or name in columns:
            cause = f'"{name}" cannot name a column of its own'
            raise InputError(cause, f"Give the row a different {listed(by)}.", frame.place(row))
        columns[name] = replace(source, quantity=replace(source.quantity, data=numbers))
    account.say(f"The numbers of {values} are spread into a column for each {listed(by)}.")
    return replace(frame, columns=columns, origins=frame.origins[key_rows])


def _pivot_values(frame: Frame, by: list[str], options: ReadOptions) -> str:
    numeric = [name for name, column in frame.columns.items() if column.is_measured and name not in (frame.key, *by)]
    if options.pivot_values:
        return named_column(options.pivot_values, numeric, "pivot_values")
    likely = [name for name in numeric if folded(name) in ("value", "obs_value")] or numeric
    if len(likely) != 1:
        remedy = f"Set pivot_values: to {listed(numeric, 'or')}." if numeric else "Check the columns' types."
        raise InputError(f"pivot needs one column of numbers, and there are {len(numeric)}", remedy)
    return likely[0]


def _groups(columns: list[Quantity]) -> tuple[Integers, Integers]:
    """Each row's group, numbered in order of appearance, and the first row of each group."""
    seen: dict[tuple[object, ...], int] = {}
    labels = zip(*(column.items() for column in columns), strict=True)
    groups = np.array([seen.setdefault(label, len(seen)) for label in labels], np.intp)
    return groups, np.unique(groups, return_index=True)[1]
