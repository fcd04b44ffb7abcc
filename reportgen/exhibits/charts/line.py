"""A line chart: series over time, or against any other key."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts.alt_text import highlighted_first, join_sentences, spoken_list
from reportgen.exhibits.charts.axes import draw_upright_axes
from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.checks import check_count
from reportgen.exhibits.charts.geometry import thin_line
from reportgen.exhibits.charts.ink import CONTEXT_GREY, DASHES, MARKERS, MUTED, Ink, legible_colour, palette_colour
from reportgen.exhibits.charts.keys import align_series, are_years, key_names, key_numbers, keys_of, printed_unit
from reportgen.exhibits.charts.line_data import cut_to_window, find_breaks, keys_of_blanks, read_band_edges, read_events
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
from reportgen.exhibits.charts.series import read_series, series_table
from reportgen.finance.arrays import Flags, Floats
from reportgen.notation import Notation
from reportgen.units import TEXT

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_MOST_LINES = 200
_MOST_COLOURED_LINES = 8
_MOST_NAMED_LINES = 20
_MOST_POINTS_WITH_MARKERS = 16
_MOST_POINTS_UNTHINNED = 500

# A line is jagged if it has more than this many points, and travels up and down more than this multiple of its range.
_JAGGED_POINTS = 150
_JAGGED_TRAVEL = 5

_CONTEXT_LINE = Ink(CONTEXT_GREY, width=0.8)
_EVENT_LINE = Ink(MUTED, width=0.6, dashes=(1.5, 1.5))
_BAND_OPACITY = 0.17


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
    """One for each series, or none at all."""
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
    ) -> LineChart:
        """Check a template's data and options, and make the chart. The template author's guide describes each."""
        band_columns = []
        if y is None:
            band_columns = read_list(low) + read_list(high)
        lines = read_series(data, x=x, y=y, group=group, besides=band_columns)
        check_count(len(lines), "series", most=_MOST_LINES)
        check_count(len(read_list(highlight)), "highlighted lines", most=_MOST_COLOURED_LINES)
        lines = apply_labels(lines, labels)
        edges = read_band_edges(data, lines, x=x, group=group, low=low, high=high)

        # The lines and their bands' edges are aligned and cut together, and then taken apart again.
        count = len(lines)
        blank_keys = [keys_of_blanks(line) for line in lines]
        columns = cut_to_window(align_series(lines + edges), line_count=count, start=start, end=end)
        lines = [replace(line, decimals=read_decimals(decimals, line.decimals)) for line in columns[:count]]
        low_edges = columns[count : 2 * count]
        high_edges = columns[2 * count :]

        first = lines[0]
        keys = keys_of(first)
        event_marks = read_events(events, keys)
        marks = read_marks(reference, shade, first)
        check_mark_count(event_marks)

        keys_need_title = keys.unit.numeric and not are_years(keys)
        usual_x_label = keys.label if keys_need_title else ""
        usual_y_label = first.label if count == 1 else ""
        usual_others_label = "All series" if highlight is None else "Others"
        return cls(
            series=tuple(lines),
            blanks=tuple(np.isin(keys.data, own_keys) for own_keys in blank_keys),
            bands=tuple(map(ShadedBand, low_edges, high_edges)),
            marks=marks,
            events=event_marks,
            highlight=find_positions(highlight, [line.label for line in lines]),
            include=tuple(read_axis_value(value, "include", first) for value in read_list(include)),
            step=read_flag(step, "step"),
            gaps=read_flag(gaps, "gaps"),
            x_label=read_text(x_label, "x_label", usual_x_label),
            y_label=read_text(y_label, "y_label", usual_y_label),
            others_label=read_text(others_label, "others_label", usual_others_label),
        )

    @property
    def keys(self) -> Quantity:
        return keys_of(self.series[0])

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
        if len(self.series) == 1:
            subject = self.y_label or self.series[0].label or "one series"
        else:
            subject = f"{len(self.series)} series"
        title = f"Line chart of {subject}"
        if self.bands:
            title += ", with a shaded band about each line"

        order = highlighted_first(len(self.series), self.highlight)
        courses = [_describe_course(self.series[index], notation) for index in order]
        return join_sentences(title, spoken_list(courses), describe_marks(self.marks, notation, self.series[0].unit))

    def draw(self, canvas: Canvas) -> None:
        inks = self._inks(canvas.palette)
        area = self._draw_axes(canvas, inks)
        area.draw_value_marks(self.marks)
        area.draw_key_marks(self.events, _EVENT_LINE)
        for band, blanks, ink in zip(self.bands, self.blanks, inks, strict=False):
            self._draw_band(area, band, blanks, ink)

        # Grey lines go at the back, and the first series at the front.
        back_to_front = sorted(range(len(inks)), key=lambda index: (inks[index].colour != CONTEXT_GREY, -index))
        for index in back_to_front:
            self._draw_line(area, self.series[index], self.blanks[index], inks[index])

    def _inks(self, palette: Sequence[str]) -> list[Ink]:
        """Colour the highlighted lines or, if none is, all of them unless they are too many. The rest are grey."""
        count = len(self.series)
        coloured: Sequence[int] = self.highlight
        if not coloured and count <= _MOST_COLOURED_LINES:
            coloured = range(count)
        inks = [_CONTEXT_LINE] * count
        for turn, index in enumerate(coloured):
            inks[index] = _coloured_ink(self.series[index], palette, turn)
        return inks

    def _draw_axes(self, canvas: Canvas, inks: Sequence[Ink]) -> PlotArea:
        unit = self.series[0].unit
        plotted = [column.data for column in self._columns]
        extent = np.concatenate([*plotted, mark_ends(self.marks), self.include])
        key_title = axis_title(self.x_label, self.keys.unit) if self.x_label else ""
        return draw_upright_axes(
            canvas,
            value_axis=number_axis(canvas, axis_range(extent, unit), unit),
            make_key_axis=partial(self._key_axis, canvas),
            value_title=axis_title(self.y_label, unit),
            key_title=key_title,
            margin_labels=self._end_labels(inks, canvas.notation) + mark_labels(self.marks, unit, canvas.notation),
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

    def _draw_band(self, area: PlotArea, band: ShadedBand, blanks: Flags, ink: Ink) -> None:
        # Each edge is made missing wherever the other is, so that both break in the same places.
        zero_or_missing = 0 * (band.low.data + band.high.data)
        lower_pieces = self._line_pieces(area, band.low.data + zero_or_missing, blanks)
        upper_pieces = self._line_pieces(area, band.high.data + zero_or_missing, blanks)
        outlines = []
        for lower, upper in zip(lower_pieces, upper_pieces, strict=True):
            outlines.append(np.vstack([lower, upper[::-1]]))
        area.canvas.fill(outlines, ink.colour, opacity=_BAND_OPACITY)

    def _draw_line(self, area: PlotArea, series: Quantity, blanks: Flags, ink: Ink) -> None:
        """Draw a line, with a dot at its end and on any point that stands alone. A short line has a dot on each."""
        pieces = self._line_pieces(area, series.data, blanks)
        area.canvas.draw_lines([piece for piece in pieces if len(piece) > 1], ink)

        if ink.marker and series.present.sum() <= _MOST_POINTS_WITH_MARKERS and not self.step:
            dots = list(np.vstack(pieces))
        else:
            *earlier_pieces, last_piece = pieces
            dots = [piece[0] for piece in earlier_pieces if len(piece) == 1]
            dots.append(last_piece[-1])
        size = 4.2 if ink.marker else 2.5
        area.canvas.draw_dots(dots, ink, size=size)

    def _line_pieces(self, area: PlotArea, values: Floats, blanks: Flags) -> list[Floats]:
        """Return the points on the canvas of each unbroken stretch of a line."""
        numbers = key_numbers(self.keys)
        rows = np.flatnonzero(~np.isnan(values))
        x = area.key_scale.positions(numbers[rows])
        y = area.value_scale.positions(values[rows])
        breaks = []
        if self.gaps and not self.step:
            breaks = find_breaks(numbers, rows, dated=self.keys.unit.kind == "date", blanks=blanks)

        pieces = []
        for piece in np.split(np.column_stack([x, y]), breaks):
            if len(piece) == 0:
                continue
            if len(piece) > _MOST_POINTS_UNTHINNED:
                piece = thin_line(piece)
            if self.step:
                piece = _as_steps(piece)
            pieces.append(piece)
        return pieces


def _coloured_ink(series: Quantity, palette: Sequence[str], turn: int) -> Ink:
    """Give the next coloured line its own colour, marker and dashes."""
    colour = palette_colour(palette, turn)
    marker = MARKERS[turn % len(MARKERS)]
    palette_round = turn // len(palette)
    if _is_jagged(series):
        # Dashes on a jagged line read as noise, so there the label at its end tells it from the others.
        return Ink(colour, width=1.0, dashes=DASHES[palette_round % len(DASHES)], marker=marker)
    return Ink(colour, width=1.6, dashes=DASHES[(turn + palette_round) % len(DASHES)], marker=marker)


def _is_jagged(series: Quantity) -> bool:
    values = series.data[series.present]
    if len(values) <= _JAGGED_POINTS:
        return False
    travel = np.abs(np.diff(values)).sum()
    return bool(travel > _JAGGED_TRAVEL * np.ptp(values))


def _as_steps(points: Floats) -> Floats:
    """Add a corner before each point, so that the line holds its level until then."""
    x = points[:, 0].repeat(2)
    y = points[:, 1].repeat(2)
    return np.column_stack([x[1:], y[:-1]])


def _describe_course(series: Quantity, notation: Notation) -> str:
    """Say where a line starts and ends, and give any low or high that it reaches between."""
    series = series.take(series.present)
    values = series.data

    def value_and_key(row: int) -> str:
        key = keys_of(series).take(slice(row, row + 1))
        key_name = key_names(key, notation)[0]
        return f"{notation.show(series.take(row))} ({key_name})"

    name = series.label or "The series"
    last_row = len(values) - 1
    if last_row == 0:
        return f"{name} is {value_and_key(0)}"
    if np.ptp(values) == 0:
        return f"{name} stays at {notation.show(series.take(0))} throughout"

    end_values = (values[0], values[last_row])
    extremes = []
    if values.min() not in end_values:
        extremes.append(f"a low of {value_and_key(int(values.argmin()))}")
    if values.max() not in end_values:
        extremes.append(f"a high of {value_and_key(int(values.argmax()))}")
    course = f"{name} goes from {value_and_key(0)} to {value_and_key(last_row)}"
    if extremes:
        course += ", with " + " and ".join(extremes)
    return course
