"""The mean-reverting dividend model of SFG Consulting (2013), fitted to each analyst's forecast."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run
from reportgen.engine.formula.functions.dividends import common_currency
from reportgen.evidence.common.phrases import format_as_stated, format_count
from reportgen.evidence.common.row_options import append_results
from reportgen.evidence.dividends.base import ImpliedReturns
from reportgen.evidence.dividends.mean_reversion_options import NO_FIT, MeanReversionOptions
from reportgen.evidence.dividends.reasons import RowReasons, unsolved_sentence
from reportgen.exhibits.charts.histogram import Histogram
from reportgen.finance.forecast_preparation import dividend_yield, price_earnings
from reportgen.finance.mean_reversion import BestCombinations, find_best_combinations
from reportgen.finance.reversion_model import Forecasts
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT

_MOST_BARS = 40


class MeanReversion(ImpliedReturns, MeanReversionOptions):
    """Jointly estimates the cost of equity, long-run growth and return on equity behind each analyst's price target."""

    default_label = "Dividend model with mean reversion"

    measures: ClassVar[Sequence[str]] = ("dividend_yield", "growth", "return_on_equity", "cost_of_equity")

    def estimate(self, run: Run) -> Table:
        model = self.reversion_model
        candidates = self.candidates
        reasons = RowReasons(len(self.forecasts))
        forecasts = self.prepare_forecasts(reasons)

        # Only the usable rows are searched. The others keep NaN in each field of the choice.
        fields = np.full((len(BestCombinations._fields), len(forecasts)), np.nan)
        fields[:, reasons.usable] = find_best_combinations(forecasts[reasons.usable], candidates, model, self.tolerance)
        choice = BestCombinations(*fields)
        reasons.add(np.isnan(choice.cost_of_equity), NO_FIT)

        final_growth = model.final_growth(forecasts, choice.growth, choice.return_on_equity)
        gap = model.gap(forecasts, choice.growth, choice.return_on_equity)
        rate_unit = PERCENT.on(self.eps_1.unit.basis)
        results = {
            "cost_of_equity": Quantity(choice.cost_of_equity, rate_unit, "Cost of equity"),
            "growth": Quantity(choice.growth, rate_unit, "Long-run growth"),
            "return_on_equity": Quantity(choice.return_on_equity, PERCENT, "Long-run return on equity"),
            "valuation": Quantity(choice.valuation, common_currency(self.amounts), "Valuation", decimals=2),
            "final_growth": Quantity(final_growth, PERCENT, "Earnings growth in the last year"),
            "gap": Quantity(gap, PERCENT, "Gap from long-run growth"),
            "dividend_yield": Quantity(reasons.mask(dividend_yield(forecasts)), PERCENT, "Dividend yield"),
        }
        extras: dict[str, Quantity | Table] = {
            "combinations": Quantity.of(len(candidates), NUMBER, "Combinations tried", decimals=0),
            "inputs": self._inputs_table(forecasts),
        }
        table = append_results(self.forecasts, self.amounts, results)
        label = "Cost of equity from the mean-reversion dividend model"
        return self.account_for_rows(table, reasons, run, label=label, extras=extras)

    def _inputs_table(self, forecasts: Forecasts) -> Table:
        """The prepared starting point of each forecast, from which a constant-growth estimate can also be made."""
        growth = (1 - forecasts.payout) * forecasts.return_on_equity
        columns = {
            "price_earnings": Quantity(price_earnings(forecasts), NUMBER, "Price/earnings ratio", decimals=1),
            "dividend_yield": Quantity(dividend_yield(forecasts), PERCENT, "Dividend yield"),
            "payout": Quantity(forecasts.payout, PERCENT, "Initial payout ratio"),
            "return_on_equity": Quantity(forecasts.return_on_equity, PERCENT, "Initial return on equity"),
            "growth": Quantity(growth, PERCENT, "Initial growth"),
        }
        return append_results(self.forecasts, self.amounts, columns)

    def histogram(self, estimates: Quantity) -> Histogram:
        """Centre a bar on each point of the grid, since bins of any other width would show gaps that are not there.

        With a step of 1%, estimates of 9% and 11% give edges at 8.5%, 9.5%, 10.5% and 11.5%. Where that would make too
        many bars, each takes the same whole number of points.
        """
        lowest = estimates.data.min()
        grid_points = np.rint((estimates.data - lowest) / self.step).astype(np.intp)
        points_per_bar = int(grid_points.max()) // _MOST_BARS + 1
        counts = np.bincount(grid_points // points_per_bar)
        edges_in_steps = points_per_bar * np.arange(len(counts) + 1) - 0.5
        edges = lowest + self.step * edges_in_steps
        bins = {
            "low": Quantity(edges[:-1], PERCENT),
            "high": Quantity(edges[1:], PERCENT),
            "count": Quantity.of(counts, NUMBER, "Forecasts", decimals=0),
        }
        return Histogram.of(Table(bins, label=estimates.label))

    def describe(self, result: Table, notation: Notation) -> str:
        sentences = [*self._preparation_sentences(notation), unsolved_sentence(result, notation)]
        sample_paragraph = " ".join(sentences).strip()
        return "\n\n".join(filter(None, [self._model_paragraph(notation), sample_paragraph]))

    def _model_paragraph(self, notation: Notation) -> str:
        ranges = []
        for low, high in self.grid_ranges.values():
            ranges.append(notation.say("{1} to {2}", format_as_stated(low, notation), format_as_stated(high, notation)))
        return notation.say(
            Spoken(
                "Two years of earnings, E, and dividends, D, are forecast. From their two-year averages, the return on "
                "opening book value, B, and the payout ratio, p, then move in equal steps to long-run values, which "
                "they reach in year T = {1}. We try {2} combinations, in steps of {3}, of a cost of equity, r, of {4}, "
                "long-run growth, g, of {5} and a long-run return on equity, ROE, of {6}. Of those whose valuation, V, "
                "is within {7} of the price target, we take the one whose earnings growth in year {1} is nearest, in "
                "proportion, to its long-run growth."
            ),
            self.horizon,
            format_count(len(self.candidates), notation),
            format_as_stated(self.step, notation),
            *ranges,
            format_as_stated(self.tolerance, notation),
        )

    def _preparation_sentences(self, notation: Notation) -> Iterator[str]:
        say = notation.say
        if self.last_payout:
            yield say("Where no dividend is forecast, the last actual payout ratio is applied to earnings.")
        if "winsorise" in self.prepare:
            yield say(
                "The price/earnings ratio, dividend yield, payout ratio and return on equity are winsorised at {1} in "
                "each tail.",
                format_as_stated(self.winsorise_at, notation),
            )
            if self.share_growth:
                tail = format_as_stated(self.winsorise_issues_at, notation)
                yield say("Growth in the number of shares is winsorised at {1}.", tail)
        if self.share_growth:
            yield say("Share issues count as the extra retention that would give the same growth.")
        if "cap-return" in self.prepare:
            yield say("The initial return on equity is capped so that earnings do not end the horizon falling.")

    def equations(self) -> list[str]:
        return [
            r"V = \sum_{t=1}^{T} \frac{D_t}{(1+r)^t} + \frac{D_T (1+g)}{(r-g)(1+r)^T}",
            r"E_t = \mathrm{ROE}_t \, B_{t-1}, \quad D_t = p_t E_t, \quad B_t = B_{t-1} + E_t - D_t",
            r"p_T = 1 - \frac{g}{\mathrm{ROE}_T}",
        ]
