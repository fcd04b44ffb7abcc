"""How cells look: number formats with units, and the few styles that the contents sheet explains."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from reportgen.data.table import Quantity
from reportgen.notation import NO_BREAK_SPACE, Notation, decimals_shown, heading_symbol
from reportgen.units import NUMBER, PERCENT, YEAR

_RULE = {"bottom": 1, "bottom_color": "#D9D9D9"}
_DATE_FORMATS = {"day": "d mmm yyyy", "year": "yyyy"}
_FACTOR_DECIMALS = 4
_LONGEST_SYMBOL = 8
_SAMPLE = 987
"""A number to print with a unit, so as to see on which side of it the locale puts the symbol."""
LOOKS: dict[str, dict[str, Any]] = {
    # Each differs by more than colour: a box, or a slant. All text has a contrast of at least 7 to 1.
    "input": {"font_color": "#0000C0", "bg_color": "#FFF7D6", "border": 1, "border_color": "#A6A6A6"},
    "formula": _RULE,
    "fixed": _RULE | {"italic": True, "bg_color": "#EDEDED"},
    "label": _RULE,
    "text": _RULE,
    "withheld": _RULE | {"font_color": "#801650", "bold": True},
}


def as_cell_shows(quantity: Quantity) -> Quantity:
    """A quantity in the unit that a cell can show: a number format scales a fraction to per cent, but not to bp."""
    unit = quantity.unit
    if unit.scale:
        places = decimals_shown(quantity) + unit.scale - PERCENT.scale
        return replace(quantity, unit=PERCENT.on(unit.basis), decimals=places)
    if unit.kind == "factor":
        places = _FACTOR_DECIMALS if quantity.decimals is None else quantity.decimals
        return replace(quantity, unit=NUMBER, decimals=places)
    return quantity


def unit_words(quantity: Quantity, notation: Notation) -> str:
    """What the Unit column says, such as ``%, real``."""
    unit = as_cell_shows(quantity).unit
    words = [heading_symbol(unit)]
    if unit.basis in ("real", "nominal"):
        words.append(notation.say(unit.basis))
    return ", ".join(filter(None, words))


def number_format(quantity: Quantity, notation: Notation, *, with_unit: bool, is_input: bool) -> str:
    """Excel's format code for a quantity, such as ``#,##0.00%``."""
    quantity = as_cell_shows(quantity)
    unit = quantity.unit
    if unit.kind == "date":
        return _DATE_FORMATS.get(quantity.period, "mmm yyyy")
    if unit.kind == "flag":  # LibreOffice would show a condition's stored value as 1 or 0
        return '"TRUE";"TRUE";"FALSE"'
    if not unit.numeric:
        return "General"
    if unit.symbol == YEAR.symbol:
        return "0"

    places = max(decimals_shown(quantity), 0)
    if is_input and with_unit and unit.kind != "amount":  # so that 5.25% typed over 5% does not read as 5%
        places = max(places, 2)
    digits = "#,##0"
    if places:
        digits += "." + "0" * places
    if unit.scale:
        return f"{digits}%"
    if not with_unit or str(_SAMPLE) in unit.symbol or len(unit.symbol) > _LONGEST_SYMBOL:
        return digits
    before, _, after = notation.number(_SAMPLE, unit, 0).partition(str(_SAMPLE))
    return _escape(before) + digits + _escape(after)


def _escape(text: str) -> str:
    """Text that a format code prints as it stands."""
    return "".join(f"\\{character}" for character in text if character.isprintable() or character == NO_BREAK_SPACE)
