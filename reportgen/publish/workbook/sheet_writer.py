"""Writes laid-out sheets with XlsxWriter. Text is only ever written as text, whatever it starts with."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from xlsxwriter import Workbook

from reportgen.data.dates import SERIAL_ZERO
from reportgen.data.table import Quantity
from reportgen.notation import Notation
from reportgen.publish.workbook.cells import FIRST_DATE, CellRange
from reportgen.publish.workbook.formats import LOOKS, number_format
from reportgen.publish.workbook.layout import Anchor, Layout, formula_text, position_of
from reportgen.publish.workbook.sheets import Item, SheetLink, SheetTable, StyledText
from reportgen.style import Style

_LONGEST_TEXT, _LONGEST_HEADING = 32_767, 240
_MOST_FROZEN_ROWS = 12  # any more would fill a laptop's screen
_WIDEST_PAGE = 220  # characters that still print legibly on one page's width
_LINE, _TALLEST = 14.5, 409  # points
_PAPERS = {"A4": 9, "Letter": 1}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


class SheetWriter:
    def __init__(self, book: Workbook, style: Style, notation: Notation, anchors: Mapping[CellRange, Anchor]) -> None:
        self._book, self._style, self._notation, self._anchors = book, style, notation, anchors
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}
        self._tables = 0

    def write(self, layout: Layout) -> None:
        sheet, accent = layout.sheet, self._style.accent
        self._page = page = self._book.add_worksheet(layout.tabs[sheet])
        self._tabs = layout.tabs
        page.hide_gridlines(2)
        for column, width in enumerate(layout.widths):
            page.set_column(column, column, width)
        self._text(0, 0, sheet.title, bold=True, font_size=15, font_color=accent)
        page.set_row(0, 26)
        if layout.marks:
            self._text(1, 0, layout.marks, **LOOKS["withheld"] | {"bottom": 0})
        for row, note in enumerate(layout.notes, 1 + bool(layout.marks)):
            self._text(row, 0, note)
        for block, row in zip(sheet.blocks, layout.header_rows, strict=True):
            self._block(block, row)
        for row, lines in layout.heights().items():
            page.set_row(row, min(lines * _LINE + 2, _TALLEST))
        self._set_up_page(layout)

    def _set_up_page(self, layout: Layout) -> None:
        page, sheet, say = self._page, layout.sheet, self._notation.say
        page.set_landscape()
        page.set_paper(_PAPERS[self._style.paper])
        page.set_margins(0.5, 0.5, 0.75, 0.75)
        page.set_header(f"&C&B{_in_margin(layout.marks)}")
        page.set_footer(
            "&L&A&R" + _in_margin(say("Page {1} of {2}", "{P}", "{N}")).replace("{P}", "&P").replace("{N}", "&N")
        )
        page.fit_to_pages(math.ceil(sum(layout.widths) / _WIDEST_PAGE) or 1, 0)
        if sheet.frozen_columns and sheet.blocks:
            header = layout.header_rows[0]
            page.freeze_panes(header + 1 if header < _MOST_FROZEN_ROWS else 0, sheet.frozen_columns)
            page.repeat_columns(0, sheet.frozen_columns - 1)
            if len(sheet.blocks) == 1:
                page.repeat_rows(header)

    def _block(self, block: SheetTable, header: int) -> None:
        if block.heading:
            self._text(
                header - 1, 0, block.heading, bold=True, font_size=13, font_color=self._style.accent, valign="bottom"
            )
            self._page.set_row(header - 1, 32)
        for column, text in enumerate(block.above if any(block.above) else ()):
            self._text(header - 1, column, text, text_wrap=True, font_size=10, valign="bottom", align="right")
        self._header(block, header)
        for row, column, item, leads in block.items():
            if isinstance(item, CellRange):
                self._strip(item, block, leads)
            else:
                self._item(header + 1 + row, column, item, leads)

    def _header(self, block: SheetTable, row: int) -> None:
        """A table that is marked as one tells a screen reader which cells are its headings."""
        figures = {
            column + offset
            for _, column, item, _ in block.items()
            if _is_figure(item)
            for offset in range(len(item) if isinstance(item, CellRange) and item.across else 1)
        }
        look = {"bold": True, "font_color": "#FFFFFF", "bg_color": self._style.accent, "text_wrap": True}
        columns = [
            {"header": text, "header_format": self._format(**look, valign="bottom", **_aligned(column in figures))}
            for column, text in enumerate(_distinct(block.header))
        ]
        self._tables += 1
        options = {"name": f"Table_{self._tables}", "columns": columns, "autofilter": False, "style": None}
        self._page.add_table(row, 0, row + max(block.height, 1), len(columns) - 1, options)

    def _item(self, row: int, column: int, item: str | StyledText | SheetLink, leads: bool) -> None:
        if isinstance(item, SheetLink):
            tab, look = (
                self._tabs[item.sheet],
                self._format(**LOOKS["text"], **_aligned(False), font_color="#0000C0", underline=1),
            )
            self._page.write_url(row, column, f"internal:'{tab}'!A1", look, tab)
            return
        text, look_name = item if isinstance(item, StyledText) else (item, "text")
        look = {"bold": leads} | LOOKS[look_name] | _aligned(_is_figure(item) and column > 0)
        self._text(row, column, text, **look, text_wrap=True)

    def _strip(self, strip: CellRange, block: SheetTable, leads: bool) -> None:
        page, anchor, quantity = self._page, self._anchors[strip], strip.quantity
        digits = number_format(quantity, self._notation, with_unit=block.units_in_cells, is_input=strip.role == "input")
        common = {"num_format": digits, "bold": leads, **_aligned(_is_figure(strip))}
        common |= {"text_wrap": True} if quantity.unit.kind == "text" else {}
        typed = self._format(**LOOKS[strip.role], **common, quote_prefix=quantity.unit.kind == "text")
        worked = self._format(**LOOKS["formula"], **common)
        for position, value in enumerate(_stored(quantity)):
            row, column = position_of(strip, anchor, position)
            if strip.formulas and (term := strip.formulas[position]):
                page.write_formula(row, column, formula_text(term, strip, self._anchors), worked, value)
            elif isinstance(value, float):
                page.write_number(row, column, value, typed)
            elif isinstance(value, bool):
                page.write_boolean(row, column, value, typed)
            elif value:
                page.write_string(row, column, value, typed)
            else:
                page.write_blank(row, column, None, typed)

    def _text(self, row: int, column: int, text: str, **look: Any) -> None:
        if text:  # the quote prefix keeps it text when a user edits the cell
            self._page.write_string(row, column, plain_text(text), self._format(**look, quote_prefix=True))
        else:
            self._page.write_blank(row, column, None, self._format(**look))

    def _format(self, **properties: Any) -> Any:
        key = tuple(sorted(({"valign": "top"} | properties).items()))
        if key not in self._formats:
            self._formats[key] = self._book.add_format(dict(key))
        return self._formats[key]


def plain_text(text: str) -> str:
    """Text that fits a cell. XlsxWriter would take ``<r>…</r>`` for its own markup, so that gains a space."""
    text = _UNPRINTABLE.sub("", text)
    if len(text) > _LONGEST_TEXT:
        return text[: _LONGEST_TEXT - 1] + "…"
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


def _stored(quantity: Quantity) -> list[float | bool | str]:
    """Each value as a cell holds it. A missing one is an empty text, and a date too early for Excel is ISO text."""
    data = quantity.data.ravel()
    if quantity.unit.kind == "text":
        return list(map(plain_text, data.tolist()))
    if quantity.unit.kind == "date":
        serials = ((data - SERIAL_ZERO) / np.timedelta64(1, "D")).tolist()
        early = {int(row): str(data[row]) for row in np.flatnonzero(data < FIRST_DATE)}
        return ["" if math.isnan(serial) else early.get(row, serial) for row, serial in enumerate(serials)]
    return [value if math.isfinite(value) else "" for value in data.tolist()]


def _is_figure(item: Item) -> bool:
    if isinstance(item, CellRange):
        return item.role != "label" and item.quantity.unit.kind != "text"
    return isinstance(item, StyledText) and item.look == "withheld"


def _aligned(right: bool) -> dict[str, Any]:
    return {"align": "right"} if right else {"align": "left", "indent": 1}


def _distinct(header: Sequence[str]) -> list[str]:
    """Excel refuses a table with two headings alike, or an empty one."""
    headings: dict[str, str] = {}
    for position, text in enumerate(header, 1):
        text = plain_text(" ".join(text.split())[:_LONGEST_HEADING])
        while not text or text.casefold() in headings:
            text = f"{text} [{position}]".strip()
        headings[text.casefold()] = text
    return list(headings.values())


def _in_margin(text: str) -> str:
    return plain_text(text)[:100].replace("&", "&&")
