"""How a workbook's figures flow: which cells its formulas read, and how far down the line each formula stands."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable

from reportgen.data.excel_model.addresses import Cell, CellRange, copied_formula
from reportgen.data.excel_model.proof import CLOCK_FUNCTIONS, RANDOM_FUNCTIONS
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.excel_model.sheet_cells import CellError
from reportgen.data.excel_model.trail import Trails
from reportgen.data.workbooks.details import UNCALCULATED

_HIDDEN_STEPS = 20
"""A guess at the steps behind INDIRECT or OFFSET."""


class Flow:
    """A survey of every formula, on hidden sheets too. It serves to rank cells, so its counts need not be exact."""

    def __init__(self, workbook: SavedWorkbook) -> None:
        self._workbook = workbook
        self._trails = Trails(workbook)
        self.origin = self._trails.origin
        formulas = [Cell(name, *place) for name in workbook.sheet_names for place in workbook.sheet(name).formulas]
        whole = self._trails.follow(formulas)
        self.is_partly_hidden = bool(whole.hidden)
        self.is_uncalculated = CellError(UNCALCULATED) in map(workbook.value, formulas)
        self.read = self._cells_in(whole.ranges)
        """The cells that some formula can be seen to read."""
        self.readers: Counter[Cell] = Counter()
        """How many formulas that give a number refer to each cell on its own."""
        self.steps: dict[Cell, int] = {}
        """For each formula, about how many stand in the longest line behind it. One that reads no cell has 0."""
        for cell in whole.formulas:
            self._survey(cell, is_hidden=cell in whole.hidden)

    def feeding(self, results: Iterable[Cell]) -> tuple[set[Cell], bool]:
        """Return the cells that can be seen to feed some results, and whether others may do so unseen."""
        trail = self._trails.follow(results)
        return trail.cells | self._cells_in(trail.ranges), bool(trail.hidden)

    def is_changeable(self, cell: Cell) -> bool:
        """Whether a cell's own formula reads the clock or is random."""
        if not self._workbook.has_formula(cell):
            return False
        return any(
            call.function in (*CLOCK_FUNCTIONS, *RANDOM_FUNCTIONS) for call in self._trails.references(cell).calls
        )

    def is_copied_down(self, cell: Cell) -> bool:
        """Whether a formula is one of a series down its column."""
        formula = self._workbook.formula(cell) or ""
        neighbours = {step: self._workbook.formula(cell._replace(row=cell.row + step)) for step in (-1, 1)}
        return any(other and copied_formula(formula, step, 0) == other for step, other in neighbours.items())

    def _survey(self, cell: Cell, is_hidden: bool) -> None:
        ranges = self._trails.references(cell).ranges
        singles = {cells.first for cells in ranges if cells.size == 1}
        self.read |= singles
        if isinstance(self._workbook.value(cell), float):
            self.readers.update(singles)
        # A range is judged by its corners alone, so that a running total costs no more than a sum.
        corners = [cells.first for cells in ranges] + [Cell(cells.sheet, cells.bottom, cells.right) for cells in ranges]
        behind = [self.steps.get(corner, 0) + 1 for corner in corners]
        if is_hidden:
            behind.append(_HIDDEN_STEPS)
        self.steps[cell] = max(behind, default=0)

    def _cells_in(self, ranges: Iterable[CellRange]) -> set[Cell]:
        """Return the cells that are not blank in some ranges, which may be many, large and overlapping."""
        by_sheet = defaultdict(list)
        for cells in ranges:
            by_sheet[cells.sheet].append(cells)
        found: set[Cell] = set()
        for sheet, sheet_ranges in by_sheet.items():
            rows: dict[int, list[int]] = defaultdict(list)
            for column, row in sorted((column, row) for row, column in self._workbook.sheet(sheet).values):
                rows[column].append(row)
            columns = list(rows)
            for cells in sheet_ranges:
                for column in columns[bisect_left(columns, cells.left) : bisect_right(columns, cells.right)]:
                    inside = slice(bisect_left(rows[column], cells.top), bisect_right(rows[column], cells.bottom))
                    found.update(Cell(sheet, row, column) for row in rows[column][inside])
                    del rows[column][inside]
        return found
