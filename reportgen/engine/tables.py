"""Makes the table of a ``data`` entry, and finishes any table: added columns, a filter, labels and decimals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reportgen.cache import Cache
from reportgen.data.options import ReadOptions
from reportgen.data.table import Quantity, Table, fold_name
from reportgen.engine.entry_rules import apply_declared_basis, apply_declared_unit
from reportgen.engine.formula.alignment import align_to_keys
from reportgen.engine.formula.doubts import doubts_of_pooling, doubts_of_spelling, doubts_of_unit
from reportgen.engine.formula.errors import DrawByDrawError
from reportgen.engine.formula.evaluator import Evaluator, Warn
from reportgen.engine.formula.functions.general import round_quantity
from reportgen.engine.formula.scopes import LocalScope, Scope
from reportgen.engine.formula.syntax import parse, stated_number
from reportgen.engine.inline_rows import table_from_rows
from reportgen.engine.table_cache import read_with_cache
from reportgen.faults import Faults, InputError, Place, located
from reportgen.finance.arrays import Flags
from reportgen.scenario.keys import ColumnKeys
from reportgen.scenario.model import DataEntry, EvidenceEntry, Scenario
from reportgen.units import YEAR, Basis

if TYPE_CHECKING:
    from reportgen.data.excel_model.addresses import Cell
    from reportgen.data.excel_model.saved import SavedWorkbook
    from reportgen.data.excel_model.sheet_cells import CellValue

_COLUMN_CHOICES = ("key", "column")
"""The reading options that only choose among a table's columns, and so can be applied after it has been read."""


def read_entry(entry: DataEntry, scenario: Scenario, cache: Cache, faults: Faults) -> Table:
    """Read the table that a data entry's file or rows hold. The reader's warnings are added to ``faults``."""
    options = read_options(entry)
    if entry.keys.file is None:
        with located(entry.place_of("rows"), entry.name):
            return table_from_rows(entry.item.at("rows"), options, faults)
    place = entry.place_of("file")
    with located(place, entry.name):
        path = scenario.files.resolve(entry.keys.file, scenario.folder_of(place))
        content = scenario.files.read_bytes(path)
        read = partial(_read_file, content, path, options)
        return read_with_cache(cache, (content, path, options), read, faults)


def _read_file(content: bytes, path: Path, options: ReadOptions, faults: Faults) -> Table:
    from reportgen.data.reader import read_table  # slow to load, and not needed if every table is in the cache

    return read_table(content, path, options, faults)


def read_range(entry: DataEntry, workbook: SavedWorkbook, changed: Mapping[Cell, CellValue], faults: Faults) -> Table:
    """Read the range of an Excel model that a data entry names, in which some cells may have ``changed``."""
    from reportgen.data.reader import read_table

    return read_table(workbook.content, workbook.path, read_options(entry), faults, changed)


def read_options(entry: DataEntry) -> ReadOptions:
    """The options by which an entry's file, range or rows are read."""
    options = {name: getattr(entry.keys, name) for name in ReadOptions.model_fields}
    for name in _COLUMN_CHOICES:
        if _is_derived(entry, options[name]):
            options[name] = None  # the reader would not find it; it is chosen once it has been added
    return ReadOptions.model_construct(**options)


def _is_derived(entry: DataEntry, column: str | None) -> bool:
    """Whether a column is one that the entry adds under ``derive``."""
    return column is not None and fold_name(column) in map(fold_name, entry.keys.derive)


def copy_table(entry: DataEntry, parent: Quantity | Table) -> Table:
    """Copy the table that an entry names under ``from``, without its label, note or extras."""
    if not isinstance(parent, Table):
        raise InputError(f"{entry.keys.from_} is not a table", "Name an entry of data or evidence.")
    for option in entry.item.members:
        if option in ReadOptions.model_fields and option not in _COLUMN_CHOICES:
            raise InputError(f"{option} applies only to a file or rows", f"Set it on {entry.keys.from_} instead.")
    key = parent.find(entry.keys.key or "") or parent.key
    return replace(parent, key=key, label="", note="", extras={})


class FinishingSteps(NamedTuple):
    """A table at each step of its finishing."""

    stages: list[Table]
    """Before any column is derived, and after each. Every one has all the rows."""
    kept_rows: Flags
    """Which rows meet the entry's ``where``."""
    finished: Table


def finish_table(
    table: Table, entry: DataEntry | EvidenceEntry, scope: Scope, faults: Faults | None = None
) -> FinishingSteps:
    """Apply to a table all that its entry says beyond how to read or estimate it. Warnings go to ``faults``."""
    if faults is None:
        faults = Faults()
    keys = entry.keys
    table = replace(
        table,
        name=entry.name,
        label=keys.label or table.label or entry.label,
        source=keys.source or table.source,
        note=keys.note or table.note,
        derived=frozenset(),
    )
    if keys.basis:
        table = _set_basis(table, keys.basis)
    stages = [table]
    for name, column_keys in keys.derive.items():
        place = entry.place_of("derive", name, "formula")
        subject = f"{entry.name}.{name}"
        with located(place, subject):
            evaluator = _row_evaluator(column_keys.formula, table, scope, partial(_warn, faults, place, subject))
            column = _derive_column(name, column_keys, table, evaluator)
        heading = table.find(name) or name  # an added column takes the place of one with the same name
        table = replace(table, columns={**table.columns, heading: column}, derived=table.derived | {heading})
        stages.append(table)
    if isinstance(entry, DataEntry):
        table = _choose_columns(table, entry)
    kept_rows = np.ones(len(table), dtype=bool)
    if keys.where:
        place = entry.place_of("where")
        with located(place, entry.name):
            evaluator = _row_evaluator(keys.where, table, scope, partial(_warn, faults, place, entry.name))
            kept_rows = condition_by_row(keys.where, table, evaluator).holds
            if not kept_rows.any():
                raise InputError(f"no row meets the condition {keys.where}", "Loosen the condition.")
        table = table.take(kept_rows)
    return FinishingSteps(stages, kept_rows, _set_labels_and_decimals(table, entry))


def _warn(faults: Faults, place: Place, subject: str, cause: str, remedy: str) -> None:
    faults.warn(f"{subject}: {cause}", remedy, place)


def _row_evaluator(formula: str, table: Table, scope: Scope, warn: Warn) -> Evaluator:
    """An evaluator for a formula over an unfinished table's rows. It first warns of what is doubtful in the formula."""
    local_scope = LocalScope(table, scope, is_unfinished=True)
    for cause, remedy in (*doubts_of_spelling(formula), *doubts_of_pooling(parse(formula), local_scope, table)):
        warn(cause, remedy)
    return Evaluator(local_scope, warn=warn)


def _set_basis(table: Table, basis: Basis) -> Table:
    """Put the columns of rates and of money on a basis."""
    columns = dict(table.columns)
    for name, column in table.columns.items():
        if column.unit.kind in ("percent", "amount"):
            columns[name] = apply_declared_basis(name, column, basis)
    return replace(table, columns=columns)


def _derive_column(name: str, keys: ColumnKeys, table: Table, evaluator: Evaluator) -> Quantity:
    """Work out an added column, in whose formula the table's own columns shadow the scenario's names."""
    formula = parse(keys.formula)
    column = evaluator.quantity(formula)
    if keys.unit is None:
        for cause, remedy in doubts_of_unit(formula, column):
            evaluator.warn(cause, remedy)
    column = align_to_keys(column, table.keys)
    column = apply_declared_unit(name, column, keys.unit, stated_number(formula))
    if keys.round is not None:
        column = round_quantity(column, keys.round)
    draws_shape = column.data.shape[:-1]
    data = np.broadcast_to(column.data, (*draws_shape, len(table)))  # a single value fills every row
    decimals = column.decimals if keys.decimals is None else keys.decimals
    return replace(column, data=data, label=keys.label or "", decimals=decimals, keys=None)


def _choose_columns(table: Table, entry: DataEntry) -> Table:
    """Apply ``key`` and ``column`` where no reader has: to a copied table, or where they name an added column."""
    keys = entry.keys
    if keys.key and (keys.from_ or _is_derived(entry, keys.key)):
        table = replace(table, key=table.column_name(keys.key))
    if keys.column and (keys.from_ or _is_derived(entry, keys.column)):
        table = replace(table, value_column=table.column_name(keys.column))
    return table


def condition_by_row(condition: str, table: Table, evaluator: Evaluator) -> Quantity:
    """Whether each of a table's rows meets a condition. It is empty for a row that lacks what the condition tests."""
    flags = evaluator.condition(parse(condition))
    flags = align_to_keys(flags, table.keys)
    if flags.data.ndim == 2:  # each draw would keep different rows
        raise DrawByDrawError
    return replace(flags, data=np.broadcast_to(flags.data, len(table)))


def _set_labels_and_decimals(table: Table, entry: DataEntry | EvidenceEntry) -> Table:
    columns = dict(table.columns)
    for name, label in entry.keys.labels.items():
        with located(entry.place_of("labels", name)):
            heading = table.column_name(name)
        columns[heading] = replace(columns[heading], label=label)
    for name, decimals in stated_decimals(table, entry).items():
        with located(entry.place_of("decimals", name)):
            heading = table.column_name(name)
        columns[heading] = replace(columns[heading], decimals=decimals)
    return replace(table, columns=columns)


def stated_decimals(table: Table, entry: DataEntry | EvidenceEntry) -> dict[str, int]:
    """The decimals that an entry states. One number serves every column but the key and those of years."""
    stated = entry.keys.decimals
    if not isinstance(stated, int):
        return stated or {}
    decimals = {}
    for name, column in table.columns.items():
        if name != table.key_name and column.unit.symbol != YEAR.symbol:
            decimals[name] = stated
    return decimals
