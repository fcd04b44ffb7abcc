"""Rows and columns that a workbook hides: its owner does not see them, but Excel's SUM and AVERAGE count them."""

from __future__ import annotations

from dataclasses import replace

from reportgen.data.layout.account import CellAccount, Reason
from reportgen.data.layout.region import TableRegion, describe_columns, describe_rows
from reportgen.data.layout.rows import has_number
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import RawSheet
from reportgen.data.reading_log import ReadingLog
from reportgen.faults import InputError

_REMEDY = "Set hidden: keep to confirm it, or hidden: drop to read only what shows."


def drop_hidden_cells(
    sheet: RawSheet, region: TableRegion, positions: list[int], options: ReadOptions, account: CellAccount
) -> tuple[TableRegion, list[int]]:
    """Return a table's region and columns, without those that are hidden if ``hidden`` is ``drop``."""
    if options.hidden != "drop":
        return region, positions
    reason = Reason("which are hidden")
    account.leave_out_rows(sorted(sheet.hidden_rows), reason)
    account.leave_out_columns(sorted(sheet.hidden_columns), reason)
    body = [row for row in region.body if row not in sheet.hidden_rows]
    shown = [position for position in positions if position not in sheet.hidden_columns]
    if not body or not shown:
        raise InputError("all the data is hidden", "Show it in the workbook, or remove hidden: drop.")
    return replace(region, body=body), shown


def warn_of_hidden_cells(
    sheet: RawSheet, region: TableRegion, turned_columns: list[int], options: ReadOptions, log: ReadingLog
) -> None:
    """Warn of hidden rows with numbers, and of hidden columns that become rows. Any other column has its own name."""
    if options.hidden:
        return
    rows = [row for row in region.body if row in sheet.hidden_rows and has_number(sheet.rows[row])]
    if rows:
        cause = f"the numbers in {describe_rows(sheet, rows)} are hidden or filtered out in the workbook, but are read"
        log.warn(cause, _REMEDY, sheet.place(rows[0]))
    if columns := sorted(sheet.hidden_columns.intersection(turned_columns)):
        cause = f"the numbers in {describe_columns(sheet, columns)} are hidden in the workbook, but are read"
        log.warn(cause, _REMEDY, sheet.place(region.body[0]))
