"""A scatter chart: one measure against another, with a point for each row."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts.alt_text import join_sentences, spoken_list
from reportgen.exhibits.charts.axes import draw_upright_axes
from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.checks import check_count, require_numbers
from reportgen.exhibits.charts.ink import BLACK, CONTEXT_GREY, LEADER_LINE, MARKERS, Ink, palette_colour
from reportgen.exhibits.charts.keys import key_names, printed_unit
from reportgen.exhibits.charts.layout import place_beside
from reportgen.exhibits.charts.log_scale import check_positive, log_axis, log_title, read_log
from reportgen.exhibits.charts.margins import LegendEntry, draw_legend, mark_labels
from reportgen.exhibits.charts.marks import ReferenceMark, describe_marks, mark_ends, read_marks
from reportgen.exhibits.charts.options import (
    find_highlighted_rows,
    plain_value,
    read_axis_value,
    read_flag,
    read_list,
    read_text,
)
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.exhibits.charts.scales import ChartAxis, axis_range, axis_title, date_axis, number_axis
from reportgen.exhibits.charts.series import (
    numeric_names,
    read_column,
    read_numeric_column,
    read_one_table,
    series_table,
)
from reportgen.faults import InputError, plural
from reportgen.finance.arrays import Flags, Floats
from reportgen.notation import Notation
from reportgen.units import TEXT

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_MOST_POINTS = 50_000
_MOST_LABELLED_POINTS = 40
_MOST_POINTS_LABELLED_UNASKED = 25
_MOST_SOLID_DOTS = 150
_OBSTACLES_ALONG_FITTED_LINE = 90

# Lengths are in points.
_WIDEST_LABEL = 125
_LONGEST_GAP_WITHOUT_LEADER = 7
_FITTED_LINE = Ink(BLACK, width=0.9, dashes=(5, 2))


class FittedLine(NamedTuple):
    """The points of a fitted curve from left to right, or the two ends of a straight line."""

    x: Floats
    y: Floats


@dataclass(frozen=True, eq=False)
class ScatterChart(Chart):
    """A point for each row. A row that lacks either value is not drawn."""

    x: Quantity
    y: Quantity
    names: Quantity
    groups: Quantity | None
    labelled: tuple[int, ...]
    """The rows whose names are shown."""
    highlight: tuple[int, ...]
    fit: str
    """What the legend calls the least-squares line; empty if there is none."""
    marks: tuple[ReferenceMark, ...]
    include: tuple[float, ...]
    """Values that the upright axis must take in, such as zero."""
    curve: FittedLine | None = None
    """An estimator's own curve, to draw in place of the least-squares line."""
    x_log: str = ""
    y_log: str = ""
    """What each axis's title says of its log scale; empty if it has a plain one."""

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
        log: object = False,
        x_log: object = False,
    ) -> ScatterChart:
        """Check a template's data and options, and make the chart. The template author's guide describes each."""
        table = read_one_table(data)
        x_values, y_values = _read_measures(table, x=x, y=y, group=group)
        names, label_all = _read_names(table, label)
        groups = None
        if group is not None:
            groups = read_column(table, group, "group")

        is_drawn = x_values.present & y_values.present
        drawn_rows = np.flatnonzero(is_drawn).tolist()
        if not drawn_rows:
            cause = f"no row has both {x_values.label} and {y_values.label}"
            raise InputError(cause, "Check the data, and any filter on it.")
        check_count(len(drawn_rows), "points", most=_MOST_POINTS)
        if groups:
            check_count(len(set(groups.items())), "groups", most=len(MARKERS))

        highlighted_rows = find_highlighted_rows(highlight, names)
        if label_all is None:
            label_all = names.unit == TEXT and len(drawn_rows) <= _MOST_POINTS_LABELLED_UNASKED
        rows_to_label = drawn_rows if label_all else highlighted_rows
        labelled_rows = [row for row in rows_to_label if is_drawn[row]]
        check_count(len(labelled_rows), "labelled points", most=_MOST_LABELLED_POINTS)

        fit_name = _read_fit(fit, x_values, drawn_rows)
        chart = cls(
            x=replace(x_values, label=read_text(x_label, "x_label", x_values.label), keys=None),
            y=replace(y_values, label=read_text(y_label, "y_label", y_values.label), keys=None),
            names=names,
            groups=groups,
            labelled=tuple(row for row in labelled_rows if names.present[row]),
            highlight=highlighted_rows,
            fit=fit_name,
            marks=read_marks(reference, shade, y_values),
            include=tuple(read_axis_value(value, "include", y_values) for value in read_list(include)),
            x_log=read_log(x_log, "x_log"),
            y_log=read_log(log, "log"),
        )
        chart._check_log_scales()
        return chart

    def _check_log_scales(self) -> None:
        if self.fit and (self.x_log or self.y_log):
            remedy = "Leave out fit=, or derive columns of logarithms with ln() and plot those."
            raise InputError("a fitted line would not be straight on a log scale", remedy)
        if self.x_log and self.x.unit.kind == "date":
            raise InputError("dates cannot be on a log scale", "Leave out x_log=.")
        if self.x_log:
            check_positive([replace(self.x, keys=self.names).take(self._is_drawn)], [], "x_log")
        if self.y_log:
            marked = [*mark_ends(self.marks), *self.include]
            check_positive([replace(self.y, keys=self.names).take(self._is_drawn)], marked, "log")

    @property
    def _is_drawn(self) -> Flags:
        return self.x.present & self.y.present

    def data(self) -> Table:
        columns = []
        if not np.array_equal(self.names.data, self.x.data):  # the key may itself be what is plotted along the foot
            columns.append(self.x)
        columns.append(self.y)
        if self.groups:
            columns.append(self.groups)
        return series_table(columns, keys=self.names)

    def describe(self, notation: Notation) -> str:
        count = int(self._is_drawn.sum())
        y_name = log_title(self.y.label, self.y_log)
        x_name = log_title(self.x.label, self.x_log)
        say = notation.say
        points_drawn = say("{1} " + plural(count, "point"), notation.number(count, decimals=0))
        sentences = [
            say("Scatter chart of {1} against {2}, with {3}", y_name, x_name, points_drawn),
            say("{1}, and {2}", self._describe_range(self.x, notation), self._describe_range(self.y, notation)),
        ]
        if self.fit:
            first, last = [notation.number(end, self.y.unit, self.y.decimals) for end in self._fitted_line().y[[0, -1]]]
            sentences.append(say("{1}: from {2} to {3}", self.fit, first, last))

        points = []
        for name, row in zip(self._labelled_names(notation), self.labelled, strict=True):
            x = notation.show(self.x.take(row))
            y = notation.show(self.y.take(row))
            points.append(f"{name}: {x}, {y}")
        return join_sentences(
            *sentences, spoken_list(points, notation), describe_marks(self.marks, notation, self.y.unit)
        )

    def draw(self, canvas: Canvas) -> None:
        is_drawn = self._is_drawn
        if self.groups:
            group_of_row = np.array(key_names(self.groups, canvas.notation))
        else:
            group_of_row = np.array([""] * len(is_drawn))
        ink_of_group = {}
        for index, group in enumerate(dict.fromkeys(group_of_row[is_drawn].tolist())):
            ink_of_group[group] = Ink(palette_colour(canvas.palette, index), marker=MARKERS[index])
        self._draw_legend(canvas, ink_of_group)

        area = self._draw_axes(canvas)
        area.draw_value_marks(self.marks)
        x = np.where(is_drawn, self.x.data.astype(float), np.nan)
        points = _canvas_points(area, x, np.where(is_drawn, self.y.data, np.nan))
        for group, ink in ink_of_group.items():
            self._draw_group(canvas, points, is_drawn & (group_of_row == group), ink)

        # Labels keep off the dots, and off the fitted line too.
        obstacles = points[is_drawn]
        if self.fit:
            line = self._fitted_line()
            path = _canvas_points(area, line.x, line.y)
            canvas.draw_lines([path], _FITTED_LINE, on_top=True)
            along = np.linspace(line.x[0], line.x[-1], _OBSTACLES_ALONG_FITTED_LINE)
            obstacles = np.vstack([obstacles, _canvas_points(area, along, np.interp(along, line.x, line.y))])
        self._write_names(area, points, obstacles)

    def _fitted_line(self) -> FittedLine:
        """Fit a line by least squares, from the least x to the greatest."""
        if self.curve:
            return self.curve
        x = self.x.data[self._is_drawn].astype(float)
        y = self.y.data[self._is_drawn]
        x_deviations = x - x.mean()
        y_deviations = y - y.mean()
        slope = (x_deviations * y_deviations).sum() / (x_deviations**2).sum()
        x_ends = np.array([x.min(), x.max()])
        y_ends = y.mean() + slope * (x_ends - x.mean())
        return FittedLine(x_ends, y_ends)

    def _describe_range(self, measure: Quantity, notation: Notation) -> str:
        drawn = measure.take(self._is_drawn)
        least = drawn.take(int(drawn.data.argmin()))
        greatest = drawn.take(int(drawn.data.argmax()))
        return notation.say(
            "{1}: ranging from {2} to {3}", measure.label, notation.show(least), notation.show(greatest)
        )

    def _labelled_names(self, notation: Notation) -> list[str]:
        rows = np.array(self.labelled, dtype=int)
        return key_names(self.names.take(rows), notation)

    def _draw_legend(self, canvas: Canvas, ink_of_group: Mapping[str, Ink]) -> None:
        entries = []
        if self.groups:
            entries = [LegendEntry(group, ink) for group, ink in ink_of_group.items()]
        if self.fit:
            entries.append(LegendEntry(self.fit, _FITTED_LINE))
        draw_legend(canvas, entries)

    def _draw_axes(self, canvas: Canvas) -> PlotArea:
        unit = self.y.unit
        reach = np.concatenate([self.y.data[self._is_drawn], mark_ends(self.marks), self.include])
        if self.fit:
            reach = np.append(reach, self._fitted_line().y)
        if self.y_log:
            value_axis = log_axis(canvas, reach, unit)
        else:
            value_axis = number_axis(canvas, axis_range(reach, unit, margin=0.04), unit)
        extra_height = 4 * max(0, len(self.labelled) - 10)  # many labels need more room
        return draw_upright_axes(
            canvas,
            value_axis=value_axis,
            make_key_axis=partial(self._x_axis, canvas),
            value_title=log_title(axis_title(self.y.label, unit), self.y_log),
            key_title=log_title(axis_title(self.x.label, self.x.unit), self.x_log),
            margin_labels=mark_labels(self.marks, unit, canvas.notation),
            height=200 + extra_height,
        )

    def _x_axis(self, canvas: Canvas, length: float) -> ChartAxis:
        values = self.x.data[self._is_drawn].astype(float)
        if self.x.unit.kind == "date":
            margin = round(np.ptp(values) * 0.03)
            return date_axis(canvas, values.min() - margin, values.max() + margin, self.x.period, length)
        if self.curve:
            values = np.append(values, self.curve.x)
        unit = printed_unit(self.x)
        if self.x_log:
            return log_axis(canvas, values, unit, length=length)
        return number_axis(canvas, axis_range(values, unit, margin=0.06), unit, length=length)

    def _draw_group(self, canvas: Canvas, points: Floats, is_member: Flags, ink: Ink) -> None:
        """Draw one group's dots, with highlighted ones larger. Without groups, a highlight turns the others grey."""
        is_highlighted = np.isin(np.arange(len(points)), self.highlight)
        plain_ink = ink
        if self.highlight and not self.groups:
            plain_ink = replace(ink, colour=CONTEXT_GREY)

        # Dots that would fall on one spot are drawn once, and those of a cloud are small and translucent.
        plain_points = np.unique(points[is_member & ~is_highlighted].round(1), axis=0)
        if self._is_drawn.sum() <= _MOST_SOLID_DOTS:
            canvas.draw_dots(plain_points, plain_ink, size=5.5)
        else:
            canvas.draw_dots(plain_points, plain_ink, size=2.6, opacity=0.55)
        canvas.draw_dots(points[is_member & is_highlighted], ink, size=8)

    def _write_names(self, area: PlotArea, points: Floats, obstacles: Floats) -> None:
        """Write names beside their points, with a leader to any that has had to stand further off."""
        canvas = area.canvas
        labels = []
        for name, row in zip(self._labelled_names(canvas.notation), self.labelled, strict=True):
            labels.append(canvas.wrap(name, _WIDEST_LABEL, bold=row in self.highlight))
        labelled_points = points[np.array(self.labelled, dtype=int)]
        boxes = place_beside(labelled_points, labels, obstacles, area.box)

        leaders = []
        for point, label, box in zip(labelled_points, labels, boxes, strict=True):
            canvas.write(label, box.left, box.top, y_anchor="top")
            nearest_on_label = np.clip(point, (box.left - 1, box.top), (box.right + 1, box.bottom))
            gap = np.hypot(*(nearest_on_label - point))
            if gap > _LONGEST_GAP_WITHOUT_LEADER:
                leaders.append([point, nearest_on_label])
        canvas.draw_lines(leaders, LEADER_LINE)


def _canvas_points(area: PlotArea, x: Floats, y: Floats) -> Floats:
    return np.column_stack([area.key_scale.positions(x), area.value_scale.positions(y)])


def _read_measures(table: Table, *, x: object, y: object, group: object) -> tuple[Quantity, Quantity]:
    """Return the columns named, else the first two numeric ones, else the only one against the key. x may be dates."""
    unclaimed = numeric_names(table, besides=[x, y, group])
    needed = sum(option is None for option in (x, y))
    if len(unclaimed) < needed and x is None and table.keys.unit != TEXT:
        unclaimed.insert(0, table.key_name)
    if len(unclaimed) < needed:
        raise InputError("a scatter chart needs two numeric columns", 'Name them, as in x="gearing", y="beta".')
    if x is None:
        x = unclaimed.pop(0)
    if y is None:
        y = unclaimed.pop(0)

    x_values = read_column(table, x, "x")
    y_values = read_numeric_column(table, y, "y")
    if x_values.unit.kind != "date":
        require_numbers(x_values)
    return x_values, y_values


def _read_names(table: Table, label: object) -> tuple[Quantity, bool | None]:
    """Read ``label=``, which is true, false, or a column of names to show in place of the table's keys.

    Return the points' names and whether all are to be shown, which is ``None`` if the chart is to decide.
    """
    is_column = isinstance(label, Quantity) and label.is_column
    if not is_column:
        switch = plain_value(label)
        if switch is None or isinstance(switch, bool):
            return table.column(table.key_name), switch
    return read_column(table, label, "label"), True


def _read_fit(fit: object, x_values: Quantity, drawn_rows: Sequence[int]) -> str:
    """Read ``fit=``, which is true, false, or the line's name. Return the name, which is empty if there is no line."""
    name = plain_value(fit)
    if not isinstance(name, str):
        name = "Line of best fit" if read_flag(fit, "fit") else ""
    if name and np.ptp(x_values.data[drawn_rows].astype(float)) == 0:
        raise InputError(f"a line cannot be fitted, as every {x_values.label} is the same", "Leave fit= out.")
    return name
