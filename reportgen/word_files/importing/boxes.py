"""Finds questions, boxes, quotations, code and confidential passages."""

from __future__ import annotations

import itertools
import re
from typing import Literal

from reportgen.word_files.importing.ledger import Ledger
from reportgen.word_files.importing.model import (
    OBJECT,
    Block,
    Box,
    Code,
    Definitions,
    Paragraph,
    without_look,
    words_of,
)
from reportgen.word_files.importing.vocabulary import SEPARATOR, series_named, words_for

_LABEL = re.compile(
    rf"""(?:(?:(?i:consultation)\s+)?(?P<word>{words_for("question", "decision")})\s*(?P<own>[A-Z]{{0,4}})
           | (?P<prefix>[A-Z]{{0,4}}Q))
        \s?(?P<number>\d{{1,3}}(?:\.\d{{1,3}})?)(?!\d|\.\d)(?P<separator>{SEPARATOR}\)?\s*)""",
    re.VERBOSE,
)
_QUOTE_STYLE = re.compile(r"quot|block text")
_CODE_STYLES = ("code", "source code", "html preformatted", "preformatted text")
_VIEWS = re.compile(
    r"(?i)(?:respondents?|stakeholders?)['’s]* (?:views|responses)|what (?:respondents|you) (?:said|told)"
)
_LONGEST_TITLE = 14  # words
_TERM = "definition term"
_PASSAGE_START = "confidential start"
_PASSAGE_END = "confidential end"


def is_passage_mark(block: Block) -> bool:
    """Say whether a block is one of the rules that a build draws round a confidential passage."""
    return isinstance(block, Paragraph) and block.style in (_PASSAGE_START, _PASSAGE_END)


def group_by_style(blocks: list[Block]) -> list[Block]:
    """Gather each stretch of bordered or shaded paragraphs, of quoted ones, of definitions, or of code."""
    result: list[Block] = []
    for kind, group in itertools.groupby(blocks, key=_group_of):
        members = list(group)
        position = members[0].position
        if kind == "code":
            result.append(Code([line for line in members if isinstance(line, Paragraph)], position=position))
        elif kind == "definitions":
            result += _definitions(members)
        elif kind and len(members) < len(blocks):
            for member in members:
                if isinstance(member, Paragraph):
                    member.style = "" if kind == "quote" else member.style
                    member.is_framed = False
            result.append(Box(members, kind, position=position))
        else:
            result += members
    return result


def _definitions(paragraphs: list[Block]) -> list[Block]:
    """Return terms and their meanings as a list of them, unless any lacks its other half."""
    items: list[list[Block]] = [[]]
    for paragraph in paragraphs:
        if isinstance(paragraph, Paragraph) and paragraph.style == _TERM:
            items.append([])
        items[-1].append(paragraph)
    if items[0] or any(len(item) == 1 for item in items):
        return paragraphs
    return [Definitions(items[1:], position=paragraphs[0].position)]


def _group_of(block: Block) -> Literal["code", "definitions", "quote", "note", ""]:
    if not isinstance(block, Paragraph) or block.heading_level or is_passage_mark(block):
        return ""
    has_secret = any("confidential" in span.looks for span in block.spans)  # which a block of code cannot mark
    if block.style in _CODE_STYLES and OBJECT not in block.text and not has_secret:
        return "code"
    if block.style in (_TERM, "definition") and not block.label:
        return "definitions"
    if _QUOTE_STYLE.search(block.style):
        return "quote"
    number = block.label.text if block.label else block.text
    if (block.is_framed or re.search(r"\bbox|call-?out", block.style)) and not re.match(r"\w+\.\d+\.?(\t|$)", number):
        return "note"
    return ""


class BoxFinder:
    """Tells what each box is for, and boxes the questions that stand in the text."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._asked: set[tuple[str, str]] = set()

    def find(self, blocks: list[Block]) -> list[Block]:
        result: list[Block] = []
        awaits_text = False
        for block in blocks:
            last = result[-1] if result else None
            if isinstance(block, Box) and block.kind == "note":
                result += self._parted(block)
            elif box := self._labelled_box(block, is_boxed=False):
                result.append(box)
                awaits_text = not box.blocks
                continue
            elif isinstance(last, Box) and isinstance(block, Paragraph) and _goes_on(last, block, awaits_text):
                last.blocks.append(block)
            else:
                result.append(block)
            awaits_text = False
        return result

    def _parted(self, frame: Box) -> list[Block]:
        """Return a box as one for each question or decision in it, after one for whatever comes before them."""
        boxes = [Box([], position=frame.position)]
        for block in frame.blocks:
            if box := self._labelled_box(block, is_boxed=True):
                boxes.append(box)
            else:
                boxes[-1].blocks.append(block)
        opening = boxes[0]
        result: list[Block] = list(boxes[1:])
        if not opening.blocks:
            return result
        first = opening.blocks[0]
        if isinstance(first, Paragraph) and _is_title(first):
            if len(opening.blocks) > 1:
                opening.title = without_look(first.spans, "Strong")
                del opening.blocks[0]
            elif result:  # such as "Questions", over several
                return [first, *result]
        if _VIEWS.search(words_of(opening.title)):
            opening.kind = "views"
        return [opening, *result]

    def _labelled_box(self, block: Block, *, is_boxed: bool) -> Box | None:
        """Return the box that a paragraph opens, if it is a question or a decision."""
        if not isinstance(block, Paragraph) or (block.heading_level and not is_boxed and not block.text.endswith("?")):
            return None
        automatic = block.label and _LABEL.fullmatch(block.label.text)
        label = automatic or (None if block.label else _LABEL.match(block.text))
        if not label:
            return self._styled_question(block)
        rest = block.text if automatic else block.text[label.end() :]
        series: Literal["question", "decision"] = "question"
        if series_named(label["word"] or "") == "decision":
            series = "decision"
        is_marked_off = bool(automatic or label["separator"].strip(" \u00a0") or not rest)
        if label["prefix"] and not automatic:  # Q1 may be a quarter
            is_label = "?" in rest or (is_marked_off and (is_boxed or "question" in block.style))
        else:
            is_label = is_marked_off or (rest[:1].isupper() and (is_boxed or "?" in rest))
        prefix = label["own"] or label["prefix"] or ""
        key = (prefix + label["number"], " ".join(rest.split()))
        if not is_label or (rest and key in self._asked) or (not automatic and block.spans[0].link):
            return None  # a question that is only repeated, as in a closing list, keeps its first number
        self._asked.add(key)

        if label["word"]:
            self._ledger.label_words[series][label["word"]] += 1
        if not automatic:
            self._ledger.cut_start(block, label.end())
        box = Box([], series, series=series, position=block.position)
        box.prefix = "" if prefix == "Q" else prefix
        box.old_number = box.prefix + label["number"]
        block.label = None
        block.heading_level = 0
        block.spans = without_look(block.spans, "Strong")
        if block.style == "box title" and OBJECT not in block.text:
            box.title = block.spans
        elif block.spans:
            box.blocks.append(block)
        return box

    def _styled_question(self, paragraph: Paragraph) -> Box | None:
        """Return the box for a paragraph that only its style, and a plain automatic number, make a question."""
        if "question" not in paragraph.style or paragraph.style == "question text" or "?" not in paragraph.text:
            return None
        if paragraph.label and paragraph.label.format != "decimal":
            return None
        number = paragraph.label.text.strip("().") if paragraph.label else ""
        paragraph.label = None
        return Box([paragraph], "question", series="question", old_number=number, position=paragraph.position)


def _goes_on(box: Box, paragraph: Paragraph, awaits_text: bool) -> bool:
    """Say whether a paragraph belongs to the question before it: as its words, or as one of its lettered parts."""
    if box.kind not in ("question", "decision") or paragraph.heading_level:
        return False
    last = box.blocks[-1] if box.blocks else None
    is_part = paragraph.label is not None and paragraph.label.format != "decimal"
    is_open = isinstance(last, Paragraph) and (last.label is not None or last.text.endswith(":"))
    return awaits_text or (is_part and is_open)


def _is_title(paragraph: Paragraph) -> bool:
    if paragraph.label or OBJECT in paragraph.text or len(paragraph.text.split()) > _LONGEST_TITLE:
        return False
    stands_out = paragraph.is_bold or paragraph.heading_level or re.search(r"title|head", paragraph.style)
    return bool(stands_out or re.match(r"Box \w", paragraph.text))


def group_confidential(blocks: list[Block], ledger: Ledger) -> list[Block]:
    """Keep confidential the passages that a build marked so."""
    outermost: list[Block] = []
    open_passages: list[Box] = []
    for block in blocks:
        siblings = open_passages[-1].blocks if open_passages else outermost
        if not isinstance(block, Paragraph) or not is_passage_mark(block):
            siblings.append(block)
        elif block.style == _PASSAGE_START:
            label = re.match(r"[^:]*:?", block.text)
            ledger.cut_start(block, label.end() if label else 0)
            open_passages.append(Box([], "confidential", block.spans, position=block.position))
            siblings.append(open_passages[-1])
        elif open_passages:
            open_passages.pop()
    return outermost
