"""Rows that share a date: read once if they agree, and refused if they do not."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reportgen.data.iso_dates import iso_text
from reportgen.data.options import ReadOptions
from reportgen.data.reading_log import ReadingLog, count_with_noun
from reportgen.data.table import Quantity
from reportgen.data.typed_columns import MOST_REPORTED, TypedColumns
from reportgen.faults import Fault, InputError
from reportgen.finance.arrays import Flags, Integers


class KeyOrder(NamedTuple):
    """The rows of a table in the order of their keys. Rows that share a key keep their order in the file.

    For the keys 2024, 2023 and 2024, ``rows`` is ``[1, 0, 2]``, ``repeats`` is ``[2]`` and ``originals`` is ``[0]``.
    """

    rows: Integers
    is_repeat: Flags
    """For each of ``rows``, whether it has the key of the one before it."""

    @classmethod
    def of(cls, keys: NDArray[Any]) -> KeyOrder:
        rows = np.argsort(keys, kind="stable")
        sorted_keys = keys[rows]
        return cls(rows, np.concatenate([[False], sorted_keys[1:] == sorted_keys[:-1]]))

    @property
    def repeats(self) -> Integers:
        """The rows whose key an earlier row has."""
        return self.rows[self.is_repeat]

    @property
    def originals(self) -> Integers:
        """For each of ``repeats``, the nearest earlier row with its key."""
        return self.rows[np.flatnonzero(self.is_repeat) - 1]


def drop_duplicates(typed: TypedColumns, order: KeyOrder, options: ReadOptions, log: ReadingLog) -> Integers:
    """Return one row for each key, in order. Rows that disagree are refused, unless an option says which to take."""
    repeats = order.repeats
    if not repeats.size:
        return order.rows
    left_out = f"{count_with_noun(len(repeats), 'row')} left out"

    if options.duplicates in ("first", "last"):
        log.note(f"Of rows that share a date the {options.duplicates} is taken: {left_out}.")
        if options.duplicates == "last":
            is_repeated_next = np.roll(order.is_repeat, -1)
            return order.rows[~is_repeated_next]
    else:
        _refuse_conflicts(typed, order)
        log.warn(
            f"{label_text(typed.keys, repeats[0])} is repeated with the same values, and is read once ({left_out})",
            "Delete the repeats, or set duplicates: first.",
            typed.place(repeats[0]),
        )
    return order.rows[~order.is_repeat]


def find_conflicts(typed: TypedColumns, order: KeyOrder) -> Flags:
    """Return, for each repeat, whether it differs from its original in any column. Two missing values agree."""
    repeats = order.repeats
    originals = order.originals
    conflicts = np.zeros(len(repeats), bool)
    for column in typed.columns.values():
        repeat = column.quantity.take(repeats)
        original = column.quantity.take(originals)
        conflicts |= (repeat.data != original.data) & (repeat.present | original.present)
    return conflicts


def _refuse_conflicts(typed: TypedColumns, order: KeyOrder) -> None:
    conflicts = find_conflicts(typed, order)
    if not conflicts.any():
        return
    repeats = order.repeats[conflicts][:MOST_REPORTED]
    originals = order.originals[conflicts][:MOST_REPORTED]
    remedy = "Delete one, or set duplicates: to first, last or keep. If the file lists several series, set pivot:."
    faults = []
    for repeat, original in zip(repeats, originals, strict=True):
        cause = f"{label_text(typed.keys, repeat)} is also on row {typed.place(original).line}, with other values"
        faults.append(Fault(cause, remedy, typed.place(repeat)))
    raise InputError.of(faults)


def label_text(column: Quantity, row: int | np.integer) -> str:
    """Write one cell of a column as the label of a row or a series: ``2024-03``, ``10`` or ``Acme``."""
    value = column.take(int(row)).data.item()
    if column.unit.kind == "date" and value:
        return iso_text(value, column.period)
    if isinstance(value, float):
        return f"{value:.15g}"
    return str(value)
