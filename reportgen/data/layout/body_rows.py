"""Settles which rows of a region are data, and gives the reason for leaving out each of the others."""

from __future__ import annotations

import re
from dataclasses import replace

from reportgen.data.cell_kinds import cell_kind
from reportgen.data.layout.account import CellAccount, Reason
from reportgen.data.layout.region import TableRegion, describe_extent, describe_rows
from reportgen.data.layout.rows import cell_at, count_filled, first_filled, has_number, is_labelled_note, number_columns
from reportgen.data.layout.summaries import (
    MOST_ROWS_COMPARED,
    Summaries,
    closing_summaries,
    find_summaries,
    subtotals_among_dates,
)
from reportgen.data.layout.summary_labels import read_summary_label
from reportgen.data.options import ReadOptions
from reportgen.data.period_labels import is_financial_year, is_period
from reportgen.data.raw_sheet import RawRow, RawSheet
from reportgen.data.reading_log import ReadingLog
from reportgen.faults import plural

_FREQUENCY_TITLE = re.compile(r"(?:calendar|financial|fiscal) years?|annual|quarterly|monthly", re.IGNORECASE)
"""A line that only announces dates of another frequency, of which a later stage warns."""
_KEEP_OR_DROP = "Set summaries: drop to confirm it, or summaries: keep to read such rows as data."


def choose_rows(
    sheet: RawSheet,
    region: TableRegion,
    headings: list[str],
    positions: list[int],
    options: ReadOptions,
    account: CellAccount,
    log: ReadingLog,
    *,
    is_turned: bool,
) -> tuple[TableRegion, list[int]]:
    """Return the region with only data in its body, and the summary rows that were taken out."""
    region = _drop_interruptions(sheet, region, account, log)
    if region.date_column is None and not is_turned and not options.last_row:
        _warn_of_rows_under_a_note(sheet, region, log)
    if options.summaries == "keep":
        return region, []
    certain, doubtful = _summaries(sheet, region, headings, positions, options, is_turned=is_turned)
    if options.summaries == "drop":
        certain = sorted(certain + doubtful)
    elif options.last_row and len(region.body) - 1 in certain + doubtful:
        return region, []  # the user has said that the data runs down to a summary
    elif doubtful:
        rows = [region.body[index] for index in doubtful]
        what = plural(len(rows), "a total or an average of others, but is", "totals or averages of others, but are")
        log.warn(
            f"{describe_rows(sheet, rows)} may be {what} read as data",
            "Set summaries: keep to confirm it, or summaries: drop to leave such rows out.",
            sheet.place(rows[0]),
        )

    rows = [region.body[index] for index in certain]
    remedy = "" if options.summaries else _KEEP_OR_DROP
    account.leave_out_rows(rows, Reason("being a summary of other rows", remedy))
    left_out = set(rows)
    return replace(region, body=[row for row in region.body if row not in left_out]), rows


def _warn_of_rows_under_a_note(sheet: RawSheet, region: TableRegion, log: ReadingLog) -> None:
    for index, row in enumerate(region.body[1:], start=1):
        if count_filled(sheet.rows[row]) == 1 and is_labelled_note(sheet.rows[row]):
            if rows := [other for other in region.body[index:] if has_number(sheet.rows[other])]:
                log.warn(
                    f"the numbers in {describe_rows(sheet, rows)} are read as data, though they come after a note",
                    f"Set last_row: {sheet.lines[region.body[index - 1]]} to leave them out, "
                    f"or last_row: {sheet.lines[region.body[-1]]} to confirm it.",
                    sheet.place(rows[0]),
                )
            return


def _summaries(
    sheet: RawSheet,
    region: TableRegion,
    headings: list[str],
    positions: list[int],
    options: ReadOptions,
    *,
    is_turned: bool,
) -> Summaries:
    """Find the summaries among the body's rows, in the way that suits the kind of table."""
    body = [sheet.rows[row] for row in region.body]
    if region.header is None and region.date_column is None:
        return Summaries([], [])
    if is_turned or options.pivot:
        # Each row becomes a column, or a part of one, so a summary cannot be counted with the rest.
        return Summaries(closing_summaries([first_filled(cells) for cells in body]), [])

    named = []
    if region.date_column is not None:
        labels = [cell_at(cells, region.date_column) for cells in body]
        telling = {label for label in set(labels) if _names_summary_of_dates(label)}
        named = [index for index, label in enumerate(labels) if label in telling]
        positions = [position for position in positions if position != region.date_column]
        if len(body) <= MOST_ROWS_COMPARED:
            undated = [index for index, label in enumerate(labels) if label and not _may_be_date(label)]
            named = sorted({*named, *subtotals_among_dates(body, undated, positions)})
        if named or len(set(labels)) == len(labels):
            return Summaries(named, [])

    if len(positions) < len(headings):
        body = [[cell_at(cells, position) for position in positions] for cells in body]
    gaps = {index for index in range(1, len(body)) if region.body[index] > region.body[index - 1] + 1}
    found = find_summaries(body, gaps, [headings[position] for position in positions])
    if region.date_column is not None:
        # In a panel, "Total" may be a series that the user means to pick out.
        return Summaries([], sorted(found.certain + found.doubtful))
    return found


def _may_be_date(label: str) -> bool:
    """Whether a label is a period, and not a span of them such as ``2021-25``."""
    is_span = re.fullmatch(r"\d{4} ?[-–] ?(?:1[3-9]|[2-9]\d|\d{4})", label) and not is_financial_year(label)
    return is_period(label) and not is_span


def _names_summary_of_dates(label: str) -> bool:
    """Whether a cell among dates is such as ``2023 average``."""
    if label[:1].isdigit() and label[-1].isdigit():
        return False
    return read_summary_label(label).likelihood > 0 and not is_period(label)


def _drop_interruptions(sheet: RawSheet, region: TableRegion, account: CellAccount, log: ReadingLog) -> TableRegion:
    """Leave out, with a warning, a header that is repeated among the data and a line of text among dates."""
    header = [] if region.header is None else sheet.rows[region.header]
    interruptions = set()
    for row in region.body[1:]:
        cells = sheet.rows[row]
        if cells == header or (region.date_column is not None and _is_remark(cells, region.date_column)):
            interruptions.add(row)
    if not interruptions:
        return region
    account.leave_out_rows(sorted(interruptions), Reason("which repeat the header"))
    if puzzling := [
        row for row in sorted(interruptions) if not _FREQUENCY_TITLE.fullmatch(first_filled(sheet.rows[row]))
    ]:
        log.warn(
            f"text among the data is left out: {describe_rows(sheet, puzzling)}",
            "Check that the rows after it belong to the same table; if they do not, set last_row:.",
            sheet.place(puzzling[0]),
        )
    return replace(region, body=[row for row in region.body if row not in interruptions])


def _is_remark(cells: RawRow, date_column: int) -> bool:
    """Whether a row among dates has one cell of text, or only words where the values are.

    What starts with a digit does not count: it may be a mistyped date.
    """
    if count_filled(cells) != 1 and cell_at(cells, date_column):
        return False
    return all(cell_kind(cell) == "text" and not cell[0].isdigit() for cell in filter(None, cells))


def _restates_header(cells: RawRow, header: RawRow) -> bool:
    """Whether a row gives a header of numbers over again, as a curve's maturities are given in months and in years."""
    return has_number(header) and number_columns(cells) == number_columns(header)


def account_for_surroundings(
    sheet: RawSheet, region: TableRegion, options: ReadOptions, account: CellAccount, log: ReadingLog
) -> None:
    """Note where the table lies, and give the reasons for the rows above and below it."""
    header_phrase = "No row is a header"
    if region.header is not None:
        header_phrase = f"The header is row {sheet.lines[region.header]}"
    log.note(f"{header_phrase}, and the data is {describe_extent(sheet, region.body)}.")
    if above := [row for row in region.above if row not in (region.header, region.group_row)]:
        log.note(f"Left out above the data: {describe_rows(sheet, above)}. Set header_row: to change that.")
    if region.below:
        log.note(f"Left out below the data: {describe_rows(sheet, region.below)}. Set last_row: to change that.")

    top = region.body[0] if region.header is None else region.header
    first_line = sheet.lines[top if region.group_row is None else region.group_row]
    last_line = sheet.lines[region.body[-1]]
    if region.date_column is not None and top and _restates_header(sheet.rows[top - 1], sheet.rows[top]):
        account.leave_out_rows([top - 1], Reason("which are headings"))
    if options.header_row:
        account.leave_out_rows(range(top), Reason("above header_row"))
    remedy = f"If that is right, set header_row: {first_line}. If not, set it to the row of the columns' names."
    if region.header is None:
        remedy = "If they are data, give each row a date in its first cell."
    account.leave_out_rows(range(top), Reason("above the table", remedy))

    remedy = "If they are data, correct the row's first cell. If they are the columns' names, set header_row: to it."
    account.leave_out_rows(range(top, region.body[0]), Reason("between the header and the first date", remedy))

    below = range(region.body[-1], len(sheet.rows))
    if options.last_row:
        account.leave_out_rows([row for row in below if sheet.lines[row] > options.last_row], Reason("below last_row"))
    if options.summaries == "drop":
        summaries = [row for row in region.below if _names_summary_of_dates(first_filled(sheet.rows[row]))]
        account.leave_out_rows(summaries, Reason("being a summary of other rows"))
    phrase = "below the table" if region.date_column is None else "below the last date"
    remedy = f"If that is right, set last_row: {last_line}. If they are data, correct the first cell of each row."
    account.leave_out_rows(below, Reason(phrase, remedy))
