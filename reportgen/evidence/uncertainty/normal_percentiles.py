"""Percentiles in closed form, as New Zealand's Commerce Commission has them: the mid-point plus z standard errors."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np
from pydantic import Field

from reportgen import limits
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import FormulaOption, Run
from reportgen.evidence.uncertainty.assumptions import comparable_value
from reportgen.evidence.uncertainty.percentiles import JointDistribution, Percentiles, chosen_extras, show_extras
from reportgen.evidence.uncertainty.trials import evaluate_trials
from reportgen.faults import InputError
from reportgen.finance.distributions import rosenblueth_points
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
        ranks = self.ranks()
        chosen = self.chosen_value(run)
        extras: dict[str, Quantity | Table] = {}
        if self.standard_error is None:
            joint = self.joint_distribution(run)
            standard_error = self._propagate_errors(run, joint)
            extras["distributions"] = joint.table()
        elif self.correlations or self.assumptions:
            raise InputError("correlations and assumptions have no effect once standard_error is given", "Remove them.")
        else:
            standard_error = comparable_value(run, self.standard_error.text, like=self.base, subject="standard_error")
        if standard_error <= 0:
            raise InputError("the standard error is not above zero", "Give one such as 1%, or check the distributions.")

        # The formula functions do the work, so that a scenario which calls them gets the same figures.
        shares = Table({"share": Quantity.of(ranks.shares, PERCENT)})
        z = run.quantity("normal_quantile(share)", shares).data
        mid_point = float(self.base.data)
        values = run.quantity(f"normal_percentile({mid_point!r}, {standard_error!r}, share)", shares).data
        columns = {
            "percentile": ranks.column,
            "z": Quantity.of(z, label="Standard errors from the mid-point", decimals=3),
            "value": self.as_result(values),
        }

        extras["mid_point"] = self.as_result(self.base.data, "Mid-point")
        extras["standard_error"] = self.as_change(standard_error, "Standard error")
        share_below = NormalDist(mid_point, standard_error).cdf(float(chosen.data))
        extras.update(chosen_extras(chosen, share_below))
        return Table(columns, extras=extras)

    def _propagate_errors(self, run: Run, joint: JointDistribution) -> float:
        """The result's standard error, from its values with each assumption one standard deviation up or down.

        For a + b, with independent standard deviations of 3 and 4, the result moves by -7, 1, -1 and 7. The variance of
        those is 25, so the standard error is 5.
        """
        limits.at_most(len(joint.assumptions), limits.CORNER_INPUTS, "uncertain assumptions", "Use a simulation.")
        points, weights = rosenblueth_points(list(joint.marginals.values()), joint.correlations)
        trials = dict(zip(joint.assumptions, points.T, strict=True))
        joint.check_bounds(trials)
        outcomes = evaluate_trials(run, self.result.text, trials)
        mean = weights @ outcomes
        variance = weights @ (outcomes - mean) ** 2
        # Correlations can make some weights negative.
        return float(np.sqrt(np.maximum(variance, 0)))

    def equations(self) -> list[str]:
        return [r"x_p = m + z_p \times s"]

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        method = say(
            "We take the {1} to be normally distributed. Percentile p is the mid-point m, {2}, plus z standard "
            "errors s of {3}, where z is that percentile of the standard normal distribution.",
            self.subject(notation),
            *show_extras(result, notation, "mid_point", "standard_error"),
        )
        sentences = [method]
        if self.standard_error is None:
            sentences.append(say("The standard error follows from those of the assumptions."))
            sentences.append(self.correlations_in_words(result, notation))
        if self.chosen:
            chance, chosen = show_extras(result, notation, "chosen_percentile", "chosen")
            sentences.append(say("There is a {1} chance that it is at or below {2}.", chance, chosen))
        return " ".join(filter(None, sentences))
