"""The ``cross-check`` estimator: estimates of the cost of equity by different approaches, side by side."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, WithJsonSchema

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import QuantityOption, Run
from reportgen.engine.formula.functions.function import as_rate
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.phrases import from_low_to_high, sentence_list
from reportgen.evidence.common.row_options import common_basis
from reportgen.exhibits.charts.ranges import RangeChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid, GridRow, Note, note_mark
from reportgen.faults import InputError, located
from reportgen.notation import Notation
from reportgen.scenario.keys import Keys
from reportgen.units import PERCENT, Unit

_FLOATING_POINT_ERROR = 1e-12
_POSITION_SENTENCES = {"Below": "Wholly below it: {1}.", "Above": "Wholly above it: {1}."}


class _EstimatePoints(NamedTuple):
    """An estimate as three numbers, with NaN for what is not given."""

    low: float
    central: float
    high: float


class Estimate(Keys, arbitrary_types_allowed=True):
    """One approach's estimate: a point, a range, or both."""

    low: QuantityOption | None = Field(None, description="The bottom of the range; of a column, its least value.")
    central: QuantityOption | None = Field(None, description="The point estimate; of a column, its mean.")
    high: QuantityOption | None = Field(None, description="The top of the range; of a column, its greatest value.")
    note: str = Field("", description="How the estimate was made, for a note under the table.")

    def rates(self) -> dict[str, Quantity]:
        """Those of low, central and high that are given. One that is not a rate is a fault."""
        options = {"low": self.low, "central": self.central, "high": self.high}
        return {name: as_rate(value, name) for name, value in options.items() if value is not None}

    def points(self) -> _EstimatePoints:
        """Reduce the estimate to three numbers, which must be in order. A column given alone supplies all three."""
        values = {name: rate.data[rate.present] for name, rate in self.rates().items()}
        if not values or not all(value.size for value in values.values()):
            raise InputError("there is no estimate", "Give central, or low and high, from cells that are not empty.")
        if set(values) == {"central"} and values["central"].size > 1:
            values["low"] = values["central"]
            values["high"] = values["central"]
        if ("low" in values) != ("high" in values):
            raise InputError("the range has only one end", "Give both low and high, or central alone.")

        low = float(np.min(values.get("low", np.nan)))
        central = float(np.mean(values.get("central", np.nan)))
        high = float(np.max(values.get("high", np.nan)))
        if _is_above(low, high) or _is_above(low, central) or _is_above(central, high):
            raise InputError("low, central and high are not in rising order", "Check which formula is which.")
        return _EstimatePoints(low, central, high)


def _expand_shorthand(written: object) -> object:
    """Turn one formula, or a list of two or three, into the keys of an ``Estimate``."""
    if isinstance(written, str):
        return {"central": written}
    if not isinstance(written, list):
        return written
    if len(written) == 2:
        return dict(zip(("low", "high"), written, strict=True))
    if len(written) == 3:
        return dict(zip(("low", "central", "high"), written, strict=True))
    raise ValueError("should be [low, high] or [low, central, high]; put a formula with a comma in quotes")


WrittenEstimate = Annotated[
    Estimate, BeforeValidator(_expand_shorthand), WithJsonSchema({"type": ["string", "number", "array", "object"]})
]


class CrossCheck(Evidence):
    """Sets estimates of the cost of equity side by side: CAPM, dividend models, aggregate returns, earnings yields."""

    default_label = "Cross-checks on the cost of equity"

    chapter: ClassVar[str] = "cross-checks"

    estimates: dict[str, WrittenEstimate] = Field(
        min_length=1,
        description="Under each approach's name: a value, a column, `[low, high]`, `[low, central, high]`, "
        "or the keys `low`, `central`, `high` and `note`.",
    )
    proposal: WrittenEstimate | None = Field(None, description="The value or range being checked, in the same forms.")

    def estimate(self, run: Run) -> Table:
        approaches = [_named_points(name, estimate) for name, estimate in self.estimates.items()]
        points = np.array(approaches)
        unit = self._unit()
        columns = {"approach": Quantity.of(list(self.estimates), label="Approach")}
        for name, values in zip(_EstimatePoints._fields, points.T, strict=True):
            columns[name] = Quantity(values, unit, name.title())
        if self.proposal:
            proposal = _named_points("proposal", self.proposal)
            positions = [_position(approach, proposal) for approach in approaches]
            columns["position"] = Quantity.of(positions, label="Against the proposal")
        extras = {
            "lowest": Quantity.of(np.nanmin(points), unit, "Lowest estimate"),
            "highest": Quantity.of(np.nanmax(points), unit, "Highest estimate"),
        }
        return Table(columns, extras=extras, label="Cross-checks on the cost of equity")

    def _unit(self) -> Unit:
        """A percentage, on the basis that the estimates share. A mixture of real and nominal is a fault."""
        estimates = dict(self.estimates)
        if self.proposal:
            estimates["the proposal"] = self.proposal
        rates_with_basis = {}
        for name, estimate in estimates.items():
            for rate in estimate.rates().values():
                if rate.unit.basis:
                    rates_with_basis[name] = rate
        return PERCENT.on(common_basis(rates_with_basis))

    def describe(self, result: Table, notation: Notation) -> str:
        points = [result.column(name).data for name in _EstimatePoints._fields]
        span = _describe_span(points, result, notation)
        sentences = [notation.say("The estimates set side by side here come to {1}.", span)]
        if self.proposal:
            sentences.append(_proposal_sentence(self.proposal, result, notation))
            positions = result.column("position").data
            for position, sentence in _POSITION_SENTENCES.items():
                names = result.keys.data[positions == position].tolist()
                if names:
                    sentences.append(notation.say(sentence, sentence_list(names, notation)))
        return " ".join(sentences)

    def table(self, result: Table, notation: Notation) -> Grid:
        columns = {name: column for name, column in result.columns.items() if column.present.any()}
        if self.proposal:
            positions = columns["position"]
            translations = [notation.say(position) for position in positions.data]
            columns["position"] = replace(positions, data=np.array(translations, dtype=object))
        grid = data_table(replace(result, columns=columns), notation)

        body = list(grid.body)
        notes: list[Note] = []
        for row, name in enumerate(result.keys.data):
            if text := self.estimates[name].note:
                mark = note_mark(len(notes))
                notes.append(Note(text, mark))
                body[row] = _mark_first_cell(body[row], mark)
        if self.proposal:
            notes.append(Note(_proposal_sentence(self.proposal, result, notation)))
        return replace(grid, body=tuple(body), notes=(*notes, *grid.notes))

    def figure(self, result: Table, notation: Notation) -> Figure:
        """Draw each approach's range, with the proposal's range as a shaded band and its point as a line."""
        proposal_label = notation.say("Proposal")
        shade = None
        reference = None
        if self.proposal:
            low, central, high = self.proposal.points()
            if low < high:
                shade = {proposal_label: [Quantity.of(low, PERCENT), Quantity.of(high, PERCENT)]}
            if not np.isnan(central):
                reference = {proposal_label: Quantity.of(central, PERCENT)}
        chart = RangeChart.of(
            result,
            low="low",
            high="high",
            point="central",
            shade=shade,
            reference=reference,
            axis_label=notation.say("Cost of equity"),
        )
        return Figure(chart, caption=result.label)


def _named_points(name: str, estimate: Estimate) -> _EstimatePoints:
    """An estimate's points, with its name put before any fault."""
    with located(None, name):
        return estimate.points()


def _is_above(rate: float, other: float) -> bool:
    """Whether one rate is above another by more than floating point's error. It is false if either is NaN."""
    return rate - other > _FLOATING_POINT_ERROR


def _position(approach: _EstimatePoints, proposal: _EstimatePoints) -> str:
    """Whether an approach lies wholly below the proposal, lies wholly above it, or overlaps it."""
    if _is_above(np.nanmin(proposal), np.nanmax(approach)):
        return "Below"
    if _is_above(np.nanmin(approach), np.nanmax(proposal)):
        return "Above"
    return "Consistent"


def _describe_span(points: ArrayLike, result: Table, notation: Notation) -> str:
    """The lowest and highest of some rates, with the decimals that the result's table has."""
    rates = np.asarray(points)
    decimals = result.column("low").decimals
    low = notation.number(float(np.nanmin(rates)), PERCENT, decimals)
    high = notation.number(float(np.nanmax(rates)), PERCENT, decimals)
    return from_low_to_high(low, high, notation)


def _proposal_sentence(proposal: Estimate, result: Table, notation: Notation) -> str:
    return notation.say("The proposal is {1}.", _describe_span(proposal.points(), result, notation))


def _mark_first_cell(row: GridRow, mark: str) -> GridRow:
    first, *others = row.cells
    return replace(row, cells=(replace(first, mark=mark), *others))
