"""How far each assumption, taken alone, moves a result."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts import ink, options, plot_area, scales
from reportgen.exhibits.charts.chart import Chart, sentences, spoken
from reportgen.exhibits.charts.options import Mark
from reportgen.exhibits.charts.series import as_table, check_rows, column, keyed, keys_of, names_of, numbers, one_table
from reportgen.faults import InputError
from reportgen.notation import Notation

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas


@dataclass(frozen=True, eq=False)
class TornadoChart(Chart):
    """``results`` are those with each assumption at its low and at its high value; ``inputs`` are those values."""

    base: Mark
    results: tuple[Quantity, Quantity]
    inputs: tuple[Quantity, ...]
    axis_label: str

    @classmethod
    def of(
        cls,
        *data: Table | Quantity,
        base: object = None,
        low: object = "low",
        high: object = "high",
        low_input: object = None,
        high_input: object = None,
        label: object = None,
        sort: object = True,
        decimals: object = None,
        base_label: object = None,
        low_label: object = None,
        high_label: object = None,
        axis_label: object = None,
    ) -> TornadoChart:
        table = keyed(one_table(data), label, "label")
        check_rows(len(table), 24)
        down, up = numbers(column(table, low, "low")), numbers(column(table, high, "high"))
        options.check_units(down, up, "Name the two columns of results with low= and high=.")
        if not (known := down.present & up.present).all():
            name = names_of(table.keys, Notation())[known.argmin()]
            raise InputError(f"{name} lacks a low or a high result", "Give both, or filter the row out.")
        base = table.extras.get("base") if base is None else base
        if base is None:
            raise InputError("a tornado chart needs the result that the bars start from", "Give it as base=.")
        centre = options.mark(options.words(base_label, "base_label", "Base"), [base], "base", down)
        places = options.places(decimals, centre.decimals if isinstance(base, Quantity) else down.decimals)
        swings = np.ptp([down.data, up.data, np.full(len(table), centre.low)], axis=0)
        order = np.argsort(-swings, kind="stable") if options.flag(sort, "sort") else np.arange(len(table))
        named = {"low_input": low_input, "high_input": high_input}
        shown = any(name is not None or table.find(option) for option, name in named.items())
        inputs = [column(table, name or option, option).take(order) for option, name in named.items() if shown]
        brackets = " (in brackets)" if shown else ""
        down = replace(down, label=options.words(low_label, "low_label", f"Low assumption{brackets}"), decimals=places)
        up = replace(up, label=options.words(high_label, "high_label", f"High assumption{brackets}"), decimals=places)
        title = options.words(axis_label, "axis_label", base.label if isinstance(base, Quantity) else "")
        return cls(replace(centre, decimals=places), (down.take(order), up.take(order)), tuple(inputs), title)

    def data(self) -> Table:
        down, up = self.results
        base = replace(down, data=np.full(len(down.data), self.base.low), label=self.base.label)
        return as_table([*self.inputs, replace(down, label="Low result"), base, replace(up, label="High result")])

    def _figures(self, notation: Notation, side: int) -> list[str]:
        results = [notation.show(result) for result in options.cells(self.results[side])]
        if not self.inputs:
            return results
        inputs = options.cells(self.inputs[side])
        return [f"{result} ({notation.show(value)})" for result, value in zip(results, inputs, strict=True)]

    def describe(self, notation: Notation) -> str:
        names = names_of(keys_of(self.results[0]), notation)
        rows = zip(names, self._figures(notation, 0), self._figures(notation, 1), strict=True)
        return sentences(
            f"Tornado chart of {self.axis_label or 'the result'}, "
            f"from a base of {self.base.figures(notation, self.results[0].unit)}",
            "With each assumption low and then high: "
            + spoken([f"{name} {low} and {high}" for name, low, high in rows]),
        )

    def draw(self, canvas: Canvas) -> None:
        unit, base = self.results[0].unit, self.base.low
        inks = [ink.fill_ink(canvas.palette, side) for side in (0, 1)]
        plot_area.draw_key(canvas, [(result.label, look) for result, look in zip(self.results, inks, strict=True)])
        grid = np.array([result.data for result in self.results])
        labels = [[canvas.label(text, 95) for text in self._figures(canvas.notation, side)] for side in (0, 1)]
        # Where both results fall on one side of the base, their bars share the row.
        shared = np.prod(grid - base, axis=0) > 0
        height = max(label.height for side in labels for label in side)
        room = max(label.width for side in labels for label in side) + 5
        frame = plot_area.sideways(
            canvas,
            names_of(keys_of(self.results[0]), canvas.notation),
            scales.span(np.append(grid, base), unit),
            unit,
            scales.axis_title(self.axis_label, unit),
            plot_area.notes_for(canvas, [self.base], unit),
            room=(room, room),
            row=max(21, height * (2 if shared.any() else 1) + 4),
            squeeze=False,
        )
        for side, look in enumerate(inks):
            boxes = []
            for row, value in enumerate(grid[side]):
                at = row + (side - 0.5) * height / frame.slot * shared[row]
                boxes.append(frame.bar(at, (9.5 if shared[row] else 13) / frame.slot, base, value))
                other = grid[1 - side, row]
                rising = value > base if value != base else other < base or (other == base and side == 1)
                frame.write_beyond(labels[side][row], at, value, rising=rising)
            canvas.bars(boxes, look)
        frame.mark([self.base], ink.Ink(ink.BLACK, 0.8))
