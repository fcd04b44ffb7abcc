"""A year in one column and a month or quarter in another, joined into one date."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reportgen.data.dates import parse_stamp
from reportgen.data.options import FREQUENCIES, ReadOptions
from reportgen.data.raw_sheet import Account
from reportgen.data.table import Period, Quantity, Scalar, fold_name
from reportgen.data.typed_columns import TypedColumn, TypedColumns, find_column
from reportgen.finance.arrays import Integers
from reportgen.finance.calendar import MONTHS_IN
from reportgen.units import DATE, YEAR

_JOINED = "date"
# Only a bare heading will do: the quarters of a "Fiscal year" are not the calendar's.
_YEAR = ("year", "yr", "yyyy", "calendar_year", "jahr", "année", "año", "anno", "jaar", "rok", "år")
_PARTS: dict[Period, tuple[str, ...]] = {
    "month": ("month", "mon", "mth", "mm", "monat", "mois", "mes", "mese", "maand", "miesiąc", "måned", "månad"),
    "quarter": ("quarter", "qtr", "quartal", "trimestre", "kwartaal", "kwartał", "kvartal"),
}
_FINER = (_JOINED, "day", "dd", "week", "tag", "jour", "día", "giorno", "dag", "dzień")
_EARLIEST_YEAR = 1200


def with_joined_dates(frame: TypedColumns, options: ReadOptions, account: Account) -> TypedColumns:
    """The frame with a ``date`` in place of its year and its month or quarter, where they can mean nothing else."""
    if (found := _split_date(frame, options)) is None:
        return frame
    year, part, period = found
    years = frame.columns[year].quantity.data
    cells = frame.columns[part].quantity.items()
    known = {cell: _first_month(cell, period) for cell in set(cells)}
    months = np.array([known[cell] for cell in cells], np.intp)
    apart = f"{year} and {part} are not combined into a date"
    if not (dated := (years >= _EARLIEST_YEAR) & (months > 0)).all():
        row = frame.place(np.argmin(dated)).line
        account.say(f"{apart}: row {row} does not give a calendar year and a {period}.")
        return frame
    if _may_be_financial(years.astype(np.intp), months, MONTHS_IN[period]):
        account.say(f"{apart}: the {period}s start again within a year, so it may be a financial year.")
        return frame
    days = (12 * (years.astype(np.intp) - 1970) + months - 1).astype("datetime64[M]").astype("datetime64[D]")
    account.say(
        f"{year} and {part} are combined into the {FREQUENCIES[period]} dates of a column named {_JOINED}, taking "
        f"the years as calendar years. Set key: {year} to keep them apart."
    )
    others = {name: column for name, column in frame.columns.items() if name not in (year, part)}
    return replace(
        frame,
        columns={_JOINED: TypedColumn(Quantity(days, DATE, period=period)), **others},
        key=_JOINED,
        locate=lambda row, name: frame.locate(row, year if name == _JOINED else name),
    )


def _split_date(frame: TypedColumns, options: ReadOptions) -> tuple[str, str, Period] | None:
    """The two columns, if they key the table, nothing else dates its rows, and no option has a use for either."""

    def headed(words: tuple[str, ...]) -> list[str]:
        return [name for name in frame.columns if fold_name(name) in words]

    years = [name for name in headed(_YEAR) if frame.columns[name].quantity.unit == YEAR]
    period = next((period for period, words in _PARTS.items() if headed(words)), None)
    if options.key or period is None or len(years) != 1 or len(parts := headed(_PARTS[period])) != 1 or headed(_FINER):
        return None
    pair = (years[0], parts[0])
    named = [options.column or "", options.pivot_values or "", *options.pivot, *options.units]
    if frame.key not in pair or any(find_column(name, pair) for name in named):
        return None
    return (
        None if any(column.is_dated for name, column in frame.columns.items() if name != pair[0]) else (*pair, period)
    )


def _first_month(cell: Scalar, period: Period) -> int:
    """The month, from 1, in which ``3``, ``03``, ``M03``, ``Mar`` or ``Q3`` begins; 0 if it is no such period."""
    text = f"{cell:g}" if isinstance(cell, float) else str(cell or "")
    stamp = parse_stamp(f"2000 {period[0]}{text.lstrip('0')}" if text.isdigit() else f"2000 {text}")
    return stamp.month if stamp and stamp.period == period and stamp.first_day() else 0


def _may_be_financial(years: Integers, months: Integers, step: int) -> bool:
    """Whether December meets January under one year's number, and never at the turn of a year."""
    moves, turns = np.diff(12 * years + months), np.diff(years) != 0
    in_order = (moves >= 0).all() or (moves <= 0).all()
    one_calendar_year = not turns.any() and months[0] == 1  # a panel starts again for each of its members
    if in_order or one_calendar_year:
        return False
    return bool((abs(moves[~turns]) == 12 - step).any() and not (abs(moves[turns]) == step).any())
