"""Finds the tables in a grid, among its titles, metadata and notes."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass, field, replace
from itertools import groupby, islice, pairwise
from statistics import median, multimode

import numpy as np

from reportgen.data.dates import names_time, parse_stamp, step_like_years
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import RawSheet, Row
from reportgen.data.rows import (
    cell_at,
    dates_across,
    filled,
    first_filled,
    has_number,
    heads,
    is_metadata,
    is_units,
    kind_of,
    names_series,
)
from reportgen.faults import InputError

_FOOTNOTE = re.compile(r"(?:sources?|notes?|copyright)\b.*|[*©#†].*|\(?\d\)? .*|(?:\S+ +){6}.*", re.I | re.DOTALL)
_SUMMARY = re.compile(r"(?:grand |sub|simple |weighted )?(?:totals?|sum|average|mean|median):?", re.IGNORECASE)
_MOST_HEADER_ROWS = 100


@dataclass(frozen=True)
class TableRegion:
    """The rows of a grid that make one table. Blank rows belong to none."""

    header: int | None
    body: list[int]
    above: list[int] = field(default_factory=list)
    """Titles, metadata and further header rows, from the last table down to this one's body."""
    below: list[int] = field(default_factory=list)
    date_column: int | None = None

    def title(self, grid: RawSheet) -> str:
        titles = [row for row in self.above if filled(grid.rows[row]) == 1 and row < (self.header or 0)]
        return first_filled(grid.rows[titles[-1]]) if titles else ""


def find_blocks(grid: RawSheet, options: ReadOptions) -> list[TableRegion]:
    """Every table in a grid, from the top."""
    end = bisect_right(grid.lines, options.last_row) if options.last_row else len(grid.rows)
    used = [row for row in range(end) if any(grid.rows[row])]
    header = _stated_header(grid, options.header_row, used)
    used = [row for row in used if header is None or row >= header]
    if not used:
        return []
    column = min(multimode(grid.rows[row].index(first_filled(grid.rows[row])) for row in used))
    dated = _dated_rows(grid.rows, [row for row in used if row != header], column)
    if dated and not options.transpose:
        blocks = _dated_blocks(grid.rows, used, dated, column)
    else:
        blocks = _undated_blocks(grid.rows, used, options)
    if options.header_row is not None and blocks:
        blocks = [replace(blocks[0], header=header)]
    if options.last_row and blocks:
        blocks[-1] = replace(blocks[-1], body=blocks[-1].body + blocks[-1].below, below=[])
    return [block for block in blocks if block.body]


def _stated_header(grid: RawSheet, line: int | None, used: list[int]) -> int | None:
    if not line:
        return None
    row = bisect_right(grid.lines, line) - 1
    if row not in used[:-1]:
        raise InputError(
            f"header_row is {line}, but that row is empty or has no data under it",
            "Count rows from 1, as a spreadsheet or an editor does.",
        )
    return row


def _dated_rows(rows: list[Row], used: list[int], column: int) -> set[int]:
    """The rows that start with a date, if they make a longer run than any other rows of numbers do."""
    dated = {row for row in used if parse_stamp(cell_at(rows[row], column))}
    labels = [rows[row][column] for row in dated]
    if not _dates_run_longest(rows, used, dated) or (
        all(label.isascii() and label.isdigit() for label in labels)
        and not step_like_years(np.array(labels, np.float64))
    ):
        return set()
    # A date alone, well above the table, is a title.
    first = next((row for row in used if row in dated and filled(rows[row]) > 1), None)
    if first is None:
        return set()
    start = first
    while start - 1 in dated:
        start -= 1
    return {row for row in dated if row >= start}


def _dates_run_longest(rows: list[Row], used: list[int], dated: set[int]) -> bool:
    """Whether the longest run of rows with values is a dated one."""
    valued = (row for row in used if row in dated or (has_number(rows[row]) and not is_metadata(rows[row])))
    longest = {True: 0, False: 0}
    for is_dated, run in groupby(valued, dated.__contains__):
        longest[is_dated] = max(longest[is_dated], len(list(islice(run, len(dated) + 1))))
        if longest[False] > len(dated):
            return False  # no run of dates could match it, so the other rows need not be looked at
    return longest[True] >= max(longest[False], 1)


def _dated_blocks(rows: list[Row], used: list[int], dated: set[int], column: int) -> list[TableRegion]:
    blocks: list[TableRegion] = []
    between: list[int] = []
    for row in used:
        if row not in dated and not _is_misdated(rows, row, dated, column):
            between.append(row)
            continue
        if not blocks or (between and _starts_table(rows, between, blocks[-1], column)):
            blocks.append(TableRegion(_dated_header(rows, between, column), [], between, [], column))
        else:
            blocks[-1].body.extend(between)
        blocks[-1].body.append(row)
        between = []
    blocks[-1].below.extend(between)
    return blocks


def _is_misdated(rows: list[Row], row: int, dated: set[int], column: int) -> bool:
    """Whether a row next to the data is data with a mistyped date, which must be reported and not passed over."""
    beside = row - 1 in dated or row + 1 in dated
    return beside and bool(re.match(r"-?\d", cell_at(rows[row], column))) and has_number(rows[row][column + 1 :])


def _starts_table(rows: list[Row], between: list[int], block: TableRegion, column: int) -> bool:
    """Whether the rows that interrupt the dates hold a new header, and not just the old one again."""
    if block.header is not None and all(rows[row] == rows[block.header] for row in between):
        return between[0] > block.body[-1] + 1
    after_gap = between[-1] - block.body[-1] > len(between)
    for row in between:
        label, cells = cell_at(rows[row], column), rows[row][column + 1 :]
        named = not has_number(cells) and any(kind_of(cell) == "text" for cell in cells)
        if not re.search(r"\d", label) and (named or (after_gap and names_time(label) and any(cells))):
            return after_gap or len(between) > 1 or names_time(label)
    return False


def _dated_header(rows: list[Row], above: list[int], column: int) -> int | None:
    """Of the rows above the dates, the one that best names the columns."""
    names = {
        row: [cell for cell in rows[row][column + 1 :] if cell and kind_of(cell) != "date"]
        for row in above[-_MOST_HEADER_ROWS:]
    }
    names = {row: cells for row, cells in names.items() if cells or dates_across(rows[row])}
    if not names:
        return None
    nearest = [row for row in names if all(any(later) for later in rows[row : max(names)])]
    most = max(len(names[row]) for row in nearest)
    full = [row for row in names if 2 * len(names[row]) >= most]
    timed = [row for row in full if row in nearest and names_time(cell_at(rows[row], column))]
    if timed and (not is_metadata(rows[timed[-1]]) or timed[-1] == max(names)):
        return timed[-1]

    def merit(row: int) -> tuple[bool, bool, bool, int, int]:
        titled = names_series(cell_at(rows[row], column)) and len(names[row]) >= most
        labelled = is_metadata(rows[row]) or is_units(rows[row])
        return titled, not labelled, row in nearest, len(names[row]), -row

    return max(full, key=merit)


def _undated_blocks(rows: list[Row], used: list[int], options: ReadOptions) -> list[TableRegion]:
    if options.header_row == 0:
        return [TableRegion(None, used)]
    starts = [0, *_table_starts(rows, used), len(used)]
    parts = [used[start:end] for start, end in pairwise(starts)]
    blocks = [
        _undated_block(rows, part, part[0] if options.header_row and part is parts[0] else _undated_header(rows, part))
        for part in parts
    ]
    if options.header_row or len(blocks) == 1 or _holds_data(rows, blocks[0]):
        return blocks
    return [replace(blocks[1], above=parts[0] + blocks[1].above), *blocks[2:]]


def _table_starts(rows: list[Row], used: list[int]) -> list[int]:
    """The positions in ``used`` at which a blank row is followed by a header, perhaps under a title."""
    starts = []
    for position in range(1, len(used)):
        if used[position] > used[position - 1] + 1:
            opening = [rows[row] for row in _run_from(used, position) if filled(rows[row]) > 1]
            if (
                len(opening) > 1
                and heads(opening[0], opening[1])
                and not _continues(opening[0], rows[used[position - 1]])
            ):
                starts.append(position)
    return starts


def _run_from(used: list[int], position: int) -> list[int]:
    """The first few rows of the unbroken run that starts at a position."""
    return [row for step, row in enumerate(used[position : position + 6]) if row == used[position] + step]


def _continues(row: Row, previous: Row) -> bool:
    """Whether a row with no numbers is only more data whose numbers are missing."""
    return has_number(previous) and not any(
        kind_of(cell) != "missing" for cell, before in zip(row, previous, strict=False) if kind_of(before) == "number"
    )


def _holds_data(rows: list[Row], block: TableRegion) -> bool:
    """Whether the first block is a table, and not the metadata above one."""
    data = [row for row in block.body if has_number(rows[row]) and not is_metadata(rows[row])]
    header = rows[block.header or 0]
    return 2 * len(data) > len(block.body) and not (is_metadata(header) and filled(header) <= 2)


def _undated_header(rows: list[Row], part: list[int]) -> int:
    top = part[:_MOST_HEADER_ROWS]
    usual = median([filled(rows[row]) for row in top if filled(rows[row]) > 1] or [1])
    headers = [row for row, following in pairwise(top) if heads(rows[row], rows[following])]
    if headers:
        last = max(headers, key=lambda row: (filled(rows[row]), not is_metadata(rows[row]), -row))
        width = filled(rows[last])
        if width >= usual - 1:
            earlier = (row for row in top if row < last and not (is_metadata(rows[row]) and width <= 2))
            return next((row for row in earlier if filled(rows[row]) >= width), last)
    return next(row for row in top if filled(rows[row]) >= min(usual, max(2, usual / 2)))


def _undated_block(rows: list[Row], part: list[int], header: int) -> TableRegion:
    start, end = part.index(header) + 1, len(part)
    if start < end - 1 and is_units(rows[part[start]]):
        start += 1
    if filled(rows[header]) > 1:
        end = _end_of_data(rows, part, start)
    while end - start > 2 and _SUMMARY.fullmatch(first_filled(rows[part[end - 1]])):
        end -= 1
    return TableRegion(header, part[start:end], part[:start], part[end:])


def _end_of_data(rows: list[Row], part: list[int], start: int) -> int:
    """Where the notes under a table begin: at a gap or a footnote after which no row is as full as data."""
    end = len(part)
    for position in reversed(range(start + 1, len(part))):
        row = rows[part[position]]
        is_note = bool(_FOOTNOTE.fullmatch(first_filled(row))) and not has_number(row)
        if filled(row) > 1 and not (is_note and is_metadata(row)):
            break
        if is_note or part[position] > part[position - 1] + 1:
            end = position
    return end
