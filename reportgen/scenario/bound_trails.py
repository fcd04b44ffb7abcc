"""Finds which bound entries feed which, by following their workbook's formulas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from reportgen.data.excel_model.recalculation import recalculator_of
from reportgen.data.excel_model.trail import Trail
from reportgen.faults import Faults
from reportgen.scenario.bindings import Binding
from reportgen.scenario.model import Scenario
from reportgen.scenario.overlay import VALUE_KEYS


def with_trails(
    scenario: Scenario, bindings: Mapping[str, Binding], unbound_secrets: Sequence[Binding], faults: Faults
) -> dict[str, Binding]:
    """Return the bindings with their inputs. Warn of a stated input that reaches nothing, and of a doubtful model."""
    traced = dict(bindings)
    for model in dict.fromkeys(binding.model for binding in bindings.values()):
        siblings = {name: binding for name, binding in bindings.items() if binding.model == model}
        recalculator = recalculator_of(model.open())
        secrets = [secret for secret in unbound_secrets if secret.model == model]
        results = []
        for name, binding in siblings.items():
            cells = [] if binding.role == "input" else binding.formula_cells(recalculator.workbook)
            traced[name] = _with_trail(name, siblings, secrets, recalculator.trails.follow(cells))
            if binding.is_worked_out:
                results += cells
        place = scenario.place_of("workbooks", model.name)
        faults.extend(replace(warning, place=place) for warning in recalculator.warnings(results))
    _warn_of_idle_inputs(scenario, traced, faults)
    return traced


def _with_trail(name: str, siblings: Mapping[str, Binding], secrets: Sequence[Binding], trail: Trail) -> Binding:
    binding = siblings[name]
    hidden = next(iter(trail.hidden.items()), None)

    inputs = []
    tells_of = []
    for other_name, other in siblings.items():
        if other_name == name or not _rests_on(binding, other, trail):
            continue
        if other.role == "input" and binding.is_worked_out:
            inputs.append(other_name)
        else:
            tells_of.append(other_name)
    tells_of_unbound = any(_rests_on(binding, secret, trail) for secret in secrets)
    return replace(
        binding, inputs=tuple(inputs), tells_of=tuple(tells_of), hidden=hidden, tells_of_unbound=tells_of_unbound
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


def _warn_of_idle_inputs(scenario: Scenario, bindings: Mapping[str, Binding], faults: Faults) -> None:
    """Warn of an input that is given a value to no effect. One that is only quoted from its cell need feed nothing."""
    feeding = {name for binding in bindings.values() for name in binding.inputs}
    for name, binding in bindings.items():
        entry = scenario.entries[name]
        stated = [entry.item.members[key] for key in VALUE_KEYS if key in entry.item.members]
        if stated and name not in feeding:
            faults.warn(
                f"{name} is written to {binding.area}, which reaches no bound result",
                "Check the cell, or bind a result that it feeds.",
                stated[0].place,
            )
