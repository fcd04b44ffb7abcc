"""The first stage of layout: divides a sheet into a region for each table."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import replace
from statistics import multimode

from reportgen.data.dates import parse_date
from reportgen.data.layout.dated_tables import find_dated_regions, find_dated_rows
from reportgen.data.layout.header_rows import take_in_second_row
from reportgen.data.layout.region import TableRegion
from reportgen.data.layout.rows import first_filled_column
from reportgen.data.layout.undated_tables import find_undated_regions
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import RawRow, RawSheet
from reportgen.faults import InputError


def find_regions(sheet: RawSheet, options: ReadOptions) -> list[TableRegion]:
    """Find every table in a sheet, from the top. The package's docstring works through an example."""
    # 1. Keep the rows that hold something, from header_row to last_row where those are set.
    used_rows = _used_rows(sheet, options.last_row)
    header = _stated_header(sheet, options.header_row, used_rows)
    if header is not None:
        used_rows = [row for row in used_rows if row >= header]
    if not used_rows:
        return []

    # 2. Look for dates in the column where most rows start.
    first_column = _usual_first_column(sheet.rows, used_rows)
    candidates = [row for row in used_rows if row != header]
    dated_rows = find_dated_rows(sheet.rows, candidates, first_column)
    if dated_rows:
        # Of series side by side, the longest may not be the first.
        first_cells = sheet.rows[min(dated_rows)]
        leftmost = first_filled_column(first_cells)
        if leftmost < first_column and parse_date(first_cells[leftmost]):
            first_column = leftmost

    # 3. Divide the rows into tables: by their dates if they have any, and otherwise by their headers.
    if dated_rows and not options.transpose:
        regions = find_dated_regions(sheet.rows, used_rows, dated_rows, first_column)
    else:
        regions = find_undated_regions(sheet.rows, used_rows, options)

    # 4. Let the options overrule what was detected.
    if regions and options.header_row is not None:
        regions = [replace(regions[0], header=header)]
    if regions and options.last_row:
        last = regions[-1]
        regions[-1] = replace(last, body=last.body + last.below, below=[])
    return [take_in_second_row(sheet.rows, region) for region in regions if region.body]


def _used_rows(sheet: RawSheet, last_line: int | None) -> list[int]:
    """Return the rows that are not blank, down to ``last_line`` if there is one."""
    end = len(sheet.rows)
    if last_line:
        end = bisect_right(sheet.lines, last_line)
    return [row for row in range(end) if any(sheet.rows[row])]


def _stated_header(sheet: RawSheet, line: int | None, used_rows: list[int]) -> int | None:
    """Return the row that ``header_row`` names, or ``None`` if the option is unset or 0."""
    if not line:
        return None
    row = bisect_right(sheet.lines, line) - 1
    if row not in used_rows[:-1]:
        raise InputError(
            f"header_row is {line}, but that row is empty or has no data under it",
            "Count rows from 1, as a spreadsheet or an editor does.",
        )
    return row


def _usual_first_column(rows: list[RawRow], used_rows: list[int]) -> int:
    """Return the column in which most rows start; the leftmost, if there is a tie."""
    first_columns = (first_filled_column(rows[row]) for row in used_rows)
    return min(multimode(first_columns))
