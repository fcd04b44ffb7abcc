"""Finds tables whose rows start with a date: the dates mark the body, and the header is sought above them."""

from __future__ import annotations

import re
from itertools import groupby, islice

import numpy as np

from reportgen.data.cell_kinds import cell_kind
from reportgen.data.dates import are_spaced_like_years, is_time_heading, parse_date
from reportgen.data.layout.region import MOST_HEADER_ROWS, TableRegion
from reportgen.data.layout.rows import (
    cell_at,
    count_filled,
    dates_across,
    first_filled_column,
    has_number,
    is_labelled_number,
    is_metadata,
    is_series_label,
    is_units_row,
)
from reportgen.data.period_labels import is_period
from reportgen.data.raw_sheet import RawRow


def find_dated_rows(rows: list[RawRow], used_rows: list[int], column: int) -> set[int]:
    """Return the rows that have a date in ``column``, or an empty set if such rows are not the sheet's data."""
    dated_rows = {row for row in used_rows if parse_date(cell_at(rows[row], column))}
    if not dated_rows:
        return set()
    labels = [rows[row][column] for row in dated_rows]
    dated_rows |= _continuing_rows(rows, used_rows, dated_rows, column)
    if not _dates_run_longest(rows, used_rows, dated_rows):
        return set()

    # Whole numbers such as 1250 and 2100 have the shape of years, but may be prices.
    all_digits = all(label.isascii() and label.isdigit() for label in labels)
    if all_digits and not are_spaced_like_years(np.array(labels, np.float64)):
        return set()

    # A date alone, well above the table, is a title. The data starts with the run that has a value beside a date.
    with_values = (row for row in used_rows if row in dated_rows and count_filled(rows[row]) > 1)
    start = next(with_values, None)
    if start is None:
        return set()
    while start - 1 in dated_rows:
        start -= 1
    return {row for row in dated_rows if row >= start}


def _continuing_rows(rows: list[RawRow], used_rows: list[int], dated_rows: set[int], column: int) -> set[int]:
    """Return the rows that are data though they have no plain date in ``column``.

    Such a row has a marked date or a financial year there, or carries on a longer series that stands alongside.
    """
    continuing: set[int] = set()
    for row in used_rows:
        if row in dated_rows:
            continue
        cells = rows[row]
        label = cell_at(cells, column)
        if label:
            is_data = is_period(label) and has_number(cells[column + 1 :])
        else:
            follows_data = row - 1 in dated_rows or row - 1 in continuing
            is_data = follows_data and _carries_on_series(cells, rows[row - 1])
        if is_data:
            continuing.add(row)
    return continuing


def _carries_on_series(cells: RawRow, previous_cells: RawRow) -> bool:
    """Whether a row starts with a date, or a part of a year such as ``Q2``, that has another above it."""
    start = first_filled_column(cells)
    pair = (cells[start], cell_at(previous_cells, start))
    return all(parse_date(cell) or parse_date(f"2000 {cell}") for cell in pair) and any(cells[start + 1 :])


def _dates_run_longest(rows: list[RawRow], used_rows: list[int], dated_rows: set[int]) -> bool:
    """Whether some run of dated rows is at least as long as every run of other rows with numbers."""
    # Lazy, so that a large file of numbers is given up on after its first few rows.
    data_rows = (
        row for row in used_rows if row in dated_rows or (has_number(rows[row]) and not is_metadata(rows[row]))
    )
    longest_dated = 0
    longest_undated = 0
    for is_dated, run in groupby(data_rows, dated_rows.__contains__):
        length = len(list(islice(run, len(dated_rows) + 1)))
        if is_dated:
            longest_dated = max(longest_dated, length)
        elif length > len(dated_rows):
            return False  # no run of dates could match it, so the other rows need not be looked at
        else:
            longest_undated = max(longest_undated, length)
    return longest_dated >= max(longest_undated, 1)


def find_dated_regions(
    rows: list[RawRow], used_rows: list[int], dated_rows: set[int], column: int
) -> list[TableRegion]:
    """Divide a sheet into tables, starting a new one wherever a new header interrupts the dates.

    Other rows among the dates stay in the body, so that a later stage reports them.
    """
    regions: list[TableRegion] = []
    between: list[int] = []  # the rows since the last row of data
    for row in used_rows:
        if row not in dated_rows and not _is_misdated(rows, row, dated_rows, column):
            between.append(row)
            continue
        if not regions or (between and _starts_new_table(rows, between, regions[-1], column)):
            header = _choose_header(rows, between, column)
            regions.append(TableRegion(header, body=[], above=between, date_column=column))
        else:
            regions[-1].body.extend(between)
        regions[-1].body.append(row)
        between = []
    regions[-1].below.extend(between)
    return regions


def _is_misdated(rows: list[RawRow], row: int, dated_rows: set[int], column: int) -> bool:
    """Whether a row next to the data is data with a mistyped date, which must be reported and not passed over."""
    if row - 1 not in dated_rows and row + 1 not in dated_rows:
        return False
    if not re.match(r"-?\d", cell_at(rows[row], column)):
        return False
    return has_number(rows[row][column + 1 :])


def _starts_new_table(rows: list[RawRow], between: list[int], previous: TableRegion, column: int) -> bool:
    """Whether the rows that interrupt the dates hold the header of a new table."""
    last_data_row = previous.body[-1]
    if previous.header is not None and all(rows[row] == rows[previous.header] for row in between):
        # Downloads that were joined end to end repeat their header, with no blank row above it.
        return between[0] > last_data_row + 1

    has_blank_row = between[-1] - last_data_row > len(between)
    for row in between:
        label = cell_at(rows[row], column)
        if re.search(r"\d", label):
            continue
        cells = rows[row][column + 1 :]
        has_names = not has_number(cells) and any(cell_kind(cell) == "text" for cell in cells)
        heads_dates = is_time_heading(label)
        if has_names:
            # One row of words on its own may be a remark among the data.
            return has_blank_row or len(between) > 1 or heads_dates
        if has_blank_row and heads_dates and any(cells):
            return True  # its headings are numbers, as in "Date, 5, 10"
    return False


def _choose_header(rows: list[RawRow], above: list[int], column: int) -> int | None:
    """Of the rows above the dates, return the one that best names the columns, or ``None`` if none could.

    Given ``Title, Bills, Bonds``, then ``Units, %, %``, then ``Series ID, X1, X2``, no row is labelled as dates are.
    All three are ranked, and the first wins by its label.
    """
    # 1. The candidates have names, or a run of dates, to the right of the date column.
    name_counts: dict[int, int] = {}
    for row in above[-MOST_HEADER_ROWS:]:
        names = [cell for cell in rows[row][column + 1 :] if cell and cell_kind(cell) != "date"]
        if names or dates_across(rows[row]):
            name_counts[row] = len(names)
    if not name_counts:
        return None

    # 2. The nearest have no blank row between them and the last. Drop any row with under half as many names as
    # the fullest of those.
    last = max(name_counts)
    nearest = [row for row in name_counts if all(map(any, rows[row:last]))]
    most_names = max(name_counts[row] for row in nearest)
    candidates = [row for row, count in name_counts.items() if 2 * count >= most_names]

    # 3. A near row with a word such as "Date" over the dates wins, unless it is metadata with another candidate below.
    labelled_as_dates = [row for row in candidates if row in nearest and is_time_heading(cell_at(rows[row], column))]
    if labelled_as_dates:
        row = labelled_as_dates[-1]
        if row == last or not is_metadata(rows[row]):
            return row

    # 4. Otherwise rank them. Each test counts only between rows that tie on those before it.
    def rank(row: int) -> tuple[bool, bool, bool, int, int]:
        gives_titles = is_series_label(cell_at(rows[row], column)) and name_counts[row] >= most_names
        is_annotation = is_metadata(rows[row]) or is_units_row(rows[row]) or is_labelled_number(rows[row])
        return gives_titles, not is_annotation, row in nearest, name_counts[row], -row

    return max(candidates, key=rank)
