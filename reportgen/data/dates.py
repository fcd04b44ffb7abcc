"""Dates, months, quarters and half-years in the spellings of statistical offices and spreadsheets."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, assert_never

import numpy as np

from reportgen.data.options import DateOrder
from reportgen.data.table import Period
from reportgen.finance.arrays import Dates, Floats

SERIAL_ZERO = np.datetime64("1899-12-30")
"""The day from which a spreadsheet counts its dates."""
_SERIAL_ZERO_1904 = np.datetime64("1904-01-01")
EPOCH_YEAR = 1970
"""The year from which NumPy counts its dates."""
EARLIEST_YEAR = 1200
"""A smaller number is not taken for a calendar year."""

# English, French, German, Spanish, Italian, Dutch, Portuguese, Polish and Scandinavian; any clear start will do.
_MONTHS = (
    "january janvier januar janner enero gennaio januari janeiro styczen stycznia",
    "february fevrier februar febrero febbraio februari fevereiro luty lutego",
    "march mars marz maerz mrz marzo maart mrt marco marzec marca marts",
    "april avril abril aprile kwiecien kwietnia",
    "may mai mayo maggio mei maio maj maja",
    "june juin juni junio giugno junho czerwiec czerwca",
    "july juillet juli julio luglio julho lipiec lipca",
    "august aout agosto augustus augusti sierpien sierpnia",
    "september septembre septiembre settembre setembro wrzesien wrzesnia",
    "october octobre oktober octubre ottobre outubro pazdziernika",
    "november novembre noviembre novembro listopada",
    "december decembre dezember diciembre dicembre dezembro desember grudzien grudnia",
)
_TIME_HEADING = re.compile(
    r"(?:.*\b)?(?:dates?|datum|fecha|dato|datetime|timestamp|time period|maturity)(?:\b.*)?"
    r"|data|time|period[eo]?|day|week|month|quarter|(?:\w+ )?year|years|yr|as of|zeit(?:raum)?|jahr|monat|année|mois"
    r"|año|anno|jaar|rok|år|yyyymm(?:dd)?|caldt|datadate"
)
_REPEAT_NUMBER = re.compile(r" \(\d\d?\)$")
"""What the reader adds to a heading that comes twice."""
_LONGEST_TIME_HEADING = 39
_SHORTEST_DATE = 4
_LONGEST_DATE = 48
_SHORT_YEARS_FROM = 1960

# The pieces of the shapes below, which are matched against a cell in lower case with its accents taken off.
_TIME = r"(?:(?:,? +|t)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:[a-z]{1,4})? ?(?:[-+]\d\d(?::?\d\d)?)?)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_YEAR = r"(?P<year>\d{4})"
_ANY_YEAR = r"'?(?P<year>\d{4}|\d\d)"
_MODERN_YEAR = r"(?P<year>(?:1[89]|2[01])\d\d)"
_MONTH = r"(?P<month>\d\d?)"
_MONTH_NAME = r"(?P<month_name>[a-z]{3,12})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_PART = r"(?P<part>\d)"  # which quarter or half
_GAP = r"[-/., ]{0,2}"
_TWO_NUMBERS = r"(?P<first>\d\d?)(?P<gap>[-/.]) ?(?P<second>\d\d?)(?P=gap) ?"  # in an order yet to be settled

_SHAPES: tuple[tuple[Period, str], ...] = (
    ("day", rf"{_YEAR}[-/.年] ?{_MONTH}[-/.月] ?{_DAY}[.日]?{_TIME}"),  # 2024-03-28
    ("day", rf"{_WEEKDAY}{_TWO_NUMBERS}{_ANY_YEAR}{_TIME}"),  # 28/03/24
    ("day", rf"{_WEEKDAY}{_DAY}{_GAP}(?:de )?{_MONTH_NAME}{_GAP}(?:de )?{_ANY_YEAR}{_TIME}"),  # 28 March 2024
    ("day", rf"{_WEEKDAY}{_MONTH_NAME}{_GAP}{_DAY}[-/., ]{{1,2}}{_ANY_YEAR}{_TIME}"),  # Mar 28, 2024
    ("day", rf"{_YEAR}{_GAP}{_MONTH_NAME}{_GAP}{_DAY}"),  # 2024 Mar 28
    ("day", rf"{_YEAR}[- ]?w(?P<week>\d\d)"),  # 2024-W10
    ("day", rf"{_MODERN_YEAR}(?P<month>[01]\d)(?P<day>[0-3]\d)"),  # 20240328
    ("month", rf"{_MODERN_YEAR}(?P<month>[01]\d)"),  # 202403
    ("month", rf"{_YEAR}(?:[-/年]|[- ]?m){_MONTH}月?"),  # 2024-03, 2024M3
    ("month", rf"{_MONTH}[-/]{_MODERN_YEAR}"),  # 03/2024
    ("month", rf"{_MONTH_NAME}{_GAP}{_ANY_YEAR}"),  # Mar-24
    ("month", rf"{_YEAR}{_GAP}{_MONTH_NAME}"),  # 2024 MAR
    ("quarter", rf"{_YEAR}[-/: ]?[qtk]{_PART}"),  # 2024-Q1
    ("quarter", rf"[qt]{_PART}(?:[-/ ]|(?='|\d{{4}})){_ANY_YEAR}"),  # Q1 2024
    ("quarter", rf"{_PART}q{_GAP}{_ANY_YEAR}"),  # 1Q24
    ("half", rf"{_YEAR}[-/: ]?[hs]{_PART}"),  # 2024-H1
    ("half", rf"[hs]{_PART}[-/ ]{_ANY_YEAR}"),  # H1 2024
    ("half", rf"{_PART}h{_GAP}{_ANY_YEAR}"),  # 1H24
    ("year", r"(?P<year>(?:1[2-9]|2[0-2])\d\d)(?:\.0+| \[yr\d{4}\])?"),  # 2024, 2024 [YR2024]
)
_ONLY_A_NUMBER = re.compile(r"(?![12]\d{3}(?:\.0+|\d\d|\d{4})?$)-?\d*\.?\d+", re.ASCII)
"""A bare number that fits none of the shapes, so that a file of numbers need not try them all."""


class DateParts(NamedTuple):
    """The parts of a date as written. The year may have two digits, and the day may not exist."""

    year: int
    month: int
    day: int
    period: Period

    def first_day(self, earliest_year: int = _SHORT_YEARS_FROM) -> datetime.date | None:
        """Return the date, or ``None`` if it does not exist.

        A two-digit year is put in the hundred years from ``earliest_year``.
        """
        year = self.year
        if year < 100:
            year = earliest_year + (year - earliest_year) % 100
        try:
            return datetime.date(year, self.month, self.day)
        except ValueError:
            return None


def is_time_heading(heading: str) -> bool:
    """Whether a heading says that its column holds dates."""
    if len(heading) > _LONGEST_TIME_HEADING:
        return False
    words = _REPEAT_NUMBER.sub("", heading).casefold().replace("_", " ").strip(" :")
    return bool(_TIME_HEADING.fullmatch(words))


@lru_cache(4096)  # each step of finding and typing a table asks about the same cells
def parse_date(cell: str, order: DateOrder = "day-first") -> DateParts | None:
    """Return the parts of a cell that has the shape of a date, and ``None`` for any other cell."""
    if not _SHORTEST_DATE <= len(cell) <= _LONGEST_DATE or _ONLY_A_NUMBER.fullmatch(cell):
        return None
    text = cell.lower()
    if not cell.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))  # takes off the accents
    for period, shape in _compiled_shapes():
        if match := shape.fullmatch(text):
            parts = _date_parts(match.groupdict(), period, order)
            if parts:
                return parts
    return None


@lru_cache(1)
def _compiled_shapes() -> list[tuple[Period, re.Pattern[str]]]:
    """Compile the shapes on first use, so that importing this module stays quick."""
    return [(period, re.compile(shape, re.ASCII)) for period, shape in _SHAPES]


def _date_parts(groups: dict[str, str], period: Period, order: DateOrder) -> DateParts | None:
    """Make a date's parts from the groups that a shape matched, or return ``None`` for an unknown month or week."""
    year = int(groups["year"])
    day = int(groups.get("day", 1))
    if "first" in groups:
        return _parts_in_order(int(groups["first"]), int(groups["second"]), year, order)
    if "part" in groups:
        months_in_part = 3 if period == "quarter" else 6
        first_month = (int(groups["part"]) - 1) * months_in_part + 1
        return DateParts(year, first_month, 1, period)
    if "week" in groups:
        return _monday_of_week(year, int(groups["week"]))
    if "month_name" in groups:
        month = _month_number(groups["month_name"])
        if month is None:
            return None
        return DateParts(year, month, day, period)
    return DateParts(year, int(groups.get("month", 1)), day, period)


def _parts_in_order(first: int, second: int, third: int, order: DateOrder) -> DateParts:
    """Read three numbers, such as those of 03/04/05, in the order given."""
    if order == "day-first":
        return DateParts(third, second, first, "day")
    if order == "month-first":
        return DateParts(third, first, second, "day")
    if order == "year-first":
        return DateParts(first, second, third, "day")
    assert_never(order)


def _monday_of_week(year: int, week: int) -> DateParts | None:
    try:
        monday = datetime.date.fromisocalendar(year, week, 1)
    except ValueError:
        return None
    return DateParts(monday.year, monday.month, monday.day, "day")


@lru_cache(256)
def _month_number(word: str) -> int | None:
    """Return the month, from 1, that has a name starting with this word; ``None`` unless exactly one has."""
    months = [month for month, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    if len(months) != 1:
        return None
    return months[0]


def start_of_short_years(dates: Sequence[DateParts]) -> int:
    """Return the first of some two-digit years, taken as one unbroken span whose middle lies from 1960 to 2059.

    Of 05, 24, 55 and 80, the widest gap is from 24 to 55, so the span runs from 55 round to 24. Its middle is 89, which
    is taken as 1989, so it starts in 1955.
    """
    years = sorted({date.year % 100 for date in dates})
    gaps = []
    for index, year in enumerate(years):
        # The year before the first is the last, and a lone year is a whole century from itself.
        gap = (year - years[index - 1] - 1) % 100 + 1
        gaps.append((gap, year))
    widest_gap, start = max(gaps)
    half_span = (100 - widest_gap) // 2
    middle = _SHORT_YEARS_FROM + (start + half_span - _SHORT_YEARS_FROM) % 100
    return middle - half_span


def are_spaced_like_years(numbers: Floats) -> bool:
    """Whether numbers in the range of years lie as close together as years do, and prices do not."""
    distinct = np.unique(numbers)
    if distinct.size > 1:
        return bool(np.median(np.diff(distinct)) <= 5)
    return bool(1900 <= distinct[0] <= 2100)


def days_from_serials(serials: Floats, *, counts_from_1904: bool = False) -> Dates:
    """Return the days that a spreadsheet's serial numbers stand for."""
    zero = _SERIAL_ZERO_1904 if counts_from_1904 else SERIAL_ZERO
    return np.asarray(zero + np.floor(serials).astype("timedelta64[D]"))


def first_of_january(years: Floats) -> Dates:
    return (years - EPOCH_YEAR).astype("datetime64[Y]").astype("datetime64[D]")
