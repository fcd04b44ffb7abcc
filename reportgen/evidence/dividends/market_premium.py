"""The market risk premium over time, from a dividend model's return on the market."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, TableOption
from reportgen.evidence.common.phrases import row_name
from reportgen.evidence.common.row_options import RateColumn, append_results, common_basis, formula_field
from reportgen.evidence.dividends.period_averages import PeriodEstimator, period_dates
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.exhibit import Figure
from reportgen.faults import InputError
from reportgen.notation import Notation
from reportgen.units import PERCENT


class MarketPremium(PeriodEstimator):
    """The market's cost of equity less the risk-free rate in each period, with averages over sub-periods."""

    default_label = "The implied market premium"

    chapter: ClassVar[str] = "cross-checks"

    periods: TableOption = Field(description="The table, with one row a period, such as a `panel` result.")
    cost_of_equity: RateColumn = formula_field("cost_of_equity", "The cost of equity of the market.")
    risk_free_rate: RateColumn = formula_field(
        "risk_free_rate", "A column, or a daily or monthly series, which is averaged over each period."
    )

    def estimate(self, run: Run) -> Table:
        dates = period_dates(self.periods.keys, self.periods.name)
        if len(np.unique(dates)) < len(dates):
            raise InputError(f"{self.periods.name} has several rows for one period", "Average it with method: panel.")
        market = self.cost_of_equity
        risk_free = self.risk_free_rate
        unit = PERCENT.on(common_basis({"cost_of_equity": market, "risk_free_rate": risk_free}))
        self._require_every_period(market, "cost of equity")
        self._require_every_period(risk_free, "risk-free rate")

        results = {
            "cost_of_equity": replace(market, unit=unit, label="Cost of equity"),
            "risk_free_rate": replace(risk_free, unit=unit, label="Risk-free rate"),
            "premium": Quantity(market.data - risk_free.data, PERCENT, "Market risk premium", market.decimals),
        }
        table = append_results(self.periods, [], results).take(np.argsort(dates))
        extras = {"averages": self.averages_extra(table)}
        return replace(table, extras=extras, label="The market risk premium over time")

    def _require_every_period(self, column: Quantity, description: str) -> None:
        """Refuse a column that is empty in some period, and name the first such period."""
        if not column.present.all():
            period = row_name(self.periods, int(column.present.argmin()), Notation())
            remedy = "Supply data for the whole of that period, or leave the period out of the table."
            raise InputError(f"there is no {description} for {period}", remedy)

    def describe(self, result: Table, notation: Notation) -> str:
        premium = result.column("premium")
        return notation.say(
            "The market risk premium, MRP, is the market's cost of equity less the risk-free rate of the same period. "
            "It averages {1} from {2} to {3}, and is {4} in the last period.",
            notation.number(premium.data.mean(), PERCENT, premium.decimals),
            row_name(result, 0, notation),
            row_name(result, len(result) - 1, notation),
            notation.show(premium.take(-1)),
        )

    def equations(self) -> list[str]:
        return [r"\mathrm{MRP}_t = r_{m,t} - r_{f,t}"]

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        if len(result) < 2:
            return None
        return Figure(LineChart.of(result, y=["cost_of_equity", "risk_free_rate", "premium"]), caption=result.label)
