"""Finds the number that each block will print with, gives ids, and reports the numbers that are not what they were."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator

from reportgen.document import tree
from reportgen.document.numbering import number_blocks
from reportgen.faults import Faults
from reportgen.word_files.importing.automatic_numbers import NUMERALS
from reportgen.word_files.importing.ledger import Ledger
from reportgen.word_files.importing.model import (
    Block,
    Box,
    Equation,
    Exhibit,
    Figure,
    Heading,
    ListBlock,
    Paragraph,
    Series,
    Table,
    blocks_in,
    paragraphs_in,
    public_words_of,
)

_WORDS_IN_ID = 4
_SMALL_WORDS = {
    "a",
    "an",
    "and",
    "as",
    "at",
    "by",
    "for",
    "in",
    "is",
    "of",
    "on",
    "our",
    "the",
    "to",
    "we",
    "do",
    "you",
}
_ID_PREFIXES = {"paragraph": "para", "table": "tbl", "figure": "fig", "equation": "eq", "question": "q"}


def series_of(block: Block) -> Series:
    """Return the series in which a build counts a block."""
    match block:
        case Heading():
            return "section" if block.kind == "unnumbered" else block.kind
        case Table():
            return "table"
        case Figure():
            return "figure"
        case Equation():
            return "equation"
        case Box():
            return "question" if block.kind == "question" else "decision"
    return "paragraph"


def give_numbers(blocks: list[Block], ledger: Ledger) -> None:
    """Number the blocks as a build will, by having it number an outline of them."""
    pairs: list[tuple[Block, tree.Block]] = []
    _spare_equation_numbers(blocks)
    number_blocks(list(_outline(blocks, pairs)), Faults())
    for block, counterpart in pairs:
        block.number = counterpart.number
    _number_items(pairs)
    _report_changes(blocks, ledger)


def _number_items(pairs: list[tuple[Block, tree.Block]]) -> None:
    """Give each item of a numbered paragraph's list the number that cites it, such as 3.14(a)."""
    counts: Counter[str] = Counter()
    counterparts = dict(pairs)
    firsts: list[tuple[Block, tree.Paragraph]] = []
    for block in counterparts:
        if isinstance(block, ListBlock):
            for item in block.items:
                first = counterparts.get(item[0])
                if isinstance(first, tree.Paragraph) and first.item_number:
                    counts[first.item_number] += 1
                    firsts.append((item[0], first))
    for block, counterpart in pairs:
        if isinstance(block, Paragraph) and isinstance(counterpart, tree.Paragraph):
            block.has_twin = counts[counterpart.item_number] > 1
    for block, first in firsts:
        if first.item_of == "paragraph" and counts[first.item_number] == 1:
            block.number = first.item_number


def _spare_equation_numbers(blocks: list[Block]) -> None:
    """Set in a line of text each unnumbered equation that would take the number of a later one in its chapter."""
    is_followed_by_number = False
    for block in reversed(list(blocks_in(blocks))):
        if isinstance(block, Heading) and block.level == 1:
            is_followed_by_number = False
        elif isinstance(block, Equation):
            block.is_numbered = bool(block.old_number) or not is_followed_by_number
            is_followed_by_number = is_followed_by_number or bool(block.old_number)


def _outline(blocks: list[Block], pairs: list[tuple[Block, tree.Block]]) -> Iterator[tree.Block]:
    """Yield the tree's counterpart of each block that is counted, and add the two to ``pairs``."""
    for block in blocks:
        counterpart: tree.Block
        match block:
            case Heading():
                counterpart = tree.Heading(block.level, [], block.kind, prefix=block.prefix)
            case Paragraph():
                counterpart = tree.Paragraph([], block.is_numbered)
            case Table() if block.caption:
                counterpart = tree.TableBlock([], [], caption=[tree.Text("")])
            case Figure() if block.caption:
                counterpart = tree.FigureBlock(picture=None, alt="", caption=[tree.Text("")])
            case Equation() if block.is_numbered:
                counterpart = tree.Equation("")
            case ListBlock():
                label = block.first_label
                items = [list(_outline(item, pairs)) for item in block.items]
                start = None if label.format == "bullet" else label.ordinal
                counterpart = tree.ListBlock(items, start, tree.ListStyle(NUMERALS.get(label.format, "decimal")))
            case Box():
                counterpart = tree.Box(block.kind, list(_outline(block.blocks, pairs)), prefix=block.prefix)
            case _:
                continue
        pairs.append((block, counterpart))
        yield counterpart


def _report_changes(blocks: list[Block], ledger: Ledger) -> None:
    """Report the changed numbers of each series in each chapter together, as "3.14 to 3.20 are 3.13 to 3.19"."""
    chapter = 0
    changed: dict[tuple[int, Series], list[Block]] = {}
    for block in blocks_in(blocks):
        if isinstance(block, Heading) and block.level == 1:
            chapter += 1
        if block.series and block.old_number and block.old_number != block.number:
            changed.setdefault((0 if block.series == "section" else chapter, block.series), []).append(block)
    for (_, series), members in changed.items():
        if series == "section":
            cause = f"sections such as {members[0].old_number} have no numbers here, lest they be taken for paragraphs'"
            ledger.remark(members[0].position, cause, "References to them give their titles.")
            continue
        changes = "; ".join(map(_describe_change, _stretches(members)))
        remedy = "References in this document follow. Those in other documents are to the old numbers."
        ledger.remark(members[0].position, f"{series} numbers have changed: {changes}", remedy)


def _stretches(blocks: list[Block]) -> list[list[Block]]:
    """Part some blocks wherever their old or their new numbers do not go up by one."""
    stretches: list[list[Block]] = []
    for block in blocks:
        previous = stretches[-1][-1] if stretches else None
        if previous and _after(previous.old_number) == block.old_number and _after(previous.number) == block.number:
            stretches[-1].append(block)
        else:
            stretches.append([block])
    return stretches


def _after(number: str) -> str:
    return re.sub(r"\d+$", lambda last: str(int(last[0]) + 1), number)


def _describe_change(stretch: list[Block]) -> str:
    first = stretch[0]
    last = stretch[-1]
    if first is last:
        return f"{first.old_number} is {first.number or 'unnumbered'}"
    return f"{first.old_number} to {last.old_number} are {first.number or 'unnumbered'} to {last.number}"


def give_ids(blocks: list[Block]) -> None:
    """Give an id, made of its first words, to each chapter and numbered exhibit, and to whatever else is cited."""
    taken: set[str] = set()
    for block in blocks_in(blocks):
        is_chapter = isinstance(block, Heading) and block.level == 1
        if not (block.is_cited or is_chapter or (block.number and not isinstance(block, Paragraph))):
            continue
        prefix = "sec" if isinstance(block, Heading) else _ID_PREFIXES.get(series_of(block), "dec")
        stem = f"{prefix}-{slug(_words_for_id(block)) or 'untitled'}"
        candidates = itertools.chain([stem], (f"{stem}-{count}" for count in itertools.count(2)))
        block.id = next(candidate for candidate in candidates if candidate not in taken)
        taken.add(block.id)


def _words_for_id(block: Block) -> str:
    match block:
        case Heading() | Paragraph():
            return public_words_of(block.spans)
        case Exhibit():
            return public_words_of(block.caption)
        case Box():
            return " ".join(
                [public_words_of(block.title), *(public_words_of(each.spans) for each in paragraphs_in(block.blocks))]
            )
        case Equation():
            return re.sub(r"\\(?:text|math\w+|left|right|frac|begin\{\w+\})", " ", block.tex.partition("=")[0])
    return ""


def slug(text: str) -> str:
    """Return the first few words of some text, for an id or a file's name. Figures, which may change, are left out."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    words = [word[:20] for word in re.findall(r"[a-z]+", plain) if word not in _SMALL_WORDS]
    return "-".join(words[:_WORDS_IN_ID])
