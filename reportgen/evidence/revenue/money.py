"""The unit of money that a revenue model works in, and the multiple that it holds, such as the million in £m."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

from reportgen.data.shown_units import ShownUnit, parse_unit
from reportgen.engine.estimator import EvaluatedFormula
from reportgen.engine.formula.unit_rules import Operand, common_unit
from reportgen.faults import InputError
from reportgen.units import NUMBER, Unit

_MULTIPLES = {"k": 1e3, "000": 1e3, "thousand": 1e3, "m": 1e6, "mn": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9}
_SYMBOL_WITH_MULTIPLE = re.compile(
    r"(?P<symbol>.*?)\s*['’]?"
    # The multiple starts a word, as in £m and EUR million, or follows a currency code, as in EURm.
    r"(?:(?<![A-Za-z0-9])|(?<=[A-Z]{3})(?=[a-z]))"
    rf"(?P<multiple>(?i:{'|'.join(_MULTIPLES)}))s?"
)


class ScaledSymbol(NamedTuple):
    """A unit's symbol without its multiple, and that multiple."""

    symbol: str
    multiple: float = 1


def split_multiple(unit: Unit) -> ScaledSymbol:
    """Split a unit such as £m into £ and a million. A unit that is not an amount has no symbol, and a multiple of 1."""
    if unit.kind != "amount":
        return ScaledSymbol("")
    parts = _SYMBOL_WITH_MULTIPLE.fullmatch(unit.symbol)
    if parts is None:
        return ScaledSymbol(unit.symbol)
    return ScaledSymbol(parts["symbol"], _MULTIPLES[parts["multiple"].lower()])


def common_money_unit(amounts: Mapping[str, EvaluatedFormula]) -> Unit:
    """The unit that the amounts share. One with no unit is taken to be in that of the others; a clash is refused."""
    shared = Operand(NUMBER, "")
    for name, amount in amounts.items():
        unit = amount.quantity.unit.on(None)
        if unit.kind == "percent" and not unit.inferred:
            raise InputError(f"{name} is {unit}, where an amount of money is needed", f"Check {amount.text}.")
        if unit.kind == "amount":
            shared_unit = common_unit(shared, Operand(unit, name), "added")
            shared = Operand(shared_unit, name)
    return shared.unit


def check_shown_units(shown: Mapping[str, ShownUnit], shared: Unit) -> None:
    """Refuse amounts whose headings show different units, or another than the ``shared`` one that is stated."""
    units = {f"the heading {heading} shows": unit for heading, unit in shown.items()}
    if stated := parse_unit(shared.symbol):
        units["the other amounts are in"] = stated
    for (one, unit), (other, other_unit) in combinations(units.items(), 2):
        if not unit.agrees_with(other_unit):
            cause = f"{one} {unit.name} and {other} {other_unit.name}, so they cannot be added"
            raise InputError(
                cause, "Convert the column under derive:, as in {opex: opex / 1000}, or correct its heading."
            )
