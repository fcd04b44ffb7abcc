"""The headline results as each edition published them, where the two prefer different cases."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from reportgen.data.table import Quantity
from reportgen.engine.compare.bridge import PREFERRED_CASE, Bridge, bridge_between_cases, build_bridges
from reportgen.engine.compare.causes import Causes
from reportgen.engine.compare.edition import Edition, same_value
from reportgen.engine.nodes import NodeId
from reportgen.engine.toolkit import Toolkit


@dataclass(frozen=True)
class HeadlineMove:
    """A result in the old edition's preferred case, and in the new one's."""

    old: Quantity
    new: Quantity
    bridge: Bridge | None
    """``None`` if it rests on something withheld, or if each of the two cases is in only one edition."""


def headline_moves(causes: Causes, toolkit: Toolkit) -> Iterator[tuple[str, HeadlineMove]]:
    """Yield each headline number's name and move. There are none unless each edition prefers a case of its own."""
    old_case = causes.old.scenario.preferred
    new_case = causes.new.scenario.preferred
    if not old_case or not new_case or old_case == new_case:
        return
    for name in causes.new.headline:
        before = NodeId(name, old_case)
        after = NodeId(name, new_case)
        old = _number(causes.old, before)
        new = _number(causes.new, after)
        if old is not None and new is not None:
            yield name, HeadlineMove(old, new, _bridge(causes, toolkit, before, after))


def _bridge(causes: Causes, toolkit: Toolkit, before: NodeId, after: NodeId) -> Bridge | None:
    """Split a move. If only one edition has both cases, the choice of case is measured there, and the rest apart."""
    editions = [edition for edition in (causes.old, causes.new) if _number(edition, before) and _number(edition, after)]
    if not editions or after.name in causes.sealed:
        return None
    if len(editions) == 2 and (causes.groups_behind(before) or causes.groups_behind(after)):
        return bridge_between_cases(causes, toolkit, before, after)

    edition = editions[0]
    in_both = after if edition is causes.old else before
    bridge = build_bridges(causes, toolkit, [in_both], headline=[after.name]).get(in_both, Bridge({}))
    start = _number(edition, before)
    end = _number(edition, after)
    assert start is not None and end is not None
    if same_value(start.item(), end.item()):
        return bridge
    parts = {**bridge.parts, PREFERRED_CASE: float(end.data - start.data)}
    largest_first = sorted(parts, key=lambda cause: -abs(parts[cause]))
    return replace(bridge, parts={cause: parts[cause] for cause in largest_first})


def _number(edition: Edition, node_id: NodeId) -> Quantity | None:
    content = edition.contents.get(node_id)
    if isinstance(content, Quantity) and content.unit.numeric:
        return content
    return None
