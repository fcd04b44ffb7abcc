"""A waterfall chart: the steps from one value to another, such as from a draft determination to the final one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts.alt_text import chart_title, join_sentences, spoken_list
from reportgen.exhibits.charts.axes import draw_sideways_axes, draw_upright_axes, upright_slot
from reportgen.exhibits.charts.bar import MOST_ROWS
from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.checks import check_count, exceeds_rounding
from reportgen.exhibits.charts.ink import MUTED, WHITE, Ink, palette_colour
from reportgen.exhibits.charts.keys import key_names, keys_of
from reportgen.exhibits.charts.layout import WrappedText
from reportgen.exhibits.charts.options import (
    own_label,
    read_axis_value,
    read_decimals,
    read_flag,
    read_optional_flag,
    read_text,
)
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.exhibits.charts.scales import AxisRange, axis_range, axis_title, category_axis, names_fit, number_axis
from reportgen.exhibits.charts.series import read_series, series_table
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation, decimals_shown, printed_number
from reportgen.units import BASIS_POINTS, PERCENT, POINTS, TEXT, Unit

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

# Positions in the palette.
_LEVEL_COLOUR = 0
_RISE_COLOUR = 1
_FALL_COLOUR = 2

_SHARE_OF_SLOT = 0.64
_STUB_OF_A_CUT_LEVEL = 0.6
"""Where the axis is cut, it runs on towards zero by this share of the range that the steps cover."""
_NEGLIGIBLE_SHARE = 1e-9

# Lengths are in points.
_THICKEST_BAR = 46
_THINNEST_BAR = 0.3
_JOINING_LINE = Ink(MUTED, width=0.5)
_ZIGZAG_LINE = Ink(WHITE, width=1.8)
_ZIGZAG_HEIGHTS = (7, 10, 7, 10, 7, 10, 7)


@dataclass(frozen=True, eq=False)
class WaterfallChart(Chart):
    """An opening level, steps that each start where the last one ended, and a closing level."""

    bars: Quantity
    """The opening level, each step, and the closing level."""
    step_unit: Unit
    zero: bool
    """Whether the axis must start at zero."""
    horizontal: bool | None
    """``None`` leaves it to the length of the names."""
    axis_label: str
    break_note: str
    """What is written under the chart if its axis does not start at zero."""

    @classmethod
    def of(
        cls,
        *data: Table | Quantity,
        x: object = None,
        y: object = None,
        start: object = None,
        end: object = None,
        start_label: object = None,
        end_label: object = None,
        basis_points: object = None,
        zero: object = False,
        horizontal: object = None,
        decimals: object = None,
        axis_label: object = None,
        break_note: object = None,
    ) -> WaterfallChart:
        """Make the chart from steps and ``start=``; or, without it, from rows of which the first and last are levels.

        Steps that do not lead to the closing level are refused.
        """
        steps, *others = read_series(data, x=x, y=y)
        if others:
            raise InputError("a waterfall shows one column of steps, and there are several", 'Name one with y="…".')
        check_count(len(steps.data), "rows", most=MOST_ROWS - 2)

        # The levels are printed as the opening level is, if it comes from the scenario.
        model = steps
        if isinstance(start, Quantity) and start.unit.kind == steps.unit.kind:
            model = start
        level_unit = model.unit
        if level_unit.kind == "percent" and level_unit.symbol == "pp":
            level_unit = PERCENT
        places = read_decimals(decimals, model.decimals)

        names, values = _read_bars(steps, start, end)
        names[0] = read_text(start_label, "start_label", names[0])
        names[-1] = read_text(end_label, "end_label", names[-1])
        bars = Quantity(values, level_unit, decimals=places, keys=Quantity.of(names, TEXT, "Step"))
        _check_sum(bars)
        return cls(
            bars=bars,
            step_unit=_read_step_unit(basis_points, steps, level_unit),
            zero=read_flag(zero, "zero"),
            horizontal=read_optional_flag(horizontal, "horizontal"),
            axis_label=read_text(axis_label, "axis_label"),
            break_note=read_text(break_note, "break_note", "The axis does not start at zero."),
        )

    @property
    def _running_totals(self) -> Floats:
        """Where each bar ends."""
        values = self.bars.data
        return np.append(values[:-1].cumsum(), values[-1])

    @property
    def _level_rows(self) -> tuple[int, int]:
        """The positions of the opening and closing levels."""
        return 0, len(self.bars.data) - 1

    def data(self) -> Table:
        running_totals = replace(self.bars, data=self._running_totals, label="Running total")
        return series_table([self.bars, running_totals])

    def describe(self, notation: Notation) -> str:
        names = keys_of(self.bars).data
        rows = [f"{name} {figure}" for name, figure in zip(names, self._figures(notation), strict=True)]
        opening, *steps, closing = rows
        title = chart_title("Waterfall chart", self.axis_label, notation)
        sentences = [notation.say("{1}, from {2} to {3}", title, opening, closing)]
        if steps:
            sentences.append(notation.say("Steps: {1}", spoken_list(steps, notation)))
        return join_sentences(*sentences)

    def draw(self, canvas: Canvas) -> None:
        figures = self._figures(canvas.notation)
        labels = [canvas.wrap(figure, bold=row in self._level_rows) for row, figure in enumerate(figures)]
        area = self._draw_axes(canvas, labels)
        thickness = min(_SHARE_OF_SLOT, _THICKEST_BAR / area.slot)
        self._draw_joins(area, thickness)

        # The two levels stand on zero or, if the axis is cut short of that, on the end of the axis.
        axis = area.value_scale.axis
        floor = float(np.clip(0, axis.low, axis.high))
        ends = self._running_totals
        starts = np.concatenate([[floor], ends[:-2], [floor]])
        for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
            box = area.bar(row, thickness, start=start, end=end)
            visible_box = box.expand(x=max(0, _THINNEST_BAR - box.width), y=max(0, _THINNEST_BAR - box.height))
            rising = end >= start
            canvas.draw_bars([visible_box], self._bar_ink(canvas.palette, row, rising=rising))
            area.write_beyond_bar(labels[row], row, end, rising=rising)

        if floor:
            self._draw_break(area, floor, thickness)
        else:
            area.draw_baseline()

    def _figures(self, notation: Notation) -> list[str]:
        """Print the levels, and between them each step with its sign, to the precision of the levels."""
        bars = self.bars
        unit = self.step_unit
        usual_decimals = max(0, decimals_shown(bars) + bars.unit.scale - unit.scale)
        figures = [notation.show(bars.take(0))]
        for step in bars.data[1:-1]:
            # A step that would print as nothing gets one more decimal, if that shows it.
            decimals = usual_decimals
            if not printed_number(step, unit, decimals) and printed_number(step, unit, decimals + 1):
                decimals += 1
            figures.append(notation.number(step, unit, decimals, signed=True))
        figures.append(notation.show(bars.take(-1)))
        return figures

    def _value_range(self) -> AxisRange:
        """Take in zero, unless the steps would then be slivers beside the levels.

        From 4.00% up to 4.20%, the steps cover 0.2 points, which is less than the 4 points down to zero. So the range
        is cut short, and runs from 4.00 − 0.6 × 0.2 = 3.88% to 4.20%.
        """
        low = float(self._running_totals.min())
        high = float(self._running_totals.max())
        movement = high - low
        distance_to_zero = min(abs(low), abs(high))
        reaches_zero = low * high <= 0
        steps_are_large = movement > distance_to_zero
        nothing_moves = movement < _NEGLIGIBLE_SHARE * distance_to_zero
        if self.zero or reaches_zero or steps_are_large or nothing_moves:
            return axis_range([low, high, 0], self.bars.unit)

        stub = _STUB_OF_A_CUT_LEVEL * movement
        if low > 0:
            return AxisRange(low - stub, high)
        return AxisRange(low, high + stub)

    def _draw_axes(self, canvas: Canvas, labels: Sequence[WrappedText]) -> PlotArea:
        """Draw sideways axes if the figures would not fit upright. Otherwise the author, or else the names, decide."""
        names = list(keys_of(self.bars).data)
        unit = self.bars.unit
        title = axis_title(self.axis_label, unit)
        ends = self._value_range()
        upright_axis = number_axis(canvas, axis_range(ends, unit, margin=0.1), unit)
        slot = upright_slot(canvas, upright_axis, len(names))
        widest_label = max(label.width for label in labels)

        if widest_label + 2 > slot:
            sideways = True
        elif self.horizontal is None:
            sideways = not names_fit(canvas, names, slot - 3)
        else:
            sideways = self.horizontal
        if not sideways:
            return draw_upright_axes(
                canvas,
                value_axis=upright_axis,
                make_key_axis=partial(category_axis, canvas, names, bold=self._level_rows),
                value_title=title,
                ticked=False,
            )

        label_room = widest_label + 5
        has_fall = (self.bars.data < 0).any()  # the labels of falls stand to the left of their bars
        return draw_sideways_axes(
            canvas,
            names=names,
            ends=ends,
            unit=unit,
            title=title,
            bold=self._level_rows,
            room_below_least=label_room if has_fall else 0,
            room_above_greatest=label_room,
            row_height=20,
        )

    def _bar_ink(self, palette: Sequence[str], row: int, *, rising: bool) -> Ink:
        if row in self._level_rows:
            return Ink(palette_colour(palette, _LEVEL_COLOUR))
        if rising:
            return Ink(palette_colour(palette, _RISE_COLOUR))
        return Ink(palette_colour(palette, _FALL_COLOUR))

    def _draw_joins(self, area: PlotArea, thickness: float) -> None:
        """Draw a thin line from the end of each bar across to the next bar."""
        half = thickness / 2
        joins = []
        for row, total in enumerate(self._running_totals[:-1]):
            joins.append([area.point(row + half, total), area.point(row + 1 - half, total)])
        area.canvas.draw_lines(joins, _JOINING_LINE)

    def _draw_break(self, area: PlotArea, floor: float, thickness: float) -> None:
        """Cut a zigzag through the two levels, whose lengths no longer mean anything, and write a note to say why."""
        scale = area.value_scale
        value_per_point = (scale.axis.high - scale.axis.low) / abs(scale.end - scale.start)
        one_point_into_bar = value_per_point * np.sign(floor)
        last_corner = len(_ZIGZAG_HEIGHTS) - 1
        zigzags = []
        for row in self._level_rows:
            zigzag = []
            for corner, height in enumerate(_ZIGZAG_HEIGHTS):
                share_from_middle = corner / last_corner - 0.5
                key = row + thickness * share_from_middle * 1.05  # a little wider than the bar, to cut clean through
                zigzag.append(area.point(key, floor + one_point_into_bar * height))
            zigzags.append(zigzag)

        canvas = area.canvas
        canvas.draw_lines(zigzags, _ZIGZAG_LINE)
        canvas.write(self.break_note, 0, canvas.bottom + 4, y_anchor="top", colour=MUTED)


def _read_bars(steps: Quantity, start: object, end: object) -> tuple[list[str], Floats]:
    """Return the names and values of all the bars. Without ``end=``, the closing level is where the steps lead."""
    names = key_names(keys_of(steps), Notation())
    if not steps.present.all():
        raise InputError(f"the step {names[steps.present.argmin()]} has no value", "Give it one, or filter it out.")
    if start is None:
        if end is not None or len(names) < 2:
            raise InputError("a waterfall needs a level to start from", "Give it as start=.")
        return names, steps.data

    opening = read_axis_value(start, "start", steps)
    closing = opening + steps.data.sum()
    if end is not None:
        closing = read_axis_value(end, "end", steps)

    opening_name = "Start"
    closing_name = "End"
    if own_label(start) != own_label(end):  # one label at both ends would not tell them apart
        opening_name = own_label(start) or opening_name
        closing_name = own_label(end) or closing_name
    values = np.concatenate([[opening], steps.data, [closing]])
    return [opening_name, *names, closing_name], values


def _read_step_unit(basis_points: object, steps: Quantity, level_unit: Unit) -> Unit:
    """Steps between rates are in points, or in basis points if they are given so or the author asks for that."""
    in_basis_points = read_optional_flag(basis_points, "basis_points")
    if in_basis_points is None:
        in_basis_points = steps.unit.symbol == "bp"
    if level_unit.kind != "percent":
        return level_unit
    return BASIS_POINTS if in_basis_points else POINTS


def _check_sum(bars: Quantity) -> None:
    """Refuse steps that miss the closing level by more than rounding."""
    reached = bars.data[:-1].sum()
    stated = bars.data[-1]
    if not exceeds_rounding(reached - stated, bars):
        return
    decimals = decimals_shown(bars) + 1
    reached_text = Notation().number(reached, bars.unit, decimals)
    stated_text = Notation().number(stated, bars.unit, decimals)
    raise InputError(
        f"the steps lead to {reached_text}, but {keys_of(bars).data[-1]} is {stated_text}",
        "Add a step for the difference. If every row is a step, give the opening level as start=.",
    )
