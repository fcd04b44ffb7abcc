"""Turns the differences in one list of passages, the main text or a footnote, into changes and findings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from reportgen.word_files.merging import block_edits, findings
from reportgen.word_files.merging.alignment import gist, likeness
from reportgen.word_files.merging.changes import Change, kind_of
from reportgen.word_files.merging.context import MergeContext
from reportgen.word_files.merging.doubts import Doubts
from reportgen.word_files.merging.findings import Unmergeable, describe
from reportgen.word_files.merging.inline_edits import spell
from reportgen.word_files.merging.lineup import Lineup, Stretch
from reportgen.word_files.merging.new_words import CutValue, NewWord, pasted_values
from reportgen.word_files.merging.passages import PROSE, Passage, opening_of, tokens_of
from reportgen.word_files.merging.placing import Placer
from reportgen.word_files.merging.rewording import Rewording
from reportgen.word_files.merging.source_map import spans_of
from reportgen.word_files.merging.template_text import TemplatePassage
from reportgen.word_files.merging.three_way import SinceBuild, reads_the_same
from reportgen.word_files.merging.values import offer_values

_LIKENESS_OF_CONFLICT = 0.6
"""An added passage that is so like one that the author has added is another version of it."""


class Planner(Lineup):
    """Making one offers the values that were cut. Once all are made, ``read`` each; then ``decide`` each."""

    def __init__(
        self,
        context: MergeContext,
        built: Sequence[Passage],
        reviewed: Sequence[Passage],
        today: Sequence[TemplatePassage],
        depth: int = 0,
    ) -> None:
        super().__init__(built, reviewed, today, context.versions.tracking)
        self._context = context
        self._depth = depth
        self._doubts = Doubts(self.stretches, built, reviewed, self._lineage, self._has_attributes)
        self._find_counterparts()
        accounted_for = {position for stretch in self.stretches for position in stretch.reviewed}
        self._added: dict[int, list[NewWord]] = {at: [] for at in range(len(reviewed)) if at not in accounted_for}
        self._deleted = [stretch for stretch in self.stretches if not stretch.reviewed]
        self._rewordings = [
            Rewording(context, *self.passages_of(stretch), depth, is_in_doubt=stretch in self._doubts.stretches)
            for stretch in self.stretches
            if stretch.reviewed and self._is_edited(stretch)
        ]
        self._cut = {stretch.built[0]: self._offer_values(stretch) for stretch in self._deleted}

    def _is_edited(self, stretch: Stretch) -> bool:
        built, reviewed, _ = self.passages_of(stretch)
        return [*map(_looks, built)] != [*map(_looks, reviewed)]

    def _has_attributes(self, stretch: Stretch) -> bool:
        """Say whether a stretch has an id or a class in today's templates."""
        for passage in self.passages_of(stretch)[2]:
            with suppress(Unmergeable):
                if block_edits.has_attributes(self._context.sources.locate(passage)):
                    return True
        return False

    def _check_beyond_doubt(self, stretch: Stretch) -> None:
        if stretch in self._doubts.stretches:
            raise Unmergeable(findings.WHOSE_ATTRIBUTES)

    def _find_counterparts(self) -> None:
        counterparts = self._context.counterparts
        for stretch in self.stretches:
            built, reviewed, today = self.passages_of(stretch)
            for version in (built, reviewed) if today else ():
                counterparts.update({passage: today[min(at, len(today) - 1)] for at, passage in enumerate(version)})
        for whole in (self._built, self._reviewed):
            if last := next((counterparts[passage] for passage in whole if passage in counterparts), None):
                for passage in whole:
                    last = counterparts.setdefault(passage, last)

    def _offer_values(self, stretch: Stretch) -> list[CutValue]:
        built, _, today = self.passages_of(stretch)
        if len(today) == 1:
            with suppress(Unmergeable):
                sources = self._context.sources.locate(today[0]).sources
                since = SinceBuild(tokens_of(built), today[0].tokens)
                return offer_values(self._context, since, sources, range(len(since.built)), stretch)
        return []

    def read(self) -> None:
        for rewording in self._rewordings:
            rewording.read()
        for position in self._added:
            tokens = self._reviewed[position].tokens
            self._added[position] = self._context.new_words.read(tokens, range(len(tokens)), None)

    def decide(self) -> None:
        for rewording in self._rewordings:
            rewording.decide()
        moved = {stretch.reviewed[0]: stretch for stretch in self.stretches if stretch.moved_by_reviewer}
        if not (self._deleted or self._added or moved):
            return
        for stretch in self._deleted:
            self._delete(stretch)
        settled = {
            position: stretch.in_today()
            for stretch in self.stretches
            for position in stretch.reviewed
            if stretch.today and not stretch.moved_by_reviewer and not stretch.moved_by_author
        }
        placer = Placer(self._context, self._reviewed, self._today, settled)
        for position in sorted([*self._added, *moved]):
            if position in moved:
                self._move(moved[position], placer, settled)
            else:
                self._add(position, placer, settled)

    @cached_property
    def _counts(self) -> list[Counter[str]]:
        """How often each passage occurs in the built version, the reviewed one and today's."""
        return [Counter(map(gist, version)) for version in (self._built, self._reviewed, self._today)]

    # Deleted passages

    def _delete(self, stretch: Stretch) -> None:
        built, _, today = self.passages_of(stretch)
        description = describe(self._context.quote(tokens_of(built), reviewed=False), "")
        if not today:
            stop = self._context.why_absent(built[0])
            if stop.reason is not findings.GONE:
                self._context.refuse(description, stop, None)
            return
        if self._is_deleted_already(built, today) or (built[0].kind == "title" and self._is_box_emptied(today[0])):
            return
        change = Change([(description, today[0].place)])
        self._context.moves.note(change, tokens_of(built), (), cut=self._cut[stretch.built[0]])
        try:
            self._check_deletion(built, today)
            self._check_beyond_doubt(stretch)
            for located in map(self._context.sources.locate, today):
                block_edits.check_in_one_branch(spans_of(located.body), self._context.texts)
                change.splices += block_edits.removal(located, self._context.texts, self._depth)
        except Unmergeable as stop:
            self._context.refuse(description, stop, today[0])
            return
        change.removes(today)
        if self._is_box_emptied(today[0]) and today[0] is self._in_same_block(today[0])[-1]:
            change.removes([passage for passage in self._in_same_block(today[0]) if passage.kind == "title"])
        self._context.count_notes(change, tokens_of(today), -1)
        self._context.changes.append(change)

    def _is_deleted_already(self, built: Sequence[Passage], today: Sequence[TemplatePassage]) -> bool:
        """Say whether a passage has gone, so that its partner today is only whatever stands in its place."""
        in_built, in_reviewed, in_today = (counts[gist(built[0])] for counts in self._counts)
        is_gone = in_today < in_built and in_today <= in_reviewed
        return is_gone and today[0].is_typed and likeness(built, today) < _LIKENESS_OF_CONFLICT

    def _check_deletion(self, built: Sequence[Passage], today: Sequence[TemplatePassage]) -> None:
        versions = self._context.versions
        if any(map(versions.is_secret, (*tokens_of(built), *tokens_of(today)))):
            raise Unmergeable(findings.REDACTED)
        if versions.guards_secrets and any("confidential" in passage.within for passage in (*built, *today)):
            raise Unmergeable(findings.REDACTED)
        self._context.sources.locate(today[0])
        if today[0].kind not in (*PROSE, "row") or self._is_table_deleted(today[0]):
            raise Unmergeable(findings.NEW_OBJECT)
        if SinceBuild(tokens_of(built), tokens_of(today)).authors_changes:
            raise Unmergeable(findings.CONFLICT)

    def _in_same_block(self, passage: TemplatePassage) -> list[TemplatePassage]:
        return [other for other in self._today if other.outermost is passage.outermost]

    def _is_deleted(self, passage: TemplatePassage) -> bool:
        return any(self._today[position] is passage for stretch in self._deleted for position in stretch.today)

    def _is_box_emptied(self, passage: TemplatePassage) -> bool:
        if passage.within != "box":
            return False
        return all(
            self._is_deleted(other) and other.kind in (*PROSE, "title") for other in self._in_same_block(passage)
        )

    def _is_table_deleted(self, passage: TemplatePassage) -> bool:
        if passage.kind != "row":
            return False
        return self._is_deleted(next(other for other in self._in_same_block(passage) if other.kind == "row"))

    # New and moved passages

    def _add(self, position: int, placer: Placer, settled: dict[int, range]) -> None:
        passage = self._reviewed[position]
        in_built, in_reviewed, in_today = (counts[gist(passage)] for counts in self._counts)
        after = _last_settled(settled, position)
        if in_today > in_built and in_today >= in_reviewed:
            same = [at for at, other in enumerate(self._today) if gist(other) == gist(passage)]
            nearest = min(same, key=lambda at: abs(at - after - 1))
            if reads_the_same(passage.tokens, self._today[nearest].tokens):
                settled[position] = range(nearest, nearest + 1)
                return
        words = self._added[position]
        description = describe("", self._context.quote(passage.tokens, reviewed=True))
        try:
            for rival in self._added_by_author(after):
                if reads_the_same(passage.tokens, self._today[rival].tokens) and rival not in _all_of(settled):
                    settled[position] = range(rival, rival + 1)
                    return
                if likeness([passage], [self._today[rival]]) >= _LIKENESS_OF_CONFLICT and rival not in _all_of(settled):
                    raise Unmergeable(findings.CONFLICT, self._today[rival].place)
            if self._context.versions.guards_secrets and "confidential" in passage.within:
                raise Unmergeable(findings.REDACTED)
            if not passage.is_confidential and self._has_lost_its_fence(position, settled):
                raise Unmergeable(findings.DISCLOSES)
            self._context.new_words.check(words, (), passage.within)
            if position in self._doubts.reviewed:
                raise Unmergeable(findings.WHOSE_ATTRIBUTES)
            opening = placer.opening_for(position)
        except Unmergeable as stop:
            self._context.moves.note(None, (), passage.tokens, pasted=pasted_values(words))
            self._context.findings.add(description, stop.reason, stop.place or self._context.place_of(passage))
            return
        place = self._context.sources.printed.place_of(opening.point)
        if passage.label and all(other.label != passage.label for other in self._built):
            self._context.findings.add(f"typed the number {passage.label}", findings.NUMBERING, place)
        change = Change([(description, place)])
        self._context.moves.note(change, (), passage.tokens, pasted=pasted_values(words))
        change.splices.append(opening.splice(spell(words, opening.layout), self._depth))
        change.adds(kind_of(passage), (token for word in words for token in word.printed))
        self._context.count_new_notes(change, words)
        self._context.changes.append(change)

    def _has_lost_its_fence(self, position: int, settled: dict[int, range]) -> bool:
        """Say whether the passage before is a confidential one that Word shows as open, since its label has gone."""
        before = next((at for at in range(position - 1, -1, -1) if at in settled), None)
        if before is None:
            return False
        return self._today[settled[before][-1]].is_confidential and not self._reviewed[before].is_confidential

    def _added_by_author(self, after: int) -> Iterator[int]:
        """Yield the passages that today has, and the built version had not, straight after one."""
        known = {position for stretch in self.stretches for position in stretch.today}
        for position in range(after + 1, len(self._today)):
            if position in known:
                return
            yield position

    def _move(self, stretch: Stretch, placer: Placer, settled: dict[int, range]) -> None:
        built, reviewed, today = self.passages_of(stretch)
        position = stretch.reviewed[0]
        if today and self._is_in_place(stretch, settled):
            settled[position] = stretch.in_today()
            return
        before = opening_of(self._reviewed[position - 1].text) if position else ""
        description = f"moved “{opening_of(built[0].text)}” to follow “{before}”"
        try:
            if not today:
                raise self._context.why_absent(built[0])
            if len(built) > 1:
                raise Unmergeable(findings.JOINED_AND_MOVED)
            if stretch.moved_by_author or len(today) > 1:
                raise Unmergeable(findings.CONFLICT)
            if "confidential" in today[0].within and "confidential" not in reviewed[0].within:
                raise Unmergeable(findings.DISCLOSES)
            if self._context.versions.guards_secrets and "confidential" in reviewed[0].within:
                raise Unmergeable(findings.REDACTED)
            self._check_beyond_doubt(stretch)
            located = self._context.sources.locate(today[0])
            if kind_of(reviewed[0]) != kind_of(built[0]):
                raise Unmergeable(findings.FORMATTING)
            splices = block_edits.removal(located, self._context.texts, self._depth, is_carried=True)
            opening = placer.opening_for(position)
            carried = block_edits.body_span(located, with_suffix=today[0].kind != "row")
        except Unmergeable as stop:
            self._context.refuse(description, stop, next(iter(today), None))
            return
        splices.append(opening.splice([carried], self._depth))
        self._context.changes.append(Change([(description, today[0].place)], splices))

    def _is_in_place(self, stretch: Stretch, settled: dict[int, range]) -> bool:
        """Say whether today has a moved passage between the neighbours that the reviewer gave it."""
        position = stretch.reviewed[0]
        following = (settled[at][0] for at in range(position + 1, len(self._reviewed)) if at in settled)
        return _last_settled(settled, position) < stretch.today[0] < next(following, len(self._today))


def _looks(passage: Passage) -> object:
    return passage.kind, passage.level, passage.label, passage.runs


def _last_settled(settled: dict[int, range], position: int) -> int:
    return next((settled[at][-1] for at in range(position - 1, -1, -1) if at in settled), -1)


def _all_of(settled: dict[int, range]) -> set[int]:
    return {position for stretch in settled.values() for position in stretch}
