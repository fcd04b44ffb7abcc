"""Reports the rows that a table's region leaves out, and those that do not fit it."""

from __future__ import annotations

import re
from collections import Counter

from reportgen.data.layout.region import TableRegion, describe_extent, describe_rows
from reportgen.data.layout.rows import has_number
from reportgen.data.raw_sheet import RawSheet
from reportgen.data.reading_log import ReadingLog, count_with_noun
from reportgen.faults import InputError

_DECIMAL_NUMBER = re.compile(r"-?\d*[.,]\d+%?")


def report_rows_left_out(sheet: RawSheet, region: TableRegion, log: ReadingLog) -> None:
    """Note which rows are read and which are not. Warn of one with numbers that lies just outside the body."""
    header_phrase = "No row is a header"
    if region.header is not None:
        header_phrase = f"The header is row {sheet.lines[region.header]}"
    log.note(f"{header_phrase}, and the data is {describe_extent(sheet, region.body)}.")

    above = [row for row in region.above if row != region.header]
    if above:
        log.note(f"Left out above the data: {describe_rows(sheet, above)}. Set header_row: to change that.")
    if region.below:
        log.note(f"Left out below the data: {describe_rows(sheet, region.below)}. Set last_row: to change that.")

    neighbours = []
    if above and region.header is not None and above[-1] > region.header:
        neighbours.append(above[-1])
    if region.below:
        neighbours.append(region.below[0])
    reason = "is a summary" if region.date_column is None else "has no date"
    for row in neighbours:
        if has_number(sheet.rows[row]):
            log.warn(
                f"this row holds numbers, but {reason} and is left out",
                "If it is data, correct its first cell. Set last_row: to say where the data ends.",
                sheet.place(row),
            )


def warn_of_numeric_header(sheet: RawSheet, region: TableRegion, log: ReadingLog) -> None:
    """Warn if an undated table's header holds a number with decimals, since it may be the first row of data."""
    if region.header is None or region.date_column is not None:
        return
    if any(map(_DECIMAL_NUMBER.fullmatch, sheet.rows[region.header])):
        log.warn(
            "this row is taken as the header, though it holds numbers",
            "If the file has no header, set header_row: 0.",
            sheet.place(region.header),
        )


def check_row_widths(sheet: RawSheet, region: TableRegion, log: ReadingLog) -> None:
    """Refuse a text file's row that has too many cells, and warn of those with too few.

    Either may have its numbers under the wrong names. A worksheet's cells cannot slip sideways, so it is not checked.
    """
    if not sheet.delimiter:
        return
    rows = sheet.rows
    widths = Counter(len(rows[row]) for row in region.body)
    usual_width, _ = widths.most_common(1)[0]
    table_width = usual_width
    if region.header is not None:
        table_width = len(rows[region.header])

    for row in region.body:
        if any(rows[row][table_width:]):
            raise InputError(
                f"this row has {len(rows[row])} cells, but the table has {count_with_noun(table_width, 'column')}",
                f"Put quotes round any cell that holds {sheet.delimiter!r}. If the header or the separator was "
                "mistaken, set header_row: or delimiter:.",
                sheet.place(row),
            )

    least_width = min(usual_width, table_width)
    short_rows = [row for row in region.body if len(rows[row]) < least_width]
    if short_rows:
        log.warn(
            f"too few cells in {describe_rows(sheet, short_rows)}: the last columns are read as missing",
            "Check that no cell was lost and that the file was not cut short.",
            sheet.place(short_rows[0]),
        )
