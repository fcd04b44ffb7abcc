# New Zealand's simplified Brennan-Lally CAPM. The premium is stated tax-adjusted.
format: 1
extends: [wacc]

assumptions:
  investor_tax_rate: {label: Investor tax rate, unit: share, symbol: t_i, minimum: 0%, below: 100%}
  equity_risk_premium: {label: Tax-adjusted market risk premium, symbol: '\mathrm{TAMRP}'}

calculations:
  cost_of_equity: risk_free_rate * (1 - investor_tax_rate) + equity_beta * equity_risk_premium + equity_adjustment
