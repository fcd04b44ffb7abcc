"""Brings a footnote back to the page that calls it.

Typst nearly always keeps the two together, but not in a box, nor when it moves a line to avoid a widow, or a paragraph
to stay with the next block. So the theme lists the notes that start on another page than their calls. The page is then
ended just before the first such call, and the document is set again. That is slow, so the commonest cause, a paragraph
that follows its equation overleaf, is ruled out beforehand.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from reportgen.publish.pdf.typst.inlines import Run
from reportgen.publish.pdf.typst.maths import Node

_SHORTEST_OPENING = 170  # characters, or two lines; a paragraph that would leave less behind moves whole
_LONGEST_TIED = 700  # characters; a longer paragraph would leave a gap if it could not break
_BETWEEN_SENTENCES = re.compile(r"(?<=[.?!]) (?=[A-Z])")
_BREAK: Node = {"kind": "page-break", "nested": True, "is_for_footnote": True}


def with_calls_tied(nodes: Sequence[Node]) -> list[Node]:
    """Join each equation and the paragraph before it in one block, if that has a footnote, which then moves with it."""
    tied: list[Node] = []
    for node in nodes:
        if node["kind"] == "equation" and tied and _is_short_lead_in_with_note(tied[-1]):
            tied.append({"kind": "tied", "blocks": [tied.pop(), node]})
        else:
            tied.append(node)
    return tied


def _is_short_lead_in_with_note(node: Node) -> bool:
    if node["kind"] != "paragraph" or not node["sticky"]:
        return False
    has_note = any(isinstance(part, dict) and part["kind"] == "footnote" for part in node["body"])
    return has_note and _length(node["body"]) <= _LONGEST_TIED


def with_break_before_call(nodes: Sequence[Node], number: int) -> list[Node]:
    """Return the blocks with a new page before a footnote's call, and before whatever must stay with the call."""
    broken, _is_at_start = _with_break(nodes, number)
    return broken


def _with_break(nodes: Sequence[Node], number: int) -> tuple[list[Node], bool]:
    """Return some neighbours with the break among them, or as they were and True if it belongs before them all."""
    for position, node in enumerate(nodes):
        if not _calls(node, number):
            continue
        if pieces := _broken_within(node, number):
            return [*nodes[:position], *pieces, *nodes[position + 1 :]], False
        start = position
        while start and nodes[start - 1].get("sticky"):
            start -= 1
        if start == 0:
            return list(nodes), True
        return [*nodes[:start], _BREAK, *nodes[start:]], False
    return list(nodes), False


def _broken_within(node: Node, number: int) -> list[Node]:
    """Return what takes a block's place when the break falls inside it, or nothing if it must move whole."""
    if node["kind"] == "paragraph":
        return _split_paragraph(node, number)
    if node["kind"] in ("box", "landscape"):
        blocks, is_at_start = _with_break(node["blocks"], number)
        return [] if is_at_start else [node | {"blocks": blocks, "whole": False}]
    if node["kind"] != "list":
        return []
    items = list(node["items"])
    position = next(index for index, item in enumerate(items) if _calls(item, number))
    items[position], is_at_start = _with_break(items[position], number)
    if not is_at_start:
        return [node | {"items": items}]
    if position == 0:
        return []
    before = node | {"items": items[:position], "markers": node["markers"][:position]}
    return [before, _BREAK, node | {"id": "", "items": items[position:], "markers": node["markers"][position:]}]


def _split_paragraph(node: Node, number: int) -> list[Node]:
    """Part a paragraph before the sentence that bears the call or, if that is very long, before its word."""
    body: Run = node["body"]
    call = next(index for index, part in enumerate(body) if _calls(part, number))
    opening, rest = _part_at_last(_BETWEEN_SENTENCES, body, call)
    if _length(body[:call]) - _length(opening) > _LONGEST_TIED:
        opening, rest = _part_at_last(re.compile(" "), body, call)
    if _length(opening) < _SHORTEST_OPENING:
        return []
    return [node | {"body": opening, "sticky": False}, _BREAK, node | {"id": "", "number": "", "body": rest}]


def _part_at_last(space: re.Pattern[str], body: Run, end: int) -> tuple[Run, Run]:
    """Part a run at the last such space before a position, or else at its start."""
    for position in reversed(range(end)):
        part = body[position]
        if isinstance(part, str) and (spaces := list(space.finditer(part))):
            last = spaces[-1]
            return [*body[:position], part[: last.start()]], [part[last.end() :], *body[position + 1 :]]
    return [], body


def _length(run: Run) -> int:
    return sum(len(part) for part in run if isinstance(part, str))


def _calls(value: object, number: int) -> bool:
    """Whether any part of a description holds the footnote."""
    if isinstance(value, dict):
        if value.get("kind") == "footnote":
            return bool(value["number"] == str(number))
        value = list(value.values())
    return isinstance(value, list | tuple) and any(_calls(inner, number) for inner in value)
