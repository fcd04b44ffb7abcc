"""The lines that a bar chart draws over its bars, against a second axis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Quantity
from reportgen.exhibits.charts.axes import RightAxis
from reportgen.exhibits.charts.checks import check_count
from reportgen.exhibits.charts.ink import BLACK, DASHES, MARKERS, Ink
from reportgen.exhibits.charts.line_drawing import LinePen
from reportgen.exhibits.charts.margins import MarginLabel
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.exhibits.charts.scales import ChartAxis
from reportgen.exhibits.charts.second_axis import SecondAxis, read_second_axis
from reportgen.faults import InputError

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas


@dataclass(frozen=True, eq=False)
class LinesOverBars:
    """Series on the bars' keys. The bars have the colours, so these are black, and differ in dashes and dots."""

    series: tuple[Quantity, ...]
    words: SecondAxis

    def named_series(self) -> list[Quantity]:
        return [replace(line, label=self.words.on_right(line.label)) for line in self.series]

    def right_axis(self, canvas: Canvas, left_axis: ChartAxis) -> RightAxis:
        return self.words.lay_out(canvas, self.series, left_axis)

    def margin_labels(
        self, bars_labels: Sequence[MarginLabel], left_axis: ChartAxis, right_axis: RightAxis
    ) -> list[MarginLabel]:
        """Add a label for the end of each line to those of the bars, and say in each which axis is its own."""
        labels = [self.words.label_on_left(label) for label in bars_labels]
        for line in self.series:
            last_row = int(np.flatnonzero(line.present)[-1])
            label = MarginLabel(line.label, line.data[last_row], bold=True, last_key=last_row)
            labels.append(self.words.label_on_right(label, left_axis, right_axis))
        return labels

    def draw(self, area: PlotArea) -> None:
        axis = self.right_axis(area.canvas, area.value_scale.axis).axis
        pen = LinePen(area.against(axis), places=np.arange(len(self.series[0].data), dtype=float))
        for turn, line in enumerate(self.series):
            ink = Ink(BLACK, width=1.3, dashes=DASHES[turn], marker=MARKERS[turn])
            pen.draw_line(line, ~line.present, ink, over_bars=True)


def read_lines_over_bars(
    series: Sequence[Quantity], right_label: object, sides: object, *, horizontal: bool | None
) -> LinesOverBars | None:
    """Check the series that ``right=`` gives a bar chart, if it gives any."""
    words = read_second_axis(series, right_label, sides)
    if words is None:
        return None
    if horizontal:
        raise InputError("bars that lie down cannot have a second axis", "Leave out horizontal= or right=.")
    check_count(len(series), "lines over its bars", most=len(DASHES))
    for line in series:
        if not line.present.any():
            raise InputError(f"{line.label or 'the series'} has no values", "Leave it out, or check its data.")
    return LinesOverBars(tuple(series), words)
