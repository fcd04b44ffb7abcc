"""Takes out the old table of contents and the lists of tables and figures, which a build makes afresh."""

from __future__ import annotations

import re

from reportgen.word_files.importing.ledger import Ledger
from reportgen.word_files.importing.model import Block, PageBreak, Paragraph, Table, paragraphs_in, words_of
from reportgen.word_files.importing.vocabulary import CONTENTS_TITLE

_PAGE = r"(?:\d{1,3}|[ivxl]{1,5})"
_TYPED_ENTRY = re.compile(rf"(?s).{{0,200}}?(?:\t|[.…_] ?|\s){_PAGE}|(?i:page)")
_TITLE_STYLES = ("toc heading", "contents heading", "list heading")


def without_contents(blocks: list[Block], ledger: Ledger) -> list[Block]:
    """Return the blocks with a page break in place of each such list, to show that the cover is over."""
    kept: list[Block] = []
    under_title = False
    for index, block in enumerate(blocks):
        following = blocks[index + 1 : index + 4]
        if _is_title(block, following):
            under_title = True
        elif not (_is_entry(block) or (under_title and _is_typed_entry(block))):
            under_title = under_title and isinstance(block, PageBreak) and _is_typed_entry(next(iter(following), block))
            kept.append(block)
            continue
        for paragraph in paragraphs_in([block]):
            ledger.account_for(paragraph.spans)
        kept.append(PageBreak(position=block.position))
    return kept


def _is_entry(block: Block) -> bool:
    """Say whether a block is an entry that Word made, or a table or text box that holds little else."""
    paragraphs = paragraphs_in([block])
    others = [paragraph for paragraph in paragraphs if not paragraph.is_contents]
    return len(others) < len(paragraphs) and all(CONTENTS_TITLE.fullmatch(words_of(other.spans)) for other in others)


def _is_typed_entry(block: Block) -> bool:
    if isinstance(block, Table):
        last_column = [cell for cell in block.cells if cell.column + cell.columns == block.width]
        pages = [paragraph.text for cell in last_column for paragraph in paragraphs_in(cell.blocks)]
        return block.width > 1 and bool(pages) and all(re.fullmatch(rf"{_PAGE}|(?i:page)", page) for page in pages)
    if not isinstance(block, Paragraph) or block.heading_level or block.has_sequence_field:
        return False
    return bool(_TYPED_ENTRY.fullmatch(block.text)) and len(block.text.split()) > block.text[-1].isdigit()


def _is_title(block: Block, following: list[Block]) -> bool:
    if not isinstance(block, Paragraph):
        return False
    after = next((other for other in following if not isinstance(other, PageBreak)), block)
    if block.style in _TITLE_STYLES and (block.style != "list heading" or _is_entry(after)):
        return True
    title = CONTENTS_TITLE.fullmatch(words_of(block.spans).rstrip(":"))
    if not title:
        return False
    # A heading "Tables" over an appendix of tables is no list of them.
    may_head_a_table = "content" in title[0].casefold()
    return _is_entry(after) or (_is_typed_entry(after) and (may_head_a_table or isinstance(after, Paragraph)))
