"""The two kinds of exhibit: a grid of printed cells, and a chart. Each carries its own caption, source and notes."""

from __future__ import annotations

from dataclasses import dataclass
from string import ascii_lowercase
from typing import TYPE_CHECKING, Literal

from reportgen.data.table import Table
from reportgen.engine.nodes import NodeId
from reportgen.notation import letter_label

if TYPE_CHECKING:
    from reportgen.exhibits.charts import Chart


@dataclass(frozen=True)
class GridCell:
    """One cell of a grid, with its text as it is printed."""

    text: str = ""
    numeric: bool = False
    """Whether it is aligned on the decimal point."""
    span: int = 1
    """How many columns it covers."""
    mark: str = ""
    """The letter of a note under the table."""
    key: NodeId | None = None
    """The value printed, so that a reader can trace it."""
    withheld: bool = False
    """Whether the text stands in for a confidential value."""
    year: str | None = None
    """The year of the value printed, if it is one year's figure."""


@dataclass(frozen=True)
class GridRow:
    """One row of a grid's header or body."""

    cells: tuple[GridCell, ...]
    kind: Literal["body", "group", "summary", "result"] = "body"
    """A ``group`` row is one cell that heads the rows below it. A ``result`` row is picked out."""


@dataclass(frozen=True)
class Note:
    """A note printed under an exhibit."""

    text: str
    mark: str = ""
    """The letter by which cells refer to it. A note about the whole exhibit has none."""


@dataclass(frozen=True, kw_only=True)
class Exhibit:
    """The words that are printed around a table or a chart."""

    caption: str = ""
    source: str = ""
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Grid(Exhibit):
    """A table as it is printed. The last header row has one cell a column; any above it span several."""

    header: tuple[GridRow, ...]
    body: tuple[GridRow, ...]
    stub: int = 1
    """How many columns at the left name the rows. They are repeated when a wide table is split."""
    data: Table | None = None
    """The numbers behind it at full precision, for download."""

    @property
    def width(self) -> int:
        """The number of columns."""
        return sum(cell.span for cell in self.header[-1].cells)


@dataclass(frozen=True)
class Figure(Exhibit):
    """A chart with its caption, source and notes."""

    chart: Chart


def note_mark(position: int) -> str:
    """Return the letter of the note at a position counted from zero: a, b, … z, aa, ab, …"""
    return letter_label(position, ascii_lowercase)
