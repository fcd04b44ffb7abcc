"""An income statement that proves what return a regulated cost of equity leaves without imputation credits."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar, NamedTuple

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import QuantityOption, RateOption, Run
from reportgen.engine.formula.functions.function import numeric_data
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.extras import extra_value
from reportgen.evidence.common.phrases import format_as_stated
from reportgen.evidence.common.row_options import formula_field
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Grid, Note
from reportgen.faults import InputError
from reportgen.finance.imputation import IncomeStatement, income_statement
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT, TEXT

_NET_PROFIT = "Net profit after tax"


class ProofLine(NamedTuple):
    """One row of the proof."""

    label: str
    calculation: str
    amount: float


def _proof_lines(statement: IncomeStatement) -> list[ProofLine]:
    return [
        ProofLine("Allowed return", "Equity × cost of equity + interest", statement.allowed_return),
        ProofLine("Allowance for tax", "Tax payable × (1 − gamma)", statement.tax_allowance),
        ProofLine("Earnings before interest and tax", "Allowed return + allowance for tax", statement.ebit),
        ProofLine("Interest", "Debt × cost of debt", statement.interest),
        ProofLine("Taxable income", "Earnings before interest and tax − interest", statement.taxable_income),
        ProofLine("Tax payable", "Taxable income × tax rate", statement.tax_payable),
        ProofLine(_NET_PROFIT, "Taxable income − tax payable", statement.net_profit),
        ProofLine("Value of imputation credits", "Tax payable × gamma", statement.credits),
        ProofLine("Return to equity with credits", "Net profit after tax + value of credits", statement.equity_return),
    ]


class ImputationProof(Evidence):
    """Works from a regulated cost of equity, which includes imputation credits, to the return that excludes them."""

    default_label = "The return excluding imputation credits"

    chapter: ClassVar[str] = "cross-checks"

    asset_base: QuantityOption = formula_field("100", "The regulatory asset base.")
    gearing: RateOption = formula_field("gearing", "Debt's share of the asset base.")
    cost_of_equity: RateOption = formula_field("cost_of_equity", "The allowed cost of equity, including credits.")
    cost_of_debt: RateOption = formula_field("cost_of_debt", "The allowed cost of debt.")
    tax_rate: RateOption = formula_field("tax_rate", "The corporate tax rate.")
    gamma: QuantityOption = formula_field("gamma", "The value of imputation credits, from 0 to 1.")

    def estimate(self, run: Run) -> Table:
        if self.asset_base.is_column or self.gamma.is_column:
            raise InputError("asset_base and gamma must each be one value", "Pick one cell of the column.")
        asset_base = float(numeric_data(self.asset_base))
        gamma = float(numeric_data(self.gamma))
        if not asset_base > 0 or not 0 <= self.gearing < 1:
            raise InputError("there is no equity", "Give an asset base above zero, and gearing from 0% to below 100%.")
        # This comes before the arithmetic, since the formula function also checks the tax rate and gamma.
        inputs = Table({"gamma": Quantity.of([gamma]), "tax_rate": Quantity.of([self.tax_rate], PERCENT)})
        factor = run.quantity("imputation_factor(tax_rate, gamma)", inputs).take(0)

        equity = asset_base * (1 - self.gearing)
        debt = asset_base * self.gearing
        allowed_to_equity = equity * self.cost_of_equity
        interest = debt * self.cost_of_debt
        statement = income_statement(allowed_to_equity, interest, self.tax_rate, gamma)

        lines = _proof_lines(statement)
        columns = {
            "line": Quantity.of([line.label for line in lines], TEXT, "Line"),
            "calculation": Quantity.of([line.calculation for line in lines], TEXT, "Calculation"),
            "amount": Quantity.of([line.amount for line in lines], self.asset_base.unit, "Amount", decimals=2),
        }
        extras = {
            "return_excluding_credits": Quantity.of(statement.net_profit / equity, PERCENT, "Return excluding credits"),
            "factor": replace(factor, label="Imputation factor", decimals=4),
        }
        return Table(columns, extras=extras, label="From the regulated cost of equity to the return excluding credits")

    def describe(self, result: Table, notation: Notation) -> str:
        return notation.say(
            "Take an asset base of {1}, gearing of {2}, a cost of debt of {3} and a regulated cost of equity, r, of "
            "{4}. The tax rate, t, is {5}, and the allowance for tax is cut by the value of imputation credits, γ, of "
            "{6}. Net profit is then {7} of equity: the regulated cost of equity times {8}.",
            format_as_stated(float(self.asset_base.data), notation, self.asset_base.unit),
            format_as_stated(self.gearing, notation),
            format_as_stated(self.cost_of_debt, notation),
            format_as_stated(self.cost_of_equity, notation),
            format_as_stated(self.tax_rate, notation),
            format_as_stated(float(self.gamma.data), notation, NUMBER),
            notation.show(extra_value(result, "return_excluding_credits")),
            notation.show(extra_value(result, "factor")),
        )

    def equations(self) -> list[str]:
        return [r"\frac{\text{Net profit}}{\text{Equity}} = r \times \frac{1 - t}{1 - t (1 - \gamma)}"]

    def table(self, result: Table, notation: Notation) -> Grid:
        """The statement in the document's language, with net profit picked out."""
        columns = dict(result.columns)
        for name, column in result.columns.items():
            if name in ("line", "calculation"):
                translated = Quantity.of([notation.say(text) for text in column.data], TEXT)
                columns[name] = replace(column, data=translated.data)
        grid = data_table(replace(result, columns=columns), notation)

        body = []
        for row, key in zip(grid.body, result.keys.data, strict=True):
            if key == _NET_PROFIT:
                body.append(replace(row, kind="result"))
            else:
                body.append(row)
        share = notation.show(extra_value(result, "return_excluding_credits"))
        note = Note(notation.say("Net profit after tax is {1} of equity: the return excluding credits.", share))
        return replace(grid, body=tuple(body), notes=(note, *grid.notes))
