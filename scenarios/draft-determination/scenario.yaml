# A modern draft determination, with an annex for each licensee.
# The regulator, the companies and all the data are made up.
format: 1
extends: [wacc-real, total-market-return, embedded-debt]

document:
  template: report.md
  title: Allowed return and revenue
  subtitle: Electricity distribution, 2028 to 2032
  organisation: Exampleland Networks Regulator
  status: Draft determination
  date: 2026-11-16
  reference: ENR/26/14
  respond:
    by: 2027-02-08
    to: price-review@regulator.example
    how: Please use the response form, and mark anything that you want kept confidential.
  headline: [wacc_vanilla, total_revenue, average_bill]
  notice: >
    This is a worked example. The regulator and the companies are fictional, and every figure rests on synthetic data.

cases: {low: Low, point: Proposed, high: High}
preferred: point

annexes: {for_each: licensees, overlay: annex.yaml}

data:
  yields:
    file: data/synthetic-yields.csv
    label: Real yields on long-dated bonds
    unit: percent
    basis: real
    source: Synthetic data
  prices:
    file: data/synthetic-prices.csv
    label: Weekly share prices
    source: Synthetic data
  comparators:
    label: Gearing of the comparators
    source: Synthetic data
    rows:
      - [Company, Gearing]
      - [Alder Grid, 46%]
      - [Brightwater, 53%]
      - [Calder Gas, 41%]
      - [Dunmore Power, 52%]
      - [Eskdale Water, 57%]
      - [Fenland Networks, 44%]
  decisions:
    label: Recent decisions on the real vanilla WACC
    source: Synthetic data
    rows:
      - [Decision, Low, Point, High]
      - ["Water, 2023", 3.1%, 3.6%, 4.0%]
      - ["Airports, 2024", 4.1%, 4.6%, 5.2%]
      - ["Gas distribution, 2025", 3.5%, 4.0%, 4.4%]
      - ["Electricity transmission, 2026", 3.7%, 4.3%, 4.7%]
  licensees:
    file: data/synthetic-licensees.csv
    label: The licensees
    units: {Opening RAB: £m, Current revenue: £m}
    source: Synthetic data
    confidential: false         # so that an annex made with --for may show every licensee's row
  plans:
    file: data/synthetic-plans.csv
    label: Allowed spending
    units: {Capex: £m, Opex: £m}
    basis: real
    source: Synthetic data
  plan:
    from: plans
    label: Allowed spending
    where: company = licensee
    key: Year

evidence:
  government:
    method: average
    label: Average real yields on government bonds
    series: yields["Government bonds"]
    end: cut_off
    windows: [3m, 6m, 1y, 2y]
  utility:
    method: average
    label: Average real yields on utility bonds
    series: yields["Utility bonds"]
    end: cut_off
    windows: [6m, 1y, 10y, 15y]
  betas:
    method: beta
    label: Betas of listed networks
    prices: [prices.alder_grid, prices.brightwater, prices.calder_gas, prices.dunmore_power, prices.eskdale_water,
             prices.fenland_networks]
    market: prices.market_index
    window: 5y
    errors: newey-west
    gearing: comparators.gearing
    debt_beta: debt_beta
  precedents: {method: precedents, decisions: decisions, ours: wacc_vanilla, our_label: Our proposal}
  swings: {method: tornado, label: What moves the vanilla WACC, result: wacc_vanilla}
  draws:
    method: simulation
    label: The distribution of the vanilla WACC
    result: wacc_vanilla
    draws: 100000
    seed: 2026
    percentiles: [5, 25, 50, 75, 95]
    correlations:
      risk_free_rate: {new_debt_cost: 0.8}
  allowed:
    method: revenue
    label: Allowed revenue
    plan: plan
    opening_rab: opening_rab
    rate: wacc_vanilla
    asset_life: asset_life
    remaining_life: remaining_life
    tax_rate: tax_rate
    current_revenue: current_revenue
    x: -revenue_growth
    customers: customers
    thresholds: {adjusted_interest_cover: least_interest_cover, ffo_to_net_debt: least_ffo_to_debt}

assumptions:
  cut_off: {value: 2026-09-30, label: Cut-off date for market data, source: Our timetable for the review}
  risk_free_rate:
    value:
      low: mround(government.mean["2y"], 5bp)
      point: mround(government.mean["1y"], 5bp)
      high: mround(government.mean["3m"], 5bp)
    distribution: normal(risk_free_rate, 0.3%)
  total_market_return:
    value: {low: 6.4%, point: 6.8%, high: 7.1%}
    source: Our reading of long-run equity returns (synthetic)
    note: We take the total return to be more stable over time than the premium.
    distribution: triangular(6.2%, 6.8%, 7.3%)
  asset_beta:
    value:
      low: percentile(betas.asset_beta, 25%)
      point: mean(betas.asset_beta)
      high: percentile(betas.asset_beta, 75%)
    round: 2
    distribution: normal(asset_beta, 0.02)
  debt_beta: {value: 0.075, source: Our judgement, note: Investment-grade debt carries a little market risk.}
  gearing: {value: 55%, source: Our judgement of an efficient structure}
  embedded_debt_cost:
    value: utility.mean["10y"]
    round: 2
  new_debt_cost:
    value: {low: 'utility.mean["1y"]', point: 'utility.mean["6m"]', high: 'utility.mean["6m"]'}
    round: 2
    distribution: normal(new_debt_cost, 0.4%)
  new_debt_share:
    value: {low: 25%, point: 30%, high: 35%}
    source: The licensees’ refinancing plans (synthetic)
    distribution: uniform(25%, 35%)
  debt_issuance_cost: {value: 20bp, source: Fees and the cost of holding cash (synthetic)}
  tax_rate: {value: 25%, source: The statutory rate (synthetic)}
  asset_life: {value: 45, unit: years, label: Life of new assets, source: Engineering review (synthetic)}
  remaining_life: {value: 22, unit: years, label: Remaining life of existing assets, source: Engineering review (synthetic)}
  revenue_growth: {value: 1.5%, label: Yearly growth in smoothed revenue, source: Our judgement}
  least_interest_cover:
    value: 1.4
    unit: x
    label: Threshold for adjusted interest cover
    source: Our view of an investment-grade network
  least_ffo_to_debt:
    value: 9%
    label: Threshold for funds from operations to net debt
    source: Our view of an investment-grade network
  previous_wacc: {value: 3.3%, basis: real, label: Current vanilla WACC, source: Our last determination (synthetic)}

calculations:
  # An annex replaces these four with its licensee's own.
  licensee: {value: All licensees, unit: text}
  opening_rab: {formula: sum(licensees.opening_rab), label: Opening asset base, decimals: 0}
  customers: {formula: sum(licensees.customers), decimals: 0}
  current_revenue: {formula: sum(licensees.current_revenue), decimals: 0}

  total_revenue: {formula: sum(allowed.smoothed_revenue), label: Revenue over the period, decimals: 0}
  average_bill: {formula: mean(allowed.bill), label: Average yearly charge per customer, decimals: 0}

claims:
  Equity costs more than debt: cost_of_equity > cost_of_debt
  The proposal lies in the range: wacc_vanilla["low"] <= wacc_vanilla["point"] <= wacc_vanilla["high"]
  The total for all licensees is the sum of their plans: >
    sum((plans.capex + plans.opex)[plans.company = "All licensees"])
    = sum((plans.capex + plans.opex)[plans.company <> "All licensees"])

references:
  sharpe1964:
    author: Sharpe
    year: 1964
    title: "Capital asset prices: a theory of market equilibrium under conditions of risk"
    journal: Journal of Finance, 19(3), 425–442
  neweywest1987:
    author: Newey and West
    year: 1987
    title: A simple, positive semi-definite, heteroskedasticity and autocorrelation consistent covariance matrix
    journal: Econometrica, 55(3), 703–708
