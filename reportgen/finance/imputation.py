"""A regulated firm's income statement under dividend imputation, with tax and regulatory depreciation equal."""

from typing import NamedTuple


class IncomeStatement(NamedTuple):
    """One year's lines, from the return that the regulator allows down to the return that shareholders get."""

    allowed_return: float
    tax_allowance: float
    ebit: float
    interest: float
    taxable_income: float
    tax_payable: float
    net_profit: float
    credits: float
    equity_return: float


def income_statement(allowed_to_equity: float, interest: float, tax_rate: float, gamma: float) -> IncomeStatement:
    """Work down from the allowed return to the return on equity, credits included.

    Revenue covers only the tax that does not come back to shareholders as credits; the firm pays all of it.
    """
    net_tax_rate = tax_rate * (1 - gamma)
    allowed_return = allowed_to_equity + interest
    tax_allowance = allowed_to_equity * net_tax_rate / (1 - net_tax_rate)
    ebit = allowed_return + tax_allowance
    taxable_income = ebit - interest
    tax_payable = taxable_income * tax_rate
    net_profit = taxable_income - tax_payable
    credits = tax_payable * gamma
    return IncomeStatement(
        allowed_return=allowed_return,
        tax_allowance=tax_allowance,
        ebit=ebit,
        interest=interest,
        taxable_income=taxable_income,
        tax_payable=tax_payable,
        net_profit=net_profit,
        credits=credits,
        equity_return=net_profit + credits,
    )
