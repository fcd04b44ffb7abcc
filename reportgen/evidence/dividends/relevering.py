"""Moves a dividend-model cost of equity from actual to notional gearing (NERA, 2006, Appendix C)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import RateOption, Run, TableOption
from reportgen.evidence.common.extras import table_in
from reportgen.evidence.common.groups import group_rows
from reportgen.evidence.common.phrases import in_full, spread, texts
from reportgen.evidence.common.row_options import LabelColumn, RateColumn, by_default, one_basis, with_results
from reportgen.evidence.dividends.base import ImpliedReturns, Reason, Reasons, unsolved_sentence
from reportgen.exhibits.charts import LineChart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.finance.groups import Groups
from reportgen.notation import Notation
from reportgen.units import FLAG, PERCENT, TEXT

_CURVE_POINTS = 51
_MOST_CURVES = 8
_BAD_GEARING = Reason("gearing is not from 0% to below 100%", "Give debt over debt plus equity; see gearing_from().")
_NO_PREMIUM = Reason("the equity risk premium is not above zero", "Correct it.")
_RISKLESS = Reason("the cost of equity is not above the risk-free rate", "Check that both are on one basis.")
_VIEWS = {"observed": "observed", "gearing": "gearing", "relevered": "cost_of_equity"}
_CAPM = "risk_free_rate + relever(asset_beta, notional_gearing, 0%) * equity_risk_premium"


class Relevering(ImpliedReturns):
    """Backs an asset beta out of each cost of equity, and re-levers it to notional gearing."""

    measures: ClassVar[Sequence[str]] = ("observed", "gearing", "asset_beta", "cost_of_equity")

    companies: TableOption = Field(description="The table, with one row a company, or a company and year.")
    cost_of_equity: RateColumn = by_default("cost_of_equity", "The cost of equity at actual gearing.")
    gearing: RateColumn = by_default("gearing", "Actual gearing: debt over debt plus equity.")
    notional_gearing: RateOption = by_default("notional_gearing", "The gearing to move to.")
    risk_free_rate: RateColumn = by_default("risk_free_rate", "One rate, or each row's, as in `rates.free[year]`.")
    equity_risk_premium: RateColumn = by_default("equity_risk_premium", "One premium, or each row's.")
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
        unit = PERCENT.on(one_basis({"cost_of_equity": self.cost_of_equity, "risk_free_rate": self.risk_free_rate}))
        inputs = {
            name: getattr(self, name) for name in ("cost_of_equity", "gearing", "risk_free_rate", "equity_risk_premium")
        }
        reasons = Reasons(len(self.companies))
        reasons.require(*inputs.values())
        reasons.add((self.gearing.data < 0) | (self.gearing.data >= 1), _BAD_GEARING)
        reasons.add(self.equity_risk_premium.data <= 0, _NO_PREMIUM)
        reasons.add(self.cost_of_equity.data <= self.risk_free_rate.data, _RISKLESS)
        sound = {"row": self.companies.keys} | {name: reasons.masked_column(each) for name, each in inputs.items()}
        beta = run.quantity(f"implied_asset_beta({', '.join(inputs)})", Table(sound))
        sound |= {
            "asset_beta": beta,
            "notional_gearing": Quantity.of([self.notional_gearing] * len(beta.data), PERCENT),
        }
        results = {
            "observed": Quantity(self.cost_of_equity.data, unit, "Observed cost of equity"),
            "gearing": Quantity(self.gearing.data, PERCENT, "Actual gearing", 1),
            "asset_beta": replace(beta, label="Implied asset beta", keys=None),
            "cost_of_equity": Quantity(run.quantity(_CAPM, Table(sound)).data, unit, "Re-levered cost of equity"),
        }
        extras = {"averages": self._averages(results, reasons), "curve": self._curve(Table(sound), run)}
        for view, name in _VIEWS.items() if self.period else ():
            extras[f"{view}_by_period"] = self._by_period(results[name])
        table = with_results(self.companies, inputs.values(), results)
        return self.accounted(table, reasons, run, "Cost of equity re-levered to notional gearing", extras)

    @property
    def _names(self) -> Quantity:
        named = with_results(self.companies, [self.cost_of_equity, self.gearing], {})
        return self.company or next((each for each in named.columns.values() if each.unit == TEXT), named.keys)

    @property
    def _groups(self) -> Groups:
        return group_rows(self._names).in_order_of_appearance()

    def _averages(self, results: dict[str, Quantity], reasons: Reasons) -> Table:
        groups = self._groups
        means = {name: replace(each, data=groups.mean(reasons.masked(each.data))) for name, each in results.items()}
        company = replace(self._names.take(groups.first), label="Company")
        return Table({"company": company, **means}, label="Averages for each company")

    def _curve(self, sound: Table, run: Run) -> Table:
        """One row for each company at each gearing."""
        if self.curve_rows and (self.curve_rows.unit != FLAG or not self.curve_rows.data.any()):
            raise InputError("curve_rows is not a condition that some row meets", "Write one such as year >= 2004.")
        groups, weights = self._groups, self.curve_rows.data.astype(float) if self.curve_rows else 1.0
        gearings = np.tile(np.linspace(*self.curve_range, _CURVE_POINTS), len(groups))
        company = replace(self._names.take(np.repeat(groups.first, _CURVE_POINTS)), label="Company")
        points = {"company": company, "notional_gearing": Quantity(gearings, PERCENT, "Gearing", 0)}
        for name in ("asset_beta", "risk_free_rate", "equity_risk_premium"):
            column = sound.columns[name]
            points[name] = Quantity(np.repeat(groups.mean(column.data, weights), _CURVE_POINTS), column.unit)
        rates = replace(run.quantity(_CAPM, Table(points)), label="Cost of equity", keys=None)
        return Table({"company": company, "gearing": points["notional_gearing"], "cost_of_equity": rates})

    def describe(self, result: Table, notation: Notation) -> str:
        method = notation.say(
            "Each cost of equity, r, belongs to the company's actual gearing, G. With a risk-free rate of {1} and an "
            "equity risk premium of {2}, the CAPM turns it into an asset beta, which we re-lever to notional gearing, "
            "G*, of {3}. Debt is taken to be riskless, and there is no tax term.",
            spread(self.risk_free_rate, notation),
            spread(self.equity_risk_premium, notation),
            in_full(self.notional_gearing, notation),
        )
        return f"{method} {unsolved_sentence(result, notation)}".strip()

    def equations(self) -> list[str]:
        return [
            r"\beta_a = \frac{r - r_f}{\mathrm{ERP}} (1 - G)",
            r"r^* = r_f + \frac{\beta_a}{1 - G^*} \times \mathrm{ERP}",
        ]

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        curve = table_in(result, "curve")
        curve = curve.take(curve.column("cost_of_equity").present)
        if not len(curve):
            return None
        if len(curve) > _MOST_CURVES * _CURVE_POINTS:
            groups, rates = group_rows(curve.column("gearing")), curve.column("cost_of_equity")
            mean = Quantity.of([notation.say("Mean of the companies")] * len(groups), TEXT)
            columns = {"company": mean, "cost_of_equity": replace(rates, data=groups.mean(rates.data), keys=None)}
            curve = Table({**curve.take(groups.first).columns, **columns})
        inside = self.curve_range[0] <= self.notional_gearing <= self.curve_range[1]
        events = {notation.say("Notional gearing"): Quantity.of(self.notional_gearing, PERCENT)} if inside else None
        chart = LineChart.of(
            curve,
            x="gearing",
            y="cost_of_equity",
            group="company",
            events=events,
            y_label=notation.say("Cost of equity"),
        )
        return Figure(chart, caption=notation.say("Cost of equity against gearing"))

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        if self.period is None or len(self._groups) > _MOST_CURVES:
            return {}
        views: dict[str, Grid | Figure] = {"averages": data_table(table_in(result, "averages"), notation)}
        for name, column in _VIEWS.items():
            wide = table_in(result, f"{name}_by_period")
            wide = replace(wide, label=notation.say("{1}, by company", notation.say(result.column(column).label)))
            views[name] = data_table(wide, notation, decimals=result.column(column).decimals, summary=["mean"])
        return views

    def _by_period(self, column: Quantity) -> Table:
        """A row for each period and a column for each company."""
        period = self.period
        assert period is not None
        periods, companies = group_rows(period), self._groups
        if len(group_rows(period, self._names)) < len(period.data):
            raise InputError("a company has more than one row in a period", "Check company and period.")
        grid = np.full((len(periods), len(companies)), np.nan)
        grid[periods.member, companies.member] = column.data
        names = texts(self._names.take(companies.first), Notation())
        columns = {name: replace(column, data=grid[:, index], label=name) for index, name in enumerate(names)}
        mean = replace(column, data=periods.mean(column.data), label="Mean")
        return Table({"period": period.take(periods.first), **columns, "mean": mean})
