"""The two ways to define a function: in Python, or as a formula of its own."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

from numpy.typing import NDArray

from reportgen.data.table import Quantity
from reportgen.faults import InputError
from reportgen.units import LARGEST_BARE_RATE, PERCENT, Basis, Unit


class Caller(Protocol):
    """What the evaluator offers a function."""

    def expand(self, formula: str, parameters: Mapping[str, Quantity]) -> Quantity: ...

    def refuse(self, wrong: NDArray[Any], result: Quantity, cause: str, remedy: str) -> None: ...


class Requirement(NamedTuple):
    """A condition, as a formula of the parameters, that makes a call a fault."""

    unless: str
    cause: str
    remedy: str


@dataclass(frozen=True)
class Function:
    name: str
    parameters: tuple[str, ...]
    """As the reference shows them: ``[x]`` is optional, and ``…`` stands for any number more."""
    summary: str
    apply: Callable[[Sequence[Quantity], Caller], Quantity]
    formula: str | None = None
    """Its definition in the formula language, from which equations and workbooks spell it out."""
    aliases: tuple[str, ...] = ()
    by_row: bool = True
    """It gives one result a row, so its columns are first matched by key."""
    pools: bool = False
    """Its arguments are all of one kind and are taken together, as in ``mean``."""

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(self.parameters)})"

    def check_count(self, count: int) -> None:
        least = sum(parameter[0] not in "[…" for parameter in self.parameters)
        if count < least or (count > len(self.parameters) and "…" not in self.parameters):
            cause = f"{self.name} is given {count} argument{'s' * (count != 1)}"
            raise InputError(cause, f"Write {self.signature}. In YAML braces, a formula with a comma needs quotes.")


def computed(
    code: Callable[..., Quantity], *, aliases: tuple[str, ...] = (), by_row: bool = True, pools: bool = False
) -> Function:
    """A function from Python code that takes quantities. Its name, signature and docstring document it."""
    parameters: list[str] = []
    for name, parameter in inspect.signature(code).parameters.items():
        if parameter.kind is parameter.VAR_POSITIONAL:
            parameters += [name, "…"]
        else:
            parameters.append(name if parameter.default is parameter.empty else f"[{name}]")
    summary = (inspect.getdoc(code) or "").split("\n\n")[0].replace("\n", " ")
    return Function(
        code.__name__.strip("_"),
        tuple(parameters),
        summary,
        lambda arguments, _: code(*arguments),
        aliases=aliases,
        by_row=by_row and not pools,
        pools=pools,
    )


def defined(
    signature: str,
    formula: str,
    summary: str,
    *,
    unit: Unit | None = None,
    rates: Mapping[str, Basis | None] | None = None,
    requires: Sequence[Requirement] = (),
) -> Function:
    """A function such as ``real(rate, inflation)`` from its formula.

    ``rates`` names the parameters that must be rates or shares, each with the basis it must be on, if any.
    ``unit`` is the result's, where the formula does not settle it.
    """
    name, _, inside = signature.rstrip(")").partition("(")
    parameters = tuple(part.strip() for part in inside.split(","))

    def apply(arguments: Sequence[Quantity], caller: Caller) -> Quantity:
        values = dict(zip(parameters, arguments, strict=True))
        for parameter, basis in (rates or {}).items():
            values[parameter] = as_rate(values[parameter], parameter, basis)
        for requirement in requires:
            wrong = caller.expand(requirement.unless, values)
            caller.refuse(wrong.data, wrong, requirement.cause, requirement.remedy)
        result = caller.expand(formula, values)
        return replace(result, unit=unit.on(unit.basis or result.unit.basis) if unit else result.unit, label="")

    return Function(name, parameters, summary, apply, formula)


def as_rate(quantity: Quantity, name: str, basis: Basis | None = None) -> Quantity:
    """A quantity that must be a rate or a share. A plain number will do only where it cannot be a percentage."""
    unit = quantity.unit
    if basis in ("real", "nominal") and unit.basis in ("real", "nominal") and unit.basis != basis:
        raise InputError(f"{name} is already {unit.basis}", f"Give a {basis} rate, or correct its basis: key.")
    if unit.kind in ("percent", "factor") or (unit.kind == "number" and unit.inferred):
        return replace(quantity, unit=PERCENT.on(basis or unit.basis))
    if unit.kind != "number":
        raise InputError(f"{name} is {unit}, where a percentage is needed", "Check the order of the arguments.")
    if quantity.is_column:
        remedy = "In its data entry, set unit: percent if 4.5 means 4.5%, or unit: fraction if 0.045 does."
        raise InputError(f"{quantity.label or name} has no unit, and may be in percent or in fractions", remedy)
    if (abs(quantity.data) > LARGEST_BARE_RATE if basis else abs(quantity.data) >= 1).any():
        value = float(quantity.data.flat[0])
        remedy = f"Did you mean {value:g}%? If it comes from a table, set unit: percent in the data entry."
        raise InputError(f"{name} is {value:g}, which would be {value * 100:,.10g}%", remedy)
    return replace(quantity, unit=PERCENT.on(basis or unit.basis))


def numbers(quantity: Quantity) -> NDArray[Any]:
    """The data of an argument that must be numeric."""
    if quantity.unit.kind == "flag":
        return quantity.data.astype(float)
    if not quantity.unit.numeric:
        raise InputError(f"{quantity.label or 'an argument'} is {quantity.unit}, not a number", "Check the arguments.")
    return quantity.data
