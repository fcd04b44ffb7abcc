"""The formula language: text to a syntax tree. Precedence is a spreadsheet's, and nothing is handed to ``eval``.

From the loosest to the tightest, it is ``or``; ``and``; comparisons; ``+`` and ``-``; ``*`` and ``/``; ``^``; a leading
sign; and subscripts. Every operator works from the left. So, as in Excel, ``2 ^ 3 ^ 2`` is 64 and ``-2 ^ 2`` is 4.
"""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal, DecimalException
from functools import lru_cache
from typing import TypeAlias

from reportgen import limits
from reportgen.data.table import Period, Quantity
from reportgen.engine.formula.labels import labels_in, read_label
from reportgen.engine.formula.tokens import FormulaToken, refuse_misreadings, tokenise
from reportgen.faults import InputError
from reportgen.units import BASIS_POINTS, NUMBER, PERCENT, POINTS, Unit


@dataclass(frozen=True)
class Number:
    """A number in a formula. ``4.48%`` has that text, and the value 0.0448."""

    value: float
    unit: Unit
    text: str


@dataclass(frozen=True)
class Constant:
    """Text in quotes, ``true`` or ``false``, or a date."""

    value: str | bool | datetime.date
    period: Period = "day"
    """What a date stands for. A month is held as its first day."""


@dataclass(frozen=True)
class Name:
    """The name of a value, a table or a column."""

    name: str


@dataclass(frozen=True)
class Index:
    """``owner["key"]`` or ``owner.key``: a case of a value, a column of a table, or a cell of a column."""

    owner: Expression
    key: Expression


@dataclass(frozen=True)
class Call:
    """A call of a function, whose name is in lower case. ``a and b`` and ``a or b`` are parsed as calls too."""

    function: str
    arguments: tuple[Expression, ...]


@dataclass(frozen=True)
class Negation:
    """A leading minus sign."""

    operand: Expression


@dataclass(frozen=True)
class Operation:
    """Arithmetic on two operands, or a comparison of them."""

    operator: str
    left: Expression
    right: Expression


@dataclass(frozen=True, eq=False)
class HeldValue:
    """A value already worked out, such as a cell that a template's loop has reached. The parser never makes one."""

    content: Quantity
    origin: Expression
    """The table that it came from."""
    text: str


Expression: TypeAlias = Number | Constant | HeldValue | Name | Index | Call | Negation | Operation

COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
PRECEDENCE = {"or": 1, "and": 2, **dict.fromkeys(COMPARISONS, 3), "+": 4, "-": 4, "*": 5, "/": 5, "^": 6}
_SUFFIX_UNITS = {"": NUMBER, "%": PERCENT, "bp": BASIS_POINTS, "bps": BASIS_POINTS, "pp": POINTS}
_TRUTH_VALUES = {"true": True, "false": False}
_TOO_LARGE_REMEDY = "Split it into several named calculations."


@lru_cache(maxsize=4096)
def parse(formula: str) -> Expression:
    """Parse a formula, which may start with ``=``. One that is malformed, too long or too deep is a fault."""
    limits.at_most(len(formula), limits.FORMULA_CHARACTERS, "characters in a formula", _TOO_LARGE_REMEDY)
    text = formula.strip().removeprefix("=").strip()
    if not read_label(text):
        refuse_misreadings(text)
    is_marked_as_sum = text != formula.strip() and read_label(text) and not re.fullmatch(r"\d{4}-\d\d-\d\d", text)
    labels = {} if is_marked_as_sum else labels_in(text)
    expression = _Parser(text, labels).read_formula()
    _check_depth(_depth(expression))
    return expression


def children(expression: Expression) -> tuple[Expression, ...]:
    """The parts that an expression is directly made of."""
    match expression:
        case Index(left, right) | Operation(_, left, right):
            return left, right
        case Call(_, arguments):
            return arguments
        case Negation(operand) | HeldValue(_, operand, _):
            return (operand,)
    return ()


def walk(expression: Expression) -> Iterator[Expression]:
    """Yield an expression and every part of it, each before its own parts, from left to right."""
    yield expression
    for child in children(expression):
        yield from walk(child)


def names_in(expression: Expression) -> list[str]:
    """The names that an expression uses, each once, from left to right."""
    names = [part.name for part in walk(expression) if isinstance(part, Name)]
    return list(dict.fromkeys(names))


def stated_number(expression: Expression) -> Number | None:
    """The number that a formula consists of, with its sign, if that is all there is to it."""
    if isinstance(expression, Number):
        return expression
    if isinstance(expression, Negation) and isinstance(expression.operand, Number):
        number = expression.operand
        return Number(0.0 - number.value, number.unit, f"-{number.text}")
    return None


def key_text(expression: Expression) -> str | None:
    """The case or column that a literal subscript names: ``["low"]``, or ``[2004]``. Any other gives ``None``."""
    if isinstance(expression, Constant) and isinstance(expression.value, str):
        return expression.value
    if isinstance(expression, Number):
        return expression.text
    return None


def _depth(expression: Expression) -> int:
    """Count a tree's levels. It does not recurse, since a long sum is too deep for that and has yet to be refused."""
    depth = 0
    level = [expression]
    while level:
        depth += 1
        level = [child for part in level for child in children(part)]
    return depth


def _check_depth(depth: int) -> None:
    limits.at_most(depth, limits.FORMULA_DEPTH, "levels in a formula", _TOO_LARGE_REMEDY)


class _Parser:
    """Reads one formula, by precedence climbing."""

    def __init__(self, text: str, labels: Mapping[int, str]) -> None:
        self._text = text
        self._tokens = list(tokenise(text, labels))[::-1]
        """The tokens still to be read, with the next one last."""
        self._nesting = 0

    def read_formula(self) -> Expression:
        expression = self._read_expression()
        if self._tokens[-1].kind != "end":
            raise self._unexpected_token(self._tokens[-1], wanted="an operator such as *")
        return expression

    def _read_expression(self, floor: int = 0) -> Expression:
        """Read operands for as long as the operators between them have a precedence above ``floor``.

        In ``1 + 2 * 3 - 4``, the right side of ``+`` is read with the floor at ``+``, so it takes in ``2 * 3`` and
        leaves ``- 4`` to the caller.
        """
        self._nesting += 1
        _check_depth(self._nesting)
        left = self._read_signed_operand()
        last_compared: Expression | None = None
        while True:
            operator = self._tokens[-1].text.lower()
            if PRECEDENCE.get(operator, 0) <= floor:
                break
            self._tokens.pop()
            right = self._read_expression(floor=PRECEDENCE[operator])
            if operator in ("and", "or"):
                left = Call(operator, (left, right))
            elif operator in COMPARISONS and last_compared is not None:  # a chain, such as low <= best <= high
                left = Call("and", (left, Operation(operator, last_compared, right)))
            else:
                left = Operation(operator, left, right)
            last_compared = right if operator in COMPARISONS else None
        self._nesting -= 1
        return left

    def _read_signed_operand(self) -> Expression:
        negative = False
        while self._tokens[-1].text in ("+", "-"):
            if self._tokens.pop().text == "-":
                negative = not negative
        operand = self._read_subscripts(self._read_atom())
        return Negation(operand) if negative else operand

    def _read_subscripts(self, owner: Expression) -> Expression:
        while True:
            if self._accept("["):
                owner = Index(owner, self._read_expression())
                self._expect_closing("]")
            elif self._accept("."):
                token = self._tokens.pop()
                if token.kind != "name":
                    raise self._unexpected_token(token, wanted="a column's name")
                owner = Index(owner, Constant(token.text))
            else:
                return owner

    def _read_atom(self) -> Expression:
        """Read a number, a date, text, a call, a name, or an expression in brackets."""
        token = self._tokens.pop()
        match token.kind:
            case "number":
                return _parse_number(token)
            case "label" if label := read_label(token.text):
                return Constant(label.value, label.period)
            case "date":
                return _parse_date(token.text)
            case "text":
                return Constant(token.text[1:-1])
            case "name":
                word = token.text.lower()
                if self._accept("("):
                    return Call(word, self._read_arguments())
                if word in _TRUTH_VALUES:
                    return Constant(_TRUTH_VALUES[word])
                return Name(token.text.strip("`"))
            case "sign" if token.text == "(":
                expression = self._read_expression()
                self._expect_closing(")")
                return expression
        raise self._unexpected_token(token, wanted="a number or a name")

    def _read_arguments(self) -> tuple[Expression, ...]:
        if self._accept(")"):
            return ()
        arguments = [self._read_expression()]
        while self._accept(","):
            arguments.append(self._read_expression())
        self._expect_closing(")")
        return tuple(arguments)

    def _accept(self, sign: str) -> bool:
        """Pass over the next token if it is this sign, and say whether it was."""
        if self._tokens[-1].text != sign:
            return False
        self._tokens.pop()
        return True

    def _expect_closing(self, bracket: str) -> None:
        if not self._accept(bracket):
            raise self._unexpected_token(self._tokens[-1], wanted=f"a closing {bracket}")

    def _unexpected_token(self, token: FormulaToken, wanted: str) -> InputError:
        instead = "ends" if token.kind == "end" else f"has {token.text}"
        remedy = "Check its brackets and operators. If it is meant as text, give the entry unit: text."
        return InputError(f"the formula {self._text} {instead} where {wanted} should be", remedy)


def _parse_number(token: FormulaToken) -> Number:
    unit = _SUFFIX_UNITS[token.suffix]
    try:
        value = float(Decimal(token.text).scaleb(-unit.scale))  # in decimal, so that 4.48% is exactly 0.0448
    except DecimalException:
        value = math.inf
    if math.isinf(value):
        raise InputError(f"{token.text} is too large a number", "Check its exponent.")
    return Number(value, unit, token.text + unit.symbol)


def _parse_date(text: str) -> Constant:
    try:
        return Constant(datetime.date.fromisoformat(text))
    except ValueError:
        raise InputError(f"{text} is not a date", "Write it as year-month-day, such as 2003-04-30.") from None
