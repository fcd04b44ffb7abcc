"""Tells whether a Word file is one of a scenario's documents, and which."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise

from reportgen.document.authorship import is_users_place
from reportgen.faults import Faults, InputError, Place
from reportgen.scenario.keys import DocumentKeys
from reportgen.word_files.merging.passages import PROSE, REDACTION, Passage, plain_spelling, readable
from reportgen.word_files.merging.template_text import TemplateText
from reportgen.word_files.merging.versions import all_passages
from reportgen.word_files.merging.word_text import WordText

_WORD = re.compile(r"[^\W\d]+")
_LEAST_SHARE = 0.15
"""How much of its text a file with the document's title must share with it. The author may have rewritten the rest."""
_LEAST_SHARE_UNTITLED = 0.7
"""The same, for a file with another title. Built-in text, which all documents share, does not count."""


def check_related(built: WordText, today: TemplateText, place: Place, faults: Faults) -> None:
    """Refuse a file that was not built from this document, and warn of one that has another title."""
    title = _plain(today.document.details.title)
    has_title = any(_plain(passage.text) == title for passage in built.passages if passage.kind == "cover")
    theirs = _phrases(built.passages)
    ours = _phrases(today.passages)
    if not has_title:
        own = _phrases(passage for passage in today.passages if passage.is_typed and is_users_place(passage.place))
        theirs -= ours - own
        ours = own
    share = len(theirs & ours) / max(1, min(len(theirs), len(ours)))
    if has_title and (share >= _LEAST_SHARE or not theirs):
        return
    if has_title or share < _LEAST_SHARE_UNTITLED:
        remedy = "Name the scenario that it was built from. To start a project from it, use reportgen new --from."
        raise InputError("this Word file was not built from this scenario", remedy, place)
    cause = f"this file is not entitled “{today.document.details.title}”, though it has the document's text"
    faults.warn(cause, "Check that it was built from this scenario.", place)


def likeliest_document(built: WordText, details: Mapping[str, DocumentKeys], file_stem: str) -> str:
    """Return the word of the annex that a file's cover and name point to, or nothing for the main document."""
    cover = {_plain(passage.text) for passage in built.passages if passage.kind == "cover"}

    def score(word: str) -> tuple[int, bool]:
        lines = (details[word].title, details[word].subtitle, details[word].status)
        return sum(_plain(line) in cover for line in lines if line), bool(word) and word in file_stem

    return max(details, key=score)


def has_redactions(built: WordText) -> bool:
    return any(REDACTION in passage.text for passage in all_passages(built))


def _plain(text: str) -> str:
    return plain_spelling(readable(text))


def _phrases(passages: Iterable[Passage]) -> set[tuple[str, ...]]:
    """Return every two words that stand together in some passages' prose."""
    phrases: set[tuple[str, ...]] = set()
    for passage in passages:
        if passage.kind in PROSE:
            words = ["", *_WORD.findall(passage.text.casefold())]
            phrases.update(pairwise(words))
    return phrases
