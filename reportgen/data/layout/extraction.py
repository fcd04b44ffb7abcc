"""The third stage of layout: takes one table out of a sheet, as named columns of cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from reportgen.data.cell_kinds import cell_kind
from reportgen.data.layout.checks import check_row_widths, report_rows_left_out, warn_of_numeric_header
from reportgen.data.layout.headings import column_names_by_position
from reportgen.data.layout.region import TableRegion, describe_rows
from reportgen.data.layout.rows import count_filled, first_filled
from reportgen.data.layout.transposition import should_transpose, transpose_rows
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import BulkColumn, RawColumns, RawRow, RawSheet, check_size
from reportgen.data.reading_log import ReadingLog


def extract_columns(sheet: RawSheet, region: TableRegion, options: ReadOptions, log: ReadingLog) -> RawColumns:
    """Take a region's cells out of a sheet, and account for every row that is left behind."""
    header = [] if region.header is None else sheet.rows[region.header]

    # 1. Settle which rows are data, and report the others.
    region = _drop_interruptions(sheet, region, header, log)
    report_rows_left_out(sheet, region, log)

    # 2. Check that the header and the rows fit one another.
    warn_of_numeric_header(sheet, region, log)
    check_row_widths(sheet, region, log)
    body = [sheet.rows[row] for row in region.body]
    check_size(len(body), max(map(len, [header, *body])))

    # 3. Make a named column from each of the sheet's columns or, if the table is on its side, from each row.
    if should_transpose(header, region, options):
        raw = transpose_rows(sheet, region, header, log)
    else:
        raw = _upright_columns(sheet, region, header, body, log)
    remarks = "\n".join(" ".join(sheet.rows[row]) for row in region.above + region.below)
    return replace(raw, remarks=remarks, delimiter=sheet.delimiter)


def _drop_interruptions(sheet: RawSheet, region: TableRegion, header: RawRow, log: ReadingLog) -> TableRegion:
    """Leave out, with a warning, a header that is repeated among the data and a line of text among dates."""
    is_dated = region.date_column is not None
    interruptions = set()
    for row in region.body[1:]:
        cells = sheet.rows[row]
        if cells == header or (is_dated and _is_lone_text(cells)):
            interruptions.add(row)
    if not interruptions:
        return region
    log.warn(
        f"text among the data is left out: {describe_rows(sheet, sorted(interruptions))}",
        "Check that the rows after it belong to the same table; if they do not, set last_row:.",
        sheet.place(min(interruptions)),
    )
    return replace(region, body=[row for row in region.body if row not in interruptions])


def _is_lone_text(cells: RawRow) -> bool:
    """Whether a row holds one cell, of text. What starts with a digit does not count: it may be a mistyped date."""
    if count_filled(cells) != 1:
        return False
    cell = first_filled(cells)
    return cell_kind(cell) == "text" and not cell[0].isdigit()


def _upright_columns(
    sheet: RawSheet, region: TableRegion, header: RawRow, body: list[RawRow], log: ReadingLog
) -> RawColumns:
    """Take the columns as they stand in the sheet, filling out short rows with empty cells."""
    columns = list(zip_longest(*body, fillvalue=""))
    while len(columns) < len(header):
        columns.append(("",) * len(body))
    has_values = [any(column) for column in columns]
    names = column_names_by_position(sheet, region, has_values, log)
    by_name: dict[str, Sequence[str] | BulkColumn] = {name: columns[position] for position, name in names.items()}
    return RawColumns(by_name, place=lambda row, _: sheet.place(region.body[row]))
