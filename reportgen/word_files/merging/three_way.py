"""Compares one stretch of text in the three versions, token by token.

    built       We propose 5.65% for now.
    reviewed    We suggest 5.65% for now.
    today       We propose 5.80% for the period.

The reviewer's edit is "propose" to "suggest". Today's "5.80%" is generated, so "5.65%" was too, and the change is
nobody's. The author changed "now", so an edit there would be a conflict.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from reportgen.word_files.merging.passages import BREAK, CELL, NOTE, Token
from reportgen.word_files.merging.token_pairs import Difference, differences, exact_key, same_tokens

_SHORTEST_REWRITE = 5
_LONGEST_CHANCE_MATCH = 4
"""In tokens. So few between two rewritten stretches, such as "of the", are the same only by chance."""


class SinceBuild:
    """How today's text differs from the built one."""

    def __init__(self, built: Sequence[Token], today: Sequence[Token]) -> None:
        self.built = built
        self.today = today
        self.authors_changes: list[Difference] = []
        self.is_generated = [False] * len(built)
        """For each built token, whether it was generated."""
        self._edges: dict[int, list[int]] = defaultdict(list)
        """For each edge between built tokens, the edges of today's that answer to it."""

        pairs = [
            (old, new)
            for old, new in pairs_by_cell(built, today, roughly=True)
            if built[old].key == today[new].key or (today[new].is_generated and not built[old].is_note)
        ]
        self.partners = dict(pairs)
        for old, new in pairs:
            self.is_generated[old] = today[new].is_generated
            self._edges[old].append(new)
            self._edges[old + 1].append(new + 1)
        for gap in differences(pairs, len(built), len(today)):
            self._edges[gap.old.start].append(gap.new.start)
            self._edges[gap.old.stop].append(gap.new.stop)
            if self._is_change_of_value(gap):
                for position in gap.old:
                    self.is_generated[position] = True
            else:
                self.authors_changes.append(gap)

    def _is_change_of_value(self, gap: Difference) -> bool:
        new = [self.today[position] for position in gap.new]
        if new:
            return all(token.is_generated for token in new)
        sides = [0 <= at < len(self.today) and self.today[at].is_generated for at in (gap.new.start - 1, gap.new.start)]
        return all(sides) or (any(sides) and any(self.built[position].is_figure for position in gap.old))

    def values(self) -> Iterator[range]:
        """Yield each stretch of built tokens that was generated, and each call of a footnote."""
        start = None
        for position, is_generated in enumerate([*self.is_generated, False]):
            if is_generated and start is None:
                start = position
            elif not is_generated and start is not None:
                yield range(start, position)
                start = None
            if position < len(self.built) and self.built[position].is_note:
                yield range(position, position + 1)

    def conflicts(self, edited: range) -> bool:
        for change in self.authors_changes:
            if edited and change.old:
                if change.old.start < edited.stop and edited.start < change.old.stop:
                    return True
            elif change.old.start <= edited.stop and edited.start <= change.old.stop:
                return True
        return False

    def in_today(self, built: range) -> range:
        """Return today's tokens for some built ones. A value that has grown is wholly inside them or wholly outside."""
        starts = self._edges.get(built.start) or self._nearest_edges(built.start)
        ends = self._edges.get(built.stop) or self._nearest_edges(built.stop)
        follows_value = built.start > 0 and self.is_generated[built.start - 1]
        if not built:
            point = max(starts) if follows_value else min(starts)
            return range(point, point)
        start = min(starts) if self.is_generated[built.start] else max(starts)
        return range(start, max(ends) if self.is_generated[built.stop - 1] else min(ends))

    def _nearest_edges(self, edge: int) -> list[int]:
        return self._edges.get(max((known for known in self._edges if known <= edge), default=0), [0])


def reviewers_edits(since: SinceBuild, reviewed: Sequence[Token]) -> tuple[list[Difference], list[tuple[int, int]]]:
    """Return the reviewer's edits, and the pairs of tokens between them. An edit to part of a value takes it all in."""
    built = since.built
    pairs = pairs_by_cell(built, reviewed, roughly=False)
    if [token.rough_key for token in built] == [token.rough_key for token in reviewed]:  # only figures were retyped
        retyped = {at for at, token in enumerate(built) if token.is_figure and token.key != reviewed[at].key}
        if len(retyped) > 1:
            pairs = [(at, at) for at, token in enumerate(built) if exact_key(token) == exact_key(reviewed[at])]
    edits = differences(pairs, len(built), len(reviewed))
    unpaired: set[int] = set()
    is_all_generated = all(token.is_generated or not token.is_word for token in since.today)
    for value in () if is_all_generated else since.values():
        if any(edit.old.start < value.stop and value.start < edit.old.stop for edit in edits):
            unpaired.update(value)
    for before, after in pairwise(edits):
        between = range(before.old.stop, after.old.start)
        is_rewrite = all(max(len(edit.old), len(edit.new)) >= _SHORTEST_REWRITE for edit in (before, after))
        is_plain = not any(since.is_generated[at] or built[at].text.startswith((CELL, NOTE)) for at in between)
        if is_rewrite and is_plain and len(between) <= _LONGEST_CHANCE_MATCH:
            unpaired.update(between)
    pairs = [pair for pair in pairs if pair[0] not in unpaired]
    return differences(pairs, len(built), len(reviewed)), pairs


def share_a_sentence(first: Difference, second: Difference, built: Sequence[Token]) -> bool:
    """Say whether no sentence, cell or paragraph ends between two edits."""
    start = min(first.old.stop, second.old.stop)
    stop = max(first.old.start, second.old.start)
    between = [token.text for token in built[start:stop] if not token.is_note]
    return {CELL, BREAK, ".", "?", "!"}.isdisjoint(between)


def is_in_today(edit: Difference, since: SinceBuild, reviewed: Sequence[Token]) -> bool:
    """Say whether today's text has an edit already, as it does once the file has been merged.

    It has if the new words, between their neighbours, are there as often as in the reviewed text, and the old are not
    there more often. Counting finds that out wherever the two comparisons happened to put the change.
    """
    if not since.authors_changes:
        return False
    new = _with_neighbours(reviewed, edit.new)
    old = _with_neighbours(since.built, edit.old)
    has_new = _count(new, since.today) >= _count(new, reviewed)
    return has_new and _count(old, since.today) <= _count(old, reviewed)


def reads_the_same(text: Sequence[Token], today: Sequence[Token]) -> bool:
    """Say whether some text is today's, but for its generated parts and the names of its notes."""
    return not SinceBuild([*map(unnamed, text)], [*map(unnamed, today)]).authors_changes


def unnamed(token: Token) -> Token:
    return token._replace(text=NOTE) if token.is_note else token


def _with_neighbours(tokens: Sequence[Token], stretch: range) -> list[Token]:
    padded = _padded(tokens)
    return padded[stretch.start : stretch.stop + 4]


def _padded(tokens: Sequence[Token]) -> list[Token]:
    edge = [Token(CELL, 0)] * 2
    return [*edge, *tokens, *edge]


def _count(sought: Sequence[Token], tokens: Sequence[Token]) -> int:
    padded = _padded(tokens)
    starts = range(len(padded) - len(sought) + 1)
    return sum(all(_is_like(token, padded[start + at]) for at, token in enumerate(sought)) for start in starts)


def _is_like(token: Token, other: Token) -> bool:
    if other.is_generated or other.is_note:
        return token.rough_key == other.rough_key
    return token.key == other.key


def pairs_by_cell(old: Sequence[Token], new: Sequence[Token], *, roughly: bool) -> list[tuple[int, int]]:
    """Pair the tokens of two versions. Two rows with as many cells are compared cell by cell."""
    old_edges = [position for position, token in enumerate(old) if token.text == CELL]
    new_edges = [position for position, token in enumerate(new) if token.text == CELL]
    if len(old_edges) != len(new_edges):
        return same_tokens(old, new, roughly=roughly)
    pairs = []
    old_start = new_start = 0
    for old_end, new_end in zip([*old_edges, len(old)], [*new_edges, len(new)], strict=True):
        within = same_tokens(old[old_start:old_end], new[new_start:new_end], roughly=roughly)
        pairs += [(old_start + first, new_start + second) for first, second in within]
        pairs.append((old_end, new_end))
        old_start = old_end + 1
        new_start = new_end + 1
    return pairs[:-1]
