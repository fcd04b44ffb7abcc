"""Ranges in rows, each with its point estimate: precedents and cross-checks beside our own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts import ink, options, plot_area, scales
from reportgen.exhibits.charts.bar import MOST_ROWS
from reportgen.exhibits.charts.chart import Chart, sentences, spoken
from reportgen.exhibits.charts.ink import Ink
from reportgen.exhibits.charts.layout import WIDTH, Label, Rectangle
from reportgen.exhibits.charts.options import Mark
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.exhibits.charts.series import (
    as_table,
    check_rows,
    column,
    keyed,
    keys_of,
    names_of,
    numbers,
    numeric_names,
    one_table,
)
from reportgen.faults import InputError
from reportgen.notation import Notation

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_POINT_NAMES = ("point", "mid", "midpoint", "central", "best", "estimate")


@dataclass(frozen=True, eq=False)
class RangeChart(Chart):
    """A row may have a range, a point, or both."""

    low: Quantity
    high: Quantity
    point: Quantity | None
    groups: Quantity | None
    highlight: tuple[int, ...]
    marks: tuple[Mark, ...]
    axis_label: str

    @classmethod
    def of(
        cls,
        *data: Table | Quantity,
        low: object = None,
        high: object = None,
        point: object = None,
        label: object = None,
        group: object = None,
        highlight: object = None,
        reference: object = None,
        shade: object = None,
        decimals: object = None,
        axis_label: object = None,
    ) -> RangeChart:
        table = keyed(one_table(data), label, "label")
        check_rows(len(table), MOST_ROWS)
        columns = _columns(table, low, high, point, group)
        for other in columns[1:]:
            if other.present.any() and columns[0].present.any():
                options.check_units(columns[0], other, "Name the columns with low=, high= and point=.")
        places = options.places(decimals, columns[0].decimals)
        columns = [replace(each, unit=columns[0].unit, decimals=places) for each in columns]
        _check_ranges(columns)
        return cls(
            low=columns[0],
            high=columns[1],
            point=columns[2] if len(columns) > 2 and columns[2].present.any() else None,
            groups=None if group is None else column(table, group, "group"),
            highlight=options.chosen(highlight, [options.key_text(key) for key in table.keys.items()]),
            marks=options.marks(reference, shade, columns[1]),
            axis_label=options.words(axis_label, "axis_label"),
        )

    @property
    def _figures(self) -> list[Quantity]:
        return [each for each in (self.low, self.point, self.high) if each and each.present.any()]

    def data(self) -> Table:
        return as_table([*self._figures, *([self.groups] if self.groups else [])])

    def describe(self, notation: Notation) -> str:
        names = names_of(keys_of(self.low), notation)

        def row(index: int) -> str:
            ends = " to ".join(notation.show(end.take(index)) for end in (self.low, self.high) if end.present[index])
            point = notation.show(self.point.take(index)) if self.point and self.point.present[index] else ""
            return f"{names[index]}: " + (f"{ends}, point {point}" if ends and point else ends or point or "no figure")

        return sentences(
            "Range chart" + (f" of {self.axis_label}" if self.axis_label else ""),
            spoken([row(index) for index in sorted(range(len(names)), key=lambda index: index not in self.highlight)]),
            options.marks_in_words(self.marks, notation, self.low.unit),
        )

    def draw(self, canvas: Canvas) -> None:
        unit, (names, slots) = self.low.unit, self._rows(canvas.notation)
        headings = [canvas.label(each.label, 52, bold=True) for each in self._figures]
        cells = [
            [canvas.notation.show(each.take(row), bare=unit.symbol != "%") for row in range(len(slots))]
            for each in self._figures
        ]
        widths = [
            9 + max(heading.width + (9 if each is self.point else 0), *(canvas.width(cell, True) for cell in texts))
            for each, heading, texts in zip(self._figures, headings, cells, strict=True)
        ]
        reach = np.concatenate([*(each.data for each in self._figures), plot_area.mark_values(self.marks)])
        frame = plot_area.sideways(
            canvas,
            names,
            scales.span(reach, unit, 0.06),
            unit,
            scales.axis_title(self.axis_label, unit),
            plot_area.notes_for(canvas, self.marks, unit),
            bold={*range(len(names))} - {slot for row, slot in enumerate(slots) if row not in self.highlight},
            room=(2, 4),
            margin=sum(widths),
            headroom=max(heading.height for heading in headings) + 2,
        )
        frame.mark(self.marks)
        self._draw_ranges(frame, slots)
        self._draw_figures(frame, slots, headings, cells, widths)

    def _rows(self, notation: Notation) -> tuple[list[str], list[int]]:
        """The names down the side, with a heading over each group, and the slot of each row among them."""
        own = names_of(keys_of(self.low), notation)
        if self.groups is None:
            return own, list(range(len(own)))
        groups, names, slots = names_of(self.groups, notation), [], [0] * len(own)
        for heading in dict.fromkeys(groups):
            names.append(heading if self.groups.present[groups.index(heading)] else "")
            for row in (row for row, group in enumerate(groups) if group == heading):
                slots[row] = len(names)
                names.append(own[row])
        return names, slots

    def _draw_ranges(self, frame: PlotArea, slots: Sequence[int]) -> None:
        canvas, low, high, accent = frame.canvas, self.low.data, self.high.data, frame.canvas.palette[0]
        ranged = np.flatnonzero(self.low.present).tolist()
        if len(self.highlight) == 1 and self.highlight[0] in ranged and all(m.low == m.high for m in self.marks):
            frame.mark([Mark("", low[self.highlight[0]], high[self.highlight[0]])])
        usual = ink.mixed(ink.CONTEXT, ink.WHITE, 0.15) if self.highlight else ink.mixed(accent, ink.WHITE, 0.5)
        for picked, colour in ((False, usual), (True, accent)):
            rows = [row for row in ranged if (row in self.highlight) == picked]
            boxes = [frame.bar(slots[row], 7 / frame.slot, low[row], high[row]) for row in rows]
            canvas.bars([box.grown(max(0, 0.75 - box.width), 0) for box in boxes], Ink(colour))
        if self.point:
            points = [
                frame.point(slots[row], self.point.data[row]) for row in np.flatnonzero(self.point.present).tolist()
            ]
            canvas.dots(points, Ink(ink.WHITE, marker="D"), 8.5)
            canvas.dots(points, Ink(ink.BLACK, marker="D"), 7)
        for slot in range(1, int(frame.keys.axis.high) + 1):
            y = frame.keys(slot - 0.5)
            canvas.rule(Rectangle(0, y, WIDTH, y), Ink("#ececec", 0.4) if slot in slots else ink.LEADER)

    def _draw_figures(
        self,
        frame: PlotArea,
        slots: Sequence[int],
        headings: Sequence[Label],
        cells: list[list[str]],
        widths: list[float],
    ) -> None:
        """The figures stand in columns at the right, where no range is too short to hold them."""
        canvas, right = frame.canvas, WIDTH - sum(widths) - 0.5
        for each, heading, texts, width in zip(self._figures, headings, cells, widths, strict=True):
            right += width
            box = canvas.write(heading, right, frame.box.top - 1, "right", "bottom", ink.MUTED)
            if each is self.point:
                canvas.dots([(box.left - 5, box.top + 5.3)], Ink(ink.BLACK, marker="D"), 6)
            for row, text in enumerate(texts):
                canvas.write(canvas.label(text, bold=row in self.highlight), right, frame.keys(slots[row]), "right")


def _columns(table: Table, low: object, high: object, point: object, group: object) -> list[Quantity]:
    """Low, high and any point: as named, else the columns so called, else the only two or three, in that order."""
    if low is None and high is None and not (table.find("low") and table.find("high")):
        spare = numeric_names(table, [point, group])
        if len(spare) not in ((2, 3) if point is None else (2,)):
            raise InputError("a range chart needs a low and a high column", 'Name them: low="…", high="…".')
        low, high, point = spare[0], spare[1], spare[2] if len(spare) == 3 else point
    if point is None:
        point = next((name for name in _POINT_NAMES if table.find(name) in numeric_names(table, [low, high])), None)
    named = {"low": low or "low", "high": high or "high", "point": point}
    return [numbers(column(table, name, option)) for option, name in named.items() if name is not None]


def _check_ranges(columns: Sequence[Quantity]) -> None:
    low, high = columns[:2]
    if not any(each.present.any() for each in columns):
        raise InputError("every value in the chart is missing", "Check the data, and any filter on it.")
    names = names_of(keys_of(low), Notation())
    if (halves := low.present != high.present).any():
        raise InputError(f"{names[halves.argmax()]} has only one end of its range", "Give both, or a point alone.")
    if (reversed_ := low.data > high.data).any():
        raise InputError(
            f"the low value of {names[reversed_.argmax()]} is above its high value",
            "Swap them, or name the columns with low= and high=.",
        )
