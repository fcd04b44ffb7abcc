"""The ``vary`` option: which assumptions to vary, and the values to try for each."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import WithJsonSchema

from reportgen import limits
from reportgen.data.table import Quantity
from reportgen.engine.entry_rules import round_and_check_bounds
from reportgen.engine.estimator import Run, option_validator
from reportgen.engine.formula.errors import DrawByDrawError
from reportgen.evidence.uncertainty.assumptions import comparable_value, variable_entry
from reportgen.evidence.uncertainty.exact_values import with_exact_decimals
from reportgen.faults import InputError

DEFAULT_SPREAD = 0.1
"""How far to move an assumption that has no range of its own, as a share of its value."""
_EITHER_SIDE = re.compile(r"(?:±|\+/?-)(?P<change>.+)", re.DOTALL)
_RANGE = re.compile(r"(?P<first>.+?) to (?P<last>.+?)(?: step (?P<step>.+))?")
_VALUES_IN_A_RANGE = 5
"""How many evenly spaced values to try where no step is given."""
_STEP_TOLERANCE = 1e-9


def _resolve_vary(given: Any, run: Run, _: str) -> dict[str, Quantity | None]:
    return {name: _chosen_values(run, name, terms) for name, terms in _terms_by_name(given).items()}


_VALUES_SCHEMA = {"type": ["string", "number", "array"], "items": {"type": ["string", "number"]}}
VaryOption = Annotated[
    Mapping[str, Quantity | None],
    option_validator(_resolve_vary, several=True),
    WithJsonSchema({"type": ["string", "array", "object"], "additionalProperties": _VALUES_SCHEMA}),
]
"""A name, a mapping of names to values, or a list of either. ``None`` leaves a name's values to the method."""


def _terms_by_name(given: Any) -> dict[str, list[str]]:
    """Put each way of writing the option into one form: ``[a, {b: ±1%}]`` becomes ``{"a": [], "b": ["±1%"]}``."""
    members = given if isinstance(given, list) else [given]
    pairs: list[tuple[Any, Any]] = []
    for member in members:
        if isinstance(member, dict):
            pairs.extend(member.items())
        else:
            pairs.append((member, None))

    terms_by_name: dict[str, list[str]] = {}
    for name, typed in pairs:
        if typed is None:
            terms = []
        elif isinstance(typed, list):
            terms = typed
        else:
            terms = [typed]
        if typed == [] or not all(isinstance(text, str) for text in (name, *terms)):
            remedy = "Write {gearing: [50%, 60%]}, {gearing: 50% to 70% step 5%} or {gearing: ±5%}."
            raise InputError("it should name assumptions, each with the values to try", remedy)
        if name in terms_by_name:
            raise InputError(f"{name} is named twice", "Give all its values in one list.")
        terms_by_name[name] = terms
    return terms_by_name


def _chosen_values(run: Run, name: str, terms: Sequence[str]) -> Quantity | None:
    """The values that the user chose for an assumption, or ``None`` if it was only named."""
    variable_entry(run, name)  # refuses a name that cannot be varied, even with no values
    values: list[float] = []
    for term in terms:
        single_spaced = " ".join(term.split())
        values += _expand_term(run, name, single_spaced)
    limits.at_most(len(values), limits.TRIALS, f"values of {name}", "Try fewer.")
    if not values:
        return None
    return _distinct_values(run, name, [_apply_entry_rules(run, name, value) for value in values])


def _expand_term(run: Run, name: str, term: str) -> Sequence[float]:
    """The values that one term stands for.

    With a stated value of 60%, both ``±10%`` and ``50% to 70% step 10%`` give 50%, 60% and 70%. A range with no step
    gives five values, and any other term is a formula for one.
    """

    def evaluate(formula: str) -> float:
        stated = run.quantity(name)
        declared_unit = variable_entry(run, name).keys.unit
        return comparable_value(run, formula, like=stated, subject=name, declared_unit=declared_unit)

    if either_side := _EITHER_SIDE.fullmatch(term):
        middle = evaluate(name)
        change = abs(evaluate(either_side["change"]))
        return [middle - change, middle, middle + change]

    span = _RANGE.fullmatch(term)
    # In a term with quotes, " to " may be part of a heading, as in ratios["Debt to equity"].
    if span is None or '"' in term:
        return [evaluate(term)]
    first = evaluate(span["first"])
    last = evaluate(span["last"])
    if span["step"] is None:
        return list(np.linspace(first, last, _VALUES_IN_A_RANGE))

    step = math.copysign(evaluate(span["step"]), last - first)
    step_count = (last - first) / step if step else math.inf
    limits.at_most(step_count, limits.TRIALS, f"values of {name}", "Take a larger step.")
    if abs(step_count - round(step_count)) > _STEP_TOLERANCE:
        cause = f"steps of {span['step']} from {span['first']} do not end at {span['last']}"
        raise InputError(cause, "Change the step or an end.")
    return list(np.linspace(first, last, round(step_count) + 1))


def case_range(run: Run, name: str) -> Quantity | None:
    """An assumption's lowest and highest case, or ``None`` if it is the same in all."""
    values = [_single_value(run, f'{name}["{case}"]') for case in run.scenario.cases]
    lowest = min(values)
    highest = max(values)
    if lowest == highest:
        return None
    return _distinct_values(run, name, [lowest, highest])


def values_around(run: Run, name: str, shares: Sequence[float]) -> Quantity:
    """An assumption as stated, and moved by each share of its own size, as far as its valid range allows."""
    stated = _single_value(run, name)
    candidates = [stated + share * abs(stated) for share in shares]
    values = {stated, *_valid_values(run, name, candidates)}
    return _distinct_values(run, name, sorted(values))


def default_values(run: Run, name: str) -> Quantity:
    """The stated value, with others across the assumption's cases or, where they agree, up to a fifth either side."""
    ends = case_range(run, name)
    if ends is None:
        values = values_around(run, name, [DEFAULT_SPREAD * step for step in (-2, -1, 1, 2)])
    else:
        candidates = list(np.linspace(ends.data[0], ends.data[1], _VALUES_IN_A_RANGE))
        stated = _single_value(run, name)
        values = _distinct_values(run, name, sorted([*_valid_values(run, name, candidates), stated]))
    if len(values.data) == 1:
        raise InputError(f"{name} has no range of its own to try", f"Give the values, as in vary: {{{name}: ±1%}}.")
    return values


def _single_value(run: Run, formula: str) -> float:
    """A formula's one value. Where it holds draws, the estimator is run again for each of them."""
    data = run.quantity(formula).data
    if data.ndim:
        raise DrawByDrawError
    return float(data)


def _apply_entry_rules(run: Run, name: str, value: float) -> float:
    """Treat a value as the graph would: round it if its entry says so, and refuse it outside its valid range."""
    without_noise = float(f"{round(value, 16):.15g}")  # so that 55% + 5% is the row that [60%] finds
    quantity = with_exact_decimals(run.quantity(name), without_noise)
    keys = variable_entry(run, name).keys
    return float(round_and_check_bounds(name, quantity, keys).data)


def _valid_values(run: Run, name: str, candidates: Sequence[float]) -> list[float]:
    """Those candidates that lie in an assumption's valid range, rounded as its entry says."""
    values = []
    for candidate in candidates:
        try:
            values.append(_apply_entry_rules(run, name, candidate))
        except InputError:
            continue
    return values


def _distinct_values(run: Run, name: str, values: Sequence[float]) -> Quantity:
    """A column of an assumption's values, in which those that agree to 14 figures appear once."""
    distinct = {f"{value:.14g}": value for value in values}
    return with_exact_decimals(run.quantity(name), list(distinct.values()))
