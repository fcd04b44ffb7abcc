"""Turns a bound input's value into what its cells should hold, and refuses one that the workbook would misread."""

from __future__ import annotations

import datetime
import math

from reportgen.data.excel_model.addresses import Cell
from reportgen.data.excel_model.proof import shown_value
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.excel_model.sheet_cells import CellError, CellValue
from reportgen.data.excel_model.validation import listed_choices
from reportgen.data.number_formats import shifted
from reportgen.data.numbers import parse_number
from reportgen.data.table import Quantity, Scalar
from reportgen.faults import InputError, Place, listed, located, suggest
from reportgen.scenario.bindings import PartId, SavedFigure
from reportgen.scenario.model import Entry, Scenario
from reportgen.scenario.overlay import VALUE_KEYS
from reportgen.units import Unit

_MOST_CHOICES_SHOWN = 12
_LAST_DIGIT = 1e-15


def written_cells(
    scenario: Scenario, part_id: PartId, value: Quantity, workbook: SavedWorkbook
) -> dict[Cell, CellValue]:
    """Return the cells to which an input gives other values than were saved, and all those of an override.

    A formula that is overridden with its saved figure must still stay at that when other inputs change.
    """
    name = part_id.name
    binding = scenario.bound_part(part_id)
    entry = scenario.entries[name]
    if value.differs_by_year and not binding.is_by_year:
        raise InputError(
            f"{name} differs by year, but {binding.area} is one cell",
            "Bind it to a row or a column that has a cell for each year.",
            entry.place,
        )
    figures = value.items() * len(binding.cells)
    changes = {}
    for cell, figure in zip(binding.cells, figures, strict=False):
        saved = workbook.value(cell)
        new = _cell_value(figure, saved, binding.reading.power(cell), workbook)
        if is_as_saved(workbook, cell, new):
            if binding.is_overridable:
                changes[cell] = new
            continue
        with located(_stated_place(entry), name):
            _check_kind(workbook, cell, new, value.unit, binding.reading.unit)
            if binding.reading.is_scale_in_doubt and value.unit.kind == "percent" and isinstance(new, float) and new:
                raise _scale_error(cell, saved, new, value.unit, binding.reading.unit)
        changes[cell] = new
    return changes


def is_as_saved(workbook: SavedWorkbook, cell: Cell, value: CellValue) -> bool:
    """Whether a cell was saved with this value. True is not 1."""
    saved = workbook.value(cell)
    return type(value) is type(saved) and value == saved


def _stated_place(entry: Entry) -> Place:
    stated = [text for key in VALUE_KEYS if key in entry.item.members for text in entry.item.members[key].texts()]
    places = [text.place for text in stated if not isinstance(text, SavedFigure)]
    return places[0] if len(set(places)) == 1 else entry.place


def _cell_value(figure: Scalar, saved: CellValue, power: int, workbook: SavedWorkbook) -> CellValue:
    if isinstance(figure, float) and power:
        number = shifted(float(figure), power)
        if isinstance(saved, float) and math.isclose(number, saved, rel_tol=_LAST_DIGIT):
            return saved
        return number
    if not isinstance(figure, datetime.date):
        return figure
    if isinstance(saved, float) and workbook.date_of(saved) == figure:  # the cell may hold a time of day too
        return saved
    return workbook.serial_of(figure)


def _check_kind(workbook: SavedWorkbook, cell: Cell, new: CellValue, unit: Unit, cell_unit: Unit) -> None:
    """Refuse text that is not in the cell's list, and a value of another kind than the cell holds."""
    saved = workbook.value(cell)
    if isinstance(new, str) and (choices := listed_choices(workbook, cell)):
        if new.casefold() in map(str.casefold, choices):
            return
        remedy = suggest(new, choices, "Write one of the choices that Excel offers there.")
        if len(choices) <= _MOST_CHOICES_SHOWN:
            remedy = f"Write {listed(choices, 'or')}."
        raise InputError(f"{shown_value(new)} is not in the list that {cell} allows", remedy)
    if saved is None or isinstance(saved, CellError):
        return
    new_kind = _kind_of(new, unit)
    saved_kind = _kind_of(saved, cell_unit)
    if isinstance(new, str) and not isinstance(saved, str):
        new_kind = "text"
    if new_kind != saved_kind:
        cause = f"its value is {new_kind}, but {cell} holds {saved_kind}, {shown_value(saved)}"
        raise InputError(cause, "Write it as the workbook does, since its formulas would not understand another kind.")


def _kind_of(value: CellValue, unit: Unit) -> str:
    """Say what kind of thing a value is. Text is judged by what it spells, since all that is typed is text."""
    if isinstance(value, bool) or str(value).casefold() in ("true", "false"):
        return "true or false"
    if isinstance(value, str):
        return "a number" if parse_number(value, ".") else "text"
    return "a date" if unit.kind == "date" else "a number"


def _scale_error(cell: Cell, saved: CellValue, fraction: float, unit: Unit, cell_unit: Unit) -> InputError:
    counted = f"{shifted(fraction, unit.scale):.10g}"
    cause = f"its value is {counted}{unit.symbol}, but {cell} holds {shown_value(saved)}, and its scale is not known"
    remedy = (
        f"Write {counted} if the workbook counts in {unit.symbol} there, or {fraction:.10g} if it takes a fraction."
    )
    if cell_unit.kind == "percent":
        remedy = f"Bind it with unit: number. {remedy}"
    return InputError(cause, remedy)
