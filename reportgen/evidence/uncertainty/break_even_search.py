"""The search for a value of one assumption at which a result meets a target."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.estimator import Run
from reportgen.evidence.uncertainty.exact_values import show_exactly
from reportgen.evidence.uncertainty.trials import evaluate_trial, one_number_each
from reportgen.evidence.uncertainty.variables import ValuesTried, Variable, mean_figure
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.finance.roots import find_root

_FIRST_STEP = 1 / 8
_FURTHEST = 1000
"""The first step outwards and the greatest distance, as multiples of the stated value."""
_MOST_STEPS = 48
_PIECES = 16
"""How many brackets a range that the user chose is cut into."""


class Bracket(NamedTuple):
    """Two values of the assumption, in either order, between which the result may cross the target."""

    start: float
    end: float


@dataclass(frozen=True)
class BreakEvenSearch:
    """Looks for a solution in one bracket after another, those nearest to the stated value first."""

    run: Run
    result: str
    variable: Variable
    target: float
    between: ValuesTried | None
    """The values whose range is to be searched, if the user chose some."""
    gaps: dict[float, float] = field(default_factory=dict)
    """How far the result is above the target, at each valid value tried."""

    def figures_at(self, value: float) -> Floats:
        """The figures that a value stands for: itself in every year, unless the ends of the search are by year.

        Then it is their mean, on the way from one end to the other. Between (1, 3) and (3, 5), 3 stands for (2, 4).
        """
        if self.between is None or self.between.figures.shape[1] == 1:
            return np.array([value])
        low, high = self.between.ends
        share = (value - mean_figure(low)) / (mean_figure(high) - mean_figure(low))
        return low + share * (high - low)

    def gap(self, value: float) -> float:
        """How far the result is above the target. A value that the model refuses raises ``InputError``."""
        if value not in self.gaps:
            outcomes = evaluate_trial(self.run, self.result, {self.variable.key: self.figures_at(value)})
            [outcome] = one_number_each(self.run, self.result, outcomes[None, :])
            self.gaps[value] = float(outcome) - self.target
        return self.gaps[value]

    def solve(self) -> float | None:
        """Find a value that meets the target, within the range of ``between`` if given. Give ``None`` if none does."""
        stated = self.variable.shown
        if self.between is None:
            brackets = self._brackets_around(stated)
        else:
            brackets = self._brackets_between(stated, self.between.column)
        for bracket in brackets:
            if (root := self._root_within(bracket)) is not None:
                return root
        return None

    def _brackets_between(self, stated: Quantity, between: Quantity) -> Iterator[Bracket]:
        """Equal pieces of the user's range, those nearest to the stated value first."""
        name = self.variable.key
        start = float(stated.data)
        if len(between.data) < 2:
            raise InputError(f"{name} has one value to search", f"Give both ends, as in {{{name}: [low, high]}}.")
        edges = np.linspace(between.data.min(), between.data.max(), _PIECES + 1).tolist()
        pieces = [Bracket(*ends) for ends in itertools.pairwise(edges)]
        yield from sorted(pieces, key=lambda piece: abs(sum(piece) / 2 - start))

    def _brackets_around(self, stated: Quantity) -> Iterator[Bracket]:
        """The stated value itself, and then steps away from it, upwards and downwards in turn."""
        start = float(stated.data)
        scale = abs(start)
        if scale == 0:
            scale = 0.01 if stated.unit.kind == "percent" else 1
        yield Bracket(start, start)
        for pair in itertools.zip_longest(self._steps_from(start, scale), self._steps_from(start, -scale)):
            yield from filter(None, pair)

    def _steps_from(self, start: float, scale: float) -> Iterator[Bracket]:
        """Take steps that double in length until the model refuses a value, and halve from then on.

        From a gearing of 60%, they reach 67.5% and 82.5%. Then 112.5% is refused, so they go on to 97.5% and creep
        up on the limit of 100%.
        """
        position = start
        step = scale * _FIRST_STEP
        near_limit = False
        for _ in range(_MOST_STEPS):
            try:
                self.gap(position + step)
            except InputError:
                near_limit = True
                step /= 2
                continue
            yield Bracket(position, position + step)
            position += step
            step = step / 2 if near_limit else step * 2
            if abs(position - start) > _FURTHEST * abs(scale):
                return

    def _root_within(self, bracket: Bracket) -> float | None:
        """The value in a bracket at which the result crosses the target, if there is one."""
        gap_at_nearer_end = min(abs(self.gap(bracket.start)), abs(self.gap(bracket.end)))
        try:
            root = float(find_root(lambda value: np.asarray(self.gap(float(value))), bracket.start, bracket.end))
        except InputError:
            return None
        if np.isnan(root):
            return None
        # A result also changes sign where its divisor does, but there it runs away from the target.
        if abs(self.gap(root)) <= gap_at_nearer_end:
            return root
        return None

    def unreachable_error(self, base: Quantity) -> InputError:
        """The error for a search that failed, which says how near it came. ``base`` gives the result's unit."""
        stated = self.variable.shown
        nearest = min(self.gaps, key=lambda value: abs(self.gaps[value]))
        lowest = show_exactly(stated, min(self.gaps))
        highest = show_exactly(stated, max(self.gaps))
        target = show_exactly(base, self.target)
        reached = show_exactly(base, self.target + self.gaps[nearest])
        return InputError(
            f"the target cannot be reached: no {self.variable.key} from {lowest} to {highest} takes {self.result} to "
            f"{target}; the nearest found is {reached}, at {show_exactly(stated, nearest)}",
            "Choose a nearer target, another assumption, or other ends for the search.",
        )
