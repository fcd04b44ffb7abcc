"""Gives every value and table its cells, and then the cells their formulas."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from operator import attrgetter

from reportgen.engine.graph import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.values import label_of
from reportgen.publish.workbook.cells import CellRange, reached
from reportgen.publish.workbook.scope import CellScope, WorkbookModel
from reportgen.publish.workbook.tables import TableMaker, has_formulas
from reportgen.publish.workbook.translator import Translator


def live_model(results: Results) -> WorkbookModel:
    model, by_case = WorkbookModel(results), _by_case(results)
    # A formula may read a later name in another case, so none is translated until every cell is there.
    pending: list[Callable[[], None]] = []
    for name in (name for name in results.scenario.entries if name in results and name not in results.withheld):
        if name in results.value_names:
            pending += _value(model, name)
            continue
        makers: list[TableMaker] = []
        for case in preferred_first(results) if name in by_case else [results.scenario.default_case]:
            makers.append(TableMaker(model, name, case, tuple(makers)))
        for case in results.cases:
            model.tables[NodeId(name, case)] = next((one for one in makers if one.case == case), makers[0]).cells
        pending += [maker.fill for maker in makers]
    for fill in pending:
        fill()
    _trace_stops(model)
    return model


def preferred_first(results: Results) -> list[str]:
    return sorted(results.cases, key=lambda case: case != results.scenario.default_case)


def _value(model: WorkbookModel, name: str) -> Iterator[Callable[[], None]]:
    results = model.results
    label, places = label_of(results, name), results.entry(name).keys.round
    if len(results.cases) > 1 and _is_one_input(results, name):
        model.common[name] = CellRange(results.quantity(name), label, "input", shared=True)
    for case in results.cases:
        strip = model.values[NodeId(name, case)] = CellRange(results.quantity(name, case), label)
        formula, typed = results.node(name, case).formula, results.formula(name, case) is None
        if name in model.common:
            strip.role, strip.formulas = "input", model.common[name].terms
        elif formula is None or (typed and places is None):
            strip.role = "input"
        else:
            yield partial(Translator(CellScope(model, case, name), strip, formula).fill, places)


def _trace_stops(model: WorkbookModel) -> None:
    """A formula that looks live may rest on a search that is not, and must say so."""
    own = [part for cells in model.tables.values() for part in (*cells.shown, *cells.extras.values())]
    strips = reached(
        [*model.values.values(), *(part for part in own if isinstance(part, CellRange))], attrgetter("reads")
    )
    readers: dict[CellRange, list[CellRange]] = {}
    for strip in strips:
        for read in strip.reads:
            readers.setdefault(read, []).append(strip)
    for stopped in (strip for strip in strips if strip.stops):
        for strip in reached([stopped], lambda strip: readers.get(strip, ())):
            if stopped.stops[0] not in strip.stops:
                strip.rests_on.append(stopped.stops[0].subject)


def _is_one_input(results: Results, name: str) -> bool:
    typed = all(results.formula(name, case) is None for case in results.cases)
    return typed and results.entry(name).keys.round is None and not results.differs(name)


def _by_case(results: Results) -> set[str]:
    """The names that differ by case, or would if a user changed one case's input."""
    names = {name for name in results.names if name not in results.withheld}
    live = {name for name in names if name in results.value_names or has_formulas(results, name)}
    found = {name for name in names if results.differs(name) or (name in live and _is_stated_by_case(results, name))}
    return set(reached(found, lambda name: live.intersection(results.dependants(name))))


def _is_stated_by_case(results: Results, name: str) -> bool:
    keys = results.scenario.entries[name].item.members.values()
    by_case = any(item.members and not set(results.cases).isdisjoint(item.members) for item in keys)
    return by_case and not (name in results.value_names and _is_one_input(results, name))
