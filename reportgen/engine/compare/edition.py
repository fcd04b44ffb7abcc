"""An edition: one version of a scenario with its results, as a manifest records them.

It holds enough to be compared with another when its files are gone. A table that is too large to record is known only
by its digests, and is said to be *not at hand*.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from reportgen.data.table import Quantity, Scalar, Table, fold_name
from reportgen.engine.annexes import annex_word, company_name, is_annex
from reportgen.engine.disclosure.parts import table_of_part
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.finance.arrays import Floats
from reportgen.scenario.model import DataEntry, Scenario

# Two machines may differ in the last digits of a regression, and that is no change.
_RELATIVE_TOLERANCE = 1e-12
_ABSOLUTE_TOLERANCE = 1e-16
_BITS_DIGESTED = 42

_DIGEST_LENGTH = 16
_ROWS_IN_A_PART = 1000
_MOST_PARTS = 200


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
    common_part: Snapshot | None = None
    """All that is compared of it, where either edition withholds some of the table."""
    may_lack_rows: bool = False

    @classmethod
    def of(cls, table: Table) -> Snapshot:
        columns = {name: digest_columns([column]) for name, column in table.columns.items()}
        roles = ""
        if columns:
            roles = f"{table.key_name} {table.value_column or ''}".strip()
        return cls(rows=len(table), columns=columns, roles=roles, table=table)

    def matches(self, other: Snapshot) -> bool:
        ours = self.common_part or self
        theirs = other.common_part or other
        return ours.columns == theirs.columns and ours.roles == theirs.roles

    def without(self, headings: Collection[str]) -> Snapshot:
        """Return the snapshot less some columns. Its table keeps them, but they are not compared."""
        columns = {heading: sha for heading, sha in self.columns.items() if heading not in headings}
        common_part = self.common_part.without(headings) if self.common_part else None
        return replace(self, columns=columns, common_part=common_part)

    def recover_table_from(self, later: Quantity | Snapshot | None) -> Snapshot:
        """Return this snapshot with its table, if that has since only grown and so is the start of the later one."""
        if self.table is not None:
            return self
        if not isinstance(later, Snapshot) or later.table is None or later.table.extras:
            return self
        first_rows = later.table.take(slice(self.rows))
        if not self.matches(Snapshot.of(first_rows)):
            return self
        return replace(self, table=first_rows)


@dataclass(frozen=True, eq=False)
class Edition:
    """One side of a comparison: a scenario, what each entry came to in each case, and what it was worked from."""

    scenario: Scenario
    """Its entries, less those withheld. It can read no file."""
    contents: Mapping[NodeId, Quantity | Snapshot]
    """In an order in which each stands after its inputs."""
    inputs: Mapping[NodeId, tuple[NodeId, ...]]
    raw_data: Mapping[str, Snapshot]
    """Each data entry's file or rows, before any column is added or any row left out, where that is recorded."""
    headline: tuple[str, ...]
    withheld: frozenset[str]
    released: frozenset[str]
    reportgen_version: str
    """The version of reportgen that worked it out."""
    workbook_digests: Mapping[str, str] = field(default_factory=dict)
    """The digest of each Excel model, where that is recorded."""
    audience: str | None = None
    """The word for the company that it is redacted for, or nothing for the public; ``None`` if it is whole."""
    withheld_parts: tuple[str, ...] = ()
    """What is kept back of the tables that it has."""
    as_other_audience_sees: Edition | None = None
    """The same edition, redacted for the audience of the one that it is compared with, if that is to be had."""

    def parts_withheld_of(self, name: str) -> set[str]:
        return {part for part in self.withheld_parts if table_of_part(part, self.scenario.entries) == name}

    def has_own_data(self, name: str) -> bool:
        """Whether an entry has a file or rows of its own, as against a copy of another entry's table."""
        entry = self.scenario.entries.get(name)
        return isinstance(entry, DataEntry) and entry.keys.from_ is None and not entry.is_from_model

    @property
    def is_annex(self) -> bool:
        """Whether it is itself one of the annexes that its scenario calls for."""
        return is_annex(self.scenario)

    def annex_names(self) -> dict[str, str] | None:
        """Return the name of each annex that it calls for, by its word; ``None`` if their table is not at hand."""
        annexes = self.scenario.keys.annexes
        if annexes is None or self.is_annex:
            return {}
        snapshot = self.contents.get(NodeId(annexes.for_each, self.scenario.default_case))
        if not isinstance(snapshot, Snapshot) or snapshot.table is None:
            return None
        names = map(company_name, snapshot.table.keys.items())
        return {annex_word(name): name for name in names if name}

    def kept_rows(self, node_id: NodeId, other: Edition) -> Snapshot:
        """Return the rows that a data entry's filter kept, without the columns that the entry added.

        A redacted edition leaves out the formula of a column that it keeps back, so the other may have to name it.
        """
        snapshot = self.contents[node_id]
        assert isinstance(snapshot, Snapshot)
        editions = [self, other] if node_id.name in self.released | other.released else [self]
        added_names = {fold_name(name) for each in editions for name in each.scenario.keys.data[node_id.name].derive}
        return snapshot.without([name for name in snapshot.columns if fold_name(name) in added_names])

    def with_tables_of(self, results: Results) -> Edition:
        """Return this edition with every table and workbook at hand, from the results that it is the record of."""
        contents = dict(self.contents)
        for node_id, recorded in self.contents.items():
            if not isinstance(recorded, Snapshot):
                continue
            content = results.node(node_id.name, node_id.case).content
            if isinstance(content, Table):
                contents[node_id] = replace(recorded, table=content)

        raw_data = dict(self.raw_data)
        for name, table in results.tables_read.items():
            if name in raw_data:
                raw_data[name] = replace(raw_data[name], table=table)

        # A result that has a withheld input cannot be recalculated, so it is known only as it was recorded.
        bindings = {}
        for name, binding in results.scenario.bindings.items():
            if self.scenario.entries.keys() >= {name, *binding.inputs}:
                bindings[name] = binding
        return replace(self, scenario=replace(self.scenario, bindings=bindings), contents=contents, raw_data=raw_data)

    def recover_tables_from(self, later: Edition) -> Edition:
        """Return this edition with those of its large tables that are unchanged in a later one, or have only grown."""
        contents = dict(self.contents)
        for node_id, recorded in self.contents.items():
            if isinstance(recorded, Snapshot):
                contents[node_id] = recorded.recover_table_from(later.contents.get(node_id))

        raw_data = {}
        for name, snapshot in self.raw_data.items():
            raw_data[name] = snapshot.recover_table_from(later.raw_data.get(name))
        return replace(self, contents=contents, raw_data=raw_data)


def changed_data(old: Edition, new: Edition) -> dict[str, tuple[Snapshot, Snapshot]]:
    """Return the old and new snapshots of each file, or set of inline rows, that differs."""
    changed = {}
    for node_id in new.contents:
        name = node_id.name
        if not (old.has_own_data(name) and new.has_own_data(name) and node_id in old.contents):
            continue
        if name in old.raw_data and name in new.raw_data:
            before = old.raw_data[name]
            after = new.raw_data[name]
        else:  # of a filtered table, a public build knows only the rows that it kept
            before = old.kept_rows(node_id, new)
            after = new.kept_rows(node_id, old)
        if not before.matches(after):
            changed[name] = (before, after)
    return changed


def same_content(old: Quantity | Snapshot, new: Quantity | Snapshot) -> bool:
    """Whether two tables or two values agree. One figure agrees with a value by year that has it in every year."""
    if isinstance(old, Quantity) and isinstance(new, Quantity):
        old_figures = old.items()
        new_figures = new.items()
        if not old.is_by_year:
            old_figures *= len(new_figures)
        if not new.is_by_year:
            new_figures *= len(old_figures)
        return len(old_figures) == len(new_figures) and all(map(same_value, old_figures, new_figures))
    if isinstance(old, Snapshot) and isinstance(new, Snapshot):
        return old.matches(new)
    return False


def same_value(old: Scalar, new: Scalar) -> bool:
    """Whether two values are of one type and equal, overlooking the last digits of a number."""
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=_RELATIVE_TOLERANCE, abs_tol=_ABSOLUTE_TOLERANCE)
    return type(old) is type(new) and old == new


def digest_columns(columns: Iterable[Quantity]) -> str:
    """Return a digest of the columns' units and cells that is the same on any machine."""
    digest = hashlib.sha256()
    for column in columns:
        data = np.ravel(column.data)
        unit = column.unit
        digest.update(f"{unit.kind} {unit.symbol} {column.period} {len(data)} ".encode())
        if unit.kind == "text":
            text = "\0".join(map(str, data.tolist()))
            digest.update(text.encode("utf-8", "backslashreplace"))
        elif unit.numeric or data.dtype.kind == "f":  # numbers, or flags of which some are missing
            digest.update(_canonical_figures(data).astype("<f8").data)
        else:
            digest.update(data.astype("<i8").data)
    return digest.hexdigest()[:_DIGEST_LENGTH]


def part_digests(table: Table) -> dict[str, str]:
    """Return a digest of each year's rows of a dated table, or of each thousand rows of any other."""
    parts = {}
    if table.keys.unit.kind == "date":
        years = table.keys.data.astype("datetime64[Y]")
        distinct_years = np.unique(years[table.keys.present])
        for year in distinct_years[-_MOST_PARTS:]:
            parts[str(year)] = table.take(years == year)
    else:
        starts = range(0, len(table), _ROWS_IN_A_PART)
        for start in starts[:_MOST_PARTS]:
            end = start + _ROWS_IN_A_PART
            parts[f"{start + 1}–{end}"] = table.take(slice(start, end))
    return {name: digest_columns(part.columns.values()) for name, part in parts.items()}


def _canonical_figures(figures: Floats) -> Floats:
    """Round off the last binary digits of each figure, and give a missing value and a zero one bit pattern each."""
    without_nan = np.where(np.isnan(figures), np.inf, figures)
    fractions, exponents = np.frexp(without_nan)
    leading_bits = np.rint(fractions * 2**_BITS_DIGESTED)
    rounded: Floats = np.ldexp(leading_bits, exponents - _BITS_DIGESTED)
    return rounded + 0.0  # this turns -0.0 into 0.0
