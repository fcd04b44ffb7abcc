"""Long-run returns on the market, and the premium over bonds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np
from pydantic import Field

from reportgen.data.series import as_series
from reportgen.data.table import Period, Quantity, Table
from reportgen.engine.estimator import DateOption, IntegerOption, QuantityOption, Run, SeriesOption
from reportgen.engine.formula import unit_rules
from reportgen.engine.formula.functions.function import as_rate
from reportgen.evidence.common import columns as _columns
from reportgen.evidence.common import phrases as _wording
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.market.annual_returns import Annual, is_index
from reportgen.evidence.series.coverage import LONGEST_GAP, last_day, spacing
from reportgen.evidence.series.windows import LengthOption, Window, WindowOption, on_day, parse_window, require_distinct
from reportgen.exhibits.charts import BarChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Cell, Figure, Grid, Row
from reportgen.faults import InputError
from reportgen.finance import calendar
from reportgen.finance.arrays import Dates, Floats
from reportgen.finance.calendar import DAY
from reportgen.finance.returns import blume_mean, deflated, geometric_mean, jkm_mean, standard_error
from reportgen.notation import Notation
from reportgen.scenario.keys import Many
from reportgen.units import PERCENT, TEXT, Unit

_MEANS: dict[str, tuple[str, Callable[[Floats, int], float]]] = {
    "arithmetic": ("Arithmetic mean", lambda years, _: float(years.mean())),
    "geometric": ("Geometric mean", lambda years, _: geometric_mean(years)),
    "blume": ("Blume", blume_mean),
    "jkm_unbiased": ("JKM unbiased", jkm_mean),
    "jkm_efficient": ("JKM efficient", lambda years, horizon: jkm_mean(years, horizon, efficient=True)),
}
_SPREADS = {"standard_deviation": "Standard deviation", "standard_error": "Standard error"}
_FIGURES = {name: label for name, (label, _) in _MEANS.items()} | _SPREADS
_PARTS = {"": "Shares", "bond_": "Bonds", "premium_": "Premium"}


class HistoricalReturns(Evidence):
    """The mean annual return on shares over each window, by five estimators.

    One row a window, with `years`, `arithmetic`, `geometric`, `blume`, `jkm_unbiased`, `jkm_efficient`,
    `standard_deviation` and `standard_error`. Given `bonds`, each also comes with `bond_` and `premium_` before it.
    `annual` holds the yearly returns.
    """

    returns: SeriesOption | None = Field(None, description="Total returns on shares, annual or more frequent.")
    prices: SeriesOption | None = Field(None, description="A total-return index, in place of `returns`.")
    bonds: SeriesOption | None = Field(None, description="Returns on bonds or bills, or an index of them; not yields.")
    inflation: QuantityOption | None = Field(
        None, description="Makes returns real: a price index, each period's inflation, or one annual rate."
    )
    windows: Many[WindowOption] = Field(
        [parse_window("all")],
        min_length=1,
        description="`all`, a length such as `50y`, `since 1950` or `1928 to 2024`.",
    )
    end: DateOption | None = Field(None, description="The last day of the last year; by default the data's last month.")
    horizon: IntegerOption = Field(10, ge=1, description="The investor's holding period in years, for Blume and JKM.")
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP)

    @cached_property
    def sources(self) -> dict[str, Annual]:
        if (shares := self.returns or self.prices) is None or (self.returns and self.prices):
            raise InputError("it needs either returns or prices", "Give one of the two.")
        sources = {"shares": Annual(shares, bool(self.prices), self.longest_gap)}
        indexed = self.inflation is not None and self.inflation.is_column
        inflation = (
            as_series(self.inflation, self.inflation.label or "inflation") if self.inflation and indexed else None
        )
        for name, series in (("bonds", self.bonds), ("inflation", inflation)):
            if series is not None:
                sources[name] = Annual(series, is_index(series), self.longest_gap)
        return sources

    @cached_property
    def last(self) -> Dates:
        if self.end:
            shares = self.sources["shares"].series
            close = calendar.period_ends(on_day(self.end), shares.period)
            if shares.period != "month" and close[0] != np.datetime64(self.end):
                raise InputError(
                    f"{self.end} is not the last day of a period of {shares.name}", f"Write end: {close[0]}."
                )
            return close
        return reduce(np.minimum, map(_last_month_end, self.sources.values()))

    @cached_property
    def unit(self) -> Unit:
        terms = [unit_rules.Operand(PERCENT.on(s.series.unit.basis), s.series.name) for s in self.sources.values()]
        unit = unit_rules.common_unit(terms[0], terms[1], "compared") if self.bonds else terms[0].unit
        if self.inflation is not None and unit.basis == "real":
            raise InputError("the returns are already real", "Remove inflation:, or correct their basis: key.")
        return unit if self.inflation is None else unit.on("real")

    def _year_ends(self, window: Window) -> Dates:
        """Years are counted back from the window's end. `all` takes as many as every series covers."""
        if window.length and (
            window.length.unit not in ("m", "y") or (window.length.unit == "m" and window.length.count % 12)
        ):
            raise InputError(f"the window {window.text} is not a whole number of years", "Write it as 50y, say.")
        firsts, lasts = window.bounds(self.last, self.sources["shares"].series.dates)
        ends = calendar.steps_back(lasts[0], "year", firsts - DAY)
        ends = ends[calendar.add_months(ends, -12) + DAY >= firsts[0]] if window.text != "all" else ends
        if window.text == "all":
            covered = np.all([source.covers(ends) for source in self.sources.values()], axis=0)
            ends = ends[int(covered.argmax()) :] if covered.any() else ends[-2:]
        if len(ends) < 2:
            raise InputError(f"the window {window.text} holds fewer than two whole years", "Lengthen it.")
        return ends

    def _annual(self, window: Window, ends: Dates) -> dict[str, Floats]:
        years = {name: source.returns(window, ends) for name, source in self.sources.items()}
        if self.inflation is None:
            return years
        inflation = years.pop("inflation") if "inflation" in years else as_rate(self.inflation, "inflation").data
        return {name: deflated(nominal, inflation) for name, nominal in years.items()}

    def estimate(self, run: Run) -> Table:
        require_distinct((window.text for window in self.windows), "window")
        spans = [self._year_ends(window) for window in self.windows]
        samples = [self._annual(window, ends) for window, ends in zip(self.windows, spans, strict=True)]
        rows = [self._figures(sample) for sample in samples]
        for source in (source for name, source in self.sources.items() if name != "shares"):
            source.warn_if_annualised(run)
        if "horizon" in self.model_fields_set and self.horizon > min(map(len, spans)):
            run.warn("the horizon is longer than a window, so Blume and JKM are left empty", "Shorten the horizon.")
        period = _period(np.concatenate(spans))
        firsts = calendar.add_months(np.array([ends[0] for ends in spans]), -12) + DAY
        columns = {
            "window": Quantity.of([window.text for window in self.windows], TEXT, "Window"),
            "first_date": _columns.dates(firsts, period, "From"),
            "last_date": _columns.dates(np.array([ends[-1] for ends in spans]), period, "To"),
            "years": _columns.counts([*map(len, spans)], "Years"),
        }
        for prefix in _PARTS if self.bonds else [""]:
            for name, label in _FIGURES.items():
                unit = PERCENT if prefix == "premium_" or name in _SPREADS else self.unit
                title = f"{_PARTS[prefix]}: {label}" if prefix else label
                columns[prefix + name] = Quantity.of([row[prefix + name] for row in rows], unit, title)
        longest = int(np.argmax([*map(len, spans)]))
        annual = {name: Quantity(years, self.unit, name.title()) for name, years in samples[longest].items()}
        history = Table({"date": _columns.dates(spans[longest], period, "Year to"), **annual}, label="Annual returns")
        label = "Historical real returns" if self.unit.basis == "real" else "Historical returns"
        return Table(columns, value_column="arithmetic", extras={"annual": history}, label=label)

    def _figures(self, sample: dict[str, Floats]) -> dict[str, float]:
        shares = self._estimators(sample["shares"])
        if "bonds" not in sample:
            return shares
        bonds, excess = self._estimators(sample["bonds"]), sample["shares"] - sample["bonds"]
        premium = {name: shares[name] - bonds[name] for name in _MEANS} | _spreads(excess)
        return shares | {f"bond_{k}": v for k, v in bonds.items()} | {f"premium_{k}": v for k, v in premium.items()}

    def _estimators(self, years: Floats) -> dict[str, float]:
        usable = list(_MEANS)[: None if self.horizon <= len(years) else 2]
        means = {name: of(years, self.horizon) if name in usable else np.nan for name, (_, of) in _MEANS.items()}
        return means | _spreads(years)

    def describe(self, result: Table, notation: Notation) -> str:
        say, parts = notation.say, []
        if spacing(self.sources["shares"].series) != "year":
            parts.append(say("Returns are compounded into whole years, counted back from the end of each window."))
        if self.inflation is not None:
            rate = say("that year's inflation") if self.inflation.is_column else notation.show(self.inflation)
            parts.append(say("Each year's return is made real by Fisher's equation, using {1}.", rate))
        parts.append(
            say(
                "The arithmetic mean estimates the return over one year, and the geometric mean is the compound rate "
                "over the whole sample. The estimators of Blume and of Jacquier, Kane and Marcus (JKM) are for a "
                "holding period of {1} years. Standard errors are those of the arithmetic mean.",
                self.horizon,
            )
        )
        if self.bonds:
            parts.append(
                say("Each premium is the estimate for shares less the same estimate for {1}.", self.bonds.label)
            )
        return " ".join(parts)

    def _periods(self, result: Table, notation: Notation) -> list[str]:
        first, last = (_wording.texts(result.column(name), notation) for name in ("first_date", "last_date"))
        return [notation.say("{1} to {2}", start, end) for start, end in zip(first, last, strict=True)]

    def table(self, result: Table, notation: Notation) -> Grid:
        """The estimators run down the page, since there are more of them than windows."""
        own = {"window", "first_date", "last_date", *(part + name for part in _PARTS for name in _FIGURES)}
        shown = ["years", *(part + name for part in _PARTS for name in _FIGURES if part + name in result.columns)]
        shown = [
            name for name in shown if not name.startswith("bond_") or name in ("bond_arithmetic", "bond_geometric")
        ]
        keys = Quantity.of(self._periods(result, notation), TEXT, "Estimator")
        table = replace(result, columns={**result.columns, "window": keys})
        added = [name for name in result.columns if name not in own and name != "years"]
        headings = {
            name: _FIGURES.get(name.removeprefix("bond_").removeprefix("premium_")) or result.column(name).label
            for name in [*shown, *added]
        }
        grid = data_table(table, notation, columns=headings, transpose=True)
        if not self.bonds:
            return grid
        titles = {f"{part}arithmetic": title for part, title in _PARTS.items()}
        body: list[Row] = []
        for name, row in zip(headings, grid.body, strict=True):
            body += (
                [Row((Cell(notation.say(titles[name]), span=grid.width),), "group"), row] if name in titles else [row]
            )
        return replace(grid, body=tuple(body))

    def figure(self, result: Table, notation: Notation) -> Figure:
        prefix, axis = ("premium_", "Premium a year") if self.bonds else ("", "Return a year")
        estimators = Quantity.of([notation.say(label) for label, _ in _MEANS.values()], TEXT, "Estimator")
        series = [
            Quantity(
                np.array([result.column(prefix + name).data[row] for name in _MEANS]), PERCENT, period, keys=estimators
            )
            for row, period in enumerate(self._periods(result, notation)[:4])
        ]
        caption = notation.say("Historical premium, by estimator") if self.bonds else result.label
        return Figure(BarChart.of(*series, axis_label=notation.say(axis)), caption=caption)


def _spreads(years: Floats) -> dict[str, float]:
    return {"standard_deviation": float(years.std(ddof=1)), "standard_error": standard_error(years)}


def _last_month_end(source: Annual) -> Dates:
    """The end of the last month that a series completes."""
    last = on_day(last_day(source.series))
    close = calendar.period_ends(last, "month")
    whole = spacing(source.series) not in ("day", "week") or source.coverage.covers(last, close)[0]
    return close if whole else calendar.period_starts(last, "month") - DAY


def _period(year_ends: Dates) -> Period:
    """Calendar years print as years, and other years by their months."""
    closes: list[Period] = ["year", "month"]
    return next((p for p in closes if np.array_equal(calendar.period_ends(year_ends, p), year_ends)), "day")
