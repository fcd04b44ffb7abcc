"""Counts, totals and means within groups of rows, as from analysts to firms and from firms to periods."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reportgen.finance.arrays import Floats, Integers


@dataclass(frozen=True)
class Groups:
    """A division of rows into groups, which are numbered from 0.

    Rows with the keys B, A, B, grouped in the keys' order, have ``first`` [1, 0] and ``member`` [1, 0, 1].
    """

    first: Integers
    """The first row of each group."""
    member: Integers
    """The group of each row."""

    def __len__(self) -> int:
        return len(self.first)

    def in_order_of_appearance(self) -> Groups:
        """The same groups, numbered in the order of their first rows."""
        order = np.argsort(self.first)
        new_numbers = np.argsort(order)
        return Groups(first=self.first[order], member=new_numbers[self.member])

    def rows(self) -> list[Integers]:
        """The rows of each group, in ascending order."""
        rows_by_group = np.argsort(self.member, kind="stable")
        sizes = np.bincount(self.member, minlength=len(self))
        # Cutting after the last group leaves an empty piece.
        return np.split(rows_by_group, np.cumsum(sizes))[:-1]

    def count(self, values: Floats) -> Floats:
        """How many rows of each group have a value."""
        return self.total(~np.isnan(values))

    def mean(self, values: Floats, weights: Floats | float = 1.0) -> Floats:
        """The mean of each group over the rows that have both a value and a weight; NaN where none has."""
        missing = np.isnan(values * weights)
        usable_weights = np.where(missing, 0.0, weights)
        weighted_total = self.total(np.nan_to_num(values) * usable_weights)
        total_weight = self.total(usable_weights)
        return weighted_total / np.where(total_weight > 0, total_weight, np.nan)

    def total(self, values: NDArray[Any]) -> Floats:
        """The sum of the values in each group."""
        return np.bincount(self.member, weights=values, minlength=len(self)).astype(float)
