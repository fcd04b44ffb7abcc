"""The mean-reverting dividend model of SFG Consulting (2013), fitted to each analyst's forecast."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run
from reportgen.engine.formula.functions.dividends import one_currency
from reportgen.evidence.common.row_options import with_results
from reportgen.evidence.dividends.base import ImpliedReturns, Reasons, unsolved_sentence
from reportgen.evidence.dividends.mean_reversion_options import NO_FIT, Reversion
from reportgen.exhibits.charts import Histogram
from reportgen.finance.forecast_preparation import dividend_yield, price_earnings
from reportgen.finance.mean_reversion import Choice, Forecasts, search
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT

_MOST_BARS = 40


class MeanReversion(ImpliedReturns, Reversion):
    """Jointly estimates the cost of equity, long-run growth and return on equity behind each analyst's price target."""

    measures: ClassVar[Sequence[str]] = ("dividend_yield", "growth", "return_on_equity", "cost_of_equity")

    def estimate(self, run: Run) -> Table:
        model, candidates, reasons = self.projection, self.candidates, Reasons(len(self.forecasts))
        forecasts = self.prepared(reasons)
        found = np.full((len(Choice._fields), len(forecasts)), np.nan)
        found[:, reasons.sound] = search(forecasts[reasons.sound], candidates, model, self.tolerance)
        choice = Choice(*found)
        reasons.add(np.isnan(choice.cost_of_equity), NO_FIT)
        final_growth = model.final_growth(forecasts, choice.growth, choice.return_on_equity)
        rate = PERCENT.on(self.eps_1.unit.basis)
        results = {
            "cost_of_equity": Quantity(choice.cost_of_equity, rate, "Cost of equity"),
            "growth": Quantity(choice.growth, rate, "Long-run growth"),
            "return_on_equity": Quantity(choice.return_on_equity, PERCENT, "Long-run return on equity"),
            "valuation": Quantity(choice.valuation, one_currency(self.amounts), "Valuation", 2),
            "final_growth": Quantity(final_growth, PERCENT, "Earnings growth in the last year"),
            "gap": Quantity(
                model.gap(forecasts, choice.growth, choice.return_on_equity), PERCENT, "Gap from long-run growth"
            ),
            "dividend_yield": Quantity(reasons.masked(dividend_yield(forecasts)), PERCENT, "Dividend yield"),
        }
        extras: dict[str, Quantity | Table] = {
            "combinations": Quantity.of(len(candidates), NUMBER, "Combinations tried", 0),
            "inputs": self._inputs(forecasts),
        }
        table = with_results(self.forecasts, self.amounts, results)
        return self.accounted(table, reasons, run, "Cost of equity from the mean-reversion dividend model", extras)

    def _inputs(self, forecasts: Forecasts) -> Table:
        """The prepared starting point of each forecast, from which a constant-growth estimate can also be made."""
        growth = (1 - forecasts.payout) * forecasts.return_on_equity
        columns = {
            "price_earnings": Quantity(price_earnings(forecasts), NUMBER, "Price/earnings ratio", 1),
            "dividend_yield": Quantity(dividend_yield(forecasts), PERCENT, "Dividend yield"),
            "payout": Quantity(forecasts.payout, PERCENT, "Initial payout ratio"),
            "return_on_equity": Quantity(forecasts.return_on_equity, PERCENT, "Initial return on equity"),
            "growth": Quantity(growth, PERCENT, "Initial growth"),
        }
        return with_results(self.forecasts, self.amounts, columns)

    def histogram(self, estimates: Quantity) -> Histogram:
        """A bar centred on each point of the grid: bins of any other width would show gaps that are not there."""
        least = estimates.data.min()
        points = np.rint((estimates.data - least) / self.step).astype(np.intp)
        width = int(points.max()) // _MOST_BARS + 1
        counts = np.bincount(points // width)
        edges = least + self.step * (width * np.arange(len(counts) + 1) - 0.5)
        bins = {"low": Quantity(edges[:-1], PERCENT), "high": Quantity(edges[1:], PERCENT)}
        return Histogram.of(
            Table({**bins, "count": Quantity.of(counts, NUMBER, "Forecasts", 0)}, label=estimates.label)
        )

    def describe(self, result: Table, notation: Notation) -> str:
        sample = " ".join([*self.preparation_in_words(notation), unsolved_sentence(result, notation)]).strip()
        return "\n\n".join(filter(None, [self.model_in_words(notation), sample]))

    def equations(self) -> list[str]:
        return [
            r"V = \sum_{t=1}^{T} \frac{D_t}{(1+r)^t} + \frac{D_T (1+g)}{(r-g)(1+r)^T}",
            r"E_t = \mathrm{ROE}_t \, B_{t-1}, \quad D_t = p_t E_t, \quad B_t = B_{t-1} + E_t - D_t",
            r"p_T = 1 - \frac{g}{\mathrm{ROE}_T}",
        ]
