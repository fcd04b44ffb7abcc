"""Dates, months, quarters and half-years in the spellings of statistical offices and spreadsheets."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reportgen.data.options import DateOrder
from reportgen.data.table import Period
from reportgen.finance.arrays import Dates, Floats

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
_TIME_WORDS = re.compile(
    r"(?:.*\b)?(?:dates?|datum|fecha|dato|datetime|timestamp|time period|maturity)(?:\b.*)?"
    r"|data|time|period[eo]?|day|week|month|quarter|(?:\w+ )?year|years|yr|as of|zeit(?:raum)?|jahr|monat|année|mois"
    r"|año|anno|jaar|rok|år|yyyymm(?:dd)?|caldt|datadate"
)
_TIME = r"(?:(?:,? +|t)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:[a-z]{1,4})? ?(?:[-+]\d\d(?::?\d\d)?)?)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_Y, _YY, _NAME, _GAP = r"(?P<y>\d{4})", r"'?(?P<y>\d{4}|\d\d)", r"(?P<name>[a-z]{3,12})\.?", r"[-/., ]{0,2}"
_D, _M = r"(?P<d>\d\d?)(?:st|nd|rd|th|er)?", r"(?P<m>\d\d?)"
_SHAPES: tuple[tuple[Period, str], ...] = (
    ("day", rf"{_Y}[-/.年] ?{_M}[-/.月] ?{_D}[.日]?{_TIME}"),
    ("day", rf"{_WEEKDAY}(?P<a>\d\d?)(?P<gap>[-/.]) ?(?P<b>\d\d?)(?P=gap) ?{_YY}{_TIME}"),
    ("day", rf"{_WEEKDAY}{_D}{_GAP}(?:de )?{_NAME}{_GAP}(?:de )?{_YY}{_TIME}"),
    ("day", rf"{_WEEKDAY}{_NAME}{_GAP}{_D}[-/., ]{{1,2}}{_YY}{_TIME}"),
    ("day", rf"{_Y}{_GAP}{_NAME}{_GAP}{_D}"),
    ("day", rf"{_Y}[- ]?w(?P<week>\d\d)"),
    ("day", r"(?P<y>(?:1[89]|2[01])\d\d)(?P<m>[01]\d)(?P<d>[0-3]\d)"),
    ("month", r"(?P<y>(?:1[89]|2[01])\d\d)(?P<m>[01]\d)"),
    ("month", rf"{_Y}(?:[-/年]|[- ]?m){_M}月?"),
    ("month", rf"{_M}[-/](?P<y>(?:1[89]|2[01])\d\d)"),
    ("month", rf"{_NAME}{_GAP}{_YY}"),
    ("month", rf"{_Y}{_GAP}{_NAME}"),
    ("quarter", rf"{_Y}[-/: ]?[qtk](?P<part>\d)"),
    ("quarter", rf"[qt](?P<part>\d)(?:[-/ ]|(?='|\d{{4}})){_YY}"),
    ("quarter", rf"(?P<part>\d)q{_GAP}{_YY}"),
    ("half", rf"{_Y}[-/: ]?[hs](?P<part>\d)"),
    ("half", rf"[hs](?P<part>\d)[-/ ]{_YY}"),
    ("half", rf"(?P<part>\d)h{_GAP}{_YY}"),
    ("year", r"(?P<y>(?:1[2-9]|2[0-2])\d\d)(?:\.0+| \[yr\d{4}\])?"),
)
_ONLY_A_NUMBER = re.compile(r"(?![12]\d{3}(?:\.0+|\d\d|\d{4})?$)-?\d*\.?\d+", re.ASCII)
"""A bare number that fits none of the shapes, so that a file of numbers need not try them all."""
_ISO_DAYS = re.compile(r"(?:\d{4}-\d\d-\d\d(?:[ T]\d\d:[\d:.+Z-]++)?+\n)++", re.ASCII)
_DIGITS_ALIKE = bytes.maketrans(b"123456789", b"000000000")
SERIAL_ZERO = np.datetime64("1899-12-30")
"""The day from which a spreadsheet counts its dates."""


class Stamp(NamedTuple):
    """The parts of a date as written. The year may have two digits, and the day may not exist."""

    year: int
    month: int
    day: int
    period: Period

    def first_day(self, earliest: int = 1960) -> datetime.date | None:
        """The date, with a two-digit year put in the hundred years from ``earliest``."""
        year = self.year if self.year >= 100 else earliest + (self.year - earliest) % 100
        try:
            return datetime.date(year, self.month, self.day)
        except ValueError:
            return None


def names_time(heading: str) -> bool:
    """Whether a heading says that its column holds dates."""
    return len(heading) < 40 and bool(_TIME_WORDS.fullmatch(heading.casefold().replace("_", " ").strip(" :")))


def parse_stamp(cell: str, order: DateOrder = "day-first") -> Stamp | None:
    """The parts of a cell that has the shape of a date."""
    if not 4 <= len(cell) <= 48 or _ONLY_A_NUMBER.fullmatch(cell):
        return None
    text = (
        cell.lower() if cell.isascii() else re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", cell.lower()))
    )
    for period, shape in _shapes():
        if (found := shape.fullmatch(text)) and (stamp := _stamp(found.groupdict(), period, order)):
            return stamp
    return None


@lru_cache(1)
def _shapes() -> list[tuple[Period, re.Pattern[str]]]:
    return [(period, re.compile(shape, re.ASCII)) for period, shape in _SHAPES]


def _stamp(parts: dict[str, str], period: Period, order: DateOrder) -> Stamp | None:
    year, day = int(parts["y"]), int(parts.get("d", 1))
    if "a" in parts:
        first, second = int(parts["a"]), int(parts["b"])
        orders = {"day-first": (year, second, first), "month-first": (year, first, second)}
        return Stamp(*orders.get(order, (first, second, year)), period)
    if "part" in parts:
        return Stamp(year, (int(parts["part"]) - 1) * (3 if period == "quarter" else 6) + 1, 1, period)
    if "week" in parts:
        return _monday(year, int(parts["week"]))
    if "name" in parts:
        month = _month_named(parts["name"])
        return Stamp(year, month, day, period) if month else None
    return Stamp(year, int(parts.get("m", 1)), day, period)


def _monday(year: int, week: int) -> Stamp | None:
    try:
        return Stamp(*datetime.date.fromisocalendar(year, week, 1).timetuple()[:3], "day")
    except ValueError:
        return None


@lru_cache(256)
def _month_named(word: str) -> int | None:
    months = [month for month, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 else None


def earliest_year(stamps: Sequence[Stamp]) -> int:
    """Where two-digit years begin: they are taken as one unbroken span whose middle lies from 1960 to 2059."""
    years = sorted({stamp.year % 100 for stamp in stamps})
    gap, start = max(((year - years[index - 1] - 1) % 100 + 1, year) for index, year in enumerate(years))
    half = (100 - gap) // 2
    return 1960 + (start + half - 1960) % 100 - half


def iso_days(cells: Sequence[str]) -> Dates | None:
    """A column wholly of ISO dates, at one stroke. A timestamp keeps the day that it states, whatever its offset."""
    if not cells or not _ISO_DAYS.fullmatch(first := cells[0] + "\n"):
        return None
    text = "\n".join(cells) + "\n"
    alike = all_shaped_like(text.encode("utf-8"), first.encode("utf-8"))
    if text.count("\n") != len(cells) or not (alike or _ISO_DAYS.fullmatch(text)):
        return None
    try:
        return checked_days(cells)
    except ValueError:
        return None


def all_shaped_like(cells: bytes, cell: bytes) -> bool:
    """Whether cells, set end to end, differ from one cell only in their digits."""
    return cells.translate(_DIGITS_ALIKE) == cell.translate(_DIGITS_ALIKE) * (len(cells) // len(cell))


def checked_days(cells: ArrayLike) -> Dates:
    """The days of cells that start ``yyyy-mm-dd``; a ``ValueError`` if one does not exist.

    By arithmetic, because NumPy's own cast from bytes crashes the interpreter on a bad date in a long array.
    """
    digits = np.ascontiguousarray(cells, "S10").view(np.uint8).reshape(-1, 10) - ord("0")
    century, year, month, day = (10 * digits[:, at].astype(np.int32) + digits[:, at + 1] for at in (0, 2, 5, 8))
    year += 100 * century
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days: Dates = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    late = day > 28
    if (
        min(year.min(), month.min(), day.min()) < 1
        or month.max() > 12
        or (days[late].astype("datetime64[M]") != months[late]).any()
    ):
        raise ValueError("a day does not exist")
    return days


def are_financial_years(cells: Sequence[str]) -> bool:
    """Whether cells such as ``2010-11`` and ``2011/12`` each span two years, and so are not months."""
    spans = (re.fullmatch(r"(\d{4})[-/](\d\d)", cell) for cell in cells)
    if not all(span and (int(span[1]) + 1) % 100 == int(span[2]) for span in spans):
        return False
    return len(cells) > 1 or not "01" <= cells[0][-2:] <= "12"


def step_like_years(numbers: Floats) -> bool:
    """Whether numbers in the range of years lie as close together as years do, and prices do not."""
    distinct = np.unique(numbers)
    return bool(np.median(np.diff(distinct)) <= 5 if distinct.size > 1 else 1900 <= distinct[0] <= 2100)


def from_serials(serials: Floats) -> Dates:
    """The days that a spreadsheet's serial numbers stand for."""
    return np.asarray(SERIAL_ZERO + np.floor(serials).astype("timedelta64[D]"))


def first_of_january(years: Floats) -> Dates:
    return (years - 1970).astype("datetime64[Y]").astype("datetime64[D]")


def iso_text(day: datetime.date, period: Period) -> str:
    """``2024-03-08``, or the month, quarter, half or year that a day begins: ``2024-03``, ``2024-Q1``, ``2024-H1``."""
    if period in ("quarter", "half"):
        return f"{day.year}-Q{(day.month + 2) // 3}" if period == "quarter" else f"{day.year}-H{(day.month + 5) // 6}"
    return day.isoformat()[: {"year": 4, "month": 7}.get(period, 10)]
