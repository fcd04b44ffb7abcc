"""One forecast under the mean-reversion model, year by year."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import RateOption, Run
from reportgen.engine.formula.functions.dividends import one_currency
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.extras import table_in, value_in
from reportgen.evidence.common.phrases import counted, in_full, row_name
from reportgen.evidence.common.row_options import with_results
from reportgen.evidence.dividends.base import UNBOUNDED, Reason, Reasons
from reportgen.evidence.dividends.mean_reversion_options import NO_FIT, Reversion
from reportgen.exhibits.charts import LineChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.faults import InputError, suggest
from reportgen.finance.arrays import Floats
from reportgen.finance.mean_reversion import Candidates, Forecasts, Valuer, Year, search
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT, YEAR, Unit

_PRINTED_MATCHES = 30
_OUTGROWN = Reason("growth is above the return on equity", "Only a negative dividend could fund it. Lower growth.")
_EXHAUSTED = Reason("dividends use up the book value before the horizon", "Check the payout and return on equity.")


class DividendProjection(Evidence, Reversion):
    """Projects one forecast year by year, under the combination that `mean-reversion` picks or one of your own."""

    chapter: ClassVar[str] = "cross-checks"

    row: str | None = Field(None, description="The forecast: its key, or its position from 1. Not needed for one row.")
    cost_of_equity: RateOption | None = Field(None, description="With the next two, a combination of your own.")
    growth: RateOption | None = Field(None, description="Long-run growth in that combination.")
    return_on_equity: RateOption | None = Field(None, description="The long-run return on equity in that combination.")

    def estimate(self, run: Run) -> Table:
        row, reasons = self._position(), Reasons(len(self.forecasts))
        forecast = self.prepared(reasons)[np.array([row])]
        if cause := reasons.causes[row]:
            raise self._refusal(Reason(cause, reasons.remedies[cause]))
        rate, growth, long_run = self._combination(forecast)
        model, money = self.projection, one_currency(self.amounts)
        only = Candidates(rate, growth, long_run, np.ones((1, 1), dtype=bool))
        valuation = Valuer(model, only).values(forecast, np.arange(1)).item()
        if np.isnan(valuation):
            raise self._refusal(_EXHAUSTED)
        years = self._years(forecast, growth, long_run, rate.item())
        matches = self._matches(forecast)
        figures: dict[str, tuple[ArrayLike, Unit, str, int]] = {
            "cost_of_equity": (rate, PERCENT, "Cost of equity", 2),
            "long_run_growth": (growth, PERCENT, "Long-run growth", 2),
            "long_run_return": (long_run, PERCENT, "Long-run return on equity", 2),
            "price_target": (forecast.price_target, money, "Price target", 2),
            "valuation": (valuation, money, "Valuation", 2),
            "terminal_value": (valuation - years["present_value"].data.sum(), money, "Value of later dividends", 2),
            "miss": (valuation / forecast.price_target - 1, PERCENT, "Valuation against the price target", 2),
            "final_growth": (model.final_growth(forecast, growth, long_run), PERCENT, "Growth in the last year", 2),
            "gap": (model.gap(forecast, growth, long_run), PERCENT, "Gap from long-run growth", 2),
            "within_tolerance": (len(matches), NUMBER, "Combinations within tolerance", 0),
        }
        extras = {name: Quantity.of(np.squeeze(each[0]), *each[1:]) for name, each in figures.items()}
        return Table(years, extras={**extras, "matches": matches}, label="Projection of earnings and dividends a share")

    def _position(self) -> int:
        table = self.forecasts
        if self.row is None and len(table) == 1:
            return 0
        keys = [f"{key:.15g}" if isinstance(key, float) else str(key) for key in self._named().keys.items()]
        found = [row for row, key in enumerate(keys) if key.casefold() == str(self.row).casefold()]
        if len(found) == 1:
            return found[0]
        if self.row and self.row.isdecimal() and not found and 1 <= int(self.row) <= len(table):
            return int(self.row) - 1
        by_position = f"Set row: to a key that only one row has, or to a position from 1 to {len(table):,}."
        if self.row is None:
            raise InputError(f"{table.name} holds {len(table):,} forecasts, and one is needed", by_position)
        remedy = by_position if found else suggest(self.row, keys[:5000], by_position)
        raise InputError(f"{table.name} has {len(found) or 'no'} rows for {self.row}", remedy)

    def _named(self) -> Table:
        return with_results(self.forecasts, self.amounts, {})

    def _refusal(self, reason: Reason) -> InputError:
        name = row_name(self._named(), self._position(), Notation())
        return InputError(f"no projection for {name}: {reason.cause}", reason.remedy)

    def _combination(self, forecast: Forecasts) -> tuple[Floats, Floats, Floats]:
        given = (self.cost_of_equity, self.growth, self.return_on_equity)
        if given == (None, None, None):
            choice = search(forecast, self.candidates, self.projection, self.tolerance)
            if np.isnan(choice.cost_of_equity).any():
                raise self._refusal(NO_FIT)
            return choice.cost_of_equity, choice.growth, choice.return_on_equity
        if None in given:
            remedy = "Give all of cost_of_equity, growth and return_on_equity, or none to search for them."
            raise InputError("the combination is incomplete", remedy)
        rate, growth, long_run = np.array(given, dtype=float)[:, None]
        if growth <= 0:
            raise InputError("long-run growth is not above zero", "The model measures its fit as a share of growth.")
        for wrong, reason in ((growth >= rate, UNBOUNDED), (growth > long_run, _OUTGROWN)):
            if wrong:
                raise self._refusal(reason)
        return rate, growth, long_run

    def _years(self, forecast: Forecasts, growth: Floats, long_run: Floats, rate: float) -> dict[str, Quantity]:
        years = [*forecast.years(), *self.projection.years(forecast, growth, long_run)]
        path, money = Year(*np.array(years)[..., 0].T), one_currency(self.amounts)
        year = np.arange(1.0, self.horizon + 1)
        earnings_growth = np.append(np.nan, path.earnings[1:] / path.earnings[:-1] - 1)
        return {
            "year": Quantity(year, YEAR, "Year"),
            "opening_book_value": Quantity(path.opening_book_value, money, "Opening book value", 3),
            "return_on_equity": Quantity(path.return_on_equity, PERCENT, "Return on equity"),
            "earnings": Quantity(path.earnings, money, "Earnings", 3),
            "earnings_growth": Quantity(earnings_growth, PERCENT, "Earnings growth"),
            "payout": Quantity(path.payout, PERCENT, "Payout"),
            "dividend": Quantity(path.dividend, money, "Dividend", 3),
            "present_value": Quantity(path.dividend / (1 + rate) ** year, money, "Present value", 3),
        }

    def _matches(self, forecast: Forecasts) -> Table:
        """Every combination within tolerance, the best first."""
        grid, model = self.candidates, self.projection
        valuer, pairs = Valuer(model, grid), np.arange(len(grid.growth))
        values, miss = valuer.values(forecast, pairs), valuer.misses(forecast, pairs)
        rate, pair = np.nonzero(miss <= self.tolerance)
        gap = model.gap(forecast, grid.growth[pair], grid.return_on_equity[pair])
        columns = {
            "cost_of_equity": Quantity(grid.cost_of_equity[rate], PERCENT, "Cost of equity"),
            "growth": Quantity(grid.growth[pair], PERCENT, "Long-run growth"),
            "return_on_equity": Quantity(grid.return_on_equity[pair], PERCENT, "Long-run return on equity"),
            "valuation": Quantity(values[rate, pair], one_currency(self.amounts), "Valuation", 3),
            "gap": Quantity(gap, PERCENT, "Gap in growth"),
        }
        ranked = Table(columns).take(np.lexsort((miss[rate, pair], valuer.ranks(forecast, pair))))
        rank = Quantity.of(np.arange(1, len(pair) + 1), NUMBER, "Rank", 0)
        return Table({"rank": rank, **ranked.columns}, label="Combinations that value the share within tolerance")

    def describe(self, result: Table, notation: Notation) -> str:
        rates = (
            value_in(result, name).data.item() for name in ("cost_of_equity", "long_run_growth", "long_run_return")
        )
        return notation.say(
            "With a cost of equity of {1}, long-run growth of {2} and a long-run return on equity of {3}, the share is "
            "worth {4}, against a price target of {5}. Earnings grow by {6} in year {7}, which differs from long-run "
            "growth by {8} of that rate.",
            *(in_full(rate, notation) for rate in rates),
            *(notation.show(value_in(result, name)) for name in ("valuation", "price_target", "final_growth")),
            self.horizon,
            notation.show(value_in(result, "gap")),
        )

    def table(self, result: Table, notation: Notation) -> Grid:
        grid = data_table(result, notation)
        later, whole = (notation.show(value_in(result, name), 3) for name in ("terminal_value", "valuation"))
        note = notation.say("Dividends after year {1} add {2}, for a valuation of {3}.", self.horizon, later, whole)
        return replace(grid, notes=(Note(note), *grid.notes))

    def figure(self, result: Table, notation: Notation) -> Figure:
        long_run = {notation.say("Long-run growth"): value_in(result, "long_run_growth")}
        chart = LineChart.of(result, y=["return_on_equity", "earnings_growth"], reference=long_run)
        return Figure(
            chart, caption=notation.say("Return on equity and earnings growth in each year of the projection")
        )

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        matches = table_in(result, "matches")
        if not len(matches):
            return {}
        grid = data_table(matches.take(slice(_PRINTED_MATCHES)), notation)
        if len(matches) > _PRINTED_MATCHES:
            note = notation.say("The best {1} of {2} are shown.", _PRINTED_MATCHES, counted(len(matches), notation))
            grid = replace(grid, notes=(Note(note),))
        return {"matches": grid}
