"""A one-way table: a result at each of several values of one assumption."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from pydantic import Field

from reportgen.data.table import Table
from reportgen.engine.estimator import Run
from reportgen.evidence.common.extras import value_in
from reportgen.evidence.uncertainty.base import ResultOption, Uncertainty, in_full, require_influence, tried
from reportgen.evidence.uncertainty.vary_option import Vary, usual_trials
from reportgen.exhibits.charts import LineChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.exhibits.values import in_sentence
from reportgen.faults import InputError
from reportgen.notation import Notation
from reportgen.scenario.keys import Many


class Sensitivity(Uncertainty):
    """A result at each of several values of one assumption, with the rest held as stated.

    One row a value: the assumption, `value` and `change`. The extras are `base` and `stated`.
    """

    vary: Vary = Field(
        description="The assumption, with its values if you choose them: `{gearing: 50% to 70% step 5%}`. "
        "By default they span its cases, or a fifth either side where those agree."
    )
    also: Many[ResultOption] = Field([], description="Further results, each in a column under its own name.")

    def estimate(self, run: Run) -> Table:
        if len(self.vary) != 1:
            remedy = "For two, use the method sensitivity-grid; for more, tornado."
            raise InputError(f"vary names {len(self.vary)} assumptions, and a one-way table takes one", remedy)
        [(name, chosen)] = self.vary.items()
        require_influence(run, [self.result.text], name)
        trials = chosen or usual_trials(run, name)
        found = tried(run, self.result.text, {name: trials.data})
        columns = {"value": self.results(found), "change": self.changes(found - self.base.data, "Change")}
        for other in self.also:
            moves = name in run.upstream(other.text)
            data = tried(run, other.text, {name: trials.data}) if moves else np.full(len(found), other.quantity.data)
            columns[other.text] = replace(other.quantity, data=data, keys=None)
        key = f"{name}_tried" if name in columns else name
        return Table({key: trials} | columns, extras={"base": self.base, "stated": run.quantity(name)})

    def describe(self, result: Table, notation: Notation) -> str:
        trials, stated = result.keys, value_in(result, "stated")
        return notation.say(
            "We work out the {1} again with the {2} at values from {3} to {4}, and every other assumption unchanged. "
            "Changes are measured from {5}, which is the result at the stated value of {6}.",
            self.subject(notation),
            _varied(result, notation),
            *(in_full(trials, end, notation) for end in (trials.data.min(), trials.data.max())),
            notation.show(self.base),
            notation.show(stated),
        )

    def table(self, result: Table, notation: Notation) -> Grid:
        stated = value_in(result, "stated")
        as_stated = result.keys.data[np.isclose(result.keys.data, stated.data, rtol=1e-12, atol=0)]
        return data_table(self._captioned(result, notation), notation, highlight=as_stated.tolist())

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        if len(result) < 3:
            return None
        chart = LineChart.of(result.column("value"), reference={notation.say("As stated"): self.base})
        return Figure(chart, caption=self._captioned(result, notation).label)

    def _captioned(self, result: Table, notation: Notation) -> Table:
        return self.captioned(result, notation, "Sensitivity of the {1} to {2}", _varied(result, notation))


def _varied(result: Table, notation: Notation) -> str:
    return in_sentence(notation.say(result.keys.label))
