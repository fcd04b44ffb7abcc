"""What ``yearly-average`` and ``yearly-inflation`` share: a window for each year, and a forecast for the later ones."""

from __future__ import annotations

import calendar
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from reportgen import limits
from reportgen.data.series import as_series
from reportgen.data.table import Quantity, Series, Table
from reportgen.data.years import read_year_in_figures
from reportgen.engine.estimator import FormulaOption, Run, option_validator
from reportgen.engine.formula.errors import DrawByDrawError
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.columns import count_column, date_column
from reportgen.evidence.common.extras import extra_table
from reportgen.evidence.common.figures import line_figure
from reportgen.evidence.common.grids import result_grid
from reportgen.evidence.common.phrases import cell_texts, sentence_list
from reportgen.evidence.market.forecast_years import (
    FORECAST,
    OUTTURN,
    PART_FORECAST,
    first_forecast_year,
    lines_by_status,
    with_status_in_words,
)
from reportgen.evidence.series.coverage import FREQUENCY_NAMES, Coverage
from reportgen.evidence.series.joining import join_forecast
from reportgen.evidence.series.window_options import (
    LONGEST_GAP_DESCRIPTION,
    TEXT_SCHEMA,
    LengthOption,
    WindowOption,
    parse_window,
)
from reportgen.evidence.series.windows import Window
from reportgen.evidence.series.yearly import YearLabels, YearlyFigures, joint_unit
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates, Floats, Integers
from reportgen.finance.calendar import DAY, MONTHS_IN, period_ends, period_starts
from reportgen.finance.windows import WindowRows
from reportgen.notation import Notation
from reportgen.units import Unit

_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_DAY_AND_MONTH = re.compile(r"(?:(?P<day>\d\d?) )?(?P<month>[a-z]{3,}|\d\d?)")
_EPOCH_YEAR = 1970
_WHOLE_YEAR = parse_window("12m")


class DayOfYear(NamedTuple):
    """A month, and perhaps a day in it."""

    month: int
    day: int | None = None


def _parse_day_of_year(text: str) -> DayOfYear:
    """Read ``October``, ``Oct``, ``10`` or ``15 October``."""
    match = _DAY_AND_MONTH.fullmatch(" ".join(text.casefold().split()))
    for number, name in enumerate(_MONTHS, 1):
        if match and (name.startswith(match["month"]) or match["month"].lstrip("0") == str(number)):
            if not match["day"]:
                return DayOfYear(number)
            if 1 <= int(match["day"]) <= calendar.monthrange(_EPOCH_YEAR, number)[1]:
                return DayOfYear(number, int(match["day"]))
    raise InputError(f"{text} is not a month, or a day of every year", "Write the month's name, such as April.")


def _parse_month(text: str, _run: Run, option_name: str) -> int:
    month, day = _parse_day_of_year(text)
    if day not in (None, 1):
        raise InputError(f"{option_name} takes a whole month", "Write the month's name alone, such as April.")
    return month


MonthOption = Annotated[int, option_validator(_parse_month), TEXT_SCHEMA]
_DayOfYearOption = Annotated[
    DayOfYear, option_validator(lambda text, _run, _name: _parse_day_of_year(text)), TEXT_SCHEMA
]


class YearlyMeans(NamedTuple):
    """A series' mean in each year's window, for the unbroken run of years that it covers."""

    numbers: list[int]
    means: Floats
    details: dict[str, Quantity]
    """Columns that say what each mean was taken over."""
    incomplete: Table
    """The years at either end that it covers only in part."""


class YearlyWindows(Evidence):
    """The options that place each year's window, and the steps that follow from them."""

    takes_draws: ClassVar[bool] = True

    year_starts: MonthOption | None = Field(
        None, description="The month in which a year starts, such as `April`. Calendar years need none."
    )
    named_by: Literal["start", "end"] | None = Field(
        None, description="Labels a financial year by one calendar year: 2027/28 as 2027, or as 2028."
    )
    window: WindowOption | None = Field(
        None, description="What to average for each year, such as `3m` or `20td`; by default, twelve months."
    )
    window_ends: _DayOfYearOption | None = Field(
        None, description="Ends each window before its year starts: with the last `October`, or on `15 March`."
    )
    forecast: FormulaOption | None = Field(
        None, description="What follows the data: a dated series, a figure for each year, or one for all."
    )
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP_DESCRIPTION)

    @property
    def first_month(self) -> int:
        return self.year_starts or 1

    @property
    def yearly_window(self) -> Window:
        return self.window or _WHOLE_YEAR

    @property
    def has_dated_forecast(self) -> bool:
        keys = self.forecast.quantity.keys if self.forecast else None
        return keys is not None and keys.unit.kind == "date"

    def year_labels(self, run: Run) -> YearLabels:
        years = run.scenario.years
        first = read_year_in_figures(years[0]) if years else None
        if first and first.is_financial and self.year_starts is None:
            cause = f"the scenario has financial years, such as {years[0]}, and nothing says when they start"
            raise InputError(cause, "Add year_starts: with the month, such as April or July.")
        return YearLabels(is_financial=self.first_month > 1 and self.named_by is None, scenario_years=years)

    def first_months(self, numbers: Integers) -> Dates:
        """The month in which each year starts."""
        if self.named_by == "end" and self.first_month > 1:
            numbers = numbers - 1
        return ((numbers - _EPOCH_YEAR) * 12 + self.first_month - 1).astype("datetime64[M]")

    def last_days(self, numbers: Integers) -> Dates:
        """The last day of each year's window."""
        starts = self.first_months(numbers)
        if self.window_ends is None:
            return np.asarray((starts + 12).astype("datetime64[D]") - DAY)
        months = starts - ((self.first_month - self.window_ends.month) % 12 or 12)
        if self.window_ends.day:
            return np.asarray(months.astype("datetime64[D]") + (self.window_ends.day - 1) * DAY)
        return np.asarray((months + 1).astype("datetime64[D]") - DAY)

    def means_by_year(self, history: Series, labels: YearLabels, run: Run) -> YearlyMeans:
        """Average a series, with any dated forecast, in each year. A gap between two whole years is a fault."""
        window = self.yearly_window
        if window.last or window.is_whole_series:
            raise InputError(f"the window {window.text} does not move with the year", "Give a length, such as 3m.")
        spacing = Coverage.of(history).spacing
        series = self._with_dated_forecast(history)
        coverage = Coverage(series.name, series.dates, spacing, self.longest_gap)
        first_year, last_year = (day.year for day in series.dates[[0, -1]].tolist())
        limits.at_most(last_year - first_year + 1, limits.SERIES_YEARS, "years in a series", "Check its dates.")
        numbers = np.arange(first_year - 1, last_year + 4)
        firsts, lasts = window.bounds(self.last_days(numbers), series.dates)
        rows = WindowRows.between(series.dates, firsts, lasts)

        covered = np.flatnonzero(coverage.covers(firsts, lasts))
        if not covered.size:
            cause = (
                f"{series.name} runs from {series.dates[0]} to {series.dates[-1]}, and covers no year's whole window"
            )
            raise InputError(cause, "Supply more data or a dated forecast, or check window: and longest_gap:.")
        whole = slice(covered[0], covered[-1] + 1)
        coverage.require(window, firsts[whole], lasts[whole])
        _require_whole_periods(series, firsts[whole], lasts[whole], window)
        for end in covered[[0, -1]]:
            coverage.warn_if_short(window, firsts[end], lasts[end], run)

        def details(positions: Integers) -> dict[str, Quantity]:
            return {
                "first_date": date_column(series.dates[rows.starts[positions]], series.period, "From"),
                "last_date": date_column(series.dates[rows.stops[positions] - 1], series.period, "To"),
                "observations": count_column(rows.counts[positions]),
            }

        means = np.array([series.values[rows.starts[at] : rows.stops[at]].mean() for at in covered])
        status = np.where(rows.starts[covered] < len(history.dates), PART_FORECAST, FORECAST)
        status = np.where(rows.stops[covered] <= len(history.dates), OUTTURN, status)

        # A window of trading days finds its observations however long ago the data stopped.
        neighbours = np.array([covered[0] - 1, covered[-1] + 1]).clip(0, len(numbers) - 1)
        is_partial = (rows.counts[neighbours] > 0) & ~np.isin(neighbours, covered)
        if window.length and window.counts_trading_days:
            is_partial &= (lasts[neighbours] - series.dates[-1]) / DAY < window.length.days
        partial = neighbours[is_partial]
        incomplete = Table({"year": labels.column(numbers[partial].tolist()), **details(partial)})
        columns = {**details(covered), "status": Quantity.of(status, label="Status")}
        return YearlyMeans(numbers[covered].tolist(), means, columns, incomplete)

    def _with_dated_forecast(self, history: Series) -> Series:
        if not (self.forecast and self.has_dated_forecast):
            return history
        quantity = self.forecast.quantity
        if quantity.data.ndim == 2:
            raise DrawByDrawError
        unit = joint_unit(history.unit, history.name, quantity, self.forecast.text)
        return replace(join_forecast(history, as_series(quantity, self.forecast.text)), unit=unit)

    def yearly_table(self, name: str, label: str, own: YearlyFigures, means: YearlyMeans, labels: YearLabels) -> Table:
        """Make the result from each year's figure, which any forecast by year extends."""
        figures = own
        if self.forecast and not self.has_dated_forecast:
            figures = own.joined_to(self.forecast.quantity, self.forecast.text, labels)
        numbers = list(figures.figures)
        columns = {"year": labels.column(numbers), name: Quantity(figures.over(numbers), figures.unit, label)}
        added = len(numbers) - len(own.figures)
        for heading, column in means.details.items():
            filler = FORECAST if heading == "status" else None
            filling = np.full(added, filler, dtype=column.data.dtype)
            columns[heading] = replace(column, data=np.append(column.data[-len(own.figures) :], filling))
        if self.forecast is None:
            del columns["status"]
        return Table(columns, value_column=name, extras={"incomplete": means.incomplete})

    def window_sentences(self, result: Table, notation: Notation) -> Iterator[str]:
        """Say when years start, where the forecast takes over, and which years the data covers only in part."""
        say = notation.say
        if self.first_month > 1:
            yield say("Each year starts in {1}.", month_name(self.first_month, notation))
        if caveat := self.caveat(result, notation):
            yield caveat
        yield from self._incomplete_sentences(result, notation)

    def caveat(self, result: Table, notation: Notation) -> str:
        year = first_forecast_year(result, notation)
        return notation.say("From {1}, the figures rest on a forecast.", year) if year else ""

    def window_in_words(self, notation: Notation) -> str:
        """The window as a sentence names it after "over"."""
        say = notation.say
        window = self.yearly_window
        if self.window is None and self.window_ends is None:
            return say("the year")
        end = say("the end of the year")
        if self.window_ends:
            month = month_name(self.window_ends.month, notation)
            end = say("the end of the {1} before the year starts", month)
            if self.window_ends.day:
                end = say("the {1} {2} before the year starts", self.window_ends.day, month)
        if window.trailing_length:
            return say("the {1} to {2}", window.trailing_length.in_words(notation), end)
        assert window.first is not None
        span = say("the period from {1} to {2}", notation.date(window.first), end)
        if window.length:
            return say("{1} (or its last {2})", span, window.length.in_words(notation))
        return span

    def _incomplete_sentences(self, result: Table, notation: Notation) -> Iterator[str]:
        incomplete = cell_texts(extra_table(result, "incomplete").keys, notation)
        if incomplete:
            yield notation.say(
                "The data is incomplete for {1}, and is not used there.", sentence_list(incomplete, notation)
            )

    def table(self, result: Table, notation: Notation) -> Grid:
        shown = with_status_in_words(result, notation)
        grid = result_grid(shown, notation, first=["first_date", "last_date", "observations"])
        notes = [Note(sentence) for sentence in self._incomplete_sentences(result, notation)]
        return replace(grid, notes=(*grid.notes, *notes))


def figures_by_year(series: Series, numbers: Sequence[int], values: Floats, unit: Unit) -> YearlyFigures:
    return YearlyFigures(series.name, dict(zip(numbers, map(np.asarray, values), strict=True)), unit)


def month_name(month: int, notation: Notation) -> str:
    return notation.say(_MONTHS[month - 1].title())


def _require_whole_periods(series: Series, firsts: Dates, lasts: Dates, window: Window) -> None:
    """Refuse windows that cut through the quarters or years for which a series is given."""
    if MONTHS_IN.get(series.period, 1) == 1 or window.counts_trading_days:
        return
    if (period_starts(firsts, series.period) != firsts).any() or (period_ends(lasts, series.period) != lasts).any():
        cause = f"{series.name} is {FREQUENCY_NAMES[series.period]}, and the window from {firsts[0]} to {lasts[0]}"
        raise InputError(f"{cause} cuts through its periods", "Supply monthly data, or move the window.")


def yearly_figure(result: Table, name: str, notation: Notation) -> Figure | None:
    """Draw a column by year. The years that rest on a forecast have a line of their own, from the last outturn."""
    column = result.column(name)
    lines = lines_by_status(result, column, notation.say(OUTTURN), notation)
    return line_figure(lines, y_label=notation.say(column.label), caption=result.label)
