"""The document tree. Every output format is written from it, so paragraph 3.14 is the same paragraph in each.

A document is a list of blocks. A block's text is held in runs, and a run is a list of inlines.

Code that must say something about each kind of block or inline lists them all and ends in ``assert_never``. To add a
kind, add it to ``Block`` or ``Inline``, and mypy names every place that has yet to handle it. Code that only looks
for one kind walks the tree with the functions at the end of this module.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias, TypeGuard, assert_never

from reportgen.data.table import Quantity, Table
from reportgen.faults import Place
from reportgen.notation import Notation
from reportgen.scenario.keys import DocumentKeys
from reportgen.units import TEXT

if TYPE_CHECKING:
    from reportgen.exhibits.charts import Chart

WORK_ID_PREFIX = "ref-"
"""What stands before a cited work's key in the id of its entry in the reference list."""


@dataclass
class Text:
    """Words with no style of their own."""

    text: str
    typed_at: Place | None = field(default=None, compare=False)
    """Where the author typed it; ``None`` for text that came from a scenario, a data file or reportgen."""


@dataclass
class Styled:
    """A run in one style. ``inserted`` and ``deleted`` are the marks of a redline."""

    style: Literal["emphasis", "strong", "code", "sub", "sup", "quotation", "confidential", "inserted", "deleted"]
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


@dataclass
class Footnote:
    """A footnote, held at the point that calls it."""

    paragraphs: list[list[Inline]]
    number: int = 0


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


@dataclass(kw_only=True)
class BlockBase:
    """What every block has: an id to link to, a number where it is numbered, and the line that it came from."""

    id: str = ""
    number: str = ""
    place: Place | None = field(default=None, compare=False)


@dataclass
class Heading(BlockBase):
    """The title of a chapter or appendix (level 1), or of a section within one."""

    level: int
    content: list[Inline]
    kind: Literal["chapter", "appendix", "unnumbered"] = "chapter"
    prefix: str = ""
    """What an unnumbered chapter's paragraphs and exhibits are numbered under, such as S for a summary."""
    new_page: bool = False


@dataclass
class Paragraph(BlockBase):
    """A paragraph, which is numbered so that it can be cited unless ``numbered`` is false."""

    content: list[Inline]
    numbered: bool = True


@dataclass
class ListBlock(BlockBase):
    """A bulleted or ordered list, each of whose items is a list of blocks."""

    items: list[list[Block]]
    start: int | None = None
    """The first number of an ordered list; ``None`` for bullets."""


@dataclass
class Code(BlockBase):
    """Text that is printed exactly as typed."""

    text: str


BoxKind = Literal["question", "decision", "note", "quote", "confidential", "references"]


@dataclass
class Box(BlockBase):
    """Blocks that are set apart or grouped, as between ``:::`` lines."""

    kind: BoxKind
    blocks: list[Block]
    title: list[Inline] = field(default_factory=list)


@dataclass
class Equation(BlockBase):
    """Mathematics on a line of its own."""

    tex: str


@dataclass
class PageBreak(BlockBase):
    """The end of a page, in the formats that have pages."""


@dataclass
class QuestionList(BlockBase):
    """Where the consultation questions are gathered. Resolving the references replaces it with them."""


@dataclass
class ExhibitNote:
    """A note under a table or figure, with the letter that calls it if it has one."""

    content: list[Inline]
    mark: str = ""


@dataclass(kw_only=True)
class ExhibitBlock(BlockBase):
    """What a table and a figure have in common."""

    caption: list[Inline] = field(default_factory=list)
    source: list[Inline] = field(default_factory=list)
    notes: list[ExhibitNote] = field(default_factory=list)
    data: Table | None = None
    """The numbers behind it, for download."""
    derivation: str = ""
    withheld: bool = False
    """A public build prints the redaction mark in its place."""


@dataclass
class TableCell:
    """One cell, which covers ``span`` columns."""

    content: list[Inline]
    align: Literal["left", "decimal", "right", "centre"] = "left"
    span: int = 1


@dataclass
class TableRow:
    """One row. A ``group`` row heads the rows below it, and a ``result`` row is picked out."""

    cells: list[TableCell]
    kind: Literal["body", "group", "summary", "result"] = "body"


@dataclass
class TableBlock(ExhibitBlock):
    """A table, whose first ``stub`` columns name its rows."""

    header: list[TableRow]
    body: list[TableRow]
    stub: int = 1
    landscape: bool = False


@dataclass(frozen=True)
class Image:
    """The bytes of a user's picture."""

    content: bytes
    media_type: str


@dataclass
class FigureBlock(ExhibitBlock):
    """A chart or an image. A withheld figure has no picture."""

    picture: Chart | Image | None
    alt: str = ""
    width: float = 1.0
    """An image's share of the text's width."""


Block: TypeAlias = (
    Heading | Paragraph | ListBlock | Code | Box | Equation | PageBreak | QuestionList | TableBlock | FigureBlock
)


@dataclass
class Derivation:
    """How one printed number or table came about. Its links lead to the derivations of its inputs."""

    title: str
    value: str
    lines: list[list[Inline]]


@dataclass
class Document:
    """A whole document, with its numbers, notes and references resolved."""

    details: DocumentKeys
    notation: Notation
    blocks: list[Block]
    derivations: dict[str, Derivation] = field(default_factory=dict)
    confidential: bool = False
    """It holds something that a public build would withhold, so every page is marked."""
    redacted: bool = False
    """It is the public version of such a document."""
    company: str = ""
    """The one company that it is made for. It is redacted as the public version is, but for that company's figures."""
    is_extract: bool = False
    """It is one part of a longer document, and has a title block in place of a cover and contents."""

    @property
    def page_marks(self) -> list[str]:
        """The words that every page is marked with."""
        say = self.notation.say
        marks = []
        if self.details.is_draft:
            marks.append(say("Draft"))
        if self.confidential:
            marks.append(say("Confidential"))
        if self.company:
            marks.append(say("Confidential to {1}", self.company))
        elif self.redacted:
            marks.append(say("Public version"))
        return marks

    def label(self, block: Block) -> str:
        """Return what a block is called, such as Table 3.1 or Appendix A, or nothing if it has no number."""
        if not block.number:
            return ""
        match block:
            case Paragraph():
                phrase = "paragraph {1}"
            case Heading():
                phrase = "Appendix {1}" if block.kind == "appendix" else "Chapter {1}"
            case Box():
                phrase = "Question {1}" if block.kind == "question" else "Decision {1}"
            case Equation():
                phrase = "Equation {1}"
            case TableBlock():
                phrase = "Table {1}"
            case FigureBlock():
                phrase = "Figure {1}"
            case ListBlock() | Code() | PageBreak() | QuestionList():
                phrase = "{1}"
            case _:
                assert_never(block)
        return self.notation.say(phrase, block.number)


def inner_blocks(block: Block) -> list[list[Block]]:
    """Return the lists of blocks directly inside a block. They are its own lists, so changing one changes the tree."""
    match block:
        case Paragraph() | Heading() | TableBlock() | FigureBlock():
            return []
        case Code() | Equation() | PageBreak() | QuestionList():
            return []
        case Box():
            return [block.blocks]
        case ListBlock():
            return block.items
        case _:
            assert_never(block)


def child_blocks(block: Block) -> list[Block]:
    """Return the blocks directly inside a block, in reading order."""
    return [child for children in inner_blocks(block) for child in children]


def blocks_in(blocks: Iterable[Block]) -> Iterator[Block]:
    """Yield every block in reading order, with those inside lists and boxes."""
    for block in blocks:
        yield block
        for children in inner_blocks(block):
            yield from blocks_in(children)


def runs_of(block: Block) -> Iterator[list[Inline]]:
    """Yield the runs that belong to a block itself, and not to the blocks inside it, in reading order."""
    match block:
        case Paragraph() | Heading():
            yield block.content
        case Box():
            yield block.title
        case TableBlock():
            yield from _exhibit_runs(block, [*block.header, *block.body])
        case FigureBlock():
            yield from _exhibit_runs(block, [])
        case ListBlock() | Code() | Equation() | PageBreak() | QuestionList():
            pass
        case _:
            assert_never(block)


def _exhibit_runs(exhibit: ExhibitBlock, rows: list[TableRow]) -> Iterator[list[Inline]]:
    yield exhibit.caption
    for row in rows:
        for cell in row.cells:
            yield cell.content
    yield exhibit.source
    for note in exhibit.notes:
        yield note.content


def runs_in(blocks: Iterable[Block]) -> Iterator[list[Inline]]:
    """Yield the runs of every block in reading order, with those inside lists and boxes."""
    for block in blocks_in(blocks):
        yield from runs_of(block)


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


def inlines_of(block: Block) -> Iterator[Inline]:
    """Yield every inline in a block's own runs, with those inside styles, links and footnotes."""
    for run in runs_of(block):
        yield from inlines_in(run)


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


def table_as_text(table: TableBlock) -> Table:
    """Return a table's cells as columns of text, for a table that has no numbers behind it."""
    rows = [_text_by_column(row) for row in (table.header[-1], *table.body)]
    headings = rows[0]
    columns: dict[str, Quantity] = {}
    for number, (heading, *cells) in enumerate(zip(*rows, strict=True), 1):
        name = heading if headings.count(heading) == 1 else f"{heading} {number}"
        columns[name] = Quantity.of(cells, TEXT)
    return Table(columns)


def _text_by_column(row: TableRow) -> list[str]:
    """Return a row's text with one entry a column, so that a cell which spans several is followed by blanks."""
    texts: list[str] = []
    for cell in row.cells:
        texts.append(plain_text(cell.content))
        texts.extend([""] * (cell.span - 1))
    return texts
