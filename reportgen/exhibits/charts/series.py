"""From the tables and quantities that a chart is given to the columns that it plots."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reportgen.data.table import Quantity, Table, label_for
from reportgen.exhibits.charts import options
from reportgen.faults import InputError, listed
from reportgen.finance.arrays import Flags
from reportgen.notation import Notation, decimals_shown, default_decimals, exact_decimals
from reportgen.units import TEXT, YEAR

_PICK = 'Name the columns to plot, as in y=["first", "second"], or draw two charts.'


def given(data: Sequence[object]) -> list[Table | Quantity]:
    """The data of a chart, with any list opened out."""
    items: list[Any] = [item for entry in data for item in (entry if isinstance(entry, list | tuple) else [entry])]
    if not items or any(isinstance(item, Table) and not len(item) for item in items):
        raise InputError("the chart has no data", "Give it a table or a column that has at least one row.")
    for item in items:
        if not isinstance(item, Table | Quantity):
            raise InputError(
                f"the chart was given {item!r:.60}, which is not a table, a column or a value",
                "Name one from the scenario, without quotation marks.",
            )
    return items


def one_table(data: Sequence[object]) -> Table:
    """The table given, or the columns given side by side."""
    items = given(data)
    if len(items) == 1 and isinstance(items[0], Table):
        return items[0]
    return as_table(aligned(series_of(items, one_unit=False)))


def column(table: Table, name: object, option: str) -> Quantity:
    """The column that an option names or is."""
    if isinstance(name, Quantity) and name.is_column:
        if name.data.shape != (len(table),):
            raise InputError(
                f"the chart's {option} has {name.data.shape[-1]} rows and its table has {len(table)}",
                "Use a column of the same table.",
            )
        return replace(name, keys=table.keys)
    return table.column(options.words(name, option))


def numbers(quantity: Quantity) -> Quantity:
    """The same quantity, once it is known to be fit to plot."""
    name = quantity.label or "the data"
    if not quantity.unit.numeric:
        raise InputError(f"{name} is {quantity.unit}, and a chart needs numbers there", "Choose a numeric column.")
    if quantity.data.ndim > 1:
        raise InputError(f"{name} holds a simulation's draws", 'Plot them with chart("histogram", …).')
    if (np.abs(quantity.data) > 1e100).any():
        raise InputError(f"{name} holds a value too large to plot", "Look for a division by zero in its formula.")
    return quantity


def numeric_names(table: Table, besides: Iterable[object] = ()) -> list[str]:
    taken = {table.key_name, *(table.find(name) for name in besides if isinstance(name, str))}
    return [name for name, held in table.columns.items() if held.unit.numeric and name not in taken]


def keyed(table: Table, name: object, option: str) -> Table:
    """The table with another column as its key."""
    if name is None:
        return table
    keys = replace(column(table, name, option), keys=None)
    key = (table.find(name) if isinstance(name, str) else None) or f"{keys.label or option} "
    return replace(table, columns={**table.columns, key: keys}, key=key)


def series_of(
    data: Sequence[object],
    x: object = None,
    y: object = None,
    group: object = None,
    besides: Iterable[object] = (),
    *,
    one_unit: bool = True,
) -> list[Quantity]:
    """Labelled columns, each with its keys. Single values make one column, keyed by their labels."""
    items = given(data)
    if not any(isinstance(item, Table) for item in items) and any(option is not None for option in (x, y, group)):
        raise InputError("the chart names a column but was given no table", "Give the table, or leave the option out.")
    singles = [item for item in items if isinstance(item, Quantity) and not item.is_column]
    if singles and len(singles) < len(items):
        raise InputError(
            f"{singles[0].label or 'one of the data'} is a single value among columns",
            "To draw it as a line across the chart, give it as reference=.",
        )
    found = [_gathered(singles)] if singles else []
    for item in [] if singles else items:
        found += _columns(keyed(item, x, "x"), y, group, besides) if isinstance(item, Table) else [item]
    found = [_with_keys(numbers(series)) for series in found]
    for series in found[1:] if one_unit else ():
        options.check_units(found[0], series, _PICK)
    for series in found[1:]:
        options.check_units(keys_of(found[0]), keys_of(series), "Plot columns that have the same kind of key.")
    if not any(series.present.any() for series in found):
        raise InputError("every value in the chart is missing", "Check the data, and any filter on it.")
    return found


def _gathered(values: Sequence[Quantity]) -> Quantity:
    for value in values:
        options.check_units(values[0], numbers(value), "Draw them in two charts.")
    names = Quantity.of([value.label or f"Value {index}" for index, value in enumerate(values, 1)], TEXT, "Name")
    return replace(values[0], data=np.array([value.data for value in values]), label="", keys=names)


def _columns(table: Table, y: object, group: object, besides: Iterable[object]) -> list[Quantity]:
    names: Sequence[object] = [y] if isinstance(y, Quantity) else options.several(y)
    if not names:
        names = [table.value_column] if table.value_column else [*numeric_names(table, [group, *besides])]
    if not names:
        raise InputError(
            f"{table.name or 'the table'} has no numeric column to plot against {table.key_name}",
            f"Its columns are {listed(table.columns)}. Name the ones to use with x= and y=.",
        )
    keys = replace(table.keys, label=table.keys.label or label_for(table.key_name), keys=None)
    found = [replace(column(table, name, "y"), keys=keys) for name in names]
    if group is not None:
        if len(found) > 1:
            raise InputError("group= splits one column into series, and there are several", 'Name one with y="…".')
        groups = np.array(names_of(column(table, group, "group"), Notation()))
        return [replace(found[0].take(groups == name), label=name) for name in dict.fromkeys(groups.tolist())]
    return [replace(found[0], label=table.label)] if len(found) == 1 and table.label and y is None else found


def _with_keys(series: Quantity) -> Quantity:
    keys = series.keys or Quantity.of(np.arange(1, len(series.data) + 1), YEAR, "Row")
    if keys.unit.kind == "flag":
        keys = Quantity.of(names_of(keys, Notation()), TEXT, keys.label)
    if (unnamed := series.present & ~keys.present).any():
        raise InputError(
            f"row {unnamed.argmax() + 1} of {series.label or 'the data'} has a value but no {keys.label or 'key'}",
            "Fill it in, or filter the row out.",
        )
    if keys.unit.numeric:
        numbers(keys)
    return replace(series, keys=replace(keys, keys=None)).take(keys.present)


def keys_of(series: Quantity) -> Quantity:
    assert series.keys is not None
    return series.keys


def aligned(series: Sequence[Quantity]) -> list[Quantity]:
    """The same series on one set of keys, missing where a series lacks one."""
    first = keys_of(series[0])
    if all(np.array_equal(keys_of(other).data, first.data) for other in series):
        return list(series)
    every = np.concatenate([keys_of(other).data for other in series])
    union = np.array(list(dict.fromkeys(every)), dtype=object) if first.unit == TEXT else np.unique(every)
    periods = {keys_of(other).period for other in series}
    keys = replace(first, data=union, period=first.period if len(periods) == 1 else "day")
    rows = {key: row for row, key in enumerate(union.tolist())}
    found = []
    for other in series:
        check_distinct(other)
        values = np.full(len(union), np.nan)
        values[[rows[key] for key in keys_of(other).data.tolist()]] = other.data
        found.append(replace(other, data=values, keys=keys))
    return found


def check_distinct(series: Quantity) -> None:
    keys = keys_of(series)
    _, firsts, counts = np.unique(keys.data, return_index=True, return_counts=True)
    if (counts > 1).any():
        repeated = options.key_text(keys.take(int(firsts[counts.argmax()])).item())
        raise InputError(
            f"{series.label or 'the data'} has more than one value for {repeated}",
            'Name the column to plot against with x="…", or the one that tells series apart with group="…".',
        )


def as_table(columns: Sequence[Quantity], keys: Quantity | None = None) -> Table:
    """Columns that share their keys, headed by their labels."""
    keys = keys or keys_of(columns[0])
    named: dict[str, Quantity] = {}
    for held in (replace(keys, label=keys.label or "Name"), *columns):
        name, copies = held.label or "Value", 1
        while name in named:
            name = f"{held.label or 'Value'} ({(copies := copies + 1)})"
        named[name] = replace(held, label=name, keys=None)
    return Table(named)


def names_of(keys: Quantity, notation: Notation) -> list[str]:
    """Keys as a reader sees them, numbers with no more decimals than they need."""
    if keys.unit.kind == "date":
        return [notation.date(day, keys.period, short=True) if day else "" for day in keys.data.tolist()]
    if not keys.unit.numeric:
        return [notation.scalar(key, keys.unit) for key in keys.items()]
    values, decimals = keys.data[keys.present], keys.decimals
    if decimals is None:
        most = default_decimals(keys.unit) + 1
        decimals = max((exact_decimals(value, keys.unit, most) for value in values), default=0)
    return [notation.scalar(key, YEAR if are_years(keys) else keys.unit, decimals) for key in keys.items()]


def are_years(keys: Quantity) -> bool:
    """Whether numbers are calendar years, which take no thousands separator, even if nobody has said so."""
    if keys.unit.kind != "number":
        return False
    values = keys.data[keys.present]
    return keys.unit.symbol == YEAR.symbol or bool(((values % 1 == 0) & (values >= 1600) & (values <= 2200)).all())


def check_rows(count: int, most: int, what: str = "rows") -> None:
    if count > most:
        raise InputError(
            f"the chart has {count:,} {what}, and no more than {most} can be read on a page",
            "Filter the data, split it between charts, or use a table.",
        )


def visibly(difference: ArrayLike, quantity: Quantity) -> Flags:
    """Whether a difference is too big to be put down to the rounding of the figures printed."""
    return np.asarray(np.abs(difference) > 0.500001 * 10.0 ** -(decimals_shown(quantity) + quantity.unit.scale))
