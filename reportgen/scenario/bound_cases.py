"""Finds the cells of a value that has its own in each case, as where two views stand in adjacent columns."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from reportgen.data.excel_model.addresses import CellRange
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.faults import InputError, listed, located, plural, suggest
from reportgen.scenario.model import Scenario, ValueEntry
from reportgen.scenario.overlay import OTHER_CASES, VALUE_KEYS


def areas_by_cases(
    entry: ValueEntry, workbook: SavedWorkbook, scenario: Scenario, declared_cases: Collection[str]
) -> dict[tuple[str, ...], CellRange]:
    """Return a value's cells, under the cases that share them. Those of a value with one ``cell`` are under none.

    With the cases low, mid and high, ``cell: {low: C4, "*": D4}`` gives ``{("low",): C4, ("mid", "high"): D4}``.
    """
    if isinstance(entry.keys.cell, str):
        if isinstance(entry.keys.beside, dict):
            cause = "beside is given by case, but cell is not"
            raise InputError(cause, "Give it one text.", entry.place_of("beside"))
        return {(): workbook.find(entry.keys.cell)}

    for key in sorted(entry.item.members.keys() & {"cell", "beside"}):
        for case, item in entry.item.members[key].members.items():
            if case not in declared_cases and case != OTHER_CASES:
                remedy = suggest(case, scenario.cases, "Name it under cases:, at the top of the scenario.")
                raise InputError(f"{key} is given for {case}, which is not a case", remedy, item.place)
    if absent := [case for case in scenario.cases if entry.stated_item(case, "cell") is None]:
        cause = f"it has no cell for the {plural(len(absent), 'case')} {listed(absent)}"
        raise InputError(cause, f"Add {absent[0]}: under cell:. Two cases may have the same cell.")

    cases_by_area: dict[CellRange, list[str]] = {}
    for case in scenario.cases:
        address = entry.stated_item(case, "cell")
        assert address is not None
        with located(address.place):
            cases_by_area.setdefault(workbook.find(str(address.value)), []).append(case)
    if len({area.size > 1 for area in cases_by_area}) > 1:
        cause = "it has one cell in some cases, and several in others"
        raise InputError(cause, "Give every case one cell, or every case a cell for each year.")
    return {tuple(cases): area for area, cases in cases_by_area.items()}


def areas_of_dropped_cases(
    entry: ValueEntry, workbook: SavedWorkbook, scenario: Scenario, declared_cases: Collection[str]
) -> Iterator[tuple[str, CellRange]]:
    """Yield each case that an overlay has dropped with its cells, unless those are also a remaining case's."""
    if not isinstance(entry.keys.cell, dict):
        return
    in_use = areas_by_cases(entry, workbook, scenario, declared_cases).values()
    for case in sorted(declared_cases):
        address = entry.stated_item(case, "cell")
        if address and (area := workbook.find(str(address.value))) not in in_use:
            yield case, area


def states_case(entry: ValueEntry, case: str) -> bool:
    """Whether a value, or one of its years, names a case."""
    stated = [entry.item.members[key] for key in VALUE_KEYS if key in entry.item.members]
    stated += [year for item in stated for year in item.members.values()]
    return any(case in item.members for item in stated)
