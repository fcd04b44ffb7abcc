"""Series over time, or against any other key."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts import ink, options, plot_area, scales
from reportgen.exhibits.charts.chart import Chart, sentences, spoken
from reportgen.exhibits.charts.ink import Ink
from reportgen.exhibits.charts.layout import thinned
from reportgen.exhibits.charts.options import Mark
from reportgen.exhibits.charts.plot_area import MarginLabel, PlotArea
from reportgen.exhibits.charts.series import (
    aligned,
    are_years,
    as_table,
    check_distinct,
    check_rows,
    given,
    keys_of,
    names_of,
    series_of,
)
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats, Integers
from reportgen.notation import Notation
from reportgen.units import TEXT, YEAR

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_MOST_COLOURED = 8
_MOST_NAMED = 20
_MOST_MARKED = 16
_LONGEST_HOLIDAY = 12


@dataclass(frozen=True, eq=False)
class LineChart(Chart):
    """Series on one sorted set of keys, each with a low and a high edge if there are bands."""

    series: tuple[Quantity, ...]
    bands: tuple[tuple[Quantity, Quantity], ...]
    marks: tuple[Mark, ...]
    events: tuple[Mark, ...]
    highlight: tuple[int, ...]
    include: tuple[float, ...]
    step: bool
    gaps: bool
    x_label: str
    y_label: str
    others_label: str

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
        lines = series_of(
            data, x, y, group, besides=[*options.several(low), *options.several(high)] if y is None else ()
        )
        check_rows(len(lines), 200, "series")
        check_rows(len(options.several(highlight)), _MOST_COLOURED, "highlighted lines")
        lines = options.relabelled(lines, labels)
        edges = _edges(data, x, group, low, high, lines)
        columns = _window(aligned([*lines, *edges]), start, end, len(lines))
        count, keys = len(lines), keys_of(columns[0])
        series = [replace(line, decimals=options.places(decimals, line.decimals)) for line in columns[:count]]
        if keys.unit == TEXT and events is not None:
            raise InputError("events= needs dates or numbers along the chart", "Plot against them, with x=.")
        moments = [
            options.mark(name, options.several(at) or [at], "events", keys) for name, at in options.named(events)
        ]
        return cls(
            series=tuple(series),
            bands=tuple(zip(columns[count : 2 * count], columns[2 * count :], strict=True)),
            marks=options.marks(reference, shade, series[0]),
            events=options.at_most_marks(moments),
            highlight=options.chosen(highlight, [line.label for line in series]),
            include=tuple(options.amount(value, "include", series[0]) for value in options.several(include)),
            step=options.flag(step, "step"),
            gaps=options.flag(gaps, "gaps"),
            x_label=options.words(x_label, "x_label", keys.label if keys.unit.numeric and not are_years(keys) else ""),
            y_label=options.words(y_label, "y_label", series[0].label if count == 1 else ""),
            others_label=options.words(others_label, "others_label", "All series" if highlight is None else "Others"),
        )

    @property
    def keys(self) -> Quantity:
        return keys_of(self.series[0])

    def data(self) -> Table:
        return as_table([*self.series, *(edge for band in self.bands for edge in band)])

    def describe(self, notation: Notation) -> str:
        subject = self.y_label or self.series[0].label if len(self.series) == 1 else f"{len(self.series)} series"
        first = sorted(range(len(self.series)), key=lambda index: index not in self.highlight)
        return sentences(
            f"Line chart of {subject or 'one series'}" + (", with a shaded band about each line" if self.bands else ""),
            spoken([_course(self.series[index], notation) for index in first]),
            options.marks_in_words(self.marks, notation, self.series[0].unit),
        )

    def draw(self, canvas: Canvas) -> None:
        unit, inks, along = self.series[0].unit, self._inks(canvas), _positions(self.keys)
        plotted = [column.data for column in self.data().columns.values()][1:]
        ends = scales.span(np.concatenate([*plotted, plot_area.mark_values(self.marks), self.include]), unit)
        frame = plot_area.upright(
            canvas,
            scales.number_axis(canvas, ends, unit),
            lambda length: self._key_axis(canvas, along, length),
            (
                scales.axis_title(self.y_label, unit),
                scales.axis_title(self.x_label, self.keys.unit) if self.x_label else "",
            ),
            [*self._names(canvas, inks, along), *plot_area.notes_for(canvas, self.marks, unit)],
            [MarginLabel(event.label, (event.low + event.high) / 2, ink.MUTED) for event in self.events if event.label],
        )
        frame.mark(self.marks)
        for event in self.events:
            period = frame.box._replace(left=frame.keys(event.low), right=frame.keys(event.high))
            plot_area.draw_mark(canvas, period, Ink(ink.MUTED, 0.6, (1.5, 1.5)))
        for (low, high), look in zip(self.bands, inks, strict=False):
            edges = [self._pieces(frame, along, edge.data + 0 * (low.data + high.data)) for edge in (low, high)]
            canvas.fill([np.vstack([under, over[::-1]]) for under, over in zip(*edges, strict=True)], look.colour, 0.17)
        for index in sorted(range(len(inks)), key=lambda index: (inks[index].colour != ink.CONTEXT, -index)):
            self._draw_line(frame, along, self.series[index], inks[index])

    def _key_axis(self, canvas: Canvas, along: Floats, length: float) -> scales.Axis:
        keys = self.keys
        if keys.unit == TEXT:
            return scales.category_axis(canvas, names_of(keys, canvas.notation), length)
        reach = np.concatenate([along, plot_area.mark_values(self.events)])
        if keys.unit.kind == "date":
            return scales.date_axis(canvas, reach.min(), reach.max(), keys.period, length)
        unit = YEAR if are_years(keys) else keys.unit
        whole = bool((along % 1 == 0).all()) and not unit.scale
        return scales.number_axis(canvas, scales.span(reach, unit), unit, length, rounded=False, whole=whole)

    def _inks(self, canvas: Canvas) -> list[Ink]:
        count, palette = len(self.series), canvas.palette
        inks = [Ink(ink.CONTEXT, 0.8)] * count
        for turn, index in enumerate(self.highlight or range(count if count <= _MOST_COLOURED else 0)):
            values = self.series[index].data[self.series[index].present]
            # Dashes on a jagged line read as noise, so there the label at its end tells it from the others.
            jagged = len(values) > 150 and np.abs(np.diff(values)).sum() > 5 * np.ptp(values)
            lap = turn // len(palette)
            dashes = ink.DASHES[(lap if jagged else turn + lap) % len(ink.DASHES)]
            marker = ink.MARKERS[turn % len(ink.MARKERS)]
            inks[index] = Ink(palette[turn % len(palette)], 1.0 if jagged else 1.6, dashes, marker)
        return inks

    def _names(self, canvas: Canvas, inks: Sequence[Ink], along: Floats) -> list[MarginLabel]:
        """A label at the end of each line. A lone line is named by the axis, so it shows its last value."""
        notes, unnamed = [], []
        name_all = len(self.series) <= (_MOST_COLOURED if self.highlight else _MOST_NAMED)
        for series, look in zip(self.series, inks, strict=True):
            last, grey = int(np.flatnonzero(series.present)[-1]), look.colour == ink.CONTEXT
            text = series.label if len(self.series) > 1 else canvas.notation.show(series.take(last))
            if not grey or name_all:
                colour = ink.MUTED if grey else ink.legible(look.colour)
                notes.append(MarginLabel(text, series.data[last], colour, not grey, along[last]))
            else:
                unnamed.append(series.data[last])
        return [*notes, MarginLabel(self.others_label, float(np.median(unnamed)), ink.MUTED)] if unnamed else notes

    def _draw_line(self, frame: PlotArea, along: Floats, series: Quantity, look: Ink) -> None:
        pieces = self._pieces(frame, along, series.data)
        frame.canvas.stroke([piece for piece in pieces if len(piece) > 1], look)
        dots = [piece[0] for piece in pieces[:-1] if len(piece) == 1] + [pieces[-1][-1]]
        if look.marker and series.present.sum() <= _MOST_MARKED and not self.step:
            dots = list(np.vstack(pieces))
        frame.canvas.dots(dots, look, 4.2 if look.marker else 2.5)

    def _pieces(self, frame: PlotArea, along: Floats, values: Floats) -> list[Floats]:
        rows = np.flatnonzero(~np.isnan(values))
        points = np.column_stack([frame.keys.each(along[rows]), frame.values.each(values[rows])])
        breaks = _breaks(along, rows, self.keys.unit.kind == "date") if self.gaps and not self.step else []
        pieces = [thinned(piece) if len(piece) > 500 else piece for piece in np.split(points, breaks) if len(piece)]
        if self.step:
            return [np.column_stack([piece[:, 0].repeat(2)[1:], piece[:, 1].repeat(2)[:-1]]) for piece in pieces]
        return pieces


def _breaks(along: Floats, rows: Integers, dated: bool) -> list[int]:
    """Where a line stops: at a missing value, or a long silence in a regular series, but not at a holiday."""
    if len(rows) < 2:
        return []
    steps = np.diff(along[rows])
    usual = np.quantile(steps, 0.5, method="lower")
    gaps = (np.diff(rows) > 1) & (steps > 1.5 * usual)
    if len(steps) >= 30 and np.quantile(steps, 0.9) <= 4 * usual:
        gaps |= steps > 15 * usual
    return [int(index) + 1 for index in np.flatnonzero(gaps & (steps > (_LONGEST_HOLIDAY if dated else 0)))]


def _positions(keys: Quantity) -> Floats:
    return np.arange(len(keys.data), dtype=float) if keys.unit == TEXT else keys.data.astype(float)


def _edges(
    data: Sequence[object], x: object, group: object, low: object, high: object, lines: Sequence[Quantity]
) -> list[Quantity]:
    """The low edge of every series' band, then the high edge of every one."""
    if low is None and high is None:
        return []
    edges: list[Quantity] = []
    for edge in (low, high):
        entries = [edge] if isinstance(edge, Quantity) else options.several(edge)
        if entries and all(isinstance(entry, Quantity) for entry in entries) and x is None and group is None:
            edges += series_of(entries)
        elif entries:
            edges += series_of(given(data), x, edge, group)
    if len(edges) != 2 * len(lines) or low is None or high is None:
        raise InputError("a band needs a low and a high column for each line", 'Write y="…", low="…", high="…".')
    for edge in edges:
        options.check_units(lines[0], edge, "Give the band in the unit of its line.")
    if len(lines) == 1:
        return edges
    names = [f"{line.label}, {side}" for side in ("low", "high") for line in lines]
    return [replace(edge, label=name) for edge, name in zip(edges, names, strict=True)]


def _window(columns: Sequence[Quantity], start: object, end: object, lines: int) -> list[Quantity]:
    """The rows from ``start`` to ``end`` that have a value, in order."""
    keys = keys_of(columns[0])
    check_distinct(columns[0])
    along = _positions(keys)
    wanted = np.ones(len(along), dtype=bool)
    if start is not None:
        wanted &= along >= _bound(start, "start", keys)
    if end is not None:
        wanted &= along <= _bound(end, "end", keys)
    for line in columns[:lines]:
        if not (line.present & wanted).any():
            where = "" if start is None and end is None else " between the chart's start and end"
            raise InputError(f"{line.label or 'the series'} has no values{where}", "Leave it out, or check its data.")
    filled = along[wanted & np.any([column.present for column in columns], axis=0)]
    rows = np.flatnonzero((along >= filled.min()) & (along <= filled.max()))
    return [column.take(rows[np.argsort(along[rows])]) for column in columns]


def _bound(value: object, option: str, keys: Quantity) -> float:
    written = options.key_text(options.plain(value))
    if keys.unit == TEXT:
        return options.chosen(written, list(keys.data), "start or end at")[0]
    at = options.amount(value, option, keys)
    if option == "end" and keys.unit.kind == "date" and re.fullmatch(r"\d{4}(-\d\d)?", written):
        return float((np.datetime64(written) + 1).astype("datetime64[D]").astype(int) - 1)  # to its last day
    return at


def _course(series: Quantity, notation: Notation) -> str:
    series = series.take(series.present)

    def at(row: int) -> str:
        key = keys_of(series).take(slice(row, row + 1))
        return f"{notation.show(series.take(row))} ({names_of(key, notation)[0]})"

    name, last = series.label or "The series", len(series.data) - 1
    if not last:
        return f"{name} is {at(0)}"
    if np.ptp(series.data) == 0:
        return f"{name} stays at {notation.show(series.take(0))} throughout"
    turns = {"a low": int(series.data.argmin()), "a high": int(series.data.argmax())}
    inner = [f"{word} of {at(row)}" for word, row in turns.items() if series.data[row] not in series.data[[0, last]]]
    return f"{name} goes from {at(0)} to {at(last)}" + (f", with {' and '.join(inner)}" if inner else "")
