"""The bridge: a result's change between two editions, split among its causes.

Suppose that ``cost_of_equity`` is ``risk_free_rate + beta * premium``, with a risk-free rate of 2% in both editions.
The author raises ``beta`` from 0.8 to 1.0 and ``premium`` from 5% to 6%, and the result goes from 6% to 8%.

1. Find the result's causes: ``beta`` and ``premium``.
2. Work the result out in every mixture of them::

                   premium 5%   premium 6%
       beta 0.8       6.0%         6.8%
       beta 1.0       7.0%         8.0%

3. Give each cause its effect, averaged over the orders in which the changes could be made. ``beta`` adds 1.0 point if
   it goes first and 1.2 if it goes second, so its part is 1.1. That of ``premium`` is 0.9.

Two things can get in the way.

- Each further cause doubles the mixtures. With too many, each cause is tried only first and last. The limit is lower
  for *slow* causes: those for each of whose states a table or an estimate has to be made again.
- A mixture may have no result. In ``1 / (a - b)``, with ``a`` going from 2 to 4 and ``b`` from 1 to 2, the old ``a``
  with the new ``b`` divides by zero. The two are then joined as one cause, ``a + b``, and the split starts again.
  Only causes that need each other are joined, so ``1 / (a - b) + 1 / (c - d)`` has ``a + b`` and ``c + d``.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Literal, NamedTuple

import numpy as np

from reportgen.engine.compare.by_year import FigureId
from reportgen.engine.compare.causes import CauseGroup, Causes, merge_overlapping
from reportgen.engine.compare.mixtures import MixtureEvaluator
from reportgen.engine.nodes import NodeId
from reportgen.engine.toolkit import Toolkit
from reportgen.finance.arrays import Floats
from reportgen.finance.shapley import Flags, end_mixtures, every_mixture, first_and_last_parts, shapley_parts
from reportgen.scenario.model import Entry, EvidenceEntry, ValueEntry

CAUSE_SEPARATOR = " + "
"""What stands between the names of causes that are joined."""

PREFERRED_CASE = "preferred case"
"""The cause that is the choice of another preferred case. No entry can have this name."""
YEARS_COVERED = "years covered"
"""The cause that is the addition or removal of years."""

_MOST_CAUSES = 14
"""Every mixture of this many causes is worked out, which gives the exact Shapley value."""
_MOST_SLOW_CAUSES = 7
"""The same limit, for slow causes."""
_MOST_SLOW_CAUSES_OUTSIDE_HEADLINE = 4
"""A result with more slow causes than this gets a bridge only if it is a headline result."""
_NOISE = 1e-15
"""As a share of the largest outcome, a part that is only the rounding of the arithmetic."""

SplitMethod = Literal["shapley", "first-and-last"]
JoinReason = Literal["unrecorded", "unworkable", "workbook"]
_Outcomes = Callable[[Sequence[FigureId], Sequence[CauseGroup], Flags], Floats]
"""Works results out in mixtures, as ``MixtureEvaluator.outcomes`` does."""


@dataclass(frozen=True)
class Bridge:
    """The change in one result, in one case, split among its causes."""

    parts: Mapping[str, float]
    """By cause, largest first, summing to the change. Causes that cannot be told apart are named ``a + b``."""
    method: SplitMethod = "shapley"
    joined: Mapping[str, JoinReason] = field(default_factory=dict)
    """Why each such group is one: a large table or a workbook is not at hand, or a mixture has no result."""

    def with_part(self, cause: str, part: float) -> Bridge:
        """Return this bridge with one more cause, in its place by size."""
        parts = {**self.parts, cause: part}
        largest_first = sorted(parts, key=lambda name: -abs(parts[name]))
        return replace(self, parts={name: parts[name] for name in largest_first})


class _ResultCauses(NamedTuple):
    """The causes of a result. Results that have the same causes are worked out together, in the same mixtures."""

    groups: tuple[CauseGroup, ...]
    slow_causes: frozenset[str]

    @property
    def slow_group_count(self) -> int:
        return sum(1 for group in self.groups if group & self.slow_causes)


def build_bridges(
    causes: Causes, toolkit: Toolkit, results: Iterable[FigureId], headline: Collection[str]
) -> dict[FigureId, Bridge]:
    """Return a bridge for each result that has causes. A slow one is left out, unless it is a headline result."""
    evaluator = MixtureEvaluator(causes, toolkit)
    slow_causes = _find_slow_causes(causes, toolkit)

    batches: dict[_ResultCauses, list[FigureId]] = {}
    for result in results:
        result_causes = _ResultCauses(causes.groups_behind(result.node_id), slow_causes[result.node_id])
        is_quick = result_causes.slow_group_count <= _MOST_SLOW_CAUSES_OUTSIDE_HEADLINE
        if result_causes.groups and (is_quick or result.node_id.name in headline):
            batches.setdefault(result_causes, []).append(result)

    bridges: dict[FigureId, Bridge] = {}
    for result_causes, batch in batches.items():
        bridges.update(_split_changes(evaluator.outcomes, batch, result_causes, result_causes.groups))
    return {result: _blaming_workbooks(bridge, causes) for result, bridge in bridges.items()}


def _blaming_workbooks(bridge: Bridge, causes: Causes) -> Bridge:
    """Give the true reason for the causes that are joined at an Excel model."""
    at_workbooks: set[str] = set()
    for node_id, change in causes.model_changes.items():
        at_workbooks.update(change.causes if change.is_known else causes.behind(node_id))
    joined = dict(bridge.joined)
    for name in joined:
        if at_workbooks.intersection(name.split(CAUSE_SEPARATOR)):
            joined[name] = "workbook"
    return replace(bridge, joined=joined)


def bridge_between_cases(
    causes: Causes, toolkit: Toolkit, before: NodeId, after: NodeId, years: Sequence[str | None]
) -> dict[str | None, Bridge]:
    """Split the change from a result in one case of the old edition to the same in another case of the new, by year.

    Both editions must have both cases. The choice of case is one more cause: each mixture is worked out in both, and
    takes the one or the other as that cause is old or new.
    """
    evaluator = MixtureEvaluator(causes, toolkit)
    slow_causes = _find_slow_causes(causes, toolkit)
    entry_groups = merge_overlapping([*causes.groups_behind(before), *causes.groups_behind(after)])

    def outcomes(results: Sequence[FigureId], groups: Sequence[CauseGroup], mixtures: Flags) -> Floats:
        without_choice = [group - {PREFERRED_CASE} for group in groups]
        in_both_cases = [FigureId(node_id, year) for node_id in (before, after) for _, year in results]
        in_old_case, in_new_case = np.split(evaluator.outcomes(in_both_cases, without_choice, mixtures), 2)
        column = next(column for column, group in enumerate(groups) if PREFERRED_CASE in group)
        return np.where(mixtures[:, column], in_new_case, in_old_case)

    groups = (*entry_groups, frozenset([PREFERRED_CASE]))
    result_causes = _ResultCauses(groups, slow_causes[before] | slow_causes[after])
    results = [FigureId(after, year) for year in years]
    return {result.year: bridge for result, bridge in _split_changes(outcomes, results, result_causes, groups)}


def _split_changes(
    outcomes_of: _Outcomes,
    results: Sequence[FigureId],
    result_causes: _ResultCauses,
    first_groups: Collection[CauseGroup],
) -> Iterator[tuple[FigureId, Bridge]]:
    """Yield a bridge for each of the results, which have the same causes."""
    groups = result_causes.groups
    method: SplitMethod
    if len(groups) <= _MOST_CAUSES and result_causes.slow_group_count <= _MOST_SLOW_CAUSES:
        method = "shapley"
        mixtures = every_mixture(len(groups))
        share_out = shapley_parts
    else:
        method = "first-and-last"
        mixtures = end_mixtures(len(groups))
        share_out = first_and_last_parts

    outcomes_by_result = outcomes_of(results, groups, mixtures)
    for result, outcomes in zip(results, outcomes_by_result, strict=True):
        failed = np.isnan(outcomes)
        if failed.any():
            # This ends: a single group has just two mixtures, the editions themselves, and both have a result.
            mends = _switches_that_mend(outcomes_of, result, groups, mixtures, failed)
            fewer_groups = _join_groups_to_blame(groups, mends)
            yield from _split_changes(outcomes_of, [result], result_causes._replace(groups=fewer_groups), first_groups)
        else:
            parts = _rank_parts(groups, share_out(mixtures, outcomes), outcomes)
            yield result, _make_bridge(parts, method, first_groups)


def _rank_parts(groups: Sequence[CauseGroup], parts: Floats, outcomes: Floats) -> dict[CauseGroup, float]:
    """Return each group's part, largest first, leaving out any that is too small to be real."""
    noise = _NOISE * np.abs(outcomes).max()
    pairs = zip(groups, parts.tolist(), strict=True)
    ranked = sorted(pairs, key=lambda pair: -abs(pair[1]))
    return {group: part for group, part in ranked if abs(part) > noise}


def _make_bridge(
    parts: Mapping[CauseGroup, float], method: SplitMethod, first_groups: Collection[CauseGroup]
) -> Bridge:
    """Name the parts, and say why any causes are joined. ``first_groups`` are those from before any mixture failed."""
    named_parts = {}
    joined: dict[str, JoinReason] = {}
    for group, part in parts.items():
        name = CAUSE_SEPARATOR.join(sorted(group))
        named_parts[name] = part
        if len(group) > 1:
            joined[name] = "unrecorded" if group in first_groups else "unworkable"
    return Bridge(named_parts, method, joined)


def _switches_that_mend(
    outcomes_of: _Outcomes, result: FigureId, groups: Sequence[CauseGroup], mixtures: Flags, failed: Flags
) -> Flags:
    """Return a row for each mixture that failed, which flags each group whose switch alone would give it a result."""
    works = {mixture.tobytes(): not has_failed for mixture, has_failed in zip(mixtures, failed, strict=True)}
    switches = np.eye(len(groups), dtype=bool)
    switched = (mixtures[failed][:, None, :] ^ switches).reshape(-1, len(groups))
    untried = [mixture for mixture in switched if mixture.tobytes() not in works]
    if untried:  # there were too many causes to try every mixture
        between_ends = np.array([mixtures[0], *untried, mixtures[-1]])
        [outcomes] = outcomes_of([result], groups, between_ends)
        for mixture, outcome in zip(between_ends, outcomes, strict=True):
            works[mixture.tobytes()] = not np.isnan(outcome)
    return np.array([works[mixture.tobytes()] for mixture in switched]).reshape(-1, len(groups))


def _join_groups_to_blame(groups: Sequence[CauseGroup], mends: Flags) -> tuple[CauseGroup, ...]:
    """Return fewer groups, by joining those that need each other: switching any one of them mends the same mixture.

    A later date with the earlier data is mended by the earlier date or by the later data, and by no other series.
    Failing such a set, all that mend any mixture are joined; and failing two of those, every group is.
    """
    to_blame = [flags for flags in np.unique(mends, axis=0) if flags.sum() > 1]
    if not to_blame:
        mends_any = mends.any(axis=0)
        to_blame = [mends_any if mends_any.sum() > 1 else np.ones_like(mends_any)]
    joined_groups = [frozenset[str]().union(*compress(groups, flags)) for flags in to_blame]
    return merge_overlapping([*groups, *joined_groups])


def _find_slow_causes(causes: Causes, toolkit: Toolkit) -> dict[NodeId, frozenset[str]]:
    """For each node, find the causes that are tables, or that reach it through a step which cannot take draws."""
    slow_causes: dict[NodeId, frozenset[str]] = {}
    for edition in (causes.old, causes.new):
        for node_id in edition.contents:  # inputs come first, so theirs are known by now
            entry = edition.scenario.entries[node_id.name]
            slow = set(slow_causes.get(node_id, ()))  # the old edition's count in the new one too
            if not _takes_draws(entry, toolkit):
                slow.update(causes.behind(node_id))
            elif node_id in causes.nodes and not isinstance(entry, ValueEntry):
                slow.add(node_id.name)
            for needed in edition.inputs[node_id]:
                slow.update(slow_causes.get(needed, ()))
            slow_causes[node_id] = frozenset(slow)
    return slow_causes


def _takes_draws(entry: Entry, toolkit: Toolkit) -> bool:
    """Whether an entry can take many values of its inputs at once, as a formula can and a filter cannot."""
    if entry.is_from_model or (
        isinstance(entry, ValueEntry) and entry.keys.override_formula
    ):  # it is recalculated for each
        return False
    if isinstance(entry, ValueEntry):
        return True
    if isinstance(entry, EvidenceEntry):
        known_methods = toolkit.estimators.keys()
        method = entry.keys.method
        return method in known_methods and toolkit.estimators[method].takes_draws
    return not entry.keys.where
