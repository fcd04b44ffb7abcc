"""Holds a formula's result to what its entry declares: unit, basis, rounding and valid range."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from reportgen.data.table import Quantity
from reportgen.engine.bounds import Bound, parse_bound, stated_bounds
from reportgen.engine.formula.evaluator import whereabouts
from reportgen.engine.formula.functions.general import rounded
from reportgen.engine.formula.syntax import Number, parse, stated_number
from reportgen.faults import InputError
from reportgen.notation import Notation, exact_decimals
from reportgen.scenario.keys import ValueKeys
from reportgen.scenario.model import ValueEntry
from reportgen.units import LARGEST_BARE_RATE, Basis, Unit, unit_named


def apply_entry_rules(entry: ValueEntry, quantity: Quantity, typed: Number | None, cases: Sequence[str]) -> Quantity:
    """An entry's value from its formula's result. ``typed`` is the number that was typed, if the formula is no more."""
    name, keys = entry.name, entry.keys
    if quantity.is_column:
        remedy = "Summarise it, as in mean(column), or add it to its table under derive."
        raise InputError(f"{name} is a whole column, where one value is needed", remedy)
    if not quantity.present.all():
        raise InputError(f"{name} depends on an empty cell", "Fill the cell, or take another row.")
    quantity = in_unit(name, quantity, keys.unit, typed)
    quantity = on_basis(name, quantity, keys.basis or ("inflation" if name == "inflation" else None))
    if typed:
        quantity = replace(quantity, decimals=max(_typed_decimals(entry, cases, quantity.unit)))
    quantity = round_and_check_bounds(name, quantity, keys)
    decimals = quantity.decimals if keys.decimals is None else keys.decimals
    return replace(quantity, label=entry.label, decimals=decimals, keys=None)


def in_unit(name: str, quantity: Quantity, declared: str | None, typed: Number | None) -> Quantity:
    """The quantity in its declared unit."""
    found = quantity.unit
    if declared is None:
        shown = Unit("percent", "%", found.basis, inferred=True) if found == Unit("factor", "%") else found
        return replace(quantity, unit=shown)
    unit = unit_named(declared)
    if unit.numeric != found.numeric or (not unit.numeric and unit.kind != found.kind):
        raise InputError(f"{name} is {found}, but should be {unit}", "Correct its value, or its unit: key.")
    if unit.kind == "percent" and found.kind == "number" and not found.inferred:
        _check_bare_number(name, quantity, declared, typed)
    elif unit.kind == "percent" and found.kind == "amount":
        raise InputError(f"{name} is {found}, but should be {unit}", "Correct its formula, or its unit: key.")
    elif unit.kind in ("number", "amount") and found.kind == "percent" and typed:
        remedy = f"Write {typed.text.rstrip('%bp')} or {typed.value:g}, whichever you mean."
        raise InputError(f"{name} is {typed.text}, but should be {unit}", remedy)
    return replace(
        quantity, unit=unit.on(found.basis), decimals=quantity.decimals if unit.scale == found.scale else None
    )


def _check_bare_number(name: str, quantity: Quantity, declared: str, typed: Number | None) -> None:
    largest = float(abs(quantity.data[quantity.present]).max(initial=0))
    if largest <= {"share": 1, "fraction": 1, "bp": 0}.get(declared, LARGEST_BARE_RATE):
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


def on_basis(name: str, quantity: Quantity, declared: Basis | None) -> Quantity:
    found = quantity.unit.basis
    if declared is None or not quantity.unit.numeric:
        return quantity
    if {declared, found} == {"real", "nominal"}:
        remedy = f"Convert it with {declared}(rate, inflation), or extend wacc-{found} if every rate is {found}."
        raise InputError(f"{name} should be {declared}, but its formula gives a {found} value", remedy)
    return replace(quantity, unit=quantity.unit.on(declared))


def round_and_check_bounds(name: str, quantity: Quantity, keys: ValueKeys) -> Quantity:
    """The value rounded as its entry asks, and checked against its valid range."""
    if not quantity.unit.numeric:
        return quantity
    if keys.round is not None:
        quantity = rounded(quantity, keys.round)
    for bound, limit in stated_bounds(keys):
        _check_bound(name, quantity, bound, limit)
    return quantity


def _check_bound(name: str, quantity: Quantity, bound: Bound, limit: str) -> None:
    broken = bound.is_broken(quantity.data, parse_bound(bound.key, limit))
    if not broken.any():
        return
    if broken.ndim:
        cause = f"{name} is not {bound.words} {limit}{whereabouts(broken, None)}"
        raise InputError(cause, "Narrow the distribution or the range tried, so that every value is valid.")
    value = float(quantity.data)
    shown = Notation().number(value, quantity.unit, exact_decimals(value, quantity.unit, 4))
    raise InputError(f"{name} is {shown}, but must be {bound.words} {limit}", "Correct the value or its inputs.")


def _typed_decimals(entry: ValueEntry, cases: Sequence[str], unit: Unit) -> Iterator[int]:
    """The decimals that print each case as precisely as it was typed: 0.40 keeps its zero, and 125bp is 1.25%."""
    for stated in filter(None, map(entry.stated, cases)):
        with suppress(InputError):  # another case's fault is reported with that case
            if number := stated_number(parse(str(stated.value))):
                digits = number.text.rstrip("%bp").lower()
                typed = 0 if "e" in digits else len(digits.partition(".")[2]) + number.unit.scale - unit.scale
                yield max(min(typed, 10), exact_decimals(number.value, unit, 10))
