"""A range of returns: for each company or sector, its risks stacked up and down from its own base return."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts.alt_text import chart_title, highlighted_first, join_sentences, spoken_list
from reportgen.exhibits.charts.axes import draw_sideways_axes, draw_upright_axes, upright_slot
from reportgen.exhibits.charts.bar import check_size
from reportgen.exhibits.charts.bar_data import stack_from
from reportgen.exhibits.charts.bar_figures import bar_value_text, with_hairline, write_within_if_room
from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.ink import BLACK, WHITE, Ink, fill_ink
from reportgen.exhibits.charts.keys import key_names, keys_of
from reportgen.exhibits.charts.margins import LegendEntry, draw_legend, mark_labels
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
from reportgen.exhibits.charts.return_range_data import Risk, find_base, read_base, read_risks
from reportgen.exhibits.charts.scales import axis_range, axis_title, category_axis, names_fit, number_axis
from reportgen.exhibits.charts.series import read_one_table, series_table, with_key_column
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_BAR_SHARE = 0.62
_ROOM_FOR_TOTALS = 0.08
"""The share of an upright chart's range that is added at each end."""

# Lengths are in points.
_THICKEST_BAR = 52.0
_BASE_OVERHANG = 3
_BASE_LINE = Ink(BLACK, width=1.8)
_BASE_EDGE = Ink(WHITE, width=3.2)
_BASE_IN_LEGEND = replace(_BASE_LINE, dashes=(14, 1))


@dataclass(frozen=True, eq=False)
class ReturnRangeChart(Chart):
    """Bars that stand on a base return, as regulators show the range of return on regulated equity."""

    base: Quantity
    risks: tuple[Risk, ...]
    horizontal: bool | None
    """``None`` leaves it to the length of the names."""
    values: bool
    """Whether each part's figure is written, where there is room."""
    marks: tuple[ReferenceMark, ...]
    highlight: tuple[int, ...]
    axis_label: str

    @classmethod
    def of(
        cls,
        *data: Table | Quantity,
        x: object = None,
        base: object = None,
        down: object = None,
        up: object = None,
        group: object = None,
        labels: object = None,
        horizontal: object = None,
        values: object = True,
        reference: object = None,
        shade: object = None,
        highlight: object = None,
        decimals: object = None,
        axis_label: object = None,
        base_label: object = None,
    ) -> ReturnRangeChart:
        """Check a template's data and options, and make the chart. The template author's guide describes each."""
        table = with_key_column(read_one_table(data), x, "x")
        base = find_base(table, base)
        risks = read_risks(table, base=base, down=down, up=up, group=group)
        bases = read_base(table, base, risks)
        named = apply_labels([replace(risk.down, label=risk.label) for risk in risks], labels)
        risks = [risk._replace(label=column.label) for risk, column in zip(risks, named, strict=True)]
        is_horizontal = read_optional_flag(horizontal, "horizontal")
        check_size(named, stacked=True, horizontal=is_horizontal)

        # The totals are sums, and so need the decimals of the most precise of their parts.
        parts = [side for risk in risks for side in (risk.down, risk.up)]
        bases = replace(
            bases,
            label=read_text(base_label, "base_label", "Base return (in brackets)"),
            decimals=read_decimals(decimals, most_decimals([bases, *parts])),
        )
        return cls(
            base=bases,
            risks=tuple(risks),
            horizontal=is_horizontal,
            values=read_flag(values, "values"),
            marks=read_marks(reference, shade, bases),
            highlight=find_highlighted_rows(highlight, keys_of(bases)),
            axis_label=read_text(axis_label, "axis_label"),
        )

    @property
    def lowest(self) -> Floats:
        """Each row's return if every downside comes about."""
        return np.asarray(self.base.data + np.sum([risk.down.data for risk in self.risks], axis=0))

    @property
    def highest(self) -> Floats:
        return np.asarray(self.base.data + np.sum([risk.up.data for risk in self.risks], axis=0))

    def data(self) -> Table:
        columns = [replace(self.base, label="Base return")]
        for label, down, up in self.risks:
            columns += [replace(down, label=f"{label}, downside"), replace(up, label=f"{label}, upside")]
        columns.append(replace(self.base, data=self.lowest, label="Lowest"))
        columns.append(replace(self.base, data=self.highest, label="Highest"))
        return series_table(columns)

    def describe(self, notation: Notation) -> str:
        names = key_names(keys_of(self.base), notation)
        show = partial(notation.number, unit=self.base.unit, decimals=self.base.decimals)
        say = notation.say
        rows = []
        for row in highlighted_first(len(names), self.highlight):
            ends = say("{1} to {2}", show(self.lowest[row]), show(self.highest[row]))
            rows.append(say("{1}: {2}, about a base of {3}", names[row], ends, show(self.base.data[row])))
        say(self.base.label)  # the legend is drawn apart from the build, where `words` would not learn of it
        risks = spoken_list([risk.label for risk in self.risks], notation)
        return join_sentences(
            chart_title("Range chart", self.axis_label or say("returns"), notation),
            spoken_list(rows, notation),
            say("Stacked up and down from each base: {1}", risks),
            describe_marks(self.marks, notation, self.base.unit),
        )

    def draw(self, canvas: Canvas) -> None:
        inks = [fill_ink(canvas.palette, index) for index in range(len(self.risks))]
        entries = [LegendEntry(risk.label, ink) for risk, ink in zip(self.risks, inks, strict=True)]
        draw_legend(canvas, [*entries, LegendEntry(canvas.notation.say(self.base.label), _BASE_IN_LEGEND)])
        area = self._draw_axes(canvas)
        thickness = min(_BAR_SHARE, _THICKEST_BAR / area.slot)
        self._draw_side(area, [risk.down for risk in self.risks], inks, thickness)
        self._draw_side(area, [risk.up for risk in self.risks], inks, thickness)
        area.draw_value_marks(self.marks, over_bars=True)
        self._draw_bases(area, thickness)

        if not area.sideways and self._widest_total(canvas) + 2 > area.slot:
            return
        for ends, rising in ((self.lowest, False), (self.highest, True)):
            for row, end in enumerate(ends):
                total = canvas.wrap(self._figure(end, canvas), bold=True)
                area.write_beyond_bar(total, row, end, rising=rising)

    def _figure(self, value: float, canvas: Canvas) -> str:
        return bar_value_text(value, self.base, canvas.notation)

    def _widest_total(self, canvas: Canvas) -> float:
        return max(canvas.text_width(self._figure(end, canvas), bold=True) for end in (*self.lowest, *self.highest))

    def _draw_axes(self, canvas: Canvas) -> PlotArea:
        """Draw the axes upright or, if the author says so or the names and totals would not fit, sideways."""
        unit = self.base.unit
        names = key_names(keys_of(self.base), canvas.notation)
        names = [f"{name} ({self._figure(base, canvas)})" for name, base in zip(names, self.base.data, strict=True)]
        title = axis_title(self.axis_label, unit)
        reference_labels = mark_labels(self.marks, unit, canvas.notation)
        ends = axis_range(np.concatenate([self.lowest, self.highest, mark_ends(self.marks)]), unit)

        room = _ROOM_FOR_TOTALS * (ends.high - ends.low)
        upright_axis = number_axis(canvas, axis_range([ends.low - room, ends.high + room], unit), unit)
        sideways = self.horizontal
        if sideways is None:
            slot = upright_slot(canvas, upright_axis, len(names), reference_labels)
            sideways = self._widest_total(canvas) + 2 > slot or not names_fit(canvas, names, slot)
        if sideways:
            total_room = 6 + self._widest_total(canvas)
            return draw_sideways_axes(
                canvas,
                names=names,
                ends=ends,
                unit=unit,
                title=title,
                overhead_labels=reference_labels,
                bold=self.highlight,
                room_below_least=total_room,
                room_above_greatest=total_room,
                row_height=22,
            )
        return draw_upright_axes(
            canvas,
            value_axis=upright_axis,
            make_key_axis=partial(category_axis, canvas, names, bold=self.highlight),
            value_title=title,
            margin_labels=reference_labels,
            height=230,
            ticked=False,
        )

    def _draw_side(self, area: PlotArea, parts: Sequence[Quantity], inks: Sequence[Ink], thickness: float) -> None:
        """Stack the downsides or the upsides, with the first risk next to the base."""
        extents = stack_from(self.base.data, np.array([part.data for part in parts]))
        for part, ink, starts, ends in zip(parts, inks, extents.starts, extents.ends, strict=True):
            rows = np.flatnonzero(part.data).tolist()
            boxes = [area.bar(row, thickness, start=starts[row], end=ends[row]) for row in rows]
            area.canvas.draw_bars([with_hairline(box) for box in boxes], ink)
            if not self.values:
                continue
            for row, box in zip(rows, boxes, strict=True):
                clear_of_base = box.expand(x=-1.5) if area.sideways else box.expand(y=-1.5)
                write_within_if_room(area, self._figure(part.data[row], area.canvas), clear_of_base, ink)

    def _draw_bases(self, area: PlotArea, thickness: float) -> None:
        """Rule a heavy line across each bar at its base, and a little beyond its sides."""
        reach = min(thickness / 2 + _BASE_OVERHANG / area.slot, 0.45)
        lines = []
        for row, base in enumerate(self.base.data):
            lines.append([area.point(row - reach, base), area.point(row + reach, base)])
        area.canvas.draw_lines(lines, _BASE_EDGE)
        area.canvas.draw_lines(lines, _BASE_LINE)
