"""Runs of text as Pandoc's inlines, with their links, footnotes and equations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import assert_never

from reportgen.document import tree
from reportgen.publish.unresolved import UnresolvedNodeError
from reportgen.publish.word.bookmarks import Bookmarks
from reportgen.publish.word.equations import DELETION_END, DELETION_START, WordEquations
from reportgen.publish.word.ooxml import TAB
from reportgen.publish.word.pandoc import (
    LINE_BREAK,
    PandocNode,
    external_link,
    highlighted,
    pandoc_node,
    raw_inline,
    styled_span,
    superscript,
    text_node,
)
from reportgen.publish.word.styles import WordStyles


class RunWriter:
    """Writes the text within paragraphs. The writers of blocks reach the styles and bookmarks through it."""

    def __init__(self, document: tree.Document, styles: WordStyles, equations: WordEquations) -> None:
        self.document = document
        self.styles = styles
        self.equations = equations
        self.bookmarks = Bookmarks(document)

    def run(self, run: Sequence[tree.Inline]) -> list[PandocNode]:
        return [node for inline in tree.with_calls_parted(run) for node in self._inline(inline)]

    def _inline(self, inline: tree.Inline) -> list[PandocNode]:
        match inline:
            case tree.Text() | tree.TracedValue():
                return [text_node(inline.text)]
            case tree.Styled():
                return self._styled_text(inline)
            case tree.Link():
                return self._link(inline)
            case tree.Math():
                return [self.equations.math_node(inline.tex, display=False)]
            case tree.Redaction():
                return [styled_span("Redaction", [text_node(inline.text)])]
            case tree.Footnote():
                return [self._footnote(inline)]
            case tree.NoteMark():
                return [superscript(inline.mark)]
            case tree.LineBreak():
                return [LINE_BREAK]
            case tree.CrossReference():
                raise UnresolvedNodeError(inline)
            case _:
                assert_never(inline)

    def _styled_text(self, styled: tree.Styled) -> list[PandocNode]:
        """A run takes one character style only, so most marks are also made directly, to show within another style."""
        content = self.run(styled.content)
        match styled.style:
            case "emphasis":
                return [pandoc_node("Emph", content)]
            case "strong":
                return [pandoc_node("Strong", content)]
            case "sub":
                return [pandoc_node("Subscript", content)]
            case "sup":
                return [pandoc_node("Superscript", content)]
            case "underline":
                return [styled_span("Underlined Text", [pandoc_node("Underline", content)])]
            case "highlight":
                return [styled_span("Highlighted Text", [highlighted(content)])]
            case "strikeout":
                return [styled_span("Struck Text", [pandoc_node("Strikeout", content)])]
            case "smallcaps":
                return [styled_span("Small Capitals", [pandoc_node("SmallCaps", content)])]
            case "code":
                return [styled_span("Code Text", content)]
            case "quotation":
                return content
            case "confidential":
                return [styled_span("Confidential Text", content)]
            case "inserted":
                return [styled_span("Inserted Text", [pandoc_node("Underline", content)])]
            case "deleted":
                content = [raw_inline(DELETION_START), *content, raw_inline(DELETION_END)]
                return [styled_span("Deleted Text", [pandoc_node("Strikeout", content)])]
            case _:
                assert_never(styled.style)

    def _link(self, link: tree.Link) -> list[PandocNode]:
        content = self.run(link.content)
        if link.url.startswith("#"):
            return self.bookmarks.link_to(link.url.removeprefix("#"), content)
        return [external_link(link.url, content)]

    def _footnote(self, footnote: tree.Footnote) -> PandocNode:
        paragraphs = []
        for run in footnote.paragraphs:
            content = [raw_inline(TAB), *self.run(run)]
            paragraphs.append(self.styles.paragraph("footnote text", content))
        return pandoc_node("Note", paragraphs)
