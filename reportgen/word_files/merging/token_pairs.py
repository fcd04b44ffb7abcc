"""Says which tokens two versions of a passage share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from reportgen.word_files.merging.passages import CONFIDENTIAL, GENERATED, Token

_LONGEST_FULL_SEARCH = 2000
"""In a longer sequence difflib passes over what recurs often, for speed."""


class Difference(NamedTuple):
    """Some old tokens, and the new ones that stand in their place."""

    old: range
    new: range


def same_tokens(old: Sequence[Token], new: Sequence[Token], *, roughly: bool = False) -> list[tuple[int, int]]:
    """Return the positions of the tokens that two versions share, in order. ``roughly``, any figure is like any other.

    Spaces are left out of the search, which they would slow and mislead, and are paired where they adjoin a pair.
    """
    old_words = [position for position, token in enumerate(old) if not token.is_space]
    new_words = [position for position, token in enumerate(new) if not token.is_space]
    old_keys = [old[at].rough_key if roughly else exact_key(old[at]) for at in old_words]
    new_keys = [new[at].rough_key if roughly else exact_key(new[at]) for at in new_words]
    anchors = [(old_words[first], new_words[second]) for first, second in same_keys(old_keys, new_keys)]
    pairs = []
    for (first, second), (next_first, next_second) in pairwise([(-1, -1), *anchors, (len(old), len(new))]):
        if first >= 0:
            pairs.append((first, second))
        pairs += _pair_spaces(old, new, range(first + 1, next_first), range(second + 1, next_second))
    return pairs


def exact_key(token: Token) -> str:
    """Return a token's key. A word in a confidential phrase is never the same word outside one."""
    if token.style & CONFIDENTIAL and not token.is_space:
        return f"[{token.key}]"
    return token.key


def _pair_spaces(old: Sequence[Token], new: Sequence[Token], old_gap: range, new_gap: range) -> list[tuple[int, int]]:
    """Pair the spaces at each end of a gap. Where one space could pair at either end, its style decides."""
    if not (old_gap and new_gap):
        return []
    ends = [(old_gap[end], new_gap[end]) for end in (0, -1)]
    ends = [(first, second) for first, second in ends if old[first].is_space and new[second].is_space]
    if len(old_gap) > 1 and len(new_gap) > 1:
        return ends
    return sorted(ends, key=lambda pair: bool((old[pair[0]].style ^ new[pair[1]].style) & ~GENERATED))[:1]


def same_keys(old: Sequence[str], new: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Yield the positions of the keys that two sequences share, in order."""
    shortest = min(len(old), len(new))
    start = next((at for at in range(shortest) if old[at] != new[at]), shortest)
    end = next((at for at in range(shortest - start) if old[-1 - at] != new[-1 - at]), shortest - start)
    yield from zip(range(start), range(start), strict=True)
    old_middle = old[start : len(old) - end]
    new_middle = new[start : len(new) - end]
    matcher = SequenceMatcher(None, old_middle, new_middle, autojunk=len(new_middle) > _LONGEST_FULL_SEARCH)
    for first, second, size in matcher.get_matching_blocks():
        yield from ((start + first + step, start + second + step) for step in range(size))
    yield from zip(range(len(old) - end, len(old)), range(len(new) - end, len(new)), strict=True)


def differences(pairs: Sequence[tuple[int, int]], old_length: int, new_length: int) -> list[Difference]:
    """Return the gaps between some pairs of tokens."""
    gaps = []
    for (first, second), (next_first, next_second) in pairwise([(-1, -1), *pairs, (old_length, new_length)]):
        if next_first - first > 1 or next_second - second > 1:
            gaps.append(Difference(range(first + 1, next_first), range(second + 1, next_second)))
    return gaps
