"""The cells of the model: what each holds and how it is worked out, whichever sheet it lands on."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.formula.alignment import on_rows
from reportgen.publish.workbook.terms import EMPTY, Address, Term, perhaps_empty

T = TypeVar("T")
Role = Literal["input", "label", "fixed"]
FIRST_DATE = np.datetime64("1900-03-01")
"""Excel has no dates before 1900, and miscounts that February."""


class NoFormulaError(Exception):
    """No spreadsheet formula gives this. Its arguments are the fixed phrase that says why, and its fillers."""


class FixedStep(NamedTuple):
    """A step that the workbook cannot recalculate."""

    subject: str
    reason: str
    reads: tuple[str, ...]
    """The names whose changes stop here."""


@dataclass(eq=False)
class CellRange:
    """One cell, or a run of cells that holds a column."""

    quantity: Quantity
    label: str
    role: Role = "fixed"
    """What its cells are where they have no formula."""
    formulas: Sequence[Term | None] = ()
    words: str = ""
    stops: list[FixedStep] = field(default_factory=list)
    clearable: bool = False
    """Whether a user who clears a data cell could leave a gap in it."""
    across: bool = False
    is_main: bool = False
    """Whether it is the result that the rest of its table leads up to."""
    shared: bool = False
    """Whether it is one input for every case."""
    cases: list[str] = field(default_factory=list)
    """The cases that a working or a constant belongs to."""
    rests_on: list[str] = field(default_factory=list)
    """The steps behind its formulas that do not recalculate."""

    def __len__(self) -> int:
        return self.quantity.data.size

    @property
    def whole(self) -> Term:
        return Term((Address(self),))

    @cached_property
    def may_be_empty(self) -> bool:
        return self.quantity.unit.kind != "flag" and (self.clearable or not self.quantity.present.all())

    @cached_property
    def terms(self) -> list[Term]:
        terms = [Term((Address(self, position),)) for position in range(len(self))]
        return list(map(perhaps_empty, terms)) if self.may_be_empty else terms

    @cached_property
    def reads(self) -> list[CellRange]:
        """The strips that its formulas name, once it has them all."""
        return list(dict.fromkeys(read for term in self.formulas if term for read in term.strips()))

    def live(self, keys: CellRange | None = None) -> LiveValue:
        return LiveValue(self.terms, self.quantity.is_column, lambda: self.quantity, self, keys)


def reached(starts: Iterable[T], further: Callable[[T], Iterable[T]]) -> list[T]:
    """The starting points and all that they lead to, nearest first."""
    seen = set(found := list(dict.fromkeys(starts)))
    for nearer in found:
        new = [other for other in further(nearer) if other not in seen]
        seen.update(new)
        found += new
    return found


@dataclass(frozen=True)
class LiveValue:
    """A part of a formula: its term for each row, beside the engine's own answer."""

    terms: Sequence[Term]
    is_column: bool
    evaluate: Callable[[], Quantity]
    strip: CellRange | None = None
    """The cells that it is, if it is no more than that."""
    keys: CellRange | None = None

    @cached_property
    def quantity(self) -> Quantity:
        return self.evaluate()

    def on(self, keys: Quantity | None) -> LiveValue:
        """A column rearranged to follow ``keys``, row for row as the engine matches them."""
        if not self.is_column or keys is None:
            return self
        numbered = Quantity(np.arange(len(self.terms), dtype=float), keys=self.quantity.keys)
        if (rows := on_rows(numbered, keys)) is numbered:
            return self
        terms = [EMPTY if math.isnan(row) else self.terms[int(row)] for row in rows.data.tolist()]
        return LiveValue(terms, True, lambda: on_rows(self.quantity, keys))

    def each(self, count: int) -> Sequence[Term]:
        return self.terms if self.is_column else [self.terms[0]] * count

    def over(self, keys: Quantity | None) -> LiveValue:
        """As ``on``, but a single value becomes a column too."""
        if self.is_column or keys is None:
            return self.on(keys)
        return LiveValue(self.each(len(keys.data)), True, lambda: spread(self.quantity, keys))

    def rekeyed(self, keys: Quantity) -> LiveValue:
        return replace(self, evaluate=lambda: replace(self.quantity, keys=keys))


def spread(quantity: Quantity, keys: Quantity | None) -> Quantity:
    """A column, or one value repeated, on the rows of ``keys``."""
    if keys is None:
        return quantity
    return replace(quantity, data=np.broadcast_to(on_rows(quantity, keys).data, keys.data.shape), keys=keys)


@dataclass(eq=False)
class TableCells:
    """A table in one case. One that is too large for a sheet has no columns."""

    table: Table
    columns: dict[str, CellRange] = field(default_factory=dict)
    shown: list[CellRange] = field(default_factory=list)
    """Its columns, and those that a derived column of the same name replaces."""
    extras: Mapping[str, CellRange | TableCells] = field(default_factory=dict)
    stops: list[FixedStep] = field(default_factory=list)

    def column(self, name: str) -> LiveValue:
        if not self.columns:
            raise NoFormulaError("It reads a table that is too large for a sheet.")
        return self.columns[self.table.column_name(name)].live(self.columns[self.table.key_name])

    def member(self, name: str) -> LiveValue | TableCells:
        if name in self.table.columns or name not in self.table.extras:
            return self.column(name)
        if (extra := self.extras.get(name)) is None:
            raise NoFormulaError("It reads a table that is too large for a sheet.")
        return extra.live() if isinstance(extra, CellRange) else extra

    def only_column(self) -> LiveValue:
        table = self.table
        numeric = (name for name, column in table.columns.items() if column.unit.numeric and name != table.key_name)
        return self.column(table.value_column or next(numeric))
