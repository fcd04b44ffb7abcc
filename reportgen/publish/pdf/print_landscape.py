"""Says which blocks stand on landscape pages: the tables that ask for one, and whatever introduces them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from reportgen.document import tree
from reportgen.publish.keep_together import turns_with_next


class LandscapePages:
    """The blocks of a document that are turned. A box or a list may be partly on such pages and partly not.

    Of a heading, "The betas are:", a landscape table and a paragraph, the first three are turned, and the table ends
    the stretch. Had a heading and a second landscape table followed it, the stretch would have gone on.
    """

    def __init__(self, blocks: Sequence[tree.Block]) -> None:
        # Blocks cannot be hashed, so these know a block by its ``id()``.
        self._turned: set[int] = set()
        self._last_of_stretch: set[int] = set()
        next_is_turned = False
        for block, leads_on in reversed(list(_in_reading_order(blocks))):
            if isinstance(block, tree.TableBlock) and block.landscape and not block.withheld:
                self._turned.add(id(block))
                if not next_is_turned:
                    self._last_of_stretch.add(id(block))
            elif leads_on and next_is_turned:
                self._turned.add(id(block))
            next_is_turned = id(block) in self._turned

    def starts_turned(self, block: tree.Block) -> bool:
        """Whether a block stands on a landscape page or, if it holds others, starts on one."""
        return id(block) in self._turned

    def ends_stretch(self, block: tree.Block) -> bool:
        """Whether a block is a landscape table after which the pages are upright again."""
        return id(block) in self._last_of_stretch


def _in_reading_order(blocks: Sequence[tree.Block], *, in_item: bool = False) -> Iterator[tuple[tree.Block, bool]]:
    """Yield each block, and whether it belongs with the next. A box comes before its blocks, as its title does."""
    for position, block in enumerate(blocks):
        opens_something = isinstance(block, tree.PageBreak) or bool(tree.child_blocks(block))
        yield block, opens_something or turns_with_next(blocks, position, in_item=in_item)
        for children in tree.inner_blocks(block):
            yield from _in_reading_order(children, in_item=isinstance(block, tree.ListBlock))
