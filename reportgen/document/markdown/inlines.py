"""Turns Markdown's inline tokens into the tree's inlines, with the slots filled."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal

from markdown_it.token import Token

from reportgen.document.markdown.parser import CITATION, is_footnote, markdown_parser
from reportgen.document.markdown.slots import Slots
from reportgen.document.tree import (
    BlockBase,
    CrossReference,
    Footnote,
    Inline,
    LineBreak,
    Link,
    Math,
    Redaction,
    Styled,
    Text,
    footnotes_of,
    inner_runs,
    is_confidential_phrase,
)
from reportgen.exhibits.equations import tex_text
from reportgen.faults import DisclosureFault, Faults, Place
from reportgen.notation import NO_BREAK_SPACE

_STYLES: dict[str, Literal["emphasis", "strong", "sub", "sup"]] = {
    "em_open": "emphasis",
    "strong_open": "strong",
    "sub_open": "sub",
    "sup_open": "sup",
}
_PUBLISHABLE_LINKS = ("https://", "http://", "mailto:", "#")
_STRAY_CONFIDENTIAL_MARK = re.compile(r"(?i)(?:::\s*\{?\s*\.?|\{\s*\.?)confidential")

PlaceOfLine = Callable[[int], Place | None]
"""Gives the template line that a line of some Markdown came from, counting from 0."""
FootnoteFinder = Callable[[str, Place | None], Footnote]
"""Gives the footnote that a label calls from a place."""


class InlineParser:
    """Parses runs of text. Without ``find_footnote``, as in an exhibit's caption, ``[^label]`` is an error.

    Given a ``redaction_mark``, it prints that for each confidential phrase, whose words it does not even parse.
    """

    def __init__(
        self, slots: Slots, faults: Faults, find_footnote: FootnoteFinder | None = None, *, redaction_mark: str = ""
    ) -> None:
        self._slots = slots
        self._faults = faults
        self._redaction_mark = redaction_mark
        self._find_footnote = find_footnote or self._refuse_footnote
        self.environment: dict[str, Any] = {}
        """Where markdown-it keeps the definitions of links and footnotes."""

    def parse(self, text: str, place_of_line: PlaceOfLine) -> list[Inline]:
        root = markdown_parser().parseInline(text, self.environment)[0]
        return self._build_run(root.children or [], place_of_line)

    def fill_tex(self, source: str) -> str:
        """Return TeX with each printed value in it set as text."""
        return self._slots.fill(source, escape=tex_text)

    def _build_run(self, tokens: Sequence[Token], place_of_line: PlaceOfLine) -> list[Inline]:
        """Turn a flat list of tokens, in which styles and links open and close, into a run of nested inlines."""
        open_runs: list[list[Inline]] = [[]]
        line = 0
        for token in tokens:
            if token.nesting == 1:
                span = self._open_span(token, place_of_line(line))
                open_runs[-1].append(span)
                open_runs.append(span.content)
            elif token.nesting == -1:
                open_runs.pop()
            else:
                open_runs[-1].extend(self._convert(token, place_of_line(line)))
                if token.type in ("softbreak", "hardbreak"):
                    line += 1
        return open_runs[0]

    def _open_span(self, token: Token, place: Place | None) -> Styled | Link:
        """Return the style or link that a token opens, still empty."""
        if token.type in _STYLES:
            return Styled(_STYLES[token.type], [])
        if token.type != "link_open":
            raise NotImplementedError(f"there is no inline for the Markdown token {token.type}")
        url = self._slots.fill(str(token.attrGet("href")))
        if not url.lower().startswith(_PUBLISHABLE_LINKS):
            remedy = "Link to a full https:// or mailto: address, or refer to a part of the document with @id."
            self._faults.error(f"the link to {url} would not work in a published document", remedy, place)
        return Link(url, [])

    def _convert(self, token: Token, place: Place | None) -> Iterator[Inline]:
        """Yield the inlines for a token that neither opens nor closes anything."""
        match token.type:
            case "text" | "text_special":  # the second is an escape or an entity
                yield from self._convert_text(token.content, place)
            case "softbreak":
                yield Text(" ", place)
            case "hardbreak":
                yield LineBreak()
            case "code_inline":
                yield Styled("code", [Text(self._slots.fill(token.content))])
            case "inline_math":
                yield Math(self.fill_tex(token.content), place)
            case "quotation":
                yield Styled("quotation", self.parse(token.content, lambda _: place))
            case "confidential_phrase":
                yield from self._convert_phrase(token.content, place)
            case "reference":
                yield CrossReference(self._slots.fill(token.content), place)
            case "citations":
                yield from self._convert_citations(token.content, place)
            case "footnote_ref" if "label" in token.meta:
                yield self._find_footnote(token.meta["label"], place)
            case "footnote_ref":  # written in place, as ^[words]
                definition = self.environment["footnotes"]["list"][token.meta["id"]]
                yield Footnote([self._build_run(definition["tokens"], lambda _: place)])
            case "image":
                self._faults.error("an image stands inside a paragraph", "Give it a paragraph of its own.", place)
            case _:
                raise NotImplementedError(f"there is no inline for the Markdown token {token.type}")

    def _convert_text(self, text: str, place: Place | None) -> Iterator[Inline]:
        """Yield the author's words with their dashes set, and a copy of what each slot among them holds."""
        for piece in self._slots.split(text):
            if isinstance(piece, str):
                if _STRAY_CONFIDENTIAL_MARK.search(piece):
                    refuse_stray_mark(place, self._faults)
                yield Text(piece.replace("---", "—").replace("--", "–"), place)
            elif isinstance(piece, BlockBase):
                self._faults.error("an exhibit stands inside a sentence", "Put it on a line of its own.", place)
            elif inner_runs(piece):
                yield copy.deepcopy(piece)
            else:
                yield copy.copy(piece)

    def _convert_phrase(self, text: str, place: Place | None) -> Iterator[Inline]:
        """Yield a confidential phrase or the mark. Round a footnote's call alone, it is the footnote that is meant."""
        if self._redaction_mark:
            mark = Redaction(self._redaction_mark)
            yield Footnote([[mark]]) if is_footnote(text) else mark
            return
        content = self.parse(text, lambda _: place)
        for footnote in footnotes_of(content):
            footnote.paragraphs = confidential_footnote(footnote).paragraphs
        if is_footnote(text):
            yield from content
        else:
            yield Styled("confidential", content)

    def _convert_citations(self, text: str, place: Place | None) -> Iterator[Inline]:
        """Yield ``[see @a, p. 3; @b]`` in round brackets, or ``[-@tbl-x]`` as the bare number."""
        matches = map(CITATION.fullmatch, text.split(";"))
        citations = [match for match in matches if match]
        if len(citations) == 1 and _is_bare_number(citations[0]):
            yield CrossReference(self._slots.fill(citations[0]["key"]), place, "number")
            return
        for position, citation in enumerate(citations):
            yield Text("; ") if position else Text("(")
            # The words around a citation have no place, so that proofreading leaves their "Table 3" alone.
            yield from self._convert_text(citation["before"], None)
            reference = CrossReference(self._slots.fill(citation["key"]), place, "bracketed")
            if citation["short"]:
                reference.form = "number"
            yield reference
            after = citation["after"].rstrip().replace("p. ", f"p.{NO_BREAK_SPACE}")
            yield from self._convert_text(after, None)
        yield Text(")")

    def _refuse_footnote(self, label: str, place: Place | None) -> Footnote:
        self._faults.error(f"the footnote [^{label}] cannot be called from here", 'Use the option note="...".', place)
        return Footnote([])


def refuse_stray_mark(place: Place | None, faults: Faults) -> None:
    """Report a confidential mark that has not taken effect. Were it printed as typed, so would the secret be."""
    remedy = (
        "Put ::: confidential on a line of its own above the passage, and ::: on one below it. "
        "Write a phrase as [words]{.confidential}, within one paragraph or cell, and outside code and equations."
    )
    faults.extend([DisclosureFault("this is not a confidential mark that reportgen can act on", remedy, place)])


def confidential_footnote(footnote: Footnote) -> Footnote:
    """Return a footnote with each paragraph marked as confidential, once."""
    paragraphs: list[list[Inline]] = []
    for run in footnote.paragraphs:
        is_marked = len(run) == 1 and is_confidential_phrase(run[0])
        paragraphs.append(run if is_marked else [Styled("confidential", run)])
    return Footnote(paragraphs)


def _is_bare_number(citation: re.Match[str]) -> bool:
    """Say whether a citation asks for a block's number. A hyphen in its key tells a block's id from a work's."""
    return bool(citation["short"]) and "-" in citation["key"] and not citation["after"]
