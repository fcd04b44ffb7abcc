"""Refuses a public marked document in which struck-out words repeat a passage or phrase that is now confidential."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from typing import TypeGuard

from reportgen.document import tree
from reportgen.document.redline.outline import OutlinedBlock, outlined_blocks
from reportgen.document.redline.tokens import tokenise
from reportgen.document.tree import Document, Inline, Styled
from reportgen.faults import Faults, listed

_PHRASE_LENGTH = 5
"""How many words in a row are taken for a quotation, and not for chance."""
_FIGURE = re.compile(r"\d[.,]\d|\d[^\d.,]|[£$€¥₹]")
"""A number with a decimal point, a separator, a unit or a currency. A bare whole number says too little."""
_NAME = re.compile(r"\b[A-Z]{2}\w*|(?<=[\w,] )[A-Z]\w+|(?<=\()[A-Z]\w+")


def check_struck_words(marked: Document, confidential: Document, faults: Faults) -> None:
    """Report each confidential block that has a phrase which is struck out in ``marked``, and is not in its text too.

    ``confidential`` is the same document with nothing withheld. It is used to refuse, and for nothing else.
    """
    runs = list(tree.runs_in(marked.blocks))
    deletions = [inline for run in runs for inline in tree.inlines_in(run) if _is_struck(inline)]
    struck = _searchable(tree.plain_text(deletion.content) for deletion in deletions)
    struck_as_typed = {word for deletion in deletions for word in re.findall(r"\w+", tree.plain_text(deletion.content))}
    standing = _searchable(map(_standing_text, runs))
    for outlined in outlined_blocks(confidential.blocks):
        phrases = _telling_phrases(outlined.block) if outlined.confidential else _marked_phrases(outlined.block)
        if any(phrase in struck and phrase not in standing for phrase in phrases):
            cause = "this passage is now confidential, and the earlier version's words for it would be shown struck out"
            remedy = (
                "Make it confidential in the earlier scenario's template too and name that, or leave out --against."
            )
            faults.error(cause, remedy, outlined.block.place)
        elif names := [name for name in _names_in(outlined) if _is_only_struck(name, struck_as_typed, standing)]:
            cause = f"{listed(dict.fromkeys(names))} is now only in confidential text, but is shown struck out"
            faults.warn(cause, "If that gives a secret away, leave out --against.", outlined.block.place)


def _names_in(outlined: OutlinedBlock) -> Iterator[str]:
    """Yield the words of a block's confidential text that look like names: those with a capital in mid-sentence."""
    runs = list(tree.runs_of(outlined.block))
    if not outlined.confidential:
        runs = [inline.content for inline in tree.inlines_of(outlined.block) if tree.is_confidential_phrase(inline)]
    for run in runs:
        lead = "" if outlined.confidential else "x "  # a phrase does not start a sentence
        yield from _NAME.findall(lead + tree.plain_text(run))


def _is_only_struck(name: str, struck_as_typed: Collection[str], standing: str) -> bool:
    return name in struck_as_typed and _as_phrase([name.casefold()]) not in standing


def _telling_phrases(block: tree.Block) -> Iterator[str]:
    """Yield what would give a block away: each figure that was typed, and each few words in a row.

    A run that holds only values is passed over, since a value is withheld by its own entry.
    """
    if isinstance(block, tree.Equation):
        yield from _phrases_in(block.tex)
    if isinstance(block, tree.Code):
        yield from _phrases_in(block.text)
        yield from _figures_in(block.text)
    for run in tree.runs_of(block):
        yield from _phrases_of_run(run)


def _marked_phrases(block: tree.Block) -> Iterator[str]:
    """Yield what would give away the confidential phrases and footnotes of a block that is otherwise public."""
    for inline in tree.inlines_of(block):
        if tree.is_confidential_phrase(inline):
            yield from _phrases_of_run(inline.content)


def _phrases_of_run(run: list[Inline]) -> Iterator[str]:
    yield from _typed_figures(run)
    note_paragraphs = [paragraph for footnote in tree.footnotes_of(run) for paragraph in footnote.paragraphs]
    for content in (run, *note_paragraphs):
        if not all(isinstance(inline, tree.TracedValue) for inline in content):
            yield from _phrases_in(tree.plain_text(content))


def _typed_figures(run: Iterable[Inline]) -> Iterator[str]:
    for inline in tree.inlines_in(run):
        if isinstance(inline, tree.Text) and inline.typed_at:
            yield from _figures_in(inline.text)


def _figures_in(text: str) -> Iterator[str]:
    return (_as_phrase([word]) for word in _words_in(text) if _FIGURE.search(word))


def _phrases_in(text: str) -> Iterator[str]:
    """Yield each ``_PHRASE_LENGTH`` words in a row, or all the words if there are fewer."""
    words = _words_in(text)
    if not words:
        return
    last_start = max(0, len(words) - _PHRASE_LENGTH)
    for start in range(last_start + 1):
        yield _as_phrase(words[start : start + _PHRASE_LENGTH])


def _standing_text(run: Iterable[Inline]) -> str:
    """Return a run's words, with those of its footnotes, less what is struck out."""
    pieces: list[str] = []
    for inline in run:
        if _is_struck(inline):
            continue
        if inner_runs := tree.inner_runs(inline):
            pieces += map(_standing_text, inner_runs)
        else:
            pieces.append(tree.plain_text([inline]))
    return "".join(pieces)


def _is_struck(inline: Inline) -> TypeGuard[Styled]:
    return isinstance(inline, Styled) and inline.style == "deleted"


def _words_in(text: str) -> list[str]:
    return [token.text.casefold() for token in tokenise(text) if re.search(r"\w", token.text)]


def _as_phrase(words: Iterable[str]) -> str:
    """Join words with a space at each end too, so that a search for the phrase finds only whole words."""
    return f" {' '.join(words)} "


def _searchable(texts: Iterable[str]) -> str:
    """Join texts into one string in which a phrase can be looked for, but not across two of them."""
    return "|".join(_as_phrase(_words_in(text)) for text in texts)
