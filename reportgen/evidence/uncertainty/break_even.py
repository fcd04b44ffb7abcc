"""The value that an assumption would need, with the rest unchanged, for a result to meet a target."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.entry_rules import round_and_check_bounds
from reportgen.engine.estimator import FormulaOption, Run
from reportgen.evidence.common.extras import table_in
from reportgen.evidence.uncertainty.base import (
    Uncertainty,
    alike,
    entry_of,
    in_full,
    outcome_at,
    require_influence,
    stated_assumptions,
)
from reportgen.evidence.uncertainty.by_assumption import assumption_grid, by_assumption, in_words
from reportgen.evidence.uncertainty.vary_option import Vary
from reportgen.exhibits.exhibit import Grid
from reportgen.exhibits.values import in_sentence
from reportgen.faults import InputError, listed
from reportgen.finance.roots import crossing
from reportgen.notation import Notation, default_decimals
from reportgen.units import TEXT

_STEPS_OUT = 48
_FURTHEST = 1000
_PIECES = 16


class BreakEven(Uncertainty):
    """The value of an assumption at which a result meets a target. Of several such values, it finds a near one.

    One row an assumption: `stated`, `value` and the `result` there. Each value is also an extra under its assumption's
    name, with its unit. The other extras are `base` and `target`.
    """

    target: FormulaOption = Field(description="The value that the result should take.")
    vary: Vary = Field(
        {},
        description="The assumptions to solve for, each on its own, with the ends of the search if you choose them: "
        "`{gearing: [40%, 80%]}`. By default, every stated assumption that can reach the target.",
    )

    def estimate(self, run: Run) -> Table:
        target = alike(run, self.target.text, self.base, "the target")
        found, short = {}, []
        for name in self.vary or stated_assumptions(run, self.result.text):
            require_influence(run, [self.result.text], name)
            search = _Search(run, self.result.text, name, target)
            if (value := search.solution(self.vary.get(name))) is not None:
                found[name] = self._solved(run, search, value)
            elif self.vary:
                raise search.shortfall(self.base)
            else:
                short.append(run.quantity(name).label)
        if not found:
            cause = f"no one stated assumption can take {self.result.text} to {in_full(self.base, target)}"
            raise InputError(cause, "Check the target. To see how near an assumption comes, name it under vary:.")
        return self._table(run, found, target, short)

    def _solved(self, run: Run, search: _Search, value: float) -> tuple[float, float]:
        reached = search.target + search.gap(value)
        if not np.isclose(reached, search.target, rtol=1e-9, atol=1e-9 * abs(float(self.base.data))):
            cause = f"{self.result.text} steps past the target as {search.name} moves, and comes no nearer than"
            run.warn(f"{cause} {in_full(self.base, reached)}", "Remove any round: on the way for an exact answer.")
        keys = entry_of(run, search.name).keys
        return float(
            round_and_check_bounds(search.name, replace(run.quantity(search.name), data=np.asarray(value)), keys).data
        ), reached

    def _table(self, run: Run, found: dict[str, tuple[float, float]], target: float, short: list[str]) -> Table:
        pairs = {}
        for name, (value, _) in found.items():
            stated = run.quantity(name)
            decimals = max(stated.decimals or 0, default_decimals(stated.unit) + (stated.unit.kind == "number"))
            pairs[name] = replace(stated, data=np.array([stated.data, value]), decimals=decimals)
        table = by_assumption(pairs, {"stated": "Stated value", "value": "Break-even value"})
        decimals = max(pair.decimals or 0 for pair in pairs.values())
        columns = {name: replace(column, decimals=decimals) for name, column in table.columns.items()}
        extras = {
            name: replace(pair.take(1), label=f"Break-even {in_sentence(pair.label)}") for name, pair in pairs.items()
        }
        return Table(
            columns | {"result": self.results([reached for _, reached in found.values()])},
            extras={
                **extras,
                **table.extras,
                "base": self.base,
                "target": self.results(target, "Target"),
                "unreachable": Table({"assumption": Quantity.of(short, TEXT, "Assumption")}),
            },
        )

    def describe(self, result: Table, notation: Notation) -> str:
        say, rows, short = notation.say, in_words(result, notation).records(), table_in(result, "unreachable")
        text = say(
            "On the assumptions as stated, the {1} is {2}. We find the value that one assumption would need, with the "
            "others unchanged, to bring it to {3}.",
            self.subject(notation),
            notation.show(self.base),
            self._target(notation),
        )
        if len(rows) == 1:
            name, stated, value = (rows[0][part] for part in ("assumption", "stated", "value"))
            text += " " + say("The {1} would have to be {2} in place of {3}.", in_sentence(str(name)), value, stated)
        if len(short):
            names = listed((in_sentence(say(label)) for label in short.keys.data), say("or"))
            text += " " + say("We found no valid value of the {1} that does so.", names)
        return text

    def table(self, result: Table, notation: Notation) -> Grid:
        phrase = "Values that would bring the {1} to {2}"
        return assumption_grid(self.captioned(result, notation, phrase, self._target(notation)), notation)

    def _target(self, notation: Notation) -> str:
        return notation.show(self.results(self.target.quantity.data))


@dataclass(frozen=True)
class _Search:
    run: Run
    result: str
    name: str
    target: float
    gaps: dict[float, float] = field(default_factory=dict)
    """How far the result is above the target, at each valid value tried."""

    def gap(self, value: float) -> float:
        if value not in self.gaps:
            self.gaps[value] = outcome_at(self.run, self.result, {self.name: value}) - self.target
        return self.gaps[value]

    def solution(self, between: Quantity | None) -> float | None:
        stated = self.run.quantity(self.name)
        start = float(stated.data)
        if between is None:
            scale = abs(start) or (0.01 if stated.unit.kind == "percent" else 1)
            sides = itertools.zip_longest(*(self._outwards(start, sign * scale) for sign in (1, -1)))
            brackets = [(start, start)], (bracket for pair in sides for bracket in pair if bracket)
            return next(
                (root for ends in itertools.chain(*brackets) if (root := self._within(*ends)) is not None), None
            )
        if len(between.data) < 2:
            raise InputError(
                f"{self.name} has one value to search", f"Give both ends, as in {{{self.name}: [low, high]}}."
            )
        edges = np.linspace(between.data.min(), between.data.max(), _PIECES + 1).tolist()
        pieces = sorted(itertools.pairwise(edges), key=lambda ends: abs(sum(ends) / 2 - start))
        return next((root for ends in pieces if (root := self._within(*ends)) is not None), None)

    def _outwards(self, start: float, scale: float) -> Iterator[tuple[float, float]]:
        """Ever longer steps away from the stated value, and ever shorter ones once the model refuses a value."""
        here, step, refused = start, scale / 8, False
        for _ in range(_STEPS_OUT):
            try:
                self.gap(here + step)
            except InputError:
                step, refused = step / 2, True
                continue
            yield here, here + step
            here, step = here + step, step / 2 if refused else step * 2
            if abs(here - start) > _FURTHEST * abs(scale):
                return

    def _within(self, low: float, high: float) -> float | None:
        nearer = min(abs(self.gap(low)), abs(self.gap(high)))
        try:
            root = float(crossing(lambda value: np.asarray(self.gap(float(value))), low, high))
        except InputError:
            return None
        if np.isnan(root):
            return None
        # A result also changes sign where its divisor does, but there it runs away from the target.
        return root if abs(self.gap(root)) <= nearer else None

    def shortfall(self, base: Quantity) -> InputError:
        nearest, stated = min(self.gaps, key=lambda value: abs(self.gaps[value])), self.run.quantity(self.name)
        low, high, at = (in_full(stated, value) for value in (min(self.gaps), max(self.gaps), nearest))
        reached = in_full(base, self.target + self.gaps[nearest])
        return InputError(
            f"the target cannot be reached: no {self.name} from {low} to {high} takes {self.result} to "
            f"{in_full(base, self.target)}; the nearest found is {reached}, at {at}",
            "Choose a nearer target, another assumption, or other ends for the search.",
        )
