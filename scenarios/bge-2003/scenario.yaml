# NERA's June 2003 estimate for Bord Gáis Éireann, worked again from the inputs that its report prints.
# It shows an expert report with a best estimate, a nominal yield made real, and grouped tables of comparators.
format: 1
extends: [wacc-real]

document:
  template: report.md
  title: The cost of capital for the networks of Bord Gáis Éireann
  subtitle: A reproduction of NERA’s report of June 2003
  organisation: A reportgen worked example
  status: Expert report
  notice: >-
    Neither NERA nor the Commission for Energy Regulation issued or reviewed this document. The inputs and judgements
    are those of NERA’s report to the Commission, “BGÉ’s Cost of Capital” (June 2003). The wording is new, and every
    result is worked out afresh.
  instructions:
    - What return do investors require on the gas transmission and distribution networks of Bord Gáis Éireann (BGÉ)?
    - How should the allowed return deal with tax?

cases: {low: Low, high: High, best: Best estimate}
preferred: best

data:
  yields:
    file: data/german-yields.csv
    label: Yields on German government bonds
    source: Bloomberg, as given in NERA (2003), Table 4.1
    basis: nominal
    labels: {maturity: Years to maturity, spot: 30 April 2003, three_months: Three-month mean, one_year: One-year mean}
  forecasts:
    label: Forecasts of inflation in the euro area
    source: Consensus Economics (October 2002), as given in NERA (2003), Table 4.11
    rows:
      - [period, years, rate]
      - [2003 to 2004, 2, 1.9%]
      - [2005 alone, 1, 2.0%]
      - [2006 to 2012, 7, 1.9%]
    labels: {rate: Forecasts}
  history:
    file: data/historical-premia.csv
    label: The equity risk premium earned from 1900 to 2000
    source: Dimson et al. (2001), as given in NERA (2003), Table 4.2
  markets:
    label: Price/earnings ratios on 30 April 2003
    source: Financial Times, as given in NERA (2003), Table 4.4
    rows:
      - [market, pe_ratio]
      - [Europe without the UK, 13.6]
      - [UK (FTSE All-Share), 17.5]
      - [USA (Dow Jones Industrials), 22.1]
    labels: {pe_ratio: P/E ratio}
  studies:
    file: data/premium-studies.csv
    label: Studies and surveys of the equity risk premium
    source: NERA (2003), Tables 4.3 and 4.5
  premium_decisions:
    file: data/premium-decisions.csv
    label: Regulators’ decisions on the equity risk premium
    source: NERA (2003), section 4.2.4
  comparators:
    file: data/comparators.csv
    label: Betas of the comparators, to May 2003
    source: NERA (2003), Table 4.9, from Bloomberg data
  beta_decisions:
    file: data/beta-decisions.csv
    label: British and Australian decisions on the asset beta
    source: NERA (2003), section 4.3.4
  euro_bonds:
    file: data/euro-bonds.csv
    label: Premia on euro bonds in the single-A band
    source: Bloomberg, as given in NERA (2003), Table 5.1
    units: {spot: bp, three_months: bp, one_year: bp}
    labels: {spot: Latest, three_months: Three months, one_year: One year}
  sterling_bonds:
    file: data/sterling-issuers.csv
    label: Premia on utilities’ sterling bonds, by issuer
    source: NERA (2003), Table 5.2, from Bloomberg data
    units: {spot: bp, three_months: bp, one_year: bp}
    labels: {spot: Latest, three_months: Three months, one_year: One year}

evidence:
  implied:
    method: implied-premium
    label: The equity risk premium implied by share prices
    markets: markets
    growth: [2%, 3%]
    risk_free_rate: risk_free_rate
    decimals: 1
  premium_precedents: {method: precedents, decisions: premium_decisions}
  decided_premia: {method: summary, sample: premium_precedents, by: country}
  sectors:
    method: summary
    sample: comparators
    by: sector
    columns: [asset_10y, asset_5y, asset_2y]
  beta_precedents:
    method: precedents
    label: Decisions on the asset beta in Britain and Australia
    decisions: beta_decisions
    ours: asset_beta
  euro_premia: {method: summary, sample: euro_bonds, by: term, columns: one_year}
  sterling_premia: {method: summary, sample: sterling_bonds, by: rating, columns: one_year}
  swings:
    method: tornado
    label: How far each judgement moves the vanilla WACC
    source: Worked from the assumptions of this report
    result: wacc_vanilla
    vary:
      equity_risk_premium: ['equity_risk_premium["low"]', 'equity_risk_premium["high"]']
      asset_beta: ['asset_beta["low"]', 'asset_beta["high"]']
      nominal_risk_free_rate: ["yields.three_months[10]", "yields.one_year[10]"]
      gearing: [50%, 60%]
      debt_issuance_cost: [10bp, 15bp]

assumptions:
  nominal_risk_free_rate:
    value: yields.one_year[10]
    label: Nominal risk-free rate
    decimals: 2
    note: The bonds have ten years to run, and the year ends on 30 April 2003.
  inflation:
    value: weighted_mean(forecasts.rate, forecasts.years)
    round: 1
    decimals: 2
    note: The forecasts cover 2003 to 2012.
  equity_risk_premium:
    value: {low: 5.0%, high: 7.0%, best: 6.0%}
    source: NERA (2003), section 4.2.5
    note: Long-run arithmetic means carry the most weight.
  asset_beta:
    value: {low: 0.45, high: 0.55, best: 0.45}
    source: NERA (2003), section 4.3.5
    note: The best estimate supposes that the open points of the regime are settled in a way that limits risk.
  british_gas_beta:
    value: 0.45
    label: Asset beta of British Gas before its demerger
    source: NERA (2003), section 4.3.3.1
    note: The mean of rolling five-year estimates from 1988 to 2000.
  gearing:
    value: 55%
    source: NERA (2003), section 5.3.2
    note: The top of BGÉ’s own target range.
  rating_step:
    value: 15bp
    label: Extra premium for a rating of A− over A
    source: NERA (2003), section 5.3.1
  debt_premium:
    value: 125bp
    unit: bp
    source: NERA (2003), section 5.5
    note: For ten-year debt rated A−.
  debt_issuance_cost:
    value: 12.5bp
    unit: bp
    source: NERA (2003), section 5.5
    note: The middle of the usual 10 to 15 basis points.
  tax_rate:
    value: 12.5%
    source: NERA (2003), section 6.4
    note: The statutory rate of Irish corporation tax.

calculations:
  risk_free_rate: {formula: "real(nominal_risk_free_rate, inflation)", label: Real risk-free rate}
  total_debt_premium:
    formula: debt_premium + debt_issuance_cost
    label: Debt premium with issuance
    unit: percent
    decimals: 2
    symbol: p
  cost_of_debt: risk_free_rate + total_debt_premium
  # The report adds the premium to the nominal yield, where the formula set would inflate the real cost.
  nominal_cost_of_debt: nominal_risk_free_rate + total_debt_premium
  leverage: {formula: gearing / (1 - gearing), label: Debt over equity, unit: number, symbol: D/E}
  equity_beta: asset_beta * (1 + leverage)

claims:
  Equity costs more than debt: cost_of_equity > cost_of_debt
  The best estimate lies in the range: and(wacc_vanilla["low"] <= wacc_vanilla["best"], wacc_vanilla["best"] <= wacc_vanilla["high"])

references:
  nera2003:
    author: NERA
    year: 2003
    title: BGÉ’s Cost of Capital
    publisher: A final report for the Commission for Energy Regulation, June
  cragg2001:
    author: Cragg et al.
    year: 2001
    title: Assessing the Cost of Capital for a Standalone Transmission Company
    journal: Electricity Journal, 14(1)
  dimson2001:
    author: Dimson et al.
    year: 2001
    title: "Millennium Book II: 101 Years of Investment Returns"
    publisher: ABN AMRO and London Business School
  ofgem2001:
    author: Ofgem
    year: 2001
    title: "Review of Transco’s Price Controls from 2002 Onwards: Final Proposals"
  sp2002:
    author: Standard & Poor’s
    year: 2002
    title: Bord Gáis Éireann
    publisher: Infrastructure Finance, 5 August
