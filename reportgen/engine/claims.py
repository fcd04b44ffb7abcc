"""Claims: statements that a document relies on, which stop the build when they stop being true."""

from __future__ import annotations

from collections.abc import Iterator

from reportgen.engine.formula.evaluator import Evaluator, whereabouts
from reportgen.engine.formula.printer import written
from reportgen.engine.formula.syntax import COMPARISONS, Call, Constant, Expression, Operation, stated_number
from reportgen.engine.graph import EvaluationScope, Graph
from reportgen.faults import InputError, listed
from reportgen.notation import Notation, default_decimals


def check_claim(graph: Graph, condition: Expression, says: str = "", cases: tuple[str, ...] = ()) -> None:
    """Raise a fault, with the values on each side, unless the condition holds in every one of the cases."""
    for case in cases or graph.scenario.cases:
        trace = EvaluationScope(graph, case)
        evaluator = trace.evaluator()
        flags = evaluator.condition(condition)
        if flags.data.all():
            continue
        per_case = len(graph.scenario.cases) > 1 and any(key.case == case for key in trace.inputs)
        where = (f" in the case {case}" if per_case else "") + whereabouts(~flags.data, flags.keys)
        sides = listed(dict.fromkeys(_sides(condition, evaluator)))
        cause = f'the claim "{says or written(condition)}" is false{where}' + (f": {sides}" if sides else "")
        raise InputError(cause, "Rewrite the claim and the prose that rests on it, or correct the values.")


def _sides(condition: Expression, evaluator: Evaluator) -> Iterator[str]:
    """Each side of the comparisons that fail, to enough decimals to tell them apart."""
    if isinstance(condition, Call):
        for part in condition.arguments:
            if condition.function != "and" or not evaluator.condition(part).data.all():
                yield from _sides(part, evaluator)
    if not (isinstance(condition, Operation) and condition.operator in COMPARISONS):
        return
    sides = {side: evaluator.quantity(side) for side in (condition.left, condition.right)}
    if any(quantity.is_column for quantity in sides.values()):
        return
    usual = max(default_decimals(quantity.unit) for quantity in sides.values())
    telling = (places for places in range(usual, 13) if len({Notation().show(q, places) for q in sides.values()}) > 1)
    decimals = next(telling, usual)
    for side, quantity in sides.items():
        if not stated_number(side) and not isinstance(side, Constant):
            yield f"{written(side)} is {Notation().show(quantity, decimals)}"
