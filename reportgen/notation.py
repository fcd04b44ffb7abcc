"""Numbers and dates as a reader sees them. Display never alters a value."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache

from reportgen.data.table import REDACTED, Period, Quantity, Scalar
from reportgen.faults import InputError
from reportgen.finance.rounding import rounded_decimal, to_significant_digits
from reportgen.first_person import Spoken
from reportgen.month import MONTH_NAMES, Month
from reportgen.units import MIXED, NUMBER, YEAR, Unit

MINUS = "−"
MISSING = "–"
NO_BREAK_SPACE = "\u00a0"
_CURRENCY = re.compile(r"([A-Z]{0,3}[£$€¥₹])(.*)")


@dataclass(frozen=True)
class _Symbols:
    """How a locale writes numbers."""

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
    is_singular: bool = False
    """Whether the author is "I", and not "we"."""

    @property
    def decimal_sign(self) -> str:
        return _locale_symbols(self.locale).decimal

    def say(self, phrase: str, *fillers: object) -> str:
        """A fixed phrase in the document's language, with ``{1}``, ``{2}`` and so on filled in."""
        self.said[phrase] = None
        wording = self.wording(phrase)
        by_slot = {f"{{{number}}}": str(filler) for number, filler in enumerate(fillers, 1)}
        return re.sub(r"\{\d+\}", lambda slot: by_slot.get(slot[0], slot[0]), wording)

    def wording(self, phrase: str) -> str:
        """The user's replacement for a phrase, just as it was typed, or else the phrase in the author's person."""
        if phrase in self.words:
            return self.words[phrase]
        if self.is_singular and isinstance(phrase, Spoken):
            return phrase.in_singular()
        return str(phrase)

    def can_say(self, phrase: str) -> bool:
        """Whether a phrase would be in the document's language. A nicety that would not be is better left unsaid."""
        self.said[phrase] = None
        return phrase in self.words or self.locale.startswith("en")

    def can_say_instead(self, phrase: str, plainer: str) -> bool:
        """Whether to say a phrase in place of a plainer one. A document's own wording of the plainer one is kept."""
        return self.can_say(phrase) and (phrase in self.words or plainer not in self.words)

    def show(self, quantity: Quantity, decimals: int | None = None, *, bare: bool = False) -> str:
        """One value with its unit or, if ``bare``, without it."""
        if quantity.redacted is not None:
            return self.say(REDACTED)
        if decimals is None:
            decimals = quantity.decimals
        return self.scalar(quantity.item(), quantity.unit, decimals, quantity.period, bare=bare)

    def scalar(
        self, value: Scalar, unit: Unit, decimals: int | None = None, period: Period = "day", *, bare: bool = False
    ) -> str:
        """The same for a plain Python value: a number, text, a date, a flag, or ``None`` for an empty cell."""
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
        """A number, rounded, with its sign and its unit. ``signed`` puts a plus before a positive one."""
        amount = printed_number(value, unit, decimals)
        symbols = _locale_symbols(self.locale)
        is_year = unit.symbol == YEAR.symbol
        text = format(abs(amount), "f" if is_year else ",f")
        text = text.translate({ord("."): symbols.decimal, ord(","): symbols.group})
        if not bare:
            text = _with_symbol(text, unit, symbols)
        if amount < 0:
            return MINUS + text
        if signed and amount > 0:
            return f"+{text}"
        return text

    def date(self, day: datetime.date, period: Period = "day", *, short: bool = False) -> str:
        """A date in words, or the month, quarter, half or year that it begins."""
        if period == "year":
            return str(day.year)
        if period == "half":
            return f"{day.year} H{(day.month + 5) // 6}"
        if period == "quarter":
            return f"{day.year} Q{(day.month + 2) // 3}"
        is_month = period == "month" or isinstance(day, Month)
        if self.locale == "en_GB":  # the default spares most builds the import of Babel
            return _british_date(day, is_month=is_month, short=short)
        from babel.dates import format_date, format_skeleton

        if is_month:
            skeleton = "yMMM" if short else "yMMMM"
            return str(format_skeleton(skeleton, day, locale=self.locale))
        length = "medium" if short else "long"
        return str(format_date(day, length, locale=self.locale))


def _british_date(day: datetime.date, *, is_month: bool, short: bool) -> str:
    """A date as Unicode's locale data spell it for Britain: 1 September 2027, or 1 Sept 2027."""
    month = MONTH_NAMES[day.month - 1].capitalize()
    if short:
        month = "Sept" if month == "September" else month[:3]
    if is_month:
        return f"{month} {day.year}"
    return f"{day.day} {month} {day.year}"


def default_decimals(unit: Unit) -> int:
    if unit.symbol in ("bp", YEAR.symbol):
        return 0
    if unit.kind == "amount":
        return 1
    return 2


def decimals_shown(quantity: Quantity) -> int:
    if quantity.decimals is None:
        return default_decimals(quantity.unit)
    return quantity.decimals


def printed_number(value: float, unit: Unit, decimals: int | None = None) -> Decimal:
    """The number that a reader sees, on the unit's scale: 3.50 for 0.034999 as a percentage."""
    if decimals is None:
        decimals = default_decimals(unit)
    return rounded_decimal(value, decimals + unit.scale).scaleb(unit.scale)


def exact_decimals(value: float, unit: Unit, most: int = 6) -> int:
    """The fewest decimals that print a value in full, up to ``most``."""
    exponent = to_significant_digits(value).scaleb(unit.scale).normalize().as_tuple().exponent
    if not isinstance(exponent, int):  # infinite, or not a number
        return 0
    return min(max(0, -exponent), most)


def letter_label(position: int, alphabet: str) -> str:
    """The label of a position counted from zero: A, B, … Z, AA, AB, …"""
    rounds, last = divmod(position, len(alphabet))
    if not rounds:
        return alphabet[last]
    return letter_label(rounds - 1, alphabet) + alphabet[last]


def ordinal(number: float) -> str:
    """1st, 22nd, 11th or 97.5th."""
    digits = f"{number:g}"
    is_teen = digits[-2:-1] == "1"
    if is_teen:
        return f"{digits}th"
    return digits + {"1": "st", "2": "nd", "3": "rd"}.get(digits[-1], "th")


def heading_symbol(unit: Unit) -> str:
    """What a table's header or a chart's axis says of a unit; empty for a plain number."""
    if unit.symbol == YEAR.symbol or unit == MIXED:
        return ""
    return unit.symbol


def _with_symbol(digits: str, unit: Unit, symbols: _Symbols) -> str:
    symbol = heading_symbol(unit)
    if symbol == "%":
        return f"{digits}{symbols.before_percent}%"
    if symbol in ("", "bp", "pp", "x", "×"):
        return digits + symbol
    currency = _CURRENCY.fullmatch(symbol)
    if currency and symbols.currency_first:  # £m goes round its number: £12.5m
        sign, multiple = currency.groups()
        return sign + digits + multiple.replace(" ", NO_BREAK_SPACE)
    return digits + NO_BREAK_SPACE + symbol


@cache
def _locale_symbols(locale: str) -> _Symbols:
    if locale == "en_GB":  # the default spares a plain calc the import of Babel
        return _Symbols()
    from babel import Locale, UnknownLocaleError
    from babel.numbers import get_decimal_symbol, get_group_symbol

    try:
        conventions = Locale.parse(locale)
    except (UnknownLocaleError, ValueError) as error:
        raise InputError(f"{locale} is not a known locale", "Write one such as en_GB, en_US or de_DE.") from error
    spaced = re.search(r"\s%", conventions.percent_formats[None].pattern)
    return _Symbols(
        decimal=get_decimal_symbol(conventions),
        group=re.sub(r"\s", NO_BREAK_SPACE, get_group_symbol(conventions)),
        before_percent=NO_BREAK_SPACE if spaced else "",
        currency_first=conventions.currency_formats["standard"].pattern.startswith("¤"),
    )
