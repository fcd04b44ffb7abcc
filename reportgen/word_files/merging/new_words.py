"""Reads what a reviewer added. A value, reference or footnote that they cut from elsewhere keeps its source."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from reportgen.word_files.merging import passages
from reportgen.word_files.merging.findings import (
    COLUMNS,
    CONFLICT,
    DISCLOSES,
    NEW_OBJECT,
    REDACTED,
    STRUCK_WORDS,
    Unmergeable,
)
from reportgen.word_files.merging.passages import Passage, Token, words_of
from reportgen.word_files.merging.splices import Span
from reportgen.word_files.merging.versions import Versions

_WORDS_THAT_DISCLOSE = 5
"""So many words in a row from a confidential passage are taken to have been copied from it."""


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

    @property
    def printed(self) -> Sequence[Token]:
        """The tokens that it is to print as."""
        if self.value is None:
            return [self.token]
        emphasis = self.token.style & passages.EMPHASIS
        return [token._replace(style=token.style & ~passages.EMPHASIS | emphasis) for token in self.value.today]


class NewWords:
    """Every cut value must be offered before any added text is read."""

    def __init__(self, versions: Versions) -> None:
        self._versions = versions
        self._cut: dict[str, list[CutValue]] = defaultdict(list)
        self._marks = {"[redacted]", versions.today.document.notation.say("[redacted]").casefold()}
        built = [*versions.built.passages, *(part for note in versions.built.notes for part in note)]
        self._secret_phrases: set[tuple[str, ...]] = set()
        if any(_has_secret(passage) for passage in built):
            self._secret_phrases = {phrase for part in built for phrase in _phrases(_words(part, secret=True))}
            self._secret_phrases -= {phrase for part in built for phrase in _phrases(_words(part, secret=False))}

    def offer(self, value: CutValue) -> None:
        self._cut[value.keys[0]].append(value)

    def read(self, tokens: Sequence[Token], added: range, owner: object) -> list[NewWord]:
        """Return some added tokens as words."""
        words = []
        position = added.start
        while position < added.stop:
            token = tokens[position]
            value = self._claim(tokens, position, added.stop, owner)
            if value and any(map(self._versions.is_confidential, value.today)):  # however it was pasted
                token = token._replace(style=token.style | passages.CONFIDENTIAL)
            words.append(NewWord(token, value))
            note = self._versions.notes.get(token.note_name) if token.is_note else None
            if note and note.reviewed and not note.built:
                paragraphs = [part.tokens for part in note.reviewed.paragraphs]
                words[-1].footnote = [self.read(part, range(len(part)), owner) for part in paragraphs]
            position += len(value.keys) if value else 1
        return words

    def _claim(self, tokens: Sequence[Token], start: int, stop: int, owner: object) -> CutValue | None:
        """Return the cut value that starts here. One from another passage must have brought a neighbour with it."""
        best = None
        best_score = 0
        for value in self._cut.get(tokens[start].key, ()):
            end = start + len(value.keys)
            if value.is_reused or end > stop or [token.key for token in tokens[start:end]] != value.keys:
                continue
            neighbours = neighbours_of(tokens, range(start, end))
            score = sum(2 for ours, theirs in zip(neighbours, value.neighbours, strict=True) if ours == theirs)
            if value.owner is owner or tokens[start].is_note:
                score += 1
            if score > best_score:
                best = value
                best_score = score
        if best:
            best.is_reused = True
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
        open_words = [word.token for word in words if not word.token.style & passages.CONFIDENTIAL]
        if "confidential" not in within and not self._secret_phrases.isdisjoint(_phrases(open_words)):
            raise Unmergeable(DISCLOSES)
        for word in words:
            if word.token.is_note and not (word.value or word.footnote):
                raise Unmergeable(CONFLICT)
            for paragraph in word.footnote:
                if any(inner.token.text == passages.CELL for inner in paragraph):
                    raise Unmergeable(COLUMNS)
                self.check(paragraph, built, within)


def neighbours_of(tokens: Sequence[Token], stretch: range) -> tuple[str, str]:
    """Return the word before some tokens and the word after, or at either end of the text a mark of its own."""
    before = (token.key.casefold() for token in reversed(tokens[: stretch.start]) if token.is_word)
    after = (token.key.casefold() for token in tokens[stretch.stop :] if token.is_word)
    return next(before, "^"), next(after, "$")


def _has_secret(passage: Passage) -> bool:
    return "confidential" in passage.within or any(style & passages.CONFIDENTIAL for _, style in passage.runs)


def _words(passage: Passage, *, secret: bool) -> list[Token]:
    is_all_secret = "confidential" in passage.within
    return [token for token in passage.tokens if secret == bool(is_all_secret or token.style & passages.CONFIDENTIAL)]


def _phrases(tokens: Sequence[Token]) -> Iterator[tuple[str, ...]]:
    words = [token.key.casefold() for token in tokens if token.is_word]
    for start in range(len(words) - _WORDS_THAT_DISCLOSE + 1):
        yield tuple(words[start : start + _WORDS_THAT_DISCLOSE])
