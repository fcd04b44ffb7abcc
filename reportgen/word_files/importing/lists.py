"""Gathers labelled paragraphs into lists, one within another. In Word each is only a paragraph with an indent."""

from __future__ import annotations

import re
from dataclasses import dataclass

from reportgen.word_files.importing.automatic_numbers import NUMERALS
from reportgen.word_files.importing.model import Block, Label, ListBlock, Paragraph, Span

_LIST_LABEL = re.compile(r"\(?(?:\d{1,9}|[A-Za-z]{1,7})[.)]?")
_SAME_INDENT = 100  # twips


@dataclass
class _OpenList:
    block: ListBlock
    last_label: Label
    indent: int


def gather_lists(blocks: list[Block]) -> list[Block]:
    """Return the blocks with their items in lists. Any other label, such as "Step 1", goes back into the text."""
    outermost: list[Block] = []
    open_lists: list[_OpenList] = []
    for block in blocks:
        if isinstance(block, Paragraph) and block.label and not _is_item(block):
            label_into_text(block)
        if isinstance(block, Paragraph) and block.label:
            _add_item(block, block.label, open_lists, outermost)
            continue
        while open_lists and not _goes_on_with_item(block, open_lists[-1]):
            open_lists.pop()
        siblings = open_lists[-1].block.items[-1] if open_lists else outermost
        siblings.append(block)
    return outermost


def label_into_text(paragraph: Paragraph) -> None:
    if paragraph.label:
        text = "•" if paragraph.label.format == "bullet" else paragraph.label.text
        paragraph.spans = [Span(f"{text} ", paragraph.position), *paragraph.spans]
        paragraph.label = None


def _is_item(paragraph: Paragraph) -> bool:
    label = paragraph.label
    if label is None or not paragraph.spans:
        return False
    if label.format == "bullet":
        return True
    is_prefixed = label.format.startswith("decimal") and not label.text.strip("().").isdecimal()
    return label.format in NUMERALS and bool(_LIST_LABEL.fullmatch(label.text)) and not is_prefixed


def _add_item(paragraph: Paragraph, label: Label, open_lists: list[_OpenList], outermost: list[Block]) -> None:
    """Add an item to the open list that it goes on with, or start a list with it, inside the last item or beside."""
    while open_lists and _depth_beside(label, paragraph.indent, open_lists) < 0:
        open_lists.pop()
    if open_lists and _depth_beside(label, paragraph.indent, open_lists) == 0:
        current = open_lists[-1]
        if _follows(label, current.last_label):
            current.block.items.append([paragraph])
            current.last_label = label
            return
        open_lists.pop()
    block = ListBlock(label, [[paragraph]], position=paragraph.position)
    siblings = open_lists[-1].block.items[-1] if open_lists else outermost
    siblings.append(block)
    open_lists.append(_OpenList(block, label, paragraph.indent))


def _depth_beside(label: Label, indent: int, open_lists: list[_OpenList]) -> int:
    """Say whether an item is deeper than the innermost open list (above 0), level with it (0), or further out."""
    current = open_lists[-1]
    last = current.last_label
    if label.list_id and label.list_id == last.list_id and label.level != last.level:
        return label.level - last.level
    if label.format != "bullet" and _follows(label, last) and label.list_id == last.list_id:
        return 0
    if abs(indent - current.indent) > _SAME_INDENT:
        is_outermost_bullet = len(open_lists) == 1 and indent < current.indent and _follows(label, last)
        return 0 if is_outermost_bullet else indent - current.indent
    if label.list_id or last.list_id:
        return label.level - last.level
    # Typed with no indents, only the kind of label shows the depth.
    if _kind(label) == _kind(last):
        return 0
    return -1 if any(_kind(label) == _kind(outer.last_label) for outer in open_lists) else 1


def _kind(label: Label) -> tuple[str, str]:
    return label.format, re.sub(r"\w", "", label.text)


def _follows(label: Label, last: Label) -> bool:
    if label.format == "bullet":
        return last.format == "bullet"
    return _kind(label) == _kind(last) and label.ordinal == last.ordinal + 1


def _goes_on_with_item(block: Block, current: _OpenList) -> bool:
    """Say whether a block is a further paragraph of the last item, by being lined up with its text."""
    if not isinstance(block, Paragraph) or block.old_number or "confidential" in block.style:
        return False
    if block.style in ("continued paragraph", "exhibit note"):
        return False
    return current.indent > 0 and block.indent >= current.indent - _SAME_INDENT and block.indent > 0
