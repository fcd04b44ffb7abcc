# CAPM and WACC with the rates stated in real terms.
format: 1
extends: [wacc]

assumptions:
  risk_free_rate: {basis: real}

calculations:
  cost_of_equity: {basis: real}
  pre_tax_cost_of_equity: {basis: real}
  cost_of_debt: {basis: real}
  post_tax_cost_of_debt: {basis: real}
  wacc_vanilla: {basis: real}
  wacc_post_tax: {basis: real}
  wacc_pre_tax: {basis: real}

  # Tax falls on nominal returns, so the costs of equity and debt are inflated before it is applied.
  nominal_cost_of_equity:
    formula: nominal(cost_of_equity, inflation)
    label: Nominal cost of equity (post-tax)
    symbol: R_e
  nominal_cost_of_debt:
    formula: nominal(cost_of_debt, inflation)
    label: Nominal cost of debt (pre-tax)
    symbol: R_d
  nominal_wacc_vanilla:
    formula: gearing * nominal_cost_of_debt + (1 - gearing) * nominal_cost_of_equity
    label: Nominal vanilla WACC
    unit: percent
  nominal_wacc_post_tax:
    formula: gearing * nominal_cost_of_debt * (1 - tax_rate) + (1 - gearing) * nominal_cost_of_equity
    label: Nominal post-tax WACC
    unit: percent
  nominal_wacc_pre_tax:
    formula: gearing * nominal_cost_of_debt + (1 - gearing) * nominal_cost_of_equity / (1 - equity_tax_rate)
    label: Nominal pre-tax WACC
    unit: percent
