# Ofgem's March 2004 range for the electricity distributors, worked again from the inputs that its paper prints.
# It shows grouped cases with no preferred one, precedents, and cross-checks on the cost of equity.
format: 1
extends: [wacc-real]

document:
  template: report.md
  title: The cost of capital for electricity distribution
  subtitle: A reproduction of Ofgem’s proposals of March 2004
  organisation: A reportgen worked example
  status: Draft for consultation
  notice: >-
    Ofgem did not issue or review this document. The inputs and judgements are those of its paper “Electricity
    Distribution Price Control Review: Background information on the cost of capital” (March 2004). The wording is
    new, and every result is worked out afresh.
  respond:
    by: 2004-05-05
    how: That date is the original consultation’s. This reproduction takes no responses.

cases:
  low_1999: {label: Low, group: 1999 review}
  high_1999: {label: High, group: 1999 review}
  low: {label: Low, group: This review}
  high: {label: High, group: This review}

data:
  gilts:
    label: Real yields on index-linked gilts
    source: Ofgem (2004), paragraph 4.2
    basis: real
    rows:
      - [maturity, june_2002, january_2004]
      - [5 years, 2.3%, 1.65%]
      - [10 years, 2.3%, 1.92%]
      - [20 years, 2.2%, 1.99%]
    labels: {june_2002: June 2002, january_2004: January 2004}
    decimals: 2
  risk_free_views:
    file: data/risk-free-views.csv
    label: Other views of the real risk-free rate
    source: Ofgem (2004), paragraphs 4.1 to 4.4
    basis: real
  premia:
    file: data/premia.csv
    label: Long-run estimates of the equity risk premium
    source: Dimson et al. (2001, 2003), as given in Ofgem (2004), paragraphs 4.15 and 4.16
    labels: {geometric: Geometric mean, arithmetic: Arithmetic mean, deviation: Standard deviation}
  surveys:
    label: Financial economists’ one-year forecasts of the premium
    source: Welch’s surveys, as given in Ofgem (2004), paragraph 4.17
    rows:
      - [survey, low, point, high]
      - [1997 to 1998, -9.5%, 5.8%, 18%]
      - [Repeated in 2001, -30%, 3.4%, 25%]
  betas:
    file: data/betas.csv
    label: Equity betas of listed owners of distribution networks
    source: Smithers & Co (2004), as given in Ofgem (2004), paragraph 4.22
    derive:
      lower: daily - normal_quantile(97.5%) * daily_error
      upper: daily + normal_quantile(97.5%) * daily_error
  spreads:
    label: Debt premia over comparable government bonds
    source: Ofgem (2004), paragraph 4.33
    rows:
      - [market, premium]
      - ["Euro, last two years", 0.88%]
      - ["UK, last two years", 0.93%]
      - ["UK, longer run", 1.36%]
      - ["US, last two years", 1.60%]
  dividends:
    label: Dividend yields and growth
    source: Ofgem (2004), paragraphs 5.12 and 5.13
    rows:
      - [shares, yield_low, yield_high, growth_low, growth_high]
      - [Network owners, 5.3%, 5.6%, 1%, 2%]
      - ["FTSE 100, 1996 to 2003", 2.59%, 2.84%, 2.25%, 2.5%]
      - ["FTSE 100, 2003", 3.5%, 3.5%, 2.25%, 2.5%]
    decimals: 2
    derive:
      return_low: one_stage_return(yield_low, growth_low)
      return_high: one_stage_return(yield_high, growth_high)
  aggregate_returns:
    label: The long-run real return on equity
    source: Wright et al. (2003), as given in Ofgem (2004), paragraph 5.8
    basis: real
    rows:
      - [average, central_low, central_high, outer_low, outer_high]
      - [Geometric, 5.5%, 5.5%, 3.5%, 7.5%]
      - [Arithmetic, 6.5%, 7.5%, 4.5%, 9.5%]

evidence:
  risk_free_precedents:
    method: precedents
    label: Views of the real risk-free rate
    decisions: risk_free_views
    ours: ['risk_free_rate["low"]', 'risk_free_rate["high"]']
    our_label: Our range
  checks:
    method: cross-check
    label: Cross-checks on the real cost of equity
    source: Worked from the inputs in Ofgem (2004), chapter 5
    proposal: ['cost_of_equity["low"]', 'cost_of_equity["high"]']
    estimates:
      CAPM, opposite pairing: [paired_return_low, paired_return_high]
      Aggregate return, geometric: aggregate_returns.central_low["Geometric"]
      Aggregate return, arithmetic:
        low: aggregate_returns.central_low["Arithmetic"]
        high: aggregate_returns.central_high["Arithmetic"]
      Dividends, network owners:
        low: dividends.return_low["Network owners"]
        high: dividends.return_high["Network owners"]
      Dividends, FTSE 100, 1996 to 2003:
        low: dividends.return_low["FTSE 100, 1996 to 2003"]
        high: dividends.return_high["FTSE 100, 1996 to 2003"]
      Dividends, FTSE 100, 2003:
        low: dividends.return_low["FTSE 100, 2003"]
        high: dividends.return_high["FTSE 100, 2003"]

assumptions:
  risk_free_rate:
    value: {low_1999: 2.25%, high_1999: 2.75%, low: 2.25%, high: 3.0%}
    source: Ofgem (2004), paragraphs 4.1 and 4.11
  equity_risk_premium:
    value: {low_1999: 3.25%, high_1999: 3.75%, low: 2.5%, high: 4.5%}
    source: Ofgem (2004), paragraphs 4.19 and 6.3
    note: This review takes the Competition Commission’s latest range.
  equity_beta:
    value: {low_1999: 1.0, high_1999: 1.0, low: 0.6, high: 1.0}
    source: Ofgem (2004), paragraphs 4.20 and 4.31
    note: Chosen directly, and not levered from an asset beta.
  safe_haven_effect:
    value: 0.29
    label: Fall in defensive shares’ betas in turbulent markets
    source: NERA (2001), as given in Ofgem (2004), paragraph 4.28
  debt_premium:
    value: {low_1999: 1.85%, high_1999: 1.7%, low: 1.0%, high: 1.8%}
    source: Ofgem (2004), paragraphs 4.38 and 6.3
    note: The 1999 figures include an allowance for embedded debt.
  gearing:
    value: {low_1999: 50%, high_1999: 50%, low: 50%, high: 60%}
    source: Ofgem (2004), paragraphs 4.40 and 4.41
    note: Net debt as a share of the regulatory asset value.
  rated_gearing_floor:
    value: 60%
    unit: share
    label: Gearing consistent with an A3 rating, lower end
    source: Moody’s (2003), as given in Ofgem (2004), paragraph 4.40
  tax_rate: {value: 30%, source: "Ofgem (2004), paragraph 6.3"}
  inflation:
    value: 2.5%
    source: Ofgem (2004), paragraph 4.39
    note: Used only to illustrate nominal rates.
  proposed_floor:
    value: 5.1%
    basis: real
    label: Floor of the proposed vanilla WACC
    source: Ofgem (2004), paragraph 6.1
    note: A judgement, which no case produces.
  proposed_pre_tax_floor:
    value: 6.0%
    basis: real
    label: Pre-tax equivalent of the floor
    source: Ofgem (2004), paragraph 6.3
    note: Stated there without its working.

calculations:
  risk_free_margin:
    formula: risk_free_rate["high"] - risk_free_views.high["Competition Commission, latest"]
    label: Margin over the Competition Commission’s range
  paired_return_low:
    formula: risk_free_rate["high"] + equity_risk_premium["low"]
    label: Opposite pairing, lower end
  paired_return_high:
    formula: risk_free_rate["low"] + equity_risk_premium["high"]
    label: Opposite pairing, upper end
  proposed_ceiling:
    formula: wacc_vanilla["high"]
    label: Ceiling of the proposed vanilla WACC
    decimals: 1
  proposed_post_tax_floor:
    formula: proposed_pre_tax_floor * (1 - tax_rate)
    label: Post-tax equivalent of the floor
    decimals: 1
  floor_cost_of_equity:
    formula: (proposed_floor - gearing["high"] * cost_of_debt["high"]) / (1 - gearing["high"])
    label: Cost of equity at the floor

claims:
  Equity costs more than debt: cost_of_equity > cost_of_debt
  The floor lies within the calculated range: and(wacc_vanilla["low"] < proposed_floor, proposed_floor < proposed_ceiling)

references:
  ofgem2004:
    author: Ofgem
    year: 2004
    title: "Electricity Distribution Price Control Review: Background information on the cost of capital"
    publisher: Office of Gas and Electricity Markets, March
  campbell2001:
    author: Campbell
    year: 2001
    title: Forecasting U.S. Equity Returns in the 21st Century
    publisher: Harvard University
  dimson2001:
    author: Dimson et al.
    year: 2001
    title: "Millennium Book II: 101 Years of Investment Returns"
    publisher: ABN AMRO and London Business School
  dimson2002:
    author: Dimson et al.
    year: 2002
    title: "Triumph of the Optimists: 101 Years of Global Investment Returns"
    publisher: Princeton University Press
  dimson2003:
    author: Dimson et al.
    year: 2003
    title: Global Evidence on the Equity Risk Premium
    journal: Journal of Applied Corporate Finance
  moodys2003: {author: Moody’s, year: 2003, title: UK Water Industry Sector Update}
  nera2001:
    author: NERA
    year: 2001
    title: Recent Evidence on Beta and the Cost of Capital for UK Electricity Companies
  nera2003: {author: NERA, year: 2003, title: UK Water Cost of Capital, publisher: A report for Water UK}
  smithers2004:
    author: Smithers & Co
    year: 2004
    title: Beta Estimates
    publisher: A report for Ofgem on electricity and water companies
  welch2000:
    author: Welch
    year: 2000
    title: Views of Financial Economists on the Equity Premium and on Professional Controversies
    journal: Journal of Business, 73(4), 501–537
  wright2003:
    author: Wright et al.
    year: 2003
    title: A Study into Certain Aspects of the Cost of Capital for Regulated Utilities in the UK
    publisher: Smithers & Co
