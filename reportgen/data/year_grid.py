"""Makes one series of a table that has years down and months, or quarters, across.

::

    Year, Jan,   Feb,   ...           date,    value
    2023, 103.0, 103.2, ...     ->    2023-01, 103.0
    2024, 106.0, 106.2, ...           2023-02, 103.2
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.dates import EARLIEST_YEAR, EPOCH_YEAR
from reportgen.data.options import FREQUENCIES, Frequency
from reportgen.data.period_labels import is_financial_year
from reportgen.data.reading_log import ReadingLog, name_columns
from reportgen.data.split_dates import first_month
from reportgen.data.table import Period, Quantity
from reportgen.data.typed_columns import TypedColumn, TypedColumns
from reportgen.faults import InputError, Place
from reportgen.finance.arrays import Integers
from reportgen.finance.calendar import MONTHS_IN
from reportgen.units import DATE, TEXT, YEAR

VALUE_NAME = "value"
_PERIODS: tuple[Period, ...] = ("month", "quarter")


class YearGrid(NamedTuple):
    """The columns of a table that are the parts of each row's year."""

    period: Period
    years: Integers
    """The calendar year in which each row begins."""
    months: dict[str, int]
    """For each column, how many months after January of that year it begins."""

    @property
    def frequency(self) -> Frequency:
        return FREQUENCIES[self.period]


def find_year_grid(typed: TypedColumns) -> YearGrid | None:
    """Return the grid if the key is years, each once, and there is a column for every month or every quarter."""
    keys = typed.keys
    is_financial = keys.unit == TEXT and all(is_financial_year(key) and key[0].isdigit() for key in keys.data)
    if is_financial:
        years = np.array([int(key[:4]) for key in keys.data], np.intp)
    elif keys.unit == YEAR and (keys.data >= EARLIEST_YEAR).all():
        years = keys.data.astype(np.intp)
    else:
        return None
    if len(np.unique(years)) < len(years):
        return None

    for period in _PERIODS:
        firsts = {name: first_month(name, period) for name in typed.columns if name != typed.key}
        firsts = {name: month for name, month in firsts.items() if month}
        if sorted(firsts.values()) != list(range(1, 13, MONTHS_IN[period])) or all(map(str.isdigit, firsts)):
            continue
        # A financial year starts with its first column, and runs on into the next calendar year.
        start = next(iter(firsts.values()))
        if is_financial == (start == 1):
            return None  # nothing says which calendar year each column is in
        return YearGrid(period, years, {name: month - 1 + 12 * (month < start) for name, month in firsts.items()})
    return None


def stack_year_grid(typed: TypedColumns, grid: YearGrid, log: ReadingLog) -> TypedColumns:
    """Return the grid's values as one dated column, without the empty cells at its two ends."""
    columns = [typed.columns[name] for name in grid.months]
    measured = [column for column in columns if column.quantity.present.any()]
    if not measured or not all(column.is_measured for column in measured) or len({c.cell_unit for c in measured}) > 1:
        raise InputError(
            f"the {grid.period}s cannot be one series, since they do not all hold numbers in one unit",
            "Correct the cells, or remove frequency:.",
        )
    empty = np.full(len(grid.years), np.nan)
    values = np.column_stack([column.quantity.data if column.is_measured else empty for column in columns]).ravel()
    months = np.add.outer(12 * (grid.years - EPOCH_YEAR), list(grid.months.values())).ravel()
    order = np.argsort(months)
    filled = np.flatnonzero(~np.isnan(values[order]))
    order = order[filled[0] : filled[-1] + 1]

    log.note(f"The columns of {grid.period}s are read as one series, named {VALUE_NAME}.")
    if others := [name for name in typed.measured_values() if name not in grid.months]:
        log.note(f"The numbers of {name_columns(others)} are left out, as they are not {grid.frequency}.")
    dates = Quantity(months[order].astype("datetime64[M]").astype("datetime64[D]"), DATE, period=grid.period)
    all_decimals = [column.quantity.decimals for column in measured]
    decimals = None if None in all_decimals else max(filter(None, all_decimals), default=0)
    series = TypedColumn(Quantity(values[order], decimals=decimals), measured[0].cell_unit)

    def locate(row: int, name: str) -> Place:
        return typed.locate(row, typed.key)

    origins = np.repeat(typed.origins, len(columns))[order]
    return replace(
        typed, columns={"date": TypedColumn(dates), VALUE_NAME: series}, key="date", origins=origins, locate=locate
    )
