"""A bar chart: bars alone, side by side or stacked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts.alt_text import chart_title, highlighted_first, join_sentences, spoken_list
from reportgen.exhibits.charts.axes import draw_sideways_axes, draw_upright_axes, upright_slot
from reportgen.exhibits.charts.bar_data import BarExtents, are_names, largest_first, stack_from
from reportgen.exhibits.charts.bar_figures import BarSeries, bar_value_text, with_hairline, write_stack_figures
from reportgen.exhibits.charts.bar_lines import LinesOverBars, read_lines_over_bars
from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.checks import check_count
from reportgen.exhibits.charts.ink import CONTEXT_GREY, Ink, fill_ink, legible_colour
from reportgen.exhibits.charts.keys import align_series, key_names, keys_of
from reportgen.exhibits.charts.layout import LINE_HEIGHT
from reportgen.exhibits.charts.margins import LegendEntry, MarginLabel, draw_legend, mark_labels
from reportgen.exhibits.charts.marks import ReferenceMark, describe_marks, mark_ends, read_marks
from reportgen.exhibits.charts.options import (
    apply_labels,
    find_highlighted_rows,
    most_decimals,
    read_decimals,
    read_flag,
    read_optional_flag,
    read_text,
)
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.exhibits.charts.scales import ChartAxis, axis_range, axis_title, category_axis, names_fit, number_axis
from reportgen.exhibits.charts.second_axis import read_series_by_side, with_room_for_right
from reportgen.exhibits.charts.series import series_table
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

MOST_ROWS = 45
"""How many named rows of a sideways chart fit on a page."""
_MOST_SERIES = 12
_MOST_BARS = 300
_MOST_NAMED_BARS = 120
_FEWEST_ROWS_TO_RANK = 4

# How much of a key's slot its bars fill.
_SHARE_FOR_ONE_BAR = 0.66
_SHARE_FOR_SEVERAL_BARS = 0.78

# Lengths are in points.
_THICKEST_BAR = 52.0
_GAP_BETWEEN_FIGURES = 2


@dataclass(frozen=True, eq=False)
class BarChart(Chart):
    """Series on one set of keys."""

    noun: ClassVar[str] = "Bar chart"
    """What the alt text calls it."""

    series: tuple[Quantity, ...]
    stacked: bool
    horizontal: bool | None
    """``None`` leaves it to the length of the names."""
    values: bool
    """Whether each bar's figure is written, where there is room."""
    marks: tuple[ReferenceMark, ...]
    highlight: tuple[int, ...]
    axis_label: str
    total_label: str = "Total"
    lines: LinesOverBars | None = None

    @classmethod
    def of(
        cls,
        *data: Table | Quantity,
        x: object = None,
        y: object = None,
        group: object = None,
        labels: object = None,
        stacked: object = False,
        horizontal: object = None,
        values: object = None,
        sort: object = False,
        reference: object = None,
        shade: object = None,
        highlight: object = None,
        decimals: object = None,
        axis_label: object = None,
        right: object = None,
        right_label: object = None,
        sides: object = None,
    ) -> BarChart:
        """Check a template's data and options, and make the chart. The template author's guide describes each."""
        on_left, on_right = read_series_by_side(data, x=x, y=y, group=group, right=right)
        bar_count = len(on_left)
        columns = align_series(apply_labels(on_left + on_right, labels))
        is_stacked = read_flag(stacked, "stacked") and bar_count > 1
        if read_flag(sort, "sort"):
            order = largest_first(columns[:bar_count], stacked=is_stacked)
            columns = [column.take(order) for column in columns]
        series = columns[:bar_count]
        unit = series[0].unit
        places = read_decimals(decimals, most_decimals(series))
        series = [replace(column, unit=unit, decimals=places) for column in series]

        is_horizontal = read_optional_flag(horizontal, "horizontal")
        lines = read_lines_over_bars(columns[bar_count:], right_label, sides, horizontal=is_horizontal)
        if lines:
            is_horizontal = False
        check_size(series, stacked=is_stacked, horizontal=is_horizontal)
        first = series[0]
        usual_axis_label = first.label if len(series) == 1 else ""
        if values is None:  # a line would run through the figures
            values = lines is None
        return cls(
            series=tuple(series),
            stacked=is_stacked,
            horizontal=is_horizontal,
            values=read_flag(values, "values"),
            marks=read_marks(reference, shade, first),
            highlight=find_highlighted_rows(highlight, keys_of(first)),
            axis_label=read_text(axis_label, "axis_label", usual_axis_label),
            lines=lines,
        )

    @property
    def totals(self) -> Quantity:
        """The sum of the series, missing wherever a part is: a sum of some of the parts is not the total."""
        return replace(self.series[0], data=self._matrix.sum(axis=0), label=self.total_label)

    @property
    def _matrix(self) -> Floats:
        """The values, with a row for each series and a column for each key."""
        return np.array([series.data for series in self.series])

    @property
    def _columns(self) -> list[Quantity]:
        """The series, their total if they are stacked, and any lines."""
        columns = list(self.series)
        if self.stacked:
            columns.append(self.totals)
        if self.lines:
            columns += self.lines.named_series()
        return columns

    def data(self) -> Table:
        return series_table(self._columns)

    def describe(self, notation: Notation) -> str:
        first = self.series[0]
        names = key_names(keys_of(first), notation)
        columns = self._columns
        rows = [_describe_row(name, columns, row, notation) for row, name in enumerate(names)]

        sizes = self.totals.data if self.stacked else first.data
        extremes = ""
        if len(names) >= _FEWEST_ROWS_TO_RANK and not np.isnan(sizes).all():
            highest = rows[np.nanargmax(sizes)]
            lowest = rows[np.nanargmin(sizes)]
            extremes = notation.say("Highest: {1}; lowest: {2}", highest, lowest)
        return join_sentences(
            chart_title(self.noun, self.axis_label, notation),
            extremes,
            spoken_list([rows[row] for row in highlighted_first(len(rows), self.highlight)], notation),
            describe_marks(self.marks, notation, first.unit),
        )

    def draw(self, canvas: Canvas) -> None:
        extents = self._extents()
        area, inks = self._draw_axes(canvas, extents)
        thickness = self._thickness(area)
        bar_series = self._lay_out_bars(area, extents, inks, thickness)
        for bars in bar_series:
            self._draw_bars(canvas, bars)
        area.draw_baseline()
        if self.lines:
            self.lines.draw(area)
        area.draw_value_marks(self.marks, over_bars=True)

        if not self._figures_fit(area, thickness):
            return
        if self.stacked:
            tops = extents.ends.max(axis=0)
            write_stack_figures(area, bar_series, self.totals, tops)
        else:
            for bars in bar_series:
                self._write_figures(area, bars)

    def _extents(self) -> BarExtents:
        """Work out where each bar starts and ends. In a stack, negative parts hang below zero."""
        values = np.nan_to_num(self._matrix)
        if not self.stacked:
            return BarExtents(starts=np.zeros_like(values), ends=values)
        return stack_from(0, values)

    def _draw_axes(self, canvas: Canvas, extents: BarExtents) -> tuple[PlotArea, list[Ink]]:
        """Decide which way the bars lie, draw the legend and axes, and return the area and the ink of each series."""
        unit = self.series[0].unit
        names = key_names(keys_of(self.series[0]), canvas.notation)
        title = axis_title(self.axis_label, unit)
        reference_labels = mark_labels(self.marks, unit, canvas.notation)
        reach = np.concatenate([extents.ends.ravel(), [0], mark_ends(self.marks)])

        # The figure of a negative bar hangs beyond it, and needs room there.
        lowest_end = extents.ends.min()
        has_hanging_figure = lowest_end < 0 and not self.stacked
        floor = 0
        if has_hanging_figure:
            floor = lowest_end - 0.1 * np.ptp(reach)
        upright_axis = number_axis(canvas, axis_range(np.append(reach, floor), unit), unit)
        margin_labels = self._stack_labels(canvas.palette, extents) + reference_labels
        right_axis = None
        if self.lines:
            upright_axis = with_room_for_right(canvas, upright_axis, unit, self.lines.series)
            right_axis = self.lines.right_axis(canvas, upright_axis)
            margin_labels = self.lines.margin_labels(margin_labels, upright_axis, right_axis)
        sideways = self._lies_sideways(canvas, names, upright_axis, margin_labels)

        # An upright stack has its parts named in the margin. Other series need hatching and a legend.
        named_in_margin = self.stacked and not sideways
        inks = [fill_ink(canvas.palette, index, hatched=not named_in_margin) for index in range(len(self.series))]
        if (len(self.series) > 1 or self.lines) and not named_in_margin:
            entries = [LegendEntry(series.label, ink) for series, ink in zip(self.series, inks, strict=True)]
            if self.lines:
                entries = [LegendEntry(self.lines.words.on_left(text), ink) for text, ink in entries]
            draw_legend(canvas, entries)

        if sideways:
            figure_room = 6 + self._widest_figure(canvas)
            area = draw_sideways_axes(
                canvas,
                names=names,
                ends=axis_range(reach, unit),
                unit=unit,
                title=title,
                overhead_labels=reference_labels,
                bold=self.highlight,
                room_below_least=figure_room if has_hanging_figure else 0,
                room_above_greatest=figure_room,
                row_height=22 if self.stacked else max(17, 14 * len(self.series)),
            )
        else:
            area = draw_upright_axes(
                canvas,
                value_axis=upright_axis,
                make_key_axis=partial(category_axis, canvas, names, bold=self.highlight),
                value_title=title,
                margin_labels=margin_labels,
                height=190 if self.stacked else 155,
                ticked=False,
                right_axis=right_axis,
            )
        return area, inks

    def _stack_labels(self, palette: Sequence[str], extents: BarExtents) -> list[MarginLabel]:
        """Name each part of the last stack, level with its middle. Bars that are not stacked have no such labels."""
        if not self.stacked:
            return []
        middles = (extents.starts[:, -1] + extents.ends[:, -1]) / 2
        labels = []
        for index, series in enumerate(self.series):
            colour = legible_colour(fill_ink(palette, index).colour)
            labels.append(MarginLabel(series.label, middles[index], colour, bold=True))
        return labels

    def _lies_sideways(
        self, canvas: Canvas, names: Sequence[str], upright_axis: ChartAxis, margin_labels: Sequence[MarginLabel]
    ) -> bool:
        """Unless the author chose, named bars lie sideways if their names or totals would not fit upright."""
        if self.horizontal is not None:
            return self.horizontal
        if not are_names(self.series[0]):
            return False
        slot = upright_slot(canvas, upright_axis, len(names), margin_labels)
        shows_totals = self.stacked and self.values
        if shows_totals and self._widest_figure(canvas) + _GAP_BETWEEN_FIGURES > slot:
            return True
        return not names_fit(canvas, names, slot)

    @property
    def _bars_abreast(self) -> int:
        """How many bars stand side by side at each key."""
        return 1 if self.stacked else len(self.series)

    def _thickness(self, area: PlotArea) -> float:
        """Return the thickness of one bar, as a share of a key's slot."""
        share = _SHARE_FOR_ONE_BAR
        if self._bars_abreast > 1:
            share = _SHARE_FOR_SEVERAL_BARS / self._bars_abreast
        return min(share, _THICKEST_BAR / area.slot)

    def _lay_out_bars(
        self, area: PlotArea, extents: BarExtents, inks: Sequence[Ink], thickness: float
    ) -> list[BarSeries]:
        bar_series = []
        for index, series in enumerate(self.series):
            bars_from_middle = 0.0
            if not self.stacked:
                bars_from_middle = index - (len(self.series) - 1) / 2
            centres = np.arange(len(series.data), dtype=np.float64) + bars_from_middle * thickness
            starts = extents.starts[index]
            ends = extents.ends[index]
            boxes = {}
            for row in np.flatnonzero(series.present).tolist():
                boxes[row] = area.bar(centres[row], thickness, start=starts[row], end=ends[row])
            bar_series.append(BarSeries(series, inks[index], centres, boxes))
        return bar_series

    def _draw_bars(self, canvas: Canvas, bars: BarSeries) -> None:
        """Draw one series. If it is the only one and some rows are highlighted, the others are grey."""
        if len(self.series) > 1:
            boxes = [with_hairline(box) for box in bars.boxes.values()]
        elif self.highlight:
            context = [box for row, box in bars.boxes.items() if row not in self.highlight]
            canvas.draw_bars(context, Ink(CONTEXT_GREY))
            boxes = [box for row, box in bars.boxes.items() if row in self.highlight]
        else:
            boxes = list(bars.boxes.values())
        canvas.draw_bars(boxes, bars.ink)

    def _widest_figure(self, canvas: Canvas) -> float:
        """Measure the widest of the figures that stand beyond the ends of bars."""
        values = self.totals.data if self.stacked else self._matrix.ravel()
        figures = [bar_value_text(value, self.series[0], canvas.notation) for value in values]
        return max(canvas.text_width(figure, bold=True) for figure in figures)

    def _figures_fit(self, area: PlotArea, thickness: float) -> bool:
        """Whether figures are wanted, and those of neighbouring bars would stand clear of each other."""
        if not self.values:
            return False
        pitch = area.slot
        if self._bars_abreast > 1:
            pitch *= thickness
        if area.sideways:
            return pitch >= LINE_HEIGHT - 0.3
        return pitch >= self._widest_figure(area.canvas) + _GAP_BETWEEN_FIGURES

    def _write_figures(self, area: PlotArea, bars: BarSeries) -> None:
        """Write each bar's figure beyond its end. A missing value has a dash at the baseline."""
        canvas = area.canvas
        values = bars.series.data
        for row, end in enumerate(np.nan_to_num(values)):
            figure = bar_value_text(values[row], bars.series, canvas.notation)
            label = canvas.wrap(figure, bold=row in self.highlight)
            area.write_beyond_bar(label, bars.centres[row], end, rising=end >= 0)


def check_size(series: Sequence[Quantity], *, stacked: bool, horizontal: bool | None) -> None:
    """Refuse more series, rows or bars than can be read."""
    keys = keys_of(series[0])
    has_names = are_names(series[0])
    check_count(len(series), "series", most=_MOST_SERIES)

    row_count = len(keys.data)
    may_lie_sideways = has_names if horizontal is None else horizontal
    most_rows = MOST_ROWS if may_lie_sideways else _MOST_BARS
    check_count(row_count, "rows", most=most_rows)

    bar_count = row_count if stacked else row_count * len(series)
    most_bars = _MOST_NAMED_BARS if has_names else _MOST_BARS
    check_count(bar_count, "bars", most=most_bars)


def _describe_row(name: str, columns: Sequence[Quantity], row: int, notation: Notation) -> str:
    if len(columns) == 1:
        return f"{name} {notation.show(columns[0].take(row))}"
    figures = [f"{column.label} {notation.show(column.take(row))}" for column in columns]
    return f"{name}: {', '.join(figures)}"
