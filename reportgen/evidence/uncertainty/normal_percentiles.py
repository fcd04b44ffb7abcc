"""Percentiles in closed form, as New Zealand's Commerce Commission has them: the mid-point plus z standard errors."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np
from pydantic import Field

from reportgen import limits
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import FormulaOption, Run
from reportgen.evidence.uncertainty.base import alike, outcomes
from reportgen.evidence.uncertainty.percentiles import Inputs, Percentiles, figures
from reportgen.faults import InputError
from reportgen.finance.distributions import corners
from reportgen.notation import Notation
from reportgen.units import PERCENT


class NormalPercentiles(Percentiles):
    """The percentiles of a result that is taken to be normal about its stated value. Nothing is drawn at random.

    One row a percentile: `percentile`, `z` and `value`. The extras are `mid_point`, `standard_error`, `chosen` and
    `chosen_percentile`.
    """

    standard_error: FormulaOption | None = Field(
        None, description="The result's standard error; by default it follows from the assumptions' distributions."
    )

    def estimate(self, run: Run) -> Table:
        (ranks, shares), chosen = self.ranks(), self.chosen_value(run)
        extras: dict[str, Quantity | Table] = {}
        if self.standard_error is None:
            inputs = self.inputs(run)
            error, extras["distributions"] = self._propagated(run, inputs), inputs.table()
        elif self.correlations or self.assumptions:
            raise InputError("correlations and assumptions have no effect once standard_error is given", "Remove them.")
        else:
            error = alike(run, self.standard_error.text, self.base, "standard_error")
        if error <= 0:
            raise InputError("the standard error is not above zero", "Give one such as 1%, or check the distributions.")
        spread = self.changes(error, "Standard error")
        terms = Table({"share": Quantity.of(shares, PERCENT)})
        z = Quantity.of(
            run.quantity("normal_quantile(share)", terms).data, None, "Standard errors from the mid-point", 3
        )
        value = self.results(
            run.quantity(f"normal_percentile({float(self.base.data)!r}, {error!r}, share)", terms).data
        )
        extras |= {"mid_point": self.results(self.base.data, "Mid-point"), "standard_error": spread}
        extras |= self.placed(chosen, NormalDist(float(self.base.data), error).cdf(float(chosen.data)))
        return Table({"percentile": ranks, "z": z, "value": value}, extras=extras)

    def _propagated(self, run: Run, inputs: Inputs) -> float:
        limits.at_most(len(inputs.uncertain), limits.CORNER_INPUTS, "uncertain assumptions", "Use a simulation.")
        points, weights = corners([one.distribution for one in inputs.uncertain.values()], inputs.correlations)
        trials = dict(zip(inputs.uncertain, points.T, strict=True))
        inputs.check(trials)
        found = outcomes(run, self.result.text, trials)
        return float(np.sqrt(np.maximum(weights @ (found - weights @ found) ** 2, 0)))

    def equations(self) -> list[str]:
        return [r"x_p = m + z_p \times s"]

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        parts = [
            say(
                "We take the {1} to be normally distributed. Percentile p is the mid-point m, {2}, plus z standard "
                "errors s of {3}, where z is that percentile of the standard normal distribution.",
                self.subject(notation),
                *figures(result, notation, "mid_point", "standard_error"),
            )
        ]
        if self.standard_error is None:
            parts += [
                say("The standard error follows from those of the assumptions."),
                self.correlations_in_words(result, notation),
            ]
        if self.chosen:
            parts.append(
                say(
                    "There is a {1} chance that it is at or below {2}.",
                    *figures(result, notation, "chosen_percentile", "chosen"),
                )
            )
        return " ".join(filter(None, parts))
