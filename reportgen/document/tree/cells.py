"""Reads a table by its cells: where each stands, and what it says."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reportgen.data.table import Quantity, Table
from reportgen.document.tree.blocks import Block, ListBlock, Paragraph, TableBlock, TableCell, TableRow
from reportgen.document.tree.inlines import plain_text
from reportgen.units import TEXT


@dataclass
class PlacedCell:
    """A cell, with its position among its row's cells, its first column, and how many rows it covers."""

    cell: TableCell
    index: int
    column: int
    row_span: int = 1


def cells_with_columns(row: TableRow) -> Iterator[tuple[int, TableCell]]:
    """Yield each cell of a row, with the index of the first column that it spans."""
    column = 0
    for cell in row.cells:
        yield column, cell
        column += cell.span


def place_cells(rows: Sequence[TableRow]) -> list[list[PlacedCell]]:
    """Return the cells that start in each row of a header or a body. Those merged with one above are left out."""
    placed: list[list[PlacedCell]] = []
    latest: dict[int, PlacedCell] = {}
    for row in rows:
        placed.append([])
        for index, (column, cell) in enumerate(cells_with_columns(row)):
            if cell.merged_above:
                latest[column].row_span += 1
            else:
                latest[column] = PlacedCell(cell, index, column)
                placed[-1].append(latest[column])
    return placed


def cell_text(cell: TableCell) -> str:
    """Return a cell's words, with a line for each paragraph, and each item of a list after its marker."""
    if not cell.blocks:
        return plain_text(cell.content)
    return "\n".join(_lines(cell.blocks))


def _lines(blocks: Sequence[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Paragraph):
            yield plain_text(block.content)
        elif isinstance(block, ListBlock):
            markers = block.markers() or ["•"] * len(block.items)
            for marker, item in zip(markers, block.items, strict=True):
                first, *others = list(_lines(item)) or [""]
                yield f"{marker} {first}"
                yield from others


def table_as_text(table: TableBlock) -> Table:
    """Return a table's cells as columns of text, for a table that has no numbers behind it."""
    headings = [""] * table.column_count
    for row in place_cells(table.header):
        for placed in row:
            below = slice(placed.column, placed.column + placed.cell.span)
            headings[below] = _text_by_column(TableRow([placed.cell]))
    rows = [headings, *map(_text_by_column, table.body)]
    columns: dict[str, Quantity] = {}
    for number, (heading, *cells) in enumerate(zip(*rows, strict=True), 1):
        name = heading if headings.count(heading) == 1 else f"{heading} {number}"
        columns[name] = Quantity.of(cells, TEXT)
    return Table(columns)


def _text_by_column(row: TableRow) -> list[str]:
    """Return a row's text with one entry a column, so that a cell which spans several is followed by blanks."""
    texts: list[str] = []
    for cell in row.cells:
        texts.append(cell_text(cell))
        texts.extend([""] * (cell.span - 1))
    return texts
