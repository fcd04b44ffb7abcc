"""The value that an assumption would need, with the rest unchanged, for a result to meet a target."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.entry_rules import round_and_check_bounds
from reportgen.engine.estimator import FormulaOption, Run, by_year_error
from reportgen.evidence.common.extras import extra_table
from reportgen.evidence.uncertainty.assumption_table import assumption_grid, assumption_table, with_assumptions_as_text
from reportgen.evidence.uncertainty.assumptions import (
    assumptions_behind,
    comparable_value,
    require_influence,
)
from reportgen.evidence.uncertainty.base import Uncertainty
from reportgen.evidence.uncertainty.break_even_search import BreakEvenSearch
from reportgen.evidence.uncertainty.exact_values import show_exactly
from reportgen.evidence.uncertainty.trials import evaluate_trial, warn_of_cases_left_still
from reportgen.evidence.uncertainty.variables import ValuesTried, Variable, trial_extras, with_trials_explained
from reportgen.evidence.uncertainty.vary_option import VaryOption
from reportgen.exhibits.exhibit import Grid
from reportgen.exhibits.values import in_sentence
from reportgen.faults import InputError, listed
from reportgen.first_person import Spoken
from reportgen.notation import Notation, default_decimals
from reportgen.scenario.model import ValueEntry
from reportgen.units import TEXT

_TOLERANCE = 1e-9
"""How near the target a result must come, as a share of its size, to count as meeting it."""


class BreakEvenPoint(NamedTuple):
    """An assumption's break-even value, and the result there."""

    value: ValuesTried
    result: float


class BreakEven(Uncertainty):
    """The value of an assumption at which a result meets a target. Of several such values, it finds a near one.

    One row an assumption: `stated`, `value` and the `result` there. Each value is also an extra under its assumption's
    name, with its unit. The other extras are `base` and `target`.
    """

    default_label = "Break-even values"

    target: FormulaOption = Field(description="The value that the result should take.")
    vary: VaryOption = Field(
        {},
        description="The assumptions to solve for, each on its own, with the ends of the search if you choose them: "
        "`{gearing: [40%, 80%]}`. By default, every stated assumption that can reach the target.",
    )

    def estimate(self, run: Run) -> Table:
        result = self.result.text
        target = comparable_value(run, self.target.text, like=self.base, subject="the target")
        points = {}
        unreachable = []
        for name in self.vary or assumptions_behind(run, result):
            variable = Variable.named(run, name)
            require_influence(run, result, variable.name)
            warn_of_cases_left_still(run, result, [variable.name])
            if variable.year:  # which may make the result differ by year, and the search would take that for a limit
                self._require_one_result(run, variable)
            search = BreakEvenSearch(run, result, variable, target, between=self.vary.get(name))
            value = search.solve()
            if value is not None:
                points[name] = self._check_solution(run, search, value)
            elif self.vary:
                raise search.unreachable_error(self.base)
            else:
                unreachable.append(variable.stated.label)
        if not points:
            cause = f"no one stated assumption can take {result} to {show_exactly(self.base, target)}"
            raise InputError(cause, "Check the target. To see how near an assumption comes, name it under vary:.")
        return self._result_table(run, points, target, unreachable)

    def _require_one_result(self, run: Run, variable: Variable) -> None:
        if len(evaluate_trial(run, self.result.text, {variable.key: variable.figures})) > 1:
            raise by_year_error(self.result.text, str(variable.year))

    def _check_solution(self, run: Run, search: BreakEvenSearch, value: float) -> BreakEvenPoint:
        """Warn if the result only steps past the target there, and round the value as its entry says."""
        variable = search.variable
        name = variable.key
        reached = search.target + search.gap(value)
        base_size = abs(float(self.base.data))
        if not np.isclose(reached, search.target, rtol=_TOLERANCE, atol=_TOLERANCE * base_size):
            nearest = show_exactly(self.base, reached)
            cause = f"{self.result.text} steps past the target as {name} moves, and comes no nearer than {nearest}"
            if _rests_on_a_value_by_case(run, self.result.text, self.target.text):
                cause += f" in the case {run.case}"
            run.warn(cause, "Remove any round: on the way for an exact answer.")
        solution = replace(variable.stated, data=search.figures_at(value), keys=None)
        rounded = round_and_check_bounds(name, solution, variable.entry.keys)
        return BreakEvenPoint(ValuesTried(variable, rounded.data[None, :]), reached)

    def _result_table(
        self, run: Run, points: Mapping[str, BreakEvenPoint], target: float, unreachable: Sequence[str]
    ) -> Table:
        pairs = {
            name: _stated_and_break_even(point.value.variable.shown, point.value.column.data[0])
            for name, point in points.items()
        }
        table = assumption_table(pairs, {"stated": "Stated value", "value": "Break-even value"})
        decimals = max(pair.decimals or 0 for pair in pairs.values())
        columns = {name: replace(column, decimals=decimals) for name, column in table.columns.items()}
        columns["result"] = self.as_result([point.result for point in points.values()])

        extras: dict[str, Quantity | Table] = {}
        for name, pair in pairs.items():
            solution = points[name].value
            value = replace(pair.take(1), label=f"Break-even {in_sentence(solution.variable.stated.label)}")
            if solution.figures.shape[1] > 1:
                value = replace(value, data=solution.figures[0], keys=run.scenario.year_keys)
            extras[name] = value
        extras.update(trial_extras({name: point.value for name, point in points.items()}))
        extras.update(table.extras)
        extras["base"] = self.base
        extras["target"] = self.as_result(target, "Target")
        extras["unreachable"] = Table({"assumption": Quantity.of(unreachable, TEXT, "Assumption")})
        return Table(columns, extras=extras)

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        rows = with_assumptions_as_text(result, notation).records()
        text = say(
            Spoken(
                "The assumptions as stated put the {1} at {2}. We find the value that one assumption would need, with "
                "the others unchanged, to bring that figure to {3}."
            ),
            self.subject(notation),
            notation.show(self.base),
            self._show_target(notation),
        )
        if len(rows) == 1:
            [row] = rows
            label = in_sentence(str(row["assumption"]))
            text += " " + say("The {1} would have to be {2} in place of {3}.", label, row["value"], row["stated"])
        unreachable = extra_table(result, "unreachable")
        if len(unreachable):
            conjunction = say("or")
            labels = [in_sentence(say(label)) for label in unreachable.keys.data]
            text += " " + say(Spoken("We found no valid value of the {1} that does so."), listed(labels, conjunction))
        return with_trials_explained(text, result, notation)

    def default_heading(self, result: Table, notation: Notation) -> str:
        return notation.say(
            "Values that would bring the {1} to {2}", self.subject(notation), self._show_target(notation)
        )

    def table(self, result: Table, notation: Notation) -> Grid:
        return assumption_grid(self.with_caption(result, notation), notation)

    def _show_target(self, notation: Notation) -> str:
        return notation.show(self.as_result(self.target.quantity.data.flat[0]))


def _stated_and_break_even(stated: Quantity, value: float) -> Quantity:
    """The two values as a column. A plain number, such as a beta, gets one decimal more than usual."""
    decimals = default_decimals(stated.unit)
    if stated.unit.kind == "number":
        decimals += 1
    decimals = max(stated.decimals or 0, decimals)
    return replace(stated, data=np.array([stated.data, value]), decimals=decimals)


def _rests_on_a_value_by_case(run: Run, *formulas: str) -> bool:
    """Whether anything behind some formulas is stated otherwise in another case."""
    scenario = run.scenario
    entries = [scenario.entries[name] for formula in formulas for name in run.upstream(formula)]
    for entry in entries:
        if isinstance(entry, ValueEntry):
            first, *others = ((entry.stated_item(case), entry.stated_years(case)) for case in scenario.cases)
            if any(other != first for other in others):
                return True
    return False
