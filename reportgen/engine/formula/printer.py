"""A syntax tree written out again: as a formula, or as a Calculation column has it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from reportgen.engine.formula.syntax import (
    PRECEDENCE,
    Call,
    Constant,
    Expression,
    Held,
    Index,
    Name,
    Negation,
    Number,
    Operation,
    parse,
)

_ZERO = parse("0")
PRINTED_SIGNS = {"*": "×", "-": "−", "<=": "≤", ">=": "≥", "<>": "≠"}


@dataclass(frozen=True)
class FormulaPrinter:
    signs: Mapping[str, str] = field(default_factory=dict)
    """Replacements for operators."""
    special: Callable[[Expression], str | None] = lambda _: None
    """The text of a part, such as a row letter for a name; ``None`` leaves it to the writer."""

    def write(self, expression: Expression) -> str:
        if (text := self.special(expression)) is not None:
            return text
        match expression:
            case Number(_, _, text) | Name(text) | Held(_, _, text):
                return text
            case Constant(value):
                return f'"{value}"' if isinstance(value, str) else str(value).lower()
            case Index(owner, Constant(str(key))) if key.isidentifier():
                return f"{self._bracketed(owner, 9)}.{key}"
            case Index(owner, key):
                return f"{self._bracketed(owner, 9)}[{self.write(key)}]"
            case Call(function, arguments):
                return f"{function}({', '.join(map(self.write, arguments))})"
            case Negation(operand):
                return self.signs.get("-", "-") + self._bracketed(operand, 9)
            case Operation(operator, left, right):
                level = PRECEDENCE[operator]
                sign = self.signs.get(operator, operator)
                return f"{self._bracketed(left, level)} {sign} {self._bracketed(right, level + 1)}"

    def _bracketed(self, expression: Expression, level: int) -> str:
        text = self.write(expression)
        loose = isinstance(expression, Operation) and PRECEDENCE[expression.operator] < level
        return f"({text})" if loose or (isinstance(expression, Negation) and level >= PRECEDENCE["^"]) else text


written = FormulaPrinter().write


def transformed(expression: Expression, change: Callable[[Expression], Expression]) -> Expression:
    """The tree with ``change`` applied to every part, from the leaves up."""
    match expression:
        case Index(owner, key):
            expression = Index(transformed(owner, change), transformed(key, change))
        case Call(function, arguments):
            expression = Call(function, tuple(transformed(argument, change) for argument in arguments))
        case Negation(operand):
            expression = Negation(transformed(operand, change))
        case Operation(operator, left, right):
            expression = Operation(operator, transformed(left, change), transformed(right, change))
    return change(expression)


def substituted(expression: Expression, meanings: Mapping[str, Expression]) -> Expression:
    return transformed(expression, lambda part: meanings.get(part.name, part) if isinstance(part, Name) else part)


def without_zeros(expression: Expression, zeros: Collection[str]) -> Expression:
    """The formula as a reader expects it when the names in ``zeros`` are zero: no ``+ 0``, no ``0 × gearing``."""

    def simplified(part: Expression) -> Expression:
        match part:
            case Name(name) if name in zeros:
                return _ZERO
            case Operation("+" | "-", left, right) if right is _ZERO:
                return left
            case Operation("+", left, right) if left is _ZERO:
                return right
            case Operation("*", left, right) if left is _ZERO or right is _ZERO:
                return _ZERO
        return part

    return transformed(expression, simplified)
