"""What a workbook's results come to when its inputs change. No result is recalculated until it has been proved."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import TypeAlias

from reportgen.cache import Cache
from reportgen.data.excel_model.addresses import Cell
from reportgen.data.excel_model.engine import Input
from reportgen.data.excel_model.engine_process import USE_SAVED_VALUES
from reportgen.data.excel_model.proof import RANDOM_FUNCTIONS, Proof, agree, shown_value
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.excel_model.sheet_cells import CellError, CellValue
from reportgen.data.excel_model.trail import PIVOT_TABLE, Trails
from reportgen.faults import Fault, Faults, InputError, listed

Changes: TypeAlias = Mapping[Cell, float | str | bool | datetime.date | None]
"""New values for some input cells; ``None`` clears one."""

_MOST_CHANGES_SHOWN = 4


class Recalculator:
    """Recalculates one workbook, in memory. It is cheap to make: the engine starts when a result first needs it."""

    def __init__(self, workbook: SavedWorkbook, cache: Cache | None = None) -> None:
        """The proof is kept in ``cache``, which is the user's own unless another is given."""
        self.workbook = workbook
        self.trails = Trails(workbook)
        self._proof = Proof(workbook, self.trails, cache or Cache.for_user())
        self._engine = self._proof.engine

    def recalculate(
        self,
        cases: Sequence[Changes],
        wanted: Sequence[Cell],
        may_be_missing: Collection[Cell] = (),
        overridable: Collection[Cell] = (),
    ) -> list[dict[Cell, CellValue]]:
        """Return the values of the wanted cells for each set of changes, each made to the workbook as it was saved.

        A cell that no change can reach keeps its saved value, and needs neither a proof nor the engine. Any other is
        refused if it fails its proof, or if it comes to an error or a blank and is not in ``may_be_missing``.
        Only the formulas of ``overridable`` may be written over.
        """
        return [self._recalculate_case(self._real_changes(case, overridable), wanted, may_be_missing) for case in cases]

    def prove(self, results: Sequence[Cell]) -> None:
        """Refuse the first of some results that does not come out as it was saved, with no input changed."""
        for cell in results:
            self._proof.check(cell)
        if hidden := [cell for cell in results if self.trails.of(cell).hidden]:
            with self._engine.reserved():
                self._engine.values({}, hidden)
                self._proof.check_hidden(hidden)

    def warnings(self, wanted: Sequence[Cell], changed: Collection[Cell] = ()) -> list[Fault]:
        """Return what could make these results mislead, whether or not inputs are changed. No engine is used."""
        faults = Faults()
        name = self.workbook.path.name
        results = [cell for cell in wanted if self.workbook.has_formula(cell)]
        if results and self.workbook.is_calculated_manually:
            cause = f"{name} is set to calculate manually, so its saved values may be stale"
            faults.warn(cause, "In Excel, set Formulas, Calculation Options to Automatic, and save it.")
        recalculated = [cell for cell in results if any(self.trails.may_feed(source, cell) for source in changed)]
        if recalculated and self.workbook.has_macros:
            faults.warn(
                f"{name} has macros, which are never run, so any values that they paste stay as they were saved",
                "Check that no macro must be run after an input changes. If none must, save the workbook as xlsx.",
            )
        self._warn_of_trails(faults, results, recalculated)
        return list(faults)

    def _warn_of_trails(self, faults: Faults, results: list[Cell], recalculated: list[Cell]) -> None:
        """Warn once of each link, function and pivot table, at the first cell where it is met."""
        name = self.workbook.path.name
        trail = self.trails.follow(results)
        cells = trail.formulas
        if trail.hidden:
            cells = cells + self._links_and_random_cells
        links: dict[str, Cell] = {}
        unsteady: dict[str, Cell] = {}
        for cell in cells:
            for link in self.trails.references(cell).links:
                links.setdefault(link, cell)
            if function := self._proof.unsteady_function(cell):
                unsteady.setdefault(function, cell)

        for link, cell in links.items():
            faults.warn(
                f"{cell} of {name} reads {link}; the link is never followed, so the values last saved from it are used",
                "Update the link in Excel and save, or paste its values in its place.",
            )
        for function, cell in unsteady.items():
            kind = "is random" if function in RANDOM_FUNCTIONS else "reads the clock"
            faults.warn(
                f"{cell} of {name} {kind}, through {function}, so Excel may show other results when it is next opened",
                "It is taken as it was when the workbook was saved. Type a value in its place.",
            )
        for result in recalculated:
            for cell, reason in self.trails.of(result).hidden.items():
                if reason == PIVOT_TABLE:
                    cause = f"the pivot table at {cell} of {name} feeds a result, and is not refreshed after a change"
                    faults.warn(cause, "If a changed input feeds it, put formulas such as SUMIFS in its place.")

    @cached_property
    def _links_and_random_cells(self) -> list[Cell]:
        """Those that a hidden trail could lead to. Clock cells are left out, as most merely date a title."""
        return self.trails.mentioning(re.compile(r"RAND|\[\d+\]", re.IGNORECASE))

    def _real_changes(self, case: Changes, overridable: Collection[Cell]) -> dict[Cell, Input]:
        """Return the changes as a cell holds them, without those that leave a constant as it was saved."""
        changes: dict[Cell, Input] = {}
        for cell, given in case.items():
            value: Input
            if isinstance(given, datetime.date):
                value = self.workbook.serial_of(given)
            elif given is None or isinstance(given, bool | str):
                value = given
            else:
                value = float(given)
            saved = self.workbook.value(cell)
            if cell in overridable or type(value) is not type(saved) or value != saved:
                self._check_change(cell, value, is_overridable=cell in overridable)
                changes[cell] = value
        return changes

    def _check_change(self, cell: Cell, value: Input, *, is_overridable: bool) -> None:
        name = self.workbook.path.name
        if not self.workbook.has_formulas:
            cause = f"{name} cannot be recalculated, since only an xlsx or xlsm file can"
            raise InputError(cause, f"Open it in Excel, and save it as xlsx.\n{USE_SAVED_VALUES}")
        if self.workbook.is_worked_out(cell) and not is_overridable:
            cause = f"{cell} of {name} holds a formula, which a new value would write over"
            raise InputError(cause, "Change an input that feeds it instead.")
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"{cell} of {name} cannot be set to {value}", "Give it a finite number.")
        if isinstance(value, str) and re.search(r"[\0\ud800-\udfff]", value):
            raise InputError(f"{cell} of {name} cannot hold a character of that text", "Type the text again.")

    def _recalculate_case(
        self, changes: dict[Cell, Input], wanted: Sequence[Cell], may_be_missing: Collection[Cell]
    ) -> dict[Cell, CellValue]:
        values = {cell: changes.get(cell, self.workbook.value(cell)) for cell in wanted}
        results = [cell for cell in values if self.workbook.has_formula(cell)]
        reached = [cell for cell in results if any(self.trails.may_feed(source, cell) for source in changes)]
        if not reached:
            return values

        faults = Faults()
        for cell in reached:
            with faults.gathering():
                self._proof.check(cell)
        faults.stop_on_errors()

        with self._engine.reserved():
            values |= self._engine.values(changes, reached)
            self._proof.check_hidden(reached)
            for cell in reached:
                if cell not in may_be_missing:
                    self._check_present(cell, values[cell], changes)
            self._check_settled(reached, changes)
        return values

    def _check_present(self, result: Cell, value: CellValue, changes: dict[Cell, Input]) -> None:
        """Refuse a result that has come to an error or a blank, and say where an error began."""
        if value not in (None, "") and not isinstance(value, CellError):
            return
        cause = f"{_with_changes(changes)}, {result} of {self.workbook.path.name} comes to {shown_value(value or None)}"
        if isinstance(value, CellError):
            for cell, other in self._engine.values(changes, self.trails.of(result).formulas).items():
                if other == value and other != self.workbook.value(cell):
                    cause += "" if cell == result else f", which begins at {cell}"
                    break
        raise InputError(cause, "Give a value that the workbook can work with.")

    def _check_settled(self, results: list[Cell], changes: dict[Cell, Input]) -> None:
        """Refuse a circle that is still moving when its rounds run out. Excel would show its last value in silence."""
        iteration = self.workbook.iteration
        circles = sorted({cell for result in results for cell in self.trails.of(result).circles})
        if not iteration or not circles:
            return
        last = self._engine.values(changes, circles)
        for cell, value in self._engine.next_round(circles).items():
            if not agree(last[cell], value, iteration.change):
                raise InputError(
                    f"{_with_changes(changes)}, the circle of formulas through {cell} of {self.workbook.path.name} "
                    f"has not settled after {iteration.rounds:,} rounds",
                    "Give a value for which it settles, or allow more iterations in Excel's options and save.",
                )


@lru_cache(maxsize=4)
def recalculator_of(workbook: SavedWorkbook) -> Recalculator:
    """Return the one recalculator of a workbook, so that its trails are followed, and its proof made, only once."""
    return Recalculator(workbook)


def _with_changes(changes: dict[Cell, Input]) -> str:
    shown = [f"{cell} at {shown_value(value)}" for cell, value in changes.items()]
    if len(shown) > _MOST_CHANGES_SHOWN:
        shown[_MOST_CHANGES_SHOWN - 1 :] = [f"{len(shown) - _MOST_CHANGES_SHOWN + 1} other changes"]
    return f"with {listed(shown)}"
