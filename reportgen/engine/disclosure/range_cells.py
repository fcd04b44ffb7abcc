"""Keeps back the cells of a workbook's range that its formulas work out from the range's own secret cells."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.excel_model.addresses import Cell, CellRange
from reportgen.data.excel_model.recalculation import recalculator_of
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.reader import read_origins
from reportgen.data.table import Table
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.entries import unfinished_table
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.engine.excel_models import changed_range
from reportgen.engine.tables import finish_table, read_options
from reportgen.scenario.model import DataEntry
from reportgen.units import YEAR


def hide_cells_worked_from_secrets(
    entry: DataEntry, scope: EvaluationScope, table: Table, mask: TableMask
) -> TableMask:
    """Add to the mask of a range, as it was read, each cell that a hidden row or cell may feed by any route."""
    if mask.rows.all() or not (mask.rows.any() or any(mask.cells(heading).any() for heading in table.columns)):
        return mask
    binding = scope.scenario.bindings[entry.name]
    workbook = binding.model.open()
    origins = _origins(entry, scope)

    secret_areas: set[CellRange] = set()
    for heading, areas in origins.items():
        is_hidden = mask.rows | mask.cells(heading)
        secret_areas.update(area for area, hidden in zip(areas, is_hidden, strict=True) if hidden)
        if is_hidden.all() and binding.area and len({(area.left, area.right) for area in areas}) == 1:
            # The column's total, and any row that the reader left out, are as secret as the rest of it.
            secret_areas.add(min(areas)._replace(bottom=binding.area.bottom))
    all_areas = {area for areas in origins.values() for area in areas}
    trails = recalculator_of(workbook).trails
    fed = trails.fed_by(_cells_in(workbook, secret_areas), _cells_in(workbook, all_areas))
    fed_areas = {area for area in all_areas if not fed.isdisjoint(_cells_in(workbook, [area]))}

    worked = dict(mask.worked)
    for heading, areas in origins.items():
        cells = np.array([area in fed_areas for area in areas])
        if heading == table.key_name and not all(area.size == 1 for area in areas):
            continue  # it is a line of headings, in a table that was turned or reshaped
        if not workbook.has_formulas and (heading == table.key_name or not table.columns[heading].unit.numeric):
            continue  # any figure may be a formula's, but the names of the rows are taken to be typed
        if (cells & ~mask.rows).any():
            worked[heading] = cells & ~mask.rows
    return replace(mask, worked=worked)


def secret_figures_feeding(
    results: Collection[Cell], entry: DataEntry, scope: EvaluationScope, mask: TableMask
) -> list[str]:
    """The heading of each secret figure of a range that may feed some results, stopping at two.

    ``mask`` is that of the finished table. A figure that is worked from other secret ones is not counted again.
    """
    workbook = scope.scenario.bindings[entry.name].model.open()
    trails = recalculator_of(workbook).trails
    source, _ = unfinished_table(entry, scope.graph.toolkit, scope)
    kept_rows = np.flatnonzero(finish_table(source, entry, scope).kept_rows)
    secrets = []
    for heading, areas in _origins(entry, scope).items():
        column = source.columns[heading]
        if column.unit.numeric and column.unit != YEAR:
            is_hidden = np.ones(len(source), dtype=bool)  # nor is a row that the filter leaves out published
            is_hidden[kept_rows] = mask.rows | mask.cells(heading)
            secrets += [(heading, areas[row]) for row in np.flatnonzero(is_hidden & column.present).tolist()]
    cells = _cells_in(workbook, [area for _, area in secrets])
    worked_out = trails.fed_by(cells, cells)
    headings = []
    for heading, area in secrets:
        if area.first not in worked_out and not trails.fed_by([area.first], results).isdisjoint(results):
            headings.append(heading)
            if len(headings) > 1:
                break
    return headings


def _origins(entry: DataEntry, scope: EvaluationScope) -> Mapping[str, Sequence[CellRange]]:
    """By heading, where each cell of a range was read from."""
    binding = scope.scenario.bindings[entry.name]
    workbook = binding.model.open()
    changed = None
    if binding.is_worked_out:
        changed = changed_range(scope.graph, entry.name, EvaluationScope(scope.graph, scope.case, entry))
    return read_origins(workbook.content, workbook.path, read_options(entry), binding.area, changed)


def _cells_in(workbook: SavedWorkbook, areas: Iterable[CellRange]) -> list[Cell]:
    """Return the cells of some areas. A blank counts where it is a table's own cell, since that too may be a secret."""
    cells: list[Cell] = []
    for area in areas:
        cells += [area.first] if area.size == 1 else workbook.filled_cells(area)
    return cells
