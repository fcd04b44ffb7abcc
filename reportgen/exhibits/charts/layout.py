"""The geometry that keeps labels apart. Lengths are in points, and y runs down the page."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from reportgen.finance.arrays import Flags, Floats

WIDTH = 150 / 25.4 * 72
LEADING = 10.5

Point: TypeAlias = tuple[float, float]


class Rectangle(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def between(cls, corner: Point, opposite: Point) -> Rectangle:
        (left, right), (top, bottom) = sorted((corner[0], opposite[0])), sorted((corner[1], opposite[1]))
        return cls(left, top, right, bottom)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    @property
    def corners(self) -> list[Point]:
        return [(self.left, self.top), (self.right, self.top), (self.right, self.bottom), (self.left, self.bottom)]

    def grown(self, across: float, down: float) -> Rectangle:
        return Rectangle(self.left - across, self.top - down, self.right + across, self.bottom + down)


@dataclass(frozen=True)
class Label:
    """Text that has been wrapped and measured."""

    lines: tuple[str, ...]
    width: float
    bold: bool = False

    @property
    def height(self) -> float:
        return LEADING * len(self.lines)


def spread(wanted: Sequence[float], sizes: Sequence[float], start: float, end: float) -> list[float]:
    """Centres for things in a line, in order and not overlapping, as near as may be to where they are wanted.

    Take away the room that earlier things need and this is isotonic regression, solved by pooling neighbours.
    """
    order = np.argsort(wanted, kind="stable")
    lengths = np.asarray(sizes, dtype=float)[order]
    offsets = np.cumsum(lengths) - lengths / 2
    pools: list[tuple[float, int]] = []
    for total in np.asarray(wanted, dtype=float)[order] - offsets:
        count = 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            earlier = pools.pop()
            total, count = total + earlier[0], count + earlier[1]
        pools.append((total, count))
    shifts = np.array([total / count for total, count in pools for _ in range(count)])
    centres = np.empty(len(order))
    centres[order] = np.maximum(np.minimum(shifts, end - lengths.sum()), start) + offsets
    return [float(centre) for centre in centres]


def around(rule: Rectangle, labels: Iterable[Rectangle]) -> list[list[Point]]:
    """The pieces of a level or upright rule that are left when it gives way to labels."""
    level = rule.width > rule.height
    start, end = (rule.left, rule.right) if level else (rule.top, rule.bottom)
    crossed = sorted(
        (box.left, box.right) if level else (box.top, box.bottom)
        for box in labels
        if box.left < rule.right and rule.left < box.right and box.top < rule.bottom and rule.top < box.bottom
    )
    pieces = []
    for gap_start, gap_end in [*crossed, (end, end)]:
        if gap_start > start:
            pieces.append([(at, rule.top) if level else (rule.left, at) for at in (start, gap_start)])
        start = max(start, gap_end)
    return pieces


def hatching(box: Rectangle, pattern: str, spacing: float = 4.5) -> list[list[Point]]:
    """Diagonals across a box. As plain lines they stay sharp in every viewer, which SVG patterns do not."""
    lines = []
    for slope in {"": (), "/": (-1,), "\\": (1,), "x": (-1, 1)}[pattern]:
        for offset in np.arange(spacing / 2 - box.height, box.width, spacing):
            reach = (max(0.0, -offset), min(box.height, box.width - offset))
            base = box.top if slope > 0 else box.bottom
            lines.append([(float(box.left + offset + step), float(base + slope * step)) for step in reach])
    return lines


def thinned(points: Floats, resolution: float = 0.6) -> Floats:
    """A line with only the highest and lowest point in each sliver of its width, so no peak is lost."""
    slivers = np.floor(points[:, 0] / resolution)
    order = np.lexsort((points[:, 1], slivers))
    firsts = np.flatnonzero(np.diff(slivers[order], prepend=-np.inf))
    lasts = np.append(firsts[1:], len(points)) - 1
    kept = np.unique(np.concatenate([order[firsts], order[lasts], [0, len(points) - 1]]))
    return np.asarray(points[kept])


def place_beside(points: Floats, labels: Sequence[Label], obstacles: Floats, bounds: Rectangle) -> list[Rectangle]:
    """For each point, the nearest spot where its label covers nothing else. Crowded points choose first."""
    taken = np.hstack([obstacles - 3, obstacles + 3])
    crowding = (np.abs(points[:, None] - points[None]) < (60, 20)).all(axis=2).sum(axis=1)
    boxes: dict[int, Rectangle] = {}
    for index in np.argsort(-crowding, kind="stable").tolist():
        spots, distances = _spots(points[index], labels[index])
        outside = ((spots[:, :2] < bounds[:2]) | (spots[:, 2:] > bounds[2:])).any(axis=1)
        hits = _touching(spots, taken)
        covered = hits[:, : len(obstacles)].any(axis=1) + 10 * hits[:, len(obstacles) :].sum(axis=1)
        # Next to another point, a label would seem to name that one.
        rivals = _touching(spots + np.array([-4, -3, 4, 3]), taken[: len(obstacles)]).sum(axis=1)
        best = spots[np.argmin(distances + 6 * np.clip(rivals, 1, 3) + 300 * covered + 1e6 * outside)]
        boxes[index] = Rectangle(*best.tolist())
        taken = np.vstack([taken, boxes[index].grown(2, 0.3)])
    return [boxes[index] for index in range(len(points))]


def _spots(point: Floats, label: Label) -> tuple[Floats, Floats]:
    """Boxes in rings about a point, and what each costs: right is best, then left, above and below."""
    turns = np.array([0, 8, 12, 4, 14, 2, 10, 6, 15, 1, 9, 7, 13, 3, 11, 5]) * np.pi / 8
    radii = np.array([5.5, 11, 17, 24, 32, 42, 54, 68, 84, 104, 130, 160])
    heading = np.tile(np.column_stack([np.cos(turns), np.sin(turns)]), (len(radii), 1))
    distances = np.repeat(radii, len(turns))
    half = np.array([label.width, label.height]) / 2
    centres = point + heading * distances[:, None] + np.clip(heading * 1.5, -1, 1) * half
    return np.hstack([centres - half, centres + half]), distances + np.tile(np.arange(len(turns)) / 8, len(radii))


def _touching(boxes: Floats, others: Floats) -> Flags:
    return np.asarray(((boxes[:, None, :2] < others[:, 2:]) & (others[:, :2] < boxes[:, None, 2:])).all(axis=2))
