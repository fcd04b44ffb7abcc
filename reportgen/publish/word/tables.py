"""A table's grid as a native Word table. Pandoc's own tables have no exact widths, row rules or cell styles."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from reportgen.document import tree
from reportgen.publish.table_layout import SIZES, TablePart
from reportgen.publish.word.ooxml import TWIPS, macro, tag
from reportgen.publish.word.pandoc import Node, raw_block
from reportgen.publish.word.runs import Runs

_STYLES = {"body": "Table Text", "group": "Table Group", "summary": "Table Total", "result": "Table Total"}
_ALIGNED = {"decimal": "right", "right": "right", "centre": "center"}
_TALLEST_UNBROKEN = 360  # points; a taller table may break, rather than leave much of a page empty
_SEVERAL_LINES = 60  # characters
_LONGEST_UNBROKEN_ROW = 600  # characters; Word cuts off a row that may not break and is taller than the page
_GUTTER = 0.8  # ems more before words that follow figures


@dataclass(frozen=True)
class WordTable:
    runs: Runs
    panel: TablePart
    stretch: float

    @property
    def widths(self) -> list[int]:
        return [round(width * self.stretch * TWIPS) for width in self.panel.widths]

    def nodes(self, indent: int, title: str, *, followed: bool) -> Iterator[Node]:
        """``followed`` keeps the last row with the notes under it."""
        header, body = self.panel.header, self.panel.body
        yield raw_block(macro("table_start", self.runs.styles.id("Exhibit Table"), self.widths, indent, title))
        for row in header:
            borders = self._rule("bottom", 6, self.runs.styles.accent) * (row is header[-1])
            yield from self._row(row, borders, {}, keep=True, heading=True)
        overhangs = self.runs.styles.ruler.overhangs(body)
        ruled = any(_length(cell) > _SEVERAL_LINES for row in body if row.kind != "group" for cell in row.cells)
        for at, row in enumerate(body):
            # A few rows at each end stay with their neighbours, so that no page holds a lone row.
            tied = self.panel.height < _TALLEST_UNBROKEN or at < 2 or at >= len(body) - 3 or row.kind == "group"
            borders = self._rule("top", 2, "D5DAE0") if ruled and at else ""
            if row.kind == "summary" and at and body[at - 1].kind != "summary":
                borders = self._rule("top", 4, "8D97A1")
            yield from self._row(row, borders, overhangs, keep=followed if row is body[-1] else tied)
        yield raw_block("</w:tbl>")

    def _row(
        self, row: tree.TableRow, borders: str, overhangs: Mapping[int, float], *, keep: bool, heading: bool = False
    ) -> Iterator[Node]:
        whole = all(_length(cell) < _LONGEST_UNBROKEN_ROW for cell in row.cells)
        yield raw_block(f"<w:tr><w:trPr>{'<w:cantSplit/>' * whole}{'<w:tblHeader/>' * heading}</w:trPr>")
        style, small = "Table Heading" if heading else _STYLES[row.kind], " Small" * (self.panel.size < SIZES[0])
        spanning = heading and row is not self.panel.header[-1]
        shading = tag("shd", val="clear", color="auto", fill="EDF1F5") * (row.kind == "result")
        widths, column = self.widths, 0
        for at, cell in enumerate(row.cells):
            size = tag("tcW", w=sum(widths[column : column + cell.span]), type="dxa")
            size += tag("gridSpan", val=cell.span) * (cell.span > 1)
            look = borders + shading + tag("vAlign", val="bottom") * heading
            after_figures = at > 0 and row.cells[at - 1].align == "decimal"
            layout = "" if spanning else self._layout(cell, overhangs, after_figures=after_figures)
            yield raw_block(f"<w:tc><w:tcPr>{size}{look}</w:tcPr>")
            name = "Table Spanner" if spanning and cell.content else style
            yield self.runs.styles.paragraph(name + small, self.runs.run(cell.content), keep=keep, layout=layout)
            yield raw_block("</w:tc>")
            column += cell.span
        yield raw_block("</w:tr>")

    def _layout(self, cell: tree.TableCell, overhangs: Mapping[int, float], *, after_figures: bool) -> str:
        """Indents line up the decimal points: a decimal tab would look for the reader's separator, not the author's."""
        em = self.panel.size * self.stretch * TWIPS
        if cell.align == "left":
            return tag("ind", left=round(_GUTTER * em)) * after_figures
        overhang = round(overhangs.get(id(cell), 0) * em)
        return tag("ind", right=overhang) * (overhang > 0) + tag("jc", val=_ALIGNED[cell.align])

    def _rule(self, side: str, eighths: int, colour: str) -> str:
        return f"<w:tcBorders>{tag(side, val='single', sz=eighths, space=0, color=colour)}</w:tcBorders>"


def _length(cell: tree.TableCell) -> int:
    return len(tree.plain(cell.content))
