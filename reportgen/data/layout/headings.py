"""Gives each column of a table a name of its own, from the header and the rows next to it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from reportgen.data.dates import is_time_heading, parse_date
from reportgen.data.layout.region import TableRegion
from reportgen.data.layout.rows import cell_at, count_filled, is_series_label
from reportgen.data.raw_sheet import RawRow, RawSheet
from reportgen.data.reading_log import ReadingLog
from reportgen.faults import listed

_MOST_COLUMNS_NAMED = 20


def column_names_by_position(
    sheet: RawSheet, region: TableRegion, has_values: list[bool], log: ReadingLog
) -> dict[int, str]:
    """Return the name of each column, by position. One with neither a heading nor a value is left out."""
    headings = _read_headings(sheet, region, width=len(has_values))
    if region.date_column is not None:
        headings[region.date_column] = _date_heading(sheet, region, region.date_column)

    positions = [position for position, heading in enumerate(headings) if heading or has_values[position]]
    proposed = [headings[position] or f"column {position + 1}" for position in positions]
    names = dict(zip(positions, make_distinct(proposed), strict=True))

    invented = [name for position, name in names.items() if name != headings[position]]
    if invented:
        shown = listed(invented[:_MOST_COLUMNS_NAMED])
        log.note(f"Columns with no heading, or the same as another's, are named: {shown}.")
    return names


def _read_headings(sheet: RawSheet, region: TableRegion, width: int) -> list[str]:
    """Return the header's cells. Those that are blank or repeated take in the header rows above and below it.

    The header ``Date, Open, Close, Open, Close`` under the row ``, AAA, , BBB,`` gives ``Date``, ``AAA Open``,
    ``AAA Close``, ``BBB Open`` and ``BBB Close``.
    """
    if region.header is None:
        return [""] * width
    headings = _tidy_cells(sheet.rows[region.header], width)
    for row in (region.header - 1, region.header + 1):
        if row not in region.above or count_filled(sheet.rows[row]) < 2:
            continue
        neighbours = _tidy_cells(sheet.rows[row], width)
        counts = Counter(headings)
        group = ""
        for position, heading in enumerate(headings):
            # A heading over several columns is written only in the first.
            group = neighbours[position] or group
            if not heading:
                headings[position] = neighbours[position]
            elif counts[heading] > 1 and not is_time_heading(heading):
                joined = f"{group} {heading}" if row < region.header else f"{heading} {group}"
                headings[position] = joined.strip()
    return headings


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
        date = parse_date(cell)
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
