"""Finds what an estimator put of its secrets into its further results while it ran, so that a decoy can differ there.

A screen writes "Fails “Low geared” (71.93%)". Made again with other gearing, it has no 71.93, so those words are
secret. A further figure is secret if it follows one secret figure alone, as ``1 + inflation`` does, unless the released
table gives that figure away already.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.disclosure.probing import LARGE_STEP, NO_FIGURE, Probe
from reportgen.finance.arrays import Flags, Floats

ColumnPath: TypeAlias = tuple[str, ...]
"""The names that lead to a further result, and then its column's heading if it is a table."""

_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")


def lone_cells(probe: Probe, released: Table) -> dict[ColumnPath, Flags]:
    """The cells of the further results that each tell a secret figure which the released table does not."""
    shown = {(heading,): column for heading, column in released.columns.items() if column.unit.numeric}
    true_columns = dict(_numeric_columns(probe.result))
    ends = np.cumsum([column.data.size for column in true_columns.values()])

    def read(table: Table) -> Floats:
        columns = dict(_numeric_columns(table))
        cells = [np.full(column.data.size, np.nan) for column in true_columns.values()]
        for position, (path, true_column) in enumerate(true_columns.items()):
            if path in columns and columns[path].data.shape == true_column.data.shape:
                cells[position] = columns[path].data.ravel()
        return np.concatenate([[], *cells])

    figures = dict(zip(true_columns, np.split(probe.lone_figures(read, LARGE_STEP), ends), strict=False))
    told = {NO_FIGURE}
    for path, column in shown.items():
        if ("", *path) in figures:
            told.update(figures["", *path][column.present].tolist())
    further = {path: found for path, found in figures.items() if path[0]}
    return {path: ~np.isin(found, list(told)).reshape(true_columns[path].data.shape) for path, found in further.items()}


def with_columns_changed(
    extra: Quantity | Table, path: ColumnPath, change: Callable[[ColumnPath, Quantity], Quantity]
) -> Quantity | Table:
    """Return a further result with each of its columns, however deep, put through a function."""
    if isinstance(extra, Quantity):
        return change(path, extra)
    columns = {heading: change((*path, heading), column) for heading, column in extra.columns.items()}
    extras = {name: with_columns_changed(inner, (*path, name), change) for name, inner in extra.extras.items()}
    return replace(extra, columns=columns, extras=extras)


def has_numbers_in_words(extras: Mapping[str, Quantity | Table]) -> bool:
    return any(_numbers_in(extra, ()) for extra in extras.values())


def disguise_secret_words(
    extras: Mapping[str, Quantity | Table], remade: Sequence[Table], public_words: Collection[str], mark: str
) -> dict[str, Quantity | Table]:
    """Put a mark in place of each number, in the words of some further results, that a remade estimate has lost.

    If none could be remade, any number may be a secret.
    """
    disguised = {}
    for name, extra in extras.items():
        numbers = _numbers_in(extra, public_words)
        lost: set[str] = set()
        for other in remade or [Table({})]:
            lost.update(numbers - _numbers_in(other.extras.get(name, Table({})), public_words))
        if not lost:
            disguised[name] = extra
            continue

        def disguise(text: str, lost: Collection[str] = lost) -> str:
            if text in public_words:
                return text
            return _NUMBER.sub(lambda number: mark if number[0] in lost else number[0], text)

        disguised[name] = _with_words_changed(extra, disguise)
    return disguised


def _numeric_columns(result: Table) -> Iterator[tuple[ColumnPath, Quantity]]:
    """Yield those of an estimate's own table, under the empty name, and then those of its further results."""
    columns: dict[ColumnPath, Quantity] = {}
    for name, part in {"": replace(result, extras={}), **result.extras}.items():
        with_columns_changed(part, (name,), columns.setdefault)
    yield from ((path, column) for path, column in columns.items() if column.unit.numeric)


def _numbers_in(extra: Quantity | Table, public_words: Collection[str]) -> Counter[str]:
    numbers: Counter[str] = Counter()

    def count(text: str) -> str:
        if text not in public_words:
            numbers.update(_NUMBER.findall(text))
        return text

    _with_words_changed(extra, count)
    return numbers


def _with_words_changed(extra: Quantity | Table, change: Callable[[str], str]) -> Quantity | Table:
    """Put all the words of a further result through a function: cells, headings, labels and notes."""
    if isinstance(extra, Quantity):
        return _column_with_words_changed(extra, change)
    return replace(
        extra,
        columns={change(name): _column_with_words_changed(column, change) for name, column in extra.columns.items()},
        extras={name: _with_words_changed(inner, change) for name, inner in extra.extras.items()},
        label=change(extra.label),
        note=change(extra.note),
        source=change(extra.source),
    )


def _column_with_words_changed(column: Quantity, change: Callable[[str], str]) -> Quantity:
    if column.keys is not None:
        column = replace(column, keys=_column_with_words_changed(column.keys, change))
    if column.unit.kind == "text":
        texts = [change(text) for text in column.data.ravel().tolist()]
        column = replace(column, data=np.array(texts, dtype=object).reshape(column.data.shape))
    return replace(column, label=change(column.label))
