"""How values are distributed, with percentiles and a chosen value marked."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts import ink, options, plot_area, scales
from reportgen.exhibits.charts.chart import Chart, sentences
from reportgen.exhibits.charts.ink import Ink
from reportgen.exhibits.charts.layout import Rectangle
from reportgen.exhibits.charts.options import Mark
from reportgen.exhibits.charts.series import as_table, check_rows, column, given, numbers
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation, default_decimals, exact_decimals, ordinal
from reportgen.units import NUMBER, PERCENT

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_MOST_BINS = 200


@dataclass(frozen=True, eq=False)
class Histogram(Chart):
    """Bins, each from its ``low`` up to its ``high``. The raw values are not kept."""

    low: Quantity
    high: Quantity
    counts: Quantity
    percentiles: tuple[Mark, ...]
    marks: tuple[Mark, ...]
    x_label: str
    y_label: str

    @classmethod
    def of(
        cls,
        *data: Table | Quantity,
        x: object = None,
        bins: object = None,
        low: object = None,
        high: object = None,
        count: object = None,
        share: object = None,
        percentiles: object = None,
        reference: object = None,
        shade: object = None,
        decimals: object = None,
        x_label: object = None,
        y_label: object = None,
    ) -> Histogram:
        source, *others = given(data)
        if others:
            raise InputError("a histogram shows one column", "Draw a chart for each.")
        named = {"low": low, "high": high, "count": count}
        raw = None
        if (
            isinstance(source, Table)
            and x is None
            and all(name is not None or source.find(key) for key, name in named.items())
        ):
            lows, highs, counts = _binned(*(numbers(column(source, name or key, key)) for key, name in named.items()))
            subject = source.label
        elif any(name is not None for name in named.values()):
            raise InputError("ready-made bins need three columns of a table", 'Write low="…", high="…", count="…".')
        else:
            raw = _values(source, x)
            lows, highs, counts = _counted(raw, None if bins is None else options.whole(bins, "bins", 1, _MOST_BINS))
            subject = raw.label
        highs = replace(highs, decimals=options.places(decimals, highs.decimals))
        shares = counts.data.sum() > 1000 if share is None else options.flag(share, "share")
        if shares:
            counts = Quantity(counts.data / counts.data.sum(), PERCENT, "Share of total")
        marks = options.marks(reference, shade, highs)
        points = _percentiles(percentiles, raw, highs)
        options.at_most_marks([*marks, *points])
        titles = options.words(x_label, "x_label", subject), options.words(y_label, "y_label", counts.label)
        return cls(lows, highs, counts, points, marks, *titles)

    def data(self) -> Table:
        return as_table([replace(self.high, label="To"), self.counts], replace(self.low, label="From"))

    def describe(self, notation: Notation) -> str:
        unit, held = self.low.unit, np.flatnonzero(self.counts.data)
        places = max(exact_decimals(edge, unit, default_decimals(unit) + 2) for edge in self.low.data)

        def between(first: int, last: int) -> str:
            return Mark("", self.low.data[first], self.high.data[last], places).figures(notation, unit)

        peak = int(self._heights.argmax())
        return sentences(
            f"Histogram of {self.x_label or 'values'}, from {between(held[0], held[-1])}",
            f"The tallest bar is {between(peak, peak)}",
            options.marks_in_words([*self.percentiles, *self.marks], notation, unit),
        )

    @property
    def _heights(self) -> Floats:
        """Area stands for frequency, so a bin twice as wide as the narrowest is drawn half as high."""
        widths = self.high.data - self.low.data
        return np.asarray(self.counts.data * np.round(widths.min() / widths, 6))

    def draw(self, canvas: Canvas) -> None:
        unit, heights, title = self.low.unit, self._heights, self.y_label
        width = (self.high.data - self.low.data).min()
        if not np.allclose(heights, self.counts.data, rtol=1e-3):
            title += f" per {canvas.notation.number(width, unit, exact_decimals(width, unit))}"
        reach = [self.low.data[0], self.high.data[-1], *plot_area.mark_values([*self.marks, *self.percentiles])]
        ends = scales.span(reach, unit)
        finest = min(width, (ends[1] - ends[0]) / 3)  # ticks on the edges of bins, not inside them
        chosen = ink.legible(canvas.palette[2 % len(canvas.palette)])
        whole = self.counts.unit == NUMBER and bool((heights % 1 == 0).all())
        frame = plot_area.upright(
            canvas,
            scales.number_axis(canvas, (0, heights.max() * 1.02), self.counts.unit, whole=whole),
            lambda length: scales.number_axis(canvas, ends, unit, length, rounded=False, finest=finest),
            (title, scales.axis_title(self.x_label, unit)),
            overhead=plot_area.notes_for(canvas, self.percentiles, unit)
            + [replace(note, colour=chosen, bold=True) for note in plot_area.notes_for(canvas, self.marks, unit)],
            height=150,
        )
        bins = zip(self.low.data, self.high.data, heights, strict=True)
        boxes = [
            Rectangle.between(frame.point(low, 0), frame.point(high, height)) for low, high, height in bins if height
        ]
        pale = Ink(ink.mixed(canvas.palette[0], ink.WHITE, 0.5))
        canvas.bars([box.grown(-min(0.35, box.width / 8), 0) for box in boxes], pale)
        for marks, look in ((self.percentiles, ink.REFERENCE), (self.marks, Ink(chosen, 1.5))):
            for mark in marks:
                plot_area.draw_mark(
                    canvas, frame.box._replace(left=frame.keys(mark.low), right=frame.keys(mark.high)), look
                )


def _values(source: Table | Quantity, x: object) -> Quantity:
    if isinstance(source, Table):
        name = source.key_name if x is None and len(source.columns) == 1 else x
        source = source.only_column() if name is None else column(source, name, "x")
    values = numbers(replace(source, data=source.data.ravel(), keys=None))
    if not values.present.any():
        raise InputError("every value in the chart is missing", "Check the data, and any filter on it.")
    return values.take(values.present)


def _counted(values: Quantity, bins: int | None) -> tuple[Quantity, Quantity, Quantity]:
    """Count into as many bins as were asked for or, by Rice's rule, into bins with round edges."""
    low, high = scales.span(values.data, values.unit)
    if bins is None:
        width = next(scales.round_steps((high - low) / min(80, 3 * len(values.data) ** (1 / 3))))
        # Rounding first puts 0.3 in the bin that starts at 0.3, although 0.3 / 0.1 falls just short of 3.
        places = np.floor(np.round(values.data / width, 9)).astype(np.int64)
        counts = np.bincount(places - places.min())
        edges = np.round(np.arange(places.min(), places.max() + 2) * width, 1 - math.floor(math.log10(width)))
    else:
        counts, edges = np.histogram(values.data, bins, (low, high))
    return replace(values, data=edges[:-1]), replace(values, data=edges[1:]), Quantity.of(counts, NUMBER, "Count", 0)


def _binned(low: Quantity, high: Quantity, counts: Quantity) -> tuple[Quantity, Quantity, Quantity]:
    options.check_units(low, high, "Give both edges in one unit.")
    check_rows(len(low.data), _MOST_BINS, "bins")
    order = np.argsort(low.data)
    low, high, counts = (replace(each.take(order), keys=None) for each in (low, high, counts))
    widths = high.data - low.data
    if not (widths > 0).all() or (low.data[1:] < high.data[:-1] - 1e-6 * widths[1:]).any():
        raise InputError("the bins overlap, or one does not end above its start", "Check the low and high columns.")
    if not (counts.data >= 0).all() or not counts.data.any():
        raise InputError("a count is missing or negative, or all are zero", "Give each bin a count of zero or more.")
    return low, high, counts


def _percentiles(wanted: object, raw: Quantity | None, axis: Quantity) -> tuple[Mark, ...]:
    """Worked out from raw values, or stated as ``{label: value}`` or as a table of percentile and value."""
    if isinstance(wanted, Mapping):
        return tuple(options.mark(name, [value], "percentiles", axis) for name, value in options.named(wanted))
    if isinstance(wanted, Table):
        ranks = _ranks(wanted.column("percentile"))
        values = [options.amount(value, "percentiles", axis) for value in options.several(wanted.column("value"))]
    elif not (ranks := _ranks(wanted)):
        return ()
    elif raw is None:
        raise InputError("percentiles cannot be found from bins", 'State them: percentiles={"Median": value}.')
    else:
        values = np.percentile(raw.data, ranks).tolist()
    return tuple(Mark(_named(rank), value, value, axis.decimals) for rank, value in zip(ranks, values, strict=True))


def _ranks(wanted: object) -> list[float]:
    """From 0 to 100, whether written as 5, "5%" or 0.05."""
    entries = options.several(wanted)
    ranks = [options.amount(entry, "percentiles", Quantity.of([100.0], PERCENT)) for entry in entries]
    if any(not 0 <= rank <= 100 for rank in ranks):
        raise options.wrong("percentiles", wanted, "a list of numbers from 0 to 100", "[5, 50, 95]")
    rates = [isinstance(entry, str) or (isinstance(entry, Quantity) and entry.unit.scale > 0) for entry in entries]
    fractions = all(rank < 1 for rank in ranks)
    return [round(rank * 100, 9) if rate or fractions else rank for rank, rate in zip(ranks, rates, strict=True)]


def _named(rank: float) -> str:
    return "Median" if rank == 50 else f"{ordinal(rank)} percentile"
