"""Writes a syntax tree out again: as a formula, or as a Calculation column has it."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import assert_never

from reportgen.engine.formula.syntax import (
    PRECEDENCE,
    Call,
    Constant,
    Expression,
    HeldValue,
    Index,
    Name,
    Negation,
    Number,
    Operation,
)

PRINTED_SIGNS = {"*": "×", "-": "−", "<=": "≤", ">=": "≥", "<>": "≠"}
_TIGHTEST = max(PRECEDENCE.values()) + 1
"""The precedence of a subscript and of a leading minus sign, which bind more tightly than any operator."""


@dataclass(frozen=True)
class FormulaPrinter:
    """Writes formulas, with only the brackets that their meaning needs."""

    signs: Mapping[str, str] = field(default_factory=dict)
    """Replacements for operators."""
    special: Callable[[Expression], str | None] = lambda _: None
    """The text of a part, such as a row letter for a name; ``None`` leaves it to the printer."""

    def write(self, expression: Expression) -> str:
        text = self.special(expression)
        if text is not None:
            return text
        match expression:
            case Number(_, _, text) | Name(text) | HeldValue(_, _, text):
                return text
            case Constant(datetime.date() as day, "month"):
                return f"{day:%Y-%m}"
            case Constant(value):
                return f'"{value}"' if isinstance(value, str) else str(value).lower()
            case Index(owner, Constant(str(key))) if key.isidentifier():
                return f"{self._write_operand(owner, _TIGHTEST)}.{key}"
            case Index(owner, key):
                return f"{self._write_operand(owner, _TIGHTEST)}[{self.write(key)}]"
            case Call(function, arguments):
                return f"{function}({', '.join(map(self.write, arguments))})"
            case Negation(operand):
                return self.signs.get("-", "-") + self._write_operand(operand, _TIGHTEST)
            case Operation(operator, left, right):
                precedence = PRECEDENCE[operator]
                left_text = self._write_operand(left, precedence)
                right_text = self._write_operand(right, precedence + 1)  # a - (b - c) keeps its brackets
                return f"{left_text} {self.signs.get(operator, operator)} {right_text}"
            case _:
                assert_never(expression)

    def _write_operand(self, expression: Expression, precedence: int) -> str:
        """Write an operand, in brackets if it binds less tightly than ``precedence``."""
        text = self.write(expression)
        if isinstance(expression, Operation) and PRECEDENCE[expression.operator] < precedence:
            return f"({text})"
        if isinstance(expression, Negation) and precedence >= PRECEDENCE["^"]:
            return f"({text})"  # a reader would take -a ^ b for -(a ^ b)
        return text


unparse = FormulaPrinter().write
"""Write a formula as a user would type it."""
