"""Whether a row's numbers are a statistic of other rows' numbers, to the decimals that they show."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reportgen.data.layout.rows import cell_at
from reportgen.data.layout.summary_labels import Statistic
from reportgen.data.numbers import evident_decimal_mark, parse_number
from reportgen.data.raw_sheet import RawRow, StoredNumber

_FLOAT_ERROR = 1e-9
_USUAL_PERCENTILES = (5, 10, 25, 75, 90, 95)


class Agreement(NamedTuple):
    """How a row agrees with the statistics of a group of rows."""

    agreeing: int
    """How many of its numbers agree."""
    compared: int
    chance: float
    """Roughly how likely that much agreement is in a row that is no summary."""

    @property
    def is_complete(self) -> bool:
        return 0 < self.agreeing == self.compared


class NumberGrid:
    """The numbers of a table's body, each with half a unit of its last digit."""

    def __init__(self, body: Sequence[RawRow], columns: Sequence[int]) -> None:
        self.values = np.full((len(body), len(columns)), np.nan)
        self._slack = np.zeros(self.values.shape)
        for index, column in enumerate(columns):
            cells = [cell_at(row, column) for row in body]
            mark = evident_decimal_mark(cells) or "."
            for row, cell in enumerate(cells):
                if number := parse_number(cell, mark):
                    decimals = number.decimals
                    if isinstance(cell, StoredNumber):
                        decimals = len(cell.partition(".")[2])
                    self.values[row, index] = number.value
                    self._slack[row, index] = 0.5 * 10.0**-decimals

    def agreement(self, row: int, group: Sequence[int], statistic: Statistic, *, is_rounded: bool) -> Agreement:
        """Compare a row with a group, whose own numbers may have been rounded if ``is_rounded`` is set.

        Under 0.60, 0.70 and 0.25, a row of 0.52 agrees with the mean, 0.5167. Of the 45 numbers that could stand
        there, one does, so the chance is about 2%.
        """
        agreeing = 0
        compared = 0
        chance = 1.0
        group_rows = np.array(group, dtype=int)
        for column, value in enumerate(self.values[row]):
            rows = group_rows[~np.isnan(self.values[group_rows, column])].tolist()
            if np.isnan(value) or not rows:
                continue
            compared += 1
            # A spreadsheet's 0.5 may be 0.500, so the finest of the column's last digits counts.
            slack = self._slack[[row, *rows], column].min()
            tolerance = slack + _FLOAT_ERROR * abs(value)
            if is_rounded and statistic in ("sum", "average", "spread"):
                tolerance += self._slack[row, column]
            results = self._statistics(rows, column, statistic, is_weighted=is_rounded)
            if any(abs(result - value) <= tolerance for result in results):
                agreeing += 1
                spread = np.ptp(self.values[[row, *rows], column])
                chance *= 2 * tolerance / max(spread, 2 * tolerance)
        return Agreement(agreeing, compared, chance)

    def is_sum(self, row: int, group: Sequence[int]) -> bool:
        """Whether some number of a row, other than zero, is the sum of the group's."""
        sums = np.nansum(self.values[group], axis=0)
        rounding = self._slack[row] + self._slack[group].min(axis=0) * np.sqrt(len(group))
        is_close = np.abs(sums - self.values[row]) <= rounding + _FLOAT_ERROR * np.abs(sums)
        return bool((is_close & (sums != 0)).any())

    def _statistics(self, rows: list[int], column: int, statistic: Statistic, *, is_weighted: bool) -> list[float]:
        """Return the numbers that a summary of this kind might have. A total's betas are averages, and the reverse."""
        values = self.values[rows, column]
        if statistic == "least":
            return [values.min()]
        if statistic == "greatest":
            return [values.max()]
        if statistic == "count":
            return [len(values)]
        if statistic == "spread":
            deviation = values.std(ddof=1) if len(values) > 1 else 0.0
            spreads = [np.ptp(values), values.std(), deviation, deviation**2, deviation / np.sqrt(len(values))]
            return [*spreads, (values.min() + values.max()) / 2, *np.percentile(values, _USUAL_PERCENTILES)]

        results = [values.sum(), values.mean()]
        if statistic == "average":
            results.append(np.median(values))
        if is_weighted:
            for other, weights in enumerate(np.nan_to_num(self.values[rows].T)):
                if other != column and weights.sum() > 0:
                    results.append(np.average(values, weights=weights))
        return results
