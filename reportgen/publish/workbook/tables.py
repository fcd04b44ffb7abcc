"""The cells of a table: its data or estimates, its derived columns, and an estimator's further results."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from reportgen.data.table import Quantity, Table, label_for
from reportgen.engine.formula.alignment import on_rows
from reportgen.engine.formula.syntax import Expression, names_in, parse
from reportgen.engine.graph import EvaluationScope
from reportgen.engine.results import Results
from reportgen.engine.tables import copied, finished_table
from reportgen.exhibits.values import label_of
from reportgen.finance.arrays import Integers
from reportgen.publish.workbook.cells import CellRange, FixedStep, LiveValue, NoFormulaError, Role, TableCells
from reportgen.publish.workbook.functions import across_rows
from reportgen.publish.workbook.lookups import FILTERED
from reportgen.publish.workbook.schedules import fill_schedule, schedule_of
from reportgen.publish.workbook.scope import CellScope, WorkbookModel
from reportgen.publish.workbook.terms import Term, unless_empty
from reportgen.publish.workbook.translator import CONFIDENTIAL, Translator
from reportgen.scenario.model import DataEntry, ValueEntry

MOST_ROWS, MOST_COLUMNS = 1_048_576 - 1_000, 16_384 - 10
"""Excel's limits, less room for the notes and labels around a table."""
_MOST_EXTRA_ROWS = 10_000  # beyond this it is an estimator's raw material, such as a simulation's draws


def has_formulas(results: Results, name: str) -> bool:
    entry = results.scenario.entries[name]
    assert not isinstance(entry, ValueEntry)
    derived = entry.keys.derive or (isinstance(entry, DataEntry) and entry.keys.from_)
    return bool(derived or schedule_of(results.node(name))) and results.withheld.isdisjoint(results.inputs(name))


class TableMaker:
    """Making one makes a table's cells in one case; ``fill`` gives them their formulas."""

    def __init__(self, model: WorkbookModel, name: str, case: str, earlier: Sequence[TableMaker]) -> None:
        results = model.results
        entry, self._node = results.scenario.entries[name], results.node(name, case)
        assert isinstance(self._node.content, Table) and not isinstance(entry, ValueEntry)
        self.case, self._model, self._entry, self._earlier = case, model, entry, earlier
        self._label, self._scope = label_of(results, name), CellScope(model, case, name)
        self._trace = EvaluationScope(results.graph, case, entry)
        self._fills: list[Callable[[], None]] = []
        self.cells = TableCells(table := self._node.content)
        if len(table) * (len(results.cases) if earlier else 1) > MOST_ROWS or len(table.columns) > MOST_COLUMNS:
            return
        if results.withheld.isdisjoint(results.inputs(name)):
            self._make()
        else:  # only the finished table is released, and not the steps on the way to it
            self.cells = _as_values(table, model)
            self.cells.stops.append(FixedStep(self._label, model.say(CONFIDENTIAL), tuple(results.inputs(name))))

    def fill(self) -> None:
        for fill in self._fills:
            fill()

    def _make(self) -> None:
        entry, cells = self._entry, self.cells
        steps = list(self._steps())
        self.kept = self._kept(steps[-1])
        self.first = self._strips(steps[0].take(self.kept) if entry.keys.where else steps[0])
        cells.columns, cells.shown = dict(self.first), list(self.first.values())
        cells.extras = _extras(cells.table, self._model)
        self._fills.append(partial(self._fill_first, steps[0]))
        for name, before, after in zip(entry.keys.derive, steps, steps[1:], strict=False):
            self._derive(name, before.take(self.kept), after.take(self.kept))
        for name, strip in cells.columns.items():
            strip.quantity = cells.table.column(name)
            strip.label = self._model.say(strip.quantity.label)
        schedule = schedule_of(self._node)
        across = schedule is not None
        if schedule and schedule.main_column:
            cells.columns[schedule.main_column].is_main = True
        for strip in cells.shown:
            strip.across = across
            if strip not in cells.columns.values():
                strip.label = self._model.say("{1}, before adjustment", strip.label)
        if entry.keys.where:
            scope = replace(self._scope, local=partial(_column, cells.table, cells.columns))
            condition = parse(entry.keys.where)
            reason = self._model.say(FILTERED, scope.words(condition))
            cells.stops.append(FixedStep(self._label, reason, scope.reads(condition)))

    def _steps(self) -> Iterator[Table]:
        """The table before any column is derived, and after each; no row has been filtered out yet."""
        entry = self._entry
        if not (entry.keys.derive or entry.keys.where):
            yield self.cells.table
            return
        if not isinstance(entry, DataEntry):
            assert self._node.estimator is not None
            table = self._model.results.graph.toolkit.estimate(entry.keys.method, self._node.estimator, self._trace)
        elif entry.keys.from_:
            table = copied(entry, self._trace.content(entry.keys.from_))
        else:
            table = self._model.results.graph.toolkit.read[entry]
        bare: dict[str, object] = {"where": None, "labels": {}, "decimals": None, "column": None, "derive": {}}
        for step in [{}, *({"derive": {name: keys}, "basis": None} for name, keys in entry.keys.derive.items())]:
            only = replace(entry, keys=entry.keys.model_copy(update=bare | step))  # type: ignore[arg-type]
            yield (table := finished_table(table, only, self._trace))

    def _kept(self, table: Table) -> Integers:
        if not self._entry.keys.where:
            return np.arange(len(table))
        flags = on_rows(self._trace.quantity(self._entry.keys.where, table), table.keys)
        return np.flatnonzero(np.broadcast_to(flags.data, len(table)))

    def _strips(self, table: Table) -> dict[str, CellRange]:
        is_data = isinstance(self._entry, DataEntry)
        is_read = isinstance(self._entry, DataEntry) and not self._entry.keys.from_
        strips = _columns(table, "input" if is_read else "fixed", self._model)
        for strip in strips.values():
            strip.clearable = is_data and strip.role != "label"
        return strips

    def _fill_first(self, table: Table) -> None:
        entry, model = self._entry, self._model
        if isinstance(entry, DataEntry):
            return self._link_to_parent(parse(entry.keys.from_)) if entry.keys.from_ else self._link_to_first_case()
        if (schedule := schedule_of(self._node)) is None:
            reason = model.say("It is estimated by the method {1}.", entry.keys.method)
            return self.cells.stops.append(FixedStep(self._label, reason, tuple(model.results.inputs(entry.name))))
        every_row = _columns(table, "fixed", model) if entry.keys.where else self.first
        totals = {name: extra for name, extra in self.cells.extras.items() if isinstance(extra, CellRange)}
        fill_schedule(self._scope, schedule, every_row | totals)
        for name in schedule.columns if entry.keys.where else ():
            every_row[name].label, every_row[name].cases = self._scope.subject(every_row[name].label), [self.case]
            self._link(self.first[name], every_row[name].terms)
        return None

    def _link(self, strip: CellRange, cells: Sequence[Term]) -> None:
        strip.formulas = [unless_empty(cells[row]) for row in self.kept]

    def _link_to_parent(self, formula: Expression) -> None:
        host = CellRange(self.cells.table.keys, self._label)
        translator = Translator(self._scope, host, formula)
        try:
            parent = translator.content(formula)
            assert isinstance(parent, TableCells)
            for name, strip in self.first.items():
                self._link(strip, parent.column(name).terms)
        except NoFormulaError as error:
            self.cells.stops.append(translator.stop(formula, *error.args))

    def _link_to_first_case(self) -> None:
        """A data cell is one input, in the first case that shows its row."""
        for name, strip in self.first.items():
            shown: dict[int, Term] = {}
            for maker in (maker for maker in reversed(self._earlier) if maker.cells.columns):
                shown |= zip(maker.kept.tolist(), maker.first[name].terms, strict=True)
            if shown and strip.role == "input":
                strip.formulas = [unless_empty(shown[row]) if row in shown else None for row in self.kept.tolist()]

    def _derive(self, name: str, before: Table, after: Table) -> None:
        keys, name = self._entry.keys.derive[name], after.column_name(name)
        formula, quantity = parse(keys.formula), replace(after.column(name), keys=before.keys)
        scope = replace(self._scope, local=partial(_column, before, dict(self.cells.columns)))
        strip = self.cells.columns[name] = CellRange(quantity, quantity.label, clearable=True)
        self.cells.shown.append(strip)
        translator = Translator(scope, strip, formula)
        if self._entry.keys.where and _looks_beyond_its_row(formula, scope):
            strip.words = scope.words(formula)
            strip.stops.append(translator.stop(formula, "It uses rows that the table's filter leaves out."))
        else:
            self._fills.append(partial(translator.fill, keys.round))


def _column(table: Table, strips: dict[str, CellRange], name: str) -> LiveValue | None:
    found = table.find(name)
    return None if found is None else strips[found].live(strips[table.key_name]).rekeyed(table.keys)


def _looks_beyond_its_row(formula: Expression, scope: CellScope) -> bool:
    return any(scope.local(name) for part in across_rows(formula, scope) for name in names_in(part))


def _columns(table: Table, role: Role, model: WorkbookModel) -> dict[str, CellRange]:
    columns = {name: table.column(name) for name in table.columns}
    return {
        name: CellRange(column, model.say(column.label), "label" if name == table.key_name else role)
        for name, column in columns.items()
    }


def _as_values(table: Table, model: WorkbookModel) -> TableCells:
    columns = _columns(table, "fixed", model)
    return TableCells(table, columns, list(columns.values()), _extras(table, model))


def _extras(table: Table, model: WorkbookModel) -> dict[str, CellRange | TableCells]:
    extras: dict[str, CellRange | TableCells] = {}
    for name, extra in table.extras.items():
        if isinstance(extra, Quantity) and not extra.data.ndim:
            extras[name] = CellRange(extra, model.say(extra.label or label_for(name)))
        elif isinstance(extra, Table) and extra.columns and len(extra) <= _MOST_EXTRA_ROWS:
            extras[name] = _as_values(extra, model)
    return extras
