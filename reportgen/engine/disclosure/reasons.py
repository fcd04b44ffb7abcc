"""Tells an author which secrets withhold what was not itself marked, and what to write to publish it."""

from __future__ import annotations

from collections.abc import Iterator

from reportgen.data.table import Table
from reportgen.engine.disclosure.discloser import Discloser
from reportgen.engine.disclosure.markings import Markings
from reportgen.engine.formula.syntax import names_in, parse
from reportgen.engine.nodes import NodeId
from reportgen.faults import listed, plural
from reportgen.scenario.model import DataEntry, EvidenceEntry

_MOST_NAMED = 4


def reasons_for_withholding(discloser: Discloser, markings: Markings) -> Iterator[str]:
    """Yield a sentence for each table that a secret withholds, and one for the values that have the same secrets."""
    scenario = discloser.results.scenario
    secrets_of = _secrets_behind(discloser, markings)
    withheld: dict[str, NodeId] = {}
    for node_id, node in discloser.graph.nodes.items():
        if node.disclosed == "withheld" and node_id not in markings.nodes and not scenario.is_imported(node_id.name):
            withheld.setdefault(node_id.name, node_id)

    values_by_secrets: dict[str, list[str]] = {}
    for name, node_id in withheld.items():
        entry = scenario.entries[name]
        secrets = _some_of(list(secrets_of[node_id]))
        if not secrets or entry.keys.confidential is False:
            continue
        if isinstance(entry, DataEntry | EvidenceEntry):
            yield f"{name} rests on {secrets}. {_remedy_for_table(discloser, entry, node_id)}"
        else:
            values_by_secrets.setdefault(secrets, []).append(name)
    for secrets, names in values_by_secrets.items():
        remedy = f"To publish {plural(len(names), 'it', 'one, and what follows from it')}, give it confidential: false."
        if len(names) > 1 and any(name in scenario.bindings for name in names):
            remedy = "To publish one, give it confidential: false. Each result of a workbook needs that for itself."
        yield f"{_some_of(names)} {plural(len(names), 'rests', 'rest')} on {secrets}. {remedy}"
    withheld_nodes = [node_id for node_id in markings.nodes if discloser.graph.nodes[node_id].disclosed == "withheld"]
    if theirs := list(dict.fromkeys(name for name, _ in withheld_nodes if scenario.is_imported(name))):
        subject = plural(len(theirs), "is kept back by its own document", "are kept back by their own documents")
        yield f"{_some_of(theirs)} {subject}. To publish {plural(len(theirs), 'it', 'one')}, release it there."


def _secrets_behind(discloser: Discloser, markings: Markings) -> dict[NodeId, dict[str, None]]:
    """For each node, the marked names, columns and rows that keep it, or a part of it, from the audience."""
    secrets_of: dict[NodeId, dict[str, None]] = {}
    for node_id, node in discloser.graph.nodes.items():  # each stands after its inputs
        name = node_id.name
        secrets = []
        if node_id in markings.nodes:
            secrets.append(name)
        elif node.disclosed == "released" or node_id in markings.imported:
            if isinstance(node.content, Table):
                secrets.append(f"what {name} keeps back")
        elif node.disclosed != "whole":
            secrets += [f"{name}.{marking.heading}" for marking in markings.columns.get(name, ())]
            if name in markings.rows:
                secrets.append(f"the confidential rows of {name}")
            if node_id in markings.on_secret_cells:
                secrets.append("confidential cells of a workbook")
            secrets += [secret for input_id in node.inputs for secret in secrets_of[input_id]]
            if node.reaches_behind:  # it sees through whatever is released
                behind = discloser.results.graph.upstream(node.inputs)
                secrets += [other.name for other in behind if other in markings.nodes]
        secrets_of[node_id] = dict.fromkeys(secrets)
    return secrets_of


def _remedy_for_table(discloser: Discloser, entry: DataEntry | EvidenceEntry, node_id: NodeId) -> str:
    nodes = discloser.graph.nodes
    inputs = nodes[node_id].inputs
    withheld_inputs = {input_id.name for input_id in inputs if nodes[input_id].disclosed == "withheld"}
    read_by = {column: set(names_in(parse(keys.formula))) for column, keys in entry.keys.derive.items()}
    columns = [column for column, names in read_by.items() if names & withheld_inputs]
    is_only_derived = withheld_inputs <= set[str]().union(*read_by.values())
    if isinstance(entry, DataEntry) and columns and is_only_derived and not entry.keys.confidential:
        return f"To publish its other columns, give it confidential: [{', '.join(columns)}]."
    if isinstance(entry, DataEntry):
        return "To publish all of it, give it confidential: false."
    return "To publish its results, give it confidential: false."


def _some_of(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return listed(names) if names else ""
