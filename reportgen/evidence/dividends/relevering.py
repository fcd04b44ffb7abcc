"""Moves a dividend-model cost of equity from actual to notional gearing (NERA, 2006, Appendix C)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import RateOption, Run, TableOption
from reportgen.evidence.common.extras import extra_table
from reportgen.evidence.common.groups import group_rows
from reportgen.evidence.common.phrases import cell_texts, format_as_stated, format_range
from reportgen.evidence.common.row_options import LabelColumn, RateColumn, append_results, common_basis, formula_field
from reportgen.evidence.dividends.base import ImpliedReturns
from reportgen.evidence.dividends.reasons import Reason, RowReasons, unsolved_sentence
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.finance.groups import Groups
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.units import FLAG, PERCENT, TEXT

_CURVE_POINTS = 51
_MOST_COMPANIES_SHOWN = 8
_BAD_GEARING = Reason("gearing is not from 0% to below 100%", "Give debt over debt plus equity; see gearing_from().")
_NO_PREMIUM = Reason("the equity risk premium is not above zero", "Correct it.")
_NO_EXCESS_RETURN = Reason("the cost of equity is not above the risk-free rate", "Check that both are on one basis.")
_COLUMN_OF_VIEW = {"observed": "observed", "gearing": "gearing", "relevered": "cost_of_equity"}
"""The tables that have a column for each company, and the column of the result that each spreads out."""
_ASSET_BETA = "implied_asset_beta(cost_of_equity, gearing, risk_free_rate, equity_risk_premium)"
_RELEVERED_COST_OF_EQUITY = "risk_free_rate + relever(asset_beta, notional_gearing, 0%) * equity_risk_premium"


class Relevering(ImpliedReturns):
    """Backs an asset beta out of each cost of equity, and re-levers it to notional gearing."""

    default_label = "Re-levered cost of equity"

    measures: ClassVar[Sequence[str]] = ("observed", "gearing", "asset_beta", "cost_of_equity")

    companies: TableOption = Field(description="The table, with one row a company, or a company and year.")
    cost_of_equity: RateColumn = formula_field("cost_of_equity", "The cost of equity at actual gearing.")
    gearing: RateColumn = formula_field("gearing", "Actual gearing: debt over debt plus equity.")
    notional_gearing: RateOption = formula_field("notional_gearing", "The gearing to move to.")
    risk_free_rate: RateColumn = formula_field("risk_free_rate", "One rate, or each row's, as in `rates.free[year]`.")
    equity_risk_premium: RateColumn = formula_field("equity_risk_premium", "One premium, or each row's.")
    company: LabelColumn | None = Field(
        None, description="The column that names the company; by default the first of text."
    )
    period: LabelColumn | None = Field(None, description="The column of years, for tables with a column a company.")
    curve_range: tuple[RateOption, RateOption] = Field((0.3, 0.8), description="The gearing that the chart spans.")
    curve_rows: LabelColumn | None = Field(
        None, description="A condition that picks the rows whose average beta and rates the chart uses; by default all."
    )

    def estimate(self, run: Run) -> Table:
        low, high = self.curve_range
        if not 0 <= self.notional_gearing < 1 or not 0 <= low < high < 1:
            raise InputError("notional_gearing or curve_range is not from 0% to below 100%", _BAD_GEARING.remedy)
        unit = PERCENT.on(common_basis({"cost_of_equity": self.cost_of_equity, "risk_free_rate": self.risk_free_rate}))
        inputs = {
            "cost_of_equity": self.cost_of_equity,
            "gearing": self.gearing,
            "risk_free_rate": self.risk_free_rate,
            "equity_risk_premium": self.equity_risk_premium,
        }
        reasons = RowReasons(len(self.companies))
        reasons.require_present(*inputs.values())
        reasons.add((self.gearing.data < 0) | (self.gearing.data >= 1), _BAD_GEARING)
        reasons.add(self.equity_risk_premium.data <= 0, _NO_PREMIUM)
        reasons.add(self.cost_of_equity.data <= self.risk_free_rate.data, _NO_EXCESS_RETURN)

        # The two formulas read their terms from a table, in which the rows that are ruled out are empty.
        terms = {"row": self.companies.keys}
        for name, column in inputs.items():
            terms[name] = reasons.mask_column(column)
        asset_beta = run.quantity(_ASSET_BETA, Table(terms))
        terms["asset_beta"] = asset_beta
        terms["notional_gearing"] = Quantity(np.full(len(asset_beta.data), self.notional_gearing), PERCENT)
        relevered = run.quantity(_RELEVERED_COST_OF_EQUITY, Table(terms))

        results = {
            "observed": Quantity(self.cost_of_equity.data, unit, "Observed cost of equity"),
            "gearing": Quantity(self.gearing.data, PERCENT, "Actual gearing", decimals=1),
            "asset_beta": replace(asset_beta, label="Implied asset beta", keys=None),
            "cost_of_equity": Quantity(relevered.data, unit, "Re-levered cost of equity"),
        }
        extras = {"averages": self._company_averages(results, reasons), "curve": self._gearing_curves(terms, run)}
        if self.period:
            for view, name in _COLUMN_OF_VIEW.items():
                extras[f"{view}_by_period"] = self._by_period_and_company(results[name], self.period)
        table = append_results(self.companies, inputs.values(), results)
        label = "Cost of equity re-levered to notional gearing"
        return self.account_for_rows(table, reasons, run, label=label, extras=extras)

    @property
    def _company_names(self) -> Quantity:
        """The company of each row: the option ``company``, or else the first column of text, or else the key."""
        if self.company:
            return self.company
        table = append_results(self.companies, [self.cost_of_equity, self.gearing], {})
        for column in table.columns.values():
            if column.unit == TEXT:
                return column
        return table.keys

    @property
    def _company_groups(self) -> Groups:
        return group_rows(self._company_names).in_order_of_appearance()

    def _company_averages(self, results: Mapping[str, Quantity], reasons: RowReasons) -> Table:
        """Each company's mean of each result, over its rows that have an estimate."""
        companies = self._company_groups
        columns = {"company": replace(self._company_names.take(companies.first), label="Company")}
        for name, column in results.items():
            columns[name] = replace(column, data=companies.mean(reasons.mask(column.data)))
        return Table(columns, label="Averages for each company")

    def _gearing_curves(self, terms: Mapping[str, Quantity], run: Run) -> Table:
        """The cost of equity of each company at each gearing in ``curve_range``, from its mean beta and rates."""
        weights: Floats | float = 1.0
        if self.curve_rows:
            if self.curve_rows.unit != FLAG or not self.curve_rows.holds.any():
                raise InputError("curve_rows is not a condition that some row meets", "Write one such as year >= 2004.")
            weights = self.curve_rows.holds.astype(float)

        companies = self._company_groups
        company = replace(self._company_names.take(np.repeat(companies.first, _CURVE_POINTS)), label="Company")
        one_curve = np.linspace(*self.curve_range, _CURVE_POINTS)
        gearing = Quantity(np.tile(one_curve, len(companies)), PERCENT, "Gearing", decimals=0)
        points = {"company": company, "notional_gearing": gearing}
        for name in ("asset_beta", "risk_free_rate", "equity_risk_premium"):
            means = companies.mean(terms[name].data, weights)
            points[name] = Quantity(np.repeat(means, _CURVE_POINTS), terms[name].unit)
        relevered = run.quantity(_RELEVERED_COST_OF_EQUITY, Table(points))
        cost_of_equity = replace(relevered, label="Cost of equity", keys=None)
        return Table({"company": company, "gearing": gearing, "cost_of_equity": cost_of_equity})

    def _by_period_and_company(self, column: Quantity, period: Quantity) -> Table:
        """Spread a column out into a row for each period, with a column for each company and one for their mean."""
        periods = group_rows(period)
        companies = self._company_groups
        if len(group_rows(period, self._company_names)) < len(period.data):
            raise InputError("a company has more than one row in a period", "Check company and period.")
        cells = np.full((len(periods), len(companies)), np.nan)
        cells[periods.member, companies.member] = column.data

        columns = {"period": period.take(periods.first)}
        names = cell_texts(self._company_names.take(companies.first), Notation())
        for position, name in enumerate(names):
            columns[name] = replace(column, data=cells[:, position], label=name)
        columns["mean"] = replace(column, data=periods.mean(column.data), label="Mean")
        return Table(columns)

    def describe(self, result: Table, notation: Notation) -> str:
        method = notation.say(
            Spoken(
                "Each cost of equity, r, belongs to the company's actual gearing, G. With a risk-free rate of {1} and "
                "an equity risk premium of {2}, the CAPM turns it into an asset beta, which we re-lever to notional "
                "gearing, G*, of {3}. Debt is taken to be riskless, and there is no tax term."
            ),
            format_range(self.risk_free_rate, notation),
            format_range(self.equity_risk_premium, notation),
            format_as_stated(self.notional_gearing, notation),
        )
        return f"{method} {unsolved_sentence(result, notation)}".strip()

    def equations(self) -> list[str]:
        return [
            r"\beta_a = \frac{r - r_f}{\mathrm{ERP}} (1 - G)",
            r"r^* = r_f + \frac{\beta_a}{1 - G^*} \times \mathrm{ERP}",
        ]

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        """A curve of the cost of equity against gearing for each company or, if there are too many, for their mean."""
        curves = extra_table(result, "curve")
        curves = curves.take(curves.column("cost_of_equity").present)
        if not len(curves):
            return None
        if len(curves) > _MOST_COMPANIES_SHOWN * _CURVE_POINTS:
            curves = _mean_curve(curves, notation)
        events = None
        low, high = self.curve_range
        if low <= self.notional_gearing <= high:
            events = {notation.say("Notional gearing"): Quantity.of(self.notional_gearing, PERCENT)}
        y_label = notation.say("Cost of equity")
        chart = LineChart.of(curves, x="gearing", y="cost_of_equity", group="company", events=events, y_label=y_label)
        return Figure(chart, caption=notation.say("Cost of equity against gearing"))

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        if self.period is None or len(self._company_groups) > _MOST_COMPANIES_SHOWN:
            return {}
        views: dict[str, Grid | Figure] = {"averages": data_table(extra_table(result, "averages"), notation)}
        for view, name in _COLUMN_OF_VIEW.items():
            column = result.column(name)
            label = notation.say("{1}, by company", notation.say(column.label))
            table = replace(extra_table(result, f"{view}_by_period"), label=label)
            views[view] = data_table(table, notation, decimals=column.decimals, summary=["mean"])
        return views


def _mean_curve(curves: Table, notation: Notation) -> Table:
    """One curve in place of the companies' own: their mean cost of equity at each gearing."""
    gearings = group_rows(curves.column("gearing"))
    cost_of_equity = curves.column("cost_of_equity")
    columns = dict(curves.take(gearings.first).columns)
    columns["company"] = Quantity.of([notation.say("Mean of the companies")] * len(gearings), TEXT)
    columns["cost_of_equity"] = replace(cost_of_equity, data=gearings.mean(cost_of_equity.data), keys=None)
    return Table(columns)
