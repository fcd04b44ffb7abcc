"""The cells of a table: its data or estimates, its derived columns, and an estimator's further results."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from reportgen.data.table import Quantity, Table, label_for
from reportgen.engine.formula.evaluator import Evaluator
from reportgen.engine.formula.row_queries import find_row_query
from reportgen.engine.formula.syntax import Call, Expression, Index, children, names_in, parse, walk
from reportgen.engine.results import Results
from reportgen.engine.schedule import Schedule
from reportgen.exhibits.data_table import ROWS_LEFT_OUT
from reportgen.exhibits.values import label_of
from reportgen.faults import InputError
from reportgen.finance.arrays import Integers
from reportgen.publish.workbook.cells import CellRange, FixedStep, NoFormulaError, Role, Term
from reportgen.publish.workbook.formulas import make_translator
from reportgen.publish.workbook.live_values import LiveValue, TableCells
from reportgen.publish.workbook.lookups import FILTERED
from reportgen.publish.workbook.schedules import ScheduleFiller, schedule_of
from reportgen.publish.workbook.scope import CellScope, WorkbookModel
from reportgen.publish.workbook.terms import unless_empty
from reportgen.publish.workbook.translator import CONFIDENTIAL
from reportgen.scenario.model import DataEntry, ValueEntry

# Excel's limits, less room for the notes and labels around a table.
MOST_ROWS = 1_048_576 - 1_000
MOST_COLUMNS = 16_384 - 10
_MOST_EXTRA_ROWS = 10_000  # beyond this it is an estimator's raw material, such as a simulation's draws
FROM_A_MODEL = "It is worked out in an Excel model, whose formulas are not copied here."


def has_formulas(results: Results, name: str) -> bool:
    """Whether any of a table's cells can recalculate."""
    entry = results.scenario.entries[name]
    assert not isinstance(entry, ValueEntry)
    if not _shows_its_working(results, name):
        return False
    is_copy = isinstance(entry, DataEntry) and entry.keys.from_
    return bool(is_copy or entry.keys.derive or schedule_of(results.node(name)))


def _shows_its_working(results: Results, name: str) -> bool:
    return results.has_steps(name) and results.withheld.isdisjoint(results.inputs(name))


class TableBuilder:
    """Makes a table's ``cells`` in one case; ``fill`` then gives them their formulas.

    The base columns are those that the file or the estimator gave. Each derived column is added after them, and only
    the rows that pass ``where`` are shown. ``earlier`` holds the builders of the same table in other cases.
    """

    def __init__(self, model: WorkbookModel, name: str, case: str, earlier: Sequence[TableBuilder]) -> None:
        results = model.results
        entry = results.scenario.entries[name]
        node = results.node(name, case)
        table = node.content
        assert isinstance(table, Table) and not isinstance(entry, ValueEntry)
        self._model = model
        self._entry = entry
        self._node = node
        self._earlier = earlier
        self._label = label_of(results, name)
        self._scope = CellScope(model, case, name)
        self._fills: list[Callable[[], None]] = []
        self._base_columns: dict[str, CellRange] = {}
        self._kept_rows: Integers = np.arange(0)
        self.cells = TableCells(table)

        cases_on_sheet = len(results.cases) if earlier else 1
        if len(table) * cases_on_sheet > MOST_ROWS or len(table.columns) > MOST_COLUMNS:
            return
        if _shows_its_working(results, name):
            self._make_cells()
            if inputs := results.scenario.model_inputs(name):
                self.cells.fixed_steps.append(FixedStep(self._label, model.say(FROM_A_MODEL), inputs))
            return
        # Only the finished table is published, and not the steps on the way to it.
        self.cells = _cells_of_values(table, model)
        reason = CONFIDENTIAL
        if table.omitted.rows:
            reason = ROWS_LEFT_OUT
        elif node.disclosed == "redacted" and (table.is_partial or entry.keys.confidential):
            reason = "Some of it is confidential."
        self.cells.fixed_steps.append(FixedStep(self._label, model.say(reason), tuple(results.inputs(name))))

    def fill(self) -> None:
        for fill in self._fills:
            fill()

    def _make_cells(self) -> None:
        keys = self._entry.keys
        stages = [self.cells.table]
        self._kept_rows = np.arange(len(self.cells.table))
        if keys.derive or keys.where:
            steps = self._model.results.finishing_steps(self._entry.name, self._scope.case)
            stages = steps.stages
            self._kept_rows = np.flatnonzero(steps.kept_rows)

        base = stages[0]
        if keys.where:
            base = base.take(self._kept_rows)
        self._base_columns = self._make_base_columns(base)
        self.cells.columns = dict(self._base_columns)
        self.cells.shown = list(self._base_columns.values())
        self.cells.extras = _extra_cells(self.cells.table, self._model)
        self._fills.append(partial(self._fill_base_columns, stages[0]))

        for name, (before, after) in zip(keys.derive, pairwise(stages), strict=True):
            self._add_derived_column(name, before.take(self._kept_rows), after.take(self._kept_rows))
        self._label_columns()
        if schedule := schedule_of(self._node):
            self._lay_out_as_schedule(schedule)
        if keys.where:
            self._note_filter(parse(keys.where))

    def _make_base_columns(self, table: Table) -> dict[str, CellRange]:
        if not isinstance(self._entry, DataEntry):
            return _column_cells(table, "fixed", self._model)
        role: Role = "fixed" if self._entry.keys.from_ else "input"
        columns = _column_cells(table, role, self._model)
        for cells in columns.values():
            cells.clearable = cells.role != "label"
        return columns

    def _add_derived_column(self, name: str, before: Table, after: Table) -> None:
        keys = self._entry.keys.derive[name]
        formula = parse(keys.formula)
        # The formula sees the columns as they are so far: it may replace one of them.
        own_cells = TableCells(before, dict(self.cells.columns), extras=self.cells.extras)
        local = partial(_live_column, before, own_cells.columns)
        scope = replace(self._scope, local=local, row_table=before, own_cells=own_cells)
        quantity = replace(after.column(name), keys=before.keys)
        cells = CellRange(quantity, quantity.label, clearable=True)
        self.cells.columns[after.column_name(name)] = cells
        self.cells.shown.append(cells)

        translator = make_translator(scope, cells, formula)
        if self._entry.keys.where and _looks_beyond_its_row(formula, scope):
            cells.words = scope.words(formula)
            translator.note_fixed_step(formula, "It uses rows that the table's filter leaves out.")
        else:
            self._fills.append(partial(translator.fill, keys.round))

    def _label_columns(self) -> None:
        """Give the columns the finished table's labels and decimals, and mark those that a derived one replaced."""
        say = self._model.say
        for name, cells in self.cells.columns.items():
            cells.quantity = self.cells.table.column(name)
            cells.label = say(cells.quantity.label)
        for cells in self.cells.shown:
            if cells not in self.cells.columns.values():
                cells.label = say("{1}, before adjustment", cells.label)

    def _lay_out_as_schedule(self, schedule: Schedule) -> None:
        for cells in self.cells.shown:
            cells.across = True
        if schedule.main_column:
            self.cells.columns[schedule.main_column].is_main = True

    def _note_filter(self, condition: Expression) -> None:
        scope = replace(self._scope, local=partial(_live_column, self.cells.table, self.cells.columns))
        reason = self._model.say(FILTERED, scope.words(condition))
        self.cells.fixed_steps.append(FixedStep(self._label, reason, scope.entries_read(condition)))

    def _fill_base_columns(self, unfiltered: Table) -> None:
        entry = self._entry
        if isinstance(entry, DataEntry):
            if entry.keys.from_:
                self._link_to_parent(parse(entry.keys.from_))
            else:
                self._link_to_first_case()
        elif schedule := schedule_of(self._node):
            self._fill_schedule(schedule, unfiltered)
        else:
            reason = self._model.say("It is made by the estimator {1}.", entry.keys.method)
            inputs = tuple(self._model.results.inputs(entry.name))
            self.cells.fixed_steps.append(FixedStep(self._label, reason, inputs))

    def _fill_schedule(self, schedule: Schedule, unfiltered: Table) -> None:
        totals = {name: extra for name, extra in self.cells.extras.items() if isinstance(extra, CellRange)}
        if not self._entry.keys.where:
            ScheduleFiller(self._scope, schedule, self._base_columns | totals, self.cells.extras).fill()
            return
        # Each row rests on those before, so all are worked out on a sheet of workings, and the table shows some.
        workings = _column_cells(unfiltered, "fixed", self._model)
        ScheduleFiller(self._scope, schedule, workings | totals, self.cells.extras).fill()
        for name in schedule.columns:
            working = workings[name]
            working.label = self._scope.subject(working.label)
            working.cases = [self._scope.case]
            self._link_kept_rows(self._base_columns[name], working.terms)

    def _link_kept_rows(self, cells: CellRange, every_row: Sequence[Term]) -> None:
        cells.formulas = [unless_empty(every_row[row]) for row in self._kept_rows]

    def _link_to_parent(self, formula: Expression) -> None:
        """Make a table that is taken ``from`` another repeat that one's cells."""
        translator = make_translator(self._scope, CellRange(self.cells.table.keys, self._label), formula)
        try:
            parent = translator.content(formula)
            assert isinstance(parent, TableCells)
            for name, cells in self._base_columns.items():
                self._link_kept_rows(cells, parent.column(name).terms)
        except NoFormulaError as error:
            self.cells.fixed_steps.append(translator.fixed_step(formula, *error.args))

    def _link_to_first_case(self) -> None:
        """A data cell is one input, in the first case that shows its row. Later cases repeat that cell."""
        for name, cells in self._base_columns.items():
            if cells.role != "input":
                continue
            first_shown: dict[int, Term] = {}
            for builder in reversed(self._earlier):
                if builder.cells.columns:
                    first_shown.update(zip(builder._kept_rows.tolist(), builder._base_columns[name].terms, strict=True))
            links = {row: unless_empty(term) for row, term in first_shown.items()}
            if links:
                cells.formulas = [links.get(row) for row in self._kept_rows.tolist()]


def _live_column(table: Table, columns: dict[str, CellRange], name: str) -> LiveValue | None:
    """The cells that a name means among a table's own columns, if it means any."""
    found = table.find(name)
    if found is None:
        return None
    return LiveValue.of(columns[found], key_cells=columns[table.key_name]).with_keys(table.keys)


def _looks_beyond_its_row(formula: Expression, scope: CellScope) -> bool:
    """Whether a derived column reads other rows of its own table."""
    if query := find_row_query(formula, scope):
        if any(_looks_beyond_its_row(part, scope) for part in query.own.values()):
            return True
        return any(_reads_own_table(part, scope) for part in query.shared.values())
    if isinstance(formula, Index):
        return _reads_own_table(formula.owner, scope) or _looks_beyond_its_row(formula.key, scope)
    if (
        isinstance(formula, Call)
        and formula.function in scope.functions
        and not scope.functions[formula.function].by_row
    ):
        return _reads_own_table(formula, scope)
    return any(_looks_beyond_its_row(child, scope) for child in children(formula))


def _reads_own_table(part: Expression, scope: CellScope) -> bool:
    if any(name == scope.entry or scope.local(name) for name in names_in(part)):
        return True
    return any(_repeats_down_own_rows(inner, scope) for inner in walk(part))


def _repeats_down_own_rows(part: Expression, scope: CellScope) -> bool:
    """Whether it is like ``running_product(1 + growth)``, which repeats one figure for each of the table's rows."""
    if not isinstance(part, Call) or part.function not in scope.functions:
        return False
    if not scope.functions[part.function].runs_down:
        return False
    try:
        return not Evaluator(scope, needed=False).quantity(part.arguments[0]).is_column
    except InputError:  # it is on a branch that is not taken
        return False


def _column_cells(table: Table, role: Role, model: WorkbookModel) -> dict[str, CellRange]:
    """Cells for each column, in ``role``; the key column's are labels."""
    columns = {}
    for name in table.columns:
        column = table.column(name)
        columns[name] = CellRange(column, model.say(column.label), role)
        if name == table.key_name:
            columns[name].role = "label"
    return columns


def _cells_of_values(table: Table, model: WorkbookModel) -> TableCells:
    """A table's cells with no formulas."""
    columns = _column_cells(table, "fixed", model)
    return TableCells(table, columns, shown=list(columns.values()), extras=_extra_cells(table, model))


def _extra_cells(table: Table, model: WorkbookModel) -> dict[str, CellRange | TableCells]:
    """Cells for an estimator's further results: its single figures, and its tables of a readable size."""
    extras: dict[str, CellRange | TableCells] = {}
    for name, extra in table.extras.items():
        if isinstance(extra, Quantity) and not extra.data.ndim:
            extras[name] = CellRange(extra, model.say(extra.label or label_for(name)))
        elif isinstance(extra, Table) and extra.columns and len(extra) <= _MOST_EXTRA_ROWS:
            extras[name] = _cells_of_values(extra, model)
    return extras
