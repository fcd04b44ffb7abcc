"""An edit that is ready to be made, with what it should do to the document."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from reportgen.faults import Place
from reportgen.word_files.merging.passages import CELL, EMPHASIS, PROSE, Passage, Token, tidy_spaces
from reportgen.word_files.merging.splices import Splice

_VALUE = "\ufffc"


class Wording(NamedTuple):
    """What is checked of a passage: its kind, its typed text with a sign for each value, and its emphasis."""

    kind: str
    text: str
    emphasis: str


@dataclass(eq=False)
class Change:
    """The splices that merge one or more of a reviewer's edits, and that stand or fall together."""

    edits: list[tuple[str, Place | None]]
    """Each edit in words, with its place."""
    splices: list[Splice] = field(default_factory=list)
    effect: Counter[Wording] = field(default_factory=Counter)
    """How many more passages of each wording there should be afterwards."""

    def adds(self, kind: str, tokens: Iterable[Token], count: int = 1) -> None:
        if wording := wording_of(kind, tokens):
            self.effect[wording] += count

    def removes(self, passages: Sequence[Passage]) -> None:
        for passage in passages:
            self.adds(kind_of(passage), passage.tokens, -1)


def kind_of(passage: Passage) -> str:
    """Name a passage's kind for checking. A footnote prints under the table that calls it, so those two are alike."""
    if passage.kind == "heading":
        return f"heading {passage.level}"
    return passage.kind if passage.kind in (*PROSE, "row") else "text"


def wording_of(kind: str, tokens: Iterable[Token]) -> Wording | None:
    """Return the wording of some tokens, or ``None`` if none of them is typed."""
    text = ""
    emphasis = ""
    for token in tidy_spaces(token for token in tokens if not token.is_note):
        if not token.is_generated:
            text += token.key
            if not token.text.isspace() and token.text != CELL:
                emphasis += str(token.style & EMPHASIS) * len(token.key)
        elif not text.endswith(_VALUE):
            text += _VALUE
    if not emphasis:
        return None
    return Wording(kind, text, emphasis)
