"""What stands in the margins to name the data: the legend, and labels with lines that lead to what they name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from reportgen.exhibits.charts.geometry import CHART_WIDTH, Rectangle
from reportgen.exhibits.charts.ink import BLACK, LEADER_LINE, Ink
from reportgen.exhibits.charts.layout import WrappedText, spread_apart
from reportgen.exhibits.charts.marks import ReferenceMark
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.exhibits.charts.scales import AxisScale
from reportgen.notation import Notation
from reportgen.units import Unit

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

MIDDLE_OF_LOWER_CASE = 5.3
"""How far below the top of a line of text a symbol is centred, to stand level with the letters."""

# Lengths are in points. The legend:
_SWATCH_WIDTH = 14
_SWATCH_AND_GAP = 18
_GAP_BETWEEN_ENTRIES = 12
_GAP_BELOW_LEGEND = 7

# Labels in the right margin:
_USUAL_MARGIN_ROOM = 105.0
_MARGIN_WIDENINGS = (1, 1.3, 1.6)
_TALLEST_STACK_OF_LABELS = 230
_GAP_BETWEEN_MARGIN_LABELS = 1.5
_MOST_LETTERS_BESIDE_FIGURES = 6
_MARGIN_WITHOUT_LEADERS = 4
_SHORTEST_LEADER = 12
_LONGEST_LEADER = 38
_LARGEST_MOVE_WITHOUT_LEADER = 2
_DOTTED_LEADER = replace(LEADER_LINE, dashes=(0.8, 1.6))

# Labels overhead:
_WIDEST_OVERHEAD_LABEL = 120
_GAP_BETWEEN_OVERHEAD_LABELS = 7


class LegendEntry(NamedTuple):
    """A name in the legend, and the ink that it names."""

    text: str
    ink: Ink


@dataclass(frozen=True)
class MarginLabel:
    """A label in a margin, pointing at a value on the axis beside it."""

    text: str
    value: float
    colour: str = BLACK
    bold: bool = False
    last_key: float | None = None
    """Where along the other axis the thing labelled ends, if short of the margin."""
    figures: str = ""
    """What follows the text."""

    def wrap(self, canvas: Canvas, room: float, *, figures_below: bool) -> WrappedText:
        """Set the text and figures on one line. If asked, or if they do not fit, the figures start a new line."""
        together = canvas.wrap(f"{self.text} {self.figures}", room, bold=self.bold)
        if len(together.lines) == 1 and not figures_below:
            return together
        text = canvas.wrap(self.text, room, bold=self.bold)
        figures = canvas.wrap(self.figures, room, bold=self.bold)
        return WrappedText(text.lines + figures.lines, max(text.width, figures.width), self.bold)


def mark_labels(marks: Sequence[ReferenceMark], unit: Unit, notation: Notation) -> list[MarginLabel]:
    """Label each reference line or shaded range with its name and its figures."""
    return [MarginLabel(mark.label, mark.middle, figures=mark.figures(notation, unit)) for mark in marks]


def draw_legend(canvas: Canvas, entries: Sequence[LegendEntry]) -> None:
    """Draw a legend across the top of the chart, in as many rows as it needs."""
    if not entries:
        return
    left = 0.0
    top = canvas.bottom
    for entry in entries:
        text = canvas.wrap(entry.text, CHART_WIDTH - 20)
        overflows = left + _SWATCH_AND_GAP + text.width > CHART_WIDTH
        if left and overflows:
            left = 0.0
            top = canvas.bottom + 3
        _draw_swatch(canvas, entry.ink, left, top)
        text_box = canvas.write(text, left + _SWATCH_AND_GAP, top, y_anchor="top")
        left = text_box.right + _GAP_BETWEEN_ENTRIES
    canvas.bottom += _GAP_BELOW_LEGEND


def _draw_swatch(canvas: Canvas, ink: Ink, left: float, top: float) -> None:
    """Show an ink that has a marker as a dot, one that has dashes as a line, and any other as a bar."""
    right = left + _SWATCH_WIDTH
    middle = top + MIDDLE_OF_LOWER_CASE
    if ink.marker:
        canvas.draw_dots([(left + _SWATCH_WIDTH / 2, middle)], ink, size=6)
    elif ink.dashes:
        canvas.draw_lines([[(left, middle), (right, middle)]], ink)
    else:
        canvas.draw_bars([Rectangle(left, top + 1, right, top + 9.5)], ink)


class RightMargin:
    """The labels to the right of an upright chart. They are measured first, since the data get the room left over."""

    def __init__(self, canvas: Canvas, labels: Sequence[MarginLabel], indent: float = 0) -> None:
        self._labels = labels
        self._indent = indent
        """The room that is left beside the data for a second axis."""
        self._texts = _wrap_margin_labels(canvas, labels)
        self._heights = [text.height + _GAP_BETWEEN_MARGIN_LABELS for text in self._texts]
        # The more labels fan out, the longer their leaders must be to be told apart.
        extra_length = 2.5 * max(0, len(labels) - 4)
        self._leader_length = min(_SHORTEST_LEADER + extra_length, _LONGEST_LEADER)

    @property
    def width(self) -> float:
        widths = [text.width + self._leader_length + 1 for text in self._texts]
        return self._indent + max(widths, default=_MARGIN_WITHOUT_LEADERS)

    @property
    def height(self) -> float:
        return sum(self._heights)

    def draw(self, area: PlotArea) -> None:
        """Write each label as near as may be to the level of its value, with a line that leads to that level."""
        canvas = area.canvas
        edge = area.box.right + self._indent
        levels = [area.value_scale.position(label.value) for label in self._labels]
        centres = spread_apart(levels, self._heights, start=area.box.top - 5, end=area.box.bottom + 4)

        leaders = []
        for label, text, level, centre in zip(self._labels, self._texts, levels, centres, strict=True):
            if label.last_key is not None:
                _draw_dots_to_margin(area, label.last_key, level)

            # A lone label that stands level with its value needs no leader.
            if len(self._labels) == 1 and abs(centre - level) <= _LARGEST_MOVE_WITHOUT_LEADER:
                left = edge + _MARGIN_WITHOUT_LEADERS
            else:
                left = edge + self._leader_length
                leaders.append([(edge + 1, level), (edge + 3, level), (left - 2.5, centre)])
            canvas.write(text, left, centre, colour=label.colour)
        canvas.draw_lines(leaders, LEADER_LINE)


def _wrap_margin_labels(canvas: Canvas, labels: Sequence[MarginLabel]) -> list[WrappedText]:
    """Wrap labels to the usual margin, or to a wider one if they would otherwise stand too tall."""
    for widening in _MARGIN_WIDENINGS:
        room = widening * _USUAL_MARGIN_ROOM
        texts = []
        for label in labels:
            is_long = len(label.text) > _MOST_LETTERS_BESIDE_FIGURES
            texts.append(label.wrap(canvas, room, figures_below=is_long))
        if sum(text.height for text in texts) < _TALLEST_STACK_OF_LABELS:
            break
    return texts


def _draw_dots_to_margin(area: PlotArea, last_key: float, level: float) -> None:
    """Carry a line that stops well short of the margin on to its label, with dots."""
    line_end = area.key_scale.position(last_key)
    edge = area.box.right
    if edge - line_end > _SHORTEST_LEADER:
        area.canvas.draw_rule(Rectangle(line_end + 3, level, edge, level), _DOTTED_LEADER)


def draw_overhead_labels(
    canvas: Canvas, labels: Sequence[MarginLabel], scale: AxisScale, *, right: float = CHART_WIDTH
) -> float:
    """Write labels side by side, each led down to its place on a scale. Return where the plot area can start."""
    room = min(_WIDEST_OVERHEAD_LABEL, right / len(labels) - _GAP_BETWEEN_OVERHEAD_LABELS)
    texts = [label.wrap(canvas, room, figures_below=len(labels) > 1) for label in labels]
    targets = [scale.position(label.value) for label in labels]
    widths = [text.width + _GAP_BETWEEN_OVERHEAD_LABELS for text in texts]
    centres = spread_apart(targets, widths, start=-3, end=right + 3)

    text_top = canvas.bottom
    if text_top:  # there is a title or a legend to keep clear of
        text_top += 3
    text_foot = text_top + max(text.height for text in texts)

    # The further a label has been moved, the more height its leader is given to slope across.
    longest_move = max(abs(centre - target) for centre, target in zip(centres, targets, strict=True))
    area_top = text_foot + 5 + min(longest_move / 3, 14)

    leaders = []
    for label, text, centre, target in zip(labels, texts, centres, targets, strict=True):
        canvas.write(text, centre, text_foot, x_anchor="center", y_anchor="bottom", colour=label.colour)
        leaders.append([(centre, text_foot + 1), (target, area_top - 2), (target, area_top)])
    canvas.draw_lines(leaders, LEADER_LINE)
    return area_top
