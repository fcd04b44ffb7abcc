# Levering with tax and riskless debt (Modigliani and Miller, 1963; Hamada, 1972).
format: 1
extends: [wacc]

calculations:
  equity_beta: asset_beta * (1 + (1 - tax_rate) * gearing / (1 - gearing))
