"""A long layout, with one observation a row, spread into a column for each series."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reportgen.data.duplicates import label_text, one_row_each
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import Account, check_size
from reportgen.data.table import Quantity, fold_name
from reportgen.data.typed_columns import TypedColumn, TypedColumns, named_column
from reportgen.faults import InputError, listed
from reportgen.finance.arrays import Integers


def pivoted(frame: TypedColumns, options: ReadOptions, account: Account) -> TypedColumns:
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
        order = one_row_each(narrow, order, repeated, options, account)
    source = frame.columns[values]
    data = np.full((len(firsts), len(key_rows)), np.nan)
    data.flat[slots[order]] = source.quantity.data[order]
    columns = {frame.key: TypedColumn(frame.keys.take(key_rows))}
    for row, numbers in zip(firsts, data, strict=True):
        name = " ".join(label_text(frame.columns[name].quantity.take(int(row))) for name in by).strip()
        if not name or name in columns:
            cause = f'"{name}" cannot name a column of its own'
            raise InputError(cause, f"Give the row a different {listed(by)}.", frame.place(row))
        columns[name] = replace(source, quantity=replace(source.quantity, data=numbers))
    account.say(f"The numbers of {values} are spread into a column for each {listed(by)}.")
    return replace(frame, columns=columns, origins=frame.origins[key_rows])


def _pivot_values(frame: TypedColumns, by: list[str], options: ReadOptions) -> str:
    numeric = [name for name, column in frame.columns.items() if column.is_measured and name not in (frame.key, *by)]
    if options.pivot_values:
        return named_column(options.pivot_values, numeric, "pivot_values")
    likely = [name for name in numeric if fold_name(name) in ("value", "obs_value")] or numeric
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
