"""How far each assumption, taken alone from its low to its high value, moves a result."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import RateOption, Run
from reportgen.evidence.common.extras import table_in
from reportgen.evidence.uncertainty.base import (
    Uncertainty,
    entry_of,
    exactly,
    in_full,
    require_influence,
    stated_assumptions,
    tried,
)
from reportgen.evidence.uncertainty.by_assumption import assumption_grid, by_assumption, in_words
from reportgen.evidence.uncertainty.vary_option import USUAL_SPREAD, Vary, around, case_range
from reportgen.exhibits.charts import TornadoChart
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.exhibits.values import in_sentence
from reportgen.faults import InputError, listed
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation
from reportgen.units import PERCENT, TEXT

_MOST_BARS = 15


class Tornado(Uncertainty):
    """A result with each assumption in turn at its low and its high value, the widest swing first.

    One row an assumption: `low_input`, `stated`, `high_input`, the results `low` and `high`, and `swing`.
    The extras are `base`, and `inputs`, which has the assumptions' values with their units.
    """

    vary: Vary = Field(
        {},
        description="The assumptions, with their ends if you choose them: `{gearing: [50%, 65%], asset_beta: ±0.05}`. "
        "By default, every stated assumption that feeds the result, from its lowest to its highest case.",
    )
    spread: RateOption | None = Field(
        None,
        description="How far to move an assumption that is the same in every case, as a share of its value. "
        "Without it such assumptions are left out, unless they are named or there are no others: then it is 10%.",
    )

    def estimate(self, run: Run) -> Table:
        if self.spread is not None and self.spread <= 0:
            raise InputError("spread is not above zero", "Give a share of each value, such as 10%.")
        ranges, bases = {}, {}
        for name, basis, trials in self._named(run) if self.vary else self._every(run):
            ends = [trials.data.min(), run.quantity(name).data, trials.data.max()]
            ranges[name], bases[name] = exactly(trials, ends), basis
        if not ranges:
            remedy = "Name the values to move and their ends, as in vary: {gearing: [50%, 65%]}."
            raise InputError(f"{self.result.text} depends on no stated assumption that has a range", remedy)
        low, high = self._at_ends(run, ranges)
        swing = np.ptp([low, high, np.full(len(low), self.base.data)], axis=0)
        table = by_assumption(ranges, {"low_input": "Low value", "stated": "Stated value", "high_input": "High value"})
        found = {"low": self.results(low, "Result at low"), "high": self.results(high, "Result at high")}
        chosen = Table({"assumption": table.keys, "range": Quantity.of(list(bases.values()), TEXT, "Range from")})
        extras = {**table.extras, "base": self.base, "ranges": chosen}
        columns = {**table.columns, **found, "swing": self.changes(swing, "Swing")}
        return Table(columns, extras=extras).take(np.argsort(-swing, kind="stable"))

    def _at_ends(self, run: Run, ranges: Mapping[str, Quantity]) -> Floats:
        """The results at each low end, and at each high end, in as few passes of the graph as can be.

        One that is worked from another takes a pass of its own, since holding it still would hide the other's effect.
        """
        free = [name for name in ranges if len(ranges.keys() & run.upstream(name)) == 1]
        found: dict[str, Floats] = {}
        for names in filter(None, [free, *([name] for name in ranges if name not in free)]):
            trials = {name: np.full((len(names), 2), ranges[name].data[1]) for name in names}
            for row, name in enumerate(names):
                trials[name][row] = ranges[name].data[::2]
            found |= dict(zip(names, tried(run, self.result.text, trials).reshape(-1, 2), strict=True))
        return np.transpose([found[name] for name in ranges])

    def _around(self, run: Run, name: str) -> Quantity:
        return around(run, name, [sign * (self.spread or USUAL_SPREAD) for sign in (-1, 1)])

    def _named(self, run: Run) -> Iterator[tuple[str, str, Quantity]]:
        for name, chosen in self.vary.items():
            require_influence(run, [self.result.text], name)
            basis, own = ("given", chosen) if chosen else ("cases", case_range(run, name))
            trials = self._around(run, name) if own is None else own
            if len(trials.data) < 2:
                raise InputError(f"{name} has only one value to try", f"Give both ends, as in {{{name}: [low, high]}}.")
            yield name, basis if own else "spread", trials

    def _every(self, run: Run) -> Iterator[tuple[str, str, Quantity]]:
        names = stated_assumptions(run, self.result.text)
        differing = {name: ends for name in names if (ends := case_range(run, name))}
        for name in names:
            if name in differing:
                # One that only passes on another's range would count that range twice.
                inherited = any(other in differing for other in run.upstream(name) if other != name)
                if isinstance(entry_of(run, name).keys.value, dict) or not inherited:
                    yield name, "cases", differing[name]
            elif (self.spread or not differing) and len((moved := self._around(run, name)).data) > 1:
                yield name, "spread", moved

    def describe(self, result: Table, notation: Notation) -> str:
        say, ranges = notation.say, table_in(result, "ranges")
        bases = set(ranges.columns["range"].data)
        spread = in_full(Quantity.of(0, PERCENT), self.spread or USUAL_SPREAD, notation)
        ways = [
            *[say("from its lowest to its highest case")] * ("cases" in bases),
            *[say("by {1} of its value either way", spread)] * ("spread" in bases),
            *[say("across a range that we have chosen")] * ("given" in bases),
        ]
        widest = in_words(result, notation).take(np.array([result.columns["swing"].data.argmax()]))
        return say(
            "We move one assumption at a time, {1}, and work out the {2} again. On the assumptions as stated it is "
            "{3}. The {4} matters most: alone, it takes the result from {5} to {6}.",
            listed(ways, say("or")),
            self.subject(notation),
            notation.show(self.base),
            in_sentence(str(widest.keys.item())),
            *(notation.show(widest.columns[end]) for end in ("low", "high")),
        )

    def table(self, result: Table, notation: Notation) -> Grid:
        return assumption_grid(self._captioned(result, notation), notation)

    def figure(self, result: Table, notation: Notation) -> Figure:
        widest = in_words(result, notation).take(slice(_MOST_BARS))
        chart = TornadoChart.of(
            widest,
            base=replace(self.base, label=notation.say(self.base.label)),
            base_label=notation.say("As stated"),
            low_label=notation.say("Low assumption (in brackets)"),
            high_label=notation.say("High assumption (in brackets)"),
        )
        note = Note(notation.say("The {1} widest of {2} swings are shown.", _MOST_BARS, len(result)))
        caption = self._captioned(result, notation).label
        return Figure(chart, caption=caption, notes=(note,) if len(result) > _MOST_BARS else ())

    def _captioned(self, result: Table, notation: Notation) -> Table:
        return self.captioned(result, notation, "Effect of each assumption on the {1}")
