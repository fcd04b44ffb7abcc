"""Measures a table: where its decimal points line up, how wide its columns are, and where to split one too wide.

Widths are in ems, so that they hold at either size of type, except where a name or a docstring says points.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from string import digits
from typing import NamedTuple

from reportgen.document import tree
from reportgen.document.tree import Inline, TableBlock, TableCell, TableRow, cell_text, cells_with_columns, plain_text
from reportgen.notation import Notation
from reportgen.publish.font_files import FontMetrics, read_metrics
from reportgen.style import Typeface

USUAL_TYPE_SIZE = 9.25  # points
SMALL_TYPE_SIZE = 8.25  # points, for a table that would not fit otherwise
GUTTER = 0.8  # ems more before words that follow figures
CELL_LIST_INDENT = 2.0  # ems, for the markers of a list in a cell

_CELL_PADDING = 1.1  # both sides of a cell together
_NOTE_MARK_WIDTH = 0.5
_COMFORTABLE_TEXT = 9.0  # below this, a column of words wraps too often to read
_LONGEST_WORD = 16.0  # beyond this, a word such as an address may be broken
_NEGLIGIBLE_WIDTH = 0.01

_MOST_HEADING_LINES = 3
_LONGEST_TAIL = 12  # characters after a figure's whole part, beyond which the cell is a phrase and not a figure
_UNIT_SIGN = re.compile(r"%|[^\W\d]")
_SEVERAL_LINES = 60  # characters in a cell
_FEW_COLUMNS = 3  # so few can hold long passages at the text's width
_CROWDED = 1.5  # a table's unwrapped width over the text's
_VERY_CROWDED = 3
_LARGEST_STUB_SHARE = 0.45  # of the width of a split table
_FIGURES_CLAIM = 0.3  # on spare room, against that of a column of words: only its heading can wrap

_LINE_HEIGHT = 1.25  # ems, as in the theme
_ROW_PADDING = 0.6


@dataclass(frozen=True)
class TablePart:
    """A table ready to set, or one of the parts that a wide table is split into. Its measures are in points."""

    header: list[TableRow]
    body: list[TableRow]
    widths: list[float]
    type_size: float
    height: float
    """An estimate, with the header."""
    row_heights: list[float]
    """An estimate for each row of the body."""
    landscape: bool


@dataclass(frozen=True)
class _ColumnMeasure:
    """The widths between which a column can be set, with its padding."""

    least: float
    """The width below which it would be hard to read."""
    natural: float
    """The width at which nothing wraps."""
    has_figures: bool


class _FigureTail(NamedTuple):
    """What follows the whole part of a figure: in 1.85%, the decimals ``.85`` and then ``%``."""

    cell: TableCell
    decimals: str
    after: str


class _TableFit(NamedTuple):
    """A width and a size of type at which a table might be set, in points."""

    width: float
    type_size: float


@dataclass(frozen=True)
class Ruler:
    """Measures tables in one typeface."""

    regular: FontMetrics
    bold: FontMetrics
    decimal_point: str = "."

    @classmethod
    def for_typeface(cls, typeface: Typeface, notation: Notation) -> Ruler:
        decimal_point = notation.number(0.5)[1]
        return cls(read_metrics(typeface.regular), read_metrics(typeface.bold), decimal_point)

    def decimal_padding(self, body: Sequence[TableRow]) -> dict[int, float]:
        """The space to leave after each figure, by its cell's ``id``, so that its column's decimal points line up.

        In a column of 1.5 and 12.255, the first is padded by the width of two digits and the second by nothing.
        Unlike measures, such as 55%, 1.85% and 0.075, line up on their last digits, and their units stand clear.
        """
        columns: dict[int, list[_FigureTail]] = {}
        for row in body:
            for column, cell in cells_with_columns(row):
                if cell.align == "decimal" and (tail := self._figure_tail(cell)):
                    columns.setdefault(column, []).append(tail)
        padding = {}
        for tails in columns.values():
            on_last_digit = _are_unlike_measures(tails)
            widths = {}
            for cell, decimals, after in tails:
                text = after if on_last_digit else decimals + after
                widths[id(cell)] = self.regular.width(text) + _note_marks_width(cell.content)
            longest = max(widths.values())
            padding.update({cell_id: longest - width for cell_id, width in widths.items()})
        return padding

    def lay_out(self, table: TableBlock, text_width: float, full_width: float) -> list[TablePart]:
        """Set a table at the text's width if it fits; else out into the margin; else in small type; else in parts.

        Both widths are in points. With 425 for the text and 465 with the margin, those three fits have room for 45.9,
        50.3 and 56.4 ems. Take a column of names that needs 10 ems, and columns of figures that need 5 each:

            columns of figures    ems needed    set
            7                     45            at the text's width
            8                     50            out into the margin
            9                     55            out into the margin, in small type
            10                    60            so too, in two parts, each with the names and five columns
        """
        columns = self._measure_columns(table)
        least_width = sum(column.least for column in columns)
        for fit in _fits_to_try(columns, text_width, full_width):
            if least_width * fit.type_size <= fit.width:
                return [self._part(table, columns, range(len(columns)), fit)]

        fit = _TableFit(full_width, SMALL_TYPE_SIZE)
        room = fit.width / fit.type_size
        columns = _narrow_for_splitting(columns, table.stub, room)
        groups = _split_columns([column.least for column in columns], table.stub, room)
        return [self._part(table, columns, [*range(table.stub), *group], fit) for group in groups]

    def _figure_tail(self, cell: TableCell) -> _FigureTail | None:
        """What follows the whole part of a cell's figure, or ``None`` if it holds no figure."""
        content = cell.content
        current = [inline for inline in content if not _is_deleted(inline)]
        text = plain_text(current)
        # Any sign or currency, then digits that may be grouped by anything but the decimal point: "£1,250".
        whole_part = re.match(rf"\D*\d(?:[^{re.escape(self.decimal_point)}\d]?\d)*", text)
        if not whole_part:
            return None
        tail = text[whole_part.end() :]
        is_redacted = any(isinstance(inline, tree.Redaction) for inline in content)
        if is_redacted or len(tail) > _LONGEST_TAIL:
            return None
        after = tail.removeprefix(self.decimal_point).lstrip(digits)
        return _FigureTail(cell, tail.removesuffix(after), after)

    def _measure_columns(self, table: TableBlock) -> list[_ColumnMeasure]:
        count = table.column_count
        least = [1.0] * count
        natural = [1.0] * count
        has_figures = [False] * count
        decimal_padding = self.decimal_padding(table.body)

        for position, row in enumerate([*table.header, *table.body]):
            if row.kind == "group":  # its heading runs across the table, and widens no column
                continue
            is_header = position < len(table.header)
            font = self.bold if is_header or row.kind != "body" else self.regular
            for start, cell in cells_with_columns(row):
                lines = _lines_of(cell)
                longest_line = max(map(font.width, lines))
                unwrapped = longest_line + decimal_padding.get(id(cell), 0) + _note_marks_width(cell.content)
                if cell.align in ("decimal", "right") and not is_header:
                    has_figures[start] = True
                if cell.align == "decimal" and not is_header:
                    needed = unwrapped
                else:
                    needed = _least_width_of_words(cell, font, unwrapped, len(lines), is_header=is_header)
                if cell.blocks:
                    unwrapped += CELL_LIST_INDENT
                for column in range(start, start + cell.span):
                    least[column] = max(least[column], needed / cell.span)
                    natural[column] = max(natural[column], unwrapped / cell.span)

        measures = []
        for column in range(count):
            padding = _CELL_PADDING
            if column > 0 and has_figures[column - 1] and not has_figures[column]:
                padding += GUTTER
            measures.append(_ColumnMeasure(least[column] + padding, natural[column] + padding, has_figures[column]))
        return measures

    def _part(self, table: TableBlock, columns: list[_ColumnMeasure], kept: Sequence[int], fit: _TableFit) -> TablePart:
        """Set the ``kept`` columns of a table so that they fill a width."""
        widths = _choose_widths([columns[column] for column in kept], fit.width / fit.type_size)
        header = [_keep_columns(row, kept) for row in table.header]
        body = [_keep_columns(row, kept) for row in table.body]
        heights = [
            fit.type_size * (_LINE_HEIGHT * self._count_lines(row, widths) + _ROW_PADDING) for row in (*header, *body)
        ]
        return TablePart(
            header=header,
            body=body,
            widths=[width * fit.type_size for width in widths],
            type_size=fit.type_size,
            height=sum(heights),
            row_heights=heights[len(header) :],
            landscape=table.landscape,
        )

    def _count_lines(self, row: TableRow, widths: Sequence[float]) -> float:
        """Estimate how many lines the fullest cell of a row wraps to."""
        counts = []
        for start, cell in cells_with_columns(row):
            cell_width = sum(widths[start : start + cell.span])
            line_width = max(cell_width - _CELL_PADDING, 1)
            counts.append(sum(self.regular.width(line) // line_width + 1 for line in _lines_of(cell)))
        return max(counts)


def needs_row_rules(body: Sequence[TableRow]) -> bool:
    """Whether any row runs to several lines, so that rows need a rule between them to be told apart."""
    for row in body:
        if any(cell.blocks or cell.merged_above for cell in row.cells):
            return True
        if row.kind != "group" and any(len(plain_text(cell.content)) > _SEVERAL_LINES for cell in row.cells):
            return True
    return False


def _are_unlike_measures(tails: Sequence[_FigureTail]) -> bool:
    """Whether a column's figures differ in their units, or are a scenario's values, each with its own precision."""
    units = {"".join(_UNIT_SIGN.findall(tail.after)) for tail in tails}
    if len(units) > 1:
        return True
    inlines = (inline for tail in tails for inline in tree.inlines_in(tail.cell.content))
    return any(units) and any(isinstance(inline, tree.TracedValue) for inline in inlines)


def _is_deleted(inline: Inline) -> bool:
    return isinstance(inline, tree.Styled) and inline.style == "deleted"


def _note_marks_width(content: list[Inline]) -> float:
    return _NOTE_MARK_WIDTH * sum(isinstance(inline, tree.NoteMark) for inline in content)


def _lines_of(cell: TableCell) -> list[str]:
    """A cell's text, parted where its author broke it."""
    if cell.blocks:
        return cell_text(cell).split("\n")
    text = ""
    for inline in cell.content:
        if isinstance(inline, tree.LineBreak):
            text += "\n"
        else:
            text += plain_text([inline])
    return text.split("\n")


def _least_width_of_words(
    cell: TableCell, font: FontMetrics, unwrapped: float, line_count: int, *, is_header: bool
) -> float:
    """How narrow a cell of words may be made by wrapping it."""
    words = cell_text(cell).replace("\n", " ").split(" ")
    longest_word = min(max(map(font.width, words)), _LONGEST_WORD)
    if cell.blocks:
        longest_word += CELL_LIST_INDENT
    if is_header:
        wrapped = unwrapped / _MOST_HEADING_LINES
    elif line_count > 1:  # the author chose these lines, so they wrap less readily
        wrapped = min(unwrapped, _LONGEST_WORD)
    else:
        wrapped = min(unwrapped, _COMFORTABLE_TEXT)
    return max(longest_word, wrapped)


def _fits_to_try(columns: Sequence[_ColumnMeasure], text_width: float, full_width: float) -> list[_TableFit]:
    """The fits, best first. A table that would have every cell wrapped many times goes straight to the roomier ones."""
    usual = _TableFit(text_width, USUAL_TYPE_SIZE)
    into_margin = _TableFit(full_width, USUAL_TYPE_SIZE)
    small = _TableFit(full_width, SMALL_TYPE_SIZE)
    if len(columns) > _FEW_COLUMNS:
        crowding = sum(column.natural for column in columns) * USUAL_TYPE_SIZE / text_width
        if crowding > _VERY_CROWDED:
            return [small]
        if crowding > _CROWDED:
            return [into_margin, small]
    return [usual, into_margin, small]


def _choose_widths(columns: Sequence[_ColumnMeasure], room: float) -> list[float]:
    """Widths that fill the room: first to stop words wrapping, then to even out the columns of figures.

    Take 30 ems, a column of words that needs 8 and would like 12, and columns of figures that need 4 and 6:

        8     4    6      each starts at its least, which leaves 12 spare
        12    4    6      the words stop wrapping
        12.8  4    6      and get a gutter, which leaves 7.2
        12.8  8.6  8.6    the figures take that, the narrowest first, until they are level
    """
    widths = _widen_towards_natural(columns, room)

    spare = max(room - sum(widths), 0)
    gutter = min(GUTTER, spare / len(columns))
    for index, column in enumerate(columns):
        if not column.has_figures:
            widths[index] += gutter

    to_level = [index for index, column in enumerate(columns) if column.has_figures]
    if not to_level:
        to_level = list(range(len(columns)))
    return _level_up(widths, to_level, room)


def _widen_towards_natural(columns: Sequence[_ColumnMeasure], room: float) -> list[float]:
    """Start each column at its least, and share the spare room among those that wrap, by their natural widths."""
    widths = [column.least for column in columns]
    # A column takes no more than it lacks, and what it leaves is shared again, so a round for each column is enough.
    for _ in columns:
        claims = {}
        for index, column in enumerate(columns):
            if column.natural - widths[index] > _NEGLIGIBLE_WIDTH:
                strength = _FIGURES_CLAIM if column.has_figures else 1
                claims[index] = column.natural * strength
        spare = room - sum(widths)
        if spare <= _NEGLIGIBLE_WIDTH or not claims:
            break
        total_claim = sum(claims.values())
        for index, claim in claims.items():
            shortfall = columns[index].natural - widths[index]
            widths[index] += min(shortfall, spare * claim / total_claim)
    return widths


def _level_up(widths: list[float], to_level: Sequence[int], room: float) -> list[float]:
    """Fill the room by bringing the narrowest of the columns ``to_level`` up to one width. No column shrinks."""
    spare = room - sum(widths)
    narrowest = sorted(to_level, key=lambda index: widths[index])
    while narrowest:
        level = (spare + sum(widths[index] for index in narrowest)) / len(narrowest)
        widest = narrowest[-1]
        if level >= widths[widest]:
            levelled = list(widths)
            for index in narrowest:
                levelled[index] = level
            return levelled
        narrowest.pop()
    return widths


def _narrow_for_splitting(columns: Sequence[_ColumnMeasure], stub: int, room: float) -> list[_ColumnMeasure]:
    """Cap the least widths so that, however long its words, the stub leaves room for any other column beside it."""
    stub_width = sum(column.least for column in columns[:stub])
    stub_scale = min(1.0, _LARGEST_STUB_SHARE * room / max(stub_width, _NEGLIGIBLE_WIDTH))
    narrowed = [replace(column, least=column.least * stub_scale) for column in columns[:stub]]
    narrowed += [replace(column, least=min(column.least, room / 2)) for column in columns[stub:]]
    return narrowed


def _split_columns(widths: Sequence[float], stub: int, room: float) -> list[list[int]]:
    """Group the columns after the stub into the fewest parts that fit, of as even a size as they can be.

    Where nine of ten columns fit beside the stub, filling each part in turn gives nine and one. Two parts are needed
    either way, so the columns are packed again with at most five to a part.
    """
    room_beside_stub = room - sum(widths[:stub])

    def pack(most_columns: int) -> list[list[int]]:
        group: list[int] = []
        groups = [group]
        for column in range(stub, len(widths)):
            width_with_column = sum(widths[index] for index in (*group, column))
            is_full = len(group) == most_columns or width_with_column > room_beside_stub
            if group and is_full:
                group = []
                groups.append(group)
            group.append(column)
        return groups

    fewest = pack(len(widths))
    even = pack(math.ceil((len(widths) - stub) / len(fewest)))
    return even if len(even) == len(fewest) else fewest


def _keep_columns(row: TableRow, kept: Sequence[int]) -> TableRow:
    """A row with only the ``kept`` columns. A cell that spans several is narrowed to those that remain."""
    cells = []
    for start, cell in cells_with_columns(row):
        span = sum(column in kept for column in range(start, start + cell.span))
        if span == 0:
            continue
        if span == cell.span:
            cells.append(cell)
        else:
            cells.append(replace(cell, span=span))
    return TableRow(cells, row.kind)
