"""Monte Carlo simulation: the scenario's own formulas, worked out for every draw of the uncertain assumptions."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from pydantic import Field

from reportgen import limits
from reportgen.data.table import Quantity, Table, label_for
from reportgen.data.years import year_labels
from reportgen.engine.estimator import IntegerOption, Run
from reportgen.evidence.common.extras import extra_table, extra_value
from reportgen.evidence.common.phrases import format_count
from reportgen.evidence.uncertainty.percentiles import Percentiles, chosen_extras, is_by_year, show_extras
from reportgen.evidence.uncertainty.trials import evaluate_trials
from reportgen.evidence.uncertainty.variables import with_trials_explained
from reportgen.exhibits.charts.histogram import Histogram
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.charts.scales import round_steps
from reportgen.exhibits.exhibit import Figure, Note
from reportgen.faults import InputError
from reportgen.finance import distributions
from reportgen.finance.arrays import Floats
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT

_MOST_BINS = 70
_TAIL = 0.0005
"""The share of draws at each end that the histogram may leave out, so that a few strays do not squash the rest."""


class Simulation(Percentiles):
    """The distribution of a result when each assumption with a `distribution` is drawn from it.

    One row a percentile: `percentile` and `value`. The extras are `mean`, `standard_deviation`, `chosen`,
    `chosen_percentile`, and the tables `histogram` and `distributions`. For a result by year there is a column for
    each year in place of `value`, the four figures are by year, and there is no histogram.
    """

    default_label = "Simulated distribution"

    draws: IntegerOption = Field(10_000, description="How many times to draw the assumptions.")
    seed: IntegerOption = Field(1, description="Fixes the draws, so that every build gives the same answer.")

    def estimate(self, run: Run) -> Table:
        if self.draws < 2:
            raise InputError(f"draws is {self.draws}, and a distribution needs many", "Give a number such as 10000.")
        if self.seed < 0:
            raise InputError("the seed is negative", "Give a whole number from 0 up.")
        limits.at_most(self.draws, limits.DRAWS, "draws", "Use fewer: 100,000 settle a WACC to about a basis point.")
        ranks = self.ranks()
        chosen = self.chosen_value(run)
        joint = self.joint_distribution(run)
        if self.base.is_by_year or joint.year_count > 1:
            years_drawn = self.draws * len(run.scenario.years)
            limits.at_most(years_drawn, limits.YEARS_DRAWN, "years over all draws", "Use fewer draws.")

        draws = joint.trials(lambda each: distributions.draw_samples(each, joint.correlations, self.draws, self.seed))
        outcomes = np.sort(evaluate_trials(run, self.result.text, draws), axis=0)

        extras = self.as_extras(
            run,
            outcomes,
            mean=self.as_result([year.mean() for year in outcomes.T], "Mean"),
            standard_deviation=self.as_change([year.std(ddof=1) for year in outcomes.T], "Standard deviation"),
            **chosen_extras(chosen, np.count_nonzero(outcomes <= chosen.data, axis=0) / self.draws),
        )
        if not self.years_shown(run, outcomes):
            extras["histogram"] = self._histogram(outcomes[:, 0])
        extras.update(joint.extras())
        values = np.column_stack([distributions.percentiles(year, ranks.shares) for year in outcomes.T])
        return Table({"percentile": ranks.column, **self.result_columns(run, values)}, extras=extras)

    def _histogram(self, outcomes: Floats) -> Table:
        """Count the outcomes, which must be in order, in bins that cover all but the tails."""
        low, high = distributions.percentiles(outcomes, np.array([_TAIL, 1 - _TAIL]))
        edges = _bin_edges(low, high)
        counts = np.diff(outcomes.searchsorted(edges))
        columns = {
            "low": self.as_result(edges[:-1], "From"),
            "high": self.as_result(edges[1:], "To"),
            "count": Quantity.of(counts, NUMBER, "Draws", decimals=0),
        }
        return Table(columns)

    def describe(self, result: Table, notation: Notation) -> str:
        method = notation.say(
            Spoken(
                "We draw the uncertain assumptions {1} times from their distributions (seed {2}), and work out the {3} "
                "for each draw."
            ),
            format_count(self.draws, notation),
            self.seed,
            self.subject(notation),
        )
        sentences = [with_trials_explained(method, result, notation), self.correlations_in_words(result, notation)]
        if not is_by_year(result):
            findings = notation.say(
                "The results have a mean of {1} and a standard deviation of {2}, and {3} of them are at or below {4}.",
                *show_extras(result, notation, "mean", "standard_deviation", "chosen_percentile", "chosen"),
            )
            sentences.append(findings)
        return " ".join(filter(None, sentences))

    def _figure_caption(self, result: Table, notation: Notation) -> str:
        if result.label not in ("", label_for(result.name)):
            return result.label
        return notation.say("Simulated distribution of the {1}", self.subject(notation))

    def figure(self, result: Table, notation: Notation) -> Figure:
        if is_by_year(result):
            return self._figure_by_year(result, notation)
        say = notation.say
        bins = extra_table(result, "histogram")
        chosen_label = "Chosen" if self.chosen else "As stated"
        chart = Histogram.of(
            bins,
            share=True,
            percentiles=_outermost_percentiles(result),
            reference={say(chosen_label): result.extras["chosen"]},
            x_label=say(self.base.label),
            y_label=say("Share of draws"),
        )
        left_out = self.draws - bins.columns["count"].data.sum()
        counts = format_count(self.draws, notation), format_count(left_out, notation)
        note = Note(say("Of {1} draws, the axis leaves out {2}.", *counts))
        caption = self._figure_caption(result, notation)
        if left_out:
            return Figure(chart, caption=caption, notes=(note,))
        return Figure(chart, caption=caption)

    def _figure_by_year(self, result: Table, notation: Notation) -> Figure:
        """Chart the mean in each year, in a band from the lowest percentile to the highest."""
        mean = extra_value(result, "mean")
        assert mean.keys is not None
        columns = {"year": mean.keys, "mean": replace(mean, label=notation.say("Mean"), keys=None)}
        rows = {"low": int(result.keys.data.argmin()), "high": int(result.keys.data.argmax())}
        for edge, row in rows.items():
            columns[edge] = self.as_result([result.columns[year].data[row] for year in year_labels(mean)])
        chart = LineChart.of(Table(columns), y="mean", low="low", high="high", y_label=notation.say(self.base.label))
        ranks = [notation.show(result.keys.take(row)) for row in rows.values()]
        note = Note(notation.say("The band runs from percentile {1} to percentile {2}.", *ranks))
        caption = self._figure_caption(result, notation)
        return Figure(chart, caption=caption, notes=(note,))


def _bin_edges(low: float, high: float) -> Floats:
    """The edges of equal bins, at round numbers, from the last at or below ``low`` to the first above ``high``.

    From 3.21% to 7.38%, they run from 3.2% to 7.4% in steps of 0.1%.
    """
    # The floors give the bins a width even where every draw is the same.
    span = max(high - low, 1e-6 * abs(high), 1e-9)
    width = next(round_steps(span / _MOST_BINS))
    # Rounding can move an edge past an end, so there are spare edges on both sides until it is done.
    multiples = np.arange(low // width - 1, high // width + 3)
    decimals = 1 - math.floor(math.log10(width))
    edges = np.round(multiples * width, decimals)
    first = edges.searchsorted(low, "right") - 1
    last = edges.searchsorted(high, "right")
    return np.asarray(edges[first : last + 1])


def _outermost_percentiles(result: Table) -> Table:
    """The lowest and the highest percentile of the result, with their ranks as percentages, for a chart to mark."""
    shares = result.keys.data
    if result.keys.unit != PERCENT:
        shares = shares / 100
    percentiles = Table({"percentile": Quantity.of(shares, PERCENT), "value": result.columns["value"]})
    return percentiles.take(np.unique([shares.argmin(), shares.argmax()]))
