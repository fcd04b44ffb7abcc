"""Reports the rows that do not fit a table's region."""

from __future__ import annotations

import re
from collections import Counter

from reportgen.data.layout.region import TableRegion, describe_rows
from reportgen.data.layout.rows import cell_at
from reportgen.data.raw_sheet import RawSheet
from reportgen.data.reading_log import ReadingLog, count_with_noun
from reportgen.faults import InputError

_DECIMAL_NUMBER = re.compile(r"-?\d*[.,]\d+%?")


def warn_of_numeric_header(sheet: RawSheet, region: TableRegion, positions: list[int], log: ReadingLog) -> None:
    """Warn if an undated table's header holds a number with decimals, since it may be the first row of data."""
    if region.header is None or region.date_column is not None or region.group_row is not None:
        return
    if any(_DECIMAL_NUMBER.fullmatch(cell_at(sheet.rows[region.header], position)) for position in positions):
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
