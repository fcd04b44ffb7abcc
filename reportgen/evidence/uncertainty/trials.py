"""Evaluates a result again with other values for some assumptions. Each set of such values is a trial."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from reportgen.data.table import Quantity
from reportgen.engine.estimator import Run
from reportgen.evidence.uncertainty.exact_values import show_exactly
from reportgen.faults import InputError
from reportgen.finance.arrays import Flags, Floats


def evaluate_trials(run: Run, result: str, trials: Mapping[str, ArrayLike]) -> Floats:
    """The result of each trial, from one pass of the graph. ``trials`` gives each name one value a trial.

    If the values do not move the result at all, there is a warning.
    """
    draws = {name: Quantity(np.asarray(values, dtype=float).reshape(-1, 1)) for name, values in trials.items()}
    outcomes = run.varied(result, draws).data
    if outcomes.ndim == 0:
        cause = f"{result} is not moved by {' or '.join(trials)}"
        run.warn(cause, "It reads another case by name, or an if() passes it over. Name the result that you mean.")
    else:
        warn_of_cases_left_still(run, result, trials)
    trial_count = len(next(iter(draws.values())).data)
    return np.broadcast_to(outcomes, (trial_count, 1))[:, 0]


def warn_of_cases_left_still(run: Run, result: str, names: Iterable[str]) -> None:
    """Warn where a result reads other cases of a value that moves in one case only, since all might be meant."""
    for name in names:
        if run.cases_left_still(result, name):
            cause = (
                f"{result} reads {name} in other cases, but {name} depends on the case, "
                f"so it is moved in one case at a time, as by --set {name}.CASE=…"
            )
            remedy = (
                "To move the cases together, add one assumption to them all, as in {low: 0.3 + shift, high: 0.4 + "
                "shift}, and vary that. To move one alone, state it as an assumption of its own."
            )
            run.warn(cause, remedy)


def evaluate_chosen_trials(run: Run, result: str, trials: Mapping[str, ArrayLike]) -> Floats:
    """As ``evaluate_trials``, for values that the user chose: a fault names the first trial that causes it."""
    try:
        return evaluate_trials(run, result, trials)
    except InputError:
        for values in zip(*map(np.ravel, trials.values()), strict=True):
            evaluate_trial(run, result, dict(zip(trials, values, strict=True)))
        raise


def evaluate_trial(run: Run, result: str, trial: Mapping[str, float]) -> float:
    """The result of one trial. A fault names the values that differ from those stated."""
    changes = {name: Quantity.of(value) for name, value in trial.items()}
    try:
        return float(run.varied(result, changes).data)
    except InputError as error:
        moves = []
        for name, value in trial.items():
            stated = run.quantity(name)
            if value != stated.data:
                moves.append(f"{name} at {show_exactly(stated, value)}")
        cause = f"with {' and '.join(moves)}, {error.faults[0].cause}"
        raise InputError(cause, "Try values that the model allows.") from None


def is_as_stated(values: Quantity, stated: Quantity) -> Flags:
    """Which of the values tried is the stated one, but for floating-point error."""
    return np.asarray(np.isclose(values.data, stated.data, rtol=1e-12, atol=0))
