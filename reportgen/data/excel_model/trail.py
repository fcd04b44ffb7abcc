"""Which cells feed a cell, from the text of the formulas. Secrets rest on it, so it errs towards "may feed"."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from reportgen.data.excel_model.addresses import Cell, CellRange, parse_range, split_sheet
from reportgen.data.excel_model.function_names import EXCEL_FUNCTIONS
from reportgen.data.excel_model.references import ReferenceReader, References
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.excel_model.sheet_objects import read_pivot_tables

POINTING_FUNCTIONS = ("INDIRECT", "OFFSET")
"""Those that work out which cells to read."""
PIVOT_TABLE = "a pivot table"
MACRO = "a macro or add-in"
UNREAD_FORMULAS = "a file whose formulas cannot be read"

_WORD = re.compile(r"[\w.\\?]+")
_RowsByColumn: TypeAlias = dict[int, list[int]]


@dataclass
class Trail:
    """All that can be seen to feed one cell, however indirectly. The cell itself counts."""

    formulas: list[Cell] = field(default_factory=list)
    """The cells with formulas, each after those that feed it, except round a circle."""
    cells: set[Cell] = field(default_factory=set)
    """The cells that are referred to one at a time."""
    ranges: set[CellRange] = field(default_factory=set)
    hidden: dict[Cell, str] = field(default_factory=dict)
    """The cells beyond which any cell may feed it, each with the reason: ``INDIRECT``, ``a pivot table`` and so on."""
    links: dict[Cell, str] = field(default_factory=dict)
    """The cells that read another workbook, each with its file's name."""
    circles: set[Cell] = field(default_factory=set)
    """At least one cell of each circle of formulas."""

    def shows(self, cell: Cell) -> bool:
        """Whether a cell can be seen on the trail."""
        return cell in self.cells or any(cells.holds(cell) for cells in self.ranges)

    def may_hold(self, cell: Cell) -> bool:
        """Whether a cell is on the trail, or could be where it is hidden."""
        return bool(self.hidden) or self.shows(cell)


class Trails:
    """The trails of one workbook. Each formula is read once, and only if a trail comes to it."""

    def __init__(self, workbook: SavedWorkbook) -> None:
        self._workbook = workbook
        self._reader = ReferenceReader(workbook)
        self._references: dict[Cell, References] = {}
        self._formula_rows: dict[str, _RowsByColumn] = {}
        self._trails: dict[Cell, Trail] = {}
        self._answers: dict[tuple[Cell, Cell], bool] = {}

    def of(self, cell: Cell) -> Trail:
        if cell not in self._trails:
            self._trails[cell] = self.follow([cell])
        return self._trails[cell]

    def may_feed(self, source: Cell, result: Cell) -> bool:
        """Whether the value of ``result`` could depend on that of ``source``."""
        if (source, result) not in self._answers:
            self._answers[source, result] = self.of(result).may_hold(source)
        return self._answers[source, result]

    def fed_by(self, sources: Iterable[Cell], results: Iterable[Cell]) -> set[Cell]:
        """Return the cells that any of ``sources`` may feed, among ``results`` and the formulas behind them."""
        trail = self.follow(results)
        fed = set(trail.hidden)
        for pivot in self._pivot_tables:
            fed.update(self._workbook.filled_cells(pivot))
        reached = fed | set(sources)

        def is_reached(cells: CellRange) -> bool:
            if cells.size < len(reached):
                return not reached.isdisjoint(cells.cells())
            return any(map(cells.holds, reached))

        while True:  # one pass is enough, except round a circle
            count = len(fed)
            for cell in trail.formulas:
                if cell not in fed and any(map(is_reached, self.references(cell).ranges)):
                    fed.add(cell)
                    reached.add(cell)
            if len(fed) == count or not trail.circles:
                return fed

    def origin(self, cell: Cell) -> Cell:
        """Return the cell that a formula such as ``=Revenue!E9`` merely repeats, or else the cell itself."""
        seen = {cell}
        while formula := self._workbook.formula(cell):
            ranges = self.references(cell).ranges
            if len(ranges) != 1 or ranges[0].size != 1 or ranges[0].first in seen or not self._is_link(formula, cell):
                break
            cell = ranges[0].first
            seen.add(cell)
        return cell

    def _is_link(self, formula: str, cell: Cell) -> bool:
        sheet, rest = split_sheet(formula.removeprefix("+"))
        if sheet is not None and sheet not in self._workbook.sheet_names:
            return False
        return bool(parse_range(cell.sheet, rest) or self._workbook.definition(rest, cell.sheet))

    def mentioning(self, pattern: re.Pattern[str]) -> list[Cell]:
        """Return the cells in whose formula, or in a name that it uses, a pattern is found. No formula is parsed."""
        names: set[str] = set()

        def mentions(text: str) -> bool:
            return bool(pattern.search(text) or (names and names.intersection(_WORD.findall(text.casefold()))))

        definitions = self._workbook.defined_names.items()
        while more := {name.casefold() for (_, name), text in definitions if mentions(text)} - names:
            names |= more
        cells = []
        for sheet in self._workbook.sheet_names:
            formulas = self._workbook.sheet(sheet).formulas
            texts = set(filter(mentions, {text for text, _ in formulas.values()}))
            cells += [Cell(sheet, *position) for position, (text, _) in formulas.items() if text in texts]
        return cells

    def references(self, cell: Cell) -> References:
        """Return what one cell's formula refers to."""
        if cell not in self._references:
            self._references[cell] = self._reader.read(cell)
        return self._references[cell]

    def follow(self, starts: Iterable[Cell], reveal: Callable[[Cell], list[CellRange] | None] | None = None) -> Trail:
        """Return the joint trail of some cells. ``reveal`` may know what a cell that hides the trail really reads.

        The search is depth first. With ``C1 = B1 + A1`` and ``B1 = A1 * 2``, it opens C1, then opens B1, which has no
        formula behind it and so is finished first. To meet a cell that is still open is to have gone round a circle.
        """
        trail = Trail()
        unfinished = _UnfinishedFormulas(self._rows_with_formulas)

        def formulas_in(ranges: Iterable[CellRange]) -> Iterator[Cell]:
            for cells in ranges:
                self._note_range(trail, cells)
                yield from unfinished.within(cells)

        for start in formulas_in(map(CellRange.of, starts)):
            path = [(start, formulas_in(self._open(trail, start, reveal)))]
            open_cells = {start}
            while path:
                cell, feeders = path[-1]
                feeder = next(feeders, None)
                if feeder is None:
                    path.pop()
                    open_cells.remove(cell)
                    unfinished.remove(cell)
                    trail.formulas.append(cell)
                elif feeder in open_cells:
                    trail.circles.add(feeder)
                else:
                    open_cells.add(feeder)
                    path.append((feeder, formulas_in(self._open(trail, feeder, reveal))))
        return trail

    def _open(
        self, trail: Trail, cell: Cell, reveal: Callable[[Cell], list[CellRange] | None] | None
    ) -> list[CellRange]:
        """Return the ranges that a formula reads, and note on the trail whether it hides any."""
        references = self.references(cell)
        if references.links:
            trail.links[cell] = references.links[0]
        reason = self._reason_for_hiding(references)
        if not reason:
            return references.ranges
        revealed = reveal(cell) if reveal and reason != MACRO else None
        if revealed is None:
            trail.hidden[cell] = reason
        return references.ranges + (revealed or [])

    def _reason_for_hiding(self, references: References) -> str:
        reason = ""
        for function, _, _ in references.calls:
            if function in POINTING_FUNCTIONS:
                reason = reason or function
            elif function not in EXCEL_FUNCTIONS and not function.startswith(("_XLPM.", "_TRO_")):
                return MACRO  # the exceptions are a LAMBDA that LET has named, and a trimmed range
        return reason

    def _note_range(self, trail: Trail, cells: CellRange) -> None:
        if cells.top == cells.bottom and cells.left == cells.right:
            trail.cells.add(cells.first)
        else:
            trail.ranges.add(cells)
        if not self._workbook.has_formulas:
            trail.hidden[cells.first] = UNREAD_FORMULAS
        for pivot in self._pivot_tables:
            corner = Cell(cells.sheet, max(cells.top, pivot.top), max(cells.left, pivot.left))
            if pivot.holds(corner) and cells.holds(corner):
                trail.hidden[pivot.first] = PIVOT_TABLE

    def _rows_with_formulas(self, sheet: str) -> _RowsByColumn:
        if sheet not in self._formula_rows:
            rows: _RowsByColumn = {}
            for column, row in sorted((column, row) for row, column in self._workbook.sheet(sheet).formulas):
                rows.setdefault(column, []).append(row)
            self._formula_rows[sheet] = rows
        return self._formula_rows[sheet]

    @cached_property
    def _pivot_tables(self) -> list[CellRange]:
        return read_pivot_tables(self._workbook)


class _UnfinishedFormulas:
    """The formulas that a search has yet to finish. Finished ones drop out, which keeps running totals quick."""

    def __init__(self, rows_with_formulas: Callable[[str], _RowsByColumn]) -> None:
        self._rows_with_formulas = rows_with_formulas
        self._rows: dict[str, _RowsByColumn] = {}
        self._columns: dict[str, list[int]] = {}

    def within(self, cells: CellRange) -> Iterator[Cell]:
        """Yield those in a range. Others may be removed between one and the next."""
        sheet, top, left, bottom, right = cells
        if sheet not in self._rows:
            self._rows[sheet] = {column: rows.copy() for column, rows in self._rows_with_formulas(sheet).items()}
            self._columns[sheet] = list(self._rows[sheet])
        columns = self._columns[sheet]
        for column in columns[bisect_left(columns, left) : bisect_right(columns, right)]:
            rows = self._rows[sheet][column]
            row = top - 1
            while (index := bisect_right(rows, row)) < len(rows) and rows[index] <= bottom:
                row = rows[index]
                yield Cell(sheet, row, column)

    def remove(self, cell: Cell) -> None:
        rows = self._rows[cell.sheet][cell.column]
        del rows[bisect_left(rows, cell.row)]
