"""The graph: evaluates each name once a case, inputs first, and records what fed it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from reportgen import limits
from reportgen.cache import Cache
from reportgen.data.table import Quantity, Table
from reportgen.engine import entry_rules, tables
from reportgen.engine.estimator import Estimator, Estimators, Run
from reportgen.engine.formula.evaluator import DrawByDrawError, Evaluator, LocalScope, UndefinedNameError
from reportgen.engine.formula.functions import Function
from reportgen.engine.formula.syntax import Expression, Index, Name, children, key_text, names_in, parse, stated_number
from reportgen.engine.table_cache import estimated_once
from reportgen.faults import Faults, InputError, Place, listed, located, suggest
from reportgen.scenario.keys import EvidenceKeys
from reportgen.scenario.model import DataEntry, Entry, EvidenceEntry, Scenario, ValueEntry
from reportgen.scenario.overlay import in_method
from reportgen.scenario.validation import validated
from reportgen.scenario.yaml import Item


class NodeId(NamedTuple):
    name: str
    case: str


@dataclass(frozen=True, eq=False)
class Node:
    """One name in one case."""

    content: Quantity | Table
    place: Place
    inputs: tuple[NodeId, ...] = ()
    formula: Expression | None = None
    estimator: Estimator | None = None
    varies: bool = False
    """Whether it could be different in another case."""
    reaches_behind: bool = False
    """Whether it was made by evaluating its inputs again, and so tells something of what stands behind them."""


class AbsentError(InputError):
    """A method's result whose inputs were not stated. It is a fault only for whoever asks for it."""

    def __init__(self, name: str, inputs: Iterable[str]) -> None:
        self.inputs = tuple(dict.fromkeys(inputs))
        needs = f"{name} needs {listed(self.inputs)}, which the scenario does not state"
        cause = f"{name} has no value" if self.inputs == (name,) else needs
        super().__init__(cause, f"Add {listed(self.inputs)} under assumptions.")


@dataclass
class Toolkit:
    """What graphs of one scenario and its variations share."""

    functions: Mapping[str, Function]
    estimators: Estimators
    cache: Cache = Cache(None)  # noqa: RUF009 (immutable)
    faults: Faults = field(default_factory=Faults)
    read: dict[DataEntry, Table] = field(default_factory=dict)

    def estimate(self, method: str, estimator: Estimator, run: Run) -> Table:
        if self.estimators.is_built_in(method):
            return estimated_once(self.cache, estimator, run)
        return estimator.estimate(run)  # a plugin may read anything, so its estimate is never cached


class Graph:
    def __init__(self, scenario: Scenario, toolkit: Toolkit) -> None:
        self.scenario, self.toolkit = scenario, toolkit
        self.nodes: dict[NodeId, Node] = {}
        """In the order of evaluation, so each stands after its inputs."""
        self._failed: dict[NodeId, InputError] = {}
        self._open: dict[NodeId, None] = {}

    def node(self, key: NodeId) -> Node:
        if key not in self.nodes:
            self._settle(key)
        if key in self._failed:
            error = self._failed[key]
            raise AbsentError(key.name, error.inputs) if isinstance(error, AbsentError) else InputError.of(error.faults)
        return self.nodes[key]

    def upstream(self, keys: Iterable[NodeId]) -> list[NodeId]:
        """The keys and all that they depend on, inputs first."""
        found, pending = set(), list(keys)
        while pending:
            if (key := pending.pop()) not in found:
                found.add(key)
                pending.extend(self.node(key).inputs)
        return [key for key in self.nodes if key in found]

    def varied(self, changes: Mapping[NodeId, Quantity]) -> Graph:
        """This graph with some values replaced. Whatever does not depend on them is shared, not computed again."""
        graph, stale = Graph(self.scenario, replace(self.toolkit, cache=Cache(None), faults=Faults())), set(changes)
        for key, change in changes.items():
            entry, old = self.scenario.entries[key.name], self.node(key)
            if not isinstance(entry, ValueEntry) or not isinstance(old.content, Quantity):
                raise InputError(f"{key.name} is a table, and only a value can be varied", "Name an assumption.")
            new = entry_rules.round_and_check_bounds(key.name, replace(old.content, data=change.data), entry.keys)
            graph.nodes[key] = Node(new, old.place, varies=True)
        for key, node in self.nodes.items():
            if key in stale or stale.intersection(node.inputs):
                stale.add(key)
            else:
                graph.nodes[key] = replace(node, varies=True)
        return graph

    def _settle(self, root: NodeId) -> None:
        """Evaluate depth first without recursion, so that a chain of calculations may be any length."""
        stack = [self._enter(root)] if root not in self._failed else []
        try:
            while stack:
                key, inputs = stack[-1]
                waiting = next((k for k in inputs if k not in self.nodes and k not in self._failed), None)
                if waiting is not None and waiting not in self._open:
                    stack.append(self._enter(waiting))
                    continue
                try:
                    self.nodes[key] = self._shared(key) or self.evaluated(self.scenario.entries[key.name], key.case)
                except InputError as error:
                    self._failed[key] = error
                del self._open[stack.pop()[0]]
        finally:
            for key, _ in stack:
                del self._open[key]

    def _enter(self, key: NodeId) -> tuple[NodeId, Iterator[NodeId]]:
        if key in self._open:
            circle = list(self._open)[list(self._open).index(key) :]
            raise _circular(self.scenario, circle)
        self._open[key] = None
        entry = self.scenario.entries[key.name]
        stated = entry.stated(key.case) if isinstance(entry, ValueEntry) and entry.keys.unit != "text" else None
        try:
            return key, iter(self._references(parse(str(stated.value)), key.case) if stated else ())
        except InputError:
            return key, iter(())  # reported, with its place, when the formula is evaluated

    def _references(self, expression: Expression, case: str) -> Iterator[NodeId]:
        match expression:
            case Index(Name(name), subscript) if isinstance(self.scenario.entries.get(name), ValueEntry):
                if (named := key_text(subscript)) in self.scenario.cases:
                    yield NodeId(name, str(named))
            case Name(name) if name in self.scenario.entries:
                yield NodeId(name, case)
            case _:
                for child in children(expression):
                    yield from self._references(child, case)

    def _shared(self, key: NodeId) -> Node | None:
        """An estimate that is the same in every case is made once."""
        first = NodeId(key.name, self.scenario.cases[0])
        node = self.nodes.get(first)
        if node is None or node.varies or isinstance(node.content, Quantity):
            return None
        inputs = tuple(NodeId(name, key.case if case == first.case else case) for name, case in node.inputs)
        for needed in inputs:
            self.node(needed)
        return replace(node, inputs=inputs)

    def evaluated(self, entry: Entry, case: str) -> Node:
        """What an entry comes to in this graph, though it may be another version's."""
        run = EvaluationScope(self, case, entry)
        if isinstance(entry, ValueEntry):
            return self._value(entry, run)
        with located(entry.place, entry.name):
            if isinstance(entry, EvidenceEntry):
                estimator = self._estimator(entry, run)
                table = self.toolkit.estimate(entry.keys.method, estimator, run)
            else:
                estimator = None
                table = self._data(entry, run)
            table = tables.finished_table(table, entry, run)
        return Node(table, entry.place, tuple(run.inputs), None, estimator, run.varies, run.reaches_behind)

    def _value(self, entry: ValueEntry, run: EvaluationScope) -> Node:
        stated, name = entry.stated(run.case), entry.name
        if stated is None:
            raise AbsentError(name, [name])
        run.varies = isinstance(entry.keys.value, dict)
        if entry.keys.unit == "text":
            return Node(Quantity.of(np.asarray(stated.value), label=entry.label), stated.place, varies=run.varies)
        with located(stated.place, name):
            formula = parse(str(stated.value))
        if in_method(stated.place):
            self._require_inputs(name, formula, run.case)
        try:
            with located(stated.place, name):
                quantity = run.evaluator().quantity(formula)
                run.read_all(self._references(formula, run.case))
            unitless = quantity.unit.kind == "number" and not quantity.unit.inferred
            with located(stated.place):
                quantity = entry_rules.apply_entry_rules(entry, quantity, stated_number(formula), self.scenario.cases)
            if unitless and entry.keys.unit == "percent":
                self._warn_if_from_a_table(name, run, stated.place)
        except InputError as error:
            raise _blamed(error, self.scenario, stated.place, run) from None
        return Node(quantity, stated.place, tuple(run.inputs), formula, varies=run.varies)

    def _warn_if_from_a_table(self, name: str, run: EvaluationScope, place: Place) -> None:
        """A yield of 0.2 in a file is as likely to be 0.2% as 20%, and its size cannot tell."""
        if any(isinstance(self.nodes[key].content, Table) for key in run.inputs):
            cause = f"{name} comes from a table whose numbers have no unit, and is taken as a fraction: 0.02 is 2%"
            self.toolkit.faults.warn(cause, "Set unit: percent or unit: fraction in the data entry.", place)

    def _require_inputs(self, name: str, formula: Expression, case: str) -> None:
        absent = [part for part in names_in(formula) if part not in self.scenario.entries]
        for key in self._references(formula, case):
            if isinstance(error := self._failed.get(key), AbsentError):
                absent.extend(error.inputs)
        if absent:
            raise AbsentError(name, absent)

    def _data(self, entry: Entry, run: EvaluationScope) -> Table:
        assert isinstance(entry, DataEntry)
        if entry.keys.from_:
            return tables.copied(entry, run.content(entry.keys.from_))
        if entry not in self.toolkit.read:
            self.toolkit.read[entry] = tables.read_entry(entry, self.scenario, self.toolkit.cache, self.toolkit.faults)
        return self.toolkit.read[entry]

    def _estimator(self, entry: EvidenceEntry, run: EvaluationScope) -> Estimator:
        method, known = entry.keys.method, self.toolkit.estimators.keys()
        if method not in known:
            raise InputError(f"there is no method {method}", suggest(method, known), entry.place_of("method"))
        options = {key: item for key, item in entry.item.members.items() if key not in EvidenceKeys.model_fields}
        for name, item in options.items():
            if item.members and all(case in self.scenario.cases for case in item.members):
                if run.case not in item.members:
                    raise InputError(f"{name} has no value for the case {run.case}", "Add it.", item.place)
                options[name], run.varies = item.members[run.case], True
        estimator = self.toolkit.estimators[method]
        run.takes_draws = estimator.takes_draws
        return validated(estimator, Item(options, entry.place), entry.name, run)


class EvaluationScope:
    """The scope of one evaluation. It notes each name that is read, and is the ``Run`` that estimators see."""

    def __init__(self, graph: Graph, case: str, entry: Entry | None = None) -> None:
        self._graph, self._entry = graph, entry
        self.scenario, self.case, self.functions = graph.scenario, case, graph.toolkit.functions
        self.inputs: dict[NodeId, None] = {}
        self.varies = self.reaches_behind = False
        self.takes_draws = True

    def picks_case(self, name: str, subscript: str) -> bool:
        entry = self.scenario.entries.get(name)
        if entry is None or isinstance(entry, ValueEntry):
            return entry is not None
        if subscript not in self.scenario.cases:
            return False
        table = self._graph.node(NodeId(name, subscript)).content
        return isinstance(table, Table) and not table.find(subscript) and subscript not in table.extras

    def lookup(self, name: str, case: str | None = None) -> Quantity | Table:
        if name not in self.scenario.entries:
            raise UndefinedNameError(name, list(self.scenario.entries))
        if case is not None and case not in self.scenario.cases:
            raise InputError(f"{name} has no case {case}", suggest(case, self.scenario.cases))
        key = NodeId(name, case or self.case)
        try:
            node = self._graph.node(key)
        except AbsentError as error:
            raise InputError.of(error.faults) from None
        self.inputs[key] = None
        self.varies |= node.varies or case is not None
        if not self.takes_draws and _has_draws(node.content):
            raise DrawByDrawError
        return node.content

    def read_all(self, keys: Iterable[NodeId]) -> None:
        """Count as inputs the names on a branch not taken too, so that the trace does not depend on the branch."""
        self.inputs = dict.fromkeys(key for key in keys if key in self._graph.nodes) | self.inputs

    def evaluator(self, within: Table | None = None) -> Evaluator:
        return Evaluator(LocalScope(within, self) if within else self)

    def content(self, formula: str, within: Table | None = None) -> Quantity | Table:
        return self.evaluator(within).content(parse(formula))

    def quantity(self, formula: str, within: Table | None = None) -> Quantity:
        return self.evaluator(within).quantity(parse(formula))

    def upstream(self, formula: str) -> list[str]:
        self.content(formula)
        own = EvaluationScope(self._graph, self.case)
        own.content(formula)
        return list(dict.fromkeys(key.name for key in self._graph.upstream(own.inputs)))

    def varied(self, formula: str, changes: Mapping[str, Quantity]) -> Quantity:
        base = self.quantity(formula)
        for name in changes:
            self.lookup(name)
        self.varies = self.reaches_behind = True  # a distribution may differ by case where no value does
        try:
            graph = self._graph.varied({NodeId(name, self.case): change for name, change in changes.items()})
            return EvaluationScope(graph, self.case).quantity(formula)
        except DrawByDrawError:
            draws = max(len(change.data) for change in changes.values() if change.data.ndim)
        remedy = "Use fewer, since an estimator or filter on the way has to be run again for each."
        limits.at_most(draws, limits.DRAWS_ONE_BY_ONE, "draws or trials", remedy)
        results = [self.varied(formula, _one_draw(changes, draw)).data for draw in range(draws)]
        return replace(base, data=np.reshape(results, (draws, -1)))

    def warn(self, cause: str, remedy: str, place: Place | None = None) -> None:
        assert self._entry is not None
        self._graph.toolkit.faults.warn(f"{self._entry.name}: {cause}", remedy, place or self._entry.place)


def _one_draw(changes: Mapping[str, Quantity], draw: int) -> dict[str, Quantity]:
    return {
        name: replace(change, data=change.data[draw, 0, ...]) if change.data.ndim else change
        for name, change in changes.items()
    }


def _has_draws(content: Quantity | Table) -> bool:
    quantities = content.columns.values() if isinstance(content, Table) else [content]
    return any(quantity.data.ndim == 2 for quantity in quantities)


def _circular(scenario: Scenario, circle: list[NodeId]) -> InputError:
    """The fault of a circle, told from the user's first line in it, so that it reads the same wherever it is met."""

    def place(key: NodeId) -> Place:
        entry = scenario.entries[key.name]
        stated = entry.stated(key.case) if isinstance(entry, ValueEntry) else None
        return stated.place if stated else entry.place

    start = min(range(len(circle)), key=lambda i: (in_method(place(circle[i])), place(circle[i]).line or 0))
    names = [key.name for key in (*circle[start:], *circle[: start + 1])]
    shown = names if len(names) < 12 else [*names[:8], "…", *names[-2:]]
    cause = f"the formulas are circular: {' → '.join(shown)}"
    return InputError(cause, "State one of these as a number, or take it out of a formula.", place(circle[start]))


def _blamed(error: InputError, scenario: Scenario, place: Place, run: EvaluationScope) -> InputError:
    """Point a fault in a built-in formula at the user's own line, which is the one that can be changed."""
    if not in_method(place):
        return error
    entries = [scenario.entries[key.name] for key in run.inputs]
    suspects = [entry for entry in entries if not in_method(entry.place)] or entries
    suspects.sort(key=lambda entry: "basis" not in entry.item.members or in_method(entry.place_of("basis")))
    own = suspects[0].place if suspects else place
    return InputError.of(replace(fault, place=own) if fault.place == place else fault for fault in error.faults)
