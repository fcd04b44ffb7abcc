"""The bridge: a result's change, split among its causes."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from reportgen.engine.compare.causes import Causes, Group, joined
from reportgen.engine.compare.mixtures import Mixing
from reportgen.engine.graph import NodeId, Toolkit
from reportgen.finance.shapley import Flags, end_mixtures, every_mixture, first_and_last, shapley
from reportgen.scenario.model import Entry, EvidenceEntry, ValueEntry

MOST_CAUSES = 14
"""Every mixture of this many causes is worked out, which gives the exact Shapley value."""
MOST_SLOW_CAUSES = 7
"""The same, of causes for each mixture of which a table or an estimate has to be made again."""
_SLOW_CAUSES_OF_A_LESSER_RESULT = 4
TOGETHER = " + "


@dataclass(frozen=True)
class Bridge:
    parts: Mapping[str, float]
    """By cause, largest first, summing to the change. Causes that cannot be told apart are named ``a + b``."""
    method: Literal["shapley", "first-and-last"] = "shapley"
    joined: Mapping[str, Literal["unrecorded", "unworkable"]] = field(default_factory=dict)
    """Why each such group is one: a large table is not at hand, or a mixture of its members has no result."""


def bridges(
    causes: Causes, toolkit: Toolkit, results: Iterable[NodeId], headline: Collection[str]
) -> dict[NodeId, Bridge]:
    """Results other than the headline ones are left out where they would take long."""
    mixing, slow = Mixing(causes, toolkit), _slow_causes(causes, toolkit)
    alike: dict[tuple[tuple[Group, ...], Group], list[NodeId]] = {}
    for key in results:
        groups = causes.groups(key)
        if groups and (key.name in headline or _count(groups, slow[key]) <= _SLOW_CAUSES_OF_A_LESSER_RESULT):
            alike.setdefault((groups, slow[key]), []).append(key)
    return {key: bridge for sharing, keys in alike.items() for key, bridge in _split(mixing, keys, *sharing)}


def _split(
    mixing: Mixing, results: Sequence[NodeId], groups: Sequence[Group], slow: Group
) -> Iterator[tuple[NodeId, Bridge]]:
    exact = len(groups) <= MOST_CAUSES and _count(groups, slow) <= MOST_SLOW_CAUSES
    mixtures = every_mixture(len(groups)) if exact else end_mixtures(len(groups))
    for key, worth in zip(results, mixing.worth(results, groups, mixtures), strict=True):
        if np.isnan(worth).any():
            yield from _split(mixing, [key], _workable(groups, mixtures, np.isnan(worth)), slow)
            continue
        parts = (shapley if exact else first_and_last)(mixtures, worth)
        noise = 1e-15 * np.abs(worth).max()
        ranked = sorted(zip(groups, parts.tolist(), strict=True), key=lambda pair: -abs(pair[1]))
        kept = {group: part for group, part in ranked if abs(part) > noise}
        tied = mixing.causes.groups(key)
        yield (
            key,
            Bridge(
                {_name(group): part for group, part in kept.items()},
                "shapley" if exact else "first-and-last",
                {_name(group): "unrecorded" if group in tied else "unworkable" for group in kept if len(group) > 1},
            ),
        )


def _workable(groups: Sequence[Group], mixtures: Flags, failed: Flags) -> tuple[Group, ...]:
    """Fewer groups: those that make the difference between a mixture with a result and one without become one."""
    working = {row.tobytes() for row in mixtures[~failed]}
    flips = np.eye(len(groups), dtype=bool)
    to_blame = [
        group
        for group, flip in zip(groups, flips, strict=True)
        if any(row.tobytes() in working for row in mixtures[failed] ^ flip)
    ]
    return joined([*groups, frozenset().union(*(to_blame if len(to_blame) > 1 else groups))])


def _slow_causes(causes: Causes, toolkit: Toolkit) -> dict[NodeId, Group]:
    """For each result, the causes that are tables, or that reach it through a step which cannot take draws."""
    slow: dict[NodeId, Group] = {}
    for edition in (causes.old, causes.new):
        for key in edition.contents:
            entry = edition.scenario.entries[key.name]
            own = [key.name] if key in causes.own and not isinstance(entry, ValueEntry) else []
            inherited = (slow.get(other, frozenset()) for other in (key, *edition.inputs[key]))
            slow[key] = frozenset(own if _takes_draws(entry, toolkit) else causes.behind(key)).union(*inherited)
    return slow


def _takes_draws(entry: Entry, toolkit: Toolkit) -> bool:
    if isinstance(entry, EvidenceEntry):
        method, known = entry.keys.method, toolkit.estimators.keys()
        return method in known and toolkit.estimators[method].takes_draws
    return isinstance(entry, ValueEntry) or not entry.keys.where


def _count(groups: Iterable[Group], slow: Group) -> int:
    return sum(bool(group & slow) for group in groups)


def _name(group: Group) -> str:
    return TOGETHER.join(sorted(group))
