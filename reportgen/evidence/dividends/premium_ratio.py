"""A benchmark firm's cost of equity from the ratio of its risk premium to the market's (SFG, 2013, section 4.4)."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, TableOption
from reportgen.engine.formula.functions.function import numbers
from reportgen.evidence.common.extras import value_in
from reportgen.evidence.common.phrases import row_name
from reportgen.evidence.common.row_options import LabelColumn, NumberColumn, RateColumn, by_default, one_basis
from reportgen.evidence.dividends.period_averages import ByPeriod, dates_of
from reportgen.exhibits.charts import LineChart
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats, Integers
from reportgen.finance.calendar import period_starts
from reportgen.finance.groups import Groups
from reportgen.notation import Notation
from reportgen.units import DATE, NUMBER, PERCENT


class PremiumRatio(ByPeriod):
    """Applies a small sample's average share of the market risk premium to the premium of each period."""

    chapter: ClassVar[str] = "cross-checks"

    benchmark: TableOption = Field(description="The benchmark's estimates: one row a firm and period, or a period.")
    market: TableOption = Field(description="A `market-premium` result.")
    period: LabelColumn = by_default("period", "The benchmark's column of periods.")
    cost_of_equity: RateColumn = by_default("cost_of_equity", "The benchmark's cost of equity.")
    firms: NumberColumn | None = Field(
        None, description="How many firms a row stands for; by default the column `firms` if there is one, else 1."
    )

    def estimate(self, run: Run) -> Table:
        market, free, premium = (self.market.column(name) for name in ("cost_of_equity", "risk_free_rate", "premium"))
        unit = PERCENT.on(one_basis({"the benchmark": self.cost_of_equity, "the market": market}))
        weights = self._weights()
        periods = Groups(np.arange(len(self.market)), self._market_rows())
        observed, firms = periods.mean(self.cost_of_equity.data, weights), periods.total(weights)
        if (wrong := (firms > 0) & ~(premium.data > 0)).any():
            period = row_name(self.market, int(wrong.argmax()), Notation())
            raise InputError(f"the market risk premium for {period} is not above zero", "Leave that period out.")
        ratios = (observed - free.data) / premium.data
        ratio, places = np.nansum(ratios * firms) / firms.sum(), premium.decimals
        smoothed = Quantity(free.data + ratio * premium.data, unit, "Benchmark at the mean ratio", places)
        columns = {
            "period": self.market.keys,
            "firms": Quantity(firms, NUMBER, "Firms", 0),
            "market": Quantity(market.data, unit, "Market", places),
            "observed": Quantity(observed, unit, "Benchmark as observed", places),
            "risk_free_rate": replace(free, keys=None),
            "market_premium": Quantity(premium.data, PERCENT, "Market premium", places),
            "premium": Quantity(observed - free.data, PERCENT, "Benchmark premium", places),
            "period_ratio": Quantity(ratios, NUMBER, "Ratio", 2),
            "cost_of_equity": smoothed,
        }
        extras: dict[str, Quantity | Table] = {
            "ratio": Quantity.of(ratio, NUMBER, "Risk premium ratio", 2),
            "observations": Quantity.of(firms.sum(), NUMBER, "Observations", 0),
            "prevailing": replace(smoothed.take(-1), label="Prevailing cost of equity"),
            "averages": self.checked_averages(Table(columns)),
        }
        return Table(columns, extras=extras, label="Cost of equity of the benchmark firm over time")

    def _weights(self) -> Floats:
        """The firms that each row counts for: none, where it has no estimate."""
        counts = self.firms or (self.benchmark.column("firms") if self.benchmark.find("firms") else None)
        weights = np.where(self.cost_of_equity.present, numbers(counts) if counts else 1.0, 0)
        if not (weights >= 0).all() or not weights.any():
            cause = "the benchmark has no estimates, or a count of firms that is missing or negative"
            raise InputError(cause, "Check cost_of_equity and firms.")
        return weights

    def _market_rows(self) -> Integers:
        keys = self.market.keys
        starts = dates_of(keys, self.market.name)
        wanted = period_starts(dates_of(self.period, self.benchmark.name), keys.period if keys.unit == DATE else "year")
        rows = {start: row for row, start in enumerate(starts.tolist())}
        for row, start in enumerate(wanted.tolist()):
            if start not in rows:
                period = Notation().show(self.period.take(row))
                raise InputError(f"{self.market.name} has no row for {period}", "Cover the same periods in both.")
        return np.array([rows[start] for start in wanted.tolist()])

    def describe(self, result: Table, notation: Notation) -> str:
        return notation.say(
            "So few firms make any one period's estimate noisy. We therefore divide the benchmark's risk premium by "
            "the market's in the same period, and average that ratio, k, over all {1} observations, N. It is {2}. "
            "Applied to the latest market risk premium, it gives a cost of equity of {3}.",
            *(notation.show(value_in(result, name)) for name in ("observations", "ratio", "prevailing")),
        )

    def equations(self) -> list[str]:
        return [
            r"k = \frac{1}{N} \sum_{i,t} \frac{r_{i,t} - r_{f,t}}{\mathrm{MRP}_t}",
            r"r_t = r_{f,t} + k \times \mathrm{MRP}_t",
        ]

    def table(self, result: Table, notation: Notation) -> Grid:
        grid = super().table(result, notation)
        note = notation.say(
            "The last rows weight periods equally. Weighted by the number of firms, the mean ratio is {1}.",
            notation.show(value_in(result, "ratio")),
        )
        return replace(grid, notes=(Note(note), *grid.notes))

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        if len(result) < 2:
            return None
        return Figure(LineChart.of(result, y=["cost_of_equity", "observed", "market"]), caption=result.label)
