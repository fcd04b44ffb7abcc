"""Finds where an id, a class or a confidential marking could go to the wrong passage.

    built       1.2 The cap is too low.                              which is {#para-cap} in the template
    reviewed    I have read the rules. ¶ The cap understates costs.

If tracked changes, the bookmark or the number show that the second is the old paragraph, it keeps the id. If nothing
does, or if they point to one passage and the words to another, both edits are in doubt and are listed.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from reportgen.word_files.merging.alignment import likeness
from reportgen.word_files.merging.lineage import Lineage
from reportgen.word_files.merging.lineup import Stretch
from reportgen.word_files.merging.passages import PROSE, Passage

_LEAST_SURE_LIKENESS = 0.5
"""Passages that share less of their words are paired only by where they stand."""
_CLEAR_LEAD = 0.2
"""How much liker than any rival a passage must be, to be told by its words alone."""
_REACH = 12
"""How far rivals are sought on each side, which keeps a heavy edit from taking quadratic time."""


class Doubts:
    """Finds the ``stretches`` and the ``reviewed`` passages whose edits would be a guess at who keeps an attribute."""

    def __init__(
        self,
        stretches: Sequence[Stretch],
        built: Sequence[Passage],
        reviewed: Sequence[Passage],
        lineage: Lineage,
        has_attributes: Callable[[Stretch], bool],
    ) -> None:
        self._built = built
        self._reviewed = reviewed
        self._lineage = lineage
        self._of_built = {position: stretch for stretch in stretches for position in stretch.built}
        self._of_reviewed = {position: stretch for stretch in stretches for position in stretch.reviewed}
        self.stretches: set[Stretch] = set()
        self.reviewed: set[int] = set()
        for stretch in stretches:
            claimants = {new for old in stretch.built for new in self._claimants(old, stretch)}
            secrecy = {reviewed[new].is_confidential for new in claimants} | {built[stretch.built[0]].is_confidential}
            if claimants and (len(secrecy) > 1 or has_attributes(stretch)):
                self.reviewed |= claimants
                self.stretches |= {stretch, *(self._of_reviewed[new] for new in claimants if new in self._of_reviewed)}

    def _claimants(self, old: int, stretch: Stretch) -> list[int]:
        """Return the reviewed passages that a built one may have become, or none if its partner is beyond doubt."""
        lineage = self._lineage
        by_words = lineage.by_words(old)
        by_bookmark = lineage.by_bookmark(old)
        if by_words and by_bookmark and set(by_words).isdisjoint(by_bookmark):
            return [*by_words, *by_bookmark]
        heirs = lineage.heirs(old)
        if not stretch.reviewed:
            is_joined_on = bool(by_words) and all(new in self._of_reviewed for new in by_words)
            return [] if is_joined_on else heirs
        is_sure = self._likeness(stretch) >= _LEAST_SURE_LIKENESS
        if set(heirs).isdisjoint(self._keepers(old, stretch)):
            has_only_number = not (by_words or by_bookmark or lineage.by_place(old))
            is_renumbered = is_sure and has_only_number and all(map(self._is_settled, heirs))
            if heirs and not is_renumbered:
                return [*stretch.reviewed, *heirs]
        elif by_words or len(heirs) == 1:
            return []
        passage = self._built[old]
        rivals = self._rivals(stretch)
        has_lost_bookmark = bool(passage.bookmarks) and len(by_bookmark) != 1
        if self._likeness(stretch) == 1 or (is_sure and not has_lost_bookmark):
            least = self._likeness(stretch) - _CLEAR_LEAD
            rivals = [new for new in rivals if likeness([passage], [self._reviewed[new]]) > least]
        if rivals or (not is_sure and self._may_be_replaced(old, stretch)):
            return [*stretch.reviewed, *rivals]
        return []

    def _keepers(self, old: int, stretch: Stretch) -> list[int]:
        """Return the passages to which a merge may give a built one's id. Of a split, it is the first."""
        if old == stretch.built[0]:
            return stretch.reviewed[:1]
        return stretch.reviewed

    def _likeness(self, stretch: Stretch) -> float:
        built = [self._built[position] for position in stretch.built]
        reviewed = [self._reviewed[position] for position in stretch.reviewed]
        if [passage.text for passage in built] == [passage.text for passage in reviewed]:
            return 1
        return likeness(built, reviewed)

    def _is_settled(self, new: int) -> bool:
        """Say whether a reviewed passage has a partner by its words or by the file's record."""
        stretch = self._of_reviewed.get(new)
        if stretch is None:
            return False
        return self._likeness(stretch) >= _LEAST_SURE_LIKENESS or self._lineage.is_sole_heir(stretch.built[0], new)

    def _rivals(self, stretch: Stretch) -> list[int]:
        """Return the unsettled passages of a stretch's kind on each side of it, up to one that has stayed in place."""
        kind = self._reviewed[stretch.reviewed[0]].kind
        rivals = []
        for side in (range(stretch.reviewed[0] - 1, -1, -1), range(stretch.reviewed[-1] + 1, len(self._reviewed))):
            for new in side[:_REACH]:
                if not self._is_settled(new):
                    rivals.append(new)
                elif not self._of_reviewed[new].moved_by_reviewer:
                    break
        return [new for new in rivals if self._reviewed[new].kind == kind and kind in (*PROSE, "caption", "title")]

    def _may_be_replaced(self, old: int, stretch: Stretch) -> bool:
        """Say whether a passage's rewriting may as well be a new passage, or the rewriting of a deleted neighbour."""
        passage = self._built[old]
        if self._lineage.is_tracked_deletion(old) or (passage.label and not self._lineage.heirs(old)):
            return True
        neighbours = (self._of_built.get(position) for position in (old - 1, old + 1))
        return any(
            other and not other.reviewed and self._built[other.built[0]].kind == passage.kind for other in neighbours
        )
