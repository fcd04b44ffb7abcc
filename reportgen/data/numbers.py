"""Numbers as people and spreadsheets write them, and the ways they write that one is missing."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from reportgen.data.raw_sheet import StoredNumber, StoredPercent
from reportgen.finance.arrays import Floats

DecimalMark: TypeAlias = Literal[".", ","]

COMMON_MISSING_SPELLINGS = (
    "",
    ".",
    "..",
    "...",
    "-",
    "--",
    "NA",
    "N/A",
    "n/a",
    "#N/A",
    "#N/A N/A",
    "NaN",
    "nan",
    "null",
    "ND",
)
"""The commonest spellings that ``_MISSING`` matches, for the bulk reader, which can take only a list."""
_MISSING = re.compile(
    r"[-.–—−…]*"  # nothing, or only dashes and dots
    r"|:(?: ?@?[a-z]{1,3})?"  # Eurostat's colon, perhaps with a flag
    r"|n[./]?[adm]\.?|n\.?m\.?f"  # not available, no data, not meaningful, no meaningful figure
    r"|nan|nat|null|none|<na>|\(na\)|@na"  # what programs write
    r"|\[[xzc]\]"  # the shorthand of UK statistics
    r"|#n/?a\b.*|#nv|\$\$er:.*"  # Excel's and data vendors' errors for no value
    r"|not available|no data|missing",
    re.IGNORECASE,
)
"""Every spelling of a missing value. A new one goes here."""
_SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z/0_]+[!?]|#+)|Err:\d+")

_CURRENCY = r"[A-Z]{0,2}[$£€¥₹]"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<currency>{_CURRENCY})? ?(?P<inner_sign>[-+]?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,'’ ]*[0-9])?\.?)(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))?(?P<trailing_sign>-?)"
    # k, m and bn are suffixes only after a currency, as in £5m.
    rf" ?(?P<suffix>%|pp|bps?|[KMBTx×]|(?P<currency_after>{_CURRENCY})|(?(currency)(?:k|m|bn)|(?!)))?"
    r"(?P<footnote>\*+| [bcdefprsuz]{1,3}| ?[(\[][a-zA-Z][)\]])?"
)
_WHOLE_AND_FRACTION: dict[DecimalMark, re.Pattern[str]] = {
    # The whole part is bare, or in threes, or grouped as in India: 12,34,567.
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(?:[, '’]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,(\d+))?"),
}
_BRACKETED = re.compile(rf"({_CURRENCY})? ?\(([^-+()]+)\)( ?%)?")
_PLAIN_NUMBER_LINES = re.compile(r"(?:-?[0-9]{1,20}+(?:\.[0-9]++)?+\n|\n)*+")

_MINUSES_TO_HYPHEN = str.maketrans("−–—‐‒", "-----")
_FIRST_FULL_WIDTH_FORM = "！"
_SUFFIX_POWERS = {"K": 3, "M": 6, "B": 9, "T": 12}
_SUFFIX_UNITS = {"%": "%", "pp": "pp", "bp": "bp", "bps": "bp"}
_MONEY_SUFFIXES = ("k", "m", "bn")
_LONGEST_NUMBER = 60
_DIGITS_IN_A_FLOAT = 16
_MOST_DECIMALS = 8
_ENOUGH_VOTES = 21


class ParsedNumber(NamedTuple):
    """A cell's number on its own scale: 4.48 for ``4.48%``."""

    value: float
    decimals: int = 0
    unit: str = ""
    currency: str = ""
    is_abbreviated: bool = False
    """Whether a suffix such as the M of ``1.2M`` was multiplied out."""
    has_footnote: bool = False


def spells_missing(cell: str) -> bool:
    """Whether a cell is empty, spells a missing value or holds a spreadsheet's error."""
    if "0" <= cell[:1] <= "9":
        return False
    return bool(_MISSING.fullmatch(cell) or is_spreadsheet_error(cell))


def is_spreadsheet_error(cell: str) -> bool:
    """Whether a cell holds a formula's failure, such as ``#DIV/0!``."""
    return bool(_SPREADSHEET_ERROR.fullmatch(cell))


def is_code(cell: str) -> bool:
    """Whether digits are an identifier, such as 007, that would be altered by being read as a number."""
    if not cell.isdigit():
        return False
    has_leading_zero = cell[0] == "0" and len(cell) > 1
    return has_leading_zero or len(cell) > _DIGITS_IN_A_FLOAT


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    if are_plain_numbers([cell]):
        return bool(cell)
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def are_plain_numbers(cells: Collection[str]) -> bool:
    """Whether every cell is empty or a bare number with a decimal point: the common case, checked at one stroke."""
    text = "\n".join(cells) + "\n"
    if text.count("\n") > max(len(cells), 1):
        return False  # a cell holds a line break
    return bool(_PLAIN_NUMBER_LINES.fullmatch(text))


def parse_number(cell: str, mark: DecimalMark) -> ParsedNumber | None:
    """Read a cell as a number with the decimal mark given, or return ``None`` if it is not one.

    With a point, ``(£1,234.50)`` is -1234.5 with 2 decimals, and ``£5m`` is 5 in the unit ``£m``.
    """
    if isinstance(cell, StoredPercent):
        return ParsedNumber(float(cell), unit="fraction")
    if isinstance(cell, StoredNumber):
        return ParsedNumber(float(cell))
    if len(cell) > _LONGEST_NUMBER:
        return None

    parts = _NUMBER.fullmatch(_normalise(cell))
    if not parts or (parts["currency"] and parts["digits"] == "000"):  # £000 is a unit
        return None
    digits = _WHOLE_AND_FRACTION[mark].fullmatch(parts["digits"])
    sign = parts["sign"] + parts["inner_sign"] + parts["trailing_sign"]
    if not digits or len(sign) > 1:
        return None

    # The power goes into the text, so that 1.005K is the very number that 1005 is.
    whole = re.sub("[^0-9]", "", digits[1])
    fraction = digits[2] or ""
    suffix = parts["suffix"] or ""
    exponent = parts["exponent"]
    power = int(exponent or 0) + _SUFFIX_POWERS.get(suffix, 0)
    value = float(f"{sign}0{whole}.{fraction}e{power}")
    if not math.isfinite(value):
        return None

    currency = parts["currency"] or parts["currency_after"] or ""
    unit = _SUFFIX_UNITS.get(suffix, "")
    if suffix in _MONEY_SUFFIXES:
        unit = currency + suffix
    decimals = 0 if exponent or power else len(fraction)
    is_abbreviated = suffix in _SUFFIX_POWERS
    has_footnote = bool(parts["footnote"])
    return ParsedNumber(value, decimals, unit, currency, is_abbreviated, has_footnote)


def _normalise(cell: str) -> str:
    """Give a cell ordinary digits, and a hyphen for a typographic minus or an accountant's brackets."""
    if not cell.isascii():
        characters = []
        for character in cell:
            # Only full-width forms: a superscript is a footnote, and must not become a digit.
            if character >= _FIRST_FULL_WIDTH_FORM:
                character = unicodedata.normalize("NFKC", character)
            characters.append(character)
        cell = "".join(characters).translate(_MINUSES_TO_HYPHEN)
    if "(" not in cell:
        return cell
    bracketed = _BRACKETED.fullmatch(cell)
    if not bracketed:
        return cell
    currency, number, percent_sign = bracketed.groups(default="")
    return f"-{currency}{number.strip()}{percent_sign}"


def evident_decimal_mark(cells: Iterable[str]) -> DecimalMark | None:
    """Return the mark of most of the first few cells that can be read in only one way; ``None`` if there are none.

    ``1,5`` votes for a comma and ``1.5`` for a point. ``1,234`` has no vote. A tie goes to the point.
    """
    point_votes = 0
    comma_votes = 0
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, StoredNumber):
            with_point = parse_number(cell, ".")
            with_comma = parse_number(cell, ",")
            if with_point and not with_comma:
                point_votes += 1
            elif with_comma and not with_point:
                comma_votes += 1
            if point_votes + comma_votes >= _ENOUGH_VOTES:
                break
    if comma_votes > point_votes:
        return ","
    if point_votes:
        return "."
    return None


def reads_two_ways(cell: str) -> bool:
    """Whether a cell, such as ``1,234``, is one number with a decimal point and another with a decimal comma."""
    with_point = parse_number(cell, ".")
    with_comma = parse_number(cell, ",")
    if with_point is None or with_comma is None:
        return False
    return with_point.value != with_comma.value


def column_decimals(values: Floats, printed: Iterable[int]) -> int | None:
    """Return the decimals that a column prints, or more if its values need them.

    ``printed`` holds the counts of decimals in its cells. The ragged results of arithmetic give ``None``.
    """
    least = max((count for count in printed if count <= _MOST_DECIMALS), default=0)
    inexact = values.clip(-1e15, 1e15)  # so that rounding cannot overflow
    for decimals in range(least, _MOST_DECIMALS + 1):
        inexact = inexact[inexact.round(decimals) != inexact]
        # What arithmetic leaves in the sixteenth digit, a spreadsheet does not show.
        rounding_error = np.abs(inexact.round(decimals) - inexact)
        inexact = inexact[rounding_error > 1e-14 * np.abs(inexact)]
        if not inexact.size:
            return decimals
    return None


def shift_decimal_point(values: Floats, places: int, decimals: int | None) -> Floats:
    """Move the decimal point left, so that 4.48 becomes the very number that 0.0448 is read as.

    Dividing 4.48 by 100 rounds twice, once in reading and once in dividing. Dividing 448 by 10,000 rounds only once.
    """
    if decimals is None or (np.abs(values) > 1e6).any():
        return np.asarray(values / 10.0**places)
    whole_numbers = np.rint(values * 10.0**decimals)
    return np.asarray(whole_numbers / 10.0 ** (decimals + places))
