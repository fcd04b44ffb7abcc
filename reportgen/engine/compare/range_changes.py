"""What was typed anew in the bound ranges of an Excel model, as against what its formulas made of that."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from reportgen.engine.compare.causes import Causes
from reportgen.engine.compare.row_names import RowNames
from reportgen.engine.compare.table_changes import TableChange
from reportgen.engine.tables import read_options, read_range
from reportgen.faults import Faults
from reportgen.notation import Notation
from reportgen.scenario.model import DataEntry, Scenario


def range_changes(
    causes: Causes, tables: Mapping[str, Mapping[str, TableChange]], notation: Notation
) -> dict[str, TableChange]:
    """Return the typed cells that changed in each range, with any rows and columns that it has gained or lost.

    ``tables`` has every change to a table, by name and case. Only the new workbook can say which cells are typed, so a
    range is passed over where that is not at hand. Of a range that has lost a part, or is released, every published
    cell that changed is given: its workbook is not opened, since the rows there include those that are kept back.
    """
    scenario = causes.new.scenario
    changes: dict[str, TableChange] = {}
    for (name, case), model_change in causes.model_changes.items():
        change = tables.get(name, {}).get(case)
        if change is None or not model_change.causes or name in changes or name not in scenario.bindings:
            continue
        typed = set(_typed_cells(scenario, name, notation))
        cells = tuple(cell for cell in change.cells if (cell.row, cell.column) in typed)
        if cells or change.added_rows or change.removed_rows or change.added_columns or change.removed_columns:
            columns = tuple(dict.fromkeys(cell.column for cell in cells))
            changes[name] = replace(change, cells=cells, changed_columns=columns)
    for name in causes.sealed.intersection(tables):
        if all(edition.scenario.entries[name].is_from_model for edition in (causes.old, causes.new)):
            changes[name] = next(iter(tables[name].values()))
    return {name: changes[name] for name in tables if name in changes}


def _typed_cells(scenario: Scenario, name: str, notation: Notation) -> Iterator[tuple[str, str]]:
    """Yield the row and heading of each cell of a range that is neither worked out nor a bound input's."""
    from reportgen.data.reader import read_origins

    entry = scenario.entries[name]
    assert isinstance(entry, DataEntry)
    binding = scenario.bindings[name]
    workbook = binding.model.open()
    of_inputs = {cell for each in binding.inputs if each in scenario.bindings for cell in scenario.bindings[each].cells}
    table = read_range(entry, workbook, {}, Faults())
    origins = read_origins(workbook.content, workbook.path, read_options(entry), binding.area, None)
    row_names = list(map(RowNames(table, notation).of, range(len(table))))
    for heading, areas in origins.items():
        for row, area in zip(row_names, areas, strict=True):
            if not any(cell in of_inputs or workbook.is_worked_out(cell) for cell in workbook.filled_cells(area)):
                yield row, heading
