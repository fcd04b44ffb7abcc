"""The options of the mean-reversion model: its inputs, their preparation, and the grid."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import BeforeValidator, Field

from reportgen import limits
from reportgen.data.table import Quantity
from reportgen.engine.estimator import Estimator, IntegerOption, RateOption, TableOption
from reportgen.engine.formula.functions.dividends import common_currency
from reportgen.evidence.common.row_options import NumberColumn, RateColumn, formula_field
from reportgen.evidence.dividends.reasons import NEGATIVE_DIVIDEND, PRICE_NOT_POSITIVE, Reason, RowReasons
from reportgen.faults import InputError
from reportgen.finance.forecast_preparation import winsorise_forecasts, winsorise_values, with_issues_as_retention
from reportgen.finance.mean_reversion import Candidates, grid_axis
from reportgen.finance.reversion_model import FORECAST_YEARS, Forecasts, ReversionModel

_LONGEST_HORIZON = 100
NO_FIT = Reason(
    "no combination values the share within tolerance of its price target",
    "Check that the amounts are in one unit; else widen tolerance or the ranges, or take a finer step.",
)
_NO_BOOK_VALUE = Reason(
    "book value is not above zero", "Correct the book value, or the dividends that would use it up."
)
_LOSS = Reason("an earnings forecast is not above zero", "The model needs profits. In a panel, see prepare: winsorise.")

PreparationStep = Literal["winsorise", "share-issues", "cap-return"]


def _as_list_of_steps(given: Any) -> Any:
    """Expand the short forms of ``prepare``: ``true`` for every step, ``false`` for none, or the name of one."""
    if isinstance(given, list):
        return given
    match str(given).casefold():
        case "true":
            return list(get_args(PreparationStep))
        case "false":
            return []
    return [given]


class MeanReversionOptions(Estimator):
    """The options that fix the model and the combinations it tries."""

    forecasts: TableOption = Field(description="The table, with one row an analyst's forecast for a company.")
    price_target: NumberColumn = formula_field("price_target", "The price that the valuation should match.")
    book_value: NumberColumn = formula_field("book_value", "Book value a share at the start of year 1.")
    eps_1: NumberColumn = formula_field("eps_1", "Earnings a share in year 1.")
    eps_2: NumberColumn = formula_field("eps_2", "Earnings a share in year 2.")
    dps_1: NumberColumn = formula_field("dps_1", "The dividend a share in year 1.")
    dps_2: NumberColumn = formula_field("dps_2", "The dividend a share in year 2.")
    last_payout: RateColumn | None = Field(None, description="The last actual payout ratio, to fill empty dividends.")
    horizon: IntegerOption = Field(10, description="The year in which the long-run values are reached.")
    step: RateOption = Field(0.01, description="The gap between the values that are tried.")
    tolerance: RateOption = Field(0.01, description="How far from the price target a valuation may be.")
    cost_of_equity_range: tuple[RateOption, RateOption] = Field((0.04, 0.2), description="The costs of equity to try.")
    growth_range: tuple[RateOption, RateOption] = Field((0.01, 0.1), description="The long-run growth rates to try.")
    return_on_equity_range: tuple[RateOption, RateOption] = Field(
        (0.03, 0.3), description="The long-run returns to try."
    )
    shortfall: RateOption = Field(0.01, description="How far the long-run return may be below the cost of equity.")
    prepare: Annotated[list[PreparationStep], BeforeValidator(_as_list_of_steps)] = Field(
        [], description="Any of `winsorise`, `share-issues` and `cap-return`, or `true` for all three."
    )
    share_growth: RateColumn | None = Field(
        None, description="For `share-issues`: the yearly growth in the number of shares."
    )
    winsorise_at: RateOption = Field(0.02, description="The tail winsorised of P/E, yield, payout and return.")
    winsorise_issues_at: RateOption = Field(0.1, description="The tail winsorised of the growth in shares.")

    @property
    def amounts(self) -> list[Quantity]:
        """The columns of money, which must share a currency."""
        return [self.price_target, self.book_value, self.eps_1, self.eps_2, self.dps_1, self.dps_2]

    @property
    def reversion_model(self) -> ReversionModel:
        """The model that projects each forecast. A horizon that is too near or too far is refused."""
        if not FORECAST_YEARS < self.horizon <= _LONGEST_HORIZON:
            remedy = f"Give a year from 3 to {_LONGEST_HORIZON}: reversion starts after the two forecast years."
            raise InputError(f"the horizon is {self.horizon}", remedy)
        return ReversionModel(self.horizon, capped="cap-return" in self.prepare)

    @property
    def grid_ranges(self) -> dict[str, tuple[float, float]]:
        """The ends of the grid's three axes, under the names of their options."""
        return {
            "cost_of_equity_range": self.cost_of_equity_range,
            "growth_range": self.growth_range,
            "return_on_equity_range": self.return_on_equity_range,
        }

    @property
    def candidates(self) -> Candidates:
        """The combinations to try. A grid that is malformed, too large or empty is refused."""
        self._check_grid()
        candidates = Candidates.of(
            grid_axis(*self.cost_of_equity_range, self.step),
            grid_axis(*self.growth_range, self.step),
            grid_axis(*self.return_on_equity_range, self.step),
            self.shortfall,
        )
        if not len(candidates):
            cause = "in every combination, growth is at or above the discount rate, or the return on equity too low"
            raise InputError(cause, "Check the three ranges.")
        return candidates

    def _check_grid(self) -> None:
        for name, value in {"step": self.step, "tolerance": self.tolerance}.items():
            if not 0 < value < 1:
                raise InputError(f"{name} is not between 0% and 100%", f"Write a value such as {name}: 1%.")
        axis_lengths = []
        for name, (low, high) in self.grid_ranges.items():
            if not 0 < low <= high:
                raise InputError(f"{name} does not rise from above 0%", "Write it as [low, high], such as [1%, 10%].")
            axis_lengths.append((high - low) / self.step + 1)
        points = float(np.prod(axis_lengths))
        limits.at_most(points, limits.GRID_POINTS, "combinations to try", "Widen the step, or narrow the ranges.")

    def prepare_forecasts(self, reasons: RowReasons) -> Forecasts:
        """Make the forecasts as the model takes them. Each row that it cannot take gets a reason, and holds NaN."""
        self._check_preparation()
        common_currency(self.amounts)
        forecasts = self._forecasts_as_given(reasons)
        if "winsorise" in self.prepare:
            forecasts = winsorise_forecasts(forecasts, self.winsorise_at)

        # Winsorising can turn a loss into a profit, so these checks come after it.
        reasons.add((forecasts.eps_1 <= 0) | (forecasts.eps_2 <= 0), _LOSS)
        book_value_after_year_1 = forecasts.book_value + forecasts.eps_1 - forecasts.dps_1
        reasons.add((book_value_after_year_1 <= 0) | (forecasts.closing_book_value <= 0), _NO_BOOK_VALUE)
        reasons.add(~(forecasts.return_on_equity > 0), _LOSS)

        if self.share_growth:
            tail = self.winsorise_issues_at if "winsorise" in self.prepare else 0
            forecasts = with_issues_as_retention(forecasts, winsorise_values(self.share_growth.data, tail))
        masked_fields = [reasons.mask(field) for field in vars(forecasts).values()]
        return Forecasts(*masked_fields)

    def _check_preparation(self) -> None:
        """Refuse a step of ``prepare`` without its option, an option without its step, and an impossible tail."""
        if "share-issues" in self.prepare and not self.share_growth:
            remedy = "Name the column, as in share_growth: share_growth, or list the other steps under prepare."
            raise InputError("preparing share-issues needs share_growth", remedy)
        if self.share_growth and "share-issues" not in self.prepare:
            raise InputError("share_growth is given but not used", "Add share-issues to prepare, or remove it.")
        tails = {"winsorise_at": self.winsorise_at, "winsorise_issues_at": self.winsorise_issues_at}
        for name, tail in tails.items():
            if not 0 <= tail < 0.5:
                raise InputError(f"{name} is not from 0% to below 50%", "Give the share in each tail, such as 2%.")
            if name in self.model_fields_set and "winsorise" not in self.prepare:
                raise InputError(f"{name} is given but not used", "Add winsorise to prepare, or remove it.")

    def _forecasts_as_given(self, reasons: RowReasons) -> Forecasts:
        """Read the columns, fill any empty dividends, and rule out the rows that no preparation could mend."""
        dps_1 = self._fill_empty_dividends(self.dps_1, self.eps_1)
        dps_2 = self._fill_empty_dividends(self.dps_2, self.eps_2)
        columns = [self.price_target, self.book_value, self.eps_1, self.eps_2, dps_1, dps_2]
        reasons.require_present(*columns, self.share_growth)
        reasons.add(self.price_target.data <= 0, PRICE_NOT_POSITIVE)
        reasons.add(self.book_value.data <= 0, _NO_BOOK_VALUE)
        reasons.add((dps_1.data < 0) | (dps_2.data < 0), NEGATIVE_DIVIDEND)
        return Forecasts.of(*(reasons.mask(column.data) for column in columns))

    def _fill_empty_dividends(self, dividends: Quantity, earnings: Quantity) -> Quantity:
        """Where no dividend is forecast, apply ``last_payout``, if it is given, to any profit."""
        if not self.last_payout:
            return dividends
        at_last_payout = self.last_payout.data * np.maximum(earnings.data, 0)
        return replace(dividends, data=np.where(dividends.present, dividends.data, at_last_payout))
