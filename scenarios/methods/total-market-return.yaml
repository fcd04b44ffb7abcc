# The equity risk premium as what is left of the total market return after the risk-free rate.
format: 1
extends: [wacc]

assumptions:
  total_market_return: {label: Total market return, unit: percent, symbol: r_m, above: -100%, below: 100%}

calculations:
  equity_risk_premium: total_market_return - risk_free_rate
