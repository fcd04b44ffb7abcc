"""The pieces in which a paragraph is edited, and the asterisks that give them their emphasis."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal

from reportgen.word_files.merging.passages import BOLD, EMPHASIS, ITALIC, NOTE
from reportgen.word_files.merging.splices import Part, Span

Role = Literal["word", "space", "edge", "delimiter", "markup"]
"""An ``edge`` is that of a cell or a paragraph, and a ``delimiter`` is an asterisk or underscore of emphasis."""


@dataclass(eq=False)
class Piece:
    """An old piece, which has spans, or a new one, which has parts."""

    role: Role
    text: str
    style: int = 0
    spans: list[Span] = field(default_factory=list)
    parts: list[Part] | None = None
    old_style: int = 0
    is_removed: bool = False
    is_text: bool = False
    """Whether it is new text that has yet to be escaped."""

    @property
    def is_new(self) -> bool:
        return self.parts is not None

    @property
    def is_citation(self) -> bool:
        """Whether it is a citation in brackets that prints only as a footnote."""
        return self.role == "markup" and self.text.startswith("[") and "@" in self.text

    @property
    def is_content(self) -> bool:
        """Whether it will be printed."""
        return self.role in ("word", "space", "edge") and not self.is_removed


def with_emphasis(pieces: list[Piece]) -> Iterator[Piece]:
    """Write the delimiters afresh over each emphasised stretch that holds an edit."""

    def is_plain(piece: Piece) -> bool:
        return piece.is_content and not piece.is_new and not (piece.style | piece.old_style) & EMPHASIS

    _settle_styles(pieces)
    for plain, group in groupby(pieces, key=is_plain):
        stretch = list(group)
        if plain or not any(map(_is_edited, stretch)):
            yield from stretch
        else:
            yield from _delimited(stretch)


def _delimited(stretch: list[Piece]) -> Iterator[Piece]:
    old = [piece for piece in stretch if piece.role == "delimiter"]
    sign = "_" if old and all(piece.text == "_" for piece in old) else "*"
    for piece in old:
        piece.is_removed = True
    content = [piece for piece in stretch if piece.is_content]
    before: dict[Piece, str] = {}
    after: dict[Piece, str] = {}
    opened: list[int] = []
    spelling = {BOLD: sign * 2, ITALIC: sign}
    for position, piece in enumerate(content):
        if piece.role != "word":
            continue
        ahead = content[position + 1 :]
        wanted = [style for style in (BOLD, ITALIC) if piece.style & style and style not in opened]
        wanted.sort(key=lambda style: -next((at for at, on in enumerate(ahead) if not on.style & style), len(ahead)))
        opened += wanted
        before[piece] = "".join(spelling[style] for style in wanted)
        going_on = ahead[0].style if ahead else 0
        after[piece] = ""
        while any(not going_on & style for style in opened):
            after[piece] += spelling[opened.pop()]
    for piece in stretch:
        if before.get(piece):
            yield Piece("delimiter", before[piece], parts=[before[piece]])
        yield piece
        if after.get(piece):
            yield Piece("delimiter", after[piece], parts=[after[piece]])


def _settle_styles(pieces: list[Piece]) -> None:
    """Give each space and each footnote's call the emphasis that the words on both its sides have."""
    live = [piece for piece in pieces if piece.is_content]
    groups = [list(group) for _, group in groupby(live, key=_takes_style_from_neighbours)]
    for position, group in enumerate(groups):
        if _takes_style_from_neighbours(group[0]):
            is_inside = 0 < position < len(groups) - 1
            shared = groups[position - 1][-1].style & groups[position + 1][0].style if is_inside else 0
            is_untouched = is_inside and not any(
                map(_is_edited, (groups[position - 1][-1], *group, groups[position + 1][0]))
            )
            for piece in group:
                piece.style = piece.old_style & shared if is_untouched else shared & EMPHASIS


def _takes_style_from_neighbours(piece: Piece) -> bool:
    return piece.role == "space" or piece.text.startswith(NOTE)


def _is_edited(piece: Piece) -> bool:
    return piece.is_new or piece.is_removed or bool((piece.style ^ piece.old_style) & EMPHASIS)
