"""A line chart: series over time, or against any other key."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts.alt_text import chart_title, highlighted_first, join_sentences, spoken_list
from reportgen.exhibits.charts.axes import RightAxis, draw_upright_axes
from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.checks import check_count
from reportgen.exhibits.charts.ink import CONTEXT_GREY, MUTED, Ink, legible_colour
from reportgen.exhibits.charts.keys import align_series, are_years, key_names, key_numbers, keys_of, printed_unit
from reportgen.exhibits.charts.line_data import cut_to_window, keys_of_blanks, read_band_edges, read_events
from reportgen.exhibits.charts.line_drawing import LinePen, coloured_ink, describe_course
from reportgen.exhibits.charts.log_scale import check_positive, log_axis, log_title, read_log
from reportgen.exhibits.charts.margins import MarginLabel, mark_labels
from reportgen.exhibits.charts.marks import ReferenceMark, check_mark_count, describe_marks, mark_ends, read_marks
from reportgen.exhibits.charts.options import (
    apply_labels,
    find_positions,
    read_axis_value,
    read_decimals,
    read_flag,
    read_list,
    read_text,
)
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.exhibits.charts.scales import ChartAxis, axis_range, axis_title, category_axis, date_axis, number_axis
from reportgen.exhibits.charts.second_axis import SecondAxis, read_second_axis, read_series_by_side, with_room_for_right
from reportgen.exhibits.charts.series import series_table
from reportgen.finance.arrays import Flags
from reportgen.notation import Notation
from reportgen.units import TEXT

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_MOST_LINES = 200
_MOST_COLOURED_LINES = 8
_MOST_NAMED_LINES = 20
_CONTEXT_LINE = Ink(CONTEXT_GREY, width=0.8)
_EVENT_LINE = Ink(MUTED, width=0.6, dashes=(1.5, 1.5))


class ShadedBand(NamedTuple):
    """The edges of the shading about a line."""

    low: Quantity
    high: Quantity


@dataclass(frozen=True, eq=False)
class LineChart(Chart):
    """Series on one sorted set of keys."""

    series: tuple[Quantity, ...]
    blanks: tuple[Flags, ...]
    """For each series, the keys at which its own data has an empty cell, as against no row."""
    bands: tuple[ShadedBand, ...]
    """One for each series on the left, or none at all."""
    marks: tuple[ReferenceMark, ...]
    events: tuple[ReferenceMark, ...]
    """Moments and periods marked along the keys."""
    highlight: tuple[int, ...]
    include: tuple[float, ...]
    """Values that the axis must take in, such as zero."""
    step: bool
    """Whether each value holds level until the next."""
    gaps: bool
    """Whether a line stops where its data do."""
    x_label: str
    y_label: str
    others_label: str
    """What grey lines are called when there are too many to name."""
    log: str = ""
    """What the left axis's title says of its log scale; empty if it has a plain one."""
    second_axis: SecondAxis | None = None
    right_count: int = 0
    """How many of the series, the last ones, are on the second axis."""

    @classmethod
    def of(
        cls,
        *data: Table | Quantity,
        x: object = None,
        y: object = None,
        group: object = None,
        labels: object = None,
        low: object = None,
        high: object = None,
        start: object = None,
        end: object = None,
        reference: object = None,
        shade: object = None,
        events: object = None,
        highlight: object = None,
        include: object = None,
        step: object = False,
        gaps: object = True,
        decimals: object = None,
        x_label: object = None,
        y_label: object = None,
        others_label: object = None,
        log: object = False,
        right: object = None,
        right_label: object = None,
        sides: object = None,
    ) -> LineChart:
        """Check a template's data and options, and make the chart. The template author's guide describes each."""
        band_columns = []
        if y is None:
            band_columns = read_list(low) + read_list(high)
        on_left, on_right = read_series_by_side(data, x=x, y=y, group=group, right=right, besides=band_columns)
        lines = on_left + on_right
        check_count(len(lines), "series", most=_MOST_LINES)
        check_count(len(read_list(highlight)), "highlighted lines", most=_MOST_COLOURED_LINES)
        lines = apply_labels(lines, labels)
        left_count = len(on_left)
        edges = read_band_edges(data, lines[:left_count], x=x, group=group, low=low, high=high)

        # The lines and their bands' edges are aligned and cut together, and then taken apart again.
        count = len(lines)
        blank_keys = [keys_of_blanks(line) for line in lines]
        columns = cut_to_window(align_series(lines + edges), line_count=count, start=start, end=end)
        on_left = [replace(line, decimals=read_decimals(decimals, line.decimals)) for line in columns[:left_count]]
        on_right = columns[left_count:count]
        lines = on_left + on_right
        low_edges = columns[count : count + left_count]
        high_edges = columns[count + left_count :]

        first = lines[0]
        keys = keys_of(first)
        event_marks = read_events(events, keys)
        marks = read_marks(reference, shade, first)
        check_mark_count(event_marks)
        included = tuple(read_axis_value(value, "include", first) for value in read_list(include))
        log_words = read_log(log, "log")
        if log_words:
            check_positive(on_left + low_edges + high_edges, [*mark_ends(marks), *included], "log")
        second_axis = read_second_axis(on_right, right_label, sides)
        if second_axis:
            check_count(count, "lines on two axes", most=_MOST_COLOURED_LINES)

        keys_need_title = keys.unit.numeric and not are_years(keys)
        usual_x_label = keys.label if keys_need_title else ""
        usual_y_label = first.label if left_count == 1 else ""
        usual_others_label = "All series" if highlight is None else "Others"
        return cls(
            series=tuple(lines),
            blanks=tuple(np.isin(keys.data, own_keys) for own_keys in blank_keys),
            bands=tuple(map(ShadedBand, low_edges, high_edges)),
            marks=marks,
            events=event_marks,
            highlight=find_positions(highlight, [line.label for line in lines]),
            include=included,
            step=read_flag(step, "step"),
            gaps=read_flag(gaps, "gaps"),
            x_label=read_text(x_label, "x_label", usual_x_label),
            y_label=read_text(y_label, "y_label", usual_y_label),
            others_label=read_text(others_label, "others_label", usual_others_label),
            log=log_words,
            second_axis=second_axis,
            right_count=len(on_right),
        )

    @property
    def keys(self) -> Quantity:
        return keys_of(self.series[0])

    @property
    def _left_count(self) -> int:
        return len(self.series) - self.right_count

    @property
    def _columns(self) -> list[Quantity]:
        """The lines, and then the edges of each band."""
        columns = list(self.series)
        for band in self.bands:
            columns.extend(band)
        return columns

    def data(self) -> Table:
        return series_table(self._columns)

    def describe(self, notation: Notation) -> str:
        say = notation.say
        if len(self.series) == 1:
            subject = self.y_label or self.series[0].label or say("one series")
        else:
            subject = say("{1} series", len(self.series))
        title = chart_title("Line chart", subject, notation)
        if self.bands:
            title = say("{1}, with a shaded band about each line", title)
        title = log_title(title, self.log)

        courses = []
        for index in highlighted_first(len(self.series), self.highlight):
            series = self.series[index]
            if self.second_axis and index >= self._left_count:
                series = replace(series, label=self.second_axis.on_right(series.label))
            courses.append(describe_course(series, notation))
        return join_sentences(
            title, spoken_list(courses, notation), describe_marks(self.marks, notation, self.series[0].unit)
        )

    def draw(self, canvas: Canvas) -> None:
        inks = self._inks(canvas.palette)
        left_axis = self._left_axis(canvas)
        right_axis = None
        if self.second_axis:
            right_axis = self.second_axis.lay_out(canvas, self.series[self._left_count :], left_axis)
        area = self._draw_axes(canvas, inks, left_axis, right_axis)
        area.draw_value_marks(self.marks)
        area.draw_key_marks(self.events, _EVENT_LINE)

        pen = LinePen(area, key_numbers(self.keys), self.keys.unit.kind == "date", self.step, self.gaps)
        pens = [pen] * self._left_count
        if right_axis:
            pens += [replace(pen, area=area.against(right_axis.axis))] * self.right_count
        for band, blanks, ink in zip(self.bands, self.blanks, inks, strict=False):
            pen.draw_band(band.low, band.high, blanks, ink)

        # Grey lines go at the back, and the first series at the front.
        back_to_front = sorted(range(len(inks)), key=lambda index: (inks[index].colour != CONTEXT_GREY, -index))
        for index in back_to_front:
            pens[index].draw_line(self.series[index], self.blanks[index], inks[index])

    def _inks(self, palette: Sequence[str]) -> list[Ink]:
        """Colour the highlighted lines or, if none is, all of them unless they are too many. The rest are grey."""
        count = len(self.series)
        coloured: Sequence[int] = self.highlight
        if not coloured and count <= _MOST_COLOURED_LINES:
            coloured = range(count)
        inks = [_CONTEXT_LINE] * count
        for turn, index in enumerate(coloured):
            inks[index] = coloured_ink(self.series[index], palette, turn)
        return inks

    def _left_axis(self, canvas: Canvas) -> ChartAxis:
        unit = self.series[0].unit
        plotted = [column.data for column in self.series[: self._left_count]]
        plotted += [edge.data for band in self.bands for edge in band]
        extent = np.concatenate([*plotted, mark_ends(self.marks), self.include])
        if self.log:
            return log_axis(canvas, extent, unit)
        axis = number_axis(canvas, axis_range(extent, unit), unit)
        if self.second_axis:
            return with_room_for_right(canvas, axis, unit, self.series[self._left_count :])
        return axis

    def _draw_axes(
        self, canvas: Canvas, inks: Sequence[Ink], left_axis: ChartAxis, right_axis: RightAxis | None
    ) -> PlotArea:
        unit = self.series[0].unit
        labels = self._end_labels(inks, canvas.notation) + mark_labels(self.marks, unit, canvas.notation)
        if self.second_axis and right_axis:
            for index, label in enumerate(labels):
                if self._left_count <= index < len(self.series):
                    labels[index] = self.second_axis.label_on_right(label, left_axis, right_axis)
                else:
                    labels[index] = self.second_axis.label_on_left(label)
        key_title = axis_title(self.x_label, self.keys.unit) if self.x_label else ""
        return draw_upright_axes(
            canvas,
            value_axis=left_axis,
            right_axis=right_axis,
            make_key_axis=partial(self._key_axis, canvas),
            value_title=log_title(axis_title(self.y_label, unit), self.log),
            key_title=key_title,
            margin_labels=labels,
            overhead_labels=[MarginLabel(event.label, event.middle, MUTED) for event in self.events if event.label],
        )

    def _key_axis(self, canvas: Canvas, length: float) -> ChartAxis:
        keys = self.keys
        if keys.unit == TEXT:
            return category_axis(canvas, key_names(keys, canvas.notation), length)
        numbers = key_numbers(keys)
        extent = np.concatenate([numbers, mark_ends(self.events)])
        if keys.unit.kind == "date":
            return date_axis(canvas, extent.min(), extent.max(), keys.period, length)
        unit = printed_unit(keys)
        whole = bool((numbers % 1 == 0).all()) and not unit.scale
        return number_axis(canvas, axis_range(extent, unit), unit, length=length, whole=whole)

    def _end_labels(self, inks: Sequence[Ink], notation: Notation) -> list[MarginLabel]:
        """Label the end of each line. Where there are too many to name, the grey ones share a label."""
        most_named = _MOST_COLOURED_LINES if self.highlight else _MOST_NAMED_LINES
        numbers = key_numbers(self.keys)
        labels = []
        unnamed_ends = []
        for series, ink in zip(self.series, inks, strict=True):
            last_row = int(np.flatnonzero(series.present)[-1])
            last_value = series.data[last_row]
            is_grey = ink.colour == CONTEXT_GREY
            if is_grey and len(self.series) > most_named:
                unnamed_ends.append(last_value)
                continue

            text = series.label
            if len(self.series) == 1:  # a lone line is named by the axis, so it shows its last value
                text = notation.show(series.take(last_row))
            colour = MUTED if is_grey else legible_colour(ink.colour)
            labels.append(MarginLabel(text, last_value, colour, bold=not is_grey, last_key=numbers[last_row]))

        if unnamed_ends:
            labels.append(MarginLabel(self.others_label, float(np.median(unnamed_ends)), MUTED))
        return labels
