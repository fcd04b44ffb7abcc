"""Holds a formula's result to what its entry declares: unit, basis, rounding and valid range."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from reportgen.data.table import Quantity
from reportgen.data.years import read_year, split_years
from reportgen.engine.bounds import Bound, parse_bound, stated_bounds
from reportgen.engine.formula.by_year import spread_over
from reportgen.engine.formula.errors import describe_rows_or_draws
from reportgen.engine.formula.functions.general import round_quantity
from reportgen.engine.formula.syntax import Expression, Number, parse
from reportgen.faults import InputError, located
from reportgen.notation import Notation, exact_decimals
from reportgen.scenario.keys import ValueKeys
from reportgen.scenario.model import ValueEntry
from reportgen.units import LARGEST_BARE_RATE, Basis, Unit, unit_named

_PERCENT_FACTOR = Unit("factor", "%")
"""The unit of one less a share, such as ``1 - gearing``."""
_LARGEST_BARE_NUMBER = {"share": 1, "fraction": 1, "bp": 0}
"""By declared unit, the largest plain number that is taken as a fraction. Any other unit is a rate's."""
_MOST_TYPED_DECIMALS = 10
_MOST_DECIMALS_IN_A_FAULT = 4


def apply_entry_rules(entry: ValueEntry, quantity: Quantity, typed: Number | None, years: Quantity | None) -> Quantity:
    """Make an entry's value from its formula's result. A result that breaks what the entry declares is a fault.

    ``typed`` is the number that was typed, if the formula is no more than that. A column becomes a value by year.
    """
    name = entry.name
    keys = entry.keys
    if quantity.is_column:
        quantity = _on_years(name, quantity, years)
    if not quantity.present.all():
        cause = f"{name} depends on an empty cell"
        if quantity.is_by_year:
            cause += describe_rows_or_draws(~quantity.present, quantity.keys)
        raise InputError(cause, "Fill the cell, or take another row.")

    basis = keys.basis
    if basis is None and name == "inflation":
        basis = "inflation"
    quantity = apply_declared_unit(name, quantity, keys.unit, typed)
    quantity = apply_declared_basis(name, quantity, basis)
    if typed:
        quantity = replace(quantity, decimals=_typed_decimals(typed, quantity.unit))
    quantity = round_and_check_bounds(name, quantity, keys)
    decimals = quantity.decimals if keys.decimals is None else keys.decimals
    return replace(quantity, label=entry.label, decimals=decimals)


def _on_years(name: str, column: Quantity, years: Quantity | None) -> Quantity:
    """Take a column's figures for the scenario's years. It may have others too, but must have all of those."""
    has_years = column.keys is not None and any(map(read_year, column.keys.take(slice(1)).items()))
    if years is not None and (has_years or (column.keys is not None and column.keys.period == "year")):
        with located(None, name):
            return spread_over(column, years)
    remedy = "Summarise it, as in mean(column), or add it to its table under derive."
    if has_years:
        remedy += " For a value by year, list the scenario's years:."
    elif years is not None:
        remedy += " For a value by year, its table's key must be the years."
    raise InputError(f"{name} is a whole column, where one value is needed", remedy)


def apply_declared_unit(name: str, quantity: Quantity, declared: str | None, typed: Number | None) -> Quantity:
    """Give a quantity its declared unit, if any, leaving its numbers as they are. One that cannot fit is a fault."""
    actual = quantity.unit
    if declared is None:
        if actual == _PERCENT_FACTOR:  # once it has a name, 1 - gearing is a share like any other
            return replace(quantity, unit=Unit("percent", "%", inferred=True))
        return quantity

    unit = unit_named(declared)
    both_numeric = unit.numeric and actual.numeric
    if not both_numeric and unit.kind != actual.kind:
        raise InputError(f"{name} is {actual}, but should be {unit}", "Correct its value, or its unit: key.")
    if unit.kind == "percent" and actual.kind == "number" and not actual.inferred:
        _check_bare_number(name, quantity, declared, typed)
    elif unit.kind == "percent" and actual.kind == "amount":
        raise InputError(f"{name} is {actual}, but should be {unit}", "Correct its formula, or its unit: key.")
    elif unit.kind in ("number", "amount") and actual.kind == "percent" and typed:
        remedy = f"Write {typed.text.rstrip('%bp')} or {typed.value:g}, whichever you mean."
        raise InputError(f"{name} is {typed.text}, but should be {unit}", remedy)
    decimals = quantity.decimals if unit.scale == actual.scale else None
    return replace(quantity, unit=unit.on(actual.basis), decimals=decimals)


def _check_bare_number(name: str, quantity: Quantity, declared: str, typed: Number | None) -> None:
    """Refuse a plain number, where a percentage is declared, if it is too large to have been meant as a fraction."""
    largest = float(abs(quantity.data[quantity.present]).max(initial=0))
    if largest <= _LARGEST_BARE_NUMBER.get(declared, LARGEST_BARE_RATE):
        return
    value = typed.value if typed else largest
    cause = f"{name} is {value:.10g}, which would be {value * 100:,.10g}%"
    if not typed:
        remedy = "If it comes from a table, set unit: percent in that data entry; else write its inputs with % signs."
    elif declared == "bp":
        remedy = f"Write {value:.10g}bp."
    else:
        remedy = f"Did you mean {value:.10g}%? Write {value:.10g}% or {value / 100:.10g}."
    raise InputError(cause, remedy)


def apply_declared_basis(name: str, quantity: Quantity, declared: Basis | None) -> Quantity:
    """Give a quantity its declared basis, if any. Declaring a real value nominal, or the reverse, is a fault."""
    actual = quantity.unit.basis
    if declared is None or not quantity.unit.numeric:
        return quantity
    if {declared, actual} == {"real", "nominal"}:
        remedy = f"Convert it with {declared}(rate, inflation), or extend wacc-{actual} if every rate is {actual}."
        raise InputError(f"{name} should be {declared}, but its formula gives a {actual} value", remedy)
    return replace(quantity, unit=quantity.unit.on(declared))


def round_and_check_bounds(name: str, quantity: Quantity, keys: ValueKeys) -> Quantity:
    """Round a value as its entry asks, and raise a fault if it then lies outside its valid range."""
    if not quantity.unit.numeric:
        return quantity
    if keys.round is not None:
        quantity = round_quantity(quantity, keys.round)
    for bound, limit in stated_bounds(keys):
        _check_bound(name, quantity, bound, limit)
    return quantity


def _check_bound(name: str, quantity: Quantity, bound: Bound, limit: str) -> None:
    broken = bound.is_broken(quantity.data, parse_bound(bound.key, limit))
    if not broken.any():
        return
    if broken.ndim == 1 and quantity.is_by_year:
        for year, figure in split_years(quantity).items():
            _check_bound(f"{name} in {year}", figure, bound, limit)
    if broken.ndim:
        cause = f"{name} is not {bound.words} {limit}{describe_rows_or_draws(broken, None)}"
        raise InputError(cause, "Narrow the distribution or the range tried, so that every value is valid.")
    value = float(quantity.data)
    decimals = exact_decimals(value, quantity.unit, _MOST_DECIMALS_IN_A_FAULT)
    text = Notation().number(value, quantity.unit, decimals)
    raise InputError(f"{name} is {text}, but must be {bound.words} {limit}", "Correct the value or its inputs.")


def stated_formulas(entry: ValueEntry, cases: Iterable[str]) -> Iterator[Expression]:
    """Yield an entry's formula in each of these cases that has one. An entry of text has none."""
    if entry.keys.unit == "text":
        return
    for case in cases:
        stated = entry.stated_item(case)
        if not stated:
            continue
        try:
            formula = parse(str(stated.value))
        except InputError:
            continue  # it is reported, with its place, when its own case is evaluated
        yield formula


def _typed_decimals(number: Number, unit: Unit) -> int:
    """The decimals that print a number as precisely as it was typed: 0.40 keeps its zero, and 125bp is 1.25%."""
    digits = number.text.rstrip("%bp").lower()
    if "e" in digits:  # with an exponent, the digits after the point are no guide
        typed = 0
    else:
        _, _, fraction = digits.partition(".")
        typed = len(fraction) + number.unit.scale - unit.scale
    needed = exact_decimals(number.value, unit, _MOST_TYPED_DECIMALS)
    return max(min(typed, _MOST_TYPED_DECIMALS), needed)
