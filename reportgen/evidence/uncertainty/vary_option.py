"""The ``vary`` option: which assumptions to vary, and the values to try for each."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import WithJsonSchema

from reportgen import limits
from reportgen.engine.entry_rules import round_and_check_bounds
from reportgen.engine.estimator import Run, option_validator
from reportgen.evidence.uncertainty.exact_values import with_exact_decimals
from reportgen.evidence.uncertainty.variables import ValuesTried, Variable, mean_figure, without_noise
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats

DEFAULT_SPREAD = 0.1
"""How far to move an assumption that has no range of its own, as a share of its value."""
_EITHER_SIDE = re.compile(r"(?:±|\+/?-)(?P<change>.+)", re.DOTALL)
_RANGE = re.compile(r"(?P<first>.+?) to (?P<last>.+?)(?: step (?P<step>.+))?")
_VALUES_IN_A_RANGE = 5
"""How many evenly spaced values to try where no step is given."""
_STEP_TOLERANCE = 1e-9


def _resolve_vary(given: Any, run: Run, _: str) -> dict[str, ValuesTried | None]:
    chosen: dict[str, ValuesTried | None] = {}
    for name, terms in _terms_by_name(given).items():
        variable = Variable.named(run, name)
        if variable.key in chosen:  # with its year spelt in two ways
            raise InputError(f"{variable.key} is named twice", "Give all its values in one list.")
        chosen[variable.key] = _chosen_values(run, variable, terms)
    return chosen


_VALUES_SCHEMA = {"type": ["string", "number", "array"], "items": {"type": ["string", "number"]}}
VaryOption = Annotated[
    Mapping[str, ValuesTried | None],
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


def _chosen_values(run: Run, variable: Variable, terms: Sequence[str]) -> ValuesTried | None:
    """The values that the user chose for an assumption, or ``None`` if it was only named."""
    values: list[Floats] = []
    for term in terms:
        single_spaced = " ".join(term.split())
        values += _expand_term(run, variable, single_spaced)
    limits.at_most(len(values), limits.TRIALS, f"values of {variable.key}", "Try fewer.")
    if not values:
        return None
    tried = _distinct_values(variable, [_apply_entry_rules(variable, value) for value in values])
    if len(set(tried.column.data)) < len(tried):
        cause = f"two of the values for {variable.key} have the same mean over the years, and would look the same"
        raise InputError(cause, "Try figures for every year in one table, and changes from the stated ones in another.")
    return tried


def _expand_term(run: Run, variable: Variable, term: str) -> Sequence[Floats]:
    """The values that one term stands for.

    With a stated value of 60%, both ``±10%`` and ``50% to 70% step 10%`` give 50%, 60% and 70%. A range with no step
    gives five values, and any other term is a formula for one.
    """

    def evaluate(formula: str) -> Floats:
        return variable.evaluate(run, formula)

    if either_side := _EITHER_SIDE.fullmatch(term):
        middle = variable.figures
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

    step = abs(evaluate(span["step"]))
    step_counts = abs(last - first) / step if step.all() else np.array([math.inf])
    step_count = float(step_counts.max())
    limits.at_most(step_count, limits.TRIALS, f"values of {variable.key}", "Take a larger step.")
    if (abs(step_counts - round(step_count)) > _STEP_TOLERANCE).any():
        cause = f"steps of {span['step']} from {span['first']} do not end at {span['last']}"
        raise InputError(cause, "Change the step or an end.")
    return list(np.linspace(first, last, round(step_count) + 1))


def case_range(run: Run, variable: Variable) -> ValuesTried | None:
    """An assumption's lowest and highest case, year by year, or ``None`` if it is the same in all."""
    values = np.broadcast_arrays(*(variable.figures_in_case(run, case) for case in run.scenario.cases))
    lowest = np.min(values, axis=0)
    highest = np.max(values, axis=0)
    if (lowest == highest).all():
        return None
    return _distinct_values(variable, [lowest, highest])


def values_around(variable: Variable, shares: Sequence[float]) -> ValuesTried:
    """An assumption as stated, and moved by each share of its own size, as far as its valid range allows."""
    stated = variable.figures
    candidates = [stated + share * abs(stated) for share in shares]
    return _distinct_values(variable, sorted([*_valid_values(variable, candidates), stated], key=mean_figure))


def default_values(run: Run, variable: Variable) -> ValuesTried:
    """The stated value, with others across the assumption's cases or, where they agree, up to a fifth either side."""
    ends = case_range(run, variable)
    if ends is None:
        values = values_around(variable, [DEFAULT_SPREAD * step for step in (-2, -1, 1, 2)])
    else:
        candidates = list(np.linspace(*ends.ends, _VALUES_IN_A_RANGE))
        # The stated value takes the place of any that would look the same in a table.
        by_mean = {
            f"{mean_figure(value):.14g}": value for value in (*_valid_values(variable, candidates), variable.figures)
        }
        values = _distinct_values(variable, sorted(by_mean.values(), key=mean_figure))
    if len(values) == 1:
        key = variable.key
        raise InputError(f"{key} has no range of its own to try", f"Give the values, as in vary: {{{key}: ±1%}}.")
    return values


def _apply_entry_rules(variable: Variable, figures: Floats) -> Floats:
    """Treat a value as the graph would: round it if its entry says so, and refuse it outside its valid range."""
    checked = []
    for position, figure in enumerate(figures.tolist()):
        subject = variable.key
        if len(figures) > 1:
            subject += f" in {variable.entry.years[position]}"
        quantity = with_exact_decimals(variable.stated, without_noise(figure))
        checked.append(round_and_check_bounds(subject, quantity, variable.entry.keys).data)
    return np.array(checked)


def _valid_values(variable: Variable, candidates: Sequence[Floats]) -> list[Floats]:
    """Those candidates that lie in an assumption's valid range, rounded as its entry says."""
    values = []
    for candidate in candidates:
        try:
            values.append(_apply_entry_rules(variable, candidate))
        except InputError:
            continue
    return values


def _distinct_values(variable: Variable, values: Sequence[Floats]) -> ValuesTried:
    """Gather an assumption's values, so that those which agree to 14 figures appear once."""
    distinct = {}
    for value in np.broadcast_arrays(*values):
        distinct[tuple(f"{figure:.14g}" for figure in value)] = value
    return ValuesTried(variable, np.array(list(distinct.values())))
