"""The ``debt-premium`` estimator: bond yields over the government curve."""

from __future__ import annotations

import datetime
from dataclasses import replace
from functools import cached_property, reduce
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Series, Table
from reportgen.engine.estimator import DateOption, NumberOption, Run, TableOption
from reportgen.engine.formula.unit_rules import Operand, common_unit
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.columns import count_column, date_column
from reportgen.evidence.common.extras import extra_table
from reportgen.evidence.common.figures import line_figure
from reportgen.evidence.common.grids import result_grid
from reportgen.evidence.common.groups import mark_total_row
from reportgen.evidence.common.phrases import cell_texts, notation_of
from reportgen.evidence.market.bond_tables import YIELD_HEADINGS, first_column, read_maturities
from reportgen.evidence.market.government_curve import YieldCurve, values_on_dates, yield_operand
from reportgen.evidence.market.premium_groups import mean_premia_by_group, rating_column_name
from reportgen.evidence.series.coverage import Coverage, last_day, series_spacing
from reportgen.evidence.series.distinct import require_distinct
from reportgen.evidence.series.series_options import ForEachOption, MemberName
from reportgen.evidence.series.window_options import LONGEST_GAP_DESCRIPTION, LengthOption, WindowOption, parse_window
from reportgen.evidence.series.windows import date_array
from reportgen.exhibits.charts.keys import written_key
from reportgen.exhibits.charts.scatter import ScatterChart
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import Faults, InputError
from reportgen.finance.arrays import Dates, Floats
from reportgen.finance.calendar import DAY, DAYS_IN, spacing_of
from reportgen.finance.curves import interpolate_yields
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.scenario.keys import OneOrMany
from reportgen.units import BASIS_POINTS, NUMBER, Unit

_MOST_RATINGS_DRAWN = 6


class _BondQuotes(NamedTuple):
    """A bond's yield on each date of the window, beside that date's whole government curve."""

    dates: Dates
    yields: Floats
    curves: Floats


class _BondYields(NamedTuple):
    """A bond's yield on each date of the window, beside the government yield at the same maturity."""

    dates: Dates
    yields: Floats
    benchmarks: Floats


class DebtPremium(Evidence):
    """Each bond's yield less the government yield at the same remaining maturity.

    The bonds' rows, with `term`, `yield`, `benchmark`, `premium` and `observations`. `by_rating` and `by_tenor` give
    the mean `premium` of each group, `by_rating_and_tenor` crosses them, and `history` has the daily premia.
    """

    default_label = "Debt premia"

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
    tenors: OneOrMany[Annotated[NumberOption, Field(gt=0)]] = Field(
        [5.0, 10.0], description="The years to maturity at which one band ends and the next begins."
    )
    beyond_curve: Literal["error", "flat"] = Field(
        "error", description="`flat` gives a bond outside the curve's tenors the yield at the nearest one."
    )
    longest_gap: LengthOption | None = Field(None, description=LONGEST_GAP_DESCRIPTION)

    @cached_property
    def government_curve(self) -> YieldCurve:
        return YieldCurve.of(self.curve)

    @cached_property
    def bond_names(self) -> list[str]:
        return _bond_names(self.bonds.keys)

    @cached_property
    def quotes(self) -> list[Series | Quantity]:
        """Each bond's yield or series of yields, from the option ``yields`` or else from the bonds' table."""
        if self.yields:
            require_distinct(self.bond_names, "bond")
            return self.yields.pick([MemberName(name, label=name) for name in self.bond_names])
        column = first_column(self.bonds, *YIELD_HEADINGS)
        if column is None:
            raise InputError(f"{self.bonds.name} has no column yield", "Add one, or give the yields with yields:.")
        yield_operand(column)  # refuses a column that is not of rates once, and not for every bond
        return [column.take(row) for row in range(len(self.bonds))]

    @cached_property
    def maturities(self) -> Quantity:
        """Each bond's maturity, as a date or as a number of years to run."""
        return read_maturities(self.bonds, self.bond_names)

    @property
    def maturities_are_dates(self) -> bool:
        return self.maturities.unit.kind == "date"

    @cached_property
    def end_date(self) -> datetime.date | None:
        """The date of the yields, or ``None`` if nothing is dated. Inputs that cannot be matched are a fault."""
        all_series = [quote for quote in self.quotes if isinstance(quote, Series)]
        curve_dates = self.government_curve.dates
        if all_series:
            if curve_dates is None:
                cause = "the bonds' yields are series, but the curve has no dates"
                raise InputError(cause, "Give the curve as series.")
            return self.end or min(curve_dates[-1].item(), *map(last_day, all_series))

        if self.end is None and (curve_dates is not None or self.maturities_are_dates):
            raise InputError("the yields have no date", "Add end: with the date on which they were observed.")
        if not self.window.is_spot:
            raise InputError("a window needs a series of yields for each bond", "Give them with yields:.")
        return self.end

    def estimate(self, run: Run) -> Table:
        # Where nothing is dated, any day will do.
        end = date_array(self.end_date or datetime.date.min)
        faults = Faults()
        bonds = []
        for row in range(len(self.bonds)):
            with faults.gathering():
                bonds.append(self._compare_with_curve(row, end, run))
        faults.stop_on_errors()

        unit = self._yield_unit()
        yields = np.array([bond.yields.mean() for bond in bonds])
        benchmarks = np.array([bond.benchmarks.mean() for bond in bonds])
        terms = np.concatenate([self._years_to_run(row, end) for row in range(len(bonds))])
        results = {
            "term": Quantity(terms, NUMBER, "Years to maturity", decimals=1),
            "yield": Quantity(yields, unit, "Yield"),
            "benchmark": Quantity(benchmarks, unit, "Government yield"),
            "premium": Quantity(yields - benchmarks, BASIS_POINTS, "Premium"),
            "observations": count_column([len(bond.dates) for bond in bonds]),
        }
        kept = {name: column for name, column in self.bonds.columns.items() if name.casefold() not in results}
        table = Table(kept | results, key=self.bonds.key, value_column="premium", label="Debt premia")

        extras = mean_premia_by_group(table, self.tenors, notation_of(run))
        if not self.window.is_spot:
            extras["history"] = self._history(bonds)
        return replace(table, extras=extras)

    def _yield_unit(self) -> Unit:
        """The unit of the yields. It is a fault if any bond's is unlike the curve's, as a real yield and a nominal."""
        curve = Operand(self.government_curve.unit, "the curve")
        units = [common_unit(yield_operand(quote), curve, "subtracted") for quote in self.quotes]
        return units[-1]

    def _years_to_run(self, row: int, dates: Dates) -> Floats:
        """A bond's remaining term on each date. A number of years is a constant maturity, as an index has."""
        maturity = self.maturities.data[row]
        if self.maturities_are_dates:
            return np.asarray((maturity - dates) / DAY / DAYS_IN["year"])
        return np.full(len(dates), maturity)

    def _compare_with_curve(self, row: int, end: Dates, run: Run) -> _BondYields:
        """Read the government yield at a bond's remaining term on each date. A term beyond the curve is a fault."""
        name = self.bond_names[row]
        tenors = self.government_curve.tenors
        quotes = self._quotes_in_window(row, end, run)
        if (self._years_to_run(row, end) <= 0).any():
            raise InputError(f"{name} has matured", "Check its maturity, or drop it with where: in the data entry.")

        terms = self._years_to_run(row, quotes.dates)
        benchmarks = interpolate_yields(tenors, quotes.curves, terms, flat_ends=self.beyond_curve == "flat")
        beyond_curve = np.isnan(benchmarks)
        if beyond_curve.any():
            day = beyond_curve.argmax()
            span = _describe_tenors(tenors[~np.isnan(quotes.curves[day])])
            cause = f"{name} has {terms[day]:.2f} years to run, and the curve covers {span}"
            raise InputError(cause, "Add a tenor to the curve, drop the bond, or set beyond_curve: flat.")
        return _BondYields(quotes.dates, quotes.yields, benchmarks)

    def _quotes_in_window(self, row: int, end: Dates, run: Run) -> _BondQuotes:
        """Match a bond's yields with the curve, on the dates in the window that both have."""
        name = self.bond_names[row]
        quote = self.quotes[row]
        curve = self.government_curve
        if isinstance(quote, Quantity):
            if not quote.present:
                raise InputError(f"{name} has no yield", "Fill it, or drop the bond with where: in the data entry.")
            if curve.dates is None:
                return _BondQuotes(end, np.atleast_1d(quote.data), curve.yields)
            # One yield is repeated on all the curve's dates, so that the spot window picks the right curve.
            repeated = np.full(len(curve.dates), quote.data)
            quote = Series(name=name, label=name, dates=curve.dates, values=repeated, unit=quote.unit)

        assert curve.dates is not None
        spacing = series_spacing(quote)
        curve_spacing = spacing_of(curve.dates)
        if spacing != curve_spacing and "week" not in (spacing, curve_spacing):
            raise InputError(f"the yields of {name} and the curve differ in frequency", "Use series of one frequency.")
        dates, quote_rows, curve_rows = np.intersect1d(
            quote.dates, curve.dates, assume_unique=True, return_indices=True
        )
        if not len(dates):
            raise InputError(f"the yields of {name} and the curve have no date in common", "Check both files' dates.")

        coverage = Coverage(f"{name}, on the dates it shares with the curve,", dates, spacing, self.longest_gap)
        rows = coverage.rows_in(self.window, end[0].item(), run)
        return _BondQuotes(dates[rows], quote.values[quote_rows[rows]], curve.yields[curve_rows[rows]])

    def _history(self, bonds: list[_BondYields]) -> Table:
        """One row a date, with each bond's premium and the mean of those that have one."""
        dates = reduce(np.union1d, (bond.dates for bond in bonds))
        premia = np.array([values_on_dates(bond.yields - bond.benchmarks, bond.dates, dates) for bond in bonds])
        columns = {"date": date_column(dates, "day")}
        for name, path in zip(self.bond_names, premia, strict=True):
            columns[_history_heading(name)] = Quantity(path, BASIS_POINTS, name)
        columns["mean"] = Quantity(np.nanmean(premia, axis=0), BASIS_POINTS, "Mean")
        return Table(columns, value_column="mean")

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        sentences = [
            say(
                Spoken(
                    "Each premium is the bond's yield less the government yield at the same remaining maturity, which "
                    "we read from a straight line between the two nearest tenors."
                )
            )
        ]
        if self.beyond_curve == "flat":
            sentences.append(say(Spoken("Beyond the ends of the curve we use the nearest tenor.")))
        if self.end_date:
            if self.window.is_spot:
                sentences.append(say("Yields are the latest at {1}.", notation.date(self.end_date)))
            else:
                span = self.window.phrase(self.end_date, notation)
                sentences.append(say(Spoken("We do this for each date, and average over {1}."), span))
        mean = float(result.column("premium").data.mean())
        sentences.append(say("The simple mean of the bonds' premia is {1}.", notation.number(mean, BASIS_POINTS)))
        return " ".join(sentences)

    def table(self, result: Table, notation: Notation) -> Grid:
        hidden = []
        if self.window.is_spot:
            hidden.append(result.column_name("observations"))
        if not self.maturities_are_dates:  # they would only repeat the term
            hidden += [result.column_name(name) for name in ("maturity", "tenor") if result.find(name)]
        summary = None
        if len(result) > 2:
            summary = {"mean": ["premium"], "median": ["premium"]}
        return result_grid(result, notation, without=hidden, summary=summary)

    def figure(self, result: Table, notation: Notation) -> Figure:
        group = rating_column_name(result)
        if group and len(set(result.columns[group].items())) > _MOST_RATINGS_DRAWN:
            group = None
        chart = ScatterChart.of(result, x="term", y="premium", group=group)
        return Figure(chart, caption=notation.say("{1}, by years to maturity", result.label))

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        tables = mean_premia_by_group(result, self.tenors, notation)
        means = tables.get("by_rating_and_tenor") or tables["by_tenor"]
        views: dict[str, Grid | Figure] = {"groups": mark_total_row(result_grid(means, notation), means)}
        if "history" not in result.extras:
            return views

        history = extra_table(result, "history")
        kept_names = _bond_names(result.keys)
        paths = [history.column(_history_heading(name)) for name in self.bond_names if name in kept_names]
        # The mean is of all the bonds, so it would mislead if the scenario has left some out.
        mean = None
        if len(paths) == len(self.bond_names) and len(paths) > 1:
            mean = history.column("mean")
        if figure := line_figure(paths, y_label=notation.say("Premium"), lead=mean):
            views["history"] = replace(figure, caption=notation.say("{1} over time", result.label))
        return views


def _bond_names(keys: Quantity) -> list[str]:
    """Name the bonds by their keys. A number is a code, and is written as a heading has it: 1001, and not 1,001.00."""
    if keys.unit.numeric:
        return [written_key(key) for key in keys.items()]
    return cell_texts(keys, Notation())


def _history_heading(bond_name: str) -> str:
    """Head a bond's column of ``history``, clear of the two columns that it always has."""
    if bond_name in ("date", "mean"):
        return f"{bond_name} bond"
    return bond_name


def _describe_tenors(tenors: Floats) -> str:
    if not len(tenors):
        return "no tenor"
    return f"{tenors[0]:.3g} to {tenors[-1]:.3g} years"
