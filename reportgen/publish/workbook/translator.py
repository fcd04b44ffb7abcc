"""Turns a syntax tree into spreadsheet formulas, with the engine's answer beside every part."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from reportgen.data.table import Quantity
from reportgen.engine.formula.evaluator import Evaluator
from reportgen.engine.formula.syntax import (
    COMPARISONS,
    Call,
    Constant,
    Expression,
    Index,
    Name,
    Negation,
    Operation,
    key_text,
    parse,
    stated_number,
)
from reportgen.engine.results import WithheldError
from reportgen.faults import InputError
from reportgen.notation import exact_decimals
from reportgen.publish.workbook import functions, lookups, terms
from reportgen.publish.workbook.cells import (
    FIRST_DATE,
    CellRange,
    FixedStep,
    LiveValue,
    NoFormulaError,
    TableCells,
    spread,
)
from reportgen.publish.workbook.scope import CellScope
from reportgen.publish.workbook.terms import Term
from reportgen.units import FLAG, GUESSED_NUMBER, NUMBER

CONFIDENTIAL = "It is worked from a confidential input."
NO_FORMULA = "No spreadsheet formula gives it."
_QUOTABLE = re.compile(r"[\w ,&/'-]{0,100}")
# A part past these goes into a cell of its own, which leaves room for a guard that repeats it.
_ROOMY_LENGTH, _ROOMY_DEPTH = terms.MOST_CHARACTERS // 4, terms.MOST_LEVELS - 16


@dataclass(frozen=True)
class Translator:
    scope: CellScope
    host: CellRange
    """The cells whose formula this is."""
    root: Expression
    lifts: bool = True
    """Whether its numbers are the user's. Those that define a function or a model stay where they are."""
    _lifted: Counter[object] = field(default_factory=Counter)

    @property
    def subject(self) -> str:
        return self.scope.subject(self.host.label)

    def fill(self, places: int | None = None) -> None:
        """Give the host its formulas, rounded to ``places``, or else the reason why it holds values."""
        host, say = self.host, self.scope.model.say
        words, typed = self.scope.words(self.root), self.lifts and stated_number(self.root)
        host.words = host.words or (words if places is None else say("{1}, rounded", words))
        try:
            live = self._lift(self.root) if typed else self._translated(self.root)
            host.formulas = self._finished(_as_live(live).on(host.quantity.keys), places)
        except WithheldError:
            host.stops = [self.stop(self.root, CONFIDENTIAL)]
        except NoFormulaError as error:
            host.stops = [self.stop(self.root, *error.args)]
        except InputError:
            host.stops = [self.stop(self.root, NO_FORMULA)]

    def stop(self, expression: Expression, phrase: str, *fillers: object) -> FixedStep:
        return FixedStep(self.subject, self.scope.model.say(phrase, *fillers), self.scope.reads(expression))

    def content(self, expression: Expression) -> LiveValue | TableCells:
        """A call that has no formula becomes a value of its own, so that what surrounds it stays live."""
        try:
            return self._translated(expression)
        except NoFormulaError as error:
            if not isinstance(expression, Call):
                raise
            stop = self.stop(expression, *error.args)
            self.host.stops.append(stop)
            return replace(self._part(self.quantity(expression), expression), stops=[stop]).live()

    def live(self, expression: Expression) -> LiveValue:
        return _as_live(self.content(expression))

    def quantity(self, expression: Expression) -> Quantity:
        return Evaluator(self.scope, needed=False).quantity(expression)

    def operand(self, expression: Expression) -> LiveValue:
        """A part to calculate with, in cells of its own if it would make too long a formula."""
        live = self.live(expression)
        if live.strip is not None and live.quantity.unit.kind == "date" and (live.quantity.data < FIRST_DATE).any():
            raise NoFormulaError("It uses a date before March 1900, which Excel cannot.")
        sample = live.terms[:: max(len(live.terms) // 20, 1)]
        if any(term.length > _ROOMY_LENGTH or term.depth > _ROOMY_DEPTH for term in sample):
            return self.working(live, expression).live()
        return live

    def number(self, expression: Expression) -> LiveValue:
        """An operand with any condition as 1 or 0: functions pass over TRUE in a cell, where the engine counts it."""
        live = self.operand(expression)
        if (isinstance(expression, Operation) and expression.operator not in COMPARISONS) or live.quantity.unit != FLAG:
            return live
        counted = [terms.choice(term, terms.literal("1"), terms.literal("0")) for term in live.terms]
        quantity = replace(live.quantity, data=live.quantity.data.astype(float), unit=NUMBER, decimals=0)
        return LiveValue(counted, live.is_column, lambda: quantity)

    def working(self, live: LiveValue, expression: Expression) -> CellRange:
        """Cells that hold a part."""
        if live.strip is not None:
            return live.strip
        formulas, clearable = list(map(terms.unless_empty, live.terms)), any(term.gaps for term in live.terms)
        return replace(self._part(live.quantity, expression), formulas=formulas, clearable=clearable)

    def by_row(self, expression: Expression, build: Callable[..., Term], parts: Sequence[LiveValue]) -> LiveValue:
        evaluate = partial(self.quantity, expression)
        first = next((part for part in parts if part.is_column), None)
        if first is None:
            return LiveValue([build(*(part.terms[0] for part in parts))], False, evaluate)
        keys = first.quantity.keys
        columns = [part.on(keys).each(len(first.terms)) for part in parts]
        return LiveValue([build(*row) for row in zip(*columns, strict=True)], True, lambda: spread(evaluate(), keys))

    def spelled_out(self, call: Call, formula: str, parameters: Mapping[str, LiveValue]) -> LiveValue:
        """A call as the formula that defines it. The engine has checked the units already."""
        keys = next((live.quantity.keys for live in parameters.values() if live.is_column), None)
        plain = {name: _plain(live.on(keys)) for name, live in parameters.items()}
        inner = replace(self, scope=replace(self.scope, local=plain.get), lifts=False).live(parse(formula))
        return LiveValue(
            inner.terms, inner.is_column, lambda: spread(self.quantity(call), keys if inner.is_column else None)
        )

    def _translated(self, expression: Expression) -> LiveValue | TableCells:
        if number := stated_number(expression):
            stays = not self.lifts or number.value in (0, 1)
            return self._literal(expression, f"{number.value:.15g}") if stays else self._lift(expression)
        match expression:
            case Constant(bool(flag)):
                return self._literal(expression, str(flag).upper())
            case Constant(str(text)) if _QUOTABLE.fullmatch(text):
                return self._literal(expression, f'"{text}"')
            case Name(name):
                return self.scope.cells(name)
            case Index(Name(name), key) if (case := key_text(key)) and self.scope.picks_case(name, case):
                return self.scope.cells(name, case)
            case Index():
                return lookups.looked_up(self, expression)
            case Negation(operand):
                return self.by_row(expression, terms.negation, [self.operand(operand)])
            case Operation(sign, left, right):
                parts = [self.operand(left), self.operand(right)]
                if sign in COMPARISONS:
                    return self.by_row(expression, partial(_comparison, sign, parts[0].quantity.unit.kind), parts)
                return self.by_row(expression, partial(terms.operation, sign), parts)
            case Call():
                return functions.called(self, expression)
        return self._lift(expression)

    def _part(self, quantity: Quantity, expression: Expression) -> CellRange:
        return CellRange(quantity, self.subject, words=self.scope.words(expression), cases=[self.scope.case])

    def _literal(self, expression: Expression, text: str) -> LiveValue:
        return LiveValue([terms.literal(text)], False, partial(self.quantity, expression))

    def _lift(self, expression: Expression) -> LiveValue:
        """A constant as an input cell, so that none is buried in a formula."""
        quantity, model = self.quantity(expression), self.scope.model
        if number := stated_number(expression):
            quantity = replace(quantity, decimals=exact_decimals(number.value, number.unit, 10))
        self._lifted[expression] += 1
        key = (self.scope.owner, self.host.label, self.root, expression, self._lifted[expression])
        if key not in model.constants:
            model.constants[key] = CellRange(quantity, self.subject, "input", words=self.host.words, shared=True)
        if self.scope.owner in model.results.value_names:
            model.constants[key].cases.append(self.scope.case)
        return model.constants[key].live()

    def _finished(self, live: LiveValue, places: int | None) -> list[Term]:
        finished = list(live.each(len(self.host)))
        if places is not None and self.host.quantity.unit.numeric:
            digits = terms.literal(str(places + self.host.quantity.unit.scale))
            finished = [terms.call("ROUND", term, digits) for term in finished]
        # The engine refuses a single value that is empty, so only a column needs a guard.
        finished = list(map(terms.unless_empty if self.host.quantity.is_column else terms.present, finished))
        if any(term.length > terms.MOST_CHARACTERS or term.depth > terms.MOST_LEVELS for term in finished):
            raise NoFormulaError("Its formula is too long for Excel.")
        return finished


def _as_live(content: LiveValue | TableCells) -> LiveValue:
    return content.only_column() if isinstance(content, TableCells) else content


def _plain(live: LiveValue) -> LiveValue:
    def evaluate() -> Quantity:
        return replace(live.quantity, unit=GUESSED_NUMBER) if live.quantity.unit.numeric else live.quantity

    return replace(live, evaluate=evaluate)


def _comparison(sign: str, kind: str, left: Term, right: Term) -> Term:
    """An empty cell is neither equal to a number, nor more, nor less; a spreadsheet would take it for zero."""
    compared = terms.operation(sign, left, right)
    if kind == "text":
        return terms.present(compared)
    return terms.unless_empty(compared, terms.TRUE if sign == "<>" else terms.FALSE)
