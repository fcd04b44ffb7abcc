"""Makes one syntax tree from another, by replacing some of its parts."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence

from reportgen.engine.formula.syntax import (
    Call,
    Expression,
    HeldValue,
    Index,
    Name,
    Negation,
    Operation,
    children,
    parse,
)

_ZERO = parse("0")
"""Stands in for a name that is zero."""


def with_children(expression: Expression, parts: Sequence[Expression]) -> Expression:
    """The same expression, made of other parts. They stand in the order that ``children`` gives."""
    match expression:
        case Index():
            return Index(*parts)
        case Call(function, _):
            return Call(function, tuple(parts))
        case Negation():
            return Negation(*parts)
        case Operation(operator, _, _):
            return Operation(operator, *parts)
    return expression


def transform_tree(expression: Expression, change: Callable[[Expression], Expression]) -> Expression:
    """Apply ``change`` to every part of a tree, from the leaves up."""
    if not isinstance(expression, HeldValue):
        expression = with_children(expression, [transform_tree(child, change) for child in children(expression)])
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
