"""The cells of the model and the formulas that they hold, before any cell has an address.

A ``CellRange`` holds a ``Term`` for each of its cells, and a term points at other ranges. ``=B4*(1-C4)`` is held as
the pieces ``(Address(wacc, 0), "*", "(", "1", "-", Address(tax, 0), ")")`` until ``layout`` has placed them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.formula.syntax import PRECEDENCE

T = TypeVar("T")
Role = Literal["input", "label", "fixed"]
FIRST_DATE = np.datetime64("1900-03-01")
"""Excel has no dates before 1900, and miscounts that February."""
ATOM = 9
"""The precedence of a term that never needs brackets: above that of every operator."""
_LONGEST_ADDRESS = 60


class NoFormulaError(Exception):
    """No spreadsheet formula gives this. Its arguments are the fixed phrase that says why, and its fillers."""


class FixedStep(NamedTuple):
    """A step that the workbook cannot recalculate, and so holds as a value."""

    subject: str
    reason: str
    reads: tuple[str, ...]
    """The names whose changes stop here."""


class Address(NamedTuple):
    """One cell of a range or, without a position, all of it."""

    cells: CellRange
    position: int | None = None
    pinned: bool = False
    """Whether the cell stays the same when its formula is copied along a row or down a column."""
    from_start: bool = False
    """Whether it is all the cells up to and including that one, as in ``$B$4:D4``."""


class Term(NamedTuple):
    """A spreadsheet formula, or a part of one."""

    pieces: tuple[str | Address, ...]
    precedence: int = ATOM
    """That of its outermost operator."""
    empty_when: tuple[Term, ...] = ()
    """The conditions under which the engine has an empty cell here, where a spreadsheet would take zero."""
    depth: int = 0
    """How deeply its calls are nested."""
    guarded: bool = False
    """Whether it already gives an empty text under those conditions."""

    @property
    def is_address(self) -> bool:
        return len(self.pieces) == 1 and isinstance(self.pieces[0], Address)

    @property
    def addresses(self) -> list[Address]:
        return [piece for piece in self.pieces if isinstance(piece, Address)]

    @property
    def length(self) -> int:
        """The most characters that it can come to, with its conditions."""
        length = 0
        for piece in self.pieces:
            length += len(piece) if isinstance(piece, str) else _LONGEST_ADDRESS
        return length + sum(condition.length + 1 for condition in self.empty_when)

    def as_operand(self, precedence: int) -> tuple[str | Address, ...]:
        """Its pieces, in brackets if it binds less tightly than ``precedence``."""
        if self.precedence < precedence:
            return ("(", *self.pieces, ")")
        return self.pieces

    def never_empty(self) -> Term:
        """The same term, where it is known to have a value."""
        if not self.empty_when:
            return self
        return self._replace(empty_when=())

    def pinned(self) -> Term:
        """The same term, with references that do not move when it is copied."""
        pieces = (piece._replace(pinned=True) if isinstance(piece, Address) else piece for piece in self.pieces)
        conditions = (condition.pinned() for condition in self.empty_when)
        return self._replace(pieces=tuple(pieces), empty_when=tuple(conditions))

    def perhaps_empty(self) -> Term:
        """The same term, taken to be empty whenever it equals an empty text."""
        equals = PRECEDENCE["="]
        condition = Term((*self.as_operand(equals), "=", '""'), equals, depth=self.depth)
        return self._replace(empty_when=(condition,))


@dataclass(eq=False)
class CellRange:
    """One cell, or a run of cells that holds a column."""

    quantity: Quantity
    """What the engine makes of it, which is stored as each cell's value."""
    label: str
    role: Role = "fixed"
    """What its cells are where they have no formula."""
    formulas: Sequence[Term | None] = ()
    other_roles: dict[int, Role] = field(default_factory=dict)
    """By position, the role of each cell that is unlike the rest, such as one year typed over a formula."""
    words: str = ""
    """Its formula in words."""
    fixed_steps: list[FixedStep] = field(default_factory=list)
    clearable: bool = False
    """Whether a user who clears a data cell could leave a gap in it."""
    across: bool = False
    """Whether it runs along a row, and not down a column."""
    is_main: bool = False
    """Whether it is the result that the rest of its table leads up to."""
    shared: bool = False
    """Whether it is one input for every case."""
    cases: list[str] = field(default_factory=list)
    """The cases that a working or a constant belongs to."""
    rests_on: list[str] = field(default_factory=list)
    """The subjects of the fixed steps further up its chain of formulas."""

    def __len__(self) -> int:
        return self.quantity.data.size

    def role_at(self, position: int) -> Role:
        return self.other_roles.get(position, self.role)

    @property
    def whole(self) -> Term:
        """A reference to all its cells, such as ``B4:B9``."""
        return Term((Address(self),))

    @cached_property
    def may_be_empty(self) -> bool:
        return self.clearable or not self.quantity.present.all()

    @cached_property
    def terms(self) -> list[Term]:
        """A reference to each of its cells."""
        terms = [Term((Address(self, position),)) for position in range(len(self))]
        if self.may_be_empty:
            return [term.perhaps_empty() for term in terms]
        return terms

    @cached_property
    def reads(self) -> list[CellRange]:
        """The ranges that its formulas name. Ask only once it has all its formulas."""
        ranges: dict[CellRange, None] = {}
        for formula in filter(None, self.formulas):
            for address in formula.addresses:
                ranges[address.cells] = None
        return list(ranges)


def reachable(starts: Iterable[T], neighbours: Callable[[T], Iterable[T]]) -> list[T]:
    """The starting points and all that they lead to, nearest first."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for member in found:  # the list grows as it is walked
        new = [other for other in neighbours(member) if other not in seen]
        seen.update(new)
        found += new
    return found
