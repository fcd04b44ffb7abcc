"""Checks the cells that a value is bound to, and reads them as figures."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence

from reportgen.data.excel_model.addresses import Cell, CellRange
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.excel_model.sheet_cells import CellError, CellValue
from reportgen.data.raw_sheet import normalise_text
from reportgen.data.table import Quantity
from reportgen.data.workbooks.details import UNCALCULATED
from reportgen.data.years import Year, read_year
from reportgen.faults import InputError, listed
from reportgen.units import DATE, FLAG, NUMBER, PERCENT, TEXT, Unit, unit_named

_MOST_ROWS_NAMED = 5
_LONGEST_FORMULA_SHOWN = 60


def check_beside(workbook: SavedWorkbook, area: CellRange, label: str, warn: Callable[[str, str], None]) -> None:
    """Refuse cells that do not have a label to their left, and say where it has gone.

    The label may be some words of a cell: ``EBIT`` is found in ``EBIT margin (%)``, but only if no other row has just
    ``EBIT``, since that would be the row that has moved. A label that heads the cells' column is only a warning.
    """
    wanted = _folded(label)
    texts = _texts_holding(workbook, area.sheet, wanted)
    to_the_left = {position: text for position, text in texts.items() if position[1] < area.left}
    exact_rows = [row for (row, _), text in to_the_left.items() if text == wanted]
    rows = list(dict.fromkeys(exact_rows or [row for row, _ in to_the_left]))
    if area.top in rows:
        return

    cause = f'"{label}" does not stand to the left of {area}'
    row_cells = [Cell(area.sheet, area.top, column) for column in range(area.left)]
    if labels := [value for value in map(workbook.value, row_cells) if isinstance(value, str) and value.strip()]:
        cause += f', which is beside "{" ".join(labels[0].split())}"'
    if not exact_rows and any(texts.get((row, area.left)) == wanted for row in range(area.top)):
        warn(f"{cause}; it heads the column, so a moved row would go unnoticed", "Give beside: the row's own label.")
    elif rows:
        nearest = sorted(rows, key=lambda row: abs(row - area.top))[:_MOST_ROWS_NAMED]
        moved = area._replace(top=nearest[0], bottom=nearest[0] + area.height - 1)
        where = listed([f"row {row + 1}" for row in nearest])
        remedy = f'If the row has moved, write cell: "{moved}". If not, give beside: its whole label.'
        raise InputError(f"{cause}; it is in {where}", remedy)
    elif texts:
        found = Cell(area.sheet, *next(iter(texts)))
        raise InputError(f"{cause}; it is in {found}", "If columns have been added, correct cell:.")
    else:
        raise InputError(f"{cause}, and is nowhere in that sheet", "Check the cell, and correct cell: or beside:.")


def _texts_holding(workbook: SavedWorkbook, sheet: str, words: str) -> dict[tuple[int, int], str]:
    """Return the folded text of each cell that has some words in it, or that is the number which they spell."""
    pattern = re.compile(rf"(?<!\w){re.escape(words)}(?!\w)")
    texts = {}
    for position, value in workbook.sheet(sheet).values.items():
        if isinstance(value, str) and pattern.search(_folded(value)):
            texts[position] = _folded(value)
        elif isinstance(value, float) and f"{value:.15g}" == words:
            texts[position] = words
    return texts


def _folded(text: str) -> str:
    return " ".join(normalise_text(text).casefold().split())


def cells_by_year(workbook: SavedWorkbook, area: CellRange, years: Sequence[str]) -> tuple[Cell, ...]:
    """Return the cell of each year in a row or a column: by the years that head them, or failing those in order."""
    if min(area.height, area.width) > 1 or not years:
        remedy = "Name one cell. For a table, use range: under data. For a value by year, list the scenario's years:."
        raise InputError(f"{area} is {area.size:,} cells, where one value is needed", remedy)
    wanted = list(map(read_year, years))
    for headings in _years_heading(workbook, area):
        if wanted[0] is None or headings[0].is_financial != wanted[0].is_financial:
            continue
        by_year: dict[Year | None, Cell] = dict(zip(headings, area.cells(), strict=True))
        if missing := [label for label, year in zip(years, wanted, strict=True) if year not in by_year]:
            cause = f"{area} is headed {headings[0]} to {headings[-1]}, and has no cell for {listed(missing)}"
            raise InputError(cause, "Correct cell:, or the scenario's years:.")
        return tuple(by_year[year] for year in wanted)
    if area.size != len(years):
        cause = f"{area} is {area.size:,} cells, but the scenario has {len(years)} years"
        raise InputError(cause, "Bind it to one cell for each year.")
    return tuple(area.cells())


def _years_heading(workbook: SavedWorkbook, area: CellRange) -> Iterator[list[Year]]:
    """Yield each run of years above a row of cells, or to the left of a column, nearest first."""
    values = workbook.sheet(area.sheet).values
    if area.height == 1:
        rows = sorted((row for row, column in values if column == area.left and row < area.top), reverse=True)
        lines = [area._replace(top=row, bottom=row) for row in rows]
    else:
        lines = [area._replace(left=column, right=column) for column in reversed(range(area.left))]
    for line in lines:
        years: list[Year] = []
        for value in map(workbook.value, line.cells()):
            year = read_year(value) if isinstance(value, str | float) else None
            if year is None or (years and year.start != years[-1].start + 1):
                break
            years.append(year)
        else:
            yield years


def unit_and_decimals(workbook: SavedWorkbook, cells: Sequence[Cell], declared: str | None) -> tuple[Unit, int | None]:
    """Return the unit of some cells, which is the declared one if there is one, and the decimals that they show."""
    filled = [cell for cell in cells if workbook.value(cell) is not None] or cells
    first_value = workbook.value(filled[0])
    formats = [workbook.number_format(cell) for cell in filled]
    shown = next((each.unit for each in formats if each.unit != NUMBER), NUMBER)
    if isinstance(first_value, str):
        shown = TEXT
    elif isinstance(first_value, bool):
        shown = FLAG
    unit = shown if declared is None else unit_named(declared)

    for cell in filled:
        value = workbook.value(cell)
        is_bare = isinstance(value, float) and workbook.number_format(cell).unit != PERCENT
        if unit.kind == "percent" and is_bare and isinstance(value, float) and abs(value) > 1:
            raise InputError(
                f"{cell} holds {value:.10g} and is not formatted as a percentage, so it would be {value * 100:,.10g}%",
                "Bind it with unit: number, and work the rate out from that, as in margin_in_points * 1%.",
            )
    decimals = [each.decimals for each in formats if each.decimals is not None]
    if not decimals or not unit.numeric or unit.scale != shown.scale:
        return unit, None
    return unit, max(decimals)


def figure_of(workbook: SavedWorkbook, cell: Cell, value: CellValue, unit: Unit) -> Quantity:
    """Return what a cell holds as a figure in a unit. An error, a blank or another kind of thing is a fault."""
    where = f"{cell} of {workbook.path.name}"
    if value == CellError(UNCALCULATED):
        raise InputError(f"{where} has a formula that has never been worked out", "Open it in Excel, and save it.")
    if isinstance(value, CellError) or (isinstance(value, float) and not math.isfinite(value)):
        raise InputError(f"{where} shows {value}", "Correct the workbook's formula, or the inputs that lead to it.")
    if value is None or (isinstance(value, str) and not value.strip()):
        raise InputError(f"{where} is blank", "Check whether the cell has moved. An input may be given a value here.")

    if isinstance(value, bool) and unit == FLAG:
        return Quantity.of(value)
    if isinstance(value, str) and unit == TEXT:
        return Quantity.of(value, TEXT)
    if isinstance(value, float) and unit.numeric:
        return Quantity.of(value, unit)
    if isinstance(value, float) and unit == DATE and (day := workbook.date_of(value)):
        return Quantity.of(day.isoformat(), DATE)
    held = f'the text "{value}"' if isinstance(value, str) else str(value)
    raise InputError(f"{where} holds {held}, but should be {unit}", "Check the cell and its inputs, and unit:.")


def overwriting_error(workbook: SavedWorkbook, cell: Cell) -> InputError:
    """The fault of giving a value to a cell that the workbook works out."""
    formula = workbook.formula(cell) or ""
    if len(formula) > _LONGEST_FORMULA_SHOWN:
        formula = formula[:_LONGEST_FORMULA_SHOWN] + "…"
    shown = f" (={formula})" if formula else ""
    return InputError(
        f"a value would write over the formula in {cell}{shown}",
        "Change an input that feeds it. To state it apart from the workbook, remove cell:, or overlay cell: null.",
    )
