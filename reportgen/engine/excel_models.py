"""Works out the entries that are bound to a workbook's formulas: from its saved values, or by recalculating it.

A result is recalculated only if an input that feeds it differs from what was saved. The first result to need that asks
for every other that it can, so one recalculation serves a case, and the others find theirs waiting.

An input with one cell writes to it the figure of the case that is being worked out. An input with a cell for each case
writes each case's figure to that case's own cell, whichever case is being worked out. So the difference of two columns
is the same in both cases, as it is in Excel, unless an input with one cell differs between them; that is refused.
"""

from __future__ import annotations

import pickle
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias, cast

import numpy as np

from reportgen import limits
from reportgen.data.excel_model.addresses import Cell
from reportgen.data.excel_model.recalculation import Changes, recalculator_of
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.excel_model.sheet_cells import CellValue
from reportgen.data.table import Quantity
from reportgen.engine.case_dependence import depends_on_case
from reportgen.engine.entry_rules import stated_formulas
from reportgen.engine.evaluation_scope import EvaluationScope, NodeSource, take_draw
from reportgen.engine.formula.errors import DrawByDrawError
from reportgen.engine.model_inputs import is_as_saved, written_cells
from reportgen.engine.nodes import NodeId, nodes_named_in
from reportgen.faults import InputError, located
from reportgen.scenario.bindings import Binding, PartId, parts_of
from reportgen.scenario.bound_cells import figure_of
from reportgen.scenario.model import ValueEntry

CellValues: TypeAlias = dict[Cell, CellValue]
_Written: TypeAlias = Mapping[PartId, CellValues]
"""The cells to which each input gives other values than were saved."""


def binding_of(graph: NodeSource, name: str) -> Binding:
    """An entry's binding. A scenario that is restored from a build has none, since it has no workbook."""
    if name not in graph.scenario.bindings:
        raise InputError(f"the workbook of {name} is not at hand", "Compare the scenarios themselves.")
    return graph.scenario.bindings[name]


def result_value(graph: NodeSource, name: str, scope: EvaluationScope) -> Quantity:
    """A bound result in one case, with a figure for each year and draw that it has."""
    binding = binding_of(graph, name).in_case(scope.case)
    workbook = binding.model.open()
    draws, has_draws = _cells_in_each_draw(graph, name, scope, workbook)
    rows = []
    for values in draws:
        with located(None, "with the inputs as changed" if values else ""):
            held = [values.get(cell, workbook.value(cell)) for cell in binding.cells]
            figures = [figure_of(workbook, *pair, binding.reading) for pair in zip(binding.cells, held, strict=True)]
        rows.append(np.stack([figure.data for figure in figures]))

    data = np.stack(rows)
    if not has_draws:
        data = data[0] if binding.is_by_year else data[0, 0, ...]
    keys = scope.years if binding.is_by_year else None
    return Quantity(data, binding.reading.unit, decimals=binding.reading.decimals, keys=keys)


def changed_range(graph: NodeSource, name: str, scope: EvaluationScope) -> CellValues:
    """The cells of a bound table that the inputs have written or recalculated."""
    workbook = binding_of(graph, name).model.open()
    if any(_input_value(each, scope).data.ndim == 2 for each in binding_of(graph, name).fed_by):
        raise DrawByDrawError
    draws, _ = _cells_in_each_draw(graph, name, scope, workbook)
    return draws[0]


def _cells_in_each_draw(
    graph: NodeSource, name: str, scope: EvaluationScope, workbook: SavedWorkbook
) -> tuple[list[CellValues], bool]:
    """The cells that are not as they were saved, in each draw of an entry's inputs; and whether those have draws."""
    binding = graph.scenario.bindings[name].in_case(scope.case)
    own_inputs = {each: _input_value(each, scope) for each in binding.fed_by}
    _check_cases_agree(binding, own_inputs, scope)
    counts = [len(value.data) for value in own_inputs.values() if value.data.ndim == 2]
    remedy = "Use fewer, since the workbook has to be recalculated for each."
    limits.at_most(max(counts, default=1), limits.MODEL_DRAWS, "draws or values to try in an Excel model", remedy)

    # Draws are asked for by one result, and any other input's draws are no concern of it.
    inputs = own_inputs if counts else dict(_inputs_at_hand(graph, binding, scope.case)) | own_inputs
    draws = [take_draw(inputs, draw) for draw in range(max(counts, default=1))]
    written = [
        {each: written_cells(graph.scenario, each, value, workbook) for each, value in draw.items()} for draw in draws
    ]
    recalculation = _Recalculation(graph, workbook, binding)
    recalculation.prepare(written)
    return [recalculation.cells(changes) for changes in written], bool(counts)


def _input_value(part_id: PartId, scope: EvaluationScope) -> Quantity:
    """The value that an input's cells hold while the workbook is worked out for the scope's case."""
    content = scope.lookup(part_id.name, part_id.case_read(scope.case) if part_id.cases else None)
    assert isinstance(content, Quantity)
    return content


def _check_cases_agree(binding: Binding, inputs: Mapping[PartId, Quantity], scope: EvaluationScope) -> None:
    """Refuse to work another case's column out with this case's figure, where the two have one cell for an input."""
    scenario = scope.scenario
    for result in binding.must_agree_with:
        other_case = result.case_read(scope.case)
        if other_case == scope.case or result.name not in scenario.bindings:
            continue
        for shared in scenario.bound_part(result).fed_by:
            own = NodeId(shared.name, shared.case_read(scope.case))
            other = NodeId(shared.name, shared.case_read(other_case))
            if shared not in inputs or own == other or not depends_on_case(own, scenario, scope.graph.nodes):
                continue
            other_value = scope.lookup(*other)
            assert isinstance(other_value, Quantity)
            if np.any(other_value.data != inputs[shared].data):
                cases = sorted([scope.case, other_case], key=scenario.cases.index)
                cause = (
                    f"it reads the cells of both {cases[0]} and {cases[1]}, which have different values of "
                    f"{shared.name} but only one place for it, {scenario.bound_part(shared).area}"
                )
                remedy = (
                    f"Give {shared.name} one value for both. Or, in place of this entry, write a formula of the cases' "
                    f'own results, such as {result.name}["{cases[1]}"] - {result.name}["{cases[0]}"].'
                )
                raise InputError(cause, remedy)


def _inputs_at_hand(graph: NodeSource, binding: Binding, case: str) -> Iterator[tuple[PartId, Quantity]]:
    """Yield the inputs of a workbook that can be worked out now, with no risk of a circle."""
    for part_id, other in parts_of(graph.scenario.bindings).items():
        if other.role != "input" or other.model != binding.model:
            continue
        node_id = NodeId(part_id.name, part_id.case_read(case))
        if _may_need_a_result(graph, node_id):
            continue
        try:
            content = graph.node(node_id).content
        except (InputError, DrawByDrawError):
            continue
        if not isinstance(content, Quantity) or content.data.ndim == 2 or graph.nodes[node_id].disclosed == "withheld":
            continue
        if other.is_by_year or not content.differs_by_year:
            yield part_id, content


def _may_need_a_result(graph: NodeSource, start: NodeId) -> bool:
    """Whether a value rests on a bound result that is not yet known, or on such a table, which could read one."""
    node_ids = [start]
    for node_id in node_ids:  # grows as inputs are met
        if node_id in graph.nodes:
            continue
        entry = graph.scenario.entries[node_id.name]
        if not isinstance(entry, ValueEntry) or entry.is_from_model_in(node_id.case):
            return True
        for formula in stated_formulas(entry, [node_id.case]):
            node_ids += set(nodes_named_in(formula, graph.scenario, node_id.case)).difference(node_ids)
    return False


class _Recalculation:
    """Has a workbook recalculated for one bound entry, and keeps what it learns in the toolkit and the cache."""

    def __init__(self, graph: NodeSource, workbook: SavedWorkbook, binding: Binding) -> None:
        self._graph = graph
        self._workbook = workbook
        self._binding = binding
        self._known = graph.toolkit.recalculated

    def cells(self, written: _Written) -> CellValues:
        """The cells that its inputs have written, and those of its own that were recalculated from them."""
        changes = _changes_reaching(self._binding, written)
        if not self._needs_recalculation(self._binding, written):
            return changes
        return changes | self._known[self._key(self._binding, written)]

    def prepare(self, draws: Sequence[_Written]) -> None:
        """Recalculate for each set of inputs whose outcome is not yet known."""
        pending = {self._key(self._binding, draw): draw for draw in draws if self._is_pending(self._binding, draw)}
        if not pending:
            return
        draws = list(pending.values())
        parts = parts_of(self._graph.scenario.bindings).values()
        others = [other for other in parts if self._can_share(other, draws[0])]
        if others:
            try:
                self._recalculate([self._binding, *others], draws)
            except InputError:
                pass  # one of the others may be at fault, and it will say so when it is asked for
            else:
                return
        self._recalculate([self._binding], [{each: draw[each] for each in self._binding.fed_by} for draw in draws])

    def _can_share(self, other: Binding, written: _Written) -> bool:
        if other.is_overridable:  # its cell may be written over here, and would not give what its formula does
            return False
        is_sibling = other is not self._binding and other.is_worked_out and other.model == self._binding.model
        return is_sibling and written.keys() >= set(other.fed_by) and self._is_pending(other, written)

    def _is_pending(self, binding: Binding, written: _Written) -> bool:
        return self._key(binding, written) not in self._known and self._needs_recalculation(binding, written)

    def _needs_recalculation(self, binding: Binding, written: _Written) -> bool:
        changes = _changes_reaching(binding, written)
        is_reached = not all(is_as_saved(self._workbook, cell, value) for cell, value in changes.items())
        return is_reached and bool(binding.formula_cells(self._workbook))

    def _key(self, binding: Binding, written: _Written) -> object:
        # True equals 1.0 in Python, and not in a workbook.
        changes = frozenset((cell, repr(value)) for cell, value in _changes_reaching(binding, written).items())
        return binding.model.digest, binding.area, binding.cells, changes

    def _recalculate(self, bindings: Sequence[Binding], draws: Sequence[_Written]) -> None:
        cells_of = [binding.formula_cells(self._workbook) for binding in bindings]
        wanted = list(dict.fromkeys(cell for cells in cells_of for cell in cells))
        inputs = dict.fromkeys(each for binding in bindings for each in binding.fed_by)
        change_sets = [{cell: value for each in inputs for cell, value in draw[each].items()} for draw in draws]
        in_values = {cell for binding in bindings for cell in binding.cells}
        outcomes = self._outcomes(change_sets, wanted, [cell for cell in wanted if cell not in in_values])
        self._warn(wanted, {cell for changes in change_sets for cell in changes})
        for draw, outcome in zip(draws, outcomes, strict=True):
            for binding, cells in zip(bindings, cells_of, strict=True):
                self._known[self._key(binding, draw)] = {cell: outcome[cell] for cell in cells}

    def _outcomes(
        self, change_sets: Sequence[CellValues], wanted: Sequence[Cell], may_be_missing: Sequence[Cell]
    ) -> list[CellValues]:
        cache = self._graph.toolkit.model_cache
        key = cache.key("recalculation", self._workbook.digest, change_sets, wanted, may_be_missing)
        if stored := cache.get(key):
            outcomes: list[CellValues] = pickle.loads(stored)
            return outcomes
        cases = cast(Sequence[Changes], change_sets)  # no input is ever an error
        bindings = self._graph.scenario.bindings.values()
        overridable = {cell for each in bindings if each.is_overridable for cell in each.cells}
        outcomes = recalculator_of(self._workbook).recalculate(cases, wanted, set(may_be_missing), overridable)
        cache.put(key, pickle.dumps(outcomes))
        return outcomes

    def _warn(self, wanted: Sequence[Cell], changed: Collection[Cell]) -> None:
        """Note what could make a recalculation mislead, such as macros, though the saved values do not."""
        recalculator = recalculator_of(self._workbook)
        told_when_bound = recalculator.warnings(wanted)
        place = self._graph.scenario.place_of("workbooks", self._binding.model.name)
        for warning in recalculator.warnings(wanted, changed):
            if warning not in told_when_bound:
                self._graph.toolkit.model_warnings.extend([replace(warning, place=place)])


def _changes_reaching(binding: Binding, written: _Written) -> CellValues:
    return {cell: value for each in binding.fed_by for cell, value in written[each].items()}
