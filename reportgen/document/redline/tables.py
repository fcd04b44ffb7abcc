"""Marks a table against its earlier version, cell by cell, with the rows that were removed struck through.

The columns are paired by their headings, and the old cells are rearranged under the new columns. Then the rows are
paired, and each cell is marked against the old one that lies under it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from reportgen.document import tree
from reportgen.document.redline.matching import MatchItem, Pairing, match_items
from reportgen.document.redline.outline import CELL_SEPARATOR, Passage, encode_row
from reportgen.document.redline.text import mark_text, strike_out
from reportgen.document.redline.tokens import REFERENCE_SIGN, VALUE_SIGN, encode_run, readable_text
from reportgen.document.tree import TableBlock, TableCell, TableRow

_ROW_LETTER = re.compile(r"\b[A-Z]{1,2}\b")
_EncodedRow = list[str]
"""The encoded text of a row's cells, one a column."""


def mark_table(table: TableBlock, earlier: Passage, decimal_sign: str) -> list[str]:
    """Mark a table's header and body in place, and return the headings of the columns that have gone."""
    table.data = table.data or tree.table_as_text(table)  # the download holds only the new figures
    old_body = _split_rows(earlier.rows)
    # A table with no header is matched as if it had a blank one.
    old_header = _split_rows(earlier.header) or [[""] * max(map(len, old_body), default=0)]
    new_header = _split_rows(map(encode_row, table.header)) or [[""] * table.column_count]
    new_body = _split_rows(map(encode_row, table.body))

    columns = match_items(_column_items(old_header), _column_items(new_header), by_position=True)
    old_columns = [column.old for column in columns if column.new is not None]

    # Header rows are paired from the bottom, since it is the rows of spanning headings that come and go.
    old_headings = _rearrange(old_header, old_columns)
    from_bottom = reversed(old_headings)
    for row in reversed(table.header):
        _mark_row(row, next(from_bottom, []), decimal_sign, is_header=True)
    table.body = list(_mark_body(table, _rearrange(old_body, old_columns), new_body, decimal_sign))

    removed = [column.old for column in columns if column.new is None]
    return [readable_text(_cell_at(old_header[-1], column)) for column in removed]


def _column_items(header: Sequence[_EncodedRow]) -> list[MatchItem]:
    """Return an item to match for each column, made of the headings that span it and then its own."""
    *spanning_rows, headings = header
    spanning = [""] * len(spanning_rows)
    items: list[MatchItem] = []
    for column, heading in enumerate(headings):
        for level, row in enumerate(spanning_rows):
            spanning[level] = _cell_at(row, column) or spanning[level]  # a blank lies under the heading to its left
        items.append(MatchItem(" ".join(["", *spanning, heading])))
    return items


def _rearrange(rows: Sequence[_EncodedRow], columns: Sequence[int | None]) -> list[_EncodedRow]:
    """Return the given columns of some rows, with a blank for each ``None``."""
    return [[_cell_at(row, column) for column in columns] for row in rows]


def _mark_body(
    table: TableBlock, old: Sequence[_EncodedRow], new: Sequence[_EncodedRow], decimal_sign: str
) -> Iterator[TableRow]:
    """Yield the table's rows marked, and among them the rows that were removed."""
    # In a lettered table, such as the WACC's, the first column is a row's letter and no part of its name.
    is_lettered = table.stub > 1 and all(_ROW_LETTER.fullmatch(row[0]) for row in (*old, *new))
    name_columns = slice(1 if is_lettered else 0, max(table.stub, 1))
    pairings = _match_rows(old, new, name_columns)

    new_letters: dict[str, str] = {}
    for old_row, new_row in pairings:
        if is_lettered and old_row is not None and new_row is not None:
            new_letters[old[old_row][0]] = new[new_row][0]

    struck: list[TableRow] = []
    for old_row, new_row in pairings:
        if new_row is not None:
            if not any(cell.merged_above for cell in table.body[new_row].cells):  # none may part a merged cell
                yield from struck
                struck = []
            earlier: _EncodedRow = []
            if old_row is not None:
                earlier = _reletter(old[old_row], new_letters)
            _mark_row(table.body[new_row], earlier, decimal_sign)
            yield table.body[new_row]
        elif old_row is not None:
            cells = list(old[old_row])
            if is_lettered:
                cells[0] = ""  # another row has its letter
            struck.append(_struck_row(cells, (table.header[-1:] or table.body)[0]))
    yield from struck


def _match_rows(old: Sequence[_EncodedRow], new: Sequence[_EncodedRow], name_columns: slice) -> list[Pairing]:
    """Pair the rows, part any pair that only looks alike, and then pair each row that has moved with itself."""
    old_items = [_row_item(row, name_columns) for row in old]
    new_items = [_row_item(row, name_columns) for row in new]
    pairings: list[Pairing] = []
    for old_row, new_row in match_items(old_items, new_items):
        if old_row is None or new_row is None or _is_same_row(old[old_row], new[new_row], name_columns):
            pairings.append(Pairing(old_row, new_row))
        else:
            pairings += [Pairing(old_row, None), Pairing(None, new_row)]
    return _pair_moved_rows(pairings, old, new, name_columns)


def _row_item(row: _EncodedRow, name_columns: slice) -> MatchItem:
    text = " ".join(row[name_columns.start :])
    name = readable_text(" ".join(row[name_columns]))
    return MatchItem(text, name=name)


def _is_same_row(old: _EncodedRow, new: _EncodedRow, name_columns: slice) -> bool:
    """Rows of figures all look alike, so two with unlike names are one row only if the rest has not changed."""
    new_name = _exact_key(new[name_columns])
    if _exact_key(old[name_columns]) == new_name:
        return True
    if REFERENCE_SIGN in "".join(new_name):  # a list of questions, whose names are cross-references and rows are prose
        return True
    return _exact_key(old[name_columns.stop :]) == _exact_key(new[name_columns.stop :])


def _exact_key(cells: Sequence[str]) -> tuple[str, ...]:
    return MatchItem(" ".join(cells)).exact_key


def _pair_moved_rows(
    pairings: Sequence[Pairing], old: Sequence[_EncodedRow], new: Sequence[_EncodedRow], name_columns: slice
) -> list[Pairing]:
    """Pair each added row with a removed row of the same name, as where a table is sorted by its figures."""
    removed_by_name: dict[tuple[str, ...], int] = {}
    for old_row, new_row in pairings:
        if old_row is not None and new_row is None:
            removed_by_name[tuple(old[old_row][name_columns])] = old_row

    repaired: list[Pairing] = []
    for old_row, new_row in pairings:
        if old_row is None and new_row is not None:
            old_row = removed_by_name.pop(tuple(new[new_row][name_columns]), None)
        repaired.append(Pairing(old_row, new_row))

    surviving = {pairing.old for pairing in repaired if pairing.new is not None}
    return [pairing for pairing in repaired if pairing.new is not None or pairing.old not in surviving]


def _reletter(row: _EncodedRow, new_letters: Mapping[str, str]) -> _EncodedRow:
    """Return an old row with the new letters, in its first cell and in the calculation in its last.

    A row added to the WACC table changes the letters of those below it, which is not worth marking.
    """
    if not new_letters:
        return row
    calculation = _ROW_LETTER.sub(lambda letter: new_letters.get(letter[0], letter[0]), row[-1])
    return [new_letters[row[0]], *row[1:-1], calculation]


def _mark_row(row: TableRow, earlier: _EncodedRow, decimal_sign: str, *, is_header: bool = False) -> None:
    """Mark a row's cells. The old words of a cell that has been merged into another are struck out in the first."""
    unplaced: list[tree.Inline] = []
    column = 0
    for cell in row.cells:
        old = _cell_at(earlier, column)
        if cell.merged_above:
            unplaced += strike_out(old)
        elif not _is_same_value(old, encode_run(cell.as_one_run()), decimal_sign):
            mark_text(cell.runs(), old)
        if not is_header:  # under a spanning heading, the columns may only have changed places
            for covered in range(column + 1, column + cell.span):
                unplaced += strike_out(_cell_at(earlier, covered))
        column += cell.span
    if printed := [cell for cell in row.cells if not cell.merged_above]:
        for deletion in unplaced:
            printed[0].runs()[-1].extend([tree.Text(" "), deletion])


def _is_same_value(old: str, new: str, decimal_sign: str) -> bool:
    """Whether two cells hold one value, but for the zeros that line it up with its row: 55% and 55.0%."""
    if not all(cell.startswith(f"⟦{VALUE_SIGN}") for cell in (old, new)):
        return False
    point = re.escape(decimal_sign)
    padding = re.compile(rf"{point}0+(?!\d)|({point}\d*[1-9])0+(?!\d)")
    return padding.sub(r"\1", old) == padding.sub(r"\1", new)


def _struck_row(cells: _EncodedRow, headings: TableRow) -> TableRow:
    """Return a removed row struck out, with each cell aligned like the heading over it."""
    alignments = [heading.align for heading in headings.cells for _ in range(heading.span)]
    return TableRow([TableCell(strike_out(text), align) for text, align in zip(cells, alignments, strict=True)])


def _cell_at(row: _EncodedRow, column: int | None) -> str:
    """Return a row's cell, or a blank if it has no such column."""
    if column is None or column >= len(row):
        return ""
    return row[column]


def _split_rows(rows: Iterable[str]) -> list[_EncodedRow]:
    return [row.split(CELL_SEPARATOR) for row in rows]
