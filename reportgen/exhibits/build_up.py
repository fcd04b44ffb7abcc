"""Splits a rate of return into what each underlying rate contributes, by multiplying out its own formula."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from reportgen.data.table import Quantity, Table
from reportgen.engine.formula.syntax import Expression, Name, Negation, Operation, names_in
from reportgen.engine.results import Results
from reportgen.exhibits.formula_text import working
from reportgen.exhibits.values import case_name, label_of


def build_up(results: Results, name: str, cases: Sequence[str] = ()) -> Table:
    """One row a case and one column a contribution. The columns add up to the rate before any rounding."""
    cases = cases or results.cases
    parts: dict[str, list[float]] = {}
    for row, case in enumerate(cases):
        for rate, term in _terms(results, working(results, name, case) or Name(name), case, name):
            contribution = results.evaluate(term, case)
            assert isinstance(contribution, Quantity)
            parts.setdefault(rate, [0.0] * len(cases))[row] += float(contribution.data)
    total = results.quantity(name)
    labels = [case_name(results, case) if results.scenario.keys.cases else total.label for case in cases]
    columns = {
        rate: Quantity.of(values, total.unit, label_of(results, rate), total.decimals) for rate, values in parts.items()
    }
    return Table({"case": Quantity.of(labels, label=results.notation.say("Case")), **columns})


def _terms(results: Results, formula: Expression, case: str, owner: str) -> Iterator[tuple[str, Expression]]:
    """Each additive term, with the rate that it is a multiple of."""
    match formula:
        case Operation("+" | "-" as sign, left, right):
            yield from _terms(results, left, case, owner)
            for rate, term in _terms(results, right, case, owner):
                yield rate, term if sign == "+" else Negation(term)
        case Operation("*" | "/" as sign, left, right) if _has_rate(results, left) and not _has_rate(results, right):
            yield from ((rate, Operation(sign, term, right)) for rate, term in _terms(results, left, case, owner))
        case Operation("*", left, right) if _has_rate(results, right) and not _has_rate(results, left):
            yield from ((rate, Operation("*", left, term)) for rate, term in _terms(results, right, case, owner))
        case Name(name) if _opens(results, name) and (inner := working(results, name, case)):
            yield from _terms(results, inner, case, name)
        case Name(name):
            yield name, formula
        case _:
            yield owner, formula


def _opens(results: Results, name: str) -> bool:
    if name not in results.value_names:
        return False
    entry = results.entry(name)
    return not entry.is_assumption and entry.keys.round is None


def _has_rate(results: Results, formula: Expression) -> bool:
    values = [name for name in names_in(formula) if name in results.value_names]
    return any(results.unit(name).kind == "percent" and results.entry(name).keys.unit != "share" for name in values)
