"""What ``beta`` and ``rolling-beta`` share: their options, and every company's estimates at a set of end dates."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Series
from reportgen.engine.estimator import DateOption, IntegerOption, NumberOption, RateOption, Run
from reportgen.evidence.betas.capital_structure import require_in_range, window_means
from reportgen.evidence.betas.company_windows import CompanyWindows
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.series.coverage import last_day
from reportgen.evidence.series.return_sample import ReturnSample
from reportgen.evidence.series.returns import (
    SPACING_OF_FREQUENCY,
    Sampling,
    Weekday,
    finest_frequency,
    prices_or_returns,
)
from reportgen.evidence.series.series_options import ForEach, ForEachOption, MemberName, Members, MembersOption
from reportgen.evidence.series.window_options import END_DESCRIPTION, LONGEST_GAP_DESCRIPTION, LengthOption
from reportgen.evidence.series.windows import Window
from reportgen.faults import Faults, InputError
from reportgen.finance.arrays import Dates, Floats
from reportgen.finance.betas import dimson_regression, shrink_beta, unlever_beta, vasicek_weight
from reportgen.finance.regression import StandardErrorKind, regress
from reportgen.finance.windows import WindowRows
from reportgen.scenario.keys import OneOrMany

BetaEstimates = dict[str, Floats]
"""Each measure by name, with one row a company and one column an end date; NaN where a window is not covered."""
Lags = Annotated[IntegerOption, Field(ge=0, le=260)]

MARKET_PRIOR_BETA = 1.0
MARKET_PRIOR_DEVIATION = 0.5
FREQUENCY_DESCRIPTION = "How often returns are measured; by default as often as the data allows."
_FOR_EACH = "One for all, or one for each company: a list in order, `name: value` pairs, or a table with their names."


class BetaModel(Evidence):
    """The base of both beta estimators, each of which calls ``samples``, ``lay_windows`` and ``estimate_betas``."""

    prices: MembersOption | None = Field(None, description="Adjusted prices: a list of series, or one wide table.")
    returns: MembersOption | None = Field(None, description="Returns, in place of `prices`; the market's must be too.")
    market: ForEachOption = Field(description=f"The market index. {_FOR_EACH}")
    end: DateOption | None = Field(None, description=END_DESCRIPTION)
    weekday: Weekday = Field("friday", description="The day on which each week ends.")
    log_returns: bool = Field(False, description="Regresses logarithmic returns instead of simple ones.")
    errors: StandardErrorKind = Field(
        "ols", description="Which standard error is reported, and used by Vasicek's adjustment."
    )
    lags: Lags | None = Field(None, description="Newey-West lags; by default floor(4 (n/100)^(2/9)).")
    adjustment: OneOrMany[Literal["none", "blume", "vasicek", "dimson"]] = Field(
        ["none"], description="The adjustment; `dimson` may be listed with one of the others, and comes first."
    )
    blume_weight: RateOption = Field(2 / 3, ge=0, le=1, description="The weight that Blume's leaves on the estimate.")
    prior: Literal["market", "sample"] = Field(
        "market", description="Vasicek's prior: a mean of 1 and a deviation of 0.5, or those of the companies' betas."
    )
    prior_beta: NumberOption | None = Field(None, description="The beta that estimates are drawn towards.")
    prior_deviation: NumberOption | None = Field(None, gt=0, description="The standard deviation of Vasicek's prior.")
    dimson_lags: Lags = Field(1, description="How many earlier market returns Dimson's regression takes.")
    dimson_leads: Lags = Field(1, description="How many later market returns it takes.")
    gearing: ForEachOption | None = Field(
        None, description=f"Debt over debt plus equity: a figure, or a series to average over the window. {_FOR_EACH}"
    )
    debt_to_equity: ForEachOption | None = Field(None, description="Debt over equity, in place of `gearing`.")
    tax_rate: ForEachOption | None = Field(None, description="Given as `gearing` is; without it, there is no tax term.")
    debt_beta: ForEachOption | None = Field(None, description="Given as `gearing` is; without it, zero.")
    uncovered: Literal["error", "empty"] = Field(
        "error", description="`empty` leaves a beta empty where a company's data does not cover the window."
    )
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP_DESCRIPTION)

    @cached_property
    def companies(self) -> Members:
        """The companies to estimate. A wide table may hold the index too, which is then left out."""
        members = prices_or_returns(self.prices, self.returns)
        index = self.market.shared_series()
        if index is None:
            return members
        companies = []
        for member in members:
            is_the_index = member.from_wide_table and _same_observations(member.series, index)
            if not is_the_index:
                companies.append(member)
        return tuple(companies) or members

    @property
    def company_names(self) -> list[MemberName]:
        return [MemberName(company.series.name, company.series.label) for company in self.companies]

    @cached_property
    def indices(self) -> list[Series]:
        """Each company's market index."""
        return self.market.pick_series(self.company_names)

    @property
    def all_series(self) -> list[Series]:
        return [company.series for company in self.companies] + self.indices

    @cached_property
    def end_date(self) -> datetime.date:
        return self.end or min(map(last_day, self.all_series))

    @cached_property
    def default_frequency(self) -> str:
        return finest_frequency(self.all_series)

    @property
    def has_gearing(self) -> bool:
        return bool(self.gearing or self.debt_to_equity)

    def check_options(self, frequencies: Sequence[str], run: Run) -> None:
        """Refuse options that conflict, and warn of those that have no effect."""
        uses_vasicek = "vasicek" in self.adjustment
        uses_blume = "blume" in self.adjustment
        if uses_blume and uses_vasicek:
            raise InputError("the Blume and Vasicek adjustments are alternatives", "Keep one of them.")
        if self.gearing and self.debt_to_equity:
            raise InputError("gearing and debt_to_equity say the same thing", "Keep one of them.")

        def warn_if_set(*option_names: str, needs: str) -> None:
            for name in option_names:
                if name in self.model_fields_set:
                    run.warn(f"{name} has no effect without {needs}", f"Add {needs}, or remove {name}.")

        if not uses_vasicek:
            warn_if_set("prior", "prior_deviation", needs="adjustment: vasicek")
        if not uses_vasicek and not uses_blume:
            warn_if_set("prior_beta", needs="adjustment: vasicek or blume")
        if not uses_blume:
            warn_if_set("blume_weight", needs="adjustment: blume")
        if "dimson" not in self.adjustment:
            warn_if_set("dimson_lags", "dimson_leads", needs="adjustment: dimson")
        if not self.has_gearing:
            warn_if_set("debt_beta", "tax_rate", needs="gearing")
        if "weekly" not in frequencies:
            warn_if_set("weekday", needs="frequency: weekly")

    def samples(self, frequency: str, indices: Sequence[Series]) -> list[ReturnSample]:
        """Each company's returns beside those of its index. The faults of all companies are reported together."""
        sampling = Sampling(
            from_prices=bool(self.prices),
            every=SPACING_OF_FREQUENCY[frequency],
            end=self.end_date,
            weekday=get_args(Weekday).index(self.weekday),
        )
        faults = Faults()
        samples = []
        for company, index in zip(self.companies, indices, strict=True):
            with faults.gathering():
                samples.append(ReturnSample.of(company, index, sampling, self.longest_gap))
        faults.stop_on_errors()
        return samples

    def lay_windows(
        self, samples: Sequence[ReturnSample], window: Window, ends: Dates, run: Run, *, may_start_late: bool
    ) -> list[CompanyWindows]:
        """Lay the window on each sample at each end date, and check that it is covered.

        With ``uncovered: empty``, windows that are not covered are a fault only if no company covers any.
        """
        faults = Faults()
        companies = []
        for sample in samples:
            company = CompanyWindows.of(sample, window, ends, may_start_late=may_start_late)
            with faults.gathering():
                company.require_coverage()
            company.warn_of_doubtful_data(run)
            companies.append(company)
        if self.uncovered == "error" or not any(company.covered.any() for company in companies):
            faults.stop_on_errors()
        return companies

    def estimate_betas(
        self, companies: Sequence[CompanyWindows], extra_errors: Sequence[StandardErrorKind] = ()
    ) -> BetaEstimates:
        """Regress, adjust and de-lever each company's beta in each window.

        ``extra_errors`` are kinds of standard error to give under their own names, such as ``white_error``.
        """
        regressions = [self._regress(company, extra_errors) for company in companies]
        estimates = {}
        for name in regressions[0]:
            estimates[name] = np.array([regression[name] for regression in regressions])

        # Dimson's estimate, where there is one, is the one that Blume's or Vasicek's adjustment starts from.
        beta = estimates.get("dimson_beta", estimates["raw_beta"])
        error = estimates.get("dimson_error", estimates["standard_error"])
        weight, prior = self._shrinkage(beta, error)
        estimates["beta"] = shrink_beta(beta, weight, prior)
        estimates["adjusted_error"] = weight * error

        if self.has_gearing:
            estimates["gearing"] = self._gearing(companies)
            estimates["tax_rate"] = self._levering_input(self.tax_rate, companies)
            estimates["debt_beta"] = self._levering_input(self.debt_beta, companies)
            estimates["asset_beta"] = delever(estimates["beta"], estimates)
        return estimates

    def _regress(self, company: CompanyWindows, extra_errors: Sequence[StandardErrorKind]) -> dict[str, Floats]:
        """One company's regression results, with a value for each window. A covered window with none is a fault."""
        sample = company.sample
        rows = WindowRows.between(sample.dates, company.firsts, company.lasts)
        returns = sample.returns
        market_returns = sample.market_returns
        if self.log_returns:
            returns = np.log1p(returns)
            market_returns = np.log1p(market_returns)

        fit = regress(returns, market_returns, rows)
        measures = {
            "raw_beta": fit.slope,
            "standard_error": fit.standard_error(self.errors, self.lags),
            "r_squared": fit.r_squared,
            "observations": rows.counts.astype(float),
        }
        for kind in extra_errors:
            name = kind.replace("-", "_") + "_error"
            measures[name] = fit.standard_error(kind, self.lags)
        if "dimson" in self.adjustment:
            fit = dimson_regression(returns, market_returns, rows, lags=self.dimson_lags, leads=self.dimson_leads)
            measures["dimson_beta"] = fit.slope
            measures["dimson_error"] = fit.standard_error(self.errors, self.lags)

        failed = company.covered & np.isnan(fit.slope)
        if failed.any():
            row = int(failed.argmax())
            raise InputError(
                f"the returns of {company.name} to {company.lasts[row]}, {rows.counts[row]} in all, give no regression",
                f"Lengthen the window, and check that {sample.index.name} varies within it.",
            )
        return {name: np.where(company.covered, values, np.nan) for name, values in measures.items()}

    def _shrinkage(self, beta: Floats, error: Floats) -> tuple[Floats | float, Floats | float]:
        """The weight on each estimate, and the prior beta that takes the rest of the weight."""
        uses_vasicek = "vasicek" in self.adjustment
        prior: Floats | float = MARKET_PRIOR_BETA
        deviation: Floats | float = MARKET_PRIOR_DEVIATION
        if uses_vasicek and self.prior == "sample":
            if len(beta) < 2:
                raise InputError("one company is no sample for a prior", "Add companies, or leave prior: out.")
            known_betas = np.ma.masked_invalid(beta)
            prior = known_betas.mean(axis=0).filled(np.nan)
            deviation = known_betas.std(axis=0, ddof=1).filled(np.nan)
        if self.prior_beta is not None:
            prior = self.prior_beta

        if uses_vasicek:
            return vasicek_weight(error, self.prior_deviation or deviation), prior
        if "blume" in self.adjustment:
            return self.blume_weight, prior
        return 1.0, prior

    def _gearing(self, companies: Sequence[CompanyWindows]) -> Floats:
        if self.gearing:
            return self._levering_input(self.gearing, companies)
        debt_to_equity = self._levering_input(self.debt_to_equity, companies)
        return debt_to_equity / (1 + debt_to_equity)

    def _levering_input(self, option: ForEach | None, companies: Sequence[CompanyWindows]) -> Floats:
        """Each company's figure, or the mean of its series, in each window; zero if the option is not given."""
        values = np.zeros((len(companies), len(companies[0].lasts)))
        if option is None:
            return values
        picks = option.pick(self.company_names)
        must_cover = self.uncovered == "error"
        for row, (pick, company) in enumerate(zip(picks, companies, strict=True)):
            require_in_range(option.option_name, pick, company.name)
            if isinstance(pick, Quantity):
                values[row] = pick.data
            else:
                values[row] = window_means(pick, company, longest_gap=self.longest_gap, must_cover=must_cover)
        return values


def delever(equity_beta: Floats, estimates: BetaEstimates) -> Floats:
    """De-lever betas with the gearing, tax rate and debt beta that are among the estimates."""
    return unlever_beta(equity_beta, estimates["gearing"], estimates["tax_rate"], estimates["debt_beta"])


def _same_observations(series: Series, other: Series) -> bool:
    return np.array_equal(series.dates, other.dates) and np.array_equal(series.values, other.values)
