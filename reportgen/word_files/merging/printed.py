"""Traces the Markdown that Jinja printed, character by character, to the text of the templates.

Jinja's output has a mark before each ``{{ }}`` and before each line of text between two tags. The marks of a template
line are numbered from left to right, so cutting that line up in the same way says where each one stood.
"""

from __future__ import annotations

import bisect
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from reportgen.document.authorship import is_built_in
from reportgen.document.markdown.slots import CLOSE, LINE, OPEN, Slots, without_marks
from reportgen.faults import Place
from reportgen.files import TextFile
from reportgen.word_files.merging.findings import BUILT_IN, GENERATED_TEXT, OUTSIDE, REPEATED, Reason
from reportgen.word_files.merging.splices import Span

VALUE = OPEN
"""The one character that stands for whatever a ``{{ }}`` printed."""
STRING = r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'"""
JINJA = re.compile(
    rf"""(?P<raw>\{{%[-+]?\s*raw\s*[-+]?%\}})(?P<verbatim>.*?)\{{%[-+]?\s*endraw\s*[-+]?%\}}
       | (?P<comment><!--.*?-->|\{{\#[\s-].*?\#\}})
       | (?P<value>\{{\{{(?:{STRING}|.)*?\}}\}}(?!\}}))
       | \{{%[-+]?\s*(?P<statement>\w*)(?:{STRING}|.)*?%\}}""",
    re.VERBOSE | re.DOTALL,
)
_MARK = re.compile(f"{LINE}([0-9]+){CLOSE}")
_SLOTS = re.compile(f"(?:{OPEN}[0-9]+{CLOSE})+")
_TEXT_LINE = re.compile(r"\S[^\n]*")
_BULLET_FROM_WORD = re.compile("[•\uf0b7][ \t\u00a0]+")


class Letter(NamedTuple):
    """One printed character, and where it was typed, if that is known."""

    text: str
    span: Span | None = None
    fixed: Reason | None = None
    """Why it may not be changed, if it may not."""


class _Piece(NamedTuple):
    start: int
    end: int
    is_value: bool
    is_looped: bool


@dataclass
class _Template:
    line_starts: list[int]
    pieces: dict[int, list[_Piece]]
    """What has a mark, by line."""


class PrintedMarkdown:
    """All that one run of the templates printed. A line is traced only when it is asked for."""

    def __init__(self, markdown: str, slots: Slots, files: list[TextFile], may_write: Callable[[Path], bool]) -> None:
        self.files = {file.path: file for file in files}
        self.texts = {file.path: file.text if file.text.endswith("\n") else f"{file.text}\n" for file in files}
        self.lines = without_marks(markdown).split("\n")
        self._marked_lines = markdown.split("\n")
        self._places = slots.places
        self._may_write = may_write
        self._templates: dict[Path, _Template] = {}
        self._times_printed = Counter(map(int, _MARK.findall(markdown)))
        self._marks_by_place: dict[Place, list[int]] = defaultdict(list)
        for mark, place in enumerate(self._places):
            self._marks_by_place[place].append(mark)
        self._lines_by_place: dict[Place, list[int]] = defaultdict(list)
        for number, line in enumerate(self._marked_lines):
            for place in {self._places[int(mark)] for mark in _MARK.findall(line)}:
                self._lines_by_place[place].append(number)

    def lines_from(self, place: Place | None) -> list[int]:
        """Return the printed lines that have something from a template line."""
        return self._lines_by_place.get(place, []) if place else []

    def why_fixed(self, file: Path | str) -> Reason | None:
        if is_built_in(file):
            return BUILT_IN
        return None if self._may_write(Path(file)) else OUTSIDE

    def place_of(self, span: Span) -> Place:
        line = bisect.bisect_right(self._template(span.file).line_starts, span.start)
        return self.files[span.file].place(line)

    def tag_at(self, place: Place) -> Iterator[Letter]:
        """Yield each ``{{ }}`` that takes in a template line and is printed."""
        for line in range(place.line or 0, 0, -1):
            marks = self._marks_by_place.get(Place(place.file, line), [])
            for mark in marks:
                piece = self._piece(mark)
                if piece and piece.is_value and self._times_printed[mark]:
                    yield Letter(VALUE, Span(Path(place.file), piece.start, piece.end), self._why_fixed(mark, piece))
            if marks:
                return

    def letters(self, number: int) -> list[Letter]:
        """Return a printed line, with the line break that ends it."""
        indentation, *rest = _MARK.split(self._marked_lines[number] + "\n")
        letters = [Letter(character) for character in indentation]
        for mark, text in zip(map(int, rest[::2]), rest[1::2], strict=True):
            piece = self._piece(mark)
            file = Path(self._places[mark].file)
            fixed = self._why_fixed(mark, piece)
            if piece is None:
                text = _SLOTS.sub(VALUE, text)
                letters += [Letter(character, None, fixed) for character in text]
                continue
            self._trace_space_before(letters, Span(file, piece.start, piece.end), fixed)
            letters += self._trace(text, file, piece, fixed)
        return letters

    def _trace_space_before(self, letters: list[Letter], span: Span, fixed: Reason | None) -> None:
        source = self.texts[span.file]
        for back, letter in enumerate(reversed(letters), 1):
            at = span.start - back
            if letter.span or not letter.text.isspace() or at < 0 or source[at] != letter.text:
                return
            letters[-back] = Letter(letter.text, Span(span.file, at, at + 1), fixed)

    def _trace(self, text: str, file: Path, piece: _Piece, fixed: Reason | None) -> Iterator[Letter]:
        source = self.texts[file]
        start = piece.start
        if piece.is_value:
            printed = _SLOTS.sub(VALUE, text.rstrip())
            is_markdown = printed != VALUE  # as some functions print
            reason = fixed or (GENERATED_TEXT if is_markdown else None)
            yield from (Letter(character, Span(file, piece.start, piece.end), reason) for character in printed)
            text = text[len(text.rstrip()) :]
            start = piece.end
        elif text.startswith("- ") and (bullet := _BULLET_FROM_WORD.match(source, start)):
            yield Letter("-", Span(file, start, start + 1), fixed)
            yield Letter(" ", Span(file, start + 1, bullet.end()), fixed)
            text = text[2:]
            start = bullet.end()
        as_typed = next((at for at in range(len(text)) if not source.startswith(text[at], start + at)), len(text))
        for offset, character in enumerate(text):
            span = Span(file, start + offset, start + offset + 1) if offset < as_typed else None
            yield Letter(character, span, fixed)

    def _why_fixed(self, mark: int, piece: _Piece | None) -> Reason | None:
        if reason := self.why_fixed(self._places[mark].file):
            return reason
        if self._times_printed[mark] > 1 or (piece and piece.is_looped):
            return REPEATED
        return None

    def _piece(self, mark: int) -> _Piece | None:
        place = self._places[mark]
        if is_built_in(place.file):
            return None
        pieces = self._template(Path(place.file)).pieces.get(place.line or 0, [])
        marks = self._marks_by_place[place]
        if not pieces or len(marks) % len(pieces):
            return None
        return pieces[marks.index(mark) % len(pieces)]

    def _template(self, file: Path) -> _Template:
        if file not in self._templates:
            text = self.texts[file]
            line_starts = [0, *(newline.end() for newline in re.finditer("\n", text))]
            pieces: dict[int, list[_Piece]] = defaultdict(list)
            for piece in _pieces_of(text):
                pieces[bisect.bisect_right(line_starts, piece.start)].append(piece)
            self._templates[file] = _Template(line_starts, pieces)
        return self._templates[file]


def _pieces_of(text: str) -> Iterator[_Piece]:
    """Yield each ``{{ }}`` of a template, and each line of text between its tags."""
    position = 0
    loops = 0

    def text_lines(start: int, end: int) -> Iterator[_Piece]:
        return (_Piece(*line.span(), False, loops > 0) for line in _TEXT_LINE.finditer(text, start, end))

    for tag in JINJA.finditer(text):
        yield from text_lines(position, tag.start())
        position = tag.end()
        if tag["raw"]:
            yield from text_lines(*tag.span("verbatim"))
        elif tag["value"]:
            yield _Piece(*tag.span(), True, loops > 0)
        elif tag["statement"] == "for":
            loops += 1
        elif tag["statement"] == "endfor":
            loops -= 1
    yield from text_lines(position, len(text))
