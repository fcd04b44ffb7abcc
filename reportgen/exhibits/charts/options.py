"""Reads and checks a chart's options. Each may be written as a plain value or come from the scenario as a quantity."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table, fold_name
from reportgen.data.years import split_years
from reportgen.exhibits.charts.checks import check_units
from reportgen.exhibits.charts.keys import written_key
from reportgen.faults import InputError, suggest
from reportgen.notation import decimals_shown

_WRITTEN_RATE = re.compile(r"\s*(?P<number>[-+]?\d*\.?\d+)\s*(?P<symbol>%|pp|bp)\s*")
_WRITTEN_DATE = re.compile(r"\d{4}(-\d\d){0,2}")
_FOUR_DIGIT_YEARS = range(1000, 10_000)
_MOST_DECIMALS = 10
_IMPLAUSIBLE_MULTIPLE = 5
"""A bare 4.5 among rates is taken as a slip for 4.5% if it is more than this many times the largest of them."""


class LabelledOption(NamedTuple):
    """One member of an option such as ``reference=``, with the label to print beside it."""

    label: str
    value: object


def plain_value(value: object) -> object:
    """Unwrap a quantity or an array into a Python value or list. Anything else is returned as it is."""
    if isinstance(value, Quantity):
        return value.item() if value.data.size == 1 or value.is_by_year else value.items()
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return value


def option_error(option: str, value: object, *, wanted: str, example: str) -> InputError:
    """Make the fault for an option that is not what the chart needs."""
    plain = plain_value(value)
    if isinstance(value, Table):
        shown = "a table"
    elif plain is None:
        shown = "missing"
    else:
        shown = f"{plain!s:.60}"
    return InputError(f"the chart's {option} is {shown}, where {wanted} is needed", f"Write {option}={example}.")


def read_flag(value: object, option: str) -> bool:
    flag = plain_value(value)
    if not isinstance(flag, bool):
        raise option_error(option, value, wanted="true or false", example="true")
    return flag


def read_optional_flag(value: object, option: str) -> bool | None:
    """Read true or false, or return ``None`` if the option is left for the chart to decide."""
    if value is None:
        return None
    return read_flag(value, option)


def read_text(value: object, option: str, default: str = "") -> str:
    if value is None:
        return default
    text = plain_value(value)
    if not isinstance(text, str):
        raise option_error(option, value, wanted="text", example='"…", in quotation marks')
    return text


def read_whole_number(value: object, option: str, *, least: int, most: int) -> int:
    number = plain_value(value)
    if isinstance(number, int | float) and not isinstance(number, bool) and number in range(least, most + 1):
        return int(number)
    raise option_error(option, value, wanted=f"a whole number from {least} to {most}", example=str(max(least, 2)))


def most_decimals(quantities: Sequence[Quantity]) -> int | None:
    """Return the decimals, in the first one's unit, that print each of some figures as precisely as it is stated."""
    first = quantities[0]
    stated = [quantity for quantity in quantities if quantity.unit.kind == first.unit.kind and quantity.present.any()]
    if all(quantity.decimals is None for quantity in stated):
        return first.decimals
    return max(0, *(decimals_shown(quantity) + quantity.unit.scale - first.unit.scale for quantity in stated))


def read_decimals(decimals: object, default: int | None) -> int | None:
    if decimals is None:
        return default
    return read_whole_number(decimals, "decimals", least=0, most=_MOST_DECIMALS)


def read_list(value: object) -> list[object]:
    """Return the members of a list or a column, or else the one thing given, if any."""
    if value is None:
        return []
    if isinstance(value, Quantity) and value.data.ndim == 1:
        return [value.take(row) for row in range(len(value.data))]
    if isinstance(value, list | tuple | range | np.ndarray):
        return list(value)
    return [value]


def read_labelled(value: object) -> list[LabelledOption]:
    """Return the entries of ``{"label": value}``, or of a list or column of values that carry their own labels."""
    if isinstance(value, Mapping):
        return [LabelledOption(str(label), member) for label, member in value.items()]
    if isinstance(value, Table):
        value = value.only_column()

    if isinstance(value, Quantity) and value.is_by_year:
        if not value.differs_by_year:
            return [LabelledOption(value.label, value.take(0))]
        return [LabelledOption(f"{value.label}, {year}", figure) for year, figure in split_years(value).items()]

    members = read_list(value)
    if isinstance(value, Quantity) and value.keys is not None and value.keys.unit.kind == "text":
        labels = [str(key) for key in value.keys.data]
    else:
        labels = [own_label(member) for member in members]
    return [LabelledOption(label, member) for label, member in zip(labels, members, strict=True)]


def own_label(value: object) -> str:
    """Return the label of a value from the scenario. A value written in the template has none."""
    return value.label if isinstance(value, Quantity) else ""


def read_axis_value(value: object, option: str, plotted: Quantity) -> float:
    """Read a place on the axis that ``plotted`` is drawn against. A date gives its count of days from 1970.

    Among rates, ``"4.5%"``, ``"450bp"`` and ``0.045`` are the same place. A quantity in another unit is refused.
    """
    plain = plain_value(value)
    if plotted.unit.kind == "date":
        return _read_day(plain, option)

    among_rates = plotted.unit.kind == "percent"
    if among_rates and isinstance(plain, str):
        rate = _WRITTEN_RATE.fullmatch(plain)
        if rate:
            power = -4 if rate["symbol"] == "bp" else -2
            return float(Decimal(rate["number"]).scaleb(power))

    if isinstance(plain, bool) or not isinstance(plain, Real) or not math.isfinite(plain):
        example = '"4.5%"' if among_rates else "2"
        raise option_error(option, value, wanted="one number", example=example)
    number = float(plain)
    if isinstance(value, Quantity) and value.unit.kind != "number":
        labelled = replace(value, label=value.label or option)
        check_units(plotted, labelled, f"Give {option} in the unit of the data.")
    elif among_rates:
        _check_plausible_rate(number, option, plotted)
    return number


def _check_plausible_rate(number: float, option: str, rates: Quantity) -> None:
    """Refuse a bare number that was most likely meant as a percentage."""
    if abs(number) < 1:
        return
    largest = np.abs(rates.data[rates.present]).max(initial=0)
    if abs(number) > _IMPLAUSIBLE_MULTIPLE * largest:
        raise InputError(
            f"the chart's {option} is {number:g}, which would be {number * 100:g}%",
            f'Write "{number:g}%" or {number / 100:g}.',
        )


def _read_day(value: object, option: str) -> float:
    """Count the days from 1970 to a date, or to the first day of a month or a year."""
    if isinstance(value, int | float) and value in _FOUR_DIGIT_YEARS:
        value = int(value)  # a year from the scenario is a float
    text = str(value)
    if isinstance(value, datetime.date) or _WRITTEN_DATE.fullmatch(text):
        with suppress(ValueError):  # such as a thirteenth month
            day = np.datetime64(text[: len("2024-03-31")], "D")
            return float(day.astype(np.int64))
    raise option_error(option, value, wanted="a date", example='"2024-03-31"')


def find_positions(option: object, names: Sequence[str], *, purpose: str = "highlight") -> tuple[int, ...]:
    """Find the rows or series that an option names, whatever their letter case. A name that is not there is refused."""
    positions: list[int] = []
    for member in read_list(option):
        wanted = written_key(plain_value(member))
        matches = [position for position, name in enumerate(names) if fold_name(name) == fold_name(wanted)]
        if not matches:
            raise InputError(f"the chart has nothing called {wanted} to {purpose}", suggest(wanted, names))
        positions += matches
    return tuple(dict.fromkeys(positions))


def find_highlighted_rows(highlight: object, keys: Quantity) -> tuple[int, ...]:
    """Find the rows whose keys ``highlight=`` gives."""
    return find_positions(highlight, [written_key(key) for key in keys.items()])


def apply_labels(series: Sequence[Quantity], labels: object) -> list[Quantity]:
    """Give series the names in ``labels=``. Without it, each of several that has no name is given a number."""
    if labels is not None:
        names = [read_text(label, "labels") for label in read_list(labels)]
    elif len(series) > 1:
        names = [column.label or f"Series {number}" for number, column in enumerate(series, 1)]
    else:
        names = [column.label or "" for column in series]
    if len(names) != len(series):
        raise InputError(f"the chart has {len(series)} series and labels= names {len(names)}", "Give one for each.")
    return [replace(column, label=name) for column, name in zip(series, names, strict=True)]
