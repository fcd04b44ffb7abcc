"""The ``average`` estimator: the mean of one series, or of several, over windows."""

from __future__ import annotations

import datetime
from dataclasses import replace

from pydantic import Field

from reportgen.data.table import Quantity, Series, Table
from reportgen.engine.estimator import DateOption, Run
from reportgen.engine.formula.unit_rules import Operand
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.columns import name_columns, unit_of_all
from reportgen.evidence.common.figures import bar_figure
from reportgen.evidence.common.grids import result_grid
from reportgen.evidence.common.phrases import notation_of
from reportgen.evidence.market.window_averages import (
    WINDOWS_DESCRIPTION,
    average_over_windows,
    averages_figure,
    averages_grid,
    describe_averages,
    has_printable_label,
    series_caption,
    window_cell_in_words,
)
from reportgen.evidence.series.coverage import last_day
from reportgen.evidence.series.series_options import MembersOption
from reportgen.evidence.series.window_options import (
    END_DESCRIPTION,
    LONGEST_GAP_DESCRIPTION,
    LengthOption,
    WindowOption,
)
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.notation import Notation
from reportgen.scenario.keys import OneOrMany


class Average(Evidence):
    """The mean of a series over each of several windows: spot, trailing or lengthening.

    One row a window, with `mean`, `median`, `minimum`, `maximum`, `observations`, `first_date` and `last_date`.
    Given several series, one row a series, with a column such as `mean_3m` for each window.
    """

    default_label = "Averages"

    series: MembersOption = Field(description="A series; or several, as a list or a wide table.")
    windows: OneOrMany[WindowOption] = Field(min_length=1, description=WINDOWS_DESCRIPTION)
    end: DateOption | None = Field(None, description=END_DESCRIPTION)
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP_DESCRIPTION)

    @property
    def all_series(self) -> list[Series]:
        return [member.series for member in self.series]

    def unnamed_series(self) -> str:
        if len(self.series) > 1 or has_printable_label(self.first_series):
            return ""
        return self.first_series.name

    @property
    def first_series(self) -> Series:
        return self.series[0].series

    @property
    def end_date(self) -> datetime.date:
        return self.end or min(map(last_day, self.all_series))

    def estimate(self, run: Run) -> Table:
        end = self.end_date
        tables = [
            average_over_windows(series, self.windows, run, end=end, longest_gap=self.longest_gap)
            for series in self.all_series
        ]
        if len(tables) == 1:
            return replace(tables[0], label=series_caption(self.first_series, "averages"))

        operands = [Operand(series.unit, series.name) for series in self.all_series]
        unit = unit_of_all(operands, "put in one column")
        notation = notation_of(run)
        columns = name_columns(self.all_series, "Series")
        for row, window in enumerate(self.windows):
            means = [table.columns["mean"].data[row] for table in tables]
            columns[f"mean_{window.slug}"] = Quantity.of(means, unit, window.title(notation))
        return Table(columns)

    def describe(self, result: Table, notation: Notation) -> str:
        if len(self.series) == 1:
            return describe_averages(result, self.windows, self.first_series, notation, end=self.end_date)
        return notation.say(
            "Each figure is the simple mean of one series' observations in a window. Unless its dates are stated, "
            "a window ends with {1}.",
            notation.date(self.end_date, self.first_series.period),
        )

    def cell_in_words(self, result: Table, column: str, row: str, notation: Notation) -> str:
        if len(self.series) > 1:
            return ""
        return window_cell_in_words(result, self.windows, column, row, notation)

    def table(self, result: Table, notation: Notation) -> Grid:
        if len(self.series) == 1:
            return averages_grid(result, self.windows, self.first_series.period, notation)
        return result_grid(result, notation)

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        if len(self.series) == 1:
            return averages_figure(result, self.windows, self.first_series, notation)
        means = [result.column(f"mean_{window.slug}") for window in self.windows]
        return bar_figure(result, means, notation.say("Average"))
