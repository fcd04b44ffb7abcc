"""Puts two editions on the years that both have, and measures the effect of the years that only one has.

No mixture can be worked out for a year that an edition lacks. So each edition is worked out again over the shared years
alone, and the causes are split there. What is left is one more part. Take ``mean(x)``::

                2027   2028   2029   As published   Over 2027 and 2028
    old x         1      3                2                 2
    new x         2      4      9         5                 3

The change of 3 is 1 for ``x``, and 2 for the years covered.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from reportgen.cache import Cache
from reportgen.data.table import Quantity, Table
from reportgen.data.years import find_year, year_labels
from reportgen.engine.compare.bridge import CAUSE_SEPARATOR, YEARS_COVERED, Bridge
from reportgen.engine.compare.by_year import figure_in
from reportgen.engine.compare.edition import Edition, Snapshot, same_content, same_value
from reportgen.engine.compare.mixtures import raw_tables, recorded_nodes
from reportgen.engine.formula.functions.sequences import join_years
from reportgen.engine.graph import Graph
from reportgen.engine.nodes import NodeId
from reportgen.engine.toolkit import Toolkit
from reportgen.faults import Faults, InputError
from reportgen.scenario.keys import ScenarioKeys
from reportgen.scenario.loader import assemble_scenario
from reportgen.scenario.model import Scenario
from reportgen.scenario.overlay import VALUE_SECTIONS
from reportgen.scenario.validation import validate_item
from reportgen.scenario.yaml import YamlItem


def shared_years(old: Edition, new: Edition) -> tuple[str, ...]:
    """Return the years of both editions, spelt as the new one has them. One that has none serves for any year."""
    old_years = old.scenario.years
    new_years = new.scenario.years
    if not old_years or not new_years:
        return new_years or old_years
    return tuple(year for year in new_years if find_year(year, old_years))


class SharedYears:
    """Two editions as they would be with only the years that both have. If their years agree, they are as they were."""

    def __init__(self, old: Edition, new: Edition, toolkit: Toolkit) -> None:
        self.years = shared_years(old, new)
        self.are_disjoint = bool(old.scenario.years) and not self.years
        """Whether each has years and none is in both, so that no change can be split."""
        self.stuck: set[NodeId] = set()
        """The nodes that rest on the other years, and cannot be worked out without them."""
        self._published = (old, new)
        self._cut_names = old.released | new.released
        self.old = self._on_shared_years(old, toolkit)
        self.new = self._on_shared_years(new, toolkit)

    def complete(self, bridge: Bridge, before: NodeId, after: NodeId, year: str | None) -> Bridge:
        """Add the part of the other years to a bridge, so that it leads from one published figure to the other."""
        old, new = self._published
        part = 0.0
        for sign, published, shared, node_id in ((-1, old, self.old, before), (1, new, self.new, after)):
            as_published = _figure(published, node_id, year)
            over_shared_years = _figure(shared, node_id, year)
            if not same_value(as_published, over_shared_years):
                part += sign * (as_published - over_shared_years)

        if self.stuck.isdisjoint([before, after]):
            return bridge.with_part(YEARS_COVERED, part) if part else bridge
        change = part + sum(bridge.parts.values())
        if not change:
            return bridge
        causes = {name for cause in bridge.parts for name in cause.split(CAUSE_SEPARATOR)}
        joined = CAUSE_SEPARATOR.join([*sorted(causes), YEARS_COVERED])
        return Bridge({joined: change}, joined={joined: "unworkable"} if causes else {})

    def _on_shared_years(self, edition: Edition, toolkit: Toolkit) -> Edition:
        """Work each value out again, and each table that reads what has changed. What cannot be is only cut down."""
        if edition.scenario.years == self.years or self.are_disjoint:
            return edition
        scenario = _scenario_on(edition.scenario, self.years)
        contents = {node_id: _cut_down(content, scenario) for node_id, content in edition.contents.items()}
        # What rests on a redacted table is not worked out over other years, so no mixture may work it out either.
        of_redacted = {node_id: () for node_id in contents if node_id.name in edition.released}
        shared = replace(edition, scenario=scenario, contents=contents, inputs={**edition.inputs, **of_redacted})
        graph = Graph(scenario, replace(toolkit, cache=Cache(None), faults=Faults(), tables_read=raw_tables([shared])))
        graph.nodes.update(recorded_nodes(shared))

        has_fewer_years = len(self.years) < len(edition.scenario.years)
        altered: set[NodeId] = set()
        for node_id, recorded in contents.items():  # inputs come first
            inputs = edition.inputs[node_id]
            reads_altered = not altered.isdisjoint(inputs)
            if isinstance(recorded, Quantity) and recorded.is_by_year and has_fewer_years:
                altered.add(node_id)
            is_cut = node_id.name in self._cut_names and isinstance(recorded, Snapshot)
            if node_id.name in edition.released or is_cut or not (reads_altered or isinstance(recorded, Quantity)):
                continue
            content = _work_out(graph, node_id) if self.stuck.isdisjoint(inputs) else None
            if content is None:
                if reads_altered:
                    self.stuck.add(node_id)
                    altered.add(node_id)
                continue
            outcome = Snapshot.of(content) if isinstance(content, Table) else content
            if not same_content(recorded, outcome):
                altered.add(node_id)
                contents[node_id] = outcome
                if node_id in graph.nodes:
                    graph.nodes[node_id] = replace(graph.nodes[node_id], content=content)
        return shared


def _work_out(graph: Graph, node_id: NodeId) -> Quantity | Table | None:
    with suppress(InputError):
        return graph.evaluate_entry(graph.scenario.entries[node_id.name], node_id.case).content
    return None


def _figure(edition: Edition, node_id: NodeId, year: str | None) -> float:
    value = edition.contents[node_id]
    assert isinstance(value, Quantity)
    return float(figure_in(value, year).data)


def _cut_down(content: Quantity | Snapshot, scenario: Scenario) -> Quantity | Snapshot:
    """Keep a scenario's years of a value by year."""
    if not isinstance(content, Quantity) or not content.is_by_year or year_labels(content) == list(scenario.years):
        return content
    assert scenario.year_keys is not None
    return join_years([figure_in(content, year) for year in scenario.years], scenario.year_keys)


def _scenario_on(scenario: Scenario, years: Sequence[str]) -> Scenario:
    """Give a scenario other years, and spell those under each ``by_year`` as they are spelt there."""
    members = dict(scenario.item.members)
    members["years"] = YamlItem.of(years, scenario.item.place)
    for section in members.keys() & VALUE_SECTIONS:
        entries = {name: _entry_on(entry, years) for name, entry in members[section].members.items()}
        members[section] = replace(members[section], value=entries)
    item = replace(scenario.item, value=members)
    keys = validate_item(ScenarioKeys, item)
    return replace(assemble_scenario(scenario.path, keys, item, scenario.layers, scenario.files), name=scenario.name)


def _entry_on(entry: YamlItem, years: Sequence[str]) -> YamlItem:
    by_year = entry.members.get("by_year")
    if by_year is None:
        return entry
    respelt = {find_year(year, years) or year: item for year, item in by_year.members.items()}
    return replace(entry, value={**entry.members, "by_year": replace(by_year, value=respelt)})
