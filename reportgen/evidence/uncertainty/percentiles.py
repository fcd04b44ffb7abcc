"""What the two ways of finding a result's percentiles share: their options, their table and their words."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from reportgen.data.table import Quantity, Scalar, Table
from reportgen.engine.entry_rules import round_and_check_bounds
from reportgen.engine.estimator import FormulaOption, Run
from reportgen.evidence.common.extras import extra_table, extra_value
from reportgen.evidence.common.phrases import sentence_list
from reportgen.evidence.uncertainty.assumption_table import assumption_grid, assumption_table
from reportgen.evidence.uncertainty.assumptions import comparable_figures
from reportgen.evidence.uncertainty.base import YearlyUncertainty, as_one_or_by_year
from reportgen.evidence.uncertainty.correlations import CorrelationsOption, correlated_pairs, correlation_matrix
from reportgen.evidence.uncertainty.distributions import SHAPES, UncertainAssumption, uncertain_assumptions
from reportgen.evidence.uncertainty.exact_values import show_exactly, with_exact_decimals
from reportgen.evidence.uncertainty.variables import ValuesTried, trial_extras
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.exhibits.values import in_sentence
from reportgen.faults import Faults, InputError
from reportgen.finance.arrays import Floats
from reportgen.finance.distributions import Distribution
from reportgen.first_person import Spoken
from reportgen.notation import Notation, decimals_shown, default_decimals
from reportgen.scenario.keys import OneOrMany
from reportgen.units import NUMBER, PERCENT, TEXT

_DEFAULT_PERCENTILES = (5, 10, 25, 50, 75, 90, 95)
_PARAMETER_COLUMNS = ("low", "mode", "high")


class PercentileRanks(NamedTuple):
    """The percentiles that are asked for."""

    column: Quantity
    """As the user wrote them, 95 or 95%, which is how the rows are then looked up."""
    shares: Floats
    """As shares of one."""


@dataclass(frozen=True)
class JointDistribution:
    """The uncertain assumptions by name, and their correlations in the same order."""

    assumptions: Mapping[str, UncertainAssumption]
    correlations: Floats

    @property
    def year_count(self) -> int:
        """How many years have distributions of their own; one, if no distribution is by year."""
        return max(len(assumption.by_year) for assumption in self.assumptions.values())

    def trials(self, points_of: Callable[[dict[str, Distribution]], Mapping[str, Floats]]) -> dict[str, Floats]:
        """Each assumption's figures in each trial. One outside its valid range is refused, at its distribution's line.

        ``points_of`` picks points from some distributions. It is asked for each year, and picks the same percentiles
        each time, so that one draw moves all the years together.
        """
        columns: dict[str, list[Floats]] = {name: [] for name in self.assumptions}
        for year in range(self.year_count):
            marginals = {
                name: each.by_year[min(year, len(each.by_year) - 1)] for name, each in self.assumptions.items()
            }
            for name, points in points_of(marginals).items():
                if year < len(self.assumptions[name].by_year):
                    columns[name].append(points)

        trials = {}
        faults = Faults()
        for name, assumption in self.assumptions.items():
            points_by_year = columns[name]
            trials[name] = points_by_year[0][:, None] if len(points_by_year) == 1 else np.column_stack(points_by_year)
            drawn = replace(assumption.variable.stated, data=trials[name], keys=None)
            with faults.gathering(assumption.place):
                round_and_check_bounds(name, drawn, assumption.variable.entry.keys)
        faults.stop_on_errors()
        return trials

    def extras(self) -> dict[str, Table]:
        """The table ``distributions``, and how any value by year is moved."""
        means = {}
        for name, assumption in self.assumptions.items():
            means[name] = ValuesTried(assumption.variable, np.array([[each.mean for each in assumption.by_year]]))
        return {"distributions": self.table(), **trial_extras(means)}

    def table(self) -> Table:
        """A row for each assumption, with its stated value and its distribution's moments, shape and parameters."""
        moments = {name: _stated_value_and_moments(assumption) for name, assumption in self.assumptions.items()}
        labels = {"stated": "Stated value", "mean": "Mean", "standard_deviation": "Standard deviation"}
        table = assumption_table(moments, labels)
        assumptions = self.assumptions.values()
        columns = dict(table.columns)
        columns["shape"] = Quantity.of([assumption.shape_name for assumption in assumptions], TEXT, "Distribution")
        for name in _PARAMETER_COLUMNS:
            columns[name] = Quantity.of([assumption.parameters.get(name, np.nan) for assumption in assumptions])
        return replace(table, columns=columns)


def _stated_value_and_moments(assumption: UncertainAssumption) -> Quantity:
    """The stated value, mean and standard deviation. A plain number, such as a beta, gets one decimal more."""
    stated = assumption.variable.shown
    values = [float(stated.data), assumption.distribution.mean, assumption.distribution.standard_deviation]
    decimals = default_decimals(stated.unit)
    if stated.unit == NUMBER:
        decimals += 1
    return replace(stated, data=np.array(values), decimals=max(decimals_shown(stated), decimals))


class Percentiles(YearlyUncertainty):
    """An estimator of the distribution of a result."""

    percentiles: OneOrMany[FormulaOption] = Field(
        [], description="As `[5, 50, 95]` or `[5%, 50%, 95%]`; by default 5, 10, 25, 50, 75, 90 and 95."
    )
    chosen: FormulaOption | None = Field(
        None, description="A value to place in the distribution; by default the result on the assumptions as stated."
    )
    assumptions: OneOrMany[str] = Field(
        [], description="The assumptions to treat as uncertain; by default all that have a `distribution`."
    )
    correlations: CorrelationsOption = Field(
        {}, description="For any pairs, as `{risk_free_rate: {equity_risk_premium: -0.5}}`. Other pairs have none."
    )

    def joint_distribution(self, run: Run) -> JointDistribution:
        assumptions = uncertain_assumptions(run, self.result.text, self.assumptions)
        return JointDistribution(assumptions, correlation_matrix(list(assumptions), self.correlations))

    def ranks(self) -> PercentileRanks:
        """Read the option ``percentiles``, in which ``[5, 95]``, ``[5%, 95%]`` and ``[0.05, 0.95]`` mean the same.

        Bare numbers are out of 100 if any is above 1, or if the lowest is 1: ``[1]`` is the first percentile.
        """
        ranks = [rank.quantity for rank in self.percentiles]
        if not ranks:
            ranks = [Quantity.of(rank) for rank in _DEFAULT_PERCENTILES]
        if any(rank.data.ndim or rank.unit.kind not in ("number", "percent") for rank in ranks):
            raise InputError("each of the percentiles should be one number", "Write them as [5, 50, 95].")

        bare_numbers = [float(rank.data) for rank in ranks if rank.unit.kind == "number"]
        out_of_100 = bool(bare_numbers) and (max(bare_numbers) > 1 or min(bare_numbers) == 1)
        shares = np.array([rank.data for rank in ranks], dtype=float)
        if out_of_100:
            is_bare = np.array([rank.unit.kind == "number" for rank in ranks])
            shares[is_bare] /= 100
        in_range = (shares >= 0) & (shares <= 1)
        if not in_range.all() or len(set(shares)) < len(shares):
            raise InputError("the percentiles should lie from 0 to 100, each given once", "Write them as [5, 50, 95].")

        if out_of_100 and len(bare_numbers) == len(ranks):
            column = with_exact_decimals(Quantity.of(0, NUMBER, "Percentile"), bare_numbers)
        else:
            column = with_exact_decimals(Quantity.of(0, PERCENT, "Percentile"), shares)
        return PercentileRanks(column, shares)

    def chosen_value(self, run: Run) -> Quantity:
        """The value to place in the distribution: the option ``chosen``, or else the result as stated."""
        if self.chosen is None:
            return self.base
        figures = comparable_figures(run, self.chosen.text, like=self.base, subject="chosen")
        value = as_one_or_by_year(run, self.as_result(figures, "Chosen value"), is_by_year=len(figures) > 1)
        decimals = max(decimals_shown(self.base), self.chosen.quantity.decimals or 0)
        return replace(value, decimals=decimals)

    def as_extras(self, run: Run, outcomes: Floats, **figures: Quantity) -> dict[str, Quantity | Table]:
        """Make extras of some figures. Each is a value by year if the result is, as stated or in its ``outcomes``."""
        is_by_year = bool(self.years_shown(run, outcomes))
        return {name: as_one_or_by_year(run, each, is_by_year=is_by_year) for name, each in figures.items()}

    def default_heading(self, result: Table, notation: Notation) -> str:
        return notation.say("Percentiles of the {1}", self.subject(notation))

    def table(self, result: Table, notation: Notation) -> Grid:
        return data_table(self.with_caption(result, notation), notation)

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        distributions = result.extras.get("distributions")
        if not isinstance(distributions, Table):
            return {}
        # The words for a shape include its parameters, which then need no columns.
        shapes = [_shape_in_words(row, distributions, notation) for row in distributions.records()]
        columns = {name: column for name, column in distributions.columns.items() if name not in _PARAMETER_COLUMNS}
        columns["shape"] = Quantity.of(shapes, TEXT, "Distribution")
        caption = notation.say("Uncertain assumptions behind the {1}", self.subject(notation))
        grid = assumption_grid(replace(distributions, columns=columns), notation)
        return {"distributions": replace(grid, caption=caption)}

    def correlations_in_words(self, result: Table, notation: Notation) -> str:
        """A sentence on how the uncertain assumptions are correlated, which is empty if there is only one of them."""
        say = notation.say
        distributions = extra_table(result, "distributions")
        inputs = extra_table(distributions, "inputs")
        labels = {name: in_sentence(say(inputs.columns[name].label)) for name in distributions.keys.data}
        pairs = {}
        for first, second, value in correlated_pairs(self.correlations):
            if value and first != second:
                figure = show_exactly(Quantity.of(0), value, notation)
                words = say("{1} between the {2} and the {3}", figure, labels[first], labels[second])
                pairs[frozenset([first, second])] = words

        if not pairs:
            if len(labels) > 1:
                return say(Spoken("We treat the assumptions as independent."))
            return ""
        correlations = sentence_list(pairs.values(), notation)
        possible_pairs = len(labels) * (len(labels) - 1) // 2
        if len(pairs) < possible_pairs:
            return say(Spoken("We assume a correlation of {1}, and none between other pairs."), correlations)
        return say(Spoken("We assume a correlation of {1}."), correlations)


def chosen_extras(chosen: Quantity, share_at_or_below: ArrayLike) -> dict[str, Quantity]:
    """The extras that say where in the distribution the chosen value lies."""
    percentile = Quantity.of(share_at_or_below, PERCENT, "Percentile of the chosen value", decimals=0)
    return {"chosen": chosen, "chosen_percentile": percentile}


def is_by_year(result: Table) -> bool:
    """Whether a table of percentiles has a column for each year."""
    return extra_value(result, "chosen").is_by_year


def show_extras(result: Table, notation: Notation, *names: str) -> list[str]:
    """Print some of a table's extras for a sentence."""
    return [notation.show(extra_value(result, name)) for name in names]


def _shape_in_words(row: Mapping[str, Scalar], distributions: Table, notation: Notation) -> str:
    """Describe one row's distribution in the assumption's own unit, as in "Uniform, 1% to 3%"."""
    assumption = extra_table(distributions, "inputs").columns[str(row["assumption"])]
    cells = [row[name] for name in _PARAMETER_COLUMNS]
    parameters = [show_exactly(assumption, cell, notation) for cell in cells if isinstance(cell, float)]
    return notation.say(SHAPES[str(row["shape"])].phrase, *parameters)
