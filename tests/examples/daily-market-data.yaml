# A whole determination from downloads as they come. The test copies them into data/. The gearing, the bonds and
# the precedents are synthetic.
extends: [wacc-nominal, total-market-return, hamada]
document:
  title: Allowed return for US electricity and gas networks
  organisation: Example Utilities Regulator
  status: Draft determination
  date: 2023-07-31
cases: [low, central, high]
preferred: central

data:
  aep: {file: data/yahoo_AEP.csv, column: Adj Close, label: American Electric Power, source: Yahoo Finance}
  ato: {file: data/yahoo_ATO.csv, column: Adj Close, label: Atmos Energy, source: Yahoo Finance}
  duk: {file: data/yahoo_DUK.csv, column: Adj Close, label: Duke Energy, source: Yahoo Finance}
  ed: {file: data/yahoo_ED.csv, column: Adj Close, label: Consolidated Edison, source: Yahoo Finance}
  ni: {file: data/yahoo_NI.csv, column: Adj Close, label: NiSource, source: Yahoo Finance}
  so: {file: data/yahoo_SO.csv, column: Adj Close, label: Southern Company, source: Yahoo Finance}
  xel: {file: data/yahoo_XEL.csv, column: Adj Close, label: Xcel Energy, source: Yahoo Finance}
  spy: {file: data/yfinance_SPY_adjusted.csv, label: S&P 500 fund, source: Yahoo Finance}
  treasury: {file: data/fred_DGS10.csv, unit: percent, basis: nominal, label: Ten-year Treasury yield, source: FRED}
  indexed: {file: data/fred_DFII10.csv, unit: percent, basis: real, label: Ten-year real yield, source: FRED}
  corporate: {file: data/treasury_HQMCB10YRP.csv, unit: percent, basis: nominal, label: Corporate yield, source: US Treasury}
  companies:
    source: Synthetic
    rows:
      - [name, sector, gearing]
      - [aep, Electricity, 46%]
      - [ato, Gas, 31%]
      - [duk, Electricity, 49%]
      - [ed, Both, 44%]
      - [ni, Gas, 56%]
      - [so, Both, 45%]
      - [xel, Both, 42%]
  bonds:
    source: Synthetic
    rows:
      - [bond, rating, maturity, yield]
      - [First 2028, A, 2028-03-15, 5.1%]
      - [Second 2031, BBB, 2031-09-01, 5.5%]
      - [Third 2033, A, 2033-01-15, 5.0%]
      - [Fourth 2045, BBB, 2045-06-01, 5.7%]
  markets:
    source: Synthetic
    rows: [[market, pe_ratio], [Large companies, 22], [Small companies, 16]]
  decisions:
    source: Synthetic
    label: Asset betas in other decisions
    rows:
      - [regulator, year, low, high, point]
      - [North, 2019, 0.30, 0.40, 0.36]
      - [North, 2022, null, null, 0.35]
      - [South, 2021, 0.33, 0.45, null]

evidence:
  yields: {method: average, series: treasury, end: cut_off, windows: [spot, 20td, 1y, 10y]}
  both_yields: {method: average, series: [treasury, corporate], end: cut_off, windows: [1y, 5y]}
  breakeven: {method: average, series: "breakeven_inflation(treasury, indexed)", end: cut_off, windows: 1y}
  trombone: {method: trailing-average, series: corporate, window: since 2004-11-01 up to 15y, start: 2014-10-31, end: cut_off}
  spread: {method: spread, series: corporate, benchmark: treasury, end: cut_off, windows: [1y, 10y]}
  bond_premia: {method: debt-premium, bonds: bonds, curve: {2y: 4.9%, 10y: 3.8%, 30y: 3.9%}, end: cut_off}
  betas:
    method: beta
    prices: [aep, ato, duk, ed, ni, so, xel]
    market: spy
    end: cut_off
    window: 2y
    frequency: daily
    errors: newey-west
    adjustment: vasicek
    gearing: companies.gearing
    tax_rate: tax_rate
  windows:
    method: beta
    prices: [aep, ato, duk, ed, ni, so, xel]
    market: spy
    end: cut_off
    window: [2y daily, 5y weekly, 10y monthly]
  rolling_betas:
    method: rolling-beta
    prices: [aep, ato, duk, ed, ni, so, xel]
    market: spy
    start: 2013-01-01
    end: cut_off
    gearing: companies.gearing
    tax_rate: tax_rate
  comparators:
    method: screen
    comparators: betas
    rules: {Trades on 90% of days: days_traded >= 90%, Gearing under 55%: gearing < 55%}
  sectors: {method: summary, sample: comparators, columns: [asset_beta, beta], by: companies.sector}
  market_returns: {method: historical-returns, prices: spy, end: cut_off, windows: [all, 20y]}
  volatility: {method: volatility, prices: spy, window: 3m, end: cut_off}
  implied_premia: {method: implied-premium, markets: markets, growth: [1%, 2%], risk_free_rate: 1.5%}
  precedents: {method: precedents, decisions: decisions, ours: asset_beta}

assumptions:
  cut_off: {value: 2023-06-30, source: Our choice}
  risk_free_rate: yields.mean["20td"]
  inflation: breakeven.mean["1y"]
  total_market_return: market_returns.blume["all"]
  debt_premium: spread.mean["10y"]
  asset_beta:
    value: {low: 'sectors.p25["All"]', central: 'sectors.mean["All"]', high: 'sectors.p75["All"]'}
  gearing: {value: 50%, source: Synthetic}
  tax_rate: {value: 21%, source: The federal rate}
