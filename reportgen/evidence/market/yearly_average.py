"""The ``yearly-average`` estimator: a daily or monthly series as one figure a year."""

from __future__ import annotations

from dataclasses import replace

from pydantic import Field

from reportgen.data.table import Table
from reportgen.engine.estimator import Run, SeriesOption
from reportgen.evidence.market.window_averages import has_printable_label, series_caption
from reportgen.evidence.market.yearly_windows import YearlyWindows, figures_by_year, yearly_figure
from reportgen.evidence.series.coverage import FREQUENCY_NAMES, series_spacing
from reportgen.exhibits.exhibit import Figure
from reportgen.exhibits.values import in_sentence
from reportgen.notation import Notation


class YearlyAverage(YearlyWindows):
    """The mean of a series in each calendar or financial year, or in a window before it, and then a forecast.

    One row a `year`, with `mean`, `first_date`, `last_date`, `observations` and, with a forecast, `status`.
    `incomplete` lists the years at either end that the data covers only in part.
    """

    default_label = "Yearly averages"

    series: SeriesOption = Field(description="The dated series.")

    def estimate(self, run: Run) -> Table:
        labels = self.year_labels(run)
        means = self.means_by_year(self.series, labels, run)
        figures = figures_by_year(self.series, means.numbers, means.means, self.series.unit)
        table = self.yearly_table("mean", "Average", figures, means, labels)
        return replace(table, label=series_caption(self.series, "yearly averages"))

    def describe(self, result: Table, notation: Notation) -> str:
        phrase = "Each year's figure is the simple mean of the {1} observations over {2}."
        named = "Each year's figure for the {3} is the simple mean of the {1} observations over {2}."
        if has_printable_label(self.series) and notation.can_say_instead(named, phrase):
            phrase = named
        frequency = notation.say(FREQUENCY_NAMES[series_spacing(self.series)])
        method = notation.say(phrase, frequency, self.window_in_words(notation), in_sentence(self.series.label))
        return " ".join([method, *self.window_sentences(result, notation)])

    def unnamed_series(self) -> str:
        return "" if has_printable_label(self.series) else self.series.name

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        return yearly_figure(result, "mean", notation)
