"""A tornado chart: how far each assumption, taken alone, moves a result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts.alt_text import join_sentences, spoken_list
from reportgen.exhibits.charts.axes import draw_sideways_axes
from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.checks import check_count, check_units
from reportgen.exhibits.charts.ink import BLACK, Ink, fill_ink
from reportgen.exhibits.charts.keys import key_names, keys_of
from reportgen.exhibits.charts.layout import WrappedText
from reportgen.exhibits.charts.margins import LegendEntry, draw_legend, mark_labels
from reportgen.exhibits.charts.marks import ReferenceMark, read_mark
from reportgen.exhibits.charts.options import most_decimals, own_label, read_decimals, read_flag, read_text
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.exhibits.charts.scales import axis_range, axis_title
from reportgen.exhibits.charts.series import (
    read_column,
    read_numeric_column,
    read_one_table,
    series_table,
    with_key_column,
)
from reportgen.faults import InputError
from reportgen.finance.arrays import Flags
from reportgen.notation import Notation

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_MOST_ASSUMPTIONS = 24

# The two sides of each assumption, as positions in ``results`` and ``inputs``.
_LOW = 0
_HIGH = 1

# Lengths are in points.
_WIDEST_LABEL = 95
_SHORTEST_ROW = 21
_BAR_THICKNESS = 13
_BAR_THICKNESS_IN_SHARED_ROW = 9.5
_BASE_LINE = Ink(BLACK, width=0.8)


@dataclass(frozen=True, eq=False)
class TornadoChart(Chart):
    """For each assumption, two bars from the base result: to the result at its low value, and at its high value."""

    base: ReferenceMark
    results: tuple[Quantity, Quantity]
    """The results with each assumption at its low value, and at its high value."""
    inputs: tuple[Quantity, ...]
    """Those low and high values, if they are shown."""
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
        """Check a template's data and options, and make the chart. The template author's guide describes each."""
        table = with_key_column(read_one_table(data), label, "label")
        check_count(len(table), "rows", most=_MOST_ASSUMPTIONS)
        low_results = read_numeric_column(table, low, "low")
        high_results = read_numeric_column(table, high, "high")
        _check_results(table, low_results, high_results)

        if base is None:
            base = table.extras.get("base")
        if base is None:
            raise InputError("a tornado chart needs the result that the bars start from", "Give it as base=.")
        base_mark = read_mark(read_text(base_label, "base_label", "Base"), [base], "base", low_results)
        usual_decimals = (
            base_mark.decimals if isinstance(base, Quantity) else most_decimals([low_results, high_results])
        )
        places = read_decimals(decimals, usual_decimals)

        order = np.arange(len(table))
        if read_flag(sort, "sort"):
            bases = np.full(len(table), base_mark.low)
            swings = np.ptp([low_results.data, high_results.data, bases], axis=0)
            order = np.argsort(-swings, kind="stable")

        inputs = _read_inputs(table, low_input, high_input)
        brackets = " (in brackets)" if inputs else ""
        low_name = read_text(low_label, "low_label", f"Low assumption{brackets}")
        high_name = read_text(high_label, "high_label", f"High assumption{brackets}")
        low_results = replace(low_results, label=low_name, decimals=places)
        high_results = replace(high_results, label=high_name, decimals=places)
        return cls(
            base=replace(base_mark, decimals=places),
            results=(low_results.take(order), high_results.take(order)),
            inputs=tuple(column.take(order) for column in inputs),
            axis_label=read_text(axis_label, "axis_label", own_label(base)),
        )

    def data(self) -> Table:
        low_results, high_results = self.results
        bases = np.full(len(low_results.data), self.base.low)
        results = [
            replace(low_results, label="Low result"),
            replace(low_results, data=bases, label=self.base.label),
            replace(high_results, label="High result"),
        ]
        return series_table([*self.inputs, *results])

    def describe(self, notation: Notation) -> str:
        names = key_names(keys_of(self.results[_LOW]), notation)
        lows = self._figures(_LOW, notation)
        highs = self._figures(_HIGH, notation)
        say = notation.say
        rows = [f"{name} {say('{1} and {2}', low, high)}" for name, low, high in zip(names, lows, highs, strict=True)]
        base = self.base.figures(notation, self.results[_LOW].unit)
        return join_sentences(
            say("Tornado chart of {1}, from a base of {2}", self.axis_label or say("the result"), base),
            say("With each assumption low and then high: {1}", spoken_list(rows, notation)),
        )

    def draw(self, canvas: Canvas) -> None:
        inks = [fill_ink(canvas.palette, side) for side in (_LOW, _HIGH)]
        draw_legend(canvas, [LegendEntry(self.results[side].label, inks[side]) for side in (_LOW, _HIGH)])

        labels = []
        for side in (_LOW, _HIGH):
            figures = self._figures(side, canvas.notation)
            labels.append([canvas.wrap(figure, _WIDEST_LABEL) for figure in figures])
        every_label = labels[_LOW] + labels[_HIGH]
        label_height = max(label.height for label in every_label)
        label_width = max(label.width for label in every_label)

        area = self._draw_axes(canvas, label_width, label_height)
        for side in (_LOW, _HIGH):
            self._draw_side(area, side, inks[side], labels[side], label_height)
        area.draw_value_marks([self.base], _BASE_LINE)

    @property
    def _shares_row(self) -> Flags:
        """Whether both of an assumption's results fall on one side of the base, so that their bars share the row."""
        low_moves, high_moves = [results.data - self.base.low for results in self.results]
        return np.asarray(low_moves * high_moves > 0)

    def _figures(self, side: int, notation: Notation) -> list[str]:
        """Print each result on one side, followed by the assumption's value if that is shown: ``4.52% (50%)``."""
        results = self.results[side]
        figures = []
        for row in range(len(results.data)):
            figure = notation.show(results.take(row))
            if self.inputs:
                figure += f" ({notation.show(self.inputs[side].take(row))})"
            figures.append(figure)
        return figures

    def _draw_axes(self, canvas: Canvas, label_width: float, label_height: float) -> PlotArea:
        low_results, high_results = self.results
        unit = low_results.unit
        reach = np.concatenate([low_results.data, high_results.data, [self.base.low]])
        labels_in_a_row = 2 if self._shares_row.any() else 1
        label_room = label_width + 5
        return draw_sideways_axes(
            canvas,
            names=key_names(keys_of(low_results), canvas.notation),
            ends=axis_range(reach, unit),
            unit=unit,
            title=axis_title(self.axis_label, unit),
            overhead_labels=mark_labels([self.base], unit, canvas.notation),
            room_below_least=label_room,
            room_above_greatest=label_room,
            row_height=max(_SHORTEST_ROW, label_height * labels_in_a_row + 4),
            squeeze=False,
        )

    def _draw_side(
        self, area: PlotArea, side: int, ink: Ink, labels: Sequence[WrappedText], label_height: float
    ) -> None:
        """Draw and label the bars of the low values, or of the high values."""
        shares_row = self._shares_row
        boxes = []
        for row, result in enumerate(self.results[side].data):
            centre: float = row
            thickness: float = _BAR_THICKNESS
            if shares_row[row]:  # the low value's bar moves up by half a label, and the high value's down
                centre += (side - 0.5) * label_height / area.slot
                thickness = _BAR_THICKNESS_IN_SHARED_ROW
            boxes.append(area.bar(centre, thickness / area.slot, start=self.base.low, end=result))
            area.write_beyond_bar(labels[row], centre, result, rising=self._is_labelled_on_right(side, row))
        area.canvas.draw_bars(boxes, ink)

    def _is_labelled_on_right(self, side: int, row: int) -> bool:
        """Whether a bar runs to the right or, if it has no length, whether the other bar leaves the right free."""
        base = self.base.low
        result = self.results[side].data[row]
        if result != base:
            return bool(result > base)
        other_result = self.results[1 - side].data[row]
        if other_result != base:
            return bool(other_result < base)
        return side == _HIGH


def _check_results(table: Table, low_results: Quantity, high_results: Quantity) -> None:
    check_units(low_results, high_results, "Name the two columns of results with low= and high=.")
    has_both = low_results.present & high_results.present
    if not has_both.all():
        name = key_names(table.keys, Notation())[has_both.argmin()]
        raise InputError(f"{name} lacks a low or a high result", "Give both, or filter the row out.")


def _read_inputs(table: Table, low_input: object, high_input: object) -> list[Quantity]:
    """Return the assumptions' low and high values, or nothing if neither the options nor the table give either."""
    options = {"low_input": low_input, "high_input": high_input}
    if not any(column is not None or table.find(option) for option, column in options.items()):
        return []
    return [read_column(table, column or option, option) for option, column in options.items()]
