"""The ``vary`` option: which assumptions to vary, and the values to try for each."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import WithJsonSchema

from reportgen import limits
from reportgen.data.table import Quantity
from reportgen.engine import entry_rules
from reportgen.engine.estimator import Run, option
from reportgen.engine.formula.evaluator import DrawByDrawError
from reportgen.evidence.uncertainty.base import alike, entry_of, exactly
from reportgen.faults import InputError

USUAL_SPREAD = 0.1
_EITHER_SIDE = re.compile(r"(?:±|\+/?-)(.+)", re.DOTALL)
_RANGE = re.compile(r"(.+?) to (.+?)(?: step (.+))?")
_EVENLY_SPACED = 5


def _vary(given: Any, run: Run, _: str) -> dict[str, Quantity | None]:
    return {name: _trials(run, name, terms) for name, terms in _by_name(given).items()}


_VALUES = {"type": ["string", "number", "array"], "items": {"type": ["string", "number"]}}
Vary = Annotated[
    Mapping[str, Quantity | None],
    option(_vary, several=True),
    WithJsonSchema({"type": ["string", "array", "object"], "additionalProperties": _VALUES}),
]
"""A name, a mapping of names to values, or a list of either. ``None`` leaves a name's values to the method."""


def _by_name(given: Any) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for member in given if isinstance(given, list) else [given]:
        for name, terms in member.items() if isinstance(member, dict) else [(member, None)]:
            texts = terms if isinstance(terms, list) else [] if terms is None else [terms]
            if not all(isinstance(text, str) for text in (name, *texts)) or terms == []:
                remedy = "Write {gearing: [50%, 60%]}, {gearing: 50% to 70% step 5%} or {gearing: ±5%}."
                raise InputError("it should name assumptions, each with the values to try", remedy)
            if name in found:
                raise InputError(f"{name} is named twice", "Give all its values in one list.")
            found[name] = texts
    return found


def _trials(run: Run, name: str, terms: Sequence[str]) -> Quantity | None:
    entry_of(run, name)
    found = [value for term in terms for value in _term(run, name, " ".join(term.split()))]
    limits.at_most(len(found), limits.TRIALS, f"values of {name}", "Try fewer.")
    return _column(run, name, [_as_used(run, name, value) for value in found]) if found else None


def _term(run: Run, name: str, term: str) -> Sequence[float]:
    def value(formula: str) -> float:
        return alike(run, formula, run.quantity(name), name, entry_of(run, name).keys.unit)

    if either_side := _EITHER_SIDE.fullmatch(term):
        stated, change = value(name), abs(value(either_side[1]))
        return [stated - change, stated, stated + change]
    if not (span := _RANGE.fullmatch(term)) or '"' in term:
        return [value(term)]
    first, last = value(span[1]), value(span[2])
    if span[3] is None:
        return list(np.linspace(first, last, _EVENLY_SPACED))
    step = math.copysign(value(span[3]), last - first)
    steps = (last - first) / step if step else math.inf
    limits.at_most(steps, limits.TRIALS, f"values of {name}", "Take a larger step.")
    if abs(steps - round(steps)) > 1e-9:
        raise InputError(f"steps of {span[3]} from {span[1]} do not end at {span[2]}", "Change the step or an end.")
    return list(np.linspace(first, last, round(steps) + 1))


def case_range(run: Run, name: str) -> Quantity | None:
    """An assumption's lowest and highest case, if they differ."""
    found = [_one(run.quantity(f'{name}["{case}"]')) for case in run.scenario.cases]
    return _column(run, name, [min(found), max(found)]) if min(found) != max(found) else None


def around(run: Run, name: str, shares: Sequence[float]) -> Quantity:
    """An assumption moved by each share of its own size, as far as its valid range allows."""
    stated = _one(run.quantity(name))
    return _column(run, name, sorted({stated, *_valid(run, name, [stated + share * abs(stated) for share in shares])}))


def usual_trials(run: Run, name: str) -> Quantity:
    """Values across an assumption's cases or, where they agree, up to a fifth either side; and its own."""
    if (ends := case_range(run, name)) is None:
        trials = around(run, name, [USUAL_SPREAD * step for step in (-2, -1, 1, 2)])
    else:
        across = _valid(run, name, list(np.linspace(ends.data[0], ends.data[1], _EVENLY_SPACED)))
        trials = _column(run, name, sorted([*across, _one(run.quantity(name))]))
    if len(trials.data) == 1:
        raise InputError(f"{name} has no range of its own to try", f"Give the values, as in vary: {{{name}: ±1%}}.")
    return trials


def _one(quantity: Quantity) -> float:
    if quantity.data.ndim:
        raise DrawByDrawError
    return float(quantity.data)


def _as_used(run: Run, name: str, value: float) -> float:
    """A value as the graph would take it: rounded if its entry says so, and refused if outside its valid range."""
    tidy = float(f"{round(value, 16):.15g}")  # so that 55% + 5% is the row that [60%] finds
    return float(
        entry_rules.round_and_check_bounds(name, exactly(run.quantity(name), tidy), entry_of(run, name).keys).data
    )


def _valid(run: Run, name: str, candidates: Sequence[float]) -> Iterator[float]:
    for candidate in candidates:
        try:
            yield _as_used(run, name, candidate)
        except InputError:
            continue


def _column(run: Run, name: str, found: Sequence[float]) -> Quantity:
    return exactly(run.quantity(name), list({f"{value:.14g}": value for value in found}.values()))
