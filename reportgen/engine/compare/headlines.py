"""The headline results as each edition published them, where the two prefer different cases."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reportgen.data.table import Quantity
from reportgen.engine.compare.bridge import PREFERRED_CASE, Bridge, bridge_between_cases, build_bridges
from reportgen.engine.compare.by_year import ByYear, FigureId, figure_in, gather_years, years_to_compare
from reportgen.engine.compare.causes import Causes
from reportgen.engine.compare.edition import Edition, same_value
from reportgen.engine.compare.shared_years import SharedYears
from reportgen.engine.nodes import NodeId
from reportgen.engine.toolkit import Toolkit


@dataclass(frozen=True)
class HeadlineMove:
    """A result in the old edition's preferred case, and in the new one's."""

    old: Quantity
    new: Quantity
    bridge: Bridge | None
    """``None`` if it rests on something withheld, or if each of the two cases is in only one edition."""


def headline_moves(
    old: Edition, new: Edition, shared: SharedYears, causes: Causes, toolkit: Toolkit
) -> Iterator[tuple[str, HeadlineMove | ByYear[HeadlineMove]]]:
    """Yield each headline number's name and move. There are none unless each edition prefers a case of its own."""
    old_case = old.scenario.preferred
    new_case = new.scenario.preferred
    if not old_case or not new_case or old_case == new_case:
        return
    for name in new.headline:
        before = NodeId(name, old_case)
        after = NodeId(name, new_case)
        old_value = _number(old, before)
        new_value = _number(new, after)
        if old_value is None or new_value is None:
            continue
        # A bridge may be measured in either case, so it is by year if the result is by year in any of them.
        values = [_number(edition, node_id) for edition in (old, new) for node_id in (before, after)]
        years = years_to_compare(filter(None, values), shared.years)
        bridges = {} if shared.are_disjoint else _bridges(causes, toolkit, before, after, years)
        moves = {}
        for year in years:
            bridge = shared.complete(bridges[year], before, after, year) if bridges else None
            moves[year] = HeadlineMove(figure_in(old_value, year), figure_in(new_value, year), bridge)
        if moves:
            yield name, gather_years(moves)


def _bridges(
    causes: Causes, toolkit: Toolkit, before: NodeId, after: NodeId, years: Sequence[str | None]
) -> dict[str | None, Bridge]:
    """Split a move. If only one edition has both cases, the choice of case is measured there, and the rest apart."""
    editions = [edition for edition in (causes.old, causes.new) if _number(edition, before) and _number(edition, after)]
    if not editions or after.name in causes.sealed:
        return {}
    if len(editions) == 2 and (causes.groups_behind(before) or causes.groups_behind(after)):
        return bridge_between_cases(causes, toolkit, before, after, years)

    edition = editions[0]
    in_both = after if edition is causes.old else before
    results = [FigureId(in_both, year) for year in years]
    within_case = build_bridges(causes, toolkit, results, headline=[after.name])
    start = _number(edition, before)
    end = _number(edition, after)
    assert start is not None and end is not None
    bridges = {}
    for result in results:
        bridge = within_case.get(result, Bridge({}))
        first = float(figure_in(start, result.year).data)
        last = float(figure_in(end, result.year).data)
        if not same_value(first, last):
            bridge = bridge.with_part(PREFERRED_CASE, last - first)
        bridges[result.year] = bridge
    return bridges


def _number(edition: Edition, node_id: NodeId) -> Quantity | None:
    content = edition.contents.get(node_id)
    if isinstance(content, Quantity) and content.unit.numeric:
        return content
    return None
