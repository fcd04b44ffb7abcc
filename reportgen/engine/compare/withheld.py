"""Puts two editions on common ground, so that what only one of them withholds is never taken for a change.

Suppose that the old edition is a public build, which lacks the private loan and one coupon::

    old   Alder  4%     Birch  [redacted]
    new   Alder  5%     Birch  6%           Loan  7% (confidential)     Cedar  8%

Birch's coupon is passed over. The loan and Cedar look alike from the old side, so the new edition is first redacted
for the same audience, which leaves Cedar as the one row added. Where that cannot be done, neither is compared.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.compare.edition import Edition, Snapshot, same_content
from reportgen.engine.compare.row_names import rows_by_identity
from reportgen.engine.disclosure.parts import columns_kept_back, may_lack_rows
from reportgen.engine.disclosure.release import agree_as_released
from reportgen.engine.nodes import NodeId
from reportgen.units import FLAG

_NOTHING = Snapshot(rows=0, columns={}, roles="")


class _Side(NamedTuple):
    """One edition's version of a table, and what it lacks."""

    snapshot: Snapshot
    audience: str | None
    lacks_rows: bool
    redacted: list[str]
    """The columns in which an empty cell may be one that is kept back."""
    may_lack_columns: bool
    """An estimate loses those that it only carries along, and the headings that tell a secret."""

    @classmethod
    def of(cls, edition: Edition, node_id: NodeId) -> _Side:
        snapshot = edition.contents[node_id]
        assert isinstance(snapshot, Snapshot)
        name = node_id.name
        parts = edition.withheld_parts
        is_cut_estimate = name in edition.released and name in edition.scenario.keys.evidence
        redacted = columns_kept_back(name, snapshot.columns, parts)
        return cls(snapshot, edition.audience, may_lack_rows(name, parts), redacted, is_cut_estimate)


def are_redacted_alike(old: Edition, new: Edition, name: str) -> bool:
    """Whether two editions, for one audience, keep back the same of an entry."""
    if old.audience != new.audience or (name in old.released) != (name in new.released):
        return False
    return old.parts_withheld_of(name) == new.parts_withheld_of(name)


def on_common_ground(old: Edition, new: Edition) -> tuple[Edition, Edition]:
    """Give each table that has lost something its ``common_part``, and overlook the digits that a release drops."""
    cut_names = old.released | new.released
    if not cut_names:
        return old, new
    have_same_releases = old.audience == new.audience and old.released == new.released
    old_contents = dict(old.contents)
    new_contents = dict(new.contents)
    for node_id, after in new.contents.items():
        before = old.contents.get(node_id)
        if isinstance(before, Quantity) and isinstance(after, Quantity) and not have_same_releases:
            old_value = _as_both_see(old, node_id).contents[node_id]
            new_value = _as_both_see(new, node_id).contents[node_id]
            if same_content(old_value, new_value) or _differ_only_by_release(before, after):
                old_contents[node_id] = after
        elif isinstance(before, Snapshot) and isinstance(after, Snapshot):
            if have_same_releases and node_id.name not in cut_names:
                continue
            if parts := _common_parts(old, new, node_id):
                old_contents[node_id] = replace(before, common_part=parts[0])
                new_contents[node_id] = replace(after, common_part=parts[1])
    return replace(old, contents=old_contents), replace(new, contents=new_contents)


def _as_both_see(edition: Edition, node_id: NodeId) -> Edition:
    """Return an edition as the other's audience sees it, if that is known and has the node; or else as it is."""
    seen = edition.as_other_audience_sees
    return seen if seen and node_id in seen.contents else edition


def _differ_only_by_release(old: Quantity, new: Quantity) -> bool:
    if not (old.unit.numeric and new.unit.numeric) or old.data.shape != new.data.shape:
        return False
    return bool(agree_as_released(old.data, new.data, old).all())


def _common_parts(old: Edition, new: Edition, node_id: NodeId) -> tuple[Snapshot, Snapshot] | None:
    """Return what can be compared of the two versions of a table, or ``None`` if that is all of them."""
    name = node_id.name
    seen_old = _as_both_see(old, node_id)
    seen_new = _as_both_see(new, node_id)
    if name not in old.released | new.released and name in seen_old.released | seen_new.released:
        return None  # one version marks it, but both have all of it
    before = _Side.of(seen_old, node_id)
    after = _Side.of(seen_new, node_id)
    if before.snapshot.matches(after.snapshot):
        return before.snapshot, after.snapshot
    if name in old.released | new.released and not are_redacted_alike(seen_old, seen_new, name):
        before, after = _with_columns_of(before, after), _with_columns_of(after, before)

    old_table = before.snapshot.table
    new_table = after.snapshot.table
    lack_other_rows = before.audience != after.audience and (before.lacks_rows or after.lacks_rows)
    redacted = [*before.redacted, *after.redacted]
    if old_table is None or new_table is None:
        if lack_other_rows:
            return _NOTHING, _NOTHING
        if are_redacted_alike(seen_old, seen_new, name):
            return before.snapshot, after.snapshot
        return _digests_without(before.snapshot, redacted), _digests_without(after.snapshot, redacted)

    if old_table.key_name in redacted or new_table.key_name in redacted:  # rows are then known only by their places
        if len(old_table) != len(new_table) and not are_redacted_alike(seen_old, seen_new, name):
            return _NOTHING, _NOTHING
        if len(old_table) == len(new_table):
            old_table = _agree(old_table, new_table, [(row, row) for row in range(len(old_table))], before, after)
    old_rows, new_rows = rows_by_identity(old_table, new_table)
    matched = [(old_rows[identity], row) for identity, row in new_rows.items() if identity in old_rows]
    old_table = _agree(old_table, new_table, matched, before, after)
    if lack_other_rows and after.lacks_rows:
        old_table = old_table.take(np.array(sorted(row for row, _ in matched), dtype=np.intp))
    if lack_other_rows and before.lacks_rows:
        new_table = new_table.take(np.array(sorted(row for _, row in matched), dtype=np.intp))
    return _snapshot_like(before, old_table), _snapshot_like(after, new_table)


def _with_columns_of(side: _Side, other: _Side) -> _Side:
    """Leave out the columns that only one side has, if either may have lost some."""
    if not (side.may_lack_columns or other.may_lack_columns):
        return side
    unshared = side.snapshot.columns.keys() - other.snapshot.columns.keys()
    return side._replace(snapshot=side.snapshot.without(unshared))


def _digests_without(snapshot: Snapshot, headings: list[str]) -> Snapshot:
    if not headings:
        return snapshot
    return replace(snapshot.without(headings), parts={}, table=None)


def _snapshot_like(side: _Side, table: Table) -> Snapshot:
    remade = Snapshot.of(table).without(table.columns.keys() - side.snapshot.columns.keys())
    return replace(remade, may_lack_rows=side.lacks_rows)


def _agree(old: Table, new: Table, matched: list[tuple[int, int]], before: _Side, after: _Side) -> Table:
    """Return the old table with the new one's cell wherever either lacks it, or only its last digits differ."""
    columns = dict(old.columns)
    old_rows, new_rows = np.array(matched, dtype=np.intp).reshape(-1, 2).T
    for heading in old.columns.keys() & new.columns.keys():
        was = old.columns[heading].take(old_rows)
        now = new.columns[heading].take(new_rows)
        if was.unit.kind != now.unit.kind:
            continue
        is_unknown = np.zeros(len(matched), dtype=bool)
        for side, column in ((before, was), (after, now)):
            if heading in side.redacted:
                is_unknown |= ~column.present if column.unit != FLAG else ~column.holds  # a flag is blanked as false
        if was.unit.numeric:
            is_unknown |= agree_as_released(was.data, now.data, was)
        data = old.columns[heading].data.astype(np.result_type(was.data, now.data))
        data[old_rows[is_unknown]] = now.data[is_unknown]
        columns[heading] = replace(old.columns[heading], data=data)
    return replace(old, columns=columns)
