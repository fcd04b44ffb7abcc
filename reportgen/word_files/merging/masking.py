"""Keeps secrets out of a Word file's record of its words, and makes up for their absence when the file comes back.

    built       The lender is Northern Bank, at 1.37% a year.
    public      The lender is [redacted], at [redacted] a year.
    recorded    The lender is □, at □ a year.

Only what the public version prints in the same place is recorded. A gap does not show how much it stands for. It is
filled from the reviewed file with its tracked changes rejected, so within it only a tracked change can be merged.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import cast

from reportgen.document import tree
from reportgen.word_files.merging import passages
from reportgen.word_files.merging.alignment import align
from reportgen.word_files.merging.passages import MATHS, NOTE, NOTE_CALL, PROSE, Passage, Token, object_text
from reportgen.word_files.merging.template_text import DocumentText
from reportgen.word_files.merging.three_way import pairs_by_cell, unnamed
from reportgen.word_files.merging.token_pairs import differences, same_tokens
from reportgen.word_files.merging.word_text import WordText

GAP = object_text(passages.REDACTION, "…")
"""A gap that cannot be filled stays as a redaction mark, so the edit that removed its words is listed."""


class Masker:
    """Makes the record of a file that has secrets, given the public and whole versions of its document."""

    def __init__(self, built: WordText, public: tree.Document, whole: tree.Document) -> None:
        self._built = built
        self._public = DocumentText(public, redacted=True)
        self._maths_is_public = _maths_of(self._public) == _maths_of(DocumentText(whole, redacted=True))
        inlines = (inline for run in tree.runs_in(public.blocks) for inline in tree.inlines_in(run))
        self._addresses = {inline.url for inline in inlines if isinstance(inline, tree.Link)}
        self._notes: list[list[Passage]] = []

    def record(self) -> WordText:
        """Return the text with a gap for each secret. The contents, headers and footers may repeat one, and go too."""
        ours = [passage for passage in self._built.passages if not passage.is_confidential]
        theirs = [passage for passage in self._public.passages if not passage.is_confidential]
        masked = {
            ours[group.old[0]]: self._masked(ours[group.old[0]], theirs[group.new[0]])
            for group in align(ours, theirs)
            if len(group.old) == len(group.new) == 1 and not group.moved
        }
        recorded: list[Passage] = []
        for sort, group in groupby(self._built.passages, key=_sort_of):
            members = [masked.get(passage) for passage in group]
            if sort == "row" and not all(members):  # where a secret row stands would tell its rank
                members = [None]
            for is_known, run in groupby(members, key=bool):
                recorded += filter(None, run) if is_known else [_gap_for(sort)]
        return _with_called_notes(WordText(recorded, self._notes))

    def _masked(self, passage: Passage, public: Passage) -> Passage | None:
        """Return a passage with its gaps, or ``None`` if the public one differs by more than what is generated."""
        if not self._addresses.issuperset(passage.links):
            return None
        ours, theirs = passage.tokens, public.tokens
        pairs_maths = self._maths_is_public and len(_maths_in(ours)) == len(_maths_in(theirs))
        forms = [[_comparable(token, any_maths=pairs_maths) for token in side] for side in (ours, theirs)]
        partners = dict(pairs_by_cell(*forms, roughly=False))
        shared = set(partners.values())
        if any(token.is_word and not token.is_generated and at not in shared for at, token in enumerate(theirs)):
            return None
        tokens: list[Token] = []
        for position, token in enumerate(ours):
            kept = token if position in partners else Token(GAP, 0)
            if kept.is_note:
                kept = self._call(token, theirs[partners[position]])
            if kept.text != GAP or not tokens or tokens[-1].text != GAP:
                tokens.append(kept)
        bookmarks = [name for name in passage.bookmarks if name in public.bookmarks]
        return replace(_with_tokens(passage, tokens), bookmarks=bookmarks)

    def _call(self, call: Token, public_call: Token) -> Token:
        """Record a footnote that is wholly public and return its call, or else return a gap."""
        ours = self._built.notes[int(call.note_name)]
        theirs = self._public.notes[int(public_call.note_name)]
        if len(ours) != len(theirs) or not all(
            part and GAP not in part.text for part in map(self._masked, ours, theirs)
        ):
            return Token(GAP, 0)
        self._notes.append(ours)
        return call._replace(text=object_text(NOTE, len(self._notes) - 1))


class Unmasker:
    """Fills the gaps of a record from the reviewed file with its tracked changes rejected, and leaves ``text``."""

    def __init__(self, record: WordText, rejected: WordText) -> None:
        self._unrecorded: dict[Passage, tuple[list[Token], list[range]]] = {}
        self._record = record.passages
        self._rejected = [_with_calls_shifted(passage, len(record.notes)) for passage in rejected.passages]
        self._standing: dict[int, list[Passage]] = defaultdict(list)
        """What stands for each recorded passage or, at -1, before the first."""
        self._fill()
        filled = [passage for position in range(-1, len(self._record)) for passage in self._standing[position]]
        notes = [*record.notes, *rejected.notes]
        self.text = _with_called_notes(WordText(filled, notes, rejected.contents, rejected.margins))
        self._take_whole(paragraph for note in rejected.notes for paragraph in note)

    def unrecorded(self) -> dict[Passage, list[range]]:
        """Return the tokens of each passage that came from the reviewed file, and so may hold untracked edits.

        They are counted in the passage as it stands, which may have lost struck words and calls of notes.
        """
        found = {}
        for passage, (tokens, stretches) in self._unrecorded.items():
            pairs = same_tokens([*map(unnamed, tokens)], [*map(unnamed, passage.tokens)])
            kept = ([new for old, new in pairs if old in stretch] for stretch in stretches)
            found[passage] = [range(places[0], places[-1] + 1) for places in kept if places]
        return found

    def _fill(self) -> None:
        known = [position for position, passage in enumerate(self._record) if passage.text != GAP]
        outlines = [_without_phrases(passage) for passage in self._rejected]
        spare = set()
        staying = []
        for group in align([self._record[position] for position in known], outlines):
            if not group.old:
                spare.update(group.new)
                continue
            first = known[group.old[0]]
            recorded = [self._record[known[position]] for position in group.old]
            self._standing[first] = self._filled(recorded, [self._rejected[position] for position in group.new])
            if group.new and not group.moved:
                staying.append((first, group.new[0]))
        for between in differences(sorted(staying), len(self._record), len(self._rejected)):
            gaps = [position for position in between.old if self._record[position].text == GAP]
            sorts = {_sort_of(self._record[position]) for position in gaps}
            unpaired = [self._rejected[position] for position in between.new if position in spare]
            secret = [passage for passage in unpaired if passage.is_confidential or _sort_of(passage) in sorts]
            self._standing[gaps[0] if gaps else between.old.start - 1] += self._take_whole(secret)

    def _filled(self, recorded: list[Passage], rejected: list[Passage]) -> list[Passage]:
        """Fill the gaps in some passages. If an untracked edit has blurred the edge of one, use the file alone."""
        if not rejected or not any(GAP in passage.text for passage in recorded):
            return recorded
        if len(recorded) > 1 or len(rejected) > 1:
            return self._take_whole(rejected)
        ours, theirs = recorded[0].tokens, rejected[0].tokens
        pairs = pairs_by_cell([*map(_comparable, ours)], [*map(_comparable, theirs)], roughly=False)
        tokens: list[Token] = []
        stretches = []
        done = 0
        for old, new in differences(pairs, len(ours), len(theirs)):
            if not new or all(ours[position].text != GAP for position in old):
                continue
            if len(old) > 1:
                return self._take_whole(rejected)
            tokens += ours[done : old.start]
            stretches.append(range(len(tokens), len(tokens) + len(new)))
            tokens += theirs[new.start : new.stop]
            done = old.stop
        passage = _with_tokens(recorded[0], [*tokens, *ours[done:]])
        self._unrecorded[passage] = (passage.tokens, stretches)
        return [passage]

    def _take_whole(self, rejected: Iterable[Passage]) -> list[Passage]:
        taken = list(rejected)
        self._unrecorded.update({passage: (passage.tokens, [range(len(passage.tokens))]) for passage in taken})
        return taken


def _sort_of(passage: Passage) -> str:
    if passage.is_confidential:
        return "confidential"
    return "text" if passage.kind in PROSE else passage.kind


def _gap_for(sort: str) -> Passage:
    """Return what stands for any number of passages of one sort."""
    if sort == "confidential":
        return Passage("text", [(GAP, 0)], within=sort)
    return Passage(cast(passages.Kind, sort), [(GAP, 0)])


def _comparable(token: Token, *, any_maths: bool = False) -> Token:
    """Return a token as it is compared. A struck one is like no other, and Word spells an equation in its own way."""
    if token.style & passages.STRUCK and not token.is_space:
        return token._replace(text=f"~{token.text}")
    if any_maths and token.text.startswith(MATHS):
        return token._replace(text=MATHS)
    return unnamed(token)


def _maths_in(tokens: Sequence[Token]) -> list[str]:
    return [token.text for token in tokens if token.text.startswith(MATHS)]


def _maths_of(text: DocumentText) -> list[str]:
    return [maths for passage in text.all_passages() for maths in _maths_in(passage.tokens)]


def _with_tokens(passage: Passage, tokens: Iterable[Token]) -> Passage:
    return replace(passage, runs=passages.joined_runs((token.text, token.style) for token in tokens))


def _without_phrases(passage: Passage) -> Passage:
    return replace(passage, runs=[(GAP, 0) if run[1] & passages.CONFIDENTIAL else run for run in passage.runs])


def _with_calls_shifted(passage: Passage, shift: int) -> Passage:
    def shifted(text: str) -> str:
        return NOTE_CALL.sub(lambda call: object_text(NOTE, int(call[1]) + shift), text)

    return replace(passage, runs=[(shifted(text), style) for text, style in passage.runs])


def _with_called_notes(text: WordText) -> WordText:
    """Empty each note that no passage calls."""
    called = {int(name) for passage in text.passages for name in NOTE_CALL.findall(passage.text)}
    return replace(text, notes=[note if position in called else [] for position, note in enumerate(text.notes)])
