"""The ``yearly-trailing-average`` estimator: a cost of debt that is updated each year."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from reportgen import limits
from reportgen.data.table import Quantity, Scalar, Table
from reportgen.data.years import read_year_in_figures
from reportgen.engine.estimator import FormulaOption, IntegerOption, Run, option_validator
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.columns import count_column
from reportgen.evidence.common.extras import extra_table
from reportgen.evidence.common.figures import line_figure
from reportgen.evidence.common.grids import result_grid
from reportgen.evidence.market.forecast_years import (
    FORECAST,
    OUTTURN,
    first_forecast_year,
    joint_status,
    lines_by_status,
    statuses_behind,
    with_status_in_words,
)
from reportgen.evidence.series.window_options import TEXT_SCHEMA
from reportgen.evidence.series.windows import Length
from reportgen.evidence.series.yearly import YearLabels, YearlyFigures, labels_of
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.first_person import Spoken
from reportgen.notation import Notation

_YEARS = r"(\d{1,4}) ?(?:y|years?)?"
_WINDOW = re.compile(rf"(?:{_YEARS}|(?:since|from) (\d{{4}}(?:[-/–]\d+)?))(?:,? (?:up )?to {_YEARS})?")


class YearWindow(NamedTuple):
    """A window of whole years. It starts ``shortest`` long, or with the year ``since``, and may lengthen."""

    shortest: int | None
    since: str | None
    longest: int | None


def _parse_window(text: str, _run: Run, _name: str) -> YearWindow:
    match = _WINDOW.fullmatch(" ".join(text.casefold().split()))
    if not match:
        raise InputError(f"{text} is not a window of years", "Write 10y, 10y up to 14y, or since 2014/15 up to 20y.")
    shortest = int(match[1]) if match[1] else None
    longest = int(match[3]) if match[3] else shortest
    if 0 in (shortest, longest) or (shortest and longest and longest < shortest):
        raise InputError(f"the window {text} is empty, or shortens", "Put the shorter length first: 10y up to 14y.")
    limits.at_most(longest or 0, limits.SERIES_YEARS, "years in a window", "Write a length such as 10y.")
    return YearWindow(shortest, match[2], longest)


class YearlyTrailingAverage(Evidence):
    """For each year, the mean of a yearly series over a window of years that trails it, and that may lengthen.

    One row a `year`, with `mean`, the window's `first_year` and `last_year`, the number of `years` in it, and the
    `latest` figure. `history` has the `value`, and any `weight`, of each year that is used. Where the series or this
    estimate has a forecast, both have a `status`.
    """

    default_label = "Trailing average in each year"

    takes_draws: ClassVar[bool] = True

    series: FormulaOption = Field(description="A figure for each year, such as a `yearly-average`.")
    window: Annotated[YearWindow, option_validator(_parse_window), TEXT_SCHEMA] = Field(
        description="`10y`; or a trombone, `10y up to 14y` or `since 2014/15 up to 20y`."
    )
    forecast: FormulaOption | None = Field(None, description="The figure for each later year, or one for all.")
    weights: FormulaOption | None = Field(None, description="Each year's weight, such as the debt issued in it.")
    transition: str | None = Field(
        None, description="The year whose figure stands for all earlier ones, as in Australia's ten-year transition."
    )
    lag: IntegerOption = Field(
        0, description="How many years earlier the window ends; by default it ends with the year."
    )
    start: str | None = Field(
        None, description="The first year; by default the scenario's, or the first that is covered."
    )
    end: str | None = Field(None, description="The last year; by default the scenario's, or the last that is covered.")

    def estimate(self, run: Run) -> Table:
        if not 0 <= self.lag <= limits.SERIES_YEARS:
            raise InputError(
                f"lag is {self.lag}", "Write the number of years by which the window ends earlier, such as 1."
            )
        labels = labels_of(self.series.quantity, self.series.text, run.scenario.years)
        series = YearlyFigures.of(self.series.quantity, self.series.text, labels)
        behind = statuses_behind(self.series.text, run)
        statuses = {number: behind.get(number, OUTTURN) for number in series.figures}
        if self.forecast:
            series = series.joined_to(self.forecast.quantity, self.forecast.text, labels)
            statuses = dict.fromkeys(series.figures, FORECAST) | statuses
        weights = None
        if self.weights:
            weights = YearlyFigures.of(self.weights.quantity, self.weights.text, labels)

        windows = self._windows(series, labels)
        averaged = series
        on_the_day = []
        stand_ins = {}
        if self.transition:
            first = labels.number(self.transition, "transition")
            averaged = _with_transition(series, first, min(window[0] for window in windows.values()), labels)
            on_the_day = [year for year, window in windows.items() if window[-1] < first]
            stand_ins = {number: statuses[first] for number in averaged.figures if number < first}
        means = []
        mean_statuses = []
        averaged_statuses = statuses | stand_ins
        for year in windows:
            if year in on_the_day:
                windows[year] = windows[year][-1:]
                means.append(_mean(year, windows[year], series, None, labels))
                mean_statuses.append(statuses[windows[year][0]])
            else:
                means.append(_mean(year, windows[year], averaged, weights, labels))
                mean_statuses.append(joint_status([averaged_statuses[number] for number in windows[year]]))

        used = sorted({number for window in windows.values() for number in window})
        if on_the_day:  # the early years have figures of their own, so the history has no stand-ins
            used = [number for number in used if number >= windows[on_the_day[0]][0]]
        else:
            series = averaged
            statuses = averaged_statuses

        last_years = [window[-1] for window in windows.values()]
        columns = {
            "year": labels.column(windows),
            "first_year": labels.column((window[0] for window in windows.values()), "From"),
            "last_year": labels.column(last_years, "To"),
            "years": count_column([len(window) for window in windows.values()], "Years"),
            "latest": Quantity(series.over(last_years), series.unit, "Latest year"),
            "mean": Quantity(np.stack(np.broadcast_arrays(*means), axis=-1), series.unit, "Trailing average"),
        }
        history = {"year": labels.column(used), "value": Quantity(series.over(used), series.unit, "Yearly figure")}
        if weights and weights.figures.keys() >= set(used):
            history["weight"] = Quantity(weights.over(used), weights.unit, "Weight")
        if behind or self.forecast:
            columns["status"] = Quantity.of(mean_statuses, label="Status")
            history["status"] = Quantity.of([statuses[number] for number in used], label="Status")
        return Table(columns, value_column="mean", extras={"history": Table(history, value_column="value")})

    def _windows(self, series: YearlyFigures, labels: YearLabels) -> dict[int, range]:
        """The years in the window of each year of the result."""
        shortest, since, longest = self.window
        earliest = labels.number(since, "window") if since else None
        if self.start:
            start = labels.number(self.start, "start")
        elif labels.wanted:
            start = labels.wanted[0]
        elif earliest:
            start = earliest + self.lag
        elif self.transition:
            start = labels.number(self.transition, "transition") + self.lag
        else:
            start = min(series.figures) + (shortest or 1) - 1 + self.lag

        if self.end:
            end = labels.number(self.end, "end")
        elif labels.wanted:
            end = labels.wanted[-1]
        else:
            end = max(start, max(series.figures) + self.lag)
        if end < start:
            raise InputError(f"it ends with {labels.label(end)}, before it starts", "Check start: and end:.")

        if earliest is None:
            earliest = start - self.lag - (shortest or 1) + 1
        if earliest > start - self.lag:
            cause = f"the window for {labels.label(start)} would end before its first year, {since}"
            raise InputError(cause, "Start the window earlier, or set start: to a later year.")
        windows = {}
        for year in range(start, end + 1):
            stop = year - self.lag + 1
            windows[year] = range(max(earliest, stop - longest) if longest else earliest, stop)
        return windows

    def describe(self, result: Table, notation: Notation) -> str:
        return " ".join(self._sentences(result, notation))

    def _sentences(self, result: Table, notation: Notation) -> Iterator[str]:
        say = notation.say
        shortest, since, longest = self.window
        mean = say("weighted mean") if self.weights else say("simple mean")
        end = say("that year")
        if self.lag:
            end = say("{1} before it", Length(self.lag, "y").in_words(notation))
        if shortest and shortest == longest:
            length = Length(shortest, "y").in_words(notation)
            plain = "Each year's figure is the {1} over the {2} up to and including {3}."
            named = "A year's trailing average is the {1} of the yearly figures over the {2} up to and including {3}."
            yield say(named if notation.can_say_instead(named, plain) else plain, mean, length, end)
        else:
            plain = "Each year's figure is the {1} over a window that runs up to and including {2}."
            named = "A year's trailing average is the {1} of the yearly figures in a window up to and including {2}."
            yield say(named if notation.can_say_instead(named, plain) else plain, mean, end)
            if shortest:
                yield say(
                    "The window starts at {1}, and lengthens each year.", Length(shortest, "y").in_words(notation)
                )
            else:
                yield say("The window starts with {1}, and lengthens each year.", since)
            if longest:
                yield say("Once it reaches {1}, it trails.", Length(longest, "y").in_words(notation))
        if self.transition:
            yield say("As a transition, the figure for {1} stands for every earlier year.", self.transition)
            if _year_number(result.column("last_year").items()[0]) < _year_number(self.transition):
                yield say("Until the transition starts, each year takes its latest figure alone.")
        if self.forecast:
            yield say(Spoken("Where the data ends, we use a forecast."))
        if caveat := self.caveat(result, notation):
            yield caveat
        means = result.column("mean")
        ends = [notation.show(column.take(row)) for row in (0, -1) for column in (means, result.keys)]
        if len(result) > 1:
            yield say("The average goes from {1} ({2}) to {3} ({4}).", *ends)

    def caveat(self, result: Table, notation: Notation) -> str:
        year = first_forecast_year(extra_table(result, "history"), notation)
        return notation.say("From {1}, the yearly figures that are averaged rest on a forecast.", year) if year else ""

    def table(self, result: Table, notation: Notation) -> Grid:
        return result_grid(with_status_in_words(result, notation), notation)

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        history = extra_table(result, "history")
        columns = [history.column("value"), result.column("mean")]
        yearly, mean = (replace(column, label=notation.say(column.label)) for column in columns)
        lines = [*lines_by_status(history, yearly, yearly.label, notation), mean]
        figure = line_figure(lines, y_label="", caption=result.label)
        note = "The yearly figures before {1} are not those observed: as a transition, that year's stands in for them."
        if figure and self._has_stand_ins(result) and notation.can_say(note):
            return replace(figure, notes=(Note(notation.say(note, self.transition)),))
        return figure

    def _has_stand_ins(self, result: Table) -> bool:
        """Whether the history opens with years for which the transition's figure stands."""
        if not self.transition:
            return False
        first_drawn = _year_number(extra_table(result, "history").keys.items()[0])
        first_window_end = _year_number(result.column("last_year").items()[0])
        return first_drawn < _year_number(self.transition) <= first_window_end


def _year_number(label: Scalar) -> int:
    """The year with which a label such as 2027 or 2027/28 starts."""
    year = read_year_in_figures(label)
    return year.start if year else 0


def _with_transition(series: YearlyFigures, first: int, earliest: int, labels: YearLabels) -> YearlyFigures:
    """Let one year's figure stand for all before it. A ten-year mean then gives it 100%, 90%, 80% and so on."""
    if first not in series.figures:
        cause = f"{series.name} has nothing for {labels.label(first)}, in which the transition starts"
        raise InputError(cause, "Check transition:, or supply that year.")
    return replace(series, figures=series.figures | dict.fromkeys(range(earliest, first), series.figures[first]))


def _mean(year: int, window: range, series: YearlyFigures, weights: YearlyFigures | None, labels: YearLabels) -> Floats:
    """The mean over one year's window. A year that lacks its figure or its weight is a fault."""
    for source in filter(None, (series, weights)):
        missing = [number for number in window if number not in source.figures]
        if not missing:
            continue
        remedy = "Supply those years, shorten the window, or set start: later."
        if source is weights:
            remedy = "Give every year a weight, with 0 where nothing was issued."
        elif missing[0] > max(source.figures):
            remedy = "Add forecast:, or set end: earlier."
        cause = f"the average for {labels.label(year)} needs {labels.in_words(missing)}, which {source.name} lacks"
        raise InputError(cause, remedy)
    if weights is None:
        return np.asarray(series.over(window).mean(axis=-1))
    shares = weights.over(window)
    if (shares < 0).any() or not shares.sum(axis=-1).all():
        raise InputError(
            f"the weights for {labels.label(year)} are negative, or add up to zero", f"Check {weights.name}."
        )
    return np.asarray((series.over(window) * shares).sum(axis=-1) / shares.sum(axis=-1))
