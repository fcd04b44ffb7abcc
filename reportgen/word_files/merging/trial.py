"""Tries the changes before any is written, and withdraws those that do not print as they should."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from reportgen import limits
from reportgen.faults import InputError
from reportgen.word_files.merging.block_edits import without_leftovers
from reportgen.word_files.merging.changes import Change, Wording, kind_of, wording_of
from reportgen.word_files.merging.context import MergeContext
from reportgen.word_files.merging.findings import HALF_A_MOVE, MISPRINTED, Reason
from reportgen.word_files.merging.grids import realigned
from reportgen.word_files.merging.lettering import relettered
from reportgen.word_files.merging.passages import NOTE_CALL, Run, joined_runs, tokenise
from reportgen.word_files.merging.splices import apply_splices
from reportgen.word_files.merging.template_text import TemplateText

Composer = Callable[[Mapping[Path, str]], TemplateText]
"""Composes the document with these texts in place of some templates. It raises ``InputError`` as a build would."""
_TOO_MANY = Reason("too many edits near it would not print as they do in Word", "Make those by hand, and merge again.")
_Printed = Counter[tuple[str, tuple[Run, ...]]]


class Trial:
    """Passes a set of changes if the document builds, and its passages differ by just what the changes say."""

    def __init__(self, context: MergeContext, compose: Composer) -> None:
        self._context = context
        self._compose = compose
        self._count = 0
        self._before = _printed(context.versions.today)
        self._failure = MISPRINTED
        self._missing: set[Wording] = set()

    def sound_changes(self) -> list[Change]:
        """Return the changes that pass and leave no move half made, and list the rest."""
        changes = self._whole_moves(self._context.changes)
        while (passing := self._passing(changes)) != changes:
            changes = self._whole_moves(passing)
            if changes == passing:
                break
        return changes

    def _whole_moves(self, changes: list[Change]) -> list[Change]:
        while stranded := self._context.moves.stranded(changes):
            for description, place in (edit for change in stranded for edit in change.edits):
                self._context.findings.add(description, HALF_A_MOVE, place)
            changes = [change for change in changes if change not in stranded]
        return changes

    def _passing(self, changes: list[Change]) -> list[Change]:
        """Return the changes that pass, and list the rest.

        A change whose own wording is missing is the likely culprit. Failing that, the changes are tried by halves.
        """
        if not changes or self._passes(changes):
            return changes
        suspects = [change for change in changes if any(change.effect[wording] > 0 for wording in self._missing)]
        others = [change for change in changes if change not in suspects]
        if suspects and self._passes(others):
            return self._sift(others, suspects)
        return self._sift([], changes)

    def new_texts(self, changes: Sequence[Change]) -> dict[Path, str]:
        old = self._context.texts
        chosen = set(changes)
        in_order = (change for change in self._context.changes if change in chosen)
        new = apply_splices(old, (splice for change in in_order for splice in change.splices))
        writable = {file: text for file, text in old.items() if not self._context.sources.printed.why_fixed(file)}
        tidied = without_leftovers(writable, new)
        changed = {file: text for file, text in tidied.items() if text != old[file]}
        return {file: realigned(old[file], relettered(old[file], text)) for file, text in changed.items()}

    def _sift(self, sound: list[Change], doubtful: list[Change]) -> list[Change]:
        """Add to the sound changes as many as will pass of some others, which together do not."""
        middle = len(doubtful) // 2
        for half in (doubtful[:middle], doubtful[middle:]):
            if not half:
                continue
            if self._passes([*sound, *half]):
                sound = [*sound, *half]
            elif len(half) > 1 and self._count < limits.MERGE_TRIALS:
                sound = self._sift(sound, half)
            else:
                reason = self._failure if len(half) == 1 else _TOO_MANY
                for description, place in (edit for change in half for edit in change.edits):
                    self._context.findings.add(description, reason, place)
        return sound

    def _passes(self, changes: Sequence[Change]) -> bool:
        self._count += 1
        self._failure = MISPRINTED
        self._missing = set()
        try:
            after = _printed(self._compose(self.new_texts(changes)))
        except InputError as error:
            self._failure = Reason(f"the document would not build ({error.faults[0].cause})", MISPRINTED.remedy)
            return False
        surplus = Counter(_wordings(after - self._before))
        surplus.subtract(_wordings(self._before - after))
        for change in changes:
            surplus.subtract(change.effect)
        self._missing = {wording for wording, count in surplus.items() if count < 0}
        return not any(surplus.values())


def _printed(text: TemplateText) -> _Printed:
    printed: _Printed = Counter()
    for passage in text.all_passages():
        if passage.is_typed:
            runs = joined_runs((NOTE_CALL.sub("", words), style) for words, style in passage.runs)
            printed[kind_of(passage), tuple(runs)] += 1
    return printed


def _wordings(printed: _Printed) -> Iterator[Wording]:
    for kind, runs in printed.elements():
        if wording := wording_of(kind, tokenise(runs)):
            yield wording
