"""A table's grid as a native Word table. Pandoc's own tables have no exact widths, row rules or cell styles."""

from __future__ import annotations

from collections.abc import Iterator
from typing import assert_never

from reportgen.document import tree
from reportgen.publish.keep_together import RowRule, row_rules, table_stays_whole
from reportgen.publish.table_layout import CELL_LIST_INDENT, GUTTER, USUAL_TYPE_SIZE, TablePart, needs_row_rules
from reportgen.publish.word.lists import ListNumbering, WordList, split_item
from reportgen.publish.word.ooxml import TWIPS_PER_POINT, empty_tag, render_macro
from reportgen.publish.word.pandoc import PandocNode, raw_block
from reportgen.publish.word.runs import RunWriter

_SPACE_BETWEEN_PARAGRAPHS = 60  # twips
# The same colours as in the theme's style sheets.
_ROW_RULE_COLOUR = "D5DAE0"
_SUMMARY_RULE_COLOUR = "8D97A1"
_RESULT_FILL = "EDF1F5"


class WordTableWriter:
    """Writes a table, or one part of a split one. Its measures are multiplied by ``stretch`` to suit Word's font."""

    def __init__(self, runs: RunWriter, numbering: ListNumbering, part: TablePart, stretch: float) -> None:
        self._numbering = numbering
        self._runs = runs
        self._styles = runs.styles
        self._part = part
        self._widths = [round(width * stretch * TWIPS_PER_POINT) for width in part.widths]
        self._twips_per_em = part.type_size * stretch * TWIPS_PER_POINT
        self._decimal_padding = runs.styles.ruler.decimal_padding(part.body)
        # Cells cannot be hashed, so these know a cell by its ``id()``.
        self._merged_downwards: set[int] = set()
        self._spanning_headings: set[int] = set()
        """The headings that name a group of columns, and so do not reach the header's last row."""
        for position, row in enumerate(tree.place_cells([*part.header, *part.body])):
            for placed in row:
                if placed.row_span > 1:
                    self._merged_downwards.add(id(placed.cell))
                if position + placed.row_span < len(part.header):
                    self._spanning_headings.add(id(placed.cell))

    def table(self, indent: int, title: str, *, has_notes: bool) -> Iterator[PandocNode]:
        """The table from start to end. ``title`` names it to a screen reader."""
        style = self._styles.id_of("Exhibit Table")
        headed = bool(self._part.header)
        yield raw_block(
            render_macro("table_start", style=style, widths=self._widths, indent=indent, title=title, headed=headed)
        )
        yield from self._header_rows()
        yield from self._body_rows(has_notes=has_notes)
        yield raw_block("</w:tbl>")

    def _header_rows(self) -> Iterator[PandocNode]:
        for row in self._part.header:
            borders = ""
            if row is self._part.header[-1]:
                borders = _cell_border("bottom", eighths_of_point=6, colour=self._styles.accent)
            yield from self._row(row, borders, RowRule(stays_whole=True, keeps_with_next=True), is_header=True)

    def _body_rows(self, *, has_notes: bool) -> Iterator[PandocNode]:
        body = self._part.body
        is_ruled = needs_row_rules(body)
        stays_whole = table_stays_whole(self._part)
        for position, (row, rule) in enumerate(zip(body, row_rules(self._part), strict=True)):
            if position == 0 and not self._part.header:
                borders = _cell_border("top", eighths_of_point=6, colour=self._styles.accent)
            elif position == 0:
                borders = ""
            elif row.kind == "summary" and body[position - 1].kind != "summary":
                borders = _cell_border("top", eighths_of_point=4, colour=_SUMMARY_RULE_COLOUR)
            elif is_ruled:
                borders = _cell_border("top", eighths_of_point=2, colour=_ROW_RULE_COLOUR)
            else:
                borders = ""
            keep_with_next = stays_whole or rule.keeps_with_next
            if row is body[-1]:
                keep_with_next = has_notes
            yield from self._row(row, borders, RowRule(rule.stays_whole, keep_with_next), is_header=False)

    def _row(self, row: tree.TableRow, borders: str, rule: RowRule, *, is_header: bool) -> Iterator[PandocNode]:
        keep_with_next = rule.keeps_with_next
        row_properties = ""
        if rule.stays_whole:  # Word cuts off a row that may not break and is taller than the page
            row_properties += "<w:cantSplit/>"
        cell_look = borders
        if row.kind == "result":
            cell_look += empty_tag("shd", val="clear", color="auto", fill=_RESULT_FILL)
        if is_header:
            row_properties += "<w:tblHeader/>"  # repeats it on each page
            cell_look += empty_tag("vAlign", val="bottom")

        yield raw_block(f"<w:tr><w:trPr>{row_properties}</w:trPr>")
        for index, (column, cell) in enumerate(tree.cells_with_columns(row)):
            yield raw_block(f"<w:tc><w:tcPr>{self._cell_size(cell, column)}{cell_look}</w:tcPr>")
            yield from self._cell_paragraphs(row, index, is_header=is_header, keep_with_next=keep_with_next)
            yield raw_block("</w:tc>")
        yield raw_block("</w:tr>")

    def _cell_size(self, cell: tree.TableCell, column: int) -> str:
        width = sum(self._widths[column : column + cell.span])
        size = empty_tag("tcW", w=width, type="dxa")
        if cell.span > 1:
            size += empty_tag("gridSpan", val=cell.span)
        if cell.merged_above:
            size += empty_tag("vMerge")
        elif id(cell) in self._merged_downwards:
            size += empty_tag("vMerge", val="restart")
        return size

    def _cell_paragraphs(
        self, row: tree.TableRow, index: int, *, is_header: bool, keep_with_next: bool
    ) -> Iterator[PandocNode]:
        cell = row.cells[index]
        style = "Table Heading" if is_header else _row_style(row)
        layout = ""
        if id(cell) not in self._spanning_headings:
            layout = self._alignment(row, index)
        elif cell.as_one_run():
            style = "Table Spanner"
        if self._part.type_size < USUAL_TYPE_SIZE:
            style += " Small"
        paragraphs = self._paragraphs_in(cell.blocks or [tree.Paragraph(cell.content)], layout, None)
        for position, (paragraph, numbering, placing) in enumerate(paragraphs):
            if position:
                placing = empty_tag("spacing", before=_SPACE_BETWEEN_PARAGRAPHS) + placing
            content = self._runs.run(paragraph.content)
            yield self._styles.paragraph(
                style, content, keep_with_next=keep_with_next, numbering=numbering, layout=placing
            )

    def _paragraphs_in(
        self, blocks: list[tree.Block], layout: str, outer: WordList | None
    ) -> Iterator[tuple[tree.Paragraph, str, str]]:
        """Each paragraph of a cell, with the property that makes it an item of a list, and those that place it."""
        for block in blocks:
            if isinstance(block, tree.Paragraph):
                yield block, "", layout
                continue
            assert isinstance(block, tree.ListBlock), "a cell holds only paragraphs and lists"
            step = round(CELL_LIST_INDENT * self._twips_per_em)
            word_list = self._numbering.add_list(block, outer.text_indent if outer else 0, outer, step)
            for item in block.items:
                first, rest = split_item(item)
                yield first, word_list.numbering, ""
                yield from self._paragraphs_in(rest, empty_tag("ind", left=word_list.text_indent), word_list)

    def _alignment(self, row: tree.TableRow, index: int) -> str:
        """The paragraph properties that place a cell's text across the cell."""
        cell = row.cells[index]
        match cell.align:
            case "left":
                if index > 0 and row.cells[index - 1].align == "decimal":
                    return empty_tag("ind", left=round(GUTTER * self._twips_per_em))
                return ""
            case "decimal":
                return self._decimal_indent(cell) + empty_tag("jc", val="right")
            case "right":
                return empty_tag("jc", val="right")
            case "centre":
                return empty_tag("jc", val="center")
            case _:
                assert_never(cell.align)

    def _decimal_indent(self, cell: tree.TableCell) -> str:
        """Indents line up the decimal points: a decimal tab would look for the reader's separator, not the author's."""
        indent = round(self._decimal_padding.get(id(cell), 0) * self._twips_per_em)
        if indent <= 0:
            return ""
        return empty_tag("ind", right=indent)


def _row_style(row: tree.TableRow) -> str:
    match row.kind:
        case "body":
            return "Table Text"
        case "group":
            return "Table Group"
        case "summary" | "result":
            return "Table Total"
        case _:
            assert_never(row.kind)


def _cell_border(side: str, *, eighths_of_point: int, colour: str) -> str:
    border = empty_tag(side, val="single", sz=eighths_of_point, space=0, color=colour)
    return f"<w:tcBorders>{border}</w:tcBorders>"
