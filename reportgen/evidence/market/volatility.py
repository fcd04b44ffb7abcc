"""The ``volatility`` estimator: the standard deviation of returns over a moving window."""

from __future__ import annotations

import datetime
from functools import cached_property, reduce
from typing import Literal

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Series, Table
from reportgen.engine.estimator import DateOption, NumberOption, Run
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.columns import date_column
from reportgen.evidence.common.figures import line_figure
from reportgen.evidence.common.grids import path_grid
from reportgen.evidence.common.phrases import format_as_stated
from reportgen.evidence.series.coverage import last_day
from reportgen.evidence.series.distinct import require_distinct
from reportgen.evidence.series.return_sample import ReturnSample
from reportgen.evidence.series.returns import (
    SPACING_OF_FREQUENCY,
    Frequency,
    Sampling,
    finest_frequency,
    prices_or_returns,
)
from reportgen.evidence.series.rolling_dates import (
    EVERY_DESCRIPTION,
    START_DESCRIPTION,
    path_dates,
    path_period,
    path_step,
    required_rows,
)
from reportgen.evidence.series.series_options import Members, MembersOption
from reportgen.evidence.series.window_options import (
    END_DESCRIPTION,
    LONGEST_GAP_DESCRIPTION,
    LengthOption,
    WindowOption,
    parse_window,
)
from reportgen.evidence.series.windows import date_array
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates, Floats
from reportgen.finance.calendar import Spacing
from reportgen.finance.windows import WindowRows, variances_by_window
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT

_PERIODS_A_YEAR = {"daily": 252, "weekly": 52, "monthly": 12}


class Volatility(Evidence):
    """The annualised standard deviation of returns over a window that moves through time.

    One row a `date`, with `volatility` for one series, or a column named after each of several.
    """

    default_label = "Volatility"

    prices: MembersOption | None = Field(None, description="An index or a share price; or several.")
    returns: MembersOption | None = Field(None, description="Returns, in place of `prices`.")
    window: WindowOption = Field(parse_window("1y"), description="The length of the window.")
    frequency: Frequency | None = Field(None, description="How often returns are measured; by default as the data is.")
    measure: Literal["volatility", "variance"] = Field("volatility", description="`variance` gives its square.")
    periods_a_year: NumberOption | None = Field(
        None,
        gt=0,
        description="What the variance is multiplied by: 252, 52 or 12 by default, and 1 for no annualising.",
    )
    start: DateOption | None = Field(None, description=START_DESCRIPTION)
    end: DateOption | None = Field(None, description=END_DESCRIPTION)
    every: Spacing | None = Field(None, description=EVERY_DESCRIPTION)
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP_DESCRIPTION)

    @cached_property
    def members(self) -> Members:
        return prices_or_returns(self.prices, self.returns)

    @property
    def all_series(self) -> list[Series]:
        return [member.series for member in self.members]

    @property
    def end_date(self) -> datetime.date:
        return self.end or min(map(last_day, self.all_series))

    @property
    def return_frequency(self) -> Frequency:
        return self.frequency or finest_frequency(self.all_series)

    @property
    def annualising_factor(self) -> float:
        return self.periods_a_year or _PERIODS_A_YEAR[self.return_frequency]

    @property
    def column_names(self) -> list[str]:
        if len(self.members) == 1:
            return [self.measure]
        return [series.name for series in self.all_series]

    def estimate(self, run: Run) -> Table:
        spacing = SPACING_OF_FREQUENCY[self.return_frequency]
        sampling = Sampling(from_prices=bool(self.prices), every=spacing, end=self.end_date)
        # There is no market here, so each series stands as its own.
        samples = [ReturnSample.of(member, member.series, sampling, self.longest_gap) for member in self.members]
        every = path_step(self.every, spacing)
        observed = reduce(np.union1d, (sample.dates for sample in samples))
        ends = path_dates(self.window, run, start=self.start, end=self.end_date, every=every, observed=observed)
        paths = [self._path(sample, ends, run) for sample in samples]

        require_distinct(["date", *self.column_names], "column name")
        period = path_period(self.all_series[0].period, every)
        columns = {"date": date_column(ends, period)}
        for name, series, path in zip(self.column_names, self.all_series, paths, strict=True):
            columns[name] = self._path_column(path, series.label)
        table = Table(columns, label=f"Rolling {self.measure}")
        has_estimate = np.asarray(~np.isnan(paths).all(axis=0))
        return table.take(required_rows(has_estimate, may_start_late=True))

    def _path(self, sample: ReturnSample, ends: Dates, run: Run) -> Floats:
        """One series' measure at each end date; missing before the first window that it covers."""
        # The window at the end date is checked first, so that its fault is the one reported.
        sample.require(self.window, *sample.bounds(self.window, date_array(self.end_date)))

        firsts, lasts = sample.bounds(self.window, ends)
        covered = sample.covers(firsts, lasts, may_start_late=not self.start)
        required = required_rows(covered, may_start_late=not self.start)
        sample.require(self.window, firsts[required], lasts[required])
        sample.warn_if_short(self.window, firsts[required][0], lasts[-1], run)

        rows = WindowRows.between(sample.dates, firsts, lasts)
        path = variances_by_window(sample.returns, rows) * self.annualising_factor
        if np.isnan(path[-1]):
            raise InputError(f"the window {self.window.text} holds fewer than two returns", "Lengthen it.")
        if self.measure == "volatility":
            path = np.sqrt(path)
        return np.where(covered, path, np.nan)

    def _path_column(self, path: Floats, label: str) -> Quantity:
        if self.measure == "volatility":
            return Quantity(path, PERCENT, label, decimals=1)
        # A variance that is not annualised is tiny, and needs more decimals to show.
        decimals = 4 if self.annualising_factor > 1 else 6
        return Quantity(path, NUMBER, label, decimals)

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        if self.window.trailing_length:
            span = say("the {1} up to it", self.window.title(notation))
        else:
            span = say("a lengthening window")
        statistic = "standard deviation" if self.measure == "volatility" else "variance"
        sentences = [
            say(
                Spoken("For each date we take the sample {1} of {2} simple returns over {3}."),
                say(statistic),
                say(self.return_frequency),
                span,
            )
        ]
        if self.annualising_factor != 1:
            factor = format_as_stated(self.annualising_factor, notation, NUMBER)
            sentences.append(say("It is annualised at {1} returns a year.", factor))
        if len(self.members) == 1 and result.column(self.measure).present.any():
            sentences.append(self._describe_latest_and_highest(result, notation))
        return " ".join(sentences)

    def _describe_latest_and_highest(self, result: Table, notation: Notation) -> str:
        path = result.column(self.measure)
        peak_row = int(np.nanargmax(path.data))
        return notation.say(
            "The latest figure is {1} ({2}), and the highest {3} ({4}).",
            notation.show(path.take(-1)),
            notation.show(result.keys.take(-1)),
            notation.show(path.take(peak_row)),
            notation.show(result.keys.take(peak_row)),
        )

    def table(self, result: Table, notation: Notation) -> Grid:
        return path_grid(result, list(result.columns), notation)

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        paths = [result.column(name) for name in self.column_names]
        return line_figure(paths, y_label=notation.say(self.measure.title()), caption=result.label)
