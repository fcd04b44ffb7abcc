# A nominal WACC for a US utility at March 2017, estimated from real monthly data. README.md credits the data.
format: 1
extends: [wacc-nominal, total-market-return, hamada]

document:
  template: report.md
  title: The cost of capital of US utilities
  subtitle: Estimated from market data to March 2017
  organisation: Example Utilities Regulator
  status: Worked example
  date: 2017-04-28
  notice: >-
    This is a worked example, which no regulator has issued. The market data is real, and is credited where it is
    used. The gearing is illustrative.
  headline: [wacc_vanilla, wacc_post_tax, wacc_pre_tax, real_wacc_vanilla]

cases: {low: Low, central: Central, high: High}
preferred: central

data:
  returns:
    file: data/returns.csv
    unit: percent
    basis: nominal
    label: Monthly returns
    labels: {Market: US market}
    source: Kenneth R. French’s data library (via the linearmodels package)
  bonds:
    file: data/bond-yields.csv
    unit: percent
    basis: nominal
    label: Corporate bond yields
    labels: {Aaa: Aaa yield, Baa: Baa yield}
    source: Moody’s (via the arch package)
  prices:
    file: data/core-cpi.csv
    label: Core consumer prices
    source: US Bureau of Labor Statistics (via the arch package)

evidence:
  market_history:
    method: historical-returns
    label: Real returns on US shares
    returns: returns.Market
    inflation: prices
    end: 2017-03-31
    windows: [60y, 40y, 20y]
    horizon: 10
  market_volatility:
    method: volatility
    label: Volatility of monthly returns, over three years
    returns: {market: returns.Market, utilities: returns.Utilities}
    window: 3y
    start: 1970-01-31
    end: 2017-03-31
  betas:
    method: beta
    label: Betas of the utilities portfolio
    returns: [returns.Utilities]
    market: returns.Market
    end: 2017-03-31
    window: [5y, 10y, 20y]
    errors: newey-west
    adjustment: vasicek
    gearing: industry_gearing
    tax_rate: tax_rate
    derive:
      mean_asset_beta: (asset_beta_5y + asset_beta_10y + asset_beta_20y) / 3
  beta_history:
    method: rolling-beta
    label: Five-year equity beta of the utilities portfolio
    returns: [returns.Utilities]
    market: returns.Market
    window: 5y
    start: 1970-01-31
    end: 2017-03-31
    errors: newey-west
  baa_yields:
    method: average
    label: Average yields on Baa corporate bonds
    series: bonds.Baa
    end: 2017-03-31
    windows: [spot, 1y, 5y, 10y]
  baa_index:
    method: trailing-average
    label: The Baa yield and its ten-year trailing average
    series: bonds.Baa
    window: 10y
    end: 2017-03-31
  rating_spread:
    method: spread
    label: The spread of Baa yields over Aaa
    series: bonds.Baa
    benchmark: bonds.Aaa
    end: 2017-03-31
    windows: [spot, 10y, 30y]

assumptions:
  risk_free_rate:
    value: 2.48%
    source: Board of Governors of the Federal Reserve System, ten-year Treasury yield, average for March 2017
  inflation:
    value: 2%
    source: The Federal Open Market Committee’s longer-run goal
    note: The goal is set for the prices of personal consumption, which tend to rise a little more slowly than the CPI.
  real_market_return:
    label: Real market return
    value:
      low: market_history.geometric["60y"]
      central: market_history.blume["60y"]
      high: market_history.arithmetic["60y"]
    note: The geometric mean, Blume’s estimator and the arithmetic mean, over the longest sample.
  asset_beta:
    value:
      low: betas.asset_beta_20y["Utilities"]
      central: betas.mean_asset_beta["Utilities"]
      high: betas.asset_beta_10y["Utilities"]
    note: The lowest, the mean and the highest of the three windows’ estimates.
  industry_gearing:
    value: 45%
    unit: share
    label: Industry gearing (illustrative)
    source: Illustrative; the data holds no balance sheets
  gearing:
    value: 50%
    label: Notional gearing (illustrative)
    source: Illustrative; not an estimate
  tax_rate:
    value: 35%
    source: The top federal rate of corporate income tax in March 2017
    note: State taxes are left out.
  debt_yield:
    label: Yield on debt
    value:
      low: baa_yields.mean["spot"] - latest_spread / 2
      central: baa_yields.mean["spot"]
      high: baa_yields.mean["10y"]
    note: Midway between the latest Aaa and Baa yields, the latest Baa yield, and its ten-year average.

calculations:
  latest_spread: {formula: 'rating_spread.mean["spot"]', label: Latest rating spread}
  total_market_return: nominal(real_market_return, inflation)
  debt_premium: debt_yield - risk_free_rate

claims:
  The windows disagree: abs(betas.raw_beta_10y["Utilities"] - betas.raw_beta_5y["Utilities"]) > 0.1
  The twenty-year beta is the lowest: betas.beta_20y["Utilities"] < betas.beta_5y["Utilities"]
  The ten-year beta is the highest: betas.beta_10y["Utilities"] > betas.beta_5y["Utilities"]
  Equity costs more than debt: cost_of_equity["central"] > cost_of_debt["central"]

references:
  blume1974:
    author: Blume
    year: 1974
    title: Unbiased estimators of long-run expected rates of return
    journal: Journal of the American Statistical Association, 69, 634–638
  jkm2005:
    author: Jacquier, Kane and Marcus
    year: 2005
    title: "Optimal estimation of the risk premium for the long run and asset allocation: a case of compounded estimation risk"
    journal: Journal of Financial Econometrics, 3(1), 37–55
