"""The bookmarks that links within a Word file lead to, one for each block that has an id."""

from __future__ import annotations

import re
from typing import NamedTuple

from reportgen.document import tree
from reportgen.publish.word.ooxml import empty_tag
from reportgen.publish.word.pandoc import PandocNode, raw_block, raw_inline

_LONGEST_STEM = 32  # characters, which leaves room within Word's 40 for a number


class _Bookmark(NamedTuple):
    number: int
    name: str


class Bookmarks:
    """Names every bookmark at the start, so that a link can be written before the block that it leads to."""

    def __init__(self, document: tree.Document) -> None:
        self._by_block_id: dict[str, _Bookmark] = {}
        self._placed: set[str] = set()
        block_ids = [block.id for block in tree.blocks_in(document.blocks) if block.id]
        taken: set[str] = set()
        for number, block_id in enumerate(block_ids):
            name = _name_for_word(block_id)
            if name in taken:  # padded beyond the length of any stem, so that it cannot clash with one
                name = name.ljust(_LONGEST_STEM + 1, "_") + str(number)
            taken.add(name)
            self._by_block_id[block_id] = _Bookmark(number, name)

    def name_of(self, block_id: str) -> str:
        return self._by_block_id[block_id].name

    def place_round(self, block_id: str, content: list[PandocNode]) -> list[PandocNode]:
        """Put a block's bookmark round some of its text. A block with no id has none."""
        if not block_id:
            return content
        start, end = self._place(block_id)
        return [raw_inline(start), *content, raw_inline(end)]

    def place_if_missing(self, block_id: str) -> list[PandocNode]:
        """A bookmark between paragraphs, for a block that had no caption or title to carry one."""
        if not block_id or block_id in self._placed:
            return []
        start, end = self._place(block_id)
        return [raw_block(start + end)]

    def link_to(self, block_id: str, content: list[PandocNode]) -> list[PandocNode]:
        """Make text a link to a block. It stays plain if the block is not in this file, as in an extract."""
        if block_id not in self._by_block_id:
            return content
        start = f'<w:hyperlink w:anchor="{self.name_of(block_id)}">'
        return [raw_inline(start), *content, raw_inline("</w:hyperlink>")]

    def _place(self, block_id: str) -> tuple[str, str]:
        """Record that a bookmark is placed, and return the XML of its start and its end."""
        self._placed.add(block_id)
        bookmark = self._by_block_id[block_id]
        start = empty_tag("bookmarkStart", id=bookmark.number, name=bookmark.name)
        end = empty_tag("bookmarkEnd", id=bookmark.number)
        return start, end


def _name_for_word(block_id: str) -> str:
    """Word takes 40 letters, digits and underscores, the first a letter, and ignores their case."""
    name = re.sub(r"[^a-z0-9]", "_", block_id.lower())
    if not name[0].isalpha():
        name = f"at_{name}"
    return name[:_LONGEST_STEM]
