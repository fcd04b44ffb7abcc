"""The ``yield-curve`` estimator: a smooth curve through bonds' yields, read at stated tenors."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, WithJsonSchema

from reportgen import limits
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import DateOption, Run, TableOption, option_validator, resolve_number
from reportgen.engine.formula.functions.function import as_rate
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.columns import count_column
from reportgen.evidence.common.extras import extra_table, extra_value
from reportgen.evidence.common.grids import result_grid
from reportgen.evidence.common.phrases import format_count, format_range, sentence_list
from reportgen.evidence.common.row_options import RateColumn
from reportgen.evidence.market.bond_tables import YIELD_HEADINGS, first_column, read_maturities
from reportgen.evidence.market.government_curve import tenor_years
from reportgen.evidence.series.distinct import require_distinct
from reportgen.exhibits.charts.keys import written_key
from reportgen.exhibits.charts.scatter import FittedLine, ScatterChart
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.faults import InputError, listed, plural
from reportgen.finance.arrays import Flags, Floats
from reportgen.finance.calendar import DAY, DAYS_IN
from reportgen.finance.nelson_siegel import FittedCurve, fit_curve
from reportgen.first_person import Spoken
from reportgen.notation import Notation, exact_decimals
from reportgen.scenario.keys import OneOrMany
from reportgen.units import BASIS_POINTS, NUMBER

_HUMPS = {"nelson-siegel": 1, "svensson": 2}
_NAMES = {"nelson-siegel": "Nelson-Siegel", "svensson": "Svensson"}
_BONDS_A_PARAMETER = 2
"""With fewer bonds than this for each parameter, the curve follows their noise."""
_POINTS_DRAWN = 120
_LEAST_DOUBTFUL_STRAY = 0.005
"""A curve may pass the observed yields by this much, or by half their spread if that is more, without a warning."""
_ABSURD_STRAY = 10
"""A curve that strays this many times as far is refused."""


def _resolve_tenor(text: str, run: Run, _: str) -> float:
    """A tenor such as ``10``, ``10y`` or ``6m``, or else a formula that gives a number of years."""
    try:
        years = tenor_years(text)
    except InputError:
        years = resolve_number(text, run, "tenors")
    if years <= 0:
        raise InputError(f"the tenor {text} is not above zero", "Give it in years, such as 10.")
    return years


_TenorOption = Annotated[float, option_validator(_resolve_tenor), WithJsonSchema({"type": ["string", "number"]})]


class FittedYieldCurve(Evidence):
    """A Nelson-Siegel or Svensson curve, fitted to bonds' yields by least squares.

    One row a `tenor`, in years, with `yield`. `bonds` has each bond's `term`, `yield`, `fitted` and `residual`. The
    other extras are `rmse`, `observations`, and the parameters `beta0`, `beta1`, … and `tau1`, ….
    """

    default_label = "Fitted yield curve"

    bonds: TableOption = Field(description="One row a bond, with `maturity` (a date, or years to run) and `yield`.")
    tenors: OneOrMany[_TenorOption] = Field(
        min_length=1, description="Where to read the curve: `[5, 10]` or `[6m, 10y]`."
    )
    model: Literal["nelson-siegel", "svensson"] = Field("nelson-siegel", description="Svensson adds a second hump.")
    yields: RateColumn | None = Field(None, description="The yields, if not a column `yield`: a column or a formula.")
    end: DateOption | None = Field(None, description="The date of the yields, from which maturities are counted.")

    @cached_property
    def names(self) -> list[str]:
        return [written_key(key) for key in self.bonds.keys.items()]

    @cached_property
    def quotes(self) -> Quantity:
        """Each bond's yield, which may be missing."""
        column = self.yields or first_column(self.bonds, *YIELD_HEADINGS)
        if column is None:
            raise InputError(f"{self.bonds.name} has no column yield", "Add one, or give the yields with yields:.")
        return replace(as_rate(column, "yield"), keys=None, label="Yield")

    @cached_property
    def terms(self) -> Floats:
        """Each bond's years to run. One that has a yield and has matured is a fault."""
        maturities = read_maturities(self.bonds, self.names)
        terms = maturities.data
        if maturities.unit.kind == "date":
            if self.end is None:
                raise InputError("the yields have no date", "Add end: with the date on which they were observed.")
            terms = (terms - np.datetime64(self.end)) / DAY / DAYS_IN["year"]
        has_matured = (terms <= 0) & self.quotes.present
        if has_matured.any():
            raise InputError(
                f"{self._some_bonds(has_matured)} matured", "Leave that row out with where:, or check end:."
            )
        return np.asarray(terms)

    def estimate(self, run: Run) -> Table:
        limits.at_most(len(self.bonds), limits.CURVE_BONDS, "bonds on a curve", "Keep one date's yields with where:.")
        require_distinct((f"{tenor:g} years" for tenor in self.tenors), "tenor")
        is_quoted = self.quotes.present
        terms = self.terms[is_quoted]
        yields = self.quotes.take(is_quoted)
        self._check_sample(terms, run)
        curve = fit_curve(terms, yields.data, _HUMPS[self.model])
        self._check_curve(curve, terms, yields.data, run)

        residuals = yields.data - curve.yields(terms)
        bonds = {
            "bond": replace(self.bonds.keys.take(is_quoted), label="Bond"),
            "term": Quantity.of(terms, NUMBER, "Years to maturity", 1),
            "yield": yields,
            "fitted": Quantity.of(curve.yields(terms), yields.unit, "Fitted yield", yields.decimals),
            "residual": Quantity.of(residuals, BASIS_POINTS, "Residual", 1),
        }
        extras: dict[str, Quantity | Table] = {
            "bonds": Table(bonds, value_column="yield"),
            "observations": count_column(len(terms), "Bonds"),
            "rmse": Quantity.of(np.sqrt(np.mean(np.sort(residuals**2))), BASIS_POINTS, "Root mean squared error", 1),
        }
        for number, beta in enumerate(curve.betas):
            extras[f"beta{number}"] = Quantity.of(beta, yields.unit.on(None), f"Beta {number}")
        for number, constant in enumerate(curve.time_constants, 1):
            extras[f"tau{number}"] = Quantity.of(constant, NUMBER, f"Time constant {number}")

        tenors = np.array(self.tenors)
        decimals = max(exact_decimals(tenor, NUMBER, 2) for tenor in self.tenors)
        columns = {
            "tenor": Quantity.of(tenors, NUMBER, "Years to maturity", decimals),
            "yield": Quantity.of(curve.yields(tenors), yields.unit, "Fitted yield"),
        }
        return Table(columns, value_column="yield", extras=extras)

    def _check_sample(self, terms: Floats, run: Run) -> None:
        """Refuse too few maturities to fix the curve. Warn of few bonds, of any left out, and of extrapolation."""
        name = _NAMES[self.model]
        parameters = 2 + 2 * _HUMPS[self.model]
        remedy = "Add bonds, or read between them with interpolate()."
        if self.model == "svensson":
            remedy = "Add bonds, or use model: nelson-siegel."
        maturities = len(np.unique(terms))
        if maturities < parameters:
            cause = f"a {name} curve needs bonds of {parameters} different maturities, and there are {maturities}"
            raise InputError(cause, remedy)
        if len(terms) < _BONDS_A_PARAMETER * parameters:
            run.warn(
                f"{len(terms)} bonds are too few to rely on for the {parameters} parameters of a {name} curve", remedy
            )
        if not self.quotes.present.all():
            cause = f"{self._some_bonds(~self.quotes.present)} no yield, and no part in the curve"
            run.warn(cause, "Fill it, or leave the row out with where:.")
        beyond = [f"{tenor:g}" for tenor in self.tenors if not terms.min() <= tenor <= terms.max()]
        if beyond:
            reach = f"the bonds run from {terms.min():.2f} to {terms.max():.2f} years"
            cause = f"the curve is extrapolated to {listed(beyond)} years: {reach}"
            run.warn(cause, "Add bonds on both sides of each tenor, or read the curve within them.")

    def _check_curve(self, curve: FittedCurve, terms: Floats, yields: Floats, run: Run) -> None:
        """Warn of a curve that strays far from the observed yields where it is drawn or read. Refuse an absurd one."""
        reach = np.append(terms, self.tenors)
        drawn = np.linspace(reach.min(), reach.max(), _POINTS_DRAWN)
        places = np.concatenate([reach, drawn, np.geomspace(reach.min(), reach.max(), _POINTS_DRAWN)])
        fitted = curve.yields(places)
        strays = np.maximum(fitted - yields.max(), yields.min() - fitted)
        allowed = max(np.ptp(yields) / 2, _LEAST_DOUBTFUL_STRAY)
        worst = strays.argmax()
        if strays[worst] <= allowed:
            return
        cause = (
            f"the curve strays to {fitted[worst]:,.2%} at {places[worst]:.2f} years, "
            f"and the bonds yield from {yields.min():.2%} to {yields.max():.2%}"
        )
        remedy = "Add bonds near that maturity, or read between the bonds with interpolate()."
        if self.model == "svensson":
            remedy = "Add bonds near that maturity, or use model: nelson-siegel."
        if strays[worst] > _ABSURD_STRAY * allowed:
            raise InputError(cause, remedy)
        run.warn(cause, remedy)

    def _some_bonds(self, flags: Flags) -> str:
        """Name the first of some bonds, as the subject of "has" or "have"."""
        first = self.names[int(flags.argmax())]
        others = int(flags.sum()) - 1
        if others:
            return f"{first} and {others} more {plural(others, 'bond')} have"
        return f"{first} has"

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        terms = extra_table(result, "bonds").column("term")
        sentences = [
            say(
                Spoken("We fit a {1} curve by least squares to the yields of {2} bonds, with {3} years to run."),
                _NAMES[self.model],
                format_count(len(terms.data), notation),
                format_range(replace(terms, data=terms.data.round(1)), notation),
            )
        ]
        if self.end:
            sentences.append(say("The yields are those of {1}.", notation.date(self.end)))
        sentences.append(say("The root mean squared error is {1}.", notation.show(extra_value(result, "rmse"))))
        readings = []
        for row, tenor in enumerate(result.keys.data):
            years = notation.number(tenor, NUMBER, exact_decimals(tenor, NUMBER, 2))
            phrase = "{1} at {2} " + plural(tenor, "year")
            readings.append(say(phrase, notation.show(result.column("yield").take(row)), years))
        sentences.append(say("The curve gives {1}.", sentence_list(readings, notation)))
        sentences.append(say("In the equation, t is the years to maturity, and each β and τ is fitted."))
        return " ".join(sentences)

    def equations(self) -> list[str]:
        def decay(number: int) -> str:
            return rf"\frac{{1 - e^{{-t/\tau_{number}}}}}{{t/\tau_{number}}}"

        terms = [r"\beta_0", rf"\beta_1 {decay(1)}"]
        for hump in range(1, _HUMPS[self.model] + 1):
            terms.append(rf"\beta_{hump + 1} \left({decay(hump)} - e^{{-t/\tau_{hump}}}\right)")
        return [f"y(t) = {' + '.join(terms)}"]

    def table(self, result: Table, notation: Notation) -> Grid:
        grid = result_grid(result, notation)
        terms = extra_table(result, "bonds").column("term").data
        note = Note(notation.say("The curve is extrapolated beyond the bonds' maturities."))
        if result.keys.data.min() < terms.min() or result.keys.data.max() > terms.max():
            return replace(grid, notes=(*grid.notes, note))
        return grid

    def figure(self, result: Table, notation: Notation) -> Figure:
        bonds = extra_table(result, "bonds")
        humps = _HUMPS[self.model]
        betas = [extra_value(result, f"beta{number}").data for number in range(humps + 2)]
        constants = [extra_value(result, f"tau{number + 1}").data for number in range(humps)]
        reach = np.append(bonds.column("term").data, result.keys.data)
        terms = np.linspace(reach.min(), reach.max(), _POINTS_DRAWN)
        line = FittedLine(terms, FittedCurve(np.array(betas), np.array(constants)).yields(terms))
        say = notation.say
        chart = ScatterChart.of(
            bonds, x="term", y="yield", label=False, x_label=say("Years to maturity"), y_label=say("Yield")
        )
        return Figure(replace(chart, fit=say("{1} curve", _NAMES[self.model]), curve=line), caption=result.label)

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        grid = result_grid(extra_table(result, "bonds"), notation)
        return {"bonds": replace(grid, caption=notation.say("The bonds and their fitted yields"))}
