"""How far each assumption, taken alone from its low to its high value, moves a result."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import RateOption, Run
from reportgen.evidence.common.extras import extra_table
from reportgen.evidence.uncertainty.assumption_table import assumption_grid, assumption_table, with_assumptions_as_text
from reportgen.evidence.uncertainty.assumptions import (
    assumptions_behind,
    require_influence,
    results_behind,
    variable_entry,
)
from reportgen.evidence.uncertainty.base import Uncertainty
from reportgen.evidence.uncertainty.exact_values import show_exactly, with_exact_decimals
from reportgen.evidence.uncertainty.trials import evaluate_chosen_trials, one_number_each
from reportgen.evidence.uncertainty.variables import (
    ValuesTried,
    Variable,
    override_sentences,
    trial_extras,
    with_trials_explained,
)
from reportgen.evidence.uncertainty.vary_option import DEFAULT_SPREAD, VaryOption, case_range, values_around
from reportgen.exhibits.charts.tornado import TornadoChart
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.exhibits.values import in_sentence
from reportgen.faults import InputError, listed
from reportgen.finance.arrays import Floats
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.units import PERCENT, TEXT

_MOST_BARS = 15


class AssumptionRange(NamedTuple):
    """The values over which one assumption is moved, and where they come from."""

    name: str
    origin: Literal["given", "cases", "spread"]
    values: ValuesTried


class Tornado(Uncertainty):
    """A result with each assumption in turn at its low and its high value, the widest swing first.

    One row an assumption: `low_input`, `stated`, `high_input`, the results `low` and `high`, and `swing`.
    The extras are `base`, and `inputs`, which has the assumptions' values with their units.
    """

    default_label = "Effect of each assumption"

    vary: VaryOption = Field(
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
        left_out: list[str] = []
        if self.vary:
            ranges = list(self._named_ranges(run))
        else:
            ranges, left_out = self._with_workbook_ranges(run, list(self._default_ranges(run)))
        inputs = {}
        tried = {}
        origins = []
        for name, origin, values in ranges:
            shown = values.column
            low_stated_high = [shown.data.min(), values.variable.shown.data, shown.data.max()]
            inputs[name] = with_exact_decimals(shown, low_stated_high)
            tried[name] = values
            origins.append(origin)
        if not inputs:
            remedy = "Name the values to move and their ends, as in vary: {gearing: [50%, 65%]}."
            raise InputError(f"{self.result.text} depends on no stated assumption that has a range", remedy)

        low, high = self._results_at_ends(run, tried)
        # The base counts too, since both ends may lie on one side of it.
        base = np.full(len(low), self.base.data)
        swing = np.ptp([low, high, base], axis=0)

        labels = {"low_input": "Low value", "stated": "Stated value", "high_input": "High value"}
        table = assumption_table(inputs, labels)
        columns = {
            **table.columns,
            "low": self.as_result(low, "Result at low"),
            "high": self.as_result(high, "Result at high"),
            "swing": self.as_change(swing, "Swing"),
        }
        extras = {
            **table.extras,
            "base": self.base,
            "ranges": Table({"assumption": table.keys, "range": Quantity.of(origins, TEXT, "Range from")}),
            **trial_extras(tried),
        }
        if left_out:
            unmoved = [run.scenario.entries[name].label for name in left_out]
            extras["left_out"] = Table({"assumption": Quantity.of(unmoved, TEXT)})
        widest_first = np.argsort(-swing, kind="stable")
        return Table(columns, extras=extras).take(widest_first)

    def _named_ranges(self, run: Run) -> Iterator[AssumptionRange]:
        """The range of each assumption under ``vary``: the values given, or else its cases, or else the spread."""
        for name, chosen_values in self.vary.items():
            variable = Variable.named(run, name)
            require_influence(run, self.result.text, variable.name)
            if chosen_values:
                assumption_range = AssumptionRange(name, "given", chosen_values)
            elif ends := case_range(run, variable):
                assumption_range = AssumptionRange(name, "cases", ends)
            else:
                assumption_range = self._spread_range(variable)
            if len(assumption_range.values) < 2:
                raise InputError(f"{name} has only one value to try", f"Give both ends, as in {{{name}: [low, high]}}.")
            yield assumption_range

    def _default_ranges(self, run: Run) -> Iterator[AssumptionRange]:
        """The range of each stated assumption that differs by case and, where the spread applies, of the others."""
        names = assumptions_behind(run, self.result.text)
        case_ranges = {}
        for name in names:
            if ends := case_range(run, Variable.named(run, name)):
                case_ranges[name] = ends
        spread_applies = self.spread or not case_ranges

        for name in names:
            if name in case_ranges:
                # One that only passes on another's range would count that range twice.
                inherits_range = any(other in case_ranges for other in run.upstream(name) if other != name)
                if variable_entry(run, name).is_stated_by_case or not inherits_range:
                    yield AssumptionRange(name, "cases", case_ranges[name])
            elif spread_applies:
                spread_range = self._spread_range(Variable.named(run, name))
                if len(spread_range.values) > 1:
                    yield spread_range

    def _with_workbook_ranges(self, run: Run, ranges: list[AssumptionRange]) -> tuple[list[AssumptionRange], list[str]]:
        """Add the workbook's results that have ranges of their own, and name those that may not be overridden.

        A beta that is the comparators' lower quartile in one case and their mean in another has its own range. An
        equity beta that is worked from that, or from an input that differs by case, only passes a range on.
        """
        bindings = run.scenario.bindings
        moved = {each.name for each in ranges}
        with_range = {each.name for each in ranges if each.origin == "cases"}
        candidates = []
        for name in results_behind(run, self.result.text):
            if bindings[name].parts_by_case and name not in moved and with_range.isdisjoint(bindings[name].inputs):
                values = [run.quantity(f'{name}["{case}"]') for case in run.scenario.cases]
                if values[0].unit.numeric and any(value.items() != values[0].items() for value in values):
                    candidates.append(name)

        left_out = []
        for name in candidates:
            # Where the trail is hidden, each result seems to rest on every other.
            if any(name not in bindings[other].tells_of for other in candidates if other in bindings[name].tells_of):
                continue
            if bindings[name].is_overridable and (ends := case_range(run, Variable.named(run, name))):
                ranges.append(AssumptionRange(name, "cases", ends))
            else:
                left_out.append(name)
        return ranges, left_out

    def _spread_range(self, variable: Variable) -> AssumptionRange:
        spread = self.spread or DEFAULT_SPREAD
        return AssumptionRange(variable.key, "spread", values_around(variable, [-spread, spread]))

    def _results_at_ends(self, run: Run, inputs: Mapping[str, ValuesTried]) -> Floats:
        """The results at each assumption's low end, and at each high end, in as few passes of the graph as can be.

        One pass moves each assumption in turn and holds the others as stated.
        With a at 1, 2, 3 and b at 10, 20, 30, its trials are (1, 20), (3, 20), (2, 10) and (2, 30).
        """
        # One that is worked from another takes a pass of its own, since holding it still would hide the other's effect.
        independent = []
        for name, values in inputs.items():
            upstream = run.upstream(values.variable.name)
            if sum(other.variable.name in upstream for other in inputs.values()) == 1:
                independent.append(name)
        passes = [[name] for name in inputs if name not in independent]
        if independent:
            passes.insert(0, independent)

        results: dict[str, Floats] = {}
        for names in passes:
            trials = {}
            for row, name in enumerate(names):
                low, high, stated = np.broadcast_arrays(*inputs[name].ends, inputs[name].variable.figures)
                trials[name] = np.tile(stated, (2 * len(names), 1))
                trials[name][2 * row : 2 * row + 2] = [low, high]
            outcomes = one_number_each(run, self.result.text, evaluate_chosen_trials(run, self.result.text, trials))
            results.update(zip(names, outcomes.reshape(-1, 2), strict=True))
        return np.transpose([results[name] for name in inputs])

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        spread = show_exactly(Quantity.of(0, PERCENT), self.spread or DEFAULT_SPREAD, notation)
        words_by_origin = {
            "cases": say("from its lowest to its highest case"),
            "spread": say("by {1} of its value either way", spread),
            "given": say(Spoken("across a range that we have chosen")),
        }
        origins = set(extra_table(result, "ranges").columns["range"].data)
        ways = [words for origin, words in words_by_origin.items() if origin in origins]
        widest_row = result.columns["swing"].data.argmax()
        widest = with_assumptions_as_text(result, notation).take(np.array([widest_row]))
        text = say(
            Spoken(
                "We move one assumption at a time, {1}, and work out the {2} again. The assumptions as stated give "
                "{3}. Moving the {4} matters most: that alone takes the result from {5} to {6}."
            ),
            listed(ways, say("or")),
            self.subject(notation),
            notation.show(self.base),
            in_sentence(str(widest.keys.item())),
            notation.show(widest.columns["low"]),
            notation.show(widest.columns["high"]),
        )
        text = " ".join([text, *_left_out_sentences(result, notation)])
        return with_trials_explained(text, result, notation)

    def default_heading(self, result: Table, notation: Notation) -> str:
        return notation.say("Effect of each assumption on the {1}", self.subject(notation))

    def table(self, result: Table, notation: Notation) -> Grid:
        grid = assumption_grid(self.with_caption(result, notation), notation)
        return replace(grid, notes=(*grid.notes, *map(Note, _left_out_sentences(result, notation))))

    def charted(self, result: Table, kind: str, notation: Notation) -> Table:
        in_words = with_assumptions_as_text(result, notation)
        if kind == "tornado":
            return in_words
        # Another kind may plot the assumptions' values, which must then stay numbers.
        return replace(result, columns={**result.columns, "assumption": in_words.columns["assumption"]})

    def figure(self, result: Table, notation: Notation) -> Figure:
        say = notation.say
        widest = with_assumptions_as_text(result, notation).take(slice(_MOST_BARS))
        chart = TornadoChart.of(
            widest,
            base=replace(self.base, label=say(self.base.label)),
            base_label=say("As stated"),
            low_label=say("Low assumption (in brackets)"),
            high_label=say("High assumption (in brackets)"),
        )
        notes = [*override_sentences(result, notation), *_left_out_sentences(result, notation)]
        if len(result) > _MOST_BARS:
            notes.insert(0, say("The {1} widest of {2} swings are shown.", _MOST_BARS, len(result)))
        return Figure(chart, caption=self.with_caption(result, notation).label, notes=tuple(map(Note, notes)))


def _left_out_sentences(result: Table, notation: Notation) -> list[str]:
    """Say which values with a range of their own have no bar, if any."""
    left_out = result.extras.get("left_out")
    if not isinstance(left_out, Table):
        return []
    labels = listed([in_sentence(notation.say(str(label))) for label in left_out.keys.items()], notation.say("and"))
    return [notation.say("This leaves out the {1}, whose range comes from formulas in the model.", labels)]
