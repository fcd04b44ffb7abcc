"""Names the causes of a bridge for a reader.

Causes that are joined go by the value through which they all act, if nothing else moves it. A file of yields and the
date to which they are averaged can only change together, and the reader knows the pair as the risk-free rate::

    gilts (more rows) ──► yields (a later date) ──► risk_free_rate ──► cost_of_equity ──► wacc
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping

from reportgen.engine.compare.bridge import CAUSE_SEPARATOR, PREFERRED_CASE, YEARS_COVERED
from reportgen.engine.compare.by_year import each_year
from reportgen.engine.compare.comparison import Comparison
from reportgen.exhibits.changes import DisplayNames
from reportgen.exhibits.values import in_sentence
from reportgen.faults import listed
from reportgen.notation import Notation
from reportgen.scenario.model import ValueEntry

UNSPLIT = "whole change"
"""What stands as the one cause of a change that cannot be split. No entry can have this name."""

_MOST_JOINED_CAUSES_NAMED = 4
_CAUSE_LABELS = {PREFERRED_CASE: "Preferred case", YEARS_COVERED: "Years covered", UNSPLIT: "Change"}


def cause_label(comparison: Comparison, result: str, cause: str, display_names: DisplayNames) -> str:
    """Name a cause of a result. With no value to go by, ``gearing + tax_rate`` is ``Gearing and tax rate``."""
    value = meeting_point(comparison, result, cause)
    if not display_names.labels:
        return f"{value} ({cause})" if value else cause
    if value:
        return display_names.entry(value)
    notation = comparison.notation
    first, *others = joined_entries(cause, display_names, notation)
    return listed([first, *map(in_sentence, others)], notation.say("and"))


def joined_entries(cause: str, display_names: DisplayNames, notation: Notation) -> list[str]:
    """Return the label of each member of a cause or, of many, the first few and a count of the rest."""
    labels = []
    for name in cause.split(CAUSE_SEPARATOR):
        labels.append(notation.say(_CAUSE_LABELS[name]) if name in _CAUSE_LABELS else display_names.entry(name))
    if len(labels) > _MOST_JOINED_CAUSES_NAMED:
        kept = _MOST_JOINED_CAUSES_NAMED - 1
        labels[kept:] = [notation.say("{1} more", len(labels) - kept)]
    return labels


def meeting_point(comparison: Comparison, result: str, cause: str) -> str | None:
    """Return the first value through which joined causes have all their effect on a result, and no other cause has."""
    members = set(cause.split(CAUSE_SEPARATOR))
    entries = comparison.new.scenario.entries
    if len(members) == 1 or not members <= entries.keys():
        return None
    inputs: dict[str, set[str]] = defaultdict(set)
    for edition in (comparison.new, comparison.old):
        for node_id, needed in edition.inputs.items():
            inputs[node_id.name].update(name for name, _ in needed)

    for name in dict.fromkeys(node_id.name for node_id in comparison.new.contents):  # inputs come first
        if name == result or not isinstance(entries[name], ValueEntry) or _causes_of(comparison, name) != {cause}:
            continue
        if members.isdisjoint(_behind(result, inputs, avoiding=name)):
            return name
    return None


def _causes_of(comparison: Comparison, name: str) -> set[str]:
    """Return the causes that have moved a value, in any case or year."""
    by_case = comparison.bridge.get(name, {})
    return {cause for bridges in by_case.values() for bridge in each_year(bridges).values() for cause in bridge.parts}


def _behind(result: str, inputs: Mapping[str, Collection[str]], *, avoiding: str) -> set[str]:
    """Return a result's name and those of all that it is worked from, by any way that avoids one entry."""
    found = set()
    pending = [result]
    while pending:
        name = pending.pop()
        if name != avoiding and name not in found:
            found.add(name)
            pending.extend(inputs[name])
    return found
