"""Evaluates a syntax tree. The same code serves one number, a column, and 100,000 draws."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from reportgen.data.table import Quantity, Table
from reportgen.engine.formula import unit_rules
from reportgen.engine.formula.alignment import aligned, rows_of
from reportgen.engine.formula.functions import Function
from reportgen.engine.formula.printer import written
from reportgen.engine.formula.syntax import (
    COMPARISONS,
    Call,
    Constant,
    Expression,
    Held,
    Index,
    Name,
    Negation,
    Number,
    Operation,
    key_text,
    parse,
    stated_number,
)
from reportgen.engine.formula.unit_rules import Operand
from reportgen.faults import InputError, located, suggest
from reportgen.units import FLAG, NUMBER, Unit

Array = NDArray[Any]
_ARITHMETIC: dict[str, Callable[[Array, Array], Array]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
}
_SAME_TO_15_DIGITS = 4e-15


class Scope(Protocol):
    """What the names in a formula mean."""

    @property
    def functions(self) -> Mapping[str, Function]: ...

    def lookup(self, name: str, case: str | None = None) -> Quantity | Table: ...

    def picks_case(self, name: str, subscript: str) -> bool:
        """Whether a subscript on this name picks a case, and not a column or a row."""


@dataclass(frozen=True)
class LocalScope:
    """Names that shadow those of an outer scope: a table's columns, or a function's parameters."""

    local: Table
    outer: Scope

    @property
    def functions(self) -> Mapping[str, Function]:
        return self.outer.functions

    def lookup(self, name: str, case: str | None = None) -> Quantity | Table:
        if self.local.find(name):
            return self.local.column(name)
        try:
            return self.outer.lookup(name, case)
        except UndefinedNameError as error:
            raise UndefinedNameError(name, [*self.local.columns, *error.known]) from None

    def picks_case(self, name: str, subscript: str) -> bool:
        return not self.local.find(name) and self.outer.picks_case(name, subscript)


class UndefinedNameError(InputError):
    def __init__(self, name: str, known: Sequence[str]) -> None:
        otherwise = "Define it under assumptions. If it is meant as text, put it in quotes or give unit: text."
        super().__init__(f"{name} is not defined", suggest(name, known, otherwise))
        self.known = known


@dataclass(frozen=True)
class Evaluator:
    scope: Scope
    needed: Array | bool = True
    """The rows and draws whose result matters: a branch of ``if`` that is not taken may divide by zero."""

    def content(self, expression: Expression) -> Quantity | Table:
        match expression:
            case Number(value, unit, _):
                return Quantity(np.asarray(value), unit)
            case Constant(constant):
                return Quantity.of(np.asarray(constant))
            case Name(name):
                return self.scope.lookup(name)
            case Held(content, _, _):
                return content
            case Index(owner, key):
                return self._index(owner, key)
            case Negation(operand):
                inner = self._numeric(operand)
                return replace(inner, data=np.asarray(0.0 - inner.data), label="")
            case Operation(sign, _, _) if sign in COMPARISONS:
                return self._comparison(expression)
            case Operation():
                return self._arithmetic(expression)
            case Call():
                return self._call(expression)

    def quantity(self, expression: Expression) -> Quantity:
        content = self.content(expression)
        return content.only_column() if isinstance(content, Table) else content

    def condition(self, expression: Expression) -> Quantity:
        flags = self.quantity(expression)
        if flags.unit != FLAG:
            raise InputError(f"{written(expression)} is not a condition", "Compare it with something, as in x > 0.")
        return flags

    def _numeric(self, expression: Expression) -> Quantity:
        quantity = self.quantity(expression)
        if quantity.unit == FLAG:
            return replace(quantity, data=quantity.data.astype(np.float64), unit=NUMBER)
        if not quantity.unit.numeric:
            cause = f"{written(expression)} is {quantity.unit}, where a number is needed"
            raise InputError(cause, "Check the name. For the time between dates, use years_between(start, end).")
        return quantity

    def _index(self, owner: Expression, key: Expression) -> Quantity | Table:
        literal = key_text(key)
        if isinstance(owner, Name) and literal is not None and self.scope.picks_case(owner.name, literal):
            return self.scope.lookup(owner.name, literal)
        content = self.content(owner)
        if isinstance(content, Table):
            if isinstance(key, Constant) and isinstance(key.value, str):
                return content.member(key.value)
            content = content.only_column()
        if not content.is_column:
            cause = f"{written(owner)} is a single value, so [{written(key)}] picks nothing"
            raise InputError(cause, 'Name a case in quotes, as in name["low"], or remove the subscript.')
        wanted = self.quantity(key)
        if wanted.unit == FLAG and wanted.is_column:
            return content.take(_same_in_every_draw(aligned([content, wanted])[1]))
        rows = rows_of(content, wanted.items())
        if wanted.is_column:
            return replace(content.take(rows), keys=wanted.keys)
        return content.take(int(rows[0]))

    def _arithmetic(self, expression: Operation) -> Quantity:
        left, right = aligned([self._numeric(expression.left), self._numeric(expression.right)])
        match expression.operator:
            case "+" | "-":
                terms = _term(expression.left, left), _term(expression.right, right)
                unit = unit_rules.sum_unit(expression.operator, *terms)
            case "*":
                unit = unit_rules.product_unit(left.unit, right.unit)
            case "/":
                unit = unit_rules.quotient_unit(left.unit, right.unit)
            case _:
                unit = unit_rules.power_unit(left.unit)
        with np.errstate(all="ignore"):
            result = _combined(_ARITHMETIC[expression.operator](left.data, right.data), unit, left, right)
        if not np.isfinite(result.data).all():
            if expression.operator == "/":
                cause = f"division by zero: {written(expression.right)} is 0"
                self.refuse(
                    (right.data == 0) & left.present, result, cause, "Correct it, or guard the division with if()."
                )
            broken = ~np.isfinite(result.data) & left.present & right.present
            self.refuse(
                broken, result, f"{written(expression)} has no finite value", "Check the size and sign of each."
            )
        return result

    def _comparison(self, expression: Operation) -> Quantity:
        left, right = aligned([self.quantity(expression.left), self.quantity(expression.right)])
        unit_rules.common_unit(_term(expression.left, left), _term(expression.right, right), "compared")
        ours, theirs = left.data, right.data
        if left.unit.kind == "text":  # a spreadsheet ignores letter case
            ours, theirs = (np.char.lower(side.astype(str)) for side in (ours, theirs))
        if left.unit.numeric:
            with np.errstate(over="ignore"):
                same = np.isclose(ours, theirs, rtol=_SAME_TO_15_DIGITS, atol=0)
        else:
            same = np.asarray(ours == theirs)
        sign = expression.operator
        if sign in ("=", "<>"):
            return _combined(same if sign == "=" else ~same, FLAG, left, right)
        beyond = (operator.lt if "<" in sign else operator.gt)(ours, theirs)
        return _combined(beyond | same if "=" in sign else beyond & ~same, FLAG, left, right)

    def _call(self, call: Call) -> Quantity:
        function = self.scope.functions.get(call.function)
        if function is None:
            raise InputError(f"there is no function {call.function}", suggest(call.function, self.scope.functions))
        function.check_count(len(call.arguments))
        if function.name == "if":
            return self._choice(*call.arguments)
        arguments = [self.quantity(argument) for argument in call.arguments]
        if function.pools:
            terms = [_term(*pair) for pair in zip(call.arguments, arguments, strict=True)]
            arguments = _pooled(terms, arguments)
        elif function.by_row:
            arguments = aligned(arguments)
        with located(None, written(call)), np.errstate(all="ignore"):
            result = function.apply(arguments, self)
        if result.is_column and result.keys is None and function.by_row:
            result = _combined(result.data, result.unit, *arguments)
        if result.unit.numeric and not np.isfinite(result.data).all():
            broken = ~np.isfinite(result.data)
            for argument in arguments if function.by_row else ():
                broken = broken & argument.present
            self.refuse(broken, result, f"{written(call)} has no finite value", "Check its arguments.")
        return result

    def _choice(self, test: Expression, then: Expression, otherwise: Expression) -> Quantity:
        flags = self.condition(test)
        if flags.data.ndim == 0:
            return self.quantity(then if flags.data else otherwise)
        yes = Evaluator(self.scope, flags.data).quantity(then)
        no = Evaluator(self.scope, ~flags.data).quantity(otherwise)
        flags, yes, no = aligned([flags, yes, no])
        unit = unit_rules.common_unit(_term(then, yes), _term(otherwise, no), "alternatives")
        return _combined(np.where(flags.data, yes.data, no.data), unit, flags, yes, no)

    def expand(self, formula: str, parameters: Mapping[str, Quantity]) -> Quantity:
        """Evaluate the formula that defines a function."""
        return replace(self, scope=_Parameters(parameters, self.scope)).quantity(parse(formula))

    def refuse(self, wrong: Array, result: Quantity, cause: str, remedy: str) -> None:
        """Raise a fault that names the first row, or counts the draws, for which ``wrong`` holds."""
        if np.shape(self.needed)[-1:] in ((), (1,), wrong.shape[-1:]) or wrong.ndim == 0:
            wrong = wrong & self.needed
        if wrong.any():
            raise InputError(cause + whereabouts(wrong, result.keys), remedy)


def whereabouts(wrong: Array, keys: Quantity | None) -> str:
    """Which rows or how many draws, as the end of a sentence."""
    if wrong.ndim == 2:
        return f" in {int(wrong.any(axis=1).sum()):,} of {len(wrong):,} draws"
    if wrong.ndim == 0 or keys is None or len(keys.data) != len(wrong):
        return ""
    first, others = keys.take(int(wrong.argmax())).item(), int(wrong.sum()) - 1
    name = f"{first:.15g}" if isinstance(first, float) else first
    return f" for {name}" + (f" and {others:,} more row{'s' * (others > 1)}" if others else "")


@dataclass(frozen=True)
class _Parameters:
    values: Mapping[str, Quantity]
    outer: Scope

    @property
    def functions(self) -> Mapping[str, Function]:
        return self.outer.functions

    def lookup(self, name: str, case: str | None = None) -> Quantity:
        return self.values[name]

    def picks_case(self, name: str, subscript: str) -> bool:
        return False


def _term(expression: Expression, quantity: Quantity) -> Operand:
    number = stated_number(expression)
    return Operand(quantity.unit, written(expression), number.value if number and number.unit == NUMBER else None)


def _combined(data: Array, unit: Unit, *sources: Quantity) -> Quantity:
    return Quantity(np.asarray(data), unit, keys=next((source.keys for source in sources if source.keys), None))


def _pooled(terms: Sequence[Operand], arguments: Sequence[Quantity]) -> list[Quantity]:
    """The arguments of a function such as ``mean``, checked to be alike and given their common unit."""
    common = terms[0]
    for term in terms[1:]:
        literal = common.literal if term.literal is not None else None
        common = Operand(unit_rules.common_unit(common, term, "taken together"), common.text, literal)
    return [replace(argument, unit=common.unit) for argument in arguments]


def _same_in_every_draw(flags: Quantity) -> Array:
    if flags.data.ndim == 2:
        raise DrawByDrawError
    return flags.data


class DrawByDrawError(Exception):
    """A step cannot take all draws at once, so the caller must pass them one at a time."""
