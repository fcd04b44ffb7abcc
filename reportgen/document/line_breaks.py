"""Makes a line break of each character that stands for one, such as the vertical tab in text pasted from Word."""

from __future__ import annotations

import re
from collections.abc import Sequence

from reportgen.document import tree
from reportgen.document.tree import Block, Inline, LineBreak, Text

_BREAK = re.compile("[\x0b\x0c\x85\u2028\u2029]")


def break_lines(blocks: Sequence[Block]) -> None:
    for run in tree.runs_in(blocks):
        _break_run(run)


def _break_run(run: list[Inline]) -> None:
    broken: list[Inline] = []
    for inline in run:
        for inner in tree.inner_runs(inline):
            _break_run(inner)
        if isinstance(inline, Text) and _BREAK.search(inline.text):
            first, *others = _BREAK.split(inline.text)
            broken.append(Text(first, inline.typed_at))
            for line in others:
                broken += [LineBreak(), Text(line, inline.typed_at)]
        else:
            broken.append(inline)
    run[:] = broken
