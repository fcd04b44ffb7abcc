"""A second axis, at the right, for series in another unit. Each series says in words which axis is its own."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts.axes import RightAxis
from reportgen.exhibits.charts.checks import check_units
from reportgen.exhibits.charts.keys import keys_of
from reportgen.exhibits.charts.margins import MarginLabel
from reportgen.exhibits.charts.options import option_error, read_list, read_text
from reportgen.exhibits.charts.scales import AxisRange, ChartAxis, axis_range, axis_title, matching_axis, number_axis
from reportgen.exhibits.charts.series import flatten_data, numeric_names, read_series
from reportgen.faults import InputError
from reportgen.units import Unit

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas


class SeriesBySide(NamedTuple):
    left: list[Quantity]
    right: list[Quantity]


@dataclass(frozen=True)
class SecondAxis:
    """The words of a chart that has two axes of values."""

    label: str
    left_words: str
    right_words: str

    def on_left(self, name: str) -> str:
        return f"{name} ({self.left_words})".strip()

    def on_right(self, name: str) -> str:
        return f"{name} ({self.right_words})".strip()

    def lay_out(self, canvas: Canvas, series: Sequence[Quantity], left_axis: ChartAxis) -> RightAxis:
        """Choose the axis for the series on the right."""
        unit = series[0].unit
        ends = axis_range(np.concatenate([column.data for column in series]), unit)
        title = axis_title(self.label, unit) or self.right_words[:1].upper() + self.right_words[1:]
        return RightAxis(matching_axis(canvas, ends, unit, left_axis), title)

    def label_on_left(self, label: MarginLabel) -> MarginLabel:
        if not label.text:  # a mark with no name goes by its figures
            return replace(label, text=self.on_left(label.figures), figures="")
        return replace(label, text=self.on_left(label.text))

    def label_on_right(self, label: MarginLabel, left_axis: ChartAxis, right_axis: RightAxis) -> MarginLabel:
        """Mark a label as the right axis's, and give it the value that is level with it on the left."""
        share = float(right_axis.axis.shares(label.value))
        return replace(label, text=self.on_right(label.text), value=left_axis.value_at(share))


def with_room_for_right(canvas: Canvas, left_axis: ChartAxis, unit: Unit, on_right: Sequence[Quantity]) -> ChartAxis:
    """Carry a left axis that ends at zero past it, if the series on the right cross zero, so that the zeros meet."""
    low, high = axis_range(np.concatenate([column.data for column in on_right]), on_right[0].unit)
    if left_axis.is_log or not low < 0 < high:
        return left_axis
    if left_axis.low == 0:
        reach = AxisRange(-left_axis.high * min(-low / high, 1), left_axis.high)
    elif left_axis.high == 0:
        reach = AxisRange(left_axis.low, -left_axis.low * min(high / -low, 1))
    else:
        return left_axis
    return number_axis(canvas, reach, unit)


def read_series_by_side(
    data: Sequence[object], *, x: object, y: object, group: object, right: object, besides: Iterable[object] = ()
) -> SeriesBySide:
    """Read a chart's series. ``right=`` names columns of its table, or gives columns with their own keys.

    A series that is on the right is not on the left too, even if the data or ``y=`` has it.
    """
    if right is None:
        return SeriesBySide(read_series(data, x=x, y=y, group=group, besides=besides), [])
    items = flatten_data(data)
    members = [right] if isinstance(right, Quantity) else read_list(right)
    if not members or any(isinstance(member, Quantity) and not member.is_column for member in members):
        raise option_error("right", right, wanted="a column", example='"gearing"')
    are_tables = all(isinstance(member, Table) for member in members)
    are_columns = all(isinstance(member, Quantity) for member in members)
    if are_tables or (are_columns and x is None and group is None):
        on_right = read_series(members)
    else:
        on_right = read_series(items, x=x, y=members, group=group)

    if y is None and len(items) == 1 and isinstance(items[0], Table) and not items[0].value_column:
        y = numeric_names(items[0], besides=[x, group, *besides, *members]) or None
    on_either = read_series(items, x=x, y=y, group=group, besides=besides, one_unit=False)
    on_left = [series for series in on_either if not any(_is_same(series, other) for other in on_right)]
    if not on_left:
        raise InputError("every series of the chart is on the right", "Leave out right=, or plot another on the left.")
    for series in on_left:
        check_units(on_left[0], series, "Name one of them in right=, or draw two charts.")
    check_units(keys_of(on_left[0]), keys_of(on_right[0]), "Plot columns that have the same kind of key.")
    return SeriesBySide(on_left, on_right)


def read_second_axis(on_right: Sequence[Quantity], right_label: object, sides: object) -> SecondAxis | None:
    """Read the options that word a second axis. There is none unless some series is on the right."""
    if not on_right:
        if right_label is not None or sides is not None:
            raise InputError("the chart has no second axis to label", 'Name its series, as in right="gearing".')
        return None
    words = [read_text(side, "sides") for side in read_list(sides)] or ["left axis", "right axis"]
    if len(words) != 2 or not all(words):
        raise option_error("sides", sides, wanted="a name for each axis", example='["left axis", "right axis"]')
    usual_label = on_right[0].label if len(on_right) == 1 else ""
    return SecondAxis(read_text(right_label, "right_label", usual_label), *words)


def _is_same(first: Quantity, second: Quantity) -> bool:
    return first.label == second.label and np.array_equal(first.data, second.data, equal_nan=True)
