"""Sheets for the cells that formulas read and no table shows: constants, and intermediate steps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

from reportgen.data.table import Quantity
from reportgen.exhibits.values import case_name
from reportgen.publish.workbook.cells import CellRange, reached
from reportgen.publish.workbook.formats import unit_words
from reportgen.publish.workbook.scope import WorkbookModel
from reportgen.publish.workbook.sheets import Item, Sheet, SheetTable
from reportgen.publish.workbook.table_sheets import column_heading
from reportgen.publish.workbook.value_sheets import described, without_empty_columns


def unplaced(sheets: Sequence[Sheet]) -> list[CellRange]:
    """The strips that the sheets' formulas reach and that have no place yet, in the order of their use."""
    placed = [strip for sheet in sheets for strip in sheet.strips()]
    return reached(placed, attrgetter("reads"))[len(placed) :]


def constants_sheet(model: WorkbookModel, strips: Sequence[CellRange]) -> Iterator[Sheet]:
    about = model.say("Numbers that the scenario states inside formulas. They are inputs too.")
    if constants := [strip for strip in strips if strip.role == "input"]:
        yield Sheet(model.say("Constants"), about, [_singles(model, constants, "Formula as it was stated")], [about])


def working_sheets(model: WorkbookModel, strips: Sequence[CellRange]) -> Iterator[Sheet]:
    say = model.say
    about = say("Intermediate steps that other sheets read.")
    steps = [strip for strip in strips if strip.role != "input"]
    if singles := [strip for strip in steps if not strip.quantity.is_column]:
        yield Sheet(say("Workings"), about, [_singles(model, singles, "Formula in words")], [about])
    alike: dict[tuple[object, ...], list[CellRange]] = {}
    for strip in (strip for strip in steps if strip.quantity.is_column):
        keys = strip.quantity.keys
        alike.setdefault(tuple(keys.items() if keys else ()), []).append(strip)
    for number, columns in enumerate(alike.values(), 1):
        yield Sheet(say("Working columns {1}", number), about, [_columns(model, columns)], [about])


def _singles(model: WorkbookModel, strips: Sequence[CellRange], last_heading: str) -> SheetTable:
    header = list(map(model.say, ("Used in", "Case", "Unit", "Value", last_heading)))
    rows: list[list[Item]] = [
        [one.label, _case(model, one), unit_words(one.quantity, model.results.notation), one, described(model, [one])]
        for one in strips
    ]
    return SheetTable(*without_empty_columns(header, rows), units_in_cells=True)


def _columns(model: WorkbookModel, strips: Sequence[CellRange]) -> SheetTable:
    keys = strips[0].quantity.keys or Quantity.of(range(1, max(map(len, strips)) + 1), decimals=0)
    first = CellRange(replace(keys, keys=None), model.say(keys.label or "Row"), "label")
    header = [
        ", ".join(filter(None, [column_heading(model, strip), _case(model, strip)])) for strip in [first, *strips]
    ]
    return SheetTable(header, [[first, *strips]], above=["", *(described(model, [strip]) for strip in strips)])


def _case(model: WorkbookModel, strip: CellRange) -> str:
    cases = [case for case in model.results.cases if case in strip.cases]
    return "" if len(cases) == len(model.results.cases) else ", ".join(case_name(model.results, case) for case in cases)
