# A worked reproduction of NERA's July 2006 dividend growth estimates for Britain's transmission companies.
format: 1

document:
  template: report.md
  title: The cost of equity of UK transmission companies
  subtitle: Dividend growth estimates, reproduced from NERA (2006)
  organisation: A reportgen example
  status: Worked reproduction
  date: 2006-07-17
  notice: >-
    This is a worked reproduction of a report that NERA Economic Consulting prepared for EdF Energy in July 2006. The
    inputs are that report’s and the words are ours. NERA did not issue this document, and has not reviewed it.
  instructions:
    - What real, post-tax cost of equity do share prices and dividend forecasts imply for the owners of the transmission networks?
    - What would it be at the gearing that Ofgem assumes?
    - How does it compare with Ofgem’s initial proposals?
  declaration:
    - >-
      This document is an example, and is no expert’s evidence. It follows the reasoning of the report that it
      reproduces, and says where it has had to supply an input that the report does not print.
  headline: [cost_of_equity, cost_of_equity_with_issuance]

data:
  years:
    file: data/years.csv
    label: Real growth forecasts and market rates for each year
    source: NERA (2006), Table 4.1, footnote 12 and Appendix C
    basis: real
    decimals: 1
    labels:
      growth_2: Year 2
      growth_3: Year 3
      growth_4: Year 4
      long_run_growth: Long run
      risk_free_rate: Risk-free rate
  companies:
    file: data/companies.csv
    label: Dividend yields and reported estimates
    source: NERA (2006), Tables B.1, 4.2 and 4.3
    basis: real
    decimals: 1
    labels:
      reported: Cost of equity as reported
      reported_relevered: The same, re-levered
    derive:
      # The report does not print gearing, but only one value leads from its first table of results to its second.
      gearing:
        formula: implied_gearing(reported, reported_relevered, notional_gearing, years.risk_free_rate[year])
        label: Implied gearing

evidence:
  two_stage:
    method: multi-stage
    label: Recomputed estimates
    companies: companies
    price: 1                      # dividends are then stated as yields
    dividends: prospective_yield
    near_growth:
      - years.growth_2[year]
      - years.growth_3[year]
      - years.growth_4[year]
    growth: years.long_run_growth[year]
    payments: interim-and-final
    interim_share: interim_share
    derive:
      difference: {formula: cost_of_equity - reported, unit: pp, decimals: 2}
  recomputed:
    method: panel
    estimates: two_stage
    firm: company
    date: year
    values: [cost_of_equity, reported, difference]
  notional:
    method: relevering
    label: Re-levered estimates
    companies: companies
    period: year
    cost_of_equity: reported
    risk_free_rate: years.risk_free_rate[year]
    equity_risk_premium: years.equity_risk_premium[year]
    curve_rows: year >= 2004
    decimals: {observed: 1, cost_of_equity: 1}
  comparison:
    method: cross-check
    label: Comparison with the proposal
    proposal: ofgem_proposal
    decimals: 1
    estimates:
      National Grid: notional.cost_of_equity[notional.company = "National Grid"]
      Scottish Power: notional.cost_of_equity[notional.company = "Scottish Power"]
      SSE: notional.cost_of_equity[notional.company = "SSE"]

assumptions:
  notional_gearing:
    value: 60%
    source: Ofgem’s initial proposals of June 2006, as cited in NERA (2006)
  interim_share:
    value: 35%
    label: Share of the dividend paid as an interim
    source: Our assumption
    note: The report uses each company’s past split, which it does not print.
  issuance_cost:
    value: 0.3%
    label: Allowance for issuing equity
    source: NERA (2006), section 5
    note: Estimated in 2004 for the distribution companies.
  ofgem_proposal:
    value: 7.0%
    label: Ofgem’s proposed cost of equity
    basis: real
    source: Ofgem’s initial proposals of June 2006, as cited in NERA (2006)

calculations:
  cost_of_equity:
    formula: notional.averages.cost_of_equity["National Grid"]
    label: Cost of equity before issuance costs
    decimals: 1
  cost_of_equity_with_issuance:
    formula: cost_of_equity + issuance_cost
    label: Cost of equity with issuance costs
    decimals: 1
  excess_over_proposal:
    formula: cost_of_equity_with_issuance - ofgem_proposal
    label: Excess over Ofgem’s proposal
    unit: pp
    decimals: 1

claims:
  National Grid has the lowest re-levered estimate: cost_of_equity = min(notional.averages.cost_of_equity)
  Every company is geared below the notional level: max(companies.gearing) < notional_gearing
  Our estimate is above Ofgem’s: cost_of_equity > ofgem_proposal

references:
  nera2006:
    author: NERA
    year: 2006
    title: DGM Cost of Equity Estimates for UK Transmission Companies
    publisher: A report for EdF Energy, 17 July
