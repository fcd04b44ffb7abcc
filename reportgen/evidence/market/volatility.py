"""Rolling volatility."""

from __future__ import annotations

import datetime
from functools import cached_property, reduce
from typing import Literal

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Series, Table
from reportgen.engine.estimator import DateOption, NumberOption, Run
from reportgen.evidence.common import columns as _columns
from reportgen.evidence.common import figures as _figures
from reportgen.evidence.common import phrases as _wording
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.series import rolling_dates as _paths
from reportgen.evidence.series.coverage import END, LONGEST_GAP, last_day
from reportgen.evidence.series.return_sample import Sample
from reportgen.evidence.series.returns import SPACINGS, Frequency, Sampling, finest_frequency, prices_or_returns
from reportgen.evidence.series.series_options import Members, MembersOption
from reportgen.evidence.series.windows import LengthOption, WindowOption, on_day, parse_window, require_distinct
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.finance import windows
from reportgen.finance.arrays import Dates, Floats
from reportgen.finance.calendar import Spacing
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT

_PERIODS_A_YEAR = {"daily": 252, "weekly": 52, "monthly": 12}


class Volatility(Evidence):
    """The annualised standard deviation of returns over a window that moves through time.

    One row a `date`, with `volatility` for one series, or a column named after each of several.
    """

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
    start: DateOption | None = Field(None, description=_paths.START)
    end: DateOption | None = Field(None, description=END)
    every: Spacing | None = Field(None, description=_paths.EVERY)
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP)

    @cached_property
    def members(self) -> Members:
        return prices_or_returns(self.prices, self.returns)

    @property
    def all_series(self) -> list[Series]:
        return [member.series for member in self.members]

    @property
    def last(self) -> datetime.date:
        return self.end or min(map(last_day, self.all_series))

    @property
    def used_frequency(self) -> str:
        return self.frequency or finest_frequency(self.all_series)

    @property
    def scale(self) -> float:
        return self.periods_a_year or _PERIODS_A_YEAR[self.used_frequency]

    @property
    def names(self) -> list[str]:
        return [series.name for series in self.all_series] if len(self.members) > 1 else [self.measure]

    def estimate(self, run: Run) -> Table:
        sampling = Sampling(bool(self.prices), SPACINGS[self.used_frequency], self.last)
        samples = [Sample.of(member, member.series, sampling, self.longest_gap) for member in self.members]
        every = _paths.step(self.every, sampling.every)
        ends = _paths.path_dates(
            self.window, self.start, self.last, every, reduce(np.union1d, (s.dates for s in samples))
        )
        paths = [self._path(sample, ends, run) for sample in samples]
        unit, decimals = (PERCENT, 1) if self.measure == "volatility" else (NUMBER, 4 if self.scale > 1 else 6)
        require_distinct(["date", *self.names], "column name")
        columns = {"date": _columns.dates(ends, _paths.path_period(self.all_series[0].period, every))}
        for name, series, path in zip(self.names, self.all_series, paths, strict=True):
            columns[name] = Quantity(path, unit, series.label, decimals)
        table = Table(columns, label=f"Rolling {self.measure}")
        return table.take(_paths.due(np.asarray(~np.isnan(paths).all(axis=0)), late=True))

    def _path(self, sample: Sample, ends: Dates, run: Run) -> Floats:
        sample.require(self.window, *sample.bounds(self.window, on_day(self.last)))
        firsts, lasts = sample.bounds(self.window, ends)
        variances = windows.variances(sample.returns, windows.Rows.between(sample.dates, firsts, lasts)) * self.scale
        covered = sample.covers(firsts, lasts, late=not self.start)
        due = _paths.due(covered, late=not self.start)
        sample.require(self.window, firsts[due], lasts[due])
        sample.warn_if_short(self.window, firsts[due][0], lasts[-1], run)
        if np.isnan(variances[-1]):
            raise InputError(f"the window {self.window.text} holds fewer than two returns", "Lengthen it.")
        return np.where(covered, np.sqrt(variances) if self.measure == "volatility" else variances, np.nan)

    def describe(self, result: Table, notation: Notation) -> str:
        say, window = notation.say, self.window
        trailing = window.length and not window.first
        span = say("the {1} up to it", window.title(notation)) if trailing else say("a lengthening window")
        statistic = say("standard deviation" if self.measure == "volatility" else "variance")
        frequency = say(self.used_frequency)
        parts = [
            say("For each date we take the sample {1} of {2} simple returns over {3}.", statistic, frequency, span)
        ]
        if self.scale != 1:
            parts.append(say("It is annualised at {1} returns a year.", _wording.in_full(self.scale, notation, NUMBER)))
        if len(self.members) == 1 and (path := result.column(self.measure)).present.any():
            peak = int(np.nanargmax(path.data))
            figures = (notation.show(column.take(row)) for row in (-1, peak) for column in (path, result.keys))
            parts.append(say("The latest figure is {1} ({2}), and the highest {3} ({4}).", *figures))
        return " ".join(parts)

    def table(self, result: Table, notation: Notation) -> Grid:
        return _columns.path_grid(result, list(result.columns), notation)

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        chart = _figures.lines([result.column(name) for name in self.names], notation.say(self.measure.title()))
        return Figure(chart, caption=result.label) if chart else None
