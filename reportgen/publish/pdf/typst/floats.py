"""Lets an exhibit that does not fit on its page go to the top of the next, while the text after it fills the gap.

Typst can float an exhibit to the top or the foot of a page, but cannot leave it in place when it fits there. So:

1. The pages are laid out on trial, with every exhibit that may move floated to the foot of a page.
2. One that landed on the page that calls it fits there, and is set in its place. Any other is floated to the top of
   the next. Each takes the same room as before, so the pages break much as they did.
3. If the text has shifted after all, so that a float would stand above its place, that one is set in place too.

Floats are settled before each chapter, and before each exhibit that stays in place, which keeps them in order.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Literal

from reportgen.publish.pdf.typst.maths import Node

FindMarks = Callable[[list[Node]], list[tuple[int, str, int]]]
"""Lays some blocks out, and lists the theme's marks: a float's number, ``call`` or ``exhibit``, and the page."""

_MOST_CORRECTIONS = 3


def with_floats(nodes: Sequence[Node], find_marks: FindMarks) -> list[Node]:
    """Return a document's blocks with those exhibits floated that would otherwise leave a gap."""
    floats = _carried_over(nodes, _movable(nodes), "bottom", find_marks)
    for _ in range(_MOST_CORRECTIONS):
        still_carried = _carried_over(nodes, floats, "top", find_marks)
        if still_carried == floats:
            return _floated(nodes, floats, "top")
        floats = still_carried
    return list(nodes)  # pages that will not settle are better left with gaps


def _movable(nodes: Sequence[Node]) -> set[int]:
    """The positions of the exhibits that may float: numbered, on one page, not led up to, and with text to follow."""
    movable = set()
    has_text_after = False
    for position in reversed(range(len(nodes))):
        node = nodes[position]
        if node["kind"] != "exhibit":
            has_text_after = not _settles_floats(node)
            continue
        is_led_up_to = position == 0 or nodes[position - 1].get("sticky")
        if has_text_after and node["may_float"] and not is_led_up_to:
            movable.add(position)
        else:
            has_text_after = False
    return movable


def _carried_over(
    nodes: Sequence[Node], floats: set[int], side: Literal["top", "bottom"], find_marks: FindMarks
) -> set[int]:
    """Lay the pages out, and return those of the floats that land on a later page than their place in the text."""
    if not floats:
        return set()
    pages: Mapping[tuple[int, str], int]
    pages = {(position, mark): page for position, mark, page in find_marks(_floated(nodes, floats, side))}
    return {position for position in floats if pages[position, "exhibit"] > pages[position, "call"]}


def _floated(nodes: Sequence[Node], floats: set[int], side: Literal["top", "bottom"]) -> list[Node]:
    floated: list[Node] = []
    is_pending = False
    for position, node in enumerate(nodes):
        if position in floats:
            node = node | {"float": {"number": position, "side": side}}
            is_pending = True
        elif is_pending and _settles_floats(node):
            start = len(floated)
            while floated[start - 1].get("sticky"):  # what leads up to it must stay with it
                start -= 1
            if floated[start - 1].get("is_for_footnote"):  # it must end the floats' page, though that has no text
                start -= 1
                floated[start] = floated[start] | {"follows_floats": True}
            floated.insert(start, {"kind": "settle-floats"})
            is_pending = False
        floated.append(node)
    return floated


def _settles_floats(node: Node) -> bool:
    """Whether no float may pass a block: a new chapter or page, or an exhibit, even within a box or a list."""
    if node["kind"] == "heading":
        return bool(node["level"] == 1)
    if node["kind"] in ("exhibit", "page-break", "landscape"):
        return not node.get("is_for_footnote")  # a float heads the page that such a break begins
    inner = [node.get("blocks", []), *node.get("items", []), *(meaning for _, meaning in node.get("definitions", []))]
    return any(_settles_floats(child) for children in inner for child in children)
