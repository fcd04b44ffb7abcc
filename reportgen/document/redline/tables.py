"""Marks a table against its earlier version, cell by cell, with the rows that were removed struck through."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from reportgen.document import tree
from reportgen.document.redline.matching import Member, Pair, matched
from reportgen.document.redline.outline import CELL, Passage, row_text, words_of
from reportgen.document.redline.text import deleted, marked
from reportgen.document.tree import TableBlock, TableCell, TableRow

_LETTER = re.compile(r"\b[A-Z]{1,2}\b")
Grid = list[list[str]]


def mark_table(table: TableBlock, earlier: Passage) -> list[str]:
    """Returns the headings of the columns that have gone."""
    table.data = table.data or tree.printed_data(table)  # the download holds only the new figures
    old_header, old_body = _grid(earlier.header) or [[]], _grid(earlier.rows)
    header, body = (_grid([row_text(row) for row in rows]) for rows in (table.header, table.body))
    columns = matched(_columns(old_header), _columns(header), in_place=True)
    sources = {now: was for was, now in columns if now is not None}

    def rearranged(rows: Grid) -> Grid:
        return [[_cell(row, sources[at]) for at in range(len(header[-1]))] for row in rows]

    before: Grid = [[]] * len(header) + rearranged(old_header)
    for row, cells in zip(reversed(table.header), reversed(before), strict=False):
        _mark_row(row, cells)
    table.body = list(_marked_body(table, rearranged(old_body), body))
    return [words_of(_cell(old_header[-1], was)) for was, now in columns if now is None]


def _marked_body(table: TableBlock, old: Grid, new: Grid) -> Iterator[TableRow]:
    lettered = table.stub > 1 and all(_LETTER.fullmatch(row[0]) for row in (*old, *new))
    stub = slice(int(lettered), max(table.stub, 1))
    members = (
        [Member(" ".join(row[stub.start :]), name=words_of(" ".join(row[stub]))) for row in rows] for rows in (old, new)
    )
    pairs = _same_rows(matched(*members), old, new, stub)
    letters = {old[was][0]: new[now][0] for was, now in pairs if lettered and was is not None and now is not None}
    for was, now in pairs:
        if now is not None:
            _mark_row(table.body[now], [] if was is None else _relettered(old[was], letters))
            yield table.body[now]
        elif was is not None:
            cells = ["", *old[was][1:]] if lettered else old[was]
            aligns = [cell.align for cell in table.header[-1].cells for _ in range(cell.span)]
            yield TableRow([TableCell(deleted(text), align) for text, align in zip(cells, aligns, strict=True)])


def _same_rows(pairs: Sequence[Pair], old: Grid, new: Grid, stub: slice) -> list[Pair]:
    """Rows of figures all look alike, so two with unlike names are one row only if the rest has not changed.

    A row that has only moved, as in a table sorted by its figures, is marked against itself.
    """
    apart: list[Pair] = []
    for was, now in pairs:
        if was is None or now is None or _is_same_row(old[was], new[now], stub):
            apart.append((was, now))
        else:
            apart += [(was, None), (None, now)]
    left = {tuple(old[was][stub]): was for was, now in apart if was is not None and now is None}
    moved = {now: left.pop(tuple(new[now][stub]), None) for was, now in apart if was is None and now is not None}
    taken = set(moved.values())
    return [
        (was if now is None else moved.get(now, was), now) for was, now in apart if now is not None or was not in taken
    ]


def _is_same_row(old: Sequence[str], new: Sequence[str], stub: slice) -> bool:
    was, now = (Member(" ".join(row[stub])).exact for row in (old, new))
    rest = [Member(" ".join(row[stub.stop :])) for row in (old, new)]
    is_prose = "@" in "".join(now)  # a list of questions, whose names are cross-references
    return was == now or is_prose or rest[0].exact == rest[1].exact


def _relettered(cells: Sequence[str], letters: Mapping[str, str]) -> list[str]:
    """A row added to the WACC table changes the letters of those below it, and of their calculations."""
    if not letters:
        return list(cells)
    calculation = _LETTER.sub(lambda found: letters.get(found[0], found[0]), cells[-1])
    return [letters[cells[0]], *cells[1:-1], calculation]


def _mark_row(row: TableRow, earlier: Sequence[str]) -> None:
    at = 0
    for cell in row.cells:
        marked([cell.content], _cell(earlier, at))
        at += cell.span


def _columns(header: Grid) -> list[Member]:
    """Each column by its heading and by those that span it."""
    names = [[""] * len(header[-1])]
    for row in header[:-1]:
        spanning = ""
        names.append([spanning := _cell(row, at) or spanning for at in range(len(header[-1]))])
    return [Member(" ".join(column)) for column in zip(*names, header[-1], strict=True)]


def _cell(row: Sequence[str], at: int | None) -> str:
    return row[at] if at is not None and at < len(row) else ""


def _grid(rows: Sequence[str]) -> Grid:
    return [row.split(CELL) for row in rows]
