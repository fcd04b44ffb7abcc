"""Keeps account of a sheet's numbers: each is in the table, or is named as left out.

This is where the law of Cells is enforced. A stage that leaves something out says so here, with its reason. When the
table is complete, ``close`` looks at all that is not in it, so a number that no stage accounted for is still reported.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from reportgen.data.layout.region import describe_columns, describe_rows
from reportgen.data.layout.rows import cell_at, has_number, holds_only_description
from reportgen.data.raw_sheet import RawRow, RawSheet
from reportgen.data.reading_log import ReadingLog


class Reason(NamedTuple):
    """Why some cells are left out."""

    phrase: str
    """What follows their place in a message: ``above the header``."""
    remedy: str = ""
    """How to settle it, if the reader guessed. A reason with a remedy makes a warning, and any other a note."""


class CellAccount:
    """The rows and columns of a sheet that are left out of its table. A cell's first reason is the one given."""

    def __init__(self, sheet: RawSheet, log: ReadingLog) -> None:
        self._sheet = sheet
        self._log = log
        self._rows: list[tuple[Reason, Sequence[int]]] = []
        self._columns: list[tuple[Reason, Sequence[int]]] = []

    def leave_out_rows(self, rows: Sequence[int], reason: Reason) -> None:
        self._rows.append((reason, rows))

    def leave_out_columns(self, columns: Sequence[int], reason: Reason) -> None:
        self._columns.append((reason, columns))

    def close(self, headings: Collection[int], body: Sequence[int], columns: Collection[int]) -> None:
        """Report every number outside the table, which is given by its rows of headings, its body and its columns."""
        sheet = self._sheet
        body_rows = set(body)
        other_rows = [row for row in range(len(sheet.rows)) if row not in body_rows and row not in headings]
        width = max(map(len, sheet.rows))
        other_columns = [column for column in range(width) if column not in columns]

        # 1. The columns beside the table, as far down as they run without a break.
        unexplained = Reason("outside the table", "Set column_range: to the columns that are data.")
        reported: set[tuple[int, int]] = set()
        for reason, left_out in _by_first_reason(other_columns, self._columns, unexplained):
            cells = self._numbers_in_columns(left_out, top=min((*headings, body[0])), bottom=body[-1])
            reported.update(cells)
            if cells:
                described = describe_columns(sheet, sorted({column for _, column in cells}))
                self._report(described, reason, row=min(cells)[0])

        # 2. The other rows.
        unexplained = Reason("outside the table", "Set header_row: and last_row: to say where the data lies.")
        for reason, left_out in _by_first_reason(other_rows, self._rows, unexplained):
            rows = [row for row in left_out if has_number(self._without(row, reported))]
            descriptions = [row for row in rows if reason.remedy and holds_only_description(sheet.rows[row])]
            if descriptions:
                self._report(describe_rows(sheet, descriptions), Reason("which describe the data"), descriptions[0])
            if rows := sorted(set(rows) - set(descriptions)):
                self._report(describe_rows(sheet, rows), reason, rows[0])

    def _numbers_in_columns(self, columns: Sequence[int], *, top: int, bottom: int) -> list[tuple[int, int]]:
        """Return the cells with numbers in some columns, from the top of the table to a gap under its bottom."""
        rows = self._sheet.rows
        cells = []
        for row in range(top, len(rows)):
            filled = [column for column in columns if cell_at(rows[row], column)]
            if row > bottom and not filled:
                break
            cells += [(row, column) for column in filled if has_number([rows[row][column]])]
        return cells

    def _without(self, row: int, reported: set[tuple[int, int]]) -> RawRow:
        """Return a row's cells that have not been reported with their column."""
        cells = self._sheet.rows[row]
        if not reported:
            return cells
        return [cell for column, cell in enumerate(cells) if (row, column) not in reported]

    def _report(self, described: str, reason: Reason, row: int) -> None:
        cause = f"numbers in {described}, {reason.phrase}, are left out"
        if reason.remedy:
            self._log.warn(f"the {cause}", reason.remedy, self._sheet.place(row))
        else:
            self._log.note(f"The {cause}.")


def _by_first_reason(
    positions: Iterable[int], reasons: list[tuple[Reason, Sequence[int]]], otherwise: Reason
) -> list[tuple[Reason, list[int]]]:
    """Share out some rows or columns, each to the first reason that covers it."""
    remaining = set(positions)
    shares = []
    for reason, covered in reasons:
        shares.append((reason, sorted(remaining.intersection(covered))))
        remaining.difference_update(covered)
    shares.append((otherwise, sorted(remaining)))
    return [(reason, share) for reason, share in shares if share]
