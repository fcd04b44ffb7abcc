"""Why a row of a table has no estimate. One bad row need not stop the others, but it is always accounted for."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.evidence.common.extras import extra_table, extra_value
from reportgen.evidence.common.phrases import format_count
from reportgen.finance.arrays import Flags, Floats
from reportgen.notation import Notation
from reportgen.units import NUMBER, TEXT


class Reason(NamedTuple):
    """Why a row has no estimate, and what the user can do about it."""

    cause: str
    remedy: str


MISSING_INPUT = Reason("an input is missing", "Fill the empty cell, or leave the row out with where.")
PRICE_NOT_POSITIVE = Reason("the price is not above zero", "Correct the price.")
NEGATIVE_DIVIDEND = Reason("a dividend is negative", "Correct the forecast.")
GROWTH_TOO_LOW = Reason("growth is −100% or less", "Correct the growth rate.")
GROWTH_TOO_HIGH = Reason(
    "growth is at or above the discount rate", "Check that dividends are above zero, or lower long-run growth."
)


class RowReasons:
    """Records the first reason, if there is one, why each row has no estimate."""

    def __init__(self, row_count: int) -> None:
        self.usable: Flags = np.ones(row_count, dtype=bool)
        """Which rows have no reason so far."""
        self.causes = np.full(row_count, "", dtype=object)
        self._remedies: dict[str, str] = {}

    def add(self, rows: Flags | np.bool_, reason: Reason) -> None:
        """Rule out the rows that are flagged. One that already has a reason keeps it."""
        self.causes[rows & self.usable] = reason.cause
        self._remedies[reason.cause] = reason.remedy
        self.usable = self.usable & ~rows

    def require_present(self, *columns: Quantity | None) -> None:
        """Rule out each row on which one of the columns is empty. An option that was not given is passed over."""
        for column in columns:
            if column is not None:
                self.add(~column.present, MISSING_INPUT)

    def mask(self, values: Floats) -> Floats:
        """Put NaN on the rows that are ruled out. ``values`` has one number a row, or several."""
        if values.ndim == 1:
            return np.where(self.usable, values, np.nan)
        return np.where(self.usable[:, None], values, np.nan)

    def mask_column(self, column: Quantity) -> Quantity:
        return replace(column, data=self.mask(column.data))

    def for_row(self, row: int) -> Reason | None:
        if self.usable[row]:
            return None
        cause = self.causes[row]
        return Reason(cause, self._remedies[cause])

    def counts(self) -> dict[Reason, int]:
        """How many rows each reason rules out, the commonest first."""
        causes = Counter(self.causes[~self.usable])
        return {Reason(cause, self._remedies[cause]): count for cause, count in causes.most_common()}

    def extras(self) -> dict[str, Quantity | Table]:
        """The extras that count the rows with and without an estimate, and those with each reason."""
        counts = self.counts()
        tally = {
            "reason": Quantity.of([reason.cause for reason in counts], TEXT, "Reason"),
            "rows": Quantity.of(list(counts.values()), NUMBER, "Rows", decimals=0),
        }
        return {
            "estimated": Quantity.of(self.usable.sum(), NUMBER, "Rows with an estimate", decimals=0),
            "unsolved": Quantity.of((~self.usable).sum(), NUMBER, "Rows without an estimate", decimals=0),
            "reasons": Table(tally, label="Why some rows have no estimate"),
        }


def unsolved_sentence(result: Table, notation: Notation) -> str:
    """Say how many rows of a result have no estimate, and why. The sentence is empty if they all have one."""
    reasons = extra_table(result, "reasons")
    estimated = int(extra_value(result, "estimated").data)
    if not len(reasons):
        return ""
    counts = [int(count) for count in reasons.columns["rows"].data]
    causes = []
    for cause, count in zip(reasons.keys.data, counts, strict=True):
        causes.append(f"{notation.say(cause)} ({format_count(count, notation)})")
    unsolved = sum(counts)
    return notation.say(
        "There is no estimate for {1} of the {2} rows: {3}.",
        format_count(unsolved, notation),
        format_count(unsolved + estimated, notation),
        "; ".join(causes),
    )
