"""Pairs the members of two versions of a sequence, in order: paragraphs, rows, columns or notes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property

from reportgen.document.redline.outline import tokens_in

Pair = tuple[int | None, int | None]
"""Positions in the old and the new; ``None`` where a member has no partner."""

_ALIKE = 0.45
_FURTHEST = 60


@dataclass(frozen=True)
class Member:
    text: str
    kind: str = ""
    """Only members of one kind are paired."""
    name: str = ""
    """An id or a row's name, which pairs two members whatever their text."""

    @cached_property
    def exact(self) -> tuple[str, ...]:
        return self.kind, self.name, *(token.key for token in tokens_in(self.text))

    @cached_property
    def rough(self) -> tuple[str, ...]:
        """Without its figures."""
        return (self.kind, self.name) if self.name else tuple(_without_figures(key) for key in self.exact)

    @cached_property
    def words(self) -> Counter[str]:
        return Counter(_without_figures(key.casefold()) for key in self.exact[2:] if re.search(r"\w", key))


def matched(old: Sequence[Member], new: Sequence[Member], *, in_place: bool = False) -> list[Pair]:
    """First those that are the same, then those that differ only in figures, then those most alike.

    With ``in_place``, equal numbers of members left between the same neighbours are paired too.
    """

    def among(was: range, now: range, keys: Sequence[str]) -> Iterator[Pair]:
        if not keys or not (was and now):
            pairs = list(_most_alike(old, new, was, now))
            yield from zip(was, now, strict=True) if in_place and len(was) == len(now) else pairs
            return
        sides = [getattr(old[at], keys[0]) for at in was], [getattr(new[at], keys[0]) for at in now]
        for tag, a, b, c, d in SequenceMatcher(None, *sides, autojunk=len(now) > 2000).get_opcodes():
            yield from zip(was[a:b], now[c:d], strict=True) if tag == "equal" else among(was[a:b], now[c:d], keys[1:])

    return list(among(range(len(old)), range(len(new)), ("exact", "rough")))


def _most_alike(old: Sequence[Member], new: Sequence[Member], was: range, now: range) -> Iterator[Pair]:
    """Each old member takes the best partner that is still in reach, unless a later one suits that partner better."""
    start = 0
    for position, at in enumerate(was):
        scores = {other: _likeness(old[at], new[other]) for other in now[start : start + _FURTHEST]}
        best = max(scores, key=scores.__getitem__, default=None)
        rivals = was[position + 1 : position + _FURTHEST]
        if best is None or scores[best] < _ALIKE or any(_likeness(old[r], new[best]) > scores[best] for r in rivals):
            yield at, None
            continue
        yield from ((None, other) for other in range(now[start], best))
        yield at, best
        start = best - now.start + 1
    yield from ((None, other) for other in now[start:])


def _likeness(old: Member, new: Member) -> float:
    if old.kind != new.kind or not (size := old.words.total() + new.words.total()):
        return 0
    return 2 * (old.words & new.words).total() / size


def _without_figures(key: str) -> str:
    return "0" if re.search(r"\d", key) else key
