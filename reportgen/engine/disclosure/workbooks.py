"""What must be kept back of the entries that are bound to an Excel model.

A result's inputs are nodes of the graph, so a secret input makes it secret as it would a formula. This adds the ways in
which cells tell of one another apart from the graph: a confidential workbook, a result that is worked from a
confidential result or range, and a range that holds a confidential cell.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from reportgen.engine.graph import Graph
from reportgen.engine.nodes import NodeId
from reportgen.faults import Faults
from reportgen.scenario.bindings import Binding, PartId, SavedFigure, parts_of
from reportgen.scenario.model import Entry, Scenario, ValueEntry


def nodes_on_secret_cells(scenario: Scenario, companions: Iterable[Scenario]) -> set[NodeId]:
    """The bound nodes that rest on something confidential in their workbook. Their author may still release them."""
    secret_files = set()
    marked: set[PartId] = set()
    elsewhere = set()
    for stated_in in (scenario, *companions):
        for name, binding in stated_in.bindings.items():
            if binding.model.keys.confidential:
                secret_files.add(binding.model.path)
            entry = stated_in.entries[name]
            if not _is_marked(entry):
                continue
            marked.update(_marked_parts(entry, binding, scenario))
            is_marked_here = name in scenario.entries and _is_marked(scenario.entries[name])
            if not is_marked_here and _marks_what_was_saved(entry, stated_in):
                elsewhere.add(name)

    nodes: set[NodeId] = set()
    for (name, cases), part in parts_of(scenario.bindings).items():
        tells_of_secret = part.tells_of_unbound or marked.intersection(part.rests_on)
        if part.model.path in secret_files or name in elsewhere or tells_of_secret:
            nodes.update(NodeId(name, case) for case in cases or scenario.cases)
    return nodes


def _marked_parts(entry: Entry, binding: Binding, scenario: Scenario) -> Iterator[PartId]:
    """Yield the parts that a marked entry has in ``scenario``: those of its secret cases, or all if that is unclear."""
    if entry.name not in scenario.bindings:
        return
    marks = entry.keys.confidential
    secret_cells = set(binding.cells)
    if binding.parts_by_case and isinstance(marks, tuple):
        secret_cells = {cell for part in binding.parts if set(part.cases) & set(marks) for cell in part.cells}
    open_cells = set(binding.cells) - secret_cells
    for part in scenario.bindings[entry.name].parts:
        if not part.cells or not open_cells.issuperset(part.cells):
            yield PartId(entry.name, part.cases)


def _is_marked(entry: Entry) -> bool:
    return bool(entry.keys.confidential or (not isinstance(entry, ValueEntry) and entry.keys.confidential_rows))


def _marks_what_was_saved(entry: Entry, scenario: Scenario) -> bool:
    if scenario.bindings[entry.name].role != "input":
        return True
    return any(isinstance(text, SavedFigure) for text in entry.item.texts())


def check_released_ranges(public: Graph, faults: Faults) -> None:
    """Refuse to release a range that would print, as it stands, the cell of a value which is kept back."""
    scenario = public.scenario
    for name, binding in scenario.bindings.items():
        if binding.cells or scenario.entries[name].keys.confidential is not False:
            continue
        for other, held in _withheld_values(public):
            if held.role != "input" and not scenario.entries[other].keys.confidential:
                continue
            if held.model == binding.model and (binding.area is None or any(map(binding.area.holds, held.cells))):
                if held.model.keys.confidential and not scenario.entries[other].keys.confidential:
                    continue
                cause = f"{name} is released, but holds {held.area}, the cell of {other}, which is confidential"
                faults.error(cause, "Give it a range that leaves that cell out.", scenario.entries[name].place)


def _withheld_values(public: Graph) -> Iterator[tuple[str, Binding]]:
    for (name, cases), part in parts_of(public.scenario.bindings).items():
        nodes = [public.nodes.get(NodeId(name, case)) for case in cases or public.scenario.cases]
        if part.cells and any(node and node.disclosed == "withheld" for node in nodes):
            yield name, part
