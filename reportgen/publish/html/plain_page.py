"""What the index page and the response form share. They are made in code, and not from a template."""

from __future__ import annotations

from collections.abc import Sequence

from reportgen.document.tree import FigureBlock, Heading, TableBlock, TableCell, TableRow, Text
from reportgen.publish.html.screen import ScreenWriter


class PlainScreenWriter(ScreenWriter):
    """Writes a page whose tables hold no data to download."""

    def exhibit_links(self, exhibit: TableBlock | FigureBlock) -> str:
        return ""


def unnumbered_heading(title: str, name: str) -> Heading:
    return Heading(1, [Text(title)], "unnumbered", id=f"sec-{name}")


def text_cell(text: str) -> TableCell:
    return TableCell([Text(text)])


def plain_table(headings: Sequence[str], rows: Sequence[list[TableCell]], stub: int = 1) -> TableBlock:
    """A table with one row of headings, and no caption."""
    header = TableRow([text_cell(heading) for heading in headings])
    return TableBlock([header], [TableRow(cells) for cells in rows], stub)
