"""Makes one series of a table that has years down and months, or quarters, across.

::

    Year, Jan,   Feb,   ...           date,    value
    2023, 103.0, 103.2, ...     ->    2023-01, 103.0
    2024, 106.0, 106.2, ...           2023-02, 103.2
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.dates import EARLIEST_YEAR, EPOCH_YEAR
from reportgen.data.options import FREQUENCIES, ReadOptions
from reportgen.data.period_labels import is_financial_year
from reportgen.data.reading_log import ReadingLog, name_columns
from reportgen.data.split_dates import first_month
from reportgen.data.table import Period, Quantity
from reportgen.data.typed_columns import TypedColumn, TypedColumns
from reportgen.faults import InputError, Place
from reportgen.finance.arrays import Integers
from reportgen.finance.calendar import MONTHS_IN
from reportgen.units import DATE, TEXT, YEAR

_FINANCIAL_HEADING = re.compile(r"fiscal|financial|regulatory|\bfy\b|ending", re.IGNORECASE)
_PERIODS: tuple[Period, ...] = ("month", "quarter")


class _YearGrid(NamedTuple):
    """The columns of a table that are the parts of each row's year."""

    period: Period
    years: Integers
    """The calendar year in which each row begins."""
    months: dict[str, int]
    """For each column, how many months after January of that year it begins."""
    is_placed: bool
    """Whether the table says which calendar year each column is in."""


def read_year_grid(typed: TypedColumns, options: ReadOptions, log: ReadingLog) -> TypedColumns:
    """Make such a table one series if ``frequency`` asks for that. Any other table is returned as it is."""
    grid = _find_grid(typed.keys, typed.key, typed.columns)
    if grid is None:
        return typed
    frequency = FREQUENCIES[grid.period]
    if not options.frequency and not options.column and grid.is_placed:
        log.hint(
            f"the table has years down and {grid.period}s across, and is read with a column for each {grid.period}",
            f"For one series, set frequency: {frequency}. To keep the columns, set frequency: annual.",
        )
    if options.frequency != frequency:
        return typed
    if not grid.is_placed:
        raise InputError(
            f"the {grid.period}s cannot be dated, since these may be financial years, and nothing says when they start",
            "Write each year as 2023/24 and head the columns by their months, or remove frequency:.",
        )

    columns = [typed.columns[name] for name in grid.months]
    cell_units = {column.cell_unit for column in columns if column.quantity.present.any()}
    if len(cell_units) != 1:
        raise _not_one_series(grid)
    series, rows = _stack(grid, [column.quantity for column in columns])
    assert series.keys is not None
    log.note(f"The columns of {grid.period}s are read as one series, named value.")
    if others := [name for name in typed.measured_values() if name not in grid.months]:
        log.note(f"The numbers of {name_columns(others)} are left out, as they are not {frequency}.")

    def locate(row: int, name: str) -> Place:
        return typed.locate(row, typed.key)

    stacked = {"date": TypedColumn(series.keys), "value": TypedColumn(replace(series, keys=None), cell_units.pop())}
    return replace(typed, columns=stacked, key="date", origins=typed.origins[rows], locate=locate)


def _find_grid(keys: Quantity, key_name: str, headings: Collection[str]) -> _YearGrid | None:
    """Return the grid if the keys are years, each once, and there is a column for every month or every quarter."""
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
        firsts = {name: month for name in headings if not name.isdigit() and (month := first_month(name, period))}
        if sorted(firsts.values()) != list(range(1, 13, MONTHS_IN[period])):
            continue
        # A financial year starts with its first column, and runs on into the next calendar year.
        start = next(iter(firsts.values()))
        months = {name: month - 1 + 12 * (month < start) for name, month in firsts.items()}
        is_placed = start > 1 if is_financial else start == 1 and not _FINANCIAL_HEADING.search(key_name)
        return _YearGrid(period, years, months, is_placed)
    return None


def _stack(grid: _YearGrid, columns: Sequence[Quantity]) -> tuple[Quantity, Integers]:
    """Return the columns' values as one dated column, less the empty cells at its ends, and the row of each value."""
    filled = [column for column in columns if column.present.any()]
    if len({column.unit for column in filled}) != 1 or not filled[0].unit.numeric:
        raise _not_one_series(grid)
    empty = np.full(len(grid.years), np.nan)
    values = np.column_stack([column.data if column.unit.numeric else empty for column in columns]).ravel()
    months = np.add.outer(12 * (grid.years - EPOCH_YEAR), list(grid.months.values())).ravel()
    order = np.argsort(months)
    present = np.flatnonzero(~np.isnan(values[order]))
    order = order[present[0] : present[-1] + 1]

    dates = Quantity(months[order].astype("datetime64[M]").astype("datetime64[D]"), DATE, period=grid.period)
    all_decimals = [column.decimals for column in filled]
    decimals = None if None in all_decimals else max(filter(None, all_decimals), default=0)
    return Quantity(values[order], filled[0].unit, decimals=decimals, keys=dates), order // len(columns)


def _not_one_series(grid: _YearGrid) -> InputError:
    cause = f"the {grid.period}s cannot be one series, since they do not all hold numbers in one unit"
    return InputError(cause, "Correct the cells, or name one column.")
