"""The one form in which the three versions of a document are compared: a flat list of passages.

A passage is a paragraph, a heading, an item of a list, a caption or a row of a table, without its number. Whatever is
not a word stands in its text as an object: a letter for its kind and some words, between two private-use characters.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

# A style is a sum of these.
BOLD = 1
ITALIC = 2
RAISED = 4
LOWERED = 8
CONFIDENTIAL = 16
STRUCK = 32
UNDERLINED = 64
HIGHLIGHTED = 128
REDLINED = 256
"""Marked as added or removed by ``--against``."""
GENERATED = 512
"""Printed by reportgen, and not typed in a template. Only today's version knows."""
HIDDEN = 1024
EMPHASIS = BOLD | ITALIC
_PARTS_WORDS = EMPHASIS | RAISED | LOWERED | CONFIDENTIAL | STRUCK | HIDDEN

CELL = "\ue012"
"""What stands between the cells of a row."""
BREAK = "\ue013"
"""What stands between passages that are compared as one."""
NOTE = "\ue010n"
MATHS = "\ue010m"
PICTURE = "\ue010p"
REDACTION = "\ue010r"
END = "\ue011"
NOTE_CALL = re.compile(f"{NOTE}([^{END}]*){END}")
_OBJECT = re.compile(f"\ue010([a-z])([^{END}]*){END}")
_UNSEEN = re.compile("[\ue010-\ue013\u00ad\u200b\u2060\ufeff]")
_TOKEN = re.compile(
    rf"""\ue010[^{END}]*{END}
       | \s+
       | (?:(?<![\w%])[-−+])?[£$€]?\d(?:[.,]?\d)*%?\w*   # a figure, with its sign and unit
       | \w+(?:['’]\w+)*
       | .""",
    re.VERBOSE | re.DOTALL,
)
_PLAIN_SPELLING = str.maketrans("‘’“”\u2011", "''\"\"-")
_FIGURE = re.compile(rf"\d|{MATHS}|{PICTURE}|{REDACTION}")
_DRAWN_IN_MATHS = re.compile(r"[/()\[\]{}|∣‖√∑∏∫^_ˆ¯‾~˜\u0300-\u036f]")
"""Signs that LibreOffice may turn from characters into the shape of an equation, or back."""
_LONGEST_QUOTATION = 300
_DIGITS_OF_DISTINCTIVE = 3
_WORDS_OF_PHRASE = 5
"""So many words in a row are taken to have been copied, and not to be the same by chance."""

Kind: TypeAlias = Literal["text", "heading", "item", "row", "caption", "title", "source", "figure", "code", "cover"]
"""A ``title`` is a box's, and a ``source`` is any line under an exhibit."""
PROSE: tuple[Kind, ...] = ("text", "heading", "item")
Run: TypeAlias = tuple[str, int]


class Token(NamedTuple):
    """A word, a figure, a sign, an object or a space."""

    text: str
    style: int
    typed: tuple[bool, ...] = ()
    """Of a token that is only partly generated, such as ``£{{ cost }}m``, which characters were typed."""

    @property
    def is_space(self) -> bool:
        return self.text == " "

    @property
    def is_note(self) -> bool:
        return self.text.startswith(NOTE)

    @property
    def note_name(self) -> str:
        return self.text.removeprefix(NOTE).removesuffix(END)

    @property
    def is_generated(self) -> bool:
        return bool(self.style & GENERATED)

    @property
    def is_word(self) -> bool:
        return self.text[0].isalnum()

    @property
    def is_figure(self) -> bool:
        return not self.is_note and bool(_FIGURE.search(self.text))

    @property
    def significant_digits(self) -> int:
        if self.text.endswith(END):
            return 0
        return len("".join(filter(str.isdigit, self.text)).lstrip("0"))

    @property
    def is_distinctive(self) -> bool:
        """Whether it is a figure that would hardly be typed by chance: 4.53% is, and 25% and 2027 are not."""
        return self.significant_digits >= _DIGITS_OF_DISTINCTIVE and not re.fullmatch(
            r"(?:19|20)\d\d|\d0+%?", self.text
        )

    @property
    def key(self) -> str:
        """What is compared. A quotation mark is the same whether it is straight or curly."""
        if self.text.startswith(MATHS):
            return _DRAWN_IN_MATHS.sub("", self.text)
        return plain_spelling(self.text)

    @property
    def rough_key(self) -> str:
        """What is compared where the numbers may have changed."""
        if self.is_note:
            return NOTE
        return "0" if self.is_figure else self.key


@dataclass(eq=False)
class Passage:
    """One passage of any of the three versions."""

    kind: Kind
    runs: list[Run]
    level: int = 0
    """A heading's level, or how far Word has indented an item within its list."""
    within: str = ""
    """The words ``confidential``, ``box`` and ``quote``, for whichever it stands in."""
    label: str = ""
    """The number that was printed before it."""
    list_name: str = ""
    """What Word calls an item's list, after ``-`` for bullets or ``1`` for numbers."""
    links: list[str] = field(default_factory=list)
    bookmarks: list[str] = field(default_factory=list)
    """The names of those that hold any of its text. A build marks whatever has an id or a number."""

    @property
    def is_confidential(self) -> bool:
        """Whether it stands in a confidential passage."""
        return "confidential" in self.within

    @cached_property
    def text(self) -> str:
        return "".join(text for text, _ in self.runs)

    @cached_property
    def tokens(self) -> list[Token]:
        return tokenise(self.runs)

    def rewrite(self, runs: Iterable[Run]) -> None:
        self.runs = joined_runs(runs)
        self.__dict__.pop("text", None)
        self.__dict__.pop("tokens", None)


def plain_spelling(text: str) -> str:
    return text.translate(_PLAIN_SPELLING)


def clean_text(text: str) -> str:
    """Return a user's text without the characters that print nothing, or that have a meaning here."""
    return _UNSEEN.sub("", text)


def object_text(kind: str, words: object = "") -> str:
    return f"{kind}{clean_text(str(words))}{END}"


def joined_runs(runs: Iterable[Run]) -> list[Run]:
    """Join neighbouring runs of one style, which Word and LibreOffice split at will."""
    joined: list[Run] = []
    for text, style in runs:
        if joined and joined[-1][1] == style:
            joined[-1] = (joined[-1][0] + text, style)
        elif text:
            joined.append((text, style))
    return joined


def tokenise(runs: Sequence[Run]) -> list[Token]:
    """Split some runs into tokens. Any white space is one space or one line break, and none is left at an edge."""
    text = "".join(words for words, _ in runs)
    styles: list[int] = []
    edges = [0]
    for words, style in runs:
        if styles and (styles[-1] ^ style) & _PARTS_WORDS:
            edges.append(len(styles))
        styles += [style] * len(words)
    tokens: list[Token] = []
    for start, end in zip(edges, [*edges[1:], len(text)], strict=True):
        for match in _TOKEN.finditer(text, start, end):
            tokens.append(_token(match[0], styles[match.start() : match.end()]))
    return tidy_spaces(tokens)


def _token(text: str, styles: list[int]) -> Token:
    if text.isspace():
        return Token("\n" if "\n" in text else " ", min(styles))
    style = max(styles)
    if style & GENERATED and not min(styles) & GENERATED:
        return Token(text, style, tuple(not each & GENERATED for each in styles))
    return Token(text, style)


def tidy_spaces(tokens: Iterable[Token]) -> list[Token]:
    """Drop each space that is at an end, or beside another space, a line break or the edge of a cell."""
    kept: list[Token] = []
    for token in tokens:
        if token.text.isspace() and (not kept or kept[-1].text in (" ", "\n", CELL, BREAK)):
            continue
        if token.text in ("\n", CELL, BREAK) and kept and kept[-1].text.isspace():
            kept.pop()
        kept.append(token)
    if kept and kept[-1].text.isspace():
        kept.pop()
    return kept


def tokens_of(passages: Iterable[Passage]) -> list[Token]:
    """Return the tokens of several passages, with a break between each and the next."""
    tokens: list[Token] = []
    for position, passage in enumerate(passages):
        if position:
            tokens.append(Token(BREAK, 0))
        tokens += passage.tokens
    return tokens


def readable(text: str) -> str:
    """Return a passage's text as a message shows it."""
    names = {"n": "[footnote]", "m": "{}", "p": "[picture]", "r": "{}"}
    text = _OBJECT.sub(lambda part: names.get(part[1], "").format(part[2]), text)
    return " ".join(text.replace(CELL, " | ").replace(BREAK, " ¶ ").split())


def words_of(tokens: Iterable[Token]) -> str:
    return readable("".join(token.text for token in tokens))


def plain_words(tokens: Iterable[Token]) -> tuple[str, ...]:
    """Return the words and figures among some tokens, in lower case."""
    return tuple(token.key.casefold() for token in tokens if token.is_word or token.significant_digits)


def phrases_of(tokens: Iterable[Token]) -> set[tuple[str, ...]]:
    """Return every five words in a row or, of a shorter text, all its words."""
    words = plain_words(tokens)
    return {words[start : start + _WORDS_OF_PHRASE] for start in range(max(1, len(words) - _WORDS_OF_PHRASE + 1))}


def opening_of(text: str) -> str:
    """Return enough of some text to know it by."""
    words = readable(text)
    if len(words) > _LONGEST_QUOTATION:
        return words[:_LONGEST_QUOTATION] + "…"
    return words
