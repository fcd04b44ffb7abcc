"""What surrounds the data: the key, the axes and gridlines, reference lines, and labels in the margins."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from reportgen.exhibits.charts.ink import AXIS, BLACK, GRIDLINE, LEADER, MUTED, REFERENCE, WHITE, Ink
from reportgen.exhibits.charts.layout import WIDTH, Label, Point, Rectangle, spread
from reportgen.exhibits.charts.options import Mark
from reportgen.exhibits.charts.scales import Axis, Scale, number_axis
from reportgen.units import Unit

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

TALLEST = 560.0
_MARGIN_ROOM = 105.0


@dataclass(frozen=True)
class MarginLabel:
    """A label in a margin, pointing at a value on the axis beside it."""

    text: str
    value: float
    colour: str = BLACK
    bold: bool = False
    origin: float | None = None
    """Where along the other axis the thing labelled ends, if short of the margin."""
    detail: str = ""
    """Figures to follow the text."""

    def label(self, canvas: Canvas, room: float, *, stacked: bool = False) -> Label:
        whole = canvas.label(f"{self.text} {self.detail}", room, bold=self.bold)
        if len(whole.lines) == 1 and not stacked:
            return whole
        first, second = (canvas.label(part, room, bold=self.bold) for part in (self.text, self.detail))
        return Label(first.lines + second.lines, max(first.width, second.width), self.bold)


@dataclass(frozen=True)
class PlotArea:
    """The plotting area. Values run up it and keys along it or, if ``sideways``, values along and keys down."""

    canvas: Canvas
    box: Rectangle
    keys: Scale
    values: Scale
    sideways: bool = False

    @property
    def slot(self) -> float:
        return abs(self.keys(1) - self.keys(0))

    def point(self, key: float, value: float) -> Point:
        return (self.values(value), self.keys(key)) if self.sideways else (self.keys(key), self.values(value))

    def bar(self, key: float, thickness: float, start: float, end: float) -> Rectangle:
        """A bar whose thickness is a share of its slot."""
        return Rectangle.between(self.point(key - thickness / 2, start), self.point(key + thickness / 2, end))

    def across(self, low: float, high: float) -> Rectangle:
        """The whole breadth of the frame, between two values."""
        start, end = sorted((self.values(low), self.values(high)))
        return self.box._replace(left=start, right=end) if self.sideways else self.box._replace(top=start, bottom=end)

    def write_beyond(self, label: Label | str, key: float, value: float, *, rising: bool) -> None:
        """A label just past the end of a bar."""
        x, y = self.point(key, value)
        if self.sideways:
            self.canvas.write(label, x + (3 if rising else -3), y, "left" if rising else "right")
        else:
            self.canvas.write(label, x, y + (-1.5 if rising else 1.5), "center", "bottom" if rising else "top")

    def mark(self, marks: Sequence[Mark], ink: Ink = REFERENCE, *, over_bars: bool = False) -> None:
        for mark in marks:
            draw_mark(self.canvas, self.across(mark.low, mark.high), ink, over_bars=over_bars)

    def grid(self) -> None:
        for value, _ in self.values.axis.ticks:
            self.canvas.rule(self.across(value, value), AXIS if value == 0 else GRIDLINE)

    def baseline(self) -> None:
        self.canvas.rule(self.across(0, 0), AXIS, in_front=True)


def draw_mark(canvas: Canvas, box: Rectangle, ink: Ink = REFERENCE, *, over_bars: bool = False) -> None:
    if box.width and box.height:
        canvas.fill([box.corners], MUTED, 0.12, behind=True)
    else:
        if over_bars:  # white between the dashes, so that the line shows on the darkest bar
            canvas.rule(box, Ink(WHITE, ink.width), in_front=True)
        canvas.rule(box, ink, in_front=True)


def notes_for(canvas: Canvas, marks: Sequence[Mark], unit: Unit) -> list[MarginLabel]:
    return [
        MarginLabel(mark.label, (mark.low + mark.high) / 2, detail=mark.figures(canvas.notation, unit))
        for mark in marks
    ]


def mark_values(marks: Sequence[Mark]) -> list[float]:
    return [end for mark in marks for end in (mark.low, mark.high)]


def draw_key(canvas: Canvas, entries: Sequence[tuple[str, Ink]]) -> None:
    """A key across the top. An ink with a marker shows as that, one with dashes as a line, and any other as a bar."""
    x, top = 0.0, canvas.bottom
    for text, ink in entries:
        label = canvas.label(text, WIDTH - 20)
        if x and x + 18 + label.width > WIDTH:
            x, top = 0.0, canvas.bottom + 3
        if ink.marker:
            canvas.dots([(x + 7, top + 5.3)], ink, 6)
        elif ink.dashes:
            canvas.stroke([[(x, top + 5.3), (x + 14, top + 5.3)]], ink)
        else:
            canvas.bars([Rectangle(x, top + 1, x + 14, top + 9.5)], ink)
        x = canvas.write(label, x + 18, top, down="top").right + 12
    canvas.bottom += 7 if entries else 0


def upright(
    canvas: Canvas,
    values: Axis,
    keys: Callable[[float], Axis],
    titles: tuple[str, str],
    notes: Sequence[MarginLabel] = (),
    overhead: Sequence[MarginLabel] = (),
    *,
    height: float = 165,
    ticked: bool = True,
) -> PlotArea:
    """A frame with values up its side, ``notes`` to its right and notes ``overhead`` about its keys.

    ``keys`` makes the axis along the foot, once its length is known.
    """
    canvas.write(canvas.label(titles[0]), 0, canvas.bottom, down="top", colour=MUTED)
    labels = _margin_labels(canvas, notes)
    left, right = upright_edges(canvas, values, notes)
    inset = 5 if ticked else 0
    along = Scale(keys(right - left - 2 * inset), left + inset, right - inset)
    top = _draw_overhead(canvas, overhead, along) if overhead else canvas.bottom + 12.5
    box = Rectangle(left, top, right, top + max(height, sum(label.height + 1.5 for label in labels)))
    frame = PlotArea(canvas, box, along, Scale(values, box.bottom, box.top))
    frame.grid()
    for value, label in values.ticks:
        canvas.write(label, left - 4, frame.values(value), "right", colour=MUTED)
    _draw_foot(canvas, along, box, titles[1], ticked=ticked, colour=MUTED if ticked else BLACK)
    _draw_margin(frame, notes, labels)
    return frame


def upright_edges(canvas: Canvas, values: Axis, notes: Sequence[MarginLabel]) -> tuple[float, float]:
    margin = max((label.width + _leader(notes) + 1 for label in _margin_labels(canvas, notes)), default=4)
    return values.widest + 5, WIDTH - margin


def _leader(notes: Sequence[MarginLabel]) -> float:
    """The more labels fan out, the longer their leaders must be to be told apart."""
    return min(12 + 2.5 * max(0, len(notes) - 4), 38)


def _margin_labels(canvas: Canvas, notes: Sequence[MarginLabel]) -> list[Label]:
    for room in (_MARGIN_ROOM, 1.3 * _MARGIN_ROOM, 1.6 * _MARGIN_ROOM):
        labels = [note.label(canvas, room, stacked=len(note.text) > 6) for note in notes]
        if sum(label.height for label in labels) < 230:
            break
    return labels


def _draw_margin(frame: PlotArea, notes: Sequence[MarginLabel], labels: Sequence[Label]) -> None:
    box, wanted = frame.box, [frame.values(note.value) for note in notes]
    placed = spread(wanted, [label.height + 1.5 for label in labels], box.top - 5, box.bottom + 4)
    leaders = []
    for note, label, y, target in zip(notes, labels, placed, wanted, strict=True):
        origin = box.right if note.origin is None else frame.keys(note.origin)
        if box.right - origin > 12:
            frame.canvas.rule(Rectangle(origin + 3, target, box.right, target), replace(LEADER, dashes=(0.8, 1.6)))
        if len(notes) > 1 or abs(y - target) > 2:
            leaders.append([(box.right + 1, target), (box.right + 3, target), (box.right + _leader(notes) - 2.5, y)])
        frame.canvas.write(label, box.right + (_leader(notes) if leaders else 4), y, colour=note.colour)
    frame.canvas.stroke(leaders, LEADER)


def _draw_overhead(canvas: Canvas, notes: Sequence[MarginLabel], along: Scale, right: float = WIDTH) -> float:
    """Labels side by side above a frame, each led to its place. Returns where the frame can start."""
    labels = [note.label(canvas, min(120, right / len(notes) - 7), stacked=len(notes) > 1) for note in notes]
    wanted = [along(note.value) for note in notes]
    placed = spread(wanted, [label.width + 7 for label in labels], -3, right + 3)
    foot = canvas.bottom + (3 if canvas.bottom else 0) + max(label.height for label in labels)
    moved = max(abs(x - target) for x, target in zip(placed, wanted, strict=True))
    top = foot + 5 + min(moved / 3, 14)
    for note, label, x in zip(notes, labels, placed, strict=True):
        canvas.write(label, x, foot, "center", "bottom", note.colour)
    canvas.stroke([[(x, foot + 1), (to, top - 2), (to, top)] for x, to in zip(placed, wanted, strict=True)], LEADER)
    return top


def _draw_foot(canvas: Canvas, along: Scale, box: Rectangle, title: str, *, ticked: bool, colour: str = MUTED) -> None:
    ticks = along.axis.ticks
    if ticked:
        canvas.rule(box._replace(top=box.bottom), AXIS, in_front=True)
        canvas.stroke([[(along(value), box.bottom), (along(value), box.bottom + 3)] for value, _ in ticks], AXIS)
    placed = spread([along(value) for value, _ in ticks], [label.width + 2 for _, label in ticks], 0, WIDTH)
    for (_, label), x in zip(ticks, placed, strict=True):
        canvas.write(label, x, box.bottom + 5.5, "center", "top", colour)
    label = canvas.label(title, box.width)
    canvas.write(label, box.centre[0], canvas.bottom + 3, "center", "top", MUTED)


def sideways(
    canvas: Canvas,
    names: Sequence[str],
    ends: tuple[float, float],
    unit: Unit,
    title: str,
    overhead: Sequence[MarginLabel] = (),
    *,
    bold: Collection[int] = (),
    room: tuple[float, float] = (0, 0),
    margin: float = 0,
    headroom: float = 1,
    row: float = 18,
    squeeze: bool = True,
) -> PlotArea:
    """A frame with a row for each name.

    ``room`` is kept inside it for labels beyond the least and greatest values, and ``margin`` to its right,
    with ``headroom`` above that.
    """
    for share in (0.34, 0.42, 0.5):
        labels = [canvas.label(name, share * (WIDTH - margin), bold=at in bold) for at, name in enumerate(names)]
        pitch = max(min(row, TALLEST / len(names)) if squeeze else row, *(label.height + 2.5 for label in labels))
        if pitch * len(names) <= TALLEST and pitch < max(row + 1, 30):
            break
    left, right = max(label.width for label in labels) + 8, WIDTH - margin - 1
    start, end = (min(space, (right - left) * 0.36) for space in room)
    axis = number_axis(canvas, ends, unit, right - left - start - end, rounded=False)
    along = Scale(axis, left + start, right - end)
    canvas.bottom += max(0, headroom - 15) if overhead else headroom
    top = _draw_overhead(canvas, overhead, along, right) if overhead else canvas.bottom
    box = Rectangle(left, top, right, top + pitch * len(names))
    frame = PlotArea(canvas, box, Scale(Axis(-0.5, len(names) - 0.5, ()), box.top, box.bottom), along, sideways=True)
    frame.grid()
    for index, label in enumerate(labels):
        canvas.write(label, 0, frame.keys(index))
    _draw_foot(canvas, along, box, title, ticked=False)
    return frame
