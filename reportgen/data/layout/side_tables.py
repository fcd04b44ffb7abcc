"""Finds another table at the side of the one that is read, whose rows have nothing to do with that one's."""

from __future__ import annotations

from collections.abc import Sequence

from reportgen.data.cell_kinds import cell_kind
from reportgen.data.dates import parse_date
from reportgen.data.layout.region import TableRegion, describe_columns
from reportgen.data.layout.rows import has_number, is_labelled_number, is_year
from reportgen.data.raw_sheet import RawSheet
from reportgen.data.reading_log import ReadingLog

_Columns = Sequence[Sequence[str]]


def find_lower_table(columns: _Columns, headings: list[str]) -> list[int]:
    """Return the columns of a table whose own header stands lower down, among the rows of data.

    ::

        Company, Beta,  ,      ,
        Alpha,   0.61,  ,      ,
        Bravo,   0.90,  , Grade, Spread        <- columns 3 and 4
        Charlie, 0.72,  , A,     1.1

    The sign is a column with no heading, in which words come before the numbers. A few labelled numbers with no
    heading, such as ``Average =, 3.25``, count too.
    """
    side = set(_box_of_inputs(columns, headings))
    if all(headings) or not any(headings):
        return []
    first_numbers = next((position for position, cells in enumerate(columns) if has_number(cells)), len(columns))
    for position, cells in enumerate(columns):
        if headings[position] or position <= first_numbers or position in side or not any(cells):
            continue
        top = _first_filled_row(cells)
        has_own_header = cell_kind(cells[top]) == "text" and has_number(cells[top + 1 :])
        if not has_own_header and (headings[position - 1] or not _are_workings(columns[position - 1], cells)):
            continue
        start = position
        while start > 1 and _belongs_beside(columns[start - 1], headings[start - 1], cells):
            start -= 1
        end = position + 1
        while end < len(columns) and any(columns[end]) and not headings[end]:
            end += 1
        if end - start > 1 or top > 0 or not any(columns[start - 1]):
            side.update(range(start, end))
    return sorted(side)


def _box_of_inputs(columns: _Columns, headings: list[str]) -> range:
    """Return the columns after a gap where the header holds a label and a number, such as ``Tax rate, 0.25``."""
    for gap in range(2, len(headings) - 2):
        is_gap = not headings[gap] and not any(columns[gap])
        is_input = is_labelled_number(headings[gap + 1 : gap + 3]) and not is_year(headings[gap + 2])
        if is_gap and is_input and not has_number(headings[:gap]):
            return range(gap + 1, len(headings))
    return range(0)


def _are_workings(labels: Sequence[str], values: Sequence[str]) -> bool:
    """Whether two columns hold a few numbers, each with its label."""
    rows = [row for row, cell in enumerate(values) if cell]
    are_labelled = all(cell_kind(labels[row]) == "text" for row in rows)
    return 2 * len(rows) < len(values) and are_labelled and has_number([values[row] for row in rows])


def _first_filled_row(cells: Sequence[str]) -> int:
    return next(row for row, cell in enumerate(cells) if cell)


def _belongs_beside(cells: Sequence[str], heading: str, neighbour: Sequence[str]) -> bool:
    """Whether a column of words goes with its neighbour: it has no heading either, or fills the same few rows."""
    if not any(cells) or cell_kind(cells[_first_filled_row(cells)]) == "number":
        return False
    return not heading or (not all(cells) and list(map(bool, cells)) == list(map(bool, neighbour)))


def warn_of_level_table(
    sheet: RawSheet, region: TableRegion, columns: _Columns, names: dict[int, str], log: ReadingLog
) -> None:
    """Warn where the columns may be two tables under one row of headings. They are read as one, since they may be.

    The sign is a second column of names, each different, that follows a blank column or has the first's heading.
    """
    positions = list(names)
    for index, position in enumerate(positions[2:-1], start=2):
        follows_gap = position - 1 not in names
        has_first_heading = names[position].startswith(f"{names[positions[0]]} (")
        if not follows_gap and not has_first_heading:
            continue
        labels = list(filter(None, columns[position]))
        if len(labels) < 2 or len(set(labels)) < len(labels) or list(columns[position]) == list(columns[positions[0]]):
            continue
        are_dates = region.date_column is not None and all(map(_is_date, labels))
        if are_dates or any(cell_kind(label) in ("number", "missing") for label in labels):
            continue
        left = positions[:index]
        right = positions[index:]
        if not any(has_number(columns[other]) for other in right):
            continue
        whole = range(positions[0], positions[-1] + 1)
        log.warn(
            f"{describe_columns(sheet, right)} may be a table of their own, but are read with the rows at their left",
            f"For two tables, read one with column_range: {sheet.column_range(left)} and the other with "
            f"{sheet.column_range(right)}. For one, set column_range: {sheet.column_range(whole)}.",
            sheet.place(region.header or region.body[0]),
        )
        return


def _is_date(cell: str) -> bool:
    parts = parse_date(cell)
    return parts is not None and (parts.first_day() is not None or parts.period == "day")
