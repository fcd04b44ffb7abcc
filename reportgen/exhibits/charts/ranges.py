"""A range chart: ranges in rows, each with its point estimate, such as precedents and cross-checks beside our own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts.alt_text import chart_title, highlighted_first, join_sentences, spoken_list
from reportgen.exhibits.charts.axes import draw_sideways_axes
from reportgen.exhibits.charts.bar import MOST_ROWS
from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.checks import check_count, check_not_all_missing, check_units
from reportgen.exhibits.charts.geometry import CHART_WIDTH, Rectangle
from reportgen.exhibits.charts.ink import BLACK, CONTEXT_GREY, LEADER_LINE, MUTED, WHITE, Ink, mix
from reportgen.exhibits.charts.keys import key_names, keys_of
from reportgen.exhibits.charts.layout import WrappedText
from reportgen.exhibits.charts.margins import MIDDLE_OF_LOWER_CASE, mark_labels
from reportgen.exhibits.charts.marks import ReferenceMark, describe_marks, mark_ends, read_marks
from reportgen.exhibits.charts.options import find_highlighted_rows, most_decimals, read_decimals, read_text
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.exhibits.charts.scales import axis_range, axis_title, is_printed_bare
from reportgen.exhibits.charts.series import (
    numeric_names,
    read_column,
    read_numeric_column,
    read_one_table,
    series_table,
    with_key_column,
)
from reportgen.faults import InputError
from reportgen.notation import Notation

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_USUAL_POINT_NAMES = ("point", "mid", "midpoint", "central", "best", "estimate")

# Lengths are in points.
_BAR_THICKNESS = 7
_SHORTEST_BAR = 0.75
_WIDEST_HEADING = 52
_GAP_BETWEEN_COLUMNS = 9
_ROOM_FOR_DIAMOND = 9
_DIAMOND = Ink(BLACK, marker="D")
_DIAMOND_RIM = Ink(WHITE, marker="D")
_LINE_BETWEEN_ROWS = Ink("#ececec", width=0.4)


class _RangeSlots(NamedTuple):
    """The names down the side, among which are the headings of groups, and the slot of each row of the data."""

    names: list[str]
    slot_of_row: list[int]


class _FigureColumn(NamedTuple):
    """The low, point or high figures, printed at the right of the chart."""

    heading: WrappedText
    figures: list[str]
    width: float
    is_point: bool


@dataclass(frozen=True, eq=False)
class RangeChart(Chart):
    """Rows that each have a range, a point, or both."""

    low: Quantity
    high: Quantity
    point: Quantity | None
    groups: Quantity | None
    highlight: tuple[int, ...]
    marks: tuple[ReferenceMark, ...]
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
        """Check a template's data and options, and make the chart. The template author's guide describes each."""
        table = with_key_column(read_one_table(data), label, "label")
        check_count(len(table), "rows", most=MOST_ROWS)
        columns = _read_range_columns(table, low=low, high=high, point=point, group=group)
        first, *others = columns
        for other in others:
            if other.present.any() and first.present.any():  # an empty column's unit means nothing
                check_units(first, other, "Name the columns with low=, high= and point=.")
        places = read_decimals(decimals, most_decimals(columns))
        columns = [replace(column, unit=first.unit, decimals=places) for column in columns]
        check_not_all_missing(columns)

        lows, highs = columns[:2]
        _check_ranges(lows, highs)
        points = None
        if len(columns) > 2 and columns[2].present.any():
            points = columns[2]
        groups = None
        if group is not None:
            groups = read_column(table, group, "group")
        return cls(
            low=lows,
            high=highs,
            point=points,
            groups=groups,
            highlight=find_highlighted_rows(highlight, table.keys),
            marks=read_marks(reference, shade, highs),
            axis_label=read_text(axis_label, "axis_label"),
        )

    @property
    def _filled_columns(self) -> list[Quantity]:
        """Those of the low, point and high columns that have any value."""
        return [column for column in (self.low, self.point, self.high) if column and column.present.any()]

    def data(self) -> Table:
        columns = self._filled_columns
        if self.groups:
            columns.append(self.groups)
        return series_table(columns)

    def describe(self, notation: Notation) -> str:
        names = key_names(keys_of(self.low), notation)
        order = highlighted_first(len(names), self.highlight)
        rows = [f"{names[row]}: {self._describe_row(row, notation)}" for row in order]
        return join_sentences(
            chart_title("Range chart", self.axis_label, notation),
            spoken_list(rows, notation),
            describe_marks(self.marks, notation, self.low.unit),
        )

    def draw(self, canvas: Canvas) -> None:
        unit = self.low.unit
        names, slot_of_row = self._slots(canvas.notation)
        figure_columns = [self._figure_column(canvas, column) for column in self._filled_columns]
        plotted = [column.data for column in self._filled_columns]
        reach = np.concatenate([*plotted, mark_ends(self.marks)])
        plain_slots = {slot for row, slot in enumerate(slot_of_row) if row not in self.highlight}
        area = draw_sideways_axes(
            canvas,
            names=names,
            ends=axis_range(reach, unit, margin=0.06),
            unit=unit,
            title=axis_title(self.axis_label, unit),
            overhead_labels=mark_labels(self.marks, unit, canvas.notation),
            bold=set(range(len(names))) - plain_slots,  # the groups' headings and the highlighted rows
            room_below_least=2,
            room_above_greatest=4,
            margin=sum(column.width for column in figure_columns),
            headroom=max(column.heading.height for column in figure_columns) + 2,
        )
        area.draw_value_marks(self.marks)
        self._shade_highlighted_range(area)
        self._draw_ranges(area, slot_of_row)
        self._draw_points(area, slot_of_row)
        _draw_lines_between_rows(area, len(names), slot_of_row)
        self._write_figures(area, figure_columns, slot_of_row)

    def _describe_row(self, row: int, notation: Notation) -> str:
        ends = [notation.show(end.take(row)) for end in (self.low, self.high) if end.present[row]]
        range_text = notation.say("{1} to {2}", *ends) if len(ends) > 1 else "".join(ends)
        if not self.point or not self.point.present[row]:
            return range_text or notation.say("no figure")
        point_text = notation.show(self.point.take(row))
        if range_text:
            return notation.say("{1}, point {2}", range_text, point_text)
        return point_text

    def _slots(self, notation: Notation) -> _RangeSlots:
        """Give each row a slot down the side. Rows in groups are gathered, each group under a slot for its heading."""
        row_names = key_names(keys_of(self.low), notation)
        if self.groups is None:
            return _RangeSlots(row_names, list(range(len(row_names))))

        rows_of_group: dict[str, list[int]] = {}
        for row, group in enumerate(key_names(self.groups, notation)):
            rows_of_group.setdefault(group, []).append(row)

        names = []
        slot_of_row = [0] * len(row_names)
        for group, rows in rows_of_group.items():
            heading = group if self.groups.present[rows[0]] else ""
            names.append(heading)
            for row in rows:
                slot_of_row[row] = len(names)
                names.append(row_names[row])
        return _RangeSlots(names, slot_of_row)

    def _figure_column(self, canvas: Canvas, column: Quantity) -> _FigureColumn:
        heading = canvas.wrap(column.label, _WIDEST_HEADING, bold=True)
        bare = is_printed_bare(self.low.unit)
        figures = [canvas.notation.show(column.take(row), bare=bare) for row in range(len(column.data))]

        is_point = column is self.point
        heading_width = heading.width
        if is_point:
            heading_width += _ROOM_FOR_DIAMOND
        widest_figure = max(canvas.text_width(figure, bold=True) for figure in figures)
        width = _GAP_BETWEEN_COLUMNS + max(heading_width, widest_figure)
        return _FigureColumn(heading, figures, width, is_point)

    def _shade_highlighted_range(self, area: PlotArea) -> None:
        """Shade a lone highlighted range down the chart, for comparison, unless something else is shaded."""
        if len(self.highlight) != 1 or any(mark.low != mark.high for mark in self.marks):
            return
        row = self.highlight[0]
        if self.low.present[row]:
            area.draw_value_marks([ReferenceMark("", self.low.data[row], self.high.data[row])])

    def _draw_ranges(self, area: PlotArea, slot_of_row: Sequence[int]) -> None:
        """Draw highlighted ranges in the house colour, and the rest grey. If none is highlighted, all are pale."""
        thickness = _BAR_THICKNESS / area.slot
        plain_boxes = []
        highlighted_boxes = []
        for row in np.flatnonzero(self.low.present).tolist():
            box = area.bar(slot_of_row[row], thickness, start=self.low.data[row], end=self.high.data[row])
            visible_box = box.expand(x=max(0, _SHORTEST_BAR - box.width))
            if row in self.highlight:
                highlighted_boxes.append(visible_box)
            else:
                plain_boxes.append(visible_box)

        canvas = area.canvas
        accent = canvas.palette[0]
        plain_colour = mix(accent, WHITE, 0.5)
        if self.highlight:
            plain_colour = mix(CONTEXT_GREY, WHITE, 0.15)
        canvas.draw_bars(plain_boxes, Ink(plain_colour))
        canvas.draw_bars(highlighted_boxes, Ink(accent))

    def _draw_points(self, area: PlotArea, slot_of_row: Sequence[int]) -> None:
        if not self.point:
            return
        rows = np.flatnonzero(self.point.present).tolist()
        points = [area.point(slot_of_row[row], self.point.data[row]) for row in rows]
        area.canvas.draw_dots(points, _DIAMOND_RIM, size=8.5)
        area.canvas.draw_dots(points, _DIAMOND, size=7)

    def _write_figures(self, area: PlotArea, columns: Sequence[_FigureColumn], slot_of_row: Sequence[int]) -> None:
        """Write the figures in columns at the right, where no range is too short to hold them."""
        canvas = area.canvas
        right = CHART_WIDTH - sum(column.width for column in columns) - 0.5
        heading_foot = area.box.top - 1
        for column in columns:
            right += column.width
            box = canvas.write(column.heading, right, heading_foot, x_anchor="right", y_anchor="bottom", colour=MUTED)
            if column.is_point:
                canvas.draw_dots([(box.left - 5, box.top + MIDDLE_OF_LOWER_CASE)], _DIAMOND, size=6)
            for row, figure in enumerate(column.figures):
                text = canvas.wrap(figure, bold=row in self.highlight)
                canvas.write(text, right, area.key_scale.position(slot_of_row[row]), x_anchor="right")


def _draw_lines_between_rows(area: PlotArea, slot_count: int, slot_of_row: Sequence[int]) -> None:
    """Rule a faint line above each row, and a darker one above each group's heading."""
    for slot in range(1, slot_count):
        y = area.key_scale.position(slot - 0.5)
        ink = _LINE_BETWEEN_ROWS if slot in slot_of_row else LEADER_LINE
        area.canvas.draw_rule(Rectangle(0, y, CHART_WIDTH, y), ink)


def _read_range_columns(table: Table, *, low: object, high: object, point: object, group: object) -> list[Quantity]:
    """Return the low and high columns, and then the point's if there is one.

    They are as the options name them; else the columns so called; else the only two or three, in that order.
    """
    has_usual_names = table.find("low") and table.find("high")
    if low is None and high is None and not has_usual_names:
        unclaimed = numeric_names(table, besides=[point, group])
        if len(unclaimed) == 2:
            low, high = unclaimed
        elif len(unclaimed) == 3 and point is None:
            low, high, point = unclaimed
        else:
            raise InputError("a range chart needs a low and a high column", 'Name them: low="…", high="…".')
    if point is None:
        unclaimed = numeric_names(table, besides=[low, high])
        point = next((name for name in _USUAL_POINT_NAMES if table.find(name) in unclaimed), None)

    columns = [read_numeric_column(table, low or "low", "low"), read_numeric_column(table, high or "high", "high")]
    if point is not None:
        columns.append(read_numeric_column(table, point, "point"))
    return columns


def _check_ranges(low: Quantity, high: Quantity) -> None:
    """Refuse a range that lacks one end, or whose ends are the wrong way round."""
    names = key_names(keys_of(low), Notation())
    lacks_an_end = low.present != high.present
    if lacks_an_end.any():
        name = names[lacks_an_end.argmax()]
        raise InputError(f"{name} has only one end of its range", "Give both, or a point alone.")
    is_reversed = low.data > high.data
    if is_reversed.any():
        raise InputError(
            f"the low value of {names[is_reversed.argmax()]} is above its high value",
            "Swap them, or name the columns with low= and high=.",
        )
