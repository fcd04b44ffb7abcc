"""Finds the causes of a comparison, and which of them stand behind each value.

A cause is an entry of both editions whose own definition or data changed. It stands behind every value that is worked
from it, in either edition's graph. Take these two editions::

    old:  a: 2   b: 3   c: a * 10   y: c + b
    new:  a: 4   b: 3   c: a * 10   y: c + b + k   k: 1

The causes are ``a``, whose value changed, and ``y``, whose formula did. ``c`` moved, but only because of ``a``. An
entry that was added or removed, as ``k`` was, is no cause: it is reached only through a formula that changed, which
takes the credit. So ``a`` stands behind ``c``, and both ``a`` and ``y`` stand behind ``y``.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from reportgen.engine.compare.edition import Edition, Snapshot, changed_data, same_content
from reportgen.engine.compare.entry_changes import EntryChange
from reportgen.engine.compare.workbooks import ModelChange, model_change
from reportgen.engine.nodes import NodeId
from reportgen.engine.toolkit import Toolkit

CauseGroup = frozenset[str]
"""The names of causes that take their old or their new state together. Most groups have one member."""


class Causes:
    """The causes of the changes from ``old`` to ``new``, traced through the two graphs taken together."""

    def __init__(self, old: Edition, new: Edition, changes: Sequence[EntryChange], toolkit: Toolkit) -> None:
        self.old = old
        self.new = new
        self.nodes: set[NodeId] = set()
        """Where the causes themselves stand. An entry may be a cause in one case and not in another."""
        self.unexplained: list[str] = []
        """Entries whose result differs though nothing in the scenario that they rest on does."""
        self.sealed = _find_sealed(old, new)
        """Values that rest on something withheld. Each is taken as stated, since its parts would give that away."""
        self.model_changes: dict[NodeId, ModelChange] = {}
        """What moved each result of an Excel model, apart from its inputs."""
        self._readers = _find_readers(old, new, self.sealed)
        self._groups_behind: dict[NodeId, set[CauseGroup]] = defaultdict(set)

        shared_nodes = [node_id for node_id in new.contents if node_id in old.contents]
        self._add_stated_causes(shared_nodes, changes)
        self._add_workbook_causes(shared_nodes, toolkit)
        self._add_unexplained_causes(shared_nodes)
        self._join_causes_at_missing_tables()
        self._join_causes_at_workbooks()

    def behind(self, node_id: NodeId) -> frozenset[str]:
        """Return the names of the causes that stand behind a value."""
        return frozenset[str]().union(*self._groups_behind[node_id])

    def groups_behind(self, node_id: NodeId) -> tuple[CauseGroup, ...]:
        """Return the causes of a value, each alone unless a large table that is not at hand ties it to others."""
        return merge_overlapping(self._groups_behind[node_id])

    def _add_stated_causes(self, shared_nodes: Sequence[NodeId], changes: Sequence[EntryChange]) -> None:
        """Add the entries whose definition or data the author changed."""
        in_every_case = set(changed_data(self.old, self.new))
        in_one_case = set()
        for change in changes:
            if not change.is_cause:
                continue
            if change.case is None:
                in_every_case.add(change.name)
            else:
                in_one_case.add(NodeId(change.name, change.case))

        for node_id in shared_nodes:
            is_changed = node_id.name in in_every_case or node_id in in_one_case
            if is_changed and node_id.name not in self.sealed:
                self._add_cause(node_id)

    def _add_workbook_causes(self, shared_nodes: Sequence[NodeId], toolkit: Toolkit) -> None:
        """Add each Excel model that has changed in some other way than through its bound inputs."""
        for node_id in shared_nodes:
            entries = [edition.scenario.entries[node_id.name] for edition in (self.old, self.new)]
            is_bound = all(entry.is_from_model_in(node_id.case) for entry in entries)
            if not is_bound or node_id.name in self.sealed:
                continue
            change = model_change(self.old, self.new, node_id, toolkit, is_redefined=node_id in self.nodes)
            self.model_changes[node_id] = change
            if change.causes:
                self._spread(change.causes, node_id)

    def _join_causes_at_workbooks(self) -> None:
        """Join the causes of each bound result that cannot be recalculated."""
        for node_id, change in self.model_changes.items():
            if not change.is_known and (group := self.behind(node_id)):
                self._spread(group, node_id)

    def _add_unexplained_causes(self, shared_nodes: Sequence[NodeId]) -> None:
        """Add each value that moved with no cause behind it, as its own cause, so that every bridge still sums.

        That is expected of a sealed value. Of any other, it may mean that a plugin or a library has changed.
        """
        for node_id in shared_nodes:  # inputs come first, so only the first value in a chain is added
            if self._groups_behind[node_id] or same_content(self.old.contents[node_id], self.new.contents[node_id]):
                continue
            self._add_cause(node_id)
            if node_id.name not in self.sealed and node_id.name not in self.unexplained:
                self.unexplained.append(node_id.name)

    def _join_causes_at_missing_tables(self) -> None:
        """Join the causes of each step that cannot be worked out again: it is known only as all old or all new."""
        for edition in (self.old, self.new):
            for node_id in _unrepeatable_nodes(edition):
                if group := self.behind(node_id):
                    self._spread(group, node_id)

    def _add_cause(self, node_id: NodeId) -> None:
        self.nodes.add(node_id)
        self._spread(frozenset([node_id.name]), node_id)

    def _spread(self, group: CauseGroup, start: NodeId) -> None:
        """Put a group behind a node, and behind all that is worked from that node."""
        pending = [start]
        while pending:
            node_id = pending.pop()
            if group not in self._groups_behind[node_id]:
                self._groups_behind[node_id].add(group)
                pending.extend(self._readers[node_id])


def merge_overlapping(groups: Iterable[CauseGroup]) -> tuple[CauseGroup, ...]:
    """Merge the groups that share a member: ``{a, b}``, ``{d}`` and ``{b, c}`` give ``{a, b, c}`` and ``{d}``.

    They are returned in alphabetical order, so that the order of a file never matters.
    """
    merged: list[CauseGroup] = []
    for group in groups:
        overlapping = [other for other in merged if other & group]
        merged = [other for other in merged if not other & group]
        merged.append(group.union(*overlapping))
    return tuple(sorted(merged, key=sorted))


def _find_sealed(old: Edition, new: Edition) -> set[str]:
    """Name the entries that are recorded without their inputs, or that read what either edition withholds."""
    withheld = old.withheld | new.withheld
    sealed: set[str] = set()
    for edition in (old, new):
        for node_id, inputs in edition.inputs.items():
            is_stated = node_id.name in edition.released and not inputs
            if is_stated or any(needed.name in withheld for needed in inputs):
                sealed.add(node_id.name)
    return sealed


def _find_readers(old: Edition, new: Edition, sealed: set[str]) -> dict[NodeId, set[NodeId]]:
    """For each node, find those that read it in either edition. A sealed value counts as reading nothing."""
    readers: dict[NodeId, set[NodeId]] = defaultdict(set)
    for edition in (old, new):
        for node_id, inputs in edition.inputs.items():
            if node_id.name in sealed:
                continue
            for needed in inputs:
                readers[needed].add(node_id)
    return readers


def _unrepeatable_nodes(edition: Edition) -> Iterator[NodeId]:
    """Yield each node that cannot be worked out with other inputs, because it reads a table that is not at hand."""
    lost_tables: set[NodeId] = set()  # neither recorded nor able to be made again
    for node_id, content in edition.contents.items():
        reads_lost_table = not lost_tables.isdisjoint(edition.inputs[node_id])
        if reads_lost_table or _lacks_raw_data(edition, node_id.name):
            yield node_id
            if isinstance(content, Snapshot) and content.table is None:
                lost_tables.add(node_id)


def _lacks_raw_data(edition: Edition, name: str) -> bool:
    """Whether an entry has a file or rows of its own, whose figures are not at hand."""
    if not edition.has_own_data(name):
        return False
    return name not in edition.raw_data or edition.raw_data[name].table is None
