"""Gives each numeric column its unit, turning percentages and basis points into fractions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reportgen.data.number_columns import stated_scale
from reportgen.data.numbers import shifted
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import Account
from reportgen.data.table import Quantity, Table
from reportgen.data.typed_columns import TypedColumn, TypedColumns, named_column
from reportgen.faults import InputError, listed
from reportgen.units import unit_named

_MOST_DECIMALS = 4
_LEAST_PERCENTAGE = 0.2


def table_in_units(frame: TypedColumns, options: ReadOptions, account: Account) -> Table:
    wanted = named_column(options.column, frame.columns, "column") if options.column else None
    stated = _stated_units(frame, wanted, options)
    _check_scales(frame, stated, account)
    columns = {name: _in_unit(column, stated.get(name)) for name, column in frame.columns.items()}
    return Table(columns, key_of(frame, options), wanted)


def key_of(frame: TypedColumns, options: ReadOptions) -> str | None:
    """The key, where a table would not take it by default."""
    return frame.key if options.key or frame.key != next(iter(frame.columns)) else None


def _stated_units(frame: TypedColumns, wanted: str | None, options: ReadOptions) -> dict[str, str]:
    stated = {}
    if options.unit:
        if not unit_named(options.unit).numeric:
            raise InputError(f"unit is {options.unit}, but it applies to numbers", "Name the column under units:.")
        measured = [name for name, column in frame.columns.items() if column.is_measured and name != frame.key]
        if not measured:
            raise InputError("unit is set, but no column holds numbers", "See how it is read with: reportgen data FILE")
        # A unit for the whole table leaves alone the columns whose cells show their own.
        names = [wanted] if wanted else [name for name in measured if not frame.columns[name].unit]
        stated = dict.fromkeys(names, options.unit)
    stated |= {named_column(name, frame.columns, "units"): unit for name, unit in options.units.items()}
    return {name: unit for name, unit in stated.items() if frame.columns[name].is_measured}


def _check_scales(frame: TypedColumns, stated: dict[str, str], account: Account) -> None:
    """Catch a unit that the cells contradict, or a slip of a hundred times between percent and fraction."""
    sizes = {}
    for name, unit in stated.items():
        column, is_rate = frame.columns[name], unit_named(unit).kind == "percent"
        if column.unit and not (is_rate and unit_named(column.unit).kind == "percent") and unit != column.unit:
            cause = f"the unit of {name} is set to {unit}, but its cells are in {unit_named(column.unit).symbol}"
            raise InputError(cause, "Remove the unit, or correct it.", frame.place(np.argmax(column.quantity.present)))
        if is_rate and not column.unit and (size := np.abs(column.quantity.data[column.quantity.present])).any():
            sizes[name] = size
    fractions = {name: np.median(size) for name, size in sizes.items() if stated_scale(stated[name]) == 0}
    if large := [name for name, typical in fractions.items() if typical > 1]:
        typical = fractions[large[0]]
        cause = f"{listed(large[:5])}: as a {stated[large[0]]}, a typical value of {typical:.4g} would be {typical:.0%}"
        remedy = "If the numbers are percentages, set unit: percent. To give columns different units, set units:."
        if min(fractions.values()) > 2:
            raise InputError(cause, remedy, frame.place(0))
        account.warn(cause, remedy, frame.place(0))
    percentages = {name: size.max() for name, size in sizes.items() if stated_scale(stated[name]) > 0}
    if percentages and (largest := max(percentages.values())) < _LEAST_PERCENTAGE:
        name = next(iter(percentages))
        account.warn(
            f"{listed(list(percentages)[:5])}: the unit is {stated[name]}, but no number is above {largest:.4g}",
            f"If {largest:.4g} means {largest:.2%}, set unit: fraction.",
            frame.place(0),
        )


def _in_unit(column: TypedColumn, stated: str | None) -> Quantity:
    quantity = column.quantity
    if not column.is_measured:
        return quantity
    unit = unit_named(stated or column.unit or "number")
    scale = stated_scale(column.unit or stated or "number")
    data = shifted(quantity.data, scale, quantity.decimals) if scale else quantity.data
    decimals = None if quantity.decimals is None else max(0, quantity.decimals + scale - unit.scale)
    return replace(quantity, data=data, unit=unit, decimals=None if (decimals or 0) > _MOST_DECIMALS else decimals)
