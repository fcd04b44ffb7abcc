"""A benchmark firm's cost of equity from the ratio of its risk premium to the market's (SFG, 2013, section 4.4)."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, TableOption
from reportgen.engine.formula.functions.function import numeric_data
from reportgen.evidence.common.extras import extra_value
from reportgen.evidence.common.phrases import row_name
from reportgen.evidence.common.row_options import LabelColumn, NumberColumn, RateColumn, common_basis, formula_field
from reportgen.evidence.dividends.period_averages import PeriodEstimator, period_dates
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats, Integers
from reportgen.finance.calendar import period_starts
from reportgen.finance.groups import Groups
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.units import DATE, NUMBER, PERCENT


class PremiumRatio(PeriodEstimator):
    """Applies a small sample's average share of the market risk premium to the premium of each period."""

    default_label = "Cost of equity of the benchmark firm over time"

    chapter: ClassVar[str] = "cross-checks"

    benchmark: TableOption = Field(description="The benchmark's estimates: one row a firm and period, or a period.")
    market: TableOption = Field(description="A `market-premium` result.")
    period: LabelColumn = formula_field("period", "The benchmark's column of periods.")
    cost_of_equity: RateColumn = formula_field("cost_of_equity", "The benchmark's cost of equity.")
    firms: NumberColumn | None = Field(
        None, description="How many firms a row stands for; by default the column `firms` if there is one, else 1."
    )

    def estimate(self, run: Run) -> Table:
        market = self.market.column("cost_of_equity")
        risk_free = self.market.column("risk_free_rate")
        market_premium = self.market.column("premium")
        unit = PERCENT.on(common_basis({"the benchmark": self.cost_of_equity, "the market": market}))

        # The benchmark's rows are grouped under the market's periods, some of which may have none.
        weights = self._firms_in_each_row()
        periods = Groups(first=np.arange(len(self.market)), member=self._market_row_of_each_row())
        observed = periods.mean(self.cost_of_equity.data, weights)
        firms = periods.total(weights)
        lacks_premium = (firms > 0) & ~(market_premium.data > 0)
        if lacks_premium.any():
            period = row_name(self.market, int(lacks_premium.argmax()), Notation())
            raise InputError(f"the market risk premium for {period} is not above zero", "Leave that period out.")

        # Each firm counts once: ratios of 0.8 for one firm and 0.6 for three have a mean of 0.65.
        benchmark_premium = observed - risk_free.data
        period_ratios = benchmark_premium / market_premium.data
        mean_ratio = np.nansum(period_ratios * firms) / firms.sum()
        at_mean_ratio = risk_free.data + mean_ratio * market_premium.data

        decimals = market_premium.decimals
        columns = {
            "period": self.market.keys,
            "firms": Quantity(firms, NUMBER, "Firms", decimals=0),
            "market": Quantity(market.data, unit, "Market", decimals),
            "observed": Quantity(observed, unit, "Benchmark as observed", decimals),
            "risk_free_rate": replace(risk_free, keys=None),
            "market_premium": Quantity(market_premium.data, PERCENT, "Market premium", decimals),
            "premium": Quantity(benchmark_premium, PERCENT, "Benchmark premium", decimals),
            "period_ratio": Quantity(period_ratios, NUMBER, "Ratio", decimals=2),
            "cost_of_equity": Quantity(at_mean_ratio, unit, "Benchmark at the mean ratio", decimals),
        }
        extras: dict[str, Quantity | Table] = {
            "ratio": Quantity.of(mean_ratio, NUMBER, "Risk premium ratio", decimals=2),
            "observations": Quantity.of(firms.sum(), NUMBER, "Observations", decimals=0),
            "prevailing": replace(columns["cost_of_equity"].take(-1), label="Prevailing cost of equity"),
            "averages": self.averages_extra(Table(columns)),
        }
        return Table(columns, extras=extras, label="Cost of equity of the benchmark firm over time")

    def _firms_in_each_row(self) -> Floats:
        """How many firms each row of the benchmark counts for: none, where it has no estimate."""
        counts: Floats | float = 1.0
        if self.firms:
            counts = numeric_data(self.firms)
        elif self.benchmark.find("firms"):
            counts = numeric_data(self.benchmark.column("firms"))
        weights = np.where(self.cost_of_equity.present, counts, 0)
        if not (weights >= 0).all() or not weights.any():
            cause = "the benchmark has no estimates, or a count of firms that is missing or negative"
            raise InputError(cause, "Check cost_of_equity and firms.")
        return weights

    def _market_row_of_each_row(self) -> Integers:
        """Find the market's period in which each row of the benchmark falls. A row that has none is refused."""
        market_periods = self.market.keys
        market_starts = period_dates(market_periods, self.market.name)
        row_by_start = {start: row for row, start in enumerate(market_starts.tolist())}
        length = market_periods.period if market_periods.unit == DATE else "year"
        starts = period_starts(period_dates(self.period, self.benchmark.name), length)

        market_rows = []
        for row, start in enumerate(starts.tolist()):
            if start not in row_by_start:
                period = Notation().show(self.period.take(row))
                raise InputError(f"{self.market.name} has no row for {period}", "Cover the same periods in both.")
            market_rows.append(row_by_start[start])
        return np.array(market_rows)

    def describe(self, result: Table, notation: Notation) -> str:
        return notation.say(
            Spoken(
                "So few firms make any one period's estimate noisy. We therefore divide the benchmark's risk premium "
                "by the market's in the same period, and average that ratio, k, over all {1} observations, N. It is "
                "{2}. Applied to the latest market risk premium, it gives a cost of equity of {3}."
            ),
            notation.show(extra_value(result, "observations")),
            notation.show(extra_value(result, "ratio")),
            notation.show(extra_value(result, "prevailing")),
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
            notation.show(extra_value(result, "ratio")),
        )
        return replace(grid, notes=(Note(note), *grid.notes))

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        if len(result) < 2:
            return None
        return Figure(LineChart.of(result, y=["cost_of_equity", "observed", "market"]), caption=result.label)
