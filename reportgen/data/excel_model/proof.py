"""The proof: a workbook is recalculated from its formulas alone, and each result compared with what Excel saved."""

from __future__ import annotations

import json
import math
import re
from functools import cached_property

from reportgen import limits
from reportgen.cache import Cache
from reportgen.data.excel_model.addresses import Cell, CellRange
from reportgen.data.excel_model.engine_process import USE_SAVED_VALUES, Engine
from reportgen.data.excel_model.references import Call, enclosing_ranges
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.excel_model.sheet_cells import CellError, CellValue
from reportgen.data.excel_model.trail import MACRO, PIVOT_TABLE, POINTING_FUNCTIONS, Trail, Trails
from reportgen.data.workbooks.details import UNCALCULATED
from reportgen.faults import InputError

RANDOM_FUNCTIONS = ("RAND", "RANDBETWEEN", "RANDARRAY")
CLOCK_FUNCTIONS = ("NOW", "TODAY")

_HOLD_REMEDY = "Give the random or clock function a cell that refers to no other, which then keeps its saved value."
_RELATIVE_TOLERANCE = 1e-9
_ABSOLUTE_TOLERANCE = 1e-12
_CIRCLE_TOLERANCE = 1e-5
_ROUNDING_OF_OPERANDS = 1e-12
"""A sum that should be nil is left with rounding errors, in proportion to the largest number that went into it."""


class FailedProofError(InputError):
    """A result that the engine does not give as Excel saved it."""


class Proof:
    """Knows which cells of a workbook the engine gets wrong, and refuses the results that rest on them."""

    def __init__(self, workbook: SavedWorkbook, trails: Trails, cache: Cache) -> None:
        self._workbook = workbook
        self._trails = trails
        self._cache = cache
        self.engine = Engine(workbook, self._held_cells)
        self._proved: set[Cell] = set()

    def check(self, result: Cell) -> None:
        """Refuse a result if it, or a cell that can be seen to feed it, is not what Excel saved."""
        if result in self._proved:
            return
        if wrong := self._first_wrong(self._trails.of(result)):
            raise self._refusal(result, wrong)
        self._proved.add(result)

    def check_hidden(self, results: list[Cell]) -> None:
        """Refuse a result if INDIRECT or OFFSET leads it to a wrong cell, with the changes that the engine now holds.

        A change can point them at other cells, so this is asked for each set of changes.
        """
        hidden = [result for result in results if self._trails.of(result).hidden]
        if not hidden or not self._differences or not self._first_wrong_behind(hidden):
            return
        for result in hidden:
            if wrong := self._first_wrong_behind([result]):
                raise self._refusal(result, wrong)

    def _first_wrong_behind(self, results: list[Cell]) -> Cell | None:
        trail = self._trails.follow(results, self._reveal)
        if wrong := self._first_wrong(trail):
            return wrong
        if set(trail.hidden.values()) - {PIVOT_TABLE}:  # so any cell may feed them
            return self._first_wrong(self._trails.follow(self._differences))
        return None

    def _first_wrong(self, trail: Trail) -> Cell | None:
        """Return the wrong cell that is nearest to the inputs. From a circle on, Excel's own accuracy is enough."""
        is_past_circle = False
        iteration = self._workbook.iteration
        differences = self._differences
        for cell in trail.formulas:
            if cell not in differences:
                continue
            saved = self._workbook.value(cell)
            if not iteration or not isinstance(saved, float) or self._doubt(cell):
                return cell
            is_past_circle = is_past_circle or bool(self._trails.follow([cell]).circles)
            allowance = max(iteration.change, abs(saved) * _CIRCLE_TOLERANCE)
            if not is_past_circle or not agree(saved, differences[cell], allowance):
                return cell
        return None

    # Comparing

    @cached_property
    def _differences(self) -> dict[Cell, CellValue]:
        """What the engine gives in each cell that fails the proof. It is cached by the file's digest."""
        key = self._cache.key("proof of a workbook", self._workbook.digest)
        if stored := self._cache.get(key):
            return {Cell(*cell): CellError(error) if error else value for cell, value, error in json.loads(stored)}
        differences = self._compare()
        records = []
        for cell, value in differences.items():
            records.append((cell, None, value.code) if isinstance(value, CellError) else (cell, value, None))
        self._cache.put(key, json.dumps(records).encode())
        return differences

    def _compare(self) -> dict[Cell, CellValue]:
        cells = self._formula_cells
        with self.engine.reserved():
            values = self.engine.values({}, cells)
        differences = {}
        for cell, value in values.items():
            saved = self._workbook.value(cell)
            matches = agree(saved, value) or agree(saved, value, self._rounding_error(cell))
            if not matches or self._doubt(cell):
                differences[cell] = value
        return differences

    def _doubt(self, cell: Cell) -> tuple[str, str] | None:
        """Return why a cell cannot be trusted after a change even if it matches Excel now, and the remedy."""
        references = self._trails.references(cell)
        if self.unsteady_function(cell) in RANDOM_FUNCTIONS and not self._is_held(cell):
            return "would be different on every run", _HOLD_REMEDY
        if references.has_short_range:
            cause = "takes values from a smaller range than it searches, and the engine would miss a change beyond it"
            return cause, "Write both ranges at the same size, which is how Excel reads them."
        if references.relative_name:
            cause = f"uses the name {references.relative_name}, whose relative references the engine misreads"
            return cause, "Refer to the cells themselves."
        return None

    def _rounding_error(self, cell: Cell) -> float:
        """Return how far from nil a check such as ``assets - liabilities`` may be left, by rounding alone."""
        saved = self._workbook.value(cell)
        if not isinstance(saved, float) or re.search("[*/^]", self._workbook.formula(cell) or ""):
            return 0.0
        largest = 0.0
        for cells in self._trails.references(cell).ranges:
            for operand in map(self._workbook.value, self._workbook.filled_cells(cells)):
                if isinstance(operand, float):
                    largest = max(largest, abs(operand))
        error = largest * _ROUNDING_OF_OPERANDS
        return error if abs(saved) <= error else 0.0

    @cached_property
    def _formula_cells(self) -> list[Cell]:
        cells: list[Cell] = []
        for sheet in self._workbook.sheet_names:
            cells += [Cell(sheet, *position) for position in self._workbook.sheet(sheet).formulas]
            what = f"formulas in {self._workbook.path.name} to recalculate"
            limits.at_most(len(cells), limits.MODEL_FORMULAS, what, USE_SAVED_VALUES)
        return cells

    # Random and clock functions

    def unsteady_function(self, cell: Cell) -> str:
        """Return the random or clock function that a cell's formula calls, or ``""``."""
        called = {call.function for call in self._trails.references(cell).calls}
        return next((function for function in RANDOM_FUNCTIONS + CLOCK_FUNCTIONS if function in called), "")

    def _held_cells(self) -> list[Cell]:
        suspects = self._trails.mentioning(re.compile("RAND|NOW|TODAY", re.IGNORECASE))
        return [cell for cell in suspects if self.unsteady_function(cell) and self._is_held(cell)]

    def _is_held(self, cell: Cell) -> bool:
        """Whether a random or clock cell, such as ``=RAND()``, reads no other, and so can keep its saved value."""
        array = self._workbook.sheet(cell.sheet).arrays.get((cell.row, cell.column))
        if array and array.size > 1:
            return False
        references = self._trails.references(cell)
        return not references.ranges and not any(call.function in POINTING_FUNCTIONS for call in references.calls)

    # Where INDIRECT and OFFSET point

    def _reveal(self, cell: Cell) -> list[CellRange] | None:
        """Return the cells that a formula's INDIRECT and OFFSET now point at, or ``None`` if that cannot be told."""
        references = self._trails.references(cell)
        targets = []
        for call in references.calls:
            if call.function in POINTING_FUNCTIONS:
                target = self._target(cell, call)
                if target is None:
                    return None
                targets += target
        if references.joins_ranges:
            return enclosing_ranges(references.ranges + targets)
        return targets

    def _target(self, cell: Cell, call: Call) -> list[CellRange] | None:
        """Ask the engine for the sheet, corner and size of a call's range, and whether there is only the one range."""
        arguments = call.arguments
        pointers = arguments[1:] if call.function == "OFFSET" else arguments
        counts = "".join(f"*COUNTA(({pointer})&1)" for pointer in pointers if pointer.strip())
        corner = "INDEX(target_,1,1)"
        measures = f"1{counts},SHEET(target_),ROW({corner}),COLUMN({corner}),ROWS(target_),COLUMNS(target_)"
        rows = self.engine.evaluate(cell, f"=LET(target_,{call.function}({','.join(arguments)}),HSTACK({measures}))")
        if len(rows) != 1 or rows[0][0] != 1 or "_xlpm." in call.formula:
            return None
        measured = rows[0][1:]
        if all(isinstance(value, CellError) and value.code != "#NAME?" for value in measured):
            return []  # it points nowhere
        numbers = [int(value) for value in measured if isinstance(value, float)]
        if len(numbers) != 5:
            return None
        sheet, row, column, height, width = numbers
        name = self._workbook.sheet_names[sheet - 1]
        return [CellRange(name, row - 1, column - 1, row + height - 2, column + width - 2)]

    # Messages

    def _refusal(self, result: Cell, wrong: Cell) -> InputError:
        saved = self._workbook.value(wrong)
        where = str(wrong) if wrong == result else f"{wrong}, which may feed it,"
        opening = f"{result} of {self._workbook.path.name} cannot be recalculated"
        if saved == CellError(UNCALCULATED):
            cause = f"{opening}: {where} has no saved value, so there is nothing to check the engine against"
            return FailedProofError(cause, "Open the workbook in Excel, and save it.")
        cause = (
            f"{opening}: with no input changed, {where} comes to {shown_value(self._differences[wrong])}, "
            f"but Excel saved {shown_value(saved)}"
        )
        advice = self._likely_reason(wrong)
        if doubt := self._doubt(wrong):
            cause = f"{opening}: {where} {doubt[0]}"
            advice = doubt[1]
        formula = f"Its formula is ={self._workbook.formula(wrong)}"
        return FailedProofError(cause, f"{shortened(formula)}\n{advice}\n{USE_SAVED_VALUES}")

    def _likely_reason(self, wrong: Cell) -> str:
        trail = self._trails.follow([wrong])
        if self.unsteady_function(wrong):
            return _HOLD_REMEDY
        if wrong in trail.links:
            return f"It reads {trail.links[wrong]}, and links are never followed. Paste its value in its place."
        if trail.hidden.get(wrong) == MACRO:
            return f"It calls {MACRO}, and those are never run."
        if self._workbook.is_calculated_manually:
            return "The workbook is calculated manually, so its saved values may be stale. Press F9 in Excel, and save."
        return "Either the engine works this formula differently from Excel, or the saved value is stale."


def agree(saved: CellValue, value: CellValue, allowance: float = 0.0) -> bool:
    """Whether two values are the same, but for rounding or an allowance. True is not 1."""
    if isinstance(saved, float) and isinstance(value, float):
        return math.isclose(saved, value, rel_tol=_RELATIVE_TOLERANCE, abs_tol=max(allowance, _ABSOLUTE_TOLERANCE))
    if value is None:
        return saved in (None, "")
    return type(saved) is type(value) and saved == value


def shown_value(value: CellValue) -> str:
    """A cell's value as a message shows it."""
    if value is None:
        return "a blank"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, str):
        return f'"{shortened(value)}"'
    return str(value)


def shortened(text: str, length: int = 200) -> str:
    return text if len(text) <= length else f"{text[:length]}…"
