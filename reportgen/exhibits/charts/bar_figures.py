"""Writes the figures of a bar chart. In a stack, each part's figure goes within it or, failing that, beside it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity
from reportgen.exhibits.charts.geometry import Rectangle
from reportgen.exhibits.charts.ink import WHITE, Ink, legible_colour, mix, text_colour_on
from reportgen.exhibits.charts.layout import LINE_HEIGHT, spread_apart
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.exhibits.charts.scales import is_printed_bare
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation

# Lengths are in points.
_PATCH_PALENESS = 0.88  # the share of white
_HAIRLINE = 0.3
_PADDING = 4
"""What a figure needs beyond its own width."""
_GAP_BESIDE = 2.5
"""Between a stack and a figure beside it."""
_REACH_PAST_AXIS = 2
"""How far the first stack's figures may reach towards the axis's labels."""


class BarSeries(NamedTuple):
    """One series, laid out as bars."""

    series: Quantity
    ink: Ink
    centres: Floats
    """Where each row's bar stands along the axis of keys."""
    boxes: Mapping[int, Rectangle]
    """The bar of each row that has a value."""


class _StackPart(NamedTuple):
    figure: str
    figure_width: float
    box: Rectangle
    ink: Ink

    @property
    def holds_figure(self) -> bool:
        return self.figure_width + _PADDING <= self.box.width and self.box.height >= LINE_HEIGHT - 1


def bar_value_text(value: float, series: Quantity, notation: Notation) -> str:
    """Print a value in a series' unit and decimals, or a dash if it is missing."""
    known_value = None if np.isnan(value) else float(value)
    return notation.scalar(known_value, series.unit, series.decimals, bare=is_printed_bare(series.unit))


def write_stack_figures(area: PlotArea, bar_series: Sequence[BarSeries], totals: Quantity, tops: Floats) -> None:
    """Write each stack's total beyond its top, and the figure of each of its parts that is not zero.

    Figures in some years and not others would look like gaps in the data. So unless every thin part of the upright
    stacks has room beside it, a series that is thin anywhere has no figures.
    """
    canvas = area.canvas
    parts_by_series = [_stack_parts(area, bars) for bars in bar_series]
    thin_parts = [part for parts in parts_by_series for part in parts.values() if not part.holds_figure]
    if not area.sideways and not all(_fits_beside(area, part) for part in thin_parts):
        parts_by_series = [parts for parts in parts_by_series if all(part.holds_figure for part in parts.values())]

    for row, total in enumerate(totals.data):
        total_label = canvas.wrap(bar_value_text(total, totals, canvas.notation), bold=True)
        area.write_beyond_bar(total_label, row, max(tops[row], 0), rising=True)
        stack = [parts[row] for parts in parts_by_series if row in parts]
        for part in stack:
            if part.holds_figure:
                _write_within(area, part)
        if not area.sideways:
            _write_beside(area, [part for part in stack if not part.holds_figure])


def _stack_parts(area: PlotArea, bars: BarSeries) -> dict[int, _StackPart]:
    """A series' part of each stack in which it is not zero."""
    parts = {}
    for row, box in bars.boxes.items():
        if value := bars.series.data[row]:
            figure = bar_value_text(value, bars.series, area.canvas.notation)
            parts[row] = _StackPart(figure, area.canvas.text_width(figure), box, bars.ink)
    return parts


def write_within_if_room(area: PlotArea, figure: str, box: Rectangle, ink: Ink) -> None:
    part = _StackPart(figure, area.canvas.text_width(figure), box, ink)
    if part.holds_figure:
        _write_within(area, part)


def with_hairline(box: Rectangle) -> Rectangle:
    """Trim a bar, so as to leave a hairline of paper between it and its neighbours."""
    trim_x = min(_HAIRLINE, box.width / 4)
    trim_y = min(_HAIRLINE, box.height / 4)
    return box.expand(x=-trim_x, y=-trim_y)


def _write_within(area: PlotArea, part: _StackPart) -> None:
    x, y = part.box.centre
    background = part.ink.colour
    if part.ink.hatch:  # among the stripes, a figure can be read only on a pale patch of its own
        background = mix(background, WHITE, _PATCH_PALENESS)
    text_box = area.canvas.write(part.figure, x, y, x_anchor="center", colour=text_colour_on(background))
    if part.ink.hatch:
        area.canvas.fill([text_box.expand(x=2, y=-0.3).corners], background)


def _fits_beside(area: PlotArea, part: _StackPart) -> bool:
    """Whether a figure to the left of its stack is clear of the axis, and plainly apart from the stack before."""
    start = part.box.left - _GAP_BESIDE - part.figure_width
    stack_before = part.box.right - area.slot
    return start >= max(area.box.left - _REACH_PAST_AXIS, stack_before + 2 * _GAP_BESIDE)


def _write_beside(area: PlotArea, thin_parts: Sequence[_StackPart]) -> None:
    """Write the figures of an upright stack's thin parts to its left, away from the leaders of the parts' names."""
    middles = [part.box.centre[1] for part in thin_parts]
    heights = [LINE_HEIGHT] * len(thin_parts)
    centres = spread_apart(middles, heights, start=area.box.top, end=area.box.bottom)
    for part, y in zip(thin_parts, centres, strict=True):
        start = part.box.left - _GAP_BESIDE - part.figure_width
        area.canvas.write(part.figure, start, y, colour=legible_colour(part.ink.colour))
