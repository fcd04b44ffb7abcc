"""What ``average`` and ``spread`` share: a series' averages over windows, as a table, in words and as a figure."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.table import Period, Quantity, Series, Table
from reportgen.engine.estimator import Run
from reportgen.evidence.common.columns import STATISTICS, count_column, date_column
from reportgen.evidence.common.figures import series_between
from reportgen.evidence.common.grids import result_grid
from reportgen.evidence.common.phrases import sentence_list
from reportgen.evidence.series.coverage import FREQUENCY_NAMES, Coverage, series_spacing
from reportgen.evidence.series.distinct import require_distinct
from reportgen.evidence.series.windows import Length, Window
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.exhibits.values import in_sentence
from reportgen.notation import Notation

WINDOWS_DESCRIPTION = (
    "`spot`, `all`, a length such as `3m`, `10y` or `20td`, `since 2004-11-01 up to 20y`, or `2001 to 2003`."
)
_FEWEST_POINTS_PLOTTED = 24
_MOST_AVERAGES_MARKED = 3
_NOT_AN_AVERAGE = "{1} (one figure)"
_FORMULA_SIGNS = r"[(\[*/+]| - "


def average_over_windows(
    series: Series, windows: Sequence[Window], run: Run, *, end: datetime.date, longest_gap: Length | None
) -> Table:
    """Summarise a series over each window, one a row. A window that the series does not cover is a fault."""
    window_texts = [window.text for window in windows]
    require_distinct(window_texts, "window")
    coverage = Coverage.of(series, longest_gap)
    row_ranges = [coverage.rows_in(window, end, run) for window in windows]
    samples = [series.values[rows] for rows in row_ranges]
    first_rows = [rows.start for rows in row_ranges]
    last_rows = [rows.stop - 1 for rows in row_ranges]

    columns = {"window": Quantity.of(window_texts, label="Window")}
    for name, statistic in STATISTICS.items():
        values = [statistic.compute(sample) for sample in samples]
        columns[name] = Quantity.of(values, series.unit, statistic.label)
    columns["observations"] = count_column([len(sample) for sample in samples])
    columns["first_date"] = date_column(series.dates[first_rows], series.period, "From")
    columns["last_date"] = date_column(series.dates[last_rows], series.period, "To")
    return Table(columns, value_column="mean")


def _windows_by_row(result: Table, windows: Sequence[Window]) -> dict[int, Window]:
    """The window of each row of a result, whose rows the scenario may have filtered."""
    by_text = {window.text: window for window in windows}
    return {row: by_text[text] for row, text in enumerate(result.keys.data) if text in by_text}


def _is_one_observation(result: Table, row: int) -> bool:
    """Whether a window holds a single observation, which is no average, as one month of a monthly series does."""
    return bool(result.column("observations").data[row] == 1)


def _observed_on(result: Table, row: int, notation: Notation) -> str:
    return notation.show(result.column("last_date").take(row))


def window_cell_in_words(result: Table, windows: Sequence[Window], column: str, key: str, notation: Notation) -> str:
    """Name a statistic of a trailing window, as "mean over 2 years", or its one observation. Others have no words."""
    statistics = {in_sentence(result.column(name).label) for name in STATISTICS}
    for row, window in _windows_by_row(result, windows).items():
        if window.text != key or column not in statistics:
            continue
        if _is_one_observation(result, row) and notation.can_say("figure for {1}"):
            return notation.say("figure for {1}", _observed_on(result, row, notation))
        if window.trailing_length and notation.can_say("{1} over {2}"):
            return notation.say("{1} over {2}", column, window.trailing_length.in_words(notation))
    return ""


def averages_grid(result: Table, windows: Sequence[Window], period: Period, notation: Notation) -> Grid:
    """Print the averages, with each window in words."""
    titles = result.keys.data.copy()
    for row, window in _windows_by_row(result, windows).items():
        titles[row] = window.title(notation, period)
        if _is_one_observation(result, row) and not window.is_spot and notation.can_say(_NOT_AN_AVERAGE):
            titles[row] = notation.say(_NOT_AN_AVERAGE, titles[row])
    columns = {**result.columns, result.key_name: replace(result.keys, data=titles)}
    return result_grid(
        replace(result, columns=columns),
        notation,
        first=["first_date", "last_date", "observations"],
        without=["median"],
    )


def describe_averages(
    result: Table, windows: Sequence[Window], series: Series, notation: Notation, *, end: datetime.date
) -> str:
    """Say how the averages were taken and what they came to."""
    say = notation.say
    averages = []
    observations = {}  # by date, since a spot and a short window may hold the same one
    for row, window in _windows_by_row(result, windows).items():
        value = notation.show(result.column("mean").take(row))
        day = _observed_on(result, row, notation)
        if window.is_spot or (window.trailing_length and _is_one_observation(result, row)):
            observations[day] = say("The latest observation, for {1}, is {2}.", day, value)
        elif _is_one_observation(result, row):
            observations.setdefault(day, say("The observation for {1} is {2}.", day, value))
        elif window.trailing_length:
            averages.append(say("{1} over {2}", value, window.trailing_length.in_words(notation)))
        else:
            averages.append(say("{1} over {2}", value, window.phrase(end, notation, series.period)))
    if not averages:
        return " ".join(observations.values())

    frequency = say(FREQUENCY_NAMES[series_spacing(series)])
    method = say("Each average is the simple mean of the {1} observations in its window.", frequency)
    end_text = notation.date(end, series.period)
    finding = say("To {1}, the mean is {2}.", end_text, sentence_list(averages, notation))
    return " ".join([method, finding, *observations.values()])


def averages_figure(result: Table, windows: Sequence[Window], series: Series, notation: Notation) -> Figure:
    """Draw the series over the longest window, with a line across it at each of the last few averages."""
    first = result.column("first_date").data.min()
    last = result.column("last_date").data.max()
    # A spot or a short window alone would leave hardly a line to see.
    last_row = int(np.searchsorted(series.dates, last))
    earlier_row = max(last_row - _FEWEST_POINTS_PLOTTED, 0)
    line = series_between(series, min(first, series.dates[earlier_row]), last)

    means = {}
    for row, window in _windows_by_row(result, windows).items():
        if not _is_one_observation(result, row):
            title = window.title(notation, series.period)
            means[title] = result.column("mean").take(row)
    marked_means = dict(list(means.items())[-_MOST_AVERAGES_MARKED:])

    y_label = series.label if has_printable_label(series) else result.label
    chart = LineChart.of(line, reference=marked_means or None, y_label=y_label)
    return Figure(chart, caption=result.label)


def series_caption(series: Series, subject: str) -> str:
    """A caption such as "Gilts: averages", or nothing if the series has no label fit to print."""
    if has_printable_label(series):
        return f"{series.label}: {subject}"
    return ""


def has_printable_label(series: Series) -> bool:
    """Whether a series has a label other than the formula that made it, which no caption should show."""
    return series.label != series.name or not re.search(_FORMULA_SIGNS, series.name)
