"""Live cells for an estimator that offers its formulas as a ``Schedule``."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from reportgen.data.table import Quantity, label_for
from reportgen.engine.formula.evaluator import Evaluator
from reportgen.engine.formula.rewrite import substitute_names, transform_tree
from reportgen.engine.formula.syntax import Call, Constant, Expression, Index, Name, parse
from reportgen.engine.nodes import Node
from reportgen.engine.schedule import BY_CLASS, CellRef, Schedule, ScheduleInput, WriteOff
from reportgen.exhibits.values import in_sentence
from reportgen.finance.depreciation import depreciation_of_past_spending
from reportgen.publish.workbook import terms
from reportgen.publish.workbook.cells import CellRange, FixedStep, Term
from reportgen.publish.workbook.formulas import make_translator
from reportgen.publish.workbook.functions import SEARCHED
from reportgen.publish.workbook.live_values import LiveValue, TableCells
from reportgen.publish.workbook.scope import CellScope, label_expression
from reportgen.publish.workbook.translator import NO_FORMULA

_WRITTEN_OFF = (
    '((SUMIFS({spending},{years},"<"&{year},{years},">="&({year}-INT({life})))'
    "+MOD({life},1)*SUMIFS({spending},{years},{year}-INT({life})-1))/{life})"
)
"""The spending of the years that are wholly within the life, and a part of that of the year before them."""


def schedule_of(node: Node) -> Schedule | None:
    if node.estimator is None:
        return None
    return node.estimator.formulas()


class ScheduleFiller:
    """Gives formulas to ``ranges``, the cells of a schedule's columns and totals by name.

    ``extras`` are those of its table, among which each column by class has a range for every class.
    """

    def __init__(
        self,
        scope: CellScope,
        schedule: Schedule,
        ranges: Mapping[str, CellRange],
        extras: Mapping[str, CellRange | TableCells],
    ) -> None:
        self._scope = scope
        self._schedule = schedule
        self._ranges = ranges
        self._inputs = {name: _input_terms(scope, name, given) for name, given in schedule.given.items()}
        self._class_ranges: dict[str, list[CellRange]] = {}
        for name, table in extras.items():
            if isinstance(table, TableCells) and schedule.is_by_class(name):
                self._class_ranges[name] = [table.columns[each_class] for each_class in schedule.classes]
        self._named_cells: dict[str, LiveValue] = {}
        """Each cell that a formula has read, under the name that stands for it in that formula."""
        self._spending: dict[WriteOff, list[CellRange]] = {}
        """The working cells that each call of ``written_off`` writes off: one range, or one for each class."""
        row_numbers = Quantity.of(range(1, len(schedule.keys.data) + 1), decimals=0)
        label = scope.subject(scope.model.say("Year of the control"))
        self._row_numbers = CellRange(replace(row_numbers, keys=schedule.keys), label, "label", cases=[scope.case])

    def fill(self) -> None:
        schedule = self._schedule
        for name, cells in self._ranges.items():
            if name in schedule.columns or name in schedule.totals:
                self._fill_ranges([cells], partial(self._spell_out, name), self._words(parse(schedule.formula(name))))
            elif cells.role != "label":
                subject = self._scope.subject(cells.label)
                cells.fixed_steps = [FixedStep(subject, self._why_no_formula(name), (self._scope.entry,))]
        for name, ranges in self._class_ranges.items():
            self._fill_ranges(ranges, partial(self._spell_out, name), self._words(parse(schedule.formula(name))))

    def _fill_ranges(
        self, ranges: Sequence[CellRange], formula_in: Callable[[int], Expression | None], words: str
    ) -> None:
        """Give formulas to one range, or to one for each class. A row is translated once for all the classes."""
        first = ranges[0]
        rows: list[Sequence[Term | None]] = []
        for row in range(len(first)):
            expression = formula_in(row)
            if expression is None:
                rows.append([terms.EMPTY_TEXT] * len(ranges))
                continue
            target = CellRange(_figures_in_row(ranges, row), first.label, words=words)
            scope = replace(self._scope, local=self._named_cells.get)
            make_translator(scope, target, expression, lifts_constants=False).fill()
            first.fixed_steps += [step for step in target.fixed_steps if step not in first.fixed_steps]
            rows.append(target.formulas or [None] * len(ranges))
        for cells, formulas in zip(ranges, zip(*rows, strict=True), strict=True):
            cells.formulas = formulas
            cells.words = words

    def _spell_out(self, name: str, row: int) -> Expression | None:
        """One cell's formula. The classes' cells of a row lie in different ranges, so a sum names each of them."""
        match parse(self._schedule.formula(name)):
            case Call("all_classes", (Name(column),)):
                ranges = self._class_ranges[column + BY_CLASS]
                names = [self._name_cells(f"{column} {row} of {at}", [cells], row) for at, cells in enumerate(ranges)]
                return Call("sum", tuple(names)) if len(names) > 1 else names[0]
        return self._schedule.cell(name, row, self._name_cell, self._name_write_off)

    def _name_cell(self, reference: CellRef) -> Name:
        """A name for one cell that a formula reads, such as ``capex 3 (input)``."""
        name, row, is_input = reference
        row_number = "" if row is None else str(row + 1)
        text = f"{name} {row_number}"
        if not is_input:
            return self._name_cells(text, self._class_ranges.get(name) or [self._ranges[name]], row or 0)
        given = self._schedule.given[name]
        quantity = given.in_row(row)
        if given.class_count == 1:
            quantity = quantity.take(0)
        return self._name_terms(f"{text} (input)", self._inputs[name][given.positions(row)], quantity)

    def _name_cells(self, text: str, ranges: Sequence[CellRange], row: int) -> Name:
        if text in self._named_cells:
            return Name(text)
        return self._name_terms(text, [cells.terms[row] for cells in ranges], _figures_in_row(ranges, row))

    def _name_terms(self, text: str, parts: Sequence[Term], quantity: Quantity) -> Name:
        """A schedule has no empty cells to guard against, and works in plain numbers."""
        whole_parts = [term.never_empty() for term in parts]
        self._named_cells[text] = LiveValue(whole_parts, quantity.is_column, lambda: quantity).without_unit()
        return Name(text)

    def _name_write_off(self, write_off: WriteOff, row: int) -> Name:
        """A name for one row's depreciation of the spending in all the rows before it."""
        if write_off not in self._spending:
            self._spending[write_off] = self._spending_cells(write_off)
        ranges = self._spending[write_off]
        life_name = self._schedule.life_of(write_off, self._name_cell)
        assert isinstance(life_name, Name)
        life = self._named_cells[life_name.name]
        year = terms.literal(str(row + 1))
        parts = []
        for cells, life_term in zip(ranges, life.row_terms(len(ranges)), strict=True):
            fillers = {"spending": cells.whole, "years": self._row_numbers.whole, "year": year, "life": life_term}
            parts.append(terms.fill_pattern(_WRITTEN_OFF, **fillers))
        spending = np.array([cells.quantity.data[:row] for cells in ranges])
        charges = Quantity(depreciation_of_past_spending(spending, life.quantity.data))
        if len(ranges) == 1:
            charges = charges.take(0)
        return self._name_terms(f"written off {len(self._named_cells)}", parts, charges)

    def _spending_cells(self, write_off: WriteOff) -> list[CellRange]:
        """Working columns that hold what each row spends."""
        schedule = self._schedule
        formulas = [schedule.spending_in(write_off, row, self._name_cell) for row in range(len(schedule.keys.data))]
        evaluator = Evaluator(replace(self._scope, local=self._named_cells.get))
        figures = np.column_stack([evaluator.quantity(formula).data for formula in formulas])
        subject = self._scope.subject(self._scope.model.say("Spending to write off"))
        labels = [subject]
        if write_off.by_class:
            labels = [f"{subject}, {name}" for name in schedule.classes]
        ranges = []
        for label, data in zip(labels, figures, strict=True):
            ranges.append(CellRange(Quantity(data, decimals=1, keys=schedule.keys), label, cases=[self._scope.case]))
        self._fill_ranges(ranges, formulas.__getitem__, self._words(write_off.spending))
        return ranges

    def _why_no_formula(self, name: str) -> str:
        say = self._scope.model.say
        search = self._schedule.searches.get(name)
        if search is None:
            return say(NO_FORMULA)
        moving = in_sentence(self._ranges[search.moving].label)
        target = in_sentence(self._ranges[search.target].label)
        reason = say(SEARCHED)
        advice = say("After a change, use Goal Seek on it to make the {1} equal the {2}.", moving, target)
        return f"{reason} {advice}"

    def _words(self, formula: Expression) -> str:
        say = self._scope.model.say

        def label_input(part: Expression) -> Expression:
            match part:
                case Index(Name("given"), Constant(str(name))):
                    return label_expression(say("{1} (input)", say(label_for(name))))
            return part

        labels = {name: label_expression(cells.label) for name, cells in self._ranges.items()}
        with_inputs_labelled = transform_tree(formula, label_input)
        return self._scope.words(substitute_names(with_inputs_labelled, labels))


def _figures_in_row(ranges: Sequence[CellRange], row: int) -> Quantity:
    """The one figure of a range in some row or, of a range for each class, a column of them."""
    quantity = ranges[0].quantity
    if len(ranges) > 1:
        return Quantity(np.array([cells.quantity.data[row] for cells in ranges]), quantity.unit)
    if quantity.is_column:
        return quantity.take(row)
    return quantity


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
