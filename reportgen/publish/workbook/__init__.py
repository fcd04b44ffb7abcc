"""Results in, a workbook out: the model with live formulas, generated from the graph.

``model`` gives each value and table its cells, and ``translation`` their formulas. The ``…_sheets``, ``workings``
and ``contents`` modules arrange the cells, ``layout`` gives them addresses, and ``writing`` writes them.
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
from reportgen.publish.workbook.contents import contents_sheet, stopped_inputs, warn_beside_data
from reportgen.publish.workbook.layout import Anchor, Layout, full_address
from reportgen.publish.workbook.model import live_model
from reportgen.publish.workbook.names import defined_names, valid_ranges
from reportgen.publish.workbook.scope import WorkbookModel
from reportgen.publish.workbook.sheet_writer import SheetWriter, plain_text
from reportgen.publish.workbook.sheets import Sheet, tab_names
from reportgen.publish.workbook.table_sheets import table_sheets
from reportgen.publish.workbook.value_sheets import value_sheets
from reportgen.publish.workbook.workings import constants_sheet, unplaced, working_sheets

__all__ = ["workbook_file"]

_UNDATED = datetime.date(2000, 1, 1)
_FONT = {"font_name": "Arial", "font_size": 11}


def workbook_file(results: Results, house_style: HouseStyle, document: Document | None = None) -> bytes:
    """The model as an .xlsx file. With ``document``, it is also marked for a template's confidential passages."""
    model = live_model(results)
    sheets = _sheets(model)
    tabs, marks = tab_names(sheets), _marks(results, document)
    layouts = [Layout(sheet, marks, tabs) for sheet in sheets]
    anchors = {strip: anchor for layout in layouts for strip, anchor in layout.anchors().items()}
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True, "default_format_properties": _FONT}) as book:
        book.set_properties(_properties(results, marks))
        writer = SheetWriter(book, house_style.style, results.notation, anchors)
        for layout in layouts:
            writer.write(layout)
        _name_and_bound_inputs(book, model, anchors)
    return file.getvalue()


def _sheets(model: WorkbookModel) -> list[Sheet]:
    values, tables = list(value_sheets(model)), list(table_sheets(model))
    others = unplaced([*values, *tables])
    sheets = [*values[:1], *constants_sheet(model, others), *values[1:], *tables, *working_sheets(model, others)]
    stopped = stopped_inputs(model, sheets)
    warn_beside_data(sheets, stopped, model)
    return [contents_sheet(model, sheets, stopped), *sheets]


def _marks(results: Results, document: Document | None) -> str:
    secret = any(entry.keys.confidential for entry in results.scenario.entries.values())
    marks = {
        "Draft": results.scenario.document.is_draft,
        "Confidential": document.confidential if document else secret and not results.withheld,
        "Public version": document.redacted if document else results.withheld,
    }
    return " · ".join(results.notation.say(mark) for mark, shown in marks.items() if shown)


def _properties(results: Results, marks: str) -> dict[str, object]:
    details = results.scenario.document
    texts = {"title": details.title, "subject": details.subtitle, "author": details.organisation, "status": marks}
    created = datetime.datetime.combine(details.date or _UNDATED, datetime.time())
    return {key: plain_text(text) for key, text in texts.items() if text} | {"created": created}


def _name_and_bound_inputs(book: Workbook, model: WorkbookModel, anchors: Mapping[CellRange, Anchor]) -> None:
    for name, strip in defined_names(model).items():
        book.define_name(name, f"={full_address(strip, anchors)}")
    for strip, conditions, message in valid_ranges(model):
        tab, row, column = anchors[strip]
        cell = xl_rowcol_to_cell(row, column)
        test = ",".join([f"ISNUMBER({cell})", *(cell + condition for condition in conditions)])
        rule = {"validate": "custom", "value": f"=AND({test})", "error_message": plain_text(message)[:255]}
        book.get_worksheet_by_name(tab).data_validation(row, column, row, column, rule)
