"""The path of a trailing or lengthening average."""

from __future__ import annotations

import datetime

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import DateOption, Run, SeriesOption
from reportgen.evidence.common import columns as _columns
from reportgen.evidence.common import figures as _figures
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.market import window_averages as _averages
from reportgen.evidence.series import rolling_dates as _paths
from reportgen.evidence.series.coverage import ADJECTIVES, END, LONGEST_GAP, Coverage, last_day, spacing
from reportgen.evidence.series.windows import LengthOption, WindowOption, on_day
from reportgen.exhibits.charts import LineChart
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.finance import windows
from reportgen.finance.calendar import Spacing
from reportgen.notation import Notation


class TrailingAverage(Evidence):
    """The average of a series as it stood on each date, as in an indexed cost of debt.

    One row a `date`, with `mean`, `observations` and `first_date`.
    """

    series: SeriesOption = Field(description="The series.")
    window: WindowOption = Field(description="A length such as `10y`, or a trombone: `since 2004-11-01 up to 20y`.")
    start: DateOption | None = Field(None, description=_paths.START)
    end: DateOption | None = Field(None, description=END)
    every: Spacing | None = Field(None, description=_paths.EVERY)
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP)

    @property
    def last(self) -> datetime.date:
        return self.end or last_day(self.series)

    def estimate(self, run: Run) -> Table:
        series, coverage = self.series, Coverage.of(self.series, self.longest_gap)
        every = _paths.step(self.every, coverage.spacing)
        coverage.rows(self.window, self.last, run)
        ends = _paths.path_dates(self.window, self.start, self.last, every, series.dates)
        firsts, ends = self.window.bounds(ends, series.dates)
        due = _paths.due(coverage.covers(firsts, ends) & coverage.in_full(firsts), late=not self.start)
        firsts, ends = firsts[due], ends[due]
        coverage.require(self.window, firsts, ends)
        coverage.warn_if_short(self.window, firsts[0], ends[0], run)
        rows = windows.Rows.between(series.dates, firsts, ends)
        columns = {
            "date": _columns.dates(ends, _paths.path_period(series.period, every)),
            "mean": Quantity(windows.means(series.values, rows), series.unit, "Average"),
            "observations": _columns.counts(rows.counts),
            "first_date": _columns.dates(series.dates[rows.starts], series.period, "Averaged from"),
        }
        return Table(columns, value_column="mean", label=_averages.caption(series, "trailing average"))

    def describe(self, result: Table, notation: Notation) -> str:
        say, window, mean = notation.say, self.window, result.column("mean")
        if window.length and not window.first:
            rule = say("over the {1} up to that date", window.length.words(notation))
        else:
            first = window.first or self.series.dates[0].item()
            rule = say("from {1}, so that the window lengthens", notation.date(first, self.series.period))
            rule += (
                say(" until it reaches {1}, and then trails", window.length.words(notation)) if window.length else ""
            )
        method = say("For each date we average the {1} observations {2}.", say(ADJECTIVES[spacing(self.series)]), rule)
        ends = (notation.show(column.take(row)) for row in (0, -1) for column in (mean, result.keys))
        return f"{method} {say('The average goes from {1} ({2}) to {3} ({4}).', *ends)}"

    def table(self, result: Table, notation: Notation) -> Grid:
        return _columns.path_grid(result, ["first_date", "observations", *result.columns], notation)

    def figure(self, result: Table, notation: Notation) -> Figure:
        first = result.column("first_date").data[0]
        chart = LineChart.of(
            _figures.plotted(self.series, np.minimum(first, result.keys.data[0]), on_day(self.last)[0]),
            _columns.relabelled(result.column("mean"), notation.say("Trailing average")),
            y_label=self.series.label,
        )
        return Figure(chart, caption=result.label)
