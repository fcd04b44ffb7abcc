"""The functions of the formula language. They have a namespace of their own, apart from a scenario's names."""

from reportgen.engine.formula.functions import (
    across,
    allowances,
    bonds,
    dividends,
    general,
    markets,
    rates,
    sequences,
    statistics,
)
from reportgen.engine.formula.functions.function import Function

__all__ = ["BUILT_IN", "Function"]


def _functions_by_name() -> dict[str, Function]:
    """Every built-in function, under its name and under each of its aliases."""
    functions = {}
    for module in (general, statistics, across, sequences, rates, markets, bonds, dividends, allowances):
        for function in module.FUNCTIONS:
            for name in (function.name, *function.aliases):
                functions[name] = function
    return functions


BUILT_IN = _functions_by_name()
