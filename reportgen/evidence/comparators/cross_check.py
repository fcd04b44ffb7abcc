"""Estimates of the cost of equity by different approaches, side by side."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np
from pydantic import BeforeValidator, Field, WithJsonSchema

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import QuantityOption, Run
from reportgen.engine.formula.functions.function import as_rate
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.phrases import sentence_list
from reportgen.evidence.common.row_options import one_basis
from reportgen.exhibits.charts import RangeChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid, Note, note_mark
from reportgen.faults import InputError, located
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation
from reportgen.scenario.keys import Keys
from reportgen.units import PERCENT, Unit


class Estimate(Keys, arbitrary_types_allowed=True):
    """One approach's estimate: a point, a range, or both."""

    low: QuantityOption | None = Field(None, description="The bottom of the range; of a column, its least value.")
    central: QuantityOption | None = Field(None, description="The point estimate; of a column, its mean.")
    high: QuantityOption | None = Field(None, description="The top of the range; of a column, its greatest value.")
    note: str = Field("", description="How the estimate was made, for a note under the table.")

    def rates(self) -> dict[str, Quantity]:
        given = {name: getattr(self, name) for name in ("low", "central", "high")}
        return {name: as_rate(value, name) for name, value in given.items() if value is not None}

    def points(self) -> tuple[float, float, float]:
        """Low, central and high, with NaN for what is not given. A column given alone supplies all three."""
        values = {name: rate.data[rate.present] for name, rate in self.rates().items()}
        if not values or not all(value.size for value in values.values()):
            raise InputError("there is no estimate", "Give central, or low and high, from cells that are not empty.")
        if set(values) == {"central"} and values["central"].size > 1:
            values["low"] = values["high"] = values["central"]
        if ("low" in values) != ("high" in values):
            raise InputError("the range has only one end", "Give both low and high, or central alone.")
        summaries: dict[str, Callable[[Floats], float]] = {"low": np.min, "central": np.mean, "high": np.max}
        low, central, high = (float(of(values[name])) if name in values else np.nan for name, of in summaries.items())
        if _above(low, high) or _above(low, central) or _above(central, high):
            raise InputError("low, central and high are not in rising order", "Check which formula is which.")
        return low, central, high


def _spelled_out(estimate: object) -> object:
    if isinstance(estimate, list):
        if len(estimate) not in (2, 3):
            raise ValueError("should be [low, high] or [low, central, high]; put a formula with a comma in quotes")
        return dict(zip(("low", "high") if len(estimate) == 2 else ("low", "central", "high"), estimate, strict=True))
    return {"central": estimate} if isinstance(estimate, str) else estimate


WrittenEstimate = Annotated[
    Estimate, BeforeValidator(_spelled_out), WithJsonSchema({"type": ["string", "number", "array", "object"]})
]


class CrossCheck(Evidence):
    """Sets estimates of the cost of equity side by side: CAPM, dividend models, aggregate returns, earnings yields."""

    chapter: ClassVar[str] = "cross-checks"

    estimates: dict[str, WrittenEstimate] = Field(
        min_length=1,
        description="Under each approach's name: a value, a column, `[low, high]`, `[low, central, high]`, "
        "or the keys `low`, `central`, `high` and `note`.",
    )
    proposal: WrittenEstimate | None = Field(None, description="The value or range being checked, in the same forms.")

    def estimate(self, run: Run) -> Table:
        points = np.array([_points(name, estimate) for name, estimate in self.estimates.items()])
        unit = self._unit()
        columns = {"approach": Quantity.of(list(self.estimates), label="Approach")} | {
            name: Quantity(points[:, index], unit, name.title())
            for index, name in enumerate(("low", "central", "high"))
        }
        extras = {
            "lowest": Quantity.of(np.nanmin(points), unit, "Lowest estimate"),
            "highest": Quantity.of(np.nanmax(points), unit, "Highest estimate"),
        }
        if self.proposal:
            proposed = _points("proposal", self.proposal)
            columns["position"] = Quantity.of(
                [_position(row, proposed) for row in points], label="Against the proposal"
            )
        return Table(columns, extras=extras, label="Cross-checks on the cost of equity")

    def _unit(self) -> Unit:
        named = {**self.estimates, **({"the proposal": self.proposal} if self.proposal else {})}
        rates = {name: rate for name, each in named.items() for rate in each.rates().values() if rate.unit.basis}
        return PERCENT.on(one_basis(rates))

    def describe(self, result: Table, notation: Notation) -> str:
        points = np.array([result.column(name).data for name in ("low", "central", "high")])
        sentences = [notation.say("The estimates set side by side here come to {1}.", _span(points, result, notation))]
        if self.proposal:
            proposed = _span(np.array(self.proposal.points()), result, notation)
            sentences.append(notation.say("The proposal is {1}.", proposed))
            for position, phrase in (("Below", "Wholly below it: {1}."), ("Above", "Wholly above it: {1}.")):
                if names := result.keys.data[result.column("position").data == position].tolist():
                    sentences.append(notation.say(phrase, sentence_list(names, notation)))
        return " ".join(sentences)

    def table(self, result: Table, notation: Notation) -> Grid:
        columns = {name: column for name, column in result.columns.items() if column.present.any()}
        if self.proposal:
            said = [notation.say(position) for position in columns["position"].data]
            columns["position"] = replace(columns["position"], data=np.array(said, dtype=object))
        grid = data_table(replace(result, columns=columns), notation)
        body = list(grid.body)
        notes: list[Note] = []
        for index, name in enumerate(result.keys.data):
            if text := self.estimates[name].note:
                notes.append(Note(text, note_mark(len(notes))))
                first, *others = body[index].cells
                body[index] = replace(body[index], cells=(replace(first, mark=notes[-1].mark), *others))
        if self.proposal:
            proposed = _span(np.array(self.proposal.points()), result, notation)
            notes.append(Note(notation.say("The proposal is {1}.", proposed)))
        return replace(grid, body=tuple(body), notes=(*notes, *grid.notes))

    def figure(self, result: Table, notation: Notation) -> Figure:
        name = notation.say("Proposal")
        low, central, high = self.proposal.points() if self.proposal else (np.nan,) * 3
        chart = RangeChart.of(
            result,
            low="low",
            high="high",
            point="central",
            shade={name: [Quantity.of(low, PERCENT), Quantity.of(high, PERCENT)]} if low < high else None,
            reference=None if np.isnan(central) else {name: Quantity.of(central, PERCENT)},
            axis_label=notation.say("Cost of equity"),
        )
        return Figure(chart, caption=result.label)


def _points(name: str, estimate: Estimate) -> tuple[float, float, float]:
    with located(None, name):
        return estimate.points()


def _above(ours: float, theirs: float) -> bool:
    """Whether one rate is above another by more than floating point's error."""
    return ours - theirs > 1e-12


def _position(points: tuple[float, float, float], proposed: tuple[float, float, float]) -> str:
    if _above(np.nanmin(proposed), np.nanmax(points)):
        return "Below"
    return "Above" if _above(np.nanmin(points), np.nanmax(proposed)) else "Consistent"


def _span(points: Floats, result: Table, notation: Notation) -> str:
    decimals = result.column("low").decimals
    low, high = (notation.number(float(end(points)), PERCENT, decimals) for end in (np.nanmin, np.nanmax))
    return low if low == high else notation.say("{1} to {2}", low, high)
