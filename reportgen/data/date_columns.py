"""Reads a column as dates or years, if that is what it holds."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Collection, Sequence

import numpy as np

from reportgen.data.dates import (
    EARLIEST_YEAR,
    DateParts,
    are_spaced_like_years,
    days_from_serials,
    is_time_heading,
    parse_date,
    start_of_short_years,
)
from reportgen.data.options import FREQUENCIES, DateOrder
from reportgen.data.raw_sheet import RawColumns
from reportgen.data.reading_log import ReadingLog
from reportgen.data.table import Quantity
from reportgen.data.typed_columns import TypedColumn, unreadable_cells_error
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.units import DATE, YEAR

_DAY_OR_MONTH_FIRST = re.compile(r"(?<![\d-])\d\d?([-/]) ?\d\d?\1 ?\d\d")
"""A date such as 03/04/05. With full stops, the day always comes first."""
_STRAY_SERIAL = re.compile(r"[2-6][0-9]{4}")
_YEARS_END = 2300
_NUMBERED_YEARS_END = 10_000
# Serial dates from 1919 to 2201: below that lie years, and ordinary numbers.
_FIRST_SERIAL = 7_000
_SERIALS_END = 110_000


def read_date_column(
    raw: RawColumns,
    name: str,
    cells: Sequence[str],
    present: Collection[str],
    *,
    order: DateOrder | None,
    log: ReadingLog,
) -> TypedColumn:
    """Read cells as dates, and refuse any that is not one. ``present`` holds those that are not missing, each once."""
    # 1. Parse each different cell once.
    if order is None:
        order = _evident_order(raw, name, cells, present, log)
    parts_by_cell: dict[str, DateParts] = {}
    for cell in present:
        if parts := parse_date(cell, order) or _parse_stray_serial(cell):
            parts_by_cell[cell] = parts

    # 2. Give two-digit years their century, and check that each day exists.
    days = _first_days(parts_by_cell)
    if unreadable := set(present) - days.keys():
        remedy = (
            f'Correct the date, or set dates: if its order was mistaken. To keep text, set units: {{"{name}": text}}.'
        )
        raise unreadable_cells_error(raw, name, cells, unreadable, expected="a date", remedy=remedy)
    if short_years := [days[cell].year for cell, parts in parts_by_cell.items() if parts.year < 100]:
        log.note(f"The two-digit years of {name} are read as {min(short_years)} to {max(short_years)}.")

    # 3. Look up each row's day. A missing cell has the position -1, and so takes the value that is added at the end.
    position_of = {cell: position for position, cell in enumerate(days)}
    positions = np.array([position_of.get(cell, -1) for cell in cells], np.intp)
    data = np.array([*days.values(), None], "datetime64[D]")[positions]

    # 4. The column has the finest of its dates' periods. If they differ, it keeps each row's too.
    periods = list(FREQUENCIES)
    ranks = [periods.index(parts.period) for parts in parts_by_cell.values()]
    finest = min(ranks, default=0)
    quantity = Quantity(data, DATE, period=periods[finest])
    if len(set(ranks)) <= 1:
        return TypedColumn(quantity)
    return TypedColumn(quantity, period_ranks=np.array([*ranks, finest], np.intp)[positions])


def _parse_stray_serial(cell: str) -> DateParts | None:
    """Read a date that lost its format in a spreadsheet, among dates that did not."""
    if not _STRAY_SERIAL.fullmatch(cell):
        return None
    day: datetime.date = days_from_serials(np.array([float(cell)])).tolist()[0]
    return DateParts(day.year, day.month, day.day, "day")


def _first_days(parts_by_cell: dict[str, DateParts]) -> dict[str, datetime.date]:
    """Return the day of each cell, leaving out those whose day does not exist."""
    if not parts_by_cell:
        return {}
    earliest_year = start_of_short_years(list(parts_by_cell.values()))
    days = {}
    for cell, parts in parts_by_cell.items():
        if day := parts.first_day(earliest_year):
            days[cell] = day
    return days


def _evident_order(
    raw: RawColumns, name: str, cells: Sequence[str], present: Collection[str], log: ReadingLog
) -> DateOrder:
    """Return the order of day and month in which more of the dates exist, or refuse them if both orders fit.

    03/04/2005 on its own is refused. Beside 13/04/2005 it is 3 April, since there is no thirteenth month.
    """
    doubtful = [cell for cell in present if _DAY_OR_MONTH_FIRST.search(cell)]
    day_first = [_parse_day(cell, "day-first") for cell in doubtful]
    month_first = [_parse_day(cell, "month-first") for cell in doubtful]
    if day_first == month_first:
        return "day-first"

    if day_first.count(None) == month_first.count(None):
        for cell, one, other in zip(doubtful, day_first, month_first, strict=True):
            if one and other and one != other:
                raise InputError(
                    f"{name} is ambiguous: {cell} may be {one.day} {one:%B} or {other.day} {other:%B}, "
                    "and no other date settles it",
                    "Set dates: day-first or dates: month-first.",
                    raw.place(cells.index(cell), name),
                )

    order: DateOrder = "day-first"
    if day_first.count(None) > month_first.count(None):
        order = "month-first"
    log.note(f"The dates of {name} are {order}: they do not all exist the other way round.")
    return order


def _parse_day(cell: str, order: DateOrder) -> datetime.date | None:
    parts = parse_date(cell, order)
    if parts is None:
        return None
    return parts.first_day()


def numbers_as_dates(column: TypedColumn, name: str, log: ReadingLog, *, is_key: bool, is_stated: bool) -> TypedColumn:
    """Read numbers as years, serial dates, ``1871.01`` or ``192607``, or else return the column as it is.

    This is tried only on the key, on a column headed as dates, and on one that ``units`` states to be dates or years.
    """
    is_called_dates = is_stated or is_time_heading(name)
    if column.cell_unit or not (is_called_dates or is_key):
        return column
    data = column.quantity.data
    values = data[~np.isnan(data)]
    if not values.size:
        return column

    low = values.min()
    high = values.max()
    are_whole = bool((values == np.floor(values)).all())
    in_calendar = low >= EARLIEST_YEAR and high < _YEARS_END
    if are_whole:
        # Under the heading "year", a plan may count its years from 0 or 1.
        are_numbered_years = name.casefold() == "year" and low >= 0 and high < _NUMBERED_YEARS_END
        are_calendar_years = in_calendar and (is_called_dates or are_spaced_like_years(values))
        if are_numbered_years or are_calendar_years:
            return TypedColumn(Quantity(data, YEAR, decimals=0))
    if is_called_dates and low >= _FIRST_SERIAL and high < _SERIALS_END:
        log.note(f"The numbers of {name} are read as a spreadsheet's serial dates.")
        return TypedColumn(Quantity(days_from_serials(data), DATE))
    if is_called_dates and in_calendar and column.quantity.decimals == 2:
        return _dates_from_digits(np.rint(data * 100)) or column
    if are_whole:
        return _dates_from_digits(data) or column
    return column


def _dates_from_digits(data: Floats) -> TypedColumn | None:
    """Read numbers as dates if all are written ``yyyymm`` or all ``yyyymmdd``, and otherwise return ``None``."""
    distinct, positions = np.unique(data, return_inverse=True)
    days: list[datetime.date | None] = []
    periods = set()
    for number in distinct:
        if math.isnan(number):
            days.append(None)
            continue
        parts = parse_date(f"{number:.0f}")
        if parts is None:
            return None
        day = parts.first_day()
        if day is None:
            return None
        days.append(day)
        periods.add(parts.period)
    if len(periods) != 1 or "year" in periods:
        return None
    return TypedColumn(Quantity(np.array(days, "datetime64[D]")[positions], DATE, period=periods.pop()))
