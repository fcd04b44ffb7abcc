"""One measure against another, a point for each row."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts import ink, options, plot_area, scales
from reportgen.exhibits.charts.chart import Chart, sentences, spoken
from reportgen.exhibits.charts.ink import Ink
from reportgen.exhibits.charts.layout import place_beside
from reportgen.exhibits.charts.options import Mark
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.exhibits.charts.series import (
    are_years,
    as_table,
    check_rows,
    column,
    names_of,
    numbers,
    numeric_names,
    one_table,
)
from reportgen.faults import InputError
from reportgen.finance.arrays import Flags, Floats
from reportgen.notation import Notation
from reportgen.units import TEXT, YEAR

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_MOST_NAMED = 40
_FIT = Ink(ink.BLACK, 0.9, (5, 2))


@dataclass(frozen=True, eq=False)
class ScatterChart(Chart):
    """Points, of which those in ``labelled`` show their names. A row that lacks either value is not drawn."""

    x: Quantity
    y: Quantity
    names: Quantity
    groups: Quantity | None
    labelled: tuple[int, ...]
    highlight: tuple[int, ...]
    fit: str
    """What the key calls the least-squares line; empty if there is none."""
    marks: tuple[Mark, ...]
    include: tuple[float, ...]

    @classmethod
    def of(
        cls,
        *data: Table | Quantity,
        x: object = None,
        y: object = None,
        label: object = None,
        group: object = None,
        fit: object = False,
        reference: object = None,
        shade: object = None,
        highlight: object = None,
        include: object = None,
        x_label: object = None,
        y_label: object = None,
    ) -> ScatterChart:
        table = one_table(data)
        along, up = _measures(table, x, y, group)
        switch = options.plain(label) if not isinstance(label, Quantity) or not label.is_column else label
        names = column(table, table.key_name if switch is None or isinstance(switch, bool) else label, "label")
        groups = None if group is None else column(table, group, "group")
        drawn = np.flatnonzero(along.present & up.present).tolist()
        if not drawn:
            raise InputError(f"no row has both {along.label} and {up.label}", "Check the data, and any filter on it.")
        check_rows(len(drawn), 50_000, "points")
        check_rows(len(set(groups.items())) if groups else 0, len(ink.MARKERS), "groups")
        picked = options.chosen(highlight, [options.key_text(name) for name in names.items()])
        all_named = names.unit == TEXT and len(drawn) <= 25 if switch is None else switch is not False
        labelled = [row for row in (drawn if all_named else picked) if along.present[row] and up.present[row]]
        check_rows(len(labelled), _MOST_NAMED, "labelled points")
        line = options.plain(fit)
        line = line if isinstance(line, str) else "Line of best fit" * options.flag(fit, "fit")
        if line and np.ptp(along.data[drawn].astype(float)) == 0:
            raise InputError(f"a line cannot be fitted, as every {along.label} is the same", "Leave fit= out.")
        return cls(
            x=replace(along, label=options.words(x_label, "x_label", along.label), keys=None),
            y=replace(up, label=options.words(y_label, "y_label", up.label), keys=None),
            names=names,
            groups=groups,
            labelled=tuple(row for row in labelled if names.present[row]),
            highlight=picked,
            fit=line,
            marks=options.marks(reference, shade, up),
            include=tuple(options.amount(value, "include", up) for value in options.several(include)),
        )

    @property
    def _drawn(self) -> Flags:
        return self.x.present & self.y.present

    def _fitted(self) -> tuple[Floats, Floats]:
        """The ends of the least-squares line."""
        x, y = self.x.data[self._drawn].astype(float), self.y.data[self._drawn]
        slope = ((x - x.mean()) * (y - y.mean())).sum() / ((x - x.mean()) ** 2).sum()
        ends = np.array([x.min(), x.max()])
        return ends, y.mean() + slope * (ends - x.mean())

    def data(self) -> Table:
        columns = [self.x, self.y, *([self.groups] if self.groups else [])]
        return as_table(columns[1:] if np.array_equal(self.names.data, self.x.data) else columns, self.names)

    def describe(self, notation: Notation) -> str:
        def reach(measure: Quantity) -> str:
            held = measure.take(self._drawn)
            least, most = (notation.show(held.take(int(row))) for row in (held.data.argmin(), held.data.argmax()))
            return f"{measure.label} runs from {least} to {most}"

        count, names = int(self._drawn.sum()), names_of(self.names.take(np.array(self.labelled, dtype=int)), notation)
        points = [
            f"{name}: {notation.show(self.x.take(row))}, {notation.show(self.y.take(row))}"
            for name, row in zip(names, self.labelled, strict=True)
        ]
        fitted = [notation.number(end, self.y.unit, self.y.decimals) for end in self._fitted()[1]] if self.fit else []
        return sentences(
            f"Scatter chart of {self.y.label} against {self.x.label}, with {count:,} point{'s' * (count > 1)}",
            f"{reach(self.x)}, and {reach(self.y)}",
            f"{self.fit}: from {fitted[0]} to {fitted[1]}" if fitted else "",
            spoken(points),
            options.marks_in_words(self.marks, notation, self.y.unit),
        )

    def draw(self, canvas: Canvas) -> None:
        drawn, unit = self._drawn, self.y.unit
        groups = np.array(names_of(self.groups, canvas.notation) if self.groups else [""] * len(drawn))
        inks = {
            name: Ink(canvas.palette[index % len(canvas.palette)], marker=ink.MARKERS[index])
            for index, name in enumerate(dict.fromkeys(groups[drawn].tolist()))
        }
        plot_area.draw_key(canvas, [*(inks.items() if self.groups else ()), *([(self.fit, _FIT)] if self.fit else ())])
        fitted = self._fitted() if self.fit else (np.empty(0), np.empty(0))
        reach = np.concatenate([self.y.data[drawn], fitted[1], plot_area.mark_values(self.marks), self.include])
        frame = plot_area.upright(
            canvas,
            scales.number_axis(canvas, scales.span(reach, unit, 0.04), unit),
            lambda length: self._x_axis(canvas, length),
            (scales.axis_title(self.y.label, unit), scales.axis_title(self.x.label, self.x.unit)),
            plot_area.notes_for(canvas, self.marks, unit),
            height=200 + 4 * max(0, len(self.labelled) - 10),
        )
        frame.mark(self.marks)
        points = np.column_stack([frame.keys.each(self.x.data.astype(float)), frame.values.each(self.y.data)])
        line = np.column_stack([frame.keys.each(fitted[0]), frame.values.each(fitted[1])])
        picked = np.isin(np.arange(len(drawn)), self.highlight)
        size, opacity = (5.5, 1.0) if drawn.sum() <= 150 else (2.6, 0.55)
        for name, look in inks.items():
            members = drawn & (groups == name)
            rest = replace(look, colour=ink.CONTEXT) if self.highlight and not self.groups else look
            canvas.dots(np.unique(points[members & ~picked].round(1), axis=0), rest, size, opacity)
            canvas.dots(points[members & picked], look, 8)
        if self.fit:
            canvas.stroke([line], _FIT, on_top=True)
        self._draw_names(
            frame, points, np.vstack([points[drawn], *([np.linspace(line[0], line[1], 90)] if self.fit else [])])
        )

    def _x_axis(self, canvas: Canvas, length: float) -> scales.Axis:
        values = self.x.data[self._drawn].astype(float)
        if self.x.unit.kind == "date":
            margin = round(np.ptp(values) * 0.03)
            return scales.date_axis(canvas, values.min() - margin, values.max() + margin, self.x.period, length)
        unit = YEAR if are_years(self.x) else self.x.unit
        return scales.number_axis(canvas, scales.span(values, unit, 0.06), unit, length, rounded=False)

    def _draw_names(self, frame: PlotArea, points: Floats, obstacles: Floats) -> None:
        canvas, rows = frame.canvas, np.array(self.labelled, dtype=int)
        names = names_of(self.names.take(rows), canvas.notation)
        labels = [canvas.label(name, 125, bold=row in self.highlight) for name, row in zip(names, rows, strict=True)]
        leaders = []
        for point, label, box in zip(
            points[rows], labels, place_beside(points[rows], labels, obstacles, frame.box), strict=True
        ):
            canvas.write(label, box.left, box.top, down="top")
            nearest = np.clip(point, (box.left - 1, box.top), (box.right + 1, box.bottom))
            if np.hypot(*(nearest - point)) > 7:
                leaders.append([point, nearest])
        canvas.stroke(leaders, ink.LEADER)


def _measures(table: Table, x: object, y: object, group: object) -> tuple[Quantity, Quantity]:
    """The columns named, else the first two numeric ones, else the only one against the key."""
    spare = numeric_names(table, [x, y, group])
    if len(spare) < (x is None) + (y is None) and x is None and table.keys.unit != TEXT:
        spare.insert(0, table.key_name)
    if len(spare) < (x is None) + (y is None):
        raise InputError("a scatter chart needs two numeric columns", 'Name them, as in x="gearing", y="beta".')
    along = column(table, spare.pop(0) if x is None else x, "x")
    up = numbers(column(table, spare.pop(0) if y is None else y, "y"))
    return along if along.unit.kind == "date" else numbers(along), up
