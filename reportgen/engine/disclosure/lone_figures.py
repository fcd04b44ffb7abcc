"""Warns of a released figure that rests on just one secret figure, among however many its entry has."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from reportgen.engine.disclosure.discloser import Discloser
from reportgen.engine.disclosure.probing import NO_FIGURE, SMALL_STEP, Probe, published_cells
from reportgen.engine.disclosure.secret_inputs import SecretInputs
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.engine.nodes import NodeId
from reportgen.faults import listed, plural
from reportgen.scenario.model import DataEntry, EvidenceEntry

_MOST_NAMED = 3


def warn_of_lone_figures(public: Discloser, known_givers: Mapping[str, Collection[str]]) -> None:
    """Tell the discloser's ``risks`` of each such route, other than the known ones, which are listed by secret."""
    warned: set[tuple[str, str]] = set()
    for node_id, node in public.graph.nodes.items():
        if node.disclosed != "released":
            continue
        name = node_id.name
        entry = public.results.scenario.entries[name]
        place = entry.place_of("confidential")
        for secret in _in_workbook_formulas(public, node_id):
            cause = f"{name} is released, and gives away the one secret figure in {secret}"
            public.risks.warn(secret, [name], cause, f"Withhold {name} too.", place)
        if not isinstance(entry, EvidenceEntry):
            continue
        for secret, headings in _in_estimate(public, node_id).items():
            if name in known_givers.get(secret, ()) or (secret, name) in warned:
                continue
            warned.add((secret, name))
            columns = f"{plural(len(headings), 'column')} {listed(headings[:_MOST_NAMED])}"
            if len(headings) > _MOST_NAMED:
                columns += ", among others,"
            cause = f"{name} is released, and a figure of {secret} can be worked back from its {columns}"
            remedy = f"No other secret lies behind those cells. Withhold {name}, and release only the values you need."
            public.risks.warn(secret, [name], cause.removesuffix(","), remedy, place)


def _in_estimate(public: Discloser, node_id: NodeId) -> dict[str, list[str]]:
    """For each secret, the columns with a published cell that follows one of its figures alone."""
    probe = Probe(SecretInputs(public.results.graph, public.graph, public.masks, node_id, trials=()))
    read = published_cells(probe.result, public.masks[node_id])
    figures = probe.lone_figures(read, SMALL_STEP)
    figures[probe.is_one_of_several(read(probe.result))] = NO_FIGURE
    by_column = figures.reshape(len(probe.result.columns), len(probe.result))
    headings: dict[str, list[str]] = {}
    for heading, found in zip(probe.result.columns, by_column, strict=True):
        for secret in dict.fromkeys(map(probe.name_of, np.unique(found[found != NO_FIGURE]))):
            headings.setdefault(secret, []).append(heading)
    return headings


def _in_workbook_formulas(public: Discloser, node_id: NodeId) -> Iterator[str]:
    """Yield the column of a range whose one secret figure is all that is secret behind a bound result."""
    scenario = public.results.scenario
    binding = scenario.bindings.get(node_id.name)
    if binding is None or binding.role != "result" or binding.model.keys.confidential or binding.tells_of_unbound:
        return
    nodes = public.graph.nodes
    if any(nodes[input_id].disclosed == "withheld" for input_id in nodes[node_id].inputs):
        return
    from reportgen.engine.disclosure.range_cells import secret_figures_feeding  # it loads the readers

    binding = binding.in_case(node_id.case)
    secrets = []
    for name in binding.tells_of:
        other = NodeId(name, node_id.case)
        entry = scenario.entries[name]
        if other not in nodes or nodes[other].disclosed == "withheld":
            return
        if isinstance(entry, DataEntry) and other in public.masks:
            scope = EvaluationScope(public.results.graph, node_id.case, entry)
            headings = secret_figures_feeding(binding.cells, entry, scope, public.masks[other])
            secrets += [f"{name}.{heading}" for heading in headings]
    if len(secrets) == 1:
        yield secrets[0]
