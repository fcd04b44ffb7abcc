"""What a trial can vary: a value, or one year of it.

Whatever is tried is a row of *figures*: one for each year, or a single one that stands for them all. A table has room
for one number a trial, so it shows their mean. With ``x`` at 1%, 2% and 6%:

=========================  ==============  =====
``vary``                   Figures tried   Shown
=========================  ==============  =====
``{x: 4%}``                4%              4%
``{x: x + 1%}``            2%, 3%, 7%      4%
``{x.2028: 4%}``           4%, that year   4%
=========================  ==============  =====
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from reportgen.data.table import Quantity, Table
from reportgen.data.years import read_year, split_years
from reportgen.engine.estimator import Run
from reportgen.engine.formula.errors import DrawByDrawError
from reportgen.evidence.uncertainty.assumptions import comparable_figures, variable_entry
from reportgen.evidence.uncertainty.exact_values import with_exact_decimals
from reportgen.exhibits.values import in_sentence
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.scenario.model import ValueEntry
from reportgen.scenario.year_checks import unknown_year_error
from reportgen.units import TEXT


@dataclass(frozen=True)
class Variable:
    """A value that is varied or, given a ``year``, that one year of it."""

    entry: ValueEntry
    year: str | None
    stated: Quantity
    """It is by year only if the whole of a value by year is varied."""

    @classmethod
    def named(cls, run: Run, key: str) -> Variable:
        """Find what ``gearing`` or ``gearing.2028/29`` names, and refuse it unless it can be varied."""
        name, _, label = key.rpartition(".")  # a related document's value has a dot of its own
        if not name or not read_year(label):
            entry = variable_entry(run, key)
            return cls(entry, None, _without_draws(run.quantity(key)))
        entry = variable_entry(run, name)
        year = run.scenario.find_year(label)
        if year is None:
            raise unknown_year_error(name, label, run.scenario.years)
        if entry.keys.override_formula and entry.is_from_model_in(run.case):
            cause = f"{name} is a row of formulas, and one year of it cannot be overridden alone"
            raise InputError(cause, f"Vary the whole of {name}, or bind that year's cell as an entry of its own.")
        stated = _in_year(_without_draws(run.quantity(name)), year)
        return cls(entry, year, replace(stated, label=f"{stated.label} for {year}"))

    @property
    def name(self) -> str:
        return self.entry.name

    @property
    def key(self) -> str:
        """Its name as ``--set`` takes it."""
        return f"{self.name}.{self.year}" if self.year else self.name

    @property
    def figures(self) -> Floats:
        return np.atleast_1d(self.stated.data)

    @property
    def shown(self) -> Quantity:
        """The one number that stands for it as stated."""
        if not self.stated.is_by_year:
            return self.stated
        mean = with_exact_decimals(self.stated, mean_figure(self.figures))
        return replace(mean, label=f"Mean {in_sentence(self.stated.label)}")

    def figures_in_case(self, run: Run, case: str) -> Floats:
        value = _without_draws(run.quantity(f'{self.name}["{case}"]'))
        return np.atleast_1d(_in_year(value, self.year).data)

    def evaluate(self, run: Run, formula: str, subject: str | None = None) -> Floats:
        """Work a formula out to figures that could take its place."""
        unit = self.entry.keys.unit
        return comparable_figures(
            run, formula, like=self.stated, subject=subject or self.name, declared_unit=unit, year=self.year
        )


@dataclass(frozen=True)
class ValuesTried:
    """The values to try for one variable."""

    variable: Variable
    figures: Floats
    """A row for each value. It has a column for each year, or else one for them all."""

    def __len__(self) -> int:
        return len(self.figures)

    @property
    def column(self) -> Quantity:
        """The numbers that stand for them in a table."""
        shown = self.variable.shown
        if self.figures.shape[1] > 1:  # as it may be for a value that is by year only in another case
            shown = replace(shown, label=f"Mean {in_sentence(self.variable.stated.label)}")
        return with_exact_decimals(shown, list(map(mean_figure, self.figures)))

    @property
    def ends(self) -> tuple[Floats, Floats]:
        """The figures of the lowest value and of the highest."""
        shown = self.column.data
        return self.figures[shown.argmin()], self.figures[shown.argmax()]


def mean_figure(figures: ArrayLike) -> float:
    """The mean of the years' figures. If they agree it is exactly that figure, so that a table's row can be found."""
    values = np.ravel(figures)
    if np.ptp(values) == 0:
        return float(values[0])
    return without_noise(float(values.mean()))


def without_noise(value: float) -> float:
    """Round off the error of floating-point arithmetic, so that 55% + 5% is the row that ``[60%]`` finds."""
    return float(f"{round(value, 16):.15g}")


def trial_extras(tried: Mapping[str, ValuesTried]) -> dict[str, Table]:
    """The extras that say how values were varied, each only if it has rows: ``overridden`` and ``years_moved``."""
    extras = {}
    variables = [values.variable for values in tried.values()]
    if overridden := [variable.stated.label for variable in variables if variable.entry.keys.override_formula]:
        extras["overridden"] = Table({"assumption": Quantity.of(overridden, TEXT)})
    by_year = [values for values in tried.values() if values.variable.stated.is_by_year or values.figures.shape[1] > 1]
    if not by_year:
        return extras
    labels = [values.variable.stated.label for values in by_year]
    ways = ["own figures" if values.figures.shape[1] > 1 else "one figure" for values in by_year]
    extras["years_moved"] = Table({"assumption": Quantity.of(labels, TEXT), "way": Quantity.of(ways, TEXT)})
    return extras


def override_sentences(result: Table, notation: Notation) -> list[str]:
    """Say which formulas of a workbook the values tried have taken the place of."""
    overridden = result.extras.get("overridden")
    if not isinstance(overridden, Table):
        return []
    labels = [in_sentence(notation.say(str(label))) for label in overridden.keys.items()]
    return [notation.say("Each value tried for the {1} overrides its formula in the model.", each) for each in labels]


def with_trials_explained(text: str, result: Table, notation: Notation) -> str:
    """Add to a method's paragraph what its table's ``trial_extras`` say."""
    text = " ".join([text, *override_sentences(result, notation)])
    moved = result.extras.get("years_moved")
    if not isinstance(moved, Table):
        return text
    say = notation.say
    sentences = [text]
    for row in moved.records():
        label = in_sentence(say(str(row["assumption"])))
        if row["way"] == "one figure":
            sentences.append(say("Each value tried for the {1} holds in every year.", label))
        else:
            sentences.append(
                say(Spoken("We move the {1} in every year at once, each year from its own figure."), label)
            )
    return " ".join(sentences)


def _in_year(value: Quantity, year: str | None) -> Quantity:
    if year is None or not value.is_by_year:
        return value
    return split_years(value)[year]


def _without_draws(value: Quantity) -> Quantity:
    """Where a value holds draws, the estimator is run again for each of them."""
    if value.data.ndim == 2:
        raise DrawByDrawError
    return value
