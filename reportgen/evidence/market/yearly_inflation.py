"""The ``yearly-inflation`` estimator: each year's change in a price index."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, SeriesOption
from reportgen.evidence.market.window_averages import series_caption
from reportgen.evidence.market.yearly_windows import (
    MonthOption,
    YearlyWindows,
    figures_by_year,
    month_name,
    yearly_figure,
)
from reportgen.evidence.series.coverage import FREQUENCY_NAMES, series_spacing
from reportgen.evidence.series.window_options import parse_window
from reportgen.evidence.series.windows import Window
from reportgen.exhibits.exhibit import Figure
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates, Integers
from reportgen.finance.calendar import DAY, MONTHS_IN
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT


class YearlyInflation(YearlyWindows):
    """Each year's inflation from a price index: its average on the year before's, or one month on the same month.

    One row a `year`, with `inflation`, `index`, `first_date`, `last_date`, `observations` and, with a forecast,
    `status`. A dated forecast is of the index, and any other of inflation. `incomplete` is as in `yearly-average`.
    """

    default_label = "Inflation in each year"

    index: SeriesOption = Field(description="The price index.")
    month: MonthOption | None = Field(
        None, description="Compares this month of each year, or the quarter that ends with it, with a year before."
    )

    @property
    def yearly_window(self) -> Window:
        if self.month is None:
            return super().yearly_window
        return parse_window(f"{MONTHS_IN.get(series_spacing(self.index), 1)}m")

    def last_days(self, numbers: Integers) -> Dates:
        if self.month is None:
            return super().last_days(numbers)
        months = self.first_months(numbers) + (self.month - self.first_month) % 12
        return np.asarray((months + 1).astype("datetime64[D]") - DAY)

    def estimate(self, run: Run) -> Table:
        index = self.index
        if self.month and (self.window or self.window_ends):
            remedy = "For a month before the year starts, remove month: and write window: 1m with window_ends:."
            raise InputError("month is given beside window or window_ends", remedy)
        if index.unit.kind == "percent" or (index.values <= 0).any():
            remedy = "Give the index's level, such as 128.4. To average rates of inflation, use yearly-average."
            raise InputError(f"{index.name} is not a price index", remedy)
        labels = self.year_labels(run)
        means = self.means_by_year(index, labels, run)
        if len(means.numbers) < 2:
            cause = (
                f"{index.name} covers only {labels.label(means.numbers[0])}, and inflation needs the year before too"
            )
            raise InputError(cause, "Supply earlier data.")

        rates = means.means[1:] / means.means[:-1] - 1
        figures = figures_by_year(index, means.numbers[1:], rates, PERCENT.on("inflation"))
        details = {**means.details, "index": Quantity.of(means.means, NUMBER, "Index", 1)}
        table = self.yearly_table("inflation", "Inflation", figures, means._replace(details=details), labels)
        return replace(table, label=series_caption(index, "inflation"))

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        if self.month:
            method = say(
                "Each year's inflation is the change in the index over the twelve months to its {1}.",
                month_name(self.month, notation),
            )
        else:
            method = say(
                "Each year's inflation is the change on a year before in the mean of the {1} index over {2}.",
                say(FREQUENCY_NAMES[series_spacing(self.index)]),
                self.window_in_words(notation),
            )
        return " ".join([method, *self.window_sentences(result, notation)])

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        return yearly_figure(result, "inflation", notation)
