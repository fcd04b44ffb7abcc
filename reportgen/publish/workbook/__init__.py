"""Results in, a workbook out: the model with live formulas, generated from the graph.

It is made in four steps:

1. ``model`` and ``year_cells`` give each value and table its cells, and ``translator`` gives them formulas.
2. ``value_sheets``, ``table_sheets``, ``workings`` and ``contents`` arrange the cells on sheets.
3. ``layout`` gives each cell an address, so that a formula can be written out.
4. ``sheet_writer`` writes the sheets.
"""

from __future__ import annotations

import datetime
import io
from collections.abc import Mapping

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from reportgen.document.tree import Document
from reportgen.engine.results import Results
from reportgen.publish.house_style import HouseStyle
from reportgen.publish.workbook.cells import CellRange
from reportgen.publish.workbook.contents import contents_sheet, find_blocked_inputs, warn_beside_data
from reportgen.publish.workbook.layout import Anchor, SheetLayout, absolute_address
from reportgen.publish.workbook.model import build_model
from reportgen.publish.workbook.names import defined_names, valid_ranges
from reportgen.publish.workbook.scope import WorkbookModel
from reportgen.publish.workbook.sheet_writer import SheetWriter, cell_text
from reportgen.publish.workbook.sheets import Sheet, tab_names
from reportgen.publish.workbook.table_sheets import table_sheets
from reportgen.publish.workbook.value_sheets import assumption_sheets, calculation_sheets
from reportgen.publish.workbook.workings import constants_sheets, unplaced_cells, working_sheets

__all__ = ["workbook_file"]

_UNDATED = datetime.date(2000, 1, 1)
_FONT = {"font_name": "Arial", "font_size": 11}
_LONGEST_ERROR_MESSAGE = 255


def workbook_file(results: Results, house_style: HouseStyle, document: Document | None = None) -> bytes:
    """The model as an .xlsx file. Each sheet carries the marks that the pages of ``document`` do."""
    model = build_model(results)
    sheets = _arrange_sheets(model)
    tabs = tab_names(sheets)
    marks = " · ".join(document.page_marks) if document else ""
    layouts = [SheetLayout(sheet, marks, tabs) for sheet in sheets]
    anchors: dict[CellRange, Anchor] = {}
    for layout in layouts:
        anchors.update(layout.anchors())

    file = io.BytesIO()
    with Workbook(file, {"in_memory": True, "default_format_properties": _FONT}) as book:
        book.set_properties(_file_properties(results, marks))
        writer = SheetWriter(book, house_style.style, results.notation, anchors)
        for layout in layouts:
            writer.write(layout)
        for name, address in defined_names(model).items():
            book.define_name(name, f"={absolute_address(address, anchors)}")
        _add_input_validation(book, model, anchors)
    return file.getvalue()


def _arrange_sheets(model: WorkbookModel) -> list[Sheet]:
    """Every sheet in the order of its tab: contents, assumptions, constants, calculations, tables and workings."""
    assumptions = assumption_sheets(model)
    values = [*assumptions, *calculation_sheets(model)]
    tables = list(table_sheets(model))
    unplaced = unplaced_cells([*values, *tables])
    constants = constants_sheets(model, unplaced)
    workings = working_sheets(model, unplaced)
    leading = len(assumptions) or 1
    sheets = [*values[:leading], *constants, *values[leading:], *tables, *workings]
    blocked = find_blocked_inputs(model, sheets)
    warn_beside_data(sheets, blocked, model)
    return [contents_sheet(model, sheets, blocked), *sheets]


def _file_properties(results: Results, marks: str) -> dict[str, object]:
    details = results.scenario.document
    texts = {"title": details.title, "subject": details.subtitle, "author": details.organisation, "status": marks}
    properties: dict[str, object] = {key: cell_text(text) for key, text in texts.items() if text}
    # The document's date and not today's, so that every build gives the same bytes.
    properties["created"] = datetime.datetime.combine(details.date or _UNDATED, datetime.time())
    return properties


def _add_input_validation(book: Workbook, model: WorkbookModel, anchors: Mapping[CellRange, Anchor]) -> None:
    """Make Excel refuse an input outside the range that the scenario allows."""
    for valid in valid_ranges(model):
        tab, row, column = anchors[valid.cells]
        cell = xl_rowcol_to_cell(row, column)
        tests = [f"ISNUMBER({cell})"]
        tests += [cell + condition for condition in valid.conditions]
        rule = {
            "validate": "custom",
            "value": f"=AND({','.join(tests)})",
            "error_message": cell_text(valid.message)[:_LONGEST_ERROR_MESSAGE],
        }
        book.get_worksheet_by_name(tab).data_validation(row, column, row, column + len(valid.cells) - 1, rule)
