"""Finds which cells of another document's table are public: those that its public version has, and no others.

The public rows keep their order, so each is the next whole row that agrees with it in every published cell::

    whole    Alder  4%  1.2%       public   Alder  [redacted]  1.2%
             Loan   6%  2.0%                Birch  [redacted]  1.7%
             Birch  5%  1.7%

gives a mask that leaves out the second row and hides the second column.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.disclosure.masks import TableMask, decimals_needed
from reportgen.engine.disclosure.release import agree_as_released
from reportgen.finance.arrays import Flags, Integers


class PartlyPublished(NamedTuple):
    """A whole table whose public cells are just as they were published, and the mask that leaves only those."""

    table: Table
    mask: TableMask


def partly_published(whole: Table, public: Table) -> PartlyPublished | None:
    """Match a table with its public version, or return ``None`` if that has lost a heading."""
    if list(whole.columns) != list(public.columns):
        return None
    rows = _public_rows(whole, public)
    if rows is None:
        return None
    is_left_out = np.ones(len(whole), dtype=bool)
    is_left_out[rows] = False

    columns = {}
    marked = {}
    inferred = set()
    for heading, published in public.columns.items():
        column = whole.columns[heading]
        is_shown = ~_hidden_cells(published)
        data = column.data.copy()
        data[rows[is_shown]] = published.data[is_shown]  # a released figure loses its last digits
        columns[heading] = replace(column, data=data, unit=published.unit, label=published.label)
        if not is_shown.all():
            marked[heading] = np.zeros(len(whole), dtype=bool)
            marked[heading][rows[~is_shown]] = True
        if published.unit.numeric and is_shown.any() and published.decimals == decimals_needed(published):
            inferred.add(heading)
        elif is_shown.any():
            columns[heading] = replace(columns[heading], decimals=published.decimals)
    mask = TableMask(is_left_out, public.omitted, marked, inferred_decimals=frozenset(inferred))
    return PartlyPublished(replace(whole, columns=columns), mask)


def _hidden_cells(column: Quantity) -> Flags:
    if column.redacted is None:
        return np.zeros(column.data.shape, dtype=bool)
    return column.redacted


def _public_rows(whole: Table, public: Table) -> Integers | None:
    """Return the position in the whole table of each public row, or ``None`` if some row is not there."""
    if not public.omitted.rows:
        return np.arange(len(whole)) if len(whole) == len(public) else None
    rows = []
    candidates = iter(range(len(whole)))
    for row in range(len(public)):
        match = next((other for other in candidates if _is_same_row(whole, other, public, row)), None)
        if match is None:
            return None
        rows.append(match)
    return np.array(rows, dtype=np.intp)


def _is_same_row(whole: Table, whole_row: int, public: Table, public_row: int) -> bool:
    for heading, column in public.columns.items():
        if column.redacted is not None and column.redacted[public_row]:
            continue
        published = column.data[public_row]
        cell = whole.columns[heading].data[whole_row]
        are_both_empty = published != published and cell != cell  # NaN or NaT
        if published == cell or are_both_empty:
            continue
        if not (column.unit.numeric and agree_as_released(published, cell, column)):
            return False
    return True
