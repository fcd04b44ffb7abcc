"""Decides each edit within a passage, or within several that were split or joined, and makes one change of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from reportgen.faults import Place
from reportgen.word_files.merging import block_edits, findings, passages
from reportgen.word_files.merging.alignment import gist, likeness
from reportgen.word_files.merging.block_edits import body_span, text_of
from reportgen.word_files.merging.changes import Change, kind_of
from reportgen.word_files.merging.context import MergeContext, split_at_breaks
from reportgen.word_files.merging.findings import Unmergeable, describe
from reportgen.word_files.merging.inline_edits import Row
from reportgen.word_files.merging.new_words import CutValue, NewWord, pasted_values
from reportgen.word_files.merging.passages import BREAK, CELL, EMPHASIS, Passage, Token, tokens_of, words_of
from reportgen.word_files.merging.placing import prefix_for
from reportgen.word_files.merging.source_map import Located, TokenSource, spans_of
from reportgen.word_files.merging.splices import Splice
from reportgen.word_files.merging.template_text import TemplatePassage
from reportgen.word_files.merging.three_way import (
    SinceBuild,
    is_in_today,
    reads_the_same,
    reviewers_edits,
    share_a_sentence,
)
from reportgen.word_files.merging.token_pairs import Difference
from reportgen.word_files.merging.values import check_lost_values, is_overtyping, offer_values

_LEAST_LIKENESS = 0.3
"""A passage that the author has changed more than this is another passage, in which no edit is safe."""
_TOKENS_OF_CONTEXT = 6
_OTHER_FORMATTING = passages.RAISED | passages.LOWERED | passages.STRUCK | passages.UNDERLINED | passages.HIGHLIGHTED
_OTHER_FORMATTING |= passages.HIDDEN


@dataclass(eq=False)
class _Edit:
    difference: Difference
    is_overtyping: bool
    cut: list[CutValue] = field(default_factory=list)
    words: list[NewWord] = field(default_factory=list)


class Rewording:
    """Making one offers the values that its edits cut. Once all are made, ``read`` each; then ``decide`` each."""

    def __init__(
        self,
        context: MergeContext,
        built: Sequence[Passage],
        reviewed: Sequence[Passage],
        today: Sequence[TemplatePassage],
        depth: int,
        *,
        is_in_doubt: bool,
    ) -> None:
        self._context = context
        self._built = built
        self._reviewed = reviewed
        self._today = today
        self._depth = depth
        self._kind = kind_of(today[0]) if today else ""
        """The kind that the first passage is to have."""
        self._old = tokens_of(built)
        self._new = tokens_of(reviewed)
        self._now = tokens_of(today)
        self._since = SinceBuild(self._old, self._now)
        differences, self._pairs = reviewers_edits(self._since, self._new)
        if is_in_doubt and differences:  # the two may be unrelated, so each is quoted whole
            differences = [Difference(range(len(self._old)), range(len(self._new)))]
        self._edits = [_Edit(found, is_overtyping(found, self._since, self._new)) for found in differences]
        self._located: list[Located] = []
        self._sources: list[TokenSource] = []
        self._obstacle: Unmergeable | None = None
        try:
            self._locate()
            if is_in_doubt:
                raise Unmergeable(findings.WHOSE_ATTRIBUTES)
        except Unmergeable as obstacle:
            self._obstacle = obstacle
        for edit in self._edits:
            if not self._obstacle and not self._since.conflicts(edit.difference.old):
                old = edit.difference.old
                edit.cut = offer_values(context, self._since, self._sources, old, self, may_move=not edit.is_overtyping)

    def _locate(self) -> None:
        if not self._today:
            raise self._context.why_absent(self._built[0])
        self._located = [self._context.sources.locate(passage) for passage in self._today]
        for position, located in enumerate(self._located):
            self._sources += [TokenSource()] if position else []
            self._sources += located.sources
        if self._since.authors_changes and likeness(self._built, self._today) < _LEAST_LIKENESS:
            raise Unmergeable(findings.CONFLICT)

    def read(self) -> None:
        for edit in self._edits:
            if edit.is_overtyping:
                edit.words = [NewWord(self._new[at]) for at in edit.difference.new]
            else:
                edit.words = self._context.new_words.read(self._new, edit.difference.new, self)

    def decide(self) -> None:
        change = Change([])
        accepted = self._accept_edits(change)
        restyled = dict(self._restyled(change))
        self._list_changed_number()
        try:
            self._change_kind(change)
            if change.edits:
                self._spell(change, accepted, restyled)
                self._context.changes.append(change)
        except Unmergeable as stop:
            for description, place in change.edits:
                self._context.findings.add(description, stop.reason, place)

    def _accept_edits(self, change: Change) -> list[_Edit]:
        """Return the edits that are to be made, and list the rest. Those in one sentence stand or fall together."""
        is_merged = bool(self._since.authors_changes) and reads_the_same(self._new, self._now)
        stops: dict[_Edit, Unmergeable | None] = {}
        for edit in self._edits:
            try:
                if self._is_to_be_made(edit, is_merged):
                    stops[edit] = None
            except Unmergeable as obstacle:
                stops[edit] = obstacle
        refused = [edit for edit, stop in stops.items() if stop and not self._stands_alone(edit)]
        accepted = []
        for edit, stop in stops.items():
            old, new = edit.difference
            if not stop and any(share_a_sentence(edit.difference, other.difference, self._old) for other in refused):
                stop = Unmergeable(findings.SAME_SENTENCE)
            if stop:
                self._refuse(self._describe(edit.difference), stop, old)
            else:
                accepted.append(edit)
                change.edits.append((self._describe(edit.difference), self._place_of(old)))
            removed, added = self._old[old.start : old.stop], self._new[new.start : new.stop]
            self._context.moves.note(None if stop else change, removed, added, edit.cut, pasted_values(edit.words))
        return accepted

    def _stands_alone(self, edit: _Edit) -> bool:
        """Say whether an edit only changes a figure. One that trades places with another may be part of a rewrite."""
        figures = {token.key for token in self._old if token.is_figure}
        kept = {self._old[at].key for at in edit.difference.old}
        return edit.is_overtyping and (figures - kept).isdisjoint(self._new[at].key for at in edit.difference.new)

    # One edit

    def _is_to_be_made(self, edit: _Edit, is_merged: bool) -> bool:
        """Return false for an edit that today's text has already. Raise ``Unmergeable`` for one that cannot be made."""
        old, new = edit.difference
        since = self._since
        removed = [*(self._old[at] for at in old), *(self._now[at] for at in since.in_today(old))]
        if any(map(self._context.versions.is_secret, removed)) or self._is_in_withheld_passage():
            raise Unmergeable(findings.REDACTED)
        if not self._obstacle:
            check_lost_values(self._context, since, old, edit.cut, edit.words)
        is_generated = any(since.is_generated[at] for at in old) and self._obstacle is not None
        if not is_generated and (is_merged or is_in_today(edit.difference, since, self._new)):
            return False
        if self._obstacle:
            raise self._obstacle
        if since.conflicts(old):
            raise Unmergeable(findings.CONFLICT)
        edges = (CELL, "\n") if self._built[0].kind == "row" else (CELL,)
        if any(token.text in edges for token in (*removed, *(self._new[at] for at in new))):
            raise Unmergeable(findings.COLUMNS)
        touched = since.in_today(old)
        neighbours = [at for at in (touched.start - 1, touched.start) if 0 <= at < len(self._sources)]
        reasons = [self._sources[at].fixed for at in touched or neighbours]
        if (any if touched else all)(reasons) and (reason := next(filter(None, reasons), None)):
            raise Unmergeable(reason)
        spans = [span for at in touched for span in self._sources[at].spans]
        block_edits.check_in_one_branch(spans, self._context.texts)
        self._check_breaks(new, touched)
        within = " ".join(passage.within for passage in self._today)
        self._context.new_words.check(edit.words, self._built, within)
        return True

    def _check_breaks(self, new: range, touched: range) -> None:
        """Refuse to split a confidential phrase, or to take in the label or caption that follows the passage."""
        sides = [*self._now[: touched.start][-1:], *self._now[touched.stop :][:1]]
        is_in_phrase = sum(bool(token.style & passages.CONFIDENTIAL) for token in sides) == 2
        if is_in_phrase and any(self._new[at].text == BREAK for at in new):
            raise Unmergeable(findings.SPLIT_PHRASE)
        if new and new.stop == len(self._new):
            today = self._context.versions.today.passages
            following = next((after for before, after in pairwise(today) if before is self._today[-1]), None)
            label = words_of(following.tokens) if following and following.kind not in passages.PROSE else ""
            if label and words_of(self._new[new.start :]).endswith(label):
                raise Unmergeable(findings.JOINED_TO_LABEL)

    def _is_in_withheld_passage(self) -> bool:
        return any("confidential" in passage.within and not passage.is_typed for passage in self._today)

    def _describe(self, difference: Difference) -> str:
        old, new = difference
        quote = self._context.quote
        removed = quote((self._old[at] for at in old), reviewed=False)
        added = quote((self._new[at] for at in new), reviewed=True)
        if not (removed + added).strip():
            removed = "".join(token.text for token in self._old[max(0, old.start - 1) : old.stop + 1])
            added = "".join(token.text for token in self._new[max(0, new.start - 1) : new.stop + 1])
        description = describe(removed, added)
        if before := words_of(self._old[max(0, old.start - _TOKENS_OF_CONTEXT) : old.start]):
            return f"{description} after “{before}”"
        return description

    def _place_of(self, old: range) -> Place | None:
        start = self._since.in_today(old).start
        for source in (*self._sources[start : start + 2], *reversed(self._sources[:start])):
            if source.spans:
                return self._context.sources.printed.place_of(source.spans[0])
        return self._context.place_of(self._built[0])

    def _refuse(self, description: str, stop: Unmergeable, old: range) -> None:
        edited = words_of(self._old[max(0, old.start - (not old) * 2) : old.stop])
        located = Unmergeable(stop.reason, stop.place or self._place_of(old))
        self._context.refuse(description, located, next(iter(self._today), None), edited)

    # Formatting

    def _restyled(self, change: Change) -> Iterator[tuple[int, int]]:
        """Yield each of today's tokens whose emphasis the reviewer changed, with its new style."""

        def difference(pair: tuple[int, int]) -> int:
            return (self._old[pair[0]].style ^ self._new[pair[1]].style) & (EMPHASIS | _OTHER_FORMATTING)

        words = [pair for pair in self._pairs if not (self._old[pair[0]].text.isspace() or self._old[pair[0]].is_note)]
        for changed, group in groupby(words, key=difference):
            pairs = list(group)
            if not changed:
                continue
            old = range(pairs[0][0], pairs[-1][0] + 1)
            description = f"changed the formatting of “{words_of(self._old[old.start : old.stop])}”"
            if changed & _OTHER_FORMATTING:
                self._refuse(description, Unmergeable(findings.FORMATTING), old)
            changed &= EMPHASIS
            wanted = self._new[pairs[0][1]].style & changed
            stretch = self._since.in_today(old)
            if not changed or (stretch and all(self._now[at].style & changed == wanted for at in stretch[::2])):
                continue
            try:
                self._check_restyling(old, stretch)
            except Unmergeable as stop:
                self._refuse(description, stop, old)
                continue
            change.edits.append((description, self._place_of(old)))
            yield from ((at, self._now[at].style & ~changed | wanted) for at in stretch)

    def _check_restyling(self, old: range, stretch: range) -> None:
        if self._obstacle:
            raise self._obstacle
        if self._since.conflicts(old):
            raise Unmergeable(findings.CONFLICT)
        for value in self._since.values():
            if value.start < old.start < value.stop or value.start < old.stop < value.stop:
                raise Unmergeable(findings.FIGURE)
        for at in stretch:
            if reason := self._sources[at].fixed:
                raise Unmergeable(reason)

    def _list_changed_number(self) -> None:
        """List a number that was retyped, as against one that came with the words of the passage that had it."""
        built, reviewed = self._built[0], self._reviewed[0]
        if len(self._built) > 1 or not reviewed.label or built.label in ("", reviewed.label):
            return
        owners = [other for other in self._context.versions.built.passages if other.label == reviewed.label]
        if likeness(owners, [reviewed]) < _LEAST_LIKENESS or gist(built) == gist(reviewed) != gist(owners[0]):
            description = f"changed the number {built.label} to {reviewed.label}"
            self._context.findings.add(description, findings.NUMBERING, self._context.place_of(built))

    def _change_kind(self, change: Change) -> None:
        """Make a paragraph a heading or an item of a list, or the other way about, as the reviewer did."""
        built, reviewed = self._built[0], self._reviewed[0]
        if (built.kind, built.level) == (reviewed.kind, reviewed.level) or reviewed.kind not in passages.PROSE:
            return
        if self._kind == kind_of(reviewed) and built.kind != "item":
            return
        description = f"changed the style of “{passages.opening_of(built.text)}”"
        if self._obstacle or self._kind != kind_of(built) or reviewed.kind == built.kind == "item":
            if self._kind != kind_of(reviewed) or reviewed.kind == built.kind:
                self._refuse(description, self._obstacle or Unmergeable(findings.FORMATTING), range(0))
            return
        change.edits.append((description, self._today[0].place))
        located = self._located[0]
        block_edits.check_free(located)
        start = body_span(located).before
        prefix = prefix_for(reviewed, "")
        if built.kind == "item":  # it may have no blank lines round it
            prefix = f"\n{prefix}"
            change.splices.append(Splice(block_edits.end_of(located, self._context.texts), ("\n",), self._depth))
        old_prefix = spans_of(located.prefix)
        change.splices.append(Splice(old_prefix[0] if old_prefix else start, (prefix,), self._depth + 1))
        self._kind = kind_of(reviewed)

    # Spelling

    def _spell(self, change: Change, edits: Sequence[_Edit], restyled: dict[int, int]) -> None:
        context = self._context
        first = self._located[0]
        layout = block_edits.layout_of(first, context.texts)
        row = Row(layout)
        for position, located in enumerate(self._located):
            if position:
                row.extend([Token(BREAK, 0)], [TokenSource()], [])
            row.extend(located.passage.tokens, located.sources, located.markup_after)
        result = [[token._replace(style=restyled.get(at, token.style))] for at, token in enumerate(self._now)] + [[]]
        for at, style in restyled.items():
            row.tokens[at].style = style
        kinds = dict(zip(_breaks_in(self._now), map(kind_of, self._today[1:]), strict=True))
        new_kinds: dict[int, list[str]] = {}
        for edit in edits:
            old, new = edit.difference
            stretch = self._since.in_today(old)
            opened = [self._reviewed[index + 1] for index, at in enumerate(_breaks_in(self._new)) if at in new]
            new_kinds[stretch.start] = [kind_of(passage) for passage in opened]
            row.replace(stretch, edit.words, iter(self._spell_breaks(change, opened, stretch.start)))
            for at in stretch:
                result[at] = []
                kinds.pop(at, None)
            result[stretch.start][:0] = [token for word in edit.words for token in word.printed]
            context.count_notes(change, (self._now[at] for at in stretch), -1)
            context.count_new_notes(change, edit.words)
        spaces = [span for piece in row.tokens if piece.role == "space" for span in piece.spans]
        row.finish({span: context.texts[span.file][span.start : span.end] for span in spaces})
        change.splices += row.splices(body_span(first).before, self._depth + 1)
        self._join(change, [at in kinds for at in _breaks_in(self._now)])
        if layout.definitions:
            end = block_edits.end_of(self._located[-1], context.texts)
            change.splices.append(Splice(end, tuple(layout.definitions), self._depth))

        all_kinds = [self._kind]
        for at in range(len(result)):
            all_kinds += new_kinds.get(at, [])
            all_kinds += [kinds[at]] if at in kinds else []
        change.removes(self._today)
        for kind, tokens in zip(all_kinds, split_at_breaks(token for part in result for token in part), strict=True):
            change.adds(kind, tokens)

    def _spell_breaks(self, change: Change, opened: Sequence[Passage], at: int) -> list[str]:
        """Spell the breaks that split a passage. Its id stays with the first part, and its classes go to each."""
        if not opened:
            return []
        located = self._located[sum(position < at for position in _breaks_in(self._now))]
        block_edits.check_free(located)
        attributes = text_of(located.suffix).rstrip()
        removals = [Splice(span, (), self._depth + 1) for span in spans_of(located.suffix)]
        classes = block_edits.classes_of(located)
        if not attributes or removals[0] in change.splices:
            attributes = classes
        else:
            change.splices += removals
            if classes and opened[-1].kind == "text":
                change.splices.append(Splice(body_span(located).after, (classes,), self._depth))
        breaks = []
        prefix = text_of(located.prefix)
        for passage in opened:
            is_tight = passage.kind == located.passage.kind == "item"
            indent = block_edits.continuation(prefix)
            gap = "\n" if is_tight else f"\n{indent.rstrip()}\n"
            if is_tight:
                prefix = block_edits.next_marker(prefix)
            opening = prefix if is_tight else prefix_for(passage, "" if located.passage.kind == "item" else indent)
            breaks.append(f"{attributes}{gap}{opening}")
            attributes = classes if passage.kind == "text" else ""
        return breaks

    def _join(self, change: Change, stay_apart: Sequence[bool]) -> None:
        """Carry each passage that is joined to the one before to the end of that one, with its id if that has none."""
        head = self._located[0]
        has_attributes = bool(text_of(head.suffix).strip())
        for located, is_apart in zip(self._located[1:], stay_apart, strict=True):
            if is_apart:
                head = located
                has_attributes = bool(text_of(head.suffix).strip())
                continue
            block_edits.check_free(head)
            self._context.joined_to[located.passage] = head.passage
            change.splices += block_edits.removal(located, self._context.texts, self._depth, is_carried=True)
            change.splices.append(Splice(body_span(head).after, (body_span(located),), self._depth))
            if not has_attributes and located is self._located[-1]:
                change.splices.append(Splice(body_span(head).after, (block_edits.id_of(located),), self._depth))


def _breaks_in(tokens: Sequence[Token]) -> list[int]:
    return [position for position, token in enumerate(tokens) if token.text == BREAK]
