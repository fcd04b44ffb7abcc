"""The area within a chart's axes, which turns keys and values into places on the canvas."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from reportgen.exhibits.charts.geometry import Point, Rectangle
from reportgen.exhibits.charts.ink import AXIS_LINE, GRIDLINE, MUTED, REFERENCE_LINE, WHITE, Ink
from reportgen.exhibits.charts.layout import WrappedText
from reportgen.exhibits.charts.marks import ReferenceMark
from reportgen.exhibits.charts.scales import AxisScale, ChartAxis

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_SHADE_OPACITY = 0.12
_GAP_BESIDE_BAR = 3
_GAP_OVER_BAR = 1.5


@dataclass(frozen=True)
class PlotArea:
    """Where the data are drawn. Values run up it and keys along it or, if ``sideways``, values along and keys down."""

    canvas: Canvas
    box: Rectangle
    key_scale: AxisScale
    value_scale: AxisScale
    sideways: bool = False

    @property
    def slot(self) -> float:
        """The distance in points from one name to the next."""
        return abs(self.key_scale.position(1) - self.key_scale.position(0))

    def against(self, axis: ChartAxis) -> PlotArea:
        """Return the same area, with its values measured on another axis."""
        return replace(self, value_scale=replace(self.value_scale, axis=axis))

    def point(self, key: float, value: float) -> Point:
        key_position = self.key_scale.position(key)
        value_position = self.value_scale.position(value)
        if self.sideways:
            return value_position, key_position
        return key_position, value_position

    def bar(self, key: float, thickness: float, *, start: float, end: float) -> Rectangle:
        """Return the box of a bar from one value to another. Its thickness is a share of its slot."""
        corner = self.point(key - thickness / 2, start)
        opposite = self.point(key + thickness / 2, end)
        return Rectangle.between(corner, opposite)

    def write_beyond_bar(self, label: WrappedText, key: float, value: float, *, rising: bool) -> None:
        """Write a label just past the end of a bar, which is ``rising`` if it runs towards greater values."""
        x, y = self.point(key, value)
        if self.sideways and rising:
            self.canvas.write(label, x + _GAP_BESIDE_BAR, y, x_anchor="left")
        elif self.sideways:
            self.canvas.write(label, x - _GAP_BESIDE_BAR, y, x_anchor="right")
        elif rising:
            self.canvas.write(label, x, y - _GAP_OVER_BAR, x_anchor="center", y_anchor="bottom")
        else:
            self.canvas.write(label, x, y + _GAP_OVER_BAR, x_anchor="center", y_anchor="top")

    def draw_value_marks(
        self, marks: Sequence[ReferenceMark], ink: Ink = REFERENCE_LINE, *, over_bars: bool = False
    ) -> None:
        """Draw lines and shaded ranges across the area, at places on the axis of values."""
        for mark in marks:
            self._draw_mark(self._band(mark.low, mark.high), ink, over_bars=over_bars)

    def draw_key_marks(self, marks: Sequence[ReferenceMark], ink: Ink) -> None:
        """Draw lines and shaded ranges up an upright area, at places on the axis of keys."""
        for mark in marks:
            left = self.key_scale.position(mark.low)
            right = self.key_scale.position(mark.high)
            self._draw_mark(self.box._replace(left=left, right=right), ink)

    def draw_gridlines(self) -> None:
        for tick in self.value_scale.axis.ticks:
            ink = AXIS_LINE if tick.value == 0 else GRIDLINE
            self.canvas.draw_rule(self._band(tick.value, tick.value), ink)

    def draw_baseline(self) -> None:
        """Draw the line of zero, in front of the bars that stand on it."""
        self.canvas.draw_rule(self._band(0, 0), AXIS_LINE, in_front=True)

    def _band(self, low: float, high: float) -> Rectangle:
        """Return the whole breadth of the area between two values."""
        start, end = sorted((self.value_scale.position(low), self.value_scale.position(high)))
        if self.sideways:
            return self.box._replace(left=start, right=end)
        return self.box._replace(top=start, bottom=end)

    def _draw_mark(self, box: Rectangle, ink: Ink, *, over_bars: bool = False) -> None:
        """Shade a box, or draw it as a line if it has no breadth."""
        if box.width and box.height:
            self.canvas.fill([box.corners], MUTED, opacity=_SHADE_OPACITY, behind=True)
            return
        if over_bars:  # white between the dashes, so that the line shows on the darkest bar
            self.canvas.draw_rule(box, Ink(WHITE, ink.width), in_front=True)
        self.canvas.draw_rule(box, ink, in_front=True)
