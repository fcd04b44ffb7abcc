"""How a formula or an estimator reads the graph, and how what it reads becomes its inputs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from reportgen import limits
from reportgen.data.table import Quantity, Table
from reportgen.data.years import read_year
from reportgen.engine.formula.doubts import doubts_of_pooling, doubts_of_spelling
from reportgen.engine.formula.errors import DrawByDrawError, UndefinedNameError, WithheldError
from reportgen.engine.formula.evaluator import Evaluator
from reportgen.engine.formula.redacted import require_whole
from reportgen.engine.formula.scopes import LocalScope
from reportgen.engine.formula.syntax import parse
from reportgen.engine.nodes import Node, NodeId, UnstatedInputError
from reportgen.engine.toolkit import Toolkit
from reportgen.faults import InputError, Place, suggest
from reportgen.scenario.model import ANNEXES, Entry, Scenario, ValueEntry

KeyT = TypeVar("KeyT")


class NodeSource(Protocol):
    """What the evaluation of one entry needs of the ``Graph`` that called for it, where each member is described."""

    scenario: Scenario
    toolkit: Toolkit
    nodes: dict[NodeId, Node]
    is_redacted: bool

    def node(self, node_id: NodeId, /) -> Node: ...

    def unstated_inputs(self, node_id: NodeId, /) -> tuple[str, ...]: ...

    def upstream(self, node_ids: Iterable[NodeId], /) -> list[NodeId]: ...

    def with_trial(self, case: str, changes: Mapping[str, Quantity], /) -> NodeSource: ...

    def cases_moving_with(self, node_id: NodeId, /) -> tuple[str, ...]: ...


class Trial(NamedTuple):
    """A formula that an estimator had evaluated again, and the values that it put in place of some names."""

    formula: str
    changes: Mapping[str, Quantity]


class EvaluationScope:
    """The scope of one evaluation, in one case. It notes each name that is read.

    It is the ``Scope`` that formulas see and the ``Run`` that estimators see, and those describe most of its methods.
    """

    def __init__(self, graph: NodeSource, case: str, entry: Entry | None = None) -> None:
        self.graph = graph
        self._entry = entry
        self.scenario = graph.scenario
        self.case = case
        self.functions = graph.toolkit.functions
        self.years = graph.scenario.year_keys
        self.row_table: Table | None = None
        self.inputs: dict[NodeId, None] = {}
        """The nodes read so far, in order."""
        self.varies = False
        """Whether the result could be different in another case."""
        self.reaches_behind = False
        """Whether any input has been evaluated again, with something behind it changed."""
        self.trials: list[Trial] = []
        self.takes_draws = True
        """If not, reading a name that holds draws raises ``DrawByDrawError``."""

    def picks_case(self, name: str, subscript: str) -> bool:
        entry = self.scenario.entries.get(name)
        if entry is None:
            return False
        if isinstance(entry, ValueEntry):
            return subscript in self.scenario.cases or not (self.scenario.years and read_year(subscript))
        if subscript not in self.scenario.cases:
            return False
        # A table's own column or extra comes before a case of the same name.
        table = self.graph.node(NodeId(name, subscript)).content
        return isinstance(table, Table) and not table.find(subscript) and subscript not in table.extras

    def lookup(self, name: str, case: str | None = None) -> Quantity | Table:
        if name not in self.scenario.entries:
            raise UndefinedNameError(name, [*self.scenario.entries, *self.scenario.keys.related])
        if case is not None and case not in self.scenario.cases:
            raise InputError(f"{name} has no case {case}", suggest(case, self.scenario.cases))
        node_id = NodeId(name, case or self.case)
        try:
            node = self.graph.node(node_id)
        except UnstatedInputError as error:  # something has asked for it, so its absence is an ordinary fault
            raise InputError.of(error.faults) from None
        if node.disclosed == "withheld":
            raise WithheldError(name)
        self.inputs[node_id] = None
        if node.varies or case is not None:
            self.varies = True
        if not self.takes_draws and _has_draws(node.content):
            raise DrawByDrawError
        return node.content

    def add_inputs(self, node_ids: Iterable[NodeId]) -> None:
        """Count these nodes as inputs, ahead of any others, whether or not they were read. Failed ones are left out."""
        evaluated = dict.fromkeys(node_id for node_id in node_ids if node_id in self.graph.nodes)
        self.inputs = evaluated | self.inputs

    def evaluator(self, within: Table | None = None) -> Evaluator:
        """An evaluator for this scope, in which the columns of ``within`` shadow the scenario's names."""
        scope = LocalScope(within, self) if within else self
        if self._entry is None:
            return Evaluator(scope)
        return Evaluator(scope, warn=self.warn)

    def content(self, formula: str, within: Table | None = None) -> Quantity | Table:
        return self._evaluator_for_estimator(formula, within).content(parse(formula))

    def quantity(self, formula: str, within: Table | None = None) -> Quantity:
        return self._evaluator_for_estimator(formula, within).quantity(parse(formula))

    def _evaluator_for_estimator(self, formula: str, within: Table | None) -> Evaluator:
        """An estimator knows nothing of redaction, so it is refused a formula whose result lacks anything."""
        evaluator = self.evaluator(within)
        for cause, remedy in doubts_of_spelling(formula):
            evaluator.warn(cause, remedy)
        if within:
            for cause, remedy in doubts_of_pooling(parse(formula), evaluator.scope, within):
                evaluator.warn(cause, remedy)
        if self.graph.is_redacted:
            require_whole(parse(formula), evaluator.scope)
        return evaluator

    def upstream(self, formula: str) -> list[str]:
        return list(dict.fromkeys(node_id.name for node_id in self._nodes_behind(formula)))

    def cases_left_still(self, formula: str, name: str) -> list[str]:
        binding = self.scenario.bindings.get(name)
        if binding and binding.parts_by_case:  # each case has its own cell, so nobody expects them to move together
            return []
        cases_read = [node_id.case for node_id in self._nodes_behind(formula) if node_id.name == name]
        moved_cases = self.graph.cases_moving_with(NodeId(name, self.case))
        return [case for case in cases_read if case not in moved_cases]

    def _nodes_behind(self, formula: str) -> list[NodeId]:
        self.content(formula)  # what the formula reads counts among this scope's inputs too
        formula_scope = EvaluationScope(self.graph, self.case)
        formula_scope.content(formula)
        return self.graph.upstream(formula_scope.inputs)

    def varied(self, formula: str, changes: Mapping[str, Quantity]) -> Quantity:
        # Read the formula and the changed names as they stand, so that they count as inputs.
        self.quantity(formula)
        for name in changes:
            self.lookup(name)
        if not self.trials:
            self.require_trials(formula)
        self.varies = True  # a distribution may differ by case where no value does
        self.reaches_behind = True
        self.trials.append(Trial(formula, changes))

        try:
            return EvaluationScope(self.graph.with_trial(self.case, changes), self.case).quantity(formula)
        except DrawByDrawError:
            draws = max(len(change.data) for change in changes.values() if change.data.ndim == 2)

        # Some step cannot take all the draws at once.
        remedy = "Use fewer, since an estimator or filter on the way has to be run again for each."
        limits.at_most(draws, limits.DRAWS_ONE_BY_ONE, "draws or values to try", remedy)
        results = [self.varied(formula, take_draw(changes, draw)) for draw in range(draws)]
        return replace(results[0], data=np.reshape([result.data for result in results], (draws, -1)))

    def require_trials(self, formula: str) -> None:
        if self.scenario.keys.annexes is None:
            return
        for name in self.upstream(formula):
            if name.partition(".")[0] == ANNEXES and self.scenario.is_imported(name):
                cause = f"{formula} rests on the annexes' results, which are not worked out again for each value tried"
                raise InputError(cause, "Vary a result of one annex in the annexes' overlay, or use --set.")

    def warn(self, cause: str, remedy: str, place: Place | None = None) -> None:
        assert self._entry is not None
        self.graph.toolkit.faults.warn(f"{self._entry.name}: {cause}", remedy, place or self._entry.place)


def take_draw(changes: Mapping[KeyT, Quantity], draw: int) -> dict[KeyT, Quantity]:
    """The changes as single values, as they are in one draw."""
    values = dict(changes)
    for name, change in changes.items():
        if change.data.ndim == 2:
            data = change.data[draw] if change.is_by_year else change.data[draw, 0, ...]
            values[name] = replace(change, data=data)
    return values


def _has_draws(content: Quantity | Table) -> bool:
    if isinstance(content, Table):
        return any(column.data.ndim == 2 for column in content.columns.values())
    return content.data.ndim == 2
