"""Averages of a series over windows, as a table and in words."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.table import Period, Quantity, Series, Table
from reportgen.engine.estimator import Run
from reportgen.evidence.common.columns import STATISTICS, counts, dates, printed
from reportgen.evidence.common.figures import plotted
from reportgen.evidence.common.phrases import sentence_list
from reportgen.evidence.series.coverage import ADJECTIVES, Coverage, spacing
from reportgen.evidence.series.windows import Length, Window, require_distinct
from reportgen.exhibits.charts import LineChart
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.notation import Notation

WINDOWS = "`spot`, `all`, a length such as `3m`, `10y` or `20td`, `since 2004-11-01 up to 20y`, or `2001 to 2003`."
_FEWEST_PLOTTED = 24
_MOST_MARKED = 3


def averages(series: Series, windows: Sequence[Window], end: datetime.date, gap: Length | None, run: Run) -> Table:
    """One row a window."""
    require_distinct((window.text for window in windows), "window")
    coverage = Coverage.of(series, gap)
    rows = [coverage.rows(window, end, run) for window in windows]
    samples = [series.values[row] for row in rows]
    return Table(
        {
            "window": Quantity.of([window.text for window in windows], label="Window"),
            **{
                name: Quantity.of([statistic(sample) for sample in samples], series.unit, label)
                for name, (label, statistic) in STATISTICS.items()
            },
            "observations": counts([len(sample) for sample in samples]),
            "first_date": dates(series.dates[[row.start for row in rows]], series.period, "From"),
            "last_date": dates(series.dates[[row.stop - 1 for row in rows]], series.period, "To"),
        },
        value_column="mean",
    )


def kept_windows(result: Table, windows: Sequence[Window]) -> Iterator[tuple[int, Window]]:
    """Each row that the scenario kept, with its window."""
    by_text = {window.text: window for window in windows}
    return ((row, by_text[text]) for row, text in enumerate(result.keys.data) if text in by_text)


def titled(result: Table, windows: Sequence[Window], period: Period, notation: Notation) -> Table:
    """The same table with its windows in words."""
    titles = result.keys.data.copy()
    for row, window in kept_windows(result, windows):
        titles[row] = window.title(notation, period)
    return replace(result, columns={**result.columns, result.key_name: replace(result.keys, data=titles)})


def averages_grid(result: Table, windows: Sequence[Window], period: Period, notation: Notation) -> Grid:
    first = ["first_date", "last_date", "observations"]
    return printed(titled(result, windows, period, notation), notation, first=first, without=["median"])


def findings(result: Table, windows: Sequence[Window], end: datetime.date, series: Series, notation: Notation) -> str:
    """What the averages came to, as sentences."""
    say, parts, spot = notation.say, [], ""
    for row, window in kept_windows(result, windows):
        value = notation.show(result.column("mean").take(row))
        if window.is_spot:
            day = notation.show(result.column("last_date").take(row))
            spot = say("The latest observation, for {1}, is {2}.", day, value)
        elif window.length and not window.first:
            parts.append(say("{1} over {2}", value, window.length.words(notation)))
        else:
            parts.append(say("{1} over {2}", value, window.phrase(end, notation, series.period)))
    if not parts:
        return spot
    method = say(
        "Each average is the simple mean of the {1} observations in its window.", say(ADJECTIVES[spacing(series)])
    )
    found = say("To {1}, the mean is {2}.", notation.date(end, series.period), sentence_list(parts, notation))
    return " ".join(filter(None, [method, found, spot]))


def averages_figure(result: Table, windows: Sequence[Window], series: Series, notation: Notation) -> Figure:
    """The series over the longest window, with a line across at the last few averages."""
    first, last = result.column("first_date").data.min(), result.column("last_date").data.max()
    context = series.dates[max(int(np.searchsorted(series.dates, last)) - _FEWEST_PLOTTED, 0)]
    means = {
        window.title(notation, series.period): result.column("mean").take(row)
        for row, window in kept_windows(result, windows)
        if not window.is_spot
    }
    marks = dict(list(means.items())[-_MOST_MARKED:])
    line = plotted(series, min(first, context), last)
    chart = LineChart.of(line, reference=marks or None, y_label=series.label if is_labelled(series) else result.label)
    return Figure(chart, caption=result.label)


def is_labelled(series: Series) -> bool:
    """A series made by a formula has only that formula to go by, which no caption should show."""
    return series.label != series.name or not re.search(r"[(\[*/+]| - ", series.name)


def caption(series: Series, subject: str) -> str:
    return f"{series.label}: {subject}" if is_labelled(series) else ""
