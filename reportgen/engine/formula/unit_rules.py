"""The unit of a sum, product or quotient, and the combinations that are mistakes."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from reportgen.faults import InputError
from reportgen.units import GUESSED_NUMBER, NUMBER, PERCENT, YEAR, Basis, Unit


class Operand(NamedTuple):
    """One side of an operation."""

    unit: Unit
    text: str
    """How a message refers to it."""
    literal: float | None = None
    """Its value, if it was typed as a bare number."""


_MIXED_BASES = (
    "Put both on one basis with real(rate, inflation) or nominal(rate, inflation), or correct a basis: key.\n"
    "For the inflation that two yields imply, use breakeven_inflation(nominal, real)."
)


def common_unit(left: Operand, right: Operand, verb: str) -> Unit:
    """The unit of two things that must be alike, to be added, compared or pooled."""
    if {left.unit.basis, right.unit.basis} == {"real", "nominal"}:
        cause = f"{left.text} is {left.unit.basis} and {right.text} is {right.unit.basis}, so they cannot be {verb}"
        raise InputError(cause, _MIXED_BASES)
    bases = [basis for basis in (left.unit.basis, right.unit.basis) if basis]
    basis = next((basis for basis in bases if basis != "inflation"), bases[0] if len(bases) == 2 else None)
    return _common_kind(left, right, verb).on(basis)


def sum_unit(operator: str, left: Operand, right: Operand) -> Unit:
    if (around_one := _around_one(operator, left, right)) is not None:
        return around_one
    unit = common_unit(left, right, "added" if operator == "+" else "subtracted")
    if operator == "-" and left.unit == right.unit == YEAR:
        return NUMBER
    return unit.on(_shifted_basis(operator == "+", left.unit.basis, right.unit.basis, unit.kind == "amount"))


def product_unit(left: Unit, right: Unit) -> Unit:
    if left.kind == right.kind == "factor":
        return Unit("factor", basis=_shifted_basis(True, left.basis, right.basis, False) if left != right else None)
    amounts = [unit for unit in (left, right) if unit.kind == "amount"]
    if amounts:
        # Money times a rate is money, but on which basis depends on indexation that the formula does not show.
        other = right if left.kind == "amount" else left
        return GUESSED_NUMBER if len(amounts) == 2 else amounts[0].on(None) if other.basis else amounts[0]
    rates = [unit for unit in (left, right) if unit.kind == "percent"]
    if not rates:
        return GUESSED_NUMBER
    bases = {unit.basis for unit in rates} - {None}
    symbol = rates[0].symbol if len(rates) == 1 else "%"
    return Unit("percent", symbol, bases.pop() if len(bases) == 1 else None, inferred=True)


def quotient_unit(left: Unit, right: Unit) -> Unit:
    if left.kind == right.kind == "factor":
        return Unit("factor", basis=_shifted_basis(False, left.basis, right.basis, False))
    if left.kind == "amount" and right.kind != "amount":
        return left.on(None) if right.basis else left
    if left.kind == "percent" and right.kind in ("number", "factor"):
        return replace(left, inferred=True, basis=None if right.basis else left.basis)
    return GUESSED_NUMBER


def power_unit(base: Unit) -> Unit:
    return base if base.kind == "factor" else GUESSED_NUMBER


def _around_one(operator: str, left: Operand, right: Operand) -> Unit | None:
    """One plus or minus a rate is a factor, and a factor less one is a rate again."""
    if 1 not in (left.literal, right.literal):
        return None
    other = right.unit if left.literal == 1 else left.unit
    if other.kind == "percent":
        return Unit("factor", "%" if operator == "-" else "", other.basis)
    if other.kind == "factor" and operator == "-":
        return replace(PERCENT, basis=other.basis, inferred=True)
    return None


def _shifted_basis(adding: bool, left: Basis | None, right: Basis | None, money: bool) -> Basis | None:
    """Inflation turns real into nominal and back; the gap between two rates on one basis is a premium, on neither."""
    if adding and {left, right} == {"real", "inflation"}:
        return "nominal"
    if not adding and (left, right) == ("nominal", "inflation"):
        return "real"
    if not adding and left == right and not money:
        return None
    if "inflation" in (left, right):
        return "inflation" if left == right else None
    return left or right


def _common_kind(left: Operand, right: Operand, verb: str) -> Unit:
    for term, other in ((left, right), (right, left)):
        if term.literal is not None and other.unit.numeric and other.literal is None:
            if other.unit.kind == "percent" and not other.unit.inferred and abs(term.literal) > 1:
                cause = f"{other.text} is a percentage, and {term.text} would be {term.literal * 100:,.10g}%"
                raise InputError(cause, f"Did you mean {term.text}%?")
            return other.unit
    ours, theirs = left.unit, right.unit
    if ours.kind == theirs.kind and (ours.kind != "amount" or ours.symbol == theirs.symbol):
        symbol = ours.symbol if ours.symbol == theirs.symbol else "%" if ours.kind == "percent" else ""
        return Unit(ours.kind, symbol, inferred=ours.inferred and theirs.inferred)
    if ours.numeric and theirs.numeric and (settled := _settled(ours, theirs) or _settled(theirs, ours)):
        return settled
    cause = f"{left.text} is {ours} and {right.text} is {theirs}, so they cannot be {verb}"
    if {ours.kind, theirs.kind} == {"number", "percent"}:
        raise InputError(cause, "Write a percentage with its % sign; for a data column, set unit: percent or fraction.")
    raise InputError(cause, "Check the formula, and the unit: of each.")


def _settled(firm: Unit, loose: Unit) -> Unit | None:
    """The unit of a sum whose one side is only a guess, or is a plain number beside an amount."""
    if loose.kind == "factor" or (loose.inferred and not firm.inferred and firm.kind != "factor"):
        return firm if loose.kind != "factor" or firm.kind == "number" else loose if firm.kind == "percent" else None
    if firm.kind == "percent" and firm.inferred and loose.inferred:
        return firm
    return firm if firm.kind == "amount" and loose.kind == "number" else None
