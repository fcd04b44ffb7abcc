"""The document tree. Every output format is written from it, so paragraph 3.14 is the same paragraph in each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

from reportgen.data.table import Quantity, Table
from reportgen.faults import Place
from reportgen.notation import Notation
from reportgen.scenario.keys import DocumentKeys
from reportgen.units import TEXT

if TYPE_CHECKING:
    from reportgen.exhibits.charts import Chart


@dataclass
class Text:
    text: str
    typed: Place | None = field(default=None, compare=False)
    """Where the author typed it; ``None`` for text that came from a scenario, a data file or reportgen."""


@dataclass
class Styled:
    style: Literal["emphasis", "strong", "code", "sub", "sup", "quotation", "inserted", "deleted"]
    content: list[Inline]


@dataclass
class Link:
    """To an address, or, as ``#id``, to a part of the document."""

    url: str
    content: list[Inline]


@dataclass
class TracedValue:
    """A value from the graph."""

    text: str
    derivation: str
    """Its key in ``Document.derivations``."""
    assumption: str | None = None


@dataclass
class Math:
    tex: str
    place: Place | None = field(default=None, compare=False)


@dataclass
class Redaction:
    text: str


@dataclass
class LineBreak:
    pass


@dataclass
class Footnote:
    paragraphs: list[list[Inline]]
    number: int = 0


@dataclass
class NoteMark:
    """The letter of a note under a table or figure."""

    mark: str


@dataclass
class CrossReference:
    """A cross-reference or citation as typed. Numbering replaces each with a link."""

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
    level: int
    content: list[Inline]
    kind: Literal["chapter", "appendix", "unnumbered"] = "chapter"
    prefix: str = ""
    """What an unnumbered chapter's paragraphs and exhibits are numbered under, such as S for a summary."""
    new_page: bool = False


@dataclass
class Paragraph(BlockBase):
    content: list[Inline]
    numbered: bool = True


@dataclass
class ListBlock(BlockBase):
    items: list[list[Block]]
    start: int | None = None
    """The first number of an ordered list; ``None`` for bullets."""


@dataclass
class Code(BlockBase):
    text: str


BoxKind = Literal["question", "decision", "note", "quote", "confidential", "references"]


@dataclass
class Box(BlockBase):
    kind: BoxKind
    blocks: list[Block]
    title: list[Inline] = field(default_factory=list)


@dataclass
class Equation(BlockBase):
    tex: str


@dataclass
class PageBreak(BlockBase):
    pass


@dataclass
class QuestionList(BlockBase):
    """Where the consultation questions are gathered. Numbering replaces it with the questions."""


@dataclass
class ExhibitNote:
    content: list[Inline]
    mark: str = ""


@dataclass(kw_only=True)
class ExhibitBlock(BlockBase):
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
    content: list[Inline]
    align: Literal["left", "decimal", "right", "centre"] = "left"
    span: int = 1


@dataclass
class TableRow:
    cells: list[TableCell]
    kind: Literal["body", "group", "summary", "result"] = "body"


@dataclass
class TableBlock(ExhibitBlock):
    header: list[TableRow]
    body: list[TableRow]
    stub: int = 1
    landscape: bool = False


@dataclass(frozen=True)
class Image:
    content: bytes
    media_type: str


@dataclass
class FigureBlock(ExhibitBlock):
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
    details: DocumentKeys
    notation: Notation
    blocks: list[Block]
    derivations: dict[str, Derivation] = field(default_factory=dict)
    confidential: bool = False
    """It holds something that a public build would withhold, so every page is marked."""
    redacted: bool = False
    """It is the public version of such a document."""
    extract: bool = False
    """It is one part of a longer document, and has a title block in place of a cover and contents."""

    @property
    def marks(self) -> list[str]:
        """What every page is marked with."""
        marks = {"Draft": self.details.is_draft, "Confidential": self.confidential, "Public version": self.redacted}
        return [self.notation.say(mark) for mark, shown in marks.items() if shown]

    def label(self, block: Block) -> str:
        """What a numbered block is called: Table 3.1, Appendix A, Question 2."""
        match block:
            case Heading(kind=kind):
                phrase = "Appendix {1}" if kind == "appendix" else "Chapter {1}"
            case Box(kind=box):
                phrase = "Question {1}" if box == "question" else "Decision {1}"
            case _:
                phrase = _LABELS.get(type(block), "{1}")
        return self.notation.say(phrase, block.number) if block.number else ""


_LABELS = {Paragraph: "paragraph {1}", Equation: "Equation {1}", TableBlock: "Table {1}", FigureBlock: "Figure {1}"}


def blocks_in(blocks: Iterable[Block]) -> Iterator[Block]:
    """Every block in reading order, with those inside lists and boxes."""
    for block in blocks:
        yield block
        if isinstance(block, Box):
            yield from blocks_in(block.blocks)
        elif isinstance(block, ListBlock):
            for item in block.items:
                yield from blocks_in(item)


def runs_of(block: Block) -> Iterator[list[Inline]]:
    """The runs of text that belong to a block itself, in reading order."""
    match block:
        case Heading(content=content) | Paragraph(content=content) | Box(title=content):
            yield content
        case TableBlock() | FigureBlock():
            yield block.caption
            for row in (*block.header, *block.body) if isinstance(block, TableBlock) else ():
                yield from (cell.content for cell in row.cells)
            yield block.source
            yield from (note.content for note in block.notes)


def inner_runs(inline: Inline) -> list[list[Inline]]:
    if isinstance(inline, Styled | Link):
        return [inline.content]
    return inline.paragraphs if isinstance(inline, Footnote) else []


def inlines_in(run: Iterable[Inline]) -> Iterator[Inline]:
    """Every inline of a run, with those inside styles, links and footnotes."""
    for inline in run:
        yield inline
        for inner in inner_runs(inline):
            yield from inlines_in(inner)


def plain(run: Iterable[Inline]) -> str:
    """A run's words, without its styles and notes."""
    return "".join(map(_plain, run))


def _plain(inline: Inline) -> str:
    match inline:
        case Text(text) | TracedValue(text) | Redaction(text) | Math(text):
            return text
        case Styled(_, content) | Link(_, content):
            return plain(content)
    return " " if isinstance(inline, LineBreak) else ""


def printed_data(table: TableBlock) -> Table:
    """A table's cells as text, for one that has no numbers behind it."""
    rows = [
        [text for cell in row.cells for text in (plain(cell.content), *[""] * (cell.span - 1))]
        for row in (table.header[-1], *table.body)
    ]
    columns = enumerate(zip(*rows, strict=True), 1)
    return Table(
        {
            name if rows[0].count(name) == 1 else f"{name} {at}": Quantity.of(cells, TEXT)
            for at, (name, *cells) in columns
        }
    )
