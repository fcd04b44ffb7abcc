"""Live cells for an estimator that offers its formulas as a ``Schedule``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from reportgen.data.table import label_for
from reportgen.engine.formula.evaluator import Evaluator
from reportgen.engine.formula.rewrite import substitute_names, transform_tree
from reportgen.engine.formula.syntax import Constant, Expression, Index, Name, parse
from reportgen.engine.nodes import Node
from reportgen.engine.schedule import CellRef, Schedule, ScheduleInput
from reportgen.exhibits.values import in_sentence
from reportgen.publish.workbook import terms
from reportgen.publish.workbook.cells import CellRange, FixedStep, Term
from reportgen.publish.workbook.formulas import make_translator
from reportgen.publish.workbook.functions import SEARCHED
from reportgen.publish.workbook.live_values import LiveValue
from reportgen.publish.workbook.scope import CellScope, label_expression
from reportgen.publish.workbook.translator import NO_FORMULA


def schedule_of(node: Node) -> Schedule | None:
    if node.estimator is None:
        return None
    return node.estimator.formulas()


class ScheduleFiller:
    """Gives formulas to ``ranges``, the cells of a schedule's columns and totals by name."""

    def __init__(self, scope: CellScope, schedule: Schedule, ranges: Mapping[str, CellRange]) -> None:
        self._scope = scope
        self._schedule = schedule
        self._ranges = ranges
        self._inputs = {name: _input_terms(scope, name, given) for name, given in schedule.given.items()}
        self._named_cells: dict[str, LiveValue] = {}
        """Each cell that a formula has read, under the name that stands for it in that formula."""

    def fill(self) -> None:
        schedule = self._schedule
        for name, cells in self._ranges.items():
            if name in schedule.columns:
                cells.formulas = [self._cell_formula(name, row) for row in range(len(cells))]
                cells.words = self._words(schedule.columns[name])
            elif name in schedule.totals:
                cells.formulas = [self._cell_formula(name, None)]
                cells.words = self._words(schedule.totals[name])
            elif cells.role != "label":
                subject = self._scope.subject(cells.label)
                cells.fixed_steps = [FixedStep(subject, self._why_no_formula(name), (self._scope.entry,))]

    def _cell_formula(self, name: str, row: int | None) -> Term | None:
        """The formula of one row of a column or, if ``row`` is ``None``, of a total."""
        expression = self._schedule.cell(name, row, self._name_cell)
        if expression is None:
            return terms.EMPTY_TEXT
        cells = self._ranges[name]
        quantity = cells.quantity if row is None else cells.quantity.take(row)
        cell = CellRange(quantity, cells.label)
        scope = replace(self._scope, local=self._named_cells.get)
        make_translator(scope, cell, expression, lifts_constants=False).fill()
        cells.fixed_steps += [step for step in cell.fixed_steps if step not in cells.fixed_steps]
        if not cell.formulas:
            return None
        return cell.formulas[0]

    def _name_cell(self, reference: CellRef) -> Name:
        """A name for one cell that a formula reads, such as ``capex 3 (input)``."""
        name, row, is_input = reference
        row_number = "" if row is None else str(row + 1)
        text = f"{name} {row_number}"
        if is_input:
            text += " (input)"
        if text not in self._named_cells:
            self._named_cells[text] = self._cell_value(reference)
        return Name(text)

    def _cell_value(self, reference: CellRef) -> LiveValue:
        """A schedule has no empty cells to guard against, and works in plain numbers."""
        name, row, is_input = reference
        if is_input:
            term = self._inputs[name][row or 0]
            quantity = self._schedule.given[name].quantity
        else:
            term = self._ranges[name].terms[row or 0]
            quantity = self._ranges[name].quantity
        if row is not None:
            quantity = quantity.take(row)
        return LiveValue.single(term.never_empty(), lambda: quantity).without_unit()

    def _why_no_formula(self, name: str) -> str:
        say = self._scope.model.say
        search = self._schedule.searches.get(name)
        if search is None:
            return say(NO_FORMULA)
        moving = in_sentence(self._ranges[search.moving].label)
        target = in_sentence(self._ranges[search.target].label)
        reason = say(SEARCHED)
        advice = say("After a change, use Goal Seek on it until the {1} equals the {2}.", moving, target)
        return f"{reason} {advice}"

    def _words(self, formula: str) -> str:
        say = self._scope.model.say

        def label_input(part: Expression) -> Expression:
            match part:
                case Index(Name("given"), Constant(str(name))):
                    return label_expression(say("{1} (input)", say(label_for(name))))
            return part

        labels = {name: label_expression(cells.label) for name, cells in self._ranges.items()}
        with_inputs_labelled = transform_tree(parse(formula), label_input)
        return self._scope.words(substitute_names(with_inputs_labelled, labels))


def _input_terms(scope: CellScope, name: str, given: ScheduleInput) -> Sequence[Term]:
    """An input's cell for each row. One that is more than a reference is worked out once, in cells of its own."""
    expression = parse(given.text)
    subject = scope.subject(scope.model.say(label_for(name)))
    cells = CellRange(Evaluator(scope).quantity(expression), subject, cases=[scope.case])
    make_translator(scope, cells, expression).fill()
    references = cells.terms
    if cells.formulas and not cells.fixed_steps:
        pairs = zip(cells.formulas, cells.terms, strict=True)
        references = [_cell_repeated_by(formula) or own_cell for formula, own_cell in pairs]
    if not cells.quantity.is_column:
        return references
    return [references[row] for row in given.source_rows]


def _cell_repeated_by(formula: Term | None) -> Term | None:
    """The one cell that a formula only repeats, with or without a guard, if that is all it does."""
    if formula is None or not formula.addresses:
        return None
    cell = Term((formula.addresses[0],))
    guarded_cell = terms.unless_empty(cell.perhaps_empty())
    if formula in (cell, guarded_cell):
        return cell
    return None
