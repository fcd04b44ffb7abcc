"""Finds which stretches of a template's output are confidential: its passages, its phrases and their footnotes."""

from __future__ import annotations

import bisect
import itertools
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from markdown_it.tree import SyntaxTreeNode

from reportgen.document.markdown.parser import PHRASE_MARK
from reportgen.document.markdown.signs import maths_at
from reportgen.document.markdown.source import FootnoteKey, MarkdownSource, read_fence
from reportgen.faults import Faults

_BRACKET = re.compile(
    rf"""\\.
      | (?P<ticks>`+).+?(?P=ticks)
      | (?P<dollar>\$)
      | (?P<opening>\[)
      | (?P<closing>\])(?P<mark>{PHRASE_MARK.pattern})?""",
    re.VERBOSE | re.DOTALL,
)
"""A square bracket, or else something within which one means nothing."""
_FOOTNOTE_CALL = re.compile(r"\[\^([^\s\]]+)\](?!:)")
_HOLDS_A_RUN = ("paragraph", "heading", "tr", "div_fence")


class Span(NamedTuple):
    """A stretch of the text without its marks. Both ends count as within it."""

    start: int
    end: int


class ConfidentialParts:
    """The confidential parts of one source.

    A footnote is confidential if it is defined in a passage, called from a phrase, or called only from passages.
    ``known_footnotes`` are those found in another version, where this one no longer has the passages that tell.
    """

    def __init__(self, source: MarkdownSource, faults: Faults, known_footnotes: Collection[FootnoteKey] = ()) -> None:
        self._source = source
        self._faults = faults
        self.footnotes = set(known_footnotes)
        self._passage_lines: list[range] = []
        self._spans: list[Span] = []
        if "confidential" not in source.text and not known_footnotes:
            return

        self._line_starts = [0, *itertools.accumulate(len(line) + 1 for line in source.lines)]
        self._passage_lines = list(_passage_lines(source.root))
        passages = [
            Span(self._line_starts[lines.start], self._line_starts[lines.stop]) for lines in self._passage_lines
        ]
        phrases = list(self._phrases_in(source.root))
        self.footnotes.update(self._find_footnotes(_outermost(passages), _outermost(phrases)))
        definitions = [node for key in self.footnotes for node in source.footnotes.get(key, ())]
        self._spans = _outermost([*passages, *phrases, *map(self._words_of_footnote, definitions)])

    def __bool__(self) -> bool:
        return bool(self._spans)

    def span_at(self, offset: int) -> Span | None:
        """Return the confidential stretch that holds a position, if any does."""
        return _span_at(self._spans, offset)

    def is_at_a_span(self, offset: int) -> bool:
        """Say whether a position is in a confidential stretch, or after one with nothing but space between."""
        return any(self.span_at(position) for position in (offset, len(self._source.text[:offset].rstrip())))

    def without_passages(self) -> str:
        """Return the marked text with nothing between the fences of each passage, and nothing on its opening one."""
        lines = self._source.marked_text.split("\n")
        for inner in reversed(self._passage_lines):
            opening = inner.start - 1
            before_fence, _, _ = lines[opening].partition(":::")
            lines[opening : inner.stop] = [f"{before_fence}::: confidential"]
        return "\n".join(lines)

    def _phrases_in(self, node: SyntaxTreeNode) -> Iterator[Span]:
        """Yield what stands between the brackets of each phrase in a node. In a drawn cell, each line is a stretch."""
        if node.type == "td" and "cell" in node.meta:
            stretches = [
                Span(stretch.line.offset + stretch.start, stretch.line.offset + stretch.end)
                for stretch in node.meta["cell"].stretches
            ]
            yield from self._phrases_across(stretches, node)
        elif node.type in _HOLDS_A_RUN and node.map:
            first_line, end_line = node.map
            yield from self._phrases_across([Span(self._line_starts[first_line], self._line_starts[end_line])], node)
        else:
            for child in node.children:
                yield from self._phrases_in(child)

    def _phrases_across(self, stretches: list[Span], node: SyntaxTreeNode) -> Iterator[Span]:
        """Yield the phrases in some stretches that are read as one text, in a piece for each stretch."""
        if not stretches:
            return
        origin = stretches[0].start
        text = ""
        for stretch in stretches:
            text = text.ljust(stretch.start - origin) + self._source.text[stretch.start : stretch.end]
        for phrase in self._phrases_of_text(text, node):
            for stretch in stretches:
                start = max(origin + phrase.start, stretch.start)
                end = min(origin + phrase.end, stretch.end)
                if start <= end:
                    yield Span(start, end)

    def _phrases_of_text(self, text: str, node: SyntaxTreeNode) -> Iterator[Span]:
        open_brackets: list[int] = []
        last_phrase = -1
        position = 0
        while part := _BRACKET.search(text, position):
            position = part.end()
            if part["dollar"] and (maths := maths_at(text, part.start(), len(text))):
                position = maths.end()
            elif part["opening"]:
                open_brackets.append(part.end())
            elif part["closing"] and open_brackets:
                start = open_brackets.pop()
                if part["mark"]:
                    last_phrase = start
                    yield Span(start, part.start())
        if open_brackets and open_brackets[0] < last_phrase:
            cause = "a [ is never closed, so it is not clear where the confidential phrase starts"
            self._faults.error(cause, "Close it, or write it as \\[.", self._source.place_of(node))

    def _find_footnotes(self, passages: list[Span], phrases: list[Span]) -> Iterator[FootnoteKey]:
        source = self._source
        for key, definitions in source.footnotes.items():
            if any(_span_at(passages, self._words_of_footnote(node).start) for node in definitions):
                yield key

        called_openly = set()
        called_from_passages = set()
        for call in _FOOTNOTE_CALL.finditer(source.text):
            line = bisect.bisect_right(self._line_starts, call.start()) - 1
            called = source.find_footnote(call[1], source.place_of_line(line))
            if called is None:
                continue
            if _span_at(phrases, call.start(1)):
                yield called
            elif _span_at(passages, call.start(1)):
                called_from_passages.add(called)
            else:
                called_openly.add(called)
        yield from called_from_passages - called_openly

    def _words_of_footnote(self, definition: SyntaxTreeNode) -> Span:
        """Return what follows a definition's ``[^label]:``, as far as its last word."""
        assert definition.map is not None
        first_line, end_line = definition.map
        start = self._line_starts[first_line]
        text = self._source.text[start : self._line_starts[end_line]]
        return Span(start + text.index("]:") + len("]:"), start + len(text.rstrip()))


def _passage_lines(parent: SyntaxTreeNode) -> Iterator[range]:
    """Yield the lines between the fences of each passage that is not within another. Fences pair among siblings."""
    open_fences: list[SyntaxTreeNode] = []
    passage: SyntaxTreeNode | None = None
    for node in parent.children:
        if node.type != "div_fence":
            if passage is None:
                yield from _passage_lines(node)
        elif node.info:
            open_fences.append(node)
            kind, _ = read_fence(node)
            if passage is None and kind == "confidential":
                passage = node
        elif open_fences and open_fences.pop() is passage:
            assert passage.map is not None and node.map is not None
            yield range(passage.map[1], node.map[0])
            passage = None


def _outermost(spans: list[Span]) -> list[Span]:
    """Return spans in order, without those that lie within another."""
    kept: list[Span] = []
    for span in sorted(spans, key=lambda span: (span.start, -span.end)):
        if not kept or span.end > kept[-1].end:
            kept.append(span)
    return kept


def _span_at(spans: list[Span], offset: int) -> Span | None:
    position = bisect.bisect_right(spans, offset, key=lambda span: span.start) - 1
    if position >= 0 and offset <= spans[position].end:
        return spans[position]
    return None
