"""Markdown's inline tokens to the tree's inlines, with the slots filled."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal

from markdown_it.token import Token

from reportgen.document.markdown.parser import CITATION, parser
from reportgen.document.markdown.slots import Slots
from reportgen.document.tree import (
    BlockBase,
    CrossReference,
    Footnote,
    Inline,
    LineBreak,
    Link,
    Math,
    Styled,
    Text,
    plain,
)
from reportgen.exhibits.equations import tex_text
from reportgen.faults import Faults, Place

_STYLES: dict[str, Literal["emphasis", "strong", "sub", "sup"]] = {
    "em_open": "emphasis",
    "strong_open": "strong",
    "sub_open": "sub",
    "sup_open": "sup",
}
_STRAY_SECRET = re.compile(r"(?i)(?:::\s*\{?\s*\.?|\{\s*\.?)confidential")
Places = Callable[[int], Place | None]
"""The template line that a line of the Markdown came from."""


class InlineParser:
    def __init__(self, slots: Slots, faults: Faults) -> None:
        self._slots, self._faults = slots, faults
        self.environment: dict[str, Any] = {}
        self.footnote: Callable[[str, Place | None], Footnote] = self._no_footnotes
        """Gives the footnote that a label calls."""

    def parse(self, text: str, places: Places) -> list[Inline]:
        return self._run(parser().parseInline(text, self.environment)[0].children or [], places)

    def tex(self, source: str) -> str:
        """TeX with each printed value in it set as text."""
        pieces = (piece for piece in self._slots.split(source) if not isinstance(piece, BlockBase))
        return "".join(piece if isinstance(piece, str) else tex_text(plain([piece])) for piece in pieces)

    def _run(self, tokens: Sequence[Token], places: Places) -> list[Inline]:
        stack: list[list[Inline]] = [[]]
        line = 0
        for token in tokens:
            if token.nesting == 1:
                inner: list[Inline] = []
                href = self._slots.filled(str(token.attrGet("href")))
                stack[-1].append(Styled(_STYLES[token.type], inner) if token.type in _STYLES else Link(href, inner))
                self._check_link(token, href, places(line))
                stack.append(inner)
            elif token.nesting == -1:
                stack.pop()
            else:
                stack[-1].extend(self._inlines(token, places(line)))
                line += token.type in ("softbreak", "hardbreak")
        return stack[0]

    def _check_link(self, token: Token, href: str, place: Place | None) -> None:
        if token.type == "link_open" and not href.lower().startswith(("https://", "http://", "mailto:", "#")):
            remedy = "Link to a full https:// or mailto: address, or refer to a part of the document with @id."
            self._faults.error(f"the link to {href} would not work in a published document", remedy, place)

    def _inlines(self, token: Token, place: Place | None) -> Iterator[Inline]:
        match token.type:
            case "softbreak":
                yield Text(" ", place)
            case "hardbreak":
                yield LineBreak()
            case "code_inline":
                yield Styled("code", [Text(self._slots.filled(token.content))])
            case "inline_math":
                yield Math(self.tex(token.content), place)
            case "quotation":
                yield Styled("quotation", self.parse(token.content, lambda _: place))
            case "reference":
                yield CrossReference(self._slots.filled(token.content), place)
            case "citations":
                yield from self._citations(token.content, place)
            case "footnote_ref" if "label" in token.meta:
                yield self.footnote(token.meta["label"], place)
            case "footnote_ref":
                tokens = self.environment["footnotes"]["list"][token.meta["id"]]["tokens"]
                yield Footnote([self._run(tokens, lambda _: place)])
            case "image":
                self._faults.error("an image stands inside a paragraph", "Give it a paragraph of its own.", place)
            case _:
                yield from self._text(token.content, place)

    def _text(self, text: str, place: Place | None) -> Iterator[Inline]:
        for piece in self._slots.split(text):
            if isinstance(piece, str):
                if _STRAY_SECRET.search(piece):  # were it printed as typed, so would the secret be
                    remedy = "Put ::: confidential on a line of its own above the passage, and ::: on one below it."
                    self._faults.error("this is not a confidential mark that reportgen can act on", remedy, place)
                yield Text(piece.replace("---", "—").replace("--", "–"), place)
            elif isinstance(piece, BlockBase):
                self._faults.error("an exhibit stands inside a sentence", "Put it on a line of its own.", place)
            else:
                yield copy.deepcopy(piece) if isinstance(piece, Styled | Link | Footnote) else copy.copy(piece)

    def _citations(self, text: str, place: Place | None) -> Iterator[Inline]:
        """``[see @a, p. 3; @b]`` in brackets, or ``[-@tbl-x]`` for the bare number."""
        found = [match for part in text.split(";") if (match := CITATION.fullmatch(part))]
        if len(found) == 1 and found[0]["short"] and "-" in found[0]["key"] and not found[0]["after"]:
            yield CrossReference(self._slots.filled(found[0]["key"]), place, "number")
            return
        for position, citation in enumerate(found):
            yield Text("; " if position else "(")
            yield from self._text(citation["before"], None)
            yield CrossReference(
                self._slots.filled(citation["key"]), place, "number" if citation["short"] else "bracketed"
            )
            yield from self._text(citation["after"].rstrip().replace("p. ", "p.\u00a0"), None)
        yield Text(")")

    def _no_footnotes(self, label: str, place: Place | None) -> Footnote:
        self._faults.error(f"the footnote [^{label}] cannot be called from here", 'Use the option note="...".', place)
        return Footnote([])
