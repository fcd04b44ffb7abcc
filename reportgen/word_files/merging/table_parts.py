"""Cuts today's wide tables into the parts in which a Word file has them, so that the two can be compared.

    today       Firm | A | B | C            built       Firm | A | B
                Elm  | 1 | 2 | 3                        Elm  | 1 | 2
                                                        Firm | C
                                                        Elm  | 3

Where the cuts fall depends on the figures that were built, so it is read from the file's own rows of headings.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reportgen.document.tree.cells import cells_with_columns
from reportgen.word_files.merging.passages import CELL, GENERATED, Passage, Token, joined_runs
from reportgen.word_files.merging.template_text import DocumentText, TablePassages, TemplatePassage


def with_tables_in_parts(today: DocumentText, built: Sequence[Passage]) -> list[TemplatePassage]:
    """Return today's passages, with each table in the parts that it has among the built ones."""
    built_rows = [_cell_words(passage) for passage in built if passage.kind == "row"]
    replacements: dict[TemplatePassage, list[TemplatePassage]] = {}
    start = 0
    for table in today.tables:
        parts, start = _find_parts(table, built_rows, start)
        if len(parts) > 1:
            replacements.update({passage: [] for passage in (table.caption, *table.rows)})
            first = next(row for row in table.rows if not row.is_blank)
            replacements[first] = [passage for passage in _in_parts(table, parts, today) if not passage.is_blank]
    return [part for passage in today.passages for part in replacements.get(passage, [passage])]


def _find_parts(table: TablePassages, built_rows: Sequence[list[str]], start: int) -> tuple[list[range], int]:
    """Seek a table's headings from the row ``start``. Return each part's own columns, and the row to go on from."""
    stub = table.block.stub
    headings = _headings(table)
    if len(headings) <= stub:
        return [], start
    parts = []
    column = stub
    for position in range(start, len(built_rows)):
        row = built_rows[position]
        end = column + len(row) - stub
        if end > column and row == [*headings[:stub], *headings[column:end]]:
            parts.append(range(column, end))
            column = end
        if column == len(headings):
            return parts, position + 1
    return [], start


def _headings(table: TablePassages) -> list[str]:
    """Return the words of a row with a cell for each column: the header's last if it can. A redacted table has none."""
    header_count = len(table.block.header)
    for passage in (*reversed(table.rows[:header_count]), *table.rows[header_count:]):
        words = _cell_words(passage)
        if len(words) == table.block.column_count and not passage.is_blank:
            return words
    return []


def _in_parts(table: TablePassages, parts: Sequence[range], today: DocumentText) -> Iterator[TemplatePassage]:
    block = table.block
    for number, own_columns in enumerate(parts, 1):
        if block.caption:
            which_part = today.document.notation.say("(part {1} of {2})", number, len(parts))
            yield replace(table.caption, runs=joined_runs([*table.caption.runs, (f" {which_part}", GENERATED)]))
        columns = {*range(block.stub), *own_columns}
        for row, passage in zip((*block.header, *block.body), table.rows, strict=True):
            tokens = []
            for (first, cell), content in zip(cells_with_columns(row), _cells(passage), strict=True):
                if not columns.isdisjoint(range(first, first + cell.span)):
                    tokens += [Token(CELL, 0), *content]
            yield replace(passage, runs=joined_runs((token.text, token.style) for token in tokens[1:]))


def _cells(row: Passage) -> list[list[Token]]:
    cells: list[list[Token]] = [[]]
    for token in row.tokens:
        if token.text == CELL:
            cells.append([])
        else:
            cells[-1].append(token)
    return cells


def _cell_words(row: Passage) -> list[str]:
    """Return each cell's words and figures alone, since Word holds spaces, notes and equations in its own way."""
    return ["".join(token.key for token in cell if token.is_word) for cell in _cells(row)]
