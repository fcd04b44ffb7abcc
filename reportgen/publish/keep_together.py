"""Says where a page may not break. The PDF and the Word file both follow these rules."""

from __future__ import annotations

from collections.abc import Sequence

from reportgen.document import tree
from reportgen.publish.table_layout import TablePart

_SHORT_PARAGRAPH = 200  # characters, or about two lines
_TALLEST_UNBROKEN_TABLE = 360  # points
_LONGEST_UNBROKEN_ROW = 600  # characters in a cell
_CHARACTERS_PER_CELL_LINE = 30
_OPENING_ROWS = 2
_CLOSING_ROWS = 3


def keeps_with_next(blocks: Sequence[tree.Block], position: int) -> bool:
    """Whether ``blocks[position]`` is a paragraph that introduces the next block, and so must share its page.

    ``blocks`` are neighbours: those of the document itself, of one box, or of one item of a list.
    """
    paragraph = blocks[position]
    if not isinstance(paragraph, tree.Paragraph):
        return False
    words = tree.plain_text(paragraph.content).rstrip()
    if words.endswith(":"):
        return True
    if position == len(blocks) - 1:
        return False
    following = blocks[position + 1]
    if isinstance(following, tree.Equation):  # a displayed equation goes on with the sentence before it
        return True
    # A heading with only a line or two under it, and its exhibit overleaf, is as good as stranded.
    opens_section = position > 0 and isinstance(blocks[position - 1], tree.Heading)
    return opens_section and isinstance(following, tree.ExhibitBlock) and len(words) < _SHORT_PARAGRAPH


def table_stays_whole(part: TablePart) -> bool:
    """Whether a table must be kept on one page. A tall one may break, rather than leave much of a page empty."""
    return part.height < _TALLEST_UNBROKEN_TABLE


def row_stays_whole(row: tree.TableRow) -> bool:
    """Whether a row is sure to fit on a page, and so can be kept on one."""
    for cell in row.cells:
        length = len(tree.cell_text(cell)) + _CHARACTERS_PER_CELL_LINE * (len(cell.runs()) - 1)
        if length >= _LONGEST_UNBROKEN_ROW:
            return False
    return True


def row_keeps_with_next(body: Sequence[tree.TableRow], position: int) -> bool:
    """Whether a row is a group's heading, or so near an end of its table that a break would leave a lone row."""
    if any(cell.blocks for cell in body[position].cells):  # a few such rows may fill a page
        return False
    if position < _OPENING_ROWS or position >= len(body) - _CLOSING_ROWS:
        return True
    return body[position].kind == "group"


def next_row_belongs(body: Sequence[tree.TableRow], position: int) -> bool:
    """Whether the row after this one sums it up, or shares a merged cell with it."""
    if position == len(body) - 1:
        return False
    following = body[position + 1]
    return following.kind == "summary" or any(cell.merged_above for cell in following.cells)
