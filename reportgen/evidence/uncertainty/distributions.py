"""Finds the assumptions that carry a ``distribution``, and reads each one's shape and parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reportgen.engine.estimator import Run
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.syntax import Call, parse
from reportgen.evidence.uncertainty.assumptions import require_influence, results_behind, variable_entry
from reportgen.evidence.uncertainty.variables import Variable, mean_figure
from reportgen.faults import Faults, InputError, Place, listed, located, suggest
from reportgen.finance.distributions import Distribution, Normal, Triangular, Uniform
from reportgen.scenario.model import ValueEntry


class DistributionShape(NamedTuple):
    """One kind of distribution that a scenario may name."""

    distribution_class: type[Distribution]
    parameters: tuple[str, ...]
    """What messages and tables call its arguments, in order."""
    phrase: str
    """How a table describes it. The slots take those of ``low``, ``mode`` and ``high`` that it has."""


SHAPES = {
    "normal": DistributionShape(Normal, ("mean", "standard deviation"), "Normal"),
    "uniform": DistributionShape(Uniform, ("low", "high"), "Uniform, {1} to {2}"),
    "triangular": DistributionShape(Triangular, ("low", "mode", "high"), "Triangular, {1} to {3}, peak at {2}"),
}
_HOW_TO_WRITE = "Write normal(mean, standard_deviation), uniform(low, high) or triangular(low, mode, high)."


@dataclass(frozen=True)
class UncertainAssumption:
    """An assumption and its distribution."""

    variable: Variable
    shape_name: str
    """A key of ``SHAPES``."""
    parameters: Mapping[str, float]
    """Each one's mean over the years, if it is by year."""
    distribution: Distribution
    """The one with those parameters."""
    by_year: Sequence[Distribution]
    """That of each year, or else one for them all."""
    place: Place
    """Where the distribution is typed."""


def uncertain_assumptions(run: Run, result: str, chosen: Sequence[str]) -> dict[str, UncertainAssumption]:
    """The chosen assumptions, or else all with a distribution that feed the result. There must be at least one."""
    for name in chosen:
        if variable_entry(run, name).keys.distribution is None:
            raise InputError(f"{name} has no distribution", f"Add distribution: to it. {_HOW_TO_WRITE}")
        require_influence(run, result, name)

    faults = Faults()
    assumptions = {}
    for name in chosen or _names_with_distributions(run, result):
        with faults.gathering():
            assumptions[name] = _read_distribution(run, variable_entry(run, name))
    faults.stop_on_errors()
    if not assumptions:
        remedy = "Give an assumption that feeds it one, such as distribution: normal(6%, 1%)."
        raise InputError(f"nothing that {result} depends on has a distribution", remedy)
    _warn_of_overridden_distributions(run, result, assumptions)
    return assumptions


def _names_with_distributions(run: Run, result: str) -> list[str]:
    """The values with a distribution that feed the result. Each one that does not feed it is warned of."""
    upstream = run.upstream(result)
    names = []
    for name, entry in run.scenario.entries.items():
        if not isinstance(entry, ValueEntry) or entry.keys.distribution is None:
            continue
        if name in upstream:
            names.append(name)
        else:
            if entry.is_from_model and name in results_behind(run, result):
                variable_entry(run, name)  # which refuses it, and says how to override its formula
            cause = f"{result} does not depend on {name}, so its distribution has no effect"
            remedy = "Remove the distribution or, if it serves another result, list those to draw under assumptions:."
            run.warn(cause, remedy, entry.place_of("distribution"))
    return names


def _read_distribution(run: Run, entry: ValueEntry) -> UncertainAssumption:
    """Read an entry's distribution for this case, such as ``normal(6%, 1%)``. A fault is placed at its line."""
    name = entry.name
    variable = Variable.named(run, name)
    item = entry.stated_item(run.case, "distribution")
    if item is None:
        remedy = f"Add {run.case}: to it, or give one distribution for every case."
        raise InputError(f"{name} has no distribution for the case {run.case}", remedy, entry.place_of("distribution"))

    text = str(item.value)
    with located(item.place, name):
        call = _parse_distribution(text)
        shape = SHAPES[call.function]
        arguments = []
        for parameter, argument in zip(shape.parameters, call.arguments, strict=True):
            arguments.append(variable.evaluate(run, unparse(argument), subject=f"its {parameter}"))
        by_year = []
        for values in np.transpose(np.broadcast_arrays(*arguments)).tolist():
            distribution = shape.distribution_class(*values)
            if isinstance(distribution, Normal):
                if distribution.standard_deviation < 0:
                    raise InputError(f"{text} has a negative standard deviation", "Leave out its sign.")
            elif values != sorted(values):
                raise InputError(f"the values of {text} are not in rising order", _HOW_TO_WRITE)
            by_year.append(distribution)
    parameters = dict(zip(shape.parameters, map(mean_figure, arguments), strict=True))
    return UncertainAssumption(
        variable=variable,
        shape_name=call.function,
        parameters=parameters,
        distribution=shape.distribution_class(*parameters.values()),
        by_year=by_year,
        place=item.place,
    )


def _parse_distribution(text: str) -> Call:
    """Parse a distribution, and refuse it unless it calls a known shape with the right number of arguments."""
    call = parse(text)
    if not isinstance(call, Call):
        raise InputError("its distribution has no shape", _HOW_TO_WRITE)
    if call.function not in SHAPES:
        raise InputError(f"there is no distribution {call.function}", suggest(call.function, SHAPES, _HOW_TO_WRITE))
    needed = len(SHAPES[call.function].parameters)
    if len(call.arguments) != needed:
        raise InputError(f"{call.function} needs {needed} arguments, and is given {len(call.arguments)}", _HOW_TO_WRITE)
    return call


def _warn_of_overridden_distributions(run: Run, result: str, assumptions: Mapping[str, UncertainAssumption]) -> None:
    """Warn of a distribution that reaches the result only through other values that are drawn.

    A draw replaces a value's formula. So if the cost of equity is drawn, the draws of the equity risk premium are lost.
    """
    upstream = {name: run.upstream(name) for name in assumptions}
    for name, assumption in assumptions.items():
        dependants = [other for other in assumptions if other != name and name in upstream[other]]
        if not dependants:
            continue
        # Hold the dependants still, give this one two draws, and see whether any draws reach the result.
        changes = {other: assumptions[other].variable.stated for other in dependants}
        changes[name] = replace(assumption.variable.stated, data=np.tile(assumption.variable.figures, (2, 1)))
        if run.varied(result, changes).data.ndim < 2:
            cause = f"the distribution of {name} has no effect, since the draws of {listed(dependants)} replace it"
            run.warn(cause, "Keep one of these distributions.", assumption.place)
