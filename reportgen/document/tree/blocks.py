"""The blocks, of which a document is a list."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

from reportgen.data.table import Table
from reportgen.document.tree.inlines import Inline, join_runs
from reportgen.document.tree.markers import ListStyle
from reportgen.faults import Place

if TYPE_CHECKING:
    from reportgen.exhibits.charts import Chart

_LONGEST_NARROW_MARKER = 4


@dataclass(kw_only=True)
class BlockBase:
    """What every block has: an id to link to, a number where it is numbered, and the line that it came from."""

    id: str = ""
    other_ids: tuple[str, ...] = ()
    """Further names for it, such as Word's bookmarks. Resolving the references points their links at ``id``."""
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
    question_prefix: str = ""
    """The prefix of each question under it that states none."""


@dataclass
class Paragraph(BlockBase):
    """A paragraph, which is numbered so that it can be cited unless ``numbered`` is false."""

    content: list[Inline]
    numbered: bool = True
    item_number: str = ""
    """In an item of an ordered list, what the item is cited by, such as 3.2(a)(i). It is not printed there."""
    item_of: Literal["paragraph", "question", "decision", "nothing"] = "nothing"
    """What the number at the start of ``item_number`` belongs to."""
    keep_with_next: bool = False
    keep_together: bool = False
    """The author asks that no page should break within it, as ``keep_with_next`` asks that none should after it."""


@dataclass
class ListBlock(BlockBase):
    """A bulleted or ordered list, each of whose items is a list of blocks."""

    items: list[list[Block]]
    start: int | None = None
    """The first number of an ordered list; ``None`` for bullets."""
    style: ListStyle = field(default_factory=ListStyle)

    def markers(self) -> list[str]:
        """Return what stands before each item of an ordered list, such as (a) and (b). Bullets have none."""
        if self.start is None:
            return []
        return [self.style.marker(self.start + position) for position in range(len(self.items))]

    def has_wide_markers(self) -> bool:
        """Say whether a marker, such as (viii), needs more room than a list usually leaves."""
        return any(len(marker) > _LONGEST_NARROW_MARKER for marker in self.markers())


@dataclass
class Definition:
    """A term and its meaning. The term is one paragraph, to which a redline may add those that have gone."""

    term: list[Block]
    meaning: list[Block]


@dataclass
class DefinitionList(BlockBase):
    """Terms, each with its meaning set in beneath it."""

    definitions: list[Definition]


@dataclass
class Code(BlockBase):
    """Text that is printed exactly as typed."""

    text: str


BoxKind = Literal["question", "decision", "note", "views", "quote", "confidential", "references"]


@dataclass
class Box(BlockBase):
    """Blocks that are set apart or grouped, as between ``:::`` lines."""

    kind: BoxKind
    blocks: list[Block]
    title: list[Inline] = field(default_factory=list)
    prefix: str = ""
    """What stands before the number of a question or decision, as FQ does in FQ1. Each prefix is counted apart."""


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
    repeats_method: bool = False
    """Whether its estimate's method says the same, so that it is not needed straight after that."""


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
    """One cell, which covers ``span`` columns. It holds one run as ``content``, or else ``blocks``.

    Every row has cells for all the columns. Where a cell covers several rows, each row after its first has an empty
    cell of the same span that is ``merged_above``, as in Word. ``place_cells`` gives the spans as HTML has them.
    """

    content: list[Inline]
    align: Literal["left", "decimal", "right", "centre"] = "left"
    span: int = 1
    blocks: list[Block] = field(default_factory=list)
    """Paragraphs and lists, and nothing else. They have no numbers or ids, and their runs count as the table's own."""
    merged_above: bool = False

    def runs(self) -> list[list[Inline]]:
        """Return the cell's runs in reading order. They are its own lists, so changing one changes the tree."""
        return list(_runs_in_cell(self.blocks)) or [self.content]

    def as_one_run(self) -> list[Inline]:
        """Return all that the cell says, to be read and not changed."""
        if not self.blocks:
            return self.content
        return join_runs(self.runs())


def _runs_in_cell(blocks: list[Block]) -> Iterator[list[Inline]]:
    for block in blocks:
        if isinstance(block, ListBlock):
            for item in block.items:
                yield from _runs_in_cell(item)
        else:
            assert isinstance(block, Paragraph), "a cell holds only paragraphs and lists"
            yield block.content


@dataclass
class TableRow:
    """One row. A ``group`` row heads the rows below it, and a ``result`` row is picked out."""

    cells: list[TableCell]
    kind: Literal["body", "group", "summary", "result"] = "body"


@dataclass
class TableBlock(ExhibitBlock):
    """A table, whose first ``stub`` columns name its rows. One that is typed may have no header."""

    header: list[TableRow]
    body: list[TableRow]
    stub: int = 1
    landscape: bool = False

    @property
    def column_count(self) -> int:
        rows = self.header[-1:] or self.body[:1]
        return sum(cell.span for row in rows for cell in row.cells)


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
    printed_width: float | None = None
    """An image's width in points, where it has one. It is drawn smaller if it would not fit."""
    aspect: float | None = None
    """An image's width over its height, only where the author's sizes stretch it."""

    def width_within(self, room: float) -> float:
        """Return how wide to draw the picture, in points, where the text is ``room`` points wide."""
        share = room * self.width
        return min(share, self.printed_width or share)


Block: TypeAlias = (
    Heading
    | Paragraph
    | ListBlock
    | DefinitionList
    | Code
    | Box
    | Equation
    | PageBreak
    | QuestionList
    | TableBlock
    | FigureBlock
)
