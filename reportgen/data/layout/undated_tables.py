"""Finds tables whose rows do not start with dates: each runs from a header down to its notes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from reportgen.data.cell_kinds import cell_kind
from reportgen.data.dates import is_time_heading
from reportgen.data.layout.region import MOST_HEADER_ROWS, TableRegion
from reportgen.data.layout.rows import (
    LEAST_DATES_ACROSS,
    cell_at,
    count_filled,
    dates_across,
    first_filled,
    first_filled_column,
    has_number,
    is_header_of,
    is_labelled_note,
    is_labelled_number,
    is_metadata,
    is_numbered_note,
    is_units_row,
    is_year,
    number_columns,
)
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import RawRow

_FOOTNOTE = re.compile(
    r"(?:sources?|notes?|copyright)\b.*"
    r"|[*©#†].*"
    r"|\(?\d\)? .*"  # a numbered note
    r"|(?:\S+ +){6}.*",  # a sentence
    re.IGNORECASE | re.DOTALL,
)
_OPENING_ROWS = 6
"""How many rows after a gap are searched for a header and its first row of data."""
_METADATA_WIDTH = 2
"""A line of metadata is a label and its value."""


def find_undated_regions(rows: list[RawRow], used_rows: list[int], options: ReadOptions) -> list[TableRegion]:
    """Divide a sheet into tables. If ``header_row`` names a row, ``used_rows`` starts with it.

    For example::

        0  Source,  Example
        1
        2  company, beta
        3  Acme,    0.6
        4  Bolt,    0.7
        5  Core,    0.8
        6  Made up

    A header follows the gap, so the sections are row 0 and rows 2 to 6. The second has its header in row 2 and its
    body in rows 3 to 5, with a note below. The first holds no data, so it joins the rows above the second.
    """
    header_row = options.header_row
    if header_row == 0:
        return [TableRegion(header=None, body=used_rows)]

    # 1. Cut the sheet into sections, wherever a header follows a blank row.
    boundaries = [0, *_section_starts(rows, used_rows), len(used_rows)]
    sections = [used_rows[start:end] for start, end in pairwise(boundaries)]

    # 2. Find the header and the body of each. Another table may follow with no blank row above it.
    regions = []
    for section in sections:
        is_header_stated = bool(header_row) and section is sections[0]
        header = section[0] if is_header_stated else _choose_header(rows, section)
        while cut := _next_table(rows, section, header, options.missing or ()):
            regions.append(_region_under(rows, section[: cut.start], header))
            section = section[cut.start :]
            header = cut.header
        region = _region_under(rows, section, header)
        if not is_header_stated and _is_list_without_header(rows, header, region.body):
            region = replace(region, header=None, body=[header, *region.body], above=region.above[:-1])
        regions.append(region)

    # 3. The first section may be only the metadata of the table that follows it.
    if header_row or len(regions) == 1 or (regions[0].header is not None and _holds_data(rows, regions[0])):
        return regions
    first_table = replace(regions[1], above=regions[0].rows + regions[1].above)
    return [first_table, *regions[2:]]


def _section_starts(rows: list[RawRow], used_rows: list[int]) -> list[int]:
    """Return the positions in ``used_rows`` at which a blank row is followed by a header, perhaps under a title."""
    starts = []
    for position in range(1, len(used_rows)):
        previous = used_rows[position - 1]
        if used_rows[position] == previous + 1:
            continue
        opening = [rows[row] for row in _opening_rows(used_rows, position) if count_filled(rows[row]) > 1]
        if len(opening) < 2:
            continue
        if is_header_of(opening[0], opening[1]) and not _continues_data(opening[0], rows[previous]):
            starts.append(position)
    return starts


def _opening_rows(used_rows: list[int], position: int) -> list[int]:
    """Return the first few rows of the unbroken run that starts at a position in ``used_rows``."""
    following = used_rows[position : position + _OPENING_ROWS]
    return [row for step, row in enumerate(following) if row == following[0] + step]


def _continues_data(cells: RawRow, previous_cells: RawRow) -> bool:
    """Whether a row with no numbers is only more data, whose values are missing where the last row had numbers."""
    if not has_number(previous_cells):
        return False
    pairs = zip(cells, previous_cells, strict=False)
    return all(cell_kind(cell) == "missing" for cell, above in pairs if cell_kind(above) == "number")


def _is_list_without_header(rows: list[RawRow], first: int, others: list[int]) -> bool:
    """Whether the row that would be a header is a name and a number that is not whole, as the other rows are."""
    if not all(is_labelled_number(rows[row]) for row in (first, *others[:MOST_HEADER_ROWS])):
        return False
    _, number = filter(None, rows[first])
    return len(others) > 1 and not number.isdigit() and not is_year(number)


class _Cut(NamedTuple):
    """Where a further table begins: its position in a section, and the row of its header."""

    start: int
    header: int


def _next_table(rows: list[RawRow], section: list[int], header: int, missing: Sequence[str]) -> _Cut | None:
    """Find a new header among the rows of data under ``header``, and the title just above it if there is one."""
    missing_words = {word.casefold() for word in missing}
    has_data = False
    for position in range(section.index(header) + 1, len(section) - 1):
        cells = rows[section[position]]
        if has_data and _restarts_dates(cells, rows[header]):
            has_title = count_filled(rows[section[position - 1]]) == 1
            return _Cut(start=position - has_title, header=section[position])
        if has_data and cells and cells[-1][-1:].isdigit():
            continue  # the quick way past most rows of data
        if has_number(cells):
            has_data = True
            continue
        if not has_data or cells == rows[header] or not missing_words.isdisjoint(map(str.casefold, cells)):
            continue
        has_title = count_filled(rows[section[position - 1]]) == 1
        if _is_new_header(cells, rows[section[position + 1]], rows[header], has_title=has_title):
            return _Cut(start=position - has_title, header=section[position])
    return None


def _restarts_dates(cells: RawRow, header: RawRow) -> bool:
    """Whether a row is a header like the last, with other dates across it."""
    if cells[0] != header[0] and not is_time_heading(cells[0]):
        return False
    return cells != header and len(dates_across(header)) > 1 and len(dates_across(cells)) >= LEAST_DATES_ACROSS


def _is_new_header(cells: RawRow, next_cells: RawRow, header: RawRow, *, has_title: bool) -> bool:
    """Whether a row of words among data is a header, and not a row whose numbers are words such as "tbc"."""
    names = [cell_at(cells, column) for column in number_columns(next_cells)]
    if not names or any(cell_kind(name) != "text" for name in names) or count_filled(cells) < 2:
        return False
    if first_filled(cells) == first_filled(header):
        return True
    least_names = 2 if has_title else 3
    return len(set(names)) >= least_names


def _choose_header(rows: list[RawRow], section: list[int]) -> int:
    """Return the row of a section that names its columns."""
    top = section[:MOST_HEADER_ROWS]
    widths = {row: count_filled(rows[row]) for row in top}
    table_widths = [width for width in widths.values() if width > 1]
    usual_width = median(table_widths or [1])

    # The widest row that has names above values is the header, if it is about as wide as the table.
    candidates = [row for row, following in pairwise(top) if is_header_of(rows[row], rows[following])]
    candidates = [row for row in candidates if not _lies_under_another(rows, row, candidates)]
    if candidates:
        widest = max(candidates, key=lambda row: (widths[row], not is_metadata(rows[row]), -row))
        if widths[widest] >= usual_width - 1:
            return _first_row_as_wide(rows, top, widest)

    # Failing that, as in a table of text, it is the first row that is too wide to be a title.
    least_width = min(usual_width, max(2, usual_width / 2))
    return next(row for row in top if widths[row] >= least_width)


def _lies_under_another(rows: list[RawRow], row: int, candidates: list[int]) -> bool:
    """Whether a candidate header is in truth a row of an earlier one's table, or the header of the next table.

    A row of data with a missing value looks like a header if a table at its side happens to start there.
    """
    cells = rows[row]
    next_cells = rows[row + 1] if row + 1 < len(rows) else []
    for earlier in candidates[: candidates.index(row)]:
        header = rows[earlier]
        if is_metadata(header) or first_filled_column(header) != first_filled_column(cells):
            continue
        if first_filled(header) == first_filled(cells) and row > earlier + 1:
            return True
        for column, (name, cell) in enumerate(zip(header, cells, strict=False)):
            lacks_value = cell_kind(cell) == "missing" and (cell or has_number([cell_at(next_cells, column)]))
            if lacks_value and cell_kind(name) == "text":
                return True
    return False


def _first_row_as_wide(rows: list[RawRow], top: list[int], candidate: int) -> int:
    """Return the first row that is as wide as a candidate header, which may be the candidate itself.

    A row of units, or of data whose values are missing, also has words above numbers. The true header is then higher.
    """
    width = count_filled(rows[candidate])
    for row in top[: top.index(candidate)]:
        if width <= _METADATA_WIDTH and is_metadata(rows[row]):
            continue
        if count_filled(rows[row]) >= width:
            return row
    return candidate


def _region_under(rows: list[RawRow], section: list[int], header: int) -> TableRegion:
    """Make a section's region. Its body leaves out a row of units above, and any notes below."""
    start = section.index(header) + 1
    end = len(section)
    if start < end - 1 and is_units_row(rows[section[start]]):
        start += 1
    # In a table of one column, a note cannot be told from data.
    if count_filled(rows[header]) > 1:
        end = _start_of_notes(rows, section[: _start_of_memoranda(rows, section, start)], start)
    return TableRegion(header, body=section[start:end], above=section[:start], below=section[end:])


def _start_of_memoranda(rows: list[RawRow], section: list[int], body_start: int) -> int:
    """Return the position of a note after which no row is as wide as the data, or else the length of the section."""
    widest = 0
    for position in range(body_start, len(section)):
        cells = rows[section[position]]
        width = count_filled(cells)
        if (
            width == 1
            and is_labelled_note(cells)
            and all(count_filled(rows[row]) < widest for row in section[position:])
        ):
            return position
        widest = max(widest, width)
    return len(section)


def _start_of_notes(rows: list[RawRow], section: list[int], body_start: int) -> int:
    """Return the position in a section at which the notes begin, or its length if there are none.

    They begin at a gap or a footnote after which no row is as full as data.
    """
    notes_start = len(section)
    first_data = next((rows[row] for row in section[body_start:] if has_number(rows[row])), [])
    for position in reversed(range(body_start + 1, len(section))):
        cells = rows[section[position]]
        is_footnote = bool(_FOOTNOTE.fullmatch(first_filled(cells))) and not has_number(cells)
        if _is_note_in_cells(cells, first_data):
            is_footnote = True
        elif count_filled(cells) > 1 and not (is_footnote and is_metadata(cells)):
            break
        follows_gap = section[position] > section[position - 1] + 1
        if is_footnote or follows_gap:
            notes_start = position
    return notes_start


def _is_note_in_cells(cells: RawRow, first_data: RawRow) -> bool:
    """Whether a row is a numbered note, or has no name and only remarks under the numbers of ``first_data``."""
    if not first_data:
        return False
    if is_numbered_note(cells):
        return count_filled(first_data) > 2 and first_filled_column(cells) != first_filled_column(first_data)
    if has_number(cells) or cell_at(cells, first_filled_column(first_data)):
        return False
    return any(cell_kind(cell_at(cells, column)) == "text" for column in number_columns(first_data))


def _holds_data(rows: list[RawRow], region: TableRegion) -> bool:
    """Whether the first region is a table, and not the metadata above one."""
    header = rows[region.header or 0]
    if is_metadata(header) and count_filled(header) <= _METADATA_WIDTH:
        return False
    # Inputs that are scattered over the top of a sheet have no headings above their numbers.
    last_named = max((column for column, name in enumerate(header) if name), default=0)
    body = [row for row in region.body if first_filled_column(rows[row]) <= last_named]
    data_rows = []
    for row in body:
        columns = number_columns(rows[row])
        if not is_metadata(rows[row]) and any(cell_at(header, column) for column in columns):
            data_rows.append(row)
    if is_metadata(header) and len(data_rows) < len(body):
        return False
    return 2 * len(data_rows) > len(body)
