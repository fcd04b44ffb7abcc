"""Tells a table's rows apart, to match them between editions and to name them.

A long table repeats its key, so it takes a further column or two::

    class   year      capex
    Mains   2027/28      10        is "Mains (2027/28)"
    Mains   2028/29      12        is "Mains (2028/29)"
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from reportgen.data.table import Quantity, Scalar, Table
from reportgen.notation import Notation, exact_decimals
from reportgen.units import MIXED, YEAR

_Identity = tuple[tuple[Scalar, ...], int]
"""A row's cells in the columns that name it, and which occurrence of those it is."""


class RowNames:
    """Names the rows of one table."""

    def __init__(self, table: Table, notation: Notation) -> None:
        self._table = table
        self._notation = notation
        self._headings = naming_columns(table)

    def of(self, row: int) -> str:
        key, *details = (self._cell_text(heading, row) for heading in self._headings)
        if not details:
            return key
        return f"{key} ({', '.join(details)})"

    def _cell_text(self, heading: str, row: int) -> str:
        """Print a cell. A number gets all its decimals, so that two rows never share a name through rounding."""
        cell = self._table.columns[heading].take(row)
        value = cell.item()
        decimals = None
        if isinstance(value, float):
            decimals = exact_decimals(value, cell.unit)
        return self._notation.show(cell, decimals)


def rows_by_identity(old: Table, new: Table) -> tuple[dict[_Identity, int], dict[_Identity, int]]:
    """Index the rows of two versions alike. Rows that no columns tell apart are matched in their order."""
    further = dict.fromkeys([*naming_columns(old)[1:], *naming_columns(new)[1:]])
    in_both = [heading for heading in further if heading in old.columns and heading in new.columns]
    shared = [heading for heading in in_both if all(_may_name_rows(table.columns[heading]) for table in (old, new))]
    return _index(old, [old.key_name, *shared]), _index(new, [new.key_name, *shared])


def _index(table: Table, headings: Sequence[str]) -> dict[_Identity, int]:
    occurrences: Counter[tuple[Scalar, ...]] = Counter()
    rows = {}
    for row, cells in enumerate(_cells_by_row(table, headings)):
        occurrences[cells] += 1
        rows[cells, occurrences[cells]] = row
    return rows


def naming_columns(table: Table) -> list[str]:
    """Return the key and, from the left, each column of years, dates or words that tells more of the rows apart."""
    headings = [table.key_name]
    distinct = len(set(_cells_by_row(table, headings)))
    for heading, column in table.columns.items():
        if distinct == len(table):
            break
        if not _may_name_rows(column):
            continue
        with_this = len(set(_cells_by_row(table, [*headings, heading])))
        if with_this > distinct:
            headings.append(heading)
            distinct = with_this
    return headings


def _may_name_rows(column: Quantity) -> bool:
    is_a_name = column.unit == YEAR or (column.unit.kind in ("text", "date") and column.unit != MIXED)
    return is_a_name and bool(column.present.all())


def _cells_by_row(table: Table, headings: Sequence[str]) -> list[tuple[Scalar, ...]]:
    return list(zip(*(table.columns[heading].items() for heading in headings), strict=True))
