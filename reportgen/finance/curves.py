"""Reads yields off yield curves."""

from __future__ import annotations

import numpy as np

from reportgen.finance.arrays import Floats


def interpolate_yields(tenors: Floats, curves: Floats, terms: Floats, *, flat_ends: bool = False) -> Floats:
    """Read each curve's yield at its own term, on the straight line between the nearest tenors that have a yield.

    ``curves`` has one row a curve and one column a tenor, shortest first. Beyond its ends a curve gives a missing
    value or, with ``flat_ends``, its nearest yield. With 3% at five years, nothing at seven and 4% at ten, the yield
    at eight years is 3.6%.
    """
    # Find the nearest quoted tenor on each side of the term. Where there is none, the position is off the end.
    quoted = ~np.isnan(curves)
    positions = np.arange(len(tenors))
    shorter = np.where(quoted & (tenors <= terms[:, None]), positions, -1).max(axis=1)
    longer = np.where(quoted & (tenors >= terms[:, None]), positions, len(tenors)).min(axis=1)
    too_short = shorter < 0
    too_long = longer == len(tenors)

    # Beyond an end, the one neighbour serves as both. The clip is for a curve with no quotes at all.
    last = len(tenors) - 1
    below = np.where(too_short, longer, shorter).clip(0, last)
    above = np.where(too_long, shorter, longer).clip(0, last)

    width = tenors[above] - tenors[below]
    weight = (terms - tenors[below]) / np.where(width > 0, width, np.inf)
    rows = np.arange(len(curves))
    yields = (1 - weight) * curves[rows, below] + weight * curves[rows, above]
    if flat_ends:
        return np.asarray(yields)
    return np.where(too_short | too_long, np.nan, yields)
