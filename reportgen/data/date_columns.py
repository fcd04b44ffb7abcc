"""Reads a column as dates or years, if that is what it holds."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Collection, Sequence
from itertools import islice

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
from reportgen.data.options import FREQUENCIES, RANKED_FREQUENCIES, DateOrder
from reportgen.data.period_labels import find_financial_years, is_financial_year
from reportgen.data.raw_sheet import BulkColumn, RawColumns, StoredDate
from reportgen.data.reading_log import ReadingLog
from reportgen.data.table import Quantity
from reportgen.data.typed_columns import TypedColumn, unreadable_cells_error
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.units import DATE, YEAR

_DAY_OR_MONTH_FIRST = re.compile(r"(?<![\d-])\d\d?([-/]) ?\d\d?\1 ?\d\d")
"""A date such as 03/04/05. With full stops, the day always comes first."""
_STRAY_SERIAL = re.compile(r"[2-6][0-9]{4}")
_ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first")
_MONTHS = 12
_SAMPLE_CELLS = 5_000
_YEARS_END = 2300
_NUMBERED_YEARS_END = 10_000
# Serial dates from 1919 to 2201: below that lie years, and ordinary numbers.
_FIRST_SERIAL = 7_000
_SERIALS_END = 110_000


class AmbiguousDatesError(InputError):
    """Dates that exist both with the day first and with the month first."""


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
    if any(map(is_financial_year, present)):
        is_financial = find_financial_years(cells, name)
        if any(is_financial):
            return _read_with_financial_years(raw, name, cells, present, is_financial, order=order, log=log)
    return _read_plain_dates(raw, name, cells, present, order=order, log=log)


def _read_with_financial_years(
    raw: RawColumns,
    name: str,
    cells: Sequence[str],
    present: Collection[str],
    is_financial: list[bool],
    *,
    order: DateOrder | None,
    log: ReadingLog,
) -> TypedColumn:
    """Read a column in which financial years stand among dates. They have a frequency of their own, and no day."""
    other_cells = ["" if is_year else cell for cell, is_year in zip(cells, is_financial, strict=True)]
    others = set(other_cells).intersection(present)
    column = _read_plain_dates(raw, name, other_cells, others, order=order, log=log)
    ranks = column.period_ranks
    if ranks is None:
        ranks = np.full(len(cells), list(FREQUENCIES).index(column.quantity.period))
    ranks[is_financial] = RANKED_FREQUENCIES.index("financial")
    return TypedColumn(column.quantity, period_ranks=ranks, cells=cells)


def _read_plain_dates(
    raw: RawColumns,
    name: str,
    cells: Sequence[str],
    present: Collection[str],
    *,
    order: DateOrder | None,
    log: ReadingLog,
) -> TypedColumn:
    # 1. Parse each different cell once.
    if order is None:
        order = _evident_order(raw, name, cells, present, log)
    _warn_of_half_conversion(raw, name, cells, present, order, log)
    parts_by_cell: dict[str, DateParts] = {}
    for cell in present:
        if parts := parse_date(cell, order) or _parse_stray_serial(cell, raw):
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


def _warn_of_half_conversion(
    raw: RawColumns, name: str, cells: Sequence[str], present: Collection[str], order: DateOrder, log: ReadingLog
) -> None:
    """Warn of the marks that a spreadsheet leaves when it opens dates that are in another country's order.

    It turns 10/01/2024 into 1 October, and leaves 15/01/2024 as text. So every true date could be turned round, and no
    text could.
    """
    typed_cells = [cell for cell in present if _DAY_OR_MONTH_FIRST.search(cell)]
    stored = [cell for cell in present if isinstance(cell, StoredDate)]
    if not typed_cells or not stored:
        return
    typed_days = [_parse_day(cell, order) for cell in typed_cells]
    stored_days = [datetime.date.fromisoformat(cell[:10]) for cell in stored]
    if any(day and day.day <= _MONTHS for day in typed_days) or any(day.day > _MONTHS for day in stored_days):
        return
    for cell, day in zip(stored, stored_days, strict=True):
        if day.day != day.month:
            swapped = day.replace(month=day.day, day=day.month)
            log.warn(
                f"{name} mixes true dates with text such as {typed_cells[0]}, as when a spreadsheet has swapped days "
                f"and months: this {day.day} {day:%B} may have been {swapped.day} {swapped:%B}",
                "Read the original CSV file instead, or correct the dates in the workbook.",
                raw.place(cells.index(cell), name),
            )
            return


def _parse_stray_serial(cell: str, raw: RawColumns) -> DateParts | None:
    """Read a date that lost its format in a spreadsheet, among dates that did not."""
    if not _STRAY_SERIAL.fullmatch(cell):
        return None
    days = days_from_serials(np.array([float(cell)]), counts_from_1904=raw.counts_from_1904)
    day: datetime.date = days.tolist()[0]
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
                if settled := _order_of_other_columns(raw, name, cell, log):
                    return settled
                raise AmbiguousDatesError(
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


def _order_of_other_columns(raw: RawColumns, name: str, example: str, log: ReadingLog) -> DateOrder | None:
    """Return the order that the table's other dates show, if they are written as ``example`` is and all agree."""
    shape = _shape_of(example)
    evidence: dict[DateOrder, str] = {}
    for other_name, cells in raw.columns.items():
        if other_name == name or isinstance(cells, BulkColumn):
            continue
        for cell in islice(dict.fromkeys(cells), _SAMPLE_CELLS):
            if _DAY_OR_MONTH_FIRST.search(cell) and _shape_of(cell) == shape:
                fitting = [order for order in _ORDERS if _parse_day(cell, order)]
                if len(fitting) == 1:
                    evidence[fitting[0]] = other_name
    if len(evidence) != 1:
        return None
    ((order, other_name),) = evidence.items()
    log.note(f"The dates of {name} are {order}, as those of {other_name} are.")
    return order


def _shape_of(cell: str) -> str:
    """Return what dates from one source have in common: ``1/12/2023`` and ``22/07/2026`` are both ``9/9/99``."""
    return re.sub(r"\d\d?", "9", cell)


def _parse_day(cell: str, order: DateOrder) -> datetime.date | None:
    parts = parse_date(cell, order)
    if parts is None:
        return None
    return parts.first_day()


def numbers_as_dates(
    column: TypedColumn, name: str, raw: RawColumns, log: ReadingLog, *, is_key: bool, is_stated: bool
) -> TypedColumn:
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
        return TypedColumn(Quantity(days_from_serials(data, counts_from_1904=raw.counts_from_1904), DATE))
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
