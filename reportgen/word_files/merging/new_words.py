"""Reads what a reviewer added. A value, reference or footnote that they cut from elsewhere keeps its source."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from reportgen.word_files.merging import passages
from reportgen.word_files.merging.findings import (
    COLUMNS,
    CONFIDENTIAL_MARK,
    CONFLICT,
    DISCLOSES,
    HIDDEN_WORDS,
    NEW_OBJECT,
    REDACTED,
    SAME_FIGURE,
    STRUCK_WORDS,
    Unmergeable,
)
from reportgen.word_files.merging.passages import Passage, Token, words_of
from reportgen.word_files.merging.secret_words import SecretWords
from reportgen.word_files.merging.splices import Span
from reportgen.word_files.merging.versions import Versions

_CONFIDENTIAL_MARK = re.compile(r"(?i)(?::::|\{)[\s{.]*confidential")


@dataclass(eq=False)
class CutValue:
    """A value, reference or footnote that an edit removes."""

    keys: list[str]
    """Its tokens as built."""
    neighbours: tuple[str, str]
    owner: object
    """What stands for the passage that it is cut from."""
    today: Sequence[Token]
    spans: list[Span]
    is_reused: bool = False


@dataclass
class NewWord:
    """An added token: typed text, or a value that is carried here, or the call of a new footnote."""

    token: Token
    value: CutValue | None = None
    footnote: list[list[NewWord]] = field(default_factory=list)
    might_be: list[CutValue] = field(default_factory=list)
    """The cut values that print as this figure does, if it cannot be told to be one of them."""

    @property
    def printed(self) -> Sequence[Token]:
        """The tokens that it is to print as."""
        if self.value is None:
            return [self.token]
        emphasis = self.token.style & passages.EMPHASIS
        return [token._replace(style=token.style & ~passages.EMPHASIS | emphasis) for token in self.value.today]


class NewWords:
    """Every cut value must be offered before any added text is read."""

    def __init__(self, versions: Versions, secrets: SecretWords, texts: Mapping[Path, str]) -> None:
        self._secrets = secrets
        self._texts = texts
        self._versions = versions
        self._cut: dict[str, list[CutValue]] = defaultdict(list)
        self._marks = {"[redacted]", versions.today.document.notation.say("[redacted]").casefold()}

    def offer(self, value: CutValue) -> None:
        self._cut[value.keys[0]].append(value)

    def read(self, tokens: Sequence[Token], added: range, owner: object) -> list[NewWord]:
        """Return some added tokens as words."""
        words = []
        position = added.start
        while position < added.stop:
            token = tokens[position]
            alike = self._cut_values_at(tokens, position, added.stop)
            value = self._claim(alike, tokens, position, owner) or self._only_meaning(alike)
            if value and any(map(self._versions.is_confidential, value.today)):  # however it was pasted
                token = token._replace(style=token.style | passages.CONFIDENTIAL)
            words.append(NewWord(token, value))
            if value:
                value.is_reused = True
            elif any(part.is_figure for other in alike for part in other.today):
                words[-1].might_be = alike
            note = self._versions.notes.get(token.note_name) if token.is_note else None
            if note and note.reviewed and not note.built:
                paragraphs = [part.tokens for part in note.reviewed.paragraphs]
                words[-1].footnote = [self.read(part, range(len(part)), owner) for part in paragraphs]
            position += len(value.keys) if value else 1
        return words

    def _cut_values_at(self, tokens: Sequence[Token], start: int, stop: int) -> list[CutValue]:
        keys = [token.key for token in tokens[start:stop]] if tokens[start].key in self._cut else []
        return [value for value in self._cut.get(tokens[start].key, ()) if keys[: len(value.keys)] == value.keys]

    def _only_meaning(self, alike: Sequence[CutValue]) -> CutValue | None:
        """Return the value that a figure must be, since it is distinctive and only one value that prints so was cut."""
        spellings = {"".join(self._texts[file][start:end] for file, start, end in value.spans) for value in alike}
        if len(spellings) == 1 and any(Token(key, 0).is_distinctive for key in alike[0].keys):
            return alike[0]
        return None

    def _claim(self, alike: Sequence[CutValue], tokens: Sequence[Token], start: int, owner: object) -> CutValue | None:
        """Return the cut value that has moved within its passage, or has brought a neighbour with it from another."""
        best = None
        best_score = 0
        for value in alike:
            end = start + len(value.keys)
            if value.is_reused:
                continue
            neighbours = neighbours_of(tokens, range(start, end))
            score = sum(2 for ours, theirs in zip(neighbours, value.neighbours, strict=True) if ours == theirs)
            if value.owner is owner or tokens[start].is_note:
                score += 1
            if score > best_score:
                best = value
                best_score = score
        return best

    def check(self, words: Sequence[NewWord], built: Sequence[Passage], within: str) -> None:
        """Raise ``Unmergeable`` if some words may not be written to a template."""
        typed = [word.token for word in words if word.value is None]
        text = words_of(typed)
        if any(token.text.startswith(passages.REDACTION) for token in typed):
            raise Unmergeable(REDACTED)
        if self._versions.guards_secrets and any(mark in text.casefold() for mark in self._marks):
            raise Unmergeable(REDACTED)
        if any(token.text.startswith((passages.MATHS, passages.PICTURE)) for token in typed):
            raise Unmergeable(NEW_OBJECT)
        if any(token.style & passages.STRUCK and not token.is_space for token in typed):
            raise Unmergeable(STRUCK_WORDS)
        if text and self._versions.was_struck(text, built):
            raise Unmergeable(STRUCK_WORDS)
        if any(word.token.style & passages.HIDDEN and not word.token.is_space for word in words):
            raise Unmergeable(HIDDEN_WORDS)
        if _CONFIDENTIAL_MARK.search(text):
            raise Unmergeable(CONFIDENTIAL_MARK)
        open_words = [token for token in typed if not token.style & passages.CONFIDENTIAL]
        if "confidential" not in within and self._secrets.are_in(open_words):
            raise Unmergeable(DISCLOSES)
        if any(not value.is_reused for word in words for value in word.might_be):
            raise Unmergeable(SAME_FIGURE)
        for word in words:
            if word.token.is_note and not (word.value or word.footnote):
                raise Unmergeable(CONFLICT)
            for paragraph in word.footnote:
                if any(inner.token.text == passages.CELL for inner in paragraph):
                    raise Unmergeable(COLUMNS)
                self.check(paragraph, built, within)


def pasted_values(words: Sequence[NewWord]) -> list[CutValue]:
    """Return the cut values that some words are, or might be."""
    values = [word.value for word in words if word.value]
    values += [value for word in words for value in word.might_be if not value.is_reused]
    return values + [value for word in words for part in word.footnote for value in pasted_values(part)]


def neighbours_of(tokens: Sequence[Token], stretch: range) -> tuple[str, str]:
    """Return the word before some tokens and the word after, or at either end of the text a mark of its own."""
    before = (token.key.casefold() for token in reversed(tokens[: stretch.start]) if token.is_word)
    after = (token.key.casefold() for token in tokens[stretch.stop :] if token.is_word)
    return next(before, "^"), next(after, "$")
