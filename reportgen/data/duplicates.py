"""Rows that share a date: read once if they agree, and refused if they do not."""

from __future__ import annotations

import numpy as np

from reportgen.data.dates import iso_text
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import Account, counted
from reportgen.data.table import Quantity
from reportgen.data.typed_columns import MOST_REPORTED, TypedColumns
from reportgen.faults import Fault, InputError
from reportgen.finance.arrays import Flags, Integers


def one_row_each(
    frame: TypedColumns, order: Integers, repeated: Flags, options: ReadOptions, account: Account
) -> Integers:
    """``order`` without its repeats. Those that disagree are refused, unless an option says which to take."""
    later, earlier = order[repeated], order[np.flatnonzero(repeated) - 1]
    if options.duplicates in ("first", "last"):
        account.say(
            f"Of rows that share a date the {options.duplicates} is taken: {counted(len(later), 'row')} left out."
        )
        return order[~repeated if options.duplicates == "first" else ~np.roll(repeated, -1)]
    if (differing := differ(frame, later, earlier)).any():
        pairs = list(zip(later[differing][:MOST_REPORTED], earlier[differing], strict=False))
        remedy = "Delete one, or set duplicates: to first, last or keep. If the file lists several series, set pivot:."
        raise InputError.of(
            Fault(
                f"{_key_text(frame, row)} is also on row {frame.place(first).line}, with other values",
                remedy,
                frame.place(row),
            )
            for row, first in pairs
        )
    account.warn(
        f"{_key_text(frame, later[0])} is repeated with the same values, and is read once "
        f"({counted(len(later), 'row')} left out)",
        "Delete the repeats, or set duplicates: first.",
        frame.place(later[0]),
    )
    return order[~repeated]


def differ(frame: TypedColumns, rows: Integers, others: Integers) -> Flags:
    differing = np.zeros(len(rows), bool)
    for column in frame.columns.values():
        one, other = column.quantity.take(rows), column.quantity.take(others)
        differing |= (one.data != other.data) & (one.present | other.present)
    return differing


def _key_text(frame: TypedColumns, row: int | np.integer) -> str:
    return label_text(frame.keys.take(int(row)))


def label_text(cell: Quantity) -> str:
    value = cell.data.item()
    if cell.unit.kind == "date" and value:
        return iso_text(value, cell.period)
    return f"{value:.15g}" if isinstance(value, float) else str(value)
