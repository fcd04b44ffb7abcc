"""Spreads a long layout, with one observation a row, into a column for each series."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reportgen.data.duplicates import KeyOrder, drop_duplicates, label_text
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import BulkColumn, RawColumns, check_size
from reportgen.data.reading_log import ReadingLog, name_columns
from reportgen.data.table import Quantity, find_column, fold_name
from reportgen.data.typed_columns import TypedColumn, TypedColumns, require_column
from reportgen.faults import InputError, listed
from reportgen.finance.arrays import Integers

_USUAL_VALUE_HEADINGS = ("value", "obs_value")


def pivot_series(typed: TypedColumns, options: ReadOptions, log: ReadingLog) -> TypedColumns:
    """Make a long layout wide, with a row for each key and a column for each series. Other columns are left out.

    With ``pivot: ticker``::

        date,       ticker, close             date,       AAA, BBB
        2024-01-02, AAA,    10        ->      2024-01-02, 10,  20
        2024-01-02, BBB,    20                2024-01-03, 11,
        2024-01-03, AAA,    11
    """
    pivot_names = [require_column(name, typed.columns, "pivot") for name in options.pivot]
    if typed.key in pivot_names:
        raise InputError(f"{typed.key} cannot name both the rows and the series", "Set key: to the column of dates.")
    value_name = _choose_value_column(typed, pivot_names, options)
    values = typed.columns[value_name]
    label_columns = [typed.columns[name].quantity for name in pivot_names]

    # 1. Number the series and the keys, which gives each row a slot in the wide table: 0, 2 and 1 in the example.
    series_numbers, series_rows = _number_groups(label_columns)
    key_numbers, key_rows = _number_groups([typed.keys])
    check_size(len(key_rows), len(series_rows))
    slots = series_numbers * len(key_rows) + key_numbers

    # 2. Keep one row for each slot. Only their values need agree, since the other columns are left out.
    keys_and_values = replace(typed, columns={name: typed.columns[name] for name in (typed.key, value_name)})
    rows = drop_duplicates(keys_and_values, KeyOrder.of(slots), options, log)
    wide = np.full((len(series_rows), len(key_rows)), np.nan)
    wide.flat[slots[rows]] = values.quantity.data[rows]

    # 3. Name each series by the labels in its first row.
    columns = {typed.key: TypedColumn(typed.keys.take(key_rows))}
    for row, data in zip(series_rows, wide, strict=True):
        name = " ".join(label_text(column, row) for column in label_columns).strip()
        if not name or name in columns:
            cause = f'"{name}" cannot name a column of its own'
            raise InputError(cause, f"Give the row a different {listed(pivot_names)}.", typed.place(row))
        columns[name] = replace(values, quantity=replace(values.quantity, data=data))
    _report_other_numbers(typed, [value_name, typed.key, *pivot_names], series_rows[series_numbers], options, log)
    log.note(f"The numbers of {value_name} are spread into a column for each {listed(pivot_names)}.")
    return replace(typed, columns=columns, origins=typed.origins[key_rows])


def _report_other_numbers(
    typed: TypedColumns, used: list[str], first_rows: Integers, options: ReadOptions, log: ReadingLog
) -> None:
    """Name the numeric columns that are left out, and warn of those that vary within a series, as data does.

    ``first_rows`` gives, for each row, the first row of its series.
    """
    others = {name: values for name, values in typed.measured_values().items() if name not in used}
    if not others:
        return
    log.note(f"The numbers of {name_columns(list(others))} are left out.")
    varying = [
        name for name, values in others.items() if not np.array_equal(values, values[first_rows], equal_nan=True)
    ]
    if varying and not options.pivot_values:
        log.warn(
            f"the pivot takes the numbers of {used[0]}, and those of {name_columns(varying)} are left out",
            f"Set pivot_values: {used[0]} to confirm it, or name another column there.",
        )


def is_series_name(name: str, raw: RawColumns, options: ReadOptions) -> bool:
    """Whether a name means one of the columns that the pivot will make, judged by its labels as they are written."""
    label_columns = []
    for pivot_name in options.pivot:
        heading = find_column(pivot_name, raw.columns)
        if heading is None:
            return False
        cells = raw.columns[heading]
        if not isinstance(cells, BulkColumn):
            label_columns.append(cells)
    series_names = {" ".join(labels) for labels in zip(*label_columns, strict=True)}
    return find_column(name, series_names) is not None


def _choose_value_column(typed: TypedColumns, pivot_names: list[str], options: ReadOptions) -> str:
    """Return the column to spread: the one that ``pivot_values`` names, one headed "value", or the only one."""
    numeric = [name for name in typed.measured_values() if name != typed.key and name not in pivot_names]
    if options.pivot_values:
        return require_column(options.pivot_values, numeric, "pivot_values")
    headed_as_values = [name for name in numeric if fold_name(name) in _USUAL_VALUE_HEADINGS]
    candidates = headed_as_values or numeric
    if len(candidates) == 1:
        return candidates[0]
    remedy = "Check the columns' types."
    if numeric:
        remedy = f"Set pivot_values: to {listed(numeric, 'or')}."
    raise InputError(f"pivot needs one column of numbers, and there are {len(numeric)}", remedy)


def _number_groups(columns: list[Quantity]) -> tuple[Integers, Integers]:
    """Group the rows that agree in some columns. Return each row's group, and the first row of each group.

    Groups are numbered in order of appearance: B, A, B gives ``[0, 1, 0]`` and ``[0, 1]``.
    """
    numbers: dict[tuple[object, ...], int] = {}
    rows = zip(*(column.items() for column in columns), strict=True)
    groups = np.array([numbers.setdefault(labels, len(numbers)) for labels in rows], np.intp)
    _, first_rows = np.unique(groups, return_index=True)
    return groups, first_rows
