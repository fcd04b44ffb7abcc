"""Joins a year in one column and a month or quarter in another into one date."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.dates import EARLIEST_YEAR, EPOCH_YEAR, parse_date
from reportgen.data.options import FREQUENCIES, ReadOptions
from reportgen.data.reading_log import ReadingLog
from reportgen.data.table import Period, Quantity, Scalar, find_column, fold_name
from reportgen.data.typed_columns import TypedColumn, TypedColumns
from reportgen.faults import Place
from reportgen.finance.arrays import Floats, Integers
from reportgen.finance.calendar import MONTHS_IN
from reportgen.units import DATE, YEAR

_JOINED_NAME = "date"
# Only a bare heading will do: the quarters of a "Fiscal year" are not the calendar's.
_YEAR_HEADINGS = ("year", "yr", "yyyy", "calendar_year", "jahr", "année", "año", "anno", "jaar", "rok", "år")
_PART_HEADINGS: dict[Period, tuple[str, ...]] = {
    "month": ("month", "mon", "mth", "mm", "monat", "mois", "mes", "mese", "maand", "miesiąc", "måned", "månad"),
    "quarter": ("quarter", "qtr", "quartal", "trimestre", "kwartaal", "kwartał", "kvartal"),
}
_FINER_HEADINGS = (_JOINED_NAME, "day", "dd", "week", "tag", "jour", "día", "giorno", "dag", "dzień")


class _SplitDate(NamedTuple):
    """The names of the two columns that together date a table's rows."""

    year_name: str
    part_name: str
    period: Period
    """Whether the part of the year is a month or a quarter."""


def join_split_dates(typed: TypedColumns, options: ReadOptions, log: ReadingLog) -> TypedColumns:
    """Put a ``date`` in place of a table's year and its month or quarter, where they can mean nothing else."""
    split_date = _find_split_date(typed)
    if split_date is None or _options_keep_apart(split_date, options):
        return typed
    year_name, part_name, period = split_date

    years = typed.columns[year_name].quantity.data
    parts = typed.columns[part_name].quantity.items()
    first_months = {part: first_month(part, period) for part in set(parts)}
    months = np.array([first_months[part] for part in parts], np.intp)

    years = _fill_years_down(years, months)

    not_joined = f"{year_name} and {part_name} are not combined into a date"
    is_dated = (years >= EARLIEST_YEAR) & (months > 0)
    if not is_dated.all():
        line = typed.place(np.argmin(is_dated)).line
        log.note(f"{not_joined}: row {line} does not give a calendar year and a {period}.")
        return typed
    whole_years = years.astype(np.intp)
    if _may_be_financial(whole_years, months, MONTHS_IN[period]):
        log.note(f"{not_joined}: the {period}s start again within a year, so it may be a financial year.")
        return typed

    log.note(
        f"{year_name} and {part_name} are combined into the {FREQUENCIES[period]} dates of a column named "
        f"{_JOINED_NAME}, taking the years as calendar years. Set key: {year_name} to keep them apart."
    )
    months_since_epoch = 12 * (whole_years - EPOCH_YEAR) + months - 1
    days = months_since_epoch.astype("datetime64[M]").astype("datetime64[D]")
    columns = {_JOINED_NAME: TypedColumn(Quantity(days, DATE, period=period))}
    for name, column in typed.columns.items():
        if name not in (year_name, part_name):
            columns[name] = column

    def locate(row: int, name: str) -> Place:
        if name == _JOINED_NAME:
            return typed.locate(row, year_name)
        return typed.locate(row, name)

    return replace(typed, columns=columns, key=_JOINED_NAME, locate=locate)


def _fill_years_down(years: Floats, months: Integers) -> Floats:
    """Give a row that lacks its year the one above, if its month is later. Printed tables write a year only once."""
    years = years.copy()
    for row in np.flatnonzero(np.isnan(years)):
        if row and months[row] > months[row - 1]:
            years[row] = years[row - 1]
    return years


def _find_split_date(typed: TypedColumns) -> _SplitDate | None:
    """Find the one year and the one month or quarter, if either is the table's key and nothing else dates its rows."""
    year_names = [name for name in _columns_headed(typed, _YEAR_HEADINGS) if typed.columns[name].quantity.unit == YEAR]
    if len(year_names) != 1 or _columns_headed(typed, _FINER_HEADINGS):
        return None
    (year_name,) = year_names
    if any(column.is_dated for name, column in typed.columns.items() if name != year_name):
        return None

    # Months are looked for first, so that a quarter beside them stays an ordinary column.
    for period, headings in _PART_HEADINGS.items():
        part_names = _columns_headed(typed, headings)
        if not part_names:
            continue
        if len(part_names) > 1 or typed.key not in (year_name, part_names[0]):
            return None
        return _SplitDate(year_name, part_names[0], period)
    return None


def parts_of_year(typed: TypedColumns) -> list[str]:
    """Return the columns, such as ``Month`` or ``Day``, that divide the years by which a table is keyed."""
    if typed.keys.unit != YEAR:
        return []
    return _columns_headed(typed, (*_PART_HEADINGS["month"], *_PART_HEADINGS["quarter"], *_FINER_HEADINGS))


def _columns_headed(typed: TypedColumns, headings: tuple[str, ...]) -> list[str]:
    return [name for name in typed.columns if fold_name(name) in headings]


def _options_keep_apart(split_date: _SplitDate, options: ReadOptions) -> bool:
    """Whether an option sets the key, or has a use for either of the two columns."""
    if options.key:
        return True
    pair = (split_date.year_name, split_date.part_name)
    mentioned = [options.column, options.pivot_values, *options.pivot, *options.units]
    return any(find_column(name, pair) for name in mentioned if name)


def first_month(part: Scalar, period: Period) -> int:
    """Return the month, from 1, in which ``3``, ``03``, ``M03``, ``Mar`` or ``Q3`` begins; 0 for anything else."""
    text = f"{part:g}" if isinstance(part, float) else str(part or "")
    if text.isdigit():
        text = period[0] + text.lstrip("0")  # m3 or q3
    # With any year before it, it is one of the usual spellings of a date.
    date = parse_date(f"2000 {text}")
    if date is None or date.period != period or date.first_day() is None:
        return 0
    return date.month


def _may_be_financial(years: Integers, months: Integers, months_in_period: int) -> bool:
    """Whether December meets January under one year's number, and never at the turn of a year.

    The months 11, 12, 1 and 2, all under 2023, are those of a financial year: read by the calendar, they would step
    back by 11 months.
    """
    steps = np.diff(12 * years + months)
    if (steps >= 0).all() or (steps <= 0).all():
        return False
    year_changes = np.diff(years) != 0
    if not year_changes.any() and months[0] == 1:
        return False  # a panel of one calendar year starts again for each of its members
    wraps_within_a_year = (abs(steps[~year_changes]) == 12 - months_in_period).any()
    runs_on_between_years = (abs(steps[year_changes]) == months_in_period).any()
    return bool(wraps_within_a_year and not runs_on_between_years)
