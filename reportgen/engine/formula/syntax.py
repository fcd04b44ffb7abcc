"""The formula language: text to a syntax tree. Precedence is a spreadsheet's, and nothing is handed to ``eval``."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal, DecimalException
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from reportgen import limits
from reportgen.data.table import Quantity
from reportgen.faults import InputError
from reportgen.units import BASIS_POINTS, NUMBER, PERCENT, POINTS, Unit


@dataclass(frozen=True)
class Number:
    value: float
    unit: Unit
    text: str


@dataclass(frozen=True)
class Constant:
    value: str | bool | datetime.date


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Index:
    """``owner["key"]`` or ``owner.key``: a case of a value, a column of a table, or a cell of a column."""

    owner: Expression
    key: Expression


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple[Expression, ...]


@dataclass(frozen=True)
class Negation:
    operand: Expression


@dataclass(frozen=True)
class Operation:
    operator: str
    left: Expression
    right: Expression


@dataclass(frozen=True, eq=False)
class Held:
    """A value already worked out, such as a cell that a template's loop has reached. The parser never makes one."""

    content: Quantity
    origin: Expression
    """The table that it came from."""
    text: str


Expression: TypeAlias = Number | Constant | Held | Name | Index | Call | Negation | Operation

COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
PRECEDENCE = {"or": 1, "and": 2, **dict.fromkeys(COMPARISONS, 3), "+": 4, "-": 4, "*": 5, "/": 5, "^": 6}
_SPELLINGS = {"==": "=", "!=": "<>", "≠": "<>", "≤": "<=", "≥": ">=", "**": "^", "×": "*", "÷": "/", "−": "-", "–": "-"}
_SUFFIXES = {"": NUMBER, "%": PERCENT, "bp": BASIS_POINTS, "bps": BASIS_POINTS, "pp": POINTS}
_TOKEN = re.compile(
    r"""\s*(?:
      (?P<date>\d{4}-\d\d-\d\d(?!\d))
    | (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)(?:\s*(?P<suffix>%|bps?\b|pp\b))?
    | (?P<name>[^\W\d]\w*)
    | (?P<text>"[^"]*"|'[^']*'|“[^”]*”|‘[^’]*’)
    | (?P<sign>\*\*|[<>=!]=|<>|[-+*/^()\[\].,<>=≠≤≥×÷−–])
    )""",
    re.VERBOSE,
)


class _Token(NamedTuple):
    kind: str
    text: str
    suffix: str = ""


@lru_cache(maxsize=4096)
def parse(formula: str) -> Expression:
    limits.at_most(len(formula), limits.FORMULA_CHARACTERS, "characters in a formula", _SPLIT_IT)
    text = formula.strip().removeprefix("=").strip()
    _refuse_misreadings(text)
    expression = _Parser(text).formula()
    limits.at_most(_depth(expression), limits.FORMULA_DEPTH, "levels in a formula", _SPLIT_IT)
    return expression


def children(expression: Expression) -> tuple[Expression, ...]:
    match expression:
        case Index(left, right) | Operation(_, left, right):
            return left, right
        case Call(_, arguments):
            return arguments
        case Negation(operand) | Held(_, operand, _):
            return (operand,)
    return ()


def walk(expression: Expression) -> Iterator[Expression]:
    yield expression
    for child in children(expression):
        yield from walk(child)


def names_in(expression: Expression) -> list[str]:
    return list(dict.fromkeys(part.name for part in walk(expression) if isinstance(part, Name)))


def stated_number(expression: Expression) -> Number | None:
    """The number that a formula consists of, if that is all there is to it."""
    if isinstance(expression, Negation) and isinstance(number := expression.operand, Number):
        return Number(0.0 - number.value, number.unit, f"-{number.text}")
    return expression if isinstance(expression, Number) else None


def key_text(expression: Expression) -> str | None:
    """The case or column that a literal subscript names: ``["low"]``, or ``[2004]``."""
    if isinstance(expression, Constant) and isinstance(expression.value, str):
        return expression.value
    return expression.text if isinstance(expression, Number) else None


_SPLIT_IT = "Split it into several named calculations."
_STRAYS = {
    ";": "Separate arguments with commas.",
    ":": "There are no cell ranges: name a column, as in mean(comparators.beta).",
}
_MISREADINGS = (
    (r"[-−]?\d[\d.]*(,\d+)+(\.\d+)?\s*(%|bp)?", "has a comma", "Use a decimal point and no separators: 4.48% or 1234."),
    (r"\d\d?([/.-])\d\d?\1\d{4}", "looks like a date", "Write dates as year-month-day, such as 2003-04-30."),
    (r"\(\d[\d.]*\s*%?\)", "could be an accountant's negative", "Write it with a minus sign, or without brackets."),
    (r"[\d.]+%?\s*–\s*[\d.]+%?", "looks like a range", "Give one value a case, as {low: 5%, high: 7%}."),
    (r"[£$€]\s*\d.*", "starts with a currency sign", "Write the number alone, and give unit: £m or the like."),
)


def _refuse_misreadings(text: str) -> None:
    for pattern, cause, remedy in _MISREADINGS if len(text) < 60 else ():
        if re.fullmatch(pattern, text):
            raise InputError(f"{text} {cause}", remedy)


def _depth(expression: Expression) -> int:
    level, depth = [expression], 0
    while level:
        level, depth = [child for part in level for child in children(part)], depth + 1
    return depth


def _tokens(text: str) -> Iterator[_Token]:
    position = 0
    while position < len(text):
        if not (match := _TOKEN.match(text, position)):
            stray = text[position:].lstrip()[0]
            remedy = _STRAYS.get(stray, "Remove it, or close the quotes it opens.")
            raise InputError(f"the formula {text} has a stray {stray}", remedy)
        kind = next(kind for kind in ("date", "number", "name", "text", "sign") if match[kind])
        yield _Token(kind, _SPELLINGS.get(match[kind], match[kind]), match["suffix"] or "")
        position = match.end()
    yield _Token("end", "")


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._ahead = list(_tokens(text))[::-1]
        self._nesting = 0

    def formula(self) -> Expression:
        expression = self._operation(0)
        self._expect("")
        return expression

    def _take(self, text: str) -> bool:
        if self._ahead[-1].text != text:
            return False
        self._ahead.pop()
        return True

    def _expect(self, text: str) -> None:
        if not self._take(text):
            raise self._unexpected(self._ahead[-1], f"a closing {text}" if text else "an operator such as *")

    def _unexpected(self, token: _Token, wanted: str) -> InputError:
        found = "ends" if token.kind == "end" else f"has {token.text}"
        remedy = "Check its brackets and operators. If it is meant as text, give the entry unit: text."
        return InputError(f"the formula {self._text} {found} where {wanted} should be", remedy)

    def _operation(self, floor: int) -> Expression:
        self._nesting += 1
        limits.at_most(self._nesting, limits.FORMULA_DEPTH, "levels in a formula", _SPLIT_IT)
        left = self._signed()
        compared: Expression | None = None
        while PRECEDENCE.get(operator := self._ahead[-1].text.lower(), 0) > floor:
            self._ahead.pop()
            right = self._operation(PRECEDENCE[operator])
            if operator in ("and", "or"):
                left = Call(operator, (left, right))
            elif operator in COMPARISONS and compared is not None:  # low <= best <= high
                left = Call("and", (left, Operation(operator, compared, right)))
            else:
                left = Operation(operator, left, right)
            compared = right if operator in COMPARISONS else None
        self._nesting -= 1
        return left

    def _signed(self) -> Expression:
        negative = False
        while self._ahead[-1].text in ("+", "-"):
            negative ^= self._ahead.pop().text == "-"
        operand = self._indexed(self._atom())
        return Negation(operand) if negative else operand

    def _indexed(self, owner: Expression) -> Expression:
        while True:
            if self._take("["):
                owner = Index(owner, self._operation(0))
                self._expect("]")
            elif self._take("."):
                if (token := self._ahead.pop()).kind != "name":
                    raise self._unexpected(token, "a column's name")
                owner = Index(owner, Constant(token.text))
            else:
                return owner

    def _atom(self) -> Expression:
        token = self._ahead.pop()
        match token.kind:
            case "number":
                return _number(token)
            case "date":
                return _date(token.text)
            case "text":
                return Constant(token.text[1:-1])
            case "name" if self._take("("):
                return Call(token.text.lower(), self._arguments())
            case "name":
                flags = {"true": True, "false": False}
                return Constant(flags[token.text.lower()]) if token.text.lower() in flags else Name(token.text)
        if token.text != "(":
            raise self._unexpected(token, "a number or a name")
        inner = self._operation(0)
        self._expect(")")
        return inner

    def _arguments(self) -> tuple[Expression, ...]:
        if self._take(")"):
            return ()
        arguments = [self._operation(0)]
        while self._take(","):
            arguments.append(self._operation(0))
        self._expect(")")
        return tuple(arguments)


def _number(token: _Token) -> Number:
    unit = _SUFFIXES[token.suffix]
    try:
        value = float(Decimal(token.text).scaleb(-unit.scale))  # in decimal, so that 4.48% is exactly 0.0448
    except DecimalException:
        value = math.inf
    if math.isinf(value):
        raise InputError(f"{token.text} is too large a number", "Check its exponent.")
    return Number(value, unit, token.text + unit.symbol)


def _date(text: str) -> Constant:
    try:
        return Constant(datetime.date.fromisoformat(text))
    except ValueError:
        raise InputError(f"{text} is not a date", "Write it as year-month-day, such as 2003-04-30.") from None
