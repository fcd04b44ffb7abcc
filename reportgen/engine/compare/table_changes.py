"""What changed in a table: rows, columns and cells, or as much as digests can tell of a large one."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reportgen.data.table import Quantity, Scalar, Table
from reportgen.engine.compare.edition import Snapshot, same_value
from reportgen.faults import listed
from reportgen.notation import Notation, decimals_shown, exact_decimals

_MOST_NAMED = 5


@dataclass(frozen=True)
class CellChange:
    row: str
    column: str
    old: Scalar
    new: Scalar
    old_text: str
    new_text: str


@dataclass(frozen=True)
class TableChange:
    """Rows go by their keys. Where a version is known only by its digests, ``parts`` stands in for rows and cells."""

    old_rows: int
    new_rows: int
    added_columns: tuple[str, ...]
    removed_columns: tuple[str, ...]
    changed_columns: tuple[str, ...]
    added_rows: tuple[str, ...] = ()
    removed_rows: tuple[str, ...] = ()
    cells: tuple[CellChange, ...] = ()
    parts: tuple[str, ...] | None = None
    """The years, or ranges of rows, that differ."""

    def sentences(self, notation: Notation) -> list[str]:
        """All but the cells."""
        phrases = {
            "Columns added: {1}.": self.added_columns,
            "Columns removed: {1}.": self.removed_columns,
            "Rows added: {1}.": self.added_rows,
            "Rows removed: {1}.": self.removed_rows,
        }
        if self.parts is not None:
            phrases |= {"Columns that differ: {1}.": self.changed_columns, "The differences lie in {1}.": self.parts}
        said = [notation.say(phrase, _some(names, notation)) for phrase, names in phrases.items() if names]
        if self.parts is not None and self.old_rows != self.new_rows:
            counts = (notation.number(rows, decimals=0) for rows in (self.new_rows, self.old_rows))
            said.insert(0, notation.say("It has {1} rows, and had {2}.", *counts))
        return said if said or self.cells else [notation.say("Its order, key or units changed, and no figure.")]

    def to_json(self) -> dict[str, object]:
        cells = [
            {"row": cell.row, "column": cell.column, "old": json_scalar(cell.old), "new": json_scalar(cell.new)}
            for cell in self.cells
        ]
        members = {name: list(member) if isinstance(member, tuple) else member for name, member in vars(self).items()}
        return members | {"cells": cells}


def table_change(old: Snapshot, new: Snapshot, notation: Notation) -> TableChange:
    shared = [name for name in new.columns if name in old.columns]
    added = tuple(name for name in new.columns if name not in old.columns)
    removed = tuple(name for name in old.columns if name not in new.columns)
    if old.table is None or new.table is None or not (old.columns and new.columns):
        changed = tuple(name for name in shared if old.columns[name] != new.columns[name])
        comparable = old.parts and new.parts and not added and not removed
        parts = [part for part in {**old.parts, **new.parts} if old.parts.get(part) != new.parts.get(part)]
        return TableChange(old.rows, new.rows, added, removed, changed, parts=tuple(parts) if comparable else ())
    before, after = _rows(old.table), _rows(new.table)
    pairs = [(before[key], row) for key, row in after.items() if key in before]
    cells = tuple(cell for name in shared for cell in _cells(old.table, new.table, name, pairs, notation))
    return TableChange(
        old.rows,
        new.rows,
        added,
        removed,
        tuple(dict.fromkeys(cell.column for cell in cells)),
        tuple(_row_name(new.table, row, notation) for key, row in after.items() if key not in before),
        tuple(_row_name(old.table, row, notation) for key, row in before.items() if key not in after),
        cells,
    )


def json_scalar(value: Scalar) -> object:
    return value.isoformat() if isinstance(value, datetime.date) else value


def told_apart(old: Quantity, new: Quantity, notation: Notation) -> tuple[str, str]:
    """Two values as they print, with more decimals if they would print alike."""
    texts = notation.show(old), notation.show(new)
    usual = decimals_shown(new)
    for places in range(usual + 1, usual + 7) if new.unit.numeric and not same_value(old.item(), new.item()) else ():
        if texts[0] == texts[1]:
            texts = notation.show(old, places), notation.show(new, places)
    return texts


def _rows(table: Table) -> dict[tuple[Scalar, int], int]:
    """A key that is repeated is matched in the order of its rows."""
    seen: Counter[Scalar] = Counter()
    rows = {}
    for row, key in enumerate(table.keys.items()):
        seen[key] += 1
        rows[key, seen[key]] = row
    return rows


def _row_name(table: Table, row: int, notation: Notation) -> str:
    key = table.keys.take(row)
    value = key.item()
    return notation.show(key, exact_decimals(value, key.unit) if isinstance(value, float) else None)


def _cells(
    old: Table, new: Table, name: str, pairs: Sequence[tuple[int, int]], notation: Notation
) -> Iterator[CellChange]:
    before, after = old.columns[name].items(), new.columns[name].items()
    for was, row in pairs:
        if not same_value(before[was], after[row]):
            texts = told_apart(old.columns[name].take(was), new.columns[name].take(row), notation)
            yield CellChange(_row_name(new, row, notation), name, before[was], after[row], *texts)


def _some(names: Sequence[str], notation: Notation) -> str:
    if len(names) <= _MOST_NAMED:
        return listed(names, notation.say("and"))
    return notation.say("{1} in all, from {2} to {3}", notation.number(len(names), decimals=0), names[0], names[-1])
