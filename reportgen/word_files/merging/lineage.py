"""What a Word file records of which passage became which: its tracked changes, bookmarks and paragraph numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from reportgen.word_files.merging.alignment import align, gist
from reportgen.word_files.merging.passages import PROSE, Passage
from reportgen.word_files.merging.word_text import WordReader


@dataclass
class Tracked:
    """What the tracked changes say of one built passage. If both lists are empty, it was deleted."""

    with_its_words: list[Passage] = field(default_factory=list)
    """The reviewed passages in which some of its words still stand."""
    in_its_place: list[Passage] = field(default_factory=list)
    """Those that were typed into its paragraph."""


def read_tracking(built: Sequence[Passage], rejected: WordReader, accepted: WordReader) -> dict[Passage, Tracked]:
    """Follow each built passage that has no untracked edit, through the XML that the two readings of a file share."""
    by_run = _holders(accepted.text.passages, lambda passage: accepted.traces[passage].runs)
    by_paragraph = _holders(accepted.text.passages, lambda passage: accepted.traces[passage].paragraphs)
    tracking = {}
    for group in align(built, rejected.text.passages, splits=False):
        if not (group.old and group.new):
            continue
        passage = built[group.old[0]]
        before_tracking = rejected.text.passages[group.new[0]]
        if passage.kind != "row" and gist(passage) == gist(before_tracking):
            trace = rejected.traces[before_tracking]
            tracking[passage] = Tracked(_holding(by_run, trace.runs), _holding(by_paragraph, trace.paragraphs))
    return tracking


class Lineage:
    """Says, by position, which passages of a later version are the heirs of each built one."""

    def __init__(self, built: Sequence[Passage], later: Sequence[Passage], tracking: Mapping[Passage, Tracked]) -> None:
        self._built = built
        self._later = later
        self._tracking = tracking
        self._positions = {passage: position for position, passage in enumerate(later)}
        self._by_bookmark = _holders(later, lambda passage: passage.bookmarks)
        self._by_number = _holders(later, lambda passage: [(passage.kind, passage.label)] if passage.label else [])

    def by_words(self, old: int) -> list[int]:
        return self._positions_of(self._tracking.get(self._built[old], Tracked()).with_its_words)

    def by_bookmark(self, old: int) -> list[int]:
        return self._positions_of(_holding(self._by_bookmark, self._built[old].bookmarks))

    def by_place(self, old: int) -> list[int]:
        return self._positions_of(self._tracking.get(self._built[old], Tracked()).in_its_place)

    def by_number(self, old: int) -> list[int]:
        passage = self._built[old]
        return self._positions_of(_holding(self._by_number, [(passage.kind, passage.label)]))

    def heirs(self, old: int) -> list[int]:
        """Return a passage's heirs by the surest record that names any."""
        return self.by_words(old) or self.by_place(old) or self.by_bookmark(old) or self.by_number(old)

    def is_tracked_deletion(self, old: int) -> bool:
        return self._tracking.get(self._built[old]) == Tracked()

    def known_pairs(self) -> list[tuple[int, int]]:
        """Pair each passage, in order, with the first that still has some of its words and is not yet paired."""
        pairs: list[tuple[int, int]] = []
        last = -1
        for old, passage in enumerate(self._built):
            new = next((position for position in self.by_words(old) if position > last), None)
            if new is not None and _may_become(passage, self._later[new]):
                pairs.append((old, new))
                last = new
        return pairs

    def is_sole_heir(self, old: int, new: int) -> bool:
        return self.heirs(old) == [new] and _may_become(self._built[old], self._later[new])

    def _positions_of(self, passages: Iterable[Passage]) -> list[int]:
        return sorted(self._positions[passage] for passage in passages if passage in self._positions)


def _may_become(old: Passage, new: Passage) -> bool:
    is_same_family = old.kind == new.kind or (old.kind in PROSE and new.kind in PROSE)
    return is_same_family and old.is_confidential == new.is_confidential


def _holders(
    passages: Iterable[Passage], marks_of: Callable[[Passage], Iterable[Hashable]]
) -> dict[Hashable, list[Passage]]:
    holders = defaultdict(list)
    for passage in passages:
        for mark in marks_of(passage):
            holders[mark].append(passage)
    return holders


def _holding(holders: Mapping[Hashable, list[Passage]], marks: Iterable[Hashable]) -> list[Passage]:
    return list(dict.fromkeys(passage for mark in marks for passage in holders.get(mark, ())))
