"""An income statement that proves what return a regulated cost of equity leaves without imputation credits."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import QuantityOption, RateOption, Run
from reportgen.engine.formula.functions.function import numbers
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.extras import value_in
from reportgen.evidence.common.phrases import in_full
from reportgen.evidence.common.row_options import by_default
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Grid, Note
from reportgen.faults import InputError
from reportgen.finance.imputation import income_statement
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT, TEXT

_LINES = {
    "allowed_return": ("Allowed return", "Equity × cost of equity + interest"),
    "tax_allowance": ("Allowance for tax", "Tax payable × (1 − gamma)"),
    "ebit": ("Earnings before interest and tax", "Allowed return + allowance for tax"),
    "interest": ("Interest", "Debt × cost of debt"),
    "taxable_income": ("Taxable income", "Earnings before interest and tax − interest"),
    "tax_payable": ("Tax payable", "Taxable income × tax rate"),
    "net_profit": ("Net profit after tax", "Taxable income − tax payable"),
    "credits": ("Value of imputation credits", "Tax payable × gamma"),
    "equity_return": ("Return to equity with credits", "Net profit after tax + value of credits"),
}


class ImputationProof(Evidence):
    """Works from a regulated cost of equity, which includes imputation credits, to the return that excludes them."""

    chapter: ClassVar[str] = "cross-checks"

    asset_base: QuantityOption = by_default("100", "The regulatory asset base.")
    gearing: RateOption = by_default("gearing", "Debt's share of the asset base.")
    cost_of_equity: RateOption = by_default("cost_of_equity", "The allowed cost of equity, including credits.")
    cost_of_debt: RateOption = by_default("cost_of_debt", "The allowed cost of debt.")
    tax_rate: RateOption = by_default("tax_rate", "The corporate tax rate.")
    gamma: QuantityOption = by_default("gamma", "The value of imputation credits, from 0 to 1.")

    def estimate(self, run: Run) -> Table:
        if self.asset_base.is_column or self.gamma.is_column:
            raise InputError("asset_base and gamma must each be one value", "Pick one cell of the column.")
        base, gamma = float(numbers(self.asset_base)), float(numbers(self.gamma))
        if not base > 0 or not 0 <= self.gearing < 1:
            raise InputError("there is no equity", "Give an asset base above zero, and gearing from 0% to below 100%.")
        rates = Table({"gamma": Quantity.of([gamma]), "tax_rate": Quantity.of([self.tax_rate], PERCENT)})
        factor = run.quantity("imputation_factor(tax_rate, gamma)", rates).take(0)
        equity, debt = base * (1 - self.gearing), base * self.gearing
        lines = income_statement(equity * self.cost_of_equity, debt * self.cost_of_debt, self.tax_rate, gamma)
        columns = {
            "line": Quantity.of([label for label, _ in _LINES.values()], TEXT, "Line"),
            "calculation": Quantity.of([working for _, working in _LINES.values()], TEXT, "Calculation"),
            "amount": Quantity.of([getattr(lines, name) for name in _LINES], self.asset_base.unit, "Amount", 2),
        }
        extras = {
            "return_excluding_credits": Quantity.of(lines.net_profit / equity, PERCENT, "Return excluding credits"),
            "factor": replace(factor, label="Imputation factor", decimals=4),
        }
        return Table(columns, extras=extras, label="From the regulated cost of equity to the return excluding credits")

    def describe(self, result: Table, notation: Notation) -> str:
        return notation.say(
            "Take an asset base of {1}, gearing of {2}, a cost of debt of {3} and a regulated cost of equity, r, of "
            "{4}. The tax rate, t, is {5}, and the allowance for tax is cut by the value of imputation credits, γ, of "
            "{6}. Net profit is then {7} of equity: the regulated cost of equity times {8}.",
            in_full(float(self.asset_base.data), notation, self.asset_base.unit),
            *(in_full(rate, notation) for rate in (self.gearing, self.cost_of_debt, self.cost_of_equity)),
            in_full(self.tax_rate, notation),
            in_full(float(self.gamma.data), notation, NUMBER),
            *(notation.show(value_in(result, name)) for name in ("return_excluding_credits", "factor")),
        )

    def equations(self) -> list[str]:
        return [r"\frac{\text{Net profit}}{\text{Equity}} = r \times \frac{1 - t}{1 - t (1 - \gamma)}"]

    def table(self, result: Table, notation: Notation) -> Grid:
        said = {
            name: replace(column, data=Quantity.of([notation.say(text) for text in column.data], TEXT).data)
            for name, column in result.columns.items()
            if name in ("line", "calculation")
        }
        grid = data_table(replace(result, columns={**result.columns, **said}), notation)
        profit = _LINES["net_profit"][0]
        body = (
            replace(row, kind="result") if line == profit else row
            for row, line in zip(grid.body, result.keys.data, strict=True)
        )
        share = notation.show(value_in(result, "return_excluding_credits"))
        note = Note(notation.say("Net profit after tax is {1} of equity: the return excluding credits.", share))
        return replace(grid, body=tuple(body), notes=(note, *grid.notes))
