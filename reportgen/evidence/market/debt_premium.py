"""Bond yields over the government curve."""

from __future__ import annotations

import datetime
import itertools
from dataclasses import replace
from functools import cached_property, reduce
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Series, Table
from reportgen.engine.estimator import DateOption, NumberOption, Run, TableOption
from reportgen.engine.formula import unit_rules
from reportgen.evidence.common import columns as _columns
from reportgen.evidence.common import figures as _figures
from reportgen.evidence.common import groups as _groups
from reportgen.evidence.common import phrases as _wording
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.extras import table_in
from reportgen.evidence.market.government_curve import Curve, as_yield, on_dates, tenor_years
from reportgen.evidence.series.coverage import LONGEST_GAP, Coverage, last_day, spacing
from reportgen.evidence.series.series_options import ForEachOption
from reportgen.evidence.series.windows import LengthOption, WindowOption, on_day, parse_window, require_distinct
from reportgen.exhibits.charts import ScatterChart
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import Faults, InputError
from reportgen.finance.arrays import Dates, Floats, Integers
from reportgen.finance.calendar import DAY, spacing_of
from reportgen.finance.curves import interpolated
from reportgen.notation import Notation
from reportgen.scenario.keys import Many
from reportgen.units import BASIS_POINTS, NUMBER, TEXT, YEAR

_MOST_GROUPS = 6


class DebtPremium(Evidence):
    """Each bond's yield less the government yield at the same remaining maturity.

    The bonds' rows, with `term`, `yield`, `benchmark`, `premium` and `observations`. `by_rating` and `by_tenor` give
    the mean `premium` of each group, `by_rating_and_tenor` crosses them, and `history` has the daily premia.
    """

    bonds: TableOption = Field(
        description="One row a bond, with `maturity` (a date, or years to run) and perhaps `yield` and `rating`."
    )
    curve: ForEachOption = Field(
        description="A table of tenor and yield, a dated table with a column for each tenor, or `{5y: …, 10y: …}`."
    )
    yields: ForEachOption | None = Field(
        None, description="The bonds' yields, if not a column `yield`: another column, or a series for each bond."
    )
    end: DateOption | None = Field(None, description="The date of the yields, or the last day of the window.")
    window: WindowOption = Field(
        parse_window("spot"), description="The period to average over, given series of yields."
    )
    tenors: Many[Annotated[NumberOption, Field(gt=0)]] = Field(
        [5.0, 10.0], description="The years to maturity at which one band ends and the next begins."
    )
    beyond_curve: Literal["error", "flat"] = Field(
        "error", description="`flat` gives a bond outside the curve's tenors the yield at the nearest one."
    )
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP)

    @cached_property
    def government(self) -> Curve:
        return Curve.of(self.curve)

    @cached_property
    def names(self) -> list[str]:
        return _wording.texts(self.bonds.keys, Notation())

    @cached_property
    def quotes(self) -> list[Series | Quantity]:
        if self.yields:
            require_distinct(self.names, "bond")
            return self.yields.pick([(name, name) for name in self.names])
        if (column := _first_column(self.bonds, "yield", "ytm", "yield to maturity")) is None:
            raise InputError(f"{self.bonds.name} has no column yield", "Add one, or give the yields with yields:.")
        as_yield(column)
        return [column.take(row) for row in range(len(self.bonds))]

    @cached_property
    def maturities(self) -> Quantity:
        if (column := _first_column(self.bonds, "maturity", "maturity date", "tenor", "term")) is None:
            raise InputError(f"{self.bonds.name} has no column maturity", "Add one, of dates or of years to run.")
        if not column.present.all():
            raise InputError(f"{self.names[column.present.argmin()]} has no maturity", "Fill it, or drop the row.")
        if column.unit == YEAR or (column.unit.numeric and (column.data > 1000).any()):
            raise InputError("the maturities are calendar years", "Give each as a full date, or as years to run.")
        return Quantity.of([*map(tenor_years, column.data)]) if column.unit == TEXT else column

    @cached_property
    def last(self) -> datetime.date | None:
        series = [quote for quote in self.quotes if isinstance(quote, Series)]
        dates = self.government.dates
        if self.end is None and not series and (dates is not None or self.maturities.unit.kind == "date"):
            raise InputError("the yields have no date", "Add end: with the date on which they were observed.")
        if series and dates is None:
            raise InputError("the bonds' yields are series, but the curve has no dates", "Give the curve as series.")
        if not series and not self.window.is_spot:
            raise InputError("a window needs a series of yields for each bond", "Give them with yields:.")
        return self.end or (min(dates[-1].item(), *map(last_day, series)) if dates is not None else None)

    def estimate(self, run: Run) -> Table:
        faults, days = Faults(), []
        end = on_day(self.last or datetime.date.min)
        for row in range(len(self.bonds)):
            with faults.gathering():
                days.append(self._observations(row, end, run))
        faults.stop_on_errors()
        benchmark = unit_rules.Operand(self.government.unit, "the curve")
        unit = [unit_rules.common_unit(as_yield(quote), benchmark, "subtracted") for quote in self.quotes][-1]
        own, government = (np.array([day[side].mean() for day in days]) for side in (1, 2))
        terms = np.concatenate([self._terms(row, end) for row in range(len(days))])
        found = {
            "term": Quantity(terms, NUMBER, "Years to maturity", 1),
            "yield": Quantity(own, unit, "Yield"),
            "benchmark": Quantity(government, unit, "Government yield"),
            "premium": Quantity(own - government, BASIS_POINTS, "Premium"),
            "observations": _columns.counts([len(day[0]) for day in days]),
        }
        kept = {name: column for name, column in self.bonds.columns.items() if name.casefold() not in found}
        table = Table(kept | found, self.bonds.key, "premium", label="Debt premia")
        extras = self._averages(table, _wording.notation_of(run))
        return replace(table, extras=extras | ({} if self.window.is_spot else {"history": self._history(days)}))

    def _terms(self, row: int, dates: Dates) -> Floats:
        """Years to run on each date. A number of years is a constant maturity, as an index has."""
        maturity = self.maturities.data[row]
        if self.maturities.unit.kind == "date":
            return np.asarray((maturity - dates) / DAY / 365.25)
        return np.full(len(dates), maturity)

    def _observations(self, row: int, end: Dates, run: Run) -> tuple[Dates, Floats, Floats]:
        """The dates in the window, with the bond's yield and the government's on each."""
        name, curve = self.names[row], self.government
        dates, own, curves = self._matched(row, end, run)
        if (self._terms(row, end) <= 0).any():
            raise InputError(f"{name} has matured", "Check its maturity, or drop it with where: in the data entry.")
        terms = self._terms(row, dates)
        government = interpolated(curve.tenors, curves, terms, flat_ends=self.beyond_curve == "flat")
        if (beyond := np.isnan(government)).any():
            quoted = curve.tenors[~np.isnan(curves[beyond][0])]
            span = f"{quoted[0]:.3g} to {quoted[-1]:.3g} years" if len(quoted) else "no tenor"
            cause = f"{name} has {terms[beyond][0]:.2f} years to run, and the curve covers {span}"
            raise InputError(cause, "Add a tenor to the curve, drop the bond, or set beyond_curve: flat.")
        return dates, own, government

    def _matched(self, row: int, end: Dates, run: Run) -> tuple[Dates, Floats, Floats]:
        name, quote, curve = self.names[row], self.quotes[row], self.government
        if isinstance(quote, Quantity):
            if not quote.present:
                raise InputError(f"{name} has no yield", "Fill it, or drop the bond with where: in the data entry.")
            if curve.dates is None:
                return end, np.atleast_1d(quote.data), curve.yields
            quote = Series(name, name, curve.dates, np.full(len(curve.dates), quote.data), quote.unit)
        assert curve.dates is not None
        if len({spacing(quote), spacing_of(curve.dates)} - {"week"}) > 1:
            raise InputError(f"the yields of {name} and the curve differ in frequency", "Use series of one frequency.")
        dates, ours, theirs = np.intersect1d(quote.dates, curve.dates, assume_unique=True, return_indices=True)
        if not len(dates):
            raise InputError(f"the yields of {name} and the curve have no date in common", "Check both files' dates.")
        shared = Coverage(f"{name}, on the dates it shares with the curve,", dates, spacing(quote), self.longest_gap)
        rows = shared.rows(self.window, end[0].item(), run)
        return dates[rows], quote.values[ours][rows], curve.yields[theirs][rows]

    def _history(self, days: list[tuple[Dates, Floats, Floats]]) -> Table:
        dates = reduce(np.union1d, (day[0] for day in days))
        premia = np.array([on_dates(Series("", "", on, own - base, BASIS_POINTS), dates) for on, own, base in days])
        columns = {name: Quantity(path, BASIS_POINTS, name) for name, path in zip(self.names, premia, strict=True)}
        mean = Quantity(np.nanmean(premia, axis=0), BASIS_POINTS, "Mean")
        return Table({"date": _columns.dates(dates, "day"), **columns, "mean": mean}, value_column="mean")

    def _bands(self, table: Table, notation: Notation) -> dict[str, Integers]:
        edges = sorted(set(self.tenors))
        words = [_wording.in_full(edge, notation, NUMBER) for edge in edges]
        titles = [notation.say("{1} to {2} years", *pair) for pair in itertools.pairwise(words)]
        titles = [notation.say("Up to {1} years", words[0]), *titles, notation.say("Over {1} years", words[-1])]
        band = np.searchsorted(edges, table.column("term").data)
        return {title: np.flatnonzero(band == index) for index, title in enumerate(titles) if (band == index).any()}

    def _averages(self, table: Table, notation: Notation) -> dict[str, Table]:
        premia, bands = table.column("premium").data, self._bands(table, notation) if self.tenors else {}
        bands = _groups.with_all(bands, len(table))
        tables = {"by_tenor": _group_means("tenor", bands, premia)}
        if (rating := _first_column(table, "rating", "credit rating")) is None:
            return tables
        ratings = _groups.with_all(_groups.groups_of(rating, notation), len(table))
        crossed = {
            title: Quantity.of(
                [_mean(premia[np.intersect1d(rows, band)]) for rows in ratings.values()], BASIS_POINTS, title
            )
            for title, band in bands.items()
        }
        by_rating = _group_means("rating", ratings, premia)
        both = Table({"rating": by_rating.keys, **crossed}, label="Mean debt premium by rating and tenor")
        return tables | {"by_rating": by_rating, "by_rating_and_tenor": both}

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        parts = [
            say(
                "Each premium is the bond's yield less the government yield at the same remaining maturity, which we "
                "read from a straight line between the two nearest tenors."
            )
        ]
        if self.beyond_curve == "flat":
            parts.append(say("Beyond the ends of the curve we use the nearest tenor."))
        if self.last and not self.window.is_spot:
            parts.append(
                say("We do this for each date, and average over {1}.", self.window.phrase(self.last, notation))
            )
        elif self.last:
            parts.append(say("Yields are the latest at {1}.", notation.date(self.last)))
        mean = notation.number(float(result.column("premium").data.mean()), BASIS_POINTS)
        return " ".join([*parts, say("The simple mean of the bonds' premia is {1}.", mean)])

    def table(self, result: Table, notation: Notation) -> Grid:
        hidden = ["observations"] if self.window.is_spot else []
        hidden += [] if self.maturities.unit.kind == "date" else [n for n in ("maturity", "tenor") if result.find(n)]
        hidden = [result.column_name(name) for name in hidden]
        summary = {"mean": ["premium"], "median": ["premium"]} if len(result) > 2 else None
        return _columns.printed(result, notation, without=hidden, summary=summary)

    def figure(self, result: Table, notation: Notation) -> Figure:
        rating = result.find("rating") or result.find("credit rating")
        group = rating if rating and len(set(result.columns[rating].items())) <= _MOST_GROUPS else None
        chart = ScatterChart.of(result, x="term", y="premium", group=group)
        return Figure(chart, caption=notation.say("{1}, by years to maturity", result.label))

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        averages = self._averages(result, notation)
        table = averages.get("by_rating_and_tenor") or averages["by_tenor"]
        views: dict[str, Grid | Figure] = {"groups": _groups.with_total(_columns.printed(table, notation), table)}
        if "history" in result.extras:
            history = table_in(result, "history")
            paths = [history.column(name) for name in self.names if name in result.keys.data]
            mean = history.column("mean") if len(paths) == len(self.names) > 1 else None
            if chart := _figures.lines(paths, notation.say("Premium"), mean):
                views["history"] = Figure(chart, caption=notation.say("{1} over time", result.label))
        return views


def _mean(values: Floats) -> float:
    return float(values.mean()) if len(values) else np.nan


def _group_means(name: str, groups: dict[str, Integers], premia: Floats) -> Table:
    columns = {
        name: Quantity.of(list(groups), TEXT, name.title()),
        "count": _columns.counts([len(rows) for rows in groups.values()], "Bonds"),
        "premium": Quantity.of([_mean(premia[rows]) for rows in groups.values()], BASIS_POINTS, "Mean premium"),
    }
    return Table(columns, value_column="premium", label=f"Mean debt premium by {name}")


def _first_column(table: Table, *names: str) -> Quantity | None:
    return next((table.column(name) for name in names if table.find(name)), None)
