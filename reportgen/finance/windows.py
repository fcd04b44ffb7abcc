"""Statistics of many windows on one series at once. A window is the rows from a start up to, not including, a stop."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reportgen.finance.arrays import Dates, Floats, Integers


class Rows(NamedTuple):
    starts: Integers
    stops: Integers

    @classmethod
    def between(cls, dates: Dates, firsts: Dates, lasts: Dates) -> Rows:
        """The rows dated from each first day to each last day, both included."""
        starts = np.searchsorted(dates, firsts)
        return cls(starts, np.maximum(starts, np.searchsorted(dates, lasts, side="right")))

    @property
    def counts(self) -> Integers:
        return self.stops - self.starts


def sums(values: Floats, rows: Rows) -> Floats:
    """Each window's total along the first axis, from one running total, so that its length costs nothing."""
    running = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, out=running[1:])
    return np.asarray(running.take(rows.stops, axis=0) - running.take(rows.starts, axis=0))


def means(values: Floats, rows: Rows) -> Floats:
    """Each window's mean; missing where it is empty."""
    centre = values.mean() if len(values) else 0.0  # keeps the running total small, and so exact
    return np.asarray(centre + sums(values - centre, rows) / np.where(rows.counts > 0, rows.counts, np.nan))


def variances(values: Floats, rows: Rows) -> Floats:
    """Each window's sample variance; missing where it holds fewer than two values."""
    centred = values - values.mean()
    counts = np.where(rows.counts > 1, rows.counts, np.nan)
    return np.asarray(np.maximum(sums(centred**2, rows) - sums(centred, rows) ** 2 / counts, 0) / (counts - 1))
