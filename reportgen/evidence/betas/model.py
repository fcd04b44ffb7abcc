"""What `beta` and `rolling-beta` share: their options, and the estimates for every company at a set of end dates."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Series
from reportgen.engine.estimator import DateOption, IntegerOption, NumberOption, RateOption, Run
from reportgen.engine.formula.functions.function import as_rate, numbers
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.series import rolling_dates as _paths
from reportgen.evidence.series.coverage import END, LONGEST_GAP, Coverage, last_day
from reportgen.evidence.series.return_sample import Sample
from reportgen.evidence.series.returns import SPACINGS, Sampling, Weekday, finest_frequency, prices_or_returns
from reportgen.evidence.series.series_options import ForEach, ForEachOption, Members, MembersOption
from reportgen.evidence.series.windows import LengthOption, Window
from reportgen.faults import Faults, InputError
from reportgen.finance import betas, windows
from reportgen.finance.arrays import Dates, Flags, Floats
from reportgen.finance.regression import Errors, regress
from reportgen.finance.windows import Rows
from reportgen.scenario.keys import Many

Estimates = dict[str, Floats]
"""Each measure with one row a company and one column an end date; missing where a window is not covered."""
Lags = Annotated[IntegerOption, Field(ge=0, le=260)]

FREQUENCY = "How often returns are measured; by default as often as the data allows."
_FEWEST_RETURNS = 24
_FOR_EACH = "One for all, or one for each company: a list in order, a mapping by name, or a table with their names."


@dataclass(frozen=True, eq=False)
class Placed:
    """A sample with its windows."""

    sample: Sample
    window: Window
    firsts: Dates
    lasts: Dates
    covered: Flags


class BetaModel(Evidence):
    prices: MembersOption | None = Field(None, description="Adjusted prices: a list of series, or one wide table.")
    returns: MembersOption | None = Field(None, description="Returns, in place of `prices`; the market's must be too.")
    market: ForEachOption = Field(description=f"The market index. {_FOR_EACH}")
    end: DateOption | None = Field(None, description=END)
    weekday: Weekday = Field("friday", description="The day on which each week ends.")
    log_returns: bool = Field(False, description="Regresses logarithmic returns instead of simple ones.")
    errors: Errors = Field("ols", description="Which standard error is reported, and used by Vasicek's adjustment.")
    lags: Lags | None = Field(None, description="Newey-West lags; by default floor(4 (n/100)^(2/9)).")
    adjustment: Many[Literal["none", "blume", "vasicek", "dimson"]] = Field(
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
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP)

    @cached_property
    def companies(self) -> Members:
        """A wide table may hold the index too, which is then no company."""
        members, index = prices_or_returns(self.prices, self.returns), self.market.only()
        others = tuple(member for member in members if not (member.swept and index and _same(member.series, index)))
        return others or members

    @property
    def named(self) -> list[tuple[str, str]]:
        return [(member.series.name, member.series.label) for member in self.companies]

    @cached_property
    def indices(self) -> list[Series]:
        return self.market.series(self.named)

    @property
    def all_series(self) -> list[Series]:
        return [*(member.series for member in self.companies), *self.indices]

    @cached_property
    def last(self) -> datetime.date:
        return self.end or min(map(last_day, self.all_series))

    @cached_property
    def finest_frequency(self) -> str:
        return finest_frequency(self.all_series)

    @property
    def levered(self) -> bool:
        return bool(self.gearing or self.debt_to_equity)

    def check_options(self, frequencies: Sequence[str], run: Run) -> None:
        """Refuse options that conflict, and warn of those that have no effect."""
        vasicek, dimson, blume = (name in self.adjustment for name in ("vasicek", "dimson", "blume"))
        if blume and vasicek:
            raise InputError("the Blume and Vasicek adjustments are alternatives", "Keep one of them.")
        if self.gearing and self.debt_to_equity:
            raise InputError("gearing and debt_to_equity say the same thing", "Keep one of them.")
        needs = {
            "adjustment: vasicek": (vasicek, "prior", "prior_deviation"),
            "adjustment: vasicek or blume": (vasicek or blume, "prior_beta"),
            "adjustment: blume": (blume, "blume_weight"),
            "adjustment: dimson": (dimson, "dimson_lags", "dimson_leads"),
            "gearing": (self.levered, "tax_rate", "debt_beta"),
            "frequency: weekly": ("weekly" in frequencies, "weekday"),
        }
        for need, (met, *names) in needs.items():
            for name in sorted(() if met else self.model_fields_set.intersection(map(str, names))):
                run.warn(f"{name} has no effect without {need}", f"Add {need}, or remove {name}.")

    def samples(self, frequency: str, indices: Sequence[Series]) -> list[Sample]:
        sampling = Sampling(bool(self.prices), SPACINGS[frequency], self.last, get_args(Weekday).index(self.weekday))
        faults, samples = Faults(), []
        for member, index in zip(self.companies, indices, strict=True):
            with faults.gathering():
                samples.append(Sample.of(member, index, sampling, self.longest_gap))
        faults.stop_on_errors()
        return samples

    def place(self, samples: Sequence[Sample], window: Window, ends: Dates, run: Run, *, late: bool) -> list[Placed]:
        """Lay the windows on each sample. If ``late``, a company may join when it first covers one."""
        faults, placed = Faults(), []
        for sample in samples:
            firsts, lasts = sample.bounds(window, ends)
            covered = sample.covers(firsts, lasts, late=late)
            if late and (window.first or not window.length):  # a lengthening window starts from nothing
                enough = Rows.between(sample.dates, firsts, lasts).counts >= _FEWEST_RETURNS
                covered = covered & np.append(enough[:-1], True)
            due = _paths.due(covered, late=late)
            if not covered[due].all():
                with faults.gathering():
                    sample.require(window, firsts[due], lasts[due])
            if covered.any():
                sample.warn_if_short(window, firsts[covered][0], lasts[covered][-1], run)
                sample.warn_of_splits(firsts[covered][0], lasts[covered][-1], run)
            placed.append(Placed(sample, window, firsts, lasts, covered))
        if self.uncovered == "error" or not any(one.covered.any() for one in placed):
            faults.stop_on_errors()
        return placed

    def estimates(self, placed: Sequence[Placed], errors: Sequence[Errors] = (), *, late: bool = False) -> Estimates:
        rows = [self._regressions(one, errors) for one in placed]
        found = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        beta = found.get("dimson_beta", found["raw_beta"])
        error = found.get("dimson_error", found["standard_error"])
        weight, prior = self._shrinkage(beta, error)
        found |= {"beta": betas.shrunk(beta, weight, prior), "spread": weight * error}
        if self.levered:
            found |= self._capital_structure(placed, late)
            found["asset_beta"] = self.unlevered(found["beta"], found)
        return found

    @staticmethod
    def unlevered(beta: Floats, found: Estimates) -> Floats:
        return betas.unlevered(beta, found["gearing"], found["tax_rate"], found["debt_beta"])

    def _regressions(self, placed: Placed, errors: Sequence[Errors]) -> Estimates:
        sample = placed.sample
        rows = Rows.between(sample.dates, placed.firsts, placed.lasts)
        returns, market = (np.log1p(side) if self.log_returns else side for side in (sample.returns, sample.market))
        fit = regress(returns, market, rows)
        found = {f"{kind.replace('-', '_')}_error": fit.standard_error(kind, self.lags) for kind in errors}
        found |= {"raw_beta": fit.slope, "standard_error": fit.standard_error(self.errors, self.lags)}
        found |= {"r_squared": fit.r_squared, "observations": rows.counts.astype(float)}
        if "dimson" in self.adjustment:
            fit = betas.dimson(returns, market, rows, self.dimson_lags, self.dimson_leads)
            found |= {"dimson_beta": fit.slope, "dimson_error": fit.standard_error(self.errors, self.lags)}
        if (failed := placed.covered & np.isnan(fit.slope)).any():
            row, name = int(failed.argmax()), sample.member.series.name
            cause = f"the returns of {name} to {placed.lasts[row]}, {rows.counts[row]} in all, give no regression"
            raise InputError(cause, f"Lengthen the window, and check that {sample.index.name} varies within it.")
        return {name: np.where(placed.covered, values, np.nan) for name, values in found.items()}

    def _shrinkage(self, beta: Floats, error: Floats) -> tuple[Floats | float, Floats | float]:
        """The weight on each estimate, and the beta that takes the rest."""
        prior: Floats | float = 1.0
        deviation: Floats | float = 0.5
        if self.prior == "sample" and "vasicek" in self.adjustment:
            if len(beta) < 2:
                raise InputError("one company is no sample for a prior", "Add companies, or leave prior: out.")
            known = np.ma.masked_invalid(beta)
            prior, deviation = known.mean(axis=0).filled(np.nan), known.std(axis=0, ddof=1).filled(np.nan)
        prior = prior if self.prior_beta is None else self.prior_beta
        if "vasicek" in self.adjustment:
            return betas.vasicek_weight(error, self.prior_deviation or deviation), prior
        return self.blume_weight if "blume" in self.adjustment else 1.0, prior

    def _capital_structure(self, placed: Sequence[Placed], late: bool) -> Estimates:
        ratio = self._averaged(self.debt_to_equity, placed, late)
        return {
            "gearing": self._averaged(self.gearing, placed, late) if self.gearing else ratio / (1 + ratio),
            "tax_rate": self._averaged(self.tax_rate, placed, late),
            "debt_beta": self._averaged(self.debt_beta, placed, late),
        }

    def _averaged(self, option: ForEach | None, placed: Sequence[Placed], late: bool) -> Floats:
        """Each company's figure, or the mean of its series in each window."""
        found = np.zeros((len(placed), len(placed[0].lasts)))
        if option is None:
            return found
        for row, (given, one) in enumerate(zip(option.pick(self.named), placed, strict=True)):
            _require_valid(option.option, given, one.sample.member.series.name)
            found[row] = given.data if isinstance(given, Quantity) else self._window_means(given, one, late)
        return found

    def _window_means(self, series: Series, placed: Placed, late: bool) -> Floats:
        coverage = Coverage.of(series, self.longest_gap)
        covered, due = coverage.covers(placed.firsts, placed.lasts), placed.covered
        if late and covered.any():
            due = due & np.logical_or.accumulate(covered)
        if self.uncovered == "error":
            coverage.require(placed.window, placed.firsts[due], placed.lasts[due])
        means = windows.means(series.values, Rows.between(series.dates, placed.firsts, placed.lasts))
        return np.where(covered, means, np.nan)


def _same(one: Series, other: Series) -> bool:
    return np.array_equal(one.dates, other.dates) and np.array_equal(one.values, other.values)


def _require_valid(option: str, given: Series | Quantity, company: str) -> None:
    quantity = given if isinstance(given, Quantity) else Quantity(given.values, given.unit, given.name)
    subject, values = f"the {option} of {company}", numbers(quantity)
    if option in ("gearing", "tax_rate"):
        as_rate(quantity, subject)
    # Net cash makes gearing negative, which is no mistake.
    least, most = {"gearing": (-np.inf, 1), "tax_rate": (0, 1), "debt_to_equity": (-0.999, 25)}.get(option, (-1, 2))
    if (wrong := (values < least) | (values >= most)).any():
        value = float(values[wrong][0])
        shown = f"{value:.1%}" if quantity.unit.kind == "percent" else f"{value:g}"
        raise InputError(f"{subject} is {shown}, which is out of range", "Check the figure and its unit.")
