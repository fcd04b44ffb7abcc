"""What the two ways of finding a result's percentiles share: their options, their table and their words."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Scalar, Table
from reportgen.engine.entry_rules import round_and_check_bounds
from reportgen.engine.estimator import FormulaOption, Run
from reportgen.evidence.common.extras import table_in
from reportgen.evidence.common.phrases import sentence_list
from reportgen.evidence.uncertainty.base import Uncertainty, alike, exactly, in_full
from reportgen.evidence.uncertainty.by_assumption import assumption_grid, by_assumption
from reportgen.evidence.uncertainty.distributions import Correlations, Uncertain, correlation_matrix, uncertain_inputs
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.exhibits.values import in_sentence
from reportgen.faults import Faults, InputError
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation, decimals_shown, default_decimals
from reportgen.scenario.keys import Many
from reportgen.units import NUMBER, PERCENT, TEXT

_USUAL = (5, 10, 25, 50, 75, 90, 95)
_PARAMETERS = ("low", "mode", "high")
_SHAPES = {"normal": "Normal", "uniform": "Uniform, {1} to {2}", "triangular": "Triangular, {1} to {3}, peak at {2}"}


@dataclass(frozen=True)
class Inputs:
    """The uncertain assumptions by name, and their correlations in the same order."""

    uncertain: Mapping[str, Uncertain]
    correlations: Floats

    def check(self, drawn: Mapping[str, Floats]) -> None:
        """Refuse draws outside an assumption's valid range, at the line of the distribution that gave them."""
        faults = Faults()
        for name, one in self.uncertain.items():
            with faults.gathering(one.place):
                round_and_check_bounds(name, replace(one.stated, data=drawn[name].reshape(-1, 1)), one.entry.keys)
        faults.stop_on_errors()

    def table(self) -> Table:
        moments = {}
        for name, one in self.uncertain.items():
            found = [float(one.stated.data), one.distribution.mean, one.distribution.standard_deviation]
            decimals = max(decimals_shown(one.stated), default_decimals(one.stated.unit) + (one.stated.unit == NUMBER))
            moments[name] = replace(one.stated, data=np.array(found), decimals=decimals)
        table = by_assumption(
            moments, {"stated": "Stated value", "mean": "Mean", "standard_deviation": "Standard deviation"}
        )
        shapes = [one.distribution for one in self.uncertain.values()]
        columns = {name: Quantity.of([getattr(shape, name, np.nan) for shape in shapes]) for name in _PARAMETERS}
        names = Quantity.of([type(shape).__name__.lower() for shape in shapes], TEXT, "Distribution")
        return replace(table, columns={**table.columns, "shape": names, **columns})


class Percentiles(Uncertainty):
    """An estimator of the distribution of a result."""

    percentiles: Many[FormulaOption] = Field(
        [], description="As `[5, 50, 95]` or `[5%, 50%, 95%]`; by default 5, 10, 25, 50, 75, 90 and 95."
    )
    chosen: FormulaOption | None = Field(
        None, description="A value to place in the distribution; by default the result on the assumptions as stated."
    )
    assumptions: Many[str] = Field(
        [], description="The assumptions to treat as uncertain; by default all that have a `distribution`."
    )
    correlations: Correlations = Field(
        {}, description="For any pairs, as `{risk_free_rate: {equity_risk_premium: -0.5}}`. Other pairs have none."
    )

    def inputs(self, run: Run) -> Inputs:
        uncertain = uncertain_inputs(run, self.result.text, self.assumptions)
        return Inputs(uncertain, correlation_matrix(list(uncertain), self.correlations))

    def ranks(self) -> tuple[Quantity, Floats]:
        """The percentiles as the user wrote them, which is how rows are then looked up, and as shares of one."""
        given = [rank.quantity for rank in self.percentiles] or [Quantity.of(rank) for rank in _USUAL]
        if any(rank.data.ndim or rank.unit.kind not in ("number", "percent") for rank in given):
            raise InputError("each of the percentiles should be one number", "Write them as [5, 50, 95].")
        bare = [float(rank.data) for rank in given if rank.unit.kind == "number"]
        scale = 100 if bare and (max(bare) > 1 or min(bare) == 1) else 1
        shares = np.array([rank.data / (scale if rank.unit.kind == "number" else 1) for rank in given])
        if not ((shares >= 0) & (shares <= 1)).all() or len(set(shares)) < len(shares):
            raise InputError("the percentiles should lie from 0 to 100, each given once", "Write them as [5, 50, 95].")
        plain = scale == 100 and len(bare) == len(given)
        return exactly(Quantity.of(0, NUMBER if plain else PERCENT, "Percentile"), bare if plain else shares), shares

    def chosen_value(self, run: Run) -> Quantity:
        if self.chosen is None:
            return self.base
        value = self.results(alike(run, self.chosen.text, self.base, "chosen"), "Chosen value")
        return replace(value, decimals=max(decimals_shown(self.base), self.chosen.quantity.decimals or 0))

    def placed(self, chosen: Quantity, share: float) -> dict[str, Quantity]:
        return {"chosen": chosen, "chosen_percentile": Quantity.of(share, PERCENT, "Percentile of the chosen value", 0)}

    def table(self, result: Table, notation: Notation) -> Grid:
        return data_table(self.captioned(result, notation, "Percentiles of the {1}"), notation)

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        if not isinstance(inputs := result.extras.get("distributions"), Table):
            return {}
        shapes = [_shape_in_words(row, inputs, notation) for row in inputs.records()]
        shown = {name: column for name, column in inputs.columns.items() if name not in _PARAMETERS}
        printable = replace(inputs, columns=shown | {"shape": Quantity.of(shapes, TEXT, "Distribution")})
        caption = notation.say("Uncertain assumptions behind the {1}", self.subject(notation))
        return {"distributions": replace(assumption_grid(printable, notation), caption=caption)}

    def correlations_in_words(self, result: Table, notation: Notation) -> str:
        say, inputs = notation.say, table_in(result, "distributions")
        labels = {name: in_sentence(say(_own(inputs, name).label)) for name in inputs.keys.data}
        pairs = {
            frozenset([first, second]): say(
                "{1} between the {2} and the {3}",
                in_full(Quantity.of(0), value, notation),
                labels[first],
                labels[second],
            )
            for first, row in self.correlations.items()
            for second, value in row.items()
            if value and first != second
        }
        if not pairs:
            return say("We treat the assumptions as independent.") if len(labels) > 1 else ""
        others = len(pairs) < len(labels) * (len(labels) - 1) // 2
        phrase = (
            "We assume a correlation of {1}, and none between other pairs."
            if others
            else "We assume a correlation of {1}."
        )
        return say(phrase, sentence_list(pairs.values(), notation))


def figures(result: Table, notation: Notation, *names: str) -> list[str]:
    """Some of a table's extras, as a sentence prints them."""
    return [notation.show(extra) for name in names if isinstance(extra := result.extras[name], Quantity)]


def _own(inputs: Table, name: object) -> Quantity:
    values = table_in(inputs, "inputs")
    return values.columns[str(name)]


def _shape_in_words(row: Mapping[str, Scalar], inputs: Table, notation: Notation) -> str:
    model = _own(inputs, row["assumption"])
    ends = [in_full(model, end, notation) for name in _PARAMETERS if isinstance(end := row[name], float)]
    return notation.say(_SHAPES[str(row["shape"])], *ends)
