"""What a number measures. Rates and shares are always held as fractions: 4.48% is 0.0448."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

Kind = Literal["number", "percent", "factor", "amount", "text", "date", "flag"]
Basis = Literal["real", "nominal", "inflation"]
_SCALES = {"%": 2, "pp": 2, "bp": 4}
_KINDS_IN_WORDS = {"number": "a plain number", "percent": "a percentage", "flag": "true or false", "text": "text"}


@dataclass(frozen=True)
class Unit:
    """A kind of quantity, the symbol it prints with, and whether it is real or nominal.

    A ``factor`` is one plus or minus a rate. An ``amount`` has a unit of the user's own, such as ``£m`` or ``years``.
    """

    kind: Kind
    symbol: str = ""
    basis: Basis | None = None
    inferred: bool = field(default=False, compare=False)
    """A guess from arithmetic: a beta times a premium is a rate, but a beta times gearing is not."""

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "percent", "factor", "amount")

    @property
    def scale(self) -> int:
        """The power of ten from the number held to the number printed."""
        return _SCALES.get(self.symbol, 0)

    def on(self, basis: Basis | None) -> Unit:
        """The same unit on another basis."""
        return replace(self, basis=basis)

    def __str__(self) -> str:
        """What a message says after "is": ``a percentage``, or ``in £m``."""
        if self.kind == "amount":
            return f"in {self.symbol}"
        if self == MIXED:
            return "a list of inputs in different units"
        return _KINDS_IN_WORDS.get(self.kind, f"a {self.kind}")


NUMBER = Unit("number")
INFERRED_NUMBER = Unit("number", inferred=True)
PERCENT = Unit("percent", "%")
POINTS = Unit("percent", "pp")
BASIS_POINTS = Unit("percent", "bp")
YEAR = Unit("number", "year")
"""A calendar year or other whole-number label: it prints without a thousands separator."""
TEXT = Unit("text")
DATE = Unit("date")
FLAG = Unit("flag")
MIXED = Unit("text", "mixed")
"""A column in which each cell has a unit of its own. It is held as text, so no statistic can be taken of it."""

LARGEST_BARE_RATE = 0.25
"""A bare 0.5 is plausible as a share, but as a rate of return it is far likelier to be a slip for 0.5%."""

_NAMED = {
    "number": NUMBER,
    "percent": PERCENT,
    "%": PERCENT,
    "share": PERCENT,
    "fraction": PERCENT,
    "pp": POINTS,
    "bp": BASIS_POINTS,
    "year": YEAR,
    "text": TEXT,
    "date": DATE,
}


def unit_named(name: str) -> Unit:
    """The unit that a scenario's ``unit:`` names. Any other word is an amount in that unit."""
    return _NAMED.get(name.strip().casefold()) or Unit("amount", name.strip())
