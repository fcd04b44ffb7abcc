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

``Schedule.cell`` spells all of these out, and leaves only arithmetic and ordinary functions of single cells. Take a
schedule for the years 2027 to 2029, with an opening value of 100, capex of 10, 20 and 30, and the columns::

    opening: previous(closing, given.start)
    closing: opening + given.capex

The cell ``opening[2027]`` is spelled out as ``given.start``, ``opening[2028]`` as ``closing[2027]``, and
``closing[2028]`` as ``opening[2028] + given.capex[2028]``. A workbook puts an address in the place of each of those
cells. ``ScheduleEvaluator`` works each out as it is met and remembers it, so the columns may stand in any order, and
``closing`` comes to 110, 130 and 160.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.formula.errors import describe_rows_or_draws
from reportgen.engine.formula.evaluator import Evaluator
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.engine.formula.syntax import Call, Constant, Expression, Index, Name, Negation, Operation, parse
from reportgen.faults import InputError, located
from reportgen.finance.arrays import Floats
from reportgen.finance.roots import find_root
from reportgen.units import FLAG, INFERRED_NUMBER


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


class ScheduleSearch(NamedTuple):
    """The value, between two limits, at which one total equals another. No formula gives it."""

    moving: str
    """The total that depends on the value."""
    target: str
    """The total that it must be brought to."""
    low: float
    high: float
    cause: str
    remedy: str
    """What to say when there is no such value."""


class _EmptyCellError(Exception):
    """A formula in the first row reads the row before, and gives nothing to use instead."""


@dataclass(frozen=True)
class Schedule:
    """The formulas of a table, each of which serves every row of its column."""

    keys: Quantity
    """The key of each row, in the order of working."""
    given: Mapping[str, ScheduleInput]
    columns: Mapping[str, str]
    """The formula of each column of the result, but for its key."""
    totals: Mapping[str, str] = field(default_factory=dict)
    """The formula of each single value among the result's extras."""
    searches: Mapping[str, ScheduleSearch] = field(default_factory=dict)
    """The extras that have no formula. A workbook holds them as values."""
    main_column: str | None = None
    """The column that the others lead up to, which a workbook sets in bold."""

    def cell(self, name: str, row: int | None, refer: Callable[[CellRef], Expression]) -> Expression | None:
        """The formula of one cell, or of a total if ``row`` is ``None``. It is ``None`` for an empty cell.

        ``refer`` says what stands in the formula for each cell that it reads.
        """
        formulas = self.totals if row is None else self.columns
        try:
            return self._spell_out(parse(formulas[name]), row or 0, refer)
        except _EmptyCellError:
            return None

    def _spell_out(
        self, expression: Expression, row: int, refer: Callable[[CellRef], Expression], summing_row: int = 0
    ) -> Expression:
        """Rewrite a formula as it stands in one row, so that it reads only single cells.

        Within ``earlier(x)`` or ``total(x)``, ``row`` is the row of one term, and ``summing_row`` that of the sum.
        """

        def in_row(part: Expression, part_row: int = row) -> Expression:
            return self._spell_out(part, part_row, refer, summing_row)

        row_count = len(self.keys.data)
        match expression:
            case Index(Name("given"), Constant(str(name))):
                if self.given[name].quantity.is_column:
                    return refer(CellRef(name, row, given=True))
                return refer(CellRef(name, given=True))
            case Name("elapsed"):
                return parse(str(summing_row - row))
            case Name(name) if name in self.columns:
                return refer(CellRef(name, row))
            case Name(name):
                return refer(CellRef(name))
            case Call("previous", (part, *_)) if row > 0:
                return in_row(part, row - 1)
            case Call("previous", (_,)):
                raise _EmptyCellError
            case Call("previous", (_, first)):
                return in_row(first)
            case Call("if_first", (first, later)):
                return in_row(later) if row else in_row(first)
            case Call("initial", (part,)):
                return in_row(part, 0)
            case Call("final", (part,)):
                return in_row(part, row_count - 1)
            case Call("total", (part,)):
                return _sum_of([self._spell_out(part, term_row, refer, row) for term_row in range(row_count)])
            case Call("earlier", (part,)):
                return _sum_of([self._spell_out(part, term_row, refer, row) for term_row in range(row)])
            case Call(function, arguments):
                return Call(function, tuple(map(in_row, arguments)))
            case Operation(operator, left, right):
                return Operation(operator, in_row(left), in_row(right))
            case Negation(operand):
                return Negation(in_row(operand))
        return expression


def _sum_of(terms: list[Expression]) -> Expression:
    if not terms:
        return parse("0")
    if len(terms) == 1:
        return terms[0]
    return Call("sum", tuple(terms))


@dataclass(frozen=True)
class ScheduleEvaluator:
    """Evaluates a schedule's cells as they are asked for. They are plain numbers: the estimator gives them units.

    It is also the ``Scope`` of the formulas that it spells out, in which each cell is a name such as ``opex[2028]``.
    """

    schedule: Schedule
    known: dict[str, Quantity] = field(default_factory=dict)
    """The cells worked out so far, by those names."""
    functions = BUILT_IN

    def column(self, name: str) -> Quantity:
        """Work out a whole column. If any of its cells holds draws, they all do."""
        row_count = len(self.schedule.keys.data)
        cells = [self._cell_value(CellRef(name, row)) for row in range(row_count)]
        data = np.broadcast_arrays(*(cell.data for cell in cells))
        return Quantity(np.hstack(data), cells[-1].unit)

    def total(self, name: str) -> Quantity:
        """Work out a total, or carry out a search."""
        return self._cell_value(CellRef(name))

    @property
    def years(self) -> None:
        return None

    @property
    def row_table(self) -> None:
        return None

    def lookup(self, name: str, case: str | None = None) -> Quantity:
        return self.known[name]

    def picks_case(self, name: str, subscript: str) -> bool:
        return False

    def _cell_value(self, cell: CellRef) -> Quantity:
        return self.known[self._refer_to(cell).name]

    def _refer_to(self, cell: CellRef) -> Name:
        """The name that stands for a cell in a formula. The cell is worked out first, unless it is known."""
        cell_name = self._cell_name(cell)
        if cell_name not in self.known:
            value = self._evaluate_cell(cell)
            unit = FLAG if value.unit == FLAG else INFERRED_NUMBER
            self.known[cell_name] = Quantity(value.data, unit)
        return Name(cell_name)

    def _cell_name(self, cell: CellRef) -> str:
        """A cell's name, which a fault may show: ``opex[2028]``, or ``given.inflation``."""
        name = f"given.{cell.name}" if cell.given else cell.name
        if cell.row is None:
            return name
        key = self.schedule.keys.data[cell.row]
        if isinstance(key, str):
            return f"{name}[{key}]"
        return f"{name}[{key:g}]"

    def _evaluate_cell(self, cell: CellRef) -> Quantity:
        if cell.given:
            quantity = self.schedule.given[cell.name].quantity
            if cell.row is None:
                return quantity
            return quantity.take(cell.row)
        if cell.name in self.schedule.searches:
            return self._run_search(cell.name, self.schedule.searches[cell.name])
        formula = self.schedule.cell(cell.name, cell.row, self._refer_to)
        if formula is None:
            return Quantity.of(np.nan)
        with located(None, self._cell_name(cell)):
            return Evaluator(self).quantity(formula)

    def _run_search(self, name: str, search: ScheduleSearch) -> Quantity:
        """Find the value of ``name`` at which the moving total meets its target. It is a fault if there is none."""
        target = self.total(search.target).data

        def gap(trial: Floats) -> Floats:
            # Each trial has its own copy of the known cells, so that what follows from it is forgotten afterwards.
            evaluator = replace(self, known=self.known | {name: Quantity(trial)})
            return np.asarray(evaluator.total(search.moving).data - target)

        solution = find_root(gap, search.low, search.high)
        unsolved = np.isnan(solution)
        if unsolved.any():
            raise InputError(search.cause + describe_rows_or_draws(unsolved, None), search.remedy)
        return Quantity(solution)
