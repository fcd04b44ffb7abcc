"""One forecast under the mean-reversion model, year by year."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from reportgen.data.table import Quantity, Scalar, Table
from reportgen.engine.estimator import RateOption, Run
from reportgen.engine.formula.functions.dividends import common_currency
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.extras import extra_table, extra_value
from reportgen.evidence.common.phrases import format_as_stated, format_count, row_name
from reportgen.evidence.common.row_options import append_results
from reportgen.evidence.dividends.mean_reversion_options import NO_FIT, MeanReversionOptions
from reportgen.evidence.dividends.reasons import GROWTH_TOO_HIGH, Reason, RowReasons
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.faults import InputError, suggest
from reportgen.finance.arrays import Floats
from reportgen.finance.mean_reversion import Candidates, Valuer, find_best_combinations
from reportgen.finance.reversion_model import Forecasts, ProjectedYear
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT, YEAR, Unit

_MOST_PRINTED_MATCHES = 30
_MOST_KEYS_TO_SUGGEST_FROM = 5000
_GROWTH_ABOVE_RETURN = Reason(
    "growth is above the return on equity", "Only a negative dividend could fund it. Lower growth."
)
_BOOK_VALUE_USED_UP = Reason(
    "dividends use up the book value before the horizon", "Check the payout and return on equity."
)


class LongRunRates(NamedTuple):
    """The combination under which the forecast is projected. Each rate is an array of one, as the model takes it."""

    cost_of_equity: Floats
    growth: Floats
    return_on_equity: Floats


class DividendProjection(Evidence, MeanReversionOptions):
    """Projects one forecast year by year, under the combination that `mean-reversion` picks or one of your own."""

    default_label = "Projection of earnings and dividends"

    chapter: ClassVar[str] = "cross-checks"

    row: str | None = Field(None, description="The forecast: its key, or its position from 1. Not needed for one row.")
    cost_of_equity: RateOption | None = Field(None, description="With the next two, a combination of your own.")
    growth: RateOption | None = Field(None, description="Long-run growth in that combination.")
    return_on_equity: RateOption | None = Field(None, description="The long-run return on equity in that combination.")

    def estimate(self, run: Run) -> Table:
        row = self._row_position()
        reasons = RowReasons(len(self.forecasts))
        forecast = self.prepare_forecasts(reasons)[np.array([row])]
        if reason := reasons.for_row(row):
            raise self._no_projection_error(reason)
        rates = self._combination(forecast)
        valuation = self._valuation(forecast, rates)
        years = self._yearly_columns(forecast, rates)
        matches = self._matches(forecast)

        model = self.reversion_model
        money = common_currency(self.amounts)
        terminal_value = valuation - years["present_value"].data.sum()
        miss = valuation / forecast.price_target - 1
        final_growth = model.final_growth(forecast, rates.growth, rates.return_on_equity)
        gap = model.gap(forecast, rates.growth, rates.return_on_equity)
        extras: dict[str, Quantity | Table] = {
            "cost_of_equity": _single_value(rates.cost_of_equity, PERCENT, "Cost of equity"),
            "long_run_growth": _single_value(rates.growth, PERCENT, "Long-run growth"),
            "long_run_return": _single_value(rates.return_on_equity, PERCENT, "Long-run return on equity"),
            "price_target": _single_value(forecast.price_target, money, "Price target"),
            "valuation": _single_value(valuation, money, "Valuation"),
            "terminal_value": _single_value(terminal_value, money, "Value of later dividends"),
            "miss": _single_value(miss, PERCENT, "Valuation against the price target"),
            "final_growth": _single_value(final_growth, PERCENT, "Growth in the last year"),
            "gap": _single_value(gap, PERCENT, "Gap from long-run growth"),
            "within_tolerance": Quantity.of(len(matches), NUMBER, "Combinations within tolerance", decimals=0),
            "matches": matches,
        }
        return Table(years, extras=extras, label="Projection of earnings and dividends a share")

    def _row_position(self) -> int:
        """Find the forecast that ``row`` means, counting from 0. It is tried as a key first, and then as a position."""
        table = self.forecasts
        if self.row is None and len(table) == 1:
            return 0
        keys = [_key_as_typed(key) for key in self._keyed_forecasts().keys.items()]
        wanted = str(self.row).casefold()
        positions = [position for position, key in enumerate(keys) if key.casefold() == wanted]
        if len(positions) == 1:
            return positions[0]

        remedy = f"Set row: to a key that only one row has, or to a position from 1 to {len(table):,}."
        if self.row is None:
            raise InputError(f"{table.name} holds {len(table):,} forecasts, and one is needed", remedy)
        if positions:
            raise InputError(f"{table.name} has {len(positions)} rows for {self.row}", remedy)
        if self.row.isdecimal() and 1 <= int(self.row) <= len(table):
            return int(self.row) - 1
        remedy = suggest(self.row, keys[:_MOST_KEYS_TO_SUGGEST_FROM], remedy)
        raise InputError(f"{table.name} has no rows for {self.row}", remedy)

    def _keyed_forecasts(self) -> Table:
        """The forecasts, keyed as `mean-reversion` keys them: by number, if they have nothing to name them by."""
        return append_results(self.forecasts, self.amounts, {})

    def _no_projection_error(self, reason: Reason) -> InputError:
        name = row_name(self._keyed_forecasts(), self._row_position(), Notation())
        return InputError(f"no projection for {name}: {reason.cause}", reason.remedy)

    def _combination(self, forecast: Forecasts) -> LongRunRates:
        """The user's own combination, once checked, or else the one that the search picks."""
        given = (self.cost_of_equity, self.growth, self.return_on_equity)
        if given == (None, None, None):
            choice = find_best_combinations(forecast, self.candidates, self.reversion_model, self.tolerance)
            if np.isnan(choice.cost_of_equity).any():
                raise self._no_projection_error(NO_FIT)
            return LongRunRates(choice.cost_of_equity, choice.growth, choice.return_on_equity)
        if None in given:
            remedy = "Give all of cost_of_equity, growth and return_on_equity, or none to search for them."
            raise InputError("the combination is incomplete", remedy)

        rates = LongRunRates(*(np.array([rate], dtype=float) for rate in given))
        if rates.growth <= 0:
            raise InputError("long-run growth is not above zero", "The model measures its fit as a share of growth.")
        if rates.growth >= rates.cost_of_equity:
            raise self._no_projection_error(GROWTH_TOO_HIGH)
        if rates.growth > rates.return_on_equity:
            raise self._no_projection_error(_GROWTH_ABOVE_RETURN)
        return rates

    def _valuation(self, forecast: Forecasts, rates: LongRunRates) -> float:
        """Value the share as the search does, on a grid that holds only this combination."""
        grid = Candidates(rates.cost_of_equity, rates.growth, rates.return_on_equity, np.ones((1, 1), dtype=bool))
        valuation: float = Valuer(self.reversion_model, grid).values(forecast, np.arange(1)).item()
        if np.isnan(valuation):
            raise self._no_projection_error(_BOOK_VALUE_USED_UP)
        return valuation

    def _yearly_columns(self, forecast: Forecasts, rates: LongRunRates) -> dict[str, Quantity]:
        """The two forecast years, followed by the years of reversion up to the horizon."""
        reversion = self.reversion_model.years(forecast, rates.growth, rates.return_on_equity)
        # The axes are year, field and forecast. With one forecast, each field becomes a column over the years.
        by_year = np.array([*forecast.years(), *reversion])[..., 0]
        path = ProjectedYear(*by_year.T)
        year = np.arange(1.0, self.horizon + 1)
        earnings_growth = np.append(np.nan, path.earnings[1:] / path.earnings[:-1] - 1)
        present_value = path.dividend / (1 + rates.cost_of_equity.item()) ** year
        money = common_currency(self.amounts)
        return {
            "year": Quantity(year, YEAR, "Year"),
            "opening_book_value": Quantity(path.opening_book_value, money, "Opening book value", decimals=3),
            "return_on_equity": Quantity(path.return_on_equity, PERCENT, "Return on equity"),
            "earnings": Quantity(path.earnings, money, "Earnings", decimals=3),
            "earnings_growth": Quantity(earnings_growth, PERCENT, "Earnings growth"),
            "payout": Quantity(path.payout, PERCENT, "Payout"),
            "dividend": Quantity(path.dividend, money, "Dividend", decimals=3),
            "present_value": Quantity(present_value, money, "Present value", decimals=3),
        }

    def _matches(self, forecast: Forecasts) -> Table:
        """Every combination within tolerance, the best first."""
        grid = self.candidates
        model = self.reversion_model
        valuer = Valuer(model, grid)

        # These have a row for each cost of equity, and a column for each pair of growth and return on equity.
        every_pair = np.arange(len(grid.growth))
        valuations = valuer.values(forecast, every_pair)
        misses = valuer.misses(forecast, every_pair)
        rates, pairs = np.nonzero(misses <= self.tolerance)

        growth = grid.growth[pairs]
        return_on_equity = grid.return_on_equity[pairs]
        columns = {
            "cost_of_equity": Quantity(grid.cost_of_equity[rates], PERCENT, "Cost of equity"),
            "growth": Quantity(growth, PERCENT, "Long-run growth"),
            "return_on_equity": Quantity(return_on_equity, PERCENT, "Long-run return on equity"),
            "valuation": Quantity(valuations[rates, pairs], common_currency(self.amounts), "Valuation", decimals=3),
            "gap": Quantity(model.gap(forecast, growth, return_on_equity), PERCENT, "Gap in growth"),
        }
        # The last key sorts first, so the nearer valuation only breaks a tie between ranks.
        best_first = np.lexsort((misses[rates, pairs], valuer.ranks(forecast, pairs)))
        ranked = Table(columns).take(best_first)
        rank = Quantity.of(np.arange(1, len(pairs) + 1), NUMBER, "Rank", decimals=0)
        return Table({"rank": rank, **ranked.columns}, label="Combinations that value the share within tolerance")

    def describe(self, result: Table, notation: Notation) -> str:
        return notation.say(
            "With a cost of equity of {1}, long-run growth of {2} and a long-run return on equity of {3}, the share is "
            "worth {4}, against a price target of {5}. Earnings grow by {6} in year {7}, which differs from long-run "
            "growth by {8} of that rate.",
            format_as_stated(extra_value(result, "cost_of_equity").data.item(), notation),
            format_as_stated(extra_value(result, "long_run_growth").data.item(), notation),
            format_as_stated(extra_value(result, "long_run_return").data.item(), notation),
            notation.show(extra_value(result, "valuation")),
            notation.show(extra_value(result, "price_target")),
            notation.show(extra_value(result, "final_growth")),
            self.horizon,
            notation.show(extra_value(result, "gap")),
        )

    def table(self, result: Table, notation: Notation) -> Grid:
        grid = data_table(result, notation)
        note = notation.say(
            "Dividends after year {1} add {2}, for a valuation of {3}.",
            self.horizon,
            notation.show(extra_value(result, "terminal_value"), decimals=3),
            notation.show(extra_value(result, "valuation"), decimals=3),
        )
        return replace(grid, notes=(Note(note), *grid.notes))

    def figure(self, result: Table, notation: Notation) -> Figure:
        reference = {notation.say("Long-run growth"): extra_value(result, "long_run_growth")}
        chart = LineChart.of(result, y=["return_on_equity", "earnings_growth"], reference=reference)
        caption = notation.say("Return on equity and earnings growth in each year of the projection")
        return Figure(chart, caption=caption)

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        matches = extra_table(result, "matches")
        if not len(matches):
            return {}
        grid = data_table(matches.take(slice(_MOST_PRINTED_MATCHES)), notation)
        if len(matches) > _MOST_PRINTED_MATCHES:
            total = format_count(len(matches), notation)
            note = notation.say("The best {1} of {2} are shown.", _MOST_PRINTED_MATCHES, total)
            grid = replace(grid, notes=(Note(note),))
        return {"matches": grid}


def _single_value(value: ArrayLike, unit: Unit, label: str) -> Quantity:
    """Make a number, or an array of one, into a value that prints to two decimals."""
    return Quantity.of(np.squeeze(value), unit, label, decimals=2)


def _key_as_typed(key: Scalar) -> str:
    """Write a row's key as a user would type it: 7, and not 7.0."""
    if isinstance(key, float):
        return f"{key:.15g}"
    return str(key)
