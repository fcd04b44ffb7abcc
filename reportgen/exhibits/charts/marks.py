"""The reference lines and shaded ranges that an author marks on a chart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reportgen.data.table import Quantity
from reportgen.exhibits.charts.options import LabelledOption, option_error, read_axis_value, read_labelled, read_list
from reportgen.faults import InputError
from reportgen.notation import Notation, default_decimals, exact_decimals
from reportgen.units import Unit

_MOST_MARKS = 9


@dataclass(frozen=True)
class ReferenceMark:
    """A reference line or, where ``low`` and ``high`` differ, a shaded range."""

    label: str
    low: float
    high: float
    decimals: int | None = None

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    def figures(self, notation: Notation, unit: Unit) -> str:
        """Print the ends as ``3.5% to 4.5%``, or as one figure if they print alike."""
        low = notation.number(self.low, unit, self.decimals)
        high = notation.number(self.high, unit, self.decimals)
        if low == high:
            return low
        return notation.say("{1} to {2}", low, high)


def read_mark(label: str, ends: Sequence[object], option: str, plotted: Quantity) -> ReferenceMark:
    """Read a line's one value, or a range's ends, on the axis that ``plotted`` is drawn against.

    A value from the scenario keeps its decimals, or takes the data's. A typed one is given as many as it needs.
    """
    values = [read_axis_value(end, option, plotted) for end in ends]
    first = ends[0]
    if isinstance(first, Quantity):
        decimals = plotted.decimals if first.decimals is None else first.decimals
    else:
        most = default_decimals(plotted.unit) + 1
        decimals = max(exact_decimals(value, plotted.unit, most) for value in values)
    return ReferenceMark(label, min(values), max(values), decimals)


def read_marks(reference: object, shade: object, plotted: Quantity) -> tuple[ReferenceMark, ...]:
    """Read the lines of ``reference=`` and the ranges of ``shade=``."""
    marks = [read_mark(label, [value], "reference", plotted) for label, value in read_labelled(reference)]

    ranges = []
    if isinstance(shade, Mapping):
        ranges = read_labelled(shade)
    elif shade is not None:
        ranges = [LabelledOption("", shade)]
    for label, value in ranges:
        ends = read_list(value)
        if len(ends) != 2:
            raise option_error("shade", value, wanted="a low and a high value", example='{"Our range": [low, high]}')
        marks.append(read_mark(label, ends, "shade", plotted))

    check_mark_count(marks)
    return tuple(marks)


def check_mark_count(marks: Sequence[ReferenceMark]) -> None:
    if len(marks) > _MOST_MARKS:
        raise InputError(f"the chart has {len(marks)} marked lines and ranges, too many to label", "Keep nine at most.")


def mark_ends(marks: Sequence[ReferenceMark]) -> list[float]:
    """List the values that an axis must take in if the marks are to show."""
    ends = []
    for mark in marks:
        ends += [mark.low, mark.high]
    return ends


def describe_marks(marks: Sequence[ReferenceMark], notation: Notation, unit: Unit) -> str:
    """Say in alt text what is marked. The text is empty if nothing is."""
    if not marks:
        return ""
    descriptions = [f"{mark.label} {mark.figures(notation, unit)}".strip() for mark in marks]
    return notation.say("Marked: {1}", "; ".join(descriptions))
