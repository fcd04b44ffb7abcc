"""How the items of an ordered list are marked: 1., (a), i), A. and so on."""

from __future__ import annotations

from dataclasses import dataclass
from string import ascii_lowercase
from typing import Literal, assert_never

Numerals = Literal["decimal", "lower-alpha", "upper-alpha", "lower-roman", "upper-roman"]
"""The names are those of CSS."""

_ROMAN_DIGITS = {
    "m": 1000, "cm": 900, "d": 500, "cd": 400, "c": 100, "xc": 90, "l": 50, "xl": 40,
    "x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1,
}  # fmt: skip


@dataclass(frozen=True)
class ListStyle:
    """The numerals of a list, and what stands on either side of each."""

    numerals: Numerals = "decimal"
    before: str = ""
    after: str = "."

    def marker(self, number: int) -> str:
        return f"{self.before}{self.numeral(number)}{self.after}"

    def numeral(self, number: int) -> str:
        match self.numerals:
            case "decimal":
                return str(number)
            case "lower-alpha":
                return _letters(number)
            case "upper-alpha":
                return _letters(number).upper()
            case "lower-roman":
                return _roman(number)
            case "upper-roman":
                return _roman(number).upper()
            case _:
                assert_never(self.numerals)


def _letters(number: int) -> str:
    """Count as Word does, so that every format agrees: after z come aa, bb and cc."""
    rounds, position = divmod(number - 1, len(ascii_lowercase))
    return ascii_lowercase[position] * (rounds + 1)


def _roman(number: int) -> str:
    numeral = ""
    for digits, value in _ROMAN_DIGITS.items():
        count, number = divmod(number, value)
        numeral += digits * count
    return numeral
