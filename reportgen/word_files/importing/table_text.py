"""Draws a table in Markdown: with pipes where that is enough, and otherwise as a grid."""

from __future__ import annotations

import itertools
import re
from collections import Counter

from reportgen.document.markdown.slots import column_after
from reportgen.word_files.importing.model import Cell, Paragraph, Table, paragraphs_in

_WIDEST_PADDED = 40  # characters; a longer cell of a pipe table does not widen its whole column
_WIDEST_FOLDED = 60
_PLAIN_GAP = re.compile(r"(?<=[\w,.;:%)]) (?=[^\W\d_]{2,}[ ,])")


def with_gaps_filled(table: Table) -> list[Cell]:
    """Return a table's cells, with an empty one wherever a row is short or starts late."""
    covered = {
        place
        for cell in table.cells
        for place in itertools.product(range(cell.row, cell.row + cell.rows), _columns_of(cell))
    }
    places = itertools.product(range(table.height), range(table.width))
    fillers = [Cell([], row, column) for row, column in places if (row, column) not in covered]
    cells = sorted([*table.cells, *fillers], key=lambda cell: (cell.row, cell.column))
    return _without_idle_lines(cells)


def _without_idle_lines(cells: list[Cell]) -> list[Cell]:
    """Close up each row or column in which no cell starts, as Word leaves where borders do not quite line up."""
    columns = sorted({cell.column for cell in cells})
    rows = sorted({cell.row for cell in cells})
    row_index = {row: index for index, row in enumerate(rows)}
    closed = []
    for cell in cells:
        height = sum(row in row_index for row in range(cell.row, cell.row + cell.rows))
        width = sum(column in columns for column in _columns_of(cell))
        closed.append(Cell(cell.blocks, row_index[cell.row], columns.index(cell.column), height, width))
    return closed


def fits_pipes(cells: list[Cell], header_rows: int) -> bool:
    """Say whether a table has one row of headings, no merged cell, and no more than a line of text in any."""
    for cell in cells:
        is_one_line = all(isinstance(block, Paragraph) and "\n" not in block.text for block in cell.blocks)
        if cell.rows > 1 or cell.columns > 1 or len(cell.blocks) > 1 or not is_one_line:
            return False
    return header_rows == 1


def folded(line: str) -> list[str]:
    """Break a long line of Markdown for a cell of a grid, and only between plain words, where that changes nothing."""
    if "$" in line.replace("\\$", "") or "`" in line:
        return [line]
    lines = [""]
    for piece in _PLAIN_GAP.split(line):
        if lines[-1] and len(lines[-1]) + len(piece) >= _WIDEST_FOLDED:
            lines.append("")
        lines[-1] = f"{lines[-1]} {piece}".lstrip(" ")
    return lines


def pipe_table(texts: dict[Cell, list[str]]) -> list[str]:
    """Return a table's lines, given those of each of its cells."""
    rows = [list(row) for _, row in itertools.groupby(texts, key=lambda cell: cell.row)]
    columns = []
    for cells in zip(*rows, strict=True):
        words = ["".join(texts[cell]) for cell in cells]
        width = min(max(3, *map(len, words)), _WIDEST_PADDED)
        rule = {"center": f":{'-' * (width - 2)}:", "right": f"{'-' * (width - 1)}:"}.get(_alignment(cells[1:]))
        columns.append([text.ljust(width) for text in (words[0], rule or "-" * width, *words[1:])])
    return [f"| {' | '.join(row)} |" for row in zip(*columns, strict=True)]


def _alignment(cells: tuple[Cell, ...]) -> str:
    alignments = Counter(paragraph.alignment for cell in cells for paragraph in paragraphs_in(cell.blocks))
    commonest = max(alignments, key=alignments.__getitem__, default="")
    return "right" if commonest == "end" else commonest


def grid_table(texts: dict[Cell, list[str]], header_rows: int) -> list[str]:
    """Draw each cell's frame on a sheet of characters, and its lines inside. Neighbours share a side."""
    lefts = _edges(
        [(cell.column, cell.columns, max(map(column_after, lines), default=1) + 3) for cell, lines in texts.items()]
    )
    tops = _edges([(cell.row, cell.rows, max(len(lines), 1) + 1) for cell, lines in texts.items()])
    sheet = [[" "] * (lefts[-1] + 1) for _ in range(tops[-1] + 1)]
    corners: list[tuple[int, int]] = []
    for cell, lines in texts.items():
        left = lefts[cell.column]
        right = lefts[cell.column + cell.columns]
        top = tops[cell.row]
        bottom = tops[cell.row + cell.rows]
        for row in (cell.row, cell.row + cell.rows):
            sheet[tops[row]][left:right] = ("=" if 0 < row == header_rows else "-") * (right - left)
        for y in range(top + 1, bottom):
            sheet[y][left] = sheet[y][right] = "|"
        for y, line in enumerate(lines, top + 1):
            # A line takes one place on the sheet, and empties as many more as it is wide.
            sheet[y][left + 1 : left + 2 + column_after(line)] = [f" {line}", *[""] * column_after(line)]
        corners += itertools.product((top, bottom), (left, right))
    for y, x in corners:
        sheet[y][x] = "+"
    return ["".join(row) for row in sheet]


def _edges(extents: list[tuple[int, int, int]]) -> list[int]:
    """Return where each column, or row, starts. Each extent is a cell's first, how many it spans, and its size."""
    sizes = [0] * max(first + count for first, count, _ in extents)
    for first, count, size in sorted(extents, key=lambda extent: extent[1]):
        for index in range(first, first + count):
            sizes[index] = max(sizes[index], 2)
        sizes[first + count - 1] += max(size - sum(sizes[first : first + count]), 0)
    return [0, *itertools.accumulate(sizes)]


def _columns_of(cell: Cell) -> range:
    return range(cell.column, cell.column + cell.columns)
