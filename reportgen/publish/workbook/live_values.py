"""What a part of a formula comes to in the workbook: a value or column of terms, or a table of cells."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.formula.alignment import align_to_keys, common_keys
from reportgen.publish.workbook.cells import CellRange, FixedStep, NoFormulaError, Term
from reportgen.publish.workbook.terms import ALWAYS_EMPTY
from reportgen.units import INFERRED_NUMBER

_TOO_LARGE = "It reads a table that is too large for a sheet."


@dataclass(frozen=True)
class LiveValue:
    """A part of a formula: its term for each row, beside the engine's own answer."""

    terms: Sequence[Term]
    is_column: bool
    evaluate: Callable[[], Quantity]
    """Gives the engine's answer. It is called only if the answer is needed."""
    cells: CellRange | None = None
    """The cells that it is, if it is no more than a reference to them."""
    key_cells: CellRange | None = None
    """The key column of the table that those cells are in."""

    @classmethod
    def of(cls, cells: CellRange, key_cells: CellRange | None = None) -> LiveValue:
        """A reference to some cells."""
        return cls(cells.terms, cells.quantity.is_column, lambda: cells.quantity, cells, key_cells)

    @classmethod
    def single(cls, term: Term, evaluate: Callable[[], Quantity]) -> LiveValue:
        return cls([term], is_column=False, evaluate=evaluate)

    @classmethod
    def column(cls, terms: Sequence[Term], evaluate: Callable[[], Quantity]) -> LiveValue:
        return cls(terms, is_column=True, evaluate=evaluate)

    @cached_property
    def quantity(self) -> Quantity:
        return self.evaluate()

    def on_rows(self, keys: Quantity | None) -> LiveValue:
        """A column rearranged to follow ``keys``, row for row as the engine matches them. One value is left alone."""
        if not self.is_column or keys is None:
            return self
        # The engine rearranges a column of row numbers, which tells where each term goes.
        row_numbers = Quantity(np.arange(len(self.terms), dtype=float), keys=self.quantity.keys)
        rearranged = align_to_keys(row_numbers, keys)
        if rearranged is row_numbers:
            return self
        terms = [self._term_at(row) for row in rearranged.data.tolist()]
        return LiveValue.column(terms, lambda: align_to_keys(self.quantity, keys))

    def spread_over(self, keys: Quantity | None) -> LiveValue:
        """As ``on_rows``, but one value is repeated to make a column."""
        if self.is_column or keys is None:
            return self.on_rows(keys)
        return LiveValue.column(self.row_terms(len(keys.data)), lambda: spread_quantity(self.quantity, keys))

    def row_terms(self, count: int) -> Sequence[Term]:
        """A term for each of ``count`` rows: a column's own, or one value's repeated."""
        if self.is_column:
            return self.terms
        return [self.terms[0]] * count

    def running(self, *, across: bool) -> LiveValue:
        """The same column, but no longer a reference to its cells if they run the other way, so that it is copied."""
        if self.cells is not None and self.cells.across != across:
            return replace(self, cells=None)
        return self

    def with_keys(self, keys: Quantity) -> LiveValue:
        return replace(self, evaluate=lambda: replace(self.quantity, keys=keys))

    def without_unit(self) -> LiveValue:
        """The same as a plain number, for a formula whose units the engine has checked already."""

        def evaluate() -> Quantity:
            if self.quantity.unit.numeric:
                return replace(self.quantity, unit=INFERRED_NUMBER)
            return self.quantity

        return replace(self, evaluate=evaluate)

    def _term_at(self, row: float) -> Term:
        if math.isnan(row):  # a date that this column lacks
            return ALWAYS_EMPTY
        return self.terms[int(row)]


def shared_keys(parts: Iterable[LiveValue]) -> Quantity | None:
    """The rows on which the engine works some parts together: the first column's, or else the scenario's years."""
    columns = [part.quantity for part in parts if part.is_column]
    if not columns or columns[0].keys is None:
        return None
    return common_keys(columns)


def spread_quantity(quantity: Quantity, keys: Quantity | None) -> Quantity:
    """A column, or one value repeated, on the rows of ``keys``."""
    if keys is None:
        return quantity
    data = np.broadcast_to(align_to_keys(quantity, keys).data, keys.data.shape)
    return replace(quantity, data=data, keys=keys)


@dataclass(eq=False)
class TableCells:
    """A table in one case. One that is too large for a sheet has no columns."""

    table: Table
    columns: dict[str, CellRange] = field(default_factory=dict)
    shown: list[CellRange] = field(default_factory=list)
    """Its columns, and those that a derived column of the same name replaces."""
    extras: Mapping[str, CellRange | TableCells] = field(default_factory=dict)
    fixed_steps: list[FixedStep] = field(default_factory=list)

    def column(self, name: str) -> LiveValue:
        if not self.columns:
            raise NoFormulaError(_TOO_LARGE)
        cells = self.columns[self.table.column_name(name)]
        return LiveValue.of(cells, key_cells=self.columns[self.table.key_name])

    def member(self, name: str) -> LiveValue | TableCells:
        """A column, or else one of the extras, as ``Table.member`` finds it."""
        if name in self.table.columns or name not in self.table.extras:
            return self.column(name)
        extra = self.extras.get(name)
        if extra is None:
            raise NoFormulaError(_TOO_LARGE)
        if isinstance(extra, CellRange):
            return LiveValue.of(extra)
        return extra

    def only_column(self) -> LiveValue:
        """The column that the table stands for in a formula. The engine has checked that there is one."""
        table = self.table
        numeric = (name for name, column in table.columns.items() if column.unit.numeric and name != table.key_name)
        return self.column(table.value_column or next(numeric))
