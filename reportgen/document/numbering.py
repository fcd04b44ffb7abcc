"""Gives every chapter, paragraph, exhibit, equation and question its number and an id, once, for all formats."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from string import ascii_uppercase

from reportgen.document.tree import (
    Block,
    Box,
    Equation,
    FigureBlock,
    Heading,
    ListBlock,
    Paragraph,
    TableBlock,
    blocks_in,
)
from reportgen.faults import Faults
from reportgen.notation import lettered

PREFIXES = {Heading: "sec", Paragraph: "para", TableBlock: "tbl", FigureBlock: "fig", Equation: "eq"}


def number_blocks(blocks: Sequence[Block], faults: Faults) -> dict[str, Block]:
    """Number the blocks, and return them by id."""
    _Numberer(faults).number(blocks, in_text=True)
    by_id: dict[str, Block] = {}
    for block in (block for block in blocks_in(blocks) if block.id):
        if not re.fullmatch(r"\w[\w.:-]*", block.id):
            faults.error(
                f"{block.id} cannot be an id", "Use letters, digits and hyphens, such as tbl-betas.", block.place
            )
        elif (first := by_id.setdefault(block.id, block)) is not block:
            faults.error(f"the id {block.id} is used twice, here and at {first.place}", "Rename one.", block.place)
    for position, block in enumerate(blocks_in(blocks), 1):
        if not block.id and (block.number or isinstance(block, Heading)):
            kind = block.kind if isinstance(block, Box) else PREFIXES[type(block)]
            block.id = f"{kind}-{block.number}" if block.number else f"{kind}-at-{position}"
            while block.id in by_id:
                block.id += "-"
            by_id[block.id] = block
    return by_id


class _Numberer:
    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._counts: Counter[tuple[str, str]] = Counter()
        self._chapter = ""
        self._numbers_paragraphs = True
        self._level = 0

    def number(self, blocks: Sequence[Block], *, in_text: bool) -> None:
        for block in blocks:
            match block:
                case Heading() if in_text:
                    self._heading(block)
                case Heading():
                    remedy = 'Move it out, or give the box a title: ::: {.note title="..."}.'
                    self._faults.error("a heading stands inside a box or a list", remedy, block.place)
                case Paragraph(numbered=True) if in_text and self._numbers_paragraphs:
                    block.number = self._next("paragraph", self._chapter)
                case Equation() | TableBlock(caption=[_, *_]) | FigureBlock(caption=[_, *_]):
                    block.number = self._next(type(block).__name__, self._chapter)
                case ListBlock():
                    self.number([inner for item in block.items for inner in item], in_text=False)
                case Box():
                    block.number = self._next(block.kind) if block.kind in ("question", "decision") else ""
                    self.number(block.blocks, in_text=in_text and block.kind == "confidential")

    def _heading(self, heading: Heading) -> None:
        # Screen readers navigate by level, so a skipped level is closed up.
        heading.level = self._level = min(heading.level, self._level + 1)
        if heading.level > 1:
            return
        if heading.kind == "chapter":
            heading.number = self._next("chapter")
        elif heading.kind == "appendix":
            heading.number = lettered(int(self._next("appendix")) - 1, ascii_uppercase)
        self._chapter = heading.number or heading.prefix
        self._numbers_paragraphs = bool(self._chapter)

    def _next(self, kind: str, chapter: str = "") -> str:
        self._counts[kind, chapter] += 1
        return f"{chapter}.{self._counts[kind, chapter]}".lstrip(".")
