"""The two ways to define a function, in Python or as a formula of its own, and the checks on its arguments."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

from numpy.typing import NDArray

from reportgen.data.table import Quantity
from reportgen.faults import InputError, plural
from reportgen.units import LARGEST_BARE_RATE, PERCENT, Basis, Unit


class Caller(Protocol):
    """What the evaluator offers a function."""

    @property
    def years(self) -> Quantity | None:
        """The keys of a value by year, if the scenario has years."""

    @property
    def warn(self) -> Callable[[str, str], None]:
        """Takes a warning's cause and remedy."""

    def expand(self, formula: str, parameters: Mapping[str, Quantity]) -> Quantity:
        """Evaluate a formula in which the only names are these parameters."""

    def refuse(self, wrong: NDArray[Any], result: Quantity, cause: str, remedy: str) -> None:
        """Raise a fault if ``wrong`` holds for a row or draw that is needed. The keys of ``result`` name the row."""


class Requirement(NamedTuple):
    """What a function requires of its arguments, and the fault to raise otherwise."""

    broken_if: str
    """The condition, as a formula of the parameters, that makes a call a fault."""
    cause: str
    remedy: str

    def check(self, arguments: Mapping[str, Quantity], caller: Caller) -> None:
        broken = caller.expand(self.broken_if, arguments)
        caller.refuse(broken.holds, broken, self.cause, self.remedy)

    def warn_if_broken(self, arguments: Mapping[str, Quantity], caller: Caller) -> None:
        try:
            self.check(arguments, caller)
        except InputError as error:
            for fault in error.faults:
                caller.warn(fault.cause, fault.remedy)


@dataclass(frozen=True)
class Function:
    """A function of the formula language."""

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
    runs_down: bool = False
    """It gives one result a row, from that row and those before it, as ``running_sum`` does."""
    optional_count: int = 0
    """How many of its arguments may be left out."""
    variadic: bool = False
    """Its last parameter may be given any number of times, which ``parameters`` shows with a further ``…``."""

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(self.parameters)})"

    def check_count(self, count: int) -> None:
        """Raise a fault if a call has too few arguments, or too many."""
        required = len(self.parameters) - self.optional_count
        if self.variadic:
            required -= 1  # the … is no parameter
        too_many = count > len(self.parameters) and not self.variadic
        if count < required or too_many:
            cause = f"{self.name} is given {count} {plural(count, 'argument')}"
            raise InputError(cause, f"Write {self.signature}. In YAML braces, a formula with a comma needs quotes.")


def function_from_code(
    code: Callable[..., Quantity], *, aliases: tuple[str, ...] = (), by_row: bool = True, pools: bool = False
) -> Function:
    """Make a function from Python code that takes quantities.

    Users see the code's name, less any underscore at either end, its parameters' names, and the first paragraph of its
    docstring.
    """
    parameters: list[str] = []
    optional_count = 0
    variadic = False
    for name, parameter in inspect.signature(code).parameters.items():
        if parameter.kind is parameter.VAR_POSITIONAL:
            parameters += [name, "…"]
            variadic = True
        elif parameter.default is parameter.empty:
            parameters.append(name)
        else:
            parameters.append(f"[{name}]")
            optional_count += 1
    docstring = inspect.getdoc(code) or ""
    first_paragraph = docstring.split("\n\n")[0]
    return Function(
        name=code.__name__.strip("_"),
        parameters=tuple(parameters),
        summary=first_paragraph.replace("\n", " "),
        apply=lambda arguments, _: code(*arguments),
        aliases=aliases,
        by_row=by_row and not pools,
        pools=pools,
        optional_count=optional_count,
        variadic=variadic,
    )


def function_from_formula(
    signature: str,
    formula: str,
    summary: str,
    *,
    unit: Unit | None = None,
    rates: Mapping[str, Basis | None] | None = None,
    requires: Sequence[Requirement] = (),
) -> Function:
    """Make a function such as ``real(rate, inflation)`` from its formula.

    ``rates`` names the parameters that must be rates or shares, each with the basis it must be on, if any.
    ``unit`` is the result's, where the formula does not settle it.
    """
    name, _, parameter_list = signature.rstrip(")").partition("(")
    parameters = tuple(parameter.strip() for parameter in parameter_list.split(","))
    rate_bases = rates or {}

    def apply(arguments: Sequence[Quantity], caller: Caller) -> Quantity:
        values = dict(zip(parameters, arguments, strict=True))
        for parameter, basis in rate_bases.items():
            values[parameter] = as_rate(values[parameter], parameter, basis)
        for requirement in requires:
            requirement.check(values, caller)
        result = caller.expand(formula, values)
        if unit is None:
            return replace(result, label="")
        return replace(result, unit=unit.on(unit.basis or result.unit.basis), label="")

    return Function(name=name, parameters=parameters, summary=summary, apply=apply, formula=formula)


def as_rate(quantity: Quantity, name: str, basis: Basis | None = None) -> Quantity:
    """Take a quantity as a rate or a share, on ``basis`` if one is given. A fault calls it ``name``.

    A plain number will do only where it cannot be a percentage that has lost its sign: 0.045 will, but not 4.5.
    """
    unit = quantity.unit
    if {basis, unit.basis} == {"real", "nominal"}:
        raise InputError(f"{name} is already {unit.basis}", f"Give a {basis} rate, or correct its basis: key.")
    if unit.kind not in ("percent", "factor", "number"):
        raise InputError(f"{name} is {unit}, where a percentage is needed", "Check the order of the arguments.")
    if unit.kind == "number" and not unit.inferred:
        _check_is_fraction(quantity, name, basis)
    return replace(quantity, unit=PERCENT.on(basis or unit.basis))


def _check_is_fraction(quantity: Quantity, name: str, basis: Basis | None) -> None:
    """Refuse a plain number that may have been meant as a percentage."""
    if quantity.is_column:
        remedy = "In its data entry, set unit: percent if 4.5 means 4.5%, or unit: fraction if 0.045 does."
        raise InputError(f"{quantity.label or name} has no unit, and may be in percent or in fractions", remedy)
    # With no basis it may be a share, such as gearing of 0.6, and so may be larger than any likely rate of return.
    size = abs(quantity.data)
    too_large = size > LARGEST_BARE_RATE if basis else size >= 1
    if too_large.any():
        value = float(quantity.data.flat[0])
        remedy = f"Did you mean {value:g}%? If it comes from a table, set unit: percent in the data entry."
        raise InputError(f"{name} is {value:g}, which would be {value * 100:,.10g}%", remedy)


def numeric_data(quantity: Quantity) -> NDArray[Any]:
    """The data of an argument that must be numeric. True counts as 1 and false as 0; text and dates are faults."""
    if quantity.unit.kind == "flag":
        return quantity.data.astype(float)
    if not quantity.unit.numeric:
        raise InputError(f"{quantity.label or 'an argument'} is {quantity.unit}, not a number", "Check the arguments.")
    return quantity.data
