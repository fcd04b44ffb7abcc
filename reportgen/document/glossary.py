"""Fills in the glossary with the terms that a document uses.

It reads the finished document, so a public version lists only the terms of its own text.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from reportgen.document import tree
from reportgen.document.references import REFERENCES_ID
from reportgen.document.tree import Block, Document, Heading, TableBlock, TableCell, TableRow, Text

_GLOSSARY_ID = "sec-at-glossary"


@dataclass
class PendingGlossary(tree.PageBreak):
    """Where the template called ``glossary()``. Like a page break, it has no words and takes no number."""


def fill_glossary(document: Document, meanings: Mapping[str, str]) -> None:
    """Put the table of terms wherever it was asked for or else at the end, before the references."""
    if not meanings:
        return
    terms = _terms_used(document, meanings)
    is_placed = any(isinstance(block, PendingGlossary) for block in tree.blocks_in(document.blocks))
    if terms and not is_placed:
        ids = [block.id for block in document.blocks]
        position = ids.index(REFERENCES_ID) if REFERENCES_ID in ids else len(ids)
        heading = Heading(1, [Text(document.notation.say("Glossary"))], "unnumbered", id=_GLOSSARY_ID)
        document.blocks[position:position] = [heading, PendingGlossary()]
    _replace_pending(document.blocks, document, {term: meanings[term] for term in terms})


def _replace_pending(blocks: list[Block], document: Document, meanings: Mapping[str, str]) -> None:
    filled: list[Block] = []
    for block in blocks:
        for children in tree.inner_blocks(block):
            _replace_pending(children, document, meanings)
        if not isinstance(block, PendingGlossary):
            filled.append(block)
        elif meanings:
            say = document.notation.say
            rows = [_row(term, meaning) for term, meaning in meanings.items()]
            filled.append(TableBlock([_row(say("Term"), say("Meaning"))], rows, place=block.place))
    blocks[:] = filled


def _row(*texts: str) -> TableRow:
    return TableRow([TableCell([Text(text)]) for text in texts])


def _terms_used(document: Document, meanings: Mapping[str, str]) -> list[str]:
    """Return, in alphabetical order, the terms in the document and those in their meanings."""
    details = document.details
    unread = "\n".join([details.title, details.subtitle or "", *_texts_in(document.blocks)])
    unused = {term: _pattern_for(term) for term in meanings if term.strip()}
    used: list[str] = []
    while found := [term for term, pattern in unused.items() if pattern.search(unread)]:
        used += found
        for term in found:
            del unused[term]
        unread = "\n".join(meanings[term] for term in found)
    return sorted(used, key=lambda term: (term.casefold(), term))


def _pattern_for(term: str) -> re.Pattern[str]:
    """Match a term as whole words, singular or plural.

    An abbreviation keeps its capitals, so that CAP is not found in "price cap". Other words may have any.
    """
    words = []
    for word in re.split(r"[\s\-‑–]+", term.strip()):
        pattern = re.sub("['’]", "['’]", re.escape(word))
        is_abbreviation = word[1:] != word[1:].lower() or len(word) == 1
        words.append(pattern if is_abbreviation else f"(?i:{pattern})")
    singular = r"[\s\-‑–]+".join(words)
    plural = re.sub(r"y\)$", "ies)", singular)
    return re.compile(rf"(?<![^\W_])(?:{singular}(?:e?s)?|{plural})(?![^\W_])")


def _texts_in(blocks: Sequence[Block]) -> Iterator[str]:
    """Yield the words that some blocks print, except in the reference list."""
    for block in blocks:
        if isinstance(block, tree.Box) and block.kind == "references":
            continue
        for run in tree.runs_of(block):
            yield tree.plain_text(run)
            for footnote in tree.footnotes_of(run):
                yield from map(tree.plain_text, footnote.paragraphs)
        if isinstance(block, tree.Equation):
            yield re.sub(r"\\[A-Za-z]+", " ", block.tex)
        elif isinstance(block, tree.FigureBlock):
            yield block.alt
            if block.data:
                yield from (column.label for column in block.data.columns.values())
        yield from _texts_in(tree.child_blocks(block))
