"""One version of a scenario as a manifest records it: enough to compare it with another when its files are gone."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from reportgen.data.table import Quantity, Scalar, Table, fold_name
from reportgen.engine.graph import NodeId
from reportgen.engine.results import Results
from reportgen.scenario.model import DataEntry, Scenario

# Two machines may differ in the last digits of a regression, and that is no change.
_SAME = 1e-12
_BITS_KEPT = 42
_ROWS_IN_A_PART, _MOST_PARTS = 1000, 200


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A table's digests, and the table itself where it is at hand."""

    rows: int
    columns: Mapping[str, str]
    """A digest of each column."""
    roles: str
    """Its key column and the column that it stands for."""
    parts: Mapping[str, str] = field(default_factory=dict)
    """A digest of each year's rows, or of each thousand, to say where a large table has changed."""
    table: Table | None = None

    @classmethod
    def of(cls, table: Table) -> Snapshot:
        columns = {name: digest_of([column]) for name, column in table.columns.items()}
        roles = f"{table.key_name} {table.value_column or ''}".strip() if columns else ""
        return cls(len(table), columns, roles, table=table)

    def matches(self, other: Snapshot) -> bool:
        return (self.columns, self.roles) == (other.columns, other.roles)

    def recovered_from(self, later: object) -> Snapshot:
        """A table that has since only grown is still there, at the start of the later one."""
        if self.table is not None or not isinstance(later, Snapshot) or later.table is None or later.table.extras:
            return self
        start = later.table.take(slice(self.rows))
        return replace(self, table=start) if self.matches(Snapshot.of(start)) else self


@dataclass(frozen=True, eq=False)
class Edition:
    scenario: Scenario
    """Its entries, less those withheld. It can read no file."""
    contents: Mapping[NodeId, Quantity | Snapshot]
    """Inputs first."""
    inputs: Mapping[NodeId, tuple[NodeId, ...]]
    read: Mapping[str, Snapshot]
    """Each data entry's file or rows, before any column is added or any row left out, where that is recorded."""
    headline: tuple[str, ...]
    withheld: frozenset[str]
    released: frozenset[str]
    release: str
    """The version of reportgen that worked it out."""

    def reads(self, name: str) -> bool:
        """Whether it is an entry with a file or rows of its own."""
        entry = self.scenario.entries.get(name)
        return isinstance(entry, DataEntry) and entry.keys.from_ is None

    def kept_rows(self, key: NodeId) -> Snapshot:
        """The rows that such an entry kept, without the columns that it added."""
        kept, keys = self.contents[key], self.scenario.keys.data[key.name]
        assert isinstance(kept, Snapshot)
        added = {fold_name(name) for name in keys.derive}
        return replace(kept, columns={name: sha for name, sha in kept.columns.items() if fold_name(name) not in added})

    def with_tables_of(self, results: Results) -> Edition:
        """With the tables that were too large to record, from the results that this is the record of."""
        contents, read = dict(self.contents), dict(self.read)
        for key, snapshot in contents.items():
            if isinstance(snapshot, Snapshot) and isinstance(table := results.node(*key).content, Table):
                contents[key] = replace(snapshot, table=table)
        for entry, table in results.graph.toolkit.read.items():
            if entry.name in read:
                read[entry.name] = replace(read[entry.name], table=table)
        return replace(self, contents=contents, read=read)

    def recovered_from(self, later: Edition) -> Edition:
        contents = {
            key: content.recovered_from(later.contents.get(key)) if isinstance(content, Snapshot) else content
            for key, content in self.contents.items()
        }
        read = {name: snapshot.recovered_from(later.read.get(name)) for name, snapshot in self.read.items()}
        return replace(self, contents=contents, read=read)


def changed_data(old: Edition, new: Edition) -> dict[str, tuple[Snapshot, Snapshot]]:
    """The files and inline rows that differ. Of a filtered one, a public build knows only the rows that it kept."""
    pairs = (
        (name, (old.read[name], new.read[name]))
        if name in old.read and name in new.read
        else (name, (old.kept_rows(NodeId(name, case)), new.kept_rows(NodeId(name, case))))
        for name, case in new.contents
        if old.reads(name) and new.reads(name) and (name, case) in old.contents
    )
    return {name: pair for name, pair in pairs if not pair[0].matches(pair[1])}


def same_content(old: Quantity | Snapshot, new: Quantity | Snapshot) -> bool:
    if isinstance(old, Quantity) and isinstance(new, Quantity):
        return same_value(old.item(), new.item())
    return isinstance(old, Snapshot) and isinstance(new, Snapshot) and old.matches(new)


def same_value(old: Scalar, new: Scalar) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=_SAME, abs_tol=1e-16)
    return type(old) is type(new) and old == new


def digest_of(columns: Iterable[Quantity]) -> str:
    digest = hashlib.sha256()
    for column in columns:
        data = np.ravel(column.data)
        digest.update(f"{column.unit.kind} {column.unit.symbol} {column.period} {len(data)} ".encode())
        if column.unit.kind == "text":
            digest.update("\0".join(map(str, data.tolist())).encode("utf-8", "backslashreplace"))
        elif column.unit.numeric:
            fraction, power = np.frexp(np.where(np.isnan(data), np.inf, data))
            digest.update((np.ldexp(np.rint(fraction * 2**_BITS_KEPT), power - _BITS_KEPT) + 0.0).astype("<f8").data)
        else:
            digest.update(data.astype("<i8").data)
    return digest.hexdigest()[:16]


def parts_of(table: Table) -> dict[str, str]:
    if table.keys.unit.kind == "date":
        years = table.keys.data.astype("datetime64[Y]")
        parts = {str(year): table.take(years == year) for year in np.unique(years[table.keys.present])[-_MOST_PARTS:]}
    else:
        starts = range(0, len(table), _ROWS_IN_A_PART)[:_MOST_PARTS]
        parts = {f"{at + 1}–{at + _ROWS_IN_A_PART}": table.take(slice(at, at + _ROWS_IN_A_PART)) for at in starts}
    return {name: digest_of(part.columns.values()) for name, part in parts.items()}
