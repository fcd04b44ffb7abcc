"""The whole document, and what each of its numbered blocks is called."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import assert_never

from reportgen.document.tree.blocks import (
    Block,
    Box,
    Code,
    DefinitionList,
    Equation,
    FigureBlock,
    Heading,
    ListBlock,
    PageBreak,
    Paragraph,
    QuestionList,
    TableBlock,
)
from reportgen.document.tree.inlines import Inline
from reportgen.notation import Notation
from reportgen.scenario.keys import DocumentKeys

_ITEM_PHRASES = {
    "paragraph": "paragraph {1}",
    "question": "Question {1}",
    "decision": "Decision {1}",
    "nothing": "item {1}",
}


@dataclass
class Derivation:
    """How one printed number or table came about. Its links lead to the derivations of its inputs."""

    title: str
    value: str
    lines: list[list[Inline]]


@dataclass
class Document:
    """A whole document, with its numbers, notes and references resolved."""

    details: DocumentKeys
    notation: Notation
    blocks: list[Block]
    derivations: dict[str, Derivation] = field(default_factory=dict)
    confidential: bool = False
    """It holds something that a public build would withhold, so every page is marked."""
    redacted: bool = False
    """It is the public version of such a document."""
    company: str = ""
    """The one company that it is made for. It is redacted as the public version is, but for that company's figures."""
    is_extract: bool = False
    """It is one part of a longer document, and has a title block in place of a cover and contents."""
    is_annex: bool = False
    """It is one of a set of annexes, which share a title and are told apart by their subtitles."""

    @property
    def page_title(self) -> str:
        """What the head of each page calls the document."""
        if self.is_annex:
            return f"{self.details.subtitle} · {self.details.title}"
        return self.details.title

    @property
    def page_marks(self) -> list[str]:
        """The words that every page is marked with."""
        say = self.notation.say
        marks = []
        if self.details.is_draft:
            marks.append(say("Draft"))
        if self.confidential:
            marks.append(say("Confidential"))
        if self.company:
            marks.append(say("Confidential to {1}", self.company))
        elif self.redacted:
            marks.append(say("Public version"))
        return marks

    @property
    def date_label(self) -> str:
        """The phrase before the cover's date. What is a draft, confidential, or for a client or court is only dated."""
        details = self.details
        if details.is_draft or details.client or details.above_title or self.confidential or self.company:
            return "Dated"
        return "Published"

    def label(self, block: Block) -> str:
        """Return what a block is called, such as Table 3.1 or Appendix A, or nothing if it has no number."""
        if isinstance(block, Paragraph) and block.item_number:
            return self.notation.say(_ITEM_PHRASES[block.item_of], block.item_number)
        if not block.number:
            return ""
        match block:
            case Paragraph():
                phrase = "paragraph {1}"
            case Heading():
                phrase = "Appendix {1}" if block.kind == "appendix" else "Chapter {1}"
            case Box():
                phrase = "Question {1}" if block.kind == "question" else "Decision {1}"
            case Equation():
                phrase = "Equation {1}"
            case TableBlock():
                phrase = "Table {1}"
            case FigureBlock():
                phrase = "Figure {1}"
            case ListBlock() | DefinitionList() | Code() | PageBreak() | QuestionList():
                phrase = "{1}"
            case _:
                assert_never(block)
        return self.notation.say(phrase, block.number)

    def box_label(self, box: Box) -> str:
        """Return the words that open a box, before any title of its own."""
        # These are said for every box, so that `words` offers them for translation.
        confidential = self.notation.say("Confidential")
        views = self.notation.say("Respondents’ views")
        if box.kind == "confidential":
            return confidential
        if box.kind == "views" and not box.title:
            return views
        return self.label(box)
