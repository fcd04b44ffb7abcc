"""What is published of a table that its author releases: its own results, and none of its secret inputs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Scalar, Table
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.formula.redacted import group_value
from reportgen.finance.arrays import Flags, Floats, Integers

_TOLERANCE = 1e-6
_RELEASED_DIGITS = 12


class SecretTable(NamedTuple):
    """A whole table that an estimator read, and what is kept back of it."""

    table: Table
    mask: TableMask
    is_wholly_secret: bool


def mask_released_estimate(result: Table, tables: Iterable[SecretTable], values: Iterable[Quantity]) -> TableMask:
    """Mask whatever in an estimate only repeats its secret inputs, and all its extras.

    An estimator with a row for each company carries its input's columns along, as ``one-stage`` does a price and a
    dividend. Such a column is known by holding the same figures in the same rows. The column that names the rows
    stays, unless it is itself marked. A cell that holds a secret value, or a marked word, is known by that.
    """
    mask = TableMask.clear(result).hide_extras()
    for secret in tables:
        mask = _hide_repeated_input(mask, result, secret)
        mask = _hide_marked_words(mask, result, secret)
    for value in values:
        for heading, column in result.columns.items():
            mask = _hide_repeated_value(mask, heading, column, value)
    return mask


def without_noise(table: Table) -> Table:
    """Round off the last binary digits of each figure, which tell something of the secrets that it was worked from."""
    columns = dict(table.columns)
    for heading, column in table.columns.items():
        if column.unit.numeric and column.present.any():
            is_noise = np.abs(column.data) < np.nanmax(np.abs(column.data)) * 10.0**-_RELEASED_DIGITS
            rounded = [released_figure(figure) for figure in column.data.tolist()]
            columns[heading] = replace(column, data=np.where(is_noise, 0.0, rounded))
    return replace(table, columns=columns)


def released_figure(figure: float) -> float:
    return float(f"{figure:.{_RELEASED_DIGITS}g}")


def agree_as_released(first: Floats, second: Floats, column: Quantity) -> Flags:
    """Which figures of a column differ by no more than ``without_noise`` takes from them and from what follows."""
    noise = np.nanmax(np.abs(column.data), initial=0) * 10.0**-_RELEASED_DIGITS
    return np.asarray(np.isclose(first, second, rtol=100 * 10.0**-_RELEASED_DIGITS, atol=noise))


def is_made_row_by_row(result: Table, source: Table) -> bool:
    return _matching_rows(result, source) is not None


def _hide_repeated_input(mask: TableMask, result: Table, secret: SecretTable) -> TableMask:
    rows = _matching_rows(result, secret.table)
    if rows is None:
        return mask
    source = secret.table.take(rows)
    source_mask = secret.mask.take(rows)
    if source_mask.omitted.rows and not secret.is_wholly_secret:
        mask = mask.hide_rows(source_mask.rows)

    for heading, column in result.columns.items():
        for source_heading, source_column in source.columns.items():
            has_same_heading = source.find(heading) == source_heading
            is_repeat = _same_cells(column, source_column) or _is_conversion(column, source_column)
            if not (is_repeat or (has_same_heading and _mostly_same(column, source_column))):
                continue
            cells = source_mask.cells(source_heading)
            if secret.is_wholly_secret and heading != result.key_name:
                cells = np.ones_like(cells)
            mask = mask.hide_cells(heading, cells)
    return mask


def _hide_marked_words(mask: TableMask, result: Table, secret: SecretTable) -> TableMask:
    """Hide the words that an input has only in marked cells or rows, as a summary by group has its groups' names."""
    hidden: set[Scalar] = set()
    shown: set[Scalar] = {None}
    for heading, column in secret.table.columns.items():
        if column.unit.kind != "text":
            continue
        cells = secret.mask.cells(heading)
        if not secret.is_wholly_secret:
            cells = cells | secret.mask.rows
        hidden.update(map(group_value, column.take(cells).items()))
        shown.update(map(group_value, column.take(~cells).items()))
    for heading, column in result.columns.items():
        if column.unit.kind == "text":
            words = map(group_value, column.items())
            mask = mask.hide_cells(
                heading, np.array([word in hidden and word not in shown for word in words], dtype=bool)
            )
    return mask


def _matching_rows(result: Table, source: Table) -> Integers | None:
    """For each row of a result, the row of an input that it was made from; ``None`` if it was not made row by row.

    Rows are matched by their keys or, where those repeat or were replaced by numbers, by the columns that both have.
    """
    source_key = source.find(result.key_name)
    if source_key:
        rows = _rows_with_same_cells(result, source, {result.key_name: source_key})
        if rows is not None:
            return rows
    elif result.keys.unit.kind == source.keys.unit.kind != "number":
        rows = _rows_with_same_cells(result, source, {result.key_name: source.key_name})
        if rows is not None:
            return rows
    shared = {heading: heading for heading in result.columns if heading in source.columns}
    if len(result) == len(source) and any(_same_cells(result.columns[name], source.columns[name]) for name in shared):
        return np.arange(len(result))
    if shared:
        return _rows_with_same_cells(result, source, shared, may_repeat=True)
    return None


def _rows_with_same_cells(
    result: Table, source: Table, headings: Mapping[str, str], *, may_repeat: bool = False
) -> Integers | None:
    """Find each row of a result in its source by some columns. ``headings`` has the source's for each of its own."""
    rows_by_cells: dict[tuple[Scalar, ...], int] = {}
    for row, cells in enumerate(row_tuples(source, headings.values())):
        rows_by_cells.setdefault(cells, row)
    wanted = row_tuples(result, headings)
    if len(rows_by_cells) < len(source) and not may_repeat:
        return None
    if not all(cells in rows_by_cells for cells in wanted):
        return None
    return np.array([rows_by_cells[cells] for cells in wanted], dtype=np.intp)


def row_tuples(table: Table, headings: Iterable[str]) -> list[tuple[Scalar, ...]]:
    """Each row's cells in some columns."""
    columns = [table.columns[heading].items() for heading in headings]
    return list(zip(*columns, strict=True))


def _same_cells(column: Quantity, other: Quantity) -> bool:
    if column.unit.numeric != other.unit.numeric or not column.present.any():
        return False
    return column.items() == other.items()


def _is_conversion(column: Quantity, other: Quantity) -> bool:
    """Whether two columns say one thing in two ways: gearing and debt over equity, or a ratio and its inverse."""
    both = column.present & other.present
    if not (column.unit.numeric and other.unit.numeric and both.any()):
        return False
    smaller = np.minimum(column.data, other.data)[both]
    larger = np.maximum(column.data, other.data)[both]
    is_gearing = np.allclose(smaller * (1 + larger), larger, rtol=_TOLERANCE, atol=0)
    is_inverse = np.allclose(smaller * larger, 1, rtol=_TOLERANCE, atol=0)
    return bool(larger.any()) and (is_gearing or is_inverse)


def _mostly_same(column: Quantity, other: Quantity) -> bool:
    """Whether most of a column repeats another, as it does if an estimator has blanked or capped a few of its cells."""
    both = column.present & other.present
    if column.unit.numeric != other.unit.numeric or not both.any():
        return False
    pairs = zip(column.take(both).items(), other.take(both).items(), strict=True)
    return 2 * sum(_is_close(cell, other_cell) for cell, other_cell in pairs) >= int(both.sum())


def _is_close(cell: Scalar, secret: Scalar) -> bool:
    """A search reaches its target only nearly."""
    if isinstance(cell, float) and isinstance(secret, float):
        return math.isclose(cell, secret, rel_tol=_TOLERANCE)
    return cell == secret


def _hide_repeated_value(mask: TableMask, heading: str, column: Quantity, value: Quantity) -> TableMask:
    if column.unit.kind != value.unit.kind:
        return mask
    for secret in dict.fromkeys(value.items()):  # each year's figure, if it is by year
        is_common_number = isinstance(secret, bool) or secret in (0, 1)  # which a result may well be by chance
        if not is_common_number:
            cells: Flags = np.array([_is_close(cell, secret) for cell in column.items()], dtype=bool)
            mask = mask.hide_cells(heading, cells)
    return mask
