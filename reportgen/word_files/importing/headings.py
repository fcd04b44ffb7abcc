"""Finds the headings, by their styles or else their look, and tells chapters from appendices and sections."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from reportgen.faults import listed, plural
from reportgen.word_files.importing.boxes import is_passage_mark
from reportgen.word_files.importing.ledger import Ledger, quoted
from reportgen.word_files.importing.model import (
    OBJECT,
    Block,
    Heading,
    Note,
    Paragraph,
    Span,
    trimmed,
    without_look,
    words_of,
)
from reportgen.word_files.importing.signatures import signature_lines
from reportgen.word_files.importing.vocabulary import NUMBER, SEPARATOR, bare_number, series_named, words_for

_NAMED = re.compile(rf"(?P<word>{words_for('chapter', 'appendix', 'section')})\s+(?P<number>{NUMBER}){SEPARATOR}")
_NUMBERED = re.compile(
    r"""(?P<number>(?:[A-Z]{1,2}\.?)?\d{1,2}(?:\.\d{1,2})+ | \d{1,2} | (?:[IVX]{1,4}|[A-Z]\d?)(?=[.\t]))
        (?:[.):]?\t | [.):]\s | \s+[-–—]\s | \s+(?=[^\sa-z\d%]))\s*""",
    re.VERBOSE,
)
_LONGEST_HEADING = 14  # words, where only its look says that it is one
_LARGER_TYPE = 4  # half-points above the text's
_NEVER_HEADINGS = re.compile(
    r"note|source|caption|bibliography|withheld|definition|numbered paragraph|continued paragraph|list"
)


class _HeadingNumber(NamedTuple):
    word: str = ""
    number: str = ""
    length: int = 0
    """How many characters of the text it takes; none, if it is automatic."""


def find_headings(blocks: list[Block], ledger: Ledger) -> list[Block]:
    """Return the blocks with a ``Heading`` in place of each paragraph that is one."""
    paragraphs = [block for block in blocks if isinstance(block, Paragraph)]
    for paragraph in paragraphs:
        if paragraph.heading_level and _is_prose(paragraph):
            paragraph.heading_level = 0
    guessed = {paragraph.position for paragraph in _level_by_look(blocks, paragraphs)}
    top_level = min((paragraph.heading_level for paragraph in paragraphs if paragraph.heading_level), default=1)

    result: list[Block] = []
    raised_by = top_level - 1
    for block in blocks:
        if not isinstance(block, Paragraph) or not block.heading_level:
            result.append(block)
            continue
        last = result[-1] if result else None
        if isinstance(last, Heading) and not last.spans and not _number_of(block).number:
            last.spans = _title(block)  # "Chapter 3" stood on a line of its own
            continue
        heading = _heading(block, ledger)
        if block.heading_level == top_level or heading.kind == "appendix":
            raised_by = block.heading_level - 1
        heading.level = max(block.heading_level - raised_by, 1)
        result.append(heading)
    headings = [block for block in result if isinstance(block, Heading)]
    _settle_levels(headings)
    _report_guesses(headings, guessed, ledger)
    return _with_notes_moved(result, ledger)


def _is_prose(paragraph: Paragraph) -> bool:
    """Say whether a paragraph in a heading's style is a sentence, as where Heading 2 supplies paragraph numbers."""
    text = paragraph.text.rstrip(f"{OBJECT}”’) ")
    words = len(text.split())
    is_numbered_below = paragraph.heading_level > 1 and paragraph.label is not None and not paragraph.is_bold
    return text.endswith((".", ":", ";")) and (words > _LONGEST_HEADING or is_numbered_below)


def _number_of(paragraph: Paragraph) -> _HeadingNumber:
    if paragraph.label and paragraph.label.format != "bullet":
        if named := _NAMED.match(paragraph.label.text):
            return _HeadingNumber(named["word"], named["number"])
        return _HeadingNumber("", bare_number(paragraph.label.text))
    if named := _NAMED.match(paragraph.text):
        return _HeadingNumber(named["word"], named["number"], named.end())
    if numbered := _NUMBERED.match(paragraph.text):
        return _HeadingNumber("", numbered["number"], numbered.end())
    return _HeadingNumber()


def _has_plain_number(paragraph: Paragraph) -> bool:
    """Say whether a line starts with a heading's number, and not with what may be a person's initial or a day."""
    return bool(_number_of(paragraph).number) and not re.match(r"[A-Z]\. |\d\d? \w+ \d{4}$", paragraph.text)


def _level_by_look(blocks: list[Block], paragraphs: list[Paragraph]) -> set[Paragraph]:
    """Give a level to each short line in bold or large type that stands over some text, and return those lines."""
    sizes: Counter[int] = Counter()
    for paragraph in paragraphs:
        sizes[paragraph.type_size] += len(paragraph.text)
    text_size = max(sizes, key=sizes.__getitem__, default=0)
    lookalikes = {block for block in blocks[:-1] if isinstance(block, Paragraph) and _stands_out(block, text_size)}
    lookalikes -= set(signature_lines(blocks, lookalikes, _has_plain_number))
    has_styles = any(paragraph.heading_level for paragraph in paragraphs)
    chapter_sizes = [each.type_size for each in lookalikes if _number_of(each).number.isdigit()]
    top_size = max(chapter_sizes or [each.type_size for each in lookalikes], default=0)
    is_told_by_size = not chapter_sizes or any(each.type_size < top_size for each in lookalikes) or top_size > text_size

    level_above = 0
    for paragraph in paragraphs:
        if paragraph not in lookalikes:
            level_above = paragraph.heading_level or level_above
            continue
        word, number, _ = _number_of(paragraph)
        if "." in number:
            level = number.count(".") + 1
        elif (
            series_named(word) in ("chapter", "appendix")
            or (number.isdigit() and not has_styles)
            or (not has_styles and is_told_by_size and paragraph.type_size >= top_size)
        ):
            level = 1
        else:
            paragraph.heading_level = level_above + 1
            continue
        paragraph.heading_level = level_above = level
    return lookalikes


def _report_guesses(headings: list[Heading], guessed: set[int], ledger: Ledger) -> None:
    """Report, a chapter at a time, the headings known only by their look. ``guessed`` has their positions."""
    chapters: list[list[Heading]] = [[]]
    for heading in headings:
        if heading.level == 1:
            chapters.append([])
        if heading.position in guessed:
            chapters[-1].append(heading)
    for members in filter(None, chapters):
        titles = listed(quoted(words_of(heading.spans)) for heading in members)
        taken = plural(len(members), "was taken for a heading", "were taken for headings")
        remedy = "If a line is not a heading, take off its # signs."
        ledger.remark(members[0].position, f"{titles}, in bold or large type, {taken}", remedy)


def _stands_out(paragraph: Paragraph, text_size: int) -> bool:
    if paragraph.heading_level or _NEVER_HEADINGS.search(paragraph.style) or is_passage_mark(paragraph):
        return False
    if paragraph.label and paragraph.label.format != "decimal" and not _NAMED.match(paragraph.label.text):
        return False
    text = paragraph.text
    is_short = len(text.split()) <= _LONGEST_HEADING and not text.endswith((".", ":", ";", ",", OBJECT))
    is_large = bool(text_size) and paragraph.type_size >= text_size + _LARGER_TYPE
    return is_short and (paragraph.is_bold or is_large) and text.count("\t") < 2 and not text.startswith(("•", "("))


def _title(paragraph: Paragraph) -> list[Span]:
    spans = paragraph.spans
    for look in ("Strong", "Emph", "Underline"):
        spans = without_look(spans, look)
    return spans


def _heading(paragraph: Paragraph, ledger: Ledger) -> Heading:
    word, number, length = _number_of(paragraph)
    ledger.cut_start(paragraph, length)
    heading = Heading(_title(paragraph), paragraph.heading_level, old_number=number, position=paragraph.position)
    series = series_named(word)
    is_by_style = paragraph.heading_level == 1 and bool(re.search(r"appendi|annex", paragraph.style)) and bool(number)
    if (series == "appendix" and "." not in number) or is_by_style:
        heading.kind = "appendix"
    if series == "appendix" or series == "chapter":
        ledger.label_words[series][word] += 1
    return heading


def _settle_levels(headings: list[Heading]) -> None:
    """Close up skipped levels, as a build would, and say what each heading is."""
    above: list[int] = []
    has_chapters = False
    for heading in headings:
        above = [level for level in above if level < heading.level] + [heading.level]
        heading.level = min(len(above), 6)
        if not heading.spans:
            heading.spans = [Span("Untitled", heading.position)]
        if heading.level > 1 or "." in heading.old_number:
            heading.kind = "unnumbered"
            heading.series = "section"
        elif heading.kind == "appendix" or (has_chapters and re.fullmatch(r"[A-H]\d?", heading.old_number)):
            heading.kind = heading.series = "appendix"
        elif heading.old_number:
            heading.kind = heading.series = "chapter"
            has_chapters = has_chapters or heading.old_number.isdigit()


def _with_notes_moved(blocks: list[Block], ledger: Ledger) -> list[Block]:
    """Move the call of a heading's footnote to the paragraph under it, since a heading can have none."""
    result: list[Block] = []
    for index, block in enumerate(blocks):
        result.append(block)
        if not isinstance(block, Heading):
            continue
        calls = [span for span in block.spans if isinstance(span.holds, Note)]
        if not calls:
            continue
        block.spans = trimmed([span for span in block.spans if span not in calls])
        cause = f"the footnote to the heading {quoted(''.join(span.text for span in block.spans))} is called below it"
        ledger.remark(block.position, cause, "Move the call to the sentence that it bears on.")
        below = blocks[index + 1] if index + 1 < len(blocks) else None
        if isinstance(below, Paragraph) and not is_passage_mark(below):
            below.spans += calls
        else:
            result.append(Paragraph([replace(call) for call in calls], position=block.position))
    return result
