"""Gives every chapter, paragraph, exhibit, equation and question its number and an id, once, for all formats."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from string import ascii_uppercase
from typing import Literal, NamedTuple, assert_never

from reportgen.document.tree import (
    Block,
    Box,
    Code,
    DefinitionList,
    Equation,
    FigureBlock,
    Heading,
    ListBlock,
    PageBreak,
    Paragraph,
    QuestionList,
    TableBlock,
    blocks_in,
    child_blocks,
)
from reportgen.faults import Faults
from reportgen.notation import letter_label

_VALID_ID = re.compile(r"\w[\w.:-]*")
_Series = Literal["chapter", "appendix", "paragraph", "equation", "table", "figure", "question", "decision"]
"""The things that are counted apart from one another."""


class _ListOwner(NamedTuple):
    """What the items of a list are cited under: paragraph 3.2, Question 4, or item 3.2(a) of another list."""

    kind: Literal["paragraph", "question", "decision", "nothing"]
    number: str


_NO_OWNER = _ListOwner("nothing", "")


def number_blocks(blocks: Sequence[Block], faults: Faults) -> dict[str, Block]:
    """Number the blocks, give an id to each numbered block or heading that has none, and return the blocks by id."""
    _Numberer(faults).number(blocks, in_main_text=True)
    by_id = _index_by_id(blocks, faults)
    for position, block in enumerate(blocks_in(blocks), 1):
        if block.id or not (block.number or block.other_ids or isinstance(block, Heading)):
            continue
        suffix = block.number or f"at-{position}"
        block.id = f"{_id_prefix(block)}-{suffix}"
        while block.id in by_id:
            block.id += "-"
        by_id[block.id] = block
    return by_id


def _index_by_id(blocks: Sequence[Block], faults: Faults) -> dict[str, Block]:
    """Return the blocks that have an id already, and report any id that is malformed or used twice."""
    by_id: dict[str, Block] = {}
    for block in blocks_in(blocks):
        if block.id and not _VALID_ID.fullmatch(block.id):
            remedy = "Use letters, digits and hyphens, such as tbl-betas."
            faults.error(f"{block.id} cannot be an id", remedy, block.place)
            continue
        for name in filter(None, (block.id, *block.other_ids)):
            first = by_id.setdefault(name, block)
            if first is not block:
                faults.error(f"the id {name} is used twice, here and at {first.place}", "Rename one.", block.place)
    return by_id


def _id_prefix(block: Block) -> str:
    match block:
        case Paragraph():
            return "para"
        case Heading():
            return "sec"
        case TableBlock():
            return "tbl"
        case FigureBlock():
            return "fig"
        case Equation():
            return "eq"
        case Box():
            return block.kind
        case ListBlock() | DefinitionList() | Code() | PageBreak() | QuestionList():
            return "part"
        case _:
            assert_never(block)


class _Numberer:
    """Goes through a document in reading order, keeping a count of each series.

    Paragraphs, equations and exhibits start again in each chapter. Questions and decisions run through the document.
    """

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._counts: Counter[tuple[_Series, str]] = Counter()
        self._chapter = ""
        self._numbers_paragraphs = True
        self._heading_level = 0
        self._question_prefixes: dict[int, str] = {}
        """The prefix that each heading above this point states, by its level."""
        self._list_owner: _ListOwner | None = _NO_OWNER
        """What a list at this point would be cited under. It is ``None`` where one could not be cited."""
        self._items_by_number: dict[tuple[str, str], list[Block]] = {}
        self._first_owners: dict[str, _ListOwner] = {}
        """What each list since the last heading began under, by the numeral with which it would go on."""

    def number(self, blocks: Sequence[Block], *, in_main_text: bool) -> None:
        """Number some blocks. Outside the main text, in a list or a box, paragraphs have no numbers."""
        for block in blocks:
            self._number_block(block, in_main_text=in_main_text)

    def _number_block(self, block: Block, *, in_main_text: bool) -> None:
        match block:
            case Paragraph():
                if block.numbered and in_main_text and self._numbers_paragraphs:
                    block.number = self._next_number("paragraph", self._chapter)
                    self._list_owner = _ListOwner("paragraph", block.number)
            case Heading():
                if in_main_text:
                    self._number_heading(block)
                else:
                    remedy = 'Move it out, or give the box a title: ::: {.note title="..."}.'
                    self._faults.error("a heading stands inside a box or a list", remedy, block.place)
            case Equation():
                block.number = self._next_number("equation", self._chapter)
            case TableBlock():
                if block.caption:
                    block.number = self._next_number("table", self._chapter)
            case FigureBlock():
                if block.caption:
                    block.number = self._next_number("figure", self._chapter)
            case ListBlock():
                self._number_items(block)
            case DefinitionList():
                self._number_inside(child_blocks(block), _NO_OWNER)
            case Box():
                self._number_box(block, in_main_text=in_main_text)
            case Code() | PageBreak() | QuestionList():
                pass
            case _:
                assert_never(block)

    def _number_inside(self, blocks: Sequence[Block], list_owner: _ListOwner | None) -> None:
        outer_owner = self._list_owner
        self._list_owner = list_owner
        self.number(blocks, in_main_text=False)
        self._list_owner = outer_owner

    def _number_box(self, box: Box, *, in_main_text: bool) -> None:
        box.number = ""
        if box.kind == "confidential":  # it is part of the text around it, and not a box on the page
            self.number(box.blocks, in_main_text=in_main_text)
        elif box.kind == "question" or box.kind == "decision":
            prefix = box.prefix
            if box.kind == "question" and not prefix:
                prefix = next(reversed(self._question_prefixes.values()), "")
            self._counts[box.kind, prefix] += 1
            box.number = f"{prefix}{self._counts[box.kind, prefix]}"
            self._number_inside(box.blocks, _ListOwner(box.kind, box.number))
        else:
            self._number_inside(box.blocks, _NO_OWNER)

    def _number_items(self, block: ListBlock) -> None:
        """Give each item's paragraphs the number that cites it. However an item is marked, it is cited as (a)."""
        owner = self._list_owner
        if block.start is None or owner is None:
            self._number_inside(child_blocks(block), None)
            return
        first_owner = self._first_owners.pop(block.style.numeral(block.start), owner)
        if block.start == 1:  # (i) may start a list of numerals, just after a list that ended at (h)
            first_owner = owner
        for number, item in enumerate(block.items, block.start):
            cited = _ListOwner(owner.kind, f"{owner.number}({block.style.numeral(number)})")
            for paragraph in _own_paragraphs(item):
                paragraph.item_of = cited.kind
                paragraph.item_number = cited.number
            self._warn_of_twin(item, cited)
            self._number_inside(item, cited)
        self._first_owners[block.style.numeral(block.start + len(block.items))] = first_owner
        if first_owner != owner and first_owner.kind == owner.kind == "paragraph":
            self._warn_of_resumed_list(block, first_owner)

    def _warn_of_resumed_list(self, block: ListBlock, first_owner: _ListOwner) -> None:
        """Warn at each item with an id, in a list that goes on from one under another paragraph."""
        for item in blocks_in(child_blocks(block)):
            if isinstance(item, Paragraph) and item.id and item.item_number:
                cause = f"this item is cited as {item.item_number}, but its list began under {first_owner.number}"
                remedy = "End each paragraph that interrupts the list with {.unnumbered}, or start the list afresh."
                self._faults.warn(cause, remedy, item.place)

    def _warn_of_twin(self, item: list[Block], cited: _ListOwner) -> None:
        """Warn if an item that has an id shares its number with one in another list under the same paragraph."""
        twin = self._items_by_number.setdefault(cited, item)
        if twin is item or cited.kind == "nothing":
            return
        for paragraph in _own_paragraphs([*twin, *item]):
            if paragraph.id:
                cause = f"two items are numbered {cited.number}, so a reference to this one could mean either"
                self._faults.warn(
                    cause, "Letter the second list on from the first, or start a paragraph.", paragraph.place
                )

    def _number_heading(self, heading: Heading) -> None:
        self._list_owner = _NO_OWNER
        self._first_owners.clear()
        # Screen readers navigate by level, so a skipped level is closed up.
        heading.level = min(heading.level, self._heading_level + 1)
        self._heading_level = heading.level
        self._question_prefixes = {
            level: prefix for level, prefix in self._question_prefixes.items() if level < heading.level
        }
        if heading.question_prefix:
            self._question_prefixes[heading.level] = heading.question_prefix
        if heading.level > 1:
            return
        match heading.kind:
            case "chapter":
                heading.number = self._next_number("chapter")
            case "appendix":
                position = int(self._next_number("appendix")) - 1
                heading.number = letter_label(position, ascii_uppercase)
            case "unnumbered":
                pass
            case _:
                assert_never(heading.kind)
        self._chapter = heading.number or heading.prefix
        self._numbers_paragraphs = bool(self._chapter)

    def _next_number(self, series: _Series, chapter: str = "") -> str:
        """Count one more of a series, and return its number: 3.14 in chapter 3, or 14 outside any chapter."""
        self._counts[series, chapter] += 1
        return f"{chapter}.{self._counts[series, chapter]}".lstrip(".")


def _own_paragraphs(item: Sequence[Block]) -> Iterator[Paragraph]:
    """Yield an item's paragraphs, with its confidential ones and without those of the lists and boxes in it."""
    for block in item:
        if isinstance(block, Paragraph):
            yield block
        elif isinstance(block, Box) and block.kind == "confidential":
            yield from _own_paragraphs(block.blocks)
