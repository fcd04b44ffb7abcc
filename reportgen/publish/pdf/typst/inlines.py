"""Describes runs of text for the theme's ``inlines.typ``."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import assert_never

from reportgen.document import tree
from reportgen.faults import Place
from reportgen.publish.font_files import FontMetrics
from reportgen.publish.keep_together import WHOLE_FIGURE
from reportgen.publish.pdf.typst.maths import Node, describe_inline_equation
from reportgen.publish.unresolved import UnresolvedNodeError

Run = list[str | Node]

WIDEST_WORD = 20.0
"""In ems: the widest word that is sure to fit on a line, even in a chapter's title or a list within a box."""

_WHITE_SPACE = re.compile(r"[ \t\r\n]+")
_PIECE_OF_ADDRESS = re.compile(r".[^/\\_&?=-]*[/\\_&?=-]*")
_LETTER = re.compile(".[\u0300-\u036f]*")  # with any accents that combine with it
_UNDERLINED = ("underline", "inserted", "confidential")
_STRUCK = ("strikeout", "deleted")
_BYTE_ORDER_MARK = "\ufeff"  # invisible, and forbidden in an archival PDF
_WIDEST_LETTER = 1.0  # ems
_WIDEST_PUNCTUATION = 2.0  # ems, before or after a word
_LONGEST_ADDRESS = 8000  # bytes; Typst refuses a longer one


class InlineWriter:
    """Describes runs. ``targets`` are the ids that a link may lead to, and ``font`` is what words are measured in."""

    def __init__(self, targets: Collection[str], font: FontMetrics) -> None:
        self._targets = targets
        self._font = font
        self.place: Place | None = None
        """That of the block being described."""
        self.equation_places: list[Place | None] = []
        """Where each equation was typed. The theme knows one by its position here."""

    def equation_index(self, place: Place | None) -> int:
        """Note where an equation was typed, and return the index by which the theme may report it."""
        self.equation_places.append(place or self.place)
        return len(self.equation_places) - 1

    def run(self, run: Sequence[tree.Inline], room: float = WIDEST_WORD) -> Run:
        """Describe a run, in which a word wider than ``room`` ems may be broken anywhere."""
        parts: Run = []
        words = ""  # neighbouring texts are joined, so that a word is measured whole and spaces fall together
        if len(run) > 1:
            room = self._room_for_parts(run, room)
        for inline in tree.with_calls_parted(run):
            if isinstance(inline, tree.Text | tree.TracedValue):
                words += inline.text
            else:
                parts += self.text(words, room)
                parts += self._inline(inline, room)
                words = ""
        return parts + self.text(words, room)

    def _room_for_parts(self, run: Sequence[tree.Inline], room: float) -> float:
        """Less room, where a word changes its style midway and is too wide although its parts may not be."""
        for before, after in pairwise(run):
            if isinstance(before, tree.Styled) or isinstance(after, tree.Styled):
                end = self._font.width(tree.plain_text([before]).rpartition(" ")[2])
                start = self._font.width(tree.plain_text([after]).partition(" ")[0])
                if end + start > room and min(end, start) > _WIDEST_PUNCTUATION:
                    return room / 2
        return room

    def text(self, text: str | None, room: float = WIDEST_WORD) -> Run:
        """Describe plain text. As in HTML, a run of white space is one space."""
        spaced = _WHITE_SPACE.sub(" ", text or "")
        parts: Run = []
        start = 0
        for figure in WHOLE_FIGURE.finditer(spaced):
            if self._font.width(figure[0]) <= room:
                parts += self._with_break_points(spaced[start : figure.start()], room)
                parts.append({"kind": "unbroken", "body": [figure[0]]})
                start = figure.end()
        return parts + self._with_break_points(spaced[start:], room)

    def code(self, text: str) -> Run:
        """Describe text whose spaces and lines are kept."""
        return self._with_break_points(text.rstrip("\n").expandtabs(), WIDEST_WORD)

    def _with_break_points(self, text: str, room: float) -> Run:
        """Pick out each word that may be too wide for its line, which Typst would let run off the page."""
        text = text.replace(_BYTE_ORDER_MARK, "")
        parts: Run = []
        start = 0
        fewest_letters = max(int(room / _WIDEST_LETTER), 2)
        for word in re.finditer(rf"[^ \n]{{{fewest_letters},}}", text):
            if self._font.width(word[0]) > room:
                parts += [text[start : word.start()], {"kind": "long-word", "pieces": self._pieces(word[0], room)}]
                start = word.end()
        parts.append(text[start:])
        return [part for part in parts if part]

    def _pieces(self, word: str, room: float) -> list[str]:
        """Cut a long word after each slash, hyphen or the like, and a piece that is still too wide at every letter."""
        pieces = []
        for piece in _PIECE_OF_ADDRESS.findall(word):
            if self._font.width(piece) > room:
                pieces += _LETTER.findall(piece)
            else:
                pieces.append(piece)
        return pieces

    def _inline(self, inline: tree.Inline, room: float) -> Run:
        match inline:
            case tree.Text() | tree.TracedValue():
                return self.text(inline.text, room)
            case tree.Styled():
                return [self._styled(inline, room)]
            case tree.Link():
                return self._link(inline, room)
            case tree.Math():
                return [describe_inline_equation(inline.tex, room) | {"index": self.equation_index(inline.place)}]
            case tree.Redaction():
                return [{"kind": "redacted", "body": [inline.text]}]
            case tree.Footnote():
                return [self._footnote(inline)]
            case tree.NoteMark():
                return [{"kind": "sup", "body": [inline.mark]}]
            case tree.LineBreak():
                return [{"kind": "line-break"}]
            case tree.CrossReference():
                raise UnresolvedNodeError(inline)
            case _:
                assert_never(inline)

    def _styled(self, styled: tree.Styled, room: float) -> Node:
        """Describe a run in one style, and tell what is inside it of that style where it needs to know."""
        node: Node = {"kind": styled.style, "body": self.run(styled.content, room)}
        nodes = list(_nodes_in([node]))
        is_struck = any(inner["kind"] in _STRUCK for inner in nodes)
        for inner in nodes:
            if inner["kind"] == "maths":  # Typst draws no line or shade on an equation
                inner["styles"].append(styled.style)
            elif is_struck and styled.style in _UNDERLINED + _STRUCK:
                # It cannot tag words as both underlined and struck, so the underline is drawn as a low strike.
                inner["by_strike"] = True
        return node

    def _link(self, link: tree.Link, room: float) -> Run:
        """A link, or only its words if it leads nowhere."""
        body = self.run(link.content, room)
        if link.url.startswith("#"):
            if link.url[1:] in self._targets:
                return [{"kind": "reference", "id": link.url[1:], "body": body}]
        elif 0 < len(link.url.encode()) <= _LONGEST_ADDRESS:
            return [{"kind": "link", "url": link.url, "body": body}]
        return body

    def _footnote(self, footnote: tree.Footnote) -> Node:
        body: Run = []
        for position, paragraph in enumerate(footnote.paragraphs):
            if position:
                body.append({"kind": "line-break"})
            body += self.run(paragraph)
        return {"kind": "footnote", "number": str(footnote.number), "body": body}


def _nodes_in(run: Run) -> Iterator[Node]:
    """Yield each style, link, footnote and equation of a run, at any depth."""
    for part in run:
        if isinstance(part, dict):
            yield part
            if part["kind"] != "maths":
                yield from _nodes_in(part.get("body", []))
