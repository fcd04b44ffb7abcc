"""Makes the table of a ``data`` entry, and finishes any table: added columns, a filter, labels and decimals."""

from __future__ import annotations

import difflib
from dataclasses import replace
from functools import partial

import numpy as np

from reportgen.cache import Cache
from reportgen.data.options import ReadOptions
from reportgen.data.table import Quantity, Table, fold_name
from reportgen.engine.entry_rules import in_unit, on_basis
from reportgen.engine.formula.alignment import on_rows
from reportgen.engine.formula.evaluator import DrawByDrawError, Evaluator, LocalScope, Scope
from reportgen.engine.formula.functions.general import rounded
from reportgen.engine.formula.syntax import parse, stated_number
from reportgen.engine.table_cache import read_once
from reportgen.faults import Faults, InputError, located
from reportgen.scenario.keys import ColumnKeys
from reportgen.scenario.model import DataEntry, EvidenceEntry, Scenario
from reportgen.scenario.yaml import Item


def read_entry(entry: DataEntry, scenario: Scenario, cache: Cache, faults: Faults) -> Table:
    """The table that a data entry's file or rows hold."""
    from reportgen.data.reader import read_table  # a scenario without tables need not wait for the readers

    stated = {key: getattr(entry.keys, key) for key in ReadOptions.model_fields}
    options = ReadOptions.model_construct(
        **stated | {key: None for key in ("key", "column") if _is_added(entry, stated[key])}
    )
    if entry.keys.file is None:
        with located(entry.place_of("rows"), entry.name):
            return _from_rows(entry.item.at("rows"), options)
    place = entry.place_of("file")
    with located(place, entry.name):
        path = scenario.files.resolve(entry.keys.file, scenario.folder_of(place))
        content = scenario.files.read_bytes(path)
        return read_once(cache, (content, path, options), partial(read_table, content, path, options), faults)


def _is_added(entry: DataEntry, column: str | None) -> bool:
    return column is not None and fold_name(column) in map(fold_name, entry.keys.derive)


def copied(entry: DataEntry, parent: Quantity | Table) -> Table:
    """The table of an entry that says ``from``."""
    if not isinstance(parent, Table):
        raise InputError(f"{entry.keys.from_} is not a table", "Name an entry of data or evidence.")
    if unread := [
        key for key in entry.item.members if key in ReadOptions.model_fields and key not in ("key", "column")
    ]:
        raise InputError(f"{unread[0]} applies only to a file or rows", f"Set it on {entry.keys.from_} instead.")
    key = parent.find(entry.keys.key or "") or parent.key
    return replace(parent, key=key, label="", note="", extras={})


def finished_table(table: Table, entry: DataEntry | EvidenceEntry, scope: Scope) -> Table:
    keys = entry.keys
    table = replace(
        table,
        name=entry.name,
        label=keys.label or table.label or entry.label,
        source=keys.source or table.source,
        note=keys.note or table.note,
    )
    if keys.basis:
        table = _on_basis(table, entry)
    for name, column in keys.derive.items():
        with located(entry.place_of("derive", name, "formula"), f"{entry.name}.{name}"):
            table = replace(
                table, columns={**table.columns, table.find(name) or name: _derived(name, column, table, scope)}
            )
    if isinstance(entry, DataEntry):
        for option, field in (("key", "key"), ("column", "value_column")):
            if (chosen := getattr(entry.keys, option)) and (entry.keys.from_ or _is_added(entry, chosen)):
                table = replace(table, **{field: table.column_name(chosen)})  # type: ignore[arg-type]
    if keys.where:
        with located(entry.place_of("where"), entry.name):
            table = _filtered(table, keys.where, scope)
    return _presented(table, entry)


def _on_basis(table: Table, entry: DataEntry | EvidenceEntry) -> Table:
    columns = {
        name: on_basis(name, column, entry.keys.basis) if column.unit.kind in ("percent", "amount") else column
        for name, column in table.columns.items()
    }
    return replace(table, columns=columns)


def _derived(name: str, keys: ColumnKeys, table: Table, scope: Scope) -> Quantity:
    expression = parse(keys.formula)
    column = on_rows(Evaluator(LocalScope(table, scope)).quantity(expression), table.keys)
    column = in_unit(name, column, keys.unit, stated_number(expression))
    if keys.round is not None:
        column = rounded(column, keys.round)
    data = np.broadcast_to(column.data, (*column.data.shape[:-1], len(table)))
    decimals = column.decimals if keys.decimals is None else keys.decimals
    return replace(column, data=data, label=keys.label or "", decimals=decimals, keys=None)


def _filtered(table: Table, condition: str, scope: Scope) -> Table:
    flags = on_rows(Evaluator(LocalScope(table, scope)).condition(parse(condition)), table.keys)
    if flags.data.ndim == 2:
        raise DrawByDrawError
    if not flags.data.any():
        raise InputError(f"no row meets the condition {condition}", "Loosen the condition.")
    return table.take(np.broadcast_to(flags.data, len(table)))


def _presented(table: Table, entry: DataEntry | EvidenceEntry) -> Table:
    columns, decimals = dict(table.columns), entry.keys.decimals
    for name, label in entry.keys.labels.items():
        with located(entry.place_of("labels", name)):
            found = table.column_name(name)
        columns[found] = replace(columns[found], label=label)
    if isinstance(decimals, int):
        decimals = {
            name: decimals for name in columns if name != table.key_name and columns[name].unit.symbol != "year"
        }
    for name, places in (decimals or {}).items():
        with located(entry.place_of("decimals", name)):
            found = table.column_name(name)
        columns[found] = replace(columns[found], decimals=places)
    return replace(table, columns=columns)


def _from_rows(item: Item, options: ReadOptions) -> Table:
    from reportgen.data.reader import inline_table

    rows = item.value if isinstance(item.value, list) else []
    if rows and isinstance(rows[0].value, list):
        header, rows = [_cell(cell) for cell in rows[0].value], rows[1:]
        cells = [_listed_row(row, header) for row in rows]
    else:
        header = _header(rows)
        cells = [[_cell(row.members[name]) if name in row.members else "" for name in header] for row in rows]
    if not rows:
        raise InputError("there are no rows", "Add a row, or remove the entry.")
    return inline_table(header, cells, [row.place for row in rows], options)


def _listed_row(row: Item, header: list[str]) -> list[str]:
    if not isinstance(row.value, list) or len(row.value) != len(header):
        remedy = "Write null for an empty cell, and put text that holds a comma in quotes."
        raise InputError(f"this row does not have the header's {len(header)} cells", remedy, row.place)
    return [_cell(cell) for cell in row.value]


def _header(rows: list[Item]) -> list[str]:
    """Every key of every row. A row may leave a cell out, but a key that only looks new is a misspelling."""
    header: list[str] = []
    for row in rows:
        if not row.members:
            raise InputError("this row is not a set of keys", "Write it as {name: Acme, beta: 0.4}.", row.place)
        absent = [name for name in header if name not in row.members]
        for name in (name for name in row.members if name not in header):
            if near := difflib.get_close_matches(name, absent, n=1, cutoff=0.8):
                remedy = f"Did you mean {near[0]}? If it is another column, add {name}: null to the first row."
                raise InputError(f"{name} is not a column of the rows above", remedy, row.place)
            header.append(name)
    return header


def _cell(item: Item) -> str:
    if isinstance(item.value, list | dict):
        raise InputError("a cell holds a list or a set of keys", "Give it one value.", item.place)
    return item.value or ""
