"""Gives each numeric column its unit, turning percentages and basis points into fractions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reportgen.data.numbers import shift_decimal_point
from reportgen.data.options import ReadOptions
from reportgen.data.reading_log import ReadingLog
from reportgen.data.shown_units import RATE, ShownUnit, parse_unit, unit_in_heading
from reportgen.data.table import Quantity, Table, find_column
from reportgen.data.typed_columns import TypedColumn, TypedColumns, require_column
from reportgen.faults import InputError, listed
from reportgen.finance.arrays import Floats
from reportgen.units import MIXED, NUMBER, unit_named

_MOST_DECIMALS = 4
"""A column that needs more is printed as its unit is by default."""
_MOST_COLUMNS_NAMED = 5
_SUSPICIOUS_FRACTION = 1
_IMPOSSIBLE_FRACTION = 2
_LEAST_PERCENTAGE = 0.2


def apply_units(typed: TypedColumns, options: ReadOptions, log: ReadingLog) -> Table:
    """Make the finished table, with each column in the unit that the options state or else that its cells show."""
    value_column = None
    if options.column:
        value_column = require_column(options.column, typed.columns, "column")
    stated_units = _stated_units(typed, value_column, options)
    stated_units |= _check_against_headings(typed, stated_units, options, log)

    # Catch a unit that the cells contradict, or a slip of a hundred times between percent and fraction.
    _check_against_cells(typed, stated_units)
    sizes = _sizes_of_bare_rates(typed, stated_units)
    _check_fractions(typed, stated_units, sizes, log)
    _check_percentages(typed, stated_units, sizes, log)

    columns = {name: _convert_column(column, stated_units.get(name)) for name, column in typed.columns.items()}
    return Table(columns, explicit_key(typed, options), value_column)


def explicit_key(typed: TypedColumns, options: ReadOptions) -> str | None:
    """Return the key for a ``Table``, or ``None`` if it is the first column only by default."""
    first_column = next(iter(typed.columns))
    if not options.key and typed.key == first_column:
        return None
    return typed.key


def written_scale(unit: str) -> int:
    """Return the power of ten from a number as it is held to the number as a file in this unit writes it."""
    if unit.strip().casefold() in ("fraction", "share"):
        return 0
    return unit_named(unit).scale


def _stated_units(typed: TypedColumns, value_column: str | None, options: ReadOptions) -> dict[str, str]:
    """Return the unit that ``units``, or else ``unit``, gives to each column of numbers."""
    units = {}
    lists = [name for name, column in typed.columns.items() if column.quantity.unit == MIXED]
    if options.unit:
        if not unit_named(options.unit).numeric:
            raise InputError(f"unit is {options.unit}, but it applies to numbers", "Name the column under units:.")
        measured = [name for name in typed.measured_values() if name != typed.key]
        if not measured and not lists:
            raise InputError("unit is set, but no column holds numbers", "See how it is read with: reportgen data FILE")
        if value_column:
            units[value_column] = options.unit
        else:
            # A unit for the whole table leaves alone the columns whose cells show their own.
            units = {name: options.unit for name in measured if not typed.columns[name].cell_unit}
    for name, unit in options.units.items():
        names_an_input = lists and find_column(name, list(map(str, typed.keys.data)))
        if not names_an_input:
            units[require_column(name, typed.columns, "units")] = unit
    return {name: unit for name, unit in units.items() if typed.columns[name].is_measured}


def _is_rate(unit: str) -> bool:
    return unit_named(unit).kind == "percent"


def _check_against_headings(
    typed: TypedColumns, stated_units: dict[str, str], options: ReadOptions, log: ReadingLog
) -> dict[str, str]:
    """Warn of each unit that its column's heading contradicts, and return those in which the heading is to prevail.

    It prevails over a ``unit`` for the whole table, so ``Opex (£000)`` is never added to ``Capex (£m)``.
    """
    named = {find_column(name, typed.columns) for name in (*options.units, options.column or "")}
    corrected = {}
    for name, unit in stated_units.items():
        column = typed.columns[name]
        shown = unit_in_heading(name) or parse_unit(typed.unit_remarks.get(name, "")) or _unit_in_titles(typed, unit)
        if shown is None or column.cell_unit or _agrees(shown, unit, column.quantity):
            continue
        if name in named:
            cause = f"the unit of {name} is set to {unit}, but the file says that it is in {shown.name}"
            remedy = f"Correct the unit to {shown.name}, or correct the file. To convert the numbers, use derive:."
        else:
            corrected[name] = shown.name
            cause = f"the file says that {name} is in {shown.name}, so it is read so, and not in the entry's {unit}"
            remedy = f'Set units: {{"{name}": {shown.name}}} to confirm it. To convert the numbers, use derive:.'
        log.warn_of_column("units in headings", name, cause, remedy, typed.locate(int(typed.origins[0]), name))
    return corrected


def _unit_in_titles(typed: TypedColumns, stated_unit: str) -> ShownUnit | None:
    """Return the unit that a table's corner or title gives to its money, if the stated unit is one of money too."""
    stated = parse_unit(stated_unit)
    for title in typed.titles:
        shown = unit_in_heading(title) or parse_unit(title)
        if shown and stated and shown.base == stated.base != RATE:
            return shown
    return None


def _agrees(shown: ShownUnit, unit: str, column: Quantity) -> bool:
    """Whether a stated unit can be the one that a heading shows."""
    if unit_named(unit) == NUMBER:
        return bool(shown.base)  # to leave out £m or % alters nothing, but 1,000 thousands are not 1,000
    if _is_rate(unit) and shown.base == RATE:
        if written_scale(unit):
            return written_scale(unit) == -shown.power
        # A spreadsheet's percentages are often exported as fractions, under the same heading.
        return shown.name == "percent" and not (np.abs(column.data) >= _LEAST_PERCENTAGE).any()
    stated = parse_unit(unit)
    if stated is None:
        return not _is_rate(unit) and (not shown.base or shown.name.casefold() in unit.casefold())
    return stated.agrees_with(shown) and (stated.base == RATE) == (shown.base == RATE)


def _check_against_cells(typed: TypedColumns, stated_units: dict[str, str]) -> None:
    """Refuse a stated unit that differs from the one the cells show, unless both are rates and so can be converted."""
    for name, unit in stated_units.items():
        column = typed.columns[name]
        if not column.cell_unit or column.cell_unit == unit:
            continue
        if _is_rate(unit) and _is_rate(column.cell_unit):
            continue
        raise InputError(
            f"the unit of {name} is set to {unit}, but its cells are in {unit_named(column.cell_unit).symbol}",
            "Remove the unit, or correct it.",
            typed.place(np.argmax(column.quantity.present)),
        )


def _sizes_of_bare_rates(typed: TypedColumns, stated_units: dict[str, str]) -> dict[str, Floats]:
    """Return the absolute values of each column that is stated to be a rate, shows no unit and is not all zero."""
    sizes = {}
    for name, unit in stated_units.items():
        column = typed.columns[name]
        if column.cell_unit or not _is_rate(unit):
            continue
        size = np.abs(column.quantity.data[column.quantity.present])
        if size.any():
            sizes[name] = size
    return sizes


def _check_fractions(
    typed: TypedColumns, stated_units: dict[str, str], sizes: dict[str, Floats], log: ReadingLog
) -> None:
    """Warn of fractions that are typically over 100%, and refuse them if every such column is over 200%."""
    medians = {name: np.median(size) for name, size in sizes.items() if written_scale(stated_units[name]) == 0}
    too_large = [name for name, median in medians.items() if median > _SUSPICIOUS_FRACTION]
    if not too_large:
        return
    names = listed(too_large[:_MOST_COLUMNS_NAMED])
    unit = stated_units[too_large[0]]
    typical = medians[too_large[0]]
    cause = f"{names}: as a {unit}, a typical value of {typical:.4g} would be {typical:.0%}"
    remedy = "If the numbers are percentages, set unit: percent. To give columns different units, set units:."
    if min(medians.values()) > _IMPOSSIBLE_FRACTION:
        raise InputError(cause, remedy, typed.place(0))
    log.warn(cause, remedy, typed.place(0))


def _check_percentages(
    typed: TypedColumns, stated_units: dict[str, str], sizes: dict[str, Floats], log: ReadingLog
) -> None:
    """Warn if the columns in percent or basis points are all so small that they may be fractions."""
    maxima = {name: size.max() for name, size in sizes.items() if written_scale(stated_units[name]) > 0}
    if not maxima:
        return
    largest = max(maxima.values())
    if largest < _LEAST_PERCENTAGE:
        names = list(maxima)
        unit = stated_units[names[0]]
        log.warn(
            f"{listed(names[:_MOST_COLUMNS_NAMED])}: the unit is {unit}, but no number is above {largest:.4g}",
            f"If {largest:.4g} means {largest:.2%}, set unit: fraction.",
            typed.place(0),
        )


def _convert_column(column: TypedColumn, stated_unit: str | None) -> Quantity:
    """Return a column with its unit, as it is held: ``4.48%`` is 0.0448, and prints with 2 decimals or 0 in ``bp``."""
    quantity = column.quantity
    if not column.is_measured:
        return quantity
    # The stated unit says how to print the numbers. The cells' own says what they mean.
    unit = unit_named(stated_unit or column.cell_unit or "number")
    scale = written_scale(column.cell_unit or stated_unit or "number")

    data = quantity.data
    if scale:
        data = shift_decimal_point(data, scale, quantity.decimals)
    decimals = quantity.decimals
    if decimals is not None:
        decimals = max(0, decimals + scale - unit.scale)
        if decimals > _MOST_DECIMALS:
            decimals = None
    return replace(quantity, data=data, unit=unit, decimals=decimals)
