"""Evaluates a syntax tree. The same code serves one number, a column, and 100,000 draws.

NumPy's broadcasting does that, given the shapes that ``Quantity`` describes. Each operation evaluates its operands,
matches their rows by key, takes its unit from ``unit_rules``, and refuses a result that is not finite, unless an empty
cell accounts for it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, assert_never

import numpy as np
from numpy.typing import NDArray

from reportgen.data.table import Quantity, Table
from reportgen.engine.formula import unit_rules
from reportgen.engine.formula.alignment import align_quantities, find_rows, first_keys, look_up_keys
from reportgen.engine.formula.by_year import function_over_years, rows_to_fill, spread_over, subscript_over_years
from reportgen.engine.formula.comparisons import compare, emptied, has_doubtful_order, year_spelt_otherwise
from reportgen.engine.formula.errors import DrawByDrawError, describe_rows_or_draws
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.row_by_row import work_row_by_row
from reportgen.engine.formula.row_queries import find_row_query
from reportgen.engine.formula.scopes import ParameterScope, Scope
from reportgen.engine.formula.summary_lookup import redirect_to_summaries
from reportgen.engine.formula.syntax import (
    COMPARISONS,
    Call,
    Constant,
    Expression,
    HeldValue,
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
from reportgen.finance.arrays import Flags
from reportgen.units import FLAG, NUMBER, Unit

Array = NDArray[Any]
_ARITHMETIC: dict[str, Callable[[Array, Array], Array]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
}
Warn = Callable[[str, str], None]
"""Takes a warning's cause and remedy."""


@dataclass(frozen=True)
class Evaluator:
    """Works out expressions, whose names mean what ``scope`` says."""

    scope: Scope
    needed: Array | bool = True
    """The rows and draws whose result matters: a branch of ``if`` that is not taken may divide by zero."""
    warn: Warn = lambda cause, remedy: None
    statistic: str = ""
    """The function that will take the rows of what is being worked out, if any."""

    @property
    def years(self) -> Quantity | None:
        return self.scope.years

    def content(self, expression: Expression) -> Quantity | Table:
        """Evaluate an expression, which may come to a value, a column or a whole table."""
        if query := find_row_query(expression, self.scope):
            return work_row_by_row(query, self)
        match expression:
            case Number(value, unit, _):
                return Quantity(np.asarray(value), unit)
            case Constant(constant, period):
                return replace(Quantity.of(np.asarray(constant)), period=period)
            case Name(name):
                return self.scope.lookup(name)
            case HeldValue(content, _, _):
                return content
            case Index():
                index = redirect_to_summaries(expression, self.content)
                return self._index(index.owner, index.key)
            case Negation(operand):
                quantity = self._numeric_quantity(operand)
                return replace(quantity, data=np.asarray(0.0 - quantity.data), label="")  # never -0.0
            case Operation(operator, _, _) if operator in COMPARISONS:
                return self._comparison(expression)
            case Operation():
                return self._arithmetic(expression)
            case Call():
                return self._call(expression)
            case _:
                assert_never(expression)

    def quantity(self, expression: Expression) -> Quantity:
        """Evaluate an expression to a value or a column. A table stands for its one numeric column."""
        content = self.content(expression)
        if isinstance(content, Table):
            return content.only_column()
        return content

    def condition(self, expression: Expression) -> Quantity:
        """Evaluate an expression that must come to true or false."""
        flags = self.quantity(expression)
        if flags.unit != FLAG:
            raise InputError(f"{unparse(expression)} is not a condition", "Compare it with something, as in x > 0.")
        return flags

    def expand(self, formula: str, parameters: Mapping[str, Quantity]) -> Quantity:
        """Evaluate the formula that defines a function."""
        scope = ParameterScope(parameters, self.scope)
        return Evaluator(scope, self.needed).quantity(parse(formula))

    def with_parameters(self, parameters: Mapping[str, Quantity]) -> Evaluator:
        """An evaluator for one row's formula, whose only names are these."""
        return Evaluator(ParameterScope(parameters, self.scope))

    def for_whole_columns(self) -> Evaluator:
        """An evaluator for columns of which any row may need every cell."""
        return replace(self, needed=bool(np.any(self.needed)))

    def check_comparison(self, operation: Operation, left: Quantity, right: Quantity) -> None:
        """Refuse to compare unlike things, and warn where the answer may not be what its author expects."""
        unit_rules.common_unit(_operand(operation.left, left), _operand(operation.right, right), "compared")
        if spellings := year_spelt_otherwise(left, right):
            cause = f"{unparse(operation)} takes {spellings[0]} and {spellings[1]} to be different years"
            self.warn(cause, "Spell the year in the same way on both sides.")
        elif has_doubtful_order(operation.operator, left, right):
            cause = f"{unparse(operation)} orders text by character code, and a spreadsheet may order it otherwise"
            self.warn(cause, "Name the values with = and or, or give each a rank in a table and compare the ranks.")
        self._warn_of_month_beside_day(operation, (operation.left, operation.right), (left, right))

    def _warn_of_month_beside_day(
        self, whole: Expression, parts: Sequence[Expression], dates: Sequence[Quantity]
    ) -> None:
        """Warn where one of two dates is a month, which stands for its first day, and the other is a day."""
        for part, month, days in zip(parts, dates, reversed(dates), strict=True):
            is_day = days.unit.kind == "date" and days.period == "day"
            if month.period != "month" or month.is_column or not is_day:
                continue
            # One day against a month that was worked out, such as the last of a series, is ordinary.
            if days.is_column or isinstance(part, Constant | Name):
                cause = f"{unparse(whole)} compares days with a month, which is taken as its first day"
                self.warn(cause, "Write the day that you mean, as year-month-day.")

    def refuse(self, wrong: Array, result: Quantity, cause: str, remedy: str) -> None:
        """Raise a fault if ``wrong`` holds for a row or draw that is needed. It names the row, or counts the draws."""
        # Inside a branch of if(), a column of another length has rows of which the condition says nothing.
        needed_rows = np.shape(self.needed)[-1:]
        if needed_rows in ((), (1,), wrong.shape[-1:]) or wrong.ndim == 0:
            wrong = wrong & self.needed
        if wrong.any():
            raise InputError(cause + describe_rows_or_draws(wrong, result.keys), remedy)

    def _numeric_quantity(self, expression: Expression) -> Quantity:
        """Evaluate an operand of arithmetic. True counts as 1 and false as 0; text and dates are faults."""
        quantity = self.quantity(expression)
        if quantity.unit == FLAG:
            return replace(quantity, data=quantity.data.astype(np.float64), unit=NUMBER)
        if not quantity.unit.numeric:
            cause = f"{unparse(expression)} is {quantity.unit}, where a number is needed"
            raise InputError(cause, "Check the name. For the time between dates, use years_between(start, end).")
        return quantity

    def _index(self, owner: Expression, key: Expression) -> Quantity | Table:
        """Evaluate ``owner[key]``: a case of a name, a member of a table, or some rows of a column."""
        subscript = key_text(key)
        if isinstance(owner, Name) and subscript is not None and self.scope.picks_case(owner.name, subscript):
            return self.scope.lookup(owner.name, subscript)

        content = self.content(owner)
        if isinstance(content, Table):
            if isinstance(key, Constant) and isinstance(key.value, str):
                return content.member(key.value)
            content = content.only_column()
        if not content.is_column and self.years is not None:
            content = spread_over(content, self.years)
        if not content.is_column:
            cause = f"{unparse(owner)} is a single value, so [{unparse(key)}] picks nothing"
            raise InputError(cause, 'Name a case in quotes, as in name["low"], or remove the subscript.')
        return self._pick_rows(content, subscript_over_years(content, self.quantity(key)))

    def _pick_rows(self, column: Quantity, subscript: Quantity) -> Quantity:
        """Take the rows that meet a condition, or the row for each of a column of keys, or the cell for one key."""
        if subscript.data.ndim == 2:  # each draw would pick different rows
            raise DrawByDrawError
        if not subscript.is_column:
            return column.take(int(find_rows(column, subscript.items())[0]))
        if subscript.unit == FLAG:
            column, flags = align_quantities([column, subscript])
            return column.take(flags.holds)
        may_lack = ~_needed_within(self.needed, subscript.present)
        return look_up_keys(column, subscript, np.asarray(np.atleast_2d(may_lack).all(axis=0)))

    def _arithmetic(self, operation: Operation) -> Quantity:
        operands = [self._numeric_quantity(operation.left), self._numeric_quantity(operation.right)]
        left, right = align_quantities(operands)
        if self.statistic and left.is_by_year and any(_is_longer(operand, left) for operand in operands):
            cause = f"{self.statistic}() takes only the scenario's years of {unparse(operation)}, whose table has more"
            self.warn(cause, "If you mean that, make it a calculation of its own. If not, name one year of the value.")
        unit = _arithmetic_unit(operation, left, right)
        if operation.operator in ("+", "-") and {left.unit.kind, right.unit.kind} == {"percent", "amount"}:
            cause = f"{unparse(operation)} joins what looks like a percentage to an amount {unit}"
            self.warn(cause, f"Check the formula. If both are amounts, give unit: {unit.symbol} to what lacks it.")
        with np.errstate(all="ignore"):
            data = _ARITHMETIC[operation.operator](left.data, right.data)
        result = _on_keys_of((left, right), data, unit)
        if operation.operator == "^":  # NumPy makes 1 of an empty cell to the power of 0, and of 1 to an empty power
            result = emptied(result, ~(left.present & right.present))
        if not np.isfinite(result.data).all():
            self._refuse_non_finite(operation, left, right, result)
        return result

    def _refuse_non_finite(self, operation: Operation, left: Quantity, right: Quantity, result: Quantity) -> None:
        """Raise a fault for a result that is infinite or undefined, unless it is so because a cell is empty."""
        if operation.operator == "/":
            by_zero = (right.data == 0) & left.present
            cause = f"division by zero: {unparse(operation.right)} is 0"
            self.refuse(by_zero, result, cause, "Correct it, or guard the division with if().")
        non_finite = ~np.isfinite(result.data) & left.present & right.present
        self.refuse(non_finite, result, f"{unparse(operation)} has no finite value", "Check the size and sign of each.")

    def _comparison(self, operation: Operation) -> Quantity:
        left, right = align_quantities([self.quantity(operation.left), self.quantity(operation.right)])
        self.check_comparison(operation, left, right)
        return _on_keys_of((left, right), compare(operation.operator, left, right).data, FLAG)

    def _call(self, call: Call) -> Quantity:
        function = self.scope.functions.get(call.function)
        if function is None:
            raise InputError(f"there is no function {call.function}", suggest(call.function, self.scope.functions))
        function.check_count(len(call.arguments))
        if function.name == "if":  # part of the language, since its arguments must not be evaluated beforehand
            return self._choose_branch(*call.arguments)

        within_call = self if function.by_row else replace(self, statistic=call.function)
        arguments = [within_call.quantity(argument) for argument in call.arguments]
        if function.name == "years_between":
            self._warn_of_month_beside_day(call, call.arguments, arguments)
        function = function_over_years(function, arguments)
        if keys := rows_to_fill(function, arguments, self.scope):
            arguments[0] = spread_over(arguments[0], keys)
        if function.pools:
            arguments = _in_common_unit(call.arguments, arguments)
        if function.by_row:
            arguments = align_quantities(arguments)
        with located(None, unparse(call)), np.errstate(all="ignore"):
            result = function.apply(arguments, self)
        if result.is_column and result.keys is None and function.by_row:
            result = _on_keys_of(arguments, result.data, result.unit)

        if result.unit.numeric and not np.isfinite(result.data).all():
            non_finite = ~np.isfinite(result.data)
            if function.runs_down:
                non_finite = np.isinf(result.data)
            if function.by_row:  # an empty cell rightly gives an empty cell
                for argument in arguments:
                    non_finite = non_finite & argument.present
            self.refuse(non_finite, result, f"{unparse(call)} has no finite value", "Check its arguments.")
        return result

    def _choose_branch(self, condition: Expression, then: Expression, otherwise: Expression) -> Quantity:
        """Evaluate ``if``. One flag takes one branch; a column or draws take both, each where it is needed."""
        flags = self.condition(condition)
        if flags.data.ndim == 0 and flags.present:
            branch = then if flags.data else otherwise
            return self.quantity(branch)
        if_true = replace(self, needed=_needed_within(self.needed, flags.holds)).quantity(then)
        if_false = replace(self, needed=_needed_within(self.needed, flags.present & ~flags.holds)).quantity(otherwise)
        flags, if_true, if_false = align_quantities([flags, if_true, if_false])
        unit = unit_rules.common_unit(_operand(then, if_true), _operand(otherwise, if_false), "alternatives")
        data = np.where(flags.holds, if_true.data, if_false.data)
        return emptied(_on_keys_of((flags, if_true, if_false), data, unit), ~flags.present)


def _is_longer(quantity: Quantity, column: Quantity) -> bool:
    return quantity.is_column and quantity.data.shape[-1] > column.data.shape[-1]


def _operand(expression: Expression, quantity: Quantity) -> Operand:
    """Describe an expression, and what it came to, for the unit rules."""
    number = stated_number(expression)
    if number and number.unit == NUMBER:
        return Operand(quantity.unit, unparse(expression), literal=number.value)
    return Operand(quantity.unit, unparse(expression))


def _on_keys_of(sources: Sequence[Quantity], data: Array, unit: Unit) -> Quantity:
    """Make a result that has the keys of the aligned quantities from which it was worked out."""
    return Quantity(np.asarray(data), unit, keys=first_keys(sources))


def _arithmetic_unit(operation: Operation, left: Quantity, right: Quantity) -> Unit:
    match operation.operator:
        case "+" | "-":
            left_operand = _operand(operation.left, left)
            right_operand = _operand(operation.right, right)
            return unit_rules.sum_unit(operation.operator, left_operand, right_operand)
        case "*":
            return unit_rules.product_unit(left.unit, right.unit)
        case "/":
            return unit_rules.quotient_unit(left.unit, right.unit)
        case "^":
            return unit_rules.power_unit(left.unit)
    raise AssertionError(f"{operation.operator} is not an arithmetic operator")


def _needed_within(needed: Array | bool, taken: Flags) -> Flags:
    """The rows and draws that need a branch: those that take it, of those that need the ``if`` itself."""
    try:
        return np.asarray(taken & needed)
    except ValueError:  # the outer condition is of another table's rows
        return taken


def _in_common_unit(expressions: Sequence[Expression], arguments: Sequence[Quantity]) -> list[Quantity]:
    """Check that the arguments of a function such as ``mean`` are alike, and give them all their common unit."""
    operands = [_operand(expression, argument) for expression, argument in zip(expressions, arguments, strict=True)]
    pool = operands[0]
    for operand in operands[1:]:
        unit = unit_rules.common_unit(pool, operand, "taken together")
        # The pool is a bare number, free to take another's unit, only while all that is in it is.
        literal = None if operand.literal is None else pool.literal
        pool = Operand(unit, pool.text, literal)
    return [replace(argument, unit=pool.unit) for argument in arguments]
