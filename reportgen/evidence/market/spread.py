"""The ``spread`` estimator: one series less another, averaged over windows."""

from __future__ import annotations

import datetime
from dataclasses import replace
from functools import cached_property

import numpy as np
from pydantic import Field

from reportgen.data.table import Period, Quantity, Series, Table
from reportgen.engine.estimator import DateOption, Run, SeriesOption
from reportgen.engine.formula.unit_rules import Operand, sum_unit
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.columns import date_column
from reportgen.evidence.market.window_averages import (
    WINDOWS_DESCRIPTION,
    average_over_windows,
    averages_figure,
    averages_grid,
    describe_averages,
    series_caption,
    window_cell_in_words,
)
from reportgen.evidence.series.coverage import FREQUENCY_NAMES, Coverage, last_day, series_spacing
from reportgen.evidence.series.window_options import (
    END_DESCRIPTION,
    LONGEST_GAP_DESCRIPTION,
    LengthOption,
    WindowOption,
)
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.finance.calendar import DAYS_IN, Spacing, period_ends, period_starts
from reportgen.finance.windows import WindowRows, means_by_window
from reportgen.notation import Notation
from reportgen.scenario.keys import OneOrMany


class Spread(Evidence):
    """One series less another, averaged over windows.

    The columns are those of `average`; `history` is the spread on each date.
    """

    default_label = "Average spread"

    series: SeriesOption = Field(description="The higher yield, such as a corporate bond index.")
    benchmark: SeriesOption = Field(description="The yield to take from it.")
    windows: OneOrMany[WindowOption] = Field(min_length=1, description=WINDOWS_DESCRIPTION)
    end: DateOption | None = Field(None, description=END_DESCRIPTION)
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP_DESCRIPTION)

    @cached_property
    def spacings(self) -> list[Spacing]:
        """The spacings of the two series, the finer first."""
        spacings = [series_spacing(self.series), series_spacing(self.benchmark)]
        return sorted(spacings, key=DAYS_IN.__getitem__)

    @property
    def period(self) -> Period:
        """What the two are matched by: the date, or the month or longer period of the less frequent."""
        _, coarser = self.spacings
        return "day" if coarser == "week" else coarser

    @cached_property
    def history(self) -> Series:
        """The spread on each date, or in each period, that both series have."""
        unit = sum_unit(
            "-", Operand(self.series.unit, self.series.name), Operand(self.benchmark.unit, self.benchmark.name)
        )
        series = self._average_by_period(self.series)
        benchmark = self._average_by_period(self.benchmark)
        dates, series_rows, benchmark_rows = np.intersect1d(
            series.dates, benchmark.dates, assume_unique=True, return_indices=True
        )
        if not len(dates):
            raise InputError(f"{series.name} and {benchmark.name} have no date in common", "Check both files' dates.")
        return Series(
            name=f"the spread of {series.name} over {benchmark.name}",
            label="Spread",
            dates=dates,
            values=series.values[series_rows] - benchmark.values[benchmark_rows],
            unit=unit,
            period=self.period,
        )

    def _average_by_period(self, series: Series) -> Series:
        """A series as its mean in each period that it covers, or as it is if the two are matched by date."""
        coverage = Coverage.of(series, self.longest_gap)  # refuses an empty series, however they are matched
        if self.period == "day":
            return series
        firsts = np.unique(period_starts(series.dates, self.period))
        lasts = period_ends(firsts, self.period)
        period_means = means_by_window(series.values, WindowRows.between(series.dates, firsts, lasts))
        if coverage.spacing == self.period:
            return replace(series, dates=firsts, values=period_means)
        covered = coverage.covers(firsts, lasts)
        return replace(series, dates=firsts[covered], values=period_means[covered])

    @property
    def end_date(self) -> datetime.date:
        return self.end or last_day(self.history)

    def estimate(self, run: Run) -> Table:
        history = self.history
        averages = average_over_windows(history, self.windows, run, end=self.end_date, longest_gap=self.longest_gap)
        history_columns = {
            "date": date_column(history.dates, history.period),
            "spread": Quantity(history.values, history.unit, history.label),
        }
        extras = {"history": Table(history_columns, label="Spread")}
        return replace(averages, extras=extras, label=series_caption(self.series, "spread"))

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        sentences = [
            say(
                "The spread is the difference between two series: {1}, less {2}.",
                self.series.label,
                self.benchmark.label,
            )
        ]
        finer, _ = self.spacings
        if self.period not in ("day", finer):
            frequency = say(FREQUENCY_NAMES[finer])
            sentences.append(say("The {1} series is first averaged in each {2}.", frequency, say(self.period)))
        sentences.append(describe_averages(result, self.windows, self.history, notation, end=self.end_date))
        return " ".join(sentences)

    def cell_in_words(self, result: Table, column: str, row: str, notation: Notation) -> str:
        return window_cell_in_words(result, self.windows, column, row, notation)

    def table(self, result: Table, notation: Notation) -> Grid:
        return averages_grid(result, self.windows, self.period, notation)

    def figure(self, result: Table, notation: Notation) -> Figure:
        return averages_figure(result, self.windows, self.history, notation)
