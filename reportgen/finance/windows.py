"""Statistics of many windows on one series at once. A window is the rows from a start up to, not including, a stop."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reportgen.finance.arrays import Dates, Floats, Integers


class WindowRows(NamedTuple):
    """The rows of many windows: each one's first row, and the row after its last."""

    starts: Integers
    stops: Integers

    @classmethod
    def between(cls, dates: Dates, firsts: Dates, lasts: Dates) -> WindowRows:
        """The rows dated from each first day to each last day, both included."""
        starts = np.searchsorted(dates, firsts)
        stops = np.searchsorted(dates, lasts, side="right")
        return cls(starts, np.maximum(starts, stops))

    @property
    def counts(self) -> Integers:
        return self.stops - self.starts


def sums_by_window(values: Floats, rows: WindowRows) -> Floats:
    """Each window's total along the first axis, from one running total, so that its length costs nothing."""
    running = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, out=running[1:])
    return np.asarray(running.take(rows.stops, axis=0) - running.take(rows.starts, axis=0))


def means_by_window(values: Floats, rows: WindowRows) -> Floats:
    """Each window's mean; missing where it is empty."""
    centre = values.mean() if len(values) else 0.0  # keeps the running total small, and so exact
    counts = np.where(rows.counts > 0, rows.counts, np.nan)
    return np.asarray(centre + sums_by_window(values - centre, rows) / counts)


def variances_by_window(values: Floats, rows: WindowRows) -> Floats:
    """Each window's sample variance; missing where it holds fewer than two values."""
    centred = values - values.mean()
    counts = np.where(rows.counts > 1, rows.counts, np.nan)
    squares_about_mean = sums_by_window(centred**2, rows) - sums_by_window(centred, rows) ** 2 / counts
    return np.asarray(np.maximum(squares_about_mean, 0) / (counts - 1))  # rounding may leave a shade below zero
