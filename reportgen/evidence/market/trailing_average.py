"""The ``trailing-average`` estimator: the path of a trailing or lengthening average."""

from __future__ import annotations

import datetime
from dataclasses import replace

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import DateOption, Run, SeriesOption
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.columns import count_column, date_column
from reportgen.evidence.common.figures import series_between
from reportgen.evidence.common.grids import path_grid
from reportgen.evidence.market.window_averages import series_caption
from reportgen.evidence.series.coverage import FREQUENCY_NAMES, Coverage, last_day, series_spacing
from reportgen.evidence.series.rolling_dates import (
    EVERY_DESCRIPTION,
    START_DESCRIPTION,
    path_dates,
    path_period,
    path_step,
    required_rows,
)
from reportgen.evidence.series.window_options import (
    END_DESCRIPTION,
    LONGEST_GAP_DESCRIPTION,
    LengthOption,
    WindowOption,
)
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.finance.arrays import Dates
from reportgen.finance.calendar import Spacing
from reportgen.finance.windows import WindowRows, means_by_window
from reportgen.first_person import Spoken
from reportgen.notation import Notation


class TrailingAverage(Evidence):
    """The average of a series as it stood on each date, as in an indexed cost of debt.

    One row a `date`, with `mean`, `observations` and `first_date`.
    """

    default_label = "Trailing average"

    series: SeriesOption = Field(description="The series.")
    window: WindowOption = Field(description="A length such as `10y`, or a trombone: `since 2004-11-01 up to 20y`.")
    start: DateOption | None = Field(None, description=START_DESCRIPTION)
    end: DateOption | None = Field(None, description=END_DESCRIPTION)
    every: Spacing | None = Field(None, description=EVERY_DESCRIPTION)
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP_DESCRIPTION)

    @property
    def end_date(self) -> datetime.date:
        return self.end or last_day(self.series)

    def estimate(self, run: Run) -> Table:
        series = self.series
        coverage = Coverage.of(series, self.longest_gap)
        every = path_step(self.every, coverage.spacing)
        firsts, lasts = self._covered_windows(coverage, every, run)
        rows = WindowRows.between(series.dates, firsts, lasts)
        columns = {
            "date": date_column(lasts, path_period(series.period, every)),
            "mean": Quantity(means_by_window(series.values, rows), series.unit, "Average"),
            "observations": count_column(rows.counts),
            "first_date": date_column(series.dates[rows.starts], series.period, "Averaged from"),
        }
        return Table(columns, value_column="mean", label=series_caption(series, "trailing average"))

    def _covered_windows(self, coverage: Coverage, every: Spacing, run: Run) -> tuple[Dates, Dates]:
        """The first and last days of each window of the path. Once it has started, an uncovered one is a fault."""
        # The window at the end date is checked first, so that its fault is the one reported.
        coverage.rows_in(self.window, self.end_date, run)

        ends = path_dates(self.window, run, start=self.start, end=self.end_date, every=every, observed=coverage.dates)
        firsts, lasts = self.window.bounds(ends, coverage.dates)
        covered = coverage.covers(firsts, lasts) & coverage.starts_within_data(firsts)
        required = required_rows(covered, may_start_late=not self.start)
        firsts = firsts[required]
        lasts = lasts[required]
        coverage.require(self.window, firsts, lasts)
        coverage.warn_if_short(self.window, firsts[0], lasts[0], run)
        return firsts, lasts

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        averages = result.column("mean")
        window_words = self._describe_window(notation)
        frequency = say(FREQUENCY_NAMES[series_spacing(self.series)])
        method = say(Spoken("For each date we average the {1} observations {2}."), frequency, window_words)
        finding = say(
            "The average goes from {1} ({2}) to {3} ({4}).",
            notation.show(averages.take(0)),
            notation.show(result.keys.take(0)),
            notation.show(averages.take(-1)),
            notation.show(result.keys.take(-1)),
        )
        return f"{method} {finding}"

    def _describe_window(self, notation: Notation) -> str:
        window = self.window
        if window.trailing_length:
            return notation.say("over the {1} up to that date", window.trailing_length.in_words(notation))
        first = window.first or self.series.dates[0].item()
        words = notation.say("from {1}, so that the window lengthens", notation.date(first, self.series.period))
        if window.length:
            words += notation.say(" until it reaches {1}, and then trails", window.length.in_words(notation))
        return words

    def table(self, result: Table, notation: Notation) -> Grid:
        return path_grid(result, ["first_date", "observations", *result.columns], notation)

    def figure(self, result: Table, notation: Notation) -> Figure:
        first = np.minimum(result.column("first_date").data[0], result.keys.data[0])
        observations = series_between(self.series, first, np.datetime64(self.end_date))
        average = replace(result.column("mean"), label=notation.say("Trailing average"))
        chart = LineChart.of(observations, average, y_label=self.series.label)
        return Figure(chart, caption=result.label)
