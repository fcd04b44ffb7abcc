"""Pairs the items of two versions of a sequence, in order: paragraphs, rows, columns or notes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property
from typing import NamedTuple

from reportgen.document.redline.tokens import token_keys, tokenise

_LEAST_LIKENESS = 0.45
"""Two items that share less than this of their words are not versions of one another."""
_REACH = 60
"""How many items ahead a partner is looked for, which keeps a long rewritten stretch from taking quadratic time."""
_LONGEST_FULL_SEARCH = 2000
"""In a longer sequence difflib passes over items that recur often, for speed."""


class Pairing(NamedTuple):
    """An item's positions in the old version and the new. One is ``None`` if the item was added or removed."""

    old: int | None
    new: int | None


@dataclass(frozen=True)
class MatchItem:
    """Something to be paired, known by its encoded text."""

    text: str
    kind: str = ""
    """Only items of one kind are paired."""
    name: str = ""
    """An id or a row's name, which pairs two items whatever their text."""

    @cached_property
    def _token_keys(self) -> list[str]:
        return token_keys(tokenise(self.text))

    @cached_property
    def exact_key(self) -> tuple[str, ...]:
        """A key that is equal for two items if nothing has changed."""
        return self.kind, self.name, *self._token_keys

    @cached_property
    def rough_key(self) -> tuple[str, ...]:
        """A key that is equal for two items if they have the same name or, with none, differ only in figures."""
        if self.name:
            return self.kind, self.name
        return tuple(map(_blank_figure, self.exact_key))

    @cached_property
    def words(self) -> Counter[str]:
        """How often each word occurs, with every figure counted as the same word."""
        return Counter(_blank_figure(key.casefold()) for key in self._token_keys if re.search(r"\w", key))


_KeyOf = Callable[[MatchItem], tuple[str, ...]]
_KEYS_IN_TURN: tuple[_KeyOf, ...] = (lambda item: item.exact_key, lambda item: item.rough_key)


def match_items(old: Sequence[MatchItem], new: Sequence[MatchItem], *, by_position: bool = False) -> list[Pairing]:
    """Pair the items of two versions. Every item of each appears once in the result, and in order.

    There are three passes. Each later one works only in the gaps between the pairs already made, so pairs never cross.

    1. Items that are the same.
    2. Items that have the same name, or that differ only in their figures.
    3. Items that share enough of their words. With ``by_position``, a gap that has equally many items on each side is
       paired off in order instead, which suits a column whose heading was reworded.

    >>> old = ["Scope", "Gearing is 55%.", "Tax is ignored.", "We prefer long averages."]
    >>> new = ["Scope", "Gearing is 60%.", "We prefer short averages.", "Please reply."]
    >>> pairings = match_items([MatchItem(text) for text in old], [MatchItem(text) for text in new])
    >>> [tuple(pairing) for pairing in pairings]
    [(0, 0), (1, 1), (2, None), (3, 2), (None, 3)]

    The first pass pairs "Scope", and the second the sentences on gearing. In the third, the sentences on averages
    share three words of four, a likeness of 0.75. The one on tax is like nothing, so it was removed, and the last
    was added.
    """

    def match_gap(old_gap: range, new_gap: range, keys: Sequence[_KeyOf]) -> Iterator[Pairing]:
        if keys and old_gap and new_gap:
            key_of, *later_keys = keys
            old_keys = [key_of(old[position]) for position in old_gap]
            new_keys = [key_of(new[position]) for position in new_gap]
            matcher = SequenceMatcher(None, old_keys, new_keys, autojunk=len(new_gap) > _LONGEST_FULL_SEARCH)
            for tag, old_start, old_end, new_start, new_end in matcher.get_opcodes():
                old_part = old_gap[old_start:old_end]
                new_part = new_gap[new_start:new_end]
                if tag == "equal":
                    yield from map(Pairing, old_part, new_part)
                else:
                    yield from match_gap(old_part, new_part, later_keys)
        elif by_position and len(old_gap) == len(new_gap):
            yield from map(Pairing, old_gap, new_gap)
        else:
            yield from _match_by_likeness(old, new, old_gap, new_gap)

    return list(match_gap(range(len(old)), range(len(new)), _KEYS_IN_TURN))


def _match_by_likeness(
    old: Sequence[MatchItem], new: Sequence[MatchItem], old_gap: range, new_gap: range
) -> Iterator[Pairing]:
    """Give each old item in turn the likest new item still in reach, unless a later old item is more like that one."""
    unpaired = new_gap
    for index, position in enumerate(old_gap):
        rivals = [old[rival] for rival in old_gap[index + 1 : index + _REACH]]
        partner = _find_partner(old[position], new, unpaired[:_REACH], rivals)
        if partner is None:
            yield Pairing(position, None)
            continue
        for added in range(unpaired.start, partner):
            yield Pairing(None, added)
        yield Pairing(position, partner)
        unpaired = range(partner + 1, new_gap.stop)
    for added in unpaired:
        yield Pairing(None, added)


def _find_partner(
    item: MatchItem, new: Sequence[MatchItem], candidates: range, rivals: Sequence[MatchItem]
) -> int | None:
    """Return the candidate most like an item, or ``None`` if it is not like enough, or is more like a rival."""
    scores = {position: _likeness(item, new[position]) for position in candidates}
    best = max(scores, key=scores.__getitem__, default=None)
    if best is None or scores[best] < _LEAST_LIKENESS:
        return None
    if any(_likeness(rival, new[best]) > scores[best] for rival in rivals):
        return None
    return best


def _likeness(old: MatchItem, new: MatchItem) -> float:
    """Return the share of two items' words that they have in common, from 0 to 1 (Dice's coefficient)."""
    if old.kind != new.kind:
        return 0
    word_count = old.words.total() + new.words.total()
    if not word_count:
        return 0
    shared = old.words & new.words
    return 2 * shared.total() / word_count


def _blank_figure(key: str) -> str:
    return "0" if re.search(r"\d", key) else key
