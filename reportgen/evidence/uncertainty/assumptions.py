"""Which of a scenario's values can be varied, and what they may be varied to."""

from __future__ import annotations

import numpy as np

from reportgen.data.table import Quantity
from reportgen.data.years import split_years
from reportgen.engine import entry_rules
from reportgen.engine.estimator import Run, in_every_year
from reportgen.engine.formula.by_year import spread_over
from reportgen.engine.formula.errors import DrawByDrawError
from reportgen.engine.formula.syntax import parse, stated_number
from reportgen.engine.formula.unit_rules import Operand, common_unit
from reportgen.faults import InputError, suggest
from reportgen.finance.arrays import Floats
from reportgen.scenario.model import ValueEntry
from reportgen.units import YEAR


def assumptions_behind(run: Run, result: str) -> list[str]:
    """The names of the user's own numeric judgements that feed a result, inputs first. A year is not one of them."""
    run.require_trials(result)
    names = []
    for name in run.upstream(result):
        entry = run.scenario.entries[name]
        if not isinstance(entry, ValueEntry) or entry.from_method or run.scenario.is_imported(name):
            continue
        if entry.is_from_model_in(run.case) or not (entry.is_assumption or entry.is_stated_by_case):
            continue
        unit = run.quantity(entry.name).unit
        if unit.numeric and unit.symbol != YEAR.symbol:
            names.append(entry.name)
    return names


def results_behind(run: Run, result: str) -> list[str]:
    """The names of the values that a workbook works out on its way to a result. The graph has few of them as inputs."""
    bindings = run.scenario.bindings
    upstream = [name for name in run.upstream(result) if name in bindings]
    behind = {other.name for name in upstream for other in bindings[name].in_case(run.case).rests_on}
    return [name for name, binding in bindings.items() if name in behind and binding.role == "result"]


def variable_entry(run: Run, name: str) -> ValueEntry:
    """The entry of a value that is to be varied. An unknown name, a table, and anything but a number are refused."""
    entries = run.scenario.entries
    if name not in entries:
        value_names = [other for other, entry in entries.items() if isinstance(entry, ValueEntry)]
        raise InputError(f"the scenario has no value called {name}", suggest(name, value_names))
    entry = entries[name]
    if not isinstance(entry, ValueEntry):
        remedy = "Make the part that is uncertain an assumption, and use it in the table under derive."
        raise InputError(f"{name} is a table, and only a value can be varied", remedy)
    if entry.is_from_model and not entry.keys.override_formula and name in run.scenario.bindings:
        from reportgen.scenario.overrides import varying_error  # it loads the readers of workbooks

        raise varying_error(name, run.scenario.bindings[name], run.case)
    unit = run.quantity(name).unit
    if not unit.numeric:
        raise InputError(f"{name} is {unit}, and only a number can be varied", "Compare its values as cases instead.")
    return entry


def require_influence(run: Run, result: str, name: str) -> None:
    """Refuse to vary a value that the result does not depend on."""
    if name not in run.upstream(result):
        remedy = suggest(name, assumptions_behind(run, result))
        raise InputError(f"{result} does not depend on {name}", remedy)


def comparable_value(run: Run, formula: str, *, like: Quantity, subject: str) -> float:
    """Evaluate a formula to one number of the same kind as ``like``: a bare 6 is refused beside a rate.

    ``subject`` is what a message calls the number.
    """
    return float(comparable_figures(run, formula, like=like, subject=subject)[0])


def comparable_figures(
    run: Run, formula: str, *, like: Quantity, subject: str, declared_unit: str | None = None, year: str | None = None
) -> Floats:
    """As ``comparable_value``, but there is a figure for each year if both the formula and ``like`` are by year.

    ``declared_unit`` is the ``unit:`` of the entry that it stands in for, if that has one. Given a ``year``, it takes
    that one of a formula that is by year.
    """
    quantity = run.quantity(formula)
    if quantity.data.ndim == 2:
        raise DrawByDrawError
    years = run.scenario.year_keys
    if years is not None and quantity.is_column and (year or like.is_by_year):
        quantity = spread_over(quantity, years)
    if year and quantity.is_by_year:
        quantity = split_years(quantity)[year]
    if not like.is_by_year:
        quantity = in_every_year(formula, quantity)
    if (quantity.is_column and not quantity.is_by_year) or not quantity.present.all():
        raise InputError(f"{formula} is not one value", "Give a number, or summarise a column, as in mean(column).")

    if declared_unit:
        expected_unit = declared_unit
    elif like.unit.kind == "amount":
        expected_unit = like.unit.symbol
    else:
        expected_unit = like.unit.kind
    if expected_unit == "factor":
        expected_unit = "number"
    typed_number = stated_number(parse(formula))
    entry_rules.apply_declared_unit(subject, quantity, expected_unit, typed_number)

    # A formula may also carry a basis, and a nominal rate cannot stand in for a real one.
    if not typed_number:
        common_unit(Operand(like.unit, like.label or subject), Operand(quantity.unit, formula), "compared")
    return np.atleast_1d(quantity.data).astype(float)
