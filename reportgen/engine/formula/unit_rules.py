"""The unit of a sum, product, quotient or power, and the combinations that are mistakes.

A unit has a *kind*, and may have a *basis*: real, nominal, or inflation itself. An entry has a basis by its
``basis`` key or from its formula; only the entry named ``inflation`` has that basis unasked, so ``cpi: 3%`` has none.

Arithmetic knows four kinds.

- A *number* is plain, as a beta is.
- A *percentage* is a rate or a share, whether it prints in %, pp or bp.
- An *amount* has a unit of the user's own, such as £m.
- A *factor* is one plus or minus a percentage, such as ``1 + inflation`` or ``1 - gearing``. It scales other things.
  It is a kind of its own so that a basis survives Fisher's equation, and so that taking the one away gives a rate.

A unit is *inferred* where arithmetic can only guess it. A beta times a premium is a rate, but a beta times gearing is a
plain number, and both are a number times a percentage. So the product is an inferred percentage: it prints as one, but
gives way to any firm unit that it is added to. ``beta * premium + risk_free_rate`` is a percentage, and
``beta * gearing + debt_beta`` is a number, whereas ``beta + premium`` is refused, because both units are firm.

Kinds, with ``?`` for inferred; the first rule that fits applies. Either side may come first. The 1 is a typed
``1``, and not ``-1``. The rules for adding, but for the first three, also serve comparisons, the branches of ``if`` and
the arguments of ``mean``.

=======================================  ====================================================================
``1 ± percentage``                       factor
``factor - 1``, ``1 - factor``           percentage?
year - year                              number
anything ± a bare number as typed        its own unit; but ``rate + 2`` is refused, as a slip for 2%
two of one kind, added or subtracted     that kind; amounts must have one symbol, and % with bp gives %
inferred ± firm, other than a factor     the firm unit
percentage? ± number?                    percentage?
factor ± percentage                      factor
factor ± number                          number
amount ± number                          amount
any other sum                            refused
``factor * factor``, ``/`` and ``^``     factor
amount × or ÷ anything but an amount     amount
percentage × anything but an amount      percentage?
percentage ÷ a number or a factor        percentage?
any other product, quotient or power     number?
=======================================  ====================================================================

An entry whose whole formula is ``1 - percentage`` is a percentage?, and no longer a factor (``entry_rules``).

Bases, in a sum. A product of two factors follows the rules for adding. A quotient of
factors follows those for subtracting, and a power keeps its factor's basis.

=======================================  ====================================================================
real ± nominal                           refused in a sum: one has inflation in it and the other has not
real + inflation                         nominal
nominal - inflation                      real
real - real, nominal - nominal           none, since it is a premium; but amounts keep their basis
inflation + inflation                    inflation
anything else with inflation             none
real or nominal ± something with none    that basis
=======================================  ====================================================================

Otherwise a percentage or an amount keeps its basis when it is scaled by something that has none.

So with a real rate of 2% and inflation of 3%, ``(1 + rate) * (1 + inflation) - 1`` is a real factor times an inflation
factor, which is a nominal factor, less one: a nominal 5.06%. Adding a real 2% to that is refused, because the 7.06%
would be neither real nor nominal. Adding a premium, which has no basis, leaves it nominal.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from reportgen.faults import InputError
from reportgen.units import INFERRED_NUMBER, NUMBER, PERCENT, YEAR, Basis, Unit

_MIXED_BASES_REMEDY = (
    "Put both on one basis with real(rate, inflation) or nominal(rate, inflation), or correct a basis: key.\n"
    "For the inflation that two yields imply, use breakeven_inflation(nominal, real)."
)


class Operand(NamedTuple):
    """One side of an operation."""

    unit: Unit
    text: str
    """How a message refers to it."""
    literal: float | None = None
    """Its value, if it was typed as a bare number."""


def common_unit(left: Operand, right: Operand, verb: str) -> Unit:
    """The unit of two things that must be alike, to be added, compared or pooled.

    If they are not alike, the fault says that they cannot be ``verb``, which is a word such as ``added``.
    """
    if {left.unit.basis, right.unit.basis} == {"real", "nominal"}:
        cause = f"{left.text} is {left.unit.basis} and {right.text} is {right.unit.basis}, so they cannot be {verb}"
        raise InputError(cause, _MIXED_BASES_REMEDY)
    return _common_kind(left, right, verb).on(_common_basis(left.unit.basis, right.unit.basis))


def sum_unit(operator: str, left: Operand, right: Operand) -> Unit:
    """The unit of ``left + right`` or ``left - right``. It is a fault if the two are not alike."""
    unit = _unit_beside_one(operator, left, right)
    if unit is not None:
        return unit
    if operator == "+":
        unit = common_unit(left, right, "added")
        return unit.on(_basis_of_sum(left.unit.basis, right.unit.basis))
    unit = common_unit(left, right, "subtracted")
    if left.unit == right.unit == YEAR:
        return NUMBER
    if unit.kind == "amount" and left.unit.basis == right.unit.basis:
        return unit  # real revenue less real costs is real money, and no premium
    return unit.on(_basis_of_difference(left.unit.basis, right.unit.basis))


def product_unit(left: Unit, right: Unit) -> Unit:
    """The unit of ``left * right``. No product is refused."""
    if left.kind == right.kind == "factor":
        return Unit("factor", basis=_basis_of_sum(left.basis, right.basis))
    if left.kind == right.kind == "amount":
        return INFERRED_NUMBER
    if left.kind == "amount":
        return _scaled_amount(left, by=right)
    if right.kind == "amount":
        return _scaled_amount(right, by=left)
    if left.kind == right.kind == "percent":
        return Unit("percent", "%", _basis_of_product(left.basis, right.basis), inferred=True)
    if left.kind == "percent":
        return Unit("percent", left.symbol, left.basis, inferred=True)
    if right.kind == "percent":
        return Unit("percent", right.symbol, right.basis, inferred=True)
    return INFERRED_NUMBER


def quotient_unit(left: Unit, right: Unit) -> Unit:
    """The unit of ``left / right``. No quotient is refused."""
    if left.kind == right.kind == "factor":
        return Unit("factor", basis=_basis_of_difference(left.basis, right.basis))
    if left.kind == "amount" and right.kind != "amount":
        return _scaled_amount(left, by=right)
    if left.kind == "percent" and right.kind in ("number", "factor"):
        basis = None if right.basis else left.basis
        return replace(left, inferred=True, basis=basis)
    return INFERRED_NUMBER


def power_unit(base: Unit) -> Unit:
    """The unit of ``base ^ exponent``. A factor compounded over some years is still a factor."""
    return base if base.kind == "factor" else INFERRED_NUMBER


def _scaled_amount(amount: Unit, by: Unit) -> Unit:
    """Money times a rate is money, but on which basis depends on indexation that the formula does not show."""
    return amount.on(None) if by.basis else amount


def _unit_beside_one(operator: str, left: Operand, right: Operand) -> Unit | None:
    """One plus or minus a rate is a factor, and a factor less one is a rate again. Any other sum gives ``None``."""
    if left.literal == 1:
        other = right.unit
    elif right.literal == 1:
        other = left.unit
    else:
        return None
    if other.kind == "percent":
        symbol = "%" if operator == "-" else ""  # 1 - gearing prints as 40%, but 1 + inflation as 1.02
        return Unit("factor", symbol, other.basis)
    if other.kind == "factor" and operator == "-":
        return replace(PERCENT, basis=other.basis, inferred=True)
    return None


def _common_basis(left: Basis | None, right: Basis | None) -> Basis | None:
    """Real or nominal if either side is; inflation only if both are."""
    if left == right or left in ("real", "nominal"):
        return left
    if right in ("real", "nominal"):
        return right
    return None


def _basis_of_sum(left: Basis | None, right: Basis | None) -> Basis | None:
    if left == right:
        return left
    if {left, right} == {"real", "inflation"}:
        return "nominal"
    if "inflation" in (left, right):
        return None
    return left or right


def _basis_of_difference(left: Basis | None, right: Basis | None) -> Basis | None:
    if left == right:
        return None  # the gap between two rates on one basis is a premium, which is on neither
    if left == "nominal" and right == "inflation":
        return "real"
    if "inflation" in (left, right):
        return None
    return left or right


def _basis_of_product(left: Basis | None, right: Basis | None) -> Basis | None:
    """The basis of one percentage times another: a share of a real rate is real. Two bases that differ give none."""
    if left and right and left != right:
        return None
    return left or right


def _common_kind(left: Operand, right: Operand, verb: str) -> Unit:
    """The unit that two operands share, leaving their bases aside. It is a fault if there is none."""
    if left.literal is not None and right.literal is None and right.unit.numeric:
        _check_literal(left.literal, left.text, beside=right)
        return right.unit
    if right.literal is not None and left.literal is None and left.unit.numeric:
        _check_literal(right.literal, right.text, beside=left)
        return left.unit

    unit = _unit_of_one_kind(left.unit, right.unit)
    if unit is None and left.unit.numeric and right.unit.numeric:
        unit = _prevailing_unit(left.unit, right.unit) or _prevailing_unit(right.unit, left.unit)
    if unit is not None:
        return unit

    cause = f"{left.text} is {left.unit} and {right.text} is {right.unit}, so they cannot be {verb}"
    if {left.unit.kind, right.unit.kind} == {"number", "percent"}:
        raise InputError(cause, "Write a percentage with its % sign; for a data column, set unit: percent or fraction.")
    raise InputError(cause, "Check the formula, and the unit: of each.")


def _check_literal(value: float, text: str, beside: Operand) -> None:
    """Refuse a bare number beyond ±1 beside a firm percentage: its % sign has surely been left off."""
    if beside.unit.kind == "percent" and not beside.unit.inferred and abs(value) > 1:
        cause = f"{beside.text} is a percentage, and {text} would be {value * 100:,.10g}%"
        raise InputError(cause, f"Did you mean {text}%?")


def _unit_of_one_kind(left: Unit, right: Unit) -> Unit | None:
    """The unit shared by two of one kind. It is ``None`` for two kinds, or for amounts with different symbols."""
    if left.kind != right.kind:
        return None
    if left.symbol == right.symbol:
        symbol = left.symbol
    elif left.kind == "amount":
        return None
    elif left.kind == "percent":
        symbol = "%"
    else:
        symbol = ""
    return Unit(left.kind, symbol, inferred=left.inferred and right.inferred)


def _prevailing_unit(unit: Unit, other: Unit) -> Unit | None:
    """The unit of a sum of unlike things, where ``other`` is loose enough to allow one; otherwise ``None``.

    It is loose if it is a factor, or is only inferred, or is a plain number beside an amount.
    """
    if other.kind == "factor":
        if unit.kind == "number":
            return unit
        if unit.kind == "percent":
            return other  # 1 + rate + premium is still a factor
        return None
    if other.inferred:
        if not unit.inferred and unit.kind != "factor":
            return unit
        if unit.inferred and unit.kind == "percent":
            return unit
    if unit.kind == "amount" and other.kind == "number":
        return unit
    return None
