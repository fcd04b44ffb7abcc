"""Averages within groups: from analysts to firms, and from firms to periods."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reportgen.finance.arrays import Floats, Integers


@dataclass(frozen=True)
class Groups:
    """Rows that share a value of every key, in the keys' order."""

    first: Integers
    """The first row of each group."""
    member: Integers
    """The group of each row."""

    @classmethod
    def by(cls, *keys: NDArray[Any]) -> Groups:
        code = np.zeros(len(keys[0]), dtype=np.intp)
        for key in keys:
            distinct, position = np.unique(key.astype(str) if key.dtype == object else key, return_inverse=True)
            code = code * len(distinct) + position
        _, first, member = np.unique(code, return_index=True, return_inverse=True)
        return cls(first, member)

    def in_order_of_appearance(self) -> Groups:
        order = np.argsort(self.first)
        return Groups(self.first[order], np.argsort(order)[self.member])

    def __len__(self) -> int:
        return len(self.first)

    def count(self, values: Floats) -> Floats:
        """How many rows of each group have a value."""
        return self.total(~np.isnan(values))

    def mean(self, values: Floats, weights: Floats | float = 1.0) -> Floats:
        """The mean of each group over the rows that have both a value and a weight; NaN where none has."""
        used = np.where(np.isnan(values * weights), 0.0, weights)
        total, weight = self.total(np.nan_to_num(values) * used), self.total(used)
        return total / np.where(weight > 0, weight, np.nan)

    def total(self, values: NDArray[Any]) -> Floats:
        return np.bincount(self.member, values, len(self)).astype(float)
