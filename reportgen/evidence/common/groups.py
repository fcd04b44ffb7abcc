"""Gathers the rows of a table into groups. The rule for when two keys are the same is here."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reportgen.data.table import Quantity, Table, fold_name
from reportgen.exhibits.data_table import with_blanks_titled
from reportgen.exhibits.exhibit import Grid
from reportgen.faults import InputError
from reportgen.finance.arrays import Integers
from reportgen.finance.groups import Groups
from reportgen.notation import Notation
from reportgen.units import TEXT

ALL = "All"
"""The title of the row for the whole sample."""


def group_rows(*keys: Quantity) -> Groups:
    """Group the rows that agree on every key. The groups are sorted by the first key, then the second, and so on.

    Text is compared without regard to letter case or spacing, as in a spreadsheet, and sorts as it is first spelt:
    "Zeta", "Acme", "ACME" make two groups, of rows 1 and 2 and of row 0. Missing values agree with each other.
    """
    # Each row gets a number whose digits are its ranks, one digit for each key.
    codes = np.zeros(len(keys[0].data), dtype=np.intp)
    for key in keys:
        ranks, distinct_count = _rank_values(key)
        codes = codes * distinct_count + ranks
    _, first, member = np.unique(codes, return_index=True, return_inverse=True)
    return Groups(first, member)


def _rank_values(key: Quantity) -> tuple[Integers, int]:
    """Each row's place among the key's distinct values in sorted order, and how many distinct values there are."""
    if key.unit != TEXT:
        distinct, ranks = np.unique(key.data, return_inverse=True)
        return ranks, len(distinct)

    spellings = key.data.tolist()
    folded = {spelling: fold_name(str(spelling)) for spelling in dict.fromkeys(spellings)}
    first_spellings: dict[str, str] = {}
    for spelling, name in folded.items():
        first_spellings.setdefault(name, str(spelling))
    names = sorted(first_spellings, key=first_spellings.__getitem__)
    rank_of = {name: rank for rank, name in enumerate(names)}
    ranks = np.array([rank_of[folded[spelling]] for spelling in spellings], dtype=np.intp)
    return ranks, len(names)


def single_group(row_count: int) -> Groups:
    """One group that holds every row."""
    return group_rows(Quantity.of(np.zeros(row_count)))


def titled_groups(by: Quantity, notation: Notation) -> dict[str, Integers]:
    """The rows of each group under its printed title, in order of appearance.

    Values that print alike are one group, and the rows that have no value are a group of their own.
    """
    texts = ["" if value is None else notation.scalar(value, by.unit, by.decimals, by.period) for value in by.items()]
    titles = with_blanks_titled(texts, notation)
    groups = group_rows(Quantity.of(titles, TEXT)).in_order_of_appearance()
    return {titles[rows[0]]: rows for rows in groups.rows()}


def add_all_group(groups: Mapping[str, Integers], count: int) -> dict[str, Integers]:
    """Add a last group of all ``count`` rows. It is a fault if another group already has its title."""
    if any(fold_name(title) == fold_name(ALL) for title in groups):
        raise InputError(f"a group is called {ALL}, as the row for the whole sample is", "Rename the group.")
    return {**groups, ALL: np.arange(count)}


def mark_total_row(grid: Grid, result: Table) -> Grid:
    """Set the last row of a grid apart as a summary, if it is the row for the whole sample."""
    if result.keys.data[-1] != ALL:
        return grid
    *group_lines, total = grid.body
    return replace(grid, body=(*group_lines, replace(total, kind="summary")))
