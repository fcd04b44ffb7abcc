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
``written_off(x, life)``   this row's straight-line depreciation of ``x`` in the rows before it
``all_classes(name)``      the sum of a column over the classes
``empty``                  an empty cell
=========================  ==========================================================================

``Schedule.cell`` spells all of these out, and leaves only arithmetic and ordinary functions of single cells. Take a
schedule for the years 2027 to 2029, with an opening value of 100, capex of 10, 20 and 30, and the columns::

    opening: previous(closing, given.start)
    closing: opening + given.capex

The cell ``opening[2027]`` is spelled out as ``given.start``, ``opening[2028]`` as ``closing[2027]``, and
``closing[2028]`` as ``opening[2028] + given.capex[2028]``. A workbook puts an address in the place of each of those
cells. ``ScheduleEvaluator`` works each out as it is met and remembers it, so the columns may stand in any order, and
``closing`` comes to 110, 130 and 160.

A schedule may have classes, such as classes of asset. A cell of one of its ``class_columns`` holds a figure for each
class, and is worked out for all at once as any column is, so thirty classes take hardly longer than one.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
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
from reportgen.finance.depreciation import depreciation_of_past_spending
from reportgen.finance.roots import find_root
from reportgen.units import FLAG, INFERRED_NUMBER

BY_CLASS = "_by_class"
"""Ends the name of a column's figures by class. They are an extra table of the result, with a column for each class."""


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
    class_count: int = 0
    """How many classes it is given for, if it is by class. It then has each class's figure for one row, and so on."""

    @property
    def varies_by_row(self) -> bool:
        if self.class_count:
            return int(self.quantity.data.shape[-1]) > self.class_count
        return self.quantity.is_column

    def positions(self, row: int | None) -> slice:
        """Where a row's figures stand in the column: one, or one for each class."""
        width = self.class_count or 1
        start = (row or 0) * width
        return slice(start, start + width)

    def in_row(self, row: int | None) -> Quantity:
        """Its figure for one row or, if it is by class, its column of figures."""
        if self.class_count:
            return replace(self.quantity.take(self.positions(row)), keys=None)
        if row is None:
            return self.quantity
        return self.quantity.take(row)


class WriteOff(NamedTuple):
    """A call of ``written_off``."""

    spending: Expression
    life: Expression
    by_class: bool


Refer = Callable[[CellRef], Expression]
ReferToWriteOff = Callable[[WriteOff, int], Expression]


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
    classes: Sequence[str] = ()
    class_columns: Mapping[str, str] = field(default_factory=dict)
    """The formula of each column that is worked for every class. In these, such a column's name means its own class."""

    def formula(self, name: str) -> str:
        """The formula of a column, of a total, or of a column by class such as ``capex_by_class``."""
        if self.is_by_class(name):
            return self.class_columns[name.removesuffix(BY_CLASS)]
        return self.columns.get(name) or self.totals[name]

    def is_by_class(self, name: str) -> bool:
        return name.endswith(BY_CLASS) and name.removesuffix(BY_CLASS) in self.class_columns

    def cell(
        self, name: str, row: int | None, refer: Refer, write_off: ReferToWriteOff | None = None
    ) -> Expression | None:
        """The formula of one cell, or of a total if ``row`` is ``None``. It is ``None`` for an empty cell.

        ``refer`` says what stands in the formula for each cell that it reads, and ``write_off`` what stands for a row's
        ``written_off``. Without it, that has a term for every earlier row.
        """
        speller = _Speller(self, refer, write_off, self.is_by_class(name))
        try:
            return speller.spell_out(parse(self.formula(name)), row or 0)
        except _EmptyCellError:
            return None

    def spending_in(self, write_off: WriteOff, row: int, refer: Refer) -> Expression:
        """The formula of what one row spends, for later rows to write off."""
        return _Speller(self, refer, None, write_off.by_class).spell_out(write_off.spending, row)

    def life_of(self, write_off: WriteOff, refer: Refer) -> Expression:
        """The formula of the life over which spending is written off, which is the same in every row."""
        return _Speller(self, refer, None, write_off.by_class).spell_out(write_off.life, 0)


@dataclass(frozen=True)
class _Speller:
    """Rewrites a formula as it stands in one row, so that it reads only single cells."""

    schedule: Schedule
    refer: Refer
    write_off: ReferToWriteOff | None
    by_class: bool

    def spell_out(self, expression: Expression, row: int) -> Expression:
        match expression:
            case Operation(operator, left, right):
                return Operation(operator, self.spell_out(left, row), self.spell_out(right, row))
            case Name(name):
                return self._name(name, row)
            case Index(Name("given"), Constant(str(name))):
                if self.schedule.given[name].varies_by_row:
                    return self.refer(CellRef(name, row, given=True))
                return self.refer(CellRef(name, given=True))
            case Call():
                return self._call(expression, row)
            case Negation(operand):
                return Negation(self.spell_out(operand, row))
        return expression

    def _name(self, name: str, row: int) -> Expression:
        if self.by_class and name in self.schedule.class_columns:
            return self.refer(CellRef(name + BY_CLASS, row))
        if name in self.schedule.columns:
            return self.refer(CellRef(name, row))
        if name == "empty":
            raise _EmptyCellError
        return self.refer(CellRef(name))

    def _call(self, call: Call, row: int) -> Expression:
        row_count = len(self.schedule.keys.data)
        match call:
            case Call("previous", (part, *_)) if row > 0:
                return self.spell_out(part, row - 1)
            case Call("previous", (_,)):
                raise _EmptyCellError
            case Call("previous", (_, first)):
                return self.spell_out(first, row)
            case Call("if_first", (first, later)):
                return self.spell_out(later if row else first, row)
            case Call("initial", (part,)):
                return self.spell_out(part, 0)
            case Call("final", (part,)):
                return self.spell_out(part, row_count - 1)
            case Call("total", (part,)):
                return _sum_of([self.spell_out(part, term_row) for term_row in range(row_count)])
            case Call("all_classes", (Name(name),)):
                return Call("sum", (self.refer(CellRef(name + BY_CLASS, row)),))
            case Call("written_off", (spending, life)):
                return self._written_off(WriteOff(spending, life, self.by_class), row)
        return Call(call.function, tuple(self.spell_out(argument, row) for argument in call.arguments))

    def _written_off(self, write_off: WriteOff, row: int) -> Expression:
        if row == 0:
            return parse("0")
        if self.write_off:
            return self.write_off(write_off, row)
        life = self.schedule.life_of(write_off, self.refer)
        terms: list[Expression] = []
        for earlier_row in range(row):
            spending = self.spell_out(write_off.spending, earlier_row)
            terms.append(Call("straight_line", (spending, life, parse(str(row - earlier_row)))))
        return Call("row_sum", tuple(terms))


def _sum_of(terms: list[Expression]) -> Expression:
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
    spending: dict[WriteOff, Floats] = field(default_factory=dict)
    """What each call of ``written_off`` writes off, with the rows along the last axis."""
    functions = BUILT_IN

    def column(self, name: str) -> Quantity:
        """Work out a whole column. If any of its cells holds draws, they all do."""
        row_count = len(self.schedule.keys.data)
        cells = [self._cell_value(CellRef(name, row)) for row in range(row_count)]
        data = np.broadcast_arrays(*(cell.data for cell in cells))
        return Quantity(np.hstack(data), cells[-1].unit)

    def columns_by_class(self, name: str) -> list[Quantity]:
        """Work out a whole column for each class, in the order of the classes."""
        row_count = len(self.schedule.keys.data)
        class_count = len(self.schedule.classes)
        cells = [self._cell_value(CellRef(name + BY_CLASS, row)).data for row in range(row_count)]
        *cells, _ = np.broadcast_arrays(*cells, np.empty(class_count))
        data = np.stack(cells, axis=-1)
        return [Quantity(data[..., position, :], INFERRED_NUMBER) for position in range(class_count)]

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
            return self.schedule.given[cell.name].in_row(cell.row)
        if cell.name in self.schedule.searches:
            return self._run_search(cell.name, self.schedule.searches[cell.name])
        formula = self.schedule.cell(cell.name, cell.row, self._refer_to, self._refer_to_write_off)
        if formula is None:
            return Quantity.of(np.nan)
        with located(None, self._cell_name(cell)):
            return Evaluator(self).quantity(formula)

    def _refer_to_write_off(self, write_off: WriteOff, row: int) -> Expression:
        """Work out a row's depreciation of all earlier rows in one step, and give it a name."""
        if write_off not in self.spending:
            rows = range(len(self.schedule.keys.data))
            formulas = [self.schedule.spending_in(write_off, each_row, self._refer_to) for each_row in rows]
            cells = [Evaluator(self).quantity(formula).data for formula in formulas]
            self.spending[write_off] = np.stack(np.broadcast_arrays(*cells), axis=-1)
        life = Evaluator(self).quantity(self.schedule.life_of(write_off, self._refer_to))
        charge = depreciation_of_past_spending(self.spending[write_off][..., :row], life.data)
        name = f"written_off {len(self.known)}"
        self.known[name] = Quantity(charge, INFERRED_NUMBER)
        return Name(name)

    def _run_search(self, name: str, search: ScheduleSearch) -> Quantity:
        """Find the value of ``name`` at which the moving total meets its target. It is a fault if there is none."""
        target = self.total(search.target).data

        def gap(trial: Floats) -> Floats:
            # Each trial has its own copy of the known cells, so that what follows from it is forgotten afterwards.
            evaluator = replace(self, known=self.known | {name: Quantity(trial)}, spending=dict(self.spending))
            return np.asarray(evaluator.total(search.moving).data - target)

        solution = find_root(gap, search.low, search.high)
        unsolved = np.isnan(solution)
        if unsolved.any():
            raise InputError(search.cause + describe_rows_or_draws(unsolved, None), search.remedy)
        return Quantity(solution)
