"""Tells numbered paragraphs from the items of lists, and numbers each chapter so as to keep its paragraphs' numbers."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

from reportgen.word_files.importing.ledger import Ledger
from reportgen.word_files.importing.model import OBJECT, Block, Exhibit, Heading, Paragraph, words_of
from reportgen.word_files.importing.vocabulary import bare_number, series_named

_BY_CHAPTER = re.compile(r"(?P<chapter>[A-Z]{1,4}\.?\d+|[A-Z]{1,4}|\d+)(?:\.\d+)+")
_PREFIXED = re.compile(r"(?P<chapter>[A-Z]{1,4})\d+")
_PARAGRAPH_STYLE = re.compile(r"(?<!list )para|numbered (?:text|body)|body.*number")
_USUALLY_UNNUMBERED = re.compile(r"(?i)(executive )?summary|foreword|preface|abstract|references|bibliography|glossary")
_SHORTEST_PROSE = 25  # words, on average, for a paragraph and not an item


@dataclass
class _Chapter:
    heading: Heading | None
    blocks: list[Block] = field(default_factory=list)

    @property
    def paragraphs(self) -> list[Paragraph]:
        return [block for block in self.blocks if isinstance(block, Paragraph)]


def find_paragraph_numbers(blocks: list[Block], ledger: Ledger) -> None:
    """Move each paragraph's number from its label to ``old_number``. The labels that remain are those of lists."""
    chapters = [_Chapter(None)]
    for block in blocks:
        if isinstance(block, Heading) and block.level == 1:
            chapters.append(_Chapter(block))
        else:
            chapters[-1].blocks.append(block)

    running = _running_paragraphs(blocks)
    for chapter in chapters:
        numbered = _labelled_as(_BY_CHAPTER, chapter) or [each for each in chapter.paragraphs if each in running]
        if not numbered and not (chapter.heading and chapter.heading.kind == "chapter"):
            numbered = _labelled_as(_PREFIXED, chapter)
        for paragraph in numbered:
            paragraph.old_number = _number(paragraph)
            paragraph.series = "paragraph"
            paragraph.is_numbered = True
            paragraph.label = None
    _number_chapters([chapter for chapter in chapters if chapter.heading])
    if not any(isinstance(block, Paragraph) and block.is_numbered for block in blocks):
        _number_all_prose(blocks, ledger)


def _number(paragraph: Paragraph) -> str:
    if paragraph.label and paragraph.label.format != "bullet":
        return bare_number(paragraph.label.text)
    return ""


def _labelled_as(pattern: re.Pattern[str], chapter: _Chapter) -> list[Paragraph]:
    return [paragraph for paragraph in chapter.paragraphs if pattern.fullmatch(_number(paragraph))]


def _running_paragraphs(blocks: list[Block]) -> set[Paragraph]:
    """Return the paragraphs that are numbered 1, 2, 3, and are not a list.

    A sequence is of paragraphs if it goes on past a heading, has a paragraph's style, or is prose that nothing
    introduces with a colon.
    """
    sequences: list[list[int]] = []
    awaited: dict[tuple[str, int, int], list[int]] = {}
    for index, block in enumerate(blocks):
        if isinstance(block, Paragraph) and block.label and _number(block).isdecimal() and ")" not in block.label.text:
            kind = block.label.list_id
            depth = block.label.level if kind else block.indent
            sequence = awaited.pop((kind, depth, block.label.ordinal), None)
            if sequence is None:
                sequence = []
                sequences.append(sequence)
            sequence.append(index)
            awaited[kind, depth, block.label.ordinal + 1] = sequence

    running: set[Paragraph] = set()
    for sequence in sequences:
        members = [block for index in sequence if isinstance(block := blocks[index], Paragraph)]
        before = blocks[sequence[0] - 1] if sequence[0] else None
        passes_heading = any(isinstance(block, Heading) for block in blocks[sequence[0] : sequence[-1]])
        is_introduced = isinstance(before, Paragraph) and before.text.rstrip(OBJECT).endswith(":")
        is_long = sum(len(member.text.split()) for member in members) >= _SHORTEST_PROSE * len(members)
        are_sentences = all(member.text.rstrip(f"{OBJECT}”’)").endswith((".", ":", "?")) for member in members)
        is_prose = are_sentences and (is_long or not isinstance(before, Paragraph)) and not is_introduced
        style = members[0].style
        if passes_heading or _PARAGRAPH_STYLE.search(style) or (is_prose and not style.startswith("list number")):
            running.update(members)
    return running


def _number_chapters(chapters: list[_Chapter]) -> None:
    """Settle each chapter that has no number of its own, by the numbers of what is in it."""
    prefixes = [_prefix_of(chapter) for chapter in chapters]
    has_numbers = any(prefixes) or any(chapter.heading and chapter.heading.kind == "chapter" for chapter in chapters)
    count = 0
    for chapter, prefix in zip(chapters, prefixes, strict=True):
        heading = chapter.heading
        if heading is None or heading.kind != "unnumbered":
            continue
        title = words_of(heading.spans)
        has_paragraphs = any(paragraph.is_numbered for paragraph in chapter.paragraphs)
        if series_named(title.split(" ")[0].rstrip(":")) == "appendix" and chapter.blocks and not has_numbers:
            heading.kind = heading.series = "appendix"
        elif prefix.isdigit():
            heading.kind = heading.series = "chapter"
            heading.old_number = prefix
        elif prefix:
            heading.prefix = prefix
        elif not has_numbers and not _USUALLY_UNNUMBERED.fullmatch(title):
            count += 1
            heading.kind = heading.series = "chapter"
            heading.old_number = str(count)
        elif has_paragraphs:
            heading.prefix = "".join(re.findall(r"\b[A-Z]", title.upper()))[:3] or "P"


def _prefix_of(chapter: _Chapter) -> str:
    """Return what most of a chapter's paragraphs, or else its exhibits, have before their own numbers."""
    for kind in (Paragraph, Exhibit, Heading):
        numbers = [block.old_number for block in chapter.blocks if isinstance(block, kind)]
        matches = (_BY_CHAPTER.fullmatch(number) or _PREFIXED.fullmatch(number) for number in numbers)
        if prefixes := Counter(match["chapter"] for match in matches if match):
            return prefixes.most_common(1)[0][0]
    return ""


def _number_all_prose(blocks: list[Block], ledger: Ledger) -> None:
    """Let a document that numbered no paragraph have them numbered, but for the notes under its exhibits."""
    under_exhibit = False
    in_chapter = not any(isinstance(block, Heading) for block in blocks)
    for block in blocks:
        if isinstance(block, Paragraph):
            under_exhibit = under_exhibit and bool(re.match(r"\w+ ?\d?:|[*†]", block.text) or "note" in block.style)
            is_prose = not (under_exhibit or block.label or block.text[:1].islower() or block.style == "bibliography")
            block.is_numbered = in_chapter and is_prose
        else:
            under_exhibit = isinstance(block, Exhibit)
            in_chapter = in_chapter or isinstance(block, Heading)
    remedy = "To leave a whole chapter without numbers, end its heading with {.unnumbered}."
    ledger.remark(None, "the paragraphs had no numbers, and are numbered by chapter here", remedy)
