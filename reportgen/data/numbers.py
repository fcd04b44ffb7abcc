"""Numbers as people and spreadsheets write them, and the ways they write that one is missing."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from reportgen.data.raw_sheet import Stored, StoredPercent
from reportgen.finance.arrays import Floats

Mark: TypeAlias = Literal[".", ","]

MISSING_WORDS = ("", ".", "..", "...", "-", "--", "NA", "N/A", "n/a", "#N/A", "#N/A N/A", "NaN", "nan", "null", "ND")
"""The commonest spellings of a missing value; :func:`is_missing` knows more."""
_MISSING = re.compile(
    r"[-.–—−…]*|:(?: [a-z]{1,3})?|n[./]?[adm]\.?|n\.?m\.?f|nan|nat|null|none|<na>|\(na\)|@na|\[[xzc]\]"
    r"|#n/?a\b.*|#nv|\$\$er:.*|not available|no data|missing",
    re.IGNORECASE,
)
_ERROR = re.compile(r"#(?:[A-Z/0_]+[!?]|#+)|Err:\d+")
_DIGITS: dict[Mark, re.Pattern[str]] = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(?:[, '’]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,(\d+))?"),
}
_CURRENCY = r"[A-Z]{0,2}[$£€¥₹]"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<currency>{_CURRENCY})? ?(?P<inner>[-+]?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,'’ ]*[0-9])?\.?)(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))?(?P<trailing>-?)"
    rf" ?(?P<suffix>%|pp|bps?|[KMBTx×]|(?P<after>{_CURRENCY})|(?(currency)(?:k|m|bn)|(?!)))?"
    r"(?P<footnote>\*+| [bcdefprsuz]{1,3}| ?[(\[][a-zA-Z][)\]])?"
)
_BRACKETS = re.compile(rf"({_CURRENCY})? ?\(([^-+()]+)\)( ?%)?")
_MINUSES = str.maketrans("−–—‐‒", "-----")
_POWERS = {"K": 3, "M": 6, "B": 9, "T": 12}
_UNITS = {"%": "%", "pp": "pp", "bp": "bp", "bps": "bp"}
_PLAIN = re.compile(r"(?:-?[0-9]{1,20}+(?:\.[0-9]++)?+\n|\n)*+")
_LONGEST = 60
_MOST_DECIMALS = 8


class ParsedNumber(NamedTuple):
    """A cell's number on its own scale: 4.48 for ``4.48%``."""

    value: float
    decimals: int = 0
    unit: str = ""
    currency: str = ""
    abbreviated: bool = False
    footnoted: bool = False


def is_missing(cell: str) -> bool:
    return not "0" <= cell[:1] <= "9" and bool(_MISSING.fullmatch(cell) or is_error(cell))


def is_error(cell: str) -> bool:
    """Whether a cell holds a formula's failure, such as ``#DIV/0!``."""
    return bool(_ERROR.fullmatch(cell))


def is_code(cell: str) -> bool:
    """Whether digits are an identifier, such as 007, that would be altered by being read as a number."""
    return cell.isdigit() and ((cell[0] == "0" and len(cell) > 1) or len(cell) > 16)


def is_number(cell: str) -> bool:
    if all_plain([cell]):
        return bool(cell)
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def all_plain(cells: Collection[str]) -> bool:
    """Whether every cell is empty or a bare number with a decimal point: the common case, checked at one stroke."""
    text = "\n".join(cells) + "\n"
    return text.count("\n") <= max(len(cells), 1) and bool(_PLAIN.fullmatch(text))


def parse_number(cell: str, mark: Mark) -> ParsedNumber | None:
    if isinstance(cell, Stored):
        return ParsedNumber(float(cell), unit="fraction" if isinstance(cell, StoredPercent) else "")
    parts = _NUMBER.fullmatch(_regular(cell)) if len(cell) <= _LONGEST else None
    digits = parts and _DIGITS[mark].fullmatch(parts["digits"])
    if not parts or not digits or len(sign := parts["sign"] + parts["inner"] + parts["trailing"]) > 1:
        return None
    suffix, fraction = parts["suffix"] or "", digits[2] or ""
    power = int(parts["exponent"] or 0) + _POWERS.get(suffix, 0)
    value = float(f"{sign}0{re.sub('[^0-9]', '', digits[1])}.{fraction}e{power}")
    if not math.isfinite(value):
        return None
    currency = parts["currency"] or parts["after"] or ""
    unit = currency + suffix if suffix in ("k", "m", "bn") else _UNITS.get(suffix, "")
    decimals = 0 if parts["exponent"] or power else len(fraction)
    return ParsedNumber(value, decimals, unit, currency, suffix in _POWERS, bool(parts["footnote"]))


def _regular(cell: str) -> str:
    """A cell with ordinary digits, and a hyphen for a typographic minus or an accountant's brackets."""
    if not cell.isascii():
        # Only full-width forms: a superscript is a footnote, and must not become a digit.
        cell = "".join(unicodedata.normalize("NFKC", sign) if sign >= "！" else sign for sign in cell)
        cell = cell.translate(_MINUSES)
    if bracketed := "(" in cell and _BRACKETS.fullmatch(cell):
        return f"-{bracketed[1] or ''}{bracketed[2].strip()}{bracketed[3] or ''}"
    return cell


def evident_mark(cells: Iterable[str]) -> Mark | None:
    """The decimal mark of those cells that can be read in only one way, by a majority of the first few."""
    votes: list[Mark] = []
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, Stored):
            point, comma = parse_number(cell, "."), parse_number(cell, ",")
            if (point is None) != (comma is None):
                votes.append("." if point else ",")
            if len(votes) > 20:
                break
    return None if not votes else "," if votes.count(",") > votes.count(".") else "."


def reads_two_ways(cell: str) -> bool:
    """Whether a cell, such as ``1,234``, is one number with a decimal point and another with a decimal comma."""
    point, comma = parse_number(cell, "."), parse_number(cell, ",")
    return point is not None and comma is not None and point.value != comma.value


def decimals_of(values: Floats, printed: Iterable[int]) -> int | None:
    """The decimals that a column prints, or needs; ``None`` for the ragged results of arithmetic."""
    least = max((count for count in printed if count <= _MOST_DECIMALS), default=0)
    pending = values.clip(-1e15, 1e15)
    for decimals in range(least, _MOST_DECIMALS + 1):
        pending = pending[pending.round(decimals) != pending]
        # What arithmetic leaves in the sixteenth digit, a spreadsheet does not show.
        pending = pending[np.abs(pending.round(decimals) - pending) > 1e-14 * np.abs(pending)]
        if not pending.size:
            return decimals
    return None


def shifted(values: Floats, places: int, decimals: int | None) -> Floats:
    """Move the decimal point left, so that 4.48 becomes the very number that 0.0448 is read as."""
    if decimals is None or (np.abs(values) > 1e6).any():
        return np.asarray(values / 10.0**places)
    return np.asarray(np.rint(values * 10.0**decimals) / 10.0 ** (decimals + places))
