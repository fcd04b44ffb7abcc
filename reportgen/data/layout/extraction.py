"""The third stage of layout: takes one table out of a sheet, as named columns of cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from reportgen.data.layout.account import CellAccount, Reason
from reportgen.data.layout.body_rows import account_for_surroundings, choose_rows
from reportgen.data.layout.checks import check_row_widths, warn_of_numeric_header
from reportgen.data.layout.headings import column_names_by_position, read_headings
from reportgen.data.layout.hidden import drop_hidden_cells, warn_of_hidden_cells
from reportgen.data.layout.region import TableRegion
from reportgen.data.layout.rows import cell_at, count_filled, first_filled, is_units_row
from reportgen.data.layout.side_tables import find_lower_table, warn_of_level_table
from reportgen.data.layout.transposition import should_transpose, transpose_rows
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import BulkColumn, RawColumns, RawSheet, check_size
from reportgen.data.reading_log import ReadingLog


def extract_columns(
    sheet: RawSheet, region: TableRegion, options: ReadOptions, account: CellAccount, log: ReadingLog
) -> RawColumns:
    """Take a region's cells out of a sheet, and account for every number that is left behind."""
    width = max(len(sheet.rows[row]) for row in (*region.body, region.header or region.body[0]))
    check_size(len(region.body), width)

    # 1. Check that the header and the rows fit one another.
    check_row_widths(sheet, region, log)
    headings = read_headings(sheet, region, width)

    # 2. Settle which columns and rows are the table's.
    columns = _columns_of(sheet, region.body, width)
    positions = [position for position in range(width) if headings.names[position] or any(columns[position])]
    if side := find_lower_table(columns, headings.names):
        positions = [position for position in positions if position not in side]
        account.leave_out_columns(side, _side_table_reason(sheet, positions, side))
        region = _trim_to_columns(sheet, region, positions)
    warn_of_numeric_header(sheet, region, positions, log)
    is_turned = should_transpose(sheet, region, options, log)
    region, positions = drop_hidden_cells(sheet, region, positions, options, account)
    region, summaries = choose_rows(
        sheet, region, headings.names, positions, options, account, log, is_turned=is_turned
    )
    account_for_surroundings(sheet, region, options, account, log)

    # 3. Make a named column from each of the sheet's columns or, if the table is on its side, from each row.
    if is_turned:
        raw, positions = transpose_rows(sheet, region, headings.names, positions, account, log)
        warn_of_hidden_cells(sheet, region, positions, options, log)
    else:
        names = [name if position in positions else "" for position, name in enumerate(headings.names)]
        raw = _upright_columns(sheet, region, names, positions, summaries, options, log)
        warn_of_hidden_cells(sheet, region, [], options, log)
    account.close(headings.rows, region.body, set(positions))

    remarks = "\n".join(" ".join(sheet.rows[row]) for row in region.above + region.below)
    titles = [first_filled(sheet.rows[row]) for row in reversed(region.above) if count_filled(sheet.rows[row]) == 1]
    return replace(
        raw,
        remarks=remarks,
        titles=[headings.names[positions[0]], *titles],
        delimiter=sheet.delimiter,
        counts_from_1904=sheet.counts_from_1904,
    )


def _columns_of(sheet: RawSheet, rows: Sequence[int], width: int) -> list[Sequence[str]]:
    """Return the cells of some rows by column, filling out short rows with empty cells."""
    columns: list[Sequence[str]] = list(zip_longest(*(sheet.rows[row] for row in rows), fillvalue=""))
    while len(columns) < width:
        columns.append(("",) * len(rows))
    return columns


def _side_table_reason(sheet: RawSheet, positions: list[int], side: list[int]) -> Reason:
    remedy = (
        f"Set column_range: {sheet.column_range(positions)} to confirm it. "
        f"To read the other table, give it an entry with the range {sheet.column_range(side)}."
    )
    return Reason("which seem to be another table", remedy)


def _trim_to_columns(sheet: RawSheet, region: TableRegion, positions: list[int]) -> TableRegion:
    """Take out of the body the rows that hold nothing in the table's own columns."""
    body = [row for row in region.body if any(cell_at(sheet.rows[row], position) for position in positions)]
    return replace(region, body=body)


def _upright_columns(
    sheet: RawSheet,
    region: TableRegion,
    headings: list[str],
    positions: list[int],
    summaries: list[int],
    options: ReadOptions,
    log: ReadingLog,
) -> RawColumns:
    """Take the columns as they stand in the sheet. Any summary rows make a small table of their own."""
    columns = _columns_of(sheet, region.body, len(headings))
    has_values = [position in positions and any(column) for position, column in enumerate(columns)]
    names = column_names_by_position(headings, has_values, log)
    if options.column_range is None:
        warn_of_level_table(sheet, region, columns, names, log)

    def take(rows: Sequence[int], cells: list[Sequence[str]]) -> RawColumns:
        by_name: dict[str, Sequence[str] | BulkColumn] = {name: cells[position] for position, name in names.items()}
        return RawColumns(
            by_name,
            place=lambda row, _: sheet.place(rows[row]),
            file_columns={name: sheet.file_column(position) for position, name in names.items()},
            unit_remarks=_unit_remarks(sheet, region, names),
        )

    raw = take(region.body, columns)
    if summaries:
        return replace(raw, summary_rows=take(summaries, _columns_of(sheet, summaries, len(headings))))
    return raw


def _unit_remarks(sheet: RawSheet, region: TableRegion, names: dict[int, str]) -> dict[str, str]:
    """Return what a row of units, between the header and the data, says of each column."""
    for row in region.above:
        if region.header is not None and row > region.header and is_units_row(sheet.rows[row]):
            return {name: cell_at(sheet.rows[row], position) for position, name in names.items()}
    return {}
