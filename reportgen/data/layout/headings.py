"""Gives each column of a table a name of its own, from the header and the rows next to it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from reportgen.data.cell_kinds import is_value
from reportgen.data.dates import is_time_heading, parse_date
from reportgen.data.layout.region import TableRegion
from reportgen.data.layout.rows import cell_at, count_filled, is_labelled_number, is_series_label
from reportgen.data.period_labels import without_mark
from reportgen.data.raw_sheet import RawRow, RawSheet
from reportgen.data.reading_log import ReadingLog
from reportgen.data.table import GroupedHeading
from reportgen.faults import listed

_MOST_COLUMNS_NAMED = 20
_MOST_WORDS_NEEDING_A_GROUP = 3
_TENOR = re.compile(r"[\d.]+[ -]?[a-z]*", re.IGNORECASE)


class Headings(NamedTuple):
    """The heading of each column, and the rows that they were read from."""

    names: list[str]
    rows: list[int]


def column_names_by_position(headings: list[str], has_values: list[bool], log: ReadingLog) -> dict[int, str]:
    """Return the name of each column, by position. One with neither a heading nor a value is left out."""
    positions = [position for position, heading in enumerate(headings) if heading or has_values[position]]
    proposed = [headings[position] or f"column {position + 1}" for position in positions]
    names = dict(zip(positions, make_distinct(proposed), strict=True))

    invented = [name for position, name in names.items() if name != headings[position]]
    if invented:
        shown = listed(invented[:_MOST_COLUMNS_NAMED])
        log.note(f"Columns with no heading, or the same as another's, are named: {shown}.")
    return names


def read_headings(sheet: RawSheet, region: TableRegion, width: int) -> Headings:
    """Return the header's cells. Those that are blank or repeated take in the header rows above and below it.

    The header ``Date, Open, Close, Open, Close`` under the row ``, AAA, , BBB,`` gives ``Date``, ``AAA Open``,
    ``AAA Close``, ``BBB Open`` and ``BBB Close``.
    """
    names = [""] * width
    rows = []
    if region.header is not None:
        names = _tidy_cells(sheet.rows[region.header], width)
        rows = [region.header]
        for row in (region.header - 1, region.header + 1, region.header - 2):
            is_adjacent = row + 1 in rows or row - 1 in rows
            if not is_adjacent or not _may_hold_headings(sheet, region, row):
                continue
            neighbours = _tidy_cells(sheet.rows[row], width)
            if row > region.header:
                joined = _join_row_below(names, neighbours)
            else:
                joined = _join_groups(names, neighbours, region, is_nearest=row == region.header - 1)
            if joined != names:
                rows.append(row)
            names = joined
    if region.date_column is not None:
        names[region.date_column] = _date_heading(sheet, region, region.date_column)
    return Headings(names, rows)


def _may_hold_headings(sheet: RawSheet, region: TableRegion, row: int) -> bool:
    """Whether a row next to the header is more than a title, or a label and its number."""
    if row == region.group_row:
        return True
    if row not in region.above:
        return False
    return count_filled(sheet.rows[row]) > 1 and not is_labelled_number(sheet.rows[row])


def group_of_each_column(cells: RawRow) -> list[str]:
    """Spread a row's names to the right, since a heading over several columns is written only in the first."""
    groups = []
    group = ""
    for cell in cells:
        group = cell or group
        groups.append(group)
    return groups


def _repeated_positions(names: list[str]) -> set[int]:
    counts = Counter(names)
    return {position for position, name in enumerate(names) if name and counts[name] > 1 and not is_time_heading(name)}


def _join_row_below(names: list[str], below: RawRow) -> list[str]:
    groups = group_of_each_column(below)
    joined = [name or cell for name, cell in zip(names, below, strict=True)]
    for position in _repeated_positions(names):
        joined[position] = f"{names[position]} {groups[position]}".strip()
    return joined


def _join_groups(names: list[str], above: RawRow, region: TableRegion, *, is_nearest: bool) -> list[str]:
    """Put its group's name before each heading that needs it, and before the others of that group.

    Under ``Nominal, , Real,`` the headings ``10y, 20y, 20y, 30y`` all take their group, though only ``20y`` repeats.
    """
    needy = _repeated_positions(names)
    groups = _groups_by_cycle(names, above, needy) or group_of_each_column(above)
    if region.group_row is not None and is_nearest:
        has_no_spans = all(cell for cell, name in zip(above[1:], names[1:], strict=True) if name)
        needy |= {position for position, name in enumerate(names) if has_no_spans or is_value(without_mark(name))}
    needy_groups = _groups_that_matter(names, groups, needy)
    first_name = next(filter(None, names), "")

    joined = []
    for position, name in enumerate(names):
        group = groups[position]
        is_brief = 0 < len(name.split()) <= _MOST_WORDS_NEEDING_A_GROUP and name not in (group, first_name)
        if not name and is_nearest:
            joined.append(above[position])
        elif position in needy and name not in ("", group):
            joined.append(f"{group} {name}".strip())
        elif group and is_brief and group in needy_groups and not is_time_heading(name):
            joined.append(GroupedHeading.of(group, name))
        else:
            joined.append(name)
    return joined


def _groups_by_cycle(names: list[str], above: RawRow, repeated: set[int]) -> list[str] | None:
    """Where the headings go round in a cycle, give each turn the one name that stands anywhere over it.

    So a name that is centred over ``2022, 2023, 2024`` is found for 2022 too.
    """
    if not repeated:
        return None
    starts = [position for position in sorted(repeated) if names[position] == names[min(repeated)]]
    groups = above[: starts[0]]
    for start, end in pairwise([*starts, len(names)]):
        over = set(filter(None, above[start:end]))
        if len(over) != 1 or names[start : start + 2] != names[starts[0] : starts[0] + 2]:
            return None
        groups += [*over] * (end - start)
    return groups


def _groups_that_matter(names: list[str], groups: list[str], needy: set[int]) -> set[str]:
    """Return the groups whose names go before all their headings. A few repeats among many names are an accident."""
    members: dict[str, list[int]] = {}
    for position, name in enumerate(names[1:], start=1):
        if name or groups[position]:
            members.setdefault(groups[position], []).append(position)
    are_brief = all(0 < len(name.split()) <= _MOST_WORDS_NEEDING_A_GROUP for name in names[1:])
    if len(members) > 1 and are_brief and not groups[0] and all(len(group) > 1 for group in members.values()):
        return set(members)

    matter = set()
    for group, positions in members.items():
        repeats = len(needy.intersection(positions))
        are_tenors = all(_TENOR.fullmatch(names[position]) for position in positions)
        if repeats and (are_tenors or 3 * repeats >= len(positions)):
            matter.add(group)
    return matter


def _tidy_cells(cells: RawRow, width: int) -> list[str]:
    """Return exactly ``width`` cells of a row, each on one line."""
    return [single_spaced(cell_at(cells, position)) for position in range(width)]


def _date_heading(sheet: RawSheet, region: TableRegion, column: int) -> str:
    """Name the column of dates. Above them, a header often has nothing, or its own label, such as ``Title``."""
    labels = []  # what stands over the dates, from the header down
    if region.header is not None:
        labels = [cell_at(sheet.rows[row], column) for row in region.above if row >= region.header]

    # A word such as "Date" counts in the header, or alone in the last row above the dates.
    if labels and _is_date_label(labels[0]):
        return single_spaced(labels[0])
    if labels and _is_date_label(labels[-1]) and count_filled(sheet.rows[region.above[-1]]) == 1:
        return single_spaced(labels[-1])

    if region.group_row is not None and not any(labels) and cell_at(sheet.rows[region.group_row], column):
        return single_spaced(sheet.rows[region.group_row][column])

    # Any other word counts only in a header of one row.
    if len(labels) == 1 and labels[0] and not is_series_label(labels[0]):
        return single_spaced(labels[0])

    first_and_last = (sheet.rows[region.body[0]], sheet.rows[region.body[-1]])
    return default_date_heading(cells[column] for cells in first_and_last if column < len(cells))


def _is_date_label(label: str) -> bool:
    """Whether a label heads dates. With a colon, as in ``Date:``, it labels its own row instead."""
    return is_time_heading(label) and ":" not in label


def default_date_heading(cells: Iterable[str]) -> str:
    """Name a column of dates that has no heading: ``year`` if all these cells are years, and otherwise ``date``."""
    for cell in cells:
        date = parse_date(without_mark(cell))
        if date is None or date.period != "year":
            return "date"
    return "year"


def make_distinct(names: Iterable[str]) -> list[str]:
    """Number the repeats among names: ``x, x, x`` becomes ``x, x (2), x (3)``."""
    taken: dict[str, None] = {}  # a set that keeps its order
    repeats: Counter[str] = Counter()
    for name in names:
        distinct_name = name
        while distinct_name in taken:
            repeats[name] += 1
            distinct_name = f"{name} ({repeats[name] + 1})"
        taken[distinct_name] = None
    return list(taken)


def single_spaced(text: str) -> str:
    """Return a text with one space in place of each run of spaces and line breaks."""
    return " ".join(text.split())
