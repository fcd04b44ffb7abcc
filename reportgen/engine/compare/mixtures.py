"""Works results out in mixtures: with some causes in their old state and the rest in their new.

Fourteen causes have 16,384 mixtures, and a graph for each would be slow. But the engine can already carry many values
of one name through a formula at once: they are the *draws* of a simulation. So the mixtures pass through one graph as
its draws. For ``beta * premium``, with ``beta`` going from 0.5 to 0.7 and ``premium`` from 5% to 6%::

    mixture      0      1      2      3
    beta        0.5    0.7    0.5    0.7
    premium     5%     5%     6%     6%
    result      2.5%   3.5%   3.0%   4.2%      (one multiplication)

Not every step can take draws. Suppose that the formula is ``mean(firms.beta) * premium``, and that it is the table
``firms`` which changed. Two tables cannot be made into draws, so the graph stops there. The mixtures are then *halved*
by that cause, and each half gets a graph of its own, in which ``firms`` holds still and ``premium`` still varies::

    firms new, mixtures 1 and 3:   0.7 * [5%, 6%] = [3.5%, 4.2%]
    firms old, mixtures 0 and 2:   0.5 * [5%, 6%] = [2.5%, 3.0%]

A half that stops is halved again, by another cause. A fault in any draw, such as a division by zero, is narrowed down
in the same way. If a graph stops though none of the step's causes varies, its mixtures truly have no result.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.cache import Cache
from reportgen.data.table import Quantity, Table
from reportgen.engine.compare.by_year import FigureId, figure_in
from reportgen.engine.compare.causes import CauseGroup, Causes
from reportgen.engine.compare.edition import Edition, Snapshot
from reportgen.engine.formula.errors import DrawByDrawError
from reportgen.engine.graph import Graph
from reportgen.engine.nodes import Node, NodeId
from reportgen.engine.toolkit import Toolkit
from reportgen.faults import Faults, InputError
from reportgen.finance.arrays import Floats
from reportgen.finance.shapley import Flags
from reportgen.scenario.model import DataEntry, Entry, ValueEntry

_MOST_GRAPHS = 2000
"""Halving stops after this many graphs, and the mixtures that are left count as having no result."""

CauseStates = Mapping[str, Flags]
"""For each cause, a flag for each mixture, which is true where the cause has its new state."""


class _EditionNodes(NamedTuple):
    """An edition, with its recorded results as nodes that a graph can use as they stand."""

    edition: Edition
    nodes: Mapping[NodeId, Node]


class MixtureEvaluator:
    """Works results out in mixtures of two editions, and holds what the graphs of those mixtures share."""

    def __init__(self, causes: Causes, toolkit: Toolkit) -> None:
        editions = (causes.old, causes.new)
        self.causes = causes
        # A mixture is no real edition, so its estimates are not cached and its warnings are not reported.
        self.toolkit = replace(toolkit, cache=Cache(None), faults=Faults(), tables_read=raw_tables(editions))
        self.old = _EditionNodes(causes.old, recorded_nodes(causes.old))
        self.new = _EditionNodes(causes.new, recorded_nodes(causes.new))
        self.causes_behind: dict[NodeId, frozenset[str]] = {}
        for edition in editions:
            for node_id in edition.contents:
                self.causes_behind[node_id] = causes.behind(node_id)
        self.tables_made: dict[tuple[NodeId, frozenset[str]], Node] = {}
        """Tables already made, by which of their causes were in the old state."""
        self._graphs_left = 0

    def outcomes(self, results: Sequence[FigureId], groups: Sequence[CauseGroup], mixtures: Flags) -> Floats:
        """Return a row for each result and a column for each mixture, with NaN where one cannot be worked out.

        ``mixtures`` has a row for each mixture and a column for each group of causes.
        """
        states = {}
        for column, group in enumerate(groups):
            for cause in group:
                states[cause] = mixtures[:, column]
        self._graphs_left = _MOST_GRAPHS
        outcomes = self._evaluate(results, states)

        # The ends are taken from the record, so that the parts sum to exactly the change that is reported.
        outcomes[:, 0] = [_as_numbers(self.causes.old.contents[node_id], year) for node_id, year in results]
        outcomes[:, -1] = [_as_numbers(self.causes.new.contents[node_id], year) for node_id, year in results]
        return outcomes

    def _evaluate(self, results: Sequence[FigureId], states: CauseStates) -> Floats:
        """Pass the mixtures through one graph, and then halve them for the results at which it stopped."""
        self._graphs_left -= 1
        graph = _MixtureGraph(self, states)
        any_cause_states = next(iter(states.values()))
        outcomes = np.full((len(results), len(any_cause_states)), np.nan)

        stopped_rows: dict[str, list[int]] = {}  # by the cause to halve by
        for row, (node_id, year) in enumerate(results):
            try:
                outcomes[row] = _as_numbers(graph.node(node_id).content, year)
            except (InputError, DrawByDrawError):
                cause = graph.cause_to_halve_by(node_id)
                if cause and self._graphs_left > 0:
                    stopped_rows.setdefault(cause, []).append(row)

        for cause, rows in stopped_rows.items():
            stopped_results = [results[row] for row in rows]
            is_new = states[cause]
            for in_half in (is_new, ~is_new):
                half_states = {name: flags[in_half] for name, flags in states.items()}
                cells = np.ix_(np.array(rows), np.flatnonzero(in_half))
                outcomes[cells] = self._evaluate(stopped_results, half_states)
        return outcomes


class _MixtureGraph(Graph):
    """A graph whose draws are mixtures. In it, each cause is old in every draw, or new in every draw, or *varying*."""

    def __init__(self, evaluator: MixtureEvaluator, states: CauseStates) -> None:
        self._evaluator = evaluator
        self._states = states
        self._old_causes = frozenset(cause for cause, is_new in states.items() if not is_new.any())
        not_new_causes = frozenset(cause for cause, is_new in states.items() if not is_new.all())
        self._varying_causes = not_new_causes - self._old_causes
        self._stopped_at: list[NodeId] = []

        # The scenario has the entries and cases of both editions, since a formula of either may be needed.
        old = evaluator.causes.old.scenario
        new = evaluator.causes.new.scenario
        entries = {**old.entries, **new.entries}
        for cause in self._old_causes & old.entries.keys():
            entries[cause] = old.entries[cause]
        cases = tuple(dict.fromkeys([*new.cases, *old.cases]))
        super().__init__(replace(new, entries=entries, cases=cases), evaluator.toolkit)

        # Whatever rests only on new causes, or only on old ones, is taken from the record and not worked out again.
        for node_id, node in evaluator.new.nodes.items():
            if not_new_causes.isdisjoint(evaluator.causes_behind[node_id]):
                self.nodes[node_id] = node
        for node_id, node in evaluator.old.nodes.items():
            if evaluator.causes_behind[node_id] <= self._old_causes:
                self.nodes.setdefault(node_id, node)

    def cause_to_halve_by(self, result: NodeId) -> str | None:
        """Choose a varying cause of the step at which the graph stopped, or ``None`` if that step has no such cause.

        If the step's own entry is among those causes, that is chosen. Otherwise the first in alphabetical order is.
        """
        unfinished = (node_id for node_id in self._stopped_at if node_id not in self.nodes)
        step = next(unfinished, result)
        step_causes = self._evaluator.causes_behind.get(step, self._varying_causes)
        candidates = self._varying_causes & step_causes
        if step.name in candidates:
            return step.name
        return min(candidates, default=None)

    def evaluate_entry(self, entry: Entry, case: str) -> Node:
        """Work an entry out in all of this graph's mixtures, and note the place if that cannot be done."""
        node_id = NodeId(entry.name, case)
        try:
            if node_id in self._evaluator.causes.model_changes:
                return self._evaluate_bound_result(node_id)
            if entry.name in self._varying_causes and node_id in self._evaluator.causes.nodes:
                return self._evaluate_both_definitions(node_id)
            return self._evaluate_one_definition(node_id)
        except (InputError, DrawByDrawError):
            self._stopped_at.append(node_id)
            raise

    def _evaluate_bound_result(self, node_id: NodeId) -> Node:
        """Ask the new workbook for a result, and take off that workbook's own part wherever it is to be the old one."""
        evaluator = self._evaluator
        behind = evaluator.causes_behind[node_id]
        if behind <= self._old_causes and node_id in evaluator.old.nodes:
            return evaluator.old.nodes[node_id]
        change = evaluator.causes.model_changes[node_id]
        if not change.is_known:  # its causes are joined, so halving leaves them all old or all new
            raise DrawByDrawError
        node = self._evaluate_as_in(evaluator.new, node_id)
        states = [self._states[cause] for cause in change.causes if cause in self._states]
        if not states or states[0].all():
            return node
        return replace(node, content=change.undone(node.content, states[0]), varies=True)

    def _evaluate_both_definitions(self, node_id: NodeId) -> Node:
        """Make the draws of a varying cause: each takes the old definition's value or the new one's.

        Only numbers with one unit can be draws. Anything else raises ``DrawByDrawError``, which leads to halving.
        """
        evaluator = self._evaluator
        for edition in (evaluator.causes.old, evaluator.causes.new):
            if not isinstance(edition.contents[node_id], Quantity):
                raise DrawByDrawError
        old_node = self._evaluate_as_in(evaluator.old, node_id)
        new_node = self._evaluate_as_in(evaluator.new, node_id)
        old = old_node.content
        new = new_node.content
        if not isinstance(old, Quantity) or not isinstance(new, Quantity):
            raise DrawByDrawError
        if old.unit != new.unit or not new.unit.numeric:
            raise DrawByDrawError

        is_new = self._states[node_id.name][:, None]  # draws run down the first axis
        draws = replace(new, data=np.where(is_new, new.data, old.data), keys=new.keys or old.keys)
        return Node(draws, new_node.place, (*old_node.inputs, *new_node.inputs), varies=True)

    def _evaluate_one_definition(self, node_id: NodeId) -> Node:
        """Work out an entry whose definition is the same in all of this graph's mixtures. Its inputs may still vary."""
        evaluator = self._evaluator
        is_old_cause = node_id.name in self._old_causes and node_id in evaluator.causes.nodes
        was_removed = node_id not in evaluator.causes.new.contents
        side = evaluator.old if is_old_cause or was_removed else evaluator.new

        causes = evaluator.causes_behind.get(node_id, frozenset())
        is_value = isinstance(self.scenario.entries[node_id.name], ValueEntry)
        if is_value or causes & self._varying_causes:
            return self._evaluate_as_in(side, node_id)

        # A table is slow to make, and will be the same in every graph where the same of its causes are old.
        state = (node_id, causes & self._old_causes)
        if state not in evaluator.tables_made:
            evaluator.tables_made[state] = self._evaluate_as_in(side, node_id)
        node = evaluator.tables_made[state]
        for needed in node.inputs:  # a graph must hold the inputs of each of its nodes
            self.node(needed)
        return node

    def _evaluate_as_in(self, side: _EditionNodes, node_id: NodeId) -> Node:
        """Work one edition's definition of an entry out on this graph's inputs. A sealed value is taken as recorded."""
        name = node_id.name
        entries = side.edition.scenario.entries
        if side is self._evaluator.old and name in entries and entries[name].is_from_model_in(node_id.case):
            # The old workbook is not at hand, so its result is known only with the inputs that it had.
            if not self._evaluator.causes_behind[node_id] <= self._old_causes:
                raise DrawByDrawError
        elif name in entries and name not in self._evaluator.causes.sealed:
            return super().evaluate_entry(entries[name], node_id.case)
        if node_id not in side.nodes:
            raise InputError(f"{name} is not recorded", "Compare the scenarios.")
        return replace(side.nodes[node_id], inputs=())


def _as_numbers(content: Quantity | Table | Snapshot, year: str | None) -> Floats | float:
    """Return a value's draws in a year, or its one figure if it has no draws, or NaN if it is not a single number."""
    if isinstance(content, Quantity):
        content = figure_in(content, year)
    if not isinstance(content, Quantity) or not content.unit.numeric or content.is_column:
        return np.nan
    if content.data.ndim:
        return content.data.ravel()
    return float(content.data)


def raw_tables(editions: Sequence[Edition]) -> dict[DataEntry, Table]:
    """Return the files and rows that are at hand, as if a graph had read them: a mixture can open no file."""
    tables = {}
    for edition in editions:
        for name, snapshot in edition.raw_data.items():
            entry = edition.scenario.entries[name]
            if isinstance(entry, DataEntry) and snapshot.table is not None:
                tables[entry] = snapshot.table
    return tables


def recorded_nodes(edition: Edition) -> dict[NodeId, Node]:
    """Make a node of each recorded value, and of each table that is at hand.

    A table that is not at hand has no node. Its readers take over its inputs, so that a simulation still finds them.
    """
    nodes = {}
    stand_ins: dict[NodeId, tuple[NodeId, ...]] = {}  # for a node, itself; for such a table, its inputs
    for node_id, recorded in edition.contents.items():
        reached: list[NodeId] = []
        for needed in edition.inputs[node_id]:
            reached.extend(stand_ins.get(needed, ()))
        inputs = tuple(dict.fromkeys(reached))

        content = recorded.table if isinstance(recorded, Snapshot) else recorded
        if isinstance(content, Table):
            content = _without_secret_columns(content, node_id.name, edition)
        if content is None:
            stand_ins[node_id] = inputs
        else:
            stand_ins[node_id] = (node_id,)
            entry = edition.scenario.entries[node_id.name]
            nodes[node_id] = Node(content, entry.place, inputs, varies=True)
    return nodes


def _without_secret_columns(table: Table, name: str, edition: Edition) -> Table:
    """Return a table as a published estimate read it: without the columns that its edition keeps back whole."""
    if not edition.parts_withheld_of(name):
        return table
    columns = {}
    for heading, column in table.columns.items():
        if f"{name}.{heading}" not in edition.withheld_parts or heading in (table.key_name, table.value_column):
            columns[heading] = column
    return replace(table, columns=columns, omitted=replace(table.omitted, extras=False))
