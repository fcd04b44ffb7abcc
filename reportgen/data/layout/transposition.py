"""Turns a table that lies on its side, with a row for each series, so that each series is a column."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from reportgen.data.cell_kinds import cell_kind, is_value
from reportgen.data.dates import parse_date
from reportgen.data.input_lists import heads_units
from reportgen.data.layout.account import CellAccount, Reason
from reportgen.data.layout.headings import default_date_heading, make_distinct, single_spaced
from reportgen.data.layout.region import TableRegion
from reportgen.data.layout.rows import LEAST_DATES_ACROSS, cell_at, count_filled, date_columns, dates_across
from reportgen.data.options import ReadOptions
from reportgen.data.period_labels import is_financial_year, is_period, without_mark
from reportgen.data.raw_sheet import BulkColumn, RawColumns, RawRow, RawSheet
from reportgen.data.reading_log import ReadingLog
from reportgen.faults import InputError, listed

_IDENTIFIER_HEADING = re.compile(r"(?:.*\b)?(?:codes?|id|no\.?|number|line|row|ref\.?|notes?|iso)|#", re.IGNORECASE)


def should_transpose(sheet: RawSheet, region: TableRegion, options: ReadOptions, log: ReadingLog) -> bool:
    """Whether to turn a table: as ``transpose`` says or, by default, if its header ends in dates and it has none down.

    Dates that recur under groups, such as Nominal and Real, stay as columns unless the option is set.
    """
    if region.header is None:
        return False
    if options.transpose is not None:
        return options.transpose
    if region.date_column is not None:
        return False
    header = sheet.rows[region.header]
    closing = [header[position] for position in dates_across(header)]
    has_groups = region.header - 1 in region.above and count_filled(sheet.rows[region.header - 1]) > 1
    recur_under_groups = has_groups and len(set(closing)) < len(closing)
    are_only_labels = all(is_financial_year(cell) and not parse_date(cell) for cell in closing)
    if len(closing) >= LEAST_DATES_ACROSS and not recur_under_groups:
        if are_only_labels:
            cause = "financial years run across the header, and are read as the names of columns"
            log.hint(cause, "For a row for each year, set transpose: true. Otherwise set transpose: false.")
        return not are_only_labels

    dated = date_columns(header)
    if len(dated) >= LEAST_DATES_ACROSS and not closing:
        last = single_spaced(list(filter(None, header))[-1])
        log.hint(
            f'dates run across the header, but it ends with "{last}", so the table is not turned',
            f"For a row for each date, set column_range: {sheet.column_range(range(dated[-1] + 1))}. "
            "To keep it as it is, set transpose: false.",
            sheet.place(region.header),
        )
    return False


class _Block(NamedTuple):
    """The columns of one group, by the key that each becomes."""

    group: str
    positions: list[int]


def transpose_rows(
    sheet: RawSheet,
    region: TableRegion,
    headings: list[str],
    positions: list[int],
    account: CellAccount,
    log: ReadingLog,
) -> tuple[RawColumns, list[int]]:
    """Make each row a column, named by the labels that tell it from the other rows. The header becomes the key.

    Return the columns, and the positions in the sheet of all that they were made from::

        Indicator, Country, 2021, 2022, 2023            year, Norland, Sudland
        CPI,       Norland, 1.5,  2.5,  2       ->      2021, 1.5,     3
        CPI,       Sudland, 3,    4,    5               2022, 2.5,     4
                                                        2023, 2,       5
    """
    assert region.header is not None
    body = [sheet.rows[row] for row in region.body]
    header = [cell_at(sheet.rows[region.header], position) for position in range(len(headings))]

    # 1. The values lie under the header's dates or, if it has none, under every heading after the first column's.
    keys = _keys_by_position(header, headings, positions, body)
    if not keys:
        raise InputError("there is only one column, so there is nothing to transpose", "Remove transpose:.")
    key_name = header[_first_used_column(body, positions)] or "name"
    if all(map(is_period, keys.values())):
        key_name = default_date_heading(keys.values())
    blocks = _blocks(keys, headings, sheet, region.header)
    key_cells = list(dict.fromkeys(keys.values())) if len(blocks) > 1 else list(keys.values())

    # 2. The cells to the left of the values name each row.
    first_value = min(keys)
    naming = _naming_columns(body, [position for position in positions if position < first_value])
    _account_for_other_columns(sheet, headings, positions, used=[*naming, *keys], account=account)
    row_names = []
    for row, cells in zip(region.body, body, strict=True):
        labels = " ".join(cell_at(cells, position) for position in naming)
        row_names.append(single_spaced(labels) or f"row {sheet.lines[row]}")

    # 3. The header and each row of each block become a column, which remembers its row for the sake of messages.
    proposed = [key_name]
    values = [key_cells]
    source_rows = [region.header]
    for block in blocks:
        at = block.positions
        if len(blocks) > 1:
            position_of = {keys[position]: position for position in block.positions}
            at = [position_of.get(key, len(headings)) for key in key_cells]
        proposed += [f"{block.group} {name}".strip() for name in row_names]
        values += [[cell_at(cells, position) for position in at] for cells in body]
        source_rows += region.body
    names = make_distinct(proposed)
    columns: dict[str, Sequence[str] | BulkColumn] = dict(zip(names, values, strict=True))
    row_of = dict(zip(names, source_rows, strict=True))

    unit_remarks = {}
    for position in filter(lambda position: heads_units(headings[position]), positions):
        unit_remarks = {name: cell_at(sheet.rows[row], position) for name, row in list(row_of.items())[1:]}
    log.note("Each row is read as a column, keyed by the header. Set transpose: false to keep the rows as they are.")
    raw = RawColumns(columns, place=lambda _, name: sheet.place(row_of[name]), unit_remarks=unit_remarks)
    return raw, sorted({*naming, *keys})


def _keys_by_position(header: RawRow, headings: list[str], positions: list[int], body: list[RawRow]) -> dict[int, str]:
    """Return the columns that hold the values, each with the key that it becomes."""
    # A year over its quarters makes dates only when the two rows of the header are joined.
    for cells in (header, headings):
        closing = dates_across(cells)
        dated = [position for position in positions if is_period(cells[position])]
        if closing or date_columns(cells) or (cells is header and len(dated) >= LEAST_DATES_ACROSS):
            return {
                position: cells[position] for position in dated if position in closing or _holds_values(body, position)
            }
    first = _first_used_column(body, positions)
    return {position: headings[position] for position in positions if position > first and headings[position]}


def _holds_values(body: list[RawRow], position: int) -> bool:
    return any(cell_kind(cell_at(cells, position)) != "text" for cells in body)


def _blocks(keys: dict[int, str], headings: list[str], sheet: RawSheet, header_row: int) -> list[_Block]:
    """Divide the columns of values by the groups over them, if their dates recur; otherwise they are one block."""
    counts = Counter(map(without_mark, keys.values()))
    repeated, count = counts.most_common(1)[0]
    by_group: dict[str, list[int]] = {}
    for position, key in keys.items():
        group = headings[position].removesuffix(single_spaced(key)).strip()
        by_group.setdefault(group, []).append(position)
    is_told_apart = all(len({keys[position] for position in group}) == len(group) for group in by_group.values())
    if count > 1 and len(by_group) > 1 and is_told_apart:
        return [_Block(group, positions) for group, positions in by_group.items()]
    if count > 1 and is_financial_year(repeated):  # repeated dates are dealt with later, as in any table
        raise InputError(
            f"{repeated} heads more than one column, and nothing tells them apart",
            "Set column_range: to the columns that you want, or transpose: false to keep them all as columns.",
            sheet.place(header_row),
        )
    return [_Block("", list(keys))]


def _account_for_other_columns(
    sheet: RawSheet, headings: list[str], positions: list[int], *, used: list[int], account: CellAccount
) -> None:
    """Give the reason for each column that neither names the rows nor holds a date's values."""
    others = [position for position in positions if position not in used]
    identifiers = [position for position in others if _IDENTIFIER_HEADING.fullmatch(headings[position])]
    account.leave_out_columns(identifiers, Reason("which identify the rows"))

    numeric = [position for position in others if position not in identifiers and _has_numbers(sheet, position)]
    names = [f'"{headings[position]}"' for position in numeric[:3] if headings[position]]
    phrase = f"under {listed(names)} and not under a date" if names else "under no date"
    kept = [position for position in range(max(positions) + 1) if position not in numeric]
    remedy = (
        f"If that is right, set column_range: {sheet.column_range(kept)}. "
        "To read them, put a date in the heading, or set transpose: false."
    )
    account.leave_out_columns(others, Reason(phrase, remedy))


def _has_numbers(sheet: RawSheet, position: int) -> bool:
    return any(cell_kind(cell_at(cells, position)) == "number" for cells in sheet.rows)


def _first_used_column(body: list[RawRow], positions: list[int]) -> int:
    return next(position for position in positions if any(cell_at(cells, position) for cells in body))


def _naming_columns(body: list[RawRow], positions: list[int]) -> list[int]:
    """Of the columns to the left of the values, return those that are needed to tell the rows apart."""
    columns = {position: [cell_at(cells, position) for cells in body] for position in positions}
    text_columns = [position for position, cells in columns.items() if any(cells) and not all(map(is_value, cells))]
    candidates = text_columns or positions

    for position in candidates:
        if len(set(columns[position])) == len(body):
            return [position]
    varying = [position for position in candidates if len(set(columns[position])) > 1]
    return varying or candidates[:1]
