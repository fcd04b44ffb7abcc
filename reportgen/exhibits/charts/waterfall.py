"""The steps from one value to another, such as from a draft determination to the final one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts import ink, options, plot_area, scales
from reportgen.exhibits.charts.bar import MOST_ROWS
from reportgen.exhibits.charts.chart import Chart, sentences, spoken
from reportgen.exhibits.charts.ink import Ink
from reportgen.exhibits.charts.layout import Label
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.exhibits.charts.series import as_table, check_rows, keys_of, names_of, series_of, visibly
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation, decimals_shown, printed
from reportgen.units import BASIS_POINTS, PERCENT, POINTS, TEXT, Unit

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas


@dataclass(frozen=True, eq=False)
class WaterfallChart(Chart):
    """``bars`` holds the opening level, each step, and the closing level."""

    bars: Quantity
    step_unit: Unit
    zero: bool
    horizontal: bool | None
    axis_label: str
    break_note: str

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
        """From steps and ``start=``; or, without ``start=``, from rows of which the first and last are levels."""
        steps, *others = series_of(data, x, y)
        if others:
            raise InputError("a waterfall shows one column of steps, and there are several", 'Name one with y="…".')
        check_rows(len(steps.data), MOST_ROWS - 2)
        level = start if isinstance(start, Quantity) and start.unit.kind == steps.unit.kind else steps
        unit = PERCENT if level.unit.kind == "percent" and level.unit.symbol == "pp" else level.unit
        places = options.places(decimals, level.decimals)
        names, values = _rows(steps, start, end)
        names[0], names[-1] = (
            options.words(start_label, "start_label", names[0]),
            options.words(end_label, "end_label", names[-1]),
        )
        bars = Quantity(values, unit, "", places, keys=Quantity.of(names, TEXT, "Step"))
        _check_sum(bars)
        in_basis_points = (
            steps.unit.symbol == "bp" if basis_points is None else options.flag(basis_points, "basis_points")
        )
        return cls(
            bars=bars,
            step_unit=unit if unit.kind != "percent" else BASIS_POINTS if in_basis_points else POINTS,
            zero=options.flag(zero, "zero"),
            horizontal=None if horizontal is None else options.flag(horizontal, "horizontal"),
            axis_label=options.words(axis_label, "axis_label"),
            break_note=options.words(break_note, "break_note", "The axis does not start at zero."),
        )

    @property
    def _levels(self) -> Floats:
        """Where each bar ends."""
        return np.append(self.bars.data[:-1].cumsum(), self.bars.data[-1])

    def data(self) -> Table:
        return as_table([self.bars, replace(self.bars, data=self._levels, label="Running total")])

    def _figures(self, notation: Notation) -> list[str]:
        bars, unit = self.bars, self.step_unit
        places = max(0, decimals_shown(bars) + bars.unit.scale - unit.scale)
        steps = [
            # A step that would print as nothing gets one more decimal.
            notation.number(
                step,
                unit,
                places + (not printed(step, unit, places) and bool(printed(step, unit, places + 1))),
                signed=True,
            )
            for step in bars.data[1:-1]
        ]
        return [notation.show(bars.take(0)), *steps, notation.show(bars.take(-1))]

    def describe(self, notation: Notation) -> str:
        rows = [f"{name} {text}" for name, text in zip(keys_of(self.bars).data, self._figures(notation), strict=True)]
        subject = f" of {self.axis_label}" if self.axis_label else ""
        return sentences(
            f"Waterfall chart{subject}, from {rows[0]} to {rows[-1]}",
            f"Steps: {spoken(rows[1:-1])}" if rows[1:-1] else "",
        )

    def draw(self, canvas: Canvas) -> None:
        levels, last = self._levels, len(self.bars.data) - 1
        labels = [canvas.label(text, bold=at in (0, last)) for at, text in enumerate(self._figures(canvas.notation))]
        frame = self._frame(canvas, labels)
        base = float(np.clip(0, frame.values.axis.low, frame.values.axis.high))
        starts = np.concatenate([[base], levels[:-2], [base]])
        thickness = min(0.64, 46 / frame.slot)
        half = thickness / 2
        joins = [[frame.point(at + half, levels[at]), frame.point(at + 1 - half, levels[at])] for at in range(last)]
        canvas.stroke(joins, Ink(ink.MUTED, 0.5))
        for at, (start, end) in enumerate(zip(starts, levels, strict=True)):
            colour = canvas.palette[(0 if at in (0, last) else 1 if end >= start else 2) % len(canvas.palette)]
            box = frame.bar(at, thickness, start, end)
            canvas.bars([box.grown(max(0, 0.3 - box.width), max(0, 0.3 - box.height))], Ink(colour))
            frame.write_beyond(labels[at], at, end, rising=end >= start)
        if base:
            self._draw_break(frame, base, thickness)
        else:
            frame.baseline()

    def _ends(self) -> tuple[float, float]:
        """Where the steps would be slivers beside the levels, the axis leaves out the stretch from zero."""
        low, high = float(self._levels.min()), float(self._levels.max())
        moved, nearest = high - low, min(abs(low), abs(high))
        if self.zero or low * high <= 0 or moved > nearest or moved < 1e-9 * nearest:
            return scales.span([low, high, 0], self.bars.unit)
        return (low - 0.6 * moved, high) if low > 0 else (low, high + 0.6 * moved)

    def _frame(self, canvas: Canvas, labels: list[Label]) -> PlotArea:
        names, unit, ends = list(keys_of(self.bars).data), self.bars.unit, self._ends()
        title, bold = scales.axis_title(self.axis_label, unit), (0, len(names) - 1)
        values = scales.number_axis(canvas, scales.span(ends, unit, 0.1), unit)
        left, right = plot_area.upright_edges(canvas, values, ())
        slot, widest = (right - left) / len(names), max(label.width for label in labels)
        crowded = not scales.names_fit(canvas, names, slot - 3)
        if widest + 2 > slot or (crowded if self.horizontal is None else self.horizontal):
            # The labels of falls stand to the left of their bars.
            room = (widest + 5 if (self.bars.data < 0).any() else 0, widest + 5)
            return plot_area.sideways(canvas, names, ends, unit, title, bold=bold, room=room, row=20)
        return plot_area.upright(
            canvas, values, lambda length: scales.category_axis(canvas, names, length, bold), (title, ""), ticked=False
        )

    def _draw_break(self, frame: PlotArea, base: float, thickness: float) -> None:
        """A zigzag through the two levels, whose lengths no longer mean anything, and a note to say why."""
        axis = frame.values.axis
        point = (axis.high - axis.low) / abs(frame.values.end - frame.values.start) * np.sign(base)
        zigzags = [
            [
                frame.point(at + thickness * (tooth / 6 - 0.5) * 1.05, base + point * (7 + 3 * (tooth % 2)))
                for tooth in range(7)
            ]
            for at in (0, len(self.bars.data) - 1)
        ]
        frame.canvas.stroke(zigzags, Ink(ink.WHITE, 1.8))
        frame.canvas.write(self.break_note, 0, frame.canvas.bottom + 4, down="top", colour=ink.MUTED)


def _rows(steps: Quantity, start: object, end: object) -> tuple[list[str], Floats]:
    names = names_of(keys_of(steps), Notation())
    if not steps.present.all():
        raise InputError(f"the step {names[steps.present.argmin()]} has no value", "Give it one, or filter it out.")
    if start is None:
        if end is not None or len(names) < 2:
            raise InputError("a waterfall needs a level to start from", "Give it as start=.")
        return names, steps.data
    opening = options.amount(start, "start", steps)
    closing = opening + steps.data.sum() if end is None else options.amount(end, "end", steps)
    first, last = (level.label if isinstance(level, Quantity) else "" for level in (start, end))
    first, last = ("", "") if first == last else (first, last)
    return [first or "Start", *names, last or "End"], np.concatenate([[opening], steps.data, [closing]])


def _check_sum(bars: Quantity) -> None:
    reached, stated = bars.data[:-1].sum(), bars.data[-1]
    if visibly(reached - stated, bars):
        shown = [Notation().number(value, bars.unit, decimals_shown(bars) + 1) for value in (reached, stated)]
        raise InputError(
            f"the steps lead to {shown[0]}, but {keys_of(bars).data[-1]} is {shown[1]}",
            "Add a step for the difference. If every row is a step, give the opening level as start=.",
        )
