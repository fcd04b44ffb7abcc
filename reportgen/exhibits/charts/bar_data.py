"""Prepares the data of a chart of bars: their order, where each starts and ends, and what their keys are."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity
from reportgen.exhibits.charts.keys import keys_of
from reportgen.finance.arrays import Floats, Integers
from reportgen.units import TEXT


class BarExtents(NamedTuple):
    """The values at which bars start and end, with a row for each series and a column for each key."""

    starts: Floats
    ends: Floats


def stack_from(base: Floats | float, values: Floats) -> BarExtents:
    """Stack each key's positive parts up from a base, and its negative parts down from it."""
    running_gains = np.maximum(values, 0).cumsum(axis=0)
    running_losses = np.minimum(values, 0).cumsum(axis=0)
    ends = base + np.where(values >= 0, running_gains, running_losses)
    return BarExtents(starts=ends - values, ends=ends)


def largest_first(series: Sequence[Quantity], *, stacked: bool) -> Integers:
    """Order the rows by the height of each stack, or else by the first series."""
    sizes = series[0].data
    if stacked:
        sizes = np.nansum([column.data for column in series], axis=0)
    return np.argsort(-sizes, kind="stable")


def are_names(series: Quantity) -> bool:
    """Whether each key must be printed. Dates, numbers and a scenario's years run in order, and so can be thinned."""
    return keys_of(series).unit == TEXT and not series.is_by_year
