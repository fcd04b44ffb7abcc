"""A table's grid as a native Word table. Pandoc's own tables have no exact widths, row rules or cell styles."""

from __future__ import annotations

from collections.abc import Iterator
from typing import assert_never

from reportgen.document import tree
from reportgen.publish.keep_together import row_keeps_with_next, table_stays_whole
from reportgen.publish.table_layout import GUTTER, USUAL_TYPE_SIZE, TablePart, cells_with_columns, needs_row_rules
from reportgen.publish.word.ooxml import TWIPS_PER_POINT, empty_tag, render_macro
from reportgen.publish.word.pandoc import PandocNode, raw_block
from reportgen.publish.word.runs import RunWriter

_LONGEST_UNBROKEN_ROW = 600  # characters; Word cuts off a row that may not break and is taller than the page
# The same colours as in the theme's style sheets.
_ROW_RULE_COLOUR = "D5DAE0"
_SUMMARY_RULE_COLOUR = "8D97A1"
_RESULT_FILL = "EDF1F5"


class WordTableWriter:
    """Writes a table, or one part of a split one. Its measures are multiplied by ``stretch`` to suit Word's font."""

    def __init__(self, runs: RunWriter, part: TablePart, stretch: float) -> None:
        self._runs = runs
        self._styles = runs.styles
        self._part = part
        self._widths = [round(width * stretch * TWIPS_PER_POINT) for width in part.widths]
        self._twips_per_em = part.type_size * stretch * TWIPS_PER_POINT
        self._decimal_padding = runs.styles.ruler.decimal_padding(part.body)

    def table(self, indent: int, title: str, *, has_notes: bool) -> Iterator[PandocNode]:
        """The table from start to end. ``title`` names it to a screen reader."""
        style = self._styles.id_of("Exhibit Table")
        yield raw_block(render_macro("table_start", style=style, widths=self._widths, indent=indent, title=title))
        yield from self._header_rows()
        yield from self._body_rows(has_notes=has_notes)
        yield raw_block("</w:tbl>")

    def _header_rows(self) -> Iterator[PandocNode]:
        for row in self._part.header:
            borders = ""
            if row is self._part.header[-1]:
                borders = _cell_border("bottom", eighths_of_point=6, colour=self._styles.accent)
            yield from self._row(row, borders, is_header=True, keep_with_next=True)

    def _body_rows(self, *, has_notes: bool) -> Iterator[PandocNode]:
        body = self._part.body
        is_ruled = needs_row_rules(body)
        stays_whole = table_stays_whole(self._part)
        for position, row in enumerate(body):
            if position == 0:
                borders = ""
            elif row.kind == "summary" and body[position - 1].kind != "summary":
                borders = _cell_border("top", eighths_of_point=4, colour=_SUMMARY_RULE_COLOUR)
            elif is_ruled:
                borders = _cell_border("top", eighths_of_point=2, colour=_ROW_RULE_COLOUR)
            else:
                borders = ""
            keep_with_next = stays_whole or row_keeps_with_next(body, position)
            if row is body[-1]:
                keep_with_next = has_notes
            yield from self._row(row, borders, is_header=False, keep_with_next=keep_with_next)

    def _row(self, row: tree.TableRow, borders: str, *, is_header: bool, keep_with_next: bool) -> Iterator[PandocNode]:
        row_properties = ""
        if all(len(tree.plain_text(cell.content)) < _LONGEST_UNBROKEN_ROW for cell in row.cells):
            row_properties += "<w:cantSplit/>"
        cell_look = borders
        if row.kind == "result":
            cell_look += empty_tag("shd", val="clear", color="auto", fill=_RESULT_FILL)
        if is_header:
            row_properties += "<w:tblHeader/>"  # repeats it on each page
            cell_look += empty_tag("vAlign", val="bottom")

        yield raw_block(f"<w:tr><w:trPr>{row_properties}</w:trPr>")
        for index, (column, cell) in enumerate(cells_with_columns(row)):
            yield raw_block(f"<w:tc><w:tcPr>{self._cell_size(cell, column)}{cell_look}</w:tcPr>")
            yield self._cell_paragraph(row, index, is_header=is_header, keep_with_next=keep_with_next)
            yield raw_block("</w:tc>")
        yield raw_block("</w:tr>")

    def _cell_size(self, cell: tree.TableCell, column: int) -> str:
        width = sum(self._widths[column : column + cell.span])
        size = empty_tag("tcW", w=width, type="dxa")
        if cell.span > 1:
            size += empty_tag("gridSpan", val=cell.span)
        return size

    def _cell_paragraph(self, row: tree.TableRow, index: int, *, is_header: bool, keep_with_next: bool) -> PandocNode:
        cell = row.cells[index]
        style = "Table Heading" if is_header else _row_style(row)
        layout = ""
        is_spanning = is_header and row is not self._part.header[-1]  # it names groups of columns
        if not is_spanning:
            layout = self._alignment(row, index)
        elif cell.content:
            style = "Table Spanner"
        if self._part.type_size < USUAL_TYPE_SIZE:
            style += " Small"
        return self._styles.paragraph(style, self._runs.run(cell.content), keep_with_next=keep_with_next, layout=layout)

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
