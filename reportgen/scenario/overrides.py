"""Lets a value take the place of a workbook's formula, as an Excel user types over one, and says how to ask for that.

A result with ``override_formula`` is an input of every bound entry that it feeds. Its cell is given its value whenever
those are recalculated: the stated or tried one if there is one, and otherwise the one that its formula gives.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from reportgen.data.excel_model.addresses import Cell, CellRange
from reportgen.data.excel_model.proof import shortened
from reportgen.data.excel_model.recalculation import recalculator_of
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.faults import Faults, InputError
from reportgen.scenario.bindings import Binding
from reportgen.scenario.model import Scenario, ValueEntry
from reportgen.scenario.spelling import as_yaml

CellsByCases: TypeAlias = Mapping[tuple[str, ...], Sequence[Cell]]

_LONGEST_FORMULA_SHOWN = 60


def overwriting_error(name: str, workbook: SavedWorkbook, cell: Cell, cells_by_cases: CellsByCases) -> InputError:
    """The fault of giving a value to a cell that the workbook works out."""
    formula = shortened(workbook.formula(cell) or "", _LONGEST_FORMULA_SHOWN)
    shown = f" (={formula})" if formula else ""
    return InputError(
        f"a value would write over the formula in {cell}{shown}",
        f"Change an input that feeds it. {_how_to_override(name, workbook, cells_by_cases)}\n"
        "To state it apart from the workbook, remove cell:, or overlay cell: null.",
    )


def varying_error(name: str, binding: Binding, case: str) -> InputError:
    """The fault of trying other values for a result that has no ``override_formula``."""
    remedy = _how_to_override(name, binding.model.open(), _cells_by_cases(binding))
    cause = f"to vary {name} would write over the formula in {binding.in_case(case).area}"
    return InputError(cause, f"Vary an input that feeds it. {remedy}")


def check_overridable(entry: ValueEntry, workbook: SavedWorkbook, cells: Sequence[Cell]) -> None:
    """Refuse ``override_formula`` where Excel would, or where it would move results though no value were given."""
    if entry.keys.round is not None:
        cause = "with override_formula, its rounded figure would be written over the formula"
        raise InputError(cause, "Write decimals: in place of round:, or round it in the workbook.")
    for cell in cells:
        array = workbook.sheet(cell.sheet).arrays.get((cell.row, cell.column))
        if array and array.size > 1:
            cause = f"{cell} is part of an array formula or a data table, which cannot be overridden"
            raise InputError(cause, "Remove override_formula:, and change an input that feeds it.")


def check_overrides_reach(scenario: Scenario, bindings: Mapping[str, Binding], faults: Faults) -> None:
    """Refuse to override a summary's copy of a result, which nothing would follow, or two that may feed each other."""
    for name, binding in bindings.items():
        if not binding.is_overridable:
            continue
        place = scenario.entries[name].place_of("override_formula")
        fed = [other for other, each in bindings.items() if other != name and each.cells and name in each.inputs]
        origin = _repeated_cells(binding.model.open(), _cells_by_cases(binding))
        if origin and not _is_read(binding, bindings):
            cause = f"{name} is bound to {binding.parts[0].area}, which only repeats another cell and feeds no result"
            faults.error(cause, f"To override the formula that the workbook uses, give it cell: {origin}.", place)
        for other in (other for other in fed if other < name and other in binding.inputs):
            cause = f"{name} and {other} may each feed the other, through a circle or a function such as INDIRECT"
            faults.error(cause, "Give only one of them override_formula.", place)


def _is_read(binding: Binding, bindings: Mapping[str, Binding]) -> bool:
    """Whether the formulas of some other bound value can be seen to read an entry's cells."""
    trails = recalculator_of(binding.model.open()).trails
    values = [other for other in bindings.values() if other is not binding and other.model == binding.model]
    return any(map(trails.follow(cell for other in values for cell in other.cells).shows, binding.cells))


def _cells_by_cases(binding: Binding) -> CellsByCases:
    return {part.cases: part.cells for part in binding.parts}


def _how_to_override(name: str, workbook: SavedWorkbook, cells_by_cases: CellsByCases) -> str:
    advice = f"Or, to type over the formula as you would in Excel, give {name} override_formula: true"
    if origin := _repeated_cells(workbook, cells_by_cases):
        return f"{advice} and, since its cell only repeats another, cell: {origin}."
    return f"{advice}."


def _repeated_cells(workbook: SavedWorkbook, cells_by_cases: CellsByCases) -> str:
    """Write, as ``cell`` takes them, the formulas that an entry's cells only repeat; nothing if they do more."""
    trails = recalculator_of(workbook).trails
    own_cells = {cell for cells in cells_by_cases.values() for cell in cells}
    addresses = {}
    for cases, cells in cells_by_cases.items():
        origins = [trails.origin(cell) for cell in cells]
        first, last = min(origins), max(origins)
        area = CellRange.of(first)._replace(bottom=last.row, right=last.column)
        if own_cells & set(origins) or area.size != len(origins) or not all(map(workbook.is_worked_out, origins)):
            return ""
        addresses.update(dict.fromkeys(cases or [""], str(area)))
    return as_yaml(addresses.get("") or addresses)
