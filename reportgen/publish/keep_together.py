"""Says where a page or a line may not break. Both PDF engines and the Word file follow these rules."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from reportgen.document import tree
from reportgen.publish.table_layout import TablePart

WHOLE_FIGURE = re.compile(
    r"""(?<![\w%)])[−+±–-][£$€¥₹] \d(?:[.,]?\d)* [a-z]{0,2} (?:/[A-Za-z]{1,4}\b)?
    | [£$€¥₹] \d(?:[.,]?\d)* [a-z]{0,2} /[A-Za-z]{1,4}\b
    | (?<![\w/.-]) [£$€]? (?:19|20)\d\d [–/] \d\d (?![\w/-])""",
    re.VERBOSE,
)
"""Unicode lets a line end inside −$76.8m, which would make a cut read as a rise, and inside $1,296/ML or 2027–28."""

_SHORT_PARAGRAPH = 200  # characters, or about two lines
_LONGEST_LEAD_IN = 400  # characters; a longer paragraph would be hard to read across a landscape page
_CHARACTERS_PER_LINE = 85
_LINES_UNDER_SIGNATURE = 4
_LINE_TO_SIGN_ON = "_" * 5

# Heights in points. Upright, a page holds about 700, and on its side about 460.
_TALLEST_UNBROKEN_TABLE = 360
_TALLEST_UNBROKEN_LANDSCAPE_TABLE = 240
_TALLEST_UNBROKEN_BOX = 360
_TALLEST_UNBROKEN_ROWS = 150  # one row, or several that are kept together
_TALLEST_UNBROKEN_TEXT = 360  # one paragraph, or several that the author ties together
_LINE = 15
_FIGURE = 260

_CHAPTER_SCALE = 3.5  # how much more room its words take in a chapter's title
_SECTION_SCALE = 1.8

_OPENING_ROWS = 2
_CLOSING_ROWS = 3


def keeps_with_next(blocks: Sequence[tree.Block], position: int) -> bool:
    """Whether ``blocks[position]`` is a paragraph that introduces the next block, and so must share its page.

    ``blocks`` are neighbours: those of the document itself, of one box, or of one item of a list.
    """
    paragraph = blocks[position]
    if not isinstance(paragraph, tree.Paragraph):
        return False
    words = tree.plain_text(paragraph.content).rstrip()
    if words.endswith(":"):
        return True
    if position == len(blocks) - 1:
        return False
    if _is_tied(blocks, position) and _is_in_short_chain(blocks, position):
        return True
    following = blocks[position + 1]
    if isinstance(following, tree.Equation):  # a displayed equation goes on with the sentence before it
        return True
    # A heading with only a line or two under it, and its exhibit overleaf, is as good as stranded.
    opens_section = position > 0 and isinstance(blocks[position - 1], tree.Heading)
    return opens_section and isinstance(following, tree.ExhibitBlock) and len(words) < _SHORT_PARAGRAPH


def _is_tied(blocks: Sequence[tree.Block], position: int) -> bool:
    """Whether the author ties a paragraph to the next block, or both are lines of a signature."""
    paragraph = blocks[position]
    if not isinstance(paragraph, tree.Paragraph) or position == len(blocks) - 1:
        return False
    return paragraph.keep_with_next or _is_under_signature(blocks, position + 1)


def _is_under_signature(blocks: Sequence[tree.Block], position: int) -> bool:
    """Whether a block is one of the few unnumbered lines, such as a name and a date, under a line to sign on."""
    for at in range(position, max(position - _LINES_UNDER_SIGNATURE, 0), -1):
        line = blocks[at]
        above = blocks[at - 1]
        if not isinstance(line, tree.Paragraph) or line.number or not isinstance(above, tree.Paragraph):
            return False
        if _LINE_TO_SIGN_ON in tree.plain_text(above.content):
            return True
    return False


def _is_in_short_chain(blocks: Sequence[tree.Block], position: int) -> bool:
    """Whether the tied paragraphs round one are short enough to share a page without leaving much of another empty."""
    height = 0.0
    for side in (range(position, len(blocks)), range(position - 1, -1, -1)):
        for at in side:
            if not _is_tied(blocks, at):
                break
            height += _paragraph_height(blocks[at])
            if height >= _TALLEST_UNBROKEN_TEXT:
                return False
    return True


def paragraph_stays_whole(paragraph: tree.Paragraph) -> bool:
    """Whether the author keeps a paragraph's lines together, and it is short enough for that."""
    return paragraph.keep_together and _paragraph_height(paragraph) < _TALLEST_UNBROKEN_TEXT


def _paragraph_height(paragraph: tree.Block) -> float:
    breaks = sum(isinstance(inline, tree.LineBreak) for inline in tree.inlines_of(paragraph))
    return rough_height(paragraph) + _LINE * breaks


def turns_with_next(blocks: Sequence[tree.Block], position: int, *, in_item: bool = False) -> bool:
    """Whether ``blocks[position]`` introduces the next block, and so must go with it to a landscape page.

    ``in_item`` says that the blocks are an item of a list, whose opening words introduce the rest of it.
    """
    block = blocks[position]
    if isinstance(block, tree.Paragraph) and len(tree.plain_text(block.content)) >= _LONGEST_LEAD_IN:
        return False
    if any(
        isinstance(following, tree.Heading) and following.new_page for following in blocks[position + 1 : position + 2]
    ):
        return False
    if in_item and position == 0 and len(blocks) > 1 and isinstance(block, tree.Paragraph):
        return True
    return isinstance(block, tree.Heading) or keeps_with_next(blocks, position)


def table_stays_whole(part: TablePart) -> bool:
    """Whether a table must be kept on one page. A tall one may break, rather than leave much of a page empty."""
    if part.landscape:
        return part.height < _TALLEST_UNBROKEN_LANDSCAPE_TABLE
    return part.height < _TALLEST_UNBROKEN_TABLE


def box_stays_whole(box: tree.Box) -> bool:
    """Whether a question, decision or note is short enough to be kept on one page."""
    if box.kind not in ("question", "decision", "note"):
        return False
    height = 0.0
    for block in tree.blocks_in(box.blocks):
        if isinstance(block, tree.TableBlock) and block.landscape:
            return False
        height += rough_height(block)
    return height < _TALLEST_UNBROKEN_BOX


def rough_height(block: tree.Block) -> float:
    """About how tall a block is, without the blocks inside it."""
    characters = sum(len(tree.plain_text(run)) for run in tree.runs_of(block))
    height = _LINE * (characters / _CHARACTERS_PER_LINE + 1)
    if isinstance(block, tree.Heading):
        height *= _CHAPTER_SCALE if block.level == 1 else _SECTION_SCALE
    elif isinstance(block, tree.Code):
        height += _LINE * block.text.count("\n")
    elif isinstance(block, tree.TableBlock):
        height += _LINE * len(block.body)
    elif isinstance(block, tree.FigureBlock):
        height += _FIGURE
    return height


class RowRule(NamedTuple):
    """Where a page may not break, in and after one row of a table."""

    stays_whole: bool
    keeps_with_next: bool


def row_rules(part: TablePart) -> list[RowRule]:
    """Return the rule for each row of a table's body.

    Rows are kept together only while they make a short stack, since a stack that fits no page is parted from its
    caption and header. Of four opening rows of 60 points each, the first two stay together, and so do the last two.
    """
    rules = []
    stack = 0.0
    for position, (height, next_height) in enumerate(pairwise([*part.row_heights, math.inf])):
        stack += height
        is_last = position == len(part.body) - 1
        if part.body[position].kind == "group":
            is_kept = not is_last
        else:
            is_kept = stack + next_height <= _TALLEST_UNBROKEN_ROWS and _belongs_with_next(part.body, position)
        rules.append(RowRule(stays_whole=height <= _TALLEST_UNBROKEN_ROWS, keeps_with_next=is_kept))
        if not is_kept:
            stack = 0
    return rules


def _belongs_with_next(body: Sequence[tree.TableRow], position: int) -> bool:
    """Whether a break after a row would leave a lone row at either end, or cut off a total or a merged cell."""
    if position < _OPENING_ROWS or position >= len(body) - _CLOSING_ROWS:
        return True
    following = body[position + 1]
    return following.kind == "summary" or any(cell.merged_above for cell in following.cells)
