"""Letters or numbers a list afresh once items have been added to it, removed from it or moved."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import count

from reportgen.document.markdown.list_rules import read_marker

_ITEM = re.compile(r"(?P<indent>[ \t>]*)(?P<marker>\(?(?:\d{1,3}|[ivxl]+|[IVXL]+|[A-Za-z])[.)])(?=[ \t])")


@dataclass
class _Item:
    line: int
    indent: str
    marker: str
    end: int
    """The line after its last."""


def relettered(old: str, new: str) -> str:
    """Return a template's new text with each list counting on from where it started, if it counted before.

    So (a), (b), (c) without its first item is (a), (b). A list typed as 1., 1., 1. is left alone.
    """
    old_lines = old.split("\n")
    lines = new.split("\n")
    old_lists = list(_lists(old_lines))
    markers = [_markers_of(items, old_lines) for items in old_lists]
    owners = {item.line: (at, item.indent) for at, items in enumerate(old_lists) if markers[at] for item in items}
    if not owners:
        return new
    sources = _sources(old_lines, lines)
    for items in list(_lists(lines)):
        origins = (owners[line] for item in items for line in sources.get(item.line, ()) if line in owners)
        owner = next((at for at, indent in origins if indent == items[0].indent), None)
        if owner is not None:
            for item, marker in zip(items, markers[owner] or (), strict=False):
                _mark(lines, item, marker)
    return "\n".join(lines)


def _lists(lines: Sequence[str]) -> Iterator[list[_Item]]:
    """Yield the items of each list, with those of an inner list before the outer one's."""
    opened: list[list[_Item]] = []
    for number, line in enumerate(lines):
        if not line.strip(" \t>"):
            continue
        depth = len(line) - len(line.lstrip(" \t>"))
        found = _ITEM.match(line)
        item = found if found and read_marker(line[depth:]) else None
        runs_on = not item and lines[number - 1].strip(" \t>") and not line.lstrip().startswith((":::", "- "))
        while opened and not runs_on and depth <= len(opened[-1][0].indent):
            first = opened[-1][0]
            if item and item["indent"] == first.indent and _sort_of(item["marker"]) == _sort_of(first.marker):
                break
            yield opened.pop()
        if item:
            if not opened or opened[-1][0].indent != item["indent"]:
                opened.append([])
            opened[-1].append(_Item(number, item["indent"], item["marker"], number))
        for items in opened:
            items[-1].end = number + 1
    yield from reversed(opened)


def _sort_of(marker: str) -> tuple[str, bool, bool]:
    return re.sub(r"\w+", "", marker), marker.isupper(), marker.islower()


def _markers_of(items: Sequence[_Item], lines: Sequence[str]) -> Iterator[str] | None:
    """Return the markers that a list has and would go on to, or ``None`` if its items do not count up."""
    first = read_marker(lines[items[0].line][len(items[0].indent) :])
    if first is None or first.number is None:
        return None
    if any(item.marker != first.style.marker(number) for number, item in enumerate(items, first.number)):
        return None
    return map(first.style.marker, count(first.number))


def _sources(old: Sequence[str], new: Sequence[str]) -> dict[int, range]:
    """Return the old lines that each new one is, or stands in the place of."""
    old_words, new_words = ([_ITEM.sub(r"\g<indent>", line, count=1) for line in side] for side in (old, new))
    sources = {}
    for kind, start, end, new_start, new_end in SequenceMatcher(None, old_words, new_words).get_opcodes():
        for step, line in enumerate(range(new_start, new_end)):
            sources[line] = range(start + step, start + step + 1) if kind == "equal" else range(start, end)
    return sources


def _mark(lines: list[str], item: _Item, marker: str) -> None:
    """Give an item a marker. If that is of another width, what is set in under it moves too."""
    depth = len(item.indent)
    lines[item.line] = item.indent + marker + lines[item.line][depth + len(item.marker) :]
    old_margin = item.indent + " " * len(item.marker)
    for number in range(item.line + 1, item.end):
        if lines[number].startswith(old_margin):
            lines[number] = item.indent + " " * len(marker) + lines[number].removeprefix(old_margin)
