"""Finds where in the templates a new or moved passage belongs, and what its line starts with."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reportgen.document import tree
from reportgen.word_files.merging import block_edits
from reportgen.word_files.merging.block_edits import continuation, next_marker, text_of
from reportgen.word_files.merging.context import MergeContext
from reportgen.word_files.merging.findings import GENERATED_TEXT, NEW_OBJECT, NO_PLACE, Unmergeable
from reportgen.word_files.merging.inline_edits import Layout
from reportgen.word_files.merging.passages import CELL, PROSE, Passage
from reportgen.word_files.merging.source_map import Located, spans_of
from reportgen.word_files.merging.splices import Part, Span, Splice
from reportgen.word_files.merging.template_text import TemplatePassage

_NEEDS_NO_BLANK_LINE = re.compile(r"\n(?:[ \t>]*(?:\n|\Z)|[ \t]*(?::::|\{%-?\s*end(?:block|macro)))")
_RULE_UNDER_HEADER = re.compile(r"\n[ \t>]*[-:| ]*-[-:| ]*(?=\n)")
_END_OF_CONDITION = re.compile(r"\n[ \t]*\{% *endif *%\}(?=\n)")
_CAPTION = re.compile(r"\s*(?:Table)?: ")


@dataclass
class Opening:
    """A point at which a passage can go in, with what must stand before and after its words."""

    point: Span
    before: str
    after: str
    layout: Layout

    def splice(self, parts: Sequence[Part], depth: int) -> Splice:
        return Splice(self.point, (self.before, *parts, *self.layout.definitions, self.after), depth)


def prefix_for(passage: Passage, indent: str) -> str:
    """Return what a passage's line starts with, where it has no neighbour of its kind to follow."""
    if passage.kind == "heading":
        return "#" * passage.level + " "
    if "quote" in passage.within and not indent and passage.kind == "text":
        return "> "
    if passage.kind == "item":
        return indent + ("1. " if passage.list_name.startswith("1") else "- ")
    return indent


class Placer:
    """Places the new passages of one list, such as the main text or a footnote, from first to last."""

    def __init__(
        self,
        context: MergeContext,
        reviewed: Sequence[Passage],
        today: Sequence[TemplatePassage],
        settled: Mapping[int, range],
    ) -> None:
        """``settled`` gives today's passages for each reviewed one that is in its place already."""
        self._context = context
        self._reviewed = reviewed
        self._today = today
        self._settled = settled
        self._prefixes: dict[int, str] = {}
        """Those of the passages placed so far."""

    def opening_for(self, position: int) -> Opening:
        """Return the opening for a reviewed passage, or raise ``Unmergeable``."""
        passage = self._reviewed[position]
        before = next((at for at in range(position - 1, -1, -1) if at in self._settled), None)
        after = next((at for at in range(position + 1, len(self._reviewed)) if at in self._settled), None)
        first = 0 if before is None else before + 1
        if any(other.kind == "title" and other.within == passage.within for other in self._reviewed[first:position]):
            raise Unmergeable(NEW_OBJECT)
        if passage.kind not in (*PROSE, "row"):
            raise Unmergeable(NEW_OBJECT)
        obstacle = Unmergeable(NEW_OBJECT if passage.kind == "row" or "box" in passage.within else NO_PLACE)
        attempts = [(self._after, before, -1), (self._before, after, 0), (self._after_block, before, -1)]
        if after is not None and self._reviewed[after].kind == "heading":  # which may open the next chapter's file
            attempts.append(attempts.pop(1))
        for attempt, neighbour, end in attempts:
            if neighbour is None:
                continue
            try:
                if opening := attempt(position, neighbour, self._today[self._settled[neighbour][end]]):
                    return opening
            except Unmergeable as stop:
                obstacle = stop
        raise obstacle

    def _is_fit_neighbour(self, position: int, neighbour: int, today: TemplatePassage) -> bool:
        passage = self._reviewed[position]
        if passage.kind == "row":
            between = self._reviewed[min(position, neighbour) : max(position, neighbour) + 1]
            return all(row.kind == "row" and row.text.count(CELL) == today.text.count(CELL) for row in between)
        return today.kind in PROSE and _container(today) == _container(passage)

    def _locate(self, today: TemplatePassage) -> Located:
        located = self._context.sources.locate(today)
        block_edits.check_free(located)
        return located

    def _after(self, position: int, neighbour: int, today: TemplatePassage) -> Opening | None:
        if not self._is_fit_neighbour(position, neighbour, today):
            return None
        located = self._locate(self._context.joined_to.get(today, today))
        point = block_edits.end_of(located, self._context.texts)
        text = self._context.texts[point.file]
        passage = self._reviewed[position]
        if passage.kind == "row":
            if rule := _RULE_UNDER_HEADER.match(text, point.start):
                point = Span(point.file, rule.end(), rule.end())
            return self._opening(position, point, "\n", text_of(located.prefix).rstrip("|") + "| ", " |")
        point = _past_conditions(point, text)
        prefix = self._prefix(position, located)
        is_tight = passage.kind == self._reviewed[position - 1].kind == "item"
        gap = "\n" if is_tight else f"\n{continuation(prefix).rstrip() if 'quote' in today.within else ''}\n"
        is_last = not self._is_placed_with(position + 1)
        goes_on_with_list = passage.kind == today.kind == "item"
        needs_gap = is_last and not goes_on_with_list and not _NEEDS_NO_BLANK_LINE.match(text, point.start)
        return self._opening(position, point, gap, prefix, "\n" if needs_gap else "")

    def _is_placed_with(self, position: int) -> bool:
        return position < len(self._reviewed) and position not in self._settled

    def _before(self, position: int, neighbour: int, today: TemplatePassage) -> Opening | None:
        passage = self._reviewed[position]
        if passage.kind == "row" or not self._is_fit_neighbour(position, neighbour, today):
            return None
        located = self._locate(today)
        if "[^" in text_of(located.prefix):
            return None
        point = spans_of([*located.prefix, *located.body])[0].before
        prefix = self._prefix(position, located)
        is_tight = passage.kind == self._reviewed[position + 1].kind == "item"
        text = self._context.texts[point.file]
        is_parted = position - 1 in self._prefixes or point.start == 0 or text[: point.start].endswith("\n\n")
        return self._opening(position, point, "" if is_parted else "\n", prefix, "\n" if is_tight else "\n\n")

    def _after_block(self, position: int, neighbour: int, today: TemplatePassage) -> Opening | None:
        """Open the main text after a box, an exhibit, an equation or a paragraph that is wholly generated."""
        passage = self._reviewed[position]
        block = today.outermost
        following = self._settled[neighbour][-1] + 1
        next_block = self._today[following].outermost if following < len(self._today) else None
        if block is None or passage.kind == "row" or _container(passage):
            return None
        if next_block and next_block.place == block.place:
            return None
        printed = self._context.sources.printed
        lines = printed.lines_from(block.place)
        if not lines:
            return None
        last = [letter for letter in printed.letters(_last_line(printed.lines, lines[0], block)) if letter.text.strip()]
        if last and last[-1].fixed and last[-1].fixed is not GENERATED_TEXT:
            raise Unmergeable(last[-1].fixed, block.place)
        if not last or last[-1].span is None:
            return None
        point = _past_conditions(last[-1].span.after, self._context.texts[last[-1].span.file])
        needs_gap = not _NEEDS_NO_BLANK_LINE.match(self._context.texts[point.file], point.start)
        return self._opening(position, point, "\n\n", prefix_for(passage, ""), "\n" if needs_gap else "")

    def _prefix(self, position: int, neighbour: Located) -> str:
        """Return a passage's prefix. An item follows the last one of its list, and a note's paragraph is indented."""
        passage = self._reviewed[position]
        if passage.kind != "item":
            is_continued = neighbour.passage.kind == "text" and passage.within == neighbour.passage.within
            return prefix_for(passage, continuation(text_of(neighbour.prefix)) if is_continued else "")
        for earlier in range(position - 1, -1, -1):
            other = self._reviewed[earlier]
            if other.kind != "item":
                break
            if other.list_name == passage.list_name and other.level <= passage.level:
                prefix = self._prefix_of(earlier)
                return (
                    next_marker(prefix) if other.level == passage.level else prefix_for(passage, continuation(prefix))
                )
        if neighbour.passage.kind == "item":
            return text_of(neighbour.prefix)
        following = position + 1
        if following in self._settled and self._reviewed[following].list_name == passage.list_name:
            return self._prefix_of(following)
        return prefix_for(passage, "")

    def _prefix_of(self, position: int) -> str:
        if position in self._settled:
            return text_of(self._locate(self._today[self._settled[position][-1]]).prefix)
        return self._prefixes.get(position) or prefix_for(self._reviewed[position], "")

    def _opening(self, position: int, point: Span, gap: str, prefix: str, after: str) -> Opening:
        self._prefixes[position] = prefix
        passage = self._reviewed[position]
        may_wrap = passage.kind in ("text", "item")
        width = block_edits.wrapping_width(self._context.texts[point.file]) if may_wrap else None
        label = f"review-{point.start}-{position}"
        layout = Layout("brackets" if passage.kind == "row" else "lines", continuation(prefix), width, label=label)
        return Opening(point, gap + prefix, after, layout)


def _past_conditions(point: Span, text: str) -> Span:
    """Step out of any ``{% if %}`` that ends here, lest a reviewer's paragraph vanish when its condition fails."""
    while closing := _END_OF_CONDITION.match(text, point.start):
        point = Span(point.file, closing.end(), closing.end())
    return point


def _container(passage: Passage) -> str:
    """Name what a passage is fenced in. A quotation needs no fence, since each of its lines can be marked."""
    return passage.within.replace("quote", "").strip()


def _last_line(lines: Sequence[str], first: int, block: tree.Block) -> int:
    """Return the last printed line of a block of the main text."""
    if lines[first].lstrip().startswith(":::"):
        depth = 0
        for number in range(first, len(lines)):
            if lines[number].lstrip().startswith(":::"):
                depth += 1 if lines[number].strip(": \t") else -1
                if not depth:
                    return number
    last = first
    is_typed = not lines[first].lstrip().startswith("\ue000")
    while is_typed and last + 1 < len(lines) and lines[last + 1].strip():
        last += 1
    if isinstance(block, tree.TableBlock) and last + 2 < len(lines) and _CAPTION.match(lines[last + 2]):
        return _last_line(lines, last + 2, tree.PageBreak())
    return last
