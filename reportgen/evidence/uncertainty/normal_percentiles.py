"""Percentiles in closed form, as New Zealand's Commerce Commission has them: the mid-point plus z standard errors."""

from __future__ import annotations

from collections.abc import Mapping
from statistics import NormalDist

import numpy as np
from pydantic import Field

from reportgen import limits
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import FormulaOption, Run
from reportgen.evidence.uncertainty.assumptions import comparable_figures
from reportgen.evidence.uncertainty.percentiles import (
    JointDistribution,
    Percentiles,
    chosen_extras,
    is_by_year,
    show_extras,
)
from reportgen.evidence.uncertainty.trials import evaluate_trials
from reportgen.evidence.uncertainty.variables import with_trials_explained
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.finance.distributions import Distribution, rosenblueth_points
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.units import PERCENT


class NormalPercentiles(Percentiles):
    """The percentiles of a result that is taken to be normal about its stated value. Nothing is drawn at random.

    One row a percentile: `percentile`, `z` and `value`. The extras are `mid_point`, `standard_error`, `chosen` and
    `chosen_percentile`. For a result by year there is a column for each year in place of `value`, and the extras are
    by year.
    """

    default_label = "Percentiles"

    standard_error: FormulaOption | None = Field(
        None, description="The result's standard error; by default it follows from the assumptions' distributions."
    )

    def estimate(self, run: Run) -> Table:
        ranks = self.ranks()
        chosen = self.chosen_value(run)
        joint_extras = {}
        if self.standard_error is None:
            joint = self.joint_distribution(run)
            standard_error = self._propagate_errors(run, joint)
            joint_extras = joint.extras()
        elif self.correlations or self.assumptions:
            raise InputError("correlations and assumptions have no effect once standard_error is given", "Remove them.")
        else:
            standard_error = comparable_figures(run, self.standard_error.text, like=self.base, subject="standard_error")
        if (standard_error <= 0).any():
            raise InputError("the standard error is not above zero", "Give one such as 1%, or check the distributions.")

        # The formula functions do the work, so that a scenario which calls them gets the same figures.
        shares = Table({"share": Quantity.of(ranks.shares, PERCENT)})
        z = run.quantity("normal_quantile(share)", shares).data
        values_by_year = []
        shares_below = []
        for mid_point, error, value in np.column_stack(
            np.broadcast_arrays(self.base.data, standard_error, chosen.data)
        ).tolist():
            values_by_year.append(run.quantity(f"normal_percentile({mid_point!r}, {error!r}, share)", shares).data)
            shares_below.append(NormalDist(mid_point, error).cdf(value))
        values = np.column_stack(values_by_year)
        columns = {
            "percentile": ranks.column,
            "z": Quantity.of(z, label="Standard errors from the mid-point", decimals=3),
            **self.result_columns(run, values),
        }
        extras = self.as_extras(
            run,
            values,
            mid_point=self.as_result(self.base.data, "Mid-point"),
            standard_error=self.as_change(standard_error, "Standard error"),
            **chosen_extras(chosen, shares_below),
        )
        return Table(columns, extras={**joint_extras, **extras})

    def _propagate_errors(self, run: Run, joint: JointDistribution) -> Floats:
        """The result's standard error, from its values with each assumption one standard deviation up or down.

        For a + b, with independent standard deviations of 3 and 4, the result moves by -7, 1, -1 and 7. The variance of
        those is 25, so the standard error is 5. A result by year has one for each year.
        """
        limits.at_most(len(joint.assumptions), limits.CORNER_INPUTS, "uncertain assumptions", "Use a simulation.")

        def corners(marginals: Mapping[str, Distribution]) -> dict[str, Floats]:
            points, _ = rosenblueth_points(list(marginals.values()), joint.correlations)
            return dict(zip(marginals, points.T, strict=True))

        _, weights = rosenblueth_points([each.distribution for each in joint.assumptions.values()], joint.correlations)
        trials = joint.trials(corners)
        outcomes = evaluate_trials(run, self.result.text, trials)
        variances = [weights @ (year - weights @ year) ** 2 for year in outcomes.T]
        # Correlations can make some weights negative.
        return np.asarray(np.sqrt(np.maximum(variances, 0)))

    def equations(self) -> list[str]:
        return [r"x_p = m + z_p \times s"]

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        if is_by_year(result):
            method = say(
                Spoken(
                    "We take the {1} to be normally distributed in each year. Percentile p is that year's mid-point m "
                    "plus z of its standard errors s, where z is that percentile of the standard normal distribution."
                ),
                self.subject(notation),
            )
        else:
            method = say(
                Spoken(
                    "We take the {1} to be normally distributed. Percentile p is the mid-point m, {2}, plus z standard "
                    "errors s of {3}, where z is that percentile of the standard normal distribution."
                ),
                self.subject(notation),
                *show_extras(result, notation, "mid_point", "standard_error"),
            )
        sentences = [method]
        if self.standard_error is None:
            sentences.append(say("The standard error follows from those of the assumptions."))
            sentences.append(self.correlations_in_words(result, notation))
        if self.chosen and not is_by_year(result):
            chance, chosen = show_extras(result, notation, "chosen_percentile", "chosen")
            sentences.append(say("There is a {1} chance of a figure at or below {2}.", chance, chosen))
        return with_trials_explained(" ".join(filter(None, sentences)), result, notation)
