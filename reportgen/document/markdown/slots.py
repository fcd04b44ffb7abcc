"""Carries what Jinja prints past the Markdown parser.

Each printed thing is set aside, and a numbered slot stands in the text. Markdown therefore never sees a scenario's
or a data file's words, and cannot mistake them for markup.

A slot is a number between the private-use characters ``OPEN`` and ``CLOSE``. A line mark, which says what template
line the text beside it came from, is a number between ``LINE`` and ``CLOSE``. A statement mark, which says where a
statement's output starts or ends or would have stood, is the same with a sign before the number.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from markupsafe import Markup

from reportgen.document.tree import Block, BlockBase, Inline, Text, plain_text
from reportgen.faults import Place

OPEN = "\ue000"
CLOSE = "\ue001"
LINE = "\ue002"
RESERVED = re.compile(f"[{OPEN}{CLOSE}{LINE}]")
_SLOT = re.compile(f"{OPEN}([0-9]+){CLOSE}")
_LINE_MARK = re.compile(f"{LINE}([0-9]+){CLOSE}")
_ANY_MARK = re.compile(f"{LINE}(?P<sign>[-+!]?)(?P<number>[0-9]+){CLOSE}")
_STATEMENT_MARK = re.compile(f"{LINE}[-+!][0-9]+{CLOSE}")
_TAB_WIDTH = 4
Printed: TypeAlias = Inline | Block


class _LineMark(NamedTuple):
    place: Place
    column: int
    opens_line: bool
    """Whether nothing but space stands before it in its template line."""


class Slots:
    """Everything that one run of a template has printed, and the template lines that its line marks stand for."""

    def __init__(self) -> None:
        self._held: list[Sequence[Printed]] = []
        self._marks: list[_LineMark] = []
        self.characters = 0
        """How much text is held."""

    @property
    def places(self) -> Sequence[Place]:
        """The template line of each line mark, by its number."""
        return [mark.place for mark in self._marks]

    def hold(self, *printed: Printed) -> Markup:
        """Set some inlines or blocks aside, and return the slot that stands for them."""
        if not printed:
            return Markup()
        self.characters += sum(len(part.text) for part in printed if isinstance(part, Text))
        number = len(self._held)
        self._held.append(printed)
        return Markup(f"{OPEN}{number}{CLOSE}")

    def hold_text(self, text: str) -> Markup:
        if not text:
            return Markup()
        return self.hold(Text(text))

    def line_mark(self, place: Place, column: int, *, opens_line: bool) -> str:
        """Return an invisible mark that says which line and column of a template the text after it came from."""
        number = len(self._marks)
        self._marks.append(_LineMark(place, column, opens_line))
        return f"{LINE}{number}{CLOSE}"

    def columns_of_line(self, line: str) -> list[int]:
        """Return the template column of each character of a rendered line, once that is without its marks.

        All that a ``{{ }}`` printed stands at the column where that was typed, however long it is.
        """
        first_text, *rest = _LINE_MARK.split(without_statement_marks(line))
        marks = [self._marks[int(number)] for number in rest[::2]]
        own_place = _own_place(marks)
        columns, column = _count_columns(first_text, 0)
        for mark, text in zip(marks, rest[1::2], strict=True):
            if mark.place == own_place:
                more, column = _count_columns(text, mark.column)
                columns += more
            else:  # a macro printed it
                columns += [column] * len(text)
        return columns

    def places_of_lines(self, text: str) -> list[Place | None]:
        """Return the template line that each line of rendered text came from. An unmarked line takes the last one's."""
        places: list[Place | None] = []
        place = None
        for line in text.split("\n"):
            for number in map(int, _LINE_MARK.findall(line)):
                if number < len(self._marks):
                    place = self._marks[number].place
                    break
            places.append(place)
        return places

    def split(self, text: str) -> Iterator[str | Printed]:
        """Yield the author's own text, and between it what each slot holds."""
        for position, piece in enumerate(_SLOT.split(text)):
            is_slot = position % 2 == 1 and int(piece) < len(self._held)
            if is_slot:
                yield from self._held[int(piece)]
            elif piece:
                yield piece

    def blocks_alone_on(self, line: str) -> list[Block]:
        """Return the blocks in a line's slots, or none if the line holds anything else."""
        blocks: list[Block] = []
        for piece in self.split(line):
            if isinstance(piece, BlockBase):
                blocks.append(piece)
            elif not isinstance(piece, str) or piece.strip():
                return []
        return blocks

    def fill(self, text: str, escape: Callable[[str], str] = str) -> str:
        """Return text with each slot's words in place, for where only plain text can go: an id, an address, code.

        The slots' words go through ``escape``, and any block in a slot is left out.
        """
        words: list[str] = []
        for piece in self.split(without_marks(text)):
            if isinstance(piece, str):
                words.append(piece)
            elif not isinstance(piece, BlockBase):
                words.append(escape(plain_text([piece])))
        return "".join(words)


def _own_place(marks: list[_LineMark]) -> Place | None:
    """Return the template line that laid out a rendered one: its first, unless that only calls a macro for the rest."""
    for position, mark in enumerate(marks):
        later = marks[position + 1 :]
        if not later or not later[0].opens_line or any(other.place == mark.place for other in later):
            return mark.place
    return None


def _count_columns(text: str, column: int) -> tuple[list[int], int]:
    """Return the column of each character of some text that starts at ``column``, and the column after it."""
    columns = []
    in_slot = False
    for character in text:
        columns.append(column)
        in_slot = character == OPEN or (in_slot and character != CLOSE)
        if not in_slot:
            column = column_after(character, column)
    return columns, column


def column_after(text: str, column: int = 0) -> int:
    """Return the column at which an editor would show the end of some text that starts at ``column``."""
    if text.isascii() and "\t" not in text:
        return column + len(text)
    for character in text:
        if character == "\t":
            column += _TAB_WIDTH - column % _TAB_WIDTH
        elif not unicodedata.combining(character):
            column += 2 if unicodedata.east_asian_width(character) in "WF" else 1
    return column


class StatementMark(NamedTuple):
    """Where a statement's output starts (+) or ends (-), or where a statement was skipped (!)."""

    sign: str
    number: int
    offset: int = 0
    """Where it stands, in the text without its marks."""

    def printed(self) -> Markup:
        return Markup(f"{LINE}{self.sign}{self.number}{CLOSE}")


def statement_marks(text: str) -> Iterator[StatementMark]:
    length_of_marks = 0
    for mark in _ANY_MARK.finditer(text):
        if mark["sign"]:
            yield StatementMark(mark["sign"], int(mark["number"]), mark.start() - length_of_marks)
        length_of_marks += len(mark[0])


def without_statement_marks(text: str) -> str:
    return _STATEMENT_MARK.sub("", text)


def slots_in(text: str) -> list[str]:
    return _SLOT.findall(text)


def without_marks(text: str) -> str:
    return _ANY_MARK.sub("", text)
