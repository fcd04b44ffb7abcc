# The cost of debt as a blend of debt already raised and debt still to be raised.
format: 1
extends: [wacc]

assumptions:
  embedded_debt_cost: {label: Cost of embedded debt, unit: percent, symbol: 'r_{\text{old}}', above: -100%, below: 100%}
  new_debt_cost: {label: Cost of new debt, unit: percent, symbol: 'r_{\text{new}}', above: -100%, below: 100%}
  new_debt_share: {label: Share of new debt, unit: share, symbol: w, minimum: 0%, maximum: 100%}

calculations:
  cost_of_debt: (1 - new_debt_share) * embedded_debt_cost + new_debt_share * new_debt_cost + debt_issuance_cost
