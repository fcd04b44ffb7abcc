# The draft determination, which scenario.yaml extends and stands beside.
# The regulator, the sectors' figures and all the data are made up.
format: 1
extends: [wacc-real, total-market-return]

document:
  title: Network price controls
  subtitle: Finance annex, 2028 to 2033
  organisation: Exampleland Networks Regulator
  status: Draft determination
  date: 2027-06
  reference: ENR/27/09
  engine: typst
  headline: [period_wacc, period_cost_of_equity, period_cost_of_debt]
  notice: This is a worked example. The regulator is fictional, and every figure rests on synthetic data.

years: [2028/29, 2029/30, 2030/31, 2031/32, 2032/33]

annexes: {for_each: sectors}

data:
  sectors:
    label: Parameters that differ by sector
    source: Our judgement, on synthetic evidence
    rows:
      - [Sector, Asset beta, Gearing, Debt issuance cost]
      - [Electricity transmission, 0.370, 55%, 0.25%]
      - [Gas transmission, 0.355, 60%, 0.25%]
      - [Gas distribution, 0.355, 60%, 0.30%]
  bond_index:
    file: data/synthetic-bond-index.csv
    label: Real yield on the utility bond index
    source: Synthetic data
    unit: percent
    basis: real
    where: month < cut_off
  forecasts:
    label: Real yields implied by forward curves
    source: Synthetic data
    basis: real
    labels: {Gilts: Index-linked gilts, Bonds: Utility bonds}
    rows:
      - [Year, Gilts, Bonds]
      - [2028/29, 1.85%, 3.60%]
      - [2029/30, 1.90%, 3.62%]
      - [2030/31, 1.94%, 3.65%]
      - [2031/32, 1.97%, 3.67%]
      - [2032/33, 2.00%, 3.70%]

evidence:
  yearly_yields:
    method: yearly-average
    label: Yield on utility bonds
    series: bond_index
    forecast: forecasts.bonds
    year_starts: April
    window_ends: October
  debt_index:
    method: yearly-trailing-average
    label: Trailing average of utility bond yields
    series: yearly_yields
    window: 10y up to 14y

assumptions:
  cut_off: {value: 2027-03-31, label: Cut-off for market data, source: Our timetable}
  risk_free_rate: {value: forecasts.gilts, source: Forward curve for 20-year index-linked gilts (synthetic)}
  total_market_return: {value: 6.75%, source: Long-run equity returns (synthetic)}
  asset_beta: {value: 0.360, source: Listed comparators (synthetic)}
  debt_beta: {value: 0.075, source: Our judgement}
  gearing: {value: 60%, label: Notional gearing, source: Our judgement of an efficient structure}
  debt_issuance_cost: {value: 0.25%, label: Cost of borrowing and liquidity, source: Licensees’ returns (synthetic)}

calculations:
  indexed_yield: {formula: debt_index.mean, label: Trailing average yield, symbol: '\bar{y}'}
  cost_of_debt: {formula: indexed_yield + debt_issuance_cost, label: Cost of debt}
  cost_of_equity: {label: Cost of equity}
  period_cost_of_debt: {formula: mean(cost_of_debt), label: Average cost of debt}
  period_cost_of_equity: {formula: mean(cost_of_equity), label: Average cost of equity}
  period_wacc: {formula: mean(wacc_vanilla), label: Average WACC}
