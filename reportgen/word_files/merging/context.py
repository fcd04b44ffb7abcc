"""What all the steps of one merge share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from reportgen.faults import Place
from reportgen.word_files.merging.changes import Change
from reportgen.word_files.merging.findings import BUILT_IN, COVER, GENERATED_TEXT, GONE, Findings, Reason, Unmergeable
from reportgen.word_files.merging.moves import Moves
from reportgen.word_files.merging.new_words import NewWord, NewWords
from reportgen.word_files.merging.passages import BREAK, NOTE_CALL, PROSE, Passage, Token, readable
from reportgen.word_files.merging.secret_words import SecretWords
from reportgen.word_files.merging.source_map import SourceMap
from reportgen.word_files.merging.template_text import TemplatePassage
from reportgen.word_files.merging.versions import Versions


class MergeContext:
    """The versions and their sources, and the changes and findings so far."""

    def __init__(self, versions: Versions, sources: SourceMap, secrets: SecretWords, findings: Findings) -> None:
        self.versions = versions
        self.sources = sources
        self.findings = findings
        self.new_words = NewWords(versions, secrets, self.texts)
        self.moves = Moves()
        self.changes: list[Change] = []
        self.joined_to: dict[TemplatePassage, TemplatePassage] = {}
        """For each passage that a join carries off, the one that it will end."""
        self.counterparts: dict[Passage, TemplatePassage] = {}
        """For each built or reviewed passage, today's version of it or else the nearest that today has."""

    @property
    def texts(self) -> dict[Path, str]:
        return self.sources.printed.texts

    def quote(self, tokens: Iterable[Token], *, reviewed: bool) -> str:
        """Return some tokens as text, with the words of each footnote that they call."""
        text = "".join(token.text for token in tokens)
        for call in NOTE_CALL.finditer(text):
            note = self.versions.notes.get(call[1])
            if version := note and (note.reviewed if reviewed else note.built):
                text = text.replace(call[0], f" [footnote: {version.text}]")
        return text

    def refuse(self, edit: str, stop: Unmergeable, passage: TemplatePassage | None, edited: str = "") -> None:
        """List an edit. One to generated text is listed where its words come from."""
        reason: Reason = stop.reason
        place = stop.place or (passage.place if passage else None)
        if passage and reason in (GENERATED_TEXT, BUILT_IN):
            edited = edited or passage.text
            blamed, source = self.findings.blame_generated(passage.text, edited, place)
            if not passage.is_typed or readable(edited) in readable(source.text if source else ""):
                reason, place = blamed, source
        self.findings.add(edit, reason, place)

    def why_absent(self, built: Passage) -> Unmergeable:
        """Say why today's version has nothing for a built passage. The Word file has lines that it never has."""
        if built.kind == "cover":
            return Unmergeable(COVER, self.versions.today.renderer.results.scenario.place_of("document"))
        nearest = self.counterparts.get(built)
        if nearest and built.kind not in PROSE and not nearest.is_typed:  # as in a table that is printed in parts
            return Unmergeable(GENERATED_TEXT, nearest.place)
        return Unmergeable(GONE, self.place_of(built))

    def place_of(self, passage: Passage | None, words: str = "") -> Place | None:
        """Return the template line of a built or reviewed passage or, if they can be found, of some words in it."""
        today = self.counterparts.get(passage) if passage else None
        if today is None:
            return None
        offset = "".join(token.text for token in today.tokens).find(" ".join(words.split()))
        with suppress(Unmergeable):
            for token, source in zip(today.tokens, self.sources.locate(today).sources, strict=True):
                offset -= len(token.text)
                if offset < 0 and source.spans:
                    return self.sources.printed.place_of(source.spans[0])
        return today.place

    def count_notes(self, change: Change, tokens: Iterable[Token], count: int) -> None:
        """Record that the old footnotes which some tokens call are to be printed once more, or once less."""
        for token in tokens:
            note = self.versions.notes.get(token.note_name) if token.is_note else None
            for paragraph in note.today.paragraphs if note and note.today else ():
                change.adds("text", paragraph.tokens, count)

    def count_new_notes(self, change: Change, words: Sequence[NewWord]) -> None:
        for word in words:
            if word.value:
                self.count_notes(change, word.value.today, 1)
            for paragraph in word.footnote:
                change.adds("text", (token for inner in paragraph for token in inner.printed))


def split_at_breaks(tokens: Iterable[Token]) -> list[list[Token]]:
    parts: list[list[Token]] = [[]]
    for token in tokens:
        if token.text == BREAK:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts
