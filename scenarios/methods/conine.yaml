# Levering with tax and a debt beta (Conine, 1980).
format: 1
extends: [wacc]

calculations:
  equity_beta: asset_beta + (asset_beta - debt_beta) * (1 - tax_rate) * gearing / (1 - gearing)
