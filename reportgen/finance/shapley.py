"""Splits a change among its causes without regard to their order.

A *mixture* is a row of flags, one a cause, true where the cause has its new state. The first mixture is always all old
and the last all new. ``outcomes`` holds the result in each mixture.

Take a cost of equity of 2% + beta × premium, where the beta goes from 0.8 to 1.0 and the premium from 5% to 6%::

    row   beta   premium   outcome
     0    old    old        6.0%
     1    new    old        7.0%
     2    old    new        6.8%
     3    new    new        8.0%

The beta adds 1.0 point if it changes first (row 0 to 1) and 1.2 if it changes last (row 2 to 3), so its part is 1.1.
The premium adds 0.8 or 1.0, so its part is 0.9. The parts sum to the change of 2 points.
"""

from math import comb, fsum

import numpy as np
from numpy.typing import NDArray

from reportgen.finance.arrays import Floats

Flags = NDArray[np.bool_]

_NOISE = 1e-13
"""As a share of the largest outcome, a remainder that is only the rounding of the arithmetic."""


def every_mixture(cause_count: int) -> Flags:
    """Return all the mixtures of so many causes. Row ``r`` holds the binary digits of ``r``, lowest first."""
    row_numbers = np.arange(2**cause_count)[:, None]
    digits = (row_numbers >> np.arange(cause_count)) & 1
    return np.asarray(digits, dtype=bool)


def shapley_parts(mixtures: Flags, outcomes: Floats) -> Floats:
    """Return each cause's effect, averaged over every order in which the causes could be applied (Shapley, 1953).

    ``mixtures`` must be those of ``every_mixture``.
    """
    cause_count = mixtures.shape[1]
    new_counts = mixtures.sum(axis=1)
    # Of all the orders, the share in which a cause comes straight after one given set of k others.
    weights = np.array([1 / (cause_count * comb(cause_count - 1, k)) for k in range(cause_count)])

    parts = np.empty(cause_count)
    for cause in range(cause_count):
        rows_without = np.flatnonzero(~mixtures[:, cause])
        rows_with = rows_without + 2**cause  # the same mixtures, with this cause's digit set
        effects = outcomes[rows_with] - outcomes[rows_without]
        weighted_effects = weights[new_counts[rows_without]] * effects
        parts[cause] = weighted_effects.sum()
    return _make_sum_exact(parts, outcomes[-1] - outcomes[0])


def end_mixtures(cause_count: int) -> Flags:
    """Return the mixtures in which no cause is new, each alone is, all but each are, and all are, in that order."""
    none = np.zeros(cause_count, dtype=bool)
    each_alone = np.eye(cause_count, dtype=bool)
    return np.vstack([none, each_alone, ~each_alone, ~none])


def first_and_last_parts(mixtures: Flags, outcomes: Floats) -> Floats:
    """Return the mean of each cause's effect when applied first and when applied last.

    That is the Shapley value if causes interact at most in pairs. What higher interactions leave over is shared in
    proportion to how far each cause's two effects differ. ``mixtures`` must be those of ``end_mixtures``.

    If three factors each go from 1 to 2, their product goes from 1 to 8. Each adds 1 when first and 4 when last, a mean
    of 2.5. The three means overshoot the change of 7 by 0.5, so each gives up a third of that and comes to 2.33.
    """
    cause_count = mixtures.shape[1]
    all_old = outcomes[0]
    each_alone = outcomes[1 : cause_count + 1]
    all_but_each = outcomes[cause_count + 1 : -1]
    all_new = outcomes[-1]

    when_first = each_alone - all_old
    when_last = all_new - all_but_each
    parts = (when_first + when_last) / 2

    gaps = np.abs(when_last - when_first)
    shares = np.full(cause_count, 1 / cause_count)
    if gaps.any():
        shares = gaps / gaps.sum()

    change = all_new - all_old
    remainder = change - fsum(parts)
    if abs(remainder) <= _NOISE * np.abs(outcomes).max():
        remainder = 0.0
    return _make_sum_exact(parts + shares * remainder, change)


def _make_sum_exact(parts: Floats, change: float) -> Floats:
    """Give the largest part the last binary digit that the arithmetic lost, so that the parts sum to the change."""
    largest = np.abs(parts).argmax()
    parts[largest] += fsum([change, *-parts])
    return parts
