# CAPM and WACC with the rates stated in nominal terms.
format: 1
extends: [wacc]

assumptions:
  risk_free_rate: {basis: nominal}

calculations:
  cost_of_equity: {basis: nominal}
  pre_tax_cost_of_equity: {basis: nominal}
  cost_of_debt: {basis: nominal}
  post_tax_cost_of_debt: {basis: nominal}
  wacc_vanilla: {basis: nominal}
  wacc_post_tax: {basis: nominal}
  wacc_pre_tax: {basis: nominal}

  real_wacc_vanilla:
    formula: real(wacc_vanilla, inflation)
    label: Real vanilla WACC
  real_wacc_post_tax:
    formula: real(wacc_post_tax, inflation)
    label: Real post-tax WACC
  real_wacc_pre_tax:
    formula: real(wacc_pre_tax, inflation)
    label: Real pre-tax WACC
