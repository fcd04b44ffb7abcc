"""Where everything stands on a sheet, and how wide its columns are."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from reportgen.publish.workbook.cells import CellRange
from reportgen.publish.workbook.formats import shown
from reportgen.publish.workbook.sheets import Item, Sheet, SheetLink, SheetTable, StyledText
from reportgen.publish.workbook.terms import Address, Term

_NARROWEST, _WIDEST, _MARGIN = 9, 52, 2
_NOTE_WIDTHS = 80, 130


class Anchor(NamedTuple):
    """Where a strip starts."""

    tab: str
    row: int
    column: int


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    marks: str
    tabs: Mapping[Sheet, str]

    @cached_property
    def widths(self) -> list[int]:
        widths: dict[int, int] = {}
        for block in self.sheet.blocks:
            wanted = [(column, _heading_width(text, 2) + 1) for column, text in enumerate(block.header)]
            wanted += [(column, min(_heading_width(text, 3), 32)) for column, text in enumerate(block.above)]
            for _, column, item, _ in block.items():
                span = len(item) if isinstance(item, CellRange) and item.across else 1
                wanted += zip(range(column, column + span), [self._width(item, block)] * span, strict=True)
            for column, width in wanted:
                widths[column] = max(widths.get(column, _NARROWEST), min(width + _MARGIN, _WIDEST))
        return [widths[column] for column in sorted(widths)]

    @cached_property
    def notes(self) -> list[str]:
        """A line a cell: a note cannot wrap across columns unless they are merged."""
        width = int(np.clip(sum(self.widths), *_NOTE_WIDTHS))
        return [line for note in self.sheet.notes for line in textwrap.wrap(note, width)]

    @cached_property
    def header_rows(self) -> list[int]:
        rows, row = [], 1 + bool(self.marks) + len(self.notes)
        for block in self.sheet.blocks:
            rows.append(row := row + bool(block.heading) + any(block.above))
            row += 1 + block.height + (not all(other.heading for other in self.sheet.blocks))
        return rows

    def heights(self) -> dict[int, int]:
        """The lines that each row of wrapped text needs. Not every spreadsheet program works them out."""
        lines: dict[int, int] = {}
        for row, column, text in self._texts():
            if len(text) > (room := self.widths[column] - _MARGIN) or "\n" in text:
                needed = sum(len(textwrap.wrap(part, room)) or 1 for part in text.split("\n"))
                lines[row] = max(lines.get(row, 1), needed)
        return lines

    def _texts(self) -> Iterator[tuple[int, int, str]]:
        for block, header in zip(self.sheet.blocks, self.header_rows, strict=True):
            yield from ((header - 1, column, text) for column, text in enumerate(block.above))
            yield from ((header, column, text) for column, text in enumerate(block.header))
            for row, column, item, _ in block.items():
                if isinstance(item, str):
                    yield header + 1 + row, column, item
                elif isinstance(item, CellRange) and item.quantity.unit.kind == "text" and not item.across:
                    texts = item.quantity.data.ravel().tolist()
                    yield from ((at, column, text) for at, text in enumerate(texts, header + 1 + row))

    def anchors(self) -> dict[CellRange, Anchor]:
        return {
            item: Anchor(self.tabs[self.sheet], header + 1 + row, column)
            for block, header in zip(self.sheet.blocks, self.header_rows, strict=True)
            for row, column, item, _ in block.items()
            if isinstance(item, CellRange)
        }

    def _width(self, item: Item, block: SheetTable) -> int:
        if not isinstance(item, CellRange):
            return len(
                self.tabs[item.sheet]
                if isinstance(item, SheetLink)
                else item.text
                if isinstance(item, StyledText)
                else item
            )
        quantity = shown(item.quantity)
        if quantity.unit.kind == "text":
            return max(map(len, quantity.data.ravel().tolist()), default=0)
        if not quantity.unit.numeric:
            return 11
        largest = np.abs(quantity.data[np.isfinite(quantity.data)]).max(initial=0) * 10**quantity.unit.scale
        symbol = min(len(quantity.unit.symbol), 9) if block.units_in_cells else 1
        return len(f"-{largest:,.{max(quantity.decimals or 0, 2)}f}") + symbol + 1


def formula_text(term: Term, host: CellRange, anchors: Mapping[CellRange, Anchor]) -> str:
    """Addresses are absolute where a user who copies the formula along its row or column would need them to be."""
    pieces = [piece if isinstance(piece, str) else _address(piece, host, anchors) for piece in term.pieces]
    return "=" + "".join(pieces)


def full_address(strip: CellRange, anchors: Mapping[CellRange, Anchor]) -> str:
    tab, row, column = anchors[strip]
    return f"'{tab}'!{xl_rowcol_to_cell(row, column, True, True)}"


def position_of(strip: CellRange, anchor: Anchor, position: int) -> tuple[int, int]:
    return (anchor.row, anchor.column + position) if strip.across else (anchor.row + position, anchor.column)


def _address(address: Address, host: CellRange, anchors: Mapping[CellRange, Anchor]) -> str:
    strip, position = address
    anchor, is_column = anchors[strip], strip.quantity.data.ndim > 0
    positions: Sequence[int] = (
        (position or 0,) if position is not None or not is_column else (0, max(len(strip) - 1, 0))
    )
    fixed = position is None or (not is_column and (host.quantity.data.ndim > 0 or strip.shared))
    cells = ":".join([xl_rowcol_to_cell(*position_of(strip, anchor, at), fixed, fixed) for at in positions])
    return cells if anchor.tab == anchors[host].tab else f"'{anchor.tab}'!{cells}"


def _heading_width(text: str, lines: int) -> int:
    """Wide enough for its longest word, and to fit on a few lines."""
    return max([*map(len, text.split()), len(text) if len(text) <= 14 else len(text) // lines + 3])
