"""Live cells for an estimator that offers its formulas, as the revenue model does."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from reportgen.data.table import Quantity, label_for
from reportgen.engine.formula.evaluator import Evaluator
from reportgen.engine.formula.printer import substituted, transformed
from reportgen.engine.formula.syntax import Constant, Expression, Index, Name, parse
from reportgen.engine.graph import Node
from reportgen.engine.schedule import CellRef, Schedule, ScheduleInput
from reportgen.exhibits.values import in_sentence
from reportgen.publish.workbook import terms
from reportgen.publish.workbook.cells import CellRange, FixedStep, LiveValue
from reportgen.publish.workbook.functions import SEARCHED
from reportgen.publish.workbook.scope import CellScope, labelled
from reportgen.publish.workbook.terms import Term
from reportgen.publish.workbook.translator import NO_FORMULA, Translator
from reportgen.units import GUESSED_NUMBER


def schedule_of(node: Node) -> Schedule | None:
    return node.estimator.formulas() if node.estimator else None


def fill_schedule(scope: CellScope, schedule: Schedule, strips: Mapping[str, CellRange]) -> None:
    """``strips`` are the cells of the schedule's columns and totals."""
    given = {name: _given(scope, name, formula) for name, formula in schedule.given.items()}
    known: dict[str, LiveValue] = {}

    def refer(reference: CellRef) -> Name:
        name, row, is_given = reference
        text = f"{name} {'' if row is None else row + 1}{' (input)' * is_given}"
        if text not in known:
            cells = given[name] if is_given else strips[name].terms
            known[text] = _cell(cells[row or 0], (schedule.given[name] if is_given else strips[name]).quantity, row)
        return Name(text)

    inner = replace(scope, local=known.get)
    for name, strip in strips.items():
        if name in schedule.columns or name in schedule.totals:
            rows = range(len(strip)) if name in schedule.columns else [None]
            strip.formulas = [_formula(inner, strip, row, schedule.cell(name, row, refer)) for row in rows]
            strip.words = _words(scope, {**schedule.totals, **schedule.columns}[name], strips)
        elif strip.role != "label":
            strip.stops = [
                FixedStep(scope.subject(strip.label), _searched(scope, schedule, name, strips), (scope.owner,))
            ]


def _searched(scope: CellScope, schedule: Schedule, name: str, strips: Mapping[str, CellRange]) -> str:
    say = scope.model.say
    if name not in schedule.searches:
        return say(NO_FORMULA)
    moving, target = (in_sentence(strips[total].label) for total in schedule.searches[name][:2])
    return f"{say(SEARCHED)} {say('After a change, use Goal Seek on it until the {1} equals the {2}.', moving, target)}"


def _cell(term: Term, quantity: Quantity, row: int | None) -> LiveValue:
    """A schedule has no gaps to guard against, and works in plain numbers."""
    cell = quantity if row is None else quantity.take(row)
    return LiveValue(
        [terms.present(term)], False, lambda: replace(cell, unit=GUESSED_NUMBER) if cell.unit.numeric else cell
    )


def _formula(scope: CellScope, strip: CellRange, row: int | None, expression: Expression | None) -> Term | None:
    if expression is None:
        return terms.NOTHING
    cell = CellRange(strip.quantity if row is None else strip.quantity.take(row), strip.label)
    Translator(scope, cell, expression, lifts=False).fill()
    strip.stops += [stop for stop in cell.stops if stop not in strip.stops]
    return cell.formulas[0] if cell.formulas else None


def _given(scope: CellScope, name: str, formula: ScheduleInput) -> list[Term]:
    """An input's cell for each row. One that is more than a reference is worked out once, in cells of its own."""
    expression, label = parse(formula.text), scope.model.say(label_for(name))
    strip = CellRange(Evaluator(scope).quantity(expression), scope.subject(label), cases=[scope.case])
    Translator(scope, strip, expression).fill()
    cells = strip.terms
    if strip.formulas and not strip.stops:
        read = [_reference(term) for term in strip.formulas]
        cells = [reference or own for reference, own in zip(read, cells, strict=True)]
    if not strip.quantity.is_column:
        return cells
    return [cells[row] for row in formula.source_rows]


def _reference(term: Term | None) -> Term | None:
    """The one cell that a formula only repeats, if that is all it does."""
    addresses = [Term((piece,)) for piece in term.pieces if not isinstance(piece, str)] if term else []
    only = addresses[0] if addresses else None
    return only if only and term in (only, terms.unless_empty(terms.perhaps_empty(only))) else None


def _words(scope: CellScope, formula: str, strips: Mapping[str, CellRange]) -> str:
    say = scope.model.say

    def spelled(part: Expression) -> Expression:
        match part:
            case Index(Name("given"), Constant(str(name))):
                return labelled(say("{1} (input)", say(label_for(name))))
        return part

    own = {name: labelled(strip.label) for name, strip in strips.items()}
    return scope.words(substituted(transformed(parse(formula), spelled), own))
