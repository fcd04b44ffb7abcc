"""Numbers and dates as a reader sees them. Display never alters a value."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache

from reportgen.data.table import Period, Quantity, Scalar
from reportgen.faults import InputError
from reportgen.finance.rounding import rounded_decimal, significant
from reportgen.units import NUMBER, YEAR, Unit

MINUS = "−"
MISSING = "–"
NO_BREAK_SPACE = "\u00a0"
_CURRENCY = re.compile(r"([A-Z]{0,3}[£$€¥₹])(.*)")


@dataclass(frozen=True)
class _Symbols:
    decimal: str = "."
    group: str = ","
    before_percent: str = ""
    currency_first: bool = True


@dataclass(frozen=True)
class Notation:
    """Writes values and fixed words in the conventions of one locale."""

    locale: str = "en_GB"
    words: Mapping[str, str] = field(default_factory=dict, compare=False)
    """The user's replacements for fixed words."""
    said: dict[str, None] = field(default_factory=dict, compare=False, repr=False)
    """Every fixed phrase asked for so far."""

    def say(self, phrase: str, *fillers: object) -> str:
        """A fixed phrase in the document's language, with ``{1}``, ``{2}`` and so on filled in."""
        self.said[phrase] = None
        numbered = {f"{{{number}}}": str(filler) for number, filler in enumerate(fillers, 1)}
        return re.sub(r"\{\d+\}", lambda slot: numbered.get(slot[0], slot[0]), self.words.get(phrase, phrase))

    def show(self, quantity: Quantity, decimals: int | None = None, *, bare: bool = False) -> str:
        """One value with its unit or, if ``bare``, without it."""
        places = quantity.decimals if decimals is None else decimals
        return self.scalar(quantity.item(), quantity.unit, places, quantity.period, bare=bare)

    def scalar(
        self, value: Scalar, unit: Unit, decimals: int | None = None, period: Period = "day", *, bare: bool = False
    ) -> str:
        if value is None:
            return MISSING
        if isinstance(value, bool):
            return "Yes" if value else "No"
        if isinstance(value, str):
            return value
        if isinstance(value, datetime.date):
            return self.date(value, period)
        return self.number(value, unit, decimals, bare=bare)

    def number(
        self,
        value: float,
        unit: Unit = NUMBER,
        decimals: int | None = None,
        *,
        bare: bool = False,
        signed: bool = False,
    ) -> str:
        amount = printed(value, unit, decimals)
        symbols = _symbols(self.locale)
        digits = f"{abs(amount):f}" if unit.symbol == YEAR.symbol else f"{abs(amount):,f}"
        digits = digits.translate({ord("."): symbols.decimal, ord(","): symbols.group})
        sign = MINUS if amount < 0 else "+" if signed and amount > 0 else ""
        return sign + (digits if bare else _with_symbol(digits, unit, symbols))

    def date(self, day: datetime.date, period: Period = "day", *, short: bool = False) -> str:
        """A date in words, or the month, quarter, half or year that it begins."""
        if period in ("quarter", "half", "year"):
            part = {"quarter": f" Q{(day.month + 2) // 3}", "half": f" H{(day.month + 5) // 6}", "year": ""}[period]
            return f"{day.year}{part}"
        from babel.dates import format_date, format_skeleton

        if period == "month":
            return str(format_skeleton("yMMM" if short else "yMMMM", day, locale=self.locale))
        return str(format_date(day, "medium" if short else "long", locale=self.locale))


def default_decimals(unit: Unit) -> int:
    return {"bp": 0, YEAR.symbol: 0}.get(unit.symbol, 1 if unit.kind == "amount" else 2)


def decimals_shown(quantity: Quantity) -> int:
    return default_decimals(quantity.unit) if quantity.decimals is None else quantity.decimals


def printed(value: float, unit: Unit, decimals: int | None = None) -> Decimal:
    """The number that a reader sees, on the unit's scale: 3.50 for 0.034999 as a percentage."""
    places = default_decimals(unit) if decimals is None else decimals
    return rounded_decimal(value, places + unit.scale).scaleb(unit.scale)


def exact_decimals(value: float, unit: Unit, most: int = 6) -> int:
    """The fewest decimals that print a value in full, up to ``most``."""
    exponent = significant(value).scaleb(unit.scale).normalize().as_tuple().exponent
    return min(max(0, -exponent), most) if isinstance(exponent, int) else 0


def lettered(position: int, alphabet: str) -> str:
    """The label of a position counted from zero: A, B, … Z, AA, AB, …"""
    rounds, last = divmod(position, len(alphabet))
    return (lettered(rounds - 1, alphabet) if rounds else "") + alphabet[last]


def ordinal(number: float) -> str:
    digits = f"{number:g}"
    return digits + ("th" if digits[-2:-1] == "1" else {"1": "st", "2": "nd", "3": "rd"}.get(digits[-1], "th"))


def heading_symbol(unit: Unit) -> str:
    """What a table's header or a chart's axis says of a unit; empty for a plain number."""
    return "" if unit.symbol == YEAR.symbol else unit.symbol


def _with_symbol(digits: str, unit: Unit, symbols: _Symbols) -> str:
    symbol = heading_symbol(unit)
    if symbol == "%":
        return f"{digits}{symbols.before_percent}%"
    if symbol in ("", "bp", "pp", "x", "×"):
        return digits + symbol
    if symbols.currency_first and (currency := _CURRENCY.fullmatch(symbol)):
        return currency[1] + digits + currency[2].replace(" ", NO_BREAK_SPACE)
    return digits + NO_BREAK_SPACE + symbol


@cache
def _symbols(locale: str) -> _Symbols:
    if locale == "en_GB":  # the default spares a plain calc the import of Babel
        return _Symbols()
    from babel import Locale, UnknownLocaleError
    from babel.numbers import get_decimal_symbol, get_group_symbol

    try:
        known = Locale.parse(locale)
    except (UnknownLocaleError, ValueError) as error:
        raise InputError(f"{locale} is not a known locale", "Write one such as en_GB, en_US or de_DE.") from error
    spaced = re.search(r"\s%", known.percent_formats[None].pattern)
    return _Symbols(
        decimal=get_decimal_symbol(known),
        group=re.sub(r"\s", NO_BREAK_SPACE, get_group_symbol(known)),
        before_percent=NO_BREAK_SPACE if spaced else "",
        currency_first=known.currency_formats["standard"].pattern.startswith("¤"),
    )
