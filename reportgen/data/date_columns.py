"""Reads a column as dates or years, if that is what it holds."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping, Sequence

import numpy as np

from reportgen.data import dates
from reportgen.data.dates import Stamp, names_time, parse_stamp
from reportgen.data.options import FREQUENCIES, DateOrder
from reportgen.data.raw_sheet import Account, Cells
from reportgen.data.table import Quantity
from reportgen.data.typed_columns import TypedColumn, unreadable
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.units import DATE, YEAR

_SERIALS = (7_000, 110_000)  # 1919 to 2201: below that lie years, and ordinary numbers


def date_column(
    cells: Cells,
    name: str,
    written: Sequence[str],
    present: Mapping[str, int],
    order: DateOrder | None,
    account: Account,
) -> TypedColumn:
    """Dates from cells that have their shape. ``present`` counts the cells that are not missing."""
    order = order or _evident_order(cells, name, written, list(present), account)
    stamps = {cell: stamp for cell in present if (stamp := parse_stamp(cell, order) or _serial(cell))}
    earliest = dates.earliest_year(list(stamps.values())) if stamps else 0
    days = {cell: day for cell, stamp in stamps.items() if (day := stamp.first_day(earliest))}
    if bad := present.keys() - days.keys():
        remedy = (
            f'Correct the date, or set dates: if its order was mistaken. To keep text, set units: {{"{name}": text}}.'
        )
        raise unreadable(cells, name, written, bad, "a date", remedy)
    if short := [days[cell].year for cell, stamp in stamps.items() if stamp.year < 100]:
        account.say(f"The two-digit years of {name} are read as {min(short)} to {max(short)}.")
    positions = {cell: position for position, cell in enumerate(days)}
    rows = np.array([positions.get(cell, -1) for cell in written], np.intp)
    data = np.array([*days.values(), None], "datetime64[D]")[rows]
    periods = list(FREQUENCIES)
    ranks = [periods.index(stamp.period) for stamp in stamps.values()]
    finest = min(ranks, default=0)
    mixed = np.array([*ranks, finest], np.intp)[rows] if len(set(ranks)) > 1 else None
    return TypedColumn(Quantity(data, DATE, period=periods[finest]), periods=mixed)


def _serial(cell: str) -> Stamp | None:
    """A date that lost its format in a spreadsheet, among dates that did not."""
    if not re.fullmatch(r"[2-6][0-9]{4}", cell):
        return None
    day: datetime.date = dates.from_serials(np.array([float(cell)])).tolist()[0]
    return Stamp(day.year, day.month, day.day, "day")


def _evident_order(cells: Cells, name: str, written: Sequence[str], distinct: list[str], account: Account) -> DateOrder:
    """The only order of day and month in which the dates exist. With full stops, the day always comes first."""
    doubtful = [cell for cell in distinct if re.search(r"(?<![\d-])\d\d?([-/]) ?\d\d?\1 ?\d\d", cell)]
    orders: tuple[DateOrder, DateOrder] = ("day-first", "month-first")
    days = [[(stamp := parse_stamp(cell, order)) and stamp.first_day() for cell in doubtful] for order in orders]
    if days[0] == days[1]:
        return "day-first"
    if days[0].count(None) != days[1].count(None) or not any(a and b and a != b for a, b in zip(*days, strict=True)):
        order = orders[days[0].count(None) > days[1].count(None)]
        account.say(f"The dates of {name} are {order}: they do not all exist the other way round.")
        return order
    cell, first, second = next((cell, a, b) for cell, a, b in zip(doubtful, *days, strict=True) if a and b and a != b)
    raise InputError(
        f"{name} is ambiguous: {cell} may be {first.day} {first:%B} or {second.day} {second:%B}, "
        "and no other date settles it",
        "Set dates: day-first or dates: month-first.",
        cells.place(written.index(cell), name),
    )


def dates_from_numbers(column: TypedColumn, name: str, account: Account, *, first: bool, stated: bool) -> TypedColumn:
    """Years, ``192607``, ``1871.01`` or serial dates, where the heading or the position says that they are such."""
    data = column.quantity.data
    timed = stated or names_time(name)
    values = data[~np.isnan(data)] if (timed or first) and not column.unit else data[:0]
    if not values.size:
        return column
    low, high, whole = values.min(), values.max(), bool((values == np.floor(values)).all())
    in_calendar = low >= 1200 and high < 2300
    numbered = name.casefold() == "year" and low >= 0 and high < 10_000
    if whole and (numbered or (in_calendar and (timed or dates.step_like_years(values)))):
        return TypedColumn(Quantity(data, YEAR, decimals=0))
    if timed and _SERIALS[0] <= low and high < _SERIALS[1]:
        account.say(f"The numbers of {name} are read as a spreadsheet's serial dates.")
        return TypedColumn(Quantity(dates.from_serials(data), DATE))
    if timed and in_calendar and column.quantity.decimals == 2:
        return _from_digits(np.rint(data * 100)) or column
    return (whole and _from_digits(data)) or column


def _from_digits(data: Floats) -> TypedColumn | None:
    """Dates written as ``yyyymm`` or ``yyyymmdd``, if every number is one."""
    distinct, rows = np.unique(data, return_inverse=True)
    days, periods = [], set()
    for number in distinct:
        stamp = parse_stamp(f"{number:.0f}")
        days.append(stamp and stamp.first_day())
        if stamp:
            periods.add(stamp.period)
        if days[-1] is None and not np.isnan(number):
            return None
    if len(periods) != 1 or "year" in periods:
        return None
    return TypedColumn(Quantity(np.array(days, "datetime64[D]")[rows], DATE, period=periods.pop()))
