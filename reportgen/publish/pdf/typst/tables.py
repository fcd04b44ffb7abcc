"""Describes one part of a table for the theme's ``exhibits.typ``, and says which of its cells are headings."""

from __future__ import annotations

from collections.abc import Callable

from reportgen.document.tree import PlacedCell, TableCell, TableRow, place_cells
from reportgen.publish.keep_together import row_rules
from reportgen.publish.pdf.typst.maths import Node
from reportgen.publish.table_layout import GUTTER, Ruler, TablePart, needs_row_rules

CellWriter = Callable[[TableCell, float, bool], Node]
"""Describes what a cell holds, given its room in ems and whether it is repeated on each page."""
TableScopes = list[list[str]]
"""For each cell that starts in each row: ``Column`` or ``Row`` if it is a heading, and else nothing."""

_CELL_PADDING = 0.5  # ems on each side
_TALLEST_TIE = 300  # points; rows that are taller together than this may be parted


class TableWriter:
    """Describes a table whose first ``stub`` cells in each row are that row's headings."""

    def __init__(self, part: TablePart, stub: int, ruler: Ruler, write_cell: CellWriter, *, may_break: bool) -> None:
        self._part = part
        self._stub = stub
        self._ruler = ruler
        self._write_cell = write_cell
        self._may_break = may_break
        self._decimal_padding = ruler.decimal_padding(part.body)
        self._header = place_cells(part.header)
        self._body = place_cells(part.body)
        self._rules = row_rules(part)
        self._is_ruled = needs_row_rules(part.body)

    def table(self) -> Node:
        header = [self._header_row(position) for position in range(len(self._header))]
        body = [self._body_row(position) for position in range(len(self._body))]
        has_ties = self._may_break and bool(body)
        if has_ties:
            self._tie_rows(header, body)
        return {
            "widths": [round(width, 2) for width in self._part.widths],
            "type_size": self._part.type_size,
            "header": header,
            "body": body,
            "has_ties": has_ties,
        }

    def scopes(self) -> TableScopes:
        header = [[_scope(placed, "Column") for placed in row] for row in self._header]
        body = [[_scope(placed, "Row") if placed.index < self._stub else "" for placed in row] for row in self._body]
        return header + body

    def _header_row(self, position: int) -> Node:
        cells = []
        for placed in self._header[position]:
            cell = self._cell(placed, self._part.header[position], is_repeated=self._may_break)
            if position + placed.row_span < len(self._header) and placed.cell.as_one_run():
                cell.update(spanning=True, align="centre")  # it names a group of columns
                cell.pop("padding", None)
            cells.append(cell)
        return {"kind": "header", "cells": cells, "rule": None, "breakable": False, "ties": 0}

    def _body_row(self, position: int) -> Node:
        row = self._part.body[position]
        return {
            "kind": row.kind,
            "cells": [self._cell(placed, row, is_repeated=False) for placed in self._body[position]],
            "rule": self._rule_above(position),
            "breakable": self._may_break and self._is_tall(position),
            "ties": 0,
        }

    def _is_tall(self, position: int) -> bool:
        """Whether a row, with those that its cells reach down into, might not fit on a page."""
        reach = max((placed.row_span for placed in self._body[position]), default=1)
        rows = slice(position, position + reach)
        return (
            not all(rule.stays_whole for rule in self._rules[rows]) or sum(self._part.row_heights[rows]) > _TALLEST_TIE
        )

    def _rule_above(self, position: int) -> str | None:
        body = self._part.body
        if position == 0:
            return None if self._header else "heavy"
        if body[position].kind == "summary" and body[position - 1].kind != "summary":
            return "light"
        return "faint" if self._is_ruled else None

    def _cell(self, placed: PlacedCell, row: TableRow, *, is_repeated: bool) -> Node:
        cell = placed.cell
        before = _CELL_PADDING
        if cell.align == "left" and placed.index > 0 and row.cells[placed.index - 1].align == "decimal":
            before += GUTTER
        after = _CELL_PADDING + self._decimal_padding.get(id(cell), 0)
        width = sum(self._part.widths[placed.column : placed.column + cell.span]) / self._part.type_size

        node = self._write_cell(cell, max(width - before - after, 1), is_repeated)
        node["align"] = cell.align
        if cell.span > 1:
            node["span"] = cell.span
        if placed.row_span > 1:
            node["rows"] = placed.row_span
        if (before, after) != (_CELL_PADDING, _CELL_PADDING):
            node["padding"] = (before, round(after, 3))
        return node

    def _tie_rows(self, header: list[Node], body: list[Node]) -> None:
        """Tell the first of each group of rows that must share a page how many they are.

        In ten plain rows, the first three are one group and the last three another, so ``ties`` runs
        3, 0, 0, 1, 1, 1, 1, 4, 0, 0. The last counts one more: the row in which the theme saves room for the notes.
        """
        for row in header:
            row.update(ties=1, tie_breaks=False)
        first = 0
        for position, row in enumerate(body):
            is_tied = position > 0 and self._rules[position - 1].keeps_with_next
            may_join = not row["breakable"] and not body[first]["breakable"]
            if not (is_tied and may_join):
                first = position
            body[first]["ties"] += 1
            body[first]["tie_breaks"] = row["breakable"]
        body[first]["ties"] += 1


def _scope(placed: PlacedCell, scope: str) -> str:
    """An empty cell is the heading of nothing."""
    return scope if placed.cell.content or placed.cell.blocks else ""
