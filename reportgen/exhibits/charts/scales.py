"""Axes: what span each covers, and which values along it are labelled."""

from __future__ import annotations

import datetime
import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reportgen.data.table import Period
from reportgen.exhibits.charts.layout import Label
from reportgen.finance.arrays import Floats
from reportgen.notation import exact_decimals, heading_symbol
from reportgen.units import YEAR, Unit

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_EPOCH = datetime.date(1970, 1, 1)
_MONTHS_IN = {"day": 1, "month": 1, "quarter": 3, "half": 6, "year": 12}


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Sequence[tuple[float, Label]]

    @property
    def widest(self) -> float:
        return max((label.width for _, label in self.ticks), default=0.0)

    def fits(self, length: float, gap: float = 12) -> bool:
        """Whether the labels stand clear of each other, side by side."""
        scale = length / (self.high - self.low)
        pairs = itertools.pairwise(self.ticks)
        return all((b - a) * scale >= (first.width + second.width) / 2 + gap for (a, first), (b, second) in pairs)


@dataclass(frozen=True)
class Scale:
    """An axis laid between two places on the canvas."""

    axis: Axis
    start: float
    end: float

    def __call__(self, value: float) -> float:
        return float(self.each(value))

    def each(self, values: ArrayLike) -> Floats:
        share = (np.asarray(values, dtype=float) - self.axis.low) / (self.axis.high - self.axis.low)
        positions: Floats = self.start + share * (self.end - self.start)
        return positions


def span(values: ArrayLike, unit: Unit, margin: float = 0.0) -> tuple[float, float]:
    """From the least value to the greatest, opened out if they are the same. A margin never crosses zero."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    room = (high - low) * margin
    if high - low <= max(1e-9 * abs(high), 1e-12):
        if abs(high) <= 1e-12:
            return 0.0, 10.0**-unit.scale
        room = 1 if unit.symbol == YEAR.symbol else abs(high) / 10
    return max(low - room, 0) if low >= 0 else low - room, min(high + room, 0) if high <= 0 else high + room


def round_steps(least: float, *, whole: bool = False) -> Iterator[float]:
    """The round numbers from ``least`` up: 1, 2, 5, 10 and so on."""
    for power in itertools.count(math.floor(math.log10(least))):
        for digit in (1, 2, 5):
            step = float(f"{digit}e{power}")
            if step >= least * (1 - 1e-9) and (step >= 1 or not whole):
                yield step


def number_axis(
    canvas: Canvas,
    ends: tuple[float, float],
    unit: Unit,
    length: float | None = None,
    *,
    rounded: bool = True,
    whole: bool = False,
    finest: float = 0,
) -> Axis:
    """Round values up the side or, given a ``length``, along the foot. If ``rounded``, the axis ends on two."""
    low, high = ends
    intervals = 7 if length is None else max(4, length / 32)
    for step in round_steps(max(finest, (high - low) / intervals), whole=whole or unit.symbol == YEAR.symbol):
        first, last = round(low / step, 6), round(high / step, 6)
        first, last = (math.floor(first), math.ceil(last)) if rounded else (math.ceil(first), math.floor(last))
        decimals = exact_decimals(step, unit, 14)
        ticks = [
            (index * step, canvas.label(canvas.notation.number(index * step, unit, decimals, bare=unit.symbol != "%")))
            for index in range(first, last + 1)
        ]
        axis = Axis(first * step, last * step, ticks) if rounded else Axis(low, high, ticks)
        if length is None or axis.fits(length) or step > high - low:
            break
    return axis


def axis_title(label: str, unit: Unit) -> str:
    """A percentage's sign is on every tick; any other unit is said once, here."""
    symbol = heading_symbol(unit)
    if symbol in ("", "%") or f"({symbol})" in label:
        return label
    return f"{label} ({symbol})" if label else symbol


def day_of(days: float) -> datetime.date:
    return datetime.date.fromordinal(min(max(_EPOCH.toordinal() + round(days), 1), datetime.date.max.toordinal()))


def date_axis(canvas: Canvas, low: float, high: float, period: Period, length: float) -> Axis:
    """Days, months or years: the finest whose labels fit."""
    if low == high:
        return Axis(low - 1, high + 1, [(low, canvas.label(canvas.notation.date(day_of(low), period, short=True)))])
    # A series that starts on 3 January deserves that year's label, so the axis may reach out a little for a tick.
    slack = (high - low) // 60
    for days, shown in _calendars(low - slack, high + slack, period):
        if len(days) <= 13:
            ticks = [(float(day), canvas.label(canvas.notation.date(day_of(day), shown, short=True))) for day in days]
            if (axis := Axis(min([low, *days]), max([high, *days]), ticks)).fits(length):
                break
    return axis


def _calendars(low: float, high: float, period: Period) -> Iterator[tuple[Sequence[int], Period]]:
    if period == "day" and high - low < 59:
        for step in (1, 2, 7, 14, 21):
            yield range(int(low), int(high) + 1, step), "day"
    first, last = np.array([low, high]).astype("datetime64[D]").astype("datetime64[M]").astype(int) + 1970 * 12
    months = np.arange(first, last + 1)
    days = (months - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]").astype(int)
    for step in itertools.chain((1, 2, 3, 6), (12 * int(years) for years in round_steps(1))):
        if step % _MONTHS_IN[period] == 0:
            shown: Period = "year" if step >= 12 else "month" if period == "day" else period
            yield days[(months % step == 0) & (days >= low)].tolist(), shown


def category_axis(canvas: Canvas, names: Sequence[str], length: float, bold: Collection[int] = ()) -> Axis:
    """A slot for each name. Where they would not fit, every second or third is labelled."""
    slot = length / len(names)
    strides = (stride for stride in range(1, len(names)) if names_fit(canvas, names, slot * stride))
    stride = next(strides, len(names))
    room = min(slot * stride - 4, max(slot - 4, 80))
    ticks = [
        (float(index), canvas.label(names[index], room, bold=index in bold)) for index in range(0, len(names), stride)
    ]
    return Axis(-0.5, len(names) - 0.5, ticks)


def names_fit(canvas: Canvas, names: Sequence[str], slot: float) -> bool:
    """Whether each name can stand under a slot in three lines, with no word broken."""
    return all(
        all(canvas.width(word) <= slot - 5 for word in name.split()) and len(canvas.label(name, slot - 4).lines) <= 3
        for name in names
    )
