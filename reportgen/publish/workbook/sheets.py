"""A worksheet as notes above one or more tables, and the address of every cell in it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from reportgen.publish.workbook.cells import CellRange, FixedStep

Look = Literal["text", "input", "formula", "fixed", "withheld"]
LONGEST_NAME = 31


class StyledText(NamedTuple):
    text: str
    look: Look


class SheetLink(NamedTuple):
    sheet: Sheet


Item: TypeAlias = str | StyledText | SheetLink | CellRange


@dataclass
class SheetTable:
    """A table. A row that holds columns is as tall as they are."""

    header: Sequence[str]
    rows: Sequence[Sequence[Item]]
    heading: str = ""
    above: Sequence[str] = ()
    """What to say above each column."""
    leading: frozenset[int] = frozenset()
    """The rows to set in bold."""
    units_in_cells: bool = False

    def items(self) -> Iterator[tuple[int, int, Item, bool]]:
        """Each item with its row below the header, its column, and whether it leads."""
        top = 0
        for index, row in enumerate(self.rows):
            column = 0
            for item in row:
                yield top, column, item, index in self.leading
                column += len(item) if isinstance(item, CellRange) and item.across else 1
            top += _height(row)

    @property
    def height(self) -> int:
        return sum(map(_height, self.rows))


@dataclass(eq=False)
class Sheet:
    title: str
    about: str
    """What the contents say of it."""
    blocks: Sequence[SheetTable]
    notes: list[str] = field(default_factory=list)
    stops: Sequence[FixedStep] = ()
    frozen_columns: int = 1
    entry: str = ""
    """The table that it holds."""
    short_title: str = ""
    """What its tab says if the title does not fit."""
    tab: str = ""
    """What its tab says in any case."""

    def strips(self) -> Iterator[CellRange]:
        return (item for block in self.blocks for row in block.rows for item in row if isinstance(item, CellRange))


def tab_names(sheets: Sequence[Sheet]) -> dict[Sheet, str]:
    """Names that Excel accepts: short, different whatever their letter case, and free of its punctuation."""
    names: dict[Sheet, str] = {}
    taken = {"history"}  # which Excel keeps for itself
    for sheet in sheets:
        wanted = _plain(sheet.tab or sheet.title)
        if not wanted or len(wanted) > LONGEST_NAME or wanted.casefold() in taken:
            wanted = _plain(sheet.short_title) or wanted
        endings = (f" {number}" if number > 1 or not wanted else "" for number in range(1, len(sheets) + 3))
        candidates = ((wanted[: LONGEST_NAME - len(ending)].rstrip() + ending).strip() for ending in endings)
        names[sheet] = next(name for name in candidates if name.casefold() not in taken)
        taken.add(names[sheet].casefold())
    return names


def _plain(title: str) -> str:
    return " ".join(re.sub(r"[^\w,.&%£$€-]|[^\x00-\uffff]", " ", title.replace("'", "").replace("’", "")).split())


def _height(row: Sequence[Item]) -> int:
    return max((len(item) if isinstance(item, CellRange) and not item.across else 1 for item in row), default=1)
