"""The regulated cost of equity over a grid of gamma and of returns that exclude imputation credits."""

from __future__ import annotations

from typing import ClassVar

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import NumberOption, RateOption, Run
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.phrases import in_full
from reportgen.evidence.common.row_options import by_default
from reportgen.exhibits.charts import LineChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.notation import Notation, exact_decimals
from reportgen.scenario.keys import Many
from reportgen.units import NUMBER, PERCENT


class ImputationGrid(Evidence):
    """Grosses up each of several returns for each value of gamma: one row a gamma, one column a return."""

    chapter: ClassVar[str] = "cross-checks"

    returns: Many[RateOption] = Field(min_length=1, max_length=20, description="The returns excluding credits.")
    gammas: Many[NumberOption] = Field(
        [step / 20 for step in range(11)], min_length=1, description="The values of gamma; by default 0 to 0.5."
    )
    tax_rate: RateOption = by_default("tax_rate", "The corporate tax rate.")

    def estimate(self, run: Run) -> Table:
        if len(set(self.gammas)) < len(self.gammas):
            raise InputError("a value of gamma is listed twice", "List each once.")
        places = max(2, *(exact_decimals(gamma, NUMBER, 4) for gamma in self.gammas))
        columns = {"gamma": Quantity.of(self.gammas, NUMBER, "Gamma", places)}
        for position, rate in enumerate(self.returns, 1):
            rates = {"excluding": rate, "tax_rate": self.tax_rate}
            inputs = {name: Quantity(np.full(len(self.gammas), value), PERCENT) for name, value in rates.items()}
            grossed = run.quantity("gross_up(excluding, tax_rate, gamma)", Table({**columns, **inputs}))
            columns[f"return_{position}"] = Quantity(grossed.data, PERCENT, in_full(rate, Notation()))
        return Table(columns, label="Regulated cost of equity for each gamma and return excluding credits")

    def describe(self, result: Table, notation: Notation) -> str:
        return notation.say(
            "A dividend model gives the return from dividends and capital gains alone, R. The regulated cost of "
            "equity, r, includes imputation credits, so it is higher the more they are worth, γ. "
            "The tax rate, t, is {1}.",
            in_full(self.tax_rate, notation),
        )

    def equations(self) -> list[str]:
        return [r"r = R \times \frac{1 - t (1 - \gamma)}{1 - t}"]

    def _headings(self, notation: Notation) -> dict[str, str]:
        return {f"return_{position}": in_full(rate, notation) for position, rate in enumerate(self.returns, 1)}

    def table(self, result: Table, notation: Notation) -> Grid:
        headings = self._headings(notation)
        return data_table(
            result,
            notation,
            columns={name: headings.get(name, result.column(name).label) for name in result.columns},
            spans={notation.say("Cost of equity (%) when the return excluding credits is"): list(headings)},
        )

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        if len(result) < 2:
            return None
        headings = self._headings(notation)
        chart = LineChart.of(
            result, y=list(headings), labels=list(headings.values()), y_label=notation.say("Regulated cost of equity")
        )
        return Figure(chart, caption=result.label)
