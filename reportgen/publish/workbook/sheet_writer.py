"""Writes laid-out sheets with XlsxWriter. Text is only ever written as text, whatever it starts with."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, assert_never

import numpy as np
from xlsxwriter import Workbook

from reportgen.data.dates import SERIAL_ZERO
from reportgen.data.table import REDACTED, Quantity
from reportgen.notation import Notation
from reportgen.publish.workbook.cells import FIRST_DATE, CellRange
from reportgen.publish.workbook.formats import LOOKS, number_format
from reportgen.publish.workbook.layout import Anchor, SheetLayout, formula_text, row_and_column
from reportgen.publish.workbook.sheets import PlacedItem, SheetItem, SheetLink, SheetTable, StyledText
from reportgen.style import Style
from reportgen.units import MIXED

_LONGEST_TEXT = 32_767
_LONGEST_HEADING = 240
_LONGEST_MARGIN_TEXT = 100
_MOST_FROZEN_ROWS = 12  # any more would fill a laptop's screen
_WIDEST_PAGE = 220  # characters that still print legibly on one page's width
# Heights are in points.
_LINE_HEIGHT = 14.5
_TITLE_HEIGHT = 26
_HEADING_HEIGHT = 32
_TALLEST_ROW = 409
_PAPER_CODES = {"A4": 9, "Letter": 1}
_ON_SCREEN_AND_PAPER = 2
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_LEFT: dict[str, Any] = {"align": "left", "indent": 1}
_RIGHT: dict[str, Any] = {"align": "right"}


class _EmptyResult(str):
    """A formula's empty text. XlsxWriter stores what equals ``""`` with no type, which reads as never calculated."""

    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        return other is self


class SheetWriter:
    """Adds sheets to one workbook, one at a time."""

    def __init__(self, book: Workbook, style: Style, notation: Notation, anchors: Mapping[CellRange, Anchor]) -> None:
        self._book = book
        self._style = style
        self._notation = notation
        self._anchors = anchors
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}
        self._table_count = 0

    def write(self, layout: SheetLayout) -> None:
        sheet = layout.sheet
        self._worksheet = self._book.add_worksheet(layout.tabs[sheet])
        self._tabs = layout.tabs
        self._worksheet.hide_gridlines(_ON_SCREEN_AND_PAPER)
        for column, width in enumerate(layout.widths):
            self._worksheet.set_column(column, column, width)

        self._write_text(0, 0, sheet.title, bold=True, font_size=15, font_color=self._style.accent)
        self._worksheet.set_row(0, _TITLE_HEIGHT)
        if layout.marks:
            self._write_text(1, 0, layout.marks, **LOOKS["withheld"] | {"bottom": 0})
        for row, note in enumerate(layout.notes, layout.first_note_row):
            self._write_text(row, 0, note)
        for table, header_row in zip(sheet.tables, layout.header_rows, strict=True):
            self._write_table(table, header_row)

        for row, lines in layout.lines_by_row().items():
            self._worksheet.set_row(row, min(lines * _LINE_HEIGHT + 2, _TALLEST_ROW))
        self._set_up_printing(layout)
        self._keep_headings_in_view(layout)

    def _set_up_printing(self, layout: SheetLayout) -> None:
        worksheet = self._worksheet
        worksheet.set_landscape()
        worksheet.set_paper(_PAPER_CODES[self._style.paper])
        worksheet.set_margins(left=0.5, right=0.5, top=0.75, bottom=0.75)
        # In a margin &L, &C and &R choose the side, &B is bold, &A is the tab, and &P and &N count the pages.
        worksheet.set_header(f"&C&B{_margin_text(layout.marks)}")
        page_number = _margin_text(self._notation.say("Page {1} of {2}", "{P}", "{N}"))
        page_number = page_number.replace("{P}", "&P").replace("{N}", "&N")
        worksheet.set_footer(f"&L&A&R{page_number}")
        pages_wide = math.ceil(sum(layout.widths) / _WIDEST_PAGE) or 1
        worksheet.fit_to_pages(pages_wide, 0)

    def _keep_headings_in_view(self, layout: SheetLayout) -> None:
        """Freeze the header and the first columns on screen, and repeat them on each printed page."""
        sheet = layout.sheet
        if not sheet.frozen_columns or not sheet.tables:
            return
        header_row = layout.header_rows[0]
        frozen_rows = header_row + 1 if header_row < _MOST_FROZEN_ROWS else 0
        self._worksheet.freeze_panes(frozen_rows, sheet.frozen_columns)
        self._worksheet.repeat_columns(0, sheet.frozen_columns - 1)
        if len(sheet.tables) == 1:
            self._worksheet.repeat_rows(header_row)

    def _write_table(self, table: SheetTable, header_row: int) -> None:
        row_above = header_row - 1
        if table.heading:
            accent = self._style.accent
            self._write_text(row_above, 0, table.heading, bold=True, font_size=13, font_color=accent, valign="bottom")
            self._worksheet.set_row(row_above, _HEADING_HEIGHT)
        if any(table.above):
            for column, text in enumerate(table.above):
                self._write_text(row_above, column, text, text_wrap=True, font_size=10, valign="bottom", **_RIGHT)
        self._write_header(table, header_row)
        for placed in table.placed_items():
            self._write_item(placed, table, row=header_row + 1 + placed.row)

    def _write_header(self, table: SheetTable, row: int) -> None:
        """Write the header as that of an Excel table, which tells a screen reader which cells are headings."""
        columns_of_figures: set[int] = set()
        for placed in table.placed_items():
            if _is_figure(placed.item):
                columns_of_figures.update(placed.columns)
        look = {"bold": True, "font_color": "#FFFFFF", "bg_color": self._style.accent, "text_wrap": True}
        columns = []
        for column, text in enumerate(_distinct_headings(table.header)):
            alignment = _RIGHT if column in columns_of_figures else _LEFT
            columns.append({"header": text, "header_format": self._format(**look, valign="bottom", **alignment)})
        self._table_count += 1
        options = {"name": f"Table_{self._table_count}", "columns": columns, "autofilter": False, "style": None}
        last_row = row + max(table.height, 1)
        self._worksheet.add_table(row, 0, last_row, len(columns) - 1, options)

    def _write_item(self, placed: PlacedItem, table: SheetTable, row: int) -> None:
        item = placed.item
        match item:
            case CellRange():
                self._write_cells(item, with_unit=table.units_in_cells, is_bold=placed.is_bold)
            case SheetLink():
                tab = self._tabs[item.sheet]
                link_format = self._format(**LOOKS["text"], **_LEFT, font_color="#0000C0", underline=1)
                self._worksheet.write_url(row, placed.column, f"internal:'{tab}'!A1", link_format, tab)
            case StyledText():
                alignment = _RIGHT if _is_figure(item) and placed.column > 0 else _LEFT
                look = {"bold": placed.is_bold} | LOOKS[item.look] | alignment
                self._write_text(row, placed.column, item.text, **look, text_wrap=True)
            case str():
                self._write_text(
                    row, placed.column, item, bold=placed.is_bold, **LOOKS["text"], **_LEFT, text_wrap=True
                )
            case _:
                assert_never(item)

    def _write_cells(self, cells: CellRange, *, with_unit: bool, is_bold: bool) -> None:
        """Write each cell's formula with the engine's value stored beside it, or else the value alone."""
        quantity = cells.quantity
        if quantity.unit != MIXED or not quantity.is_column:
            self._write_alike_cells(cells, quantity, first=0, with_unit=with_unit, is_bold=is_bold)
            return
        for position in range(len(cells)):
            self._write_alike_cells(cells, quantity.take(position), first=position, with_unit=True, is_bold=is_bold)

    def _write_alike_cells(
        self, cells: CellRange, quantity: Quantity, *, first: int, with_unit: bool, is_bold: bool
    ) -> None:
        """Write some of a range's cells, from ``first`` on, which share the unit of ``quantity``."""
        worksheet = self._worksheet
        is_text = quantity.unit.kind == "text"
        digits = number_format(quantity, self._notation, with_unit=with_unit, is_input=cells.role == "input")
        alignment = _RIGHT if _is_figure(cells) else _LEFT
        look = {"num_format": digits, "bold": is_bold, **alignment}
        if is_text:
            look["text_wrap"] = True
        roles = {cells.role, *cells.other_roles.values()}
        value_formats = {role: self._format(**LOOKS[role], **look, quote_prefix=is_text) for role in roles}
        formula_format = self._format(**LOOKS["formula"], **look)

        anchor = self._anchors[cells]
        for position, value in enumerate(_stored_values(quantity), start=first):
            row, column = row_and_column(cells, anchor, position)
            formula = cells.formulas[position] if cells.formulas else None
            value_format = value_formats[cells.role_at(position)]
            if quantity.redacted is not None and quantity.redacted.flat[position - first]:
                self._write_text(row, column, self._notation.say(REDACTED), **LOOKS["withheld"] | alignment)
            elif formula:
                result = _EmptyResult() if value == "" else value
                worksheet.write_formula(
                    row, column, formula_text(formula, cells, self._anchors), formula_format, result
                )
            elif isinstance(value, float):
                worksheet.write_number(row, column, value, value_format)
            elif isinstance(value, bool):
                worksheet.write_boolean(row, column, value, value_format)
            elif value:
                worksheet.write_string(row, column, value, value_format)
            else:
                worksheet.write_blank(row, column, None, value_format)

    def _write_text(self, row: int, column: int, text: str, **look: Any) -> None:
        if text:  # the quote prefix keeps it text when a user edits the cell
            self._worksheet.write_string(row, column, cell_text(text), self._format(**look, quote_prefix=True))
        else:
            self._worksheet.write_blank(row, column, None, self._format(**look))

    def _format(self, **properties: Any) -> Any:
        """XlsxWriter's format with these properties, made once."""
        properties.setdefault("valign", "top")
        key = tuple(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self._book.add_format(dict(key))
        return self._formats[key]


def cell_text(text: str) -> str:
    """Text that fits a cell. XlsxWriter would take ``<r>…</r>`` for its own markup, so that gains a space."""
    text = _UNPRINTABLE.sub("", text)
    if len(text) > _LONGEST_TEXT:
        return text[: _LONGEST_TEXT - 1] + "…"
    if text.startswith("<r>") and text.endswith("</r>"):
        return f"{text} "
    return text


def _stored_values(quantity: Quantity) -> list[float | bool | str]:
    """Each value as a cell holds it. A missing one is an empty text, and a date too early for Excel is ISO text."""
    data = quantity.data.ravel()
    if quantity.unit.kind == "text":
        return [cell_text(text) for text in data.tolist()]
    if quantity.unit.kind == "flag":
        return ["" if flag is None else bool(flag) for flag in quantity.items()]
    is_date = quantity.unit.kind == "date"
    numbers = (data - SERIAL_ZERO) / np.timedelta64(1, "D") if is_date else data
    values: list[float | bool | str] = numbers.tolist()
    for row in np.flatnonzero(~np.isfinite(numbers)):
        values[row] = ""
    if is_date:
        for row in np.flatnonzero(data < FIRST_DATE):
            values[row] = str(data[row])
    return values


def _is_figure(item: SheetItem) -> bool:
    """Whether an item is set to the right: a number, or the mark that stands for one."""
    if isinstance(item, CellRange):
        if item.quantity.is_by_year:  # it lines up under its year
            return True
        unit = item.quantity.unit
        return item.role != "label" and (unit.kind != "text" or unit == MIXED)
    return isinstance(item, StyledText) and item.look == "withheld"


def _distinct_headings(header: Sequence[str]) -> list[str]:
    """Excel refuses a table with two headings alike, or an empty one, so such a heading gains its position."""
    headings: dict[str, str] = {}
    for position, text in enumerate(header, 1):
        on_one_line = " ".join(text.split())
        heading = cell_text(on_one_line[:_LONGEST_HEADING])
        while not heading or heading.casefold() in headings:
            heading = f"{heading} [{position}]".strip()
        headings[heading.casefold()] = heading
    return list(headings.values())


def _margin_text(text: str) -> str:
    return cell_text(text)[:_LONGEST_MARGIN_TEXT].replace("&", "&&")
