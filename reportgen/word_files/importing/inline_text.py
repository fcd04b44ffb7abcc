"""Writes spans as Markdown, and keeps the footnotes that they call."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from reportgen.publish.word.pandoc import LINE_BREAK, PandocNode, external_link, pandoc_node
from reportgen.word_files.importing.ledger import Ledger
from reportgen.word_files.importing.lists import label_into_text
from reportgen.word_files.importing.model import Formula, Note, Reference, Span, trimmed
from reportgen.word_files.reading import inline_markdown

_NESTING = (
    "confidential",
    "quote",
    "link",
    "mark",
    "smallcaps",
    "Underline",
    "Strikeout",
    "Strong",
    "Emph",
    "Superscript",
    "Subscript",
)
"""The looks, from the outermost in."""


class InlineText:
    """Writes the runs of one file."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._note_count = 0
        self._waiting: list[tuple[int, Note]] = []

    def markdown(self, spans: Sequence[Span], *, on_one_line: bool = False, starts_line: bool = True) -> str:
        self._ledger.account_for(spans)
        if on_one_line:
            spans = [replace(span, text=span.text.replace("\n", " ")) for span in spans]
        return inline_markdown(self._nested(trimmed(spans), _NESTING), starts_line=starts_line)

    def attribute(self, spans: Sequence[Span]) -> str:
        """Return Markdown to stand between the quotation marks of an attribute, which any such mark would end."""
        markdown = self.markdown(spans, on_one_line=True, starts_line=False)
        return markdown.replace('"', "&quot;").replace("“", "&ldquo;").replace("”", "&rdquo;")

    def take_notes(self) -> list[str]:
        """Return the lines that define the footnotes called since this was last asked."""
        lines = []
        for number, note in self._waiting:
            paragraphs = []
            for paragraph in note.paragraphs:
                label_into_text(paragraph)
                paragraphs.append(self.markdown(paragraph.spans))
            first, *rest = "\n\n".join(paragraphs).split("\n")
            lines += ["", f"[^{number}]: {first}", *(f"    {line}".rstrip() for line in rest)]
        self._waiting = []
        return lines

    def _nested(self, spans: Sequence[Span], looks: Sequence[str]) -> list[PandocNode]:
        """Return Pandoc's inlines, with each stretch of spans that shares a look inside one inline of that look."""
        if not any(span.looks or span.link or span.target for span in spans):
            looks = ()
        if not looks:
            return [node for span in spans for node in self._leaves(span)]
        look, *inner_looks = looks
        nodes = []
        for value, group in itertools.groupby(spans, key=lambda span: _value_of(span, look)):
            inner = self._nested(list(group), inner_looks)
            nodes += _wrapped(inner, look, value) if value else inner
        return nodes

    def _leaves(self, span: Span) -> list[PandocNode]:
        match span.holds:
            case Note():
                if not span.holds.paragraphs:
                    return []
                self._note_count += 1
                self._waiting.append((self._note_count, span.holds))
                return [_raw(f"[^{self._note_count}]")]
            case Formula():
                return [pandoc_node("Math", [{"t": "InlineMath"}, span.holds.tex])]
            case Reference():
                return [_raw(_spelling(span.holds))]
        if "Code" in span.looks:
            return [pandoc_node("Code", [None, span.text])]
        nodes = []
        for line in re.sub(r"[ \t]+", " ", span.text).split("\n"):
            nodes += [LINE_BREAK, pandoc_node("Str", line)]
        return nodes[1:]


def _value_of(span: Span, look: str) -> str:
    if look == "link":
        return "" if span.holds else (f"#{span.target.id}" if span.target else span.link)
    return look if look in span.looks else ""


def _wrapped(inner: list[PandocNode], look: str, value: str) -> list[PandocNode]:
    if look == "link":
        return [_raw("["), *inner, _raw(f"]({value})")] if value.startswith("#") else [external_link(value, inner)]
    if look == "mark":
        return [pandoc_node("Span", [["", ["mark"], []], inner])]
    if look in ("confidential", "quote", "smallcaps"):
        return [_raw("["), *inner, _raw(f"]{{.{look}}}")]
    return [pandoc_node(look, inner)]


def _spelling(reference: Reference) -> str:
    name = reference.target.id
    if reference.form == "number":
        return f"[-@{name}]"
    return f"@{name.capitalize()}" if reference.form == "capitalised" else f"@{name}"


def _raw(markdown: str) -> PandocNode:
    return pandoc_node("RawInline", ["markdown", markdown])
