"""Two editions side by side: what the author changed, which results moved, and why."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, TypeVar

from reportgen.data.table import Quantity, Scalar
from reportgen.engine.compare.bridge import Bridge, bridges
from reportgen.engine.compare.causes import Causes
from reportgen.engine.compare.edition import Edition, Snapshot, changed_data, same_content
from reportgen.engine.compare.entry_changes import Change, entry_changes
from reportgen.engine.compare.table_changes import TableChange, json_scalar, table_change
from reportgen.engine.graph import NodeId, Toolkit
from reportgen.faults import Fault, Faults, listed
from reportgen.notation import Notation

T = TypeVar("T")


@dataclass(frozen=True)
class Movement:
    """A value before and after, at full precision. Rates are fractions."""

    old: Scalar
    new: Scalar


@dataclass(frozen=True, eq=False)
class Comparison:
    """What ``diff`` found. Results are by name and then by case, for the cases that both versions have."""

    old: Edition
    new: Edition
    entries: tuple[Change, ...]
    """What was added, removed or changed in the scenario."""
    data: Mapping[str, TableChange]
    """What changed in the files and inline rows."""
    changed: Mapping[str, Mapping[str, Movement]]
    tables: Mapping[str, Mapping[str, TableChange]]
    """What changed in estimates and in added columns."""
    bridge: Mapping[str, Mapping[str, Bridge]]
    sealed: frozenset[str]
    """Results that rest on something withheld, and so are not split."""
    warnings: tuple[Fault, ...]

    @property
    def cases(self) -> tuple[str, ...]:
        return _shared_cases(self.old, self.new)

    @property
    def added_cases(self) -> list[str]:
        return [case for case in self.new.scenario.cases if case not in self.cases]

    @property
    def removed_cases(self) -> list[str]:
        return [case for case in self.old.scenario.cases if case not in self.cases]

    @cached_property
    def notation(self) -> Notation:
        return _notation(self.new)

    def quantities(self, name: str, case: str) -> tuple[Quantity, Quantity]:
        old, new = (edition.contents[NodeId(name, case)] for edition in (self.old, self.new))
        assert isinstance(old, Quantity) and isinstance(new, Quantity)
        return old, new

    def to_json(self) -> dict[str, Any]:
        """As ``diff --json`` prints it."""
        old, new = self.old.scenario, self.new.scenario
        return {
            "changed": _each(
                self.changed, lambda moved: {"old": json_scalar(moved.old), "new": json_scalar(moved.new)}
            ),
            "bridge": _each(self.bridge, lambda bridge: dict(bridge.parts)),
            "bridge_method": _each(self.bridge, lambda bridge: {"method": bridge.method, "joined": {**bridge.joined}}),
            "added": [change.name for change in self.entries if change.status == "added"],
            "removed": [change.name for change in self.entries if change.status == "removed"],
            "entries": [asdict(change) for change in self.entries],
            "data": {name: change.to_json() for name, change in self.data.items()},
            "tables": _each(self.tables, TableChange.to_json),
            "cases": {"added": self.added_cases, "removed": self.removed_cases},
            "preferred": {"old": old.preferred, "new": new.preferred},
            "withheld": sorted(self.old.withheld | self.new.withheld),
        }


def compare(old: Edition, new: Edition, toolkit: Toolkit) -> Comparison:
    """``toolkit`` gives the functions and estimators with which mixtures of the two are worked out."""
    old, notation = old.recovered_from(new), _notation(new)
    entries = tuple(entry_changes(old, new, _shared_cases(old, new)))
    causes = Causes(old, new, entries)
    data = {name: table_change(*pair, notation) for name, pair in changed_data(old, new).items()}
    pairs = {key: (old.contents[key], content) for key, content in new.contents.items() if key in old.contents}
    changed: dict[str, dict[str, Movement]] = {}
    tables: dict[str, dict[str, TableChange]] = {}
    for (name, case), (before, after) in (item for item in pairs.items() if not same_content(*item[1])):
        if isinstance(before, Quantity) and isinstance(after, Quantity):
            changed.setdefault(name, {})[case] = Movement(before.item(), after.item())
        elif isinstance(before, Snapshot) and isinstance(after, Snapshot) and not _is_as_read(new, name, after):
            tables.setdefault(name, {})[case] = table_change(before, after, notation)
    numeric = [key for key, pair in pairs.items() if all(isinstance(q, Quantity) and q.unit.numeric for q in pair)]
    bridge = dict(_bridges(causes, toolkit, numeric, changed))
    return Comparison(old, new, entries, data, changed, tables, bridge, frozenset(causes.sealed), _warnings(causes))


def _bridges(
    causes: Causes, toolkit: Toolkit, numeric: list[NodeId], changed: Mapping[str, object]
) -> Iterator[tuple[str, dict[str, Bridge]]]:
    """A headline result that did not move may still have causes that cancel. A typed number needs no bridge."""
    old, new = causes.old, causes.new
    worked = {key.name for key in numeric if old.inputs[key] or new.inputs[key] or not _is_assumption(new, key.name)}
    wanted = [key for key in numeric if key.name in new.headline or (key.name in changed and key.name in worked)]
    found = bridges(causes, toolkit, wanted, new.headline)
    by_name: dict[str, dict[str, Bridge]] = {}
    for key in (key for key in wanted if key in found or not causes.groups(key)):
        by_name.setdefault(key.name, {})[key.case] = found.get(key, Bridge({}))
    return ((name, cases) for name, cases in by_name.items() if any(bridge.parts for bridge in cases.values()))


def _warnings(causes: Causes) -> tuple[Fault, ...]:
    old, new, faults = causes.old, causes.new, Faults()
    if not _shared_cases(old, new):
        cause = f"no result is compared, as the cases were {listed(old.scenario.cases)}"
        faults.warn(f"{cause} and are now {listed(new.scenario.cases)}", "Give a case the same name in both.")
    if causes.unexplained:
        cause = f"the scenario does not explain the change in {listed(causes.unexplained)}"
        faults.warn(cause, "Check whether a plugin, a library or the list of cases has changed.")
    if old.release != new.release:
        cause = f"the two versions were worked out by reportgen {old.release} and {new.release}"
        faults.warn(cause, "The bridge counts any difference that this made among the other causes.")
    return faults.warnings


def _is_assumption(edition: Edition, name: str) -> bool:
    return name in edition.scenario.keys.assumptions


def _is_as_read(edition: Edition, name: str, snapshot: Snapshot) -> bool:
    return name in edition.read and edition.read[name].matches(snapshot)


def _shared_cases(old: Edition, new: Edition) -> tuple[str, ...]:
    return tuple(case for case in new.scenario.cases if case in old.scenario.cases)


def _notation(edition: Edition) -> Notation:
    return Notation(edition.scenario.document.locale, edition.scenario.document.words)


def _each(found: Mapping[str, Mapping[str, T]], written: Callable[[T], object]) -> dict[str, dict[str, object]]:
    return {name: {case: written(member) for case, member in cases.items()} for name, cases in found.items()}
