"""Draws a chart's axes, gridlines and titles, upright or sideways, and returns the area that is left for the data."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

from reportgen.exhibits.charts.geometry import CHART_WIDTH, Rectangle
from reportgen.exhibits.charts.ink import AXIS_LINE, BLACK, MUTED
from reportgen.exhibits.charts.layout import spread_apart
from reportgen.exhibits.charts.margins import MarginLabel, RightMargin, draw_overhead_labels
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.exhibits.charts.scales import AxisRange, AxisScale, ChartAxis, number_axis, slot_axis
from reportgen.units import Unit

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

# Lengths are in points.
_GAP_BELOW_TITLE = 12.5
_TICK_LENGTH = 3
_INSET_OF_END_TICKS = 5
_GAP_ABOVE_FOOT_LABELS = 5.5

_TALLEST_AREA = 560.0
_TALL_ROW = 30
_GAP_BETWEEN_ROWS = 2.5
_GAP_AFTER_NAMES = 8
_SHARES_OF_WIDTH_FOR_NAMES = (0.34, 0.42, 0.5)
_LARGEST_SHARE_FOR_END_LABELS = 0.36
_HEADROOM_BESIDE_OVERHEAD_LABELS = 15
"""Labels overhead take at least this height, which also serves as headroom for the margin beside them."""


class RightAxis(NamedTuple):
    """A second axis of values, up the right side."""

    axis: ChartAxis
    title: str


def draw_upright_axes(
    canvas: Canvas,
    *,
    value_axis: ChartAxis,
    make_key_axis: Callable[[float], ChartAxis],
    value_title: str,
    key_title: str = "",
    margin_labels: Sequence[MarginLabel] = (),
    overhead_labels: Sequence[MarginLabel] = (),
    height: float = 165,
    ticked: bool = True,
    right_axis: RightAxis | None = None,
) -> PlotArea:
    """Draw axes with values up the side and keys along the foot.

    ``make_key_axis`` is given the length of the foot, once that is known. ``margin_labels`` point at values from the
    right, and ``overhead_labels`` at keys from above. A foot that names bars is not ``ticked``.
    """
    # Across the page, the data have what is left between the values' labels and the margin.
    room_for_right_axis = right_axis.axis.widest_label + _TICK_LENGTH + 4 if right_axis else 0
    margin = RightMargin(canvas, margin_labels, indent=room_for_right_axis)
    left, right = _upright_edges(value_axis, margin)
    if right_axis:
        _write_two_titles(canvas, value_title, right_axis.title, right + room_for_right_axis)
    else:
        canvas.write(value_title, 0, canvas.bottom, y_anchor="top", colour=MUTED)
    inset = _INSET_OF_END_TICKS if ticked else 0
    key_axis = make_key_axis(right - left - 2 * inset)
    key_scale = AxisScale(key_axis, start=left + inset, end=right - inset)

    # Down the page, they start below any labels overhead, and are at least as tall as the margin's labels.
    if overhead_labels:
        top = draw_overhead_labels(canvas, overhead_labels, key_scale)
    else:
        top = canvas.bottom + _GAP_BELOW_TITLE
    bottom = top + max(height, margin.height)
    value_scale = AxisScale(value_axis, start=bottom, end=top)
    area = PlotArea(canvas, Rectangle(left, top, right, bottom), key_scale, value_scale)

    area.draw_gridlines()
    for tick in value_axis.ticks:
        canvas.write(tick.label, left - 4, value_scale.position(tick.value), x_anchor="right", colour=MUTED)
    if right_axis:
        _draw_right_axis(area.against(right_axis.axis))
    if ticked:
        _draw_foot_line(area)
    label_colour = MUTED if ticked else BLACK
    _write_foot_labels(area, key_scale, key_title, label_colour)
    margin.draw(area)
    return area


def upright_slot(canvas: Canvas, value_axis: ChartAxis, count: int, margin_labels: Sequence[MarginLabel] = ()) -> float:
    """Return the width that each of ``count`` names would have along the foot of upright axes. Nothing is drawn."""
    left, right = _upright_edges(value_axis, RightMargin(canvas, margin_labels))
    return (right - left) / count


def draw_sideways_axes(
    canvas: Canvas,
    *,
    names: Sequence[str],
    ends: AxisRange,
    unit: Unit,
    title: str,
    overhead_labels: Sequence[MarginLabel] = (),
    bold: Collection[int] = (),
    room_below_least: float = 0,
    room_above_greatest: float = 0,
    margin: float = 0,
    headroom: float = 1,
    row_height: float = 18,
    squeeze: bool = True,
) -> PlotArea:
    """Draw axes with a row for each name, and values along the foot.

    The two rooms are kept inside the area, for labels beyond the least and the greatest value. ``margin`` is kept to
    its right, with ``headroom`` above that. With ``squeeze``, rows are made shorter if that fits them on a page.
    """
    least_pitch = row_height
    if squeeze:
        least_pitch = min(row_height, _TALLEST_AREA / len(names))

    # Give the names more of the width until they stop making the rows tall.
    for share in _SHARES_OF_WIDTH_FOR_NAMES:
        room = share * (CHART_WIDTH - margin)
        labels = [canvas.wrap(name, room, bold=row in bold) for row, name in enumerate(names)]
        tallest_label = max(label.height for label in labels)
        pitch = max(least_pitch, tallest_label + _GAP_BETWEEN_ROWS)
        fits_page = pitch * len(names) <= _TALLEST_AREA
        if fits_page and pitch < max(row_height + 1, _TALL_ROW):
            break

    left = max(label.width for label in labels) + _GAP_AFTER_NAMES
    right = CHART_WIDTH - margin - 1
    most_room = (right - left) * _LARGEST_SHARE_FOR_END_LABELS
    left_inset = min(room_below_least, most_room)
    right_inset = min(room_above_greatest, most_room)
    value_axis = number_axis(canvas, ends, unit, length=right - left - left_inset - right_inset)
    value_scale = AxisScale(value_axis, start=left + left_inset, end=right - right_inset)

    if overhead_labels:
        canvas.bottom += max(0, headroom - _HEADROOM_BESIDE_OVERHEAD_LABELS)
        top = draw_overhead_labels(canvas, overhead_labels, value_scale, right=right)
    else:
        canvas.bottom += headroom
        top = canvas.bottom
    bottom = top + pitch * len(names)
    key_scale = AxisScale(slot_axis(len(names)), start=top, end=bottom)
    area = PlotArea(canvas, Rectangle(left, top, right, bottom), key_scale, value_scale, sideways=True)

    area.draw_gridlines()
    for row, label in enumerate(labels):
        canvas.write(label, 0, key_scale.position(row))
    _write_foot_labels(area, value_scale, title, MUTED)
    return area


def _upright_edges(value_axis: ChartAxis, margin: RightMargin) -> tuple[float, float]:
    left = value_axis.widest_label + 5
    right = CHART_WIDTH - margin.width
    return left, right


def _write_two_titles(canvas: Canvas, left_title: str, right_title: str, right: float) -> None:
    """Write each axis's title over its own side, in no more than its half of the width."""
    top = canvas.bottom
    room = right / 2 - 6
    canvas.write(canvas.wrap(left_title, room), 0, top, y_anchor="top", colour=MUTED)
    canvas.write(canvas.wrap(right_title, room), right, top, x_anchor="right", y_anchor="top", colour=MUTED)


def _draw_right_axis(area: PlotArea) -> None:
    """Draw a line up the right of an upright area, with a tick and a label for each of its values."""
    edge = area.box.right
    area.canvas.draw_rule(area.box._replace(left=edge), AXIS_LINE)
    tick_lines = []
    for tick in area.value_scale.axis.ticks:
        y = area.value_scale.position(tick.value)
        tick_lines.append([(edge, y), (edge + _TICK_LENGTH, y)])
        area.canvas.write(tick.label, edge + _TICK_LENGTH + 2, y, colour=MUTED)
    area.canvas.draw_lines(tick_lines, AXIS_LINE)


def _draw_foot_line(area: PlotArea) -> None:
    """Draw the line along the foot of an upright area, with a tick below it for each label."""
    foot = area.box.bottom
    area.canvas.draw_rule(area.box._replace(top=foot), AXIS_LINE, in_front=True)
    tick_lines = []
    for tick in area.key_scale.axis.ticks:
        x = area.key_scale.position(tick.value)
        tick_lines.append([(x, foot), (x, foot + _TICK_LENGTH)])
    area.canvas.draw_lines(tick_lines, AXIS_LINE)


def _write_foot_labels(area: PlotArea, scale: AxisScale, title: str, label_colour: str) -> None:
    """Write the labels along the foot, moving in any that would overhang the page, and the title below them."""
    canvas = area.canvas
    ticks = scale.axis.ticks
    positions = [scale.position(tick.value) for tick in ticks]
    widths = [tick.label.width + 2 for tick in ticks]
    centres = spread_apart(positions, widths, start=0, end=CHART_WIDTH)
    top = area.box.bottom + _GAP_ABOVE_FOOT_LABELS
    for tick, centre in zip(ticks, centres, strict=True):
        canvas.write(tick.label, centre, top, x_anchor="center", y_anchor="top", colour=label_colour)

    middle, _ = area.box.centre
    title_text = canvas.wrap(title, area.box.width)
    canvas.write(title_text, middle, canvas.bottom + 3, x_anchor="center", y_anchor="top", colour=MUTED)
