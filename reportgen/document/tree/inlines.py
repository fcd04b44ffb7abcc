"""The inlines, of which a run of text is made, and how to walk and read a run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, TypeAlias, TypeGuard, assert_never

from reportgen.faults import Place

WORK_ID_PREFIX = "ref-"
"""What stands before a cited work's key in the id of its entry in the reference list."""


@dataclass
class Text:
    """Words with no style of their own."""

    text: str
    typed_at: Place | None = field(default=None, compare=False)
    """Where the author typed it; ``None`` for text that came from a scenario, a data file or reportgen."""
    ends_line: bool = field(default=False, compare=False)
    """It is the space that stands for the end of a line within a paragraph."""


TextStyle = Literal[
    "emphasis",
    "strong",
    "code",
    "sub",
    "sup",
    "underline",
    "highlight",
    "strikeout",
    "smallcaps",
    "quotation",
    "confidential",
    "inserted",
    "deleted",
]


@dataclass
class Styled:
    """A run in one style. ``inserted`` and ``deleted`` are the marks of a redline; ``strikeout`` is the author's."""

    style: TextStyle
    content: list[Inline]


@dataclass
class Link:
    """A link to an address or, as ``#id``, to a part of the document."""

    url: str
    content: list[Inline]


@dataclass
class TracedValue:
    """A value from the graph."""

    text: str
    derivation: str
    """Its key in ``Document.derivations``."""
    assumption: str | None = None
    """The assumption that it prints, if its first mention is to have a footnote."""
    figure: tuple[str, str | None] | None = None
    """The case and any year of the assumption that it gives in full, and that a footnote need not repeat."""


@dataclass
class Math:
    """Mathematics within a line."""

    tex: str
    place: Place | None = field(default=None, compare=False)


@dataclass
class Redaction:
    """The mark that a public build prints in place of something withheld."""

    text: str


@dataclass
class LineBreak:
    """The end of a line within a paragraph or cell."""


@dataclass(frozen=True)
class NoteSubject:
    """What there is to say of an assumption, however much of it a footnote needs to."""

    label: str
    figures: str
    """Its value in every case."""
    grounds: str
    """Its source and note."""


@dataclass
class Footnote:
    """A footnote, held at the point that calls it."""

    paragraphs: list[list[Inline]]
    number: int = 0
    subjects: tuple[NoteSubject, ...] = ()
    """The assumptions that it is about, if it was made for them and not typed."""
    is_citation: bool = field(default=False, compare=False)
    """It was made for a citation, and not typed as a footnote."""


@dataclass
class NoteMark:
    """The letter of a note under a table or figure."""

    mark: str


@dataclass
class CrossReference:
    """A cross-reference or citation as typed. Resolving the references replaces each with a link."""

    target: str
    place: Place | None
    form: Literal["full", "number", "bracketed"] = "full"


Inline: TypeAlias = (
    Text | Styled | Link | TracedValue | Math | Redaction | LineBreak | Footnote | NoteMark | CrossReference
)


def inner_runs(inline: Inline) -> list[list[Inline]]:
    """Return the runs directly inside an inline. They are its own lists, so changing one changes the tree."""
    match inline:
        case Text() | TracedValue():
            return []
        case Styled() | Link():
            return [inline.content]
        case Footnote():
            return inline.paragraphs
        case Math() | Redaction() | LineBreak() | NoteMark() | CrossReference():
            return []
        case _:
            assert_never(inline)


def inlines_in(run: Iterable[Inline]) -> Iterator[Inline]:
    """Yield every inline of a run, with those inside styles, links and footnotes."""
    for inline in run:
        yield inline
        for inner in inner_runs(inline):
            yield from inlines_in(inner)


def is_confidential_phrase(inline: Inline) -> TypeGuard[Styled]:
    return isinstance(inline, Styled) and inline.style == "confidential"


def footnotes_of(run: Iterable[Inline]) -> list[Footnote]:
    return [inline for inline in inlines_in(run) if isinstance(inline, Footnote)]


def join_runs(runs: Iterable[list[Inline]]) -> list[Inline]:
    """Return several runs as one, with a space between each and the next."""
    joined: list[Inline] = []
    for position, run in enumerate(runs):
        if position:
            joined.append(Text(" "))
        joined.extend(run)
    return joined


def with_calls_parted(run: Iterable[Inline]) -> Iterator[Inline]:
    """Yield a run with a raised comma between two calls to notes in a row, lest 1 and 2 be read as 12."""
    follows_call = False
    for inline in run:
        is_call = isinstance(inline, Footnote | NoteMark)
        if is_call and follows_call:
            yield Styled("sup", [Text(",")])
        yield inline
        follows_call = is_call


def plain_text(run: Iterable[Inline]) -> str:
    """Return a run's words, without its styles and notes."""
    return "".join(map(_plain_text, run))


def _plain_text(inline: Inline) -> str:
    match inline:
        case Text() | TracedValue() | Redaction():
            return inline.text
        case Styled() | Link():
            return plain_text(inline.content)
        case Math():
            return inline.tex
        case LineBreak():
            return " "
        case Footnote() | NoteMark() | CrossReference():
            return ""
        case _:
            assert_never(inline)
