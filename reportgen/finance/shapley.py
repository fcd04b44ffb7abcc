"""Splits a change among its causes without regard to their order.

A mixture is a row of flags, one a cause, true where the cause has its new state. The first mixture is always all old
and the last all new. ``worth`` holds the result in each.
"""

from math import comb, fsum

import numpy as np
from numpy.typing import NDArray

from reportgen.finance.arrays import Floats

Flags = NDArray[np.bool_]


def every_mixture(causes: int) -> Flags:
    """Row ``r`` holds the binary digits of ``r``."""
    return np.asarray(np.arange(2**causes)[:, None] >> np.arange(causes) & 1, dtype=bool)


def shapley(mixtures: Flags, worth: Floats) -> Floats:
    """Each cause's effect, averaged over every order in which the causes could be applied (Shapley, 1953)."""
    causes, sizes = mixtures.shape[1], mixtures.sum(axis=1)
    weights = np.array([1 / (causes * comb(causes - 1, size)) for size in range(causes)])
    before = [np.flatnonzero(~mixtures[:, cause]) for cause in range(causes)]
    effects = (weights[sizes[rows]] * (worth[rows + 2**cause] - worth[rows]) for cause, rows in enumerate(before))
    return _summing_to(np.array([effect.sum() for effect in effects]), worth[-1] - worth[0])


def end_mixtures(causes: int) -> Flags:
    """No cause, each alone, all but each, and all."""
    alone = np.eye(causes, dtype=bool)
    return np.vstack([np.zeros(causes, dtype=bool), alone, ~alone, np.ones(causes, dtype=bool)])


def first_and_last(mixtures: Flags, worth: Floats) -> Floats:
    """The mean of each cause's effect when applied first and when applied last.

    That is the Shapley value if causes interact at most in pairs. What higher interactions leave over is shared in
    proportion to how far each cause's two effects differ.
    """
    causes = mixtures.shape[1]
    first, last = worth[1 : causes + 1] - worth[0], worth[-1] - worth[causes + 1 : -1]
    parts, gaps, change = (first + last) / 2, np.abs(last - first), worth[-1] - worth[0]
    shares = gaps / gaps.sum() if gaps.any() else np.full(causes, 1 / causes)
    left = change - fsum(parts)
    return _summing_to(parts + shares * left * (abs(left) > 1e-13 * np.abs(worth).max()), change)


def _summing_to(parts: Floats, change: float) -> Floats:
    """The last binary digit that the arithmetic lost goes to the largest part."""
    parts[np.abs(parts).argmax()] += fsum([change, *-parts])
    return parts
