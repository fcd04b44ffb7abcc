"""Knows the words and figures that a reviewer may not put into open text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from reportgen.engine.results import Results
from reportgen.word_files.merging import passages
from reportgen.word_files.merging.passages import Passage, Token, phrases_of, plain_words, tokenise
from reportgen.word_files.merging.template_text import DocumentText

_NUMBER = re.compile(r"\d(?:[.,]?\d)*")
_Words = tuple[str, ...]


class SecretWords:
    """The secrets of a document.

    They are any five words in a row of its confidential text, the whole of a shorter phrase or cell, and each figure
    that is withheld. Words that the open text has already are no secret.
    """

    def __init__(self, whole: DocumentText, public: DocumentText | None, built: Iterable[Passage]) -> None:
        """Gather what is marked, today or as built, and whatever else the public version lacks if there is one."""
        self._secrets: set[_Words] = set()
        open_passages = (public or whole).all_passages()
        stretches = (tokens for passage in open_passages for tokens in _stretches_of(passage, secret=False))
        self._open_text = f" {' '.join(word for tokens in stretches for word in plain_words(tokens))} "
        for passage in (*whole.all_passages(), *built):
            if passage.kind != "title" or passage.within != "confidential":  # which is only the label
                for tokens in _stretches_of(passage, secret=True):
                    self._add_phrases(tokens)
        if public:
            self._add_unpublished(whole, public)

    def add_withheld(self, whole: Results, shown: Results | None) -> None:
        """Add each withheld value and each secret cell's text. With no public results, go by what is marked."""
        for name in whole.value_names:
            for case in whole.cases:
                if shown.is_withheld(name, case) if shown else whole.entry(name).keys.confidential:
                    for year in whole.years if whole.is_by_year(name) else [None]:
                        self._add_value(tokenise([(whole.text(name, case, year), 0)]))
        if shown is None:
            return
        for name in whole.table_names:
            if not shown.is_whole(name):
                for cell in _texts_of(whole, name) - _texts_of(shown, name):
                    self._add_phrases(tokenise([(cell, 0)]))

    def are_in(self, tokens: Sequence[Token]) -> bool:
        """Say whether some text holds a secret."""
        words = plain_words(tokens)
        numbers = tuple(number for word in words for number in _NUMBER.findall(word))
        lengths = set(map(len, self._secrets)) - {0}
        stretches = (words[start : start + length] for length in lengths for start in range(len(words)))
        return not self._secrets.isdisjoint((*stretches, *((number,) for number in numbers)))

    def _add_unpublished(self, whole: DocumentText, public: DocumentText) -> None:
        """Add what only the whole version prints, with each figure in the form that it has there."""
        texts = {passage.text for passage in public.all_passages()}
        keys = {token.key for passage in public.all_passages() for token in passage.tokens}
        for passage in whole.all_passages():
            if passage.text in texts or passage.kind == "title":
                continue
            self._add_phrases(passage.tokens)
            for token in passage.tokens:
                if token.is_generated and token.key not in keys and token.significant_digits > 1:
                    self._add_value([token])

    def _add_phrases(self, tokens: Sequence[Token]) -> None:
        for is_edge, cell in groupby(tokens, key=lambda token: token.text == passages.CELL):
            for phrase in () if is_edge else phrases_of(cell):
                if f" {' '.join(phrase)} " not in self._open_text:
                    self._secrets.add(phrase)

    def _add_value(self, tokens: Sequence[Token]) -> None:
        """Add a value as it is printed. A distinctive figure is a secret with any unit, as in "1.37 per cent"."""
        if any(token.significant_digits for token in tokens):
            self._secrets.add(plain_words(tokens))
        else:
            self._add_phrases(tokens)
        for token in tokens:
            if token.is_distinctive and len(tokens) == 1:
                self._secrets.update((number,) for number in _NUMBER.findall(token.text))


def _stretches_of(passage: Passage, *, secret: bool) -> Iterator[list[Token]]:
    for is_marked, tokens in groupby(passage.tokens, key=lambda token: token.style & passages.CONFIDENTIAL):
        if secret == bool(is_marked or passage.is_confidential):
            yield list(tokens)


def _texts_of(results: Results, name: str) -> set[str]:
    def cells() -> Iterator[object]:
        for case in results.cases:
            if not results.is_withheld(name, case):
                for column in results.table_content(name, case).columns.values():
                    yield from column.items()

    return {cell for cell in cells() if isinstance(cell, str)}
