"""Takes a block of cells out of a file, for the option ``range``, and gives its columns their cells' formats."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from reportgen.data.excel_model.addresses import Cell, CellRange, parse_range
from reportgen.data.excel_model.saved import SavedWorkbook, saved_workbook
from reportgen.data.excel_model.sheet_cells import CellValue
from reportgen.data.number_formats import NumberFormat
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import BulkColumn, RawColumns, RawSheet, StoredDate, StoredNumber, StoredPercent
from reportgen.data.reading_log import ReadingLog, SheetChoice
from reportgen.data.table import Table
from reportgen.data.typed_columns import TypedColumns
from reportgen.data.workbooks.worksheet import value_as_cell
from reportgen.faults import InputError
from reportgen.units import DATE, NUMBER, PERCENT

_OTHER_WAYS_TO_CHOOSE = ("column_range", "table")


class _FormattedNumber(StoredNumber):
    number_format: NumberFormat
    column: int


class _FormattedPercent(_FormattedNumber, StoredPercent):
    pass


def find_range(workbook: SavedWorkbook, options: ReadOptions) -> CellRange:
    """Return the cells that ``range`` names. Its sheet may be given with it, or as ``sheet``."""
    assert options.range is not None
    if options.sheet is None:
        return workbook.find(options.range)
    if "!" in options.range:
        raise InputError("range names a sheet, and so does sheet", "Remove sheet:.")
    return workbook.find(f"{options.sheet}!{options.range}")


def read_workbook_range(
    content: bytes, path: Path, options: ReadOptions, log: ReadingLog, changed: Mapping[Cell, CellValue] | None
) -> RawSheet:
    """Return a range of a workbook, in which the cells of ``changed`` have other values than were saved.

    ``changed`` is ``None`` unless the workbook is a model, whose binding has warned of what is doubtful in it.
    """
    workbook = saved_workbook(content, path)
    cells = find_range(workbook, options)
    log.sheet = SheetChoice(cells.sheet)
    log.note(f"Only the cells {cells} are read, as set.")
    may_be_stale = changed is None and workbook.is_calculated_manually
    if may_be_stale and any(map(workbook.has_formula, workbook.filled_cells(cells))):
        log.warn(
            "the workbook is on manual calculation, so the saved results of its formulas may be out of date",
            "In Excel, choose Formulas, Calculation Options, Automatic, and save it.",
        )

    changed = changed or {}
    sheet = workbook.raw_sheet(cells.sheet)
    rows = [list(row) for row in sheet.rows[: cells.bottom + 1]]
    for cell in (*workbook.filled_cells(cells), *filter(cells.holds, changed)):
        value = changed.get(cell, workbook.value(cell))
        if cell not in changed and not isinstance(value, float):
            continue
        rows += [[] for _ in range(cell.row + 1 - len(rows))]
        rows[cell.row] += [""] * (cell.column + 1 - len(rows[cell.row]))
        saved_text = rows[cell.row][cell.column]
        if cell in changed or isinstance(saved_text, StoredNumber):
            rows[cell.row][cell.column] = _as_cell(workbook, cell, value)
    return _crop(replace(sheet, rows=rows, lines=range(1, len(rows) + 1)), cells, options)


def read_text_range(sheet: RawSheet, options: ReadOptions, log: ReadingLog) -> RawSheet:
    """Return a range of a text file, lettered and numbered as a spreadsheet would show it."""
    cells = parse_range("", options.range or "")
    if cells is None:
        raise InputError(f"range is {options.range}", "For a text file, write its corners alone, as in B3:D20.")
    log.note(f"Only the cells {cells.a1} are read, as set.")
    return _crop(sheet, cells, options)


def apply_cell_formats(table: Table, raw: RawColumns, options: ReadOptions) -> Table:
    """Give each column the decimals that its cells show, and their unit if nothing else has given it a unit."""
    columns = dict(table.columns)
    for heading, cells in raw.columns.items():
        if heading not in columns or isinstance(cells, BulkColumn):
            continue
        column = columns[heading]
        formats = {cell.number_format for cell in cells if isinstance(cell, _FormattedNumber)}
        units = {(each.unit, each.power) for each in formats}
        if len(units) != 1 or not column.unit.numeric:
            continue
        unit, power = units.pop()
        is_stated = options.unit is not None or heading in map(table.find, options.units)
        if column.unit == NUMBER and unit.kind == "amount" and not is_stated:
            column = replace(column, unit=unit)
        elif column.unit == NUMBER and power and not is_stated:
            column = replace(column, unit=unit, data=column.data / 10**power)
        decimals = [each.decimals for each in formats if each.decimals is not None]
        if len(decimals) == len(formats) and (column.unit.scale == unit.scale or unit == NUMBER):
            column = replace(column, decimals=max(decimals))
        columns[heading] = column
    return replace(table, columns=columns)


def cell_origins(
    typed: TypedColumns, raw: RawColumns, options: ReadOptions, area: CellRange
) -> dict[str, list[CellRange]]:
    """Return the sheet's cell for each of a table's, or else its row, or all of ``area`` if the table was reshaped."""
    if options.pivot or typed.locate is not raw.place:
        return {heading: [area] * len(typed.origins) for heading in typed.columns}
    turned_columns: dict[int, int] = {}
    for cells in raw.columns.values():
        if not raw.file_columns and not isinstance(cells, BulkColumn):
            turned_columns |= {row: cell.column for row, cell in enumerate(cells) if isinstance(cell, _FormattedNumber)}

    def origin(row: int, heading: str) -> CellRange:
        line = raw.place(row, heading).line
        if line is None:
            return area
        cells = area._replace(top=line - 1, bottom=line - 1)
        column = raw.file_columns.get(heading, turned_columns.get(row))
        return cells if column is None else cells._replace(left=column, right=column)

    return {heading: [origin(int(row), heading) for row in typed.origins] for heading in typed.columns}


def _as_cell(workbook: SavedWorkbook, cell: Cell, value: CellValue) -> str:
    number_format = workbook.number_format(cell)
    if not isinstance(value, float):
        return value_as_cell("" if value is None else value)
    if number_format.unit == DATE and (day := workbook.date_of(value)):
        return StoredDate(day.isoformat())
    is_fraction = number_format.unit == PERCENT and not number_format.power
    kind = _FormattedPercent if is_fraction else _FormattedNumber
    number = kind(value_as_cell(value))
    number.number_format = number_format
    number.column = cell.column
    return number


def _crop(sheet: RawSheet, cells: CellRange, options: ReadOptions) -> RawSheet:
    for option in _OTHER_WAYS_TO_CHOOSE:
        if getattr(options, option) is not None:
            raise InputError(f"range and {option} both say which cells to read", f"Remove {option}:.")
    kept = slice(cells.top, cells.bottom + 1)
    hidden_rows = frozenset(row - cells.top for row in sheet.hidden_rows if cells.top <= row <= cells.bottom)
    sheet = replace(sheet, rows=sheet.rows[kept], lines=sheet.lines[kept], hidden_rows=hidden_rows)
    sheet = sheet.select_columns(sheet.column_range(range(cells.left, cells.right + 1)))
    if not any(map(any, sheet.rows)):
        raise InputError(f"the range {cells.a1} is empty", "Check whether the table has moved.")
    return sheet
