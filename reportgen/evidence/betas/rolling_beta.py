"""Betas through time."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce
from statistics import NormalDist

import numpy as np
from pydantic import Field

from reportgen import limits
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import DateOption, RateOption, Run
from reportgen.evidence.betas import text as _beta_words
from reportgen.evidence.betas.model import FREQUENCY, BetaModel, Estimates
from reportgen.evidence.common import columns as _columns
from reportgen.evidence.common import figures as _figures
from reportgen.evidence.common import phrases as _wording
from reportgen.evidence.series import rolling_dates as _paths
from reportgen.evidence.series.returns import SPACINGS, Frequency
from reportgen.evidence.series.windows import WindowOption, parse_window, require_distinct
from reportgen.exhibits.charts import LineChart
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.finance.calendar import Spacing
from reportgen.notation import Notation
from reportgen.units import NUMBER

_MOST_BAND_CHARTS = 8


class RollingBeta(BetaModel):
    """Each company's beta over a window that moves through time, with a confidence band.

    One row a `date`. A company named `duke` has `duke`, `duke_lower` and `duke_upper` and, given gearing,
    `duke_asset`, `duke_asset_lower` and `duke_asset_upper`. Several companies also have `mean` and `mean_asset`.
    """

    window: WindowOption = Field(parse_window("5y"), description="The length of the window.")
    frequency: Frequency | None = Field(None, description=FREQUENCY)
    start: DateOption | None = Field(None, description=_paths.START)
    every: Spacing | None = Field(None, description=_paths.EVERY)
    confidence: RateOption = Field(0.95, gt=0, lt=1, description="The level of the band, from the normal distribution.")

    @property
    def used_frequency(self) -> str:
        return self.frequency or self.finest_frequency

    def estimate(self, run: Run) -> Table:
        self.check_options([self.used_frequency], run)
        every, late = _paths.step(self.every, SPACINGS[self.used_frequency]), not self.start
        samples = self.samples(self.used_frequency, self.indices)
        observed = reduce(lambda a, b: a if np.array_equal(a, b) else np.union1d(a, b), (s.dates for s in samples))
        ends = _paths.path_dates(self.window, self.start, self.last, every, observed)
        limits.at_most(6 * len(ends) * len(samples), limits.TABLE_CELLS, "rolling estimates", "Set every: month.")
        found = self.estimates(self.place(samples, self.window, ends, run, late=late), late=late)
        period = _paths.path_period(self.companies[0].series.period, every)
        table = Table(self._path_columns(found, _columns.dates(ends, period)), label="Rolling betas")
        table = table.take(_paths.due(np.asarray(~np.isnan(found["beta"]).all(axis=0)), late=late))
        name = self.named[0][0] if len(samples) == 1 else "mean"
        return replace(table, value_column=name)

    def _path_columns(self, found: Estimates, dates: Quantity) -> dict[str, Quantity]:
        margin = NormalDist().inv_cdf((1 + self.confidence) / 2) * found["spread"]
        paths = {"": found["beta"], "_lower": found["beta"] - margin, "_upper": found["beta"] + margin}
        paths |= {f"_asset{side}": self.unlevered(path, found) for side, path in paths.items() if self.levered}
        columns = [("date", dates)]
        for row, (name, label) in enumerate(self.named):
            columns += [
                (name + ending, Quantity(path[row], NUMBER, label + ending.replace("_", ", ", 1).replace("_", " "), 2))
                for ending, path in paths.items()
            ]
        for ending in ("", "_asset")[: 1 + self.levered] if len(self.named) > 1 else ():
            # A company that joins or leaves would move a mean of whoever is present, so the mean needs them all.
            estimated = paths[ending][~np.isnan(paths[ending]).all(axis=1)]
            mean = estimated.mean(axis=0) if len(estimated) else paths[ending][0]
            columns.append((f"mean{ending}", Quantity(mean, NUMBER, "Mean" + ending.replace("_", ", "), 2)))
        require_distinct((name for name, _ in columns), "column name")
        return dict(columns)

    def describe(self, result: Table, notation: Notation) -> str:
        say, window = notation.say, self.window
        trailing = window.length and not window.first
        span = say("a moving window of {1}", window.title(notation)) if trailing else say("a lengthening window")
        first, last = (notation.show(result.keys.take(row)) for row in (0, -1))
        samples = say("{1} returns in {2}, for end dates from {3} to {4}", say(self.used_frequency), span, first, last)
        regression = _beta_words.regression(self, samples, [self.used_frequency], notation)
        band = say("Each band is a {1} confidence interval.", _wording.in_full(self.confidence, notation))
        return f"{' '.join(regression)}\n\n{' '.join([*_beta_words.adjustments(self, notation), band])}"

    def _drawn(self, result: Table, ending: str) -> dict[str, Quantity]:
        """Each company's path under its own label; none that the data left wholly empty."""
        paths = {name: _columns.relabelled(result.column(name + ending), label) for name, label in self.named}
        return {name: path for name, path in paths.items() if path.present.any()}

    @property
    def _shown(self) -> tuple[str, str]:
        return ("_asset", "Asset beta") if self.levered else ("", "Equity beta")

    def table(self, result: Table, notation: Notation) -> Grid:
        ending, measure = self._shown
        paths = list(self._drawn(result, ending).values())
        values = [path.data[path.present] for path in paths]
        statistics = dict(_columns.STATISTICS[name] for name in ("minimum", "mean", "maximum"))
        statistics["Latest"] = lambda path: float(path[-1])
        firsts = np.array([result.keys.data[path.present][0] for path in paths], dtype="datetime64[D]")
        columns = {
            "comparator": Quantity.of([path.label for path in paths], label="Comparator"),
            "from": _columns.dates(firsts, result.keys.period, "From"),
            **{label: Quantity.of([*map(of, values)], NUMBER, label, 2) for label, of in statistics.items()},
        }
        summary = Table(columns, label=notation.say("{1}: summary", result.label), note=result.note)
        return _columns.printed(summary, notation, spans={notation.say(measure): list(statistics)})

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        return self._figure(result, *self._shown, result.label, notation)

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        """Equity betas where the default shows asset betas, and each company with its band."""
        caption = notation.say("{1}: before de-levering", result.label)
        equity = self.levered and self._figure(result, "", "Equity beta", caption, notation)
        views: dict[str, Grid | Figure] = {"equity": equity} if equity else {}
        paths = self._drawn(result, self._shown[0])
        for name, path in paths.items() if 1 < len(paths) <= _MOST_BAND_CHARTS else ():
            views[name] = self._band(result, name, *self._shown, f"{result.label}: {path.label}", notation)
        return views

    def _figure(self, result: Table, ending: str, measure: str, caption: str, notation: Notation) -> Figure | None:
        paths = self._drawn(result, ending)
        if len(paths) < 2:
            return self._band(result, next(iter(paths)), ending, measure, caption, notation) if paths else None
        mean = _columns.relabelled(result.column(f"mean{ending}"), notation.say("Mean"))
        chart = _figures.lines(list(paths.values()), notation.say(measure), mean)
        return Figure(chart, caption=caption) if chart else None

    def _band(self, result: Table, name: str, ending: str, measure: str, caption: str, notation: Notation) -> Figure:
        path, low, high = (result.column(name + ending + side) for side in ("", "_lower", "_upper"))
        level = _wording.in_full(self.confidence, notation)
        note = Note(notation.say("The shaded band is a {1} confidence interval.", level))
        return Figure(
            LineChart.of(path, low=low, high=high, y_label=notation.say(measure)), caption=caption, notes=(note,)
        )
