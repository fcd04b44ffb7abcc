# Frozen: every later release must read this folder as it stands. The figures are synthetic.
format: 1
extends: [wacc-real, hamada]
document:
  template: report.md
  title: Format 1
  organisation: Example Utilities Regulator
  status: Draft determination
  date: 2003-06-16
  respond: {by: 2003-08-01, to: responses@regulator.example}
cases: {low: Low, high: High, best: Best estimate}
preferred: best
data:
  yields: {file: yields.csv, unit: percent, basis: nominal, source: Synthetic}
  comparators:
    source: Synthetic
    rows:
      - {name: North, equity_beta: 0.6, debt_to_equity: 100%}
      - {name: South, equity_beta: 0.75, debt_to_equity: 50%}
    derive:
      asset_beta: equity_beta / (1 + debt_to_equity)
evidence:
  averages: {method: average, series: yields, end: 2003-04-30, windows: [3m]}
assumptions:
  tax_rate: 20%
  gearing: 50%
  inflation: {value: 2%, source: "A survey, 2002"}
  risk_free_rate: real(averages.mean["3m"], inflation)
  asset_beta: mean(comparators.asset_beta)
  debt_premium: {value: 125bp, confidential: true, public_range: [1%, 2%]}
  equity_risk_premium:
    value: {low: 5%, high: 7%, best: 6%}
    source: Long-run returns
    note: Arithmetic means.
    distribution: normal(6%, 1%)
calculations:
  equity_beta: {round: 1}
  wholesale_return: {formula: wacc_vanilla - 6bp, label: Wholesale return, decimals: 3}
claims: [cost_of_equity > cost_of_debt]
references:
  study: {author: An institute, year: 2002, title: A study}
