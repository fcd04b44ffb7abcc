"""The rows of a table, gathered into groups."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reportgen.data.table import Quantity, Table, fold_name
from reportgen.exhibits.exhibit import Grid
from reportgen.faults import InputError
from reportgen.finance.arrays import Integers
from reportgen.notation import Notation

ALL = "All"


def groups_of(by: Quantity, notation: Notation) -> dict[str, Integers]:
    """The rows of each group, in order of appearance. Letter case does not matter, as in a spreadsheet."""
    titles: dict[str, str] = {}
    rows: dict[str, list[int]] = {}
    for row, value in enumerate(by.items()):
        title = notation.say("Other") if value is None else notation.scalar(value, by.unit, by.decimals, by.period)
        rows.setdefault(titles.setdefault(fold_name(title), title), []).append(row)
    return {title: np.array(members) for title, members in rows.items()}


def with_all(groups: Mapping[str, Integers], count: int) -> dict[str, Integers]:
    if any(fold_name(title) == fold_name(ALL) for title in groups):
        raise InputError(f"a group is called {ALL}, as the row for the whole sample is", "Rename the group.")
    return {**groups, ALL: np.arange(count)}


def with_total(grid: Grid, result: Table) -> Grid:
    """The same table with its row for the whole sample set apart."""
    if result.keys.data[-1] != ALL:
        return grid
    return replace(grid, body=(*grid.body[:-1], replace(grid.body[-1], kind="summary")))
