"""Bars, alone, side by side or stacked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts import ink, options, plot_area, scales
from reportgen.exhibits.charts.chart import Chart, sentences, spoken
from reportgen.exhibits.charts.ink import Ink
from reportgen.exhibits.charts.layout import LEADING, Rectangle, spread
from reportgen.exhibits.charts.options import Mark
from reportgen.exhibits.charts.plot_area import MarginLabel, PlotArea
from reportgen.exhibits.charts.series import aligned, as_table, check_rows, keys_of, names_of, series_of
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation
from reportgen.units import TEXT

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

MOST_ROWS = 45
_WIDEST_BAR = 52.0


@dataclass(frozen=True, eq=False)
class BarChart(Chart):
    """Series on one set of keys. ``horizontal`` is ``None`` where the length of the names decides."""

    noun: ClassVar[str] = "Bar chart"

    series: tuple[Quantity, ...]
    stacked: bool
    horizontal: bool | None
    values: bool
    marks: tuple[Mark, ...]
    highlight: tuple[int, ...]
    axis_label: str
    total_label: str = "Total"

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
        values: object = True,
        sort: object = False,
        reference: object = None,
        shade: object = None,
        highlight: object = None,
        decimals: object = None,
        axis_label: object = None,
    ) -> BarChart:
        series = aligned(options.relabelled(series_of(data, x, y, group), labels))
        piled = options.flag(stacked, "stacked") and len(series) > 1
        if options.flag(sort, "sort"):
            size = np.nansum([each.data for each in series], axis=0) if piled else series[0].data
            series = [each.take(np.argsort(-size, kind="stable")) for each in series]
        places = options.places(decimals, series[0].decimals)
        series = [replace(each, unit=series[0].unit, decimals=places) for each in series]
        keys, lying = keys_of(series[0]), None if horizontal is None else options.flag(horizontal, "horizontal")
        check_rows(len(series), 12, "series")
        check_rows(len(keys.data), MOST_ROWS if lying or (keys.unit == TEXT and lying is None) else 300)
        check_rows(len(keys.data) * (1 if piled else len(series)), 120 if keys.unit == TEXT else 300, "bars")
        return cls(
            series=tuple(series),
            stacked=piled,
            horizontal=lying,
            values=options.flag(values, "values"),
            marks=options.marks(reference, shade, series[0]),
            highlight=options.chosen(highlight, [options.key_text(key) for key in keys.items()]),
            axis_label=options.words(axis_label, "axis_label", series[0].label if len(series) == 1 else ""),
        )

    @property
    def _grid(self) -> Floats:
        """A row for each series and a column for each key."""
        return np.array([series.data for series in self.series])

    @property
    def totals(self) -> Quantity:
        """Missing wherever a part is: a sum of some of the parts is not the total."""
        return replace(self.series[0], data=self._grid.sum(axis=0), label=self.total_label)

    def data(self) -> Table:
        return as_table([*self.series, self.totals] if self.stacked else self.series)

    def describe(self, notation: Notation) -> str:
        first, names = self.series[0], names_of(keys_of(self.series[0]), notation)
        shown = [*self.series, self.totals] if self.stacked else self.series

        def row(index: int) -> str:
            if len(shown) == 1:
                return f"{names[index]} {notation.show(first.take(index))}"
            return f"{names[index]}: " + ", ".join(f"{each.label} {notation.show(each.take(index))}" for each in shown)

        size, extremes = self.totals.data if self.stacked else first.data, ""
        if len(names) > 3 and not np.isnan(size).all():
            extremes = f"Highest is {row(int(np.nanargmax(size)))}; lowest is {row(int(np.nanargmin(size)))}"
        order = sorted(range(len(names)), key=lambda index: index not in self.highlight)
        return sentences(
            self.noun + (f" of {self.axis_label}" if self.axis_label else ""),
            extremes,
            spoken([row(index) for index in order]),
            options.marks_in_words(self.marks, notation, first.unit),
        )

    def draw(self, canvas: Canvas) -> None:
        starts, ends = self._extents()
        frame, inks = self._frame(canvas, starts, ends)
        lanes = 1 if self.stacked else len(self.series)
        thickness = min((0.66 if lanes == 1 else 0.78) / lanes, _WIDEST_BAR / frame.slot)
        rows = np.arange(ends.shape[1])
        centres = [rows + (0 if self.stacked else lane - (lanes - 1) / 2) * thickness for lane in range(len(inks))]
        boxes = [
            {row: frame.bar(at[row], thickness, start[row], end[row]) for row in np.flatnonzero(each.present).tolist()}
            for each, at, start, end in zip(self.series, centres, starts, ends, strict=True)
        ]
        for bars, look in zip(boxes, inks, strict=True):
            self._draw_bars(frame, bars, look)
        frame.baseline()
        frame.mark(self.marks, over_bars=True)
        if self.stacked:
            self._label_stacks(frame, boxes, inks, ends)
        elif self._has_room(frame, thickness * frame.slot if lanes > 1 else frame.slot):
            for series, at in zip(self.series, centres, strict=True):
                for row, value in enumerate(np.nan_to_num(series.data)):
                    label = canvas.label(self._figure(canvas, series.data[row]), bold=row in self.highlight)
                    frame.write_beyond(label, at[row], value, rising=value >= 0)

    def _extents(self) -> tuple[Floats, Floats]:
        """Where each bar starts and ends. In a stack, negative parts hang below zero."""
        grid = np.nan_to_num(self._grid)
        if not self.stacked:
            return np.zeros_like(grid), grid
        ends = np.where(grid >= 0, np.maximum(grid, 0).cumsum(axis=0), np.minimum(grid, 0).cumsum(axis=0))
        return ends - grid, ends

    def _frame(self, canvas: Canvas, starts: Floats, ends: Floats) -> tuple[PlotArea, list[Ink]]:
        keys, unit, count = keys_of(self.series[0]), self.series[0].unit, len(self.series)
        names, title = names_of(keys, canvas.notation), scales.axis_title(self.axis_label, unit)
        reach = np.concatenate([ends.ravel(), [0], plot_area.mark_values(self.marks)])
        notes = plot_area.notes_for(canvas, self.marks, unit)
        # The figure of a negative bar hangs below it.
        under = ends.min() - 0.1 * np.ptp(reach) if ends.min() < 0 and not self.stacked else 0
        values = scales.number_axis(canvas, scales.span(np.append(reach, under), unit), unit)
        inks = [ink.fill_ink(canvas.palette, index, hatched=not self.stacked) for index in range(count)]
        named = [
            MarginLabel(series.label, (start[-1] + end[-1]) / 2, ink.legible(look.colour), bold=True)
            for series, start, end, look in zip(self.series, starts, ends, inks, strict=True)
            if self.stacked
        ]
        left, right = plot_area.upright_edges(canvas, values, [*named, *notes])
        slot = (right - left) / len(names)
        totals_fit = not (self.stacked and self.values) or self._widest(canvas) + 2 <= slot
        crowded = keys.unit == TEXT and not (totals_fit and scales.names_fit(canvas, names, slot))
        lying = crowded if self.horizontal is None else self.horizontal
        if count > 1 and (lying or not self.stacked):
            inks = [ink.fill_ink(canvas.palette, index) for index in range(count)]
            plot_area.draw_key(canvas, [(series.label, look) for series, look in zip(self.series, inks, strict=True)])
        if not lying:
            frame = plot_area.upright(
                canvas,
                values,
                lambda length: scales.category_axis(canvas, names, length, bold=self.highlight),
                (title, ""),
                [*named, *notes],
                height=190 if self.stacked else 155,
                ticked=False,
            )
            return frame, inks
        widest = 6 + self._widest(canvas)
        frame = plot_area.sideways(
            canvas,
            names,
            scales.span(reach, unit),
            unit,
            title,
            notes,
            bold=self.highlight,
            room=(widest if ends.min() < 0 and not self.stacked else 0, widest),
            row=22 if self.stacked else max(17, 14 * count),
        )
        return frame, inks

    def _draw_bars(self, frame: PlotArea, bars: dict[int, Rectangle], look: Ink) -> None:
        if len(self.series) > 1:  # a hairline of paper between neighbours
            bars = {row: box.grown(-min(0.3, box.width / 4), -min(0.3, box.height / 4)) for row, box in bars.items()}
        elif self.highlight:
            frame.canvas.bars([box for row, box in bars.items() if row not in self.highlight], Ink(ink.CONTEXT))
            bars = {row: box for row, box in bars.items() if row in self.highlight}
        frame.canvas.bars(list(bars.values()), look)

    def _figure(self, canvas: Canvas, value: float) -> str:
        first = self.series[0]
        known = None if np.isnan(value) else float(value)
        return canvas.notation.scalar(known, first.unit, first.decimals, bare=first.unit.symbol != "%")

    def _widest(self, canvas: Canvas) -> float:
        outer = self.totals.data if self.stacked else self._grid.ravel()
        return max(canvas.width(self._figure(canvas, value), bold=True) for value in outer)

    def _has_room(self, frame: PlotArea, pitch: float) -> bool:
        needed = LEADING - 0.3 if frame.sideways else self._widest(frame.canvas) + 2
        return self.values and pitch >= needed

    def _label_stacks(
        self, frame: PlotArea, boxes: Sequence[dict[int, Rectangle]], inks: Sequence[Ink], ends: Floats
    ) -> None:
        if not self._has_room(frame, frame.slot):
            return
        canvas = frame.canvas
        for row, total in enumerate(self.totals.data):
            label = canvas.label(self._figure(canvas, total), bold=True)
            frame.write_beyond(label, row, max(ends[:, row].max(), 0), rising=True)
            thin = []
            for series, bars, look in zip(self.series, boxes, inks, strict=True):
                if row in bars and series.data[row]:
                    text, box = self._figure(canvas, series.data[row]), bars[row]
                    if canvas.width(text) + 4 > box.width or box.height < LEADING - 1:
                        thin.append((text, box, look))
                        continue
                    written = canvas.write(text, *box.centre, "center", colour=ink.text_on(look.colour))
                    if look.hatch:
                        canvas.fill([written.grown(2, -0.3).corners], look.colour)
            _label_beside(frame, thin)


def _label_beside(frame: PlotArea, thin: Sequence[tuple[str, Rectangle, Ink]]) -> None:
    """Parts too thin to hold their figures have them alongside, if the next bar is far enough away."""
    canvas = frame.canvas
    if frame.sideways or any(canvas.width(text) + 4 > (frame.slot - box.width) / 2 + 8 for text, box, _ in thin):
        return
    placed = spread([box.centre[1] for _, box, _ in thin], [LEADING] * len(thin), frame.box.top, frame.box.bottom)
    for (text, box, look), y in zip(thin, placed, strict=True):
        if box.right + canvas.width(text) + 3 < min(frame.box.right + 6, box.left + frame.slot - 6):
            canvas.write(text, box.right + 2.5, y, colour=ink.legible(look.colour))
