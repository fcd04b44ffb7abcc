"""Reads a table that has a row for each bond."""

from __future__ import annotations

from collections.abc import Sequence

from reportgen.data.table import Quantity, Table
from reportgen.evidence.market.government_curve import tenor_years
from reportgen.faults import InputError
from reportgen.units import TEXT, YEAR

YIELD_HEADINGS = ("yield", "ytm", "yield to maturity")
_LONGEST_TERM_YEARS = 1000
"""A maturity above this is taken for a calendar year."""


def first_column(table: Table, *names: str) -> Quantity | None:
    """The first of these columns that the table has."""
    for name in names:
        if table.find(name):
            return table.column(name)
    return None


def read_maturities(bonds: Table, names: Sequence[str]) -> Quantity:
    """Each bond's maturity, as a date or as a number of years to run."""
    column = first_column(bonds, "maturity", "maturity date", "tenor", "term")
    if column is None:
        raise InputError(f"{bonds.name} has no column maturity", "Add one, of dates or of years to run.")
    if not column.present.all():
        raise InputError(f"{names[int(column.present.argmin())]} has no maturity", "Fill it, or drop the row.")
    if column.unit == YEAR or (column.unit.numeric and (column.data > _LONGEST_TERM_YEARS).any()):
        raise InputError("the maturities are calendar years", "Give each as a full date, or as years to run.")
    if column.unit == TEXT:
        return Quantity.of([tenor_years(text) for text in column.data])
    return column
