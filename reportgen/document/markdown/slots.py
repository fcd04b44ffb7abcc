"""Carries what Jinja prints past the Markdown parser.

Each printed thing is set aside, and a numbered slot stands in the text. Markdown therefore never sees a scenario's
or a data file's words, and cannot mistake them for markup.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from markupsafe import Markup

from reportgen.document.tree import Block, BlockBase, Inline, Text, plain
from reportgen.faults import Place

OPEN, CLOSE, LINE = "\ue000", "\ue001", "\ue002"
RESERVED = re.compile(f"[{OPEN}{CLOSE}{LINE}]")
_SLOT = re.compile(f"{OPEN}([0-9]+){CLOSE}")
_LINE_MARK = re.compile(f"{LINE}([0-9]+){CLOSE}")
Printed: TypeAlias = Inline | Block


class Slots:
    def __init__(self) -> None:
        self._held: list[Sequence[Printed]] = []
        self._places: list[Place] = []
        self.characters = 0
        """How much text is held."""

    def hold(self, *printed: Printed) -> Markup:
        if not printed:
            return Markup()
        self.characters += sum(len(part.text) for part in printed if isinstance(part, Text))
        self._held.append(printed)
        return Markup(f"{OPEN}{len(self._held) - 1}{CLOSE}")

    def text(self, text: str) -> Markup:
        return self.hold(Text(text)) if text else Markup()

    def mark(self, place: Place) -> str:
        """An invisible mark that says which template line the text beside it came from."""
        self._places.append(place)
        return f"{LINE}{len(self._places) - 1}{CLOSE}"

    def unmarked(self, text: str, start: Place | None = None) -> tuple[str, list[Place | None]]:
        """Rendered text without its marks, and the template line that each of its lines came from."""
        places = [start]
        for line in text.split("\n"):
            marks = [int(number) for number in _LINE_MARK.findall(line) if int(number) < len(self._places)]
            places.append(self._places[marks[0]] if marks else places[-1])
        return _LINE_MARK.sub("", text), places[1:]

    def split(self, text: str) -> Iterator[str | Printed]:
        """The author's own text, and between it what each slot holds."""
        for position, piece in enumerate(_SLOT.split(text)):
            if position % 2 and int(piece) < len(self._held):
                yield from self._held[int(piece)]
            elif piece:
                yield piece

    def filled(self, text: str) -> str:
        """Text with each slot's words in place, for where only plain text can go: an id, an address, code."""
        pieces = self.split(_LINE_MARK.sub("", text))
        return "".join(
            piece if isinstance(piece, str) else plain([piece]) for piece in pieces if not isinstance(piece, BlockBase)
        )
