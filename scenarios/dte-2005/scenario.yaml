# Frontier Economics' December 2005 range for the Dutch regional networks, worked again from its printed inputs.
# It shows a nominal WACC made real, levering with tax, rounding before use, and assumptions drawn from tables.
format: 1
extends: [wacc-nominal, hamada]

document:
  template: report.md
  title: The cost of capital for the Dutch regional networks
  subtitle: A reproduction of Frontier Economics’ report of December 2005
  organisation: A reportgen worked example
  status: Expert report
  notice: >-
    Neither Frontier Economics nor the Dutch energy regulator, DTe, issued or reviewed this document. The inputs and
    judgements are those of Frontier Economics’ report to DTe of December 2005. The wording is new, and every result
    is worked out afresh.
  instructions:
    - What range for the cost of capital should DTe use in setting the price controls of the regional gas and
      electricity networks from 2006?
    - Do the form of regulation, or the changes planned for the industry, call for any adjustment to it?
  headline: [real_wacc_pre_tax, wacc_pre_tax]

cases: [low, high]

data:
  yields:
    label: Mean yields on ten-year Dutch government bonds, to November 2005
    source: Eurostat, as given in Frontier Economics (2005), Table 2
    basis: nominal
    rows:
      - [period, mean_yield]
      - [6 months, 3.2%]
      - [1 year, 3.4%]
      - [2 years, 3.8%]
      - [3 years, 3.9%]
      - [5 years, 4.3%]
  bonds:
    file: data/bonds.csv
    label: Premia on energy networks’ bonds, September 2003 to September 2005
    source: Bloomberg, as given in Frontier Economics (2005), Tables 3 and 4
    units: {premium: bp}
    labels: {maturity: Years to maturity, gearing: Market gearing, premium: Mean premium}
  rated_spreads:
    label: Five-year mean premia on European corporate bonds
    source: Bloomberg, as given in Frontier Economics (2005), section 4.3.2
    rows:
      - [rating, premium]
      - [AA−, 0.5%]
      - [A, 0.7%]
      - [BBB, 1.1%]
  premia:
    file: data/premium-evidence.csv
    label: Evidence on the equity risk premium
    source: Frontier Economics (2005), section 4.4.1
  market_returns:
    label: Real returns on equities, 1900 to 2000
    source: Dimson et al. (2003), as given in Frontier Economics (2005), section 4.4.1
    basis: real
    rows:
      - [average, real_return]
      - [Geometric, 5.8%]
      - [Arithmetic, 7.2%]
  earnings:
    label: Earnings yields
    source: Financial Times, as given in Frontier Economics (2005), Table 6
    basis: real
    rows:
      - [market, earnings_yield]
      - [Netherlands, 7.9%]
      - [UK, 7.1%]
      - [USA, 5.3%]
  comparators:
    file: data/comparators.csv
    label: Asset betas of the comparators, to September 2005
    source: Frontier Economics (2005), Tables 8, 9 and 13
    units: {turnover: €m}
    labels: {daily: Daily betas, weekly: Weekly betas, network_share: Networks’ share}

evidence:
  betas:
    method: summary
    label: The spread of the adjusted asset betas
    sample: comparators
    columns: [daily, weekly]
  mainly_networks:
    method: screen
    comparators: comparators
    rules:
      Networks are most of the business: network_share > 50%
  checks:
    method: cross-check
    label: Cross-checks on the real return of the market
    source: Frontier Economics (2005), section 4.4.1
    decimals: 1
    proposal: ['market_return["low"]', 'market_return["high"]']
    estimates:
      Past returns, geometric: market_returns.real_return["Geometric"]
      Past returns, arithmetic: market_returns.real_return["Arithmetic"]
      Earnings yield, Netherlands: earnings.earnings_yield["Netherlands"]
      Earnings yield, UK: earnings.earnings_yield["UK"]
      Earnings yield, USA: earnings.earnings_yield["USA"]
  by_tax:
    method: sensitivity
    result: real_wacc_pre_tax
    vary: {tax_rate: [lowest_tax_rate]}
  by_inflation:
    method: sensitivity
    result: real_wacc_pre_tax
    vary: {inflation: [medium_term_inflation]}

assumptions:
  risk_free_rate:
    value:
      low: yields.mean_yield["2 years"]
      high: yields.mean_yield["5 years"]
    label: Nominal risk-free rate
    decimals: 1
  debt_premium:
    value: 0.8%
    source: Frontier Economics (2005), section 4.3.2
    note: High enough to cover the costs of issuing debt.
  equity_risk_premium:
    value: {low: 4.0%, high: 6.0%}
    source: Frontier Economics (2005), section 4.4.1
  asset_beta:
    value: {low: mean(comparators.weekly), high: mean(comparators.daily)}
    round: 2
  gearing:
    value: 60%
    source: Frontier Economics (2005), section 4.5.1
    note: A notional figure; each company chooses its own.
  british_gearing:
    value: 57.5%
    unit: share
    label: Gearing assumed by Ofgem in 2004
    source: Frontier Economics (2005), section 4.5.1
  tax_rate:
    value: 30%
    source: Frontier Economics (2005), section 4.5.2
    note: The statutory rate is 31.5%, and is to fall to 29.6% in 2006 and 29.1% in 2007.
  lowest_tax_rate:
    value: 26.9%
    unit: share
    label: Lowest tax rate proposed
    source: Frontier Economics (2005), section 4.5.2
  inflation:
    value: 1.25%
    source: The CPB’s forecast for 2005 and 2006, as given in Frontier Economics (2005), section 4.5.3
  medium_term_inflation:
    value: 1.5%
    basis: inflation
    label: Medium-term inflation
    source: The CPB’s projection, as given in Frontier Economics (2005), section 4.5.3

calculations:
  # The report's table follows only if both betas are rounded before they are used.
  equity_beta: {round: 2}
  cost_of_debt: {label: Nominal cost of debt, decimals: 1}
  cost_of_equity: {label: Nominal cost of equity, decimals: 1}
  wacc_pre_tax: {label: Nominal pre-tax WACC, decimals: 1}
  real_wacc_pre_tax: {decimals: 1}
  real_risk_free_rate: {formula: "real(risk_free_rate, inflation)", label: Real risk-free rate, decimals: 1}
  market_return: {formula: real_risk_free_rate + equity_risk_premium, label: Real return on the market, decimals: 1}

claims:
  Equity costs more than debt: cost_of_equity > cost_of_debt

references:
  frontier2005:
    author: Frontier Economics
    year: 2005
    title: Report to DTe on the cost of capital for the regional distribution networks
    publisher: December
  dimson2003:
    author: Dimson et al.
    year: 2003
    title: Global Investment Returns Yearbook
    publisher: ABN AMRO and London Business School
  siegel1999:
    author: Siegel
    year: 1999
    title: The Shrinking Equity Premium
    journal: Journal of Portfolio Management, 26(1)
