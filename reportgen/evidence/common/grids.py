"""Printed tables that stay a readable length however many rows a result has."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.table import Table
from reportgen.evidence.common.columns import key_by_full_name
from reportgen.evidence.common.phrases import format_count
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Grid, Note
from reportgen.finance.arrays import Dates, Integers
from reportgen.finance.calendar import DAYS_IN, MONTHS_IN, add_months
from reportgen.notation import Notation

_MOST_ROWS = 200
_MOST_PATH_ROWS = 15
_MOST_YEARS_BY_QUARTER = 2


def result_grid(
    result: Table,
    notation: Notation,
    *,
    first: Sequence[str] = (),
    without: Iterable[str] = (),
    headings: Mapping[str, str] | None = None,
    spans: Mapping[str, Sequence[str]] | None = None,
    summary: Mapping[str, Sequence[str]] | None = None,
) -> Grid:
    """Print a result, with its rows under their full names.

    The columns ``first`` follow the key, and then come all others but those in ``without``, so that any column that
    the scenario added is printed too. A very long table is cut short, with a note in place of its summary.
    """
    hidden = {*without, result.key_name}
    result = key_by_full_name(result)
    hidden.discard(result.key_name)

    headings = headings or {}
    columns = {}
    for name in (result.key_name, *first, *result.columns):
        if name not in hidden:
            columns[name] = headings.get(name) or result.column(name).label

    if len(result) <= _MOST_ROWS:
        return data_table(result, notation, columns=columns, spans=spans, summary=summary or ())
    grid = data_table(result.take(slice(_MOST_ROWS)), notation, columns=columns, spans=spans)
    return _note_rows_shown(grid, "The table shows the first {1} of the {2} rows.", len(result), notation)


def path_grid(result: Table, columns: Sequence[str], notation: Notation) -> Grid:
    """Print some columns of a dated table. A long one is cut down to a few evenly spaced dates, with a note."""
    rows = _evenly_spaced_rows(result.keys.data)
    names = list(dict.fromkeys([result.key_name, *columns]))
    grid = data_table(result.take(rows), notation, columns=names)
    if len(rows) == len(result):
        return grid
    return _note_rows_shown(grid, "The table shows {1} of {2} dates.", len(result), notation)


def _evenly_spaced_rows(days: Dates) -> Integers:
    """Every row of a short path; of a long one, the last and those nearest to whole quarters or years before it.

    A path of under 3 years steps by quarters, one of under 15 by years, one of under 30 by two years, and so on.
    """
    if len(days) <= _MOST_PATH_ROWS:
        return np.arange(len(days))
    years = int((days[-1] - days[0]).astype(int) / DAYS_IN["year"])
    if years > _MOST_YEARS_BY_QUARTER:
        step_months = MONTHS_IN["year"] * (years // _MOST_PATH_ROWS + 1)
    else:
        step_months = MONTHS_IN["quarter"]

    months_back = step_months * np.arange(_MOST_PATH_ROWS)
    targets = add_months(np.full(_MOST_PATH_ROWS, days[-1]), -months_back)
    targets = targets[targets >= days[0]]
    distances = np.abs(days[:, None] - targets)
    return np.unique(distances.argmin(axis=0))


def _note_rows_shown(grid: Grid, phrase: str, total_rows: int, notation: Notation) -> Grid:
    """Add a note whose ``phrase`` is filled in with the number of rows printed and the number that there are."""
    shown = format_count(len(grid.body), notation)
    total = format_count(total_rows, notation)
    note = Note(notation.say(phrase, shown, total))
    return replace(grid, notes=(*grid.notes, note))
