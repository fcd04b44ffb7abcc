"""The regulated cost of equity over a grid of gamma and of returns that exclude imputation credits."""

from __future__ import annotations

from typing import ClassVar

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import NumberOption, RateOption, Run
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.phrases import format_as_stated
from reportgen.evidence.common.row_options import formula_field
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.notation import Notation, exact_decimals
from reportgen.scenario.keys import OneOrMany
from reportgen.units import NUMBER, PERCENT

_FEWEST_GAMMA_DECIMALS = 2
_MOST_GAMMA_DECIMALS = 4


class ImputationGrid(Evidence):
    """Grosses up each of several returns for each value of gamma: one row a gamma, one column a return."""

    default_label = "Imputation credits and the cost of equity"

    chapter: ClassVar[str] = "cross-checks"

    returns: OneOrMany[RateOption] = Field(min_length=1, max_length=20, description="The returns excluding credits.")
    gammas: OneOrMany[NumberOption] = Field(
        [step / 20 for step in range(11)], min_length=1, description="The values of gamma; by default 0 to 0.5."
    )
    tax_rate: RateOption = formula_field("tax_rate", "The corporate tax rate.")

    @property
    def _returns_by_column(self) -> dict[str, float]:
        return {f"return_{position}": rate for position, rate in enumerate(self.returns, 1)}

    def estimate(self, run: Run) -> Table:
        if len(set(self.gammas)) < len(self.gammas):
            raise InputError("a value of gamma is listed twice", "List each once.")
        needed = [exact_decimals(gamma, NUMBER, _MOST_GAMMA_DECIMALS) for gamma in self.gammas]
        gammas = Quantity.of(self.gammas, NUMBER, "Gamma", decimals=max(_FEWEST_GAMMA_DECIMALS, *needed))

        columns = {"gamma": gammas}
        for name, rate in self._returns_by_column.items():
            inputs = {
                "gamma": gammas,
                "excluding": Quantity(np.full(len(self.gammas), rate), PERCENT),
                "tax_rate": Quantity(np.full(len(self.gammas), self.tax_rate), PERCENT),
            }
            grossed_up = run.quantity("gross_up(excluding, tax_rate, gamma)", Table(inputs))
            columns[name] = Quantity(grossed_up.data, PERCENT, label=format_as_stated(rate, Notation()))
        return Table(columns, label="Regulated cost of equity for each gamma and return excluding credits")

    def describe(self, result: Table, notation: Notation) -> str:
        return notation.say(
            "A dividend model gives the return from dividends and capital gains alone, R. The regulated cost of "
            "equity, r, includes imputation credits, so it is higher the more they are worth, γ. "
            "The tax rate, t, is {1}.",
            format_as_stated(self.tax_rate, notation),
        )

    def equations(self) -> list[str]:
        return [r"r = R \times \frac{1 - t (1 - \gamma)}{1 - t}"]

    def table(self, result: Table, notation: Notation) -> Grid:
        headings = self._return_headings(notation)
        columns = {name: headings.get(name, result.column(name).label) for name in result.columns}
        spanning_heading = notation.say("Cost of equity (%) when the return excluding credits is")
        return data_table(result, notation, columns=columns, spans={spanning_heading: list(headings)})

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        if len(result) < 2:
            return None
        headings = self._return_headings(notation)
        y_label = notation.say("Regulated cost of equity")
        chart = LineChart.of(result, y=list(headings), labels=list(headings.values()), y_label=y_label)
        return Figure(chart, caption=result.label)

    def _return_headings(self, notation: Notation) -> dict[str, str]:
        """The heading of each return's column, in the document's own way of writing numbers."""
        return {name: format_as_stated(rate, notation) for name, rate in self._returns_by_column.items()}
