"""An axis on which equal distances stand for equal ratios."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reportgen.data.table import Quantity
from reportgen.exhibits.charts.keys import key_names
from reportgen.exhibits.charts.options import plain_value, read_flag
from reportgen.exhibits.charts.scales import ChartAxis, axis_range, number_axis, number_tick
from reportgen.faults import InputError
from reportgen.notation import Notation
from reportgen.units import Unit

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_LEAST_RATIO_FOR_DECADES = 3
"""Over a narrower range there would be too few ticks at 1, 1.5, 2, 3, 5 and 7, so they are evenly stepped."""
_MOST_TICKS = 9
_NOISE = 1e-9


def read_log(log: object, option: str) -> str:
    """Read an option that is true, false, or the words for a log scale. Return those, or nothing for a plain scale."""
    words = plain_value(log)
    if isinstance(words, str) and words:
        return words
    return "log scale" if read_flag(log, option) else ""


def log_title(title: str, log_words: str) -> str:
    """Say in an axis's title that it is on a log scale, if it is."""
    if not log_words:
        return title
    if not title:
        return log_words[:1].upper() + log_words[1:]
    return f"{title}, {log_words}"


def check_positive(columns: Iterable[Quantity], marked: Sequence[float], option: str) -> None:
    """Refuse zero or less, which has no place on a log scale, among the data or the places that options mark."""
    remedy = f"Leave out {option}=, or show only values above zero."
    for column in columns:
        rows = np.flatnonzero(column.data <= 0).tolist()
        if not rows:
            continue
        cause = f"{column.label or 'the data'} is {Notation().show(column.take(rows[0]))}"
        if column.keys is not None:
            cause += f" at {key_names(column.keys.take(np.array(rows[:1])), Notation())[0]}"
        raise InputError(f"{cause}, and a log scale has no place for zero or less", remedy)
    if min(marked, default=1) <= 0:
        raise InputError(
            "reference=, shade= or include= marks zero or less, for which a log scale has no place", remedy
        )


def log_axis(canvas: Canvas, values: ArrayLike, unit: Unit, *, length: float | None = None) -> ChartAxis:
    """Choose round values to label, up the side of a chart or, given a ``length``, along its foot.

    The axis reaches out to end on ticks. Data from 3 to 700 have them at 2, 5, 10, 20 and so on to 1,000. Data from
    3 to 70,000 would have too many of those, and have 1, 10, 100 and so on to 100,000.
    """
    low, high = axis_range(values, unit)
    if low <= 0:  # values too small to tell from zero were opened out from it
        low = float(np.nanmin(values))
    if high < low * _LEAST_RATIO_FOR_DECADES:
        axis = replace(number_axis(canvas, axis_range(values, unit), unit), is_log=True)
        if axis.low > 0 and (length is None or axis.fits(length)):
            return axis

    for places in _ticks_finest_first(low, high):
        if len(places) > _MOST_TICKS:
            continue
        axis = ChartAxis(places[0], places[-1], [number_tick(canvas, place, unit) for place in places], is_log=True)
        if length is None or axis.fits(length) or len(places) <= 3:
            break
    return axis


def _ticks_finest_first(low: float, high: float) -> Iterator[list[float]]:
    """Yield ever sparser sets of round values, without end. Each reaches from ``low`` or below to ``high`` or above."""
    first_power = math.floor(math.log10(low) + _NOISE)
    last_power = math.ceil(math.log10(high) - _NOISE)
    for digits in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3)):
        places = [float(f"{digit}e{power}") for power in range(first_power, last_power + 1) for digit in digits]
        first = max(place for place in places if place <= low * (1 + 3 * _NOISE))
        last = min(place for place in places if place >= high * (1 - 3 * _NOISE))
        yield [place for place in places if first <= place <= last]
    for stride in itertools.count(1):
        powers = range(math.floor(first_power / stride), math.ceil(last_power / stride) + 1)
        yield [float(f"1e{power * stride}") for power in powers]
