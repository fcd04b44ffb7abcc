"""Makes the three versions comparable: without a redline's struck words, and with one name for each footnote."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from reportgen.word_files.merging import passages
from reportgen.word_files.merging.alignment import align
from reportgen.word_files.merging.lineage import Tracked
from reportgen.word_files.merging.passages import NOTE_CALL, Passage, Token, object_text, readable
from reportgen.word_files.merging.template_text import TemplatePassage, TemplateText
from reportgen.word_files.merging.word_text import WordText

_WORDS_OF_CONTEXT = 4
_FEWEST_STRUCK_WORDS_SOUGHT = 4

_Passage = TypeVar("_Passage", bound=Passage)


@dataclass(eq=False)
class Note(Generic[_Passage]):
    """A footnote of one version, and the passage that calls it."""

    position: str
    paragraphs: Sequence[_Passage]
    host: _Passage
    context: str
    """The words before its call."""

    @property
    def text(self) -> str:
        return readable(" ".join(paragraph.text for paragraph in self.paragraphs))

    @property
    def subject(self) -> str:
        """The label that the note of an assumption starts with."""
        return self.text.partition(": ")[0]


@dataclass
class NoteVersions:
    """One footnote in each version that has it."""

    built: Note[Passage] | None = None
    reviewed: Note[Passage] | None = None
    today: Note[TemplatePassage] | None = None

    @property
    def is_generated(self) -> bool:
        """Whether reportgen adds it. Such a note follows an assumption's first mention about, which is no edit."""
        if self.today is None or passages.REDACTION in "".join(part.text for part in self.today.paragraphs):
            return False
        return not any(paragraph.is_typed for paragraph in self.today.paragraphs)


class Versions:
    """The three versions, whose passages it changes in place. Each call then holds a key of ``notes``."""

    def __init__(
        self,
        built: WordText,
        reviewed: WordText,
        today: TemplateText,
        tracking: Mapping[Passage, Tracked],
        *,
        redacted: bool,
    ) -> None:
        self.built = built
        self.reviewed = reviewed
        self.today = today
        self.tracking = tracking
        self.is_marked_up = any(style & passages.REDLINED for part in all_passages(built) for _, style in part.runs)
        self.guards_secrets = redacted or self.is_marked_up
        self.struck: dict[Passage, list[str]] = {}
        """What ``--against`` struck through in each built passage."""
        if self.is_marked_up:
            self._take_out_struck_words()
        self.notes: dict[str, NoteVersions] = {}
        self._name_notes()
        self._restore_heading_levels()

    def is_secret(self, token: Token) -> bool:
        """Say whether a token is, or calls, something that this copy must leave alone."""
        if token.text.startswith(passages.REDACTION):
            return True
        return self.guards_secrets and self.is_confidential(token)

    def is_confidential(self, token: Token) -> bool:
        """Say whether a token is in a confidential phrase, or calls a footnote that has one."""
        tokens = [token]
        if note := self.notes.get(token.note_name) if token.is_note else None:
            paragraphs = [part for version in (note.built, note.today) if version for part in version.paragraphs]
            tokens += [inner for paragraph in paragraphs for inner in paragraph.tokens]
        return any(each.style & passages.CONFIDENTIAL or each.text.startswith(passages.REDACTION) for each in tokens)

    def was_struck(self, words: str, built: Sequence[Passage]) -> bool:
        """Say whether some added words are those that were struck out of these passages, or a phrase out of any."""
        if any(words == struck for passage in built for struck in self.struck.get(passage, ())):
            return True
        pairs = (sorted((words, struck), key=len) for pieces in self.struck.values() for struck in pieces)
        return any(short in long and len(short.split()) >= _FEWEST_STRUCK_WORDS_SOUGHT for short, long in pairs)

    def _take_out_struck_words(self) -> None:
        for passage in all_passages(self.built):
            if pieces := [readable(text) for text, style in passage.runs if style & passages.STRUCK and text.strip()]:
                self.struck[passage] = pieces
        all_struck = "\n".join(" ".join(pieces) for pieces in self.struck.values())
        for version in (self.built, self.reviewed):
            for passage in all_passages(version):
                runs = passage.runs
                passage.rewrite(
                    run for run in runs if not (run[1] & passages.STRUCK and readable(run[0]) in all_struck)
                )
            for paragraphs in (version.passages, *version.notes):
                paragraphs[:] = [passage for passage in paragraphs if passage.text.strip(f" {passages.CELL}")]

    def _restore_heading_levels(self) -> None:
        """``--only`` makes a section a chapter. Put its headings back at the levels that they have in the template."""
        first = next((passage for passage in self.built.passages if passage.kind == "heading"), None)
        if first is None or self.built.contents:
            return
        same = [other for other in self.today.passages if other.kind == "heading" and other.text == first.text]
        shift = min((heading.level - first.level for heading in same), default=0)
        for passage in (*self.built.passages, *self.reviewed.passages):
            if passage.kind == "heading":
                passage.level += shift

    def _name_notes(self) -> None:
        built = list(_notes_of(self.built.passages, self.built.notes))
        reviewed = list(_notes_of(self.reviewed.passages, self.reviewed.notes))
        today = list(_notes_of(self.today.passages, self.today.notes))
        self.notes = {note.position: NoteVersions(built=note) for note in built}
        reviewed_names = _partners(built, reviewed, "reviewed")
        today_names = _partners(built, today, "today")
        for note in reviewed:
            self.notes.setdefault(reviewed_names[note.position], NoteVersions()).reviewed = note
        for typed in today:
            self.notes.setdefault(today_names[typed.position], NoteVersions()).today = typed

        generated = {
            found.today.subject: found.today for found in self.notes.values() if found.today and found.is_generated
        }
        for found in self.notes.values():
            if found.built and not found.today:
                found.today = generated.get(found.built.subject)
        self._rename(self.built.passages, {note.position: note.position for note in built})
        self._rename(self.reviewed.passages, reviewed_names)
        self._rename(self.today.passages, today_names)

    def _rename(self, version: Sequence[Passage], names: dict[str, str]) -> None:
        """Give each call its note's name, and take out the calls of generated notes."""

        def renamed(call: re.Match[str]) -> str:
            name = names[call[1]]
            return "" if self.notes[name].is_generated else object_text(passages.NOTE, name)

        for passage in version:
            if passages.NOTE in passage.text:
                passage.rewrite([(NOTE_CALL.sub(renamed, text), style) for text, style in passage.runs])


def all_passages(text: WordText) -> Iterator[Passage]:
    yield from text.passages
    for note in text.notes:
        yield from note


def _notes_of(version: Sequence[_Passage], notes: Sequence[Sequence[_Passage]]) -> Iterator[Note[_Passage]]:
    for passage in version:
        for call in NOTE_CALL.finditer(passage.text):
            context = " ".join(readable(passage.text[: call.start()]).split()[-_WORDS_OF_CONTEXT:])
            yield Note(call[1], notes[int(call[1])], passage, context)


def _partners(built: Sequence[Note[Passage]], others: Sequence[Note[_Passage]], side: str) -> dict[str, str]:
    """Name each note of another version after its built partner: one like it, or else one with its words or place."""
    names = {note.position: f"{side} {note.position}" for note in others}
    spare_built = []
    spare_others = []
    texts = [[Passage("text", [(f"{note.context} {note.text}", 0)]) for note in version] for version in (built, others)]
    for group in align(*texts, splits=False):
        if group.old and group.new:
            names[others[group.new[0]].position] = built[group.old[0]].position
        else:
            spare_built += [built[position] for position in group.old]
            spare_others += [others[position] for position in group.new]
    for feature in ("text", "context"):
        waiting = {getattr(note, feature): note for note in spare_built}
        for note in list(spare_others):
            if partner := waiting.pop(getattr(note, feature), None):
                names[note.position] = partner.position
                spare_built.remove(partner)
                spare_others.remove(note)
    return names
