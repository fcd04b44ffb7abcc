"""Refuses a public marked document in which struck-out words repeat a passage that is now confidential."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TypeGuard

from reportgen.document import tree
from reportgen.document.redline.outline import spots_in, tokens_in
from reportgen.document.tree import Document, Inline, Styled
from reportgen.faults import Faults

_PHRASE = 5
"""How many words in a row are taken for a quotation, and not for chance."""
_FIGURE = re.compile(r"\d[.,]\d|\d[^\d.,]|[£$€¥₹]")


def check_struck_words(marked: Document, confidential: Document, faults: Faults) -> None:
    """``confidential`` is the same document with nothing withheld. It is used to refuse, and for nothing else."""
    runs = [run for block in tree.blocks_in(marked.blocks) for run in tree.runs_of(block)]
    struck = [part.content for run in runs for part in tree.inlines_in(run) if _is_struck(part)]
    gone = _joined(_words(tree.plain(run)) for run in struck)
    standing = _joined(_words("".join(_standing(run))) for run in runs)
    for spot in (spot for spot in spots_in(confidential.blocks) if spot.secret):
        if any(phrase in gone and phrase not in standing for phrase in _phrases(spot.block)):
            cause = "this passage is now confidential, and the earlier version's words for it would be shown struck out"
            remedy = (
                "Make it confidential in the earlier scenario's template too and name that, or leave out --against."
            )
            faults.error(cause, remedy, spot.block.place)


def _phrases(block: tree.Block) -> Iterator[str]:
    """Each run of words, and each figure that was typed. A value is withheld by its own entry."""
    texts = [block.tex] if isinstance(block, tree.Equation) else []
    for run in tree.runs_of(block):
        notes = [part for note in tree.inlines_in(run) if isinstance(note, tree.Footnote) for part in note.paragraphs]
        texts += [tree.plain(part) for part in (run, *notes) if not all(isinstance(p, tree.TracedValue) for p in part)]
        typed = (part.text for part in tree.inlines_in(run) if isinstance(part, tree.Text) and part.typed)
        yield from (f" {word} " for text in typed for word in _words(text) if _FIGURE.search(word))
    for words in filter(None, map(_words, texts)):
        yield from (f" {' '.join(words[at : at + _PHRASE])} " for at in range(max(1, len(words) - _PHRASE + 1)))


def _standing(run: Iterable[Inline]) -> Iterator[str]:
    for inline in (inline for inline in run if not _is_struck(inline)):
        inner = tree.inner_runs(inline)
        yield from (text for part in inner for text in _standing(part)) if inner else [tree.plain([inline])]


def _is_struck(inline: Inline) -> TypeGuard[Styled]:
    return isinstance(inline, Styled) and inline.style == "deleted"


def _words(text: str) -> list[str]:
    return [token.text.casefold() for token in tokens_in(text) if re.search(r"\w", token.text)]


def _joined(runs: Iterable[list[str]]) -> str:
    return "|".join(f" {' '.join(words)} " for words in runs)
