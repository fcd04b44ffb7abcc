"""The shapes that a chart is made of. Lengths are in points, and y runs down the page."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from reportgen.finance.arrays import Floats

POINTS_PER_INCH = 72
_MILLIMETRES_PER_INCH = 25.4

_HATCH_SLOPES = {"": (), "/": (-1,), "\\": (1,), "x": (-1, 1)}
_HATCH_SPACING = 4.5
_SLIVER_WIDTH = 0.6

Point: TypeAlias = tuple[float, float]


def points_in(millimetres: float) -> float:
    return millimetres / _MILLIMETRES_PER_INCH * POINTS_PER_INCH


CHART_WIDTH = points_in(millimetres=150)
"""Every chart is as wide as the column of text."""


class Rectangle(NamedTuple):
    """A box with level and upright sides. One with no height or no width stands for a straight line."""

    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def between(cls, corner: Point, opposite: Point) -> Rectangle:
        left, right = sorted((corner[0], opposite[0]))
        top, bottom = sorted((corner[1], opposite[1]))
        return cls(left, top, right, bottom)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> Point:
        x = (self.left + self.right) / 2
        y = (self.top + self.bottom) / 2
        return x, y

    @property
    def corners(self) -> list[Point]:
        return [(self.left, self.top), (self.right, self.top), (self.right, self.bottom), (self.left, self.bottom)]

    def expand(self, x: float = 0, y: float = 0) -> Rectangle:
        """Return the box with ``x`` added at each side, and ``y`` above and below. Negative lengths shrink it."""
        return Rectangle(self.left - x, self.top - y, self.right + x, self.bottom + y)

    def overlaps(self, other: Rectangle) -> bool:
        shares_columns = self.left < other.right and other.left < self.right
        return shares_columns and self.top < other.bottom and other.top < self.bottom


def split_rule(rule: Rectangle, labels: Iterable[Rectangle]) -> list[list[Point]]:
    """Return the pieces of a level or upright rule that are left when it gives way to labels.

    A rule from 0 to 100 that passes under a label from 40 to 60 leaves the pieces 0 to 40 and 60 to 100.
    """
    crossed = [label for label in labels if label.overlaps(rule)]
    if rule.width > rule.height:
        gaps = [(label.left, label.right) for label in crossed]
        pieces = _between_gaps(rule.left, rule.right, gaps)
        return [[(left, rule.top), (right, rule.top)] for left, right in pieces]
    gaps = [(label.top, label.bottom) for label in crossed]
    pieces = _between_gaps(rule.top, rule.bottom, gaps)
    return [[(rule.left, top), (rule.left, bottom)] for top, bottom in pieces]


def _between_gaps(start: float, end: float, gaps: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Return the stretches from ``start`` to ``end`` that no gap covers. The gaps may overlap."""
    pieces = []
    for gap_start, gap_end in sorted(gaps):
        if gap_start > start:
            pieces.append((start, gap_start))
        start = max(start, gap_end)
    if end > start:
        pieces.append((start, end))
    return pieces


def hatch_lines(box: Rectangle, pattern: str) -> list[list[Point]]:
    """Return diagonals across a box. As plain lines they stay sharp in every viewer, which SVG patterns do not."""
    lines = []
    for slope in _HATCH_SLOPES[pattern]:
        edge = box.top if slope > 0 else box.bottom
        # Each diagonal meets that edge at an offset from the left. The first meet it outside the box, to its left.
        for offset in np.arange(_HATCH_SPACING / 2 - box.height, box.width, _HATCH_SPACING):
            enters = max(0.0, -offset)
            leaves = min(box.height, box.width - offset)
            line = []
            for depth in (enters, leaves):
                x = box.left + offset + depth
                y = edge + slope * depth
                line.append((float(x), float(y)))
            lines.append(line)
    return lines


def thin_line(points: Floats) -> Floats:
    """Keep a line's ends, and only the highest and lowest point in each sliver of its width, so no peak is lost."""
    slivers = np.floor(points[:, 0] / _SLIVER_WIDTH)
    # Sorted by sliver and then by y, each sliver's extremes are the first and last of its run.
    order = np.lexsort((points[:, 1], slivers))
    run_starts = np.flatnonzero(np.diff(slivers[order], prepend=-np.inf))
    run_ends = np.append(run_starts[1:], len(points)) - 1
    line_ends = [0, len(points) - 1]
    kept = np.unique(np.concatenate([order[run_starts], order[run_ends], line_ends]))
    return np.asarray(points[kept])
