"""Writes a value that has been worked out as the keys of an entry that states it, to the last digit."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from decimal import Decimal

from reportgen.data.table import Quantity
from reportgen.notation import decimals_shown
from reportgen.units import YEAR, Unit


def value_keys(by_case: Mapping[str, Quantity], years: Sequence[str]) -> dict[str, object]:
    """Return the keys that state a value in each case, with its unit, basis and decimals."""
    values = list(by_case.values())
    unit = values[0].unit
    keys: dict[str, object] = {}
    if any(value.is_by_year for value in values):
        keys["by_year"] = {year: _stated(by_case, position) for position, year in enumerate(years)}
    else:
        keys["value"] = _stated(by_case, 0)
    if unit_name := _unit_name(unit):
        keys["unit"] = unit_name
    if unit.basis:
        keys["basis"] = unit.basis
    if unit.numeric:
        keys["decimals"] = max(map(decimals_shown, values))
    return keys


def _stated(by_case: Mapping[str, Quantity], year: int) -> str | dict[str, str]:
    """Return the text for each case in the year at some position, or one text if it serves for all."""
    texts = {case: _literal(value.take(year) if value.is_by_year else value) for case, value in by_case.items()}
    distinct = set(texts.values())
    return distinct.pop() if len(distinct) == 1 else texts


def _literal(figure: Quantity) -> str:
    value = figure.item()
    if isinstance(value, float):
        suffix = figure.unit.symbol if figure.unit.scale else ""
        digits = Decimal(repr(value)).scaleb(figure.unit.scale).normalize()
        return f"{digits:f}{suffix}"
    if isinstance(value, datetime.date) and figure.period == "month":
        return f"{value:%Y-%m}"
    return str(value)


def _unit_name(unit: Unit) -> str:
    """Return what ``unit:`` must say, where the text of a figure does not."""
    if unit.kind == "amount" or unit.symbol == YEAR.symbol:
        return unit.symbol
    if unit.kind == "text":
        return "text"
    if unit.kind == "percent" and unit.symbol == "%":
        return "percent"
    return ""
