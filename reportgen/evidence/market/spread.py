"""The spread of one series over another."""

from __future__ import annotations

import datetime
from dataclasses import replace
from functools import cached_property

import numpy as np
from pydantic import Field

from reportgen.data.table import Period, Series, Table
from reportgen.engine.estimator import DateOption, Run, SeriesOption
from reportgen.engine.formula import unit_rules
from reportgen.evidence.common import figures as _figures
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.market import window_averages as _averages
from reportgen.evidence.series.coverage import ADJECTIVES, END, LONGEST_GAP, Coverage, last_day, spacing
from reportgen.evidence.series.windows import LengthOption, WindowOption
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.finance import calendar, windows
from reportgen.finance.calendar import DAYS_IN, MONTHS_IN
from reportgen.notation import Notation
from reportgen.scenario.keys import Many


class Spread(Evidence):
    """One series less another, averaged over windows.

    The columns are those of `average`; `history` is the spread on each date.
    """

    series: SeriesOption = Field(description="The higher yield, such as a corporate bond index.")
    benchmark: SeriesOption = Field(description="The yield to take from it.")
    windows: Many[WindowOption] = Field(min_length=1, description=_averages.WINDOWS)
    end: DateOption | None = Field(None, description=END)
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP)

    @cached_property
    def period(self) -> Period:
        """What the two are matched by: the date, or the month or longer period of the less frequent."""
        coarser = max(spacing(self.series), spacing(self.benchmark), key=DAYS_IN.__getitem__)
        return "day" if coarser == "week" else coarser

    @cached_property
    def history(self) -> Series:
        pair = self.series, self.benchmark
        unit = unit_rules.sum_unit("-", *(unit_rules.Operand(series.unit, series.name) for series in pair))
        one, other = map(self._matched, pair)
        dates, ours, theirs = np.intersect1d(one.dates, other.dates, assume_unique=True, return_indices=True)
        if not len(dates):
            raise InputError(f"{one.name} and {other.name} have no date in common", "Check both files' dates.")
        name, values = f"the spread of {one.name} over {other.name}", one.values[ours] - other.values[theirs]
        return Series(name, "Spread", dates, values, unit, self.period)

    def _matched(self, series: Series) -> Series:
        """A series as its mean in each period that it covers."""
        coverage = Coverage.of(series, self.longest_gap)
        if self.period not in MONTHS_IN:
            return series
        firsts = np.unique(calendar.period_starts(series.dates, self.period))
        lasts = calendar.period_ends(firsts, self.period)
        means = windows.means(series.values, windows.Rows.between(series.dates, firsts, lasts))
        whole = coverage.covers(firsts, lasts) | (coverage.spacing == self.period)
        return replace(series, dates=firsts[whole], values=means[whole])

    @property
    def last(self) -> datetime.date:
        return self.end or last_day(self.history)

    def estimate(self, run: Run) -> Table:
        table = _averages.averages(self.history, self.windows, self.last, self.longest_gap, run)
        column = _figures.plotted(self.history)
        assert column.keys is not None
        history = Table({"date": column.keys, "spread": replace(column, keys=None)}, label="Spread")
        return replace(table, extras={"history": history}, label=_averages.caption(self.series, "spread"))

    def describe(self, result: Table, notation: Notation) -> str:
        say, pair = notation.say, (self.series, self.benchmark)
        parts = [say("The spread is the difference between two series: {1}, less {2}.", *(one.label for one in pair))]
        if self.period != "day" and any(spacing(one) != self.period for one in pair):
            finer = min(map(spacing, pair), key=DAYS_IN.__getitem__)
            parts.append(say("The {1} series is first averaged in each {2}.", say(ADJECTIVES[finer]), say(self.period)))
        return " ".join([*parts, _averages.findings(result, self.windows, self.last, self.history, notation)])

    def table(self, result: Table, notation: Notation) -> Grid:
        return _averages.averages_grid(result, self.windows, self.period, notation)

    def figure(self, result: Table, notation: Notation) -> Figure:
        return _averages.averages_figure(result, self.windows, self.history, notation)
