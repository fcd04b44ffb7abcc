"""Gives every chapter, paragraph, exhibit, equation and question its number and an id, once, for all formats."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from string import ascii_uppercase
from typing import Literal, assert_never

from reportgen.document.tree import (
    Block,
    Box,
    Code,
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


def number_blocks(blocks: Sequence[Block], faults: Faults) -> dict[str, Block]:
    """Number the blocks, give an id to each numbered block or heading that has none, and return the blocks by id."""
    _Numberer(faults).number(blocks, in_main_text=True)
    by_id = _index_by_id(blocks, faults)
    for position, block in enumerate(blocks_in(blocks), 1):
        if block.id or not (block.number or isinstance(block, Heading)):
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
        if not block.id:
            continue
        if not _VALID_ID.fullmatch(block.id):
            remedy = "Use letters, digits and hyphens, such as tbl-betas."
            faults.error(f"{block.id} cannot be an id", remedy, block.place)
            continue
        first = by_id.setdefault(block.id, block)
        if first is not block:
            faults.error(f"the id {block.id} is used twice, here and at {first.place}", "Rename one.", block.place)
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
        case ListBlock() | Code() | PageBreak() | QuestionList():
            raise AssertionError("this kind of block is never numbered")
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

    def number(self, blocks: Sequence[Block], *, in_main_text: bool) -> None:
        """Number some blocks. Outside the main text, in a list or a box, paragraphs have no numbers."""
        for block in blocks:
            self._number_block(block, in_main_text=in_main_text)

    def _number_block(self, block: Block, *, in_main_text: bool) -> None:
        match block:
            case Paragraph():
                if block.numbered and in_main_text and self._numbers_paragraphs:
                    block.number = self._next_number("paragraph", self._chapter)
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
                self.number(child_blocks(block), in_main_text=False)
            case Box():
                block.number = ""
                if block.kind == "question" or block.kind == "decision":
                    block.number = self._next_number(block.kind)
                # A confidential passage is part of the text around it, and not a box on the page.
                self.number(child_blocks(block), in_main_text=in_main_text and block.kind == "confidential")
            case Code() | PageBreak() | QuestionList():
                pass
            case _:
                assert_never(block)

    def _number_heading(self, heading: Heading) -> None:
        # Screen readers navigate by level, so a skipped level is closed up.
        heading.level = min(heading.level, self._heading_level + 1)
        self._heading_level = heading.level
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
