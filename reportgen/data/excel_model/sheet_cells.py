"""Reads the cells of an xlsx sheet from its XML (ECMA-376 part 1, 18.3.1.4 and 18.3.1.40).

Patterns are used in place of a parser, because a model's sheet may hold a million cells that are only formatted.
"""

from __future__ import annotations

import html
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from reportgen import limits
from reportgen.data.excel_model.addresses import CellRange, copied_formula, parse_range
from reportgen.data.raw_sheet import column_number
from reportgen.data.workbooks.details import UNCALCULATED, CellPosition

_ROW_OR_CELL = re.compile(
    r"<(?:\w+:)?(?:row((?:\s[^<>]*+)?)>|c((?:\s[^<>]*+)?)(?:(?<=/)>|>((?:[^<]++|<(?!/(?:\w+:)?c>))*+)))"
)
_EMPTY_ADDRESSED_CELL = re.compile(r'<c r="[A-Z0-9]++"(?: s="\d++")?/>')
_UNADDRESSED_CELL = re.compile(r'<(?:\w+:)?c(?=[\s/>])(?! r=")')
_ATTRIBUTE = re.compile(r"""(\w+)=["']([^"']*)""")
_ADDRESS = re.compile(r"([A-Za-z]+)(\d+)")
_FORMULA = re.compile(r"<(?:\w+:)?f((?:\s[^<>]*+)?)/?>([^<]*+)")
_VALUE = re.compile(r"<(?:\w+:)?v(?:\s[^<>]*+)?(?<!/)>([^<]*+)")
_PRONUNCIATION = re.compile(r"<(?:\w+:)?rPh\b.*?(?:rPh>|\Z)", re.DOTALL)
_TEXT_RUN = re.compile(r"<(?:\w+:)?t(?:\s[^<>]*+)?(?<!/)>([^<]*+)")
_ESCAPED_CHARACTER = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


@dataclass(frozen=True)
class CellError:
    """An error that a cell shows, such as ``#DIV/0!``."""

    code: str

    def __str__(self) -> str:
        return self.code


CellValue: TypeAlias = float | str | bool | CellError | None
"""What a cell holds; ``None`` if it is blank. A date is its serial number."""


@dataclass
class SheetCells:
    """The cells of one sheet that are not blank, each by its row and column."""

    values: dict[CellPosition, CellValue] = field(default_factory=dict)
    styles: dict[CellPosition, int] = field(default_factory=dict)
    formulas: dict[CellPosition, tuple[str, CellPosition]] = field(default_factory=dict)
    """Each formula as the file holds it, and the cell for which it was written. :meth:`formula` gives a cell's own."""
    arrays: dict[CellPosition, CellRange] = field(default_factory=dict)
    """For each cell that an array formula or a data table fills, all the cells that it fills."""

    def formula(self, position: CellPosition) -> str | None:
        """Return a cell's formula, without its ``=``. A data table's is ``TABLE(B1,B2)``, of its input cells."""
        if position not in self.formulas:
            return None
        text, origin = self.formulas[position]
        if origin == position:
            return text
        return copied_formula(text, position[0] - origin[0], position[1] - origin[1])


def read_sheet_cells(name: str, xml: str, shared_text: Callable[[int], str]) -> SheetCells:
    """Return the cells of a sheet's XML. ``shared_text`` gives the workbook's text of a number."""
    if not _UNADDRESSED_CELL.search(xml):
        xml = _EMPTY_ADDRESSED_CELL.sub("", xml)
    cells = SheetCells()
    shared_formulas: dict[str, tuple[str, CellPosition]] = {}
    # A row or a cell with no address follows the one before it.
    row = -1
    column = -1
    for match in _ROW_OR_CELL.finditer(xml):
        row_tag, cell_tag, body = match.groups()
        if row_tag is not None:
            row = int(dict(_ATTRIBUTE.findall(row_tag)).get("r", row + 2)) - 1
            column = -1
            continue
        attributes = dict(_ATTRIBUTE.findall(cell_tag))
        column += 1
        if address := _ADDRESS.fullmatch(attributes.get("r", "")):
            row = int(address[2]) - 1
            column = column_number(address[1].upper())
        if not body:
            continue

        position = (row, column)
        value = _read_value(body, attributes.get("t", "n"), shared_text)
        if formula := _FORMULA.search(body):
            _record_formula(cells, name, position, formula, shared_formulas)
            if value is None:
                value = CellError(UNCALCULATED)
        if value is not None:
            cells.values[position] = value
            cells.styles[position] = int(attributes.get("s", 0))
    return cells


def rich_text(xml: str) -> str:
    """Return the words of a shared or inline string, which may be in several runs."""
    if "rPh" in xml:
        xml = _PRONUNCIATION.sub("", xml)
    return _unescape("".join(_TEXT_RUN.findall(xml)))


def _unescape(text: str) -> str:
    return _ESCAPED_CHARACTER.sub(lambda code: chr(int(code[1], 16)), html.unescape(text))


def _read_value(body: str, cell_type: str, shared_text: Callable[[int], str]) -> CellValue:
    if cell_type == "inlineStr":
        return rich_text(body)
    match = _VALUE.search(body)
    text = match[1] if match else ""
    if cell_type in ("str", "d"):
        return _unescape(text)
    if not text.strip():
        return None
    if cell_type == "s":
        return shared_text(int(text))
    if cell_type == "b":
        return text.strip() in ("1", "true")
    if cell_type == "e":
        return CellError(text)
    return float(text)


def _record_formula(
    cells: SheetCells,
    sheet: str,
    position: CellPosition,
    element: re.Match[str],
    shared_formulas: dict[str, tuple[str, CellPosition]],
) -> None:
    attributes = dict(_ATTRIBUTE.findall(element[1]))
    text = html.unescape(element[2]).strip()
    kind = attributes.get("t")
    if kind == "shared" and not text:
        cells.formulas[position] = shared_formulas[attributes["si"]]
        return
    if kind == "shared":
        shared_formulas[attributes["si"]] = (text, position)
    if kind == "dataTable":
        inputs = [attributes[key] for key in ("r1", "r2") if key in attributes]
        text = f"TABLE({','.join(inputs)})"
    if not text:
        return
    cells.formulas[position] = (text, position)

    filled = parse_range(sheet, attributes.get("ref", ""))
    if kind in ("array", "dataTable") and filled:
        remedy = "Cut the sheet's array formulas down to the cells that are needed."
        limits.at_most(len(cells.arrays) + filled.size, limits.MODEL_SHEET_CELLS, "cells in a model's sheet", remedy)
        for _, row, column in filled.cells():
            cells.formulas[row, column] = (text, (row, column))
            cells.arrays[row, column] = filled
