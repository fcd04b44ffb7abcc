"""Turns a syntax tree into spreadsheet formulas, with the engine's answer beside every part.

For ``cost_of_debt: risk_free_rate + 1.5%``, the name becomes a reference to its cell, and 1.5% is lifted into an input
cell of its own, so the formula is ``=Assumptions!C5+Constants!C4``. What has no formula is held as a value, with a
``FixedStep`` that says why. Calls are translated in ``functions``, subscripts in ``lookups``, and filters on the row's
own values in ``row_queries``; ``formulas.make_translator`` joins them.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.formula.alignment import align_quantities
from reportgen.engine.formula.comparisons import EQUALITIES, compare, has_doubtful_order
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.evaluator import Evaluator
from reportgen.engine.formula.row_queries import RowQuery, find_row_query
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
from reportgen.faults import InputError
from reportgen.finance.rounding import to_significant_digits
from reportgen.notation import exact_decimals
from reportgen.publish.workbook import terms
from reportgen.publish.workbook.cells import FIRST_DATE, CellRange, FixedStep, NoFormulaError, Term
from reportgen.publish.workbook.live_values import LiveValue, TableCells, shared_keys, spread_quantity
from reportgen.publish.workbook.scope import CellScope, ConstantId
from reportgen.units import FLAG, NUMBER

CONFIDENTIAL = "It is worked from a confidential input."
NO_FORMULA = "No spreadsheet formula gives it."
TEXT_ORDER = "It orders text, which a spreadsheet may put in another order."
_LAST_DIGIT = "It compares numbers that differ only in their fifteenth digit."
_QUOTABLE = re.compile(r"[\w ,&/'-]{0,100}")
# A part past these goes into a cell of its own, which leaves room for a guard that repeats it.
_LONGEST_PART = terms.MOST_CHARACTERS // 4
_DEEPEST_PART = terms.MOST_LEVELS - 16
_ROWS_SAMPLED = 20


@dataclass(frozen=True)
class Translator:
    """Translates one formula for the cells that are to hold it.

    Four methods translate a part, each adding a step to the last. ``content`` may give a table; ``value`` takes a
    table's one column; ``operand`` moves a long part into cells of its own; ``number`` turns a condition into 1 or 0.
    """

    scope: CellScope
    target: CellRange
    """The cells whose formula this is."""
    formula: Expression
    translate_call: Callable[[Translator, Call], LiveValue]
    translate_subscript: Callable[[Translator, Index], LiveValue | TableCells]
    translate_row_query: Callable[[Translator, RowQuery], LiveValue]
    lifts_constants: bool = True
    """Whether its numbers are the user's, and become inputs. Those that define a function or a model stay put."""
    years_wanted: Sequence[int] | None = None
    """For a value by year, the positions of the years that this formula gives. A column need have no others."""
    working_words: str = ""
    """What its working cells are said to hold, in place of their own formulas in words."""
    _times_lifted: Counter[Expression] = field(default_factory=Counter)

    @property
    def subject(self) -> str:
        return self.scope.subject(self.target.label)

    def fill(self, places: int | None = None) -> None:
        """Give the target its formulas, rounded to ``places``, or else the reason why it holds values."""
        target = self.target
        if not target.words:
            target.words = self.scope.words(self.formula)
            if places is not None:
                target.words = self.scope.model.say("{1}, rounded", target.words)
        try:
            target.formulas = self._cell_formulas(places)
        except WithheldError:
            target.fixed_steps = [self.fixed_step(self.formula, CONFIDENTIAL)]
        except NoFormulaError as error:
            target.fixed_steps = [self.fixed_step(self.formula, *error.args)]
        except InputError:
            target.fixed_steps = [self.fixed_step(self.formula, NO_FORMULA)]

    def fixed_step(self, expression: Expression, phrase: str, *fillers: object) -> FixedStep:
        """The record that a part does not recalculate, for the reason in ``phrase``."""
        reason = self.scope.model.say(phrase, *fillers)
        return FixedStep(self.subject, reason, self.scope.entries_read(expression))

    def note_fixed_step(self, expression: Expression, phrase: str, *fillers: object) -> None:
        """Record on the target that a part of its formula does not recalculate."""
        self.target.fixed_steps.append(self.fixed_step(expression, phrase, *fillers))

    def quantity(self, expression: Expression) -> Quantity:
        """The engine's answer for a part."""
        return Evaluator(self.scope, needed=False).quantity(expression)

    def content(self, expression: Expression) -> LiveValue | TableCells:
        """Translate a part. A call or a comparison with no formula is held as values, so that the rest stays live."""
        try:
            return self._translate(expression)
        except NoFormulaError as error:
            is_comparison = isinstance(expression, Operation) and expression.operator in COMPARISONS
            if not isinstance(expression, Call) and not is_comparison:
                raise
            step = self.fixed_step(expression, *error.args)
            self.target.fixed_steps.append(step)
            cells = self._new_cells(self.quantity(expression), expression)
            cells.fixed_steps.append(step)
            return LiveValue.of(cells)

    def value(self, expression: Expression) -> LiveValue:
        """As ``content``, but a table stands for its one numeric column."""
        return _as_value(self.content(expression))

    def operand(self, expression: Expression) -> LiveValue:
        """A part to calculate with, in cells of its own if it would make too long a formula."""
        live = self.value(expression)
        if live.cells is not None and _has_early_date(live.quantity):
            raise NoFormulaError("It uses a date before March 1900, which Excel cannot.")
        stride = max(len(live.terms) // _ROWS_SAMPLED, 1)
        sample = live.terms[::stride]
        if any(term.length > _LONGEST_PART or term.depth > _DEEPEST_PART for term in sample):
            return LiveValue.of(self.in_cells(live, expression))
        return live

    def number(self, expression: Expression) -> LiveValue:
        """As ``operand``, but a condition becomes 1 or 0, since Excel's SUM would skip a cell that holds TRUE."""
        live = self.operand(expression)
        is_arithmetic = isinstance(expression, Operation) and expression.operator not in COMPARISONS
        if is_arithmetic or live.quantity.unit != FLAG:
            return live
        ones_and_zeros = [terms.choice(term, terms.literal("1"), terms.literal("0")) for term in live.terms]
        quantity = replace(live.quantity, data=live.quantity.data.astype(float), unit=NUMBER, decimals=0)
        return LiveValue(ones_and_zeros, live.is_column, lambda: quantity)

    def in_cells(self, live: LiveValue, expression: Expression) -> CellRange:
        """Cells that hold a part: those that it refers to, or else new ones, which go on a sheet of workings."""
        if live.cells is not None:
            return live.cells
        cells = self._new_cells(live.quantity, expression)
        cells.formulas = [terms.unless_empty(term) for term in live.terms]
        cells.clearable = any(term.empty_when for term in live.terms)
        return cells

    def one_cell(self, term: Term) -> Term:
        """A cell picked out of a column. With years, it is pinned, so that one formula serves a whole row."""
        if self.scope.years is not None and self.target.quantity.is_column:
            return term.pinned()
        return term

    def by_row(self, expression: Expression, build: Callable[..., Term], parts: Sequence[LiveValue]) -> LiveValue:
        """Apply ``build`` to the parts' terms: once, or for each row if any part is a column."""
        evaluate = partial(self.quantity, expression)
        first_column = next((part for part in parts if part.is_column), None)
        if first_column is None:
            arguments = [part.terms[0] for part in parts]
            return LiveValue.single(build(*arguments), evaluate)
        keys = shared_keys(parts)
        count = len(first_column.terms) if keys is None else len(keys.data)
        columns = [part.on_rows(keys).row_terms(count) for part in parts]
        row_terms = [build(*arguments) for arguments in zip(*columns, strict=True)]
        return LiveValue.column(row_terms, lambda: spread_quantity(evaluate(), keys))

    def expand_call(self, call: Call, definition: str, parameters: Mapping[str, LiveValue]) -> LiveValue:
        """Translate a call as the formula that defines its function."""
        keys = shared_keys(parameters.values())
        arguments = {name: live.on_rows(keys).without_unit() for name, live in parameters.items()}
        inner_scope = replace(self.scope, local=arguments.get, row_table=None, own_cells=None)
        inner = replace(self, scope=inner_scope, lifts_constants=False)
        expanded = inner.value(parse(definition))
        if not expanded.is_column:
            return LiveValue.single(expanded.terms[0], partial(self.quantity, call))
        return LiveValue.column(expanded.terms, lambda: spread_quantity(self.quantity(call), keys))

    def _cell_formulas(self, places: int | None) -> list[Term]:
        """The whole formula for each of the target's cells, rounded, guarded and held to Excel's limits."""
        quantity = self.target.quantity
        if self.lifts_constants and stated_number(self.formula):
            live = self._lift_constant(self.formula)  # even 0 or 1, since it is the entry's only input
        else:
            live = _as_value(self._translate(self.formula))
        if self.years_wanted is None:
            formulas = list(live.on_rows(quantity.keys).row_terms(len(self.target)))
        else:
            assert quantity.keys is not None
            formulas = list(live.spread_over(quantity.keys.take(np.array(self.years_wanted))).terms)
        if places is not None and quantity.unit.numeric:
            formulas = [terms.rounded(term, places, quantity.unit) for term in formulas]
        if quantity.is_column and self.years_wanted is None:
            formulas = [terms.unless_empty(term) for term in formulas]
        else:  # the engine refuses a value that is empty, so it needs no guard
            formulas = [term.never_empty() for term in formulas]
        if any(term.length > terms.MOST_CHARACTERS or term.depth > terms.MOST_LEVELS for term in formulas):
            raise NoFormulaError("Its formula is too long for Excel.")
        return formulas

    def _translate(self, expression: Expression) -> LiveValue | TableCells:
        if query := find_row_query(expression, self.scope):
            return self.translate_row_query(self, query)
        if number := stated_number(expression):
            if self.lifts_constants and number.value not in (0, 1):
                return self._lift_constant(expression)
            return self._literal(expression, f"{number.value:.15g}")
        match expression:
            case Constant(bool(flag)):
                return self._literal(expression, str(flag).upper())
            case Constant(str(text)) if _QUOTABLE.fullmatch(text):
                return self._literal(expression, f'"{text}"')
            case Name(name):
                return self.scope.cells(name)
            case Index():
                return self._subscript(expression)
            case Negation(operand):
                return self.by_row(expression, terms.negation, [self.operand(operand)])
            case Operation():
                return self._operation(expression)
            case Call():
                return self.translate_call(self, expression)
            case _:  # a date, or text that is safer in a cell than between quotes
                return self._lift_constant(expression)

    def _subscript(self, index: Index) -> LiveValue | TableCells:
        if isinstance(index.owner, Name):
            case = key_text(index.key)
            if case and self.scope.picks_case(index.owner.name, case):
                return self.scope.cells(index.owner.name, case)
        return self.translate_subscript(self, index)

    def _operation(self, operation: Operation) -> LiveValue:
        left = self.operand(operation.left)
        right = self.operand(operation.right)
        build: Callable[[Term, Term], Term] = partial(terms.operation, operation.operator)
        if operation.operator in COMPARISONS:
            if has_doubtful_order(operation.operator, left.quantity, right.quantity):
                raise NoFormulaError(TEXT_ORDER)
            if self.lifts_constants and _differs_in_last_digit(left.quantity, right.quantity):
                raise NoFormulaError(_LAST_DIGIT)
            build = partial(_comparison, operation.operator, left.quantity.unit.kind == "text")
        elif operation.operator == "^" and _may_be_zero_to_zero(operation, left):
            build = _power_of_what_may_be_zero
        return self.by_row(operation, build, [left, right])

    def _new_cells(self, quantity: Quantity, expression: Expression) -> CellRange:
        words = self.working_words or self.scope.words(expression)
        return CellRange(quantity, self.subject, words=words, across=quantity.is_by_year, cases=[self.scope.case])

    def _literal(self, expression: Expression, text: str) -> LiveValue:
        return LiveValue.single(terms.literal(text), partial(self.quantity, expression))

    def _lift_constant(self, expression: Expression) -> LiveValue:
        """A constant as an input cell, so that none is buried in a formula."""
        model = self.scope.model
        quantity = self.quantity(expression)
        if number := stated_number(expression):
            quantity = replace(quantity, decimals=exact_decimals(number.value, number.unit, most=10))
        self._times_lifted[expression] += 1
        occurrence = self._times_lifted[expression]
        constant_id = ConstantId(self.scope.entry, self.target.label, self.formula, expression, occurrence)
        if constant_id not in model.constants:
            new_cell = CellRange(quantity, self.subject, "input", words=self.target.words, shared=True)
            model.constants[constant_id] = new_cell
        cell = model.constants[constant_id]
        if self.scope.entry in model.results.value_names:
            cell.cases.append(self.scope.case)
        return LiveValue.of(cell)


def _as_value(content: LiveValue | TableCells) -> LiveValue:
    if isinstance(content, TableCells):
        return content.only_column()
    return content


def _has_early_date(quantity: Quantity) -> bool:
    return quantity.unit.kind == "date" and bool((quantity.data < FIRST_DATE).any())


def _comparison(sign: str, of_text: bool, left: Term, right: Term) -> Term:
    """A comparison is empty where either side is, except that empty text is equal or unequal as any text is."""
    if of_text and sign in EQUALITIES:
        return terms.operation(sign, _as_text(left), _as_text(right))
    return terms.operation(sign, left, right)


def _as_text(term: Term) -> Term:
    """A cell reads as empty text where it is empty. Any other term must be made to."""
    if term.is_address:
        return term.never_empty()
    return terms.unless_empty(term)


def _power_of_what_may_be_zero(base: Term, exponent: Term) -> Term:
    """The engine takes 0^0 for 1, where Excel gives #NUM!."""
    is_zero = terms.operation("=", exponent, terms.literal("0"))
    return terms.call("IF", is_zero, terms.literal("1"), terms.operation("^", base, exponent))


def _may_be_zero_to_zero(operation: Operation, base: LiveValue) -> bool:
    """Whether a power needs a guard. One plus a rate is never zero, and a typed exponent is known."""
    exponent = stated_number(operation.right)
    if exponent and exponent.value:
        return False
    return base.terms[0].is_address or bool((base.quantity.data == 0).any())


def _differs_in_last_digit(left: Quantity, right: Quantity) -> bool:
    """Whether the engine takes two numbers for equal which a spreadsheet, rounding each to 15 digits, tells apart."""
    if not left.unit.numeric:
        return False
    left, right = align_quantities([left, right])
    nearly_equal = compare("=", left, right).holds & (left.data != right.data)
    ones, others = (np.broadcast_to(side.data, nearly_equal.shape)[nearly_equal].tolist() for side in (left, right))
    return list(map(to_significant_digits, ones)) != list(map(to_significant_digits, others))
