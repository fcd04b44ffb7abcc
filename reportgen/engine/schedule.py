"""A table defined by formulas, row after row, so that the engine and a live workbook work from the same ones.

Beyond the formula language, a schedule's formulas may use:

=========================  ==========================================================================
``name``                   a column's cell in this row, or a total
``given.name``             an input: its one value, or its cell for this row
``previous(x, first)``     ``x`` in the row before; in the first row ``first``, or else an empty cell
``if_first(x, later)``     ``x`` in the first row, and ``later`` in the others
``initial(x)``             ``x`` in the first row
``final(x)``               ``x`` in the last row
``total(x)``               the sum of ``x`` over every row
``earlier(x)``             the sum of ``x`` over the rows before this one; in it, ``elapsed`` is how many rows before
=========================  ==========================================================================

``Schedule.cell`` spells all of these out, and leaves only arithmetic and ordinary functions of single cells.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.formula.evaluator import Evaluator, whereabouts
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.engine.formula.syntax import Call, Constant, Expression, Index, Name, Negation, Operation, parse
from reportgen.faults import InputError, located
from reportgen.finance.arrays import Floats
from reportgen.finance.roots import crossing
from reportgen.units import FLAG, GUESSED_NUMBER


class CellRef(NamedTuple):
    """One cell that a formula reads."""

    name: str
    row: int | None = None
    """``None`` for a total, a search, or an input that is the same in every row."""
    given: bool = False
    """Whether it is an input, and not a result."""


@dataclass(frozen=True)
class ScheduleInput:
    """What ``given.name`` stands for: one value, or a column with a cell for each row of the schedule."""

    text: str
    """The formula that the user gave for it."""
    quantity: Quantity
    """What that comes to. A column has been put in the order of the schedule's rows."""
    source_rows: tuple[int, ...] = ()
    """For a column, the row of the formula's own result that each row of the schedule took."""


class Search(NamedTuple):
    """The value, between two limits, at which one total equals another. No formula gives it."""

    moving: str
    target: str
    low: float
    high: float
    cause: str
    remedy: str
    """What to say when there is no such value."""


class _EmptyCellError(Exception):
    pass


@dataclass(frozen=True)
class Schedule:
    keys: Quantity
    """The key of each row, in the order of working."""
    given: Mapping[str, ScheduleInput]
    columns: Mapping[str, str]
    """The formula of each column of the result, but for its key."""
    totals: Mapping[str, str] = field(default_factory=dict)
    """The formula of each single value among the result's extras."""
    searches: Mapping[str, Search] = field(default_factory=dict)
    """The extras that have no formula. A workbook holds them as values."""
    main_column: str | None = None
    """The column that the others lead up to, which a workbook sets in bold."""

    def cell(self, name: str, row: int | None, refer: Callable[[CellRef], Expression]) -> Expression | None:
        """The formula of one cell, or of a total if ``row`` is ``None``. It is ``None`` for an empty cell.

        ``refer`` says what stands in the formula for each cell that it reads.
        """
        try:
            return self._spelled(parse((self.totals if row is None else self.columns)[name]), row or 0, refer)
        except _EmptyCellError:
            return None

    def _spelled(
        self, expression: Expression, row: int, refer: Callable[[CellRef], Expression], origin: int = 0
    ) -> Expression:
        def at(part: Expression, other: int = row, start: int = origin) -> Expression:
            return self._spelled(part, other, refer, start)

        match expression:
            case Index(Name("given"), Constant(str(name))):
                return refer(CellRef(name, row if self.given[name].quantity.is_column else None, given=True))
            case Name("elapsed"):
                return parse(str(origin - row))
            case Name(name):
                return refer(CellRef(name, row if name in self.columns else None))
            case Call("previous", (_,)) if row == 0:
                raise _EmptyCellError
            case Call("previous", parts):
                return at(parts[0], row - 1) if row else at(parts[1])
            case Call("if_first", (first, later)):
                return at(later if row else first)
            case Call("initial" | "final" as end, (part,)):
                return at(part, 0 if end == "initial" else len(self.keys.data) - 1)
            case Call("total" | "earlier" as span, (part,)):
                terms = tuple(at(part, other, row) for other in range(len(self.keys.data) if span == "total" else row))
                return Call("sum", terms) if len(terms) > 1 else terms[0] if terms else parse("0")
            case Call(function, parts):
                return Call(function, tuple(map(at, parts)))
            case Operation(operator, left, right):
                return Operation(operator, at(left), at(right))
            case Negation(operand):
                return Negation(at(operand))
        return expression


@dataclass(frozen=True)
class ScheduleEvaluator:
    """Evaluates a schedule's cells as they are asked for. They are plain numbers: the estimator gives them units."""

    schedule: Schedule
    known: dict[str, Quantity] = field(default_factory=dict)
    functions = BUILT_IN

    def column(self, name: str) -> Quantity:
        cells = [self._value(CellRef(name, row)) for row in range(len(self.schedule.keys.data))]
        return Quantity(np.hstack(np.broadcast_arrays(*(cell.data for cell in cells))), cells[-1].unit)

    def total(self, name: str) -> Quantity:
        return self._value(CellRef(name))

    def lookup(self, name: str, case: str | None = None) -> Quantity:
        return self.known[name]

    def picks_case(self, name: str, subscript: str) -> bool:
        return False

    def _refer(self, reference: CellRef) -> Name:
        if (text := self._name(reference)) not in self.known:
            found = self._worked(reference)
            self.known[text] = Quantity(found.data, FLAG if found.unit == FLAG else GUESSED_NUMBER)
        return Name(text)

    def _name(self, reference: CellRef) -> str:
        name, row, given = reference
        key = None if row is None else self.schedule.keys.data[row]
        return "given." * given + name + ("" if key is None else f"[{key}]" if isinstance(key, str) else f"[{key:g}]")

    def _value(self, reference: CellRef) -> Quantity:
        return self.known[self._refer(reference).name]

    def _worked(self, reference: CellRef) -> Quantity:
        name, row, given = reference
        if given:
            quantity = self.schedule.given[name].quantity
            return quantity if row is None else quantity.take(row)
        if name in self.schedule.searches:
            return self._sought(name, self.schedule.searches[name])
        formula = self.schedule.cell(name, row, self._refer)
        with located(None, self._name(reference)):
            return Quantity.of(np.nan) if formula is None else Evaluator(self).quantity(formula)

    def _sought(self, name: str, search: Search) -> Quantity:
        target = self.total(search.target).data

        def gap(trial: Floats) -> Floats:
            attempt = replace(self, known=self.known | {name: Quantity(trial)})
            return np.asarray(attempt.total(search.moving).data - target)

        found = crossing(gap, search.low, search.high)
        if np.isnan(found).any():
            raise InputError(search.cause + whereabouts(np.isnan(found), None), search.remedy)
        return Quantity(found)
