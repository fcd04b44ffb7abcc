"""Chooses an axis: what range it covers, and which values along it are labelled. Lengths are in points."""

from __future__ import annotations

import datetime
import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reportgen.data.shown_units import with_unit
from reportgen.data.table import Period
from reportgen.exhibits.charts.layout import WrappedText
from reportgen.finance.arrays import Floats
from reportgen.notation import exact_decimals, heading_symbol
from reportgen.units import YEAR, Unit

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

# Differences smaller than these are floating-point noise.
_RELATIVE_NOISE = 1e-9
_ABSOLUTE_NOISE = 1e-12

_GAP_BETWEEN_TICK_LABELS = 12
_UPRIGHT_INTERVALS = 7
_FEWEST_LEVEL_INTERVALS = 4
_SHORTEST_LEVEL_INTERVAL = 32
_MOST_TICK_DECIMALS = 14

_EPOCH = datetime.date(1970, 1, 1)
_MOST_DATE_TICKS = 13
_TWO_MONTHS_IN_DAYS = 59
_DAY_STEPS = (1, 2, 7, 14, 21)
_MONTH_STEPS = (1, 2, 3, 6)
_MONTHS_IN = {"day": 1, "month": 1, "quarter": 3, "half": 6, "year": 12}

_GAP_BETWEEN_NAMES = 4
_MOST_LINES_IN_A_NAME = 3
_ROOM_FOR_A_SPACED_NAME = 80


class AxisRange(NamedTuple):
    """The least and greatest value that an axis must cover."""

    low: float
    high: float


class AxisTick(NamedTuple):
    """A labelled value along an axis."""

    value: float
    label: WrappedText


@dataclass(frozen=True)
class ChartAxis:
    """The values at the two ends of an axis, and its ticks. A date is its count of days, and a name its position."""

    low: float
    high: float
    ticks: Sequence[AxisTick]
    is_log: bool = False
    """Whether equal distances along it stand for equal ratios."""

    def shares(self, values: ArrayLike) -> Floats:
        """Return how far along the axis values lie: 0 at its low end and 1 at its high end."""
        numbers = np.asarray(values, dtype=float)
        if self.is_log:
            return np.asarray(np.log(numbers / self.low) / math.log(self.high / self.low))
        return np.asarray((numbers - self.low) / (self.high - self.low))

    def value_at(self, share: float) -> float:
        """Return the value that lies a share of the way along the axis."""
        if self.is_log:
            return float(self.low * (self.high / self.low) ** share)
        return self.low + share * (self.high - self.low)

    @property
    def widest_label(self) -> float:
        return max((tick.label.width for tick in self.ticks), default=0.0)

    def fits(self, length: float) -> bool:
        """Whether the labels stand clear of each other, side by side along an axis of this length."""
        points_per_unit = length / (self.high - self.low)
        for first, second in itertools.pairwise(self.ticks):
            distance = (second.value - first.value) * points_per_unit
            if self.is_log:
                distance = float(self.shares(second.value) - self.shares(first.value)) * length
            needed = (first.label.width + second.label.width) / 2 + _GAP_BETWEEN_TICK_LABELS
            if distance < needed:
                return False
        return True


@dataclass(frozen=True)
class AxisScale:
    """An axis laid on the canvas, with its low end at ``start`` and its high end at ``end``."""

    axis: ChartAxis
    start: float
    end: float

    def position(self, value: float) -> float:
        return float(self.positions(value))

    def positions(self, values: ArrayLike) -> Floats:
        positions: Floats = self.start + self.axis.shares(values) * (self.end - self.start)
        return positions


class _DateTicks(NamedTuple):
    """Days to label, counted from 1970, and whether each is printed as a day, a month or a longer period."""

    days: Sequence[int]
    printed_as: Period


def axis_range(values: ArrayLike, unit: Unit, *, margin: float = 0.0) -> AxisRange:
    """Return the range from the least value to the greatest, with a share of it added as a margin at each end.

    A margin never crosses zero: 1 to 21 with a margin of 0.1 is 0 to 23. Values that are all the same are opened out:
    5% gives 4.5% to 5.5%, the year 2020 gives 2019 to 2021, and 0% gives 0% to 1%.
    """
    low = float(np.nanmin(values))
    high = float(np.nanmax(values))
    room = (high - low) * margin

    all_the_same = high - low <= max(_RELATIVE_NOISE * abs(high), _ABSOLUTE_NOISE)
    if all_the_same:
        if abs(high) <= _ABSOLUTE_NOISE:
            return AxisRange(0.0, 10.0**-unit.scale)
        room = 1 if unit.symbol == YEAR.symbol else abs(high) / 10

    wider_low = low - room
    if low >= 0:
        wider_low = max(wider_low, 0)
    wider_high = high + room
    if high <= 0:
        wider_high = min(wider_high, 0)
    return AxisRange(wider_low, wider_high)


def round_steps(least: float, *, whole: bool = False) -> Iterator[float]:
    """Yield the round numbers from ``least`` up, without end: from 0.3 they are 0.5, 1, 2, 5, 10 and so on."""
    for power in itertools.count(math.floor(math.log10(least))):
        for digit in (1, 2, 5):
            step = float(f"{digit}e{power}")  # read from text, it is the nearest float; a product may not be
            if whole and step < 1:
                continue
            if step >= least * (1 - _RELATIVE_NOISE):
                yield step


def number_axis(
    canvas: Canvas,
    ends: AxisRange,
    unit: Unit,
    *,
    length: float | None = None,
    whole: bool = False,
    finest_step: float = 0,
) -> ChartAxis:
    """Choose round values to label, up the side of a chart or, given a ``length``, along its foot.

    Take data from 3.12% to 4.87%. Up the side there is room for seven intervals, so a step must be at least
    1.75 / 7 = 0.25 points, and the next round step is 0.5. Such an axis reaches out to end on ticks: it runs from 3.0%
    to 5.0%. An axis along the foot ends where the data do. At a length of 200 it has the same step, and ticks at 3.5%,
    4.0% and 4.5%. At a length of 90 those labels would crowd each other, so the step becomes 1, and only 4% is left.

    ``whole`` allows only whole numbers as steps, as an axis of years always does.
    """
    low, high = ends
    intervals: float = _UPRIGHT_INTERVALS
    if length is not None:
        intervals = max(_FEWEST_LEVEL_INTERVALS, length / _SHORTEST_LEVEL_INTERVAL)
    least_step = max(finest_step, (high - low) / intervals)

    for step in round_steps(least_step, whole=whole or unit.symbol == YEAR.symbol):
        # Count each end in steps. Rounding first keeps an end that is on a tick from seeming to be just past it.
        low_in_steps = round(low / step, 6)
        high_in_steps = round(high / step, 6)

        # Labels one above another always fit, so an upright axis takes the first step.
        if length is None:
            first = math.floor(low_in_steps)
            last = math.ceil(high_in_steps)
            ticks = _number_ticks(canvas, first, last, step, unit)
            return ChartAxis(first * step, last * step, ticks)

        first = math.ceil(low_in_steps)
        last = math.floor(high_in_steps)
        axis = ChartAxis(low, high, _number_ticks(canvas, first, last, step, unit))
        if axis.fits(length) or step > high - low:
            break
    return axis


def _number_ticks(canvas: Canvas, first: int, last: int, step: float, unit: Unit) -> list[AxisTick]:
    """Label each multiple of a step from ``first`` to ``last``, to as many decimals as the step has."""
    decimals = exact_decimals(step, unit, _MOST_TICK_DECIMALS)
    return [number_tick(canvas, multiple * step, unit, decimals) for multiple in range(first, last + 1)]


def number_tick(canvas: Canvas, value: float, unit: Unit, decimals: int | None = None) -> AxisTick:
    """Label a value, by default to as many decimals as it has."""
    if decimals is None:
        decimals = exact_decimals(value, unit, _MOST_TICK_DECIMALS)
    text = canvas.notation.number(value, unit, decimals, bare=is_printed_bare(unit))
    return AxisTick(value, canvas.wrap(text))


def matching_axis(canvas: Canvas, ends: AxisRange, unit: Unit, other: ChartAxis) -> ChartAxis:
    """Choose an upright axis whose ticks stand on the gridlines of another, if those are evenly spaced.

    Beside an axis of five intervals, data from 0.52 to 0.81 need a step of at least 0.058. A step of 0.1 covers them in
    four intervals, from 0.5 to 0.9, and so the axis runs on to 1.0. Where both axes take in zero, the zeros are level.
    """
    if other.is_log:
        return number_axis(canvas, ends, unit)
    intervals = len(other.ticks) - 1
    for step in round_steps((ends.high - ends.low) / intervals, whole=unit.symbol == YEAR.symbol):
        first = math.floor(round(ends.low / step, 6))
        last = math.ceil(round(ends.high / step, 6))
        if last - first <= intervals:
            break
    # The spare intervals are shared between the ends, but never take the axis across zero.
    spare = intervals - (last - first)
    below = spare // 2
    if first >= 0:
        below = min(below, first)
    elif last <= 0:
        below = max(below, spare + last)
    first -= below
    if first <= 0 <= first + intervals and other.low <= 0 <= other.high:
        under_zero = round(float(other.shares(0)) * intervals)
        if level_step := _step_about_zero(ends, under_zero, intervals - under_zero):
            step = level_step
            first = -under_zero
    last = first + intervals
    return ChartAxis(first * step, last * step, _number_ticks(canvas, first, last, step, unit))


def _step_about_zero(ends: AxisRange, under: int, over: int) -> float | None:
    """The least round step that covers a range with so many intervals under zero and over it, if any does."""
    if (ends.low < 0 and not under) or (ends.high > 0 and not over):
        return None
    return next(round_steps(max(-ends.low / max(under, 1), ends.high / max(over, 1))))


def is_printed_bare(unit: Unit) -> bool:
    """Whether a chart leaves a unit to the axis's title. Only a percentage's sign is printed with each figure."""
    return unit.symbol != "%"


def axis_title(label: str, unit: Unit) -> str:
    """Add a unit to an axis's label, unless the ticks or the label give it already."""
    symbol = heading_symbol(unit)
    if symbol == "%":
        return label
    if not label:
        return symbol
    return with_unit(label, symbol)


def date_axis(canvas: Canvas, low: float, high: float, period: Period, length: float) -> ChartAxis:
    """Label days, months or years: the finest of them that fit. ``low`` and ``high`` are days counted from 1970.

    For daily data from 3 January 2020 to 31 December 2024, every six months would be eleven labels such as "Jul 2020",
    which need more than a length of 380. So each year is labelled. The axis reaches out by two days at the start and
    one at the end, to take in 2020 and 2025.
    """
    if low == high:
        return ChartAxis(low - 1, high + 1, [_date_tick(canvas, low, period)])

    # A series that starts on 3 January deserves that year's label, so the axis may reach out a little for a tick.
    slack = (high - low) // 60
    for days, printed_as in _date_ticks_finest_first(low - slack, high + slack, period):
        if len(days) > _MOST_DATE_TICKS:
            continue
        ticks = [_date_tick(canvas, day, printed_as) for day in days]
        axis = ChartAxis(min([low, *days]), max([high, *days]), ticks)
        if axis.fits(length):
            break
    return axis


def _date_tick(canvas: Canvas, day: float, period: Period) -> AxisTick:
    # A margin can reach past the first or last date that Python has.
    ordinal = _EPOCH.toordinal() + round(day)
    ordinal = min(max(ordinal, 1), datetime.date.max.toordinal())
    text = canvas.notation.date(datetime.date.fromordinal(ordinal), period, short=True)
    return AxisTick(float(day), canvas.wrap(text))


def _date_ticks_finest_first(low: float, high: float, period: Period) -> Iterator[_DateTicks]:
    """Yield ever sparser sets of dates, without end. None is finer than the data's own period."""
    if period == "day" and high - low < _TWO_MONTHS_IN_DAYS:
        for step in _DAY_STEPS:
            yield _DateTicks(range(int(low), int(high) + 1, step), "day")

    # Months are counted from the year 0 and not from 1970, so that steps of 20 or 50 years fall on round years.
    end_days = np.array([low, high]).astype("datetime64[D]")
    first_month, last_month = end_days.astype("datetime64[M]").astype(int)
    months_since_epoch = np.arange(first_month, last_month + 1)
    months = months_since_epoch + _EPOCH.year * 12
    first_days = months_since_epoch.astype("datetime64[M]").astype("datetime64[D]").astype(int)

    year_steps = (12 * int(years) for years in round_steps(1))
    for step in itertools.chain(_MONTH_STEPS, year_steps):
        if step % _MONTHS_IN[period]:
            continue
        days = first_days[(months % step == 0) & (first_days >= low)].tolist()
        if step >= 12:
            yield _DateTicks(days, "year")
        elif period == "day":
            yield _DateTicks(days, "month")
        else:
            yield _DateTicks(days, period)


def slot_axis(count: int, ticks: Sequence[AxisTick] = ()) -> ChartAxis:
    """Make an axis of slots of equal width, whose centres are at 0, 1, 2 and so on."""
    return ChartAxis(-0.5, count - 0.5, ticks)


def category_axis(canvas: Canvas, names: Sequence[str], length: float, *, bold: Collection[int] = ()) -> ChartAxis:
    """Give each name a slot along the foot. Where they would not all fit, only every second or third is labelled."""
    slot = length / len(names)
    stride = 1
    while stride < len(names) and not names_fit(canvas, names, slot * stride):
        stride += 1

    # A name may spread under its unlabelled neighbours, but not so far that it could be taken for theirs.
    own_room = max(slot - _GAP_BETWEEN_NAMES, _ROOM_FOR_A_SPACED_NAME)
    room = min(slot * stride - _GAP_BETWEEN_NAMES, own_room)
    ticks = []
    for index in range(0, len(names), stride):
        label = canvas.wrap(names[index], room, bold=index in bold)
        ticks.append(AxisTick(float(index), label))
    return slot_axis(len(names), ticks)


def names_fit(canvas: Canvas, names: Sequence[str], slot: float) -> bool:
    """Whether each name can stand under a slot in three lines, with no word broken."""
    widest_word = slot - (_GAP_BETWEEN_NAMES + 1)
    for name in names:
        if any(canvas.text_width(word) > widest_word for word in name.split()):
            return False
        label = canvas.wrap(name, slot - _GAP_BETWEEN_NAMES)
        if len(label.lines) > _MOST_LINES_IN_A_NAME:
            return False
    return True
