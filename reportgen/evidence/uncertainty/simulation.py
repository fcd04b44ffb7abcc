"""Monte Carlo simulation: the scenario's own formulas, worked out for every draw of the uncertain assumptions."""

from __future__ import annotations

import math

import numpy as np
from pydantic import Field

from reportgen import limits
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import IntegerOption, Run
from reportgen.evidence.common.extras import table_in
from reportgen.evidence.common.phrases import counted
from reportgen.evidence.uncertainty.base import outcomes
from reportgen.evidence.uncertainty.percentiles import Percentiles, figures
from reportgen.exhibits.charts import Histogram
from reportgen.exhibits.charts.scales import round_steps
from reportgen.exhibits.exhibit import Figure, Note
from reportgen.faults import InputError
from reportgen.finance import distributions
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT

_MOST_BINS = 70
_TAIL = 0.0005
"""The share of draws at each end that the histogram may leave out, so that a few strays do not squash the rest."""


class Simulation(Percentiles):
    """The distribution of a result when each assumption with a `distribution` is drawn from it.

    One row a percentile: `percentile` and `value`. The extras are `mean`, `standard_deviation`, `chosen`,
    `chosen_percentile`, and the tables `histogram` and `distributions`.
    """

    draws: IntegerOption = Field(10_000, description="How many times to draw the assumptions.")
    seed: IntegerOption = Field(1, description="Fixes the draws, so that every build gives the same answer.")

    def estimate(self, run: Run) -> Table:
        if self.draws < 2:
            raise InputError(f"draws is {self.draws}, and a distribution needs many", "Give a number such as 10000.")
        if self.seed < 0:
            raise InputError("the seed is negative", "Give a whole number from 0 up.")
        limits.at_most(self.draws, limits.DRAWS, "draws", "Use fewer: 100,000 settle a WACC to about a basis point.")
        (ranks, shares), chosen, inputs = self.ranks(), self.chosen_value(run), self.inputs(run)
        shapes = {name: one.distribution for name, one in inputs.uncertain.items()}
        drawn = distributions.draws(shapes, inputs.correlations, self.draws, self.seed)
        inputs.check(drawn)
        found = np.sort(outcomes(run, self.result.text, drawn))
        extras: dict[str, Quantity | Table] = {
            "mean": self.results(found.mean(), "Mean"),
            "standard_deviation": self.changes(found.std(ddof=1), "Standard deviation"),
            **self.placed(chosen, int(found.searchsorted(chosen.data, "right")) / self.draws),
            "histogram": self._histogram(found),
            "distributions": inputs.table(),
        }
        return Table(
            {"percentile": ranks, "value": self.results(distributions.percentiles(found, shares))}, extras=extras
        )

    def _histogram(self, found: Floats) -> Table:
        low, high = distributions.percentiles(found, np.array([_TAIL, 1 - _TAIL]))
        width = next(round_steps(max(high - low, 1e-6 * abs(high), 1e-9) / _MOST_BINS))
        edges = np.round(np.arange(low // width - 1, high // width + 3) * width, 1 - math.floor(math.log10(width)))
        edges = edges[edges.searchsorted(low, "right") - 1 : edges.searchsorted(high, "right") + 1]
        counts = Quantity.of(np.diff(found.searchsorted(edges)), NUMBER, "Draws", 0)
        return Table({"low": self.results(edges[:-1], "From"), "high": self.results(edges[1:], "To"), "count": counts})

    def describe(self, result: Table, notation: Notation) -> str:
        method = notation.say(
            "We draw the uncertain assumptions {1} times from their distributions (seed {2}), and work out the {3} for "
            "each draw.",
            counted(self.draws, notation),
            self.seed,
            self.subject(notation),
        )
        found = notation.say(
            "The results have a mean of {1} and a standard deviation of {2}, and {3} of them are at or below {4}.",
            *figures(result, notation, "mean", "standard_deviation", "chosen_percentile", "chosen"),
        )
        return " ".join(filter(None, [method, self.correlations_in_words(result, notation), found]))

    def figure(self, result: Table, notation: Notation) -> Figure:
        bins = table_in(result, "histogram")
        shares = result.keys.data / (1 if result.keys.unit == PERCENT else 100)
        outer = Table({"percentile": Quantity.of(shares, PERCENT), "value": result.columns["value"]})
        chart = Histogram.of(
            bins,
            share=True,
            percentiles=outer.take(np.unique([shares.argmin(), shares.argmax()])),
            reference={notation.say("Chosen" if self.chosen else "As stated"): result.extras["chosen"]},
            x_label=notation.say(self.base.label),
            y_label=notation.say("Share of draws"),
        )
        beyond = counted(self.draws - bins.columns["count"].data.sum(), notation)
        note = Note(notation.say("Of {1} draws, the axis leaves out {2}.", counted(self.draws, notation), beyond))
        caption = self.captioned(result, notation, "Simulated distribution of the {1}").label
        return Figure(chart, caption=caption, notes=(note,) if beyond != "0" else ())
