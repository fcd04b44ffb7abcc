"""What a cell's number format says of its unit and decimals (ECMA-376 part 1, 18.8.30 and 18.8.31)."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import NamedTuple

from reportgen.data.shown_units import parse_unit
from reportgen.units import DATE, NUMBER, PERCENT, Unit, unit_named

BUILT_IN_FORMATS = {
    **dict.fromkeys((1, 3, 5, 6, 37, 38, 41, 42), "0"),
    **dict.fromkeys((2, 4, 7, 8, 39, 40, 43, 44), "0.00"),
    9: "0%",
    10: "0.00%",
    **dict.fromkeys((14, 15, 16, 17, 22), "yyyy-mm-dd"),
}
"""Those that a file need not spell out. The currency of 5 to 8, 42 and 44 is the reader's own, and so is not known."""

_PIECE = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(?P<code>.)'
)
_CURRENCY_SIGNS = "$£€¥₹"
_OTHER_UNITS = re.compile(r"[x×]|pp|(?:p|c|ct|¢)(?:/\w+)+|p")
_MOST_DECIMALS = 15


class NumberFormat(NamedTuple):
    """The unit that a format shows, and its decimals on that unit's scale; ``None`` where it does not fix them."""

    unit: Unit = NUMBER
    decimals: int | None = None
    power: int = 0
    """The power of ten from the figure to the number held: 4 for a cell that holds 25 and shows ``25 bp``."""


def read_number_format(code: str) -> NumberFormat:
    """Read a format's code: ``0.00%`` is a percentage to 2 decimals, and ``"£"#,##0.0"m"`` is £m to 1.

    A format that divides what it shows, as ``"£"0.0,,"m"`` does, gives the unit of the number that the cell holds: £.
    """
    codes, words = _first_section(code)
    if re.search("[dy]|mmm", codes, re.IGNORECASE):
        return NumberFormat(DATE)
    digits = re.search(r"[0#?][0#?,]*(?:\.([0#?]*))?,*|\.([0#?]+)", codes)
    if digits is None or re.search("[Ee][+-]|/|:", codes):
        return NumberFormat()
    decimals = min(len(digits[1] or digits[2] or ""), _MOST_DECIMALS)
    if "%" in codes:
        return NumberFormat(PERCENT, decimals)
    if digits[0].endswith(","):
        signs = [sign for sign in words if sign in _CURRENCY_SIGNS]
        return NumberFormat(_shown_unit("".join(signs[:1])), 0)
    unit = _shown_unit(words)
    return NumberFormat(unit, decimals, unit.scale)


def _first_section(code: str) -> tuple[str, str]:
    """Split the format of a positive number into its codes, and the words that it merely prints."""
    codes = ""
    words = ""
    for piece in _PIECE.finditer(code):
        character = piece["code"] or ""
        if character == ";":
            break
        if character and character in _CURRENCY_SIGNS:
            words += character
        else:
            codes += character
            words += piece["quoted"] or piece["escaped"] or piece["currency"] or ""
    return codes, words


def _shown_unit(words: str) -> Unit:
    """Return the unit that some printed words name."""
    if _OTHER_UNITS.fullmatch(words.strip()):
        return unit_named(words)
    shown = parse_unit(words)
    if shown is None or not shown.base:
        return NUMBER
    return unit_named(shown.name)


def shifted(number: float, power: int) -> float:
    """Move a number's decimal point, with none of the noise that multiplying would add."""
    return float(Decimal(repr(number)).scaleb(power))
