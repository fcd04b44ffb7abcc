"""Measures a table: where its decimal points line up, how wide its columns are, and where to split one too wide."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from reportgen.document.tree import (
    Inline,
    LineBreak,
    NoteMark,
    Redaction,
    Styled,
    TableBlock,
    TableCell,
    TableRow,
    plain,
)
from reportgen.publish.fonts import Metrics

SIZES = (9.25, 8.25)
"""Type sizes in points, the smaller for a table that would not fit otherwise."""
_PADDING = 1.1  # ems, both sides of a cell together
_COMFORTABLE_TEXT = 9.0  # ems below which a column of words wraps too often to read
_LONGEST_WORD = 16.0  # ems beyond which a word, such as an address, may be broken
_GUTTER = 0.8  # ems more before words that follow figures
_MARK_WIDTH = 0.5


@dataclass(frozen=True)
class TablePart:
    """A table, or one of the parts that a wide table is split into."""

    header: list[TableRow]
    body: list[TableRow]
    widths: list[float]
    size: float
    height: float
    """An estimate, in points."""


@dataclass(frozen=True)
class _Column:
    least: float
    """In ems, as is ``natural``, the width at which nothing wraps."""
    natural: float
    figures: bool


@dataclass(frozen=True)
class Ruler:
    regular: Metrics
    bold: Metrics
    decimal_point: str = "."

    def overhangs(self, body: Sequence[TableRow]) -> dict[int, float]:
        """The ems after each figure, by its cell's ``id``, that bring its column's decimal points into line."""
        tails: dict[int, list[tuple[TableCell, float]]] = {}
        for row in body:
            for index, cell in _indexed(row):
                if cell.align == "decimal" and (tail := self._tail(cell.content)) is not None:
                    tails.setdefault(index, []).append((cell, tail))
        longest = {index: max(tail for _, tail in cells) for index, cells in tails.items()}
        return {id(cell): longest[index] - tail for index, cells in tails.items() for cell, tail in cells}

    def panels(self, table: TableBlock, text_width: float, full_width: float) -> list[TablePart]:
        """The table at the text's width if it fits; else out into the margin; else smaller; else split by columns."""
        columns = self._columns(table)
        fits = [(text_width, SIZES[0]), (full_width, SIZES[0]), (full_width, SIZES[1])]
        # One that would fit, but with every cell wrapped many times, goes straight to the roomier settings.
        wrapping = sum(column.natural for column in columns) * SIZES[0] / text_width if len(columns) > 3 else 0
        for width, size in fits[(wrapping > 1.5) + (wrapping > 3) :]:
            if sum(column.least for column in columns) * size <= width:
                return [self._panel(table, columns, range(len(columns)), width, size)]
        room = full_width / SIZES[1]
        stub = list(range(table.stub))
        # However long its words, the stub leaves room for figures beside it.
        share = min(1.0, 0.45 * room / sum(columns[index].least for index in stub))
        columns = [
            replace(c, least=c.least * share if i in stub else min(c.least, room / 2)) for i, c in enumerate(columns)
        ]
        groups = _groups([column.least for column in columns], table.stub, room)
        return [self._panel(table, columns, [*stub, *group], full_width, SIZES[1]) for group in groups]

    def _tail(self, content: list[Inline]) -> float | None:
        """The width from a figure's decimal point to its end."""
        current = [part for part in content if not (isinstance(part, Styled) and part.style == "deleted")]
        whole = re.match(rf"\D*\d(?:[^{re.escape(self.decimal_point)}\d]?\d)*", text := plain(current))
        if not whole or len(text) - whole.end() > 12 or any(isinstance(part, Redaction) for part in content):
            return None
        return self.regular.width(text[whole.end() :]) + _MARK_WIDTH * sum(isinstance(p, NoteMark) for p in content)

    def _columns(self, table: TableBlock) -> list[_Column]:
        count = sum(cell.span for cell in table.header[-1].cells)
        least, natural, figures = [1.0] * count, [1.0] * count, [False] * count
        overhangs = self.overhangs(table.body)
        for heading, row in (*((True, row) for row in table.header), *((False, row) for row in table.body)):
            font = self.bold if heading or row.kind != "body" else self.regular
            for index, cell in _indexed(row) if row.kind != "group" else ():
                text = plain(cell.content)
                marks = sum(isinstance(part, NoteMark) for part in cell.content)
                whole = max(map(font.width, _lines(cell))) + overhangs.get(id(cell), 0) + _MARK_WIDTH * marks
                if cell.align == "decimal" and not heading:
                    figures[index], needed = True, whole
                else:
                    word = min(max(map(font.width, text.split(" "))), _LONGEST_WORD)
                    comfortable = _LONGEST_WORD if len(_lines(cell)) > 1 else _COMFORTABLE_TEXT
                    needed = max(word, whole / 3 if heading else min(whole, comfortable))
                for spanned in range(index, index + cell.span):
                    least[spanned] = max(least[spanned], needed / cell.span)
                    natural[spanned] = max(natural[spanned], whole / cell.span)
        pads = [_PADDING + _GUTTER * (at > 0 and figures[at - 1] and not figures[at]) for at in range(count)]
        return [_Column(least[at] + pads[at], natural[at] + pads[at], figures[at]) for at in range(count)]

    def _panel(
        self, table: TableBlock, columns: list[_Column], kept: Sequence[int], width: float, size: float
    ) -> TablePart:
        ems = _shared_out([columns[index] for index in kept], width / size)
        header, body = ([_cut(row, kept) for row in rows] for rows in (table.header, table.body))
        lines = [
            max(
                self.regular.width(plain(cell.content)) // max(sum(ems[at : at + cell.span]) - _PADDING, 1) + 1
                for at, cell in _indexed(row)
            )
            for row in (*header, *body[:60])
        ]
        return TablePart(header, body, [em * size for em in ems], size, size * (1.25 * sum(lines) + 0.6 * len(lines)))


def _lines(cell: TableCell) -> list[str]:
    return "".join("\n" if isinstance(part, LineBreak) else plain([part]) for part in cell.content).split("\n")


def _indexed(row: TableRow) -> Iterator[tuple[int, TableCell]]:
    index = 0
    for cell in row.cells:
        yield index, cell
        index += cell.span


def _cut(row: TableRow, kept: Sequence[int]) -> TableRow:
    spans = [(cell, sum(index in kept for index in range(start, start + cell.span))) for start, cell in _indexed(row)]
    return TableRow([cell if span == cell.span else replace(cell, span=span) for cell, span in spans if span], row.kind)


def _shared_out(columns: Sequence[_Column], room: float) -> list[float]:
    """Widths that fill the room: first to stop words wrapping, then to even out the columns of figures."""
    widths = [column.least for column in columns]
    for _ in range(len(columns)):
        wants = [max(c.natural - w, 0) for c, w in zip(columns, widths, strict=True)]
        weights = [
            (want > 0.01) * c.natural * (0.3 if c.figures else 1) for c, want in zip(columns, wants, strict=True)
        ]
        spare = room - sum(widths)
        if spare <= 0.01 or not any(weights):
            break
        widths = [
            w + min(want, spare * weight / sum(weights)) for w, want, weight in zip(widths, wants, weights, strict=True)
        ]
    air = min(_GUTTER, max(room - sum(widths), 0) / len(columns))
    widths = [width + air * (not column.figures) for width, column in zip(widths, columns, strict=True)]
    takers = [index for index, column in enumerate(columns) if column.figures] or list(range(len(columns)))
    spare = room - sum(widths)
    for count in range(len(takers), 0, -1):
        narrowest = sorted(takers, key=widths.__getitem__)[:count]
        level = (spare + sum(widths[index] for index in narrowest)) / count
        if level >= widths[narrowest[-1]]:
            return [level if index in narrowest else width for index, width in enumerate(widths)]
    return widths


def _groups(widths: Sequence[float], stub: int, room: float) -> list[list[int]]:
    """The columns after the stub in the fewest parts that fit, and of as even a size as they can be."""
    room -= sum(widths[:stub])

    def packed(most: int) -> list[list[int]]:
        groups: list[list[int]] = [[]]
        for index in range(stub, len(widths)):
            if groups[-1] and (len(groups[-1]) == most or sum(widths[i] for i in (*groups[-1], index)) > room):
                groups.append([])
            groups[-1].append(index)
        return groups

    fewest = packed(len(widths))
    even = packed(-(-(len(widths) - stub) // len(fewest)))
    return even if len(even) == len(fewest) else fewest
