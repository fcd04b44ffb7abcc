"""Changes to the text of templates, and how they are put together."""

from __future__ import annotations

import bisect
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple, TypeAlias


class Span(NamedTuple):
    """A stretch of a template's text."""

    file: Path
    start: int
    end: int

    @property
    def before(self) -> Span:
        return Span(self.file, self.start, self.start)

    @property
    def after(self) -> Span:
        return Span(self.file, self.end, self.end)


Part: TypeAlias = str | Span
"""New text, or old text that is carried from somewhere else."""


class Splice(NamedTuple):
    """Puts some parts in the place of a span.

    ``depth`` is 0 for whole paragraphs, 1 for their words, 2 for a footnote's paragraphs and 3 for their words. Text
    that is removed or carried takes the deeper splices within it along, so a paragraph can be both moved and reworded.
    """

    span: Span
    parts: tuple[Part, ...]
    depth: int


def apply_splices(texts: Mapping[Path, str], splices: Iterable[Splice]) -> dict[Path, str]:
    """Return the new text of each file that is spliced. Insertions at one point go in the order given."""
    by_file: dict[Path, list[Splice]] = defaultdict(list)
    for splice in splices:
        by_file[splice.span.file].append(splice)
    for listed in by_file.values():
        listed.sort(key=lambda splice: (splice.span.start, splice.span.end > splice.span.start, splice.depth))

    def text_of(span: Span, depth: int) -> str:
        listed = by_file.get(span.file, [])
        first = bisect.bisect_left(listed, span.start, key=lambda splice: splice.span.start)
        last = bisect.bisect_right(listed, span.end, key=lambda splice: splice.span.start)
        within = [splice for splice in listed[first:last] if splice.depth > depth and splice.span.end <= span.end]
        pieces = []
        position = span.start
        for splice in _outermost(within):
            pieces.append(texts[span.file][position : splice.span.start])
            for part in splice.parts:
                pieces.append(part if isinstance(part, str) else text_of(part, splice.depth))
            position = max(position, splice.span.end)
        pieces.append(texts[span.file][position : span.end])
        return "".join(pieces)

    return {file: text_of(Span(file, 0, len(texts[file])), -1) for file in list(by_file)}


def _outermost(splices: list[Splice]) -> list[Splice]:
    """Leave out each splice that lies in text which a shallower one removes, and put the rest in order."""
    removals = [splice for splice in splices if splice.span.end > splice.span.start]
    ends = {splice.depth: 0 for splice in removals}
    """For each depth, how far the removals that have started so far reach."""
    kept = []
    started = 0
    for splice in splices:
        while started < len(removals) and removals[started].span.start <= splice.span.start:
            removal = removals[started]
            ends[removal.depth] = max(ends[removal.depth], removal.span.end)
            started += 1
        if not any(depth < splice.depth and splice.span.start < end for depth, end in ends.items()):
            kept.append(splice)
    # Words added at the end of a paragraph come before a paragraph that is added after it.
    kept.sort(key=lambda splice: (splice.span.start, splice.span.end > splice.span.start, -splice.depth))
    return kept
