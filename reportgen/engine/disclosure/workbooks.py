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
from reportgen.scenario.bindings import SavedFigure
from reportgen.scenario.model import Entry, Scenario, ValueEntry


def nodes_on_secret_cells(scenario: Scenario, companions: Iterable[Scenario]) -> set[NodeId]:
    """The bound nodes that rest on something confidential in their workbook. Their author may still release them."""
    secret_files = set()
    marked = set()
    elsewhere = set()
    for stated_in in (scenario, *companions):
        for name, binding in stated_in.bindings.items():
            if binding.model.keys.confidential:
                secret_files.add(binding.model.path)
            entry = stated_in.entries[name]
            if not _is_marked(entry):
                continue
            marked.add(name)
            is_marked_here = name in scenario.entries and _is_marked(scenario.entries[name])
            if not is_marked_here and _marks_what_was_saved(entry, stated_in):
                elsewhere.add(name)

    names = set()
    for name, binding in scenario.bindings.items():
        tells_of_secret = binding.tells_of_unbound or marked.intersection(binding.tells_of)
        if binding.model.path in secret_files or name in elsewhere or tells_of_secret:
            names.add(name)
    return {NodeId(name, case) for name in names for case in scenario.cases}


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
        for other in _withheld_values(public):
            held = scenario.bindings[other]
            if held.role != "input" and not scenario.entries[other].keys.confidential:
                continue
            if held.model == binding.model and (binding.area is None or any(map(binding.area.holds, held.cells))):
                if held.model.keys.confidential and not scenario.entries[other].keys.confidential:
                    continue
                cause = f"{name} is released, but holds {held.area}, the cell of {other}, which is confidential"
                faults.error(cause, "Give it a range that leaves that cell out.", scenario.entries[name].place)


def _withheld_values(public: Graph) -> Iterator[str]:
    for name, binding in public.scenario.bindings.items():
        nodes = [public.nodes.get(NodeId(name, case)) for case in public.scenario.cases]
        if binding.cells and any(node and node.disclosed == "withheld" for node in nodes):
            yield name
