"""The graph: evaluates each name once a case, inputs first, and records what fed it.

Nothing is evaluated until it is asked for. Suppose that a scenario has::

    cost_of_equity: risk_free_rate + premium
    premium: beta * 5%
    risk_free_rate: 2%
    beta: 0.8

Asking for ``cost_of_equity`` puts it on a stack. Its formula names ``risk_free_rate``, which goes on top, names
nothing, and so is evaluated and taken off. Then ``premium`` goes on, and ``beta`` on top of that. They come off as 0.8
and 4%, and last ``cost_of_equity`` as 6%. So ``Graph.nodes`` holds each name after its inputs.

Only a value's formula shows its inputs beforehand. A table's are found as its estimator, added columns and filter ask
for them, and each such request starts a stack of its own. A request for a node that is on any stack is a circle.

A node that fails is remembered too, so that it is tried once, and whatever needs it meets the same fault.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from reportgen.cache import Cache
from reportgen.data.table import Quantity
from reportgen.engine import entry_rules
from reportgen.engine.case_dependence import depends_on_case
from reportgen.engine.entries import evaluate_table, evaluate_value
from reportgen.engine.formula.syntax import parse
from reportgen.engine.nodes import Node, NodeId, UnstatedInputError, nodes_named_in
from reportgen.engine.toolkit import Toolkit
from reportgen.faults import Faults, InputError, Place
from reportgen.scenario.model import DataEntry, Entry, Scenario, ValueEntry
from reportgen.scenario.overlay import is_in_method

_LONGEST_CIRCLE_SHOWN = 11
"""A fault shortens a longer list of names to its first eight and its last two."""


class _PendingNode(NamedTuple):
    """A node on the stack, and those of its inputs that have yet to be looked at."""

    node_id: NodeId
    inputs: Iterator[NodeId]


class Graph:
    """A scenario's values and tables in every case, each evaluated when it is first asked for."""

    def __init__(self, scenario: Scenario, toolkit: Toolkit) -> None:
        self.scenario = scenario
        self.toolkit = toolkit
        self.nodes: dict[NodeId, Node] = {}
        """In the order of evaluation, so each stands after its inputs."""
        self.is_redacted = False
        """Whether it is made for an audience from which something is kept."""
        self._failed: dict[NodeId, InputError] = {}
        self._open: dict[NodeId, None] = {}
        """The nodes whose evaluation has begun and not ended, outermost first."""

    def node(self, node_id: NodeId) -> Node:
        """A node, which is evaluated first if need be. If it has a fault, every request for it raises that."""
        if node_id not in self.nodes and node_id not in self._failed:
            self._evaluate_inputs_first(node_id)
        if node_id not in self._failed:
            return self.nodes[node_id]
        # Raise a new error each time, since callers add their own places to the one that they catch.
        error = self._failed[node_id]
        if isinstance(error, UnstatedInputError):
            raise UnstatedInputError(node_id.name, error.inputs)
        raise InputError.of(error.faults)

    def unstated_inputs(self, node_id: NodeId) -> tuple[str, ...]:
        """The inputs for want of which a node has been found to have no value. Any other node has none."""
        error = self._failed.get(node_id)
        if isinstance(error, UnstatedInputError):
            return error.inputs
        return ()

    def upstream(self, node_ids: Iterable[NodeId]) -> list[NodeId]:
        """These nodes and all that they depend on, inputs first."""
        reached = set()
        pending = list(node_ids)
        while pending:
            node_id = pending.pop()
            if node_id not in reached:
                reached.add(node_id)
                pending.extend(self.node(node_id).inputs)
        return [node_id for node_id in self.nodes if node_id in reached]

    def with_changes(self, changes: Mapping[NodeId, Quantity]) -> Graph:
        """This graph with some values replaced. Whatever does not depend on them is shared, not computed again."""
        return self.with_nodes({node_id: self._changed_node(node_id, change) for node_id, change in changes.items()})

    def with_trial(self, case: str, changes: Mapping[str, Quantity]) -> Graph:
        """This graph with other values tried for some names, each in the cases that move with ``case``."""
        nodes = {}
        for name, change in changes.items():
            node_id = NodeId(name, case)
            node = self._changed_node(node_id, change)
            for moved_case in self.cases_moving_with(node_id):
                nodes[NodeId(name, moved_case)] = node
        return self.with_nodes(nodes)

    def cases_moving_with(self, node_id: NodeId) -> tuple[str, ...]:
        """The cases that a trial of a value reaches.

        One figure for all cases moves in all, as under ``--set gearing=60%``. A value that depends on the case moves
        in its own alone, as under ``--set gearing.low=60%``.
        """
        if len(self.scenario.cases) == 1 or depends_on_case(node_id, self.scenario, self.nodes):
            return (node_id.case,)
        return self.scenario.cases

    def with_nodes(self, changes: Mapping[NodeId, Node]) -> Graph:
        """This graph with some nodes replaced, as they are given, and without whatever depends on them."""
        # What a trial works out is not worth caching, and its warnings are not the scenario's.
        graph = Graph(self.scenario, replace(self.toolkit, cache=Cache(None), faults=Faults()))
        graph.nodes.update(changes)

        # Each node stands after its inputs, so one pass finds all that the changes reach. The rest are marked as
        # varying, since the changes may have made the cases differ.
        stale = set(changes)
        for node_id, node in self.nodes.items():
            if node_id in stale or stale.intersection(node.inputs):
                stale.add(node_id)
            else:
                graph.nodes[node_id] = replace(node, varies=True)
        return graph

    def empty_copy(self, scenario: Scenario, toolkit: Toolkit) -> Graph:
        """A graph to fill with the redacted nodes of this one. It knows which of a method's results have no value."""
        graph = Graph(scenario, toolkit)
        graph.is_redacted = True
        for node_id, error in self._failed.items():
            if isinstance(error, UnstatedInputError):  # made afresh, since a traceback holds all that its frames did
                graph._failed[node_id] = UnstatedInputError(node_id.name, error.inputs)
        return graph

    def evaluate_entry(self, entry: Entry, case: str) -> Node:
        """Work out an entry with this graph's nodes as its inputs. It may be another version's entry."""
        if isinstance(entry, ValueEntry):
            return evaluate_value(self, entry, case)
        return evaluate_table(self, entry, case)

    def _changed_node(self, node_id: NodeId, change: Quantity) -> Node:
        """A value's node with other numbers in it, rounded and checked as its entry asks."""
        entry = self.scenario.entries[node_id.name]
        node = self.node(node_id)
        if not isinstance(entry, ValueEntry) or not isinstance(node.content, Quantity):
            raise InputError(f"{node_id.name} is a table, and only a value can be varied", "Name an assumption.")
        if entry.is_from_model and not entry.keys.override_formula:
            address = entry.stated_item(node_id.case, "cell")
            assert address is not None
            cause = f"to vary {node_id.name} would write over the formula in {address.value}"
            raise InputError(cause, f"Vary an input that feeds it, or give {node_id.name} override_formula: true.")
        value = replace(node.content, data=change.data, keys=change.keys if change.is_by_year else None)
        value = entry_rules.round_and_check_bounds(node_id.name, value, entry.keys)
        return Node(value, node.place, varies=True)

    def _evaluate_inputs_first(self, root: NodeId) -> None:
        """Evaluate depth first without recursion, so that a chain of calculations may be any length."""
        stack = [self._open_node(root)]
        try:
            while stack:
                node_id, inputs = stack[-1]
                next_input = self._next_unevaluated(inputs)
                if next_input is not None and next_input not in self._open:
                    stack.append(self._open_node(next_input))
                    continue
                # Either the inputs are ready, or one is open. That is a circle only if the formula goes on to read it.
                entry = self.scenario.entries[node_id.name]
                try:
                    self.nodes[node_id] = self._table_from_first_case(node_id) or self.evaluate_entry(
                        entry, node_id.case
                    )
                except InputError as error:
                    self._failed[node_id] = error
                stack.pop()
                del self._open[node_id]
        finally:  # another exception, such as DrawByDrawError, must leave the graph fit to use
            for pending in stack:
                del self._open[pending.node_id]

    def _next_unevaluated(self, inputs: Iterator[NodeId]) -> NodeId | None:
        for node_id in inputs:
            if node_id not in self.nodes and node_id not in self._failed:
                return node_id
        return None

    def _open_node(self, node_id: NodeId) -> _PendingNode:
        """Begin a node's evaluation. If it has begun already, the formulas are circular."""
        if node_id in self._open:
            path = list(self._open)
            raise _circle_error(self.scenario, path[path.index(node_id) :])
        self._open[node_id] = None
        return _PendingNode(node_id, self._formula_inputs(node_id))

    def _formula_inputs(self, node_id: NodeId) -> Iterator[NodeId]:
        """Yield the nodes that a value's formula names, a bound result's inputs, or a copied table's parent."""
        entry = self.scenario.entries[node_id.name]
        yield from (NodeId(*each) for each in self.scenario.model_inputs_in(*node_id))
        if isinstance(entry, ValueEntry):
            for formula in entry_rules.stated_formulas(entry, [node_id.case]):
                yield from nodes_named_in(formula, self.scenario, node_id.case)
        elif isinstance(entry, DataEntry) and entry.keys.from_:
            with suppress(InputError):  # it is reported, with its place, when the table is evaluated
                yield from nodes_named_in(parse(entry.keys.from_), self.scenario, node_id.case)

    def _table_from_first_case(self, node_id: NodeId) -> Node | None:
        """The first case's node, for a table that is the same in every case, so that it is made only once."""
        first_case = self.scenario.cases[0]
        node = self.nodes.get(NodeId(node_id.name, first_case))
        if node is None or node.varies or isinstance(node.content, Quantity):
            return None
        inputs = []
        for input_id in node.inputs:
            if input_id.case == first_case:
                input_id = NodeId(input_id.name, node_id.case)
            self.node(input_id)  # it must stand in this case too, ahead of the table
            inputs.append(input_id)
        return replace(node, inputs=tuple(inputs))


def _circle_error(scenario: Scenario, circle: list[NodeId]) -> InputError:
    """The fault of a circle, told from the user's first line in it, so that it reads the same wherever it is met."""
    places = [_stated_place(scenario, node_id) for node_id in circle]
    precedence = [(is_in_method(place), place.line or 0) for place in places]
    start = precedence.index(min(precedence))
    names = [node_id.name for node_id in circle[start:] + circle[: start + 1]]
    if len(names) > _LONGEST_CIRCLE_SHOWN:
        names = [*names[:8], "…", *names[-2:]]
    cause = f"the formulas are circular: {' → '.join(names)}"
    return InputError(cause, "State one of these as a number, or take it out of a formula.", places[start])


def _stated_place(scenario: Scenario, node_id: NodeId) -> Place:
    """The line that states a value for one case or, failing that, the line of its entry."""
    entry = scenario.entries[node_id.name]
    if isinstance(entry, ValueEntry):
        stated = entry.stated_item(node_id.case)
        if stated:
            return stated.place
    return entry.place
