"""The part of a change that is due to an Excel model itself, and not to its bound inputs.

Only the new workbook is used, so that an earlier build, which holds none, gives the same bridge as its scenario does.
Suppose that a bound margin went from 2% to 3%, and the result from 100 to 112. If the new workbook gives 104 with the
old margin, then 4 is the workbook's part. In a mixture, the old workbook is the new one less 4.

Where the new workbook cannot be recalculated, the inputs that changed and the workbook are shown as one cause.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.compare.edition import Edition, Snapshot, same_content
from reportgen.engine.formula.errors import DrawByDrawError
from reportgen.engine.graph import Graph
from reportgen.engine.nodes import Node, NodeId
from reportgen.engine.toolkit import Toolkit
from reportgen.faults import Faults, InputError
from reportgen.finance.arrays import Flags, Floats
from reportgen.scenario.model import EvidenceEntry

WORKBOOK = "workbook "
"""With a workbook's name after it, the cause that is every other change to that workbook. No entry can have it."""

_ENGINE_TOLERANCE = 1e-9
"""A recalculation may differ from what Excel saved by this share, and that is no change to the workbook."""


class ModelChange(NamedTuple):
    """What moved one bound result, apart from its inputs."""

    causes: frozenset[str]
    """The workbook or, if that is the same file, the entries that were bound anew. It is empty if nothing did."""
    offsets: Mapping[str, Floats] | None = None
    """What to add to the new workbook's value, or to each column, to have the old one's; ``None`` if nothing would."""
    is_known: bool = True
    """Whether it could be told from the inputs' part."""

    def undone(self, content: Quantity | Table, is_new: Flags) -> Quantity | Table:
        """Return a result of the new workbook as the old one would give it, in the mixtures that have the old."""
        if self.offsets is None or (isinstance(content, Table) and is_new.any()):
            raise DrawByDrawError
        if isinstance(content, Quantity):
            offset = self.offsets[""]
            if is_new.any():
                offset = np.where(is_new[:, None], 0.0, offset)
            return replace(content, data=content.data + offset)
        columns = dict(content.columns)
        for heading, offset in self.offsets.items():
            if heading not in columns or len(offset) != len(content):
                raise DrawByDrawError
            columns[heading] = replace(columns[heading], data=columns[heading].data + offset)
        return replace(content, columns=columns)


def model_change(old: Edition, new: Edition, node_id: NodeId, toolkit: Toolkit, *, is_redefined: bool) -> ModelChange:
    """Find what, apart from its inputs, moved an entry that both editions take from a workbook."""
    before = old.contents[node_id]
    shared_inputs = [needed for needed in new.inputs[node_id] if needed in old.contents]
    inputs_moved = not all(same_content(old.contents[each], new.contents[each]) for each in shared_inputs)
    suspects = _suspects(old, new, node_id, is_redefined=is_redefined)

    with_old_inputs: Quantity | Snapshot | None = new.contents[node_id]
    if inputs_moved:
        with_old_inputs = _with_old_inputs(old, new, node_id, shared_inputs, toolkit)
    if with_old_inputs is None:
        return ModelChange(suspects, is_known=False)
    if same_content(before, with_old_inputs):
        return ModelChange(frozenset())

    offsets = _offsets(before, with_old_inputs)
    if inputs_moved and (not suspects or _are_noise(offsets, before)):
        return ModelChange(frozenset())
    return ModelChange(suspects or frozenset([node_id.name]), offsets)


def _suspects(old: Edition, new: Edition, node_id: NodeId, *, is_redefined: bool) -> frozenset[str]:
    """Name whatever, apart from the values of its inputs, may have moved a bound result."""
    names = set()
    old_workbook = _workbook_of(old, node_id.name)
    new_workbook = _workbook_of(new, node_id.name)
    digest = new.workbook_digests.get(new_workbook)
    if digest is None or digest != old.workbook_digests.get(old_workbook):
        names.add(WORKBOOK + new_workbook)
    else:
        names.update(name for name, _ in set(old.inputs[node_id]) ^ set(new.inputs[node_id]))
        for name, _ in (node_id, *set(old.inputs[node_id]) & set(new.inputs[node_id])):
            if _address(old, name) != _address(new, name):
                names.add(name)
    if is_redefined:
        names.add(node_id.name)
    return frozenset(names)


def _workbook_of(edition: Edition, name: str) -> str:
    entry = edition.scenario.entries[name]
    assert not isinstance(entry, EvidenceEntry)
    return entry.keys.workbook or next(iter(edition.scenario.keys.workbooks), "")


def _address(edition: Edition, name: str) -> object:
    """All that says how an entry is read from its workbook."""
    members = edition.scenario.entries[name].item.members
    if "cell" in members:
        return members["cell"].plain
    return {key: item.plain for key, item in members.items()}


def _with_old_inputs(
    old: Edition, new: Edition, node_id: NodeId, shared_inputs: Collection[NodeId], toolkit: Toolkit
) -> Quantity | Snapshot | None:
    """Work the new entry out on the old values of its inputs, or return ``None`` if that cannot be done."""
    graph = Graph(new.scenario, replace(toolkit, faults=Faults()))
    for needed in new.inputs[node_id]:
        recorded = (old if needed in shared_inputs else new).contents[needed]
        content = recorded.table if isinstance(recorded, Snapshot) else recorded
        if content is not None:
            graph.nodes[needed] = Node(content, new.scenario.entries[needed.name].place)
    try:
        outcome = graph.node(node_id).content
    except InputError:
        return None
    return Snapshot.of(outcome) if isinstance(outcome, Table) else outcome


def _offsets(old: Quantity | Snapshot, new: Quantity | Snapshot) -> dict[str, Floats] | None:
    """Return the old figures less the new, by heading, if the two differ in nothing else. A value has no heading."""
    old_columns = _columns_of(old)
    new_columns = _columns_of(new)
    if not old_columns or list(old_columns) != list(new_columns):
        return None
    offsets = {}
    for heading, before in old_columns.items():
        after = new_columns[heading]
        if before.unit.numeric and after.unit.numeric and np.array_equal(before.present, after.present):
            offsets[heading] = np.nan_to_num(before.data - after.data)
        elif before.items() != after.items():
            return None
    return offsets


def _are_noise(offsets: Mapping[str, Floats] | None, old: Quantity | Snapshot) -> bool:
    if offsets is None:
        return False
    columns = _columns_of(old)
    return not any((abs(each) > _ENGINE_TOLERANCE * abs(columns[name].data)).any() for name, each in offsets.items())


def _columns_of(content: Quantity | Snapshot) -> Mapping[str, Quantity]:
    if isinstance(content, Quantity):
        return {"": content}
    return content.table.columns if content.table else {}
