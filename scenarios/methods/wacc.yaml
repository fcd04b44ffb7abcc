# CAPM and the weighted average cost of capital, on no stated basis. The other sets build on this one,
# so their order in `extends` does not matter.
format: 1

assumptions:
  risk_free_rate: {label: Risk-free rate, unit: percent, symbol: r_f, above: -100%, below: 100%}
  equity_risk_premium: {label: Equity risk premium, unit: percent, symbol: '\mathrm{ERP}', above: -100%, below: 100%}
  asset_beta: {label: Asset beta, unit: number, symbol: '\beta_a', above: -5, below: 10}
  debt_beta: {value: 0, label: Debt beta, unit: number, symbol: '\beta_d'}
  gearing: {label: Gearing, unit: share, symbol: g, minimum: 0%, below: 100%}
  equity_adjustment: {value: 0%, label: Adjustment to the cost of equity, unit: percent, symbol: a}
  debt_premium: {label: Debt premium, unit: percent, symbol: p, above: -100%, below: 100%}
  debt_issuance_cost: {value: 0%, label: Debt issuance cost, unit: percent, symbol: c}
  tax_rate: {label: Tax rate, unit: share, symbol: t, minimum: 0%, below: 100%}
  inflation: {label: Inflation, unit: percent, basis: inflation, symbol: '\pi', above: -100%}

calculations:
  equity_beta:
    formula: (asset_beta - debt_beta * gearing) / (1 - gearing)
    label: Equity beta
    unit: number
    symbol: '\beta_e'
  cost_of_equity:
    formula: risk_free_rate + equity_beta * equity_risk_premium + equity_adjustment
    label: Cost of equity (post-tax)
    unit: percent
    symbol: r_e
  equity_tax_rate:
    formula: tax_rate
    label: Tax rate on equity
    unit: share
    symbol: t_e
  pre_tax_cost_of_equity:
    formula: cost_of_equity / (1 - equity_tax_rate)
    label: Cost of equity (pre-tax)
    unit: percent
    symbol: 'r_e^{\text{pre}}'
  cost_of_debt:
    formula: risk_free_rate + debt_premium + debt_issuance_cost
    label: Cost of debt (pre-tax)
    unit: percent
    symbol: r_d
  post_tax_cost_of_debt:
    formula: cost_of_debt * (1 - tax_rate)
    label: Cost of debt (post-tax)
    unit: percent
    symbol: 'r_d^{\text{post}}'
  wacc_vanilla:
    formula: gearing * cost_of_debt + (1 - gearing) * cost_of_equity
    label: Vanilla WACC
    unit: percent
    symbol: '\mathrm{WACC}'
  wacc_post_tax:
    formula: gearing * post_tax_cost_of_debt + (1 - gearing) * cost_of_equity
    label: Post-tax WACC
    unit: percent
    symbol: '\mathrm{WACC}_{\text{post}}'
  wacc_pre_tax:
    formula: gearing * cost_of_debt + (1 - gearing) * pre_tax_cost_of_equity
    label: Pre-tax WACC
    unit: percent
    symbol: '\mathrm{WACC}_{\text{pre}}'
