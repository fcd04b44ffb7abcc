"""The unit of money that a revenue model works in, and the multiple that it holds, such as the million in £m."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import NamedTuple

from reportgen.data.shown_units import RATE, ShownUnit, parse_unit, unit_in_heading
from reportgen.data.table import Quantity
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


def unit_from_headings(shown: Iterable[ShownUnit]) -> Unit:
    """The unit of money that some headings agree on, or a plain number if they show none."""
    amounts = [unit for unit in shown if unit.base not in (RATE, "w", "wh") and "/" not in unit.base]
    if not amounts:
        return NUMBER
    fullest = max(amounts, key=lambda unit: bool(unit.base))
    return Unit("amount", fullest.name)


def multiple_of_count(count: Quantity, heading: str) -> float:
    """The multiple in a count's unit or, if it has none, in its heading: 1,000 for ``Customers (000s)``."""
    if count.unit.kind == "amount":
        return split_multiple(count.unit).multiple
    if shown := unit_in_heading(heading):
        return 10.0**shown.power if not shown.base else 1
    return split_multiple(Unit("amount", heading.rstrip(")]"))).multiple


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
