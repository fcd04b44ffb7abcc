"""The assumptions that carry a ``distribution``, and the correlations between them."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from reportgen.data.table import Quantity
from reportgen.engine.estimator import NumberOption, Run
from reportgen.engine.formula.printer import written
from reportgen.engine.formula.syntax import Call, parse
from reportgen.evidence.uncertainty.base import alike, entry_of, require_influence
from reportgen.faults import Faults, InputError, Place, listed, located, suggest
from reportgen.finance.arrays import Floats
from reportgen.finance.distributions import Distribution, Normal, Triangular, Uniform, can_hold_together
from reportgen.scenario.model import ValueEntry

_SHAPES: dict[str, type[Distribution]] = {"normal": Normal, "uniform": Uniform, "triangular": Triangular}
_EXAMPLES = "Write normal(mean, standard_deviation), uniform(low, high) or triangular(low, mode, high)."


def _pairs(given: object) -> object:
    """``[a, b, -0.5]``, alone or in a list, is short for ``{a: {b: -0.5}}``."""
    if not isinstance(given, list):
        return given
    pairs: dict[str, dict[str, str]] = {}
    for row in given if given and isinstance(given[0], list) else [given]:
        if not isinstance(row, list) or len(row) != 3 or not all(isinstance(cell, str) for cell in row):
            raise ValueError("should give two names and a number for each pair, as in [[a, b, -0.5]]")
        if pairs.setdefault(row[0], {}).setdefault(row[1], row[2]) != row[2]:
            raise ValueError(f"should give the pair {row[0]} and {row[1]} once")
    return pairs


Correlations = Annotated[
    dict[str, dict[str, NumberOption]],
    BeforeValidator(_pairs, json_schema_input_type=dict[str, dict[str, float | str]] | list[object]),
]


@dataclass(frozen=True)
class Uncertain:
    """An assumption and its distribution."""

    entry: ValueEntry
    stated: Quantity
    distribution: Distribution
    place: Place


def uncertain_inputs(run: Run, result: str, chosen: Sequence[str]) -> dict[str, Uncertain]:
    """The chosen assumptions, or else all with a distribution that feed the result."""
    for name in chosen:
        if entry_of(run, name).keys.distribution is None:
            raise InputError(f"{name} has no distribution", f"Add distribution: to it. {_EXAMPLES}")
        require_influence(run, [result], name)
    faults, inputs = Faults(), {}
    for name in chosen or list(_with_distributions(run, result)):
        with faults.gathering():
            inputs[name] = _uncertain(run, entry_of(run, name))
    faults.stop_on_errors()
    if not inputs:
        remedy = "Give an assumption that feeds it one, such as distribution: normal(6%, 1%)."
        raise InputError(f"nothing that {result} depends on has a distribution", remedy)
    _warn_of_overridden(run, result, inputs)
    return inputs


def _with_distributions(run: Run, result: str) -> Iterator[str]:
    feeding = run.upstream(result)
    for name, entry in run.scenario.entries.items():
        if not isinstance(entry, ValueEntry) or entry.keys.distribution is None:
            continue
        if name in feeding:
            yield name
        else:
            remedy = "Remove the distribution or, if it serves another result, list those to draw under assumptions:."
            cause = f"{result} does not depend on {name}, so its distribution has no effect"
            run.warn(cause, remedy, entry.place_of("distribution"))


def _uncertain(run: Run, entry: ValueEntry) -> Uncertain:
    name, stated = entry.name, run.quantity(entry.name)
    if (item := entry.stated(run.case, "distribution")) is None:
        remedy = f"Add {run.case}: to it, or give one distribution for every case."
        raise InputError(f"{name} has no distribution for the case {run.case}", remedy, entry.place_of("distribution"))
    with located(item.place, name):
        call = parse(str(item.value))
        shape = _shape(call)
        assert isinstance(call, Call)
        parameters = zip(inspect.signature(shape).parameters, map(written, call.arguments), strict=True)
        found = [
            alike(run, text, stated, f"its {part.replace('_', ' ')}", entry.keys.unit) for part, text in parameters
        ]
        if shape is Normal and found[1] < 0:
            raise InputError(f"{item.value} has a negative standard deviation", "Leave out its sign.")
        if shape is not Normal and found != sorted(found):
            raise InputError(f"the values of {item.value} are not in rising order", _EXAMPLES)
    return Uncertain(entry, stated, shape(*found), item.place)


def _shape(call: object) -> type[Distribution]:
    if not isinstance(call, Call):
        raise InputError("its distribution has no shape", _EXAMPLES)
    if call.function not in _SHAPES:
        raise InputError(f"there is no distribution {call.function}", suggest(call.function, _SHAPES, _EXAMPLES))
    if len(call.arguments) != (needed := len(inspect.signature(_SHAPES[call.function]).parameters)):
        raise InputError(f"{call.function} needs {needed} arguments, and is given {len(call.arguments)}", _EXAMPLES)
    return _SHAPES[call.function]


def _warn_of_overridden(run: Run, result: str, inputs: Mapping[str, Uncertain]) -> None:
    """A draw replaces a formula, so a distribution that reaches the result only through that formula is lost."""
    feeding = {name: run.upstream(name) for name in inputs}
    for name, uncertain in inputs.items():
        if later := [other for other in inputs if other != name and name in feeding[other]]:
            probe = replace(uncertain.stated, data=np.full((2, 1), uncertain.stated.data))
            if run.varied(result, {other: inputs[other].stated for other in later} | {name: probe}).data.ndim == 0:
                cause = f"the distribution of {name} has no effect, since the draws of {listed(later)} replace it"
                run.warn(cause, "Keep one of these distributions.", uncertain.place)


def correlation_matrix(names: Sequence[str], pairs: Mapping[str, Mapping[str, float]]) -> Floats:
    """The correlations between ``names``; a pair that is not given has none."""
    matrix, given = np.eye(len(names)), {frozenset([name]): 1.0 for name in names}
    for first, second, value in ((a, b, value) for a, row in pairs.items() for b, value in row.items()):
        for name in (name for name in (first, second) if name not in names):
            remedy = suggest(name, names, f"Give it a distribution, or correlate only {listed(names)}.")
            raise InputError(f"{name} has a correlation, but is not one of the uncertain assumptions", remedy)
        if abs(value) > 1:
            raise InputError(f"the correlation of {first} and {second} is {value:g}", "Give one from -1 to 1.")
        if (earlier := given.setdefault(frozenset([first, second]), value)) != value:
            remedy = "A value's correlation with itself is 1." if first == second else "State each pair once."
            raise InputError(f"the correlation of {first} and {second} is both {earlier:g} and {value:g}", remedy)
        matrix[names.index(first), names.index(second)] = matrix[names.index(second), names.index(first)] = value
    if not can_hold_together(matrix):
        linked = listed(name for name, row in zip(names, matrix, strict=True) if np.count_nonzero(row) > 1)
        raise InputError(
            f"the correlations of {linked} cannot all hold at once: their matrix is not positive semi-definite",
            "Weaken them, or state the pairs left out, which count as 0: two values that both follow a third closely "
            "must also follow each other.",
        )
    return matrix
