"""Reads the details of an xlsx sheet from its XML (ECMA-376 part 1, 18.3).

Patterns are used in place of a parser, because a sheet may hold millions of cells.
"""

from __future__ import annotations

import re
from collections.abc import Collection

from reportgen.data.raw_sheet import check_size, column_number
from reportgen.data.workbooks.details import UNCALCULATED, CellPosition, SheetDetails

_ROW_OR_CELL = re.compile(
    rb"""<(?:\w+:)?(?:row(?P<row>(?:\s[^<>]*+)?)>"""
    rb"""|c(?=[\s/>])"""
    rb"""(?=[^<>]*?\sr=["'](?P<letters>[A-Za-z]+)(?P<line>\d+))?"""
    rb"""(?=[^<>]*?\ss=["'](?P<style>\d+))?"""
    rb"""(?=[^<>]*?\st=["'](?P<type>\w+))?"""
    rb"""[^<>]*+(?:(?<=/)>|(?P<is_open>>)\s*+"""
    rb"""(?P<formula><(?:\w+:)?f\b[^<]*+(?:</(?:\w+:)?f>\s*+)?)?"""
    rb"""(?:<(?:\w+:)?v\b[^<>]*+(?<!/)>(?P<value>[^<]*+))?))"""
)
_COLUMN = re.compile(rb"<(?:\w+:)?col(\s[^<>]*+)>")
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_TRUE = (b"1", b"true")
_TEXT_TYPES = (b"str", b"s", b"inlineStr")


def read_xlsx_details(xml: bytes, percent_styles: Collection[int]) -> SheetDetails:
    """Return the details of a sheet's XML. A sheet that is too large is refused."""
    details = SheetDetails()
    for element in _COLUMN.finditer(xml):
        attributes = dict(_ATTRIBUTE.findall(element[1]))
        if attributes.get(b"hidden") in _TRUE:
            details.hidden_columns.append(range(int(attributes[b"min"]) - 1, int(attributes[b"max"])))

    # A row or a cell with no address follows the one before it.
    row = -1
    column = -1
    height = 0
    width = 0
    for match in _ROW_OR_CELL.finditer(xml):
        row_tag, letters, line, style, cell_type, is_open, formula, value = match.groups()
        if row_tag is not None:
            attributes = dict(_ATTRIBUTE.findall(row_tag))
            row = int(attributes.get(b"r", row + 2)) - 1
            column = -1
            if attributes.get(b"hidden") in _TRUE:
                details.hidden_rows.append(range(row, row + 1))
            continue
        column += 1
        if letters:
            row = int(line) - 1
            column = column_number(letters.decode("ascii").upper())
        if not is_open:
            continue
        height = max(height, row + 1)
        width = max(width, column + 1)
        if formula:
            _record_formula(details, (row, column), cell_type, value)
        if cell_type == b"e" and value:
            details.errors[row, column] = value.decode("utf-8")
        elif int(style or 0) in percent_styles:
            details.percentages.append((row, column))
    check_size(height, width)
    return details


def _record_formula(details: SheetDetails, cell: CellPosition, cell_type: bytes | None, value: bytes | None) -> None:
    details.formulas.append(cell)
    if not value and cell_type not in _TEXT_TYPES:  # a formula may rightly give empty text
        details.errors[cell] = UNCALCULATED
    elif value != b"0":
        details.has_formula_result = True
