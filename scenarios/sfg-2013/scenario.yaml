# A worked reproduction of SFG Consulting's June 2013 dividend discount estimates for Australian energy networks.
format: 1

document:
  template: report.md
  title: The cost of equity of Australian energy networks
  subtitle: Dividend discount estimates, reproduced from SFG Consulting (2013)
  organisation: A reportgen example
  status: Worked reproduction
  date: 2013-06-19
  notice: >-
    This is a worked reproduction of a report that SFG Consulting prepared for the Energy Networks Association in June
    2013. SFG did not issue this document, and has not reviewed it. The analysts' forecasts behind that report are
    proprietary, so one appendix uses synthetic data; no conclusion rests on it.
  instructions:
    - What cost of equity does a dividend discount model imply for the Australian share market?
    - What does it imply for a benchmark energy network?
    - What regulated return would deliver those figures, once imputation credits are counted?
  declaration:
    - >-
      This document is an example, and is no expert’s evidence. It follows the reasoning of the report that it
      reproduces, and says where it departs from that report’s data.
  headline: [network_return, market_return, market_risk_premium, regulated_network_return, regulated_market_return]

data:
  market_estimates:
    file: data/market.csv
    label: Estimates for the market, weighted by market capitalisation
    source: SFG Consulting (2013), Table 4
    decimals: {firms: 0, cost_of_equity: 1, growth: 1, return_on_equity: 1, dividend_yield: 1, risk_free_rate: 1}
    labels: {growth: Long-run growth}
  network_estimates:
    file: data/networks.csv
    label: Mean estimates for the listed networks
    source: SFG Consulting (2013), Table 9
  example:
    label: The forecast of the worked example
    source: SFG Consulting (2013), section 3.3
    unit: $
    rows:
      - {name: Example, price_target: 4.00, book_value: 1.60, eps_1: 0.25, eps_2: 0.30, dps_1: 0.16, dps_2: 0.18}
  synthetic_forecasts:
    file: data/synthetic-forecasts.csv
    label: Synthetic analysts’ forecasts
    source: Synthetic data, drawn at random for this example; they describe no real firm

evidence:
  example_estimate: {method: mean-reversion, forecasts: example}
  chosen: {method: dividend-projection, forecasts: example}
  rejected:
    method: dividend-projection
    forecasts: example
    cost_of_equity: 10%
    growth: 6%
    return_on_equity: 15%
  market:
    method: market-premium
    label: The market risk premium over time
    periods: market_estimates
    breaks: crisis
  network:
    method: premium-ratio
    label: Cost of equity of a network over time
    benchmark: network_estimates
    market: market
    breaks: crisis
  proof:
    method: imputation-proof
    label: Income statement
    asset_base: illustrative_asset_base
    gearing: illustrative_gearing
    cost_of_equity: illustrative_cost_of_equity
    cost_of_debt: illustrative_cost_of_debt
  gamma_grid:
    method: imputation-grid
    label: Regulated cost of equity by gamma
    returns: [9%, 10%, 11%, 12%, 13%]

  # The whole procedure, from forecasts to the market, on synthetic data.
  synthetic_estimates:
    method: mean-reversion
    label: Mean-reversion estimates from synthetic forecasts
    forecasts: synthetic_forecasts
    prepare: true
    share_growth: share_growth
    unsolved: report
  synthetic_constant:
    method: one-stage
    label: Constant-growth estimates from synthetic forecasts
    companies: synthetic_estimates.inputs
    dividend_yield: dividend_yield
    unsolved: report
  synthetic_market:
    method: panel
    label: A synthetic market, weighted by market capitalisation
    estimates: synthetic_estimates
    weights: market_cap
    industry: industry
    decimals: {cost_of_equity: 1, growth: 1, return_on_equity: 1, dividend_yield: 1, equal_weighted: 1}

assumptions:
  crisis:
    value: 2008-07-01
    label: Start of the financial crisis
    source: SFG Consulting (2013), section 2.4
  tax_rate: {value: 30%, label: Corporate tax rate, source: "SFG Consulting (2013), Appendix 2"}
  gamma:
    value: 0.25
    label: Value of imputation credits (gamma)
    source: The regulator’s assumption, as cited in SFG Consulting (2013), footnote 2
  illustrative_retention: {value: 20%, source: "SFG Consulting (2013), section 3.2"}
  illustrative_return_on_equity: {value: 18%, source: "SFG Consulting (2013), section 3.2"}
  illustrative_share_growth: {value: 1%, label: Illustrative growth in shares, source: "SFG Consulting (2013), section 3.2"}
  illustrative_price_earnings: {value: 16, label: Illustrative P/E ratio, source: "SFG Consulting (2013), section 3.2"}
  illustrative_asset_base: {value: 100, unit: $, source: "SFG Consulting (2013), Appendix 2"}
  illustrative_gearing: {value: 60%, source: "SFG Consulting (2013), Appendix 2"}
  illustrative_cost_of_equity: {value: 12%, source: "SFG Consulting (2013), Appendix 2"}
  illustrative_cost_of_debt: {value: 8%, source: "SFG Consulting (2013), Appendix 2"}

calculations:
  growth_with_issues:
    formula: >-
      share_issue_growth(illustrative_retention, illustrative_return_on_equity, illustrative_share_growth,
      illustrative_price_earnings)
    label: Growth with share issues
  growth_in_us_form:
    formula: >-
      br_sv_growth(illustrative_retention, illustrative_return_on_equity, illustrative_share_growth,
      illustrative_price_earnings * illustrative_return_on_equity)
    label: Growth in the US form
  equivalent_retention_rate: equivalent_retention(growth_with_issues, illustrative_return_on_equity)
  market_return: {formula: last(market.cost_of_equity), label: Cost of equity of the market, decimals: 1}
  market_risk_premium: {formula: last(market.premium), decimals: 1}
  network_return: {formula: network.prevailing, label: Cost of equity of a network, decimals: 1}
  regulated_market_return:
    formula: gross_up(market_return, tax_rate, gamma)
    label: Cost of equity of the market, with credits
    decimals: 1
  regulated_network_return:
    formula: gross_up(network_return, tax_rate, gamma)
    label: Cost of equity of a network, with credits
    decimals: 1

claims:
  The market risk premium is at its highest in the latest period: market_risk_premium = max(market.premium)
  The premium rose after the crisis: last(market.averages.premium) > mean(market.premium)
  The market’s return varies less than the bond yield: stdev(market.cost_of_equity) < stdev(market.risk_free_rate)
  A network is less risky than the market: network.ratio < 1
  Constant growth scatters the synthetic estimates more: >-
    stdev(synthetic_constant.cost_of_equity) > stdev(synthetic_estimates.cost_of_equity)

references:
  sfg2013:
    author: SFG Consulting
    year: 2013
    title: Dividend discount model estimates of the cost of equity
    publisher: A report for the Energy Networks Association, 19 June
