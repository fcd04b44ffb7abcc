"""Puts spreadsheet formulas together from their parts.

The engine carries an empty cell through arithmetic, where a spreadsheet takes it for zero. So each term keeps the
conditions under which it is empty, and ``unless_empty`` tests them once, round the whole formula: ``a * b`` over two
data columns becomes ``IF(OR(A5="",B5=""),"",A5*B5)``.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from reportgen.engine.formula.syntax import PRECEDENCE
from reportgen.publish.workbook.cells import ATOM, Address, Term
from reportgen.units import Unit

# Excel's limits on one formula.
MOST_CHARACTERS = 8192
MOST_LEVELS = 64
MOST_ARGUMENTS = 255


def literal(text: str) -> Term:
    """A number or other fixed text. A negative number is bracketed wherever it is an operand."""
    precedence = 0 if text.startswith("-") else ATOM
    return Term((text,), precedence)


TRUE = literal("TRUE")
FALSE = literal("FALSE")
EMPTY_TEXT = literal('""')
UNDEFINED = literal("NA()")
ALWAYS_EMPTY = Term(UNDEFINED.pieces, empty_when=(TRUE,))


def call(function: str, *arguments: Term) -> Term:
    pieces: list[str | Address] = [f"{function}("]
    for argument in arguments:
        pieces += [*argument.pieces, ","]
    pieces[-1] = ")"
    depth = 1 + max(argument.depth for argument in arguments)
    return Term(tuple(pieces), ATOM, _empty_conditions(arguments), depth)


def operation(sign: str, left: Term, right: Term) -> Term:
    """``left sign right``. Powers are always bracketed: spreadsheets and textbooks read -a^b and a^b^c differently."""
    precedence = PRECEDENCE[sign]
    left_precedence = ATOM if sign == "^" else precedence
    pieces = (*left.as_operand(left_precedence), sign, *right.as_operand(precedence + 1))
    return Term(pieces, precedence, _empty_conditions((left, right)), max(left.depth, right.depth))


def negation(operand: Term) -> Term:
    return Term(("-", *operand.as_operand(ATOM)), PRECEDENCE["-"], operand.empty_when, operand.depth)


def rounded(term: Term, places: int, unit: Unit) -> Term:
    """A term rounded on its unit's printed scale: two places of a percentage are four of the fraction in the cell."""
    return call("ROUND", term, literal(str(places + unit.scale)))


def fill_pattern(pattern: str, **parts: Term) -> Term:
    """A call from a pattern that has ``{name}`` for each of its parts, such as ``ROUND({value},2)``."""
    pieces: list[str | Address] = []
    for index, text in enumerate(re.split(r"\{(\w+)\}", pattern)):
        is_name = index % 2 == 1  # splitting on a group leaves text and names in turn
        if is_name:
            pieces += parts[text].as_operand(ATOM)
        else:
            pieces.append(text)
    depth = pattern.count("(") + max(part.depth for part in parts.values())
    return Term(tuple(pieces), ATOM, _empty_conditions(parts.values()), depth)


def is_empty(term: Term) -> Term:
    """A condition that is true where the engine has an empty cell for the term."""
    conditions = term.empty_when
    if not conditions:
        return FALSE
    if TRUE in conditions:
        return TRUE
    if len(conditions) == 1:
        return conditions[0]
    return call("OR", *conditions)


def unless_empty(term: Term, instead: Term = EMPTY_TEXT) -> Term:
    """The term, with something else in its place wherever the engine has an empty cell."""
    if not term.empty_when or (term.guarded and instead == EMPTY_TEXT):
        return term.never_empty()
    if TRUE in term.empty_when:
        return instead
    return call("IF", is_empty(term), instead, term.never_empty())


def empty_if(term: Term, conditions: Sequence[Term]) -> Term:
    """The same term, which is also empty under any of these conditions."""
    if not conditions:
        return term
    # The term's own test for being empty may well be an error under those conditions, so they are tested first.
    outer = Term((), empty_when=tuple(dict.fromkeys(conditions)))
    if not term.empty_when:
        return term._replace(empty_when=outer.empty_when, guarded=False)
    return call("IF", is_empty(outer), EMPTY_TEXT, unless_empty(term)).perhaps_empty()._replace(guarded=True)


def choice(test: Term, then: Term, otherwise: Term) -> Term:
    """An ``IF`` that is empty only where its test is, or the branch that it takes."""
    chosen = call("IF", test.never_empty(), unless_empty(then), unless_empty(otherwise))
    if then.empty_when or otherwise.empty_when:
        chosen = chosen.perhaps_empty()._replace(guarded=True)
    return empty_if(chosen, test.empty_when)


def junction(function: str, *conditions: Term) -> Term:
    """``AND`` or ``OR``. It is empty where one of its conditions is, unless the others settle the matter."""
    joined = call(function, *conditions)
    if not joined.empty_when:
        return joined
    neutral = TRUE if function == "AND" else FALSE
    known = call(function, *(unless_empty(condition, neutral) for condition in conditions))
    is_unsettled = known if function == "AND" else call("NOT", known)
    return known._replace(empty_when=(call("AND", is_empty(joined), is_unsettled),))


def _empty_conditions(terms: Iterable[Term]) -> tuple[Term, ...]:
    return tuple(dict.fromkeys(condition for term in terms for condition in term.empty_when))
