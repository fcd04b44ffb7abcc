"""Finds the columns to plot in the tables and quantities that a chart is given."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reportgen.data.table import Quantity, Table, label_for
from reportgen.exhibits.charts.checks import check_not_all_missing, check_units, require_numbers
from reportgen.exhibits.charts.keys import align_series, key_names, keys_of
from reportgen.exhibits.charts.options import most_decimals, read_list, read_text
from reportgen.faults import InputError, listed
from reportgen.notation import Notation
from reportgen.units import TEXT, YEAR

_PICK_COLUMNS = 'Name the columns to plot, as in y=["first", "second"], or draw two charts.'


def flatten_data(data: Sequence[object]) -> list[Table | Quantity]:
    """Return a chart's data with any list opened out. Refuse an empty table, and what is not a table or a quantity."""
    items: list[Any] = []
    for item in data:
        if isinstance(item, list | tuple):
            items.extend(item)
        else:
            items.append(item)

    has_empty_table = any(isinstance(item, Table) and len(item) == 0 for item in items)
    if not items or has_empty_table:
        raise InputError("the chart has no data", "Give it a table or a column that has at least one row.")
    for item in items:
        if not isinstance(item, Table | Quantity):
            raise InputError(
                f"the chart was given {item!r:.60}, which is not a table, a column or a value",
                "Name one from the scenario, without quotation marks.",
            )
    return items


def read_one_table(data: Sequence[object]) -> Table:
    """Return the table given, or else put the columns given side by side."""
    items = flatten_data(data)
    if len(items) == 1 and isinstance(items[0], Table):
        return items[0]
    series = read_series(items, one_unit=False)
    return series_table(align_series(series))


def read_column(table: Table, column: object, option: str) -> Quantity:
    """Return the column that an option names. The option may also be a column itself, of the table's length."""
    if not isinstance(column, Quantity) or not column.is_column:
        if isinstance(column, int):  # a column that is headed by a year
            column = str(column)
        return table.column(read_text(column, option))
    if column.data.shape != (len(table),):
        raise InputError(
            f"the chart's {option} has {column.data.shape[-1]} rows and its table has {len(table)}",
            "Use a column of the same table.",
        )
    return replace(column, keys=table.keys)


def read_numeric_column(table: Table, column: object, option: str) -> Quantity:
    return require_numbers(read_column(table, column, option))


def numeric_names(table: Table, *, besides: Iterable[object] = ()) -> list[str]:
    """Name a table's numeric columns, other than its key and those that the options in ``besides`` name."""
    taken = {table.find(name) for name in besides if isinstance(name, str)}
    taken.add(table.key_name)
    return [name for name, column in table.columns.items() if column.unit.numeric and name not in taken]


def with_key_column(table: Table, column: object, option: str) -> Table:
    """Key a table by the column that an option names or is. Without the option, the table is returned as it is."""
    if column is None:
        return table
    keys = replace(read_column(table, column, option), keys=None)
    key_name = table.find(column) if isinstance(column, str) else None
    if not key_name:  # the space keeps a column from elsewhere from displacing one of the table's own
        key_name = f"{keys.label or option} "
    return replace(table, columns={**table.columns, key_name: keys}, key=key_name)


def read_series(
    data: Sequence[object],
    *,
    x: object = None,
    y: object = None,
    group: object = None,
    besides: Iterable[object] = (),
    one_unit: bool = True,
) -> list[Quantity]:
    """Return the columns to plot, each with its label and keys. Single values make one column, keyed by their labels.

    Of a table, ``x`` names the keys, ``y`` the columns, and ``group`` a column that splits the rows into series.
    Without ``y``, the table's value column is plotted, or else every numeric column that is not among ``besides``.
    """
    items = flatten_data(data)
    names_a_column = x is not None or y is not None or group is not None
    if names_a_column and not any(isinstance(item, Table) for item in items):
        raise InputError("the chart names a column but was given no table", "Give the table, or leave the option out.")

    single_values = [item for item in items if isinstance(item, Quantity) and not item.is_column]
    columns = []
    if not single_values:
        for item in items:
            if isinstance(item, Table):
                columns += _table_series(with_key_column(item, x, "x"), y, group, besides)
            else:
                columns.append(item)
    elif len(single_values) == len(items):
        columns.append(_column_of_values(single_values))
    else:
        raise InputError(
            f"{single_values[0].label or 'one of the data'} is a single value among columns",
            "To draw it as a line across the chart, give it as reference=.",
        )

    series = [_with_plottable_keys(require_numbers(column)) for column in columns]
    first, *others = series
    if one_unit:
        for other in others:
            check_units(first, other, _PICK_COLUMNS)
    for other in others:
        check_units(keys_of(first), keys_of(other), "Plot columns that have the same kind of key.")
    check_not_all_missing(series)
    return series


def series_table(columns: Sequence[Quantity], keys: Quantity | None = None) -> Table:
    """Tabulate columns that share their keys, under their labels. A repeated label gets a number: ``Low (2)``."""
    keys = keys or keys_of(columns[0])
    key_column = replace(keys, label=keys.label or "Name")
    named_columns: dict[str, Quantity] = {}
    for column in (key_column, *columns):
        label = column.label or "Value"
        name = label
        copies = 1
        while name in named_columns:
            copies += 1
            name = f"{label} ({copies})"
        named_columns[name] = replace(column, label=name, keys=None)
    return Table(named_columns)


def _column_of_values(values: Sequence[Quantity]) -> Quantity:
    """Gather single values of one unit into a column, keyed by their labels."""
    first = values[0]
    for value in values:
        check_units(first, require_numbers(value), "Draw them in two charts.")
    labels = [value.label or f"Value {number}" for number, value in enumerate(values, 1)]
    data = np.array([value.data for value in values])
    return replace(first, data=data, decimals=most_decimals(values), label="", keys=Quantity.of(labels, TEXT, "Name"))


def _table_series(table: Table, y: object, group: object, besides: Iterable[object]) -> list[Quantity]:
    """Return one table's series. A lone column that the author did not pick takes the table's label."""
    keys = replace(table.keys, label=table.keys.label or label_for(table.key_name), keys=None)
    series = []
    for column in _columns_to_plot(table, y, besides=[group, *besides]):
        series.append(replace(read_column(table, column, "y"), keys=keys))

    if group is not None:
        if len(series) > 1:
            raise InputError("group= splits one column into series, and there are several", 'Name one with y="…".')
        return _split_by_group(series[0], read_column(table, group, "group"))
    if len(series) == 1 and table.label and y is None:
        return [replace(series[0], label=table.label)]
    return series


def _columns_to_plot(table: Table, y: object, besides: Iterable[object]) -> Sequence[object]:
    """Return what ``y=`` gives, or else the name of the table's value column, or else those of its numeric columns."""
    if isinstance(y, Quantity):
        return [y]
    chosen = read_list(y)
    if chosen:
        return chosen
    if table.value_column:
        return [table.value_column]
    names = numeric_names(table, besides=besides)
    if not names:
        raise InputError(
            f"{table.name or 'the table'} has no numeric column to plot against {table.key_name}",
            f"Its columns are {listed(table.columns)}. Name the ones to use with x= and y=.",
        )
    return names


def _split_by_group(column: Quantity, groups: Quantity) -> list[Quantity]:
    """Make a series of the rows in each group, in order of first appearance."""
    group_of_row = np.array(key_names(groups, Notation()))
    series = []
    for name in dict.fromkeys(group_of_row.tolist()):
        members = column.take(group_of_row == name)
        series.append(replace(members, label=name))
    return series


def _with_plottable_keys(series: Quantity) -> Quantity:
    """Number the rows of a series that has no keys, and drop rows that are blank. A value without a key is refused."""
    keys = series.keys
    if keys is None:
        row_numbers = np.arange(1, len(series.data) + 1)
        keys = Quantity.of(row_numbers, YEAR, "Row")  # the unit of years suits any whole-number label
    if keys.unit.kind == "flag":
        keys = Quantity.of(key_names(keys, Notation()), TEXT, keys.label)

    lacks_key = series.present & ~keys.present
    if lacks_key.any():
        raise InputError(
            f"row {lacks_key.argmax() + 1} of {series.label or 'the data'} has a value but no {keys.label or 'key'}",
            "Fill it in, or filter the row out.",
        )
    if keys.unit.numeric:
        require_numbers(keys)
    series = replace(series, keys=replace(keys, keys=None))
    return series.take(keys.present)
