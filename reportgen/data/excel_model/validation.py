"""The choices in a cell's drop-down list (ECMA-376 part 1, 18.3.1.32, and Excel's extension for other sheets)."""

from __future__ import annotations

import html
import re
from functools import lru_cache

from reportgen.data.excel_model.addresses import Cell, CellRange, parse_range, split_sheet
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.workbooks.worksheet import value_as_cell
from reportgen.faults import InputError

_VALIDATION = re.compile(r"<(?:\w+:)?dataValidation\s")
_LIST = re.compile(r"""[^<>]*\btype=["']list["']""")
_CELLS = re.compile(r"""sqref(?:=["']|>)([^"'<]*+)""")
_SOURCE = re.compile(r"formula1>\s*+(?:<(?:\w+:)?f>)?([^<]*+)")


def listed_choices(workbook: SavedWorkbook, cell: Cell) -> list[str]:
    """Return the choices that Excel offers in a cell; none if it has no list, or one that a formula works out."""
    source = next((source for cells, source in _lists(workbook, cell.sheet) if cells.holds(cell)), "")
    if source.startswith('"'):
        return [choice.strip() for choice in source[1:-1].replace('""', '"').split(",")]
    sheet, address = split_sheet(source)
    if not address or (parse_range(cell.sheet, address) and address.count("$") < 2):
        return []  # a relative list is another one for each cell
    try:
        cells = workbook.find(f"{sheet or cell.sheet}!{address}")
    except InputError:
        return []
    values = map(workbook.value, workbook.filled_cells(cells))
    return [value_as_cell(value) if isinstance(value, float) else str(value) for value in values]


@lru_cache(maxsize=8)
def _lists(workbook: SavedWorkbook, sheet: str) -> list[tuple[CellRange, str]]:
    """Return each range of a sheet that has a list, with the formula of that list."""
    if workbook.archive is None:
        return []
    lists = []
    for rule in _VALIDATION.split(workbook.archive.sheet_xml(sheet).decode("utf-8-sig"))[1:]:
        addresses = _CELLS.search(rule)
        source = _SOURCE.search(rule)
        if _LIST.match(rule) and addresses and source:
            ranges = (parse_range(sheet, address) for address in addresses[1].split())
            lists += [(cells, html.unescape(source[1]).strip()) for cells in ranges if cells]
    return lists
