"""How cells look: number formats with units, and the few styles that the contents sheet explains."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from reportgen.data.table import Quantity
from reportgen.notation import Notation, decimals_shown, heading_symbol
from reportgen.units import NUMBER, PERCENT, YEAR

_RULE = {"bottom": 1, "bottom_color": "#D9D9D9"}
_DATES = {"day": "d mmm yyyy", "year": "yyyy"}
_SAMPLE = 987
LOOKS: dict[str, dict[str, Any]] = {
    # Each differs by more than colour: a box, or a slant. All text has a contrast of at least 7 to 1.
    "input": {"font_color": "#0000C0", "bg_color": "#FFF7D6", "border": 1, "border_color": "#A6A6A6"},
    "formula": _RULE,
    "fixed": _RULE | {"italic": True, "bg_color": "#EDEDED"},
    "label": _RULE,
    "text": _RULE,
    "withheld": _RULE | {"font_color": "#801650", "bold": True},
}


def shown(quantity: Quantity) -> Quantity:
    """Rates are held as fractions, and a number format can scale them to per cent but not to basis points."""
    unit = quantity.unit
    if unit.kind == "factor" and not unit.scale:
        return replace(quantity, unit=NUMBER, decimals=4 if quantity.decimals is None else quantity.decimals)
    if not unit.scale:
        return quantity
    places = decimals_shown(quantity)
    return replace(quantity, unit=PERCENT.on(unit.basis), decimals=places + unit.scale - PERCENT.scale)


def unit_words(quantity: Quantity, notation: Notation) -> str:
    unit = shown(quantity).unit
    basis = notation.say(unit.basis) if unit.basis in ("real", "nominal") else ""
    return ", ".join(filter(None, [heading_symbol(unit), basis]))


def number_format(quantity: Quantity, notation: Notation, *, with_unit: bool, is_input: bool) -> str:
    quantity = shown(quantity)
    unit = quantity.unit
    if unit.kind == "date":
        return _DATES.get(quantity.period, "mmm yyyy")
    if not unit.numeric:  # LibreOffice would show a condition's stored value as 1 or 0
        return '"TRUE";"TRUE";"FALSE"' if unit.kind == "flag" else "General"
    if unit.symbol == YEAR.symbol:
        return "0"
    places = max(decimals_shown(quantity), 0)
    if is_input and with_unit and unit.kind != "amount":  # so that 5.25% typed over 5% does not read as 5%
        places = max(places, 2)
    digits = "#,##0" + "." * bool(places) + "0" * places
    if unit.scale:
        return f"{digits}%"
    if not with_unit or str(_SAMPLE) in unit.symbol or len(unit.symbol) > 8:
        return digits
    before, _, after = notation.number(_SAMPLE, unit, 0).partition(str(_SAMPLE))
    return _escaped(before) + digits + _escaped(after)


def _escaped(text: str) -> str:
    return "".join(f"\\{character}" for character in text if character.isprintable() or character == "\u00a0")
