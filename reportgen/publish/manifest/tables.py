"""Tables as a manifest holds them: small ones in full, and large ones, which are often licensed, as digests."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from reportgen.data.table import Period, Quantity, Table
from reportgen.engine.compare.edition import Snapshot, parts_of
from reportgen.publish.manifest.files import digest
from reportgen.scenario.keys import Decimals
from reportgen.units import Basis, Kind, Unit

MOST_ROWS, MOST_CELLS = 500, 5000
MOST_PUBLIC_DATES = 60
"""A longer dated series is likely to be a vendor's, and not the author's to publish."""


class Shelf:
    """Each table once, however many entries and cases come to it, under a name made from its content."""

    def __init__(self, *, public: bool) -> None:
        self._public = public
        self.tables: dict[str, dict[str, Any]] = {}
        self._names: dict[Table, str] = {}

    def put(self, table: Table) -> str:
        if table not in self._names:
            licensed = self._public and len(table) > MOST_PUBLIC_DATES and table.keys.unit.kind == "date"
            recorded = _in_full(table) if _is_small(table) and not licensed else _digests(table)
            name = self._names[table] = digest(json.dumps(recorded).encode())[:12]
            self.tables[name] = recorded
        return self._names[table]


def form_of(quantity: Quantity) -> dict[str, object]:
    """All of a quantity but its figures."""
    unit = quantity.unit
    form = {"kind": unit.kind, "symbol": unit.symbol, "basis": unit.basis, "inferred": unit.inferred}
    form |= {"period": quantity.period != "day" and quantity.period}
    stated: dict[str, object] = {key: value for key, value in form.items() if value}
    return stated if quantity.decimals is None else stated | {"decimals": quantity.decimals}


def _is_small(content: Table | Quantity) -> bool:
    if isinstance(content, Quantity):
        return content.data.ndim < 2 and content.data.size <= MOST_ROWS
    return len(content) <= MOST_ROWS and len(content) * len(content.columns) <= MOST_CELLS


def _in_full(table: Table) -> dict[str, Any]:
    extras = {
        name: _in_full(extra) if isinstance(extra, Table) else _column(extra)
        for name, extra in table.extras.items()
        if _is_small(extra)
    }
    recorded = {"key": table.key, "column": table.value_column, "extras": extras}
    columns = {name: _column(column) for name, column in table.columns.items()}
    return {"columns": columns} | {key: value for key, value in recorded.items() if value}


def _column(column: Quantity) -> dict[str, object]:
    """Figures go on one line, each with just the digits that bring it back exactly."""
    data = column.data.ravel()
    if column.unit.kind == "text":
        cells: object = [str(cell) for cell in data.tolist()]
    elif column.unit.kind == "date":
        cells = " ".join(map(str, data))
    else:
        cells = " ".join(repr(float(cell)).removesuffix(".0") for cell in data.tolist())
    more = {"label": column.label, "single": not column.data.ndim, "keys": column.keys and _column(column.keys)}
    return form_of(column) | {"cells": cells} | {key: value for key, value in more.items() if value}


def _digests(table: Table) -> dict[str, Any]:
    snapshot = Snapshot.of(table)
    return {"rows": snapshot.rows, "roles": snapshot.roles, "digests": dict(snapshot.columns), "parts": parts_of(table)}


class Recorded(BaseModel):
    """A part of a manifest, which may have come from anyone."""

    model_config = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)


class RecordedFormat(Recorded):
    kind: Kind = "number"
    symbol: str = ""
    basis: Basis | None = None
    inferred: bool = False
    period: Period = "day"
    decimals: Decimals | None = None

    def quantity(self, cells: list[Any], label: str) -> Quantity:
        if self.kind == "text":
            data = np.array([str(cell) for cell in cells], dtype=object)
        elif self.kind == "date":
            data = np.array([str(cell) for cell in cells], dtype="datetime64[D]")
            if ((data < np.datetime64("0001-01-01")) | (data > np.datetime64("9999-12-31"))).any():
                raise ValueError("a date is out of range")
        else:
            data = np.array([float(cell) for cell in cells]).astype(bool if self.kind == "flag" else np.float64)
            if np.isinf(data).any():
                raise ValueError("a figure is infinite")
        unit = Unit(self.kind, self.symbol, self.basis, self.inferred)
        return Quantity(data, unit, label, self.decimals, self.period)


class RecordedColumn(RecordedFormat):
    cells: str | list[str]
    label: str = ""
    single: bool = False
    keys: RecordedColumn | None = None

    def restored(self) -> Quantity:
        column = self.quantity(self.cells.split() if isinstance(self.cells, str) else self.cells, self.label)
        keys = self.keys.restored() if self.keys else None
        if keys and keys.data.shape != column.data.shape:
            raise ValueError("a column and its keys differ in length")
        return replace(column, data=column.data.reshape(()) if self.single else column.data, keys=keys)


class WholeTable(Recorded):
    columns: dict[str, RecordedColumn]
    key: str | None = None
    column: str | None = None
    extras: dict[str, RecordedColumn | WholeTable] = {}

    def restored(self) -> Table:
        columns = {name: column.restored() for name, column in self.columns.items()}
        shapes = {column.data.shape for column in columns.values()}
        if len(shapes) > 1 or () in shapes or not {self.key, self.column} <= {None, *columns}:
            raise ValueError("a table's columns do not fit together")
        return Table(columns, self.key, self.column, {name: extra.restored() for name, extra in self.extras.items()})

    def snapshot(self) -> Snapshot:
        return Snapshot.of(self.restored())


class DigestedTable(Recorded):
    rows: Annotated[int, Field(ge=0, le=2**53)]
    roles: str
    digests: dict[str, str]
    parts: dict[str, str] = {}

    def snapshot(self) -> Snapshot:
        return Snapshot(self.rows, self.digests, self.roles, self.parts)
