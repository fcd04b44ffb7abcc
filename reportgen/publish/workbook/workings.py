"""Sheets for the cells that formulas read and no table shows: constants, and intermediate steps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reportgen.data.table import Quantity, Scalar
from reportgen.data.years import year_labels
from reportgen.exhibits.values import case_name
from reportgen.publish.workbook.cells import CellRange, reachable
from reportgen.publish.workbook.formats import unit_words
from reportgen.publish.workbook.scope import WorkbookModel
from reportgen.publish.workbook.sheets import Sheet, SheetItem, SheetTable
from reportgen.publish.workbook.table_sheets import column_heading
from reportgen.publish.workbook.value_sheets import describe_formula, table_by_year, table_of_figures


def unplaced_cells(sheets: Sequence[Sheet]) -> list[CellRange]:
    """The ranges that the sheets' formulas reach and that have no place yet, in the order of their use."""
    placed = [cells for sheet in sheets for cells in sheet.ranges()]
    every_range = reachable(placed, lambda cells: cells.reads)
    return every_range[len(placed) :]


def constants_sheets(model: WorkbookModel, unplaced: Sequence[CellRange]) -> Iterator[Sheet]:
    """The sheet of constants, if there are any."""
    about = model.say("Numbers that the scenario states inside formulas. They are inputs too.")
    constants = [cells for cells in unplaced if cells.role == "input"]
    if constants:
        table = _single_cells_table(model, constants, "Formula as it was stated")
        yield Sheet(model.say("Constants"), about, [table], notes=[about])


def working_sheets(model: WorkbookModel, unplaced: Sequence[CellRange]) -> Iterator[Sheet]:
    """One sheet for the single steps, and one for each set of rows by year, or of columns, with the same keys."""
    say = model.say
    about = say("Intermediate steps that other sheets read.")
    single_cells = []
    columns_by_keys: dict[tuple[Scalar, ...], list[CellRange]] = {}
    rows_by_years: dict[tuple[str, ...], list[CellRange]] = {}
    for cells in unplaced:
        if cells.role == "input":
            continue
        if cells.across:
            rows_by_years.setdefault(tuple(year_labels(cells.quantity)), []).append(cells)
        elif cells.quantity.is_column:
            columns_by_keys.setdefault(_row_keys(cells.quantity), []).append(cells)
        else:
            single_cells.append(cells)

    if single_cells:
        table = _single_cells_table(model, single_cells, "Formula in words")
        yield Sheet(say("Workings"), about, [table], notes=[about])
    for years, rows in rows_by_years.items():
        yield Sheet(say("Workings by year"), about, [_years_table(model, years, rows)], notes=[about])
    for number, columns in enumerate(columns_by_keys.values(), 1):
        yield Sheet(say("Working columns {1}", number), about, [_columns_table(model, columns)], notes=[about])


def _row_keys(column: Quantity) -> tuple[Scalar, ...]:
    if column.keys is None:
        return ()
    return tuple(column.keys.items())


def _single_cells_table(model: WorkbookModel, single_cells: Sequence[CellRange], last_heading: str) -> SheetTable:
    header = [model.say(heading) for heading in ("Used in", "Case", "Unit", "Value", last_heading)]
    rows: list[list[SheetItem]] = []
    for cell in single_cells:
        unit = unit_words(cell.quantity, model.results.notation)
        rows.append([cell.label, _case_names(model, cell), unit, cell, describe_formula(model, [cell])])
    return table_of_figures(header, rows)


def _years_table(model: WorkbookModel, years: Sequence[str], ranges: Sequence[CellRange]) -> SheetTable:
    say = model.say
    rows: list[list[SheetItem]] = []
    for cells in sorted(ranges, key=lambda cells: cells.role != "label"):  # the years themselves come first
        unit = unit_words(cells.quantity, model.results.notation)
        rows.append([cells.label, _case_names(model, cells), unit, "", cells, describe_formula(model, [cells])])
    return table_by_year(model, say("Used in"), [*years, say("Formula in words")], rows)


def _columns_table(model: WorkbookModel, columns: Sequence[CellRange]) -> SheetTable:
    keys = columns[0].quantity.keys
    if keys is None:
        longest = max(map(len, columns))
        keys = Quantity.of(range(1, longest + 1), decimals=0)
    key_cells = CellRange(replace(keys, keys=None), model.say(keys.label or "Row"), "label")
    header = []
    for cells in [key_cells, *columns]:
        parts = [column_heading(model, cells), _case_names(model, cells)]
        header.append(", ".join(filter(None, parts)))
    formulas = [describe_formula(model, [cells]) for cells in columns]
    return SheetTable(header, [[key_cells, *columns]], above=["", *formulas])


def _case_names(model: WorkbookModel, cells: CellRange) -> str:
    """The cases that some cells belong to; nothing if that is all of them."""
    results = model.results
    cases = [case for case in results.cases if case in cells.cases]
    if len(cases) == len(results.cases):
        return ""
    return ", ".join(case_name(results, case) for case in cases)
