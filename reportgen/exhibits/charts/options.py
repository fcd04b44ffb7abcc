"""A chart's options, checked. Each may be written as a plain value or come from the scenario as a quantity."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real

import numpy as np

from reportgen.data.table import Quantity, Table, fold_name
from reportgen.faults import InputError, suggest
from reportgen.notation import Notation, default_decimals, exact_decimals
from reportgen.units import Unit

_RATE = re.compile(r"\s*([-+]?\d*\.?\d+)\s*(%|pp|bp)\s*")


@dataclass(frozen=True)
class Mark:
    """A reference line or, where ``low`` and ``high`` differ, a shaded range."""

    label: str
    low: float
    high: float
    decimals: int | None = None

    def figures(self, notation: Notation, unit: Unit) -> str:
        ends = dict.fromkeys(notation.number(end, unit, self.decimals) for end in (self.low, self.high))
        return " to ".join(ends)

    def words(self, notation: Notation, unit: Unit) -> str:
        return f"{self.label} {self.figures(notation, unit)}".strip()


def plain(value: object) -> object:
    if isinstance(value, Quantity):
        return value.item() if value.data.size == 1 else value.items()
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def wrong(option: str, value: object, wanted: str, example: str) -> InputError:
    shown = "a table" if isinstance(value, Table) else "missing" if plain(value) is None else f"{plain(value)!s:.60}"
    return InputError(f"the chart's {option} is {shown}, where {wanted} is needed", f"Write {option}={example}.")


def flag(value: object, option: str) -> bool:
    if not isinstance(result := plain(value), bool):
        raise wrong(option, value, "true or false", "true")
    return result


def words(value: object, option: str, default: str = "") -> str:
    if value is None:
        return default
    if not isinstance(result := plain(value), str):
        raise wrong(option, value, "text", '"…", in quotation marks')
    return result


def whole(value: object, option: str, least: int, most: int) -> int:
    number = plain(value)
    if isinstance(number, bool) or not isinstance(number, int | float) or number not in range(least, most + 1):
        raise wrong(option, value, f"a whole number from {least} to {most}", str(max(least, 2)))
    return int(number)


def places(decimals: object, default: int | None) -> int | None:
    return default if decimals is None else whole(decimals, "decimals", 0, 10)


def cells(column: Quantity) -> list[Quantity]:
    return [column.take(row) for row in range(len(column.data))]


def several(value: object) -> list[object]:
    """The members of a list or a column, or else the one thing given."""
    if isinstance(value, Quantity) and value.data.ndim == 1:
        return [*cells(value)]
    if isinstance(value, list | tuple | range | np.ndarray):
        return list(value)
    return [] if value is None else [value]


def check_units(first: Quantity, second: Quantity, remedy: str) -> None:
    """Refuse to put two quantities on one axis if they measure different things."""
    measures = {
        (unit.kind.replace("factor", "number"), unit.symbol if unit.kind == "amount" else "")
        for unit in (first.unit, second.unit)
    }
    if len(measures) > 1 and not (first.unit.inferred or second.unit.inferred):
        raise InputError(
            f"{first.label or 'one value'} is {first.unit} and {second.label or 'another'} is {second.unit}, "
            "so they cannot share an axis",
            remedy,
        )


def amount(value: object, option: str, axis: Quantity) -> float:
    """A place on the axis that ``axis`` is plotted against. A date is its count of days."""
    held = plain(value)
    if axis.unit.kind == "date":
        return _day(held, option)
    percent = axis.unit.kind == "percent"
    if percent and isinstance(held, str) and (rate := _RATE.fullmatch(held)):
        return float(Decimal(rate[1]).scaleb(-4 if rate[2] == "bp" else -2))
    if isinstance(held, bool) or not isinstance(held, Real) or not math.isfinite(held):
        raise wrong(option, value, "one number", '"4.5%"' if percent else "2")
    number = float(held)
    if isinstance(value, Quantity) and value.unit.kind != "number":
        check_units(axis, replace(value, label=value.label or option), f"Give {option} in the unit of the data.")
    elif percent and abs(number) >= 1 and abs(number) > 5 * np.abs(axis.data[axis.present]).max(initial=0):
        raise InputError(
            f"the chart's {option} is {number:g}, which would be {number * 100:g}%",
            f'Write "{number:g}%" or {number / 100:g}.',
        )
    return number


def _day(value: object, option: str) -> float:
    written = str(int(value)) if isinstance(value, int | float) and value in range(1000, 10_000) else value
    if isinstance(written, datetime.date) or re.fullmatch(r"\d{4}(-\d\d){0,2}", str(written)):
        try:
            return float(np.datetime64(str(written)[:10], "D").astype(np.int64))
        except ValueError:
            pass
    raise wrong(option, value, "a date", '"2024-03-31"')


def named(value: object) -> list[tuple[str, object]]:
    """The entries of ``{"label": value}``, or of a list or column of values that carry their own labels."""
    if isinstance(value, Mapping):
        return [(str(label), entry) for label, entry in value.items()]
    if isinstance(value, Table):
        value = value.only_column()
    if isinstance(value, Quantity) and value.keys is not None and value.keys.unit.kind == "text":
        return list(zip(map(str, value.keys.data), several(value), strict=True))
    return [(entry.label if isinstance(entry, Quantity) else "", entry) for entry in several(value)]


def mark(label: str, ends: Sequence[object], option: str, axis: Quantity) -> Mark:
    values = [amount(end, option, axis) for end in ends]
    if isinstance(ends[0], Quantity):
        decimals = axis.decimals if ends[0].decimals is None else ends[0].decimals
    else:
        decimals = max(exact_decimals(value, axis.unit, default_decimals(axis.unit) + 1) for value in values)
    return Mark(label, min(values), max(values), decimals)


def marks(reference: object, shade: object, axis: Quantity) -> tuple[Mark, ...]:
    """The lines of ``reference=`` and the ranges of ``shade=``."""
    found = [mark(label, [value], "reference", axis) for label, value in named(reference)]
    for label, ends in named(shade) if isinstance(shade, Mapping) else [("", shade)] * (shade is not None):
        if len(several(ends)) != 2:
            raise wrong("shade", ends, "a low and a high value", '{"Our range": [low, high]}')
        found.append(mark(label, several(ends), "shade", axis))
    return at_most_marks(found)


def at_most_marks(found: Sequence[Mark]) -> tuple[Mark, ...]:
    if len(found) > 9:
        raise InputError(f"the chart has {len(found)} marked lines and ranges, too many to label", "Keep nine at most.")
    return tuple(found)


def chosen(highlight: object, names: Sequence[str], purpose: str = "highlight") -> tuple[int, ...]:
    """The positions of the rows or series that ``highlight=`` names."""
    found: list[int] = []
    for entry in several(highlight):
        name = key_text(plain(entry))
        matches = [index for index, other in enumerate(names) if fold_name(other) == fold_name(name)]
        if not matches:
            raise InputError(f"the chart has nothing called {name} to {purpose}", suggest(name, names))
        found += matches
    return tuple(dict.fromkeys(found))


def key_text(key: object) -> str:
    """A key as a template would write it."""
    return f"{key:.15g}" if isinstance(key, float) else "" if key is None else str(key)


def marks_in_words(found: Sequence[Mark], notation: Notation, unit: Unit) -> str:
    return "Marked: " + "; ".join(each.words(notation, unit) for each in found) if found else ""


def relabelled(series: Sequence[Quantity], labels: object) -> list[Quantity]:
    """Series under the names that ``labels=`` gives them. Among several, each needs a name."""
    names = [words(label, "labels") for label in several(labels)]
    if labels is None:
        names = [each.label or (f"Series {at}" if len(series) > 1 else "") for at, each in enumerate(series, 1)]
    if len(names) != len(series):
        raise InputError(f"the chart has {len(series)} series and labels= names {len(names)}", "Give one for each.")
    return [replace(each, label=name) for each, name in zip(series, names, strict=True)]
