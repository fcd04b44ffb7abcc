"""Makes one syntax tree from another, by replacing some of its parts."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping

from reportgen.engine.formula.syntax import Call, Expression, Index, Name, Negation, Operation, parse

_ZERO = parse("0")
"""Stands in for a name that is zero."""


def transform_tree(expression: Expression, change: Callable[[Expression], Expression]) -> Expression:
    """Apply ``change`` to every part of a tree, from the leaves up."""
    match expression:
        case Index(owner, key):
            expression = Index(transform_tree(owner, change), transform_tree(key, change))
        case Call(function, arguments):
            expression = Call(function, tuple(transform_tree(argument, change) for argument in arguments))
        case Negation(operand):
            expression = Negation(transform_tree(operand, change))
        case Operation(operator, left, right):
            expression = Operation(operator, transform_tree(left, change), transform_tree(right, change))
    return change(expression)


def substitute_names(expression: Expression, meanings: Mapping[str, Expression]) -> Expression:
    """Replace each name that is in ``meanings`` with the expression given for it."""

    def replace_name(part: Expression) -> Expression:
        if isinstance(part, Name):
            return meanings.get(part.name, part)
        return part

    return transform_tree(expression, replace_name)


def without_zeros(expression: Expression, zeros: Collection[str]) -> Expression:
    """The formula as a reader expects it when the names in ``zeros`` are zero: no ``+ 0``, no ``0 × gearing``."""

    def simplify(part: Expression) -> Expression:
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

    return transform_tree(expression, simplify)
