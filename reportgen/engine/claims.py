"""Claims: statements that a document relies on, which stop the build when they stop being true."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np

from reportgen.data.table import Quantity
from reportgen.data.years import year_labels
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.engine.formula.errors import describe_rows_or_draws
from reportgen.engine.formula.evaluator import Evaluator
from reportgen.engine.formula.functions.sequences import in_year
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.syntax import COMPARISONS, Call, Constant, Expression, Operation, stated_number
from reportgen.engine.graph import Graph
from reportgen.faults import InputError, listed
from reportgen.notation import Notation, default_decimals

_MOST_DECIMALS = 12


def check_claim(graph: Graph, condition: Expression, says: str = "", cases: tuple[str, ...] = ()) -> None:
    """Raise a fault, with the values on each side, unless the condition holds in every one of the cases.

    ``says`` is the claim in words. With no ``cases``, it must hold in all the scenario's.
    """
    for case in cases or graph.scenario.cases:
        scope = EvaluationScope(graph, case)
        evaluator = scope.evaluator()
        flags = evaluator.condition(condition)
        if flags.holds.all():
            continue
        cause = f'the claim "{says or unparse(condition)}" is false'
        failures = flags.present & ~flags.holds
        if not failures.any():
            cause = f'the claim "{says or unparse(condition)}" tests an empty cell'
            failures = ~flags.present
        if len(graph.scenario.cases) > 1 and any(node_id.case == case for node_id in scope.inputs):
            cause += f" in the case {case}"
        year = None
        if flags.is_by_year:
            year = int(failures.argmax())
            first_year, *others = np.array(year_labels(flags))[failures].tolist()
            cause += f" for {first_year}"
            if others:
                cause += f" (and for {listed(others)})"
        else:
            cause += describe_rows_or_draws(failures, flags.keys)
        sides = listed(dict.fromkeys(_describe_sides(condition, evaluator, year)))
        if sides:
            cause += f": {sides}"
        raise InputError(cause, "Rewrite the claim and the prose that rests on it, or correct the values.")


def _describe_sides(condition: Expression, evaluator: Evaluator, year: int | None) -> Iterator[str]:
    """Yield a phrase such as ``gearing is 62.5%`` for each side of the comparisons that make a condition fail.

    ``year`` is the position of the year in which it does, if it is by year.
    """

    def in_that_year(quantity: Quantity) -> Quantity:
        if year is None or evaluator.years is None:
            return quantity
        return in_year(quantity, evaluator.years, year)

    if isinstance(condition, Call):
        for part in condition.arguments:
            if condition.function == "and" and in_that_year(evaluator.condition(part)).holds.all():
                continue  # this part holds, so it is not to blame
            yield from _describe_sides(part, evaluator, year)
    elif isinstance(condition, Operation) and condition.operator in COMPARISONS:
        sides = {side: in_that_year(evaluator.quantity(side)) for side in (condition.left, condition.right)}
        if any(quantity.is_column for quantity in sides.values()):
            return
        decimals = _decimals_to_tell_apart(sides.values())
        for side, quantity in sides.items():
            is_literal = stated_number(side) or isinstance(side, Constant)
            if not is_literal:
                yield f"{unparse(side)} is {Notation().show(quantity, decimals)}"


def _decimals_to_tell_apart(quantities: Collection[Quantity]) -> int:
    """The fewest decimals, from the usual number up, at which values print differently; if none, the usual number."""
    usual = max(default_decimals(quantity.unit) for quantity in quantities)
    for decimals in range(usual, _MOST_DECIMALS + 1):
        texts = {Notation().show(quantity, decimals) for quantity in quantities}
        if len(texts) > 1:
            return decimals
    return usual
