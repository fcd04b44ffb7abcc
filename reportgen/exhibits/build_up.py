"""Splits a rate of return into what each underlying rate contributes, by multiplying out its own formula.

Take a WACC with these formulas, gearing of 60% and an equity beta of 0.8:

    wacc           = gearing * cost_of_debt + (1 - gearing) * cost_of_equity
    cost_of_debt   = risk_free_rate + debt_premium
    cost_of_equity = risk_free_rate + equity_beta * equity_risk_premium

Each calculated rate is replaced by its formula, and each product is multiplied out over the sum within it. Gearing is
a share and the beta a plain number, so they remain as weights. That leaves four terms, each a multiple of one rate:

    gearing * risk_free_rate                           0.6 × 2%        = 1.2%
    gearing * debt_premium                             0.6 × 1.5%      = 0.9%
    (1 - gearing) * risk_free_rate                     0.4 × 2%        = 0.8%
    (1 - gearing) * equity_beta * equity_risk_premium  0.4 × 0.8 × 5%  = 1.6%

The terms of each rate are added: of the WACC of 4.5%, the risk-free rate gives 2.0%, the debt premium 0.9% and the
equity risk premium 1.6%.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reportgen.data.table import Quantity, Table
from reportgen.engine.formula.functions.sequences import in_year
from reportgen.engine.formula.syntax import Expression, Name, Negation, Operation, names_in
from reportgen.engine.results import Results
from reportgen.exhibits.formula_text import formula_in_year, tidied_formula
from reportgen.exhibits.value_series import year_keys
from reportgen.exhibits.values import case_name, label_of


class _RateTerm(NamedTuple):
    """One term of a sum, and the name of the rate that it is a multiple of."""

    rate: str
    formula: Expression


class _Stack(NamedTuple):
    """The case of one row of the table, and its year if the rate is split by year."""

    case: str
    year: str | None


def build_up_table(results: Results, name: str, cases: Sequence[str] = (), years: Sequence[str] = ()) -> Table:
    """Split a rate into a table with one row for each case and year, and one column a contribution.

    The columns add up to the rate before any rounding. Unless ``years`` picks some, a rate by year has them all.
    """
    cases = cases or results.cases
    if not years and results.is_by_year(name):
        years = results.years
    stacks = [_Stack(case, year) for case in cases for year in years] or [_Stack(case, None) for case in cases]
    contributions: dict[str, list[float]] = {}
    for row, stack in enumerate(stacks):
        results.node(name, stack.case)  # the parts of a value that is withheld would add up to it
        formula = _formula_of(results, name, stack) or Name(name)
        for term in _multiply_out(results, formula, stack, owner=name):
            if term.rate not in contributions:
                contributions[term.rate] = [0.0] * len(stacks)
            contributions[term.rate][row] += _value_of(results, term.formula, stack)

    total = results.quantity(name, cases[0]) if results.is_withheld(name) else results.quantity(name)
    columns = {}
    for rate, values in contributions.items():
        columns[rate] = Quantity.of(values, total.unit, label_of(results, rate), total.decimals)
    if years and len(cases) == 1 and len(years) == len(results.years):
        return Table({"case": year_keys(results), **columns})
    row_labels = [_stack_label(results, stack, total.label) for stack in stacks]
    keys = Quantity.of(row_labels, label=results.notation.say("Case"))
    return Table({"case": keys, **columns})


def _stack_label(results: Results, stack: _Stack, rate_label: str) -> str:
    label = case_name(results, stack.case) if results.scenario.keys.cases else rate_label
    if stack.year:
        return f"{label}, {stack.year}"
    return label


def _formula_of(results: Results, name: str, stack: _Stack) -> Expression | None:
    return formula_in_year(results, tidied_formula(results, name, stack.case), stack.year)


def _value_of(results: Results, term: Expression, stack: _Stack) -> float:
    value = results.evaluate(term, stack.case)
    assert isinstance(value, Quantity)
    if value.is_column:
        # A term of a rate that is not by year, such as a mean, is never a column.
        value = in_year(value, year_keys(results), results.years.index(stack.year))
    return float(value.data)


def _multiply_out(results: Results, formula: Expression, stack: _Stack, owner: str) -> Iterator[_RateTerm]:
    """Yield terms that add up to a formula. What cannot be split is credited to ``owner``, whose formula it is in."""
    match formula:
        # A sum has the terms of both its sides.
        case Operation("+", left, right):
            yield from _multiply_out(results, left, stack, owner)
            yield from _multiply_out(results, right, stack, owner)
        case Operation("-", left, right):
            yield from _multiply_out(results, left, stack, owner)
            for term in _multiply_out(results, right, stack, owner):
                yield _RateTerm(term.rate, Negation(term.formula))

        # A weight applies to each term of the rate that it multiplies or divides.
        case Operation("*" | "/" as sign, rates, weight) if _is_weighting(results, rates, weight):
            for term in _multiply_out(results, rates, stack, owner):
                yield _RateTerm(term.rate, Operation(sign, term.formula, weight))
        case Operation("*", weight, rates) if _is_weighting(results, rates, weight):
            for term in _multiply_out(results, rates, stack, owner):
                yield _RateTerm(term.rate, Operation("*", weight, term.formula))

        # A calculation is split in its turn. Any other name is an underlying rate.
        case Name(name):
            definition = _formula_to_split(results, name, stack)
            if definition:
                yield from _multiply_out(results, definition, stack, owner=name)
            else:
                yield _RateTerm(name, formula)

        # A function's result, a number or the product of two rates stays whole.
        case _:
            yield _RateTerm(owner, formula)


def _formula_to_split(results: Results, name: str, stack: _Stack) -> Expression | None:
    """Return a calculation's formula. It is ``None`` if its terms are kept back or, rounded, would not add up."""
    if name not in results.value_names or results.disclosed(name, stack.case) != "whole":
        return None
    entry = results.entry(name)
    if entry.is_assumption or entry.keys.round is not None:
        return None
    return _formula_of(results, name, stack)


def _is_weighting(results: Results, rates: Expression, weight: Expression) -> bool:
    """Whether one side of a product holds a rate and the other, its weight, holds none."""
    return _has_rate(results, rates) and not _has_rate(results, weight)


def _has_rate(results: Results, formula: Expression) -> bool:
    """Whether a formula names a percentage that is not a share, as gearing and a tax rate are."""
    for name in names_in(formula):
        if name not in results.value_names:
            continue
        if results.unit(name).kind == "percent" and results.entry(name).keys.unit != "share":
            return True
    return False
