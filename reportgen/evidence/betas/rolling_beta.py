"""The ``rolling-beta`` estimator: betas through time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from pydantic import Field

from reportgen import limits
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import DateOption, RateOption, Run
from reportgen.evidence.betas.model import FREQUENCY_DESCRIPTION, BetaEstimates, BetaModel, delever
from reportgen.evidence.betas.text import adjustment_sentences, regression_sentences
from reportgen.evidence.common.columns import STATISTICS, date_column
from reportgen.evidence.common.figures import line_figure
from reportgen.evidence.common.grids import result_grid
from reportgen.evidence.common.phrases import format_as_stated
from reportgen.evidence.series.distinct import require_distinct
from reportgen.evidence.series.return_sample import ReturnSample
from reportgen.evidence.series.returns import SPACING_OF_FREQUENCY, Frequency
from reportgen.evidence.series.rolling_dates import (
    EVERY_DESCRIPTION,
    START_DESCRIPTION,
    path_dates,
    path_period,
    path_step,
    required_rows,
)
from reportgen.evidence.series.window_options import WindowOption, parse_window
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.finance.arrays import Dates, Floats
from reportgen.finance.calendar import Spacing
from reportgen.notation import Notation
from reportgen.units import NUMBER

_MOST_BAND_CHARTS = 8
_LABEL_ENDINGS = {
    "": "",
    "_lower": ", lower",
    "_upper": ", upper",
    "_asset": ", asset",
    "_asset_lower": ", asset lower",
    "_asset_upper": ", asset upper",
}
"""The suffix of each column that a company may have, and what follows the company in that column's label."""


class _BetaKind(NamedTuple):
    """Equity or asset betas: the suffix of their columns' names, and their title."""

    suffix: str
    title: str


_EQUITY = _BetaKind("", "Equity beta")
_ASSET = _BetaKind("_asset", "Asset beta")


class RollingBeta(BetaModel):
    """Each company's beta over a window that moves through time, with a confidence band.

    One row a `date`. A company named `duke` has `duke`, `duke_lower` and `duke_upper` and, given gearing,
    `duke_asset`, `duke_asset_lower` and `duke_asset_upper`. Several companies also have `mean` and `mean_asset`.
    """

    default_label = "Rolling betas"

    window: WindowOption = Field(parse_window("5y"), description="The length of the window.")
    frequency: Frequency | None = Field(None, description=FREQUENCY_DESCRIPTION)
    start: DateOption | None = Field(None, description=START_DESCRIPTION)
    every: Spacing | None = Field(None, description=EVERY_DESCRIPTION)
    confidence: RateOption = Field(0.95, gt=0, lt=1, description="The level of the band, from the normal distribution.")

    @property
    def return_frequency(self) -> str:
        return self.frequency or self.default_frequency

    @property
    def _main_kind(self) -> _BetaKind:
        """The kind of beta that the default exhibits show."""
        return _ASSET if self.has_gearing else _EQUITY

    def estimate(self, run: Run) -> Table:
        frequency = self.return_frequency
        self.check_options([frequency], run)
        every = path_step(self.every, SPACING_OF_FREQUENCY[frequency])
        samples = self.samples(frequency, self.indices)
        ends = path_dates(
            self.window, run, start=self.start, end=self.end_date, every=every, observed=_all_dates(samples)
        )
        most_cells = len(_LABEL_ENDINGS) * len(ends) * len(samples)
        limits.at_most(most_cells, limits.TABLE_CELLS, "rolling estimates", "Set every: month.")

        may_start_late = not self.start
        companies = self.lay_windows(samples, self.window, ends, run, may_start_late=may_start_late)
        estimates = self.estimate_betas(companies)

        period = path_period(self.companies[0].series.period, every)
        columns = self._path_columns(estimates, date_column(ends, period))
        value_column = companies[0].name if len(companies) == 1 else "mean"
        table = Table(columns, value_column=value_column, label="Rolling betas")
        has_estimate = np.asarray(~np.isnan(estimates["beta"]).all(axis=0))
        return table.take(required_rows(has_estimate, may_start_late=may_start_late))

    def _paths(self, estimates: BetaEstimates) -> dict[str, Floats]:
        """The betas and the edges of their bands, one row a company, each under the suffix of its columns' names."""
        critical_value = NormalDist().inv_cdf((1 + self.confidence) / 2)
        margin = critical_value * estimates["adjusted_error"]
        beta = estimates["beta"]
        equity_paths = {"": beta, "_lower": beta - margin, "_upper": beta + margin}
        if not self.has_gearing:
            return equity_paths
        asset_paths = {_ASSET.suffix + side: delever(path, estimates) for side, path in equity_paths.items()}
        return equity_paths | asset_paths

    def _path_columns(self, estimates: BetaEstimates, dates: Quantity) -> dict[str, Quantity]:
        """The dates, each company's paths and the mean of several. Two columns of one name are a fault."""
        paths = self._paths(estimates)
        columns = [("date", dates)]
        for row, company in enumerate(self.company_names):
            for suffix, path in paths.items():
                label = company.label + _LABEL_ENDINGS[suffix]
                columns.append((company.name + suffix, Quantity(path[row], NUMBER, label, decimals=2)))
        for suffix in (_EQUITY.suffix, _ASSET.suffix):
            if suffix in paths and len(self.companies) > 1:
                label = "Mean" + _LABEL_ENDINGS[suffix]
                columns.append(("mean" + suffix, Quantity(_mean_path(paths[suffix]), NUMBER, label, decimals=2)))
        require_distinct((name for name, _ in columns), "column name")
        return dict(columns)

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        if self.window.trailing_length:
            span = say("a moving window of {1}", self.window.title(notation))
        else:
            span = say("a lengthening window")
        sample_phrase = say(
            "{1} returns in {2}, for end dates from {3} to {4}",
            say(self.return_frequency),
            span,
            notation.show(result.keys.take(0)),
            notation.show(result.keys.take(-1)),
        )
        band = say("Each band is a {1} confidence interval.", format_as_stated(self.confidence, notation))
        regression = regression_sentences(self, sample_phrase, [self.return_frequency], notation)
        remarks = [*adjustment_sentences(self, notation), band]
        return " ".join(regression) + "\n\n" + " ".join(remarks)

    def table(self, result: Table, notation: Notation) -> Grid:
        """Print a summary of each company's path, since the paths themselves are too long."""
        kind = self._main_kind
        paths = list(self._company_paths(result, kind).values())
        betas = [path.data[path.present] for path in paths]
        first_dates = np.array([result.keys.data[path.present][0] for path in paths], dtype="datetime64[D]")

        statistics = {}
        for name in ("minimum", "mean", "maximum"):
            label, compute = STATISTICS[name]
            statistics[label] = [compute(values) for values in betas]
        statistics["Latest"] = [float(values[-1]) for values in betas]

        columns = {
            "comparator": Quantity.of([path.label for path in paths], label="Comparator"),
            "from": date_column(first_dates, result.keys.period, "From"),
        }
        for label, figures in statistics.items():
            columns[label] = Quantity.of(figures, NUMBER, label, decimals=2)
        summary = Table(columns, label=notation.say("{1}: summary", result.label), note=result.note)
        return result_grid(summary, notation, spans={notation.say(kind.title): list(statistics)})

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        return self._paths_figure(result, self._main_kind, notation, caption=result.label)

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        """Figures of the equity betas, where the default shows asset betas, and of each company with its band."""
        views: dict[str, Grid | Figure] = {}
        equity_caption = notation.say("{1}: before de-levering", result.label)
        if self.has_gearing:
            equity_figure = self._paths_figure(result, _EQUITY, notation, caption=equity_caption)
            if equity_figure:
                views["equity"] = equity_figure

        paths = self._company_paths(result, self._main_kind)
        if 1 < len(paths) <= _MOST_BAND_CHARTS:
            for name, path in paths.items():
                caption = f"{result.label}: {path.label}"
                view_name = name
                while view_name in views:  # a company may be called equity
                    view_name += "_band"
                views[view_name] = self._band_figure(result, name, self._main_kind, notation, caption=caption)
        return views

    def _company_paths(self, result: Table, kind: _BetaKind) -> dict[str, Quantity]:
        """Each company's path by its name, with its own label. A path that is wholly empty is left out."""
        paths = {}
        for company in self.company_names:
            path = result.column(company.name + kind.suffix)
            if path.present.any():
                paths[company.name] = replace(path, label=company.label)
        return paths

    def _paths_figure(self, result: Table, kind: _BetaKind, notation: Notation, *, caption: str) -> Figure | None:
        """Draw the companies' paths with their mean or, if there is only one, that path with its band."""
        paths = self._company_paths(result, kind)
        if not paths:
            return None
        if len(paths) == 1:
            (name,) = paths
            return self._band_figure(result, name, kind, notation, caption=caption)
        mean = replace(result.column("mean" + kind.suffix), label=notation.say("Mean"))
        return line_figure(list(paths.values()), y_label=notation.say(kind.title), caption=caption, lead=mean)

    def _band_figure(self, result: Table, name: str, kind: _BetaKind, notation: Notation, *, caption: str) -> Figure:
        """Draw one company's path within its confidence band."""
        level = format_as_stated(self.confidence, notation)
        note = Note(notation.say("The shaded band is a {1} confidence interval.", level))
        column_name = name + kind.suffix
        chart = LineChart.of(
            result.column(column_name),
            low=result.column(f"{column_name}_lower"),
            high=result.column(f"{column_name}_upper"),
            y_label=notation.say(kind.title),
        )
        return Figure(chart, caption=caption, notes=(note,))


def _all_dates(samples: Sequence[ReturnSample]) -> Dates:
    """Every date on which some company has a return."""
    dates = samples[0].dates
    for sample in samples[1:]:
        if not np.array_equal(dates, sample.dates):  # they usually are equal, and a union is slow
            dates = np.union1d(dates, sample.dates)
    return dates


def _mean_path(paths: Floats) -> Floats:
    """The mean on each date of the companies that have any estimate at all.

    A company that joins or leaves would move a mean of whoever is present, so it is missing unless all have one.
    """
    has_estimate = ~np.isnan(paths).all(axis=1)
    if not has_estimate.any():
        return np.full(paths.shape[1], np.nan)
    return np.asarray(paths[has_estimate].mean(axis=0))
