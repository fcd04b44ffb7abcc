"""Joins tables and pictures to their captions and sources, and takes apart the tables that only lay out a page."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from reportgen.word_files.importing.ledger import Ledger, quoted
from reportgen.word_files.importing.model import (
    OBJECT,
    Block,
    Box,
    Cell,
    Exhibit,
    Figure,
    Label,
    Paragraph,
    Series,
    Span,
    Table,
    paragraphs_in,
    sliced,
    trimmed,
    without_look,
)
from reportgen.word_files.importing.table_headers import settle_header
from reportgen.word_files.importing.vocabulary import (
    EXHIBIT_NOTE,
    NUMBER,
    SEPARATOR,
    SOURCE,
    bare_number,
    series_named,
    words_for,
)

_CAPTION = re.compile(rf"(?P<word>{words_for('table', 'figure')})\s*(?P<number>{NUMBER})(?P<separator>{SEPARATOR})")
_CAPTION_STYLE = re.compile(r"caption|(?:table|figure|chart|exhibit) ?(?:title|name)|^(?:table|figure|illustration)$")
_NOTE_STYLE = re.compile(r"(?:exhibit|table|figure|chart) ?(?:foot)?note|source(?! ?code)")
_LONGEST_CAPTION = 40  # words, where nothing but its start says that it is one


class _Caption(NamedTuple):
    series: Series | None
    word: str
    number: str
    label_length: int
    """How many characters of its text are the word and the number."""
    is_certain: bool
    """Whether its style or a field says that it is a caption, and not only its words."""


def without_layout(blocks: list[Block], ledger: Ledger) -> list[Block]:
    """Take exhibits out of the tables and text boxes that only position them. Another table of one column is a box."""
    result: list[Block] = []
    for block in blocks:
        if isinstance(block, Table):
            result += _from_table(block, ledger)
        elif isinstance(block, Box):
            result += _from_frame(without_layout(block.blocks, ledger))
        else:
            result.append(block)
    return result


def _from_frame(inside: list[Block]) -> list[Block]:
    is_banner = all(isinstance(block, Paragraph) and block.heading_level for block in inside)
    if is_banner or all(map(_belongs_to_exhibit, inside)):
        return inside
    return [Box(inside, position=inside[0].position)]


def _belongs_to_exhibit(block: Block) -> bool:
    return isinstance(block, Exhibit) or _caption_of(block) is not None or _is_under_exhibit(block)


def _from_table(table: Table, ledger: Ledger) -> list[Block]:
    for cell in table.cells:
        cell.blocks = without_layout(cell.blocks, ledger)
    inside = [block for cell in table.cells for block in cell.blocks]
    if not inside:
        return []
    has_figures = any(isinstance(block, Exhibit) for block in inside)
    if has_figures and all(map(_belongs_to_exhibit, inside)):
        by_column = sorted(table.cells, key=lambda cell: cell.column)
        is_grid = sum(isinstance(block, Exhibit) for block in inside) > table.width
        return [block for cell in (table.cells if is_grid else by_column) for block in cell.blocks]
    if table.width == 1 and not table.header_rows and (table.height <= 2 or has_figures or _holds_prose(inside)):
        return _from_frame(inside)
    if numbered := _numbered_rows(table, ledger):
        return numbered
    above, below = _take_caption_rows(table)
    return [*above, table, *below, *_take_nested_exhibits(table, ledger)]


def _numbered_rows(table: Table, ledger: Ledger) -> list[Block]:
    """Return the text of a table that only sets paragraph numbers beside it, as judgments do; otherwise nothing."""
    if table.width != 2 or len(table.cells) != 2 * table.height:
        return []
    rows = []
    for margin, text in zip(table.cells[::2], table.cells[1::2], strict=True):
        numbers = paragraphs_in(margin.blocks)
        number = "".join(each.label.text if each.label else each.text for each in numbers)
        first = next(iter(text.blocks), None)
        if (
            not re.fullmatch(r"\w{1,3}\.\d+\.?", number)
            or not isinstance(first, Paragraph)
            or not _holds_prose([first])
        ):
            return []
        rows.append((numbers, Label(number, "decimal"), first))
    for numbers, label, first in rows:
        ledger.account_for(span for each in numbers for span in each.spans)
        first.label = label
        first.position = numbers[0].position
    return [block for text in table.cells[1::2] for block in text.blocks]


def _holds_prose(blocks: list[Block]) -> bool:
    return any(paragraph.text.rstrip(OBJECT).endswith((".", "?", ":")) for paragraph in paragraphs_in(blocks))


def _take_caption_rows(table: Table) -> tuple[list[Block], list[Block]]:
    """Take out a first row that is the table's caption, and a last that is its source."""
    above: list[Block] = []
    below: list[Block] = []
    first = table.cells[0]
    if table.height > 1 and first.columns == table.width and first.rows == 1 and any(map(_caption_of, first.blocks)):
        above = table.cells.pop(0).blocks
        table.header_rows = max(table.header_rows - 1, 0)
        for cell in table.cells:
            cell.row -= 1
    last = table.cells[-1]
    if last.row and last.columns == table.width and last.blocks and all(map(_is_under_exhibit, last.blocks)):
        below = table.cells.pop().blocks
    return above, below


def _take_nested_exhibits(table: Table, ledger: Ledger) -> list[Block]:
    """Take the pictures and tables out of a table's cells, to stand after it."""
    taken: list[Block] = []
    for cell in table.cells:
        if not any(isinstance(block, Exhibit | Box) for block in cell.blocks):
            continue
        opened = [inner for block in cell.blocks for inner in (block.blocks if isinstance(block, Box) else [block])]
        taken += [block for block in opened if isinstance(block, Exhibit | Box)]
        cell.blocks = [block for block in opened if not isinstance(block, Exhibit | Box)]
    if taken:
        cause = "the pictures or tables in a table's cells were put after it"
        ledger.remark(table.position, cause, "Check that the table still reads rightly.")
    return taken


def _caption_of(block: Block | None) -> _Caption | None:
    """Read a paragraph as a caption. "Table 2.1 shows the betas." is none, unless its style says so."""
    if not isinstance(block, Paragraph):
        return None
    is_certain = block.has_sequence_field or bool(_CAPTION_STYLE.search(block.style))
    if block.label and (automatic := _CAPTION.match(block.label.text)):
        return _Caption(series_named(automatic["word"]), automatic["word"], automatic["number"], 0, is_certain=True)
    typed = _CAPTION.match(block.text)
    if not typed or block.label:
        is_unlabelled = "caption" in block.style and not block.label and not _is_under_exhibit(block)
        return _Caption(None, "", "", 0, is_certain=False) if is_unlabelled else None
    rest = block.text[typed.end() :]
    is_marked_off = bool(typed["separator"].strip(" \u00a0")) or block.is_bold
    is_sentence = rest[:1].islower() or rest[:1] in (",", "(") or (rest.endswith((".", ":")) and not is_marked_off)
    if not is_certain and (is_sentence or block.spans[0].link or len(rest.split()) > _LONGEST_CAPTION):
        return None
    return _Caption(series_named(typed["word"]), typed["word"], typed["number"], typed.end(), is_certain)


def _is_under_exhibit(block: Block) -> bool:
    if not isinstance(block, Paragraph):
        return False
    return bool(SOURCE.match(block.text) or EXHIBIT_NOTE.match(block.text) or _NOTE_STYLE.search(block.style))


class ExhibitJoiner:
    """Gives exhibits their captions, sources and header rows."""

    def __init__(self, body: list[Block], ledger: Ledger) -> None:
        self._ledger = ledger
        self._last_numbers: dict[Series | None, str] = {}
        self._habits: Counter[tuple[Series | None, int]] = Counter()
        """For each series, how many captions can belong only to what follows (1), or only to what precedes (-1)."""
        for index, block in enumerate(body):
            if (caption := _caption_of(block)) and len(sides := _free_neighbours(body, index, caption)) == 1:
                self._habits[caption.series, next(iter(sides))] += 1

    def join(self, blocks: list[Block]) -> list[Block]:
        """Return the blocks without the paragraphs that have become captions and sources."""
        blocks = list(blocks)
        used: set[Block] = set()
        for index, block in enumerate(blocks):
            caption = _caption_of(block)
            if not caption or not isinstance(block, Paragraph) or self._continues(block, caption):
                continue
            sides = _free_neighbours(blocks, index, caption)
            if sides:
                side = max(sides, key=lambda side: (self._habits[caption.series, side], side))
                self._give_caption(sides[side], block, caption)
                used.add(block)
            elif caption.is_certain:
                blocks[index] = self._stand_in(block, caption)
        blocks = [block for block in blocks if block not in used]
        for index, block in enumerate(blocks):
            if isinstance(block, Exhibit) and block.caption:
                used.update(self._give_source_and_note(block, itertools.islice(blocks, index + 1, None)))
            if isinstance(block, Table):
                settle_header(block, self._ledger)
        return [self._as_captioned(block) for block in blocks if block not in used]

    def _continues(self, paragraph: Paragraph, caption: _Caption) -> bool:
        """Say whether a caption heads a later part of the last exhibit. It stays a paragraph, which cites that one."""
        is_repeated = bool(caption.number) and self._last_numbers.get(caption.series) == caption.number
        if is_repeated and re.search(r"(?i)\bcont(?:inued|d|’d|'d|\.)|\bpart \d", paragraph.text):
            paragraph.style = "exhibit note"
            return True
        return False

    def _give_caption(self, exhibit: Exhibit, paragraph: Paragraph, caption: _Caption) -> None:
        self._ledger.cut_start(paragraph, caption.label_length)
        exhibit.caption = without_look(without_look(paragraph.spans, "Strong"), "Emph")
        if not exhibit.caption:  # only what has a caption is numbered
            exhibit.caption = [Span("Untitled", paragraph.position)]
            self._ledger.remark(paragraph.position, f"{caption.word} {caption.number} has no title", "Give it one.")
        exhibit.series = caption.series
        exhibit.old_number = bare_number(caption.number)
        exhibit.position = min(exhibit.position, paragraph.position)
        self._last_numbers[caption.series] = caption.number
        if caption.series:
            self._ledger.label_words[caption.series][caption.word] += 1

    def _stand_in(self, paragraph: Paragraph, caption: _Caption) -> Figure:
        cause = f"no table or picture was found for the caption {quoted(paragraph.text)}"
        self._ledger.remark(paragraph.position, cause, "Put one in place of the stand-in, which keeps its number.")
        figure = Figure("", position=paragraph.position)
        self._give_caption(figure, paragraph, caption)
        return figure

    def _give_source_and_note(self, exhibit: Exhibit, following: Iterable[Block]) -> list[Block]:
        """Give an exhibit the source and the notes under it, in either order. Return their paragraphs."""
        used: list[Block] = []
        for block in following:
            if not isinstance(block, Paragraph) or not _is_under_exhibit(block) or block.label:
                break
            if _CAPTION.match(block.text):  # it heads a later part of the exhibit
                break
            label = SOURCE.match(block.text)
            if label and block.text[label.end() :] and not exhibit.source:
                self._ledger.account_for(sliced(block.spans, 0, label.end()))
                exhibit.source = without_look(trimmed(sliced(block.spans, label.end())), "Emph")
            else:
                exhibit.note += [Span(" ", block.position), *without_look(block.spans, "Emph")]
            used.append(block)
        return used

    def _as_captioned(self, block: Block) -> Block:
        """Make a table of the stand-in for one, such as a pasted workbook, so that it is counted among the tables."""
        if not isinstance(block, Figure) or block.series != "table":
            return block
        if block.file:
            cause = f"Table {block.old_number} is a picture, and so is numbered among the figures"
            self._ledger.remark(
                block.position, cause, "Type it as a table, or save it as CSV and print it with table()."
            )
            return block
        words = Paragraph([Span("Not imported: see import-notes.txt", block.position)], position=block.position)
        table = Table([Cell([words], 0, 0)], header_rows=1, position=block.position)
        table.caption = block.caption
        table.source = block.source
        table.note = block.note
        table.series = block.series
        table.old_number = block.old_number
        return table


def _free_neighbours(blocks: list[Block], index: int, caption: _Caption) -> dict[int, Exhibit]:
    """Return the exhibits with no caption yet, after a caption (1) and before it (-1). Its own kind is preferred.

    A line may come between: the units under a caption, or a source over one.
    """
    found = {}
    for side in (1, -1):
        for distance in (1, 2):
            at = index + side * distance
            block = blocks[at] if 0 <= at < len(blocks) else None
            if isinstance(block, Exhibit) and not block.caption:
                found[side] = block
            if not isinstance(block, Paragraph) or not _may_come_between(block, side):
                break
    kind = Table if caption.series == "table" else Figure
    return {side: exhibit for side, exhibit in found.items() if isinstance(exhibit, kind)} or found


def _may_come_between(paragraph: Paragraph, side: int) -> bool:
    if side < 0:
        return _is_under_exhibit(paragraph)
    is_short = len(paragraph.text.split()) <= 8 and not paragraph.text.endswith(".")
    return is_short and not paragraph.heading_level and not paragraph.label and not _caption_of(paragraph)
