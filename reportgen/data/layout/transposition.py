"""Turns a table that lies on its side, with a row for each series, so that each series is a column."""

from __future__ import annotations

from collections.abc import Sequence

from reportgen.data.cell_kinds import is_value
from reportgen.data.layout.headings import default_date_heading, make_distinct, single_spaced
from reportgen.data.layout.region import TableRegion
from reportgen.data.layout.rows import cell_at, dates_across
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import BulkColumn, RawColumns, RawRow, RawSheet
from reportgen.data.reading_log import ReadingLog
from reportgen.faults import InputError

_LEAST_DATES_ACROSS = 3


def should_transpose(header: RawRow, region: TableRegion, options: ReadOptions) -> bool:
    """Whether to turn a table: as ``transpose`` says or, by default, if dates run across it and not down it."""
    if options.transpose is not None:
        return options.transpose and bool(header)
    return region.date_column is None and len(dates_across(header)) >= _LEAST_DATES_ACROSS


def transpose_rows(sheet: RawSheet, region: TableRegion, header: RawRow, log: ReadingLog) -> RawColumns:
    """Make each row a column, named by the labels that tell it from the other rows. The header becomes the key.

    ::

        Indicator, Country, 2021, 2022, 2023            year, Norland, Sudland
        CPI,       Norland, 1.5,  2.5,  2       ->      2021, 1.5,     3
        CPI,       Sudland, 3,    4,    5               2022, 2.5,     4
                                                        2023, 2,       5
    """
    body = [sheet.rows[row] for row in region.body]

    # 1. The values lie under the header's dates or, if it has none, under every heading after the first column's.
    value_positions = dates_across(header)
    if value_positions:
        key_name = default_date_heading(header[position] for position in value_positions)
    else:
        first = _first_used_column(body)
        key_name = cell_at(header, first) or "name"
        value_positions = [position for position in range(first + 1, len(header)) if header[position]]
    if not value_positions:
        raise InputError("there is only one column, so there is nothing to transpose", "Remove transpose:.")

    # 2. The cells to the left of the values name each row.
    label_columns = _naming_columns(body, label_count=value_positions[0])
    proposed = [key_name]
    for index, row in enumerate(region.body):
        labels = " ".join(column[index] for column in label_columns)
        proposed.append(single_spaced(labels) or f"row {sheet.lines[row]}")
    names = make_distinct(proposed)

    # 3. The header and each row become a column, which remembers its row for the sake of messages.
    columns: dict[str, Sequence[str] | BulkColumn] = {}
    for name, cells in zip(names, [header, *body], strict=True):
        columns[name] = [cell_at(cells, position) for position in value_positions]
    source_rows = dict(zip(names, [region.header or 0, *region.body], strict=True))
    log.note("Each row is read as a column, keyed by the header. Set transpose: false to keep the rows as they are.")
    return RawColumns(columns, place=lambda _, name: sheet.place(source_rows[name]))


def _first_used_column(body: list[RawRow]) -> int:
    width = max(map(len, body))
    return next(position for position in range(width) if any(cell_at(cells, position) for cells in body))


def _naming_columns(body: list[RawRow], label_count: int) -> list[list[str]]:
    """Of the first ``label_count`` columns, return the cells of those that are needed to tell the rows apart."""
    columns = []
    for position in range(label_count):
        columns.append([cell_at(cells, position) for cells in body])
    text_columns = [column for column in columns if any(column) and not all(map(is_value, column))]
    candidates = text_columns or columns

    for column in candidates:
        if len(set(column)) == len(body):
            return [column]
    varying = [column for column in candidates if len(set(column)) > 1]
    return varying or candidates[:1]
