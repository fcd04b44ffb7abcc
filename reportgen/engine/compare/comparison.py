"""Two editions side by side: what the author changed, which results moved, and why."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from reportgen.data.table import Quantity, Scalar
from reportgen.data.years import find_year
from reportgen.engine.compare.bridge import Bridge, build_bridges
from reportgen.engine.compare.by_year import (
    ByYear,
    FigureId,
    figure_in,
    gather_years,
    years_json,
    years_to_compare,
)
from reportgen.engine.compare.causes import Causes
from reportgen.engine.compare.edition import Edition, Snapshot, changed_data, same_content, same_value
from reportgen.engine.compare.entry_changes import EntryChange, entry_changes
from reportgen.engine.compare.headlines import HeadlineMove, headline_moves
from reportgen.engine.compare.range_changes import range_changes
from reportgen.engine.compare.shared_years import SharedYears, shared_years
from reportgen.engine.compare.table_changes import TableChange, json_scalar, table_change
from reportgen.engine.compare.withheld import on_common_ground
from reportgen.engine.compare.workbooks import ModelChange
from reportgen.engine.disclosure.parts import table_of_part
from reportgen.engine.nodes import NodeId
from reportgen.engine.toolkit import Toolkit
from reportgen.faults import Fault, Faults, listed
from reportgen.notation import Notation

T = TypeVar("T")


@dataclass(frozen=True)
class Movement:
    """A value before and after, at full precision. Rates are fractions."""

    old: Scalar
    new: Scalar


@dataclass(frozen=True)
class AnnexChanges:
    """What changed among the annexes of two versions. Each goes by the word that names its folder."""

    changed: Mapping[str, Comparison] = field(default_factory=dict)
    added: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    not_compared: tuple[str, ...] = ()
    """Those that both versions call for, but that one of them did not build or cannot work out."""
    may_be_withheld: bool = False
    """Whether a version leaves out the annexes of confidential rows. What it lacks is then not named."""

    def to_json(self) -> dict[str, Any]:
        return {
            "changed": {word: comparison.to_json() for word, comparison in self.changed.items()},
            "added": list(self.added),
            "removed": list(self.removed),
            "not_compared": list(self.not_compared),
            "may_be_withheld": self.may_be_withheld,
        }


@dataclass(frozen=True, eq=False)
class Comparison:
    """What ``diff`` found. Results are by name and then by case, for the cases that both editions have."""

    old: Edition
    new: Edition
    entries: tuple[EntryChange, ...]
    """What was added, removed or changed in the scenario."""
    data: Mapping[str, TableChange]
    """What changed in the files and inline rows, and in the typed cells of a workbook's ranges."""
    changed: Mapping[str, Mapping[str, Movement | ByYear[Movement]]]
    """The values that moved. One that either edition has by year has ``by_year``, with the years in which it did."""
    tables: Mapping[str, Mapping[str, TableChange]]
    """What changed in estimates and in added columns."""
    bridge: Mapping[str, Mapping[str, Bridge | ByYear[Bridge]]]
    """Each result's change, split among its causes. One that is by year has ``by_year``, with a split for each."""
    sealed: frozenset[str]
    """Results that rest on something withheld, and so are not split."""
    warnings: tuple[Fault, ...]
    headlines: Mapping[str, HeadlineMove | ByYear[HeadlineMove]]
    """Where the preferred case has changed, each headline result from the old one to the new."""
    annexes: AnnexChanges = field(default_factory=AnnexChanges)
    model_changes: Mapping[NodeId, ModelChange] = field(default_factory=dict)
    """What moved each result of an Excel model, apart from its inputs."""

    @property
    def has_changes(self) -> bool:
        """Whether anything differs between the two editions themselves, leaving their annexes aside."""
        has_other_preferred = self.old.scenario.preferred != self.new.scenario.preferred
        has_other_cases = has_other_preferred or self.added_cases or self.removed_cases
        has_other_years = self.added_years or self.removed_years
        return bool(self.entries or self.data or self.changed or self.tables or has_other_cases or has_other_years)

    @property
    def cases(self) -> tuple[str, ...]:
        """The cases that both editions have, in the new one's order."""
        return _shared_cases(self.old, self.new)

    @property
    def added_cases(self) -> list[str]:
        return [case for case in self.new.scenario.cases if case not in self.cases]

    @property
    def removed_cases(self) -> list[str]:
        return [case for case in self.old.scenario.cases if case not in self.cases]

    @cached_property
    def years(self) -> tuple[str, ...]:
        """The years in which values are compared: those that both editions have, or that the only one with any has."""
        return shared_years(self.old, self.new)

    @property
    def added_years(self) -> list[str]:
        return [year for year in self.new.scenario.years if not find_year(year, self.old.scenario.years)]

    @property
    def removed_years(self) -> list[str]:
        return [year for year in self.old.scenario.years if not find_year(year, self.new.scenario.years)]

    @property
    def withheld_parts(self) -> list[str]:
        """What either edition keeps back of the tables that both have."""
        withheld = self.old.withheld | self.new.withheld
        parts = {*self.old.withheld_parts, *self.new.withheld_parts}
        return sorted(part for part in parts if not table_of_part(part, withheld))

    @cached_property
    def notation(self) -> Notation:
        """How the new edition prints its numbers and fixed words."""
        return self.new.scenario.make_notation()

    def quantities(self, name: str, case: str, year: str | None = None) -> tuple[Quantity, Quantity]:
        """Return a value or one year of it, with its unit, in the old edition and in the new."""
        node_id = NodeId(name, case)
        old = self.old.contents[node_id]
        new = self.new.contents[node_id]
        assert isinstance(old, Quantity) and isinstance(new, Quantity)
        return figure_in(old, year), figure_in(new, year)

    def is_alike_in_every_case(self, name: str) -> bool:
        """Whether a value is the same in all the cases of each edition, and so is no one case's."""
        for edition in (self.old, self.new):
            first, *others = (edition.contents.get(NodeId(name, case)) for case in edition.scenario.cases)
            if not all(first is not None and other is not None and same_content(first, other) for other in others):
                return False
        bridges = list(self.bridge.get(name, {}).values())
        return all(bridge == bridges[0] for bridge in bridges)

    def to_json(self) -> dict[str, Any]:
        """Return the comparison as ``diff --json`` prints it. It speaks of years only if an edition has some."""
        entries = [asdict(change) for change in self.entries]
        years = {}
        if self.old.scenario.years or self.new.scenario.years:
            years["years"] = {"added": self.added_years, "removed": self.removed_years}
        else:
            for entry in entries:
                del entry["year"]
        return {
            "changed": _map_by_case(self.changed, _movement_json),
            "bridge": _map_by_case(self.bridge, lambda bridge: dict(bridge.parts)),
            "bridge_method": _map_by_case(self.bridge, _bridge_method_json),
            "added": [change.name for change in self.entries if change.status == "added"],
            "removed": [change.name for change in self.entries if change.status == "removed"],
            "entries": entries,
            "data": {name: change.to_json() for name, change in self.data.items()},
            "tables": _map_by_case(self.tables, TableChange.to_json),
            "cases": {"added": self.added_cases, "removed": self.removed_cases},
            **years,
            "preferred": {"old": self.old.scenario.preferred, "new": self.new.scenario.preferred},
            "withheld": sorted(self.old.withheld | self.new.withheld),
            **({"withheld_parts": self.withheld_parts} if self.withheld_parts else {}),
            "headlines": {name: years_json(move, _headline_json) for name, move in self.headlines.items()},
            "annexes": self.annexes.to_json(),
        }


def compare(old: Edition, new: Edition, toolkit: Toolkit) -> Comparison:
    """Compare two editions. ``toolkit`` gives the functions and estimators with which their mixtures are worked out."""
    old, new = on_common_ground(old.recover_tables_from(new), new)
    notation = new.scenario.make_notation()

    # What the author changed.
    shared = SharedYears(old, new, toolkit)
    entries = tuple(entry_changes(shared.old, shared.new, _shared_cases(old, new)))
    causes = Causes(shared.old, shared.new, entries, toolkit)
    data = {}
    for name, (old_data, new_data) in changed_data(old, new).items():
        data[name] = table_change(old_data, new_data, notation)

    # What moved as a result.
    changed: dict[str, dict[str, Movement | ByYear[Movement]]] = {}
    tables: dict[str, dict[str, TableChange]] = {}
    for node_id, after in new.contents.items():
        before = old.contents.get(node_id)
        name, case = node_id
        if isinstance(before, Quantity) and isinstance(after, Quantity):
            if movements := _movements(before, after, shared.years):
                changed.setdefault(name, {})[case] = gather_years(movements)
        elif isinstance(before, Snapshot) and isinstance(after, Snapshot):
            if before.matches(after) or _is_raw_data(new, name, after):
                continue
            tables.setdefault(name, {})[case] = table_change(before, after, notation)

    return Comparison(
        old=old,
        new=new,
        entries=entries,
        data=data | range_changes(causes, tables, notation),
        changed=changed,
        tables=tables,
        bridge=_bridges_by_name(shared, causes, toolkit, moved_names=changed),
        sealed=frozenset(causes.sealed),
        warnings=_find_warnings(shared, causes),
        headlines=dict(headline_moves(old, new, shared, causes, toolkit)),
        model_changes=causes.model_changes,
    )


def _movements(old: Quantity, new: Quantity, years: Sequence[str]) -> dict[str | None, Movement]:
    """Return a value's movement in each year in which it moved, or under ``None`` if it is not by year."""
    movements = {}
    for year in years_to_compare([old, new], years):
        before = figure_in(old, year).item()
        after = figure_in(new, year).item()
        if not same_value(before, after):
            movements[year] = Movement(before, after)
    return movements


def _bridges_by_name(
    shared: SharedYears, causes: Causes, toolkit: Toolkit, moved_names: Collection[str]
) -> dict[str, dict[str, Bridge | ByYear[Bridge]]]:
    """Return the bridges of each result that has a part to show in some case."""
    if shared.are_disjoint:
        return {}
    results = []
    for node_id in _results_to_bridge(causes.old, causes.new, moved_names):
        contents = [edition.contents[node_id] for edition in (causes.old, causes.new)]
        values = [content for content in contents if isinstance(content, Quantity)]
        results += [FigureId(node_id, year) for year in years_to_compare(values, shared.years)]
    bridges = build_bridges(causes, toolkit, results, causes.new.headline)

    by_node: dict[NodeId, dict[str | None, Bridge]] = {}
    for result in results:
        node_id, year = result
        if result in bridges:
            bridge = bridges[result]
        elif not causes.groups_behind(node_id):  # nothing changed in this case
            bridge = Bridge({})
        else:  # it would have taken too long
            continue
        by_node.setdefault(node_id, {})[year] = shared.complete(bridge, node_id, node_id, year)

    with_parts = {name for (name, _), by_year in by_node.items() if any(bridge.parts for bridge in by_year.values())}
    by_name: dict[str, dict[str, Bridge | ByYear[Bridge]]] = {}
    for (name, case), by_year in by_node.items():
        if name in with_parts:
            by_name.setdefault(name, {})[case] = gather_years(by_year)
    return by_name


def _results_to_bridge(old: Edition, new: Edition, moved_names: Collection[str]) -> list[NodeId]:
    """List the numbers that were worked out and moved, and the headline results.

    A typed number needs no bridge. A headline result that did not move may still have causes that cancel.
    """
    numbers = []
    worked_out_names = set()
    for node_id, content in new.contents.items():
        if not (_is_number(old.contents.get(node_id)) and _is_number(content)):
            continue
        numbers.append(node_id)
        has_inputs = old.inputs[node_id] or new.inputs[node_id]
        if has_inputs or node_id.name not in new.scenario.keys.assumptions:
            worked_out_names.add(node_id.name)

    wanted_names = worked_out_names.intersection(moved_names).union(new.headline)
    return [node_id for node_id in numbers if node_id.name in wanted_names]


def _find_warnings(shared: SharedYears, causes: Causes) -> tuple[Fault, ...]:
    old = causes.old
    new = causes.new
    faults = Faults()
    if not _shared_cases(old, new):
        old_cases = listed(old.scenario.cases)
        new_cases = listed(new.scenario.cases)
        message = f"no result is compared, as the cases were {old_cases} and are now {new_cases}"
        faults.warn(message, "Give a case the same name in both.")
    stuck_names = {node_id.name for node_id in shared.stuck}
    unexplained = [name for name in causes.unexplained if name not in stuck_names]
    if shared.are_disjoint:
        starts = f"from {old.scenario.years[0]} and now run from {new.scenario.years[0]}"
        message = f"no value by year is compared, and no change is split, as the years ran {starts}, with none in both"
        faults.warn(message, "Compare versions that have a year in common.")
    elif unexplained:
        message = f"the scenario does not explain the change in {listed(unexplained)}"
        faults.warn(message, "Check whether a plugin, a library or the list of cases has changed.")
    if old.reportgen_version != new.reportgen_version:
        message = f"the two versions were worked out by reportgen {old.reportgen_version} and {new.reportgen_version}"
        faults.warn(message, "The bridge counts any difference that this made among the other causes.")
    return faults.warnings


def _is_number(content: Quantity | Snapshot | None) -> bool:
    return isinstance(content, Quantity) and content.unit.numeric


def _is_raw_data(edition: Edition, name: str, snapshot: Snapshot) -> bool:
    """Whether an entry's table is just as it was read, so that its changes are told under ``data`` already."""
    return name in edition.raw_data and edition.raw_data[name].matches(replace(snapshot, common_part=None))


def _shared_cases(old: Edition, new: Edition) -> tuple[str, ...]:
    return tuple(case for case in new.scenario.cases if case in old.scenario.cases)


def _movement_json(movement: Movement) -> dict[str, object]:
    return {"old": json_scalar(movement.old), "new": json_scalar(movement.new)}


def _headline_json(move: HeadlineMove) -> dict[str, object]:
    content: dict[str, object] = {"old": move.old.item(), "new": move.new.item(), "bridge": None, "bridge_method": None}
    if move.bridge:
        content["bridge"] = dict(move.bridge.parts)
        content["bridge_method"] = _bridge_method_json(move.bridge)
    return content


def _bridge_method_json(bridge: Bridge) -> dict[str, object]:
    return {"method": bridge.method, "joined": dict(bridge.joined)}


def _map_by_case(
    by_name: Mapping[str, Mapping[str, T | ByYear[T]]], convert: Callable[[T], object]
) -> dict[str, dict[str, object]]:
    """Convert each member of a mapping by name, then by case and perhaps by year."""
    converted = {}
    for name, by_case in by_name.items():
        converted[name] = {case: years_json(member, convert) for case, member in by_case.items()}
    return converted
