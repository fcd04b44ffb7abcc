"""Decides which single figures may be repeated under each year, when a table has the years across."""

from __future__ import annotations

from reportgen.engine.formula.syntax import Call, walk
from reportgen.engine.results import Results

_STATISTICS_THAT_ADD_YEARS = ("sum", "count")


def is_for_whole_period(results: Results, name: str) -> bool:
    """Whether a value's one figure must not be taken for that of each year.

    A figure holds in each year if it is stated, or is worked only from what is stated. So does a rate or a ratio
    that feeds a value by year, as an estimated beta may. An amount might be a total, whatever it feeds.
    """
    if results.has_years(name):
        return False
    behind = results.upstream([name])
    if any(map(results.has_years, behind)):
        return True
    if all(_adds_nothing_unstated(results, each) for each in behind):
        return False
    if results.unit(name).kind == "amount":
        return True
    return name not in results.upstream(filter(results.has_years, results.value_names))


def _adds_nothing_unstated(results: Results, name: str) -> bool:
    """Whether a name is a value of this document that is seen to be stated, or to be plainly worked from its inputs."""
    if name in results.table_names or results.scenario.is_imported(name):
        return False
    entry = results.entry(name)
    if name in results.withheld:
        return entry.is_assumption
    if any(map(entry.is_from_model_in, results.cases)) or not results.is_whole(name):
        return False
    formulas = filter(None, (results.formula(name, case) for case in results.cases))
    calls = [part for formula in formulas for part in walk(formula) if isinstance(part, Call)]
    return not any(call.function in _STATISTICS_THAT_ADD_YEARS for call in calls)
