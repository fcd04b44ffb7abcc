"""Parts a document into stretches of portrait and landscape pages, since Typst cannot turn a page within a box."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from reportgen.document import tree
from reportgen.publish.keep_together import turns_with_next


def group_by_orientation(blocks: Sequence[tree.Block], *, in_item: bool = False) -> list[tuple[bool, list[tree.Block]]]:
    """Return stretches of blocks, each with whether it is landscape.

    A landscape table takes along the headings and the short paragraph that lead up to it. A box that holds one is cut
    into a box for each stretch, and a list is interrupted. In a definition, such a table stays upright.
    """
    pieces = [piece for block in blocks for piece in _pieces(block)]
    cut_blocks = [block for _, block in pieces]
    turned = [is_landscape for is_landscape, _ in pieces]
    for position in reversed(range(len(pieces) - 1)):
        if turned[position + 1] and turns_with_next(cut_blocks, position, in_item=in_item):
            turned[position] = True
    stretches = groupby(zip(turned, cut_blocks, strict=True), key=lambda piece: piece[0])
    return [(is_landscape, [block for _, block in stretch]) for is_landscape, stretch in stretches]


def _pieces(block: tree.Block) -> Iterator[tuple[bool, tree.Block]]:
    if isinstance(block, tree.Box) and any(map(_is_landscape, tree.blocks_in(block.blocks))):
        for is_landscape, blocks in group_by_orientation(block.blocks):
            yield is_landscape, replace(block, blocks=blocks)
    elif isinstance(block, tree.ListBlock) and any(map(_is_landscape, tree.blocks_in([block]))):
        yield from _pieces_of_list(block)
    else:
        yield _is_landscape(block), block


def _pieces_of_list(block: tree.ListBlock) -> Iterator[tuple[bool, tree.Block]]:
    """Yield a list for each item, as far as its first turn of the page. The rest of the item stands by itself."""
    for position, item in enumerate(block.items):
        (is_landscape, opening), *rest = group_by_orientation(item, in_item=True) or [(False, [])]
        start = None if block.start is None else block.start + position
        yield is_landscape, replace(block, items=[opening], start=start)
        for is_landscape, blocks in rest:
            for inner in blocks:
                yield is_landscape, inner


def _is_landscape(block: tree.Block) -> bool:
    return isinstance(block, tree.TableBlock) and block.landscape and not block.withheld
