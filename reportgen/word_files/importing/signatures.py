"""Finds signature blocks, whose bold names look like headings."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import groupby

from reportgen.word_files.importing.model import Block, Paragraph

_LONGEST_LINE = 14  # words
_SIGNING = re.compile(
    r"""(?ix)\[?(?:signed|signature|yours\ \w+|respectfully\ submitted)\]?(?:\s*[:,\t].*|\ (?:by|for|on)\b.*)?
      | (?:for\ and\ )?on\ behalf\ of\b.* | /s/.* | .*(?:_{5}|\.{8}|…{3}).*"""
)
_PERSON_OR_DAY = re.compile(
    r"(?:Dr|Prof|Professor|Mr|Mrs|Ms|Sir|Dame|Dated?)\b.*|.*\b(?:\d\d?\w{0,2} [A-Z]\w+|[A-Z]\w+ \d\d?,) \d{4}"
)


def signature_lines(
    blocks: list[Block], lookalikes: set[Paragraph], has_number: Callable[[Paragraph], bool]
) -> Iterator[Paragraph]:
    """Yield each run of short lines that has a place to sign, or that has a person or a day and stands over no text.

    ``lookalikes`` are the lines that look like headings. One that ends a run, after the name, heads what follows.
    """

    def is_line(block: Block) -> bool:
        if not isinstance(block, Paragraph) or block.heading_level or block.label or has_number(block):
            return False
        is_short = len(block.text.split()) <= _LONGEST_LINE and not block.text.endswith(".")
        return is_short or bool(_SIGNING.fullmatch(block.text))

    end = 0
    for are_lines, group in groupby(blocks, is_line):
        members = list(group)
        end += len(members)
        if not are_lines:
            continue
        lines = [block for block in members if isinstance(block, Paragraph)]
        following = next(iter(blocks[end : end + 1]), None)
        is_over_heading = isinstance(following, Paragraph) and (following.heading_level or following in lookalikes)
        is_over_text = following is not None and not is_over_heading
        if is_over_text and lines[-1] in lookalikes and not lookalikes.isdisjoint(lines[:-1]):
            lines.pop()
            is_over_text = False
        is_signed = any(_SIGNING.fullmatch(line.text) for line in lines)
        if is_signed or (not is_over_text and any(_PERSON_OR_DAY.fullmatch(line.text) for line in lines)):
            yield from lines
