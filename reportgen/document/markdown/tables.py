"""Turns a table that is typed in Markdown into the tree's, with its columns aligned."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Literal

from markdown_it.tree import SyntaxTreeNode

from reportgen.document import tree
from reportgen.document.markdown.pipe_tables import TYPED_CELLS
from reportgen.document.markdown.source import MarkdownSource
from reportgen.document.tree import Block, Inline, Paragraph, TableBlock, TableCell, TableRow
from reportgen.faults import InputError

_FIGURE_OR_BLANK = re.compile(r"[-−+(]?[£$€]?\d[\d,.]*\s?\w{0,2}%?\)?[*†‡]*|[–—-]?")
_ALIGNMENTS: dict[str, Literal["left", "right", "centre"]] = {"left": "left", "right": "right", "center": "centre"}


class TableConverter:
    """Converts tables, given the means to parse a run of text and to convert blocks."""

    def __init__(
        self,
        source: MarkdownSource,
        parse_run: Callable[[SyntaxTreeNode, str], list[Inline]],
        convert_blocks: Callable[[Sequence[SyntaxTreeNode]], list[Block]],
    ) -> None:
        self._source = source
        self._parse_run = parse_run
        self._convert_blocks = convert_blocks
        self._at_margin: list[TableBlock] = []

    def convert(self, node: SyntaxTreeNode) -> TableBlock:
        table = TableBlock([], [])
        for section in node.children:
            rows = table.header if section.type == "thead" else table.body
            for row in section.children:
                self._check_row_width(row)
                cells = [self._convert_cell(cell) for cell in row.children]
                rows.append(TableRow(cells, "summary" if section.type == "tfoot" else "body"))
        _align_columns(table, _stated_alignments(node))
        if node.meta.get("at_margin"):
            self._at_margin.append(table)
        return table

    def take_tables_after(self, last_item: list[Block]) -> list[Block]:
        """Remove and return the tables that end a list's last item only because of how Pandoc sets them in."""
        tables: list[Block] = []
        while len(last_item) > 1 and any(table is last_item[-1] for table in self._at_margin):
            tables.insert(0, last_item.pop())
        return tables

    def _check_row_width(self, row: SyntaxTreeNode) -> None:
        """Refuse a row of a pipe table that has more cells than the header, since Markdown would drop the rest."""
        if TYPED_CELLS in row.meta:
            cause = f"this row has {row.meta[TYPED_CELLS]} cells, and the header has {len(row.children)}"
            raise InputError(cause, r"Remove a cell, or write \| for a bar within one.", self._source.place_of(row))

    def _convert_cell(self, node: SyntaxTreeNode) -> TableCell:
        cell = TableCell([])
        if drawn := node.meta.get("cell"):
            cell.span = drawn.span
            cell.merged_above = drawn.merged_above
        if node.children and node.children[0].type == "inline":
            cell.content = self._parse_run(node, node.children[0].content)
            return cell
        for part in node.walk():
            if part.type == "footnote_reference":
                cause = "a footnote is defined in a table's cell"
                raise InputError(cause, "Define it below the table.", self._source.place_of(part))
        match list(_fit_for_cell(self._convert_blocks(node.children))):
            case [Paragraph(content=content)]:
                cell.content = content
            case blocks:
                cell.blocks = blocks
        return cell


def _fit_for_cell(blocks: Sequence[Block]) -> Iterator[Block]:
    """Yield blocks as paragraphs and lists. An equation is set within its line, and a quotation is not set in."""
    for block in blocks:
        if block.id:
            raise InputError("a part of a table's cell has an id", "Give the id to the table's caption.", block.place)
        if isinstance(block, Paragraph):
            yield block
        elif isinstance(block, tree.ListBlock):
            block.items = [list(_fit_for_cell(item)) for item in block.items]
            yield block
        elif isinstance(block, tree.Equation):
            yield Paragraph([tree.Math(block.tex, block.place)])
        elif isinstance(block, tree.Box) and block.kind == "quote" and not block.title:
            yield from _fit_for_cell(block.blocks)
        else:
            remedy = "Move this out of the table. To keep words back, write [words]{.confidential}."
            raise InputError("a table's cell can hold only paragraphs and lists", remedy, block.place)


def _stated_alignments(table: SyntaxTreeNode) -> list[str]:
    if "alignments" in table.meta:
        return list(table.meta["alignments"])
    headings = table.children[0].children[0].children
    return [str(heading.attrs.get("style", "")).rpartition(":")[2] for heading in headings]  # from text-align:right


def _are_figures(cells: Sequence[TableCell]) -> bool:
    """Say whether some cells hold only figures. A redaction mark counts as one if some part of a figure is shown."""
    has_mark = False
    shows_figure = False
    for cell in cells:
        text = tree.cell_text(cell)
        marks = [inline.text for inline in tree.inlines_in(cell.content) if isinstance(inline, tree.Redaction)]
        shown = text
        for mark in marks:
            text = text.replace(mark, "0")
            shown = shown.replace(mark, "")
        if not _FIGURE_OR_BLANK.fullmatch(text):
            return False
        has_mark |= text != shown
        shows_figure |= bool(shown.strip("–—-"))
    return shows_figure or not has_mark


def _align_columns(table: TableBlock, alignments: Sequence[str]) -> None:
    """Align each column as its rule says, or else to the left.

    A column of figures lines up on the decimal point, unless it is the first or is said to be left or centred. A cell
    that spans columns has no say in that, and is centred if it is over figures. A list stays left, by its markers.
    """
    columns: list[list[TableCell]] = [[] for _ in alignments]
    for row in table.body:
        for column, cell in tree.cells_with_columns(row):
            if cell.span == 1:
                columns[column].append(cell)
    holds_figures = [position > 0 and _are_figures(cells) for position, cells in enumerate(columns)]
    for row in (*table.header, *table.body):
        for column, cell in tree.cells_with_columns(row):
            stated = _ALIGNMENTS.get(alignments[column])
            if any(isinstance(block, tree.ListBlock) for block in cell.blocks):
                cell.align = "left"
            elif holds_figures[column] and stated in (None, "right") and not cell.blocks:
                cell.align = "decimal" if cell.span == 1 else "centre"
            else:
                cell.align = stated or "left"
