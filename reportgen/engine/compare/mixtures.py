"""Works a scenario out with some causes in their old state and the rest in their new, many mixtures at once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reportgen.cache import Cache
from reportgen.data.table import Quantity, Table
from reportgen.engine.compare.causes import Causes, Group
from reportgen.engine.compare.edition import Edition, Snapshot
from reportgen.engine.formula.evaluator import DrawByDrawError
from reportgen.engine.graph import Graph, Node, NodeId, Toolkit
from reportgen.faults import Faults, InputError
from reportgen.finance.arrays import Floats
from reportgen.finance.shapley import Flags
from reportgen.scenario.model import DataEntry, Entry, ValueEntry

_MOST_GRAPHS = 2000


class Mixing:
    """The mixtures pass through one graph as its draws. Where a step cannot take them, they are halved until it can."""

    def __init__(self, causes: Causes, toolkit: Toolkit) -> None:
        self.causes, self.editions = causes, (causes.old, causes.new)
        self.toolkit = replace(toolkit, cache=Cache(None), faults=Faults(), read=dict(_files_at_hand(self.editions)))
        self.recorded = [dict(_recorded_nodes(edition)) for edition in self.editions]
        self.behind = {key: causes.behind(key) for edition in self.editions for key in edition.contents}
        self.estimates: dict[tuple[NodeId, frozenset[str]], Node] = {}
        """Tables already made, by which of their causes were in the old state."""
        self._graphs_left = 0

    def worth(self, results: Sequence[NodeId], groups: Sequence[Group], mixtures: Flags) -> Floats:
        """A row for each result and a column for each mixture, with NaN where one cannot be worked out."""
        self._graphs_left = _MOST_GRAPHS
        worth = self._worth(results, {name: mixtures[:, at] for at, group in enumerate(groups) for name in group})
        for column, edition in ((0, self.causes.old), (-1, self.causes.new)):
            worth[:, column] = [_number(edition.contents[key]) for key in results]
        return worth

    def _worth(self, results: Sequence[NodeId], is_new: Mapping[str, Flags]) -> Floats:
        self._graphs_left -= 1
        graph, count = _Mixture(self, is_new), len(next(iter(is_new.values())))
        worth = np.full((len(results), count), np.nan)
        halved_by: dict[str, list[int]] = {}
        for row, key in enumerate(results):
            try:
                worth[row] = _number(graph.node(key).content)
            except (InputError, DrawByDrawError):
                if (cause := graph.obstacle(key)) and self._graphs_left > 0:
                    halved_by.setdefault(cause, []).append(row)
        for cause, rows in halved_by.items():
            for half in (is_new[cause], ~is_new[cause]):
                states = {name: flags[half] for name, flags in is_new.items()}
                worth[np.ix_(np.array(rows), np.flatnonzero(half))] = self._worth(
                    [results[row] for row in rows], states
                )
        return worth


class _Mixture(Graph):
    """Whatever rests only on old causes, or only on new ones, is taken from the record and not worked out again."""

    def __init__(self, mixing: Mixing, is_new: Mapping[str, Flags]) -> None:
        self._mixing, self._is_new = mixing, is_new
        self._old = frozenset(name for name, flags in is_new.items() if not flags.any())
        self._varying = frozenset(name for name, flags in is_new.items() if not flags.all()) - self._old
        self._stopped: list[NodeId] = []
        old, new = (edition.scenario for edition in mixing.editions)
        entries = {**old.entries, **new.entries, **{name: old.entries[name] for name in self._old}}
        cases = tuple(dict.fromkeys([*new.cases, *old.cases]))
        super().__init__(replace(new, entries=entries, cases=cases), mixing.toolkit)
        before, after = mixing.recorded
        not_new = self._old | self._varying
        self.nodes |= {key: node for key, node in after.items() if not_new.isdisjoint(mixing.behind[key])}
        self.nodes |= {k: node for k, node in before.items() if mixing.behind[k] <= self._old and k not in self.nodes}

    def obstacle(self, result: NodeId) -> str | None:
        """A cause to hold still so that the step which stopped may pass, if any that it rests on still varies."""
        key = next((key for key in self._stopped if key not in self.nodes), result)
        varying = self._varying & self._mixing.behind.get(key, self._varying)
        return key.name if key.name in varying else min(varying, default=None)

    def evaluated(self, entry: Entry, case: str) -> Node:
        key = NodeId(entry.name, case)
        try:
            return (
                self._mixed(key) if entry.name in self._varying and key in self._mixing.causes.own else self._one(key)
            )
        except (InputError, DrawByDrawError):
            self._stopped.append(key)
            raise

    def _one(self, key: NodeId) -> Node:
        mixing = self._mixing
        is_new = key in mixing.causes.new.contents and not (key.name in self._old and key in mixing.causes.own)
        behind = mixing.behind.get(key, frozenset())
        if isinstance(self.scenario.entries[key.name], ValueEntry) or behind & self._varying:
            return self._as_in(is_new, key)
        if (state := (key, behind & self._old)) not in mixing.estimates:
            mixing.estimates[state] = self._as_in(is_new, key)
        for needed in mixing.estimates[state].inputs:
            self.node(needed)
        return mixing.estimates[state]

    def _mixed(self, key: NodeId) -> Node:
        if not all(isinstance(edition.contents[key], Quantity) for edition in self._mixing.editions):
            raise DrawByDrawError
        before, after = self._as_in(False, key), self._as_in(True, key)
        old, new = before.content, after.content
        if not (isinstance(old, Quantity) and isinstance(new, Quantity) and old.unit == new.unit and new.unit.numeric):
            raise DrawByDrawError
        draws = replace(new, data=np.where(self._is_new[key.name][:, None], new.data, old.data))
        return Node(draws, after.place, (*before.inputs, *after.inputs), varies=True)

    def _as_in(self, is_new: bool, key: NodeId) -> Node:
        edition, recorded = self._mixing.editions[is_new], self._mixing.recorded[is_new]
        if key.name not in self._mixing.causes.sealed and key.name in edition.scenario.entries:
            return super().evaluated(edition.scenario.entries[key.name], key.case)
        if key not in recorded:
            raise InputError(f"{key.name} is not recorded", "Compare the scenarios.")
        return replace(recorded[key], inputs=())


def _number(content: Quantity | Table | Snapshot) -> Floats | float:
    if not isinstance(content, Quantity) or not content.unit.numeric or content.is_column:
        return np.nan
    return content.data.ravel() if content.data.ndim else float(content.data)


def _files_at_hand(editions: Sequence[Edition]) -> Iterator[tuple[DataEntry, Table]]:
    for edition in editions:
        for name, snapshot in edition.read.items():
            if isinstance(entry := edition.scenario.entries[name], DataEntry) and snapshot.table is not None:
                yield entry, snapshot.table


def _recorded_nodes(edition: Edition) -> Iterator[tuple[NodeId, Node]]:
    """A table that is not at hand passes its inputs on to its readers, so that a simulation still finds them."""
    reached: dict[NodeId, tuple[NodeId, ...]] = {}
    for key, recorded in edition.contents.items():
        inputs = tuple(dict.fromkeys(further for needed in edition.inputs[key] for further in reached.get(needed, ())))
        content = recorded.table if isinstance(recorded, Snapshot) else recorded
        reached[key] = inputs if content is None else (key,)
        if content is not None:
            yield key, Node(content, edition.scenario.entries[key.name].place, inputs, varies=True)
