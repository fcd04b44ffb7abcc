"""A worksheet as notes above one or more tables, and the name on its tab."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from reportgen.publish.workbook.cells import CellRange, FixedStep

Look = Literal["text", "input", "formula", "fixed", "withheld"]
LONGEST_TAB = 31
_JOINING_WORDS = ("and", "at", "by", "for", "from", "in", "of", "on", "the", "to", "with", "&", "-")


class StyledText(NamedTuple):
    text: str
    look: Look


class SheetLink(NamedTuple):
    sheet: Sheet


SheetItem: TypeAlias = str | StyledText | SheetLink | CellRange


class PlacedItem(NamedTuple):
    """An item and where it starts in its table. Row 0 is the first below the header."""

    row: int
    column: int
    item: SheetItem
    is_bold: bool

    @property
    def columns(self) -> range:
        return range(self.column, self.column + _width(self.item))


@dataclass
class SheetTable:
    """A table on a sheet. A row that holds whole columns is as tall as they are."""

    header: Sequence[str]
    rows: Sequence[Sequence[SheetItem]]
    heading: str = ""
    above: Sequence[str] = ()
    """What to say above each column."""
    bold_rows: frozenset[int] = frozenset()
    units_in_cells: bool = False

    def placed_items(self) -> Iterator[PlacedItem]:
        top = 0
        for index, row in enumerate(self.rows):
            column = 0
            for item in row:
                yield PlacedItem(top, column, item, is_bold=index in self.bold_rows)
                column += _width(item)
            top += _height(row)

    @property
    def height(self) -> int:
        return sum(map(_height, self.rows))


@dataclass(eq=False)
class Sheet:
    title: str
    about: str
    """What the contents say of it."""
    tables: Sequence[SheetTable]
    notes: list[str] = field(default_factory=list)
    fixed_steps: Sequence[FixedStep] = ()
    frozen_columns: int = 1
    entry: str = ""
    """The scenario's table that it holds."""
    short_title: str = ""
    """What its tab says if the title does not fit."""
    tab: str = ""
    """What its tab says whatever the title."""

    def ranges(self) -> Iterator[CellRange]:
        for table in self.tables:
            for row in table.rows:
                yield from (item for item in row if isinstance(item, CellRange))


def tab_names(sheets: Sequence[Sheet]) -> dict[Sheet, str]:
    """Names that Excel accepts: short, different whatever their letter case, and free of its punctuation."""
    names: dict[Sheet, str] = {}
    taken = {"history"}  # which Excel keeps for itself
    for sheet in sheets:
        wanted = _without_punctuation(sheet.tab or sheet.title)
        if not wanted or len(wanted) > LONGEST_TAB or wanted.casefold() in taken:
            wanted = _without_punctuation(sheet.short_title) or wanted
        names[sheet] = _free_tab_name(wanted, taken)
        taken.add(names[sheet].casefold())
    return names


def _free_tab_name(wanted: str, taken: Collection[str]) -> str:
    """``wanted`` cut to fit, with 2, 3 and so on after it until it is not taken. An empty one is only a number."""
    number = 1
    while True:
        ending = f" {number}" if number > 1 or not wanted else ""
        stem = first_words(wanted, LONGEST_TAB - len(ending)) or wanted[: LONGEST_TAB - len(ending)]
        name = (stem + ending).strip()
        if name.casefold() not in taken:
            return name
        number += 1


def first_words(title: str, room: int) -> str:
    """As many whole words of a title as fit, which may be none. One that is cut does not end in "by" or the like."""
    if len(title) <= room:
        return title
    words = title[: max(room + 1, 0)].split(" ")[:-1]
    while words and words[-1] in _JOINING_WORDS:
        words.pop()
    return " ".join(words).rstrip(",")


def _without_punctuation(title: str) -> str:
    title = title.replace("'", "").replace("’", "")
    title = re.sub(r"[^\w,.&%£$€-]|[^\x00-\uffff]", " ", title)
    return " ".join(title.split())


def _width(item: SheetItem) -> int:
    """How many columns an item covers."""
    if isinstance(item, CellRange) and item.across:
        return len(item)
    return 1


def _height(row: Sequence[SheetItem]) -> int:
    """How many of the sheet's rows one row of a table covers."""
    heights = []
    for item in row:
        runs_down = isinstance(item, CellRange) and not item.across
        heights.append(len(item) if runs_down else 1)
    return max(heights, default=1)
