"""Spreadsheet formulas, put together before any cell has an address."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from reportgen.engine.formula.syntax import PRECEDENCE

if TYPE_CHECKING:
    from reportgen.publish.workbook.cells import CellRange

_ATOM = 9
_LONGEST_ADDRESS = 60
MOST_CHARACTERS, MOST_LEVELS, MOST_ARGUMENTS = 8192, 64, 255
"""Excel's limits on one formula."""


class Address(NamedTuple):
    """One cell of a strip or, without a position, all of it."""

    strip: CellRange
    position: int | None = None


class Term(NamedTuple):
    """A formula, or a part of one."""

    pieces: tuple[str | Address, ...]
    level: int = _ATOM
    """The precedence of its outermost operator."""
    gaps: tuple[Term, ...] = ()
    """The conditions under which the engine has an empty cell here, where a spreadsheet would take zero."""
    depth: int = 0
    guarded: bool = False
    """Whether it already gives an empty text under those conditions."""

    @property
    def is_address(self) -> bool:
        return len(self.pieces) == 1 and isinstance(self.pieces[0], Address)

    @property
    def length(self) -> int:
        """The most characters that it can come to, with its conditions."""
        own = sum(len(piece) if isinstance(piece, str) else _LONGEST_ADDRESS for piece in self.pieces)
        return own + sum(gap.length + 1 for gap in self.gaps)

    def strips(self) -> Iterator[CellRange]:
        return (piece.strip for piece in self.pieces if isinstance(piece, Address))


def literal(text: str) -> Term:
    return Term((text,), 0 if text.startswith("-") else _ATOM)


TRUE, FALSE, NOTHING = literal("TRUE"), literal("FALSE"), literal('""')
UNDEFINED = literal("NA()")
EMPTY = Term(UNDEFINED.pieces, gaps=(TRUE,))


def call(function: str, *arguments: Term) -> Term:
    pieces: list[str | Address] = [f"{function}("]
    for argument in arguments:
        pieces += [*argument.pieces, ","]
    return Term((*pieces[:-1], ")"), _ATOM, _gaps(arguments), 1 + max(argument.depth for argument in arguments))


def operation(sign: str, left: Term, right: Term) -> Term:
    """Powers are always bracketed, since spreadsheets and textbooks read -a^b and a^b^c differently."""
    level = PRECEDENCE[sign]
    pieces = (*_bracketed(left, _ATOM if sign == "^" else level), sign, *_bracketed(right, level + 1))
    return Term(pieces, level, _gaps((left, right)), max(left.depth, right.depth))


def negation(operand: Term) -> Term:
    return Term(("-", *_bracketed(operand, _ATOM)), PRECEDENCE["-"], operand.gaps, operand.depth)


def filled_in(pattern: str, **parts: Term) -> Term:
    """A call written out with ``{name}`` for its parts."""
    pieces: list[str | Address] = []
    for index, text in enumerate(re.split(r"\{(\w+)\}", pattern)):
        pieces += _bracketed(parts[text], _ATOM) if index % 2 else [text]
    depth = pattern.count("(") + max(part.depth for part in parts.values())
    return Term(tuple(pieces), _ATOM, _gaps(parts.values()), depth)


def present(term: Term) -> Term:
    """The term where it is known to have a value."""
    return term._replace(gaps=()) if term.gaps else term


def perhaps_empty(term: Term) -> Term:
    return term._replace(gaps=(operation("=", present(term), NOTHING),))


def is_empty(term: Term) -> Term:
    if TRUE in term.gaps or not term.gaps:
        return TRUE if term.gaps else FALSE
    return call("OR", *term.gaps) if len(term.gaps) > 1 else term.gaps[0]


def unless_empty(term: Term, instead: Term = NOTHING) -> Term:
    """The term, with something else in its place wherever the engine has an empty cell."""
    if not term.gaps or (term.guarded and instead == NOTHING):
        return present(term)
    return instead if TRUE in term.gaps else call("IF", is_empty(term), instead, present(term))


def choice(test: Term, then: Term, otherwise: Term) -> Term:
    chosen = call("IF", test, unless_empty(then), unless_empty(otherwise))
    return perhaps_empty(chosen)._replace(guarded=True) if then.gaps or otherwise.gaps else chosen


def _gaps(terms: Iterable[Term]) -> tuple[Term, ...]:
    return tuple(dict.fromkeys(gap for term in terms for gap in term.gaps))


def _bracketed(term: Term, level: int) -> tuple[str | Address, ...]:
    return ("(", *term.pieces, ")") if term.level < level else term.pieces
