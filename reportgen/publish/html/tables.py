"""The rows of a table as HTML, which are the same on the screen and in print."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Literal, assert_never

from reportgen.document.tree import Inline, TableCell, TableRow, plain_text
from reportgen.publish.html.attributes import class_attribute
from reportgen.publish.keep_together import row_keeps_with_next
from reportgen.publish.table_layout import Ruler, needs_row_rules

_LONG_CELL = 20  # characters
_CELL_PADDING = 0.5  # ems on each side, as in common.css
_NEGLIGIBLE_PADDING = 0.005  # ems, which would be rounded away


class HtmlTableWriter:
    """Writes one table's ``thead`` and ``tbody``. The first ``stub`` cells of each row are that row's headings."""

    def __init__(
        self,
        header: Sequence[TableRow],
        body: Sequence[TableRow],
        stub: int,
        ruler: Ruler,
        write_run: Callable[[Sequence[Inline]], str],
    ) -> None:
        self._header = header
        self._body = body
        self._stub = stub
        self._decimal_padding = ruler.decimal_padding(body)
        self._write_run = write_run

    def rows(self) -> str:
        header = "".join(map(self._header_row, self._header))
        body = "".join(map(self._body_row, range(len(self._body))))
        body_tag = '<tbody class="ruled">' if needs_row_rules(self._body) else "<tbody>"
        return f"<thead>{header}</thead>{body_tag}{body}</tbody>"

    def _header_row(self, row: TableRow) -> str:
        is_spanning = row is not self._header[-1]  # each row above the last names groups of columns
        cells = []
        for index, cell in enumerate(row.cells):
            classes = []
            if is_spanning and cell.content:
                classes.append("spanning")
            classes += _alignment_classes(cell)
            if not is_spanning:
                classes += _word_classes(row, index)
            cells.append(self._cell(cell, classes, scope="col"))
        return f"<tr>{''.join(cells)}</tr>"

    def _body_row(self, position: int) -> str:
        row = self._body[position]
        cells = []
        for index, cell in enumerate(row.cells):
            cells.append(
                self._cell(
                    cell,
                    classes=_alignment_classes(cell) + _word_classes(row, index),
                    scope="row" if index < self._stub else None,
                    padding=self._decimal_padding.get(id(cell), 0),
                )
            )
        classes = _row_classes(row)
        if row_keeps_with_next(self._body, position) or self._body[position + 1].kind == "summary":
            classes.append("tied")
        return f"<tr{class_attribute(classes)}>{''.join(cells)}</tr>"

    def _cell(
        self, cell: TableCell, classes: list[str], scope: Literal["col", "row"] | None, padding: float = 0
    ) -> str:
        """A cell with a ``scope`` is the heading of its column or row, unless it is empty."""
        tag = "td"
        attributes = ""
        if scope and cell.content:
            tag = "th"
            attributes = f' scope="{scope}"'
        attributes += class_attribute(classes)
        if cell.span > 1:
            attributes += f' colspan="{cell.span}"'
        if padding > _NEGLIGIBLE_PADDING:
            attributes += f' style="padding-right:{padding + _CELL_PADDING:.2f}em"'
        return f"<{tag}{attributes}>{self._write_run(cell.content)}</{tag}>"


def _row_classes(row: TableRow) -> list[str]:
    match row.kind:
        case "body":
            return []
        case "group" | "summary" | "result":
            return [row.kind]
        case _:
            assert_never(row.kind)


def _alignment_classes(cell: TableCell) -> list[str]:
    match cell.align:
        case "left":
            return []
        case "decimal" | "right" | "centre":
            return [cell.align]
        case _:
            assert_never(cell.align)


def _word_classes(row: TableRow, index: int) -> list[str]:
    """The classes that give a cell of words more room: when it is long, and when it follows a figure."""
    cell = row.cells[index]
    if cell.align != "left":
        return []
    classes = []
    if len(plain_text(cell.content)) > _LONG_CELL:
        classes.append("long")
    if index > 0 and row.cells[index - 1].align == "decimal":
        classes.append("after-figures")
    return classes
