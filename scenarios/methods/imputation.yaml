# Australian dividend imputation: a share gamma of company tax returns to investors as credits.
format: 1
extends: [wacc]

assumptions:
  gamma: {label: Value of imputation credits (gamma), symbol: '\gamma', minimum: 0, maximum: 1}

calculations:
  equity_tax_rate: tax_rate * (1 - gamma)
