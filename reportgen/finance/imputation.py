"""A regulated firm's income statement under dividend imputation, with tax and regulatory depreciation equal."""

from typing import NamedTuple


class IncomeStatement(NamedTuple):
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
    """Revenue covers only the tax that does not come back to shareholders as credits; the firm pays all of it."""
    net_rate = tax_rate * (1 - gamma)
    allowed, allowance = allowed_to_equity + interest, allowed_to_equity * net_rate / (1 - net_rate)
    taxable = allowed + allowance - interest
    tax = taxable * tax_rate
    profit, credits = taxable - tax, tax * gamma
    return IncomeStatement(
        allowed, allowance, allowed + allowance, interest, taxable, tax, profit, credits, profit + credits
    )
