"""A one-way table: a result at each of several values of one assumption."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run
from reportgen.evidence.common.extras import extra_value
from reportgen.evidence.uncertainty.assumptions import require_influence
from reportgen.evidence.uncertainty.base import SingleResultOption, YearlyUncertainty
from reportgen.evidence.uncertainty.exact_values import show_exactly
from reportgen.evidence.uncertainty.trials import evaluate_chosen_trials, is_as_stated, is_base, one_number_each
from reportgen.evidence.uncertainty.variables import Variable, override_sentences, trial_extras, with_trials_explained
from reportgen.evidence.uncertainty.vary_option import VaryOption, default_values
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.exhibits.values import in_sentence
from reportgen.faults import InputError
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.scenario.keys import OneOrMany

_FEWEST_POINTS_TO_CHART = 3
_MOST_YEARS_TO_CHART = 8


class Sensitivity(YearlyUncertainty):
    """A result at each of several values of one assumption, with the rest held as stated.

    One row a value: the assumption, `value` and `change`. The extras are `base` and `stated`. For a result by year
    there is a column for each year instead, and `change` is a table like it.
    """

    default_label = "Sensitivity to one assumption"

    vary: VaryOption = Field(
        description="The assumption, with its values if you choose them: `{gearing: 50% to 70% step 5%}`. "
        "By default they span its cases, or a fifth either side where those agree."
    )
    also: OneOrMany[SingleResultOption] = Field([], description="Further results, each in a column under its own name.")

    def estimate(self, run: Run) -> Table:
        if len(self.vary) != 1:
            remedy = "For two, write method: sensitivity-grid; for more, method: tornado."
            raise InputError(f"vary names {len(self.vary)} assumptions, and a one-way table takes one", remedy)
        [(name, chosen_values)] = self.vary.items()
        variable = Variable.named(run, name)
        require_influence(run, self.result.text, variable.name)
        values = chosen_values or default_values(run, variable)
        trials = {name: values.figures}

        outcomes = evaluate_chosen_trials(run, self.result.text, trials)
        columns = self.result_columns(run, outcomes)
        changes = self.result_columns(run, outcomes - self.base.data)
        extras: dict[str, Quantity | Table] = {
            "base": self.base,
            "stated": variable.shown,
            **trial_extras({name: values}),
        }
        if "value" in columns:
            columns["change"] = self.as_change(changes["value"].data, "Change")
        else:
            by_year = {year: self.as_change(change.data, year) for year, change in changes.items()}
            extras["change"] = Table({name: values.column, **by_year})
        for other in self.also:
            if variable.name in run.upstream(other.text):
                other_outcomes = one_number_each(run, other.text, evaluate_chosen_trials(run, other.text, trials))
            else:
                other_outcomes = np.full(len(outcomes), other.quantity.data)
            columns[other.text] = replace(other.quantity, data=other_outcomes, keys=None)

        # The assumption may itself be called value or change, or be listed under also.
        key = f"{name}_tried" if name in columns else name
        return Table({key: values.column} | columns, extras=extras)

    def describe(self, result: Table, notation: Notation) -> str:
        values = result.keys
        if _years_of(result):
            text = notation.say(
                Spoken(
                    "We work out the {1} for each year again with the {2} at values from {3} to {4}, and every other "
                    "assumption unchanged. The stated value is {5}."
                ),
                self.subject(notation),
                _assumption_label(result, notation),
                show_exactly(values, values.data.min(), notation),
                show_exactly(values, values.data.max(), notation),
                notation.show(extra_value(result, "stated")),
            )
            return with_trials_explained(text, result, notation)
        text = notation.say(
            Spoken(
                "We work out the {1} again with the {2} at values from {3} to {4}, and every other assumption "
                "unchanged. Changes are measured from {5}, which is the result at the stated value of {6}."
            ),
            self.subject(notation),
            _assumption_label(result, notation),
            show_exactly(values, values.data.min(), notation),
            show_exactly(values, values.data.max(), notation),
            notation.show(self.base),
            notation.show(extra_value(result, "stated")),
        )
        return with_trials_explained(text, result, notation)

    def table(self, result: Table, notation: Notation) -> Grid:
        stated_rows = is_as_stated(result.keys, extra_value(result, "stated"))
        if "years_moved" in result.extras:
            bases = np.broadcast_to(self.base.data, (len(_years_of(result)) or 1,))
            for heading, base in zip(_years_of(result) or ["value"], bases, strict=True):
                if heading in result.columns:
                    stated_rows = stated_rows & is_base(result.columns[heading], self.as_result(base))
        highlight = result.keys.data[stated_rows].tolist()
        return data_table(self.with_caption(result, notation), notation, highlight=highlight)

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        if len(result) < _FEWEST_POINTS_TO_CHART:
            return None
        years = _years_of(result)
        if len(years) > _MOST_YEARS_TO_CHART:
            return None
        if years:
            chart = LineChart.of(*map(result.column, years), y_label=notation.say(self.base.label))
        else:
            chart = LineChart.of(result.column("value"), reference={notation.say("As stated"): self.base})
        notes = tuple(map(Note, override_sentences(result, notation)))
        return Figure(chart, caption=self.with_caption(result, notation).label, notes=notes)

    def default_heading(self, result: Table, notation: Notation) -> str:
        assumption = _assumption_label(result, notation)
        return notation.say("Sensitivity of the {1} to {2}", self.subject(notation), assumption)


def _years_of(result: Table) -> list[str]:
    """The years that head its columns, if the result is by year."""
    change = result.extras.get("change")
    return list(change.columns)[1:] if isinstance(change, Table) else []


def _assumption_label(result: Table, notation: Notation) -> str:
    return in_sentence(notation.say(result.keys.label))
