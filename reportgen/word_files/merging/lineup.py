"""Lines up the three versions of one list of passages, in stretches that answer to each other."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from reportgen.word_files.merging.alignment import Group, align, gist
from reportgen.word_files.merging.lineage import Lineage, Tracked
from reportgen.word_files.merging.passages import Passage
from reportgen.word_files.merging.template_text import TemplatePassage


@dataclass(eq=False)
class Stretch:
    """Some built passages, and what became of them in each of the other versions, all by position."""

    built: list[int]
    reviewed: list[int] = field(default_factory=list)
    today: list[int] = field(default_factory=list)
    moved_by_reviewer: bool = False
    moved_by_author: bool = False

    def in_today(self) -> range:
        return range(self.today[0], self.today[-1] + 1)


class Lineup:
    """The three versions of the main text or of a footnote, and their ``stretches``."""

    def __init__(
        self,
        built: Sequence[Passage],
        reviewed: Sequence[Passage],
        today: Sequence[TemplatePassage],
        tracking: Mapping[Passage, Tracked],
    ) -> None:
        self._built = built
        self._reviewed = reviewed
        self._today = today
        self._lineage = Lineage(built, reviewed, tracking)
        by_reviewer = align(built, reviewed, known=self._lineage.known_pairs(), is_heir=self._lineage.is_sole_heir)
        by_author = align(built, today, is_heir=Lineage(built, today, {}).is_sole_heir)
        self.stretches = list(_stretches(by_reviewer, by_author))

    def passages_of(self, stretch: Stretch) -> tuple[list[Passage], list[Passage], list[TemplatePassage]]:
        return (
            [self._built[position] for position in stretch.built],
            [self._reviewed[position] for position in stretch.reviewed],
            [self._today[position] for position in stretch.today],
        )

    def only_in_today(self, *, may_be_extract: bool) -> Iterator[TemplatePassage]:
        """Yield the typed passages that neither other version has. An extract is searched only between its ends."""
        known = {position for stretch in self.stretches for position in stretch.today}
        reviewed = set(map(gist, self._reviewed))
        text = [position for position in known if self._today[position].kind != "cover"]
        is_extract = may_be_extract and len(text) < len(self._today) / 2
        for position in range(min(text), max(text)) if is_extract and text else range(len(self._today)):
            passage = self._today[position]
            if position not in known and passage.is_typed and gist(passage) not in reviewed:
                yield passage


def _stretches(by_reviewer: Sequence[Group], by_author: Sequence[Group]) -> Iterator[Stretch]:
    """Yield the shortest stretches of built passages that neither version has joined to a neighbour."""
    groups_at: dict[int, list[tuple[Group, bool]]] = defaultdict(list)
    for groups, is_reviewers in ((by_reviewer, True), (by_author, False)):
        for group in groups:
            if group.old:
                groups_at[group.old[0]].append((group, is_reviewers))
    stretch = Stretch([])
    reach = -1
    for position in range(max((group.old[-1] + 1 for group in by_reviewer if group.old), default=0)):
        stretch.built.append(position)
        for group, is_reviewers in groups_at[position]:
            reach = max(reach, group.old[-1])
            if is_reviewers:
                stretch.reviewed += group.new
                stretch.moved_by_reviewer |= group.moved
            else:
                stretch.today += group.new
                stretch.moved_by_author |= group.moved
        if position == reach:
            yield stretch
            stretch = Stretch([])
