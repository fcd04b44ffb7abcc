"""Yield curves."""

from __future__ import annotations

import numpy as np

from reportgen.finance.arrays import Floats


def interpolated(tenors: Floats, curves: Floats, terms: Floats, *, flat_ends: bool = False) -> Floats:
    """Each curve's yield at its own term, on the straight line between the nearest tenors that have a yield.

    ``curves`` has one row a curve and one column a tenor, shortest first. Beyond its ends a curve gives a missing
    value or, with ``flat_ends``, its nearest yield.
    """
    quoted, positions = ~np.isnan(curves), np.arange(len(tenors))
    below = np.where(quoted & (tenors <= terms[:, None]), positions, -1).max(axis=1)
    above = np.where(quoted & (tenors >= terms[:, None]), positions, len(tenors)).min(axis=1)
    short, long = below < 0, above == len(tenors)
    below, above = (
        np.clip(side, 0, len(tenors) - 1) for side in np.where([short, long], [above, below], [below, above])
    )
    width = tenors[above] - tenors[below]
    share = (terms - tenors[below]) / np.where(width > 0, width, np.inf)
    rows = np.arange(len(curves))
    yields = (1 - share) * curves[rows, below] + share * curves[rows, above]
    return np.asarray(yields if flat_ends else np.where(short | long, np.nan, yields))
