"""The two kinds of exhibit: a grid of printed cells, and a chart. Each carries its own caption, source and notes."""

from __future__ import annotations

from dataclasses import dataclass
from string import ascii_lowercase
from typing import TYPE_CHECKING, Literal

from reportgen.data.table import Table
from reportgen.engine.graph import NodeId
from reportgen.notation import lettered

if TYPE_CHECKING:
    from reportgen.exhibits.charts import Chart


@dataclass(frozen=True)
class Cell:
    text: str = ""
    numeric: bool = False
    """Aligned on the decimal point."""
    span: int = 1
    mark: str = ""
    """The letter of a note under the table."""
    key: NodeId | None = None
    """The value printed, so that a reader can trace it."""
    withheld: bool = False


@dataclass(frozen=True)
class Row:
    cells: tuple[Cell, ...]
    kind: Literal["body", "group", "summary", "result"] = "body"
    """A ``group`` row is one cell that heads the rows below it. A ``result`` row is picked out."""


@dataclass(frozen=True)
class Note:
    text: str
    mark: str = ""


@dataclass(frozen=True, kw_only=True)
class Exhibit:
    caption: str = ""
    source: str = ""
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Grid(Exhibit):
    """A table as it is printed. The last header row has one cell a column; any above it span several."""

    header: tuple[Row, ...]
    body: tuple[Row, ...]
    stub: int = 1
    """How many columns at the left name the rows. They are repeated when a wide table is split."""
    data: Table | None = None
    """The numbers behind it at full precision, for download."""

    @property
    def width(self) -> int:
        return sum(cell.span for cell in self.header[-1].cells)


@dataclass(frozen=True)
class Figure(Exhibit):
    chart: Chart


def note_mark(position: int) -> str:
    """a, b, … z, aa, ab, …"""
    return lettered(position, ascii_lowercase)
