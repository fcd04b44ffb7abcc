"""Tells a value that has one figure for all cases from one that each case has for itself."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from reportgen.engine.entry_rules import stated_formulas
from reportgen.engine.nodes import Node, NodeId, nodes_named_in
from reportgen.scenario.keys import EvidenceKeys
from reportgen.scenario.model import Entry, EvidenceEntry, Scenario, ValueEntry

_NO_CASE = ""


def depends_on_case(node_id: NodeId, scenario: Scenario, nodes: Mapping[NodeId, Node]) -> bool:
    """Whether a value is stated by case, or is worked out from something that is without naming the case.

    Given ``beta: {low: 0.3, high: 0.5}``, both ``beta`` and ``beta * 2`` depend on the case, and
    ``beta["low"] + beta["high"]`` does not. The answer rests on how the scenario is written and not on its figures, so
    it is the same in every trial and every mixture. ``nodes`` gives the inputs of the tables on the way.
    """
    names = [node_id.name]
    seen = set(names)
    for name in names:  # grows as inputs are met
        entry = scenario.entries[name]
        if _is_stated_by_case(entry, scenario):
            return True
        for input_name in _inputs_in_same_case(entry, node_id.case, scenario, nodes):
            if input_name not in seen:
                seen.add(input_name)
                names.append(input_name)
    return False


def _is_stated_by_case(entry: Entry, scenario: Scenario) -> bool:
    if isinstance(entry, ValueEntry):
        return entry.is_stated_by_case
    if not isinstance(entry, EvidenceEntry):
        return False
    options = [item for key, item in entry.item.members.items() if key not in EvidenceKeys.model_fields]
    return any(item.members and set(item.members) <= set(scenario.cases) for item in options)


def _inputs_in_same_case(entry: Entry, case: str, scenario: Scenario, nodes: Mapping[NodeId, Node]) -> Iterator[str]:
    binding = scenario.bindings.get(entry.name)
    if binding and not scenario.is_overridden(entry.name, case):
        # A cell that is one case's own is read as though by its name.
        yield from (each.name for each in binding.in_case(case).fed_by if len(each.cases) != 1)
    if isinstance(entry, ValueEntry):
        for formula in stated_formulas(entry, [case]):
            named = nodes_named_in(formula, scenario, _NO_CASE)
            yield from (node_id.name for node_id in named if node_id.case == _NO_CASE)
    elif node := nodes.get(NodeId(entry.name, case)):
        yield from (node_id.name for node_id in node.inputs if node_id.case == case)
