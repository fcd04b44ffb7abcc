"""What changed in a table: rows, columns and cells, or as much as digests can tell of a large one."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from reportgen.data.table import Quantity, Scalar, Table
from reportgen.engine.compare.edition import Snapshot, same_value
from reportgen.engine.compare.row_names import RowNames, rows_by_identity
from reportgen.faults import listed
from reportgen.notation import Notation, decimals_shown

_MOST_NAMED = 5
_MOST_EXTRA_DECIMALS = 6
_ADDED_OR_PUBLISHED = "Rows added or newly published: {1}."
_REMOVED_OR_WITHHELD = "Rows removed or no longer published: {1}."


@dataclass(frozen=True)
class CellChange:
    """One cell before and after, at full precision and as it is printed."""

    row: str
    column: str
    old: Scalar
    new: Scalar
    old_text: str
    new_text: str


@dataclass(frozen=True)
class TableChange:
    """How one table differs between two editions. Rows are named as ``RowNames`` has them.

    Where a version is known only by its digests, ``parts`` stands in for rows and cells.
    """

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
    old_lacks_rows: bool = False
    """Whether the old version may have withheld rows, so that one which it lacks may not be new."""
    new_lacks_rows: bool = False

    def with_labels(self, labels: Mapping[str, str]) -> TableChange:
        """Return the same change, with each column that has a label called by it."""

        def labelled(headings: Sequence[str]) -> tuple[str, ...]:
            return tuple(labels.get(heading, heading) for heading in headings)

        return replace(
            self,
            added_columns=labelled(self.added_columns),
            removed_columns=labelled(self.removed_columns),
            changed_columns=labelled(self.changed_columns),
            cells=tuple(replace(cell, column=labels.get(cell.column, cell.column)) for cell in self.cells),
        )

    def sentences(self, notation: Notation) -> list[str]:
        """Describe every change but those to single cells."""
        added = "Rows added: {1}."
        if self.old_lacks_rows and notation.can_say_instead(_ADDED_OR_PUBLISHED, added):
            added = _ADDED_OR_PUBLISHED
        removed = "Rows removed: {1}."
        if self.new_lacks_rows and notation.can_say_instead(_REMOVED_OR_WITHHELD, removed):
            removed = _REMOVED_OR_WITHHELD
        names_by_phrase = {
            "Columns added: {1}.": self.added_columns,
            "Columns removed: {1}.": self.removed_columns,
            added: self.added_rows,
            removed: self.removed_rows,
        }
        if self.parts is not None:
            names_by_phrase["Columns that differ: {1}."] = self.changed_columns
            names_by_phrase["The differences lie in {1}."] = self.parts

        sentences = []
        for phrase, names in names_by_phrase.items():
            if names:
                sentences.append(notation.say(phrase, _list_or_summarise(names, notation)))
        if self.parts is not None and self.old_rows != self.new_rows:
            new_count = notation.number(self.new_rows, decimals=0)
            old_count = notation.number(self.old_rows, decimals=0)
            sentences.insert(0, notation.say("It has {1} rows, and had {2}.", new_count, old_count))
        if not sentences and not self.cells:
            sentences.append(notation.say("Its order, key or units changed, and no figure."))
        return sentences

    def to_json(self) -> dict[str, object]:
        cells = [
            {"row": cell.row, "column": cell.column, "old": json_scalar(cell.old), "new": json_scalar(cell.new)}
            for cell in self.cells
        ]
        parts = None if self.parts is None else list(self.parts)
        return {
            "old_rows": self.old_rows,
            "new_rows": self.new_rows,
            "added_columns": list(self.added_columns),
            "removed_columns": list(self.removed_columns),
            "changed_columns": list(self.changed_columns),
            "added_rows": list(self.added_rows),
            "removed_rows": list(self.removed_rows),
            "cells": cells,
            "parts": parts,
        }


def table_change(old: Snapshot, new: Snapshot, notation: Notation) -> TableChange:
    """Compare two versions of a table: cell by cell if both are at hand, and otherwise by their digests."""
    old = old.common_part or old
    new = new.common_part or new
    shared_columns = [name for name in new.columns if name in old.columns]
    change = TableChange(
        old_rows=old.rows,
        new_rows=new.rows,
        added_columns=tuple(name for name in new.columns if name not in old.columns),
        removed_columns=tuple(name for name in old.columns if name not in new.columns),
        changed_columns=(),
        old_lacks_rows=old.may_lack_rows,
        new_lacks_rows=new.may_lack_rows,
    )
    if old.table is None or new.table is None or not old.columns or not new.columns:
        changed_columns = tuple(name for name in shared_columns if old.columns[name] != new.columns[name])
        return replace(change, changed_columns=changed_columns, parts=_changed_parts(old, new))

    old_names = RowNames(old.table, notation)
    new_names = RowNames(new.table, notation)
    old_rows, new_rows = rows_by_identity(old.table, new.table)
    matched_rows = [(old_rows[identity], row) for identity, row in new_rows.items() if identity in old_rows]
    added_rows = [row for identity, row in new_rows.items() if identity not in old_rows]
    removed_rows = [row for identity, row in old_rows.items() if identity not in new_rows]
    cells: list[CellChange] = []
    for name in shared_columns:
        cells.extend(_changed_cells(old.table, new.table, name, matched_rows, new_names, notation))
    return replace(
        change,
        changed_columns=tuple(dict.fromkeys(cell.column for cell in cells)),
        added_rows=tuple(map(new_names.of, added_rows)),
        removed_rows=tuple(map(old_names.of, removed_rows)),
        cells=tuple(cells),
    )


def json_scalar(value: Scalar) -> object:
    if isinstance(value, datetime.date):
        return value.isoformat()
    return value


def distinct_texts(old: Quantity, new: Quantity, notation: Notation) -> tuple[str, str]:
    """Print two values, with more decimals than usual if they differ and would otherwise print alike."""
    decimals = decimals_to_tell_apart([(old, new)], notation)
    return notation.show(old, decimals), notation.show(new, decimals)


def decimals_to_tell_apart(pairs: Sequence[tuple[Quantity, Quantity]], notation: Notation) -> int | None:
    """Return the decimals at which no figure of a series that moved looks the same; ``None`` if its own will do."""
    moved = [(old, new) for old, new in pairs if new.unit.numeric and not same_value(old.item(), new.item())]
    if all(notation.show(old) != notation.show(new) for old, new in moved):
        return None
    usual = max(decimals_shown(new) for _, new in moved)
    for decimals in range(usual + 1, usual + _MOST_EXTRA_DECIMALS + 1):
        if all(notation.show(old, decimals) != notation.show(new, decimals) for old, new in moved):
            break
    return decimals


def _changed_parts(old: Snapshot, new: Snapshot) -> tuple[str, ...]:
    """Name the years, or ranges of rows, whose digests differ. They tell nothing unless the columns are the same."""
    if not old.parts or not new.parts or old.columns.keys() != new.columns.keys():
        return ()
    all_parts = dict.fromkeys([*old.parts, *new.parts])
    return tuple(part for part in all_parts if old.parts.get(part) != new.parts.get(part))


def _changed_cells(
    old: Table,
    new: Table,
    column_name: str,
    matched_rows: Sequence[tuple[int, int]],
    names: RowNames,
    notation: Notation,
) -> Iterator[CellChange]:
    old_column = old.columns[column_name]
    new_column = new.columns[column_name]
    old_values = old_column.items()
    new_values = new_column.items()
    for old_row, new_row in matched_rows:
        if same_value(old_values[old_row], new_values[new_row]):
            continue
        old_text, new_text = distinct_texts(old_column.take(old_row), new_column.take(new_row), notation)
        yield CellChange(
            row=names.of(new_row),
            column=column_name,
            old=old_values[old_row],
            new=new_values[new_row],
            old_text=old_text,
            new_text=new_text,
        )


def _list_or_summarise(names: Sequence[str], notation: Notation) -> str:
    """List a few names. Of many, give the count, the first and the last."""
    if len(names) <= _MOST_NAMED:
        return listed(names, notation.say("and"))
    count = notation.number(len(names), decimals=0)
    return notation.say("{1} in all, from {2} to {3}", count, names[0], names[-1])
