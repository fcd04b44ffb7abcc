"""Says which passages of one version became which of another."""

from __future__ import annotations

import bisect
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from reportgen.word_files.merging.passages import END, PROSE, Passage, plain_spelling
from reportgen.word_files.merging.token_pairs import same_keys

_FIGURE_OR_OBJECT = re.compile(rf"\ue010[^n][^{END}]*{END}|[-−+£$€]*\d(?:[.,]?\d)*%?")
_NOTE_OR_SPACE = re.compile(rf"\ue010n[^{END}]*{END}|\s+")
_WORD = re.compile(r"\w+")
_LEAST_SCORE = 0.55
_SCORE_OF_STAYING = 0.2
"""What two passages gain by standing between the same neighbours."""
_LEAST_SHARE_OF_PART = 0.5
"""How much of a passage must come from its neighbour's partner, for it to be a part that was split off."""
_REACH = 12
"""How many candidates of each sort a passage is scored against, which keeps a heavy edit from taking quadratic time."""


@dataclass(eq=False)
class Group:
    """Some passages of the old version, and what they became. One side is empty if a passage was added or removed."""

    old: list[int]
    new: list[int]
    moved: bool = False


def align(
    old: Sequence[Passage],
    new: Sequence[Passage],
    *,
    splits: bool = True,
    known: Sequence[tuple[int, int]] = (),
    is_heir: Callable[[int, int], bool] | None = None,
) -> list[Group]:
    """Return groups that take in every passage of both versions once.

    1. Between the ``known`` pairs, which are in order, passages that are the same are paired in order, and then those
       that differ only in their figures.
    2. The rest are paired by likeness, the likest first, wherever they stand.
    3. One that is left over joins its neighbour's group if its words came from there: it was split off, or joined on.
    4. As many groups as can be are taken to have stayed in order, and the others to have moved.
    5. Any passages left in the same gap are paired off, as rewritten: first each with its heir, and then in order.

    For ``["A b. C d.", "E f."]`` and ``["E f.", "A b.", "C d.", "G."]``, that gives 1 → 0 (moved), 0 → 1 and 2, and
    nothing → 3.
    """
    gaps = _gaps(known, range(len(old)), range(len(new)))
    pairs = sorted([*known, *(pair for gap in gaps for pair in _pair_the_same(old, new, *gap, (_exact_key, gist)))])
    pairs += _pair_the_like(old, new, pairs)
    groups = [Group([first], [second]) for first, second in pairs]
    if splits:
        _take_in_parts(groups, old, new)
    _find_moves(groups, old)
    if splits:
        if is_heir:
            groups += _pair_rewritten(groups, old, new, is_heir)
        groups += _pair_rewritten(groups, old, new, lambda first, second: _is_same_sort(old[first], new[second]))
        _take_in_parts(groups, old, new)
    removed = set(range(len(old))).difference(*(group.old for group in groups))
    added = set(range(len(new))).difference(*(group.new for group in groups))
    return [*groups, *(Group([at], []) for at in sorted(removed)), *(Group([], [at]) for at in sorted(added))]


def gist(passage: Passage) -> str:
    """Return a passage's letters and signs, with all its figures alike."""
    return _FIGURE_OR_OBJECT.sub("0", _NOTE_OR_SPACE.sub("", plain_spelling(passage.text)))


def _exact_key(passage: Passage) -> str:
    return passage.text


def likeness(first: Iterable[Passage], second: Iterable[Passage]) -> float:
    """Return the share of their words that two stretches have in common, from 0 to 1 (Dice's coefficient)."""
    ours, theirs = (Counter(word for passage in side for word in _words(passage)) for side in (first, second))
    return 2 * (ours & theirs).total() / max(1, ours.total() + theirs.total())


def _words(passage: Passage) -> list[str]:
    return _WORD.findall(_FIGURE_OR_OBJECT.sub(" 0 ", _NOTE_OR_SPACE.sub(" ", passage.text)).casefold())


def _family(passage: Passage) -> str:
    return "prose" if passage.kind in PROSE else passage.kind


def _gaps(pairs: Iterable[tuple[int, int]], old: range, new: range) -> Iterator[tuple[range, range]]:
    edges = [(old.start - 1, new.start - 1), *pairs, (old.stop, new.stop)]
    for (first, second), (next_first, next_second) in pairwise(edges):
        if next_first - first > 1 or next_second - second > 1:
            yield range(first + 1, next_first), range(second + 1, next_second)


def _pair_the_same(
    old: Sequence[Passage],
    new: Sequence[Passage],
    old_gap: range,
    new_gap: range,
    keys: Sequence[Callable[[Passage], str]],
) -> Iterator[tuple[int, int]]:
    """Pair in order by the first key, and then within each gap by the next."""
    if not (keys and old_gap and new_gap):
        return
    old_keys = [_family(old[at]) + keys[0](old[at]) for at in old_gap]
    new_keys = [_family(new[at]) + keys[0](new[at]) for at in new_gap]
    pairs = [(old_gap[first], new_gap[second]) for first, second in same_keys(old_keys, new_keys)]
    inner = [pair for gap in _gaps(pairs, old_gap, new_gap) for pair in _pair_the_same(old, new, *gap, keys[1:])]
    yield from sorted([*pairs, *inner])


class _Vocabulary:
    """The words of a passage, and each two that stand together."""

    def __init__(self, passage: Passage) -> None:
        words = _words(passage)
        self.passage = passage
        self.words = set(words)
        self.pairs = set(pairwise(words))

    def score(self, other: _Vocabulary) -> float:
        """Rate two passages from 0 to 1, or more if they are the same. A part rates well against its whole."""
        if _family(self.passage) != _family(other.passage):
            return 0
        if self.passage.text == other.passage.text:
            return 2
        same_words = 2 * len(self.words & other.words) / max(1, len(self.words) + len(other.words))
        if not (self.pairs and other.pairs):
            return same_words
        shared = len(self.pairs & other.pairs)
        same_pairs = 2 * shared / (len(self.pairs) + len(other.pairs))
        return (same_words + same_pairs + shared / min(len(self.pairs), len(other.pairs))) / 3


def _pair_the_like(
    old: Sequence[Passage], new: Sequence[Passage], pairs: Sequence[tuple[int, int]]
) -> list[tuple[int, int]]:
    """Pair what is left. The candidates are those at about the same place, and those that share rare phrases."""
    gaps = list(_gaps(pairs, range(len(old)), range(len(new))))
    new_words = {at: _Vocabulary(new[at]) for _, gap in gaps for at in gap}
    holders: dict[object, list[int]] = defaultdict(list)
    for at, vocabulary in new_words.items():
        for phrase in (*vocabulary.pairs, new[at].text):
            holders[phrase].append(at)
    scored = []
    for old_gap, new_gap in gaps:
        for step, first in enumerate(old_gap):
            ours = _Vocabulary(old[first])
            middle = step * len(new_gap) // len(old_gap)
            rare = (
                holders[phrase] for phrase in (*sorted(ours.pairs), old[first].text) if len(holders[phrase]) <= _REACH
            )
            votes = Counter(at for found in rare for at in found)
            for second in {*new_gap[max(0, middle - _REACH) : middle + _REACH], *dict(votes.most_common(_REACH))}:
                score = ours.score(new_words[second])
                score += _SCORE_OF_STAYING if second in new_gap else 0
                if score >= _LEAST_SCORE:
                    scored.append((-score, abs(second - new_gap.start - middle), first, second))
    partners: dict[int, int] = {}
    taken = set()
    for _, _, first, second in sorted(scored):
        if first not in partners and second not in taken:
            partners[first] = second
            taken.add(second)
    return list(partners.items())


def _take_in_parts(groups: Sequence[Group], old: Sequence[Passage], new: Sequence[Passage]) -> None:
    spare_old = set(range(len(old))).difference(*(group.old for group in groups))
    spare_new = set(range(len(new))).difference(*(group.new for group in groups))
    for group in groups:
        sides = ((group.new, new, spare_new, group.old, old), (group.old, old, spare_old, group.new, new))
        for members, version, spare, partners, other_version in sides:
            for end, step in ((-1, 1), (0, -1)):
                while (neighbour := members[end] + step) in spare:
                    siblings = [version[position] for position in members]
                    if not _is_part(version[neighbour], siblings, [other_version[position] for position in partners]):
                        break
                    bisect.insort(members, neighbour)
                    spare.remove(neighbour)


def _is_part(passage: Passage, siblings: list[Passage], partners: list[Passage]) -> bool:
    """Say whether a passage is made of words that the partners have, and that its siblings do not account for."""
    if any(other.kind not in PROSE or other.within != passage.within for other in (passage, *siblings, *partners)):
        return False
    is_one_word = len(_words(passage)) < 2

    def phrases(passages: Iterable[Passage]) -> Counter[object]:
        return Counter(
            phrase for words in map(_words, passages) for phrase in (words if is_one_word else pairwise(words))
        )

    own = phrases([passage])
    unexplained = phrases(partners) - phrases(siblings)
    return bool(own) and (own & unexplained).total() >= _LEAST_SHARE_OF_PART * own.total()


def _find_moves(groups: list[Group], old: Sequence[Passage]) -> None:
    """Keep in place the heaviest run of groups that are in order in both versions. What cannot be moved weighs most."""
    groups.sort(key=lambda group: group.old[0])
    ends: list[int] = []
    heaviest: list[tuple[int, Group | None]] = []  # for each end in the new version; weights rise with the ends
    previous: dict[Group, Group | None] = {}
    for group in groups:
        is_movable = old[group.old[0]].kind in PROSE and len(group.old) == len(group.new) == 1
        at = bisect.bisect_left(ends, group.new[0])
        weight, previous[group] = heaviest[at - 1] if at else (0, None)
        weight += 2 if is_movable else 5
        beaten = bisect.bisect_right(heaviest, weight, lo=at, key=lambda entry: entry[0])
        ends[at:beaten] = [group.new[0]]
        heaviest[at:beaten] = [(weight, group)]
        group.moved = True
    staying = heaviest[-1][1] if heaviest else None
    while staying:
        staying.moved = False
        staying = previous[staying]


def _pair_rewritten(
    groups: Sequence[Group], old: Sequence[Passage], new: Sequence[Passage], may_pair: Callable[[int, int], bool]
) -> list[Group]:
    used_old = {position for group in groups for position in group.old}
    used_new = {position for group in groups for position in group.new}
    staying = sorted((group.old[0], group.new[0]) for group in groups if not group.moved)
    rewritten = []
    for old_gap, new_gap in _gaps(staying, range(len(old)), range(len(new))):
        removed = [position for position in old_gap if position not in used_old]
        for second in (position for position in new_gap if position not in used_new):
            first = next((position for position in removed if may_pair(position, second)), None)
            if first is not None:
                rewritten.append(Group([first], [second]))
                removed = removed[removed.index(first) + 1 :]
    return rewritten


def _is_same_sort(first: Passage, second: Passage) -> bool:
    is_same_list = not (first.list_name and second.list_name) or first.list_name == second.list_name
    return is_same_list and (first.kind, first.level, first.within) == (second.kind, second.level, second.within)
