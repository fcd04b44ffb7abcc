"""Describes a column in a line, for ``reportgen data``."""

from __future__ import annotations

from reportgen.data.csv_writer import spell_value
from reportgen.data.options import FREQUENCIES
from reportgen.data.reading_log import count_with_noun
from reportgen.data.table import Quantity, Scalar
from reportgen.data.typed_columns import TypedColumn
from reportgen.units import MIXED, YEAR, unit_named

_UNORDERED_TYPE_NAMES = {"text": "text", "flag": "yes or no"}


def summarise_column(column: TypedColumn) -> str:
    """Give a column's type, its counts and its range: ``numbers in %; 2 values, 1 missing; 4.25 to 4.5``."""
    quantity = column.quantity
    values = quantity.data[quantity.present]
    if not values.size:
        return "empty"
    missing_count = quantity.data.size - values.size
    summary = f"{_type_name(column)}; {count_with_noun(values.size, 'value')}, {missing_count:,} missing"
    if quantity.unit.kind in _UNORDERED_TYPE_NAMES:
        return summary
    lowest = _value_text(values.min().item(), quantity)
    highest = _value_text(values.max().item(), quantity)
    return f"{summary}; {lowest} to {highest}"


def _type_name(column: TypedColumn) -> str:
    quantity = column.quantity
    if quantity.unit.kind == "date":
        if quantity.period == "day":
            return "dates"
        return f"{FREQUENCIES[quantity.period]} dates"
    if quantity.unit == MIXED:
        return "inputs, each with its own unit"
    if column.cell_unit == "fraction":
        return "percentages, held as fractions"
    if column.cell_unit:
        return f"numbers in {unit_named(column.cell_unit).symbol}"
    if quantity.unit == YEAR:
        return "years"
    return _UNORDERED_TYPE_NAMES.get(quantity.unit.kind, "numbers")


def _value_text(value: Scalar, column: Quantity) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return spell_value(value, column)
