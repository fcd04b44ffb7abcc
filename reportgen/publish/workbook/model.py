"""Gives every value and table its cells, and then the cells their formulas."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.values import label_of
from reportgen.publish.workbook.cells import CellRange, FixedStep, reachable
from reportgen.publish.workbook.formulas import make_translator
from reportgen.publish.workbook.scope import CellScope, WorkbookModel
from reportgen.publish.workbook.tables import FROM_A_MODEL, TableBuilder, has_formulas
from reportgen.publish.workbook.translator import CONFIDENTIAL
from reportgen.publish.workbook.year_cells import YearCells, words_by_year

_Fill: TypeAlias = Callable[[], None]
"""Gives some cells their formulas."""


def build_model(results: Results) -> WorkbookModel:
    model = WorkbookModel(results)
    varying = _names_varying_by_case(results)
    # A formula may read a later name in another case, so none is translated until every cell is there.
    fills: list[_Fill] = []
    for name in results.scenario.entries:
        if name in results.value_names and results.is_by_year(name):
            fills += _add_value_by_year(model, name)
        elif name in results.value_names:
            fills += _add_value(model, name)
        elif name not in results or name in results.withheld:
            continue
        elif name in varying:
            fills += _add_table(model, name, cases_preferred_first(results))
        else:
            fills += _add_table(model, name, [results.scenario.default_case])
    for fill in fills:
        fill()
    _mark_what_rests_on_fixed_steps(model)
    return model


def cases_preferred_first(results: Results) -> list[str]:
    return sorted(results.cases, key=lambda case: case != results.scenario.default_case)


def _add_value(model: WorkbookModel, name: str) -> list[_Fill]:
    """Give a value a cell in each case. One that is typed once for all cases also gets an input that feeds them."""
    results = model.results
    label = label_of(results, name)
    places = results.entry(name).keys.round
    if len(results.cases) > 1 and _is_one_input(results, name):
        model.shared_inputs[name] = CellRange(results.quantity(name), label, "input", shared=True)
    fills: list[_Fill] = []
    for case in results.cases:
        if results.is_withheld(name, case):
            continue
        cell = CellRange(results.quantity(name, case), label)
        model.values[NodeId(name, case)] = cell
        formula = results.node(name, case).formula
        is_typed = results.formula(name, case) is None
        if results.disclosed(name, case) == "released":
            _fix_released_value(model, cell, NodeId(name, case))
        elif results.entry(name).is_from_model_in(case):
            _fix_bound_result(model, cell, name)
        elif name in model.shared_inputs:
            cell.role = "input"
            cell.formulas = model.shared_inputs[name].terms
        elif formula is None or (is_typed and places is None):
            cell.role = "input"
        else:
            translator = make_translator(CellScope(model, case, name), cell, formula)
            fills.append(partial(translator.fill, places))
    return fills


def _add_value_by_year(model: WorkbookModel, name: str) -> list[_Fill]:
    results = model.results
    live_cases = []
    for case in results.cases:
        disclosed = results.disclosed(name, case)
        if disclosed == "withheld":
            continue
        if disclosed == "whole" and not results.entry(name).is_from_model_in(case):
            live_cases.append(case)
            continue
        quantity = results.quantity(name, case)
        row = CellRange(quantity, label_of(results, name), across=quantity.is_column)
        model.values[NodeId(name, case)] = row
        if disclosed == "released":
            _fix_released_value(model, row, NodeId(name, case))
        else:
            _fix_bound_result(model, row, name)
    return YearCells(model, name, live_cases).add_to_model()


def _fix_bound_result(model: WorkbookModel, cell: CellRange, name: str) -> None:
    cell.fixed_steps = [FixedStep(cell.label, model.say(FROM_A_MODEL), tuple(model.results.inputs(name)))]


def _fix_released_value(model: WorkbookModel, cell: CellRange, node_id: NodeId) -> None:
    """Leave a released value as a value, and say why. Even a part of its formula could tell of what is kept back."""
    results = model.results
    if results.formula(*node_id):
        cell.words = words_by_year(model, *node_id)
    cell.fixed_steps = [FixedStep(cell.label, model.say(CONFIDENTIAL), tuple(results.inputs(node_id.name)))]


def _add_table(model: WorkbookModel, name: str, cases: Sequence[str]) -> list[_Fill]:
    """Give a table cells in each of ``cases``. Any other case shares those of the first."""
    builders: dict[str, TableBuilder] = {}
    for case in cases:
        builders[case] = TableBuilder(model, name, case, earlier=tuple(builders.values()))
    for case in model.results.cases:
        builder = builders.get(case, builders[cases[0]])
        model.tables[NodeId(name, case)] = builder.cells
    return [builder.fill for builder in builders.values()]


def _mark_what_rests_on_fixed_steps(model: WorkbookModel) -> None:
    """A formula that looks live may rest on a search that is not, and must say so."""
    shown = list(model.values.values())
    for table in model.tables.values():
        shown += table.shown
        shown += [extra for extra in table.extras.values() if isinstance(extra, CellRange)]
    every_range = reachable(shown, lambda cells: cells.reads)

    readers: dict[CellRange, list[CellRange]] = {}
    for reader in every_range:
        for read in reader.reads:
            readers.setdefault(read, []).append(reader)

    for fixed in every_range:
        if not fixed.fixed_steps:
            continue
        step = fixed.fixed_steps[0]
        for reader in reachable([fixed], lambda cells: readers.get(cells, ())):
            if step not in reader.fixed_steps:
                reader.rests_on.append(step.subject)


def _is_one_input(results: Results, name: str) -> bool:
    """Whether a value is the same typed number in every case, and is used as typed."""
    if any(map(results.entry(name).is_from_model_in, results.cases)):
        return False
    is_typed = all(results.formula(name, case) is None for case in results.cases)
    is_used_as_typed = results.is_whole(name) and results.entry(name).keys.round is None
    return is_typed and is_used_as_typed and not results.differs(name)


def _names_varying_by_case(results: Results) -> set[str]:
    """The names that differ by case, or would if a user changed one case's input."""
    names = {name for name in results.names if name not in results.withheld}
    names.update(name for name in results.value_names if results.differs(name))
    live = {name for name in names if name in results.value_names or has_formulas(results, name)}
    varying = {name for name in names if results.differs(name)}
    varying |= {name for name in live if _is_stated_by_case(results, name)}
    return set(reachable(varying, lambda name: live.intersection(results.dependants(name))))


def _is_stated_by_case(results: Results, name: str) -> bool:
    if name in results.value_names and results.is_by_year(name):
        return results.entry(name).is_stated_by_case
    if name in results.value_names and _is_one_input(results, name):
        return False
    keys = results.scenario.entries[name].item.members.values()
    return any(case in item.members for item in keys for case in results.cases)
