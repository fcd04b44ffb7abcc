"""Finds where a function crosses zero between two points, for many problems at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from reportgen.finance.arrays import Floats

_MOST_STEPS = 200
_RELATIVE, _ABSOLUTE = 2 * float(np.finfo(float).eps), 1e-16


def crossing(gap: Callable[[Floats], Floats], low: ArrayLike, high: ArrayLike) -> Floats:
    """Where ``gap`` changes sign, to machine precision; NaN where it has the same sign at both ends.

    Chandrupatla's method (1997): it interpolates where the function is smooth and bisects where it is not, so it also
    finds the edge of a step.
    """
    a, b = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    a, b, at_a, at_b = np.broadcast_arrays(a, b, gap(a), gap(b))
    bracketed = np.sign(at_a) * np.sign(at_b) <= 0
    done, share = ~bracketed | (at_a == 0) | (at_b == 0), np.full(a.shape, 0.5)
    best = np.where(abs(at_a) < abs(at_b), a, b)
    for _ in range(_MOST_STEPS):
        if done.all():
            break
        trial = np.where(done, best, a + share * (b - a))
        at_trial = gap(trial)
        same_side = np.sign(at_trial) == np.sign(at_a)
        c, at_c = np.where(same_side, a, b), np.where(same_side, at_a, at_b)
        b, at_b = np.where(same_side, b, a), np.where(same_side, at_b, at_a)
        a, at_a = trial, at_trial
        best = np.where(done, best, np.where(abs(at_a) < abs(at_b), a, b))
        with np.errstate(all="ignore"):
            margin = (_RELATIVE * abs(best) + _ABSOLUTE) / abs(b - a)
            done = done | (margin > 0.5) | (at_a == 0)
            share = np.where(done, 0.5, np.clip(_next_share(a, b, c, at_a, at_b, at_c), margin, 1 - margin))
    return np.where(bracketed, best, np.nan)


def _next_share(a: Floats, b: Floats, c: Floats, at_a: Floats, at_b: Floats, at_c: Floats) -> Floats:
    """How far from ``a`` to ``b`` to try next: by inverse quadratic interpolation where that is safe, else half."""
    along, rise = (a - b) / (c - b), (at_a - at_b) / (at_c - at_b)
    towards_b = at_a / (at_b - at_a) * at_c / (at_b - at_c)
    towards_c = at_a / (at_c - at_a) * at_b / (at_c - at_b)
    return np.where((rise**2 < along) & ((1 - rise) ** 2 < 1 - along), towards_b + (c - a) / (b - a) * towards_c, 0.5)
