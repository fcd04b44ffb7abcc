"""Evaluates a result again with other values for some assumptions. Each set of such values is a trial."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.estimator import Run, by_year_error
from reportgen.engine.evaluation_scope import take_draw
from reportgen.evidence.uncertainty.exact_values import show_exactly
from reportgen.evidence.uncertainty.variables import Variable
from reportgen.faults import InputError
from reportgen.finance.arrays import Flags, Floats


def evaluate_trials(run: Run, result: str, trials: Mapping[str, Floats]) -> Floats:
    """The result of each trial, from one pass of the graph. If the values do not move it at all, there is a warning.

    ``trials`` gives each variable a row of figures for each trial, and so does the answer for the result: there is a
    column for each year, or else one for them all.
    """
    names = list(dict.fromkeys(Variable.named(run, key).name for key in trials))
    outcomes = run.varied(result, _changes(run, trials)).data
    if outcomes.ndim == 2:
        warn_of_cases_left_still(run, result, names)
    elif run.scenario.preferred in (None, run.case):  # a result may well read the preferred case alone
        cause = f"{result} is not moved by {' or '.join(trials)}"
        remedy = "It reads another case by name, or an if() passes it over. Name the result that you mean"
        if len(run.scenario.cases) > 1:
            remedy += ", or make the case that it reads the preferred one"
        run.warn(cause, f"{remedy}.")
    trial_count = len(next(iter(trials.values())))
    outcomes = np.atleast_2d(outcomes)
    return np.broadcast_to(outcomes, (trial_count, outcomes.shape[1]))


def one_number_each(run: Run, result: str, outcomes: Floats) -> Floats:
    """Each trial's one outcome, for a method that cannot show years. It is a fault if they differ."""
    if (outcomes != outcomes[:, :1]).any():
        raise by_year_error(result, run.scenario.years[0])
    return outcomes[:, 0]


def _changes(run: Run, trials: Mapping[str, Floats]) -> dict[str, Quantity]:
    """The draws of each value. Where one year is varied, the others are as the rest of the trial leaves them."""
    years = run.scenario.year_keys
    changes = {}
    single_years = []
    for key, figures in trials.items():
        variable = Variable.named(run, key)
        if variable.year:
            single_years.append(variable)
        else:
            changes[key] = Quantity(figures, keys=years if figures.shape[1] > 1 else None)

    for variable in sorted(single_years, key=lambda variable: len(run.upstream(variable.name))):  # inputs first
        name = variable.name
        value = run.quantity(name) if changes.keys().isdisjoint(run.upstream(name)) else run.varied(name, changes)
        figures = trials[variable.key]
        data = np.array(np.broadcast_to(value.data, (len(figures), len(run.scenario.years))))
        data[:, run.scenario.years.index(str(variable.year))] = figures[:, 0]
        changes = {**changes, name: Quantity(data, keys=years)}
    return changes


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


def evaluate_chosen_trials(run: Run, result: str, trials: Mapping[str, Floats]) -> Floats:
    """As ``evaluate_trials``, for values that the user chose: a fault names the first trial that causes it."""
    try:
        return evaluate_trials(run, result, trials)
    except InputError:
        for values in zip(*trials.values(), strict=True):
            evaluate_trial(run, result, dict(zip(trials, values, strict=True)))
        raise


def evaluate_trial(run: Run, result: str, trial: Mapping[str, Floats]) -> Floats:
    """The result of one trial, in each year if it is by year. A fault names the values that differ from the stated."""
    try:
        draws = _changes(run, {key: figures[None, :] for key, figures in trial.items()})
        return np.atleast_1d(run.varied(result, take_draw(draws, 0)).data)
    except InputError as error:
        moves = []
        for key, figures in trial.items():
            variable = Variable.named(run, key)
            if (figures != variable.figures).any():
                texts = [show_exactly(variable.stated, figure) for figure in figures]
                moves.append(f"{key} at {', '.join(texts)}")
        cause = f"with {' and '.join(moves)}, {error.faults[0].cause}"
        raise InputError(cause, "Try values that the model allows.") from None


def is_as_stated(values: Quantity, stated: Quantity) -> Flags:
    """Which of the values tried is the stated one, but for floating-point error."""
    return np.asarray(np.isclose(values.data, stated.data, rtol=1e-12, atol=0))


def is_base(outcomes: Quantity, base: Quantity) -> Flags:
    """Which outcomes are the result as stated. A figure tried in every year may be the stated mean, and not give it."""
    return np.asarray(np.isclose(outcomes.data, base.data, rtol=1e-9, atol=1e-15))
