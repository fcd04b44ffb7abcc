"""Turns Markdown's inline tokens into the tree's inlines, with the slots filled."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, cast

from markdown_it.token import Token

from reportgen.document.markdown.audit import audit_maths, audit_open_bracket, audit_raw_text, audit_run
from reportgen.document.markdown.citation_syntax import TypedCitation, bare_key, split_citations
from reportgen.document.markdown.parser import is_footnote, markdown_parser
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
    TextStyle,
    footnotes_of,
    inlines_in,
    inner_runs,
    is_confidential_phrase,
)
from reportgen.exhibits.equations import tex_text
from reportgen.faults import DisclosureFault, Faults, Place
from reportgen.notation import NO_BREAK_SPACE

_STYLES: dict[str, TextStyle] = {"em_open": "emphasis", "strong_open": "strong", "s_open": "strikeout"}
_TEXT_TOKENS = ("text", "text_special")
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
        self.anchors: list[str] = []
        """The ids of the anchors met, ``[]{#id}``, until the block that holds them takes them."""

    def parse(self, text: str, place_of_line: PlaceOfLine, *, opens_block: bool = True) -> list[Inline]:
        root = markdown_parser().parseInline(text, self.environment)[0]
        run = self._build_run(root.children or [], place_of_line, opens_block=opens_block)
        # A redacted run is meant to lose words, and the whole version of it has been audited.
        if not self._redaction_mark:
            audit_run(text, run, place_of_line, self._faults)
        return run

    def read_tex(self, source: str, place: Place | None) -> str:
        """Return TeX with each printed value in it set as text, and warn of words that would run together."""
        audit_maths(source, place, self._faults)
        return self._slots.fill(source, escape=tex_text)

    def _build_run(self, tokens: Sequence[Token], place_of_line: PlaceOfLine, *, opens_block: bool) -> list[Inline]:
        """Turn a flat list of tokens, in which styles and links open and close, into a run of nested inlines."""
        open_runs: list[list[Inline]] = [[]]
        line = 0
        previous = None
        for token in tokens:
            place = place_of_line(line)
            if token.nesting == 1:
                span = self._open_span(token, place)
                open_runs[-1].append(span)
                open_runs.append(span.content)
            elif token.nesting == -1:
                open_runs.pop()
            elif previous and previous.markup == "autolink" and previous.nesting == 1:
                open_runs[-1].extend(self._convert_text(token.content, place, set_dashes=False))
            else:
                if token.type == "text":
                    opens_line = previous.type == "softbreak" if previous else opens_block
                    audit_raw_text(token, self._slots, place, self._faults, opens_line=opens_line)
                if token.type == "reference" and previous and previous.type == "text":
                    audit_open_bracket(previous, place, self._faults)
                follows_text = previous is not None and previous.type in _TEXT_TOKENS
                inlines = list(self._convert(token, place))
                _extend_run(open_runs[-1], inlines, join=follows_text and token.type in _TEXT_TOKENS)
                line += 1 if token.type in ("softbreak", "hardbreak") else token.content.count("\n")
            previous = token
        return open_runs[0]

    def _open_span(self, token: Token, place: Place | None) -> Styled | Link:
        """Return the style or link that a token opens, still empty."""
        if token.type in _STYLES:
            return Styled(_STYLES[token.type], [])
        if token.type == "styled_open":
            return Styled(cast("TextStyle", token.info), [])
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
            case "text":
                yield from self._convert_text(token.content, place)
            case "text_special":  # an escape, an entity, a sign or an address
                yield from self._convert_text(token.content, place, set_dashes=False)
            case "anchor":
                self.anchors.append(self._slots.fill(token.info))
            case "doubt":
                self._faults.warn(token.meta["cause"], token.meta["remedy"], place)
            case "softbreak":
                yield Text(" ", place, ends_line=True)
            case "hardbreak":
                yield LineBreak()
            case "code_inline":
                yield Styled("code", [Text(self._slots.fill(token.content))])
            case "inline_math":
                yield Math(self.read_tex(token.content, place), place)
            case "confidential_phrase":
                yield from self._convert_phrase(token.content, place)
            case "reference":
                yield CrossReference(self._slots.fill(bare_key(token.content)), place)
            case "citations":
                yield from self._convert_citations(token.content, place)
            case "footnote_ref" if "label" in token.meta:
                yield self._find_footnote(token.meta["label"], place)
            case "footnote_ref":  # written in place, as ^[words]
                definition = self.environment["footnotes"]["list"][token.meta["id"]]
                yield Footnote([self.parse(definition["content"], lambda _: place)])
            case "image":
                self._faults.error("an image stands inside a paragraph", "Give it a paragraph of its own.", place)
            case _:
                raise NotImplementedError(f"there is no inline for the Markdown token {token.type}")

    def _convert_text(self, text: str, place: Place | None, *, set_dashes: bool = True) -> Iterator[Inline]:
        """Yield the author's words with their dashes set, and a copy of what each slot among them holds."""
        for piece in self._slots.split(text):
            if isinstance(piece, str):
                if _STRAY_CONFIDENTIAL_MARK.search(piece):
                    refuse_stray_mark(place, self._faults)
                yield Text(piece.replace("---", "—").replace("--", "–") if set_dashes else piece, place)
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
        citations = split_citations(text)
        if len(citations) == 1 and _is_bare_number(citations[0]):
            yield CrossReference(self._slots.fill(citations[0].key), place, "number")
            return
        for position, citation in enumerate(citations):
            yield Text("; ") if position else Text("(")
            yield from self._words_beside_citation(citation.before, place)
            reference = CrossReference(self._slots.fill(citation.key), place, "bracketed")
            if citation.is_short:
                reference.form = "number"
            yield reference
            after = citation.after.replace("p. ", f"p.{NO_BREAK_SPACE}")
            yield from self._words_beside_citation(after, place)
        yield Text(")")

    def _words_beside_citation(self, text: str, place: Place | None) -> list[Inline]:
        """Return some words with no place, so that proofreading leaves their "Table 3" alone."""
        run = self.parse(text, lambda _: place, opens_block=False)
        for inline in inlines_in(run):
            if isinstance(inline, Text):
                inline.typed_at = None
        return run

    def _refuse_footnote(self, label: str, place: Place | None) -> Footnote:
        self._faults.error(f"the footnote [^{label}] cannot be called from here", 'Use the option note="...".', place)
        return Footnote([])


def _extend_run(run: list[Inline], inlines: list[Inline], *, join: bool) -> None:
    """Add inlines to a run. With ``join``, typed text that an escape has parted is made one again."""
    if join and run and inlines:
        last = run[-1]
        first = inlines[0]
        if isinstance(last, Text) and isinstance(first, Text) and last.typed_at and last.typed_at == first.typed_at:
            last.text += first.text
            inlines = inlines[1:]
    run += inlines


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


def _is_bare_number(citation: TypedCitation) -> bool:
    """Say whether a citation asks for a block's number. A hyphen in its key tells a block's id from a work's."""
    return citation.is_short and "-" in citation.key and not (citation.before or citation.after)
