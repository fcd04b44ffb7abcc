"""Spells edits within a paragraph as splices of its Markdown, leaving alone whatever they do not touch.

The paragraph is laid out as a row of pieces: its tokens, and the markup between them. Edits remove some and add
others. Emphasis is then written afresh, but only over a stretch that was edited.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, takewhile

from reportgen.word_files.merging import passages
from reportgen.word_files.merging.new_words import NewWord
from reportgen.word_files.merging.passages import BREAK, CELL, EMPHASIS, Token
from reportgen.word_files.merging.pieces import Piece, Role, with_emphasis
from reportgen.word_files.merging.source_map import Markup, Setting, TokenSource
from reportgen.word_files.merging.splices import Part, Span, Splice
from reportgen.word_files.reading import escape_line_start, escape_text

_WRAPPERS = {
    passages.RAISED: ("^", "^"),
    passages.LOWERED: ("~", "~"),
    passages.CONFIDENTIAL: ("[", "]{.confidential}"),
}
_WRAPPED = sum(_WRAPPERS)
_PUNCTUATION = frozenset(".,;:?!")
_ENDS_SENTENCE = re.compile(r"[.?!]\W{0,8}\Z")
_SHORTEST_WRAPPED = 40
"""An addition of fewer characters is left on its line, however long that makes it."""


@dataclass
class Layout:
    """How the lines of a passage are typed."""

    setting: Setting = "lines"
    indent: str = ""
    width: int | None = None
    """Where its file wraps lines, if it does and they may be wrapped here."""
    definitions: list[Part] = field(default_factory=list)
    """The definitions of any new footnotes that are too long to be written in place."""
    label: str = "review"
    """What their labels start with."""


class Row:
    """The pieces of one or more passages."""

    def __init__(self, layout: Layout) -> None:
        self.pieces: list[Piece] = []
        self.tokens: list[Piece] = []
        """The piece of each old token."""
        self._layout = layout

    def extend(self, tokens: Sequence[Token], sources: Sequence[TokenSource], markup_after: Sequence[Markup]) -> None:
        for token, source in zip(tokens, sources, strict=True):
            self.pieces += map(_markup_piece, source.markup_before)
            piece = Piece(_role_of(token), token.text, token.style, source.spans, old_style=token.style)
            self.pieces.append(piece)
            self.tokens.append(piece)
        self.pieces += map(_markup_piece, markup_after)

    def replace(self, old: range, words: Sequence[NewWord], breaks: Iterator[str]) -> None:
        """Put some words in the place of some old tokens. ``breaks`` spells each new break between paragraphs."""
        position, surroundings = self._landing(old, words)
        new = self._new_pieces(words, surroundings, breaks)
        if not old and old.start and all(piece.text == CELL for piece in self.tokens[old.start - 1 : old.start + 1]):
            new.insert(0, Piece("markup", " ", parts=[" "]))  # the cell was empty
        for index in old:
            self.tokens[index].is_removed = True
        self.pieces[position:position] = new

    def _landing(self, old: range, words: Sequence[NewWord]) -> tuple[int, int]:
        """Return where new words go, and the style that the markup round that point gives them."""
        before = self.tokens[old.start - 1] if old.start else None
        after = self.tokens[old.start] if old.start < len(self.tokens) else None
        first = self.pieces.index(before) + 1 if before else 0
        last = self.pieces.index(after) if after else len(self.pieces)
        styles = [word.token.style for word in words] or [0]
        if after and old and not (after.style & ~styles[0] & (passages.RAISED | passages.LOWERED)):
            return last, after.style
        if before and before.style & styles[0] & _WRAPPED:
            return first, before.style
        if after and after.style & styles[-1] & _WRAPPED:
            return last, after.style
        shared = before.style & after.style if before and after else 0
        for position in range(first, last):
            if self.pieces[position].text == "[":
                return position, shared
            if after and after.text in _PUNCTUATION and self.pieces[position].is_citation:
                return first, shared  # its call prints after the punctuation, and so after the new words
        return (last if before and before.role == "word" else first), shared

    def _new_pieces(self, words: Sequence[NewWord], surroundings: int, breaks: Iterator[str]) -> list[Piece]:
        pieces: list[Piece] = []
        for word in words:
            token = word.token
            wrapping = token.style & _WRAPPED & ~surroundings
            style = token.style & EMPHASIS | wrapping
            if word.value:
                style &= ~(word.value.today[0].style & (passages.RAISED | passages.LOWERED))
                pieces.append(Piece("word", token.text, style, parts=list(word.value.spans)))
            elif word.footnote:
                pieces.append(Piece("word", token.text, style, parts=self._footnote(word.footnote)))
            elif token.text == BREAK:
                pieces.append(Piece("edge", BREAK, parts=[next(breaks)]))
            elif token.text == CELL:
                pieces.append(Piece("edge", CELL, parts=[" | "]))
            elif token.text == "\n":
                pieces.append(Piece("space", "\n", style, parts=[f"\\\n{self._layout.indent}"]))
            elif token.is_space:
                pieces.append(Piece("space", " ", style, parts=[" "]))
            elif pieces and pieces[-1].is_text and pieces[-1].style == style:
                pieces[-1].text += token.text
            else:
                pieces.append(Piece("word", token.text, style, parts=[], is_text=True))
        for piece in pieces:
            if piece.is_text:
                piece.parts = [escape_text(piece.text)]
        return list(_wrapped(pieces))

    def _footnote(self, paragraphs: list[list[NewWord]]) -> list[Part]:
        spelled = [spell(words, Layout("brackets")) for words in paragraphs]
        if len(spelled) == 1:
            return ["^[", *spelled[0], "]"]
        definitions = self._layout.definitions
        call = f"[^{self._layout.label}-{len(definitions) + 1}]"
        for position, parts in enumerate(spelled):
            definitions += ["\n\n    " if position else f"\n\n{call}: ", *parts]
        return [call]

    def finish(self, texts: dict[Span, str]) -> None:
        """Mend the markup and the lines round the edits. ``texts`` has the source of each old space."""
        self._remove_empty_markup()
        self.pieces = list(with_emphasis(self.pieces))
        self._keep_line_breaks(texts)
        self._wrap(texts)
        self._guard_line_starts(texts)
        for piece in self.pieces:
            if piece.parts:
                piece.parts = [_in_setting(part, self._layout.setting) for part in piece.parts]

    def _live(self) -> list[Piece]:
        return [piece for piece in self.pieces if not piece.is_removed]

    def _remove_empty_markup(self) -> None:
        """Remove the brackets of a link or phrase, or the signs of a superscript, that has lost all its words."""
        opened: list[Piece] = []
        has_lost_words = False
        for piece in self.pieces:
            if piece.is_removed:
                has_lost_words = True
            elif piece.role == "markup":
                pair = (opened[-1].text, piece.text[0]) if opened else None
                if has_lost_words and pair in (("[", "]"), ("^", "^"), ("~", "~")):
                    opened.pop().is_removed = piece.is_removed = True
                else:
                    opened.append(piece)
                    has_lost_words = False
            elif piece.role != "delimiter":
                opened = []

    def _keep_line_breaks(self, texts: dict[Span, str]) -> None:
        """Where an edit removes the end of a line, end the line at the next space instead."""
        if self._layout.setting != "lines":
            return
        is_owed = False
        for position, piece in enumerate(self.pieces):
            ends_line = piece.text == BREAK or (piece.role == "space" and "\n" in _source_of(piece, texts))
            if ends_line:
                is_owed = piece.is_removed and (piece.text != BREAK or self._layout.width is not None)
            elif is_owed and piece.role == "space" and not piece.is_removed:
                is_owed = not self._break_line_at(position)

    def _wrap(self, texts: dict[Span, str]) -> None:
        width = self._layout.width
        added = sum(_length(piece) for piece in self.pieces if piece.is_new)
        if width is None or added < _SHORTEST_WRAPPED:
            return
        column = len(self._layout.indent)
        is_edited_line = False
        last_space: tuple[int, int] | None = None
        for position, piece in enumerate(self.pieces):
            if piece.is_removed and not piece.parts:
                continue
            _, newline, tail = _source_of(piece, texts).rpartition("\n")
            if newline:
                column, is_edited_line, last_space = len(tail), False, None
                continue
            column += _length(piece)
            is_edited_line = is_edited_line or piece.is_new
            if piece.role == "space":
                last_space = (position, column)
            elif column > width and is_edited_line and last_space and self._break_line_at(last_space[0]):
                column += len(self._layout.indent) - last_space[1]
                last_space = None

    def _break_line_at(self, position: int) -> bool:
        """End the line at a space, unless what follows could be taken for the start of a block.

        Nor is it ended with a sentence: lines that all do so are taken for paragraphs that have been run together.
        """
        preceding = "".join(piece.text for piece in self.pieces[:position] if not piece.is_removed)
        if _ENDS_SENTENCE.search(preceding):
            return False
        following = [piece for piece in self.pieces[position + 1 : position + 9] if not piece.is_removed]
        opening = "".join(piece.text for piece in following)
        space = self.pieces[position]
        if not opening[:1].isalpha() or escape_line_start(opening) != opening or not (space.is_new or space.spans):
            return False
        space.parts = [f"\n{self._layout.indent}"]
        return True

    def _guard_line_starts(self, texts: dict[Span, str]) -> None:
        """Escape whatever an edit has left at the start of a line that would open a list, a heading or the like."""
        if self._layout.setting != "lines":
            return
        live = self._live()
        for position in range(len(live)):
            if position and "\n" not in _source_of(live[position - 1], texts):
                continue
            opening = live[position : position + 4]
            escaped = escape_line_start("".join(part.text for part in opening))
            for part in opening:
                if not escaped.startswith(part.text):
                    if part.role == "word" and not part.style & passages.GENERATED:
                        _escape_sign(part, escaped)
                    break
                escaped = escaped.removeprefix(part.text)

    def splices(self, start: Span, depth: int) -> Iterator[Splice]:
        """Yield the splices. ``start`` is where the passage begins."""
        point = start
        if self.pieces and self.tokens and self.tokens[0].text != CELL:
            point = next((piece.spans[0].before for piece in self.pieces if piece.spans), start)
        for position, piece in enumerate(self.pieces):
            if position and self.pieces[position - 1].spans and not piece.spans:
                point = self._point_past_tags(position) or point
            if piece.spans:
                if piece.is_removed or piece.is_new:
                    yield Splice(piece.spans[0], () if piece.is_removed else tuple(piece.parts or ()), depth)
                    yield from (Splice(span, (), depth) for span in piece.spans[1:])
                point = piece.spans[-1].after
                if piece.role == "space" or piece.text == CELL:  # what follows belongs with the next word, past any tag
                    following = next((other for other in self.pieces[position + 1 :] if not other.is_new), None)
                    if following and following.spans and following.role != "edge":
                        point = following.spans[0].before
            elif piece.parts and not piece.is_removed:
                yield Splice(point, tuple(piece.parts), depth)
            elif piece.text == BREAK:
                point = next((other.spans[0].before for other in self.pieces[position:] if other.spans), point)

    def _point_past_tags(self, position: int) -> Span | None:
        """Return the start of the next old piece, if the new ones before it take its place or end the paragraph.

        They would otherwise follow the last old piece, which may be the end of one branch of an ``{% if %}``.
        """
        new = list(takewhile(lambda piece: piece.is_new and not piece.spans, self.pieces[position:]))
        following = self.pieces[position + len(new) :][:1]
        if not (following and following[0].spans and following[0].role in ("word", "space")):
            return None
        replaces = following[0].is_removed and any(piece.is_content for piece in new)
        return following[0].spans[0].before if replaces or any(piece.text == BREAK for piece in new) else None


def spell(words: Sequence[NewWord], layout: Layout) -> list[Part]:
    """Return the Markdown of a passage that is wholly new."""
    row = Row(layout)
    row.replace(range(0), words, iter(()))
    row.finish({})
    return [part for piece in row.pieces for part in piece.parts or ()]


def _role_of(token: Token) -> Role:
    if token.text in (CELL, BREAK):
        return "edge"
    return "space" if token.text.isspace() and not token.is_generated else "word"


def _markup_piece(markup: Markup) -> Piece:
    return Piece("delimiter" if markup.text in ("*", "_") else "markup", markup.text, spans=markup.spans)


def _source_of(piece: Piece, texts: dict[Span, str]) -> str:
    if piece.parts is not None:
        return "".join(part for part in piece.parts if isinstance(part, str))
    return "".join(texts.get(span, "") for span in piece.spans)


def _length(piece: Piece) -> int:
    parts = piece.spans if piece.parts is None else piece.parts
    return sum(len(part) if isinstance(part, str) else part.end - part.start for part in parts)


def _escape_sign(piece: Piece, escaped: str) -> None:
    """Give a piece the spelling that ``escaped`` starts with, unless it is escaped already."""
    if _length(piece) == len(piece.text) and (piece.is_text or not piece.is_new):
        extra = len(entity[0]) - 1 if (entity := re.match(r"&#\d+;", escaped)) else 1
        piece.parts = [escaped[: len(piece.text) + extra]]


def _in_setting(part: Part, setting: Setting) -> Part:
    """Keep new Markdown from ending the string or the attribute that it stands in."""
    if isinstance(part, Span):
        return part
    if setting == "string":
        return re.sub(r"""[\\"']""", r"\\\g<0>", part).replace("}", "&#125;")
    if setting == "attribute":
        return re.sub('["”}]', lambda sign: f"&#{ord(sign[0])};", part)
    return part


def _wrapped(pieces: list[Piece]) -> Iterator[Piece]:
    """Put the markup round each stretch of new words that is raised, lowered or confidential."""
    for wrapping, group in groupby(pieces, key=lambda piece: piece.style & _WRAPPED):
        members = list(group)
        words = [position for position, piece in enumerate(members) if piece.role == "word"]
        if not wrapping or not words:
            yield from members
            continue
        signs = [pair for style, pair in _WRAPPERS.items() if wrapping & style]
        inner = members[words[0] : words[-1] + 1]
        for piece in inner:
            if piece.role == "space" and wrapping != passages.CONFIDENTIAL:
                piece.role, piece.parts = "word", ["\\ "]
        opening = "".join(pair[0] for pair in reversed(signs))
        closing = "".join(pair[1] for pair in signs)
        yield from members[: words[0]]
        yield Piece("markup", opening, parts=[opening])
        yield from inner
        yield Piece("markup", closing, parts=[closing])
        yield from members[words[-1] + 1 :]
