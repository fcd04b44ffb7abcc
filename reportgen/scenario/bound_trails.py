"""Finds which bound entries feed which, by following their workbook's formulas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from reportgen.data.excel_model.recalculation import recalculator_of
from reportgen.data.excel_model.trail import Trail
from reportgen.faults import Faults
from reportgen.scenario.bindings import Binding, PartId, parts_of
from reportgen.scenario.model import Scenario, ValueEntry
from reportgen.scenario.overlay import VALUE_KEYS
from reportgen.scenario.overrides import check_overrides_reach


class LeftCells(NamedTuple):
    """Cells that an overlay has taken from their entries. The workbook still holds them, as they were saved."""

    secret: Sequence[Binding]
    unwritten: Mapping[PartId, Binding]
    """Those of a dropped case for which a value is stated."""


def with_trails(
    scenario: Scenario, bindings: Mapping[str, Binding], left: LeftCells, faults: Faults
) -> dict[str, Binding]:
    """Return the bindings with their inputs. Warn of a stated input that reaches nothing, and of a doubtful model."""
    traced: dict[PartId, Binding] = {}
    for model in dict.fromkeys(binding.model for binding in bindings.values()):
        siblings = {part_id: part for part_id, part in parts_of(bindings).items() if part.model == model}
        recalculator = recalculator_of(model.open())
        secrets = [secret for secret in left.secret if secret.model == model]
        results = []
        for part_id, part in siblings.items():
            cells = [] if part.role == "input" else part.formula_cells(recalculator.workbook)
            trail = recalculator.trails.follow(cells)
            traced[part_id] = _with_trail(part_id, siblings, secrets, trail)
            if part.is_worked_out:
                results += cells
                _check_unwritten(scenario, part_id.name, part, left, trail, faults)
        place = scenario.place_of("workbooks", model.name)
        faults.extend(replace(warning, place=place) for warning in recalculator.warnings(results))
    _warn_of_idle_inputs(scenario, traced, faults)
    bindings = {
        name: Binding.of_parts([traced[PartId(name, part.cases)] for part in binding.parts])
        for name, binding in bindings.items()
    }
    check_overrides_reach(scenario, bindings, faults)
    return bindings


def _with_trail(
    part_id: PartId, siblings: Mapping[PartId, Binding], secrets: Sequence[Binding], trail: Trail
) -> Binding:
    part = siblings[part_id]
    fed_by = []
    rests_on = []
    for other_id, other in siblings.items():
        if other_id == part_id or not _rests_on(part, other, trail):
            continue
        # Where the trail is hidden, a result's other cases are on it too. They are taken to feed it only if seen to.
        may_feed = other_id.name != part_id.name or _is_on_trail(other, trail)
        if other.is_written and part.is_worked_out and may_feed:
            fed_by.append(other_id)
        if other.role != "input" or not part.is_worked_out:
            rests_on.append(other_id)

    # A formula that is fed by several cases' own inputs compares those cases, whichever of their results it reads.
    compares_cases = bool(trail.formulas) and not part.cases and len({each.cases for each in fed_by if each.cases}) > 1
    results_by_case = {other_id: other for other_id, other in siblings.items() if other.cases and other.is_worked_out}
    must_agree_with = [
        other_id
        for other_id, other in results_by_case.items()
        if compares_cases or _shares_cells(part, other) or _is_on_trail(other, trail)
    ]
    return replace(
        part,
        fed_by=tuple(fed_by),
        rests_on=tuple(rests_on),
        must_agree_with=tuple(must_agree_with),
        hidden=next(iter(trail.hidden.items()), None),
        tells_of_unbound=any(_rests_on(part, secret, trail) for secret in secrets),
    )


def _rests_on(binding: Binding, other: Binding, trail: Trail) -> bool:
    return bool(trail.hidden) or _shares_cells(binding, other) or _is_on_trail(other, trail)


def _shares_cells(binding: Binding, other: Binding) -> bool:
    if binding.area is None or other.area is None:
        return True
    if other.cells:
        return any(map(binding.area.holds, other.cells))
    return binding.area.overlaps(other.area)


def _is_on_trail(binding: Binding, trail: Trail) -> bool:
    if binding.cells or binding.area is None:
        return any(map(trail.shows, binding.cells))
    return any(map(binding.area.holds, trail.cells)) or any(map(binding.area.overlaps, trail.ranges))


def _check_unwritten(
    scenario: Scenario, name: str, part: Binding, left: LeftCells, trail: Trail, faults: Faults
) -> None:
    """Refuse a result that would take a dropped case's cell as it was saved, though a value is stated for it."""
    for (input_name, (case,)), cells in left.unwritten.items():
        if cells.model == part.model and _rests_on(part, cells, trail):
            cause = f"{name} reads {cells.area}, where {input_name} is stated for the case {case}, which is left out"
            faults.error(cause, f"Keep that case, or delete {name} with {name}: null.", scenario.entries[name].place)


def _warn_of_idle_inputs(scenario: Scenario, parts: Mapping[PartId, Binding], faults: Faults) -> None:
    """Warn of an input that is given a value to no effect. One that is only quoted from its cell need feed nothing."""
    feeding = {part_id for part in parts.values() for part_id in part.fed_by}
    for part_id, part in parts.items():
        entry = scenario.entries[part_id.name]
        stated = [entry.item.members[key] for key in VALUE_KEYS if key in entry.item.members]
        if not stated or part_id in feeding:
            continue
        assert isinstance(entry, ValueEntry)
        if not part.cases or any(entry.stated_item(case) or entry.stated_years(case) for case in part.cases):
            faults.warn(
                f"{entry.name} is written to {part.area}, which reaches no bound result",
                "Check the cell, or bind a result that it feeds.",
                stated[0].place,
            )
