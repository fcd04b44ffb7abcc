"""Keeps the two halves of a move together: what is cut in one place and pasted in another goes back whole, or not."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from reportgen.word_files.merging.changes import Change
from reportgen.word_files.merging.passages import Token, phrases_of


@dataclass
class _Half:
    cut: set[Hashable]
    pasted: set[Hashable]
    change: Change | None


class Moves:
    """What each edit cuts and pastes, whether or not it is merged."""

    def __init__(self) -> None:
        self._halves: list[_Half] = []

    def note(
        self,
        change: Change | None,
        removed: Iterable[Token],
        added: Iterable[Token],
        cut: Iterable[Hashable] = (),
        pasted: Iterable[Hashable] = (),
    ) -> None:
        """Record an edit's words and values, with the change that makes it if there is one."""
        old, new = ({phrase for phrase in phrases_of(side) if len(phrase) > 1} for side in (removed, added))
        self._halves.append(_Half({*(old - new), *cut}, {*(new - old), *pasted}, change))

    def stranded(self, changes: Sequence[Change]) -> list[Change]:
        """Return those of some changes that hold half of a move whose other half is in none of them."""
        made = set(changes)
        unmade = [half for half in self._halves if half.change not in made]
        not_cut = {part for half in unmade for part in half.cut}
        not_pasted = {part for half in unmade for part in half.pasted}
        stranded = {half.change for half in self._halves if half.cut & not_pasted or half.pasted & not_cut}
        return [change for change in changes if change in stranded]
