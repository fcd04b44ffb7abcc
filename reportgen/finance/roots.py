"""Finds where a function crosses zero between two points, for many problems at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reportgen.finance.arrays import Flags, Floats

_MOST_STEPS = 200
_RELATIVE_TOLERANCE = 2 * float(np.finfo(float).eps)
_ABSOLUTE_TOLERANCE = 1e-16
_HALFWAY = 0.5


class _Trial(NamedTuple):
    """A point that has been tried in each problem, and the function's value there."""

    x: Floats
    y: Floats


def find_root(gap: Callable[[Floats], Floats], low: ArrayLike, high: ArrayLike) -> Floats:
    """Find where ``gap`` changes sign, to machine precision; NaN where it has the same sign at both ends.

    Chandrupatla's method (1997): it interpolates where the function is smooth and bisects where it is not, so it also
    finds the edge of a step. For x² − 2 between 0 and 2 it tries 1, 1.5, 1.4095, 1.41426, 1.41421 and so on.
    """
    low = np.asarray(low, dtype=float)
    high = np.asarray(high, dtype=float)
    low, high, gap_at_low, gap_at_high = np.broadcast_arrays(low, high, gap(low), gap(high))
    bracketed = np.sign(gap_at_low) * np.sign(gap_at_high) <= 0
    done = ~bracketed | (gap_at_low == 0) | (gap_at_high == 0)

    # The root always lies between the latest point and the opposite one.
    latest = _Trial(low, gap_at_low)
    opposite = _Trial(high, gap_at_high)
    best = _nearer_to_zero(latest, opposite)
    share = np.full(low.shape, _HALFWAY)
    for _ in range(_MOST_STEPS):
        if done.all():
            break
        # Try a point between the two. A problem that is done stays where it is while the others go on.
        x = np.where(done, best, latest.x + share * (opposite.x - latest.x))
        trial = _Trial(x, gap(x))

        # The trial takes the place of whichever end has its sign.
        same_side = np.sign(trial.y) == np.sign(latest.y)
        dropped = _choose(same_side, latest, opposite)
        opposite = _choose(same_side, opposite, latest)
        latest = trial
        best = np.where(done, best, _nearer_to_zero(latest, opposite))

        # Keep the next trial a tolerance away from both ends. Where that leaves no room, the root is found.
        with np.errstate(all="ignore"):
            tolerance = _RELATIVE_TOLERANCE * abs(best) + _ABSOLUTE_TOLERANCE
            margin = tolerance / abs(opposite.x - latest.x)
            done = done | (margin > _HALFWAY) | (latest.y == 0)
            share = np.clip(_next_share(latest, opposite, dropped), margin, 1 - margin)
            share = np.where(done, _HALFWAY, share)
    return np.where(bracketed, best, np.nan)


def _choose(condition: Flags, then: _Trial, otherwise: _Trial) -> _Trial:
    return _Trial(np.where(condition, then.x, otherwise.x), np.where(condition, then.y, otherwise.y))


def _nearer_to_zero(first: _Trial, second: _Trial) -> Floats:
    return np.where(abs(first.y) < abs(second.y), first.x, second.x)


def _next_share(a: _Trial, b: _Trial, c: _Trial) -> Floats:
    """How far from ``a`` to ``b`` to try next: by inverse quadratic interpolation where that is safe, else half.

    The root lies between ``a`` and ``b``, and ``c`` lies beyond ``a``.
    """
    # It is safe where the parabola through the three points does not turn back between them.
    along = (a.x - b.x) / (c.x - b.x)
    rise = (a.y - b.y) / (c.y - b.y)
    is_safe = (rise**2 < along) & ((1 - rise) ** 2 < 1 - along)

    weight_on_b = a.y / (b.y - a.y) * c.y / (b.y - c.y)
    weight_on_c = a.y / (c.y - a.y) * b.y / (c.y - b.y)
    share = weight_on_b + (c.x - a.x) / (b.x - a.x) * weight_on_c
    return np.where(is_safe, share, _HALFWAY)
