"""Any table as an exhibit: chosen columns, groups, summary rows and spanning headers."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reportgen import limits
from reportgen.data.table import Quantity, Table
from reportgen.engine.formula.alignment import rows_of
from reportgen.engine.formula.functions import statistics
from reportgen.exhibits.exhibit import Cell, Grid, Note, Row
from reportgen.faults import InputError, suggest
from reportgen.notation import Notation, heading_symbol, ordinal
from reportgen.units import PERCENT, YEAR

_SUMMARIES: dict[str, tuple[str, Callable[[Quantity], Quantity]]] = {
    "mean": ("Mean", statistics.mean),
    "median": ("Median", statistics.median),
    "min": ("Lowest", statistics.min_),
    "max": ("Highest", statistics.max_),
    "sum": ("Total", statistics.sum_),
    "stdev": ("Standard deviation", statistics.stdev),
    "count": ("Count", statistics.count),
}


def data_table(
    table: Table,
    notation: Notation,
    *,
    columns: Sequence[str] | Mapping[str, str] | None = None,
    rows: Sequence[str | float] | None = None,
    group: str | None = None,
    summary: Sequence[str] | Mapping[str, Sequence[str]] = (),
    spans: Mapping[str, Sequence[str]] | None = None,
    decimals: int | Mapping[str, int] | None = None,
    sort: str | None = None,
    descending: bool = False,
    highlight: Sequence[str | float] = (),
    transpose: bool = False,
) -> Grid:
    """A table for printing. The template author's guide describes each option."""
    table = _ordered(table, rows, sort, descending)
    shown = _shown(table, columns, group, decimals)
    remedy = "Print a summary or a selection, and publish the whole as a workbook."
    limits.at_most(len(table) * len(shown.columns), limits.PRINTED_CELLS, "cells in a printed table", remedy)
    summaries = _summaries(shown, summary)
    body = list(_body(shown, notation))
    if transpose:
        if group or spans:
            raise InputError("a transposed table cannot have groups or spans", "Leave one of these options out.")
        grid = _transposed(shown, [*body, *_summary_rows(shown, summaries, notation)], highlight, notation)
    else:
        for row in rows_of(table.column(table.key_name), _listed(highlight)):
            body[row] = replace(body[row], kind="result")
        if group:
            body = list(_grouped(shown, body, table.column(group), summaries, notation))
        body += _summary_rows(shown, summaries, notation, overall=bool(group))
        grid = Grid((*_spanning(shown, spans or {}), _header(shown, notation)), tuple(body))
    notes = (Note(table.note),) if table.note else ()
    return replace(grid, data=shown, caption=table.label, source=table.source, notes=notes)


def heading(column: Quantity, notation: Notation) -> str:
    """A column's label with its unit, unless the label gives it already."""
    label, symbol = notation.say(column.label), heading_symbol(column.unit)
    return f"{label} ({symbol})" if symbol and not re.search(rf"\(.*{re.escape(symbol)}.*\)|% *$", label) else label


def cells(column: Quantity, notation: Notation) -> list[Cell]:
    """A column's cells, with the unit left to the header."""
    if column.unit.kind == "date":
        days = column.data.tolist()
        return [Cell(notation.date(day, column.period, short=True) if day else "") for day in days]
    if not column.unit.numeric:
        texts = [notation.scalar(value, column.unit) if value is not None else "" for value in column.items()]
        return [Cell(notation.say(text) if column.unit.kind == "flag" else text) for text in texts]
    return [Cell(notation.scalar(value, column.unit, column.decimals, bare=True), True) for value in column.items()]


def _listed(value: Sequence[str | float] | str | float) -> list[str | float]:
    members = [value] if isinstance(value, str | float | int) else value
    return [float(member) if isinstance(member, int) else member for member in members]


def _ordered(table: Table, rows: Sequence[str | float] | None, sort: str | None, descending: bool) -> Table:
    if rows is not None:
        table = table.take(rows_of(table.column(table.key_name), _listed(rows)))
    if sort is None:
        return table.take(slice(None, None, -1)) if descending else table
    column = table.column(sort)
    order = np.argsort(column.data, kind="stable")[:: -1 if descending else 1]
    return table.take(order[np.argsort(~column.present[order], kind="stable")])


def _shown(
    table: Table,
    columns: Sequence[str] | Mapping[str, str] | None,
    group: str | None,
    decimals: int | Mapping[str, int] | None,
) -> Table:
    """The chosen columns, the key first unless the author placed it, each with its final label and decimals."""
    if columns is None:
        names = [name for name in table.columns if name != table.find(group or "")]
    else:
        names = [table.column_name(str(name)) for name in ([columns] if isinstance(columns, str) else columns)]
    if table.key_name not in names and table.key_name != table.find(group or ""):
        names.insert(0, table.key_name)
    shown = {name: replace(table.column(name), keys=None) for name in names}
    for name, label in columns.items() if isinstance(columns, Mapping) else ():
        shown[table.column_name(name)] = replace(shown[table.column_name(name)], label=str(label))
    if isinstance(decimals, int):
        decimals = {name: decimals for name in names[1:] if shown[name].unit != YEAR}
    for name, places in (decimals or {}).items():
        found = Table(shown, name=table.name).column_name(name)
        shown[found] = replace(shown[found], decimals=places)
    return Table(shown, name=table.name)


def _header(table: Table, notation: Notation) -> Row:
    columns = enumerate(table.columns.values())
    return Row(tuple(Cell(heading(column, notation), column.unit.numeric and index > 0) for index, column in columns))


def _body(table: Table, notation: Notation) -> Iterator[Row]:
    first, *others = (cells(column, notation) for column in table.columns.values())
    for name, *row in zip(first, *others, strict=True):
        yield Row((replace(name, numeric=False), *row))


def _spanning(table: Table, spans: Mapping[str, Sequence[str]]) -> Iterator[Row]:
    over = {table.column_name(str(name)): title for title, names in spans.items() for name in _listed(names)}
    runs = [(title, len(list(run))) for title, run in itertools.groupby(over.get(name, "") for name in table.columns)]
    for title in spans:
        if sum(title == other for other, _ in runs) != 1:
            raise InputError(f"the columns under {title} are not side by side", "Put them in order with columns=.")
    if spans:
        yield Row(tuple(Cell(str(title), span=width) for title, width in runs))


def _summaries(table: Table, summary: Sequence[str] | Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """For each statistic, the columns to work it out for."""
    if isinstance(summary, Mapping):
        return {name: [table.column_name(str(column)) for column in _listed(names)] for name, names in summary.items()}
    measures = [name for name, column in table.columns.items() if column.unit.numeric and column.unit != YEAR]
    return {str(name): measures for name in _listed(summary)}


def _statistic(name: str, column: Quantity | None, notation: Notation) -> tuple[str, Cell]:
    """A summary row's label, and its cell for one column."""
    share = re.fullmatch(r"p(100|\d\d?)", name)
    if name not in _SUMMARIES and not share:
        raise InputError(f"there is no summary called {name}", suggest(name, [*_SUMMARIES, "p25", "p75"]))
    label = notation.say("{1} percentile", ordinal(int(share[1]))) if share else notation.say(_SUMMARIES[name][0])
    if column is None or column.present.sum() < (2 if name == "stdev" else 1):
        return label, Cell()
    if share:
        result = statistics.percentile(column, Quantity.of(int(share[1]) / 100, PERCENT))
    else:
        result = _SUMMARIES[name][1](column)
    return label, Cell(notation.show(result, 0 if name == "count" else column.decimals, bare=True), numeric=True)


def _summary_rows(
    table: Table, summaries: Mapping[str, Sequence[str]], notation: Notation, *, overall: bool = False
) -> Iterator[Row]:
    for name, chosen in summaries.items():
        label = _statistic(name, None, notation)[0]
        columns = [column if key in chosen else None for key, column in table.columns.items()][1:]
        figures = [_statistic(name, column, notation)[1] for column in columns]
        yield Row((Cell(notation.say("{1}, all", label) if overall else label), *figures), "summary")


def _grouped(
    table: Table, body: Sequence[Row], by: Quantity, summaries: Mapping[str, Sequence[str]], notation: Notation
) -> Iterator[Row]:
    members: dict[str, list[int]] = {}
    for row, cell in enumerate(cells(by, notation)):
        members.setdefault(cell.text, []).append(row)
    for title, rows in members.items():
        yield Row((Cell(title or notation.say("Other"), span=len(table.columns)),), "group")
        yield from (body[row] for row in rows)
        yield from _summary_rows(table.take(np.array(rows)), summaries, notation)


def _transposed(table: Table, body: Sequence[Row], highlight: Sequence[str | float], notation: Notation) -> Grid:
    """Rows as columns, as a plan's years usually stand. ``highlight`` then names columns of the table."""
    picked = [table.column_name(str(name)) for name in _listed(highlight)]
    first, *others = (
        Row(
            (Cell(heading(column, notation)), *(replace(row.cells[index], numeric=True) for row in body)),
            "result" if name in picked else "body",
        )
        for index, (name, column) in enumerate(table.columns.items())
    )
    return Grid((first,), tuple(others))
