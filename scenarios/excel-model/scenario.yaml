# A draft determination whose model is an Excel workbook. No figure is typed here: each entry names its cell.
# The regulator, the company and all the data are made up.
# This file reads the values that are saved in the workbook. what-if.yaml and late-change.yaml change its inputs.
format: 1

document:
  template: report.md
  title: Northmere Water’s allowed revenue
  subtitle: Price control for 2028/29 to 2032/33
  organisation: Example Water Regulator
  status: Draft determination
  date: 2027-03-01
  headline: [wacc, total_revenue, average_bill]
  respond: {by: 2027-04-30, to: consultations@regulator.example}

workbooks:
  model:
    file: models/water.xlsx
    label: Price model
    source: Synthetic data

years: [2028/29, 2029/30, 2030/31, 2031/32, 2032/33]

assumptions:                    # units and decimals come from the cells' formats
  risk_free_rate:
    cell: Risk_free_rate        # a defined name follows its cell when rows move
    label: Risk-free rate
    source: Yields on index-linked government bonds (synthetic)
  total_market_return:
    cell: Total_market_return
    source: Long-run returns on equities (synthetic)
  asset_beta:
    cell: Asset_beta
    source: Listed water companies (synthetic)
  gearing:
    cell: Inputs!D8
    beside: Notional gearing    # an address does not, so the build stops if this label leaves the row
    label: Notional gearing
    decimals: 0
    source: Our judgement of an efficient structure
  new_debt_cost:
    cell: New_debt_cost
    label: Cost of new debt
    source: An index of utility bonds (synthetic)
  opening_rab:
    cell: Opening_RAB
    label: Opening asset base
    source: The last price control, rolled forward (synthetic)
  run_off_rate:
    cell: Run_off_rate
    label: Run-off rate
    source: The lives of the company’s assets (synthetic)
  efficiency_challenge:
    cell: Efficiency_challenge
    source: Productivity in comparable sectors (synthetic)
  planned_capex:
    cell: Inputs!E23:I23        # a row under the years is a value by year
    beside: Planned investment
    label: Planned investment
    source: The company’s business plan (synthetic)
  current_bill:
    cell: Current_bill
    label: Average bill today
    decimals: 0
    source: The company’s published charges (synthetic)

calculations:                   # the workbook works these out
  equity_beta: {cell: Equity_beta}
  cost_of_equity: {cell: Cost_of_equity}
  cost_of_debt: {cell: Cost_of_debt}
  wacc: {cell: WACC, label: Vanilla WACC}
  allowed_capex: {cell: "Asset base!E9:I9", beside: Allowed investment, label: Allowed investment}
  closing_rab: {cell: Closing_RAB, label: Closing asset base}
  total_revenue: {cell: Total_revenue, label: Total allowed revenue}
  bill: {cell: "Bills!E6:I6", beside: Household bill, label: Household bill, decimals: 0}
  average_bill: {cell: Average_bill, label: Average household bill, decimals: 0}
  bill_change: {cell: Bill_change, label: Change in the average bill, decimals: 1}
  capex_saving:                 # and a formula may carry on from them
    formula: sum(planned_capex) - sum(allowed_capex)
    label: Investment not allowed

data:
  revenue:
    workbook: model
    range: Revenue!B4:I9
    label: Allowed revenue, by building block
    labels: {date: Year}
    summaries: keep             # the total row

claims:
  - cost_of_equity > cost_of_debt
