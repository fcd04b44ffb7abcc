"""Fits the yield curve of Nelson and Siegel (1987), or Svensson's (1994) with a second hump, by least squares.

Given its one or two time constants the curve is linear in its other parameters, so only those are searched for. Their
sum of squares has several valleys. So a fixed grid is tried first, and the best few valleys are then followed down.
Nothing is random and the bonds are sorted, so the same bonds always give the same digits.

The constants are bounded, as is central banks' practice. A shape that has died away before the first few bonds is fixed
by one of them alone, and may swing without limit in the gap after it. Two humps in one place cannot be told apart.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from reportgen.finance.arrays import Floats

SHORTEST_TIME_CONSTANT = 0.1
LONGEST_TIME_CONSTANT = 30.0
_LEAST_RATIO = 1.5
"""The longer of two time constants is at least this many times the shorter."""
_LIFE_OF_A_SHAPE = 5
"""After this many time constants, less than 1% of a shape's exponential is left."""
_HIGHEST_FLOOR = 5.0
_GRID_POINTS = 32
_VALLEYS_FOLLOWED = 6
_MOST_STEPS = 200
_NUDGE = 1e-5
_SMALLEST_STEP = 1e-10
_COLLINEAR = 1e-9
"""A combination of the curve's shapes that is this much smaller than the largest is left out of the fit."""


class FittedCurve(NamedTuple):
    """A curve: its level, slope and one or two humps, and the time constant of each hump in years."""

    betas: Floats
    time_constants: Floats

    def yields(self, terms: Floats) -> Floats:
        return np.asarray((_shapes(terms, self.time_constants) * self.betas).sum(axis=-1))


def fit_curve(terms: Floats, yields: Floats, humps: int) -> FittedCurve:
    """The curve with the least sum of squared errors in yield. Terms are in years, and above zero."""
    order = np.lexsort((yields, terms))
    terms = terms[order]
    yields = yields[order]

    shortest = shortest_time_constant(terms, humps)
    curves = [_best_curve(terms, yields, humps, shortest, longer_first=False)]
    if humps == 2:
        curves.append(_best_curve(terms, yields, humps, shortest, longer_first=True))
    return min(curves, key=lambda curve: _sum_of_squares(curve.yields(terms) - yields))


def shortest_time_constant(terms: Floats, humps: int) -> float:
    """The floor at which the slope and the humps last until more maturities than there are of those shapes.

    With one hump and bonds of 0.5, 2, 3 and more years, the two shapes must reach the third bond, so it is 3 / 5.
    """
    reach = np.unique(terms)[: humps + 2].max()
    return float(np.clip(reach / _LIFE_OF_A_SHAPE, SHORTEST_TIME_CONSTANT, _HIGHEST_FLOOR))


def _best_curve(terms: Floats, yields: Floats, humps: int, shortest: float, *, longer_first: bool) -> FittedCurve:
    """The best curve whose time constants are in one order."""

    def curve_at(shares: Floats) -> FittedCurve:
        constants = _time_constants(shares, shortest)
        if longer_first:
            constants = constants[::-1]
        betas = np.linalg.lstsq(_shapes(terms, constants), yields, rcond=_COLLINEAR)[0]
        return FittedCurve(np.asarray(betas, dtype=float), constants)

    def errors(shares: Floats) -> Floats:
        return curve_at(shares).yields(terms) - yields

    floors = [_descend(errors, start) for start in _valleys(errors, humps)]
    return curve_at(min(floors, key=lambda shares: _sum_of_squares(errors(shares))))


def _time_constants(shares: Floats, shortest: float) -> Floats:
    """Turn shares from 0 to 1 into rising constants. Each is that far, in logarithms, through the room left to it."""
    constants = []
    low = shortest
    for position, share in enumerate(shares, 1):
        high = LONGEST_TIME_CONSTANT / _LEAST_RATIO ** (len(shares) - position)
        constants.append(low * (high / low) ** share)
        low = constants[-1] * _LEAST_RATIO
    return np.array(constants)


def _shapes(terms: Floats, time_constants: Floats) -> Floats:
    """What each beta is multiplied by, with a row for each term."""
    scaled = terms[:, None] / time_constants
    slopes = -np.expm1(-scaled) / scaled
    return np.column_stack([np.ones(len(terms)), slopes[:, 0], slopes - np.exp(-scaled)])


def _sum_of_squares(errors: Floats) -> float:
    return float((errors**2).sum())


def _valleys(errors: Callable[[Floats], Floats], humps: int) -> Floats:
    """The best few points of the grid that are no worse than their neighbours along any axis."""
    points = np.array(list(product(np.linspace(0, 1, _GRID_POINTS), repeat=humps)))
    heights = np.array([_sum_of_squares(errors(point)) for point in points])
    surface = heights.reshape((_GRID_POINTS,) * humps)
    is_lowest = np.ones(surface.shape, dtype=bool)
    for axis in range(humps):
        is_lowest &= np.diff(surface, axis=axis, prepend=np.inf) <= 0
        is_lowest &= np.diff(surface, axis=axis, append=np.inf) >= 0
    candidates = np.flatnonzero(is_lowest)
    best_first = candidates[np.argsort(heights[candidates], kind="stable")]
    return np.asarray(points[best_first[:_VALLEYS_FOLLOWED]])


def _descend(errors: Callable[[Floats], Floats], point: Floats) -> Floats:
    """Follow a valley to its floor, or to the limits, by the method of Levenberg and Marquardt."""
    damping = 1e-3
    for _ in range(_MOST_STEPS):
        current = errors(point)
        nudges = _NUDGE * np.eye(len(point))
        slopes = np.column_stack([(errors(point + nudge) - errors(point - nudge)) / (2 * _NUDGE) for nudge in nudges])
        gradient = slopes.T @ current

        # A constant that is pressed against its limit stays there, and the other moves alone.
        is_free = ~(((point <= 0) & (gradient > 0)) | ((point >= 1) & (gradient < 0)))
        slopes = slopes * is_free
        curvature = slopes.T @ slopes
        damped = curvature + damping * np.trace(curvature) * np.eye(len(point))
        step = np.linalg.lstsq(damped, -gradient * is_free)[0]
        trial = np.clip(point + step, 0, 1)
        if abs(trial - point).max() < _SMALLEST_STEP:
            break
        if _sum_of_squares(errors(trial)) < _sum_of_squares(current):
            point = trial
            damping /= 3
        else:
            damping *= 10
    return point
