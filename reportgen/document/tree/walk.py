"""Walks the blocks of a tree, and the runs that they hold."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import assert_never

from reportgen.document.tree.blocks import (
    Block,
    Box,
    Code,
    DefinitionList,
    Equation,
    ExhibitBlock,
    FigureBlock,
    Heading,
    ListBlock,
    PageBreak,
    Paragraph,
    QuestionList,
    TableBlock,
    TableRow,
)
from reportgen.document.tree.inlines import Inline, inlines_in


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
        case DefinitionList():
            return [part for definition in block.definitions for part in (definition.term, definition.meaning)]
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
        case ListBlock() | DefinitionList() | Code() | Equation() | PageBreak() | QuestionList():
            pass
        case _:
            assert_never(block)


def _exhibit_runs(exhibit: ExhibitBlock, rows: list[TableRow]) -> Iterator[list[Inline]]:
    yield exhibit.caption
    for row in rows:
        for cell in row.cells:
            yield from cell.runs()
    yield exhibit.source
    for note in exhibit.notes:
        yield note.content


def runs_in(blocks: Iterable[Block]) -> Iterator[list[Inline]]:
    """Yield the runs of every block in reading order, with those inside lists and boxes."""
    for block in blocks_in(blocks):
        yield from runs_of(block)


def inlines_of(block: Block) -> Iterator[Inline]:
    """Yield every inline in a block's own runs, with those inside styles, links and footnotes."""
    for run in runs_of(block):
        yield from inlines_in(run)
