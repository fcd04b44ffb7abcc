"""Which changes stand behind each value, in the graphs of two editions taken together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from reportgen.engine.compare.edition import Edition, Snapshot, changed_data, same_content
from reportgen.engine.compare.entry_changes import Change
from reportgen.engine.graph import NodeId

Group = frozenset[str]
"""Causes that take their old or their new state together."""


class Causes:
    """A cause is an entry of both editions whose own definition or data changed.

    An entry that was added or removed is none: it is reached only through a formula that changed, which takes the
    credit.
    """

    def __init__(self, old: Edition, new: Edition, changes: Sequence[Change]) -> None:
        self.old, self.new = old, new
        shared = [key for key in new.contents if key in old.contents]
        self.sealed = set(self._sealed())
        """Values that rest on something withheld. Each is taken as stated, since its parts would give that away."""
        self._readers: dict[NodeId, set[NodeId]] = defaultdict(set)
        for key, inputs in (*old.inputs.items(), *new.inputs.items()):
            for needed in inputs if key.name not in self.sealed else ():
                self._readers[needed].add(key)
        self._behind: dict[NodeId, set[Group]] = defaultdict(set)
        self.own: set[NodeId] = set()
        """Where the causes themselves stand."""
        self.unexplained: dict[str, None] = {}
        """Entries whose result differs though nothing in the scenario that they rest on does."""
        stated = {(change.name, change.case) for change in changes if change.is_cause}
        stated |= {(name, None) for name in changed_data(old, new)}
        for key in shared:
            if key.name not in self.sealed and not stated.isdisjoint([key, (key.name, None)]):
                self._add(key)
        for key in shared:
            if not self._behind[key] and not same_content(old.contents[key], new.contents[key]):
                self._add(key)
                self.unexplained |= {} if key.name in self.sealed else {key.name: None}
        for key in (*_unrepeatable(old), *_unrepeatable(new)):
            self._spread(key, self.behind(key))

    def behind(self, key: NodeId) -> frozenset[str]:
        return frozenset().union(*self._behind[key])

    def groups(self, key: NodeId) -> tuple[Group, ...]:
        """The causes of a value, each alone unless a large table that is not at hand ties it to others."""
        return joined(self._behind[key])

    def _add(self, key: NodeId) -> None:
        self.own.add(key)
        self._spread(key, frozenset([key.name]))

    def _spread(self, start: NodeId, group: Group) -> None:
        pending = [start] if group else []
        while pending:
            if group not in self._behind[key := pending.pop()]:
                self._behind[key].add(group)
                pending.extend(self._readers[key])

    def _sealed(self) -> Iterator[str]:
        withheld = self.old.withheld | self.new.withheld
        for edition in (self.old, self.new):
            yield from edition.released
            yield from (key.name for key, inputs in edition.inputs.items() if withheld & {name for name, _ in inputs})


def joined(groups: Iterable[Group]) -> tuple[Group, ...]:
    """The groups with those that overlap made one, in alphabetical order, so that the order of a file never matters."""
    apart: list[Group] = []
    for group in groups:
        overlapping = [other for other in apart if other & group]
        apart = [*(other for other in apart if not other & group), group.union(*overlapping)]
    return tuple(sorted(apart, key=sorted))


def _unrepeatable(edition: Edition) -> Iterator[NodeId]:
    """What cannot be worked out again with other inputs, because it reads a table that is not at hand."""
    lost: set[NodeId] = set()
    for key, content in edition.contents.items():
        unread = edition.reads(key.name) and (key.name not in edition.read or edition.read[key.name].table is None)
        if unread or not lost.isdisjoint(edition.inputs[key]):
            yield key
            if isinstance(content, Snapshot) and content.table is None:
                lost.add(key)
