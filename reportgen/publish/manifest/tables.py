"""Turns tables into the form in which a manifest holds them, and back.

Small tables are recorded in full. Large ones, which are often licensed, are recorded as digests.
"""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from reportgen.data.table import Quantity, Table
from reportgen.engine.compare.edition import Snapshot, part_digests
from reportgen.publish.manifest.files import digest
from reportgen.publish.manifest.model import DigestedTable, RecordedColumn, RecordedFormat, WholeTable
from reportgen.units import Kind, Unit

_MOST_ROWS = 500
_MOST_CELLS = 5000
_MOST_PUBLIC_DATES = 60
"""A longer dated series is likely to be a vendor's, and not the author's to publish."""
_NAME_LENGTH = 12
_FIRST_DATE = np.datetime64("0001-01-01")
_LAST_DATE = np.datetime64("9999-12-31")

Formatted = TypeVar("Formatted", bound=RecordedFormat)


class TableRecorder:
    """Records each table once, however many entries and cases come to it, under a name made from its content."""

    def __init__(self, *, public: bool) -> None:
        self.tables: dict[str, WholeTable | DigestedTable] = {}
        self._public = public
        self._names: dict[Table, str] = {}

    def add(self, table: Table) -> str:
        """Record a table, unless that is done already, and return its name."""
        if table not in self._names:
            recorded = self._record(table)
            content = json.dumps(recorded.to_json()).encode()
            name = digest(content)[:_NAME_LENGTH]
            self._names[table] = name
            self.tables[name] = recorded
        return self._names[table]

    def _record(self, table: Table) -> WholeTable | DigestedTable:
        if is_recorded_whole(table, public=self._public):
            return _record_whole_table(table)
        snapshot = Snapshot.of(table)
        return DigestedTable(
            rows=snapshot.rows,
            roles=snapshot.roles,
            digests=dict(snapshot.columns),
            parts=part_digests(table),
        )


def is_recorded_whole(table: Table, *, public: bool) -> bool:
    may_be_licensed = public and len(table) > _MOST_PUBLIC_DATES and table.keys.unit.kind == "date"
    return _is_small(table) and not may_be_licensed


def record_format(model: type[Formatted], quantity: Quantity, **other_fields: Any) -> Formatted:
    """Make a recorded node or column that has the unit, period and decimals of a quantity."""
    unit = quantity.unit
    return model(
        kind=unit.kind,
        symbol=unit.symbol,
        basis=unit.basis,
        inferred=unit.inferred,
        period=quantity.period,
        decimals=quantity.decimals,
        **other_fields,
    )


def _is_small(content: Table | Quantity) -> bool:
    if isinstance(content, Quantity):
        return content.data.ndim < 2 and content.data.size <= _MOST_ROWS
    cell_count = len(content) * len(content.columns)
    return len(content) <= _MOST_ROWS and cell_count <= _MOST_CELLS


def _record_whole_table(table: Table) -> WholeTable:
    """Record a table's figures, with those of its extras that are small."""
    extras: dict[str, RecordedColumn | WholeTable] = {}
    for name, extra in table.extras.items():
        if not _is_small(extra):
            continue
        if isinstance(extra, Table):
            extras[name] = _record_whole_table(extra)
        else:
            extras[name] = _record_column(extra)
    columns = {name: _record_column(column) for name, column in table.columns.items()}
    return WholeTable(columns=columns, key=table.key, column=table.value_column, extras=extras)


def _record_column(column: Quantity) -> RecordedColumn:
    keys = None
    if column.keys is not None:
        keys = _record_column(column.keys)
    return record_format(
        RecordedColumn,
        column,
        cells=_record_cells(column),
        label=column.label,
        single=column.data.ndim == 0,
        keys=keys,
    )


def _record_cells(column: Quantity) -> str | list[str]:
    """Write each figure with just the digits that bring it back exactly: 0.045 and 2.0 become ``"0.045 2"``."""
    data = column.data.ravel()
    if column.unit.kind == "text":
        return [str(cell) for cell in data.tolist()]
    if column.unit.kind == "date":
        return " ".join(map(str, data))
    figures = (repr(float(cell)) for cell in data.tolist())
    return " ".join(figure.removesuffix(".0") for figure in figures)


def restore_snapshot(recorded: WholeTable | DigestedTable) -> Snapshot:
    """Return a recorded table's digests, with the table if it is recorded whole. Raise ``ValueError`` if unsound."""
    if isinstance(recorded, WholeTable):
        return Snapshot.of(_restore_table(recorded))
    return Snapshot(rows=recorded.rows, columns=recorded.digests, roles=recorded.roles, parts=recorded.parts)


def restore_quantity(recorded: RecordedFormat, cells: list[Any], label: str) -> Quantity:
    """Make a column of the cells, in the recorded format. Raise ``ValueError`` if one does not suit that format."""
    data = _restore_cells(cells, recorded.kind)
    unit = Unit(recorded.kind, recorded.symbol, recorded.basis, recorded.inferred)
    return Quantity(data, unit, label, recorded.decimals, recorded.period)


def _restore_table(recorded: WholeTable) -> Table:
    columns = {name: _restore_column(column) for name, column in recorded.columns.items()}
    shapes = {column.data.shape for column in columns.values()}
    has_single_value = () in shapes
    named_columns = {recorded.key, recorded.column} - {None}
    if len(shapes) > 1 or has_single_value or not named_columns.issubset(columns):
        raise ValueError("a table's columns do not fit together")

    extras: dict[str, Quantity | Table] = {}
    for name, extra in recorded.extras.items():
        if isinstance(extra, WholeTable):
            extras[name] = _restore_table(extra)
        else:
            extras[name] = _restore_column(extra)
    return Table(columns, recorded.key, recorded.column, extras)


def _restore_column(recorded: RecordedColumn) -> Quantity:
    cells = recorded.cells
    if isinstance(cells, str):
        cells = cells.split()
    column = restore_quantity(recorded, cells, recorded.label)

    keys = None
    if recorded.keys is not None:
        keys = _restore_column(recorded.keys)
        if keys.data.shape != column.data.shape:
            raise ValueError("a column and its keys differ in length")

    data = column.data
    if recorded.single:
        data = data.reshape(())
    return replace(column, data=data, keys=keys)


def _restore_cells(cells: list[Any], kind: Kind) -> NDArray[Any]:
    if kind == "text":
        return np.array([str(cell) for cell in cells], dtype=object)
    if kind == "date":
        dates = np.array([str(cell) for cell in cells], dtype="datetime64[D]")
        if (dates < _FIRST_DATE).any() or (dates > _LAST_DATE).any():
            raise ValueError("a date is out of range")
        return dates
    figures = np.array([float(cell) for cell in cells], dtype=np.float64)
    if kind == "flag" and not np.isnan(figures).any():
        return figures.astype(bool)
    if np.isinf(figures).any():
        raise ValueError("a figure is infinite")
    return figures
