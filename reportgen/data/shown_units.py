"""The unit that a heading shows, as in ``Opex (£000)``, and whether it agrees with the unit that an entry states."""

from __future__ import annotations

import re
from typing import NamedTuple

_SCALE_WORDS = {
    3: r"['’]?000['’]?s?|1[ ,.]?000s?|k|thousands?|tsd\.?",
    6: r"m|mn|mm|mln|mio\.?|mill?\.?|millions?",
    9: r"bn|b|mrd\.?|billions?",
}
_SCALE_SUFFIXES = {0: "", 3: "k", 6: "m", 9: "bn"}
_SCALE_NAMES = {3: "thousand", 6: "million", 9: "billion"}
_SCALE = "|".join(_SCALE_WORDS.values())
_CURRENCY = r"[a-z]{0,3}[$£€¥₹]|gbp|eur|usd|aud|nzd|cad|chf|nok|sek|dkk|pln|jpy|inr|zar"
_SIGNS = {"gbp": "£", "eur": "€", "usd": "$", "aud": "$", "nzd": "$", "cad": "$", "jpy": "¥", "inr": "₹"}
_END = r"(?:(?: ?/ ?| per )(?P<per>(?!year|yr|annum|a\b)\w+))?(?:[ ,;:/(].*)?"
_MONEY = (
    re.compile(rf"(?:in |real |nominal )?(?P<currency>{_CURRENCY}) ?(?:in )?(?P<scale>{_SCALE})?{_END}"),
    re.compile(rf"(?:in )?(?P<scale>{_SCALE}) ?(?:of )?(?P<currency>{_CURRENCY}){_END}"),
)
_COUNT = re.compile(rf"(?:in )?(?!m$|mm$|b$)(?P<scale>{_SCALE})")
_ENERGY = re.compile(r"(?P<prefix>[kmgt])(?P<base>wh?)")
_PERCENT = re.compile(r"(?:in )?(?:%|per ?cent(?:age)?\b).*")
_BASIS_POINTS = re.compile(r"(?:in )?(?:bps?|basis points?)\b.*")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_BARE_ENDING = re.compile(r"[ _,:-]((?:[A-Z]{0,3}[$£€¥₹]|%|bps?\b)\S*(?: (?:million|billion|thousand)s?)?)$")
RATE = "rate"


class ShownUnit(NamedTuple):
    """A unit as a person writes it, taken apart so that ``£'000`` and ``GBP k`` are seen to be the same."""

    base: str
    """A currency, ``rate``, ``wh`` or ``w``; empty for a mere count of thousands or millions."""
    power: int
    """The power of ten: 6 for ``£m``, and -2 for ``%``."""
    name: str
    """How to state it in a scenario."""

    def agrees_with(self, other: ShownUnit) -> bool:
        return self.power == other.power and (self.base == other.base or not self.base or not other.base)


def parse_unit(text: str) -> ShownUnit | None:
    """Read ``£m``, ``$ million, real``, ``000s``, ``% pa``, ``bp`` or ``GWh``; ``None`` for any other text."""
    words = " ".join(text.casefold().split()).strip("()[]")
    if _PERCENT.fullmatch(words):
        return ShownUnit(RATE, -2, "percent")
    if _BASIS_POINTS.fullmatch(words):
        return ShownUnit(RATE, -4, "bp")
    if count := _COUNT.fullmatch(words):
        power = _power(count["scale"])
        return ShownUnit("", power, _SCALE_NAMES[power])
    if energy := _ENERGY.fullmatch(words):
        return ShownUnit(energy["base"], 3 * (1 + "kmgt".index(energy["prefix"])), text.strip("()[] "))
    for pattern in _MONEY:
        if money := pattern.fullmatch(words):
            return _money_unit(money["currency"], _power(money["scale"]), _as_written(money["per"], text))
    return None


def _as_written(folded: str | None, text: str) -> str | None:
    """Give a word back the capitals that it has in a text, as ``MWh`` has."""
    return next((word for word in re.findall(r"\w+", text) if word.casefold() == folded), folded)


def _money_unit(currency: str, power: int, per: str | None) -> ShownUnit:
    sign = currency.upper()
    if currency in _SIGNS or not currency.isalpha():
        sign = _SIGNS.get(currency, currency[-1])
    ending = f"/{per}" if per else ""
    gap = " " if sign.isalpha() and power else ""
    return ShownUnit(sign + ending.casefold(), power, f"{sign}{gap}{_SCALE_SUFFIXES[power]}{ending}")


def _power(scale: str | None) -> int:
    if not scale:
        return 0
    return next(power for power, words in _SCALE_WORDS.items() if re.fullmatch(words, scale))


def unit_in_heading(heading: str) -> ShownUnit | None:
    """Return the unit in a heading's brackets, or at its end as in ``Opex, £m``; ``None`` if it shows none."""
    for text in (*reversed(_BRACKETS.findall(heading)), *_BARE_ENDING.findall(heading)):
        if unit := parse_unit(text):
            return unit
    return None


def with_unit(label: str, symbol: str) -> str:
    """Add a unit in brackets to a heading or an axis's label, unless the label gives it already, in any spelling.

    >>> [with_unit(label, "£m") for label in ("Opex", "Opex (£m, real)", "Opex, £ million")]
    ['Opex (£m)', 'Opex (£m, real)', 'Opex, £ million']
    >>> with_unit("9%", "%")
    '9%'
    """
    if not symbol or _gives_unit(label, symbol):
        return label
    return f"{label} ({symbol})"


def _gives_unit(label: str, symbol: str) -> bool:
    shown = unit_in_heading(label)
    stated = parse_unit(symbol)
    if shown and stated and (shown.base, shown.power) == (stated.base, stated.power):
        return True
    # A symbol that starts or ends with a letter must not be part of a word, as x is of "max".
    pattern = re.escape(symbol)
    if symbol[0].isalpha():
        pattern = rf"(?<![^\W\d]){pattern}"
    if symbol[-1].isalpha():
        pattern = rf"{pattern}(?![^\W\d])"
    in_brackets = rf"[(\[].*{pattern}.*[)\]]"
    at_the_end = rf"(?<![\d ]) *{pattern} *$"
    if symbol == "%":  # a column headed 9% is not headed 9% (%)
        at_the_end = "% *$"
    return bool(re.search(f"{in_brackets}|{at_the_end}", label))
