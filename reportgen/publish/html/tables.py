"""The rows of a table as HTML, which are the same on the screen and in print."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Literal, assert_never

from reportgen.document.tree import PlacedCell, TableCell, TableRow, cell_text, place_cells
from reportgen.publish.html.attributes import class_attribute
from reportgen.publish.keep_together import RowRule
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
        write_cell: Callable[[TableCell], str],
        rules: Sequence[RowRule],
    ) -> None:
        self._rules = rules
        """Where a page may not break, for each row of the body. The screen has none."""
        self._header = header
        self._body = body
        self._stub = stub
        self._decimal_padding = ruler.decimal_padding(body)
        self._write_cell = write_cell

    def rows(self) -> str:
        header = ""
        if self._header:
            header_rows = map(self._header_row, range(len(self._header)), place_cells(self._header))
            header = f"<thead>{''.join(header_rows)}</thead>"
        body = "".join(map(self._body_row, range(len(self._body)), place_cells(self._body)))
        classes = []
        if needs_row_rules(self._body):
            classes.append("ruled")
        if not self._header:
            classes.append("headless")
        return f"{header}<tbody{class_attribute(classes)}>{body}</tbody>"

    def _header_row(self, position: int, placed_cells: list[PlacedCell]) -> str:
        cells = []
        for placed in placed_cells:
            is_spanning = position + placed.row_span < len(self._header)  # it names a group of columns
            classes = []
            if is_spanning and placed.cell.as_one_run():
                classes.append("spanning")
            classes += _alignment_classes(placed.cell)
            if not is_spanning:
                classes += _word_classes(self._header[position], placed.index)
            if not is_spanning and placed.row_span > 1:
                classes.append("tall-heading")
            cells.append(self._cell(placed, classes, scope="col"))
        return f"<tr>{''.join(cells)}</tr>"

    def _body_row(self, position: int, placed_cells: list[PlacedCell]) -> str:
        row = self._body[position]
        cells = []
        for placed in placed_cells:
            cells.append(
                self._cell(
                    placed,
                    classes=_alignment_classes(placed.cell) + _word_classes(row, placed.index),
                    scope="row" if placed.index < self._stub else None,
                    padding=self._decimal_padding.get(id(placed.cell), 0),
                )
            )
        classes = _row_classes(row)
        if self._rules and self._rules[position].keeps_with_next:
            classes.append("tied")
        if self._rules and not self._rules[position].stays_whole:
            classes.append("breakable")
        return f"<tr{class_attribute(classes)}>{''.join(cells)}</tr>"

    def _cell(
        self, placed: PlacedCell, classes: list[str], scope: Literal["col", "row"] | None, padding: float = 0
    ) -> str:
        """A cell with a ``scope`` is the heading of its column or row, unless it is empty."""
        cell = placed.cell
        tag = "td"
        attributes = ""
        if scope and (cell.content or cell.blocks):
            tag = "th"
            attributes = f' scope="{scope}"'
        attributes += class_attribute(classes)
        if cell.span > 1:
            attributes += f' colspan="{cell.span}"'
        if placed.row_span > 1:
            attributes += f' rowspan="{placed.row_span}"'
        if padding > _NEGLIGIBLE_PADDING:
            attributes += f' style="padding-right:{padding + _CELL_PADDING:.2f}em"'
        return f"<{tag}{attributes}>{self._write_cell(cell)}</{tag}>"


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
    if len(cell_text(cell)) > _LONG_CELL:
        classes.append("long")
    if index > 0 and row.cells[index - 1].align == "decimal":
        classes.append("after-figures")
    return classes
