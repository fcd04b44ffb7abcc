"""Averages over windows."""

from __future__ import annotations

import datetime
from dataclasses import replace

from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import DateOption, Run
from reportgen.engine.formula.unit_rules import Operand
from reportgen.evidence.common import columns as _columns
from reportgen.evidence.common import figures as _figures
from reportgen.evidence.common import phrases as _wording
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.market import window_averages as _averages
from reportgen.evidence.series.coverage import END, LONGEST_GAP, last_day
from reportgen.evidence.series.series_options import MembersOption
from reportgen.evidence.series.windows import LengthOption, WindowOption
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.notation import Notation
from reportgen.scenario.keys import Many


class Average(Evidence):
    """The mean of a series over each of several windows: spot, trailing or lengthening.

    One row a window, with `mean`, `median`, `minimum`, `maximum`, `observations`, `first_date` and `last_date`.
    Given several series, one row a series, with a column such as `mean_3m` for each window.
    """

    series: MembersOption = Field(description="A series; or several, as a list or a wide table.")
    windows: Many[WindowOption] = Field(min_length=1, description=_averages.WINDOWS)
    end: DateOption | None = Field(None, description=END)
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP)

    @property
    def last(self) -> datetime.date:
        return self.end or min(last_day(member.series) for member in self.series)

    def estimate(self, run: Run) -> Table:
        all_series = [member.series for member in self.series]
        tables = [_averages.averages(series, self.windows, self.last, self.longest_gap, run) for series in all_series]
        if len(tables) == 1:
            return replace(tables[0], label=_averages.caption(all_series[0], "averages"))
        unit = _columns.common_unit((Operand(series.unit, series.name) for series in all_series), "put in one column")
        means = {
            f"mean_{window.slug}": Quantity.of(
                [table.columns["mean"].data[row] for table in tables], unit, window.title(_wording.notation_of(run))
            )
            for row, window in enumerate(self.windows)
        }
        return Table(_columns.names(all_series, "Series") | means)

    def describe(self, result: Table, notation: Notation) -> str:
        series = self.series[0].series
        if len(self.series) == 1:
            return _averages.findings(result, self.windows, self.last, series, notation)
        return notation.say(
            "Each figure is the simple mean of one series' observations in a window. Unless its dates are stated, "
            "a window ends with {1}.",
            notation.date(self.last, series.period),
        )

    def table(self, result: Table, notation: Notation) -> Grid:
        if len(self.series) > 1:
            return _columns.printed(result, notation)
        return _averages.averages_grid(result, self.windows, self.series[0].series.period, notation)

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        if len(self.series) == 1:
            return _averages.averages_figure(result, self.windows, self.series[0].series, notation)
        means = [result.column(f"mean_{window.slug}") for window in self.windows]
        chart = _figures.bars(result, means, notation.say("Average"))
        return Figure(chart, caption=result.label) if chart else None
