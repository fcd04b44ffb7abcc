"""A Word document on its way to being a template: first paragraphs and tables, then headings, lists and exhibits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias
from xml.etree.ElementTree import Element

from reportgen.document.tree import BoxKind

OBJECT = "\ufffc"
"""What stands in a paragraph's text for a footnote, an equation or a reference."""
Series: TypeAlias = Literal[
    "chapter", "appendix", "section", "paragraph", "table", "figure", "equation", "question", "decision"
]


@dataclass(eq=False)
class Note:
    """A footnote or an endnote."""

    paragraphs: list[Paragraph]


@dataclass(eq=False)
class Formula:
    """One of Word's equations. Its TeX is filled in once all have been found."""

    element: Element
    position: int
    is_displayed: bool
    tex: str = ""


@dataclass(eq=False)
class Reference:
    """A mention of a block, by its whole name or by its number alone."""

    target: Block
    form: Literal["name", "capitalised", "number"]


@dataclass(frozen=True)
class Span:
    """Text in one look."""

    text: str
    position: int
    """Which of the body's paragraphs it came from, counted through the XML. A note's text has that of its call."""
    looks: frozenset[str] = frozenset()
    """Pandoc's names, such as ``Strong``, and our classes, such as ``mark`` and ``confidential``."""
    link: str = ""
    """An address, or ``#`` and the name of a bookmark."""
    holds: Note | Formula | Reference | None = None
    target: Block | None = None
    """The block that the bookmark is in, once that is known."""


class Label(NamedTuple):
    """The number, letter or bullet before a paragraph."""

    text: str
    format: str
    """Word's name for how it counts, such as ``decimal``, ``lowerRoman`` or ``bullet``."""
    ordinal: int = 1
    level: int = 0
    list_id: str = ""
    """Which of Word's lists it belongs to; empty if it was typed."""


@dataclass(eq=False, kw_only=True)
class Block:
    position: int
    series: Series | None = None
    """What the Word file called it, which for a table pasted as a picture is not what it is."""
    old_number: str = ""
    number: str = ""
    id: str = ""
    is_cited: bool = False


@dataclass(eq=False)
class Paragraph(Block):
    spans: list[Span]
    style: str = ""
    """Its style's name, in lower case."""
    label: Label | None = None
    heading_level: int = 0
    indent: int = 0
    type_size: int = 0
    alignment: str = ""
    is_bold: bool = False
    is_framed: bool = False
    keeps_with_next: bool = False
    keeps_lines: bool = False
    is_contents: bool = False
    has_sequence_field: bool = False
    is_numbered: bool = False
    has_twin: bool = False
    """Whether it is an item with the number of one in another list, so that it cannot be cited."""

    @property
    def text(self) -> str:
        return text_of(self.spans)


@dataclass(eq=False)
class PageBreak(Block):
    """It shows where the cover ends. Pages are laid out afresh, so only one before a heading is kept."""

    kind: Literal["page", "section", "continuous"] = "section"
    """A break of the page alone, or the end of a section or the contents, after which the text may run on."""


@dataclass(eq=False)
class Heading(Block):
    spans: list[Span]
    level: int
    kind: Literal["chapter", "appendix", "unnumbered"] = "unnumbered"
    prefix: str = ""
    starts_page: bool = False


@dataclass(eq=False, kw_only=True)
class Exhibit(Block):
    caption: list[Span] = field(default_factory=list)
    source: list[Span] = field(default_factory=list)
    note: list[Span] = field(default_factory=list)


@dataclass(eq=False)
class Cell:
    blocks: list[Block]
    row: int
    column: int
    rows: int = 1
    columns: int = 1
    ground: tuple[str, ...] = ()
    """The colours that may lie behind its text."""


@dataclass(eq=False)
class Table(Exhibit):
    cells: list[Cell]
    header_rows: int = 0
    is_landscape: bool = False
    styled_header: bool | None = None
    """True if its style sets the first row apart, and false if its Header Row option is off."""

    @property
    def width(self) -> int:
        return max(cell.column + cell.columns for cell in self.cells)

    @property
    def height(self) -> int:
        return max(cell.row + cell.rows for cell in self.cells)


@dataclass(eq=False)
class Figure(Exhibit):
    file: str
    """Its path in the project; empty where the picture could not be carried, and a stand-in keeps its place."""
    alt: str = ""
    width: float = 0
    """In twips; 0 if it is not stated."""


@dataclass(eq=False)
class Equation(Block):
    tex: str
    is_numbered: bool = True


@dataclass(eq=False)
class Code(Block):
    lines: list[Paragraph]


@dataclass(eq=False)
class ListBlock(Block):
    first_label: Label
    items: list[list[Block]]


@dataclass(eq=False)
class Definitions(Block):
    items: list[list[Block]]
    """Each is a term, and then the paragraphs of its meaning."""


@dataclass(eq=False)
class Box(Block):
    blocks: list[Block]
    kind: BoxKind = "note"
    title: list[Span] = field(default_factory=list)
    prefix: str = ""


def text_of(spans: Iterable[Span]) -> str:
    return "".join(span.text for span in spans)


def words_of(spans: Iterable[Span]) -> str:
    """Return the text on one line, without its footnotes and equations."""
    return " ".join(text_of(spans).replace(OBJECT, "").split())


def public_words_of(spans: Iterable[Span]) -> str:
    """Return the words that may go where nothing can be kept back, as in an id."""
    return words_of(span for span in spans if "confidential" not in span.looks)


def sliced(spans: Sequence[Span], start: int, end: int | None = None) -> list[Span]:
    """Return the spans that hold ``text_of(spans)[start:end]``."""
    kept = []
    offset = 0
    for span in spans:
        stop = None if end is None else max(end - offset, 0)
        text = span.text[max(start - offset, 0) : stop]
        if text == span.text:
            kept.append(span)
        elif text:
            kept.append(replace(span, text=text))
        offset += len(span.text)
    return kept


def trimmed(spans: Sequence[Span]) -> list[Span]:
    text = text_of(spans)
    return sliced(spans, len(text) - len(text.lstrip()), len(text.rstrip()))


def without_look(spans: Sequence[Span], look: str) -> list[Span]:
    """Take off a look that all the words have, as a heading's bold, which the house style will supply."""
    if all(look in span.looks for span in spans if span.text.strip() and not span.holds):
        return [replace(span, looks=span.looks - {look}) for span in spans]
    return list(spans)


def inner_blocks(block: Block) -> list[list[Block]]:
    match block:
        case Table():
            return [cell.blocks for cell in block.cells]
        case ListBlock() | Definitions():
            return block.items
        case Box():
            return [block.blocks]
    return []


def blocks_in(blocks: Iterable[Block]) -> Iterator[Block]:
    """Yield each block, and then those inside it."""
    for block in blocks:
        yield block
        for inner in inner_blocks(block):
            yield from blocks_in(inner)


def paragraphs_in(blocks: Iterable[Block]) -> list[Paragraph]:
    return [block for block in blocks_in(blocks) if isinstance(block, Paragraph)]


def runs_of(block: Block) -> list[list[Span]]:
    """Return a block's own runs of text, and those of the notes that they call. They may be changed in place."""
    runs = []
    match block:
        case Paragraph() | Heading():
            runs = [block.spans]
        case Exhibit():
            runs = [block.caption, block.source, block.note]
        case Box():
            runs = [block.title]
    notes = [span.holds for run in runs for span in run if isinstance(span.holds, Note)]
    return runs + [paragraph.spans for note in notes for paragraph in note.paragraphs]
