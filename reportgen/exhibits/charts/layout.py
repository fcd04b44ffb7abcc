"""Places labels so that they keep apart. Lengths are in points, and y runs down the page."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reportgen.exhibits.charts.geometry import Rectangle
from reportgen.finance.arrays import Flags, Floats

LINE_HEIGHT = 10.5

# A label is tried in sixteen directions from its point, counted in sixteenths of a turn clockwise from the right.
# They are listed best first: right, left, above, below, the diagonals, and then the directions between those.
_DIRECTIONS = (0, 8, 12, 4, 14, 2, 10, 6, 15, 1, 9, 7, 13, 3, 11, 5)
_DISTANCES = (5.5, 11, 17, 24, 32, 42, 54, 68, 84, 104, 130, 160)
_OBSTACLE_RADIUS = 3
_NEIGHBOURHOOD = (60, 20)
"""Points that are nearer than this, across and down, compete for room."""
_AMBIGUOUS_REACH = (-4, -3, 4, 3)
"""What is added to a label's left, top, right and bottom to find the points that it might seem to name."""

# What a spot costs, in points of distance from the thing labelled.
_COST_OF_A_NEARBY_POINT = 6
_MOST_NEARBY_POINTS = 3
_COST_OF_COVERING_POINTS = 300
_COST_OF_COVERING_A_LABEL = 3000
_COST_OF_LEAVING_THE_BOUNDS = 1e6


@dataclass(frozen=True)
class WrappedText:
    """Text that has been broken into lines and measured."""

    lines: tuple[str, ...]
    width: float
    bold: bool = False

    @property
    def height(self) -> float:
        return LINE_HEIGHT * len(self.lines)


class _TouchingLabels(NamedTuple):
    """Neighbours that touch, and so move as one, by the mean of the shifts that they each want."""

    total_shift: float
    size: int

    @property
    def shift(self) -> float:
        return self.total_shift / self.size


def spread_apart(wanted: Sequence[float], sizes: Sequence[float], *, start: float, end: float) -> list[float]:
    """Return centres for labels in a line, in order and not overlapping, as near as may be to where they are wanted.

    Take away the room that earlier labels need and this is isotonic regression, solved by pooling neighbours.
    Three labels of size 10 are wanted at 10, 50 and 52, between 0 and 100:

        Centres if packed from zero     5   15   25
        Shift that each then wants      5   35   27    27 after 35 would overlap
        Shift with those two pooled     5   31   31
        Centres                        10   46   56

    The label that has room stays put, and the two that collide share the move.
    """
    # Pack the labels end to end from zero, in order. Shifts that never fall along the line then keep them apart.
    order = np.argsort(wanted, kind="stable")
    ordered_sizes = np.asarray(sizes, dtype=float)[order]
    packed_centres = np.cumsum(ordered_sizes) - ordered_sizes / 2
    wanted_shifts = np.asarray(wanted, dtype=float)[order] - packed_centres

    # Where a label wants a smaller shift than those before it, pool it with them until the shifts rise again.
    pools: list[_TouchingLabels] = []
    for wanted_shift in wanted_shifts:
        pool = _TouchingLabels(wanted_shift, size=1)
        while pools and pools[-1].shift > pool.shift:
            earlier = pools.pop()
            pool = _TouchingLabels(pool.total_shift + earlier.total_shift, pool.size + earlier.size)
        pools.append(pool)
    shifts = np.array([pool.shift for pool in pools for _ in range(pool.size)])

    # Keep within the ends. Labels that cannot all fit run over the end, and never over the start.
    shifts = np.minimum(shifts, end - ordered_sizes.sum())
    shifts = np.maximum(shifts, start)
    centres = np.empty(len(order))
    centres[order] = shifts + packed_centres
    return [float(centre) for centre in centres]


def place_beside(
    points: Floats, labels: Sequence[WrappedText], obstacles: Floats, bounds: Rectangle
) -> list[Rectangle]:
    """Find for each point the nearest spot where its label covers nothing else. Crowded points choose first.

    Each label is tried in rings of spots about its point, and takes the cheapest. A spot costs its distance, and more
    if it is close to other points, covers an obstacle or an earlier label, or leaves the bounds.

    Take points at (100, 50) and (120, 50), each with a label 30 wide. The first would like the spot to its right, from
    105.5 to 135.5, but that covers the second point. It takes the spot to its left, from 64.5 to 94.5. The second has
    room to its right, and takes 125.5 to 155.5.
    """
    obstacle_boxes = np.hstack([obstacles - _OBSTACLE_RADIUS, obstacles + _OBSTACLE_RADIUS])
    label_boxes = np.empty((0, 4))
    placed: dict[int, Rectangle] = {}
    for index in _most_crowded_first(points):
        spots, costs = _spots_around(points[index], labels[index])

        # Next to another point, a label would seem to name that one. To be near one point, its own, is no fault.
        nearby_points = _overlaps(spots + np.array(_AMBIGUOUS_REACH), obstacle_boxes).sum(axis=1)
        costs = costs + _COST_OF_A_NEARBY_POINT * np.clip(nearby_points, 1, _MOST_NEARBY_POINTS)

        covers_points = _overlaps(spots, obstacle_boxes).any(axis=1)
        labels_covered = _overlaps(spots, label_boxes).sum(axis=1)
        costs += _COST_OF_COVERING_POINTS * covers_points + _COST_OF_COVERING_A_LABEL * labels_covered

        outside = (spots[:, :2] < bounds[:2]) | (spots[:, 2:] > bounds[2:])
        costs += _COST_OF_LEAVING_THE_BOUNDS * outside.any(axis=1)

        best = Rectangle(*spots[np.argmin(costs)].tolist())
        placed[index] = best
        label_boxes = np.vstack([label_boxes, best.expand(x=2, y=0.3)])
    return [placed[index] for index in range(len(points))]


def _most_crowded_first(points: Floats) -> list[int]:
    """Order the positions of points by how many neighbours each has."""
    separations = np.abs(points[:, None] - points[None])
    are_neighbours = (separations < _NEIGHBOURHOOD).all(axis=2)
    neighbour_counts = are_neighbours.sum(axis=1)
    return [int(index) for index in np.argsort(-neighbour_counts, kind="stable")]


def _spots_around(point: Floats, label: WrappedText) -> tuple[Floats, Floats]:
    """Return boxes in rings about a point, as rows of left, top, right and bottom, and what each costs when free."""
    angles = np.array(_DIRECTIONS) * np.pi / 8
    unit_vectors = np.column_stack([np.cos(angles), np.sin(angles)])
    headings = np.tile(unit_vectors, (len(_DISTANCES), 1))
    distances = np.repeat(_DISTANCES, len(_DIRECTIONS))

    # The distance is to the label's near edge or corner, so its centre lies up to half its size further on.
    half_size = np.array([label.width, label.height]) / 2
    near_edges = point + headings * distances[:, None]
    centres = near_edges + np.clip(headings * 1.5, -1, 1) * half_size
    spots = np.hstack([centres - half_size, centres + half_size])

    # Each direction costs a little more than the one before, which settles a tie within a ring.
    direction_costs = np.arange(len(_DIRECTIONS)) / 8
    return spots, distances + np.tile(direction_costs, len(_DISTANCES))


def _overlaps(boxes: Floats, others: Floats) -> Flags:
    """Say whether each box, down the rows, overlaps each of the others, across the columns."""
    starts_before_end = boxes[:, None, :2] < others[:, 2:]
    ends_after_start = others[:, :2] < boxes[:, None, 2:]
    return np.asarray((starts_before_end & ends_after_start).all(axis=2))
