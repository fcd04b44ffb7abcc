"""The ``historical-returns`` estimator: long-run returns on the market, and the premium over bonds."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np
from pydantic import Field

from reportgen.data.series import as_series
from reportgen.data.table import Period, Quantity, Table
from reportgen.engine.estimator import DateOption, IntegerOption, QuantityOption, Run, SeriesOption
from reportgen.engine.formula.functions.function import as_rate
from reportgen.engine.formula.unit_rules import Operand, common_unit
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.columns import count_column, date_column
from reportgen.evidence.common.phrases import cell_texts
from reportgen.evidence.market.annual_returns import AnnualSource, is_index, year_starts
from reportgen.evidence.market.return_statistics import (
    BONDS_PREFIX,
    DISPERSION_LABELS,
    MEAN_LABELS,
    PREFIX_TITLES,
    PREMIUM_PREFIX,
    SHARES_PREFIX,
    STATISTIC_LABELS,
    return_statistics,
)
from reportgen.evidence.series.coverage import series_spacing
from reportgen.evidence.series.distinct import require_distinct
from reportgen.evidence.series.window_options import LONGEST_GAP_DESCRIPTION, LengthOption, WindowOption, parse_window
from reportgen.evidence.series.windows import Length, Window, date_array
from reportgen.exhibits.charts.bar import BarChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid, GridCell, GridRow
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates, Floats
from reportgen.finance.calendar import DAY, period_ends, rolling_end_dates
from reportgen.finance.returns import deflate_returns
from reportgen.notation import Notation
from reportgen.scenario.keys import OneOrMany
from reportgen.units import PERCENT, TEXT, Unit

_FEWEST_YEARS = 2
_MOST_WINDOWS_DRAWN = 4
_PRINTED_FOR_BONDS = ("arithmetic", "geometric")


class HistoricalReturns(Evidence):
    """The mean annual return on shares over each window, by five estimators.

    One row a window, with `years`, `arithmetic`, `geometric`, `blume`, `jkm_unbiased`, `jkm_efficient`,
    `standard_deviation` and `standard_error`. Given `bonds`, each also comes with `bond_` and `premium_` before it.
    `annual` holds the yearly returns.
    """

    default_label = "Historical returns"

    returns: SeriesOption | None = Field(None, description="Total returns on shares, annual or more frequent.")
    prices: SeriesOption | None = Field(None, description="A total-return index, in place of `returns`.")
    bonds: SeriesOption | None = Field(None, description="Returns on bonds or bills, or an index of them; not yields.")
    inflation: QuantityOption | None = Field(
        None, description="Makes returns real: a price index, each period's inflation, or one annual rate."
    )
    windows: OneOrMany[WindowOption] = Field(
        [parse_window("all")],
        min_length=1,
        description="`all`, a length such as `50y`, `since 1950` or `1928 to 2024`.",
    )
    end: DateOption | None = Field(None, description="The last day of the last year; by default the data's last month.")
    horizon: IntegerOption = Field(10, ge=1, description="The investor's holding period in years, for Blume and JKM.")
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP_DESCRIPTION)

    @cached_property
    def sources(self) -> dict[str, AnnualSource]:
        """The series of ``shares`` and, where they are given as series, of ``bonds`` and ``inflation``."""
        shares = self.returns or self.prices
        if shares is None or (self.returns and self.prices):
            raise InputError("it needs either returns or prices", "Give one of the two.")
        sources = {"shares": AnnualSource(shares, is_index=bool(self.prices), longest_gap=self.longest_gap)}

        other_series = {}
        if self.bonds:
            other_series["bonds"] = self.bonds
        if self.inflation and self.inflation.is_column:
            other_series["inflation"] = as_series(self.inflation, self.inflation.label or "inflation")
        for name, series in other_series.items():
            sources[name] = AnnualSource(series, is_index=is_index(series), longest_gap=self.longest_gap)
        return sources

    @cached_property
    def last_year_end(self) -> Dates:
        """The day from which years are counted back, as an array of one date."""
        if self.end is None:
            return reduce(np.minimum, (source.last_month_end() for source in self.sources.values()))
        shares = self.sources["shares"].series
        close = period_ends(date_array(self.end), shares.period)
        if shares.period != "month" and close[0] != np.datetime64(self.end):
            raise InputError(f"{self.end} is not the last day of a period of {shares.name}", f"Write end: {close[0]}.")
        return close

    @cached_property
    def unit(self) -> Unit:
        """The unit of the mean returns. Shares and bonds on different bases, or deflating twice, is a fault."""
        shares = self.sources["shares"].series
        unit = PERCENT.on(shares.unit.basis)
        if self.bonds:
            bond_unit = PERCENT.on(self.bonds.unit.basis)
            unit = common_unit(Operand(unit, shares.name), Operand(bond_unit, self.bonds.name), "compared")
        if self.inflation is None:
            return unit
        if unit.basis == "real":
            raise InputError("the returns are already real", "Remove inflation:, or correct their basis: key.")
        return unit.on("real")

    def estimate(self, run: Run) -> Table:
        window_texts = [window.text for window in self.windows]
        require_distinct(window_texts, "window")
        year_ends = [self._year_ends(window) for window in self.windows]
        year_counts = [len(ends) for ends in year_ends]
        samples = [self._annual_returns(window, ends) for window, ends in zip(self.windows, year_ends, strict=True)]
        statistics = [return_statistics(sample, self.horizon) for sample in samples]
        self._warn_of_doubtful_options(min(year_counts), run)

        period = _period_to_print(np.concatenate(year_ends))
        firsts = year_starts(np.array([ends[0] for ends in year_ends]))
        lasts = np.array([ends[-1] for ends in year_ends])
        columns = {
            "window": Quantity.of(window_texts, TEXT, "Window"),
            "first_date": date_column(firsts, period, "From"),
            "last_date": date_column(lasts, period, "To"),
            "years": count_column(year_counts, "Years"),
            **self._statistic_columns(statistics),
        }

        longest = int(np.argmax(year_counts))
        annual_columns = {"date": date_column(year_ends[longest], period, "Year to")}
        for name, returns in samples[longest].items():
            annual_columns[name] = Quantity(returns, self.unit, name.title())
        extras = {"annual": Table(annual_columns, label="Annual returns")}
        label = "Historical real returns" if self.unit.basis == "real" else "Historical returns"
        return Table(columns, value_column="arithmetic", extras=extras, label=label)

    def _year_ends(self, window: Window) -> Dates:
        """The last day of each whole year in a window, counted back from its end."""
        if window.length and not _is_whole_years(window.length):
            raise InputError(f"the window {window.text} is not a whole number of years", "Write it as 50y, say.")
        firsts, lasts = window.bounds(self.last_year_end, self.sources["shares"].series.dates)
        ends = rolling_end_dates(lasts[0], "year", firsts - DAY)
        if window.is_whole_series:
            ends = self._from_first_covered(ends)
        else:
            starts_in_window = year_starts(ends) >= firsts[0]
            ends = ends[starts_in_window]
        if len(ends) < _FEWEST_YEARS:
            raise InputError(f"the window {window.text} holds fewer than two whole years", "Lengthen it.")
        return ends

    def _from_first_covered(self, year_ends: Dates) -> Dates:
        """Drop the years before the first that every series covers."""
        covered = np.all([source.covers(year_ends) for source in self.sources.values()], axis=0)
        if not covered.any():
            return year_ends[-_FEWEST_YEARS:]  # to be refused later, in the name of a series that lacks them
        return year_ends[int(covered.argmax()) :]

    def _annual_returns(self, window: Window, year_ends: Dates) -> dict[str, Floats]:
        """The return in each year on ``shares`` and any ``bonds``, made real if inflation is given."""
        returns = {name: source.returns(window, year_ends) for name, source in self.sources.items()}
        if self.inflation is None:
            return returns
        if self.inflation.is_column:
            inflation = returns.pop("inflation")
        else:
            annual_rate = as_rate(self.inflation, "inflation")
            inflation = annual_rate.data
        return {name: deflate_returns(nominal, inflation) for name, nominal in returns.items()}

    def _warn_of_doubtful_options(self, fewest_years: int, run: Run) -> None:
        for name, source in self.sources.items():
            if name != "shares":
                source.warn_if_annualised(run)
        if "horizon" in self.model_fields_set and self.horizon > fewest_years:
            run.warn("the horizon is longer than a window, so Blume and JKM are left empty", "Shorten the horizon.")

    def _statistic_columns(self, statistics: list[dict[str, float]]) -> dict[str, Quantity]:
        """Turn the statistics of each window into a column for each statistic."""
        prefixes = list(PREFIX_TITLES) if self.bonds else [SHARES_PREFIX]
        columns = {}
        for prefix in prefixes:
            for name, label in STATISTIC_LABELS.items():
                # A difference or a deviation is neither real nor nominal.
                has_basis = prefix != PREMIUM_PREFIX and name not in DISPERSION_LABELS
                unit = self.unit if has_basis else PERCENT
                if prefix != SHARES_PREFIX:
                    label = f"{PREFIX_TITLES[prefix]}: {label}"
                values = [of_window[prefix + name] for of_window in statistics]
                columns[prefix + name] = Quantity.of(values, unit, label)
        return columns

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        sentences = []
        if series_spacing(self.sources["shares"].series) != "year":
            sentences.append(say("Returns are compounded into whole years, counted back from the end of each window."))
        if self.inflation is not None:
            inflation = _describe_inflation(self.inflation, notation)
            sentences.append(say("Each year's return is made real by Fisher's equation, using {1}.", inflation))
        sentences.append(
            say(
                "The arithmetic mean estimates the return over one year, and the geometric mean is the compound rate "
                "over the whole sample. The estimators of Blume and of Jacquier, Kane and Marcus (JKM) are for a "
                "holding period of {1} years. Standard errors are those of the arithmetic mean.",
                self.horizon,
            )
        )
        if self.bonds:
            sentences.append(
                say("Each premium is the estimate for shares less the same estimate for {1}.", self.bonds.label)
            )
        return " ".join(sentences)

    def cell_in_words(self, result: Table, column: str, row: str, notation: Notation) -> str:
        for window in self.windows:
            if window.text == row and window.trailing_length and notation.can_say("{1} over {2}"):
                return notation.say("{1} over {2}", column, window.trailing_length.in_words(notation))
        return ""

    def table(self, result: Table, notation: Notation) -> Grid:
        """Print the estimators down the page, since there are more of them than windows."""
        titles = Quantity.of(_window_titles(result, notation), TEXT, "Estimator")
        table = replace(result, columns={**result.columns, "window": titles})
        headings = _row_headings(result)
        grid = data_table(table, notation, columns=headings, transpose=True)
        if self.bonds:
            return _add_group_rows(grid, headings, notation)
        return grid

    def figure(self, result: Table, notation: Notation) -> Figure:
        prefix = PREMIUM_PREFIX if self.bonds else SHARES_PREFIX
        estimators = Quantity.of([notation.say(label) for label in MEAN_LABELS.values()], TEXT, "Estimator")
        titles = _window_titles(result, notation)
        bars = []
        for row, title in enumerate(titles[:_MOST_WINDOWS_DRAWN]):
            means = np.array([result.column(prefix + name).data[row] for name in MEAN_LABELS])
            bars.append(Quantity(means, PERCENT, title, keys=estimators))

        if self.bonds:
            caption = notation.say("Historical premium, by estimator")
            axis_label = notation.say("Premium a year")
        else:
            caption = result.label
            axis_label = notation.say("Return a year")
        return Figure(BarChart.of(*bars, axis_label=axis_label), caption=caption)


def _is_whole_years(length: Length) -> bool:
    return length.unit == "y" or (length.unit == "m" and length.count % 12 == 0)


def _period_to_print(year_ends: Dates) -> Period:
    """Calendar years print as years, years that end with a month as months, and any others as days."""
    if np.array_equal(period_ends(year_ends, "year"), year_ends):
        return "year"
    if np.array_equal(period_ends(year_ends, "month"), year_ends):
        return "month"
    return "day"


def _describe_inflation(inflation: Quantity, notation: Notation) -> str:
    if inflation.is_column:
        return notation.say("that year's inflation")
    return notation.show(inflation)


def _window_titles(result: Table, notation: Notation) -> list[str]:
    """Each window by the years that it came to, such as "1928 to 2024"."""
    firsts = cell_texts(result.column("first_date"), notation)
    lasts = cell_texts(result.column("last_date"), notation)
    return [notation.say("{1} to {2}", first, last) for first, last in zip(firsts, lasts, strict=True)]


def _row_headings(result: Table) -> dict[str, str]:
    """The columns to print as rows, each with its heading: the years, the statistics, then any the scenario added."""
    own_names = {"window", "first_date", "last_date", "years"}
    printed_names = ["years"]
    for prefix in PREFIX_TITLES:
        for name in STATISTIC_LABELS:
            own_names.add(prefix + name)
            is_printed = prefix != BONDS_PREFIX or name in _PRINTED_FOR_BONDS
            if is_printed and prefix + name in result.columns:
                printed_names.append(prefix + name)
    printed_names += [name for name in result.columns if name not in own_names]

    headings = {}
    for name in printed_names:
        statistic = name.removeprefix(BONDS_PREFIX).removeprefix(PREMIUM_PREFIX)
        headings[name] = STATISTIC_LABELS.get(statistic) or result.column(name).label
    return headings


def _add_group_rows(grid: Grid, row_names: Iterable[str], notation: Notation) -> Grid:
    """Put a row headed Shares, Bonds or Premium above the first statistic of each."""
    title_above = {f"{prefix}arithmetic": title for prefix, title in PREFIX_TITLES.items()}
    body = []
    for name, row in zip(row_names, grid.body, strict=True):
        if name in title_above:
            title = GridCell(notation.say(title_above[name]), span=grid.width)
            body.append(GridRow((title,), kind="group"))
        body.append(row)
    return replace(grid, body=tuple(body))
