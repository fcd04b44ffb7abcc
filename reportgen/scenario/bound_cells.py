"""Checks the cells that a value is bound to, and reads them as figures."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

from reportgen.data.excel_model.addresses import Cell, CellRange
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.excel_model.sheet_cells import CellError, CellValue
from reportgen.data.number_formats import shifted
from reportgen.data.raw_sheet import normalise_text
from reportgen.data.table import Quantity
from reportgen.data.workbooks.details import UNCALCULATED
from reportgen.faults import InputError, listed
from reportgen.scenario.bindings import CellUnit
from reportgen.units import DATE, FLAG, TEXT

_MOST_ROWS_NAMED = 5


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


def figure_of(workbook: SavedWorkbook, cell: Cell, value: CellValue, reading: CellUnit) -> Quantity:
    """Return what a cell holds as a figure in its unit. An error, a blank or another kind of thing is a fault."""
    unit = reading.unit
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
        return Quantity.of(shifted(value, -reading.power(cell)), unit)
    if isinstance(value, float) and unit == DATE and (day := workbook.date_of(value)):
        return Quantity.of(day.isoformat(), DATE)
    held = f'the text "{value}"' if isinstance(value, str) else str(value)
    raise InputError(f"{where} holds {held}, but should be {unit}", "Check the cell and its inputs, and unit:.")
