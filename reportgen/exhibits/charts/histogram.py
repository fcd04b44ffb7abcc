"""A histogram: how values are distributed, with percentiles and a chosen value marked."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts.alt_text import join_sentences
from reportgen.exhibits.charts.axes import draw_upright_axes
from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.checks import check_count, check_not_all_missing, check_units, require_numbers
from reportgen.exhibits.charts.geometry import Rectangle
from reportgen.exhibits.charts.ink import REFERENCE_LINE, WHITE, Ink, legible_colour, mix, palette_colour
from reportgen.exhibits.charts.margins import mark_labels
from reportgen.exhibits.charts.marks import (
    ReferenceMark,
    check_mark_count,
    describe_marks,
    mark_ends,
    read_mark,
    read_marks,
)
from reportgen.exhibits.charts.options import (
    option_error,
    read_axis_value,
    read_decimals,
    read_labelled,
    read_list,
    read_optional_flag,
    read_text,
    read_whole_number,
)
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.exhibits.charts.scales import AxisRange, ChartAxis, axis_range, axis_title, number_axis, round_steps
from reportgen.exhibits.charts.series import flatten_data, read_column, read_numeric_column, series_table
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation, default_decimals, exact_decimals, ordinal
from reportgen.units import NUMBER, PERCENT

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_MOST_BINS = 200
_MOST_AUTOMATIC_BINS = 80
_MOST_VALUES_SHOWN_AS_COUNTS = 1000
_OVERLAP_TOLERANCE = 1e-6
_ACCENT_COLOUR = 2
"""The position in the palette of the colour for the author's own marks."""


class _HistogramBins(NamedTuple):
    low: Quantity
    high: Quantity
    counts: Quantity


@dataclass(frozen=True, eq=False)
class Histogram(Chart):
    """Bins, each from its ``low`` up to its ``high``. The raw values are not kept."""

    low: Quantity
    high: Quantity
    counts: Quantity
    """How many values each bin holds, or what share of them."""
    percentiles: tuple[ReferenceMark, ...]
    marks: tuple[ReferenceMark, ...]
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
        """Make the chart from raw values, or from a table of ready-made bins that gives their edges and counts."""
        source, *others = flatten_data(data)
        if others:
            raise InputError("a histogram shows one column", "Draw a chart for each.")

        bin_options = {"low": low, "high": high, "count": count}
        raw_values = None
        if isinstance(source, Table) and x is None and _has_ready_made_bins(source, bin_options):
            low_edges, high_edges, counts = _read_ready_made_bins(source, bin_options)
            subject = source.label
        elif any(column is not None for column in bin_options.values()):
            raise InputError("ready-made bins need three columns of a table", 'Write low="…", high="…", count="…".')
        else:
            raw_values = _read_raw_values(source, x)
            low_edges, high_edges, counts = _count_into_bins(raw_values, bins)
            subject = raw_values.label
        high_edges = replace(high_edges, decimals=read_decimals(decimals, high_edges.decimals))

        total = counts.data.sum()
        as_shares = read_optional_flag(share, "share")
        if as_shares is None:
            as_shares = total > _MOST_VALUES_SHOWN_AS_COUNTS
        if as_shares:
            counts = Quantity(counts.data / total, PERCENT, "Share of total")

        marks = read_marks(reference, shade, high_edges)
        percentile_marks = _read_percentiles(percentiles, raw_values, high_edges)
        check_mark_count(marks + percentile_marks)
        return cls(
            low=low_edges,
            high=high_edges,
            counts=counts,
            percentiles=percentile_marks,
            marks=marks,
            x_label=read_text(x_label, "x_label", subject),
            y_label=read_text(y_label, "y_label", counts.label),
        )

    @property
    def _widths(self) -> Floats:
        return np.asarray(self.high.data - self.low.data)

    @property
    def _heights(self) -> Floats:
        """Area stands for frequency, so a bin twice as wide as the narrowest is drawn half as high."""
        widths = self._widths
        return np.asarray(self.counts.data * np.round(widths.min() / widths, 6))

    def data(self) -> Table:
        columns = [replace(self.high, label="To"), self.counts]
        return series_table(columns, keys=replace(self.low, label="From"))

    def describe(self, notation: Notation) -> str:
        unit = self.low.unit
        most_decimals = default_decimals(unit) + 2
        decimals = max(exact_decimals(edge, unit, most_decimals) for edge in self.low.data)

        def range_of_bins(first: int, last: int) -> str:
            covered = ReferenceMark("", self.low.data[first], self.high.data[last], decimals)
            return covered.figures(notation, unit)

        filled = np.flatnonzero(self.counts.data)
        tallest = int(self._heights.argmax())
        say = notation.say
        return join_sentences(
            say("Histogram of {1}, from {2}", self.x_label or say("values"), range_of_bins(filled[0], filled[-1])),
            say("The tallest bar is {1}", range_of_bins(tallest, tallest)),
            describe_marks(self.percentiles + self.marks, notation, unit),
        )

    def draw(self, canvas: Canvas) -> None:
        accent = legible_colour(palette_colour(canvas.palette, _ACCENT_COLOUR))
        area = self._draw_axes(canvas, accent)

        boxes = []
        for low, high, height in zip(self.low.data, self.high.data, self._heights, strict=True):
            if height:
                box = Rectangle.between(area.point(low, 0), area.point(high, height))
                hairline = min(0.35, box.width / 8)
                boxes.append(box.expand(x=-hairline))
        pale = mix(canvas.palette[0], WHITE, 0.5)
        canvas.draw_bars(boxes, Ink(pale))

        area.draw_key_marks(self.percentiles, REFERENCE_LINE)
        area.draw_key_marks(self.marks, Ink(accent, width=1.5))

    def _draw_axes(self, canvas: Canvas, accent: str) -> PlotArea:
        notation = canvas.notation
        unit = self.low.unit
        heights = self._heights
        narrowest = self._widths.min()

        count_title = self.y_label
        bins_are_equal = np.allclose(heights, self.counts.data, rtol=1e-3)
        if not bins_are_equal:
            count_title += f" per {notation.number(narrowest, unit, exact_decimals(narrowest, unit))}"
        whole = self.counts.unit == NUMBER and bool((heights % 1 == 0).all())
        count_range = AxisRange(0, heights.max() * 1.02)

        def make_key_axis(length: float) -> ChartAxis:
            reach = [self.low.data[0], self.high.data[-1], *mark_ends(self.marks + self.percentiles)]
            ends = axis_range(reach, unit)
            finest_step = min(narrowest, (ends.high - ends.low) / 3)  # ticks on the edges of bins, not inside them
            return number_axis(canvas, ends, unit, length=length, finest_step=finest_step)

        labels = mark_labels(self.percentiles, unit, notation)
        for label in mark_labels(self.marks, unit, notation):
            labels.append(replace(label, colour=accent, bold=True))
        return draw_upright_axes(
            canvas,
            value_axis=number_axis(canvas, count_range, self.counts.unit, whole=whole),
            make_key_axis=make_key_axis,
            value_title=count_title,
            key_title=axis_title(self.x_label, unit),
            overhead_labels=labels,
            height=150,
        )


def _has_ready_made_bins(table: Table, bin_options: Mapping[str, object]) -> bool:
    """Whether each of ``low``, ``high`` and ``count`` is given as an option, or is the name of a column."""
    return all(column is not None or table.find(option) for option, column in bin_options.items())


def _read_ready_made_bins(table: Table, bin_options: Mapping[str, object]) -> _HistogramBins:
    """Return a table's bins in order. Bins that overlap, and counts that are missing or negative, are refused."""
    columns = [read_numeric_column(table, column or option, option) for option, column in bin_options.items()]
    low, high, counts = columns
    check_units(low, high, "Give both edges in one unit.")
    check_count(len(low.data), "bins", most=_MOST_BINS)
    order = np.argsort(low.data)
    low, high, counts = [replace(column.take(order), keys=None) for column in columns]

    widths = high.data - low.data
    earliest_starts = high.data[:-1] - _OVERLAP_TOLERANCE * widths[1:]
    if not (widths > 0).all() or (low.data[1:] < earliest_starts).any():
        raise InputError("the bins overlap, or one does not end above its start", "Check the low and high columns.")
    if not (counts.data >= 0).all() or not counts.data.any():
        raise InputError("a count is missing or negative, or all are zero", "Give each bin a count of zero or more.")
    return _HistogramBins(low, high, counts)


def _read_raw_values(source: Table | Quantity, x: object) -> Quantity:
    """Return the values to count, less those that are missing: a quantity's own, or one column of a table."""
    if not isinstance(source, Table):
        column = source
    elif x is not None:
        column = read_column(source, x, "x")
    elif len(source.columns) == 1:
        column = source.column(source.key_name)
    else:
        column = source.only_column()
    values = require_numbers(replace(column, data=column.data.ravel(), keys=None))
    check_not_all_missing([values])
    return values.take(values.present)


def _count_into_bins(values: Quantity, bins: object) -> _HistogramBins:
    """Count into as many equal bins as ``bins=`` asks for or, by Rice's rule, into bins with round edges.

    For 1,000 values from 3.1% to 5.9%, the rule allows about 3 × ∛1000 = 30 bins, each at least 0.093 points wide. So
    they are 0.1 wide, and their edges are 3.1%, 3.2% and so on.
    """
    low, high = axis_range(values.data, values.unit)
    if bins is None:
        most_bins = min(_MOST_AUTOMATIC_BINS, 3 * len(values.data) ** (1 / 3))
        width = next(round_steps((high - low) / most_bins))
        # Rounding first puts 0.3 in the bin that starts at 0.3, although 0.3 / 0.1 falls just short of 3.
        bin_numbers = np.floor(np.round(values.data / width, 9)).astype(np.int64)
        counts = np.bincount(bin_numbers - bin_numbers.min())
        edge_numbers = np.arange(bin_numbers.min(), bin_numbers.max() + 2)
        edge_decimals = 1 - math.floor(math.log10(width))
        edges = np.round(edge_numbers * width, edge_decimals)
    else:
        bin_count = read_whole_number(bins, "bins", least=1, most=_MOST_BINS)
        counts, edges = np.histogram(values.data, bin_count, (low, high))
    return _HistogramBins(
        low=replace(values, data=edges[:-1]),
        high=replace(values, data=edges[1:]),
        counts=Quantity.of(counts, NUMBER, "Count", decimals=0),
    )


def _read_percentiles(option: object, raw_values: Quantity | None, edges: Quantity) -> tuple[ReferenceMark, ...]:
    """Work percentiles out from raw values, or read them from ``{label: value}`` or a table of percentile and value."""
    if isinstance(option, Mapping):
        return tuple(read_mark(label, [value], "percentiles", edges) for label, value in read_labelled(option))

    if isinstance(option, Table):
        ranks = _read_ranks(option.column("percentile"))
        values = [read_axis_value(value, "percentiles", edges) for value in read_list(option.column("value"))]
    else:
        ranks = _read_ranks(option)
        if not ranks:
            return ()
        if raw_values is None:
            raise InputError("percentiles cannot be found from bins", 'State them: percentiles={"Median": value}.')
        values = np.percentile(raw_values.data, ranks).tolist()

    marks = []
    for rank, value in zip(ranks, values, strict=True):
        label = "Median" if rank == 50 else f"{ordinal(rank)} percentile"
        marks.append(ReferenceMark(label, low=value, high=value, decimals=edges.decimals))
    return tuple(marks)


def _read_ranks(option: object) -> list[float]:
    """Read ranks from 0 to 100, whether written as 5, "5%" or 0.05. Bare numbers are fractions only if all are."""
    members = read_list(option)
    # Against a rate as large as this, no bare number in range is refused as a slip.
    any_rank = Quantity.of([100.0], PERCENT)
    numbers = [read_axis_value(member, "percentiles", any_rank) for member in members]
    if any(not 0 <= number <= 100 for number in numbers):
        raise option_error("percentiles", option, wanted="a list of numbers from 0 to 100", example="[5, 50, 95]")

    all_fractions = all(number < 1 for number in numbers)
    ranks = []
    for member, number in zip(members, numbers, strict=True):
        is_rate = isinstance(member, str) or (isinstance(member, Quantity) and member.unit.scale > 0)
        if is_rate or all_fractions:
            number = round(number * 100, 9)
        ranks.append(number)
    return ranks
