"""Any table as an exhibit: chosen columns, groups, summary rows and spanning headers."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reportgen import limits
from reportgen.data.layout.summaries import closing_summaries
from reportgen.data.layout.summary_labels import is_closing_label
from reportgen.data.shown_units import with_unit
from reportgen.data.table import NO_OMISSIONS, REDACTED, Quantity, Table, fold_name
from reportgen.engine.formula.alignment import find_rows
from reportgen.exhibits.charts.keys import written_key
from reportgen.exhibits.exhibit import Grid, GridCell, GridRow, Note
from reportgen.exhibits.summary_rows import SummaryColumns, summary_rows
from reportgen.faults import InputError, listed
from reportgen.finance.arrays import Integers
from reportgen.notation import Notation, heading_symbol
from reportgen.units import MIXED, YEAR

ROWS_LEFT_OUT = "Any confidential rows are left out."


def data_table(
    table: Table,
    notation: Notation,
    *,
    columns: Sequence[str] | Mapping[str, str] | None = None,
    labels: Sequence[str] | None = None,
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
    """Lay a table out for printing. The template author's guide describes each option."""
    if group is not None:  # a column that is headed by a year may be named by the number
        group = written_key(group)
    if transpose:
        table = replace(table, columns={table.key_name: table.keys, **table.columns})  # the keys become the headings
    table = _select_and_sort_rows(table, rows, sort, descending)
    shown = _select_columns(table, columns, group, decimals)
    if labels is not None:
        shown = _with_labels(shown, labels, table.key_name)
    cell_count = len(table) * len(shown.columns)
    remedy = "Print a summary or a selection, and publish the whole as a workbook."
    limits.at_most(cell_count, limits.PRINTED_CELLS, "cells in a printed table", remedy)

    summaries = _summary_columns(shown, summary)
    body = _body_rows(shown, notation)
    if transpose:
        if group or spans:
            raise InputError("a transposed table cannot have groups or spans", "Leave one of these options out.")
        body += summary_rows(shown, summaries, notation)
        grid = _transposed_grid(shown, body, highlight, notation)
    else:
        if not group:
            for position in _own_summary_rows(table):
                body[position] = replace(body[position], kind="summary")
        for position in _highlighted_rows(table, highlight):
            body[position] = replace(body[position], kind="result")
        if group:
            body = _group_rows(shown, body, table.column(group), summaries, notation)
        body += summary_rows(shown, summaries, notation, after_groups=bool(group))
        header = []
        if spans:
            header.append(_span_row(shown, spans))
        header.append(_heading_row(shown, notation))
        grid = Grid(tuple(header), tuple(body))

    notes = []
    if table.note:
        notes.append(Note(table.note))
    if table.omitted.rows:
        notes.append(Note(notation.say(ROWS_LEFT_OUT)))
    return replace(grid, data=shown, caption=table.label, source=table.source, notes=tuple(notes))


def heading_with_unit(column: Quantity, notation: Notation) -> str:
    """Return a column's label with its unit in brackets, unless the label gives the unit already."""
    return with_unit(notation.say(column.label), heading_symbol(column.unit))


def column_cells(column: Quantity, notation: Notation) -> list[GridCell]:
    """Print each value of a column, leaving the unit to its heading. A missing number is a dash; all else is blank."""
    if column.unit.kind == "date":
        texts = []
        for day in column.data.tolist():
            text = notation.date(day, column.period, short=True) if day else ""
            texts.append(text)
    elif column.unit == MIXED:
        texts = [notation.show(column.take(row)) for row in range(len(column.data))]
    elif column.unit.numeric:
        texts = [notation.scalar(value, column.unit, column.decimals, bare=True) for value in column.items()]
    else:
        texts = []
        for value in column.items():
            text = "" if value is None else notation.scalar(value, column.unit)
            texts.append(text)
        if column.unit.kind == "flag":  # "Yes" and "No" are our words, and so can be translated
            texts = [notation.say(text) for text in texts]
    numeric = column.unit.numeric or column.unit == MIXED
    cells = [GridCell(text, numeric) for text in texts]
    if column.redacted is not None:
        for row in np.flatnonzero(column.redacted):
            cells[row] = GridCell(notation.say(REDACTED), numeric, withheld=True)
    return cells


def with_blanks_titled(titles: Sequence[str], notation: Notation) -> list[str]:
    """Title the rows that are in no group "Other" or, if a group is called that, "Not stated"."""
    if all(titles):
        return list(titles)
    taken = {fold_name(title) for title in titles}
    blank_title = notation.say("Other")
    if fold_name(blank_title) in taken:
        blank_title = notation.say("Not stated")
    while fold_name(blank_title) in taken:
        blank_title = f"({blank_title})"
    return [title or blank_title for title in titles]


def _as_list(option: Sequence[str | float] | str | float) -> list[str | float]:
    """Read an option that names one thing or several. Whole numbers become floats, as a table's keys are."""
    if isinstance(option, str | float | int):
        option = [option]
    members = []
    for member in option:
        if isinstance(member, int):
            member = float(member)
        members.append(member)
    return members


def _column_names(table: Table, option: Sequence[str | float]) -> list[str]:
    """Find the columns that an option names, and refuse a name that is not a column's."""
    return [table.column_name(written_key(name)) for name in _as_list(option)]


def _row_positions(table: Table, option: Sequence[str | float]) -> Integers:
    """Find the rows whose keys an option gives, and refuse a key that is not there."""
    return find_rows(table.column(table.key_name), _as_list(option))


def _highlighted_rows(table: Table, highlight: Sequence[str | float]) -> Integers:
    """Find the rows to pick out. One of them may be among those that are kept back."""
    if table.omitted.rows:
        highlight = [key for key in _as_list(highlight) if key in table.keys.items()]
    return _row_positions(table, highlight)


def _own_summary_rows(table: Table) -> list[int]:
    """Find the rows at the foot that are called Total, Average or the like, unless it is a table of statistics."""
    if table.keys.unit.kind != "text":
        return []
    labels = [str(key or "") for key in table.keys.items()]
    rows = closing_summaries(labels)
    if not rows or any(map(is_closing_label, labels[: rows[0]])):
        return []
    return rows


def _select_and_sort_rows(
    table: Table, rows: Sequence[str | float] | None, sort: str | None, descending: bool
) -> Table:
    """Keep the rows named, and put them in order. Rows that lack the value sorted by come last either way."""
    if rows is not None:
        table = replace(table.take(_row_positions(table, rows)), omitted=NO_OMISSIONS)  # all those named are there
    if sort is None:
        if descending:
            return table.take(slice(None, None, -1))
        return table

    column = table.column(written_key(sort))
    if column.redacted is not None:  # the order would tell of what is kept back
        return table
    order = np.argsort(column.data, kind="stable")
    if descending:
        order = order[::-1]
    missing = ~column.present[order]
    return table.take(order[np.argsort(missing, kind="stable")])


def _select_columns(
    table: Table,
    columns: Sequence[str] | Mapping[str, str] | None,
    group: str | None,
    decimals: int | Mapping[str, int] | None,
) -> Table:
    """Keep the chosen columns, each with its final label and decimals."""
    names = _chosen_names(table, columns, group)
    chosen = {name: replace(table.column(name), keys=None) for name in names}
    if isinstance(columns, Mapping):
        for written_name, label in columns.items():
            name = table.column_name(written_name)
            chosen[name] = replace(chosen[name], label=str(label))

    if isinstance(decimals, int):
        decimals = {name: decimals for name in names[1:] if chosen[name].unit != YEAR}
    if decimals:
        for written_name, places in decimals.items():
            name = Table(chosen, name=table.name).column_name(written_name)
            chosen[name] = replace(chosen[name], decimals=places)
    return Table(chosen, name=table.name)


def _with_labels(shown: Table, labels: Sequence[str], key_name: str) -> Table:
    """Head the columns other than the key with some labels, in order, as a chart's ``labels`` name its series."""
    if isinstance(labels, Mapping):
        raise InputError("labels= takes a list", 'To head columns by name, write columns={"beta": "Equity beta"}.')
    if not isinstance(labels, list | tuple):
        labels = [str(labels)]
    names = [name for name in shown.columns if name != key_name]
    if len(labels) != len(names):
        cause = f"labels= names {len(labels)}, and the table has {len(names)} to name besides {key_name}"
        raise InputError(cause, f"Give one for each of {listed(names)}.")
    columns = dict(shown.columns)
    for name, label in zip(names, labels, strict=True):
        columns[name] = replace(columns[name], label=str(label))
    return replace(shown, columns=columns)


def _chosen_names(table: Table, columns: Sequence[str] | Mapping[str, str] | None, group: str | None) -> list[str]:
    """Name the columns to print. The key comes first, unless the author placed it or groups by it."""
    if columns is None:
        names = [name for name in table.columns if name != table.find(group or "")]
    elif isinstance(columns, Mapping):
        names = _column_names(table, list(columns))
    else:
        names = _column_names(table, columns)
    has_key = any(_stands_for_key(table, name) for name in names)
    if not has_key and table.key_name != table.find(group or ""):
        names.insert(0, table.key_name)
    return names


def _stands_for_key(table: Table, name: str) -> bool:
    """Whether a column is the key, or repeats both its label and its cells, as the annexes' own names do."""
    if name == table.key_name:
        return True
    column = table.column(name)
    keys = table.column(table.key_name)
    return fold_name(column.label) == fold_name(keys.label) and column.items() == keys.items()


def _heading_row(table: Table, notation: Notation) -> GridRow:
    headings = []
    for position, column in enumerate(table.columns.values()):
        # The first column names the rows, even where it holds numbers.
        numeric = (column.unit.numeric or column.unit == MIXED) and position > 0
        headings.append(GridCell(heading_with_unit(column, notation), numeric=numeric))
    return GridRow(tuple(headings))


def _body_rows(table: Table, notation: Notation) -> list[GridRow]:
    first, *others = [column_cells(column, notation) for column in table.columns.values()]
    rows = []
    for name, *figures in zip(first, *others, strict=True):
        rows.append(GridRow((replace(name, numeric=False), *figures)))
    return rows


def _span_row(table: Table, spans: Mapping[str, Sequence[str]]) -> GridRow:
    """Make the header row whose titles each stand over several columns. Those columns must be side by side."""
    title_over = {}
    for title, names in spans.items():
        for name in _column_names(table, names):
            title_over[name] = title

    column_titles = [title_over.get(name, "") for name in table.columns]
    runs = [(title, len(list(run))) for title, run in itertools.groupby(column_titles)]
    run_titles = [title for title, _ in runs]
    for title in spans:
        if run_titles.count(title) != 1:
            raise InputError(f"the columns under {title} are not side by side", "Put them in order with columns=.")
    return GridRow(tuple(GridCell(str(title), span=width) for title, width in runs))


def _summary_columns(table: Table, summary: Sequence[str] | Mapping[str, Sequence[str]]) -> SummaryColumns:
    """Read ``summary=``. A statistic whose columns are not named is worked out for all that hold numbers, not years."""
    if isinstance(summary, Mapping):
        return {statistic: _column_names(table, names) for statistic, names in summary.items()}
    measures = [name for name, column in table.columns.items() if column.unit.numeric and column.unit != YEAR]
    return {str(statistic): measures for statistic in _as_list(summary)}


def _group_rows(
    table: Table, body: Sequence[GridRow], groups: Quantity, summaries: SummaryColumns, notation: Notation
) -> list[GridRow]:
    """Gather the rows under a title for each group, in order of first appearance, and summarise each group."""
    members: dict[str, list[int]] = {}
    titles = with_blanks_titled([cell.text for cell in column_cells(groups, notation)], notation)
    for position, title in enumerate(titles):
        members.setdefault(fold_name(title), []).append(position)

    rows = []
    for positions in members.values():
        title_cell = GridCell(titles[positions[0]], span=len(table.columns))
        rows.append(GridRow((title_cell,), "group"))
        rows.extend(body[position] for position in positions)
        rows.extend(summary_rows(table.take(np.array(positions)), summaries, notation))
    return rows


def _transposed_grid(
    table: Table, body: Sequence[GridRow], highlight: Sequence[str | float], notation: Notation
) -> Grid:
    """Turn rows into columns, as a plan's years usually stand. ``highlight`` then names columns of the table."""
    highlighted = _column_names(table, highlight)
    rows = []
    for position, (name, column) in enumerate(table.columns.items()):
        title = GridCell(heading_with_unit(column, notation))
        figures = [replace(row.cells[position], numeric=True) for row in body]
        if name in highlighted:
            rows.append(GridRow((title, *figures), "result"))
        else:
            rows.append(GridRow((title, *figures)))
    header, *others = rows
    return Grid((header,), tuple(others))
